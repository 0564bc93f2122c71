"""A message as Python code reads it."""

from collections.abc import Iterator, Mapping

from fixtui import wire
from fixtui.dictionary import Dictionary
from fixtui.render.export import piped
from fixtui.venues.fieldnames import tag_named


class Message(Mapping[int | str, str]):
    """Values as text, by a field's name or its tag, with secrets masked. Where a tag repeats, the first."""

    def __init__(self, masked: wire.Message, dictionary: Dictionary) -> None:
        self._message, self._dictionary = masked, dictionary

    @property
    def type(self) -> str:
        """MsgType, such as "8"."""
        return self._message.msg_type

    @property
    def name(self) -> str:
        """Such as "ExecutionReport"."""
        return self._dictionary.message_name(self.type) if self else ""

    @property
    def fields(self) -> list[tuple[int, str]]:
        """Every tag with its value, in the order of the wire."""
        return [(tag, _text(value)) for tag, value in self._message.fields if tag != wire.NO_TAG]

    def all(self, field: int | str) -> list[str]:
        """Each value of a field that repeats, as in a group."""
        wanted = self._tag(field)
        return [value for tag, value in self.fields if tag == wanted]

    def __getitem__(self, field: int | str) -> str:
        __tracebackhide__ = True
        if (value := self._message.get(tag := self._tag(field))) is None:
            raise KeyError(f"{self._dictionary.label(tag)} is not in {self!r}")
        return _text(value)

    def __iter__(self) -> Iterator[int]:
        return iter(dict(self.fields))

    def __len__(self) -> int:
        return len(dict(self.fields))

    def __eq__(self, other: object) -> bool:
        return self._message == other._message if isinstance(other, Message) else super().__eq__(other)

    def __str__(self) -> str:
        return piped(self._message)

    def __repr__(self) -> str:
        return f"<{self.name} {self}>" if self else "<no message>"

    def _tag(self, field: int | str) -> int:
        """A misspelt name raises, so that `"OrderId_" not in message` cannot pass."""
        return field if isinstance(field, int) else tag_named(field, self._dictionary)


def _text(value: str) -> str:
    """A byte that is not UTF-8 is kept so that it goes out unchanged, if the value is sent back."""
    return value.encode("latin-1").decode("utf-8", "surrogateescape")
