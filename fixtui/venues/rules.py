"""The rows of a validation table. docs/reference/venue-files.md describes each key."""

from typing import Literal

from msgspec import to_builtins

from fixtui.venues.conditions import When
from fixtui.venues.tomlfile import Settings, TomlFile

CheckKind = Literal[
    # on single fields
    "always", "missing", "blank", "present", "one-of", "none-of", "matches", "between", "length", "multiple-of",
    "format", "xml", "has-entry", "compare",
    # on the envelope
    "opening-order", "body-length", "checksum", "stray-text", "data-length",
    # against the dictionary
    "known-type", "known-tag", "tag-in-message", "required", "no-empty", "formats", "enums", "no-repeats",
    "section-order", "group-counted", "group-whole", "group-order", "group-field-order", "group-count",
    # against the session
    "agreed", "clock", "orig-time", "seq-usable", "seq-low", "seq-high", "seq-first", "seq-reset", "password",
    "signature", "backup", "resend-order", "resend-size", "resend-sent",
    # against the venue's own state
    "supported-type", "busy", "rate", "contract", "clip-size", "position", "account", "suspended", "product",
    "covered", "new-id", "order-known", "order-open", "order-matches",
]  # fmt: skip
Effect = Literal["rejected", "logout", "ignored", "disconnect"]
RemedyKind = Literal["message", "setting", "dictionary", "code", "network", "counterparty"]
Confidence = Literal["certain", "likely", "possible"]

VALUE_KINDS: tuple[CheckKind, ...] = ("one-of", "none-of", "matches", "between", "length", "multiple-of")
"""These judge each value of the row's tags by itself."""

_LONGEST_COMMON_TEXT = 28


class Check(Settings, frozen=True):
    kind: CheckKind
    tags: tuple[int, ...] = ()  # the row's own tags unless given
    values: tuple[str, ...] = ()
    pattern: str = ""
    min: float | None = None
    max: float | None = None
    step: str | int | float = ""  # for multiple-of
    operator: Literal["", "<", "<=", ">", ">="] = ""  # for compare: how the first tag must stand to the second
    each_word: bool = False  # for one-of and none-of: the value is a list with spaces, as ExecInst is
    name: str = ""
    required: bool = False  # an absent field fails too
    one_is_enough: bool = False  # for missing: it fails only if all of the tags are absent
    slots: str = ""  # a pattern whose named groups, on the value, become slots
    ahead: float | None = None  # for a clock: the seconds that it may be fast, where `max` is for slow
    window: int = 0  # for a clock: the tag by which a message sets its own `max`, in milliseconds
    unless_logon: int = 0  # for a value: it is free if the session's Logon had `unless_value` in this tag
    unless_value: Literal["Y", "N"] = "Y"


class RepairPlan(Settings, frozen=True):
    set: dict[int, str] = {}
    drop: tuple[int, ...] = ()
    usual: bool = False  # the value from the profile, or from the sender's earlier messages
    resend: bool = False  # the message is fine as it is


class Rule(Settings, frozen=True):
    id: str
    check: Check
    cause: str
    title: str = ""
    summary: str = ""  # the title in a list of rules, where no message fills its slots
    tags: tuple[int, ...] = ()
    on: tuple[str, ...] = ()
    when: When = When()
    text: str = ""
    also: tuple[str, ...] = ()
    carrier: str = "3"  # the MsgType of the answer, or "none"
    reason: str = ""
    answer: dict[int, str] = {}  # further fields of the answer, such as the venue's own error code
    effect: Effect = "rejected"
    severity: Literal["error", "warning"] = "error"
    firm: bool = True  # False where counterparties often agree otherwise
    practice_only: bool = False  # only the practice venue checks it; elsewhere it can still explain a refusal
    told: str = ""
    advice: str = ""
    kind: RemedyKind = "message"  # of the advice
    repair: RepairPlan | None = None
    start: Literal["logged-on", "logged-out", "new-week"] = "logged-on"
    provoke: tuple[str, ...] = ()
    topic: str = "fields"
    source: str = ""
    inferred: str = ""
    words: str = ""  # what the source says
    evidence: str = ""  # what logs show
    doubt: str = ""  # why it may be wrong
    enforced: bool = True
    confirmed: bool | None = None  # the user's answer to the doubt, which outranks `enforced`

    @property
    def is_in_force(self) -> bool:
        return self.enforced if self.confirmed is None else self.confirmed

    def covers(self, msg_type: str) -> bool:
        return not self.on or msg_type in self.on

    @property
    def is_distinctive(self) -> bool:
        """Whether its text gives the venue away. Many venues say "Invalid symbol" or "Market is closed"."""
        return not self.id.startswith("fix.") and len(self.text) > _LONGEST_COMMON_TEXT

    @property
    def checked_tags(self) -> tuple[int, ...]:
        return self.check.tags or self.tags


class Reason(Settings, frozen=True):
    """What a reason code means, for codes that no row's check can confirm."""

    cause: str
    advice: str = ""
    tags: tuple[int, ...] = ()
    outcome: str = ""  # where it is not what a refusal of that type means
    vague: bool = False  # it leaves room for any fault of the message
    kind: RemedyKind = "message"
    text: str = ""  # the venue's own words for the code
    also: tuple[str, ...] = ()  # its other texts for the same code
    source: str = ""


class Table(Settings, frozen=True):
    rule: tuple[Rule, ...] = ()
    reasons: dict[int, dict[str, Reason]] = {}
    hints: dict[str, tuple[int, ...]] = {}  # a pattern in an unknown text: the tags that it may be about
    inherit: tuple[str, ...] | None = None
    omit: tuple[str, ...] = ()


def table_in(file: TomlFile, inherited: dict[str, Rule]) -> Table:
    """The file's own rows. One under an inherited id changes only the keys that it gives."""

    def completed(row: object) -> object:
        if isinstance(row, dict) and (base := inherited.get(str(row.get("id")))):
            return {**to_builtins(base, str_keys=True), **row}
        return row

    rows = file.data.get("rule", [])
    return file.convert(Table, {**file.data, "rule": list(map(completed, rows)) if isinstance(rows, list) else rows})
