"""Checks on repeating groups. Engines report these faults by a symptom, so each flaw lists the symptoms too."""

from collections.abc import Iterator

from fixtui.diagnose.validate.subject import Flaw, Subject
from fixtui.dictionary import Member, Node, walk
from fixtui.venues.rules import Rule
from fixtui.wire import Field, Message


def _strays(subject: Subject) -> dict[int, tuple[Member, list[Node]]]:
    """Fields that belong in a group but stand outside it, by the outermost group that is absent or else their own."""
    strays: dict[int, tuple[Member, list[Node]]] = {}
    for node in subject.nodes:
        if node.tag not in subject.layout and (
            groups := subject.dictionary.groups_around(subject.message.msg_type, node.tag)
        ):
            group = next((group for group in groups if group.tag not in subject.message), groups[0])
            strays.setdefault(group.tag, (group, []))[1].append(node)
    return strays


def counted(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    for tag, (group, nodes) in _strays(subject).items():
        if tag in subject.message:
            continue
        tags = [node.tag for node in nodes]
        entries = max(tags.count(member) for member in group.group or ())
        mended = subject.message.spliced(nodes[0].at, 0, Field(tag, str(entries)))
        opens = next(iter(group.group or ())) in tags
        slots = {"member": subject.dictionary.label(tags[0])}
        if opens:
            yield Flaw((tag,), nodes[0].at, slots, mended, symptoms=tuple(tags), stumbles_on=tags[0])
        else:  # with no entry's first field either, the loose field itself is as likely to be the mistake
            loose = subject.message.without(*tags)
            slots["field"] = subject.dictionary.label(tag)
            yield Flaw((tags[0], tag), nodes[0].at, slots, loose, firm=False, symptoms=tuple(tags))


def whole(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    message, label = subject.message, subject.dictionary.label
    for tag, (_, strays) in _strays(subject).items():
        group = next((node for node in subject.nodes if node.tag == tag), None)
        if group is None:
            continue
        members = {at for node in (group, *strays) for at in range(node.at, node.end)}
        start = min(members)
        between = [at for at in range(start, max(members)) if at not in members]
        gathered = [message.fields[at] for at in (group.at, *sorted(members - {group.at}))]
        rest = [field for at, field in enumerate(message.fields) if at not in members]
        mended = Message((*rest[:start], *gathered, *rest[start:]))
        symptoms = (tag, *(node.tag for node in strays))
        if strays[0].at < group.at and not between:
            problem = f"comes after {label(strays[0].tag)}, which is part of its first entry"
            yield Flaw((tag, strays[0].tag), group.at, {"problem": problem}, mended, symptoms=symptoms)
        elif between and strays[0].at > group.at and len(between) <= len(strays):
            intruder = message.fields[between[0]].tag
            problem = f"is inside the group {label(tag)} but is not part of it, so the group ends there"
            firm = intruder in subject.layout  # otherwise it may be a private member of the group
            mended = mended if firm else message.without(intruder)
            yield Flaw((intruder, tag), between[0], {"problem": problem}, mended, firm=firm, symptoms=symptoms)
        else:
            problem = f"belongs in the group {label(tag)}, but is outside that group"
            yield Flaw((strays[0].tag, tag), strays[0].at, {"problem": problem}, mended, symptoms=symptoms)


def entry_order(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    fields, label = subject.message.fields, subject.dictionary.label
    for group, _, _ in walk(subject.nodes):
        order = list(group.layout or ())
        for number, entry in enumerate(group.entries, 1):
            if entry[0].tag == order[0]:
                continue
            tags = [node.tag for node in entry]
            slots = {"entry": str(number), "group": label(group.tag), "first": label(tags[0])}
            ordered = [
                f for node in sorted(entry, key=lambda node: order.index(node.tag)) for f in fields[node.at : node.end]
            ]
            opener = [] if order[0] in tags else [Field(order[0], "")]
            loose = [node for node in subject.nodes if node.tag == order[0] and node.tag not in subject.layout]
            is_misplaced = bool(opener) and len(loose) == 1 and loose[0].at < group.at
            if is_misplaced:
                opener = [fields[loose[0].at]]
            mended = subject.message.spliced(entry[0].at, len(ordered), *opener, *ordered)
            if is_misplaced:
                mended = mended.spliced(loose[0].at, 1)
            sure = is_misplaced or not opener
            yield Flaw((order[0], group.tag), entry[0].at, slots, mended, sure=sure, symptoms=tuple(tags))
            break


def field_order(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    fields, label = subject.message.fields, subject.dictionary.label
    for group, _, _ in walk(subject.nodes):
        order = list(group.layout or ())
        for entry in group.entries:
            ordered = sorted(entry, key=lambda node: order.index(node.tag))
            if entry[0].tag == order[0] and (
                pairs := [(a, b) for a, b in zip(ordered, entry, strict=True) if a is not b]
            ):
                (late, early), moved = pairs[0], [field for node in ordered for field in fields[node.at : node.end]]
                slots = {"group": label(group.tag), "first": label(early.tag)}
                mended = subject.message.spliced(entry[0].at, len(moved), *moved)
                yield Flaw((late.tag, group.tag), late.at, slots, mended, symptoms=(early.tag,))
                break


def count(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    broken = _strays(subject)
    for group, _, _ in walk(subject.nodes):
        entries = len(group.entries)
        if group.layout and group.value.isascii() and group.value.isdigit() and group.tag not in broken:
            if group.value.lstrip("0") != str(entries).lstrip("0"):
                mended = subject.with_value(group.at, str(entries)) if entries else subject.message.spliced(group.at, 1)
                # A parser that expects another entry fails at the field after the group.
                symptoms = (*group.layout, *subject.message.tags[group.end : group.end + 1])
                yield Flaw((group.tag,), group.at, {"expected": str(entries)}, mended, symptoms=symptoms)
