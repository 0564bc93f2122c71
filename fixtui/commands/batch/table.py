"""Finds the table in a file: its sheet, its header, and the rows that are meant to be sent."""

import re
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import partial
from pathlib import Path

from fixtui.commands.batch.cells import MOST_ROWS, Cell, Refusals, Sheet, column_letters, in_quotes, listed
from fixtui.commands.batch.delimited import read_delimited
from fixtui.commands.batch.header import Heading, header_row, heading, score
from fixtui.commands.words import quote_path
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError, closest, did_you_mean
from fixtui.tables.archives import OLD_OR_LOCKED, ZIP
from fixtui.venues.textfile import read_start
from fixtui.wire import visible

_TOTAL = re.compile(r"(?i)(?:grand |sub-? ?)?totals?:?|sum:?|summe:?|gesamt\w*:?|totale?:?")
_PROSE = re.compile(r"(?i)note|comment|descr|remark")  # Case and Step are often numbers
_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")
_EXPORTED = re.compile(rb"Line\W+Time\W+Direction\W+Seq\W+Type\W+Summary|8=FIXT?\.[0-9]")
_UNUSED = ("remark", "blank")


@dataclass(frozen=True)
class Choices:
    """What the command says of the file."""

    sheet: str = ""
    rows: range | None = None
    decimal: str = ""
    visible_only: bool = False
    encoding: str = ""
    zone: tzinfo | None = None


@dataclass
class Table:
    title: str
    separator: str
    headings: list[Heading]
    rows: list[list[Cell]] = field(default_factory=list)  # each as wide as the header
    notes: list[str] = field(default_factory=list)


def read_table(path: Path, choices: Choices, dictionary: Dictionary, msg_type: str) -> tuple[Table, Refusals]:
    """With what is wrong in its rows. A header that cannot be used raises."""
    sheet, at = _chosen(path, _sheets(path, choices, dictionary, msg_type), choices.sheet, dictionary, msg_type)
    header, body = sheet.rows[at], sheet.rows[at + 1 :]
    title = visible(f"{path.name}, sheet {sheet.name}" if sheet.name else path.name)
    table, refusals = Table(title, sheet.separator, [heading(c, dictionary, msg_type) for c in header]), Refusals(title)
    if len(body) > MOST_ROWS:
        raise InputError(f"{title}: a batch may have {MOST_ROWS:,} rows at most.")
    _check_header(table, header, dictionary, msg_type, refusals)
    for row in sheet.rows[: max(at - 1, 0)]:
        if sum(heading(cell, dictionary, msg_type).is_named for cell in row) > 2:
            refusals.add(f"row {row[0].row}", f"a header, like row {header[0].row}. Give each table its own sheet.")
    _check_hidden_columns(table, sheet, choices, refusals)
    refusals.raise_any()
    if sheet.detected_code_page:
        table.notes.append(f"The file does not name its encoding, and is read as {sheet.detected_code_page}.")
    if at:
        table.notes.append(f"The header is row {header[0].row}; the rows above it are left out.")
    hidden, has_short_rows = [], any(1 < len(row) < len(header) for row in body)
    for row in body:
        number = row[0].row
        cells = [*row[: len(header)], *(Cell(number, column) for column in range(len(row), len(header)))]
        if _says_nothing(row, table) or (choices.rows and number not in choices.rows):
            continue
        if _repeats_the_header(cells, table, dictionary, msg_type):
            table.notes.append(f"Row {number} repeats the header, and is left out.")
        elif _is_total(cells, table):
            table.notes.append(f"Row {number} is a total, and is left out.")
        elif number in sheet.hidden_rows:
            hidden.append(str(number))
        elif spilt := _spilt_cell(row, header, table):
            refusals.add(
                spilt.place,
                f"{in_quotes(spilt)} is a number among the remarks, so a comma may have split a number in two. "
                'Put a number with a comma in quotes: "1,500". If it is a remark, add a word to it.',
            )
        elif _is_in_line(row, table, has_short_rows, refusals):
            table.rows.append(cells)
    if hidden and choices.visible_only:
        table.notes.append(f"Hidden rows are left out: {listed(hidden)}.")
    for number_text in hidden if not choices.visible_only else ():
        refusals.add(f"row {number_text}", "hidden or filtered out. Show it, or add `visible` to leave it out.")
    if not table.rows:
        refusals.raise_any()
        raise InputError(f"{title}: there is no {'such ' if choices.rows else ''}row under the header.")
    return table, refusals


