"""EDITS: `Price=10.5` sets a field, `-Price` drops it, `+44=1` adds another."""

import re
from collections.abc import Iterator, Sequence, Set

from fixtui.client.editing import Edit, apply_edits
from fixtui.client.groups import group_paths
from fixtui.commands.words import Word, escape, quote
from fixtui.conditions.pasted import refuse_pasted
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError, quoted
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.wire import AUTO, NO_TAG, Field, Message, to_wire

AUTO_WORD = "{auto}"
MOST_EDITS = 50_000
_PRICES = (44, 99, 1102)


def parse_edits(words: Sequence[Word], dictionary: Dictionary) -> list[Edit]:
    if len(words) > MOST_EDITS:
        raise InputError(f"A command may have {MOST_EDITS:,} edits at most. Use `raw` for a longer message.")
    refuse_pasted(words, dictionary)
    return [_parse(word, dictionary) for word in words]


def _parse(word: Word, dictionary: Dictionary) -> Edit:
    name, equals, typed = word.text.partition("=")
    if name.startswith("-") and not equals:
        return Edit("drop", tag_named(name[1:], dictionary))
    if not equals or not name.lstrip("+") or name.startswith("-"):
        shown = re.sub(r"(?s):.+", ":…", word.text)  # as in Password:secret
        raise InputError(
            f"{quoted(shown)} is not an edit. Write Price=10 to set a field, or -Price to remove it. "
            "Put a value with spaces in quotes."
        )
    tag = tag_named(name.removeprefix("+"), dictionary)
    value = to_wire(typed) if word.quoted else AUTO if typed == AUTO_WORD else value_named(tag, typed, dictionary)
    return Edit("add" if name.startswith("+") else "set", tag, value)


def command_for(
    draft: Message, template: str, base: Message | None, dictionary: Dictionary, typed: Set[int] = frozenset()
) -> str:
    """A command that sends exactly this draft: the template with edits where that can say it, or else `raw`.

    A value in `typed` is the user's own, even if the template has the same.
    """
    if base is not None and NO_TAG not in draft:
        for edits in _likely_edits(draft, base, dictionary, typed):
            if len(edits) <= MOST_EDITS and apply_edits(base, edits, dictionary) == draft:
                return " ".join(["send", quote(to_wire(template)), *(_spell(edit, dictionary) for edit in edits)])
    values = ((tag, AUTO_WORD if value == AUTO else escape(value, "\\|${")) for tag, value in draft.fields)
    return "raw --exact " + "".join(f"{Field(tag, value)!s}|" for tag, value in values)


def _likely_edits(draft: Message, base: Message, dictionary: Dictionary, typed: Set[int]) -> Iterator[list[Edit]]:
    """The values that differ; then those again, with every entry of the groups spelled out."""
    drops = [Edit("drop", tag) for tag in dict(base.fields) if tag not in draft]
    lacking = (length for length, data in dictionary.data_tags.items() if data in draft and length not in draft)
    drops += [Edit("drop", length) for length in lacking if length not in base]  # or else it would be added
    paths = group_paths(draft.tags, draft.msg_type, dictionary)
    counts = {path[-1].tag for path in paths if path}
    in_groups = {field.tag for field, path in zip(draft.fields, paths, strict=True) if path}
    changed = {tag for tag in draft.tags if draft[tag] != base.get(tag) or tag in typed}
    if 48 in draft and 48 not in base:  # or else a sample Symbol would give way to it
        changed.add(55)
    if any(tag in draft and tag not in base for tag in _PRICES):  # or else OrdType would follow the new price
        changed.add(40)
    if 40 in changed:  # or else a sample price would go with the old type
        changed.update(_PRICES)
    if 152 in changed:  # or else CashOrderQty would take the place of OrderQty
        changed.add(38)
    said = [
        Edit("set", tag, value)
        for tag, value in draft.fields
        if not (tag in counts and value == AUTO and base.get(tag) in (None, AUTO))
    ]
    if 55 not in changed or draft.tags.count(55) < 2:  # one Symbol would stand for them all
        yield drops + [Edit("set", tag, draft[tag]) for tag in dict.fromkeys(one.tag for one in said) if tag in changed]
    yield drops + [edit for edit in said if edit.tag in changed or edit.tag in in_groups]


def _spell(edit: Edit, dictionary: Dictionary) -> str:
    name = dictionary.names.get(edit.tag, str(edit.tag))
    if edit.action == "drop":
        return f"-{name}"
    if edit.value == AUTO:
        return f"{name}={AUTO_WORD}"
    return f"{name}={quote(edit.value, always=value_named(edit.tag, edit.value, dictionary) != edit.value)}"
