"""How far a step of a sequence has got, so that it can go on from there and send nothing twice."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fixtui.client.checks import Check, checks_so_far
from fixtui.client.client import Client
from fixtui.commands.script import Line
from fixtui.scripts.results import CaseResult


@dataclass(frozen=True)
class Bookmark:
    done: int  # of the step's commands, those of the setup counted
    so_far: CaseResult


class StepUnderWay:
    def __init__(self, name: str, lines: Sequence[Line], client: Client, earlier: Bookmark | None) -> None:
        self.name, self._lines, self._transcript, self._earlier = name, lines, client.transcript, earlier
        self._done, self._first, self._started = earlier.done if earlier else 0, len(client.transcript) + 1, time.time()
        self._checks: tuple[Sequence[Check], int] = ((), 0)

    def advance(self) -> None:
        """A command has run."""
        self._done += 1
        self._checks = (checks := checks_so_far()), len(checks)

    @property
    def is_at_a_pause(self) -> bool:
        return self._done < len(self._lines) and "pause" in self._lines[self._done].text.split()

    @property
    def bookmark(self) -> Bookmark | None:
        if not 0 < self._done < len(self._lines):
            return None
        (checks, count), lines = self._checks, range(self._first, len(self._transcript) + 1)
        detail = f"It was stopped at line {self._lines[self._done].number}."
        result = CaseResult(self.name, "skipped", detail, self._transcript, lines, 0, self._started, (*checks[:count],))
        return Bookmark(self._done, replace(self.whole(result), tries=0))

    def whole(self, rest: CaseResult) -> CaseResult:
        """With the evidence from before the bookmark."""
        if not self._earlier:
            return rest
        before = self._earlier.so_far
        lines = range(before.lines.start, rest.lines.stop or before.lines.stop) if before.lines else rest.lines
        return replace(rest, lines=lines, started=before.started, checks=before.checks + rest.checks, kept=before.kept)
