"""Bytes to ordered fields and back, losing nothing, broken messages included.

A value is "wire text": a str with one character for each byte (Latin-1), so that its length is its
length on the wire. `to_wire` and `printable` cross between that and what people type and read.
This package knows no dictionary and does no I/O.
"""

from fixtui.wire.codec import DATA_TAGS, MAX_MESSAGE_BYTES, decode
from fixtui.wire.envelope import body_length, byte_sum, checksum, is_garbled, seal
from fixtui.wire.framer import Frame, Framer
from fixtui.wire.message import ADMIN_TYPES, AUTO, LARGEST_NUMBER, NO_TAG, SOH, Field, Message
from fixtui.wire.nested import copied_message
from fixtui.wire.numbers import plain_number
from fixtui.wire.text import printable, shorten, to_wire, unescape, visible
from fixtui.wire.timestamps import Moment, format_timestamp, parse_timestamp

__all__ = [
    "ADMIN_TYPES",
    "AUTO",
    "DATA_TAGS",
    "LARGEST_NUMBER",
    "MAX_MESSAGE_BYTES",
    "NO_TAG",
    "SOH",
    "Field",
    "Frame",
    "Framer",
    "Message",
    "Moment",
    "body_length",
    "byte_sum",
    "checksum",
    "copied_message",
    "decode",
    "format_timestamp",
    "is_garbled",
    "parse_timestamp",
    "plain_number",
    "printable",
    "seal",
    "shorten",
    "to_wire",
    "unescape",
    "visible",
]
