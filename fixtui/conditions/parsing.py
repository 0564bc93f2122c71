"""Reads conditions from words, and refuses those that cannot mean what was typed."""

import re
from collections.abc import Sequence

from fixtui.conditions.condition import Condition, compares_times, typed_time
from fixtui.conditions.pasted import refuse_pasted
from fixtui.conditions.words import Word
from fixtui.dictionary import VERSIONS, Dictionary, standard
from fixtui.dictionary.formats import FORMATS
from fixtui.errors import InputError, closest, did_you_mean, quoted
from fixtui.orders import amount
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.wire import to_wire

_CONDITION = re.compile(r"([^=~!<>]+)(!=|>=|<=|=|~|>|<)(.*)", re.S)
_REST_OF_A_SIGN = re.compile(r"=|[<>]=?[-.\d]")  # as in == and =>
_LIKE_A_NAME = re.compile(r"[A-Za-z][A-Za-z _-]{2,}")
_TWO_SPELLINGS = {
    "cancelled": "canceled",
    "ised": "ized",
    "til": "till",
    "until": "till",
    "partialfill": "partiallyfilled",
}
_SPELLINGS = [*_TWO_SPELLINGS.items(), *((other, one) for one, other in _TWO_SPELLINGS.items())]


def parse_conditions(words: Sequence[Word], dictionary: Dictionary, *, absent: bool = False) -> tuple[Condition, ...]:
    """With `absent`, no message may meet them."""
    refuse_pasted(words, dictionary)
    conditions = tuple(_condition(word, dictionary) for word in words)
    for word, condition in zip(words, conditions, strict=True):
        if not word.quoted and (slip := _slip(condition, dictionary, absent=absent)):
            raise InputError(f"{dictionary.label(condition.tag)}: {slip}. To use exactly that text, put it in quotes.")
    return conditions


def _slip(condition: Condition, dictionary: Dictionary, *, absent: bool) -> str:
    """Why this condition would pass whatever comes. The value is not quoted, because it may be a secret."""
    tag, sign, values = condition
    if sign == "~":
        return "" if all(values) else "an empty fragment matches every value"
    if not absent and sign != "!=":
        return ""
    if any(map(_REST_OF_A_SIGN.match, values)) or (sign == "<" and values[0].startswith(">")):
        return "the operators are =, !=, ~, >, <, >= and <="
    if sign not in ("=", "!="):
        return next(filter(None, (_why_not_comparable(tag, value, dictionary) for value in values)), "")
    if any("," in value for value in values):
        return "write | between choices, and no comma in a number"
    definition = dictionary.field(tag)
    form = FORMATS.get(definition.type) if definition and not definition.enums else None
    if form and not all(form.fits(value) for value in values if value):
        return f"its value is {form.expected}"
    return ""


def _why_not_comparable(tag: int, value: str, dictionary: Dictionary) -> str:
    if compares_times(tag, value, dictionary):
        return "" if typed_time(value) else "write a time as 09:30 or 20261201-09:30:05, in UTC"
    return "only a plain number can be compared" if amount(value) is None else ""


def _condition(word: Word, dictionary: Dictionary) -> Condition:
    if not (found := _CONDITION.fullmatch(word.text)):
        if not re.fullmatch(r"-?[A-Za-z]\w*|-\d+", word.text):
            raise InputError(
                f"{quoted(word.text)} is not a condition. Write Field=value or Field~fragment; "
                "quote a value with spaces."
            )
        return Condition(tag_named(word.text.removeprefix("-"), dictionary), "-" if word.text.startswith("-") else "")
    tag, sign, typed = tag_named(found[1], dictionary), found[2], found[3]
    choices = [typed] if word.quoted else typed.split("|")
    if word.quoted or sign not in ("=", "!="):
        return Condition(tag, sign, tuple(map(to_wire, choices)))
    return Condition(tag, sign, values_named(tag, choices, dictionary))


def values_named(tag: int, choices: Sequence[str], dictionary: Dictionary) -> tuple[str, ...]:
    """A misspelt name would never match, and so would pass every `expect no` and every `!=`."""
    values = [code_of(tag, choice, dictionary) for choice in choices]
    for choice in (choice for choice, value in zip(choices, values, strict=True) if value is None):
        # One script may serve several versions, as with ExecType=Fill|Trade.
        if not (any(values) and any(code_of(tag, choice, standard(version)) for version in _having(tag))):
            raise InputError(
                f"{quoted(choice)} is not a value of "
                f"{dictionary.label(tag)}.{did_you_mean(choice, value_names(tag, dictionary))} To use exactly that "
                "text, put it in quotes."
            )
    return tuple(to_wire(choice) if value is None else value for choice, value in zip(choices, values, strict=True))


def _having(tag: int) -> list[str]:
    return [version for version in VERSIONS if (definition := standard(version).field(tag)) and definition.enums]


def value_names(tag: int, dictionary: Dictionary) -> list[str]:
    if tag in (35, 372):
        return list(dictionary.message_names.values())
    definition = dictionary.field(tag)
    labels = map(definition.meaning, definition.enums) if definition else ()
    return [as_one_word(label) for label in labels if label]


def as_one_word(meaning: str) -> str:
    """A value's name as it is typed: "Partially filled" is PartiallyFilled."""
    return "".join(part[:1].upper() + part[1:] for part in re.split(r"[\W_]+", meaning))


def code_of(tag: int, typed: str, dictionary: Dictionary) -> str | None:
    """None for what is plainly meant as a name, and is none."""
    value, definition = value_named(tag, typed, dictionary), dictionary.field(tag)
    if value != typed or not _LIKE_A_NAME.fullmatch(typed) or not definition or typed in definition.enums:
        return value
    squashed = re.sub(r"[ _-]", "", typed.lower())
    if code := next(filter(None, (definition.code_for(squashed.replace(*pair)) for pair in _SPELLINGS)), None):
        return code
    if definition.type in ("CHAR", "INT", "BOOLEAN", "MULTIPLECHARVALUE"):  # no code of these types is a word
        return None if definition.enums or definition.type == "BOOLEAN" else value
    return None if not typed.isupper() and closest(typed, value_names(tag, dictionary), 0.75) else value
