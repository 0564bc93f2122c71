"""Tells when the screen has nothing more to do.

Textual's pilot waits for 20 ms in which the process does not compute. The screen ticks 30 times a second, so on a busy
machine the pilot often finds no such time, and waits a whole second for each key.
"""

import asyncio
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

from textual import events

_POLL_SECONDS = 0.004
_LONGEST_WAIT_SECONDS = 1  # as the pilot's own, for a screen that is never idle
_TIMERS_SECONDS = 0.002  # of processor time: the timers of an idle session need less


class Activity:
    def __init__(self, app):
        self._app = app
        self._start_again()

    def _start_again(self):
        self._has_ticked, self._time_of_threads = False, _time_of_other_threads()

    def note(self, message):
        """For each message that the app or a widget takes."""
        if isinstance(message, events.Callback) and getattr(message.callback, "func", None) == self._app.tick:
            self._has_ticked = True
        elif not isinstance(message, events.Timer):
            self._start_again()

    async def wait_for_idle(self, *_):
        """Until a tick has found nothing to change, and no other thread is at work."""
        self._start_again()
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while self._app.is_running and time.monotonic() < deadline:
            had_ticked = self._has_ticked
            await asyncio.sleep(_POLL_SECONDS)
            if _time_of_other_threads() - self._time_of_threads > _TIMERS_SECONDS:
                self._start_again()
            if had_ticked and self._has_ticked and not self._has_messages() and not _is_a_thread_ready():
                return

    def _has_messages(self):
        return any(node.message_queue_size for node in (self._app, *self._app.screen.walk_children(with_self=True)))

    @contextmanager
    def guiding_the_pilot(self):
        wait = self.wait_for_idle
        with patch("textual.app.wait_for_idle", wait), patch("textual.pilot.wait_for_idle", wait):
            yield


def _time_of_other_threads():
    return time.process_time() - time.thread_time()


def _is_a_thread_ready():
    """A thread that waits for a processor has work too. Only Linux tells."""
    for thread in threading.enumerate():
        with suppress(OSError):
            if thread is not threading.current_thread():
                if ") R " in Path(f"/proc/self/task/{thread.native_id}/stat").read_text():
                    return True
    return False
