"""Slots and patterns that could never be filled or never match."""

import re
from collections.abc import Collection

from fixtui.errors import closest, did_you_mean
from fixtui.venues.checking.spot import Spot

_SLOT = re.compile(r"\{(\w+)\}")
_ESCAPES_AND_CLASSES = re.compile(r"\\N\{[^}]*\}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", re.S)
# Each is sought in a pattern that has "." in place of its escapes and classes.
_SLIPS = {
    r"[\x00\x02-\x08\x0b\x0c\x0e-\x1f]": "has a control character. Write the pattern in 'single quotes'.",
    r"\w\^|\$\w": "has ^ or $ inside a word. For the character itself, write \\^ or \\$.",
    r"\{[A-Za-z_]\w*\}": "has a slot. In a pattern, write a named group: (?P<name>.+).",
    r"\{\d*(?: +,|, +)[\d ]*\}": "has a space in its {braces}, so they are not a repeat count. Remove the space.",
}


def slots_in(text: str) -> list[str]:
    return _SLOT.findall(text)


def check_slots(spot: Spot, known: Collection[str]) -> None:
    """In a text, or in each of a list or a table of texts."""
    for part in spot.parts():
        check_slots(part, known)
    for slot in slots_in(spot.value) if isinstance(spot.value, str) else ():
        if slot not in known:
            guess = closest(slot, known)
            hint = f"Did you mean {{{guess}}}?" if guess else f"The slots here are: {', '.join(sorted(known))}."
            spot.fail(f"{{{slot}}} never has a value here. {hint}", f"{{{slot}}}")


def check_choice(spot: Spot, written: str, choices: Collection[str], what: str) -> None:
    if written not in choices:
        spot.fail(f'"{written}" is not {what}.{did_you_mean(written, choices)}', written)


def checked_pattern(spot: Spot, written: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(written)
    except (re.error, RecursionError, OverflowError) as error:
        spot.fail(f"this is not a valid pattern: {error}.", written)
    plain = _ESCAPES_AND_CLASSES.sub(".", written)
    for slip, words in _SLIPS.items() if not compiled.flags & re.VERBOSE else ():
        if re.search(slip, plain):
            spot.fail(f"this pattern cannot match, because it {words}", written)
    return compiled


def checked_search(spot: Spot, written: str) -> re.Pattern[str]:
    """A pattern that is sought anywhere in a text."""
    compiled = checked_pattern(spot, written)
    if re.search(r"^\||\|$", _ESCAPES_AND_CLASSES.sub(".", written)):
        spot.fail("this pattern matches every text, because | means or. For the character itself, write \\|.", written)
    return compiled


def check_detection(spot: Spot) -> None:
    """The folder still works by name, so a pattern that finds no log is only a warning."""
    written = spot.value
    checked_search(spot, written)
    if "\\|" not in written and re.search(r"\x01|\\x01|\\0?01", re.sub(r"\[[^\]]*\]", "", written)):
        spot.warn("this pattern cannot match: the message has | in place of SOH. Write \\|.", written)
    if re.match(r"\^\w", written) and "|" not in written.replace("\\|", ""):
        spot.warn("this pattern cannot match: the message starts with |. Write \\| in place of ^.", written)
