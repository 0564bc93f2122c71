"""Finds the glossary's words, and the names of fields, in a lesson's text."""

import re
from functools import cache

from fixtui.dictionary import Dictionary
from fixtui.dictionary.help.texts import glossary

_ENDINGS = r"(?:s|es|ed|led|ing|ling|d)?"
_TAG = re.compile(r"\(([0-9]{1,5})[)=]|(?<![\w.=])([0-9]{1,5})=")
_FIELD_NAME = re.compile(r"\b[A-Z][a-z]+[A-Z]\w*")


@cache
def _names() -> list[tuple[re.Pattern[str], str]]:
    """The longest first, so that "gap fill" is not taken for "gap" and "fill"."""
    names = [(name, name) for name in glossary()]
    # Other names of one word, such as "ask" and "short", are mostly meant in their everyday sense.
    names += [(other, name) for name, term in glossary().items() for other in term.also if not other.islower()]
    names += [(other, name) for name, term in glossary().items() for other in term.also if " " in other]
    names.sort(key=lambda pair: -len(pair[0]))
    return [(_pattern(written), name) for written, name in names]


def _pattern(name: str) -> re.Pattern[str]:
    if not name.islower():
        return re.compile(rf"\b{re.escape(name)}s?\b")
    return re.compile(rf"\b{re.escape(name.removesuffix('s'))}{_ENDINGS}\b", re.IGNORECASE)


def terms_in(text: str) -> list[str]:
    """In the order in which they first appear."""
    places: dict[str, int] = {}
    for pattern, name in _names():
        if found := pattern.search(text):
            places[name] = min(found.start(), places.get(name, len(text)))
            text = pattern.sub(lambda taken: " " * len(taken[0]), text)
    return sorted(places, key=places.__getitem__)


def tags_in(text: str, dictionary: Dictionary) -> list[int]:
    """Those that are written as "Side (54)", as "54=1", or by a name such as ClOrdID."""
    numbers = [int(one or other) for one, other in _TAG.findall(text)]
    named = [dictionary.tag_of(name) for name in _FIELD_NAME.findall(text)]
    return [tag for tag in dict.fromkeys([*numbers, *named]) if tag and tag in dictionary.names]
