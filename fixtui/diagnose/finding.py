"""One problem, explained."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, NamedTuple
from zlib import crc32

from msgspec import Struct
from msgspec.structs import replace

from fixtui.diagnose.repair import Repair
from fixtui.venues.masking import Masker
from fixtui.venues.rules import Confidence, RemedyKind
from fixtui.wire import Message, decode, printable

Severity = Literal["error", "warning", "note"]
Fate = Literal["refused", "ignored", "taken", "unknown"]
SIGNS: dict[str, str] = {"error": "✖", "warning": "▲", "note": "·"}
_QUOTING_TEXTS = ("title", "headline", "cause", "outcome", "fix", "said")


class Remedy(NamedTuple):
    text: str
    kind: RemedyKind = "message"


class Finding(Struct, frozen=True, eq=False, gc=False):
    """Later messages add to the story, as when a Logout follows. A new value then takes over the `number`."""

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
    also: tuple[str, ...] = ()
    fate: Fate = "unknown"  # of the message at fault
    is_copy: bool = False  # it, or an earlier sending of it, may stand, so it must not go out again
    needs_action: bool = True
    between_messages: bool = False  # it shows after `line`, in a row of its own
    origin: tuple[int, int] | None = None  # the file and line of the event or setting, if it rests on one
    confidence: Confidence = "certain"
    fix_kind: RemedyKind = "message"
    alternatives: tuple[Remedy, ...] = ()  # to `fix`
    story: str = ""  # names the cause, where the rule and the first tag do not
    number: int = 0  # given when it is added to the findings
    made_after: int = 0  # that many messages

    def offering(self, repair: Repair) -> "Finding":
        return replace(self, draft_raw=repair.draft.encode(), complete=repair.complete, ask=repair.ask)

    def advising(self, remedies: Sequence[Remedy]) -> "Finding":
        """The best first."""
        best = remedies[0] if remedies else Remedy("")
        return replace(self, fix=best.text, fix_kind=best.kind, alternatives=tuple(remedies[1:]))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return (Remedy(self.fix, self.fix_kind), *self.alternatives) if self.fix and self.needs_action else ()

    @property
    def is_of_the_dictionary(self) -> bool:
        """Whether a change to the reader's own dictionary would mend it."""
        return self.story.startswith("engine.") and any(remedy.kind == "dictionary" for remedy in self.remedies)

    @property
    def group(self) -> str:
        """The same for repeats of one cause."""
        words = re.sub(r"\d+", "", self.title) if self.rule in ("fix.unknown-text", "fix.reason-code") else ""
        name, _, detail = (self.story or self.rule).partition(" ")
        parts = [
            name,
            *self.tags[:1],
            *([f"{crc32((detail or words).encode(errors='replace')):08x}"] if detail or words else []),
        ]
        return "/".join(map(str, parts))

    def masked(self, masker: Masker) -> "Finding":
        """For a secret that became known only after this was worded."""
        original, draft = (masker.echoes(one).encode() if one else None for one in (self.original, self.draft))
        is_echoed = masker.sentence(self.said) != self.said or (original, draft) != (self.original_raw, self.draft_raw)
        mask = partial(masker.sentence, is_echoed=is_echoed)
        texts: dict[str, Any] = {name: mask(getattr(self, name)) for name in _QUOTING_TEXTS}
        texts["alternatives"] = tuple(Remedy(mask(text), kind) for text, kind in self.alternatives)
        return replace(self, **texts, also=tuple(map(mask, self.also)), original_raw=original, draft_raw=draft)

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
        corrected = self.draft_raw if self.complete else None
        return {
            "rule": self.rule,
            "severity": self.severity,
            "line": self.line,
            "ref_line": self.ref_line,
            "tags": list(self.tags),
            "cause": " ".join([self.cause, *self.also]),
            "fix": self.fix if self.needs_action else "Nothing.",
            "corrected": printable(corrected.decode("latin-1").replace("\x01", "|")) if corrected else None,
            "headline": self.headline,
            "outcome": self.outcome,
            "said": self.said,
            "source": self.source,
            "inferred": self.inferred,
            "confidence": self.confidence,
            "remedies": [{"text": text, "kind": kind} for text, kind in self.remedies],
            "group": self.group,
        }
