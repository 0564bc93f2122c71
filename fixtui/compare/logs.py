"""Compares two logs: what goes with the failures first, and then the other differences."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from fixtui.compare import wording
from fixtui.compare.chance import chance_of
from fixtui.compare.changes import Answer, Change, Found, found_in
from fixtui.compare.difference import Comparison, Difference
from fixtui.compare.notes import notes_on
from fixtui.compare.sessions import paired, pooled, sessions_of
from fixtui.compare.survey import Survey
from fixtui.errors import InputError, plural
from fixtui.transcript.transcript import Transcript
from fixtui.wire import printable

_ORDER = ("version", "logon", "header", "entry", "field", "value", "format")
_CHANCE_OF_A_PROBLEM = 0.002


def compare_logs(a: Transcript, b: Transcript, on_progress: Callable[[float], None] = lambda _: None) -> Comparison:
    """`on_progress` may raise, to stop the work."""
    for transcript in (a, b):
        if not len(transcript):
            raise InputError(f"There is no FIX message in {transcript.title}, so there is nothing to compare.")
    # A log that leaves messages out cannot show a missing answer, so it must not seem better than the other.
    are_whole = not any(one.diagnosis.conversation.lacks_messages for one in (a, b))
    surveys = (
        Survey(a, lambda done: on_progress(done / 2), with_silence=are_whole),
        Survey(b, lambda done: on_progress((1 + done) / 2), with_silence=are_whole),
    )
    sessions = sessions_of(*surveys)
    pairs = list(paired(*sessions)) if max(map(len, sessions)) > 1 else []
    found = found_in(pooled(sessions[0]), pooled(sessions[1]), surveys, is_pooled=bool(pairs))
    differences = _ranked(found)
    known = set(map(_identity, differences))
    of_sessions: dict[object, tuple[Difference, list[str]]] = {}
    for one, other in pairs:  # together, one session can hide what another has changed
        on_progress(1)
        for more in _ranked(found_in(one, other, surveys)):
            if _identity(more) not in known:
                of_sessions.setdefault(more.headline, (more, []))[1].append(printable("–".join(other.names[0])))
    differences += [wording.in_sessions(*one) for one in of_sessions.values()]
    differences += _problems(surveys)
    differences.sort(key=lambda one: not one.failures)
    notes = notes_on(surveys, sessions, found, differences)
    return Comparison([_masked(one, a, b) for one in differences], [a.masker.text(b.masker.text(one)) for one in notes])


def _ranked(found: Found) -> list[Difference]:
    answers = sorted(found.answers, key=_gravity)
    alike: dict[object, list[Change]] = {}
    for change in (*(one for answer in answers for one in answer.suspects), *sorted(found.changes, key=_strength)):
        alike.setdefault(change.key, []).append(change)
    worded = [wording.of_changes(changes) for changes in alike.values()]
    others = sorted((one for one in worded if not one.failures), key=lambda one: (one.sender, _ORDER.index(one.kind)))
    return [*(one for one in worded if one.failures), *map(wording.of_answer, answers), *others]


def _gravity(answer: Answer) -> tuple[bool, bool, int]:
    trouble = answer.trouble
    return trouble.is_a_consequence, trouble.msg_type != "A", -trouble.failing.count


def _strength(change: Change) -> tuple[bool, bool, bool, int]:
    """Of the ways to say one difference, the plainest comes first. An order says more than a heartbeat."""
    mark = change.mark
    return not mark.is_whole, mark.is_lack, mark.msg_type in ("0", "1", "5", "A"), -mark.count


def _identity(difference: Difference) -> tuple[object, ...]:
    return difference.kind, difference.sender, difference.tag, difference.kind == "answer" and difference.types


def _problems(surveys: tuple[Survey, Survey]) -> Iterator[Difference]:
    """Errors that are about no message of the log, such as the refusals in a log of one direction."""
    for letter, (own, other) in zip("AB", (surveys, surveys[::-1]), strict=True):
        for rule, count in own.failures.other_errors.most_common():
            if rule in other.failures.other_errors:
                continue
            if chance_of(min(count, own.count), own.count, 0, other.count) > _CHANCE_OF_A_PROBLEM:
                continue
            first = own.failures.first_errors[rule]
            line = min(first.line, own.count)
            yield Difference(
                kind="problem",
                headline=f"Only {letter} has this problem: {first.title.rstrip('.')}.",
                detail=f"{letter}: {plural(count, 'time')}.",
                types=(own.transcript.entry(line).message.msg_type,) if line else (),
                tag=next(iter(first.tags), None),
                a=rule if letter == "A" else None,
                b=rule if letter == "B" else None,
                failures=count,
                lines=(line, 0) if letter == "A" else (0, line),
            )


def _masked(difference: Difference, a: Transcript, b: Transcript) -> Difference:
    """One log may show in the open what the other has shown to be a secret."""

    def hide(text: str) -> str:
        return a.masker.sentence(b.masker.sentence(text, is_echoed=False), is_echoed=False)

    def hide_value(value: str | None) -> str | None:
        return value and hide(value)

    return replace(
        difference,
        headline=hide(difference.headline),
        detail=hide(difference.detail),
        a=hide_value(difference.a),
        b=hide_value(difference.b),
    )
