"""An exam's report: the file that a learner hands in. docs/formats.md describes it."""

import re
import unicodedata
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from fixtui.errors import InputError
from fixtui.venues.textfile import read_text

FORMAT = 1
MOST_QUESTIONS, LARGEST_SEED, LONGEST_NAME = 100, 10**9, 60


class Answer(msgspec.Struct, frozen=True):
    kind: str
    topic: str
    question: str
    given: str  # empty if the question was skipped
    answer: str
    right: bool
    why: str


class Report(msgspec.Struct, kw_only=True):
    kind: Literal["exam"]
    format: int
    name: str
    venue: str
    seed: Annotated[int, msgspec.Meta(ge=0, le=LARGEST_SEED)]
    questions: Annotated[int, msgspec.Meta(ge=1, le=MOST_QUESTIONS)]
    began: str
    finished: bool
    answers: list[Answer]

    def __post_init__(self) -> None:
        if len(self.answers) > self.questions or self.finished != (len(self.answers) == self.questions):
            raise ValueError("the number of `answers` does not agree with `questions` and `finished`")

    @property
    def right(self) -> int:
        return sum(one.right for one in self.answers)

    @property
    def score(self) -> str:
        if self.finished:
            return f"{self.right} of {self.questions} right ({self.right / self.questions:.0%})"
        return f"unfinished: {len(self.answers)} of {self.questions} answered, {self.right} right"

    def text(self) -> str:
        return msgspec.json.format(msgspec.json.encode(self), indent=1).decode() + "\n"


def read_json(path: Path) -> object:
    try:
        return msgspec.json.decode(read_text(path))
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path} is not a complete JSON file: {error}.") from None


def is_report(data: object) -> bool:
    return isinstance(data, dict) and data.get("kind") == "exam"


def check_format(data: object, known: int, path: Path) -> None:
    """Before anything else, because a later format may have other keys."""
    written = data.get("format", known) if isinstance(data, dict) else known
    if isinstance(written, int) and written > known:
        raise InputError(f"{path} has format {written}, and this fixtui reads {known}. Upgrade fixtui.")


def report_in(data: object, path: Path) -> Report:
    check_format(data, FORMAT, path)
    try:
        return msgspec.convert(data, Report)
    except msgspec.ValidationError as error:
        raise InputError(f"{path} is a damaged exam report: {error}.") from None


def tidy_name(name: str) -> str:
    """On one line, and the same however its accents were typed."""
    return re.sub(r"\s+", " ", unicodedata.normalize("NFC", name)).strip()


def learner_name(typed: str) -> str:
    name = tidy_name(typed)
    if not name:
        raise InputError("Give your name, so that the trainer knows whose results these are.")
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(f"A name has {LONGEST_NAME} characters at most, and no control characters.")
    return name


def is_same_name(one: str, other: str) -> bool:
    return tidy_name(one).casefold() == tidy_name(other).casefold()
