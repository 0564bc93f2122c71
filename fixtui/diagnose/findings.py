"""The findings so far, and the ways to look them up. `Incidents` changes them on one thread while others read."""

from array import array
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fixtui.diagnose.finding import REMARKS, Finding, Severity
from fixtui.diagnose.shelf import Picked, Shelf
from fixtui.diagnose.weigh import SEVERITIES, precedence

_MOST_AT_A_LINE = 100  # each request that a lost connection leaves open shows at the same line
_MOST_TITLES = 30  # of one group that are worded, to see whether they differ
_GRAVE = ("orders.", "engine.", "tls.", "net.")


class Cause(NamedTuple):
    """One story: its repeats, and what followed from them."""

    repeats: Sequence[Finding]
    consequences: Sequence[Sequence[Finding]]  # each with its own repeats


_Places = dict[str, "array[int]"]
"""By group: the places of its findings in a sequence. The findings themselves may be too many to hold."""


def causes(findings: Sequence[Finding]) -> list[Cause]:
    """In the order in which they are printed."""

    def picked(places: Sequence[int]) -> Sequence[Finding]:
        return Picked(findings.__getitem__, places)

    return [Cause(picked(own), list(map(picked, others))) for own, *others in _ranked(findings)[0]]


def _ranked(findings: Sequence[Finding]) -> tuple[list[list[Sequence[int]]], Sequence[int]]:
    """For each cause, the places of its repeats and of its consequences. And the number of the finding at each."""
    own: _Places = {}
    following: dict[str, _Places] = {}
    numbers, severities = array("q"), bytearray()
    for place, finding in enumerate(findings):
        groups = following.setdefault(finding.caused_by, {}) if finding.caused_by else own
        groups.setdefault(finding.group, array("q")).append(place)
        numbers.append(finding.number)
        severities.append(2 * SEVERITIES.index(finding.severity) + finding.is_overcome)
    for cause in [group for group in following if group not in own]:  # it is filtered out, or forgotten
        for group, places in following.pop(cause).items():
            own.setdefault(group, array("q")).extend(places)
    for group, places in own.items():  # one that is not over stands for them all
        own[group] = array("q", sorted(places, key=severities.__getitem__))
    ranked = sorted(own, key=lambda group: _precedence(findings[own[group][0]], len(own[group])))
    return [[own[group], *following.get(group, {}).values()] for group in ranked], numbers


def grouped(findings: Sequence[Finding]) -> list[Sequence[Finding]]:
    """The repeats of each cause, and after them those of each of its consequences."""
    found: list[Sequence[Finding]] = []
    for cause in causes(findings):
        found += kinds_of(cause.repeats) if cause.repeats[0].group == REMARKS else [cause.repeats]
        found += cause.consequences
    return found


def is_cut_short(repeats: Sequence[Finding]) -> bool:
    """Whether later problems of this kind made no findings, so that there may be more than these."""
    return any("last-told" in one.verdict.facts for one in repeats[-10:])


def kinds_of(remarks: Iterable[Finding]) -> list[list[Finding]]:
    """Those on accepted messages are one kind."""
    kinds: dict[str, list[Finding]] = {}
    for one in remarks:
        kinds.setdefault("" if one.observation.symptom == "accepted" else one.rule, []).append(one)
    return list(kinds.values())


def title_of(group: Sequence[Finding]) -> tuple[str, str]:
    """The title and the rule of one of `grouped`. The remarks on accepted messages may each have another."""
    first = group[0]
    if first.group == REMARKS and any(one.rule != first.rule for one in group):
        return "Not rejected, but not standard", REMARKS
    step = len(group) // _MOST_TITLES + 1
    is_alike = all(one.title == first.title for one in (*group[::step], group[-1]))
    return first.title if is_alike else f"{first.title}, or similar", first.rule


def _precedence(first: Finding, count: int) -> tuple[int, bool, bool, int]:
    is_grave = first.ends_session or first.story.startswith(_GRAVE)
    return precedence(first.severity, is_grave, first.confidence, count)


def ranks(findings: Sequence[Finding]) -> dict[int, int]:
    """By each finding's number: the place of its cause, from 1."""
    ranked, numbers = _ranked(findings)
    return {numbers[place]: rank for rank, cause in enumerate(ranked, 1) for places in cause for place in places}


