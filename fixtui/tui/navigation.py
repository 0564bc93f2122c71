"""The actions that move around in messages, and show them in more detail."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import partial

from rich.text import Text

from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure
from fixtui.render.narration import describe_row
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Entry, Transcript
from fixtui.tui.dialogs.dialog import OpenDialog, Option, Picker, Reading
from fixtui.tui.look import Look
from fixtui.tui.tabs.guidance import about_field
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.widgets.explanation import draw_finding, draw_story
from fixtui.tui.widgets.message_views import draw_bytes, draw_entry
from fixtui.wire import printable

_SEARCH_STEP, _SECONDS_A_SLICE = 2000, 0.05
_NEARBY = 200
_ShowTab = Callable[[str], Awaitable[None]]


class Navigation:
    def __init__(self, look: Look, messages: MessagesTab, bar: CommandBar, open_dialog: OpenDialog) -> None:
        self._look, self._tab, self._list, self._bar, self._open_dialog = (
            look,
            messages,
            messages.list,
            bar,
            open_dialog,
        )
        self._search = ""
        self.searching: Iterator[None] | None = None

    @property
    def _entry(self) -> Entry:
        return self._list.filled_transcript().entry(self._list.line or 1)

    def _nothing_found(self) -> str:
        log = self._tab.workspace.log
        return (log and log.unread_note) or "There are no problems."

    def problem(self, step: int) -> str:
        transcript = self._list.shown_transcript()
        problems = [] if transcript.concealed else transcript.findings.problems
        count = bisect_right(problems, len(transcript), key=lambda one: one.line)  # one is made just before its row
        if not count:
            return self._nothing_found()

        def place(finding: Finding) -> tuple[int, int]:
            return finding.line, max(-transcript.row_of(finding), 0)

        here = self._list.line, max(-self._list.row, 0)
        at = (
            bisect_right(problems, here, 0, count, key=place)
            if step > 0
            else bisect_left(problems, here, 0, count, key=place) - 1
        )
        self._list.go_to_finding(problems[at % count])
        log = self._tab.workspace.log
        return f"Problem {at % count + 1:,} of {count:,}{' so far' if log and log.progress < 1 else ''}."

    def go(self) -> str:
        transcript, line, finding = self._list.filled_transcript(), self._list.line, self._tab.finding
        later = range(line + 1, min(line + _NEARBY, len(transcript)) + 1)
        target: int | None
        if finding and finding.ref_line not in (None, finding.line):
            target = finding.line if line == finding.ref_line else finding.ref_line
        else:
            target = transcript.request_line(line) or next(
                (other for other in later if transcript.request_line(other) == line), None
            )
        if not target:
            return "This message has no request or answer."
        self._list.go_to(target)
        return ""

    def search(self, text: str) -> str:
        transcript, self._search = self._list.filled_transcript(), text or self._search
        if not self._search:
            raise Failure("Nothing has been searched for yet.")
        self.searching = self._scan(
            transcript, Filter(self._search, transcript, self._list.dictionary), self._list.line, len(transcript)
        )
        return "Searching…"

    def search_on(self) -> None:
        if self.searching and next(self.searching, False) is False:
            self.searching = None

    def _scan(self, transcript: Transcript, wanted: Filter, after: int, count: int) -> Iterator[None]:
        """A slice between frames, wrapping round at the end."""
        deadline = time.monotonic() + _SECONDS_A_SLICE
        for first, last in ((after + 1, count), (1, after)):
            for start in range(first, last + 1, _SEARCH_STEP):
                if self._list.transcript is not transcript:
                    return
                if line := next(wanted.matches(start, min(start + _SEARCH_STEP - 1, last)), None):
                    self._list.go_to(line)
                    self._bar.report(
                        f"search {wanted.text}", f"Found. {self._look.keymap.key_for('search-next')} finds the next."
                    )
                    return
                if time.monotonic() > deadline:
                    self._bar.report(f"search {wanted.text}", f"Searching: {(start - after) % count / count:.0%}…")
                    yield
                    deadline = time.monotonic() + _SECONDS_A_SLICE
        self._bar.report(f"search {wanted.text}", " ".join(["No message matches.", *wanted.why_nothing()]))

    def chain(self, identity: str) -> str:
        if not identity:
            finding = self._tab.finding
            message = (finding.original if finding else None) or self._entry.message
            line = finding.ref_line if finding and finding.original else self._entry.line
            name = printable(message[11] or message[37])
            # A log may have several orders under one id.
            identity = f'"{name}@{line}"' if name and self._list.filled_transcript().files else f'"{name}"'
        if identity == '""':
            raise Failure("This message is not about an order.")
        self._tab.set_filter(f"order={identity if ' ' in identity else identity.strip(chr(34))}")
        return ""

    def mark(self) -> str:
        self._list.marked = 0 if self._list.marked == self._entry.line else self._entry.line
        return (
            f"Marked. Select another message, and press {self._look.keymap.key_for('diff')}."
            if self._list.marked
            else "Unmarked."
        )

    async def zoom(self) -> None:
        paint, finding, transcript, row = self._look.paint, self._tab.finding, self._list.transcript, self._list.row
        if transcript is None or not row:
            return
        ranking = self._tab.overview.ranking
        parts = [[*draw_finding(paint, finding), *draw_story(paint, ranking, finding)]] if finding else []
        if row < 0 and not finding:
            parts.append([paint(("plain", transcript.remark(row).text))])
        if finding and (corrected := finding.corrected):
            title = paint(("added", "Corrected"), ("quiet", f" · {self._look.keymap.key_for('copy fix')} copies it"))
            parts.append([title, draw_bytes(paint, corrected)])
        lines = (
            (finding.ref_line, finding.line)
            if finding and not finding.between_messages
            else (finding.ref_line if finding else row,)
        )
        parts += [
            draw_entry(paint, transcript.entry(line), finding)
            for line in dict.fromkeys(lines)
            if line and 0 < line <= len(transcript)
        ]
        paragraphs = [paragraph for part in parts for paragraph in (Text(), *part)]
        await self._open_dialog(Reading("Why" if finding else "Message", paragraphs[1:]))

    async def about_field(self) -> None:
        """For when the About pane is hidden, or Why has its place."""
        if not (paragraphs := about_field(self._look, self._tab.workspace, self._tab.fields.selected)):
            raise Failure("Select a message first, and then one of its fields.")
        await self._open_dialog(Reading("About", paragraphs))

    async def stats(self, show_tab: _ShowTab) -> None:
        from fixtui.tui.dialogs.stats import StatsDialog

        await self._open_dialog(StatsDialog(self._list.filled_transcript(), partial(self._show_one_of, show_tab)))

    async def _show_one_of(self, show_tab: _ShowTab, lines: Sequence[int]) -> None:
        from fixtui.render.latency import places

        transcript = self._list.filled_transcript()

        async def show(line: str) -> None:
            await show_tab("messages")
            self._tab.activate(self._list)
            self._list.go_to(int(line))

        if len(lines) == 1:
            await show(str(lines[0]))
            return
        options = []
        for line in lines:
            row = describe_row(transcript, line)
            options.append(Option(str(line), places(transcript, [line]), f"{row.time}  {row.name}  {row.summary}"))
        await self._open_dialog(Picker("Unanswered requests", options, show))
