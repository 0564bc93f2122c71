"""Steps that the tester does by hand: what is sent and received from a step's start is its evidence."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from fixtui.client.client import Client
from fixtui.commands.script import Part
from fixtui.scripts.bookmarks import sent_since
from fixtui.scripts.results import CaseResult

_BEGUN = "This step was begun by hand, and has no verdict."
_SAVED_IN_FULL, _SECONDS_BETWEEN_SAVES = 30, 10  # of a step with more messages, the evidence is saved only now and then


@dataclass(frozen=True)
class _Step:
    case: Part
    first: int  # the line at which it starts
    started: float


class ByHand:
    """The screen's thread saves the step under way, while a worker's may end it."""

    def __init__(self, client: Client, save: Callable[[Part, CaseResult], None]) -> None:
        self.left: dict[str, CaseResult] = {}  # the steps that were begun, and left without a verdict
        self._client, self._save = client, save
        self._step: _Step | None = None
        self._saved_to, self._saved_at = 0, 0.0
        self._lock = threading.RLock()

    @property
    def under_way(self) -> str:
        step = self._step
        return step.case.name if step else ""

    @property
    def so_far(self) -> dict[str, CaseResult]:
        with self._lock:
            return self.left | ({self.under_way: self._so_far(self._step)} if self._step else {})

    def begin(self, case: Part, first: int) -> None:
        with self._lock:
            self.end(first - 1)
            self._step = _Step(case, first, time.time())
            self._saved_to, self._saved_at = first - 1, 0

    def end(self, last: int | None = None) -> None:
        """The step keeps its evidence. If it has none, it is as if it had not been begun."""
        with self._lock:
            step, self._step = self._step, None
            if step and has_evidence(evidence := self._evidence(step, last)):
                self.left[step.case.name] = evidence
                self._save(step.case, evidence)

    def take(self, name: str) -> CaseResult | None:
        """The evidence of a step that now gets a verdict."""
        with self._lock:
            if self._step and self.under_way == name:
                self.left[name], self._step = self._evidence(self._step), None
            return self.left.pop(name, None)

    def catch_up(self) -> None:
        """Called often, so that a program that is killed loses little."""
        with self._lock:
            step, lines, now = self._step, len(self._client.transcript), time.time()
            if not step or lines == self._saved_to:
                return
            if lines - step.first < _SAVED_IN_FULL or now > self._saved_at + _SECONDS_BETWEEN_SAVES:
                self._saved_to, self._saved_at = lines, now
                if has_evidence(evidence := self._evidence(step)):
                    self._save(step.case, evidence)

    def _evidence(self, step: _Step, last: int | None = None) -> CaseResult:
        """With the count of what it sent, which takes too long for every drawing of the screen."""
        so_far = self._so_far(step, last)
        return replace(so_far, sent=so_far.sent + sent_since(self._client, step.first))

    def _so_far(self, step: _Step, last: int | None = None) -> CaseResult:
        name, transcript = step.case.name, self._client.transcript
        lines = range(step.first, (len(transcript) if last is None else last) + 1)
        seconds = time.time() - step.started
        result = CaseResult(name, "skipped", _BEGUN, transcript, lines, seconds, step.started, tries=0)
        if not (earlier := self.left.get(name)):
            return result
        return replace(result, started=earlier.started, kept=earlier.detached().kept, sent=earlier.sent)


def has_evidence(result: CaseResult) -> bool:
    return any(not exhibit.is_routine for exhibit in result.exhibits)
