"""The actions that move around in messages, and show them in more detail."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from rich.text import Text

from fixtui.commands.words import quote
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, InputError
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Entry, Transcript
from fixtui.tui.dialogs.dialog import OpenDialog, Reading
from fixtui.tui.look import Look
from fixtui.tui.tabs.guidance import about_field
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.tabs.overview import Overview
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.widgets.explanation import draw_finding, draw_story
from fixtui.tui.widgets.message_views import draw_bytes, draw_entry
from fixtui.wire import printable

_SEARCH_STEP, _SECONDS_A_SLICE = 2000, 0.05
_NEARBY = 200
_CONCEALED = "The causes are hidden until you have answered the question."


class Browsing:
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
            return "This message is not tied to another."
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

    async def stats(self) -> None:
        from fixtui.tui.dialogs.stats import StatsDialog

        await self._open_dialog(StatsDialog(self._list.filled_transcript()))

    # The overview

    def summary(self) -> str:
        """Gives the Causes pane the keys. If it has them, the overview is hidden."""
        tab, overview = self._tab, self._tab.overview
        if self._list.shown_transcript().concealed:
            raise Failure(_CONCEALED)
        if tab.pane is overview.causes:
            tab.activate(tab.list)
            overview.show(False)
            return f"{self._look.keymap.key_for('summary')} shows the causes and the timeline again."
        overview.show(True)
        tab.activate(overview.causes)
        return ""

    def _shown_overview(self) -> Overview:
        if self._list.shown_transcript().concealed:
            raise Failure(_CONCEALED)
        if not self._tab.overview.is_shown:
            self._tab.overview.show(True)
            self._tab.update()
        return self._tab.overview

    def cause(self, step: int) -> str:
        overview = self._shown_overview()
        overview.causes.step(step)
        if not (row := overview.selected):
            return "Looking for the causes…" if len(self._list.shown_transcript().findings) else self._nothing_found()
        if not row.rank:
            return "A note: it needs no action."
        place = f"{row.rank} of {overview.ranking.cause_count:,}"
        return f"This follows from cause {place}." if row.is_consequence else f"Cause {place}."

    def repeat(self, step: int) -> str:
        return self._shown_overview().step_repeat(step, self._tab.finding)

    def only_this_cause(self) -> str:
        tab = self._tab
        if not (row := tab.overview.selected):
            raise Failure("Select a cause first.")
        if not row.rank:
            raise Failure("A filter shows problems, and this is a note.")
        tab.set_filter(f"cause={quote(row.first.group)}")
        tab.activate(tab.list)
        return ""

    def timeline(self, way: str) -> str:
        if way not in ("", "forward", "back"):
            raise InputError("Say which way: timeline forward, or timeline back.")
        self._list.filled_transcript()
        if not self._tab.overview.is_shown:
            self._tab.overview.show(True)
            self._tab.update()
        return self._tab.overview.step_timeline(-1 if way == "back" else 1)
