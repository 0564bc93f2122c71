"""The Fields pane: a message with a row for each field. A value that is too long for its row wraps."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len, chop_cells
from rich.text import Text

from fixtui.diagnose.finding import Finding
from fixtui.transcript.transcript import Entry
from fixtui.tui.widgets.message_views import FieldRow, draw_field, field_rows, name_width
from fixtui.tui.widgets.rows import Rows
from fixtui.tui.widgets.selecting import Joint
from fixtui.wire import NO_TAG, copied_message, printable

_LONGEST_SHOWN = 20_000  # characters of one value
_BEFORE_NAME = 7  # columns: the sign of a fault, and the tag
_LEAST_ROOM = 20  # for a wrapped value to stand beside its name, and not below it


class _Line(NamedTuple):
    field: int  # its index among the rows
    value: str
    meaning: str
    names: int  # the width of the name, on a field's first line
    indent: int = 0  # on its other lines


class FieldsPane(Rows):
    def __init__(self) -> None:
        super().__init__(id="fields", classes="pane")
        self.performs("copy value")
        self.rows: list[FieldRow] = []
        self._values: list[str] = []  # whole, as on the wire but masked
        self._fault: tuple[int | None, str] = (None, "")
        self._lines: list[_Line] = []
        self._width = 0
        self._start = (0, 0)  # the field that it opened on, and the lines to show above it

    def show(self, entry: Entry | None, finding: Finding | None) -> None:
        """Starts on the field at fault, or else on the body."""
        self.rows = rows = field_rows(entry.message, entry.dictionary) if entry else []
        self._values = list(_values(entry, rows)) if entry else []
        at_fault = finding.at if finding and entry and finding.ref_line == entry.line else None
        self._fault = (at_fault, finding.severity if finding and finding.severity != "note" else "")
        self._lay_out()
        body = (at for at, row in enumerate(rows) if entry and row.tag not in entry.dictionary.header)
        start = next((at for at, row in enumerate(rows) if row.at == at_fault), None) or next(body, 0)
        self._start = (start, 2 * (at_fault is not None))
        self._go_to_start()

    def _go_to_start(self) -> None:
        line = self._first_line(self._start[0])
        self.scroll_to_row(line - self._start[1])
        self.jump(line)

    @property
    def selected(self) -> FieldRow | None:
        return self.rows[self._lines[self.cursor].field] if self.cursor < self.count else None

    def whole_value(self, row: FieldRow) -> str:
        """A row's own is cut short."""
        return next(value for one, value in zip(self.rows, self._values, strict=True) if one is row)

    @property
    def count(self) -> int:
        return len(self._lines)

    def _lay_out(self) -> None:
        self._width = self.size.width
        width = self._width - 2 if self._width else 80  # it has no size while it is hidden
        column = min(name_width(self.rows, 40), max(width - 32, 12))
        self._lines = [line for index in range(len(self.rows)) for line in self._wrap(index, column, width)]

    def _wrap(self, index: int, column: int, width: int) -> list[_Line]:
        row, whole = self.rows[index], self._values[index]
        value = printable(whole[:_LONGEST_SHOWN]) + ("…" if len(whole) > _LONGEST_SHOWN else "")
        meaning = f"  {row.meaning}" if row.meaning else ""
        name, room = len(row.branch + row.name), width - _BEFORE_NAME - 1
        cells = len(value) if value.isascii() else cell_len(value)
        if cells <= room - column:  # a long name may pass the column
            return [_Line(index, value, row.meaning, max(column, min(name, room - cells - len(meaning))))]
        is_beside = room - column >= _LEAST_ROOM and cells <= 3 * (room - column) and " " in value and not meaning
        indent = _BEFORE_NAME + (column + 1 if is_beside else 2)
        pieces = [*([] if is_beside else [""]), *_pieces(value, max(width - indent, 4))]
        return [
            _Line(index, pieces[0], row.meaning, column if is_beside else max(column, name)),
            *(_Line(index, piece, "", 0, indent) for piece in pieces[1:]),
        ]

    def _first_line(self, field: int) -> int:
        return next((at for at in range(field, self.count) if self._lines[at].field == field), 0)

    def _lines_of(self, line: int) -> range:
        first, last = line, line + 1
        while self._lines[first].indent:
            first -= 1
        while last < self.count and self._lines[last].indent:
            last += 1
        return range(first, last)

    def move(self, how: str) -> None:
        """By fields, but by lines through one that is taller than the pane."""
        if how not in ("up", "down") or self.cursor >= self.count:
            super().move(how)
            return
        here = self._lines_of(self.cursor)
        if len(here) > self.page:
            here = range(self.cursor, self.cursor + 1)
        self.jump(here.start - 1 if how == "up" else here.stop)

    def jump(self, index: int, *, centre: bool = False) -> None:
        if self.count > len(self.rows):
            lines = self._lines_of(max(0, min(index, self.count - 1)))
            if len(lines) <= self.page:
                super().jump(lines[-1], centre=centre)
                index = lines[0]
            self.refresh()
        super().jump(index, centre=centre)

    def is_selected(self, index: int) -> bool:
        return max(index, self.cursor) < self.count and self._lines[index].field == self._lines[self.cursor].field

    def joint(self, index: int) -> Joint:
        if not (indent := self._lines[index].indent):
            return Joint()
        return Joint("" if self._lines[index - 1].value else " ", indent)

    def draw(self, index: int, width: int) -> Text:
        line = self._lines[index]
        row = self.rows[line.field]
        fault = self._fault[1] if row.at == self._fault[0] else ""
        if line.indent:
            branch = " " * _BEFORE_NAME + "│ " * (len(row.branch) // 2)
            return self.look.paint(("quiet", branch[: line.indent].ljust(line.indent)), (fault or "strong", line.value))
        return draw_field(self.look.paint, row._replace(value=line.value, meaning=line.meaning), fault, line.names)

    def on_resize(self) -> None:
        if self._width != self.size.width and self.cursor < self.count:
            selected, top = self._lines[self.cursor].field, self._lines[min(self.top, self.count - 1)].field
            self._lay_out()
            self.cursor, self.top = self._first_line(selected), self._first_line(top)
        if self.cursor < self.count and self._lines[self.cursor].field == self._start[0] and not self.has_keys:
            self._go_to_start()  # Why has taken or given up room since


def _values(entry: Entry, rows: list[FieldRow]) -> Iterator[str]:
    copied = iter(inner.fields if (inner := copied_message(entry.message)) else ())
    for row in rows:
        if row.at >= 0:
            yield entry.message.fields[row.at].value
        else:
            yield row.value if row.tag == NO_TAG and row.name == "…" else next(copied).value


def _pieces(value: str, room: int) -> Iterator[str]:
    """Broken after a space where one is near, and with every character kept."""
    while value:
        piece = chop_cells(value[: room + 1], room)[0]
        if len(piece) < len(value) and (space := piece.rfind(" ")) > room // 2:
            piece = piece[: space + 1]
        yield piece
        value = value[len(piece) :]
