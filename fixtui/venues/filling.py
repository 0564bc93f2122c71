"""Fills in a draft's AUTO fields at the moment of sending: times, ids, credentials, lengths, the signature."""

from collections.abc import Callable, Mapping

from fixtui.dictionary import Dictionary
from fixtui.venues.venue import Venue
from fixtui.wire import AUTO, SOH, Field, Message, decode, format_timestamp, seal, to_wire

_TIMES = ("UTCTIMESTAMP", "TIME")


def fill_draft(
    draft: Message,
    now: float,
    venue: Venue,
    dictionary: Dictionary,
    credentials: Mapping[str, str],
    new_id: Callable[[int], str],
) -> Message:
    """The session's own fields must be filled already, because the signature covers them."""
    signing = venue.settings.signing
    data_tags = dictionary.data_tags

    def value_for(tag: int) -> str:
        if tag in (9, 10) or tag in data_tags or (signing and tag == signing.tag):
            return AUTO  # these follow from the others
        definition = dictionary.field(tag)
        if definition and definition.type in _TIMES:
            return format_timestamp(now, millis=dictionary.version >= "FIX.4.2")
        name = next((name for name, carrier in venue.settings.credentials.items() if carrier == tag != 0), None)
        return to_wire(credentials.get(name, "")) if name else new_id(tag)

    message = draft.filled(value_for)
    if signing and message[signing.tag] == AUTO:
        key = credentials.get(signing.credential)
        message = message.replaced(signing.tag, signing.sign(message, key) if key else "")
    for at, (tag, value) in enumerate(message.fields if message.picked(dictionary.data_and_length_tags) else ()):
        if value == AUTO and tag in data_tags:
            data = next((other for other in message.fields[at:] if other.tag == data_tags[tag]), None)
            message = message.spliced(at, 1, Field(tag, str(len(data.value if data else message[data_tags[tag]]))))
    message = seal(message)
    # An SOH typed into a value makes more fields on the wire than the draft had.
    return message if message.text().count(SOH) == len(draft.fields) else decode(message.encode(), data_tags)
