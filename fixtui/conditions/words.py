"""The words of a line, with their quotes."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fixtui.errors import InputError

_WORD = re.compile(
    r"""(?P<head>[^\s="'~]*[=~]|)(?:"(?P<double>(?:[^"\\]|\\.)*+)"|'(?P<single>[^']*)')(?=\s|$)|(?P<bare>\S+)""", re.S
)
_OPEN_QUOTE = re.compile(r"""([^\s="'~]*[=~]|)["']""")


class Word(NamedTuple):
    text: str
    quoted: bool = False


def scan(line: str) -> Iterator[re.Match[str]]:
    """Each word is `bare`, or has a `head` such as "58=" and then text in `double` or `single` quotes."""
    for found in _WORD.finditer(line):
        bare = found["bare"] or ""
        if not bare.startswith("#") and (opened := _OPEN_QUOTE.match(bare)):
            raise InputError(f"The quote at column {found.start() + opened.end()} is not closed at the end of a word.")
        yield found
