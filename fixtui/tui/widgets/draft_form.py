"""The composer's fields and tables: draws them, moves the cursor among them, and types into them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from fixtui.client.draft_editor import Cell, DraftEditor
from fixtui.commands.words import escape
from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.predict import Verdict
from fixtui.dictionary import Dictionary, Node, nest
from fixtui.tui.widgets.draft_lines import Line, Table, lines_with_tables, plain_lines
from fixtui.tui.widgets.line_editor import LineEditor, is_typing
from fixtui.tui.widgets.message_views import FieldRow, draw_field, field_name, field_rows, name_width
from fixtui.tui.widgets.rows import Rows
from fixtui.venues.fieldnames import value_named
from fixtui.venues.masking import DISTINCTIVE, Masker
from fixtui.wire import AUTO, printable, to_wire, unescape

_BEFORE_NAME = 7  # columns: the sign of a fault, and the tag
_WIDEST_NAME, _WIDEST_CELL = 28, 26
_SIZED_BY = 200  # entries
_BETWEEN = " │ "


class _Column(NamedTuple):
    place: int  # among the table's columns
    start: int
    width: int


class DraftForm(Rows):
    def __init__(self, editor: DraftEditor, dictionary: Dictionary, masker: Masker) -> None:
        super().__init__()
        self._editor, self._dictionary, self._masker = editor, dictionary, masker
        self.typing: LineEditor | None = None
        self.folded: list[int] = []  # the tags of the fields that are not in sight
        self._has_typed = False  # since the caret came into this value
        self._lines: list[Line] = []
        self._rows: list[FieldRow] = []
        self._filled: Mapping[int, str] = {}
        self._verdict = Verdict(None, "")
        self._names = 0
        self._widths: dict[Table, list[int]] = {}
        self._first_column = 0  # in sight, of the table that the cursor is in
        self.on_point = self.point

    def show(self, filled: Mapping[int, str], verdict: Verdict) -> None:
        """`filled` has what would be sent for each field, by its place in the draft."""
        editor, self._filled, self._verdict = self._editor, filled, verdict
        masked = self._masker.message(editor.draft, learn=False)
        self._rows = rows = [row for row in field_rows(masked, self._dictionary, with_copies=False) if row.at >= 0]
        rows += [
            FieldRow(at, tag, "", field_name(tag, self._dictionary), printable(value[:200]), "")
            for at, (tag, value) in enumerate(masked.fields[len(rows) :], len(rows))
        ]

        def is_shown(node: Node) -> bool:
            return node.at == editor.at or node.tag in verdict.tags or not editor.is_routine(node.at)

        nodes = nest(editor.draft, self._dictionary)
        self._lines = list(plain_lines(nodes) if editor.shows_all else lines_with_tables(nodes, is_shown))
        in_sight = {cell.at for line in self._lines for cell in line.cells if cell.gap is None}
        self.folded = [row.tag for row in rows if row.at not in in_sight]
        own_lines = (line for line in self._lines if not line.table)
        self._names, self._widths = name_width([self._row(line) for line in own_lines], _WIDEST_NAME), {}
        if not any(editor.cell in line.cells for line in self._lines):
            editor.go(Cell(editor.at, editor.draft.fields[editor.at].tag))  # its empty cell has gone
        self._rest_on(next(at for at, line in enumerate(self._lines) if editor.cell in line.cells))

    @property
    def count(self) -> int:
        return len(self._lines)

    @property
    def is_in_a_table(self) -> bool:
        return self._lines[self.cursor].table is not None

    def move(self, how: str) -> None:
        """Up and down keep to a column while its table lasts, and otherwise go field by field."""
        line = self._lines[self.cursor]
        if line.table and line.number == {"up": 1, "down": len(line.table.entries)}.get(how):
            at = line.cells.index(self._editor.cell) + (1 if how == "down" else -1)
            if 0 <= at < len(line.cells):
                self._go(line.cells[at], self.cursor)
                return
        if how in ("next-field", "previous-field"):
            cells = [(cell, at) for at, line in enumerate(self._lines) for cell in line.cells]
            index = cells.index((self._editor.cell, self.cursor)) + (1 if how == "next-field" else -1)
            self._go(*cells[max(0, min(index, len(cells) - 1))])
        else:
            super().move(how)

    def jump(self, index: int, *, centre: bool = False) -> None:
        """Over a table's heads, and into the same column if the line has it."""
        index = max(0, min(index, self.count - 1))
        if not self._lines[index].cells:
            index += -1 if index == self.cursor - 1 else 1
        cells, here = self._lines[index].cells, self._editor.cell
        self._go(here if here in cells else next((cell for cell in cells if cell.tag == here.tag), cells[0]), index)

    def _go(self, cell: Cell, index: int) -> None:
        if cell != self._editor.cell:
            self._editor.go(cell)
            self.typing = None
        self._rest_on(index)

    def _rest_on(self, index: int) -> None:
        """With a line in sight on each side, which may be the heads."""
        self.cursor = index
        if self.size.height:
            margin = self.page > 2
            self.top = max(min(self.top, index - margin), index + margin - self.page + 1)
        self.scroll_to_row(self.top)

    def point(self, index: int, column: int) -> None:
        """A click on a value puts the caret there. On a choice it works the arrows."""
        line, editor = self._lines[index], self._editor
        if not line.cells:
            return
        start = _BEFORE_NAME + self._names + 1
        if line.table:
            columns = self._columns(line, self._frame.width)
            clicked = next((one for one in reversed(columns) if one.start - 1 <= column), columns[0])
            self._go(line.cells[clicked.place], index)
            start = clicked.start
        if editor.choices and not self.typing:
            text = self.draw(index, self._frame.width).plain
            if step := {"◂": -1, "▸": 1}.get(text[column : column + 1]):
                editor.cycle(step)
        elif column >= start:
            self._begin_typing(replace=False).point(column - start)
        self.refresh()

    def press(self, key: str) -> None:
        """As in a spreadsheet, the first character replaces the value, and any other key edits it."""
        if key in ("left", "right") and not self.typing and self._editor.choices:
            self._editor.cycle(1 if key == "right" else -1)
        elif LineEditor().press(key):
            clears = key in ("backspace", "delete") and not self.typing and self._is_secret
            self._type(lambda typing: typing.press(key), replace=is_typing(key), always=clears)

    def paste(self, text: str) -> None:
        self._type(lambda typing: typing.insert(text), replace=True)

    @property
    def _is_secret(self) -> bool:
        return self._masker.is_secret(self._editor.field.tag)

    def _begin_typing(self, *, replace: bool) -> LineEditor:
        if not self.typing:
            value = self._editor.field.value
            current = self._filled.get(self._editor.at, "") if value == AUTO else value
            self.typing = LineEditor("" if replace or self._is_secret else escape(current, "\\"))
            self._has_typed = False
        return self.typing

    def _type(self, change: Callable[[LineEditor], object], *, replace: bool, always: bool = False) -> None:
        """Only a change of the text is a change of the draft: to move the caret leaves an AUTO field as it is."""
        typing = self._begin_typing(replace=replace)
        before = typing.text
        change(typing)
        if always or typing.text != before:
            text = typing.text
            is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
            tag = self._editor.field.tag
            value = to_wire(unescape(text[1:-1])) if is_quoted else value_named(tag, unescape(text), self._dictionary)
            self._editor.set(value, goes_on=self._has_typed)
            self._has_typed = True
        self.refresh()

    @property
    def value(self) -> str:
        """Under the cursor, as it would be sent but masked."""
        editor = self._editor
        if editor.field.value == AUTO:
            return self._filled.get(editor.at, "")
        return self._masker.value(*editor.field)

    def draw(self, index: int, width: int) -> Text:
        line = self._lines[index]
        return self._draw_in_table(line, width) if line.table else self._draw_field(line, width)

    def _row(self, line: Line) -> FieldRow:
        row = self._rows[line.cells[0].at]
        return row if line.depth is None else row._replace(branch="│ " * line.depth)

    def _fault(self, tag: int) -> str:
        return self._verdict.severity or "" if tag in self._verdict.tags else ""

    def _is_auto(self, at: int) -> bool:
        return self._editor.draft.fields[at : at + 1] == ((self._rows[at].tag, AUTO),)

    def _draw_typing(self, typing: LineEditor, width: int) -> Text:
        shown = "*" * len(typing.text) if self._is_secret else self._masker.text(typing.text, DISTINCTIVE)
        return typing.draw(width, self.look.tones["strong"], self.look.tones["caret"], shown)

    def _draw_field(self, line: Line, width: int) -> Text:
        paint, row, is_selected = self.look.paint, self._row(line), self._editor.cell in line.cells
        label = draw_field(paint, row._replace(value="", meaning=""), self._fault(row.tag), self._names)
        if is_selected and self.typing:
            return label + self._draw_typing(self.typing, width - label.cell_len) + paint(("accent", f" {row.meaning}"))
        if self._is_auto(row.at):
            filled = printable(self._filled.get(row.at, "")[:44])
            return label + paint(("quiet", f"{filled}  auto" if filled else "auto"))
        meaning = f"◂ {row.meaning or 'choose'} ▸" if is_selected and self._editor.choices else row.meaning
        return draw_field(paint, row._replace(meaning=meaning), self._fault(row.tag), self._names)

    def _head(self, tag: int) -> str:
        name = field_name(tag, self._dictionary)
        return f"{SIGNS[fault]} {name}" if (fault := self._fault(tag)) else name

    def _cell_text(self, cell: Cell) -> Text:
        paint, row = self.look.paint, self._rows[cell.at]
        if cell.gap is not None:
            return paint(("quiet", "·"))
        if self._is_auto(cell.at):
            return paint(("quiet", f"{printable(self._filled.get(cell.at, '')[:44])} auto"))
        return paint(("strong", row.value), ("accent", f" {row.meaning}" if row.meaning else ""))

    def _columns(self, line: Line, width: int) -> list[_Column]:
        """Those that there is room for. The table that the cursor is in scrolls sideways to show it."""
        table, current = line.table, self._lines[self.cursor]
        assert table
        if table not in self._widths:
            self._widths[table] = [
                max(
                    cell_len(self._head(tag)), *(self._cell_text(one[at]).cell_len for one in table.entries[:_SIZED_BY])
                )
                for at, tag in enumerate(table.tags)
            ]
        widths, first = [min(one, _WIDEST_CELL) for one in self._widths[table]], 0
        start = _BEFORE_NAME + 2 * (line.depth or 0) + len(str(len(table.entries))) + len(_BETWEEN)
        room = width - start - 2
        if current.table is table:
            at = current.cells.index(self._editor.cell) if self._editor.cell in current.cells else 0
            widths[at] = (
                max(widths[at], min(cell_len(self.typing.text) + 1, _WIDEST_CELL)) if self.typing else widths[at]
            )
            first = min(self._first_column, at)
            while first < at and sum(widths[first : at + 1]) + len(_BETWEEN) * (at - first) > room:
                first += 1
            self._first_column = first
        columns: list[_Column] = []
        for place in range(first, len(widths)):
            if columns and start + widths[place] > width - 2:
                break
            columns.append(_Column(place, start, widths[place]))
            start += widths[place] + len(_BETWEEN)
        return columns

    def _draw_in_table(self, line: Line, width: int) -> Text:
        paint, table, columns = self.look.paint, line.table, self._columns(line, width)
        assert table
        number = f"{line.number or '#':>{len(str(len(table.entries)))}}"
        text = paint(("quiet", " " * _BEFORE_NAME + "│ " * (line.depth or 0) + number))
        for place, _, room in columns:
            is_cut = place == columns[0].place > 0
            text += paint(("key", " ‹ ") if is_cut else ("edge", _BETWEEN))
            tag, is_selected = table.tags[place], bool(line.cells) and line.cells[place] == self._editor.cell
            typing = self.typing if is_selected else None
            if not line.cells:
                cell = paint((self._fault(tag) or "plain", self._head(tag)))
                cell.stylize("underline")
            else:
                cell = self._draw_typing(typing, room + 1) if typing else self._cell_text(line.cells[place])
            cell.truncate(room, overflow="crop" if typing else "ellipsis", pad=True)
            if is_selected and not typing:
                cell.stylize(self.look.tones["strong"] + self.look.tones["caret"])
            text += cell
        return text + paint(("key", " ›" if columns[-1].place < len(table.tags) - 1 else ""))
