"""What a learner's progress file records."""

import shutil
from pathlib import Path

from fixtui.training.progress import Attempt, load_progress, now
from fixtui.venues.home import data_folder

RELEASED = Path(__file__).parents[1] / "released" / "596b6a2" / "progress.json"


def test_a_step_adds_up_its_tries_and_hints_over_a_restart():
    load_progress().record_step("tags", "Send", "fields", tries=1)
    load_progress().record_step("tags", "Send", "fields", hints=1, shown=True)
    load_progress().record_step("tags", "Send", "fields", tries=1, passed=True)
    (attempt,) = load_progress().attempts
    assert (attempt.topic, attempt.tries, attempt.hints, attempt.shown, attempt.passed) == ("fields", 2, 1, True, True)
    assert not attempt.is_right
    assert load_progress().needed_answers("tags") == ["Send"]


def test_a_step_that_is_passed_again_without_its_answer_counts():
    load_progress().record_step("tags", "Send", "fields", tries=1, shown=True, passed=True)
    load_progress().record_step("tags", "Send", "fields", tries=1, passed=True)
    assert [one.is_right for one in load_progress().attempts] == [False, True]
    assert load_progress().needed_answers("tags") == []


def test_a_released_file_keeps_everything_when_more_is_recorded(monkeypatch):
    monkeypatch.setenv("LOGNAME", "trainee1")
    data_folder().mkdir(parents=True, exist_ok=True)
    shutil.copy(RELEASED, data_folder())
    load_progress().record_drill(Attempt("drill", "fix", "fix.unknown-order", "orders", now(), tries=2, shown=True))
    progress = load_progress()
    assert (progress.finished, progress.steps) == (["tags"], {"tags": 0, "cancel-replace": 1})
    assert (progress.name, progress.drills, len(progress.attempts)) == ("trainee1", {"orders": (1, 2)}, 1)
