"""A refusal without its reasons, which leaves the learner to find the field at fault."""

from fixtui.venues.venue import Venue
from fixtui.wire import AUTO, Message, seal

_NAMING_TAGS = (58, 354, 355, 371, 789)  # the text, RefTagID and NextExpectedMsgSeqNum
# SessionRejectReasons that fit any field, such as "Required tag missing". "CompID problem" names one.
_GENERAL_REASONS = ("0", "1", "2", "3", "4", "5", "6", "13", "14", "15")


def without_reasons(message: Message, venue: Venue) -> Message:
    types = venue.message_types
    if not types.is_refusal(message):
        return message
    codes = {types[message.msg_type].reason, *venue.table.reasons, *(tag for one in venue.rules for tag in one.answer)}
    if message[373] in _GENERAL_REASONS:
        codes.discard(373)
    return without(message, *_NAMING_TAGS, *codes)


def without(message: Message, *tags: int) -> Message:
    """With the length and the checksum that fit what is left."""
    return seal(message.without(*tags).replaced(9, AUTO).replaced(10, AUTO))
