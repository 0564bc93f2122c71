"""EDITS: `Price=10.5` sets a field, `-Price` drops it, `+44=1` adds another."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from fixtui.commands.words import Word, escape, quote, quoted
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.wire import AUTO, NO_TAG, Field, Message, to_wire

AUTO_WORD = "{auto}"


class Edit(NamedTuple):
    action: Literal["set", "drop", "add"]
    tag: int
    value: str = ""


def parse_edits(words: Sequence[Word], dictionary: Dictionary) -> list[Edit]:
    return [_parse(word, dictionary) for word in words]


def _parse(word: Word, dictionary: Dictionary) -> Edit:
    name, equals, typed = word.text.partition("=")
    if name.startswith("-") and not equals:
        return Edit("drop", tag_named(name[1:], dictionary))
    if not equals or not name.lstrip("+") or name.startswith("-"):
        raise InputError(
            f"{quoted(word.text)} is not an edit. Write Price=10, -Price or +44=10; quote a value with spaces."
        )
    tag = tag_named(name.removeprefix("+"), dictionary)
    value = to_wire(typed) if word.quoted else AUTO if typed == AUTO_WORD else value_named(tag, typed, dictionary)
    return Edit("add" if name.startswith("+") else "set", tag, value)


def apply_edits(draft: Message, edits: Sequence[Edit], dictionary: Dictionary) -> Message:
    already_set: set[int] = set()
    for action, tag, value in edits:
        groups = dictionary.groups_around(draft.msg_type, tag)
        if action == "drop":
            draft = draft.without(tag)
        elif action == "set" and not (groups and tag in already_set):
            # A group's field that is named again starts, or belongs to, the next entry.
            already_set.add(tag)
            if groups and tag not in draft:
                draft = draft.spliced(_end_of_group(draft, tag, dictionary), 0, Field(tag, value))
            else:
                draft = dictionary.put(draft, tag, value)
        elif tag in dictionary.header and (at := draft.index(tag)) is not None:
            draft = draft.spliced(at + 1, 0, Field(tag, value))
        else:
            at = _end_of_group(draft, tag, dictionary) if action == "set" else dictionary.place_for(draft, NO_TAG)
            draft = draft.spliced(at, 0, Field(tag, value))
    return draft


def _end_of_group(draft: Message, tag: int, dictionary: Dictionary) -> int:
    group = dictionary.groups_around(draft.msg_type, tag)[-1]
    at = draft.index(group.tag)
    if at is None:
        return dictionary.place_for(draft, NO_TAG)
    at += 1
    while at < len(draft.fields) and group in dictionary.groups_around(draft.msg_type, draft.fields[at].tag):
        at += 1
    return at


def command_for(draft: Message, template: str, base: Message | None, dictionary: Dictionary) -> str:
    """A command that sends exactly this draft: the template with edits where that can say it, or else `raw`."""
    if base is not None and NO_TAG not in draft:
        edits = [Edit("drop", tag) for tag in dict(base.fields) if tag not in draft]
        edits += [Edit("set", tag, draft[tag]) for tag in dict(draft.fields) if draft[tag] != base.get(tag)]
        if apply_edits(base, edits, dictionary) == draft:
            return " ".join(["send", quote(to_wire(template)), *(_spell(edit, dictionary) for edit in edits)])
    values = ((tag, AUTO_WORD if value == AUTO else escape(value, "\\|${")) for tag, value in draft.fields)
    return "raw --exact " + "".join(f"{Field(tag, value)!s}|" for tag, value in values)


def _spell(edit: Edit, dictionary: Dictionary) -> str:
    name = dictionary.names.get(edit.tag, str(edit.tag))
    if edit.action == "drop":
        return f"-{name}"
    if edit.value == AUTO:
        return f"{name}={AUTO_WORD}"
    return f"{name}={quote(edit.value, always=value_named(edit.tag, edit.value, dictionary) != edit.value)}"
