"""A value that is worked out again as its source changes, on a thread if that would keep the keys waiting."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

T = TypeVar("T")
_LEAST_REST_SECONDS = 0.3
_REST_AFTER_WORK = 8  # times as long as the work took, which leaves the time to whatever fills the source


class Background(Generic[T]):
    def __init__(self, value: T) -> None:
        self.value = value
        self._made_from: object = None
        self._wanted: object = None
        self._running: Future[T] | None = None
        self._rests_until = 0.0

    @property
    def is_current(self) -> bool:
        return self._running is None and self._made_from == self._wanted

    def update(self, state: object, work: Callable[[], T], *, is_quick: bool, is_urgent: bool) -> None:
        """`work` is due when `state` has changed. Urgent work does not wait for the rest after the last."""
        self._wanted = state
        if self._running and self._running.done():
            done, self._running = self._running, None
            self.value = done.result()
        if self._running or state == self._made_from:
            return
        if is_quick:
            self._made_from = state
            self.value = work()
        elif is_urgent or time.monotonic() >= self._rests_until:
            self._made_from, self._running = state, Future()
            threading.Thread(target=self._run, args=(work, self._running), name="fixtui-overview", daemon=True).start()

    def _run(self, work: Callable[[], T], result: Future[T]) -> None:
        started = time.thread_time()
        try:
            value = work()
        except Exception as error:
            result.set_exception(error)
            return
        rest = _REST_AFTER_WORK * (time.thread_time() - started)
        self._rests_until = time.monotonic() + max(_LEAST_REST_SECONDS, rest)
        result.set_result(value)
