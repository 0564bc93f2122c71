"""What the exam says, on the screen and line by line."""

from collections import Counter

from fixtui.errors import plural
from fixtui.training.exam.item import SKIP
from fixtui.training.exam.report import Answer
from fixtui.training.exam.sitting import Sitting
from fixtui.transcript.transcript import Entry
from fixtui.venues.venue import Venue
from fixtui.wire import printable

RULES = (
    "You have one try for each question, and no time limit. You see the right answers at the end. "
    f'Type "{SKIP}" if you do not know.'
)


def venue_title(venue: Venue) -> str:
    return venue.settings.peer or venue.name if venue.parent else "plain FIX"


def opening(sitting: Sitting) -> str:
    report = sitting.report
    if report.answers:
        return f"The exam of {report.name} continues at question {sitting.number} of {report.questions}."
    return f"Exam for {report.name}: {plural(report.questions, 'question')}, venue {report.venue}, seed {report.seed}."


def stopped(sitting: Sitting) -> str:
    report = sitting.report
    return (
        f"The exam is unfinished, after {len(report.answers)} of {report.questions} questions. "
        f"Your answers are saved in {sitting.path}. Start the same exam again to continue."
    )


def handed_in(sitting: Sitting) -> str:
    return f"Your report is {sitting.path}. Give that file to your trainer."


def topics(answers: list[Answer]) -> list[tuple[str, int, int]]:
    """Each with its right answers and its questions."""
    asked = Counter(one.topic for one in answers)
    right = Counter(one.topic for one in answers if one.right)
    return [(topic, right[topic], count) for topic, count in asked.items()]


def outcome(answer: Answer) -> tuple[str, str]:
    """A tone, and the words."""
    if answer.right:
        return "added", f"✔ Right: {answer.answer}"
    return "error", f"✖ You answered: {answer.given}" if answer.given else "✖ You skipped this question."


def shown_fields(entry: Entry) -> list[tuple[int, str, str, str]]:
    """The tag, the name, the value and its meaning. No question is about the envelope, so that is left out."""
    dictionary, rows = entry.dictionary, []
    for tag, value in entry.message.without(8, 9, 10).fields:
        meaning = "" if tag == 35 else dictionary.meaning(tag, value)  # the row has the type's name
        rows.append((tag, dictionary.names.get(tag, ""), printable(value), meaning))
    return rows


def named_fields(entry: Entry) -> list[str]:
    return [
        f"{tag} {name}={value}" + (f" ({meaning})" if meaning else "")
        for tag, name, value, meaning in shown_fields(entry)
    ]
