"""What a comparison of two logs has left out, so that "no difference" says no more than is known."""

from collections import Counter
from collections.abc import Iterator

from fixtui.compare.changes import Found
from fixtui.compare.difference import Difference
from fixtui.compare.sessions import Session
from fixtui.compare.survey import Survey
from fixtui.compare.wording import briefly, listed, type_name
from fixtui.errors import plural
from fixtui.wire import ADMIN_TYPES, printable

_MOST_LISTED = 6


def notes_on(
    surveys: tuple[Survey, Survey],
    sessions: tuple[list[Session], list[Session]],
    found: Found,
    differences: list[Difference],
) -> list[str]:
    notes = []
    told = {one.tag for one in differences}
    if unsure := list({one.key: briefly(one) for one in found.unsure if one.mark.tag not in told}.values()):
        notes.append(f"These may be chance, because there are too few messages: {listed(unsure, _MOST_LISTED, '; ')}.")
    if not any(one.failures for one in differences):
        notes += _of_failures(*surveys)
    names = [
        *_comp_ids(*sessions),
        *{one.key: briefly(one) for one in found.names if one.mark.tag not in told}.values(),
    ]
    if names:
        notes.append(f"Names differ, as is usual between environments: {listed(names, _MOST_LISTED, '; ')}.")
    for letter, own, other in zip("AB", surveys, surveys[::-1], strict=True):
        notes += _not_compared(letter, own, other)
    return notes


def _of_failures(a: Survey, b: Survey) -> list[str]:
    if not any(one.failures.reasons or one.failures.other_errors for one in (a, b)):
        return []
    return [f"A has {_failures_in(a)}, and B has {_failures_in(b)}. That is not a clear difference."]


def _failures_in(survey: Survey) -> str:
    """With the commonest causes."""
    failures, titles = survey.failures, Counter[str]()
    for one in failures.reasons:
        titles[one.first.title if one.first else "No answer"] += one.count
    for rule, count in failures.other_errors.items():
        titles[failures.first_errors[rule].title] += count
    causes = listed([title for title, _ in titles.most_common()], 2, "; ")
    return f"{plural(titles.total(), 'failure')} ({causes})" if titles else "no failure"


def _comp_ids(a: list[Session], b: list[Session]) -> list[str]:
    own, other = ([names for one in sessions for names in one.names] for sessions in (a, b))
    if set(own) == set(other):
        return []
    shown = (listed([printable("–".join(names)) for names in one], 2) or "none" for one in (own, other))
    return [f"CompIDs {' / '.join(shown)}"]


def _not_compared(letter: str, own: Survey, other: Survey) -> Iterator[str]:
    skipped = ADMIN_TYPES - {"A"}
    alone = [type_name(kind, own.dictionary) for kind in own.rows if kind not in other.rows and kind not in skipped]
    if alone:
        yield f"Only {letter} has these types, so they are not compared: {listed(alone, _MOST_LISTED)}."
    if (unread := own.tally.total - own.tally.count) > 0:
        yield (
            f"The messages of {letter} vary so much that {own.count - unread:,} of {own.count:,} were counted: "
            "a sample, and all that failed."
        )
    if own.left_out:
        yield f"{letter}: {plural(own.left_out, 'message')} left out, because of damage or size."
