"""A cell as the value of a field, by the field's type."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta

from fixtui.commands.batch import dates
from fixtui.commands.batch.cells import Cell, Refused
from fixtui.commands.batch.numbers import SPREADSHEET_DIGITS, Marks, NumberColumn, held_number
from fixtui.commands.batch.table import Choices
from fixtui.commands.edits import AUTO_WORD
from fixtui.dictionary import Dictionary, FieldDef, latest
from fixtui.dictionary.formats import FORMATS
from fixtui.wire import AUTO, to_wire, visible

DROP_WORD, RAW_WORD = "{none}", "{raw}"
_FREE_TEXT = (58, 355)
_ERROR = re.compile(r"#(?:N/A|NV|NULL!|DIV/0!|VALUE!|WERT!|REF!|BEZUG!|NAME\?|NUM!|SPILL!|CALC!|ERROR!|#+)|Err:\d{3}")
_NO_VALUE = re.compile(r'(?i)n/a|-+|[–—"]|null|nan|ditto')
_HOW_TO_INSIST = f"To send it as it is, write {RAW_WORD} before it."


def definition_of(tag: int, dictionary: Dictionary) -> FieldDef:
    return dictionary.field(tag) or latest().field(tag) or FieldDef(tag, f"Tag {tag}", "", {})


def is_number(definition: FieldDef) -> bool:
    form = FORMATS.get(definition.type)
    return form is not None and bool(form.fits("12")) and not definition.enums


class ValueColumn:
    """The other cells of the column and of the file settle some cells that could not be read alone."""

    def __init__(
        self, definition: FieldDef, cells: Sequence[Cell], file: Marks, choices: Choices, separator: str
    ) -> None:
        self._definition = definition
        self._read: Callable[[Cell], str] = (
            self._enum if definition.enums or definition.type == "BOOLEAN" else self._text
        )
        self.lacks_a_zone = False
        if is_number(definition):
            self._read = NumberColumn(definition.type, Marks.of(cells), file, choices.decimal, separator == ",").read
        elif definition.type in dates.TYPES:
            column = dates.DateColumn(definition.type, dates.day_first(cells), choices.zone)
            self._read = column.read
            written = (cell for cell in cells if cell.text[:1] not in ("", "{"))
            self.lacks_a_zone = not choices.zone and any(map(column.lacks_a_zone, written))

    def read(self, cell: Cell) -> str | None:
        """As it goes on the wire. None leaves the field out."""
        value = self._value(cell)
        if cell.doubt and value and value != AUTO and not value.isascii():
            raise Refused(cell.doubt)
        return value

    def _value(self, cell: Cell) -> str | None:
        text = cell.text
        if cell.flaw:
            raise Refused(cell.flaw)
        if text.startswith(RAW_WORD):
            return to_wire(text.removeprefix(RAW_WORD))
        if text in (DROP_WORD, AUTO_WORD):
            if text == AUTO_WORD and is_number(self._definition) and self._definition.type != "NUMINGROUP":
                raise Refused("is not valid as a number.")
            return AUTO if text == AUTO_WORD else None
        if _ERROR.fullmatch(text):
            raise Refused("is a spreadsheet's error.")
        if visible(text) != text:
            raise Refused(f"has a line break or an invisible character. {_HOW_TO_INSIST}")
        if "\ufffd" in text:
            raise Refused("has a character that was lost when the file was saved. Save it as CSV UTF-8.")
        return to_wire(unicodedata.normalize("NFC", self._read(cell)))  # a Mac may store é as e and an accent

    def _enum(self, cell: Cell) -> str:
        definition, text = self._definition, self._text(cell, may_be_a_float=True)
        if definition.tag == 54 and text.upper() in ("B", "S"):
            raise Refused("is not safe as a Side: in FIX, B is not Buy. Write Buy or Sell.")
        if definition.type == "BOOLEAN":
            if code := FORMATS["BOOLEAN"].mend(text):
                return code
            raise Refused(f"is neither Y nor N. {_HOW_TO_INSIST}")
        if definition.allows(text):
            return text
        if code := definition.code_for(text):
            return code
        if len(text) > 1 and definition.allows(text.upper()):
            return text.upper()
        # A code that the dictionary lacks may be the venue's own, or the very thing that the row tests.
        if re.fullmatch(r"[0-9]+|[A-Za-z]", text) or definition.type == "STRING" or definition.multiple:
            return text
        examples = ", ".join(filter(None, map(definition.meaning, sorted(definition.enums)[:4])))
        raise Refused(f"is not one of the field's values ({examples}…). {_HOW_TO_INSIST}")

    def _text(self, cell: Cell, *, may_be_a_float: bool = False) -> str:
        value, text, definition = cell.value, cell.text, self._definition
        if isinstance(value, date | time | timedelta):
            raise Refused("was turned into a date or a time by the spreadsheet. Type it again as text.")
        if isinstance(value, bool):
            return text.upper()
        if isinstance(value, float):
            return _identifier(cell)
        if definition.tag in _FREE_TEXT:
            return text
        if (_NO_VALUE.fullmatch(text) and not text.isupper()) or text.upper() == "N/A":
            raise Refused(f"is not a value. Leave the cell empty, or write {DROP_WORD} to remove the field.")
        if may_be_a_float:
            return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)
        if not cell.is_marked_as_text:
            _refuse_a_former_number(text, has_a_type=bool(definition.type))
        return text


def _identifier(cell: Cell) -> str:
    """An id that a workbook holds as a number, with the leading zeros that its format shows."""
    number = held_number(cell)
    style = re.sub(r"_.|\[\$-\w+\]", "", cell.style.partition(";")[0])
    if re.fullmatch("0+", style):
        return number.zfill(len(style))
    if not re.fullmatch(r"[#0,.]*|0\.0+E\+00", style):
        raise Refused("is a number that the sheet shows with other characters. Type it again as text.")
    return number


def _refuse_a_former_number(text: str, *, has_a_type: bool) -> None:
    if re.fullmatch(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+", text):
        raise Refused("was turned into a number, and has lost digits. Type it again as text, and save as xlsx.")
    if re.fullmatch(rf"[1-9][0-9]{{{SPREADSHEET_DIGITS - 1}}}00+", text):
        raise Refused(f"may have lost everything after {SPREADSHEET_DIGITS} digits in a spreadsheet. {_HOW_TO_INSIST}")
    if has_a_type and re.fullmatch(r"[0-9]{2,}[.,]0+", text):
        raise Refused(f"may be an id that was turned into a number. Remove the decimals. {_HOW_TO_INSIST}")
    if not has_a_type and re.fullmatch(r"-?[0-9][0-9.]*,[0-9][0-9.,]*", text):
        raise Refused(f"may be a number, but the dictionary does not give this field's type. {_HOW_TO_INSIST}")
