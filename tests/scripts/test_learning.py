from pathlib import Path

import pytest

from fixtui.commands import language
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure
from fixtui.training.drill import Drill
from fixtui.training.progress import load_progress
from fixtui.training.tutor import Tutor, catalogue, resolve_lesson
from fixtui.venues.venue import load_venue
from tests.support.program import fixtui
from tests.support.shared import ROOT

LESSONS = [path.stem[3:] for path in sorted(ROOT.glob("fixtui/training/lessons/*.fix"))]


@pytest.fixture
def bench():
    with Workbench() as opened:
        yield opened


def begin(name, bench):
    tutor = Tutor(*resolve_lesson(name), bench)
    tutor.begin()
    return tutor


def do(lines, bench):
    """On the session that was opened last."""
    interpreter = language.Interpreter(bench, bench.sessions[-1])
    for line in lines:
        interpreter.run(line)
    interpreter.client.settle()


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_passes_when_played_rightly_and_not_when_played_wrongly(bench, name):
    assert len(LESSONS) >= 12
    tutor = begin(name, bench)
    while step := tutor.step:
        assert step.notes("say") and step.notes("hint")
        assert not tutor.poll(), step.name
        # The wrong move: a valid message that no step asks for, or with no session, a socket and nothing more.
        do(["send Reject Text=wrong"] if tutor.client.session.logged_on else ["connect"], bench)
        assert not tutor.poll(), step.name
        do(step.notes("solution"), bench)
        assert tutor.client.wait(tutor.poll, 5), step.name
    assert load_progress().finished == [name]


def test_a_near_miss_does_not_pass_and_hints_end_in_the_answer(bench):
    tutor = begin("rejects", bench)
    do(["order buy 100 IBM @ 151.25", "order buy 1,5 IBM @ 151.25"], bench)
    assert not tutor.poll()
    assert [tutor.hint() for _ in range(3)][1:] == ["Type `:order buy 100 IBM @ 151,25`"] * 2


def test_a_lesson_goes_on_where_it_was_left(bench):
    tutor = begin("cancel-replace", bench)
    do(tutor.step.notes("solution"), bench)
    tutor.poll()
    assert ("cancel-replace", "Cancel and replace", "at step 2 of 3") in catalogue()
    again = begin("5", bench)
    assert (again.number, again.client.blotter.orders[0].terms[44]) == (1, "585050")


def test_a_trainers_lesson_is_listed_and_a_mistake_in_it_is_refused_with_its_line(home):
    (home / "lessons").mkdir(parents=True)
    (home / "lessons" / "desk.fix").write_text("title Our desk\nstep One\nsay Log on.\nexpect Logn\n")
    assert "Our desk" in fixtui("learn", "--list").out
    done = fixtui("learn", "desk")
    assert (done.returncode, "desk.fix, line 4" in done.err) == (2, True)
    Path("empty.fix").write_text("step One\nsay Nothing to do.\n")
    assert "needs an `expect`" in fixtui("learn", "empty.fix").err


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
