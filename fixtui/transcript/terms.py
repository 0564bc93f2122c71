"""Reads a filter. Its conditions are those of `expect`; it adds `or`, plain words, and keywords such as `order=`."""

import re
from typing import NamedTuple

from fixtui.conditions.condition import Condition, is_number_field, typed_time
from fixtui.conditions.parsing import code_of, parse_conditions
from fixtui.conditions.pasted import refuse_pasted
from fixtui.conditions.words import Word, scan
from fixtui.dictionary import Dictionary, latest
from fixtui.errors import InputError, closest, quoted
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.venue import load_venue
from fixtui.wire import unescape

FLAGS = ("problems", "in", "out")
KEYWORDS = ("rule", "cause", "order", "session", "lines", "from", "to")
NAMED_BY_A_WORD = (39, 150, 54)  # a value of these may be typed without its field, as Filled or Buy

_CONDITION = re.compile(r"([\w.]+)(!=|>=|<=|=|~|>|<)(.*)", re.S).fullmatch
_STARTS_WITH_A_SIGN = re.compile(r"!=|[=~]|[<>](?![A-Za-z/?])").match  # <Order> is text
_ENDS_WITH_A_SIGN = re.compile(r"[\w.]+[!=~<>]+").fullmatch
_ABSENT = re.compile(r"-(?:[A-Za-z]\w*|\d+)").fullmatch
_LINES = re.compile(r"([0-9]{1,12})(?:-([0-9]{1,12}))?").fullmatch
_THOUSANDS = re.compile(r"\d{1,3}(?:,\d{3})*,0\d\d(?:[,.]\d+)*").fullmatch
_AS_TEXT = "To search for this text, put it in quotes."
_OTHER_LANGUAGES = {
    **dict.fromkeys(("|", "||"), 'Write "or".'),
    **dict.fromkeys(("&", "&&"), 'Write "and", or only a space.'),
    **dict.fromkeys(("not", "!"), "Write Side!=Buy for another value, or -Price for an absent field."),
}


class Keyword(NamedTuple):
    name: str
    value: str = ""
    is_negative: bool = False


class Text(NamedTuple):
    """It matches a message that has this text, or that meets all the conditions of one of its `meanings`."""

    value: str
    meanings: tuple[tuple[Condition, ...], ...] = ()


Term = Condition | Keyword | Text


class _Typed(NamedTuple):
    word: Word
    is_text: bool  # all of it is in quotes
    source: str

    @property
    def joiner(self) -> str:
        text = self.word.text.lower()
        return text if text in ("and", "or") and not self.word.quoted else ""


def parse_filter(text: str, dictionary: Dictionary) -> list[list[Term]]:
    """The alternatives. A message passes if all the terms of one of them hold."""
    alternatives: list[list[Term]] = []
    for words in _alternatives(text):
        refuse_pasted([one.word for one in words], dictionary)
        terms = [_term(one, dictionary) for one in words]
        if alternatives and not words[0].word.quoted:
            _refuse_lone_value(alternatives[-1][-1], terms[0], dictionary)
        alternatives.append(terms)
    return alternatives


def narrowed(text: str, term: str) -> str:
    """The filter that also asks for this term."""
    alternatives = [[one.source for one in words] for words in _alternatives(text)]
    return " or ".join(" ".join(dict.fromkeys([*words, term])) for words in alternatives)


def line_range(value: str) -> tuple[int, int]:
    found = _LINES(value)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"{quoted(value)} is not a range of lines. Write lines=100-200 or lines=100.")
    return int(found[1]), int(found[2] or found[1])


def _alternatives(text: str) -> list[list[_Typed]]:
    words, alternatives = _words(text), [list[_Typed]()]
    for at, one in enumerate(words):
        if one.joiner and (at in (0, len(words) - 1) or words[at - 1].joiner):
            raise InputError(f'"{one.joiner}" needs a term on each side, as in 35=3 {one.joiner} 39=8. {_AS_TEXT}')
        if one.joiner == "or":
            alternatives.append([])
        elif not one.joiner:
            alternatives[-1].append(one)
    return alternatives


def _words(text: str) -> list[_Typed]:
    """Spaces around a sign are dropped, so `Symbol = IBM` is one word."""
    words: list[_Typed] = []
    for found in scan(text):
        one = _typed(found)
        if words and _belongs_to(words[-1], one):
            before = words.pop()
            word = Word(before.word.text + one.word.text, one.word.quoted)
            one = _Typed(word, False, before.source + one.source)
        words.append(one)
    return words


def _typed(found: re.Match[str]) -> _Typed:
    if found["bare"] is not None:
        return _Typed(Word(found[0]), False, found[0])
    inner = found["single"] if found["double"] is None else unescape(found["double"])
    return _Typed(Word(found["head"] + inner, True), not found["head"], found[0])


def _belongs_to(before: _Typed, one: _Typed) -> bool:
    if before.word.quoted or before.joiner or one.joiner:
        return False
    if _ENDS_WITH_A_SIGN(before.source):
        return one.is_text or not _CONDITION(one.source)
    return not _CONDITION(before.source) and bool(_STARTS_WITH_A_SIGN(one.source))


