"""Reads the few fields that say what a message is, for a whole page at once."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

from fixtui.transcript.page import Page

Kind = tuple[str | None, ...]
"""BeginString, MsgType, the CompIDs, the SubIDs and PossDupFlag. Messages of one kind are treated alike."""

_VALUE = "([^\x01]*+)\x01"
_PASSED_TAGS = "97|115|116|122|128|129|142|143|144|145|347|369|1128|1129"
_FIELDS = "".join(f"{tag}={_VALUE}|" for tag in (34, 49, 52, 56, 50, 57, 43))
# It stops at the body, where a drop copy holds another message with a header of its own.
HEADER = f"\x0135={_VALUE}(?:{_FIELDS}(?:{_PASSED_TAGS})=[^\x01]*+\x01){{0,30}}"
_WHOLE_HEADER = re.compile(f"8={_VALUE}9=[0-9]++{HEADER}").match
_UNREADABLE = (None,) * 9


class Heads(NamedTuple):
    """Each column has an item for each message. It is None where the field is not in a regular header."""

    text: str
    kinds: list[Kind]
    seqs: tuple[str | None, ...]
    stamps: tuple[str | None, ...]


def heads_of(page: Page) -> Heads:
    text = page.data.decode("latin-1")
    found = map(_WHOLE_HEADER, repeat(text), page.starts, page.ends)
    rows = [header.groups() if header else _UNREADABLE for header in found]
    versions, types, seqs, senders, stamps, targets, *others = zip(*rows, strict=True)
    return Heads(text, list(zip(versions, types, senders, targets, *others, strict=True)), seqs, stamps)


def places_of(pattern: re.Pattern[str], text: str, page: Page) -> Iterable[int]:
    """Of the messages that have this, counted from the start of the page."""
    return (bisect_right(page.starts, found.start()) - 1 for found in pattern.finditer(text))


def field_pattern(tag: int) -> re.Pattern[str]:
    """For a value that is not empty and of a usual length. It finds the tag's first field, or matches no value."""
    return re.compile(f"\x01{tag}=(?:([^\x01]{{1,200}}+)\x01)?")
