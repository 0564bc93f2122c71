"""Splits a command line into words, and reads the numbers and durations among them."""

import re
from collections.abc import Callable

from fixtui.conditions.words import Word as Word
from fixtui.conditions.words import scan
from fixtui.errors import InputError, quoted
from fixtui.wire import unescape, visible

MAX_LINE_CHARACTERS = 1_000_000
LONGEST_WAIT = 7 * 86400

_VARIABLE = re.compile(r"\$\{(\w+)\}|\$([A-Za-z_]\w*)")
_UNITS = {"ms": 0.001, "s": 1, "": 1, "m": 60, "h": 3600, "d": 86400}

Lookup = Callable[[str], str | None]


def split(line: str, lookup: Lookup = lambda _: None) -> list[Word]:
    """Variables are filled in after splitting, so that no value can turn into further words."""
    words = []
    for found in scan(line):
        if (bare := found["bare"]) is None:
            double = found["double"]
            inner = found["single"] if double is None else unescape(double, lambda part: substitute(part, lookup))
            words.append(Word(found["head"] + inner, True))
        elif bare.startswith("#"):
            break
        else:
            words.append(Word(substitute(bare, lookup)))
    return words


def substitute(text: str, lookup: Lookup) -> str:
    """`$name` stays as it is if there is no such variable: it may be part of a password."""

    def value(found: re.Match[str]) -> str:
        known = lookup(found[1] or found[2])
        if known is None and (found[1] or re.fullmatch(rf"(?:[^=]*[=~])?{re.escape(found[0])}", text)):
            raise InputError(
                "A variable here has no value. Set it first with `set` or `capture`, "
                "or put the text in 'single quotes'."
            )
        return found[0] if known is None else known

    return _VARIABLE.sub(value, text) if "$" in text else text


def escape(wire_text: str, special: str = '"\\$') -> str:
    """Wire text as it can be typed, losing no byte."""
    typed = wire_text.encode("latin-1").decode("utf-8", "surrogateescape")
    return "".join(
        "".join(f"\\x{byte:02x}" for byte in char.encode("utf-8", "surrogateescape"))
        if char in special or visible(char) != char
        else char
        for char in typed
    )


def quote(wire_text: str, always: bool = False) -> str:
    is_plain = re.fullmatch(r"[\w.,:@/+-]*(?<!,)", wire_text, re.ASCII)
    return f'"{escape(wire_text)}"' if always or not is_plain else wire_text


def quote_path(path: str) -> str:
    """As one word. Single quotes keep a Windows path's backslashes as they are."""
    if re.fullmatch(r"[^\s\"'$#]+", path):
        return path
    return '"' + re.sub(r'["\\$]', r"\\\g<0>", path) + '"' if "'" in path else f"'{path}'"


def unquote_path(text: str) -> str:
    """For an action whose whole argument is one path, in which spaces need no quotes."""
    return split(text)[0].text if text.startswith(("'", '"')) else text


def integer(word: Word, what: str, least: int = 0, most: int = 10**15) -> int:
    if not re.fullmatch(r"-?[0-9]{1,18}", word.text) or not least <= int(word.text) <= most:
        limits = f"from {least:,} to {most:,}" if most < 10**15 else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {limits}, not {quoted(word.text)}.")
    return int(word.text)


def duration(word: Word, *, signed: bool = False) -> float:
    found = re.fullmatch(r"([-+]?)([0-9]{1,9}(?:\.[0-9]+)?|\.[0-9]+)(ms|s|m|h|d|)", word.text)
    if not found or (found[1] and not signed):
        raise InputError(f"{quoted(word.text)} is not a duration. Write it as 500ms, 2s or 5m.")
    seconds = float(found[2]) * _UNITS[found[3]]
    if seconds > (3650 * 86400 if signed else LONGEST_WAIT):
        raise InputError(f"{quoted(word.text)} is too long: the limit is {'ten years' if signed else 'seven days'}.")
    return -seconds if found[1] == "-" else seconds
