"""Taking an exam: its report, stopping and continuing, line by line and on the screen."""

import json
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.training.exam.sitting import Request, Sitting
from fixtui.training.progress import load_progress
from tests.support.program import fixtui
from tests.support.screen import screen_on

EXAM = Request("Trainee One", "", "3", "4", "one.json")


def right_answer(item):
    question = item.question
    return str(question.choices.index(question.answer) + 1) if question.choices else question.answer


def saved(name="one.json"):
    return json.loads(Path(name).read_text("utf-8"))


def test_each_answer_is_saved_and_a_stopped_exam_continues():
    sitting = Sitting(Request("Trainee One", questions="3", report="one.json"))
    sitting.answer(right_answer(sitting.item))
    assert (saved()["finished"], [one["right"] for one in saved()["answers"]]) == (False, [True])
    again = Sitting(Request("trainee  one", report="one.json"))
    assert (again.number, again.item, again.report.seed) == (2, sitting.item, saved()["seed"])
    again.answer("skip")
    again.answer(right_answer(again.item))
    assert (saved()["finished"], again.report.score) == (True, "2 of 3 right (67%)")


def test_no_report_is_overwritten():
    sitting = Sitting(EXAM)
    sitting.begin()
    for other in (Request("Two", report="one.json"), Request(EXAM.name, seed="5", report="one.json")):
        with pytest.raises(InputError, match="another exam"):
            Sitting(other)
    twin = Sitting(EXAM)
    for _ in range(3):
        sitting.answer("skip")
    with pytest.raises(InputError, match="something else has written"):
        twin.answer("skip")
    with pytest.raises(InputError, match="finished exam"):
        Sitting(EXAM)
    Path("notes.json").write_text("my notes")
    with pytest.raises(InputError, match="not an exam report"):
        Sitting(Request("A", report="notes.json"))
    assert len(saved()["answers"]) == 3


def test_without_a_file_name_an_unfinished_exam_continues_and_a_finished_one_stays():
    request = Request("../Trainee One", questions="1")
    Sitting(request).begin()
    sitting = Sitting(request)
    assert sitting.path == Path("exam-trainee-one.json")
    sitting.answer("skip")
    assert Sitting(request).path == Path("exam-trainee-one-2.json")


def test_the_name_of_the_first_exam_names_the_progress():
    of_an_open_lesson = load_progress()
    of_an_open_lesson.save()
    Sitting(EXAM).begin()
    Sitting(Request("Two", questions="1")).begin()
    of_an_open_lesson.save()
    assert load_progress().name == "Trainee One"


def test_without_a_terminal_it_is_taken_line_by_line():
    first, *others = map(right_answer, Sitting(EXAM).items)
    arguments = ("learn", "exam", "--name", EXAM.name, "--questions", "3", "--seed", "4", "--report", "one.json")
    stopped = fixtui(*arguments, input=f"\n{first}\r\n".encode())
    assert stopped.returncode == 1 and "unfinished, after 1 of 3" in stopped.err
    assert "not an answer" in stopped.out and "Right" not in stopped.out
    finished = fixtui(*arguments, input="\n".join(others).encode())
    assert finished.returncode == 0 and "continues at question 2" in finished.out
    assert "Score: 3 of 3 right (100%)" in finished.out and saved()["answers"][2]["why"] in finished.out


async def test_on_the_screen_no_key_leaves_a_question_and_the_review_follows():
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.command("exam --seed 4 --questions 3 --report one.json")
        await screen.see("Your name")
        await screen.type("Trainee One")
        await screen.press("enter")
        items = Sitting(EXAM).items
        await screen.type(right_answer(items[0]))
        await screen.press("enter")
        await screen.see("question 2 of 3", "Which field", "Fields of the selected")
        before = screen.text
        # The keys for fix, causes, the next problem, other tabs, edit, export, copy, help and the palette.
        await screen.press("f", "exclamation_mark", "n", "2", "3", "e", "x", "y", "question_mark", "ctrl+u")
        await screen.press("ctrl+p", "ctrl+n")
        await screen.rest()
        assert screen.text == before and "✖" not in before and items[1].why not in before
        await screen.type("Headline")
        await screen.press("enter")
        await screen.see("question 3 of 3")
        await screen.type(right_answer(items[2]))
        await screen.press("enter")
        await screen.see("Trainee One: 2 of 3 right", "one.json")
        await screen.press("enter", "enter")
        await screen.see("You answered: Headline (148)", f"The right answer: {items[1].question.answer}")
        await screen.press("escape", "escape")
        await screen.see("Learn FIX")
    assert [one["right"] for one in saved()["answers"]] == [True, False, True]


async def test_on_the_screen_a_mistake_is_told_and_escape_asks_before_it_stops():
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.command("exam --name A --questions 0 --report one.json")
        await screen.press("enter")
        await screen.see("from 1 to 100")
        await screen.press("down", "down", "backspace", "2", "enter", "enter")
        await screen.see("question 1 of 2", "✖ Type")
        await screen.type("skip")
        await screen.press("enter", "escape")
        await screen.see("again to stop")
        await screen.press("escape")
        await screen.see("Learn FIX")
    assert (saved()["finished"], len(saved()["answers"])) == (False, 1)
