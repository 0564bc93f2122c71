"""A drill's question does not name its answer, and only the learner's own answer counts."""

import re

import pytest

from fixtui.commands.exporting import export_to
from fixtui.commands.language import Interpreter
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure
from fixtui.render.narration import describe_row
from fixtui.training.drill import Drill
from fixtui.training.progress import load_progress
from fixtui.venues.venue import load_venue


@pytest.fixture
def bench():
    with Workbench() as opened:
        yield opened


def drill_on(rule, bench):
    venue = load_venue("fix")
    drill = Drill(venue, 1, bench)
    drill._deck = [venue.rule(rule)]
    drill.next()
    return drill


@pytest.mark.parametrize("venue", ["fix", "cme-ilink2", "binance", "kraken"])
def test_nothing_from_the_venue_names_the_field(bench, venue):
    drill = Drill(load_venue(venue), 3, bench)
    transcript = drill.client.transcript
    for _ in range(8):
        first = len(transcript.rows)
        drill.next()
        tag = drill.finding.tags[0]
        rows = [describe_row(transcript, row) for row in transcript.rows[first:]]
        said = " ".join([*(row.summary for row in rows if not row.outbound), drill.hint(), drill.hint()])
        assert not re.search(rf"(?i)\b{drill.client.dictionary.names.get(tag, tag)}\b|\({tag}\)|✖", said)
        assert not {58, 371} & set(transcript.entry(drill.finding.line).message.tags)
        assert not transcript.findings.all()


def test_an_export_has_no_explanation_while_the_question_is_open(bench, tmp_path):
    transcript = (drill := drill_on("fix.price-missing", bench)).client.transcript
    export_to(tmp_path / "open.jsonl", transcript, None, None, anonymous=False)
    with pytest.raises(Failure, match="question first"):
        export_to(tmp_path / "open.md", transcript, None, None, anonymous=True)
    drill.reveal()
    export_to(tmp_path / "closed.jsonl", transcript, None, None, anonymous=False)
    assert ["Price (44)" in (tmp_path / name).read_text() for name in ("open.jsonl", "closed.jsonl")] == [
        False,
        True,
    ]


def test_the_answer_earns_nothing_once_it_was_shown(bench):
    drill = drill_on("fix.price-missing", bench)
    drill.hint()
    drill.answer("Side")
    assert "Price (44)" in drill.reveal().text
    with pytest.raises(Failure, match="has ended"):
        drill.answer("Price")
    Interpreter(bench, drill.client).run("send limit-order")
    drill.client.conclude()
    assert not drill.poll() and drill.right == 0
    (attempt,) = load_progress().attempts
    assert (attempt.tries, attempt.hints, attempt.shown, attempt.is_right) == (1, 1, True, False)


def test_another_order_is_no_correction(bench):
    drill = drill_on("fix.price-missing", bench)
    for line, is_right in (("send limit-order OrderQty=3", False), ("send limit-order Price=150", True)):
        Interpreter(bench, drill.client).run(line)
        drill.client.conclude()
        assert drill.poll() == is_right
