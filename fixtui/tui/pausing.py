"""`pause` on the screen: a box at its foot, which leaves the tabs free to look around in."""

import threading
import time
from collections.abc import Callable, Iterable

from rich.text import Text
from textual.widget import Widget

from fixtui.client.cancelling import Cancelled, stop_if_cancelled
from fixtui.client.client import Client
from fixtui.render.narration import describe_row
from fixtui.transcript.transcript import is_quiet
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, Dialog
from fixtui.tui.interruptions import Interruptions
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.worker import Worker
from fixtui.wire import shorten

_LOOKING = (*MOVES, "tab", "next-pane", "next-problem", "previous-problem", "go", "bytes", "fold")
_ROWS_SHOWN, _ROWS_AMONG, _MOST_TEXT_LINES = 2, 200, 8
_POLL_SECONDS = 0.05


class Pausing:
    def __init__(self, interruptions: Interruptions, worker: Worker) -> None:
        self._interruptions, self._worker = interruptions, worker

    def wait(self, text: str, client: Client, done: Callable[[], bool]) -> bool:
        """Blocks a worker."""
        is_over, is_stopped = threading.Event(), threading.Event()
        since = max(client.cursors.received, client.last_command_line)  # what is awaited may have come already

        def stop() -> None:
            self._worker.cancel(client)  # with the commands that were typed behind this one
            is_stopped.set()
            is_over.set()

        self._interruptions.add(lambda: Pause(text, client, since, is_over, stop), lambda: not is_over.is_set())
        try:
            while not (is_over.is_set() or done()):
                stop_if_cancelled("Stopped at the pause.")
                time.sleep(_POLL_SECONDS)
        finally:
            is_over.set()
        if is_stopped.is_set():
            raise Cancelled("Stopped at the pause.")
        return True


class Pause(Dialog):
    def __init__(
        self, text: str, client: Client, since: int, is_over: threading.Event, stop: Callable[[], None]
    ) -> None:
        super().__init__(f"Paused · {client.profile.name}", "enter continues · esc stops · you can change tabs")
        self._text, self._client, self._since, self._is_over, self._stop = text, client, since, is_over, stop
        self._prose, self._shown = Prose(), (-1, 0)
        self.styles.align_vertical, self.styles.background = "bottom", "transparent"
        self.box.styles.max_width, self.box.styles.height = "100%", 3 + _ROWS_SHOWN

    def contents(self) -> Iterable[Widget]:
        return [self._prose]

    async def press(self, key: str) -> bool:
        if key == "enter":
            self._is_over.set()
        elif key in CLOSING_KEYS:
            self._stop()
        await self._close_if_over()
        bound = self.look.keymap.bindings("keys").get((key,), "")
        return key not in ("enter", *CLOSING_KEYS) and bound.partition(" ")[0] in _LOOKING

    async def _close_if_over(self) -> None:
        if self._is_over.is_set() and self.app.screen is self:
            await self.close()

    def redraw(self) -> None:
        if self._is_over.is_set():
            self.app.call_later(self._close_if_over)
        width = max(self.app.size.width - 4, 20)
        if (shown := (len(self._client.transcript), width)) != self._shown:
            self._shown, news = shown, self._news(width)
            self._prose.show([self.look.paint(("strong", self._text)), *news])
            text_lines = len(self._prose.lines(width)) - len(news)
            self.box.styles.height = min(text_lines, _MOST_TEXT_LINES) + _ROWS_SHOWN + 2

    def _news(self, width: int) -> list[Text]:
        transcript, paint = self._client.transcript, self.look.paint
        last = len(transcript)
        recent = transcript.spool.scan(max(self._since, last - _ROWS_AMONG) + 1, last)
        lines = [line for line, raw in recent if not is_quiet(raw)][-_ROWS_SHOWN:]
        rows = [paint(("plain", shorten(str(describe_row(transcript, line)), width))) for line in lines]
        return rows or [paint(("quiet", "Messages that arrive during the pause are shown here."))]
