"""The lesson language, as a learner and an author meet it."""

from pathlib import Path

import pytest

from fixtui.commands.language import Interpreter
from fixtui.commands.workbench import Workbench
from fixtui.errors import InputError
from fixtui.training.course import CANNOT_LOAD, catalogue, resolve_lesson
from fixtui.training.lesson import read_lesson
from fixtui.training.progress import Progress, load_progress
from fixtui.training.tutor import Feedback, Tutor

LESSON = """title Ours
topic desk
logon
step Read
say A **desk** is a team.
|   a ──► b
|
|   c
step Ask
hint Which message asks?
solution send TestRequest 112=hello
expect Heartbeat TestReqID=hello
capture number MsgSeqNum
then It answered with number $number.
step Type
question Its number?
answer $number
wrong 1 -> That is the Logon.
step Choose
question Which?
right This
wrong That -> Not that.
recap All done.
"""
AS_RELEASED = """title Old
logon
step One
say Buy.
solution order buy 1 IBM @ 1
expect ExecutionReport OrdStatus=New
step Two
say Cancel.
solution cancel
expect ExecutionReport OrdStatus=Canceled
"""


@pytest.fixture
def bench():
    with Workbench() as opened:
        yield opened


@pytest.fixture
def own(home):
    def write(text, name="ours.fix"):
        (home / "lessons").mkdir(parents=True, exist_ok=True)
        (home / "lessons" / name).write_text(text, "utf-8")

    return write


def begin(name, bench):
    tutor = Tutor(*resolve_lesson(name), bench)
    tutor.begin()
    return tutor


def do(tutor, bench, line):
    Interpreter(bench, tutor.client).run(line)
    tutor.client.settle()
    return tutor.poll()


def at_the_task(own, bench):
    own(LESSON)
    tutor = begin("ours", bench)
    assert tutor.step.text == ("A **desk** is a team.", ("  a ──► b", "", "  c"))
    tutor.advance()
    return tutor


def state_of(name):
    return next(state for other, _, state in catalogue() if other == name)


def test_a_near_miss_is_told_what_differs_and_a_result_is_explained_before_the_next_step(own, bench):
    tutor = at_the_task(own, bench)
    tutor.advance()
    assert not tutor.poll() and (tutor.step.name, tutor.turn.feedback) == ("Ask", None)
    assert not do(tutor, bench, "send TestRequest 112=Hello")
    assert tutor.turn.feedback == Feedback("miss", 'In their Heartbeat, TestReqID (112) is "Hello", not "hello".')
    assert do(tutor, bench, "send TestRequest 112=hello")
    assert (tutor.turn.is_passed, tutor.step.then) == (True, ("It answered with number 3.",))
    assert [(one.item, one.topic, one.tries, one.is_right) for one in load_progress().attempts] == [
        ("Ask", "desk", 2, True)
    ]


def test_a_near_miss_is_about_the_last_try_and_not_the_best_one(own, bench):
    own(AS_RELEASED.replace("OrdStatus=New", "OrderQty=1 Side=Buy"))
    tutor = begin("ours", bench)
    do(tutor, bench, "order buy 2 IBM @ 1")
    do(tutor, bench, "order sell 3 IBM @ 9")
    assert 'OrderQty (38) is "3", not "1"; Side (54) is "2" (Sell)' in tutor.turn.feedback.text
    do(tutor, bench, "order buy 1 IBM @ 1,5")
    assert 'Price (44) was "1,5"' in tutor.turn.feedback.text
    do(tutor, bench, "send TestRequest")
    assert tutor.turn.feedback.text == "They have sent no new ExecutionReport."


