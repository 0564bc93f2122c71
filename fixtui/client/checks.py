"""What was expected beside what came, kept for a report. Every text here is masked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from fixtui.client.matching import Comparison

_CHECKS: ContextVar[list["Check"] | None] = ContextVar("checks", default=None)


@dataclass(frozen=True)
class Check:
    expected: str
    came: str
    outcome: Literal["met", "unmet", "attended", "unattended"]  # the last two are of a pause
    line: int = 0  # of the message that came
    fields: tuple[Comparison, ...] = ()
    warning: str = ""  # why the message that met it may be the wrong one

    @property
    def is_pause(self) -> bool:
        return self.outcome in ("attended", "unattended")

    @property
    def expected_in_full(self) -> str:
        return " ".join([self.expected, *(field.wanted for field in self.fields)])

    @property
    def came_in_full(self) -> str:
        return " ".join([self.came, *(field.actual for field in self.fields if field.actual)])


@contextmanager
def collecting_checks() -> Iterator[list[Check]]:
    token = _CHECKS.set(checks := list[Check]())
    try:
        yield checks
    finally:
        _CHECKS.reset(token)


def checks_so_far() -> list[Check]:
    return _CHECKS.get() or []


def record(make: Callable[[], Check]) -> None:
    """`make` is called only while checks are being collected."""
    if (checks := _CHECKS.get()) is not None:
        checks.append(make())
