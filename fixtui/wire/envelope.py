"""BodyLength (9) and CheckSum (10): what they should be, and filling them in."""

import re
from zlib import adler32

from fixtui.wire.message import AUTO, NO_TAG, SOH, Field, Message

# adler32 holds the byte sum only below 65,521, and 256 bytes cannot reach that.
_ADLER_BLOCK = 256
_OPEN_LENGTH, _OPEN_CHECKSUM = f"\x019={AUTO}\x01", f"10={AUTO}\x01"
_OPENING = re.compile(r"8=[^\x01]*\x019=([0-9]{1,18})\x0135=").match


def byte_sum(raw: bytes) -> int:
    if len(raw) <= _ADLER_BLOCK:
        return adler32(raw, 0) & 0xFFFF
    return sum(adler32(raw[at : at + _ADLER_BLOCK], 0) & 0xFFFF for at in range(0, len(raw), _ADLER_BLOCK))


def _checksum_index(message: Message) -> int:
    fields = message.fields
    return next((at for at in reversed(range(len(fields))) if fields[at].tag == 10), len(fields))


def _before_checksum(message: Message) -> str:
    text = message.text() + SOH * message.cut
    return text[: len(text) - _size(message.fields[_checksum_index(message) :])]


def _size(fields: tuple[Field, ...]) -> int:
    return sum(len(str(field)) + 1 for field in fields)


def body_length(message: Message) -> int:
    """The bytes after BodyLength's field and before CheckSum's."""
    start = message.index(9)
    if start is None:
        start = 0 if message.index(8) == 0 else -1
    return max(0, len(_before_checksum(message)) - _size(message.fields[: start + 1]))


def checksum(message: Message) -> str:
    return _checksum_of(_before_checksum(message))


def _checksum_of(text: str) -> str:
    return f"{byte_sum(text.encode('latin-1', 'replace')) % 256:03d}"


def _length_text(message: Message) -> str:
    return str(body_length(message))


def _is_framed(message: Message) -> bool:
    """Whether 8 and 9 open it, 10 ends it, no tag repeats, and only the separators are SOH."""
    tags = message.tags
    is_in_order = len(tags) > 3 and (tags[0], tags[1], tags[-1]) == (8, 9, 10)
    return is_in_order and len(tags) == message.text().count(SOH) and not (message.cut or message.has_repeats)


def seal(message: Message, *, always: bool = False) -> Message:
    """Fills in 9 and 10 where they are AUTO, or with `always`, wherever they are present."""
    if always and _is_framed(message):  # most repairs, in one step
        head, _, rest = message.text().split(SOH, 2)
        body = rest[: rest.rindex("\x0110=") + 1]
        start = f"{head}\x019={len(body)}\x01{body}"
        values = {9: str(len(body)), 10: _checksum_of(start)}
        return message.with_values(values, f"{start}10={values[10]}\x01")
    head, _, rest = message.text().partition(_OPEN_LENGTH)
    body = rest.removesuffix(_OPEN_CHECKSUM)
    is_usual = body != rest and body.endswith(SOH) and head.startswith("8=") and SOH not in head
    if is_usual and message[9] == message[10] == AUTO and AUTO not in head + body:  # most drafts, in one step
        start = f"{head}\x019={len(body)}\x01{body}"
        values = {9: str(len(body)), 10: _checksum_of(start)}
        return message.filled(values.__getitem__, f"{start}10={values[10]}\x01")
    for tag, work_out in ((9, _length_text), (10, checksum)):
        places = [at for at, field in enumerate(message.fields) if field.tag == tag and (always or field.value == AUTO)]
        for at in places[:1] if always and tag == 9 else places[-1:] if always else places:
            message = message.spliced(at, 1, Field(tag, work_out(message)))
    return message


def is_garbled(message: Message) -> bool:
    """Whether the FIX standard tells a receiver to ignore this message."""
    text = message.text()
    opening, end = _OPENING(text), len(text) - len("10=000|")
    return (
        opening is None
        or NO_TAG in message
        or 10 not in message
        or int(opening[1]) != end - opening.end(1) - 1
        or text[end - 1 :] != f"\x0110={_checksum_of(text[:end])}\x01"
    )