def _sheets(path: Path, choices: Choices, dictionary: Dictionary, msg_type: str) -> list[Sheet]:
    start = read_start(path, 4)
    if _EXPORTED.search(read_start(path, 300)):
        raise InputError(
            f"{path} is an export of messages, not a list of orders. To send them again, make a script: "
            f"fixtui replay {quote_path(str(path))} --as client -o replay.fix"
        )
    if start == OLD_OR_LOCKED:
        raise InputError(f"{path}: this is an old .xls workbook, or has a password. Save it as plain .xlsx or .csv.")
    if start != ZIP:
        return [read_delimited(path, partial(score, dictionary=dictionary, msg_type=msg_type), choices.encoding)]
    from fixtui.commands.batch.workbook import read_workbook

    return read_workbook(path)


def _chosen(path: Path, sheets: list[Sheet], name: str, dictionary: Dictionary, msg_type: str) -> tuple[Sheet, int]:
    """And the place of its header."""
    wanted = [one for one in sheets if (one.name.strip().lower() == name.lower() if name else not one.is_hidden)]
    if name and not wanted:
        hint = did_you_mean(name, filter(None, (sheet.name for sheet in sheets)))
        raise InputError(visible(f'{path} has no sheet "{name}".{hint}'))
    tables = [(one, at) for one in wanted if (at := header_row(one.rows, dictionary, msg_type)) is not None]
    if not tables:
        what = "has no header" if any(sheet.rows for sheet in wanted) else "is empty"
        raise InputError(
            f"{path} {what}. It needs a row of field names or tags, such as Symbol, Side, OrderQty, Price."
        )
    filled = [(sheet, at) for sheet, at in tables if len(sheet.rows) > at + 1] or tables[:1]
    if len(filled) > 1:
        names = listed([f'"{visible(sheet.name)}"' for sheet, _ in filled])
        raise InputError(f"{path} has a table on several sheets: {names}. Add `sheet NAME` to the command.")
    return filled[0]


def _check_header(table: Table, header: list[Cell], dictionary: Dictionary, msg_type: str, refusals: Refusals) -> None:
    first: dict[tuple[str, int], Cell] = {}
    for cell, (kind, tag, _) in zip(header, table.headings, strict=True):
        if kind == "unknown":
            guess = closest(cell.text, dictionary.names.values(), 0.75)
            hint = f'Did you mean "{guess}"?' if guess else "Give its tag."
            refusals.add(
                cell.place, f"{in_quotes(cell)} is not a field. {hint} To leave the column out, put # before its name."
            )
        elif kind not in _UNUSED and not (kind == "field" and dictionary.groups_around(msg_type, tag)):
            if (other := first.setdefault((kind, tag), cell)) is not cell:
                refusals.add(cell.place, f"{in_quotes(cell)} names the same field as {other.place}.")


def _check_hidden_columns(table: Table, sheet: Sheet, choices: Choices, refusals: Refusals) -> None:
    for column, one in enumerate(table.headings):
        if column in sheet.hidden_columns and one.kind not in _UNUSED:
            if not choices.visible_only:
                refusals.add(f"column {column_letters(column)}", "hidden. Show it, or add `visible` to leave it out.")
            table.headings[column] = Heading("remark")
            table.notes.append(f"The hidden column {column_letters(column)} is left out.")


