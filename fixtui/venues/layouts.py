"""A message's whole layout on one line: "11* 55* 73[11* 38]". A star marks a required field, and brackets a group."""

import re
from typing import Any

from fixtui.dictionary.model import MAX_GROUP_DEPTH

_WORDS = re.compile(r"([0-9]{1,9})(\*?)(\[?)|\S").finditer


def members_in(layout: str) -> list[Any]:
    """As a dictionary's spec has them."""
    open_groups: list[list[Any]] = [[]]
    for word in _WORDS(layout):
        if word[1] and len(open_groups) <= MAX_GROUP_DEPTH:
            group: list[list[Any]] = [[]] if word[3] else []
            open_groups[-1].append([int(word[1]), int(bool(word[2])), *group])
            open_groups += group
        elif word[0] == "]" and len(open_groups) > 1 and open_groups[-1]:
            open_groups.pop()
        else:
            raise ValueError(
                f'a layout is a list of tags, as in "11* 38 73[11* 55]", and "{word[0]}" does not fit there'
            )
    if len(open_groups) > 1:
        raise ValueError('a group in the layout lacks its "]"')
    return open_groups[0]
