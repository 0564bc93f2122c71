"""Fields and values as people name them: `Side=Buy` is 54=1."""

import re

from fixtui.dictionary import Dictionary, latest
from fixtui.errors import InputError, closest
from fixtui.wire import to_wire


def tag_named(name: str, dictionary: Dictionary) -> int:
    """A name from any FIX version will do: sending a tag that is too new is a fair test."""
    if re.fullmatch(r"[0-9]{1,9}", name):
        return int(name)
    if tag := dictionary.tag_of(name) or latest().tag_of(name):
        return tag
    guess = closest(name, dictionary.names.values())
    hint = f'Did you mean "{guess}"?' if guess else "Give its tag number instead."
    raise InputError(f'"{name}" is not a field. {hint}')


def value_named(tag: int, typed: str, dictionary: Dictionary) -> str:
    """An enum's code for its name. Anything else goes out as typed."""
    if tag in (35, 372):
        return dictionary.msg_type_of(typed) or to_wire(typed)
    definition = dictionary.field(tag)
    code = definition.code_for(typed) if definition and typed not in definition.enums else None
    return code or to_wire(typed)