def _says_nothing(row: list[Cell], table: Table) -> bool:
    """A comment, or a title of a section in a column of remarks."""
    remarks = {column for column, one in enumerate(table.headings) if one.kind == "remark"}
    is_comment = row[0].column not in remarks and re.match(r"#(\s|$)", row[0].text) is not None
    return is_comment or all(cell.is_blank or cell.column in remarks for cell in row)


def _repeats_the_header(cells: list[Cell], table: Table, dictionary: Dictionary, msg_type: str) -> bool:
    """Tags under the names would otherwise be an order for 38 at 44."""
    pairs = [(cell, one) for cell, one in zip(cells, table.headings, strict=True) if one.tag and cell.text]
    return len(pairs) > 1 and all(heading(cell, dictionary, msg_type).tag == one.tag for cell, one in pairs)


def _is_total(cells: list[Cell], table: Table) -> bool:
    """TOTAL is a ticker too, so the row must also lack a side and a type."""
    telling = [c for c, one in zip(cells, table.headings, strict=True) if one.tag == 54 or one.kind == "template"]
    is_no_order = bool(telling) and all(not cell.text or _TOTAL.fullmatch(cell.text) for cell in telling)
    return is_no_order and any(_TOTAL.fullmatch(cell.text) for cell in cells)


def _spilt_cell(row: list[Cell], header: list[Cell], table: Table) -> Cell | None:
    """In BP,Buy,1,500,10 the price has moved under Note, and the row is no longer than the others."""
    if table.separator != ",":
        return None
    is_split = False
    for before, cell, title, one in zip(row, row[1:], header[1:], table.headings[1:], strict=False):
        if _NUMBER.fullmatch(cell.text):
            is_split |= bool(table.headings[before.column].tag and re.fullmatch(r"-?[0-9]+", before.text))
            if is_split and one.kind == "remark" and _PROSE.search(title.text):
                return cell
    return None


def _is_in_line(row: list[Cell], table: Table, has_short_rows: bool, refusals: Refusals) -> bool:
    """Between commas, 151,25 without quotes is two cells, and moves all that follows."""
    headings, place, has_commas = table.headings, f"row {row[0].row}", table.separator == ","
    hint = ' Put a number with a comma in quotes: "151,25".' if has_commas else ""
    stray = [c for c in row if not c.is_blank and (c.column >= len(headings) or headings[c.column].kind == "blank")]
    used = [cell for cell, one in zip(row, headings, strict=False) if one.kind not in _UNUSED and cell.text]
    may_be_split = re.search(r"(?:^|,)-?[0-9]+,[0-9]+(?:,|$)", ",".join(cell.text for cell in row))
    if stray:
        refusals.add(stray[0].place, f"its column has no name in the header.{hint}")
    elif has_commas and may_be_split and (len(row) > len(headings) or (has_short_rows and len(row) == len(headings))):
        others = "the header" if len(row) > len(headings) else "other rows"
        refusals.add(place, f"more cells than {others}.{hint} Give every row as many cells as the header.")
    elif used == row[:1] and len(headings) > 2 and " " in row[0].text:
        refusals.add(place, 'it may be a remark. Delete it, or put "# " before it.')
    elif row[0] in used and re.match(r"#(?![A-Z/0-9]+[!?]|N/A|#)", row[0].text):
        refusals.add(place, "it starts with #. Add a space after # to skip the row, or {raw} before # to send it.")
    elif (len(used) == 1 and _TOTAL.fullmatch(used[0].text)) or _has_a_total(row, table):
        refusals.add(place, "it may be a total. Delete it, or write {raw} before the word.")
    else:
        return True
    return False


def _has_a_total(row: list[Cell], table: Table) -> bool:
    """Without a column for the side, nothing tells it from an order."""
    return all(one.tag != 54 for one in table.headings) and any(_TOTAL.fullmatch(cell.text) for cell in row)
