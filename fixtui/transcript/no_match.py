"""Says how a filter that matched nothing was read, where the user may have meant something else."""

from collections.abc import Iterable, Iterator

from fixtui.conditions.condition import COMPARISONS, Condition, compares_times, is_number_field
from fixtui.conditions.parsing import value_names
from fixtui.dictionary import Dictionary
from fixtui.errors import closest, did_you_mean, quoted
from fixtui.transcript.terms import FLAGS, NAMED_BY_A_WORD, Keyword, Term, Text

_OFTEN_MEANT = (40, 59, 167, 103, 373)  # the fields whose values are offered for a word


def hints(terms: Iterable[Term], dictionary: Dictionary, rules: Iterable[str]) -> list[str]:
    """`rules` are those of the problems that were found."""
    found: list[str] = []
    for term in terms:
        if isinstance(term, Text):
            found += _about_text(term, dictionary)
        elif isinstance(term, Condition):
            found += _about_condition(term, dictionary)
        elif term.name == "rule" and term.value not in (known := sorted(set(rules))):
            found.append(f"No problem has the rule {quoted(term.value)}.{did_you_mean(term.value, known)}")
        if is_about_time(term, dictionary):
            found.append("A filter's times are in UTC.")
    return list(dict.fromkeys(found))


def is_about_time(term: Term, dictionary: Dictionary) -> bool:
    if isinstance(term, Condition):
        return term.sign in COMPARISONS and compares_times(term.tag, term.values[0], dictionary)
    return isinstance(term, Keyword) and term.name in ("from", "to")


def _about_text(term: Text, dictionary: Dictionary) -> Iterator[str]:
    searched = f"It searched for the text {quoted(term.value)}"
    if term.meanings:
        first = term.meanings[0][0]
        yield f"{searched}, and for {dictionary.label(first.tag)} = {first.values[0]}."
    elif guess := _guess(term.value, dictionary):
        yield f"{searched}. Did you mean {guess}?"
    else:
        yield f"{searched}."


def _guess(word: str, dictionary: Dictionary) -> str | None:
    name, colon, value = word.partition(":")
    if colon and dictionary.tag_of(name):
        return f"{name}={value}"
    terms = {name: name for name in (*FLAGS, *dictionary.names.values())}
    for tag in _OFTEN_MEANT:
        terms |= {value: f"{dictionary.names[tag]}={value}" for value in value_names(tag, dictionary)}
    for tag in (35, *NAMED_BY_A_WORD):
        terms |= {value: value for value in value_names(tag, dictionary)}
    guess = terms.get(closest(word, terms, 0.8) or "")
    return guess if guess != word else None


def _about_condition(condition: Condition, dictionary: Dictionary) -> Iterator[str]:
    tag, sign, values = condition
    label, definition = dictionary.label(tag), dictionary.field(tag)
    if not sign:
        yield f"It searched for the field {label}. To search for text, put it in quotes."
    if sign != "=":
        return
    if tag == 35 or (definition and definition.enums):
        for value in values:
            if not dictionary.meaning(tag, value):
                yield f"{quoted(value)} is not a known value of {label}."
    elif not is_number_field(tag, dictionary):
        yield f'"=" needs the whole value, in the same letter case. {dictionary.names.get(tag, tag)}~… finds a part.'
    elif len(values) > 1:
        yield f"It searched for {label} = {' or '.join(values)}. To search for a comma, put the value in quotes."
