"""Mistakes in BodyLength and CheckSum that only a message's sender can have made, and no edit of a log."""

from fixtui.conversation.editing import is_hidden, shows_editing
from fixtui.wire import SOH, Message, body_length, byte_sum, checksum

_TRAILER_SIZE = len("10=000|")
_SUMMED_WITH_BARS = 'That value is the sum with "|" as the separator. Put SOH between the fields before you sum them.'
_NO_MODULO = "The sender did not apply modulo 256 to the sum."


def checksum_slip(message: Message) -> str:
    """How the sender came to this CheckSum, if a known slip gives exactly it."""
    text, given = message.text(), message[10]
    if not given.isdecimal() or len(given) > 9 or (end := text.rfind(f"{SOH}10=")) < 0:
        return ""
    before = text[: end + 1]
    total = byte_sum(before.encode("latin-1"))
    slips = {
        total % 256: "The sum is correct, but it must be padded with zeros to three digits.",
        (total + (ord("|") - 1) * before.count(SOH)) % 256: _SUMMED_WITH_BARS,
        (total - 1) % 256: "That value is the sum without the SOH just before tag 10.",
        (total + byte_sum(b"10=")) % 256: 'That value is the sum with "10=" included.',
        total: _NO_MODULO,
    }
    return slips.get(int(given), "") if given != checksum(message) else ""


def length_slip(message: Message) -> str:
    given, right, text = message.number(9), body_length(message), message.text()
    if given is None or given == right:
        return ""
    continuations = sum("\x80" <= letter <= "\xbf" for letter in text)
    slips = {
        right - continuations: "The sender counted characters, and some characters need several bytes.",
        right + _TRAILER_SIZE: "The sender also counted the CheckSum field.",
        len(text): "The sender counted the whole message.",
        len(text) - _TRAILER_SIZE: "The sender also counted the fields 8 and 9.",
    }
    return slips.get(given, "")


def proves_its_envelope_wrong(message: Message) -> bool:
    """An edit breaks both numbers at random. It does not leave one that fits the text, or a known slip."""
    if message.number(9) == body_length(message):
        return bool(checksum_slip(message)) or (10 in message and len(message[10]) != 3 and not is_hidden(message[10]))
    is_summed_as_shown = message[10] == checksum(message) or checksum_slip(message) in (_SUMMED_WITH_BARS, _NO_MODULO)
    # An edit may change the length by just as much as a slip does, so the CheckSum must speak for the slip too.
    has_slips = length_slip(message) and (checksum_slip(message) or not message.text().isascii())
    return not shows_editing(message) and (is_summed_as_shown or bool(has_slips))
