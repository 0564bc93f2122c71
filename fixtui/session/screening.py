"""The header checks that a session makes when it is given no table of its own.

They are few, because a tester wants to see a counterparty's mistakes, not to hang up on them.
"""

from fixtui.session.config import Refusal
from fixtui.wire import Field, Message, parse_timestamp


def reject_body(
    message: Message, begin_string: str, reason: str, text: str, tag: int | None = None
) -> tuple[Field, ...]:
    """A Reject's fields, as far as this version of FIX has them."""
    reference = Field(45, str(max(message.seq or 0, 0)))
    if begin_string < "FIX.4.2":
        return (reference, Field(58, text if tag is None else f"{text} ({tag})"))
    rest = ((371, "" if tag is None else str(tag)), (372, message.msg_type), (373, reason), (58, text))
    return (reference, *(Field(*pair) for pair in rest if pair[1]))


def screen_header(
    message: Message, begin_string: str, sender: str, target: str, prefix: int | None, *, needs_122: bool = True
) -> Refusal | None:
    if message.msg_type in ("3", "5"):
        return None  # these may be telling us that our own header is wrong
    if message[8] != begin_string:
        return Refusal("5", (Field(58, "Incorrect BeginString"),), ends_session=True)
    for tag in (49, 56, 52):
        if tag not in message:
            return Refusal("3", reject_body(message, begin_string, "1", "Required tag missing", tag))
    if message[49] != target or message[56][:prefix] != sender[:prefix]:
        return Refusal("3", reject_body(message, begin_string, "9", "CompID problem"), ends_session=True)
    return screen_resent(message, begin_string, needs_122=needs_122)


def screen_resent(message: Message, begin_string: str, *, needs_122: bool) -> Refusal | None:
    if message[43] != "Y" or message.msg_type == "4":
        return None
    if 122 not in message and needs_122:
        return Refusal("3", reject_body(message, begin_string, "1", "Required tag missing", 122))
    first, again = parse_timestamp(message[122]), parse_timestamp(message[52])
    if first and again and int(first) > again:
        return Refusal("3", reject_body(message, begin_string, "10", "SendingTime accuracy problem"), ends_session=True)
    return None
