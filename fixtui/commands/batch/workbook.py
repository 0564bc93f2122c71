"""xlsx. Calamine gives the values. It does not tell what is hidden or how a number is shown, and it reads an error
or a formula without a result as an empty cell, so those are looked up in the file's XML."""

import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from fixtui.commands.batch.cells import MOST_CELLS, Cell, Sheet
from fixtui.errors import InputError

_MOST_UNPACKED_BYTES = 128 << 20
_LAST_COLUMN = 16384
_TRUE = ("1", "true")
# The formats that a file names by number alone (ECMA-376, part 1, 18.8.30), as far as they differ for us.
_BUILT_IN_STYLES = {
    **dict.fromkeys((1, 3, 5, 6, 37, 38, 41, 42), "0"),
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44), "0.00"),
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    17: "mmm-yy",
    22: "m/d/yy h:mm",
}


@dataclass
class _Looks:
    """What a sheet has besides its values. A cell is its row from 1 and its column from 0."""

    styles: dict[tuple[int, int], str] = field(default_factory=dict)
    flaws: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    height: int = 0
    width: int = 0


def read_workbook(path: Path) -> list[Sheet]:
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise InputError(f"{path}: a workbook may be {_MOST_UNPACKED_BYTES >> 20} MB at most, unpacked.")
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{path}: this is not an xlsx workbook. Save it as .xlsx or .csv.")
            styles, sheets, cells = _styles(archive), [], 0
            with CalamineWorkbook.from_filelike(file) as workbook:
                for name, part, is_hidden in _worksheets(archive):
                    looks = _looks(archive, part, styles)
                    if (cells := cells + looks.height * looks.width) > MOST_CELLS:  # calamine would hold them all
                        raise InputError(f"{path}: a workbook may span {MOST_CELLS:,} cells at most.")
                    rows = _rows(workbook, name, looks)
                    sheets.append(Sheet(name, rows, "", is_hidden, looks.hidden_rows, looks.hidden_columns))
            return sheets
    except (
        *(CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError),
        *(OSError, EOFError, LookupError, ValueError, RuntimeError),
    ):
        raise InputError(f"{path}: this workbook is damaged. Open it, and save it again as .xlsx or .csv.") from None


def _worksheets(archive: zipfile.ZipFile) -> list[tuple[str, str, bool]]:
    links = {link.get("Id"): link for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    found = []
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = links[{_local(key): value for key, value in sheet.items()}["id"]]
        if link.attrib["Type"].endswith("/worksheet"):
            part = posixpath.normpath(posixpath.join("xl", link.attrib["Target"])).lstrip("/")
            found.append((sheet.attrib["name"], part, sheet.get("state", "visible") != "visible"))
    return found


def _styles(archive: zipfile.ZipFile) -> list[tuple[str, bool]]:
    """Each style's number format, and whether it strikes its text through."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    strikes = (font.find("{*}strike") for font in root.iterfind("{*}fonts/{*}font"))
    struck = {at for at, strike in enumerate(strikes) if strike is not None and strike.get("val", "1") in _TRUE}
    codes = _BUILT_IN_STYLES | own
    return [
        (codes.get(int(style.get("numFmtId", 0)), ""), int(style.get("fontId", 0)) in struck)
        for style in root.iterfind("{*}cellXfs/{*}xf")
    ]


def _looks(archive: zipfile.ZipFile, part: str, styles: list[tuple[str, bool]]) -> _Looks:
    looks, row = _Looks(), 0
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            match _local(element.tag):
                case "row":
                    row = int(element.get("r", row + 1))
                    if element.get("hidden") in _TRUE or element.get("ht") == "0":
                        looks.hidden_rows.add(row)
                    _look_at_row(element, row, styles, looks)
                    element.clear()
                case "col" if element.get("hidden") in _TRUE or element.get("width") == "0":
                    first, last = int(element.attrib["min"]), min(int(element.attrib["max"]), _LAST_COLUMN)
                    looks.hidden_columns.update(range(max(first - 1, 0), last))
                case "mergeCell":
                    _look_at_merged(element.attrib["ref"], looks)
    return looks


def _look_at_row(element: ElementTree.Element, row: int, styles: list[tuple[str, bool]], looks: _Looks) -> None:
    column = -1
    for cell in element:
        at = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
        column, parts = at[1], {_local(part.tag): part.text for part in cell}
        if not parts and cell.get("t", "n") == "n":  # it has only a style
            continue
        looks.height, looks.width = max(looks.height, at[0]), max(looks.width, column + 1)
        code, is_struck = styles[number] if (number := int(cell.get("s") or 0)) < len(styles) else ("", False)
        if code and code.lower() not in ("general", "@"):
            looks.styles[at] = code
        if cell.get("t") == "e":
            looks.flaws[at] = f"is the spreadsheet's error {parts.get('v')}."
        elif "f" in parts and not parts.get("v") and cell.get("t") != "str":
            looks.flaws[at] = "is a formula that was saved without its result. Open the file and save it again."
        elif is_struck:
            looks.flaws[at] = "is struck through. Delete the row, or take the line away."


def _look_at_merged(span: str, looks: _Looks) -> None:
    """Only the first cell has the value, though it seems to hold for all the rows."""
    (top, left), (bottom, _) = _position(span.partition(":")[0]), _position(span.rpartition(":")[2])
    for row in range(top + 1, min(bottom, looks.height, MOST_CELLS) + 1):
        looks.flaws[row, left] = "is merged with the cell above. Give each row its own value."


def _rows(workbook: CalamineWorkbook, name: str, looks: _Looks) -> list[list[Cell]]:
    values, rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), []
    for row in range(1, looks.height + 1):
        own = values[row - 1] if row <= len(values) else []
        cells = [
            Cell(row, column, value, looks.styles.get((row, column), ""), looks.flaws.get((row, column), ""))
            for column in range(looks.width)
            for value in [own[column] if column < len(own) else ""]
        ]
        if not all(cell.is_blank for cell in cells):
            rows.append([_as_held(cell) for cell in cells])
    return rows


def _as_held(cell: Cell) -> Cell:
    """A spreadsheet has one kind of number, and text in it was not made by mistake from a number."""
    if type(cell.value) is int:
        return cell._replace(value=float(cell.value))
    return cell._replace(is_marked_as_text=True) if isinstance(cell.value, str) else cell


def _position(reference: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})", reference.upper())):
        raise ValueError(reference)
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(found[1])))
    return int(found[2]), column - 1


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
