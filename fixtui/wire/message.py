"""A message: its fields in wire order, whether or not they make sense."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import partial
from typing import NamedTuple

SOH = "\x01"
LARGEST_NUMBER = 10**18 - 1
_SAFE_DIGITS = len(str(LARGEST_NUMBER))
_LONGEST_NUMBER = 100  # digits, with leading zeros
ADMIN_TYPES = frozenset("012345A")

NO_TAG = -(2**40)
"""The tag of a field that is not `number=value`. Its value holds the whole text."""

AUTO = "⟨auto⟩"
"""The value of a draft's field that fills itself when sent. Wire text cannot hold these brackets."""


class Field(NamedTuple):
    tag: int
    value: str

    def __str__(self) -> str:
        return self.value if self.tag == NO_TAG else f"{self.tag}={self.value}"


_as_field = partial(tuple.__new__, Field)


class Message:
    """Immutable. Where a tag repeats, look-ups give its first value."""

    __slots__ = ("_fields", "_first", "_is_plain", "_text", "cut", "field_count", "msg_type")

    def __init__(self, fields: Iterable[Field], *, cut: bool = False, text: str | None = None) -> None:
        self._fields: tuple[Field, ...] | None = tuple(fields)
        self.cut = cut  # the last field lacks its SOH
        self._text = text  # the wire text, where the caller has it at hand
        self._first: dict[int, str] = dict(self._fields)
        self._is_plain = len(self._first) == len(self._fields)  # no tag repeats, so `_first` has every field, in order
        if not self._is_plain:
            self._first = dict(reversed(self._fields))
        self.msg_type, self.field_count = self._first.get(35, ""), len(self._fields)

    @classmethod
    def of(cls, *pairs: tuple[int, str]) -> "Message":
        return cls(map(_as_field, pairs))

    @classmethod
    def of_distinct(cls, values: dict[int, str], text: str | None = None) -> "Message":
        """Where no tag repeats. Most messages are only looked up in, so its `fields` are made on first use."""
        message = cls.__new__(cls)
        message._fields, message._first, message._text, message.cut = None, values, text, False
        message.msg_type, message.field_count, message._is_plain = values.get(35, ""), len(values), True
        return message

    @property
    def fields(self) -> tuple[Field, ...]:
        if self._fields is None:
            self._fields = tuple(map(_as_field, self._first.items()))
        return self._fields

    @property
    def tags(self) -> list[int]:
        return list(self._first) if self._is_plain else [field[0] for field in self.fields]

    @property
    def values(self) -> list[str]:
        return list(self._first.values()) if self._is_plain else [field[1] for field in self.fields]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.values, self.tags, self.cut) == (
            other.values,
            other.tags,
            other.cut,
        )

    def __hash__(self) -> int:
        return hash(tuple(self.values))

    def __repr__(self) -> str:
        return f"Message({self.text('|')!r})"

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def __getitem__(self, tag: int) -> str:
        """The value, or an empty string if the field is absent."""
        return self._first.get(tag, "")

    def get(self, tag: int) -> str | None:
        return self._first.get(tag)

    def picked(self, tags: Set[int]) -> dict[int, str]:
        """The values of those of these tags that are present."""
        first = self._first
        return {} if first.keys().isdisjoint(tags) else {tag: value for tag, value in first.items() if tag in tags}

    def all_of(self, tags: Iterable[int]) -> Iterator[str | None]:
        return map(self._first.get, tags)

    def holds(self, values: Mapping[int, str]) -> bool:
        return self._first.items() >= values.items()

    def number(self, tag: int) -> int | None:
        """None unless it is a whole number that a journal can hold."""
        value = self._first.get(tag, "")
        if not value:
            return None
        digits = value.removeprefix("-")
        if not digits.isdecimal() or len(digits) > _LONGEST_NUMBER:  # wire text has no other decimals
            return None
        number = int(value)
        return number if -LARGEST_NUMBER <= number <= LARGEST_NUMBER else None

    def index(self, tag: int) -> int | None:
        return self.tags.index(tag) if tag in self._first else None

    @property
    def seq(self) -> int | None:
        value = self._first.get(34, "")
        return int(value) if value.isdecimal() and len(value) < _SAFE_DIGITS else self.number(34)

    def text(self, separator: str = SOH) -> str:
        if separator == SOH and self._text is not None:
            return self._text
        pairs = self._first.items() if self._fields is None else self._fields
        ending = "" if self.cut or not pairs else separator
        text = separator.join([value if tag == NO_TAG else f"{tag}={value}" for tag, value in pairs]) + ending
        if separator == SOH:
            self._text = text
        return text

    def encode(self) -> bytes:
        return self.text().encode("latin-1")

    def spliced(self, at: int, remove: int, *added: Field) -> "Message":
        if self._fields is None:
            pairs = list(self._first.items())
            pairs[at : at + remove] = added
            return Message.of_distinct(values) if len(values := dict(pairs)) == len(pairs) else Message.of(*pairs)
        return Message((*self.fields[:at], *added, *self.fields[at + remove :]))

    def replaced(self, tag: int, value: str) -> "Message":
        """With the first such field given a new value; unchanged if there is none."""
        at = self.index(tag)
        return self if at is None else self.with_value(at, value)

    @property
    def has_repeats(self) -> bool:
        return not self._is_plain

    def with_values(self, values: Mapping[int, str], text: str | None = None) -> "Message":
        """For tags that it has, where none repeats. `text` is the result's, if the caller has it."""
        return Message.of_distinct({**self._first, **values}, text)

    def changes_from(self, other: "Message") -> dict[int, str]:
        """Its values that the other lacks. Where a tag repeats, only the first counts."""
        theirs = other._first.get
        return {tag: value for tag, value in self._first.items() if theirs(tag) != value}

    def with_value(self, at: int, value: str) -> "Message":
        tag = self.tags[at]
        return self.with_values({tag: value}) if self._is_plain else self.spliced(at, 1, Field(tag, value))

    def filled(self, value_for: Callable[[int], str], text: str | None = None) -> "Message":
        """With each AUTO field given the value for its tag. `text` is the result's, if the caller has it."""
        if self._fields is None or len(self._fields) == len(self._first):
            pairs = self._first.items() if self._fields is None else self._fields
            return Message.of_distinct({tag: value_for(tag) if value == AUTO else value for tag, value in pairs}, text)
        return Message.of(*[(tag, value_for(tag) if value == AUTO else value) for tag, value in self._fields])

    def without(self, *tags: int) -> "Message":
        return Message(field for field in self.fields if field.tag not in tags)
