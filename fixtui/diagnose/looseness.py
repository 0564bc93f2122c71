"""Whether a family of wording accounts for a text, or only shares a keyword with it.

"Invalid tick" is about the tick size, and "Tick table not loaded" is not. What tells them apart is the words that the
family does not know: a clause that has one may be about something else.
"""

import re
from functools import lru_cache

from fixtui.venues.patterns import pattern
from fixtui.venues.phrases import Phrase, readings_of

# Words that any refusal may have, and that say nothing of its cause.
_SMALL_WORDS = """
    the this that these you your our its for from with and but not non are was were has have had been being does did can
    cannot could would will must should may too any all due because when here now today please again per already
    out outside more than
"""
_COMMON_STEMS = """
    order request message msg reject refus den error err fail reason code text check validat invalid valid incorrect
    wrong bad allow permit support accept specif provid given sent send receiv submit enter plac detect current new
    value field tag type price qty quantity size amount volume side buy sell sale symbol instrument security contract
    product account user client session market exchange venue system trad limit stop cancel replac contact try exceed
    reach prevent potential possible available found exist present allocat whole entire open fill match execut
    conform resting best bid offer reference
"""
_ENDINGS = ("", "s", "d", "e", "es", "ed", "ied", "ted", "ing", "ion", "ure", "er", "ly")
_GENERAL = {*_SMALL_WORDS.split(), *(stem + ending for stem in _COMMON_STEMS.split() for ending in _ENDINGS)}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_ID = re.compile(r"""\S*\d\S*|'[^']*'|"[^"]*\"""")
_STEM = re.compile(r"\(\?<?!(?:[^()]|\([^()]*\))*\)|\\[a-zA-Z]|\?P<\w+>|([a-z]{3,})")
# A symbol, a currency or a firm, unless it is what the clause is about, as in "ADV is too low".
_NAME = re.compile(r"(?!^[A-Z]+ (?:for|of|is)\b)\b[A-Z]{2,}\b")
_LONGEST_TEXT = 400
_CLAUSE_END = re.compile(r"[,;:(]|\. | - ")


@lru_cache(maxsize=512)
def is_loose(phrase: Phrase, text: str, names: frozenset[str]) -> bool:
    """`names` has the words of the fields that the text names, in lower case."""
    text = text[:_LONGEST_TEXT]
    # A family that fits any field has only such words as "must" and "only", so it needs the whole text.
    if phrase.needs_field:
        return bool(_foreign(text, _stems(phrase), names))
    matches = (pattern(says, any_case=True).search(one) for says in phrase.says for one in readings_of(text))
    clauses = (_clause_of(found.string, *found.span()) for found in matches if found)
    return all(_foreign(clause, _stems(phrase), names) for clause in clauses)


def says_more(text: str, meaning: str) -> bool:
    """Whether a text has words of its own, and none of those that tell the meaning of its reason code."""
    own = _foreign(text[:_LONGEST_TEXT], (), frozenset())
    return (bool(own) or not text.isascii()) and own.isdisjoint(words_of(meaning))


def _clause_of(text: str, start: int, end: int) -> str:
    return _CLAUSE_END.split(text[:start])[-1] + text[start:end] + _CLAUSE_END.split(text[end:])[0]


def words_of(text: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(text)]


def _foreign(text: str, stems: tuple[str, ...], names: frozenset[str]) -> set[str]:
    plain = _ID.sub(" ", text).strip()
    if not plain.isupper():
        plain = _NAME.sub(" ", plain)
    # With "or", a text gives two reasons, and does not say which holds.
    words = {word for word in words_of(plain) if len(word) > 2 or word == "or"} - names
    return {word for word in words if word not in _GENERAL and not word.startswith(stems)}


@lru_cache(maxsize=256)
def _stems(phrase: Phrase) -> tuple[str, ...]:
    return tuple(filter(None, _STEM.findall(" ".join(phrase.says))))