def _term(typed: _Typed, dictionary: Dictionary) -> Term:
    word = typed.word
    if typed.is_text:
        return Text(word.text)
    if found := _CONDITION(word.text):
        name, sign, value = found.groups()
        if name.lower() in KEYWORDS:
            return _keyword(name.lower(), sign, value)
        return _condition(name, sign, Word(value, word.quoted), dictionary)
    if word.text in FLAGS:
        return Keyword(word.text)
    _refuse_other_syntax(word.text)
    if _ABSENT(word.text) or _is_field_name(word.text, dictionary):
        return parse_conditions([word], dictionary)[0]
    return Text(word.text, _meanings(word.text, dictionary))


def _is_field_name(word: str, dictionary: Dictionary) -> bool:
    """Only as the dictionary spells it: `price` is text. A message type of the same name comes first."""
    tag = dictionary.tag_of(word)
    return tag is not None and dictionary.names.get(tag) == word and not dictionary.msg_type_of(word)


def _refuse_other_syntax(word: str) -> None:
    if advice := _OTHER_LANGUAGES.get(word.lower()):
        raise InputError(f"A filter has no {quoted(word)}. {advice} {_AS_TEXT}")
    if word.startswith("(") and (word.count("(") > word.count(")") or _CONDITION(word.lstrip("("))):
        raise InputError(
            "A filter has no brackets. Write each alternative in full, as in 55=IBM 35=3 or 55=IBM 39=8. " + _AS_TEXT
        )
    if "=" in word or _STARTS_WITH_A_SIGN(word):
        raise InputError(f"{quoted(word)} is not a condition. Write Field=value, Field>1 or Field~part. {_AS_TEXT}")


def _keyword(name: str, sign: str, value: str) -> Keyword:
    is_time = name in ("from", "to")
    if sign != "=" and (is_time or sign != "!="):
        raise InputError(f'"{name}" does not take "{sign}". Write {name}=…')
    if is_time and not typed_time(value):
        raise InputError(f"{quoted(value)} is not a time. Write {name}=14:30 or {name}=20261201-14:30:05, in UTC.")
    if name == "lines":
        line_range(value)
    if not value:
        raise InputError(f'"{name}{sign}" needs a value.')
    return Keyword(name, value, sign == "!=")


def _condition(name: str, sign: str, value: Word, dictionary: Dictionary) -> Condition:
    is_known = name.isdecimal() or dictionary.tag_of(name) or latest().tag_of(name)
    if not is_known and (keyword := closest(name, KEYWORDS, 0.8)):
        raise InputError(f'{quoted(name)} is not a field. Did you mean "{keyword}"?')
    tag, text = tag_named(name, dictionary), value.text
    if not (text or value.quoted):
        raise InputError(f'{quoted(name)} needs a value after "{sign}". For an empty value, write {name}="".')
    if sign in ("=", "!=") and not value.quoted:
        if is_number_field(tag, dictionary) and _THOUSANDS(text):
            raise InputError(f"A comma separates choices. Write the number without it: {text.replace(',', '')}.")
        text = text.replace(",", "|")
    # What would pass every `expect no` would match nothing here.
    return parse_conditions([Word(name + sign + text, value.quoted)], dictionary, absent=True)[0]


def _refuse_lone_value(before: Term, term: Term, dictionary: Dictionary) -> None:
    """In `35=D or 8`, a search for the text "8" would match almost every message."""
    if isinstance(before, Condition) and before.sign == "=" and isinstance(term, Text) and not term.meanings:
        advice = f"Write the choices of {dictionary.label(before.tag)} with commas, as in Side=Buy,Sell."
        raise InputError(f'{quoted(term.value)} after "or" has no field. {advice} {_AS_TEXT}')


def _meanings(word: str, dictionary: Dictionary) -> tuple[tuple[Condition, ...], ...]:
    """The message type and the values that have this name."""
    if len(word) < 3 or not word.replace("_", "").isalpha():
        return ()
    codes = {35: dictionary.msg_type_of(word)}
    for tag in NAMED_BY_A_WORD:
        code = code_of(tag, word, dictionary)
        codes[tag] = code if code != word else None
    meanings = [(Condition(tag, "=", (code,)),) for tag, code in codes.items() if code]
    return (*meanings, *_refusals()) if codes[39] == "8" else tuple(meanings)


def _refusals() -> list[tuple[Condition, ...]]:
    """A request is also rejected by a Reject, an OrderCancelReject and their like. A Logout is mostly no refusal."""
    rows = load_venue("fix").message_types.rows
    always = tuple(kind for kind, row in rows.items() if row.refuses and kind != "5")
    meanings: list[tuple[Condition, ...]] = [(Condition(35, "=", always),)]
    for kind, row in rows.items():
        for tag, values in row.refuses_when.items():
            meanings.append((Condition(35, "=", (kind,)), Condition(tag, "=", values)))
    return meanings
