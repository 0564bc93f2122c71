"""A transcript's statistics, counted between keys, and kept current while it grows."""

import time
from collections.abc import Awaitable, Callable, Sequence

from textual.content import Content
from textual.events import Key

from fixtui.render.latency import has_slowest
from fixtui.render.quantities import Line
from fixtui.render.stats import describe_stats
from fixtui.transcript.stats import Stats
from fixtui.transcript.transcript import Transcript
from fixtui.tui.dialogs.dialog import Reading

_TICK_SECONDS, _COUNTING_SECONDS = 0.02, 0.05
_SLICE = 2000  # messages
_REFRESH_SECONDS = 0.5
_REST_AFTER_WORDING = 10  # times as long as it took: very many findings are slow to group
_SLOWEST_KEY, _UNANSWERED_KEY = "s", "u"
_CLICK = "stats-click"  # a click takes its turn among the keys


class StatsDialog(Reading):
    def __init__(self, transcript: Transcript, show: Callable[[Sequence[int]], Awaitable[None]]) -> None:
        """`show` goes to one message, or lets the user choose among several unanswered requests."""
        super().__init__(f"Statistics: {transcript.title}", [])
        self._stats, self._show_messages = Stats(transcript), show
        self._lines: list[Line] = []
        self._targets: dict[str, Sequence[int]] = {}  # the messages that each key leads to
        self._shown: tuple[object, ...] = ()  # what the words were made from
        self._refresh_at = self._progress_at = 0.0
        self._prose.on_point = self._point

    def on_mount(self) -> None:
        # Its own timer, because the screen is seldom redrawn while messages pour in.
        self.set_interval(_TICK_SECONDS, self._count)

    async def press(self, key: str) -> bool:
        if lines := self._targets.get(key):
            await self.close()
            await self._show_messages(lines)
            return False
        return False if key in (_SLOWEST_KEY, _UNANSWERED_KEY, _CLICK) else await super().press(key)

    def _point(self, row: int, _column: int) -> None:
        # In a very narrow window the lines are wrapped again, and a row is no longer a line.
        if self._prose.count == len(self._lines) and self._lines[row].leads_to:
            self._targets[_CLICK] = self._lines[row].leads_to
            self.app.post_message(Key(_CLICK, None))

    def _count(self) -> None:
        stats, stop = self._stats, time.monotonic() + _COUNTING_SECONDS
        while not stats.is_done and time.monotonic() < stop:
            stats.advance(_SLICE)
        total, width = len(stats.transcript), self._prose.size.width - 1
        progress = Line("quiet", f"Counting: {stats.counted / (total or 1):.0%} of {total:,} messages.")
        state, now = (stats.counted, stats.transcript.revision, width), time.monotonic()
        if not self._shown and not stats.is_done:
            if now >= self._progress_at:  # each drawing takes time from the counting
                self._show([progress])
                self._progress_at = now + _REFRESH_SECONDS
        elif state != self._shown and now >= self._refresh_at and width > 0:
            lines = describe_stats(stats, width)
            self._show(lines if stats.is_done else [progress, *lines])
            self._offer_keys()
            self._shown = state
            self._refresh_at = now + max(_REFRESH_SECONDS, _REST_AFTER_WORDING * (time.monotonic() - now))

    def _offer_keys(self) -> None:
        latencies = self._stats.latencies
        kinds = latencies.requests.values()
        slowest = max(filter(has_slowest, kinds), key=lambda one: one.latencies.longest, default=None)
        self._targets[_SLOWEST_KEY] = slowest.slowest[1:] if slowest else ()
        self._targets[_UNANSWERED_KEY] = sorted(line for one in kinds for line in latencies.unanswered_lines(one))
        labels = {_SLOWEST_KEY: "slowest answer", _UNANSWERED_KEY: "unanswered"}
        offered = [f"{key} {label}" for key, label in labels.items() if self._targets[key]]
        self.box.border_subtitle = Content(" · ".join([*offered, "↑↓ scroll", "esc closes"]))

    def _show(self, lines: list[Line]) -> None:
        top, paint, self._lines = self._prose.top, self.look.paint, lines
        self._prose.show([paint(("strong" if tone == "heading" else tone, text)) for tone, text, _ in lines])
        self._prose.scroll_to_row(top)
