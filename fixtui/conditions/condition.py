"""What a condition means."""

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fixtui.dictionary import Dictionary
from fixtui.dictionary.formats import FORMATS
from fixtui.orders import amount

ValueTest = Callable[[str], bool]

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    ">": operator.gt,
    "<": operator.lt,
    ">=": operator.ge,
    "<=": operator.le,
}
_TIME_TYPES = ("UTCTIMESTAMP", "TIME", "UTCTIMEONLY")
_TYPED_TIME = re.compile(
    r"(?:(\d{4})-?(0[1-9]|1[0-2])-?([0-3]\d)[-T]?)?(?:([01]?\d|2[0-4]):([0-5]\d)(:[0-6]\d(?:\.\d+)?)?)?Z?", re.ASCII
).fullmatch
_SENT_TIME = re.compile(r"(?:(\d{8})-)?(\d\d:\d\d:\d\d)(?:\.(\d*?)0*)?", re.ASCII).fullmatch


class Condition(NamedTuple):
    tag: int
    sign: str  # "-" for a field that must be absent, "" for one that must be there
    values: tuple[str, ...] = ()

    @property
    def is_negative(self) -> bool:
        """Whether it holds when no value of the field passes `value_test`."""
        return self.sign in ("-", "!=")


class TypedTime(NamedTuple):
    """As FIX writes them. One of the two may be empty, and the clock may lack its seconds."""

    date: str
    clock: str


def holds(condition: Condition, values: Sequence[str], dictionary: Dictionary) -> bool:
    """`values` are those that a message has for the tag. In a repeating group, any entry will do."""
    return any(map(value_test(condition, dictionary), values)) != condition.is_negative


def value_test(condition: Condition, dictionary: Dictionary) -> ValueTest:
    if not condition.values:
        return lambda _: True
    tests = [_choice_test(condition, choice, dictionary) for choice in condition.values]
    if len(tests) == 1:
        return tests[0]
    return lambda value: any(test(value) for test in tests)


def is_number_field(tag: int, dictionary: Dictionary) -> bool:
    definition = dictionary.field(tag)
    form = FORMATS.get(definition.type) if definition else None
    return bool(form and form.fits("12"))


def compares_times(tag: int, wanted: str, dictionary: Dictionary) -> bool:
    """For a field that the dictionary lacks, the wanted value decides."""
    definition = dictionary.field(tag)
    return definition.type in _TIME_TYPES if definition else ":" in wanted


def typed_time(text: str) -> TypedTime | None:
    """Such as 9:30, 20261201 or 2026-12-01T09:30:05.250."""
    year, month, day, hour, minute, seconds = found.groups("") if (found := _TYPED_TIME(text)) else [""] * 6
    if not (year or hour):
        return None
    return TypedTime(year + month + day, f"{hour:0>2}:{minute}{seconds}" if hour else "")


def _choice_test(condition: Condition, wanted: str, dictionary: Dictionary) -> ValueTest:
    tag, sign, _ = condition
    number = amount(wanted)
    if sign == "~":
        part = wanted.lower()
        return lambda value: part in value.lower()
    if sign not in COMPARISONS:
        if number is not None and is_number_field(tag, dictionary):
            return lambda value: amount(value) == number
        return lambda value: value == wanted
    compare = COMPARISONS[sign]
    if compares_times(tag, wanted, dictionary) and (time := typed_time(wanted)):
        return _time_test(compare, time)
    if number is None:
        return lambda _: False
    return lambda value: (own := amount(value)) is not None and compare(own, number)


def _time_test(compare: Callable[[Any, Any], bool], wanted: TypedTime) -> ValueTest:
    """A date alone is compared with the date, and a time alone with the time of day."""
    clock, _, fraction = wanted.clock.partition(".")
    bound = (wanted.date, f"{clock}:00"[:8], fraction.rstrip("0"))
    part = slice(0 if wanted.date else 1, 3 if clock else 1)
    bound_part = bound[part]

    def test(value: str) -> bool:
        sent = _SENT_TIME(value)
        if not sent or (wanted.date and not sent[1]):
            return False
        return compare(sent.groups("")[part], bound_part)

    return test
