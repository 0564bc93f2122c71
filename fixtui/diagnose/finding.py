"""One problem, explained."""

from dataclasses import dataclass, field
from typing import Any, Literal

from fixtui.diagnose.repair import Repair
from fixtui.wire import Message, decode, printable

Severity = Literal["error", "warning", "note"]
SIGNS: dict[str, str] = {"error": "✖", "warning": "▲", "note": "·"}


@dataclass(eq=False, slots=True)
class Finding:
    """Mutable, because later messages add to the story: a Logout follows, a gap is filled."""

    rule: str
    severity: Severity
    line: int  # where the trouble shows
    ref_line: int | None  # the message at fault
    title: str  # a few words, for a row
    headline: str  # who did what to which message
    cause: str
    tags: tuple[int, ...] = ()
    outcome: str = ""
    fix: str = ""
    said: str = ""  # the counterparty's own words and codes
    source: str = ""
    inferred: str = ""
    # Messages are kept as bytes: a bad day's log has findings by the hundred thousand.
    original_raw: bytes | None = None
    at: int | None = None  # the place of the field at fault
    draft_raw: bytes | None = None  # the repair, as far as it could be taken
    complete: bool = False
    ask: int | None = None  # the field that the user has to choose
    next_seq: int | None = None  # the number that the receiver is known to expect
    ends_session: bool = False
    fresh_id: bool = False  # the ClOrdID is used up
    also: list[str] = field(default_factory=list)

    def offer(self, repair: Repair) -> None:
        self.draft_raw, self.complete, self.ask = repair.draft.encode(), repair.complete, repair.ask

    @property
    def original(self) -> Message | None:
        return decode(self.original_raw) if self.original_raw else None

    @property
    def draft(self) -> Message | None:
        return decode(self.draft_raw) if self.draft_raw else None

    @property
    def corrected(self) -> Message | None:
        return self.draft if self.complete else None

    def as_json(self) -> dict[str, Any]:
        corrected = self.corrected
        return {
            "rule": self.rule,
            "severity": self.severity,
            "line": self.line,
            "ref_line": self.ref_line,
            "tags": list(self.tags),
            "cause": " ".join([self.cause, *self.also]),
            "fix": self.fix,
            "corrected": printable(corrected.text().replace("\x01", "|")) if corrected else None,
            "headline": self.headline,
            "outcome": self.outcome,
            "said": self.said,
            "source": self.source,
            "inferred": self.inferred,
        }
