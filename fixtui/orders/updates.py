"""Reads a run of incremental updates in one call of a regex, once it has learnt how the feed orders its tags."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from operator import countOf, itemgetter
from typing import NamedTuple

from fixtui.orders.entries import READ, Entry, read_entries

Row = tuple[str, str, str, str, str, str, str, str, str, str, str]
"""For a message's first entry: a mark, the sender, and the text of _OWN_TAGS. For any: its values of ROW_TAGS."""
ROW_TAGS = (279, 269, 278, 55, 48, 270, 271, 83)  # in the dictionary's order, which most feeds keep
_OWN_TAGS = (55, 48, 262, 264)
_BETWEEN = b"\x01\x00"  # messages, so that no value runs on into the next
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

    def fields(self, wanted: tuple[int, ...]) -> dict[int, str]:
        """The regex for each."""
        values = {35: "X", **dict.fromkeys(wanted, r"([^\x01]{1,64}+)")}
        texts = {tag: rf"\x01{tag}=" + values.get(tag, r"[^\x01]++") for tag in self.tags}
        return {tag: text if tag in self.always else f"(?:{text}|)" for tag, text in texts.items()}


class _Owns(dict[tuple[str, str], Entry]):
    def __missing__(self, texts: tuple[str, str]) -> Entry:
        if len(self) >= _MOST_HEADERS:
            self.clear()
        return self.setdefault(texts, read_entries("\x0149=" + "".join(texts))[0])


class UpdateReader:
    def __init__(self) -> None:
        self.owns = _Owns()  # a message's own fields, by what its first row has of them
        self._header_layout = self._entry_layout = _Layout()
        self._rows: Callable[[str, int], list[Row]] = lambda _text, _at: []
        self._in_order: Callable[[Row], Row] | None = None
        self._missed, self._patience = 0, 2

    def runs(self, raws: Sequence[bytes]) -> Iterator[tuple[int, list[Row]]]:
        """Where each run of updates starts, and its rows. A message that it cannot read comes alone, with none."""
        text, at = _BETWEEN.join([b"", *raws, b""]).decode("latin-1"), 0
        is_parted, sizes = text.count("\0") == len(raws) + 1, [0, *accumulate(map(len, raws))]
        while at < len(raws):
            rows = self._rows(text, sizes[at] + len(_BETWEEN) * at + 1) if is_parted else []
            while rows and not rows.pop()[0]:  # the message at which it stopped, as far as that was read
                pass
            if rows:
                yield at, list(map(self._in_order, rows)) if self._in_order else rows
                at += len(rows) - countOf(map(itemgetter(0), rows), "")
            if at < len(raws):
                yield at, []
                at += 1

    def note_missed(self, text: str) -> None:
        """An update that it could not read."""
        self._missed += 1
        if self._missed >= self._patience:
            self._missed, self._patience = 0, min(self._patience + 1 + self._patience // 4, _MOST_PATIENCE)
            self._learn(text)

    def _learn(self, text: str) -> None:
        if len(text) > _LONGEST_LEARNT or not _PLAIN_FIELDS(text):
            return
        before, *entries = (list(map(int, _TAGS(part))) for part in text[: -len("|10=000|")].split(_FIRST))
        header, entry = self._header_layout.merged([before[:-1]]), self._entry_layout.merged(entries)
        passed = {107, 290, 1023} if 278 in entry.always else {107}  # a position matters only without an id
        unread = READ & ({*header.tags} - {49, *_OWN_TAGS} | {*entry.tags} - {*ROW_TAGS, *passed})
        is_usual = before[-1:] == [268] and 35 in header.always and 49 in header.tags[: _own_part(header.tags).start]
        if is_usual and 49 in header.always and entry.tags and not unread:
            self._header_layout, self._entry_layout = header, entry
            self._write(header.fields((49,)), entry.fields(ROW_TAGS))

    def _write(self, header: dict[int, str], entry: dict[int, str]) -> None:
        tags = [279, *entry]
        for earlier, tag in pairwise(ROW_TAGS):
            if tag not in tags:  # it never comes, and gets an empty group
                tags.insert(tags.index(earlier) + 1, tag)
        values = "".join(entry.get(tag, "()") for tag in tags[1:])
        ending = rf"(?:(?={_FIRST})|\x0110=[^\x01]{{3}}\x01\x01(?=\x00))"
        # Where no entry fits, a last row takes all that is left.
        row = rf"(?:(\x00)(?:{_opening(header)}|(?s:.*))|)(?:{_FIRST}([012]){values}{ending}|(?s:.*))"
        self._rows = re.compile(row).findall
        groups = [tag for tag in tags if tag in ROW_TAGS]
        self._in_order = (
            None if groups == [*ROW_TAGS] else itemgetter(0, 1, 2, *(3 + groups.index(tag) for tag in ROW_TAGS))
        )


def _own_part(tags: Sequence[int]) -> slice:
    places = [at for at, tag in enumerate(tags) if tag in _OWN_TAGS]
    return slice(places[0], places[-1] + 1) if places else slice(len(tags), len(tags))


def _opening(header: dict[int, str]) -> str:
    fields, own = list(header.values()), _own_part(list(header))
    before, within, after = ("".join(part) for part in (fields[: own.start], fields[own], fields[own.stop :]))
    return rf"8=[^\x01]++{before}({within}){after}\x01268=[1-9][0-9]*+"
