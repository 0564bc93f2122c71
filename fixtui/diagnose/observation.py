"""What an observer noticed, and its possible causes. These are facts: they hold no English, and never change."""

from collections.abc import Mapping
from typing import Literal

from msgspec import Struct

from fixtui.conversation.conversation import Conversation
from fixtui.conversation.orders import OrderFacts
from fixtui.conversation.side import Record, Side
from fixtui.diagnose.validate.subject import Facts
from fixtui.venues.phrases import Phrase
from fixtui.venues.rules import Confidence, Reason, Rule
from fixtui.wire import Field, Message


class Tags(tuple[int, ...]):
    """A slot that is worded as a list of fields."""


class Choices(tuple[str, ...]):
    """A slot that is worded as "1, 2 or 3"."""


class Span(float):
    """A slot that is worded as a length of time."""


class Offset(float):
    """A slot that is worded as how far one clock is ahead of another."""


Slots = Mapping[str, str | int | Tags | Choices | Span | Offset]
"""A text in a slot is ready to be shown: masked, shortened and printable."""

Support = Literal[
    "history", "own-engine", "more-exact", "venues-words", "stated", "named-fault", "first-named", "same-group",
    "explains-symptom", "same-rule", "order-differs", "hinted-fault", "wording", "claimed", "contrast", "firm-fault",
    "garbling-fault", "reason-code", "quoted",
]  # fmt: skip
"""What speaks for a cause. `weigh` says what each means, and which counts most."""

NOTHING: frozenset[str] = frozenset()


class Change(Struct, frozen=True):
    """A repair that the evidence gives, where no rule does."""

    set: Mapping[int, str] = {}
    drop: tuple[int, ...] = ()
    entries: tuple[tuple[Field, ...], ...] = ()  # to be added to `group`
    group: int = 0


class Candidate(Struct, frozen=True, eq=False, gc=False):
    """One possible cause."""

    id: str  # in the catalogue; empty where `entry` has the words
    tags: tuple[int, ...] = ()
    slots: Slots = {}
    facts: frozenset[str] = NOTHING
    support: frozenset[Support] = frozenset()
    entry: Rule | Phrase | Reason | None = None  # of a venue's tables
    rule: str = ""  # the id that is published, where that is neither the entry's nor the catalogue row's
    is_seen: bool = False  # our own check of `entry` finds this fault in the message
    at: int | None = None  # the place of the field at fault
    change: Change | None = None
    confidence: Confidence | None = None
    story: str = ""  # tells it from other causes that have the same id and first tag


class Observation(Struct, frozen=True, eq=False, gc=False):
    conversation: Conversation
    line: int  # where the trouble shows
    symptom: str  # in the catalogue
    causes: tuple[Candidate, ...]
    sender: Side  # of the message at fault; with no such message, the side that the cause is about
    facts: frozenset[str]
    slots: Slots = {}
    record: Record | None = None  # the message at fault
    message: Message | None = None  # in its place: one order of a list, or a message that belongs to no session
    order: OrderFacts | None = None
    checked: Facts | None = None  # what was known when the message was examined
    usual: Mapping[int, str] = {}  # for a repair: what its sender normally sends
    said: str = ""  # the counterparty's or the engine's own words and codes
    next_seq: int | None = None  # the number that the receiver is known to expect
    follows: int | None = None  # the line of the message whose trouble led to this
    between_messages: bool = False  # it shows after `line`, in a row of its own
    origin: tuple[int, int] | None = None  # the file and line of the event or setting, if it rests on one

    def __repr__(self) -> str:
        return f"Observation({self.symptom}, line {self.line})"  # a record may hold a secret


def holding(**facts: object) -> frozenset[str]:
    """The names of those that are true, with "-" for "_"."""
    return frozenset(name.replace("_", "-") for name, holds in facts.items() if holds)