def test_hints_end_in_the_answer_and_a_step_passed_with_it_is_recorded_so(own, bench):
    tutor = at_the_task(own, bench)
    tutor.hint()
    assert (tutor.turn.feedback.text, tutor.turn.is_shown) == ("Which message asks?", False)
    tutor.hint()
    assert tutor.turn.feedback.text == "Type `:send TestRequest 112=hello`"
    tutor = begin("ours", bench)  # leaving the lesson does not wipe that
    do(tutor, bench, "send TestRequest 112=hello")
    tutor.advance()
    assert not tutor.answer("1") and tutor.turn.feedback == Feedback("wrong", "That is the Logon.")
    assert tutor.answer("2")
    tutor.advance()
    assert tutor.answer(str(tutor.step.question.choices.index("This") + 1))
    records = [(one.tries, one.hints, one.shown) for one in load_progress().attempts]
    assert records == [(1, 1, True), (2, 0, False), (1, 0, False)]
    assert state_of("ours") == "finished, 1 answer shown"


def test_a_learner_returns_to_the_same_step_by_its_name_with_the_captured_values(own, bench):
    do(at_the_task(own, bench), bench, "send TestRequest 112=hello")
    own(LESSON.replace("step Read", "step New\nsay Added later.\nstep Read"))
    assert state_of("ours") == "at step 4 of 5"
    bench.variables.clear()
    tutor = begin("ours", bench)
    assert (tutor.step.name, tutor.step.question.answer, len(load_progress().attempts)) == ("Type", "2", 1)
    own(LESSON.replace("step Type", "step Renamed"))
    assert begin("ours", bench).step.name == "Read"


def test_a_released_progress_file_keeps_the_place_only_in_a_lesson_that_has_not_changed(own, bench):
    own(AS_RELEASED)
    Progress(finished=["gaps"], steps={"ours": 1, "orders": 2}).save()
    assert (state_of("gaps"), state_of("orders"), state_of("ours")) == ("✔ done", "", "at step 2 of 2")
    assert begin("orders", bench).turn.number == 0
    assert begin("ours", bench).step.name == "Two"


def test_a_lesson_in_the_released_language_moves_on_by_itself(own, bench):
    own(AS_RELEASED)
    tutor = begin("ours", bench)
    assert do(tutor, bench, "order buy 1 IBM @ 1") and tutor.step.name == "Two"
    assert do(tutor, bench, "cancel") and tutor.step is None
    assert load_progress().finished == ["ours"]


def test_a_number_places_a_trainers_lesson_among_the_others(own):
    for name in ("01-acme.fix", "3-desk.fix", "last.fix", "gaps.fix"):
        own(AS_RELEASED, name)
    names = [name for name, _, _ in catalogue()]
    assert names[:5] == ["acme", "what-is-fix", "tags", "desk", "logon"]
    assert (names[-1], names[names.index("gaps") - 1]) == ("last", "checksum")


@pytest.mark.parametrize(
    "text", ["step One\nsay Log on.\nexpect Logn\n", "venue nowhere\nstep A\nsay B\n", "title T\n"]
)
def test_a_lesson_that_cannot_load_is_listed_with_the_reason(own, text):
    own(text)
    name, title, reason = catalogue()[-1]
    assert (name, title) == ("ours", CANNOT_LOAD) and reason


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ("question Q?\nright A", "line 2: a choice needs 1 to 8 `wrong` lines"),
        ("question Q?\nright A\nwrong B", "line 4: say why it is wrong"),
        ("question Q?\nwrong B -> No.", "line 2: a question needs either"),
        ("say S\nanswer 1", 'line 3: "answer" needs a `question`'),
        ("qestion Q?", 'line 2: "qestion" is not a command. Did you mean "question"?'),
        ("question Q?\nanswer 1\nexpect Logon", "Make two steps of it"),
        ("say S\nsolution logon", "needs an `expect` line"),
        ("say S\nlog absent.log", "line 3: there is no file absent.log"),
        ("say S\nshow rules", "takes one of these tabs"),
        ("|a", "put a space after"),
    ],
)
def test_an_authors_mistake_is_refused_with_its_place(lines, problem):
    Path("a.fix").write_text(f"step One\n{lines}\n")
    with pytest.raises(InputError) as error:
        read_lesson(Path("a.fix"))
    assert problem in str(error.value)
