"""Fills in a draft's AUTO fields at the moment of sending: times, ids, credentials, counts, lengths, the signature."""

from collections.abc import Callable, Mapping, Sequence, Set

from fixtui.dictionary import Dictionary, Layout, Member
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
    counts = set[int]()

    def value_for(tag: int) -> str:
        if signing and signing.nonce and tag == signing.nonce.tag:
            return signing.nonce.make(now)
        if tag in (9, 10) or tag in data_tags or (signing and tag == signing.tag):
            return AUTO  # these follow from the others
        definition = dictionary.field(tag)
        if definition and definition.type in _TIMES:
            return format_timestamp(now, millis=dictionary.version >= "FIX.4.2")
        if group_counted_by(tag, draft.msg_type, dictionary):
            counts.add(tag)
            return AUTO
        if definition and definition.type == "LOCALMKTDATE":
            return format_timestamp(now)[:8]
        name = next((name for name, carrier in venue.settings.credentials.items() if carrier == tag != 0), None)
        return to_wire(credentials.get(name, "")) if name else new_id(tag)

    for tag, follower in venue.settings.follows.items():
        if draft[tag] == AUTO:
            followed = follower.values.get(draft[follower.tag])
            draft = draft.replaced(tag, followed) if followed else draft.without(tag)
    key = credentials.get(signing.credential) if signing else None
    if signing and draft[signing.tag] == AUTO and (not key or draft[56] in signing.unsigned_targets):
        draft = draft.without(*signing.fresh_tags, *(tag for tag in data_tags if data_tags[tag] in signing.fresh_tags))
    message = draft.filled(value_for)
    if counts:
        message = with_counts(message, dictionary, counts)
    if signing and key and message[signing.tag] == AUTO:
        message = message.replaced(signing.tag, signing.sign(message, key))
    for at, (tag, value) in enumerate(message.fields if message.picked(dictionary.data_and_length_tags) else ()):
        if value == AUTO and tag in data_tags:
            data = next((other for other in message.fields[at:] if other.tag == data_tags[tag]), None)
            message = message.spliced(at, 1, Field(tag, str(len(data.value if data else message[data_tags[tag]]))))
    message = seal(message)
    # An SOH typed into a value makes more fields on the wire than the draft had.
    return message if message.text().count(SOH) == len(draft.fields) else decode(message.encode(), data_tags)


def group_counted_by(tag: int, msg_type: str, dictionary: Dictionary) -> Member | None:
    around = dictionary.groups_around(msg_type, tag)
    layout = (around[-1].group or {}) if around else dictionary.body(msg_type)
    member = layout.get(tag) or dictionary.header.get(tag)
    return member if member and member.group else None


def with_counts(draft: Message, dictionary: Dictionary, tags: Set[int]) -> Message:
    """With a number for each AUTO count among these tags."""
    groups = (group_counted_by(tag, draft.msg_type, dictionary) for tag in tags)
    layouts = {group.tag: (group.group, _inner_tags(group.group)) for group in groups if group and group.group}
    fields = draft.fields
    return Message(
        Field(tag, str(_entries(fields, at + 1, *layouts[tag]))) if value == AUTO and tag in layouts else fields[at]
        for at, (tag, value) in enumerate(fields)
    )


def _inner_tags(layout: Layout) -> set[int]:
    return {tag for member in layout.values() if member.group for tag in (*member.group, *_inner_tags(member.group))}


def _entries(fields: Sequence[Field], start: int, layout: Layout, inner: Set[int]) -> int:
    """Unlike `nest`, this reads on past an inner group that lacks its count, so that one fault does not become two."""
    entries, seen = 0, set[int]()
    for at in range(start, len(fields)):
        tag = fields[at].tag
        if tag not in layout and tag not in inner:
            break
        if not entries or tag in seen:
            entries, seen = entries + 1, set()
        if tag in layout:
            seen.add(tag)
    return entries
