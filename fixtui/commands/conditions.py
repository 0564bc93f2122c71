"""The message types of an `expect` line."""

import re

from fixtui.dictionary import Dictionary, latest
from fixtui.errors import InputError, did_you_mean, quoted

OUTCOMES = ("nothing", "disconnect", "any")


def parse_types(word: str, dictionary: Dictionary, *, absent: bool = False) -> tuple[str, ...]:
    """A word such as REJ may be a venue's own type. One that must be `absent` is known, or else it would always be."""
    unlisted = r"U\w{1,6}" if absent else r"[A-Z0-9]{1,3}|U\w{1,6}"
    types = []
    for name in word.split("|"):
        if name in OUTCOMES:
            continue
        known = dictionary.msg_type_of(name) or latest().msg_type_of(name)
        if not known and not re.fullmatch(unlisted, name):
            hint = did_you_mean(name, [*dictionary.message_names.values(), *OUTCOMES])
            raise InputError(f"{quoted(name)} is not a message type.{hint}")
        types.append(known or name)
    return tuple(types)
