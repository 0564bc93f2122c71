"""Splits one message's bytes into fields. `Message.encode` gives the same bytes back."""

import re
from collections.abc import Mapping
from functools import partial

from fixtui.wire.message import NO_TAG, SOH, Field, Message

MAX_MESSAGE_BYTES = 16 * 1024 * 1024

DATA_TAGS: Mapping[int, int] = {
    93: 89,
    **{tag: tag + 1 for tag in (90, 95, 212, *range(348, 366, 2), 445, 618, 621, 1184, 1401, 1403)},
}
"""Length tag to data tag, for the common data fields. A dictionary supplies the full set."""

_TAG = re.compile(r"0|-?[1-9][0-9]{0,9}").fullmatch
_COMMON_TAGS = {str(tag): tag for tag in (*range(2000), *range(9000, 10_000))}
_ALL_BUT_SEPARATORS = bytes(byte for byte in range(256) if byte not in b"=\x01")
_as_field = partial(tuple.__new__, Field)


def decode(raw: bytes, data_tags: Mapping[int, int] = DATA_TAGS) -> Message:
    text = raw.decode("latin-1")
    # Nearly every message is plain: common tags, one "=" a field, and no data. Those split in one go.
    if raw.endswith(b"\x01") and raw.translate(None, _ALL_BUT_SEPARATORS) == b"=\x01" * raw.count(1):
        parts = text.replace("=", SOH).split(SOH)
        tags = list(map(_COMMON_TAGS.get, parts[:-1:2]))
        if None not in tags and data_tags.keys().isdisjoint(tags):
            return Message(map(_as_field, zip(tags, parts[1::2], strict=True)), text=text)
    return _decode_carefully(text, data_tags)


def _decode_carefully(text: str, data_tags: Mapping[int, int]) -> Message:
    fields: list[Field] = []
    at, size = 0, len(text)
    data_tag, data_length = None, 0
    while at < size:
        end = text.find(SOH, at)
        if end < 0:
            end = size
        name, equals, value = text[at:end].partition("=")
        tag = _COMMON_TAGS.get(name)
        if not equals or (tag is None and not _TAG(name)):
            tag, value = NO_TAG, text[at:end]
        elif tag is None:
            tag = int(name)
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
