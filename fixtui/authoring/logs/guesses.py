"""What refused requests may have broken, from the venue's words or from how they differ from the accepted ones.

A guess has no conditions yet. It has a doubt unless the words or the numbers leave little room for another cause.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from fixtui.authoring.draft import Requirement
from fixtui.authoring.logs import doubts, vocabulary
from fixtui.authoring.logs.fitting import PRICES, Fitter
from fixtui.authoring.logs.reasons import Reason
from fixtui.authoring.logs.words import Words
from fixtui.diagnose.differences import Difference, best_difference
from fixtui.diagnose.named_fields import fields_in
from fixtui.diagnose.wanted import Wanted, as_values
from fixtui.wire import plain_number

_SMALLEST = Decimal("1e-8")
_MOST_DECIMALS = 20
_FEWEST_WITHOUT_WORDS = 3  # refusals
_OPERATORS = {"at-most": "<=", "at-least": ">=", "below": "<", "above": ">"}
_MAY_BE_OF_STATE = ("between", "none-of", "forbidden", "one-of", "compare")  # a missing field or a form cannot be


@dataclass(frozen=True)
class Guess:
    requirement: Requirement
    is_worded: bool  # the venue's words give the kind of fault


def guesses(reason: Reason, words: Words, fitter: Fitter) -> Iterator[Guess]:
    """The best first."""
    for requirement in (*_stated(reason, words, fitter), *_missing(words, fitter), *_of_values(words, fitter)):
        yield Guess(_doubted_for_its_words(requirement, words), is_worded=True)
    for guess in _of_the_difference(words, fitter):
        _doubted_for_its_words(guess.requirement, words)
        yield guess


def _doubted_for_its_words(requirement: Requirement, words: Words) -> Requirement:
    """Such as "before the open", or another field that would do in place of the missing one."""
    has_alternative = requirement.kind == "required" and vocabulary.says_either(words.text)
    if words.unknown and (requirement.kind in _MAY_BE_OF_STATE or has_alternative):
        requirement.doubt = requirement.doubt or doubts.SAYS_MORE
    return requirement


# What the text states


def _stated(reason: Reason, words: Words, fitter: Fitter) -> Iterator[Requirement]:
    cause = reason.stated
    if not cause or "in-lots" in cause.facts or cause.tags[0] in vocabulary.SESSION_TAGS:
        return
    for wanted in reason.claim.wanted:
        if f"wants-{wanted.kind}" in cause.facts and (requirement := _as_wanted(wanted, cause.tags[0], words, fitter)):
            yield requirement


def _as_wanted(wanted: Wanted, tag: int, words: Words, fitter: Fitter) -> Requirement | None:
    if all(tag not in one.whole for one in fitter.refused):
        return fitter.required([tag])
    if wanted.other_field:
        others = [other for _, other in fields_in(wanted.other_field, fitter.dictionary, fitter.msg_type)]
        return fitter.new("compare", tag, others[0], values=[_OPERATORS[wanted.kind]]) if others else None
    if wanted.kind in ("one-of", "none-of"):
        values = as_values(wanted, fitter.dictionary.field(tag), words.text, is_named=wanted.kind == "one-of")
        return fitter.new(wanted.kind, tag, values=values) if values and fitter.holds_codes(tag) else None
    bound, top = Decimal(wanted.values[0]), Decimal(wanted.values[-1])
    if wanted.kind in ("multiple", "decimals"):
        step = bound if wanted.kind == "multiple" else Decimal(1).scaleb(-min(int(bound), _MOST_DECIMALS))
        return fitter.new("multiple-of", tag, values=[plain_number(step)])
    if tag in PRICES and top and wanted.kind != "length":
        return None
    requirement = fitter.new("length" if wanted.kind == "length" else "between", tag)
    if wanted.kind in ("between", "at-least", "above"):
        requirement.min = float(bound + _SMALLEST if wanted.kind == "above" else bound)
    if wanted.kind in ("between", "at-most", "below", "length"):
        requirement.max = float(top - _SMALLEST if wanted.kind == "below" else top)
    if wanted.kind in ("above", "below"):
        requirement.sentence = f"{fitter.dictionary.label(tag)} must be {wanted.kind} {plain_number(bound)}"
    return requirement


# What the text suggests


def _missing(words: Words, fitter: Fitter) -> Iterator[Requirement]:
    """With "Invalid account" for an order that has none, the field is missing too."""
    absent = [tag for tag in words.subjects if all(tag not in one.whole for one in fitter.refused)]
    is_usual = fitter.accepted and all(tag in one.whole for one in fitter.accepted for tag in absent)
    # A field that the words only suggest counts if the accepted messages have it, or if there are none.
    is_meant = words.named or not fitter.accepted or any(tag in one.whole for one in fitter.accepted for tag in absent)
    if absent and is_meant and (words.says_missing or (is_usual and absent == words.subjects[:1])):
        yield fitter.required(absent)
    for tag in words.subjects if words.says_missing else ():
        if tag not in absent and fitter.is_in_a_group(tag):
            yield fitter.new("required", tag)  # in one entry


def _of_values(words: Words, fitter: Fitter) -> Iterator[Requirement]:
    for tag in words.subjects:
        if all(tag in one.whole for one in fitter.refused):
            yield from _of_amounts(tag, words, fitter) if fitter.is_number(tag) else _of_forms(tag, words, fitter)
            yield from _of_presence_or_codes(tag, words, fitter)
    for tag, codes in words.values(anywhere=True) if words.says_forbidden else ():
        yield fitter.new("none-of", tag, values=codes)


def _of_amounts(tag: int, words: Words, fitter: Fitter) -> Iterator[Requirement]:
    text = words.beside(tag)
    if words.code in vocabulary.CODES_FOR_A_STEP or vocabulary.says_a_step(text):
        yield from fitter.step(tag)
        return
    is_upper = not vocabulary.says_too_small(text)
    is_of_the_field = tag in words.named or words.code in vocabulary.CODES_FOR_TOO_LARGE
    if len(words.named) < 2 and (not is_upper or vocabulary.says_too_large(text) or not words.text):
        for requirement in fitter.limit(tag, is_upper=is_upper):
            # "Order exceeds limit" may mean its value, or the account's credit.
            requirement.doubt = "" if is_of_the_field else doubts.ONLY_THE_DIFFERENCE
            yield requirement


def _of_forms(tag: int, words: Words, fitter: Fitter) -> Iterator[Requirement]:
    text = words.beside(tag)
    if vocabulary.says_too_long(text):
        yield fitter.length(tag)
    for says, (pattern, meaning) in vocabulary.PATTERNS.items():
        if re.search(says, text, re.I):
            requirement = fitter.new("matches", tag, values=[pattern])
            requirement.sentence = f"{fitter.dictionary.label(tag)} must have {meaning}"
            yield requirement


def _of_presence_or_codes(tag: int, words: Words, fitter: Fitter) -> Iterator[Requirement]:
    if words.code in vocabulary.CODES_FOR_FORBIDDEN:
        yield fitter.new("forbidden", tag)
    elif words.says_missing:
        return  # what is missing is another field, or an entry with another value
    elif fitter.holds_codes(tag):
        yield from fitter.refused_codes(tag)
    elif words.says_forbidden and tag in words.named and not words.quotes(tag) and not fitter.names_a_thing(tag):
        yield fitter.new("forbidden", tag)


# What tells them from the accepted ones


def _of_the_difference(words: Words, fitter: Fitter) -> Iterator[Guess]:
    refused = [(one.line, one.message) for one in fitter.refused]
    accepted = [(one.line, one.message) for one in fitter.accepted]
    # A field that no message has cannot tell them apart: the venue may have its own tag for that name.
    subjects = [tag for tag in words.subjects if any(tag in message for _, message in (*refused, *accepted))]
    difference = best_difference(refused, accepted, fitter.dictionary, tuple(subjects))
    if not difference or not vocabulary.SESSION_TAGS.isdisjoint(difference.tags):
        return
    is_about_it = not _with_groups(difference.tags, fitter).isdisjoint(_with_groups(subjects, fitter))
    said = {"missing": words.says_missing, "entry": words.says_missing, "extra": words.says_forbidden}
    is_worded = said.get(difference.kind, False) and (is_about_it or not subjects)
    # If the text names no field, one message may lack this one by chance.
    is_worded &= is_about_it or len(refused) > 1
    has_rivals = difference.others or (difference.kind == "extra" and difference.tags[1:])
    is_plain = difference.is_strong and not difference.is_in_a_row and len(refused) >= _FEWEST_WITHOUT_WORDS
    for requirement in _as_different(difference, fitter):
        if has_rivals and not is_about_it:
            requirement.doubt = doubts.ANOTHER_DIFFERENCE
        elif not is_worded and (not is_plain or (subjects and not is_about_it)):
            requirement.doubt = doubts.ONLY_THE_DIFFERENCE
        elif not is_worded:
            requirement.doubt = requirement.doubt or _other_reading(requirement, words, fitter)
        yield Guess(requirement, is_worded)


def _with_groups(tags: Sequence[int], fitter: Fitter) -> set[int]:
    return {*tags, *(group.tag for tag in tags for group in fitter.dictionary.groups_around(fitter.msg_type, tag))}


def _as_different(difference: Difference, fitter: Fitter) -> Iterator[Requirement]:
    tag = difference.tags[0]
    match difference.kind:
        case "missing":
            yield fitter.required(difference.tags)
        case "extra":
            is_coded = not difference.tags[1:] and fitter.holds_codes(tag)
            yield from fitter.refused_codes(tag) if is_coded else [fitter.new("forbidden", tag)]
        case "entry":
            yield fitter.new("has-entry", tag, values=difference.accepted_values)
        case "value" if fitter.holds_codes(tag):
            yield from fitter.refused_codes(tag)
        case "above" | "below":
            yield from fitter.limit(tag, is_upper=difference.kind == "above")
        case "longer":
            yield fitter.length(tag)
        case "step":
            yield from fitter.step(tag)


def _other_reading(requirement: Requirement, words: Words, fitter: Fitter) -> str:
    """The difference is plain, but it may not be the cause."""
    tag = requirement.tags[0]
    if requirement.kind == "none-of":
        needed = {other for value in requirement.values for other in vocabulary.COMPANIONS.get((tag, value), ())}
        if words.says_missing or (needed and any(needed.isdisjoint(one.whole) for one in fitter.refused)):
            return doubts.MAY_NEED_A_FIELD
    if requirement.kind == "between":
        is_of_a_limit = words.subjects and tag not in words.named
        if is_of_a_limit or len(words.named) > 1 or any(fitter.step(tag)) or fitter.may_be_of_the_value():
            return doubts.ANOTHER_DIFFERENCE
    is_of_its_value = requirement.kind == "forbidden" and tag in words.subjects
    return doubts.ONLY_THE_DIFFERENCE if is_of_its_value else ""
