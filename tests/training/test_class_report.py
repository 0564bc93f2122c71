"""`fixtui learn report`."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.training.classroom.files import read_class
from fixtui.training.classroom.results import Tally, results_of
from fixtui.training.classroom.writing import as_lines, check_output, write_results
from tests.support.program import fixtui
from tests.support.screen import screen_on

RELEASED = Path(__file__).parents[1] / "released" / "596b6a2" / "progress.json"
CLASS = Path("class")


def write(name, data, encoding="utf-8"):
    (CLASS / name).parent.mkdir(parents=True, exist_ok=True)
    (CLASS / name).write_text(json.dumps(data, ensure_ascii=False), encoding)


def exam(name, *marks, questions=None, began="2026-05-04T09:00:00+00:00"):
    answers = [
        {"kind": "gap", "topic": topic, "question": "?", "given": "1", "answer": "1", "right": right, "why": ""}
        for topic, right in marks
    ]
    return {
        "kind": "exam", "format": 1, "name": name, "venue": "fix", "seed": 1, "began": began,
        "questions": questions or len(answers), "finished": not questions, "answers": answers,
    }  # fmt: skip


def step(topic, began, **how):
    return {"kind": "lesson", "source": "tags", "item": began, "topic": topic, "began": began, **how}


def progress(name, *attempts):
    return {"format": 1, "name": name, "finished": ["tags"], "steps": {}, "drills": {}, "attempts": attempts}


def results():
    return results_of(read_class([CLASS]))


@pytest.fixture
def a_class():
    write("a.json", exam("Trainee Á", ("orders", True), ("sequence", False)), "utf-16")
    shown, helped = step("Orders ", "1", tries=3, hints=2, shown=True, passed=True), step("fields", "2", passed=True)
    write("a/progress.json", progress("trainee a\u0301", shown, helped | {"tries": 1, "hints": 1}), "utf-8-sig")
    write("b.json", exam("Trainee B", ("sequence", False), questions=5, began="2026-05-04T09:01:00+00:00"))


def test_exams_and_progress_add_up_by_learner_and_topic(a_class):
    first, second = results().learners
    assert first.topics == {"orders": Tally(2, 1, 4, 2, 1), "sequence": Tally(1, 0, 1), "fields": Tally(1, 1, 1, 1)}
    assert (second.name, second.total) == ("Trainee B", Tally(1, 0, 1))
    assert list(results().topics) == ["sequence", "orders", "fields"]


def test_a_released_progress_file_is_named_by_its_folder():
    (CLASS / "trainee-c").mkdir(parents=True)
    shutil.copy(RELEASED, CLASS / "trainee-c")
    (learner,) = results().learners
    assert (learner.name, learner.lessons, learner.topics) == ("trainee-c", {"tags"}, {"orders": Tally(1, 1)})
    assert "no name" in results().notes[0] and "did not count tries" in results().notes[1]


def test_a_copy_counts_once_and_the_later_one_wins():
    write("early.json", exam("A", ("orders", True), questions=2))
    write("late.json", exam("A", ("orders", True), ("orders", False)))
    write("same.json", exam("A", ("orders", True), ("orders", False)))
    write("monday.json", progress("A", step("fields", "1", tries=1)))
    write("friday.json", progress("A", step("fields", "1", tries=2, passed=True), step("fields", "2", tries=1)))
    found = results_of(read_class([CLASS, CLASS / "late.json"]))
    assert found.topics == {"fields": Tally(2, 0, 3), "orders": Tally(2, 1, 2)}
    assert sum("counts once" in note for note in found.notes) == 4


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (exam("A", ("orders", True)) | {"format": 2, "answers": {}}, "Upgrade fixtui"),
        (exam("A", ("orders", True)) | {"questions": 9}, "does not agree"),
        (exam("A", ("orders", "yes")), "damaged exam report"),
        (progress("A") | {"drills": {"orders": [3, 1]}}, "more right answers"),
        (progress("A", step("orders", "1", tries=-1)), "damaged progress file"),
        ({"columns": []}, "not an exam report or a progress file"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(data, words):
    write("bad.json", data)
    with pytest.raises(InputError, match=rf"bad\.json.*{words}"):
        read_class([CLASS / "bad.json"])


def test_one_bad_file_leaves_the_others_and_fails_the_command(a_class):
    (CLASS / "cut.json").write_text('{"kind": "exam", "for')
    done = fixtui("learn", "report", "class")
    assert done.returncode == 2 and "cut.json is not a complete JSON file" in done.err
    assert "Hardest: sequence, orders." in done.out and "unfinished at 1" in done.out


def test_a_name_stays_text_in_every_format():
    name = "=1+1 <b>x</b> | [red]\x1b[2J" + "長" * 40
    write("a.json", exam(name, ("orders", True)))
    for ending in ("html", "csv", "md", "json"):
        write_results(results(), Path(f"out.{ending}"))
    html, sheet, markdown = (Path(f"out.{ending}").read_text("utf-8-sig") for ending in ("html", "csv", "md"))
    lines = [text for _, text in as_lines(results(), 80)]
    assert "\x1b" not in "".join([html, sheet, markdown, *lines])
    assert "<b>" not in html + markdown and r"\| \[red\]" in markdown
    assert list(csv.reader(sheet.splitlines()))[1][0].startswith("'=1+1")
    assert json.loads(Path("out.json").read_text())["learners"][0]["name"] == name
    assert "".join(lines).count("長") == 3 * 40


def test_a_learners_file_is_never_the_output(a_class):
    with pytest.raises(InputError, match="a learner's results"):
        check_output(CLASS / "b.json", [])


async def test_the_screen_shows_the_report_and_saves_it(a_class):
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.press("r")
        await screen.type("class")
        await screen.press("enter")
        await screen.see("Hardest: sequence, orders.", "Trainee B")
        await screen.type("xclass.csv")
        await screen.press("enter")
        await screen.see("Wrote class.csv")
    assert '"Trainee B","sequence","1","0","1","0","0"' in Path("class.csv").read_text("utf-8")


def test_a_step_that_was_passed_after_a_wrong_try_is_not_right():
    write("p.json", progress("Trainee", step("orders", "1", tries=3, passed=True)))
    assert results().topics == {"orders": Tally(asked=1, right=0, tries=3)}
