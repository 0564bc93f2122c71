"""Python's values, spelt as the edits and conditions of a command. No value can turn into further words."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any

from fixtui.commands.words import quote
from fixtui.conditions.parsing import values_named
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.wire import SOH

Single = str | bytes | int | float | Decimal | date | Enum
Value = Single | Sequence[Single] | Sequence[Mapping[Any, Any]] | None
Terms = str | Mapping[Any, Value]
"""Words of the command language, or values by name or tag."""

_FLOAT_DIGITS = 15  # all that a float is sure to hold; what follows is the noise of 0.1 + 0.2
_FARTHEST_EXPONENT = 400


def edits(terms: Sequence[Terms], dictionary: Dictionary) -> Iterator[str]:
    """A list is a group's entries, which then count themselves."""
    for term in terms:
        if isinstance(term, str):
            yield term
            continue
        for name, value in term.items():
            tag = tag_named(str(name), dictionary)
            if value is None:
                yield f"-{tag}"
            elif isinstance(value, list | tuple) and value and all(isinstance(one, Mapping) for one in value):
                yield from _entries(tag, value, dictionary)
            else:
                yield f"{tag}={quote(_one_field(tag, value, dictionary), always=True)}"


def _one_field(tag: int, value: object, dictionary: Dictionary) -> str:
    """Only a data field, which has its length before it, can hold the separator."""
    text = _on_the_wire(tag, value, dictionary)
    if SOH in text and tag not in dictionary.data_tags.values():
        raise InputError(
            f"{dictionary.label(tag)}: the value contains SOH, which would start another field. Remove the SOH."
        )
    return text


def _entries(count: int, entries: Sequence[Mapping[Any, Value]], dictionary: Dictionary) -> Iterator[str]:
    """A field that is named again starts the next entry, so any other start would join the entry before."""
    if len({tag_named(str(next(iter(entry), 0)), dictionary) for entry in entries}) > 1:
        raise InputError(f"Start every entry of {dictionary.label(count)} with the same field.")
    return edits(entries, dictionary)


def conditions(terms: Sequence[Terms], dictionary: Dictionary) -> Iterator[str]:
    """A list is the values that will do."""
    for term in terms:
        if isinstance(term, str):
            yield term
            continue
        for name, value in term.items():
            tag = tag_named(str(name), dictionary)
            if value is None:
                yield f"-{dictionary.names.get(tag, tag)}"
            elif isinstance(value, list | tuple):
                choices = _expected(tag, value, dictionary)
                if not choices or any(quote(choice) != choice for choice in choices):
                    raise InputError(
                        f"{dictionary.label(tag)}: a list must contain one or more plain words or numbers."
                    )
                yield f"{tag}={'|'.join(choices)}"
            else:
                yield f"{tag}={quote(_expected(tag, [value], dictionary)[0], always=True)}"


def _expected(tag: int, values: Sequence[object], dictionary: Dictionary) -> list[str]:
    plain = [one.value if isinstance(one, Enum) else one for one in values]
    try:
        named = values_named(tag, [one for one in plain if isinstance(one, str)], dictionary)
    except InputError as error:
        raise InputError(str(error).replace("put it in quotes", "give it as bytes")) from None
    return [*named, *(_on_the_wire(tag, one, dictionary) for one in plain if not isinstance(one, str))]


def _on_the_wire(tag: int, value: object, dictionary: Dictionary) -> str:
    match value:
        case Enum():
            return _on_the_wire(tag, value.value, dictionary)
        case str():
            return value_named(tag, value, dictionary)
        case bytes():
            return value.decode("latin-1")
        case bool():
            return "Y" if value else "N"
        case int():
            return str(value)
        case float():
            return _on_the_wire(tag, Decimal(f"{value + 0.0:.{_FLOAT_DIGITS}g}"), dictionary)
        case Decimal() if value.is_finite() and abs(value.adjusted()) < _FARTHEST_EXPONENT:
            return f"{value:f}"
        case datetime() if value.utcoffset() is not None:
            return f"{value.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
        case datetime():
            problem = "a datetime needs a time zone, as in datetime.now(UTC)"
        case date():
            return f"{value:%Y%m%d}"
        case Decimal():
            problem = f"{value} cannot be sent as a FIX number"
        case _:
            problem = f"a {type(value).__name__} cannot be the value of a field. Give text, a number, a bool or a date"
    raise InputError(f"{dictionary.label(tag)}: {problem}.")
