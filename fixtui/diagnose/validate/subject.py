"""A message under examination, what is known around it, and the faults found in it."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import compress, count
from operator import call, not_
from typing import Literal

from msgspec import Struct

from fixtui.dictionary import Dictionary, Layout, Node, nest
from fixtui.dictionary.formats import FORMATS
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.venues.rules import Rule
from fixtui.venues.signing import Mismatch, Signing
from fixtui.wire import Message, printable, shorten

_HUGE_FIELDS = 2000
_SHOWN = 60  # characters of a value
OrderState = Literal["open", "closed", "unknown"]


class Facts(Struct, frozen=True):
    """The receiver's side of things. A check that needs a fact which is not known finds nothing."""

    now: float | None = None
    logged_on: bool | None = None
    expected_seq: int | None = None
    new_week: bool = False
    last_sent: int | None = None
    agreed: Mapping[int, str] = {}  # 8, 49 and 56 as the Logon had them
    may_be_edited: bool = False
    signing: Signing | None = None
    credentials: Mapping[int, str] = {}  # the right values, by tag
    mismatch: Callable[[Message], Mismatch | None] | None = None  # where the key is known
    limits: PracticeSettings | None = None
    backup: bool = False
    busy: Container[str] = ()
    recent: Mapping[str, int] = {}  # counts in the rate window
    used_ids: Container[str] = ()
    order_state: Callable[[Message], OrderState] | None = None
    order_terms: Callable[[Message], Message] | None = None  # of the order that a request names; 41 is its latest id
    increase: Callable[[Message], tuple[Decimal, Decimal]] | None = None  # a buy's increase, and the position before

    def __repr__(self) -> str:
        return "Facts(…)"  # they hold secrets


@dataclass
class Subject:
    message: Message
    dictionary: Dictionary
    facts: Facts
    flaws: "KeptFlaws" = field(default_factory=dict)
    _doubtful: list[int] | None = None

    @property
    def doubtful(self) -> list[int]:
        """The places of the values that may be empty, of the wrong format, or none of their field's codes."""
        if self._doubtful is None:
            tests = map(_value_tests(self.dictionary).__getitem__, self.message.tags)
            self._doubtful = list(compress(count(), map(not_, map(call, tests, self.message.values))))
        return self._doubtful

    @cached_property
    def nodes(self) -> list[Node]:
        return nest(self.message, self.dictionary)

    @property
    def layout(self) -> Layout:
        return layout_of(self.dictionary, self.message.msg_type if self.known_type else "")

    @property
    def is_huge(self) -> bool:
        """Each flaw holds a mended copy of the message, so of a huge one, only the first flaws are sought."""
        return self.message.field_count > _HUGE_FIELDS

    @property
    def known_type(self) -> bool:
        return self.message.msg_type in self.dictionary.message_names

    def with_value(self, at: int, value: str) -> Message:
        return self.message.with_value(at, value)


@lru_cache(maxsize=512)
def layout_of(dictionary: Dictionary, msg_type: str) -> Layout:
    return {**dictionary.header, **dictionary.body(msg_type), **dictionary.trailer}


class _ValueTests(dict[int, Callable[[str], object]]):
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary

    def __missing__(self, tag: int) -> Callable[[str], object]:
        if not (definition := self._dictionary.field(tag)):
            return bool
        fits = form.fits if (form := FORMATS.get(definition.type)) else bool
        codes = frozenset(code for code in definition.enums if code and fits(code) and definition.allows(code))
        self[tag] = codes.__contains__ if definition.enums else fits
        return self[tag]


_value_tests = lru_cache(maxsize=32)(_ValueTests)


class Flaw(Struct, frozen=True):
    """What a check found."""

    tags: tuple[int, ...]  # at fault, the likeliest first
    at: int | None = None  # the place of the field, if it is in the message
    slots: Mapping[str, str] = {}
    mended: Message | None = None
    sure: bool = True  # false if `mended` is only a start, and the user has to choose
    firm: bool = True  # false if a counterparty may well accept it
    symptoms: tuple[int, ...] = ()  # other tags that an engine may name for the same fault
    stumbles_on: int | None = None  # the tag that an engine names, where that is not the one at fault
    cause: str = ""  # with `advice`, in place of the row's words
    advice: str = ""
    in_entry: bool = False  # it is in one entry of several, so a repair by tag would change the wrong one


KeptFlaws = dict[int, tuple[Rule, list[Flaw]]]
"""By the id of each row that has been run, and reads no fact."""


def is_ambiguous(message: Message, tag: int) -> bool:
    """Whether the field has several values, as in the entries of a group."""
    return message.has_repeats and len({one.value for one in message.fields if one.tag == tag}) > 1


def shown(value: str) -> str:
    is_fit = len(value) <= _SHOWN and value.isascii() and value.isprintable()
    return value if is_fit else shorten(printable(value[:400]), _SHOWN)
