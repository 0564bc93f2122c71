"""One learner takes one exam. The report is saved after each answer, and an unfinished one can be continued."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from random import randrange

from msgspec.structs import replace

from fixtui.errors import InputError
from fixtui.training.exam.item import Item
from fixtui.training.exam.paper import make_paper
from fixtui.training.exam.report import (
    FORMAT,
    LARGEST_SEED,
    MOST_QUESTIONS,
    Answer,
    Report,
    is_report,
    is_same_name,
    learner_name,
    read_json,
    report_in,
)
from fixtui.training.progress import load_progress, login_name, now
from fixtui.venues.home import home_expanded, write_file
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import Venue, load_venue

USUAL_QUESTIONS = 15


@dataclass(frozen=True)
class Request:
    """As it was typed. What is empty comes from the exam that is continued, or else has its default."""

    name: str = ""
    venue: str = ""
    questions: str = ""
    seed: str = ""
    report: str = ""


def usual_name() -> str:
    with suppress(InputError):  # an exam needs no progress file
        return load_progress().name or login_name()
    return login_name()


def _remember(name: str) -> None:
    """So that a class report lists the lessons under the same name. A name that the learner has given before stays."""
    with suppress(InputError):
        progress = load_progress()
        if progress.name in ("", login_name()):
            progress.save_as(name)


class Sitting:
    def __init__(self, request: Request) -> None:
        """Writes nothing yet."""
        name = learner_name(request.name or usual_name())
        questions = _number(request.questions, "The number of questions", 1, MOST_QUESTIONS)
        seed = _number(request.seed, "The seed", 0, LARGEST_SEED)
        venue = load_venue(request.venue) if request.venue else None
        wanted = Wanted(name, venue.name if venue else None, questions, seed)
        self.path = _checked(home_expanded(request.report)) if request.report else _usual_path(wanted)
        earlier = _unfinished(self.path, wanted) if os.path.lexists(self.path) else None
        self._saved = read_text(self.path) if earlier else None
        self.venue: Venue = venue or load_venue(earlier.venue if earlier else "fix")
        self.report = earlier or Report(
            kind="exam",
            format=FORMAT,
            name=name,
            venue=self.venue.name,
            seed=randrange(1, 1_000_000) if seed is None else seed,
            questions=questions or USUAL_QUESTIONS,
            began=now(),
            finished=False,
            answers=[],
        )
        self.items = make_paper(self.venue, self.report.seed, self.report.questions)
        for item, answer in zip(self.items, self.report.answers, strict=False):
            if (item.question.text, item.question.answer) != (answer.question, answer.answer):
                raise InputError(
                    f"{self.path} cannot be continued: the venue or fixtui has changed since. Choose another report."
                )

    @property
    def number(self) -> int:
        """Of the question that is open, from 1."""
        return len(self.report.answers) + 1

    @property
    def item(self) -> Item:
        return self.items[self.number - 1]

    def answer(self, typed: str) -> None:
        """It counts only once it is saved."""
        item, report = self.item, self.report
        verdict, question = item.judge(typed), item.question
        answer = Answer(
            item.kind, item.topic, question.text, verdict.given, question.answer, verdict.is_right, item.why
        )
        answers = [*report.answers, answer]
        self._save(replace(report, answers=answers, finished=len(answers) == report.questions))

    def begin(self) -> None:
        self._save(self.report)
        _remember(self.report.name)

    def _save(self, report: Report) -> None:
        if os.path.lexists(self.path) and read_text(self.path) != self._saved:
            raise InputError(f"Not saved: something else has written {self.path}. Move that file, and try again.")
        write_file(self.path, [(text := report.text()).encode()])
        self.report, self._saved = report, text


@dataclass(frozen=True)
class Wanted:
    name: str
    venue: str | None
    questions: int | None
    seed: int | None


def _number(typed: str, what: str, least: int, most: int) -> int | None:
    if not typed:
        return None
    if not re.fullmatch(r"[0-9]{1,12}", typed) or not least <= int(typed) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}.")
    return int(typed)


def _checked(path: Path) -> Path:
    if path.suffix.lower() != ".json":
        raise InputError(
            f"{path}: end the report's name with .json. `fixtui learn report` turns it into HTML, CSV or Markdown."
        )
    if not os.path.isdir(path.parent):  # noqa: PTH112, because Path.is_dir raises for a name that is too long
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    return path


def _usual_path(wanted: Wanted) -> Path:
    """In the current folder: the learner's unfinished exam, or else a name that is free."""
    stem = "-".join(["exam", *re.findall(r"\w+", wanted.name.lower())])
    for number in count(1):
        path = Path(f"{stem}-{number}.json" if number > 1 else f"{stem}.json")
        if not os.path.lexists(path):
            break
        with suppress(InputError):
            _unfinished(path, wanted)
            break
    return path


def _unfinished(path: Path, wanted: Wanted) -> Report:
    """Raises unless the file is the start of this very exam."""
    advice = "It is not overwritten: choose another name for the report."
    try:
        data = read_json(path)
    except InputError:
        data = None
    if not is_report(data):
        raise InputError(f"{path} exists, and is not an exam report. {advice}")
    report = report_in(data, path)
    if report.finished:
        raise InputError(f"{path} has a finished exam of {report.name}. {advice}")
    pairs = ((wanted.venue, report.venue), (wanted.questions, report.questions), (wanted.seed, report.seed))
    if not is_same_name(wanted.name, report.name) or any(given not in (None, had) for given, had in pairs):
        exam = f"name {report.name}, venue {report.venue}, {report.questions} questions, seed {report.seed}"
        raise InputError(f"{path} has another exam, which is unfinished ({exam}). Give these to continue it. {advice}")
    return report
