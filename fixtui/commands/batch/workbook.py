"""xlsx: each cell's value, how it is shown, and whether it is hidden, struck through or merged."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

from openpyxl.cell import Cell as SheetCell
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.worksheet import Worksheet

from fixtui.commands.batch.cells import Cell, Sheet
from fixtui.tables.grid import MOST_CELLS
from fixtui.tables.xlsx import LAST_COLUMN, checked_workbook, load, too_many_cells


def read_workbook(path: Path) -> list[Sheet]:
    with checked_workbook(path):
        written = load(path, results=False)
        if sum(sheet.max_row * sheet.max_column for sheet in written.worksheets) > MOST_CELLS:
            raise too_many_cells(path)
        has_formulas = any(cell.data_type == "f" for sheet in written.worksheets for row in sheet.rows for cell in row)
        saved = load(path, results=True) if has_formulas else written
        return [_sheet(sheet, saved[sheet.title]) for sheet in written.worksheets]


def _sheet(written: Worksheet, saved: Worksheet) -> Sheet:
    merged_down = {
        (row, merged.min_col)
        for merged in written.merged_cells.ranges
        for row in range(merged.min_row + 1, merged.max_row + 1)
    }
    rows = []
    for row in written.rows:
        cells = []
        for one in row:
            assert one.row and one.column
            if (one.row, one.column) in merged_down:
                flaw = "is merged with the cell above. Give each row its own value."
                cells.append(Cell(one.row, one.column - 1, flaw=flaw))
            elif isinstance(one, SheetCell) and one.value is not None:
                result = saved.cell(one.row, one.column)
                assert isinstance(result, SheetCell)
                cells.append(_cell(result, is_formula=one.data_type == "f"))
            else:
                cells.append(Cell(one.row, one.column - 1))
        if not all(cell.is_blank for cell in cells):
            rows.append(cells)
    hidden_rows = {number for number, row in written.row_dimensions.items() if row.hidden or row.height == 0}
    hidden_columns = {
        column
        for columns in written.column_dimensions.values()
        if columns.hidden or columns.width == 0
        for column in range((columns.min or 1) - 1, min(columns.max or 0, LAST_COLUMN))
    }
    return Sheet(written.title, rows, "", written.sheet_state != "visible", hidden_rows, hidden_columns)


def _cell(cell: SheetCell, *, is_formula: bool) -> Cell:
    value, flaw = _value(cell.value), ""
    if cell.data_type == "e":
        value, flaw = "", f"is the spreadsheet's error {cell.value}."
    elif is_formula and cell.value is None and cell.data_type != "str":
        flaw = "is a formula that was saved without its result. Open the file and save it again."
    elif cell.font.strike:
        flaw = "is struck through. Delete the row, or remove the strikethrough."
    style = "" if cell.number_format.lower() in ("general", "@") else cell.number_format
    if style == BUILTIN_FORMATS[44]:  # openpyxl's copy of this one lacks its semicolons
        style = BUILTIN_FORMATS[43]
    # Text in a workbook was not made by mistake from a number.
    return Cell(cell.row, cell.column - 1, value, style, flaw, is_marked_as_text=isinstance(value, str))


def _value(held: object) -> str | float | bool | date | time | timedelta:
    if isinstance(held, datetime) and held.time() == time():
        return held.date()
    if isinstance(held, bool | date | time | timedelta):
        return held
    if isinstance(held, int | float):
        return float(held)  # a spreadsheet has one kind of number
    return "" if held is None else unescape(str(held))
