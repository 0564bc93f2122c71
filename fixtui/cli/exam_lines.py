"""An exam without a terminal: the questions on standard output, and an answer on each line of standard input."""

import sys
from collections.abc import Iterator

from fixtui.cli.printing import say
from fixtui.errors import Failure, InputError
from fixtui.render.narration import describe_row
from fixtui.training.exam import wording
from fixtui.training.exam.item import HOW_TO_ANSWER, Item
from fixtui.training.exam.sitting import Sitting

_LONGEST_LINE = 10_000


def sit_by_lines(sitting: Sitting) -> int:
    sitting.begin()
    say(f"{wording.opening(sitting)}\n{wording.RULES}", wrap=True)
    while not sitting.report.finished:
        item = sitting.item
        say(f"\nQuestion {sitting.number} of {sitting.report.questions} ({wording.venue_title(item.venue)})", "note")
        say(item.question.text, wrap=True)
        for line in shown_lines(item):
            say(line, indent=2 if line else 0)
        sitting.answer(_next_answer(sitting))
    _review(sitting)
    return 0


def shown_lines(item: Item) -> Iterator[str]:
    yield from item.picture
    transcript = item.transcript()
    for line in range(1, len(transcript) + 1):
        yield str(describe_row(transcript, line))
        yield "    " + " | ".join(wording.named_fields(transcript.entry(line)))
    yield from (f"{number}. {choice}" for number, choice in enumerate(item.question.choices, 1))


def _next_answer(sitting: Sitting) -> str:
    prompt = f"{HOW_TO_ANSWER[sitting.item.form]}."
    while True:
        say(prompt)
        if not (line := sys.stdin.buffer.readline(_LONGEST_LINE) if sys.stdin else b""):
            raise Failure(wording.stopped(sitting))
        typed = line.decode("utf-8-sig", "replace")
        try:
            sitting.item.judge(typed)
        except InputError as error:
            prompt = f"That is not an answer. {error}"
        else:
            return typed


def _review(sitting: Sitting) -> None:
    report = sitting.report
    say("\nReview", "note")
    for number, answer in enumerate(report.answers, 1):
        tone, words = wording.outcome(answer)
        say(f"\n{number}. {answer.question}", wrap=True, hang=3)
        say(words, tone, 3)
        if not answer.right:
            say(f"The right answer: {answer.answer}", indent=3)
        say(answer.why, "quiet", 3, wrap=True)
    say(f"\nScore: {report.score}")
    for topic, right, asked in wording.topics(report.answers):
        say(f"{topic:<13}{right} of {asked}", indent=2)
    say(wording.handed_in(sitting), wrap=True)
