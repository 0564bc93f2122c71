"""The result of a comparison, as every face gets it."""

from dataclasses import dataclass
from typing import Literal

from fixtui.errors import plural

Kind = Literal[
    "logon", "version", "header", "field", "entry", "value", "format", "answer", "problem",  # of logs
    "message", "required", "rule", "reject", "setting",  # of venues, beside "header", "field" and "value"
]  # fmt: skip


@dataclass(frozen=True)
class Difference:
    kind: Kind
    headline: str
    detail: str = ""
    types: tuple[str, ...] = ()  # the MsgTypes that it is about, the most telling first
    tag: int | None = None
    a: str | None = None  # what A has; None if it has nothing there
    b: str | None = None
    sender: Literal["client", "venue", ""] = ""
    failures: int = 0  # the failed messages that go with it
    lines: tuple[int, int] = (0, 0)  # of an example in each transcript, or 0

    @property
    def text(self) -> str:
        return f"{self.headline} {self.detail}".strip()


@dataclass(frozen=True)
class Comparison:
    differences: list[Difference]  # the most telling first
    notes: list[str]  # what was not compared, or cannot be told from chance

    @property
    def summary(self) -> str:
        count, failing = len(self.differences), sum(bool(one.failures) for one in self.differences)
        if not count:
            return "No significant difference was found."
        return plural(count, "difference") + (f", {failing:,} of them with failures." if failing else ".")

    def heading_of(self, difference: Difference) -> str:
        if difference.failures:
            return "Differences in the failed messages"
        return "Other differences" if self.differences[0].failures else "Differences"
