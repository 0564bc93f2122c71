"""Finds the glossary's words, and the names of fields, in a lesson's text."""

import re
from collections.abc import Iterable
from functools import cache

from fixtui.dictionary import Dictionary
from fixtui.dictionary.help.texts import glossary

NEW_WORD = re.compile(r"\*\*(\w[^*]*)\*\*")  # as a lesson marks a word that it explains
_ENDINGS = r"(?:s|es|ed|led|ing|ling|d)?"
_TAG = re.compile(r"\(([0-9]{1,5})[)=]|(?<![\w.=])([0-9]{1,5})=")
_FIELD_NAME = re.compile(r"\b[A-Z][a-z]+[A-Z]\w*")


@cache
def _glossary_names() -> list[tuple[str, str]]:
    """Each way to write a term, and the term."""
    names = [(name, name) for name in glossary()]
    others = ((other, name) for name, term in glossary().items() for other in term.also)
    # Other names of one plain word, such as "ask" and "short", are mostly meant in their everyday sense.
    return names + [(other, name) for other, name in others if " " in other or not other.islower()]


def is_in_the_glossary(word: str) -> bool:
    return any(_pattern(written).fullmatch(word) for written, _ in _glossary_names())


@cache
def _pattern(name: str) -> re.Pattern[str]:
    if not name.islower():
        return re.compile(rf"\b{re.escape(name)}s?\b")
    return re.compile(rf"\b{re.escape(name.removesuffix('s'))}{_ENDINGS}\b", re.IGNORECASE)


def terms_in(text: str, more: Iterable[str] = ()) -> list[str]:
    """The glossary's terms and the words in `more`, in the order in which they first appear."""
    names = [*_glossary_names(), *((word, word) for word in more)]
    places: dict[str, int] = {}
    # The longest first, so that "gap fill" is not taken for "gap" and "fill".
    for written, name in sorted(names, key=lambda pair: -len(pair[0])):
        pattern = _pattern(written)
        if found := pattern.search(text):
            places[name] = min(found.start(), places.get(name, len(text)))
            text = pattern.sub(lambda taken: " " * len(taken[0]), text)
    return sorted(places, key=places.__getitem__)


def tags_in(text: str, dictionary: Dictionary) -> list[int]:
    """Those that are written as "Side (54)", as "54=1", or by a name such as ClOrdID."""
    numbers = [int(one or other) for one, other in _TAG.findall(text)]
    named = [dictionary.tag_of(name) for name in _FIELD_NAME.findall(text)]
    return [tag for tag in dict.fromkeys([*numbers, *named]) if tag and tag in dictionary.names]