class Findings:
    def __init__(self, most: int | None = None) -> None:
        """Beyond `most`, the oldest are forgotten."""
        self.revision = 0  # raised at every change, so that a screen knows when to redraw
        self.made = 0  # the newest one's number
        self.messages = 0  # seen so far
        self.counts = {"error": 0, "warning": 0, "note": 0}
        self._most = most
        self._shelf = Shelf(packs=most is None)
        self._at: dict[int, tuple[int, ...]] = {}
        self._about: dict[int, int] = {}
        self._alike: dict[tuple[str, str], int] = {}
        self._successors: OrderedDict[int, int] = OrderedDict()  # of those that an engine's event gave first
        self._by_line: tuple[int, Sequence[Finding]] = (-1, [])
        self._problems: tuple[int, Sequence[Finding]] = (-1, [])

    def __len__(self) -> int:
        return self._shelf.count

    def all(self) -> Sequence[Finding]:
        """By line."""
        if self._by_line[0] != (revision := self.revision):
            self._by_line = revision, self._shelf.by_line()
        return self._by_line[1]

    def numbered(self, number: int) -> Finding | None:
        return self._shelf.get(number)

    def since(self, number: int) -> list[Finding]:
        """Those made after the one with this number, oldest first."""
        first = max(number, self.made - self._most if self._most else 0) + 1
        return list(filter(None, map(self.numbered, range(first, self.made + 1))))

    def at(self, line: int) -> list[Finding]:
        """Those that show at this message."""
        return list(filter(None, map(self.numbered, self._at.get(line, ()))))

    def about(self, line: int) -> Finding | None:
        """The one that blames this message."""
        return self.numbered(self._about.get(line, 0))

    def among(self, lines: Iterable[int]) -> set[int]:
        """Those of these messages that show a finding, or are blamed by one."""
        wanted = list(lines)
        return {*filter(self._at.__contains__, wanted), *filter(self._about.__contains__, wanted)}

    def between_messages(self) -> Sequence[Finding]:
        return self._shelf.by_line(only_between=True)

    @property
    def problems(self) -> Sequence[Finding]:
        """The errors and warnings, by line. Kept, because a key asks for it and a log may have very many."""
        if self._problems[0] != (revision := self.revision):
            self._problems = revision, self._shelf.by_line(("error", "warning"))
        return self._problems[1]

    def count_like(self, finding: Finding) -> int:
        """The errors and warnings that have its rule and its cause."""
        return self._alike.get((finding.rule, finding.group), 0)

    def successor(self, number: int) -> Finding | None:
        """The one with this number, or the one that has taken its place."""
        return self.numbered(number) or self.numbered(self._successors.get(number, 0))

    def latest(self, *severities: Severity) -> Finding | None:
        return self._shelf.newest(severities) if any(self.counts[one] for one in severities) else None

    def current(self, finding: Finding) -> Finding:
        """As it stands now."""
        return self.numbered(finding.number) or finding

    # For `Incidents` alone

    def put(self, finding: Finding) -> None:
        """It takes the place of the one with its number."""
        if before := self.numbered(finding.number):
            self._count(before, -1)
        elif self._most and len(self) >= self._most:
            self.remove(self._shelf.oldest())
        self._shelf.put(finding.number, finding)
        if not before:
            self._at[finding.line] = (*self._at.get(finding.line, ())[-_MOST_AT_A_LINE:], finding.number)
            if finding.ref_line is not None:
                self._about[finding.ref_line] = finding.number
            self.made = finding.number
        self._count(finding, 1)
        self.revision += 1

    def remove(self, finding: Finding, successor: int | None = None) -> None:
        if successor and finding.origin:  # the event's row then leads to the other
            self._successors[finding.number] = successor
            if self._most and len(self._successors) > self._most:
                self._successors.popitem(last=False)
        if not (kept := self.numbered(finding.number)):
            return
        self._shelf.put(kept.number, None)
        if others := tuple(number for number in self._at.get(kept.line, ()) if number != kept.number):
            self._at[kept.line] = others
        else:
            self._at.pop(kept.line, None)
        if kept.ref_line is not None:
            del self._about[kept.ref_line]
        self._count(kept, -1)
        self.revision += 1

    def _count(self, finding: Finding, step: int) -> None:
        self.counts[finding.severity] += step
        if finding.severity != "note":
            key = finding.rule, finding.group
            self._alike[key] = self._alike.get(key, 0) + step
            if not self._alike[key]:
                del self._alike[key]
