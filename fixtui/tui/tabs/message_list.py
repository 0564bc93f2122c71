"""The annotated message pane: which rows it shows, and how each is drawn."""

import re
import time
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import chain, islice
from pathlib import PurePath

from rich.cells import cell_len
from rich.text import Text

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.dictionary import Dictionary, standard
from fixtui.errors import Failure, InputError
from fixtui.render.narration import describe_row
from fixtui.render.pictures import shortened_inside
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Transcript
from fixtui.tui.preferences import Preferences
from fixtui.tui.tabs.file_labels import labels_of
from fixtui.tui.widgets.message_views import field_name
from fixtui.tui.widgets.rows import Rows
from fixtui.wire import printable

_SECONDS_A_SLICE = 0.05  # of filtering, between frames
_WIDEST_COLUMN, _NARROWEST_COLUMN, _LEAST_SUMMARY = 24, 4, 10
_LINES_AHEAD = 8  # in one tick, which a key may have to wait for
_BORDER_COLUMNS, _SHORTEST_NAME = 6, 12
_SPACES = re.compile(" {3,}")


class MessageList(Rows):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__(id="main", classes="pane")
        self._preferences, self._widest_values, self._column_widths = preferences, dict[int, int](), dict[int, int]()
        self._resting = self._passed = 0  # the row of a problem that stays selected, and one that the user has left
        self.transcript: Transcript | None = None
        self.filter: Filter | None = None
        self.folded, self.hides_prices = True, False
        self.following = True
        self.marked = 0
        self._file_labels: dict[str, str] = {}
        self.empty: Sequence[Text] = ()
        self._counted, self._seq_width = 0, 2
        self._head_words = ""
        self._look: object = None
        self._extent: object = None
        self._ahead: tuple[object, Iterator[int]] = (None, iter(()))
        self._drawn = lru_cache(maxsize=256)(self._draw_row)

    def open(self, transcript: Transcript | None, *, following: bool) -> None:
        self.transcript, self.filter, self.marked, self.following = transcript, None, 0, following
        self.cursor = self.top = self._passed = 0
        self._widest_values = {}
        self._counted, self._seq_width = 0, 2

    def shown_transcript(self) -> Transcript:
        """It may hold an engine's events alone."""
        return self.transcript if self.transcript and self.transcript.rows else self.filled_transcript()

    def filled_transcript(self) -> Transcript:
        if self.transcript is None or not len(self.transcript):
            raise Failure("There are no messages yet.")
        return self.transcript

    @property
    def rows(self) -> Sequence[int]:
        if self.filter or not self.transcript:
            return self.filter.rows if self.filter else ()
        if self.folded and self.hides_prices:
            return self.transcript.without_prices
        return self.transcript.unfolded if self.folded else self.transcript.rows

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def row(self) -> int:
        """The selected message's line, a remark's negated number, or 0."""
        return self.rows[self.cursor] if self.cursor < self.count else 0

    @property
    def line(self) -> int:
        """The selected message, or the one before the selected remark."""
        row = self.rows[min(self.cursor, self.count - 1)] if self.count else 0
        return self.transcript.line_before(row) if row < 0 and self.transcript else row

    @property
    def dictionary(self) -> Dictionary:
        transcript = self.transcript
        return transcript.entry(self.line or 1).dictionary if transcript and len(transcript) else standard("FIX.4.4")

    def when_empty(self) -> Sequence[Text]:
        return self.empty

    def move(self, how: str) -> None:
        super().move(how)
        self.following = self.cursor >= self.count - 1

    def jump(self, index: int, *, centre: bool = False) -> None:
        self.following &= index >= self.count - 1 or index == self.cursor
        if max(min(index, self.count - 1), 0) != self.cursor:
            self._passed = self._resting
        super().jump(index, centre=centre)

    @property
    def has_passed_a_problem(self) -> bool:
        return 0 != self._passed == self._resting != self.row

    def follow(self) -> None:
        self.following, self._passed = True, 0
        self._go_to_the_end()

    def _go_to_the_end(self) -> None:
        super().jump(self.count - 1)
        if self._resting not in (0, self._passed) and self.transcript:
            rows, row = self.rows, self._resting
            first = self.place_of(row if row > 0 else self.transcript.line_before(row))
            super().jump(next((at for at in range(first, len(rows)) if rows[at] == row), len(rows) - 1))

    def place_of(self, line: int) -> int:
        """The index of this message's row, or of the first after it."""
        rows = self.rows

        def line_at(index: int) -> int:
            return self.transcript.line_before(rows[index]) if rows[index] < 0 and self.transcript else rows[index]

        return bisect_left(range(len(rows)), line, key=line_at)

    def go_to(self, line: int) -> None:
        """Takes off the filter or the fold if that is what hides the message."""
        at = self.place_of(line)
        if at >= self.count or self.rows[at] != line:
            self.filter, self.folded = None, self.folded and self.filter is not None
            if self.folded:
                self.go_to(line)
                return
        self.following = False
        self.jump(self.place_of(line), centre=True)

    def go_to_finding(self, finding: Finding) -> None:
        row = self.shown_transcript().row_of(finding)
        if row >= 0:
            self.go_to(row or max(finding.line, 1))
            return
        self.filter, self.following = self.filter if self.filter and row in self.filter.rows else None, False
        rows = self.rows
        self.jump(next((at for at in range(self.place_of(finding.line), len(rows)) if rows[at] == row), 0), centre=True)

    def toggle_fold(self, what: str) -> None:
        line = self.line
        if what == "market":
            self.folded, self.hides_prices = True, not (self.folded and self.hides_prices)
        elif what:
            raise InputError("`fold` hides heartbeats, and `fold market` hides market data too.")
        else:
            self.folded = not self.folded
        self.jump(self.count - 1 if self.following else self.place_of(line), centre=True)

    def update(self, resting: int | None = None) -> None:
        """`resting` is a row to keep selected while the list follows."""
        self._resting = self._resting if resting is None else resting
        transcript, filtered = self.transcript, self.filter
        if transcript is None:
            return
        deadline = time.monotonic() + _SECONDS_A_SLICE
        while filtered and filtered.advance() and time.monotonic() < deadline:
            pass
        if (count := len(transcript)) != self._counted:
            digits = (min(len(transcript.entry(line).message[34]), 9) for line in (1, count) if count)
            self._counted, self._seq_width = count, max(self._seq_width, len(str(count)), *digits)
        revision, theme = transcript.revision, self.look.theme
        self._file_labels = labels_of(tuple(transcript.files_with_messages))
        self._column_widths = self._share_out(transcript)
        shape = (
            self._seq_width,
            self._names_senders(transcript),
            self._file_labels,
            list(self._column_widths.items()),
            self._preferences.local_times,
            self.size.width > 62,
        )
        look = (id(transcript), revision, theme, self.marked, shape)
        if look != self._look:
            self._drawn.cache_clear()
            self._head_words = self._column_heads(transcript)
        self.head(self.look.paint(("quiet", self._head_words if self._needs_a_row_of_heads else "")))
        if (look, extent := (id(self.rows), self.count, self._resting, self.page)) != (self._look, self._extent):
            self._look, self._extent = look, extent
            if self.following:
                self._go_to_the_end()
            else:
                self.jump(self.cursor)
            self.refresh()

    @property
    def title(self) -> str:
        """The column heads stand in the upper border, where they take no row from the messages."""
        if self.filter:
            return f"Messages · {self.filter.text}"
        if self._needs_a_row_of_heads or not self.count:
            return "Messages"
        # The title starts one column to the right of the rows' text.
        heads = self._head_words.replace("Time ", "Time", 1)
        return _SPACES.sub(lambda spaces: f" {'─' * (len(spaces[0]) - 2)} ", heads)

    @property
    def subtitle(self) -> str:
        if self.transcript is None:
            return ""
        transcript, parts = self.transcript, ["local time"] if self._preferences.local_times else []
        if self.filter:
            done, total = self.filter.done, len(transcript)
            parts += [f"searching {done / total:.0%}"] if done < total - 5000 else []
            return " · ".join([*parts, f"{self.count:,} of {total:,}", f"{self.look.keymap.key_for('back')} clears"])
        if self.following and (newer := self.count - self.top - self.page) > 0:
            parts.append(f"{newer:,} newer · {self.look.keymap.key_for('bottom')} follows")
        if (hidden := len(transcript.rows) - self.count) > 0:
            what = "prices and heartbeats" if self.hides_prices else f"heartbeat{'s' if hidden > 1 else ''}"
            parts.append(f"{hidden:,} {what} hidden")
        place = transcript.remark(self.row).place if self.row < 0 else None
        name, line = place or transcript.place(self.line)
        if line and transcript.files:
            words = f"line {line:,}"
            if len(transcript.files) > 1:
                room = self.size.width - _BORDER_COLUMNS - cell_len(" · ".join([*parts, words]))
                words = f"{shortened_inside(PurePath(name).name, max(room, _SHORTEST_NAME))} {words}"
            parts.append(words)
        return " · ".join(parts)

    @property
    def _needs_a_row_of_heads(self) -> bool:
        return bool(self._column_widths) or (self.filter is not None and self.count > 0)

    def _column_heads(self, transcript: Transcript) -> str:
        heads = "Time".ljust(12 if self.size.width > 62 else 8)
        if self._file_labels:
            heads += " File".ljust(cell_len(next(iter(self._file_labels.values()))))
        if self._names_senders(transcript):
            heads += "   Sender    "
        seq_ends_at = self._before_seq(transcript) + self._seq_width + 1
        heads += "Seq".rjust(seq_ends_at - len(heads)) + f"  {'Type':<14} "
        for tag, width in self._column_widths.items():
            name = self._name_of(tag)
            heads += self._cell(tag, name if len(name) <= width else str(tag))
        return f"{heads}Summary"

    def _name_of(self, tag: int) -> str:
        return name if (name := field_name(tag, self.dictionary)) != "(unknown)" else str(tag)

    def _names_senders(self, transcript: Transcript) -> bool:
        """Not where each session has a file of its own, because the file's name is there already."""
        return transcript.has_many_sessions and transcript.session_sides > 2 * len(self._file_labels)

    def _before_seq(self, transcript: Transcript) -> int:
        file = cell_len(next(iter(self._file_labels.values()), ""))
        return (12 if self.size.width > 62 else 8) + 2 + (11 if self._names_senders(transcript) else 0) + file

    def _share_out(self, transcript: Transcript) -> dict[int, int]:
        """A column grows with the widest value that has been in sight. The widest give way to the summary."""
        if not (tags := self._preferences.columns):
            return {}
        widths = {
            tag: min(max(seen, len(self._name_of(tag))), _WIDEST_COLUMN)
            if (seen := self._widest_values.get(tag))
            else len(str(tag))
            for tag in tags
        }
        room = self.size.width - self._before_seq(transcript) - self._seq_width - 20 - _LEAST_SUMMARY - len(tags)
        while sum(widths.values()) > room and widths[widest := max(widths, key=widths.__getitem__)] > _NARROWEST_COLUMN:
            widths[widest] -= 1
        return widths

    def _cell(self, tag: int, text: str) -> str:
        cell = Text(text)
        cell.truncate(self._column_widths.get(tag, _NARROWEST_COLUMN), overflow="ellipsis", pad=True)
        return f"{cell.plain} "

    def _values(self, transcript: Transcript, line: int) -> str:
        entry, cells = transcript.entry(line), []
        for tag in self._preferences.columns:
            text = entry.dictionary.meaning(tag, value := entry.message[tag][:200]) or printable(value)
            self._widest_values[tag] = max(self._widest_values.get(tag, 0), cell_len(text))
            cells.append(self._cell(tag, text))
        return "".join(cells)

    def _clock(self, transcript: Transcript, number: int, utc: str) -> str:
        if not self._preferences.local_times or not utc.strip():
            return utc
        time = transcript.entry(number).time if number > 0 else transcript.remark(number).time
        try:
            return f"{datetime.fromtimestamp(round(time or 0, 3) // 1):%H:%M:%S}{utc[8:]}"
        except (OverflowError, OSError, ValueError):
            return utc

    def draw_ahead(self) -> None:
        """A few lines of the pages below and above, between keys, so that turning the page finds them cached."""
        if not self.is_drawn:
            return
        if self._ahead[0] != (place := (self.top, self._look)):
            self._ahead = place, chain(range(self.page, 2 * self.page), range(-self.page, 0))
        for y in islice(self._ahead[1], 0 if self.following else _LINES_AHEAD):
            if 0 <= self.top + y < self.count:
                self.render_line(y).render(self.app.console)

    def draw(self, index: int, width: int) -> Text:
        rows = self.rows
        neighbours = (rows[index - 1] if index else 0, rows[index + 1] if index + 1 < len(rows) else 0)
        return self._drawn(rows[index], *neighbours, width)

    def _draw_row(self, number: int, above: int, below: int, width: int) -> Text:
        transcript, paint = self.transcript, self.look.paint
        assert transcript is not None
        row = describe_row(transcript, number)
        tone = row.finding.severity if row.finding and row.finding.severity != "note" else ""
        clock = ("quiet", self._clock(transcript, number, row.time)[: 12 if width > 60 else 8])
        if number < 0:
            return paint(clock, ("quiet", " · "), (tone or "quiet", row.summary.removeprefix(f"{SIGNS['note']} ")))
        answered = below > 0 and transcript.request_line(below) == number
        link = "└" if row.request == above else "┌" if answered else "↳" if row.request else " "
        direction = "out" if row.outbound else "in"
        many = self._names_senders(transcript)
        blame = row.blamed.severity if row.blamed and row.blamed.severity != "note" else ""
        return paint(
            clock,
            ("accent", self._file_labels.get(transcript.place(number)[0], "") if self._file_labels else ""),
            ("warning", "◆" if number == self.marked else " "),
            (direction, row.arrow),
            ("quiet", f" {row.sender:<10}" if many else ""),
            ("quiet", f"{row.seq:>{self._seq_width + 1}} "),
            (tone or blame or "quiet", link),
            (tone or blame or direction, f"{row.name:<14} "),
            ("strong", self._values(transcript, number) if self._preferences.columns else ""),
            (blame, f"{SIGNS[blame]} ") if blame and not answered else ("plain", ""),
            (tone or "plain", row.summary),
        )
