"""Replaces names and accounts in an export, each always by the same alias."""

import re
from collections.abc import Iterable

from fixtui.wire import AUTO, DATA_TAGS, Field, Message, checksum, is_garbled, seal

_NAME_KINDS = {
    **dict.fromkeys((49, 56, 115, 128, 109, 76, 375, 439), "FIRM"),
    **dict.fromkeys((50, 57, 116, 129, 553, 9407, 337), "USER"),
    **dict.fromkeys((1, 79, 440), "ACCOUNT"),
    **dict.fromkeys((448, 523, 524, 757), "PARTY"),
    355: "KEY",
}
_FREE_TEXT = (58, 148, 213)


class Aliases:
    def __init__(self, keep: Iterable[str] = ()) -> None:
        """`keep` has the names that are public, such as a venue's own."""
        self._keep = {*keep, ""}
        self._aliases: dict[str, str] = {}
        self._pattern: re.Pattern[str] | None = None

    def learn(self, message: Message) -> None:
        for tag, value in message.fields:
            is_name = tag in _NAME_KINDS and (tag != 355 or message.msg_type == "A")
            if is_name and value not in self._keep and value not in self._aliases:
                self._aliases[value] = f"{_NAME_KINDS[tag]}{len(self._aliases) + 1}"
                self._pattern = None

    def text(self, text: str) -> str:
        if not self._pattern and (names := [name for name in self._aliases if len(name) > 2]):
            choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
            self._pattern = re.compile(rf"(?<![A-Za-z0-9])(?:{choices})(?![A-Za-z0-9])")
        return self._pattern.sub(lambda found: self._aliases[found[0]], text) if self._pattern else text

    def _value(self, tag: int, value: str) -> str:
        if tag in _NAME_KINDS:
            return self._aliases.get(value, value)
        return self.text(value) if tag in _FREE_TEXT else value

    def message(self, message: Message) -> Message:
        self.learn(message)
        fields = [Field(tag, self._value(tag, value)) for tag, value in message.fields]
        for at, field in enumerate(fields[1:], 1):
            if field != message.fields[at] and DATA_TAGS.get(fields[at - 1].tag) == field.tag:
                fields[at - 1] = Field(fields[at - 1].tag, str(len(field.value)))
        renamed = Message(fields)
        if not is_garbled(message):
            return seal(renamed, always=True)
        return seal(renamed.replaced(10, AUTO)) if message[10] == checksum(message) else renamed
