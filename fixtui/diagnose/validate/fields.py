"""Checks on the fields that a row names."""

from collections.abc import Callable, Iterator
from math import inf
from xml.parsers import expat

from fixtui.diagnose.validate.subject import Flaw, Subject, shown
from fixtui.dictionary.formats import FORMATS, mend_value
from fixtui.venues.patterns import pattern
from fixtui.venues.rules import Rule


def always(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    yield Flaw(rule.tags)


def missing(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    """None of the tags is there. `values` lists message types that are exempt."""
    if (
        not any(tag in subject.message for tag in rule.checked_tags)
        and subject.message.msg_type not in rule.check.values
    ):
        yield Flaw(rule.tags)


def blank(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    for tag in rule.checked_tags:
        if not subject.message[tag]:
            yield Flaw((tag,), subject.message.index(tag))


def present(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    for tag in rule.checked_tags:
        if tag in subject.message:
            yield Flaw((tag,), subject.message.index(tag))


def value_check(rule: Rule) -> Callable[[str], object]:
    """Says whether one value satisfies a one-of, matches, between or xml check."""
    check = rule.check
    if check.kind == "one-of":
        return check.values.__contains__
    if check.kind == "matches":
        return pattern(check.pattern, any_line=True).fullmatch
    if check.kind == "xml":
        return lambda value: not _xml_error(value)
    least, most = -inf if check.min is None else check.min, inf if check.max is None else check.max
    # What is no number has a fault of format, which another row reports.
    return lambda value: not FORMATS["FLOAT"].fits(value) or least <= float(value) <= most


def values(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    option, free = rule.check.unless_logon, rule.check.unless_value
    if option and (subject.facts.agreed.get(option, free) or "N") == free:
        return
    for tag in rule.checked_tags:
        value = subject.message.get(tag)
        if value is None:
            if rule.check.required:
                yield Flaw((tag,))
        elif not (passes := value_check(rule))(value):
            definition = subject.dictionary.field(tag)
            guesses = (mend_value(definition, value) if definition else None, value.strip(), value.strip().upper())
            meant = next((guess for guess in guesses if guess and passes(guess)), None)
            mended = subject.message.replaced(tag, meant) if meant else None
            yield Flaw((tag,), subject.message.index(tag), slots_in(rule, value), mended)


def slots_in(rule: Rule, value: str) -> dict[str, str]:
    found = pattern(rule.check.slots).match(value) if rule.check.slots else None
    return {name: shown(text or "") for name, text in found.groupdict().items()} if found else {}


def xml(subject: Subject, rule: Rule) -> Iterator[Flaw]:
    for tag in rule.checked_tags:
        if error := _xml_error(subject.message[tag]):
            yield Flaw((tag,), subject.message.index(tag), {"detail": error})


def _xml_error(value: str) -> str:
    # An SOH means that this carries a FIX message, as a drop copy does. A DTD is never expanded.
    if value and "\x01" not in value and "8=FIX" not in value and "<!DOCTYPE" not in value:
        try:
            expat.ParserCreate("ISO-8859-1").Parse(value.encode("latin-1"), True)
        except expat.ExpatError as error:
            return str(error)
    return ""
