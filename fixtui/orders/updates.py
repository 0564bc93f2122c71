"""Reads an incremental update in two calls of a regex, once it has learnt in which order the feed puts its tags."""

import re
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import NamedTuple

from fixtui.orders.entries import READ, Entry

Row = tuple[str, str, str, str, str, str, str, str]
"""An entry's values of ROW_TAGS, empty where it has none."""
ROW_TAGS = (279, 269, 278, 55, 48, 83, 270, 271)
_HEADER_TAGS = (49, 55, 48, 262, 264)
_FIRST = "\x01279="
_PLAIN_FIELDS = re.compile(r"8=[^\x01]+(?:\x01[1-9][0-9]{0,8}=[^\x01]+)+\x01").fullmatch
_TAGS = re.compile(r"\x01([0-9]+)=").findall
_MOST_TAGS, _MOST_HEADERS, _LONGEST_LEARNT = 60, 1000, 20_000
_MOST_PATIENCE = 1024  # updates that it could not read, between two from which it learns


class _Layout(NamedTuple):
    tags: tuple[int, ...] = ()  # in an order that agrees with every part so far
    always: frozenset[int] = frozenset()

    def merged(self, parts: list[list[int]]) -> "_Layout":
        """Empty if these contradict it."""
        merged = list(self.tags)
        for tags in parts:
            at = 0
            for tag in tags:
                if tag not in merged:
                    merged.insert(at, tag)
                elif merged.index(tag) < at:
                    return _Layout()
                at = merged.index(tag) + 1
        always = (self.always if self.tags else frozenset(merged)).intersection(*parts)
        return _Layout(tuple(merged), always) if len(merged) <= _MOST_TAGS else _Layout()

    def pattern(self, wanted: tuple[int, ...]) -> str:
        texts = {tag: rf"\x01{tag}=" + (r"([^\x01]{1,64}+)" if tag in wanted else r"[^\x01]++") for tag in self.tags}
        return "".join(text if tag in self.always else f"(?:{text}|)" for tag, text in texts.items())


class UpdateReader:
    def __init__(self) -> None:
        self._header_layout = self._entry_layout = _Layout()
        self._header = self._entry = re.compile("(?!)")
        self._row: Callable[[tuple[str, ...]], Row] = itemgetter(*range(len(ROW_TAGS)))
        self._owns: dict[tuple[str, ...], Entry] = {}
        self._missed, self._patience = 0, 2

    def read(self, text: str) -> tuple[Entry, Iterable[Row]] | None:
        """The message's own fields and its entries. None if it has a field that only `read_entries` knows."""
        if header := self._header.match(text):
            entries = self._entry.findall(text, header.end())
            if len(entries) == text.count(_FIRST):
                return self._owns.get(header.groups()) or self._own(header), map(self._row, entries)
        self._missed += 1
        if self._missed >= self._patience:
            self._missed, self._patience = 0, min(self._patience + 1 + self._patience // 4, _MOST_PATIENCE)
            self._learn(text)
        return None

    def _own(self, header: re.Match[str]) -> Entry:
        if len(self._owns) >= _MOST_HEADERS:
            self._owns.clear()
        tags = (tag for tag in self._header_layout.tags if tag in _HEADER_TAGS)
        own = {tag: value for tag, value in zip(tags, header.groups(), strict=True) if value}
        return self._owns.setdefault(header.groups(), own)

    def _learn(self, text: str) -> None:
        if len(text) > _LONGEST_LEARNT or not _PLAIN_FIELDS(text):
            return
        before, *entries = (list(map(int, _TAGS(part))) for part in text[: -len("|10=000|")].split(_FIRST))
        header, entry = self._header_layout.merged([before[:-1]]), self._entry_layout.merged(entries)
        passed = {107, 290, 1023} if 278 in entry.always else {107}  # a position matters only without an id
        unread = READ & ({*header.tags} - {*_HEADER_TAGS} | {*entry.tags} - {*ROW_TAGS, *passed})
        if unread or before[-1:] != [268] or not header.tags or not entry.tags:
            return
        self._header_layout, self._entry_layout, self._owns = header, entry, {}
        self._header = re.compile(rf"8=[^\x01]++{header.pattern(_HEADER_TAGS)}\x01268=[1-9][0-9]*+(?={_FIRST})")
        self._entry = re.compile(rf"{_FIRST}([012]){entry.pattern(ROW_TAGS)}(?={_FIRST}|\x0110=...\x01\Z)()")
        groups = [279, *(tag for tag in entry.tags if tag in ROW_TAGS)]  # and an empty one, for those that never come
        self._row = itemgetter(*(groups.index(tag) if tag in groups else len(groups) for tag in ROW_TAGS))
