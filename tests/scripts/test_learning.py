import pytest

from fixtui.commands import language
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure
from fixtui.training.drill import Drill
from fixtui.training.progress import load_progress
from fixtui.venues.venue import load_venue


@pytest.fixture
def bench():
    with Workbench() as opened:
        yield opened


def do(lines, bench):
    """On the session that was opened last."""
    interpreter = language.Interpreter(bench, bench.sessions[-1])
    for line in lines:
        interpreter.run(line)
    interpreter.client.settle()


def test_a_drill_is_seeded_and_hides_its_explanation_until_answered(bench):
    drill, twin = Drill(load_venue("cme-ilink2"), 7, bench), Drill(load_venue("cme-ilink2"), 7, bench)
    for _ in range(8):
        twin.next()
        drill.next()
        assert drill.rule == twin.rule
        transcript = drill.client.transcript
        assert transcript.finding_at(drill.finding.line) is None
        with pytest.raises(Failure, match="drill"):
            language.Interpreter(bench, drill.client).run("fix")
        assert drill.answer("Headline").text.startswith("It is not")
        assert drill.answer(str(drill.finding.tags[0])).text.startswith("Right")
        assert transcript.finding_at(drill.finding.line) is drill.finding
    assert [sum(column) for column in zip(*load_progress().drills.values(), strict=True)] == [8, 8]


def test_a_drill_is_also_won_by_getting_the_message_accepted(bench):
    drill = Drill(load_venue("cme-ilink2"), 1, bench)
    while drill.next() and (drill.finding.original.msg_type != "D" or not drill.client.session.logged_on):
        pass
    do(["send limit-order 56=X"], bench)
    assert not drill.poll()
    do(["send limit-order"], bench)
    assert drill.poll() and drill.right == 1
