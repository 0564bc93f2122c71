"""Splits one message's bytes into fields. `Message.encode` gives the same bytes back."""

import re
from collections.abc import Mapping
from functools import lru_cache

from fixtui.wire.message import NO_TAG, SOH, Field, Message

MAX_MESSAGE_BYTES = 16 * 1024 * 1024

DATA_TAGS: Mapping[int, int] = {
    93: 89,
    **{tag: tag + 1 for tag in (90, 95, 212, *range(348, 366, 2), 445, 618, 621, 1184, 1401, 1403)},
}
"""Length tag to data tag, for the common data fields. A dictionary supplies the full set."""

_TAG = re.compile(r"0|-?[1-9][0-9]{0,9}").fullmatch
_MOST_REMEMBERED_TAGS = 20_000
_LONGEST_KEPT = 2048
_ALL_BUT_SEPARATORS = bytes(byte for byte in range(256) if byte not in b"=\x01")


class _Tags(dict[str, int]):
    """Each tag's number, or NO_TAG. Looking one up is quicker than reading it."""

    def __missing__(self, name: str) -> int:
        if not _TAG(name):
            return NO_TAG
        if len(self) < _MOST_REMEMBERED_TAGS:
            self[name] = int(name)
        return int(name)


_tag_of = _Tags().__getitem__


def decode(raw: bytes, data_tags: Mapping[int, int] = DATA_TAGS) -> Message:
    text, by_tag, pairs = _split_again(raw) if len(raw) <= _LONGEST_KEPT else _split(raw)
    if not by_tag or not data_tags.keys().isdisjoint(by_tag.keys()):
        return _decode_carefully(text, data_tags)
    return Message(pairs, text=text) if pairs else Message.of_distinct(by_tag, text)


def _split(raw: bytes) -> tuple[str, dict[int, str], tuple[Field, ...]]:
    """Nearly every message is plain, with one "=" a field, and splits in one go. Its fields, if a tag repeats."""
    text, separators = raw.decode("latin-1"), raw.translate(None, _ALL_BUT_SEPARATORS)
    if not raw.endswith(b"\x01") or separators != b"=\x01" * (len(separators) // 2):
        return text, {}, ()
    parts = text.replace("=", SOH).split(SOH)
    tags, values = list(map(_tag_of, parts[:-1:2])), parts[1::2]
    by_tag = dict(zip(tags, values))  # noqa: B905
    if NO_TAG in by_tag:
        return text, {}, ()
    return text, by_tag, () if len(by_tag) == len(tags) else tuple(map(Field, tags, values))


_split_again = lru_cache(maxsize=64)(_split)  # a message that is refused is read several times


def _decode_carefully(text: str, data_tags: Mapping[int, int]) -> Message:
    fields: list[Field] = []
    at, size = 0, len(text)
    data_tag, data_length = None, 0
    while at < size:
        end = text.find(SOH, at)
        if end < 0:
            end = size
        name, equals, value = text[at:end].partition("=")
        tag = _tag_of(name) if equals else NO_TAG
        if tag == NO_TAG:
            value = text[at:end]
        if tag == data_tag:
            start = at + len(name) + 1
            # A length that does not end on a separator is wrong, and the field ends at the first one.
            if text.startswith(SOH, start + data_length):
                end = start + data_length
                value = text[start:end]
        data_tag = None
        if tag in data_tags and value.isascii() and value.isdigit() and len(value) < 10:
            data_tag, data_length = data_tags[tag], int(value)
        fields.append(Field(tag, value))
        at = end + 1
    return Message(fields, cut=at > size, text=text)
