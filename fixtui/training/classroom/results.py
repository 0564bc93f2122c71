"""Adds up a class's answers, by learner and by topic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass, field
from unicodedata import normalize

from fixtui.training.classroom.files import Handed
from fixtui.training.exam.report import Report
from fixtui.training.progress import Progress


@dataclass(frozen=True)
class Tally:
    asked: int = 0
    right: int = 0  # at the first try, and without being shown the answer
    tries: int = 0
    hints: int = 0
    shown: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))


@dataclass
class Learner:
    name: str
    lessons: set[str] = field(default_factory=set)  # that are finished
    exams: list[Report] = field(default_factory=list)
    topics: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))

    def add(self, topic: str, tally: Tally) -> None:
        """The author of a lesson types its topic, so "Orders" and "orders" are one."""
        self.topics[" ".join(normalize("NFKC", topic).lower().split()).rstrip(".")] += tally

    @property
    def total(self) -> Tally:
        return total(self.topics.values())


@dataclass(frozen=True)
class Results:
    learners: list[Learner]  # by name
    topics: dict[str, Tally]  # the hardest first
    notes: list[str]
    errors: list[str]


def total(tallies: Iterable[Tally]) -> Tally:
    return sum(tallies, Tally())


def results_of(handed: Handed) -> Results:
    learners: dict[str, Learner] = {}
    notes = list(handed.notes)

    def learner(name: str) -> Learner:
        return learners.setdefault(name.casefold(), Learner(name))

    for report in sorted(handed.exams.values(), key=lambda report: report.began):
        one = learner(report.name)
        one.exams.append(report)
        for answer in report.answers:
            one.add(answer.topic, Tally(1, int(answer.right), tries=1 if answer.given else 0))
    for path, progress in handed.progress.items():
        one, earlier = learner(progress.name), dict(_earlier_drills(progress))
        one.lessons.update(progress.finished)
        for attempt in progress.attempts:
            is_right = attempt.is_right and attempt.tries <= 1  # with more tries, any choice is found
            tally = Tally(1, int(is_right), attempt.tries, attempt.hints, int(attempt.shown))
            one.add(attempt.topic, tally)
        for topic, tally in earlier.items():
            one.add(topic, tally)
        if earlier:
            notes.append(
                f"{path} has drills from an earlier fixtui, which did not count tries, hints or shown answers."
            )

    topics: defaultdict[str, Tally] = defaultdict(Tally)
    for one in learners.values():
        for topic, tally in one.topics.items():
            topics[topic] += tally
    hardest = sorted(topics, key=lambda topic: (*_ease(topics[topic]), topic))
    by_name = [learners[name] for name in sorted(learners, key=lambda name: normalize("NFD", name))]
    return Results(by_name, {topic: topics[topic] for topic in hardest}, notes, handed.errors)


def _earlier_drills(progress: Progress) -> Iterator[tuple[str, Tally]]:
    """The part of each score that has no attempts behind it."""
    for topic, (right, asked) in progress.drills.items():
        recorded = [one for one in progress.attempts if one.kind == "drill" and one.topic == topic]
        if asked > len(recorded):
            yield topic, Tally(asked - len(recorded), max(right - sum(one.is_right for one in recorded), 0))


def _ease(tally: Tally) -> tuple[float, float, int]:
    """The share of right answers. Where that is equal, more tries and hints for each question make a topic harder."""
    return tally.right / tally.asked, -(tally.tries + tally.hints) / tally.asked, -tally.asked
