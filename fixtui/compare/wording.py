"""The English of a comparison of two logs. They are called A and B."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from fixtui.compare import traits
from fixtui.compare.changes import Answer, Change
from fixtui.compare.difference import Difference, Kind
from fixtui.compare.fields import definition_of, is_header
from fixtui.compare.marks import Mark
from fixtui.compare.suspects import Trouble
from fixtui.compare.tally import Tally
from fixtui.compare.traits import Trait
from fixtui.diagnose import differences
from fixtui.dictionary import Dictionary, latest
from fixtui.errors import plural
from fixtui.wire import printable, shorten

T = TypeVar("T")
_MOST_LISTED = 3
_PRECISIONS = {"0": "whole seconds", "3": "milliseconds", "6": "microseconds", "9": "nanoseconds", "12": "picoseconds"}
_FORMATS = {
    traits.EMPTY: "no value",
    traits.MALFORMED: "a wrong format",
    traits.COMMA: "a comma",
    traits.EXPONENT: "an exponent",
    traits.ZONED: "a time zone",
    traits.IN_ORDER: "members in the standard's order",
    traits.OUT_OF_ORDER: "members in another order",
}
_OUTCOMES = {"refused": ("is refused", "refused"), "unanswered": ("gets no answer", "unanswered")}
_TERMS = {
    "above": "Each has {fields} of {failed} or more, and the accepted ones have {accepted} at most.",
    "below": "Each has {fields} of {failed} or less, and the accepted ones have {accepted} at least.",
    "notional": "In each, quantity times price is {failed} or more; in the accepted ones it is {accepted} at most.",
    "value": "They have {fields} {failed}, and the accepted ones have {accepted}.",
    "step": "In the accepted ones {fields} is a multiple of {accepted}, and in these it is not.",
}


def of_changes(changes: Sequence[Change]) -> Difference:
    """They have one key. Those that go with failures come first."""
    first = changes[0]
    mark, dictionary = first.mark, first.setting.dictionary
    alike = [one for one in changes if one.is_in_a == first.is_in_a and one.mark.is_lack == mark.is_lack]
    own, other = _merged(one.own for one in alike), _merged(one.other for one in alike)
    if mark.subject.aspect in ("has", "entry"):
        statement, counts, shown = _of_presence(first, own, other)
    else:
        statement, counts, shown = _of_values(first, alike, own, other)
    failing = [one for one in alike if one.trouble]
    types = tuple(dict.fromkeys(cell.of.msg_type for cell in (*mark.own.cells, *own.cells)))
    lines = mark.own.example(mark.holds), mark.other.example(mark.can_be_asked)
    a, b = _in_order(shown, first.is_in_a)
    return Difference(
        kind=_kind(mark),
        headline=f"{_scope(first, types, dictionary)}: {statement}.",
        detail=" ".join([counts, *_beside_failures(failing)]),
        types=types,
        tag=mark.tag,
        a=a,
        b=b,
        sender="client" if first.setting.from_client else "venue",
        failures=sum(one.mark.count for one in failing),
        lines=_in_order(lines, first.is_in_a),
    )


def of_answer(answer: Answer) -> Difference:
    trouble, dictionary = answer.trouble, answer.setting.dictionary
    here, there = _letters(answer.is_in_a)
    verb, outcome = _OUTCOMES[trouble.failed.reason.outcome]
    finding, accepted_there = trouble.failed.first, trouble.accepted_there
    said = f": {finding.words.said}" if finding and finding.words.said else ""
    which = f" {_having(answer.only_here, dictionary)}" if answer.only_here else ""
    is_accepted = accepted_there.count and not trouble.failing_there
    contrast = f"more often in {here}" if trouble.failing_there else f"only in {here}"
    counts = {
        here: f"{trouble.failing.count:,} of {trouble.own.total:,} {outcome}",
        there: f"{trouble.failing_there:,} of {trouble.other.total:,}",
    }
    sentences = [f"A: {counts['A']}. B: {counts['B']}."]
    if mark := answer.only_here:
        sentences.append(f"{there} has {mark.count_in(accepted_there):,} like these that did not fail.")
    if answer.term:
        sentences.append(_of_term(answer.term, dictionary))
    if trouble.is_a_consequence:
        sentences.append("Another failure causes this.")
    elif finding and finding.title not in said and not (answer.suspects or answer.only_here or answer.term):
        sentences.append(f"Diagnosis: {finding.title.rstrip('.')}.")
    if not accepted_there and not trouble.failing_there:
        sentences.append(f"In {there} they fail for another reason.")
    like_it = accepted_there.example(mark.holds) if mark else 0
    lines = trouble.failing.example(), like_it or accepted_there.example() or trouble.other.example()
    a, b = _in_order((outcome, "accepted" if is_accepted else "failed"), answer.is_in_a)
    tags = (mark.tag,) if mark else answer.term.tags if answer.term else ()
    name = type_name(trouble.msg_type, dictionary)
    return Difference(
        kind="answer",
        headline=f"{_role(answer.setting.from_client)} {name}{which} {verb} {contrast}{said or '.'}",
        detail=" ".join(sentences),
        types=(trouble.msg_type,),
        tag=next(iter(tags), None),
        a=a,
        b=b,
        sender="client" if answer.setting.from_client else "venue",
        failures=trouble.failing.count,
        lines=_in_order(lines, answer.is_in_a),
    )


def in_sessions(difference: Difference, names: Sequence[str]) -> Difference:
    """Its counts are those of the first."""
    others = f" Also in {listed(names[1:])}." if names[1:] else ""
    return replace(difference, detail=f"In the session {names[0]}. {difference.detail}{others}")


def briefly(change: Change) -> str:
    """For a list in a note."""
    mark, dictionary = change.mark, change.setting.dictionary
    if mark.subject.aspect in ("has", "entry"):
        return f"{_subject(mark, dictionary)} only in {_letters(change.is_in_a != mark.is_lack)[0]}"
    a, b = _in_order(tuple(_values(change, mark.family(one), one) for one in (mark.own, mark.other)), change.is_in_a)
    return f"{_subject(mark, dictionary)} {a} / {b}"


def listed(items: Sequence[str], most: int = _MOST_LISTED, joint: str = ", ") -> str:
    return joint.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def label(tag: int, dictionary: Dictionary) -> str:
    known = definition_of(tag, dictionary)
    return f"{known.name} ({tag})" if known else f"tag {tag}"


def type_name(msg_type: str, dictionary: Dictionary) -> str:
    return dictionary.message_names.get(msg_type) or latest().message_name(msg_type)


def _of_presence(change: Change, own: Tally, other: Tally) -> tuple[str, str, tuple[str | None, str | None]]:
    mark, dictionary = change.mark, change.setting.dictionary
    here, there = _letters(change.is_in_a)
    having = {here: own.having(mark.subject), there: other.having(mark.subject)}
    among = {here: mark.among(own), there: mark.among(other)}
    fuller, poorer = (there, here) if mark.is_lack else (here, there)
    subject = _subject(mark, dictionary)
    statement = f"only {fuller} sends {subject}" if not having[poorer] else f"{poorer} sometimes leaves out {subject}"
    if having[poorer] and not mark.is_lack:  # the other log's failed messages have it too
        statement = f"{fuller} sends {subject}"
    counts = " ".join(f"{log}: {having[log]:,} of {among[log]:,}." for log in "AB")

    def shown(tally: Tally) -> str:
        values = [one.value for one in tally.traits if one.aspect == "value" and one.tag == mark.tag]
        return printable(mark.subject.value or (values[0] if len(values) == 1 else "present"))

    return statement, counts, (None, shown(other)) if mark.is_lack else (shown(own), None)


def _of_values(
    change: Change, alike: Sequence[Change], own: Tally, other: Tally
) -> tuple[str, str, tuple[str | None, str | None]]:
    mark, dictionary = change.mark, change.setting.dictionary
    here, there = _letters(change.is_in_a)
    new = list(dict.fromkeys(trait for one in alike for trait in one.mark.traits))
    usual = [trait for trait in mark.family(other) if trait not in new]
    words = {here: _values(change, new, own), there: _values(change, usual, other)}
    verb, subject = "is" if mark.subject.aspect == "value" else "has", _subject(mark, dictionary)
    count, count_there = (min(sum(map(one.having, new)), mark.among(one)) for one in (own, other))
    if count == mark.among(own) and not count_there:
        statement = f"{subject} {verb} {words['A'] or 'a value'} in A, and {words['B'] or 'a value'} in B"
        sizes = {here: mark.among(own), there: mark.among(other)}
        counts = f"A: {plural(sizes['A'], 'message')}. B: {sizes['B']:,}."
    else:
        statement = f"{subject} sometimes {verb} {words[here]} in {here}".replace("sometimes is", "is sometimes", 1)
        statement += f"; in {there} it {verb} {words[there]}" if words[there] else ""
        shares = {here: f"{count:,} of {mark.among(own):,}", there: f"{count_there:,} of {mark.among(other):,}"}
        counts = f"A: {shares['A']}. B: {shares['B']}."
    if mark.subject.aspect != "value":
        samples = {here: own.samples(new), there: other.samples(usual)}
        examples = [shorten(printable(samples[log][0]), 40) for log in "AB" if samples[log]]
        counts += f" For example {' and '.join(examples)}." if len(examples) == 2 else ""
        return statement, counts, (words[here], words[there] or "a value")
    codes = [listed([printable(trait.value) for trait in one]) for one in (new, usual)]
    return statement, counts, (codes[0], codes[1])


def _values(change: Change, family: Sequence[Trait], tally: Tally) -> str:
    mark, dictionary = change.mark, change.setting.dictionary
    if mark.subject.aspect == "value":
        return listed([_value(mark.tag, trait.value, dictionary) for trait in family])
    numbers = sorted(int(trait.value) for trait in family if trait.value.isdigit())
    nature = change.setting.nature(mark)
    if mark.subject.aspect == "length":
        return _range(numbers, "character")
    if nature == "decimal" and numbers and len(numbers) == len(family):
        return _range(numbers, "decimal place")
    return listed(
        [_format(trait.value, is_id=nature == "id", is_time=nature == "time") for trait in family], joint=" or "
    )


def _range(numbers: Sequence[int], noun: str) -> str:
    return f"{numbers[0]} to {plural(numbers[-1], noun)}" if len(numbers) > 1 else plural(sum(numbers), noun)


def _format(form: str, *, is_id: bool, is_time: bool) -> str:
    if form in _FORMATS:
        return _FORMATS[form]
    if is_id:
        signs = f' with "{printable(form[1:])}"' if form[1:] else ""
        return ("letters" if form[0] == traits.LETTERS else "only digits" if not signs else "digits") + signs
    return (_PRECISIONS.get(form) if is_time else "") or plural(int(form), "decimal place")


def _value(tag: int, value: str, dictionary: Dictionary) -> str:
    known = definition_of(tag, dictionary)
    meaning = (known.meaning(value) if known else "") or (latest().meaning(tag, value) if known and tag != 8 else "")
    shown = shorten(printable(value), 40) or "empty"
    shown = f'"{shown}"' if value != value.strip() else shown  # the space may be the whole difference
    return f"{shown} ({meaning})" if meaning and meaning.lower() not in ("yes", "no", value.lower()) else shown


def _subject(mark: Mark, dictionary: Dictionary) -> str:
    def entry(tag: int, value: str) -> str:
        return f"entry with {label(tag, dictionary)} = {_value(tag, value, dictionary)}"

    subject = mark.subject
    if subject.aspect == "entry":
        return f"an {entry(subject.tag, subject.value)}"
    return label(subject.tag, dictionary) + (f" in the {entry(*subject.entry)}" if subject.entry else "")


def _having(mark: Mark, dictionary: Dictionary) -> str:
    if mark.subject.aspect in ("has", "entry"):
        return f"{'without' if mark.is_lack else 'with'} {_subject(mark, dictionary)}"
    if mark.subject.aspect == "format":
        return f"with {_subject(mark, dictionary)} like {printable(next(iter(mark.own.samples(mark.traits)), 'this'))}"
    values = listed([_value(mark.tag, trait.value, dictionary) for trait in mark.traits], joint=" or ")
    return f"with {_subject(mark, dictionary)} = {values}"


def _beside_failures(changes: Sequence[Change]) -> list[str]:
    troubles: list[Trouble] = [one.trouble for one in changes if one.trouble]
    if not troubles:
        return []
    mark, here = changes[0].mark, _letters(changes[0].is_in_a)[0]
    marked, failed = sum(one.mark.count for one in changes), sum(one.failing.count for one in troubles)
    outcome = " or ".join(dict.fromkeys(_OUTCOMES[one.failed.reason.outcome][1] for one in troubles))
    if failed == 1:
        return [f"The {outcome} message of {here} {'lacks it' if mark.is_lack else 'has it'}."]
    share = f"All {failed:,}" if marked == failed else f"{marked:,} of the {failed:,}"
    return [f"{share} {outcome} messages of {here} {'lack it' if mark.is_lack else 'have it'}."]


def _of_term(term: differences.Difference, dictionary: Dictionary) -> str:
    return _TERMS[term.kind].format(
        fields=label(term.tags[0], dictionary),
        failed=listed([shorten(printable(one), 40) for one in term.refused_values]),
        accepted=listed([shorten(printable(one), 40) for one in term.accepted_values]),
    )


def _scope(change: Change, types: Sequence[str], dictionary: Dictionary) -> str:
    role = _role(change.setting.from_client)
    if len(types) > 2 or (len(types) == 2 and is_header(change.mark.tag)):
        return f"{role} messages"
    return f"{role} {' and '.join(type_name(one, dictionary) for one in types)}"


def _kind(mark: Mark) -> Kind:
    aspect = mark.subject.aspect
    if mark.tag == 8:
        return "version"
    if aspect in ("format", "length"):
        return "format"
    if is_header(mark.tag):
        return "header"
    return "logon" if mark.msg_type == "A" else "field" if aspect == "has" else aspect


def _role(from_client: bool) -> str:
    return "Client's" if from_client else "Venue's"


def _letters(is_in_a: bool) -> tuple[str, str]:
    """Of the log that has the mark, and of the other."""
    return ("A", "B") if is_in_a else ("B", "A")


def _in_order(pair: Sequence[T], is_in_a: bool) -> tuple[T, T]:
    """The own log's and the other's, as A's and B's."""
    return (pair[0], pair[1]) if is_in_a else (pair[1], pair[0])


def _merged(tallies: Iterable[Tally]) -> Tally:
    return Tally(dict.fromkeys(cell for tally in tallies for cell in tally.cells))
