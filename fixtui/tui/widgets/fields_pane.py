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
from fixtui.wire import Message, copied_message, printable

_LONGEST_SHOWN = 20_000  # characters of one value
_LONGEST_IN_A_ROW = 199  # a `FieldRow` may have cut a longer value short
_BEFORE_NAME = 7  # columns: the sign of a fault, and the tag
_LEAST_ROOM = 20  # for a wrapped value to stand beside its name, and not below it


class _Line(NamedTuple):
    field: int  # its index among the rows
    piece: str | None = None  # of a value that wraps
    indent: int = 0  # on the lines after a field's first


class FieldsPane(Rows):
    def __init__(self) -> None:
        super().__init__(id="fields", classes="pane")
        self.performs("copy value")
        self.rows: list[FieldRow] = []
        self._message = Message(())
        self._fault: tuple[int | None, str] = (None, "")
        self._lines: list[_Line] = []
        self._width = self._column = 0
        self._start = (0, 0)  # the field that it opened on, and the lines to show above it

    def show(self, entry: Entry | None, finding: Finding | None) -> None:
        """Starts on the field at fault, or else on the body."""
        self.rows = rows = field_rows(entry.message, entry.dictionary) if entry else []
        self._message = entry.message if entry else Message(())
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
        if row.at >= 0:
            return self._message.fields[row.at].value
        inner = copied_message(self._message)
        pairs = zip((one for one in self.rows if one.at < 0), inner.fields if inner else (), strict=False)
        return next((field.value for one, field in pairs if one is row and one.tag == field.tag), row.value)

    @property
    def count(self) -> int:
        return len(self._lines)

    def _lay_out(self) -> None:
        """On every move in the list, so the usual field, which fits, costs one comparison."""
        self._width = self.size.width
        width = self._width - 2 if self._width else 80  # it has no size while it is hidden
        self._column = min(name_width(self.rows, 40), max(width - 32, 12))
        room = min(width - _BEFORE_NAME - 1 - self._column, _LONGEST_IN_A_ROW)
        self._lines = []
        for index, row in enumerate(self.rows):
            if (len(row.value) if row.value.isascii() else cell_len(row.value)) <= room:
                self._lines.append(_Line(index))
            else:
                self._lines += self._wrap(index, width)

    def _wrap(self, index: int, width: int) -> list[_Line]:
        """Words stand beside their name, if they are few. Anything else stands below it, where there is more room."""
        row, whole = self.rows[index], self.whole_value(self.rows[index])
        value = printable(whole[:_LONGEST_SHOWN]) + ("…" if len(whole) > _LONGEST_SHOWN else "")
        room = width - _BEFORE_NAME - 1 - self._column
        is_beside = room >= _LEAST_ROOM and len(value) <= 3 * room and " " in value and not row.meaning
        indent = _BEFORE_NAME + (self._column + 1 if is_beside else 2)
        first, *others = [*([] if is_beside else [""]), *_pieces(value, max(width - indent, 4))]
        return [_Line(index, first), *(_Line(index, piece, indent) for piece in others)]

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
        return Joint("" if self._lines[index - 1].piece else " ", indent)

    def draw(self, index: int, width: int) -> Text:
        field, piece, indent = self._lines[index]
        row = self.rows[field] if piece is None else self.rows[field]._replace(value=piece)
        fault = self._fault[1] if row.at == self._fault[0] else ""
        if indent:
            branch = " " * _BEFORE_NAME + "│ " * (len(row.branch) // 2)
            return self.look.paint(("quiet", branch[:indent].ljust(indent)), (fault or "strong", row.value))
        room = width - len(f"{row.tag:>6}  {row.value}  {row.meaning}".rstrip())  # a long name may pass the column
        names = self._column if piece else max(self._column, min(len(row.branch + row.name), room))
        return draw_field(self.look.paint, row, fault, names)

    def on_resize(self) -> None:
        if self._width != self.size.width and self.cursor < self.count:
            selected, top = self._lines[self.cursor].field, self._lines[min(self.top, self.count - 1)].field
            self._lay_out()
            self.cursor, self.top = self._first_line(selected), self._first_line(top)
        if self.cursor < self.count and self._lines[self.cursor].field == self._start[0] and not self.has_keys:
            self._go_to_start()  # Why has taken or given up room since


def _pieces(value: str, room: int) -> Iterator[str]:
    """Broken after a space where one is near, and with every character kept."""
    while value:
        piece = chop_cells(value[: room + 1], room)[0]
        if len(piece) < len(value) and (space := piece.rfind(" ")) > room // 2:
            piece = piece[: space + 1]
        yield piece
        value = value[len(piece) :]
