"""What differs between two venues' messages, fields and values."""

from collections.abc import Iterator
from typing import NamedTuple

from fixtui.compare.difference import Kind
from fixtui.compare.venues.found import Ranked, difference
from fixtui.compare.wording import listed
from fixtui.dictionary import Dictionary, Layout

_MOST_LISTED, _MOST_APART = 8, 12


class _Place(NamedTuple):
    presence: str
    group: int  # the count's tag, or 0


def of_messages(old: Dictionary, new: Dictionary) -> Iterator[Ranked]:
    yield from _layouts("", "The header", old.header, new.header, old, new)
    for kind in {**old.message_names, **new.message_names}:
        before, after = old.message_names.get(kind), new.message_names.get(kind)
        if before and after:
            yield from _layouts(kind, after, old.body(kind), new.body(kind), old, new)
        else:
            headline = f"Only {'A' if before else 'B'} has the message {before or after} (35={kind})."
            yield Ranked(bool(before), difference("message", headline, before, after, None, (kind,)))


def _places(layout: Layout, group: int = 0) -> dict[int, _Place]:
    places = {}
    for tag, member in layout.items():
        places[tag] = _Place("required" if member.required else "optional", group)
        places |= _places(member.group or {}, tag)
    return places


def _layouts(kind: str, name: str, a: Layout, b: Layout, old: Dictionary, new: Dictionary) -> Iterator[Ranked]:
    places_a, places_b = _places(a), _places(b)
    types, folded = (kind,) if kind else (), set[int]()
    for letter, own, others, dictionary in (("A", places_a, places_b, old), ("B", places_b, places_a, new)):
        alone = {tag: place for tag, place in own.items() if tag not in others}
        folded |= {tag for tag, place in alone.items() if place.group in alone}  # its group is told
        optional = [tag for tag, place in alone.items() if place.presence == "optional" and tag not in folded]
        if len(optional) > _MOST_APART:  # as between two versions of FIX
            folded.update(optional)
            labels = listed([dictionary.label(tag) for tag in optional], _MOST_LISTED)
            tags = ", ".join(map(str, optional))
            headline = f"{name}: only {letter} has {len(optional):,} optional fields: {labels}."
            sides = (tags, None) if letter == "A" else (None, tags)
            yield Ranked(False, difference("field", headline, sides[0], sides[1], None, types))
    for tag in {**places_a, **places_b}:
        before, after = places_a.get(tag), places_b.get(tag)
        place, label = after or places_a[tag], (new if after else old).label(tag)
        if before == after or tag in folded:
            continue
        if not (before and after):
            headline = f"{name}: only {'B' if after else 'A'} has {label}. It is {place.presence} there."
        elif before.presence != after.presence:
            headline = f"{name}: {label} is {before.presence} in A, and {after.presence} in B."
        else:
            pairs = ((before, old), (after, new))
            groups = [f"in {known.label(one.group)}" if one.group else "in no group" for one, known in pairs]
            headline = f"{name}: {label} is {groups[0]} in A, and {groups[1]} in B."
        is_a_mark = before and after and before.presence != after.presence
        what: Kind = "required" if is_a_mark else "field" if kind else "header"
        presences = before.presence if before else None, after.presence if after else None
        can_break = not after or after.presence == "required"
        yield Ranked(can_break, difference(what, headline, *presences, tag, types))


def _users(dictionary: Dictionary) -> dict[int, list[str]]:
    """For each tag, the types of message that have it."""
    users: dict[int, list[str]] = {tag: [] for tag in _places(dictionary.header)}
    for kind in dictionary.message_names:
        for tag in _places(dictionary.body(kind)):
            users.setdefault(tag, []).append(kind)
    return users


def of_fields(old: Dictionary, new: Dictionary) -> Iterator[Ranked]:
    users_a, users_b = _users(old), _users(new)
    for tag in sorted({*old.names, *new.names} - {35}):
        before, after, is_used = old.field(tag), new.field(tag), tag in users_a or tag in users_b
        types = tuple(sorted(users_b.get(tag, ()), key=lambda kind: kind != "D"))
        if not (before and after):
            if not is_used and old.version == new.version:
                headline = f"Only {'A' if before else 'B'} defines {(old if before else new).label(tag)}."
                names = old.names.get(tag), new.names.get(tag)
                yield Ranked(False, difference("field", headline, *names, tag))
            continue
        if is_used and not (tag in users_a and tag in users_b):
            continue  # it came or went with a message or a member, which is told
        label = new.label(tag)
        for what, one, other in (("name", before.name, after.name), ("type", before.type, after.type)):
            if one != other:
                headline = f"{label} has the {what} {one} in A, and {other} in B."
                yield Ranked(False, difference("field", headline, one, other, tag, types))
        for letter, own, others in (("A", before, after), ("B", after, before)):
            codes = [code for code in own.enums if code not in others.enums]
            if codes and (others.enums or letter == "B"):
                shown = listed([f"{code} ({own.meaning(code)})".removesuffix(" ()") for code in codes], _MOST_LISTED)
                headline = f"{label}: only {letter} has the value{'s' * (len(codes) > 1)} {shown}."
                values = (", ".join(codes), None) if letter == "A" else (None, ", ".join(codes))
                can_break = not after.is_open and (letter == "A" or not before.enums)
                yield Ranked(can_break, difference("value", headline, values[0], values[1], tag, types))
        is_closed = [bool(one.enums) and not one.is_open for one in (before, after)]
        if before.enums and is_closed[0] != is_closed[1]:
            lists = ["only its listed values" if one else "any value" for one in is_closed]
            headline = f"{label} allows {lists[0]} in A, and {lists[1]} in B."
            yield Ranked(is_closed[1], difference("value", headline, lists[0], lists[1], tag, types))
