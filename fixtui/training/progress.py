"""What a learner has done: the lessons finished, the step reached in the others, and how each step and drill went."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Literal

import msgspec

from fixtui.errors import InputError
from fixtui.venues.home import data_folder, store
from fixtui.venues.textfile import read_text

FORMAT = 1
Count = Annotated[int, msgspec.Meta(ge=0, le=10**9)]


class Attempt(msgspec.Struct):
    """One pass through a lesson's step, or one question of a drill."""

    kind: Literal["lesson", "drill"]
    source: str  # the lesson or the venue
    item: str  # the step or the rule
    topic: str
    began: str  # in UTC. It also tells an attempt from the others, in two copies of one file.
    tries: Count = 0
    hints: Count = 0
    shown: bool = False  # the learner was given the answer
    passed: bool = False

    @property
    def is_right(self) -> bool:
        return self.passed and not self.shown


class Progress(msgspec.Struct):
    format: int = FORMAT
    name: str = ""
    finished: list[str] = []
    steps: dict[str, Count] = {}
    reached: dict[str, str] = {}  # the names of those steps
    drills: dict[str, tuple[Count, Count]] = {}  # right, asked
    attempts: list[Attempt] = []

    def record_step(
        self,
        lesson: str,
        step: str,
        topic: str,
        *,
        tries: int = 0,
        hints: int = 0,
        shown: bool = False,
        passed: bool = False,
    ) -> None:
        """Adds to the step's attempt, and saves. It stays open until the step is passed, also over a restart."""
        same = [one for one in self.attempts if (one.kind, one.source, one.item) == ("lesson", lesson, step)]
        if same and not same[-1].passed:
            attempt = same[-1]
        else:
            attempt = Attempt("lesson", lesson, step, topic, now())
            self.attempts.append(attempt)
        attempt.tries += tries
        attempt.hints += hints
        attempt.shown = attempt.shown or shown
        attempt.passed = passed
        self.save()

    def record_drill(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        score, asked = self.drills.get(attempt.topic, (0, 0))
        self.drills[attempt.topic] = (score + attempt.is_right, asked + 1)
        self.save()

    def needed_answers(self, lesson: str) -> list[str]:
        """The steps of a lesson that the learner has passed, but never without being given the answer."""
        passed = [one for one in self.attempts if (one.kind, one.source) == ("lesson", lesson) and one.passed]
        alone = {one.item for one in passed if one.is_right}
        return list(dict.fromkeys(one.item for one in passed if one.item not in alone))

    def save(self) -> None:
        with suppress(InputError):
            self.name = load_progress().name or self.name  # an exam may have set it while a lesson was open
        self.save_as(self.name or login_name())

    def save_as(self, name: str) -> None:
        self.name = name
        with suppress(InputError):  # a lesson continues even where nothing can be written
            store(data_folder() / "progress.json", msgspec.json.encode(self).decode() + "\n")


def now() -> str:
    return datetime.now(UTC).isoformat()


def login_name() -> str:
    from getpass import getuser

    try:
        return getuser()
    except (OSError, KeyError, ImportError):  # the account has no name, as in some containers
        return ""


def load_progress() -> Progress:
    path = data_folder() / "progress.json"
    if not path.exists():
        return Progress()
    try:
        progress = msgspec.json.decode(read_text(path), type=Progress)
    except msgspec.DecodeError as error:
        raise InputError(f"{path} cannot be read: {error}. Rename it to start again.") from None
    if progress.format != FORMAT:
        raise InputError(f"{path} has format {progress.format}, and this fixtui reads {FORMAT}. Upgrade fixtui.")
    return progress
