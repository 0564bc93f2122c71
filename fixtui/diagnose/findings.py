"""The findings so far. One thread changes them while others read."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding, Severity
from fixtui.diagnose.shelf import Shelf
from fixtui.venues.masking import Masker

_MOST_AT_A_LINE = 100  # each request that a lost connection leaves open shows at the same line


class Findings:
    def __init__(self, most: int | None = None) -> None:
        """Beyond `most`, the oldest are forgotten."""
        self.revision = 0  # bumped at every change, so that a screen knows when to redraw
        self.made = 0  # the newest one's number
        self.messages = 0  # seen so far
        self.counts = {"error": 0, "warning": 0, "note": 0}
        self._most = most
        self._shelf = Shelf()
        self._at: dict[int, tuple[int, ...]] = {}
        self._about: dict[int, int] = {}
        self._successors: OrderedDict[int, int] = OrderedDict()  # of those that an engine's event gave first
        self._problems: tuple[int, Sequence[Finding]] = (-1, [])

    def __len__(self) -> int:
        return self._shelf.count

    def all(self) -> Sequence[Finding]:
        """By line."""
        return self._shelf.by_line()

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

    def successor(self, number: int) -> Finding | None:
        """The one with this number, or the one that has taken its place."""
        return self.numbered(number) or self.numbered(self._successors.get(number, 0))

    def latest(self, *severities: Severity) -> Finding | None:
        return self._shelf.newest(severities) if any(self.counts[one] for one in severities) else None

    def add(self, finding: Finding) -> Finding:
        """A message has one finding: a later one, which knows more, replaces the earlier."""
        finding = replace(finding, number=self.made + 1, made_after=self.messages)
        if finding.ref_line is not None:
            if earlier := self.about(finding.ref_line):
                self.supersede(earlier, finding)
            self._about[finding.ref_line] = finding.number
        if self._most and len(self) >= self._most:
            self.withdraw(self._shelf.oldest())
        self._shelf.put(finding.number, finding)
        self._at[finding.line] = (*self._at.get(finding.line, ())[-_MOST_AT_A_LINE:], finding.number)
        self.counts[finding.severity] += 1
        self.made = finding.number
        self.revision += 1
        return finding

    def supersede(self, earlier: Finding, finding: Finding) -> None:
        """An event's row then leads to the other."""
        self.withdraw(earlier)
        if earlier.origin:
            self._successors[earlier.number] = finding.number
            if self._most and len(self._successors) > self._most:
                self._successors.popitem(last=False)

    def withdraw(self, finding: Finding) -> None:
        if kept := self.numbered(finding.number):
            self._shelf.put(kept.number, None)
            if others := tuple(number for number in self._at.get(kept.line, ()) if number != kept.number):
                self._at[kept.line] = others
            else:
                self._at.pop(kept.line, None)
            if kept.ref_line is not None:
                del self._about[kept.ref_line]
            self.counts[kept.severity] -= 1
            self.revision += 1

    def current(self, finding: Finding) -> Finding:
        """As it stands now."""
        return self.numbered(finding.number) or finding

    def update(self, finding: Finding) -> Finding:
        """Takes the place of the one with its number, unless that has been withdrawn."""
        if before := self.numbered(finding.number):
            self._shelf.put(finding.number, finding)
            self.counts[before.severity] -= 1
            self.counts[finding.severity] += 1
            self.revision += 1
        return finding

    def mask(self, masker: Masker) -> None:
        for finding in self.all():
            self.update(finding.masked(masker))
