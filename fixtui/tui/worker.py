"""Runs commands one after another, off the screen's thread."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from fixtui.commands.workbench import Workbench


class Outcome(NamedTuple):
    label: str
    result: str = ""
    error: Exception | None = None


class Worker:
    def __init__(self, bench: Workbench) -> None:
        self.outcomes: deque[Outcome] = deque()
        self.running = ""
        self._bench = bench
        self._jobs: queue.Queue[tuple[str, Callable[[], str]] | None] = queue.Queue()
        self._thread = threading.Thread(target=self._work, name="fixtui-commands", daemon=True)
        self._thread.start()

    @property
    def is_idle(self) -> bool:
        return not self._jobs.unfinished_tasks

    def submit(self, label: str, job: Callable[[], str]) -> None:
        self._jobs.put((label, job))

    def cancel(self) -> None:
        """Stops the running command, and drops those behind it."""
        with self._jobs.mutex:
            self._jobs.unfinished_tasks -= len(self._jobs.queue)
            self._jobs.queue.clear()
        self._bench.cancelled.set()

    def stop(self) -> None:
        self.cancel()
        self._jobs.put(None)
        self._thread.join(3)

    def _work(self) -> None:
        while job := self._jobs.get():
            self._bench.cancelled.clear()
            self.running, work = job
            try:
                self.outcomes.append(Outcome(self.running, work()))
            except Exception as error:  # even our own mistake must not take the session down
                self.outcomes.append(Outcome(self.running, error=error))
            self.running = ""
            self._jobs.task_done()
