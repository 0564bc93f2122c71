"""Numbers as people and spreadsheets write them. Where there are two readings, neither is taken."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from fixtui.commands.batch.cells import Cell, Refused
from fixtui.wire import plain_number

SPREADSHEET_DIGITS = 15
_MOST_TYPED_DIGITS = 13  # a fraction with more is the result of arithmetic
_NOISE = Decimal("1e-11")  # of the value
_MOST_DECIMALS = 30
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_DRESSED = re.compile(r"([-+−]?)(?:[$€£]\s?)?(.*?)(?:\s?[$€£])?", re.S)
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{other}'’ \xa0\u202f\u2009])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]+))?"
    )
    for mark, other in _OTHER_MARK.items()
}
_SHORT_AND_SMALL = re.compile(r"[0-9](?:[.,][0-9])?[eE]-[0-2]?[0-9]")  # a longer one may have been rounded to fit
WITH_EXPONENT = re.compile(r"[0-9]+(?:[.,][0-9]+)?[eE][-+]?[0-9]+")
_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


@dataclass(frozen=True)
class Marks:
    """What the numbers that can be read in only one way show."""

    decimal: dict[str, Cell]  # each decimal mark, with its first cell
    with_decimals: bool
    with_thousands: bool

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Marks":
        decimal: dict[str, Cell] = {}
        with_decimals = with_thousands = False
        for cell in cells:
            readings = _readings(_undressed(cell.text)[1]) if isinstance(cell.value, str) else {}
            for mark, found in readings.items() if len(readings) == 1 else ():
                decimal.setdefault(mark, cell)
                with_decimals |= bool(found["fraction"])
                with_thousands |= found["by"] == _OTHER_MARK[mark]
        return cls(decimal, with_decimals, with_thousands)


@dataclass(frozen=True)
class NumberColumn:
    type: str  # the field's
    own: Marks
    file: Marks
    chosen: str  # the decimal mark that the user named, if any
    has_commas_between_cells: bool

    @property
    def counts(self) -> bool:
        """Its values are mostly whole, so that 1.000 is likelier a thousand than in a price."""
        return self.type in ("QTY", "QUANTITY") or self.is_whole

    @property
    def is_whole(self) -> bool:
        return self.type in ("INT", "LENGTH", "NUMINGROUP", "SEQNUM", "TAGNUM", "DAYOFMONTH")

    def read(self, cell: Cell) -> str:
        if isinstance(cell.value, float):
            number = held_number(cell, is_percentage=self.type == "PERCENTAGE")
        elif isinstance(cell.value, str):
            number = self._written(cell.text)
        else:
            raise Refused("is not a number: the cell contains a date, a time, TRUE or FALSE.")
        number = re.sub(r"\.0+$", "", number) if self.counts else number
        if self.is_whole and "." in number:
            raise Refused("is not a whole number.")
        return number

    def _written(self, text: str) -> str:
        sign, digits = _undressed(text)
        if _SHORT_AND_SMALL.fullmatch(digits):
            return f"{sign}{Decimal(digits.replace(',', '.')):f}"
        if WITH_EXPONENT.fullmatch(digits):
            raise Refused("has an exponent, so the spreadsheet may have dropped digits. Show the whole number.")
        if not (readings := _readings(digits)):
            raise Refused("is not a number.")
        if len(readings) == 1:
            [mark] = readings
            self._check_agreement(mark)
        else:
            doubtful = _TWO_READINGS.fullmatch(digits)
            mark = self._decimal_mark(doubtful[1], digits) if doubtful else "."
        whole, fraction = re.sub("[^0-9]", "", readings[mark]["whole"]) or "0", readings[mark]["fraction"]
        return sign + (_without_noise(f"{whole}.{fraction}") if fraction else whole)

    def _check_agreement(self, mark: str) -> None:
        if self.chosen and mark != self.chosen:
            raise Refused(f"is not a number with a decimal {_MARK_NAMES[self.chosen]}.")
        first_mark, first = next(iter(self.file.decimal.items()), (mark, None))
        if first and mark != first_mark and not self.chosen:
            raise Refused(
                f'is written for a decimal {_MARK_NAMES[mark]}, but "{first.text}" in {first.place} for a decimal '
                f"{_MARK_NAMES[first_mark]}. Use the same decimal mark in both."
            )

    def _decimal_mark(self, written: str, digits: str) -> str:
        """For 1,250 or 1.250. The unusual reading for this column needs a precedent in the column itself."""
        if self.chosen:
            return self.chosen
        shown, is_as_in_fix = set(self.file.decimal), written == "." and self.has_commas_between_cells
        if shown == {written} and (not self.counts or self.own.with_decimals or is_as_in_fix):
            return written
        if shown == {_OTHER_MARK[written]} and (
            self.own.with_thousands or (self.counts and not self.own.with_decimals)
        ):
            return _OTHER_MARK[written]
        if not shown and is_as_in_fix and not self.counts:
            return written
        small = Decimal(digits.replace(",", ".")).normalize()
        raise Refused(
            f"may be {digits.replace(written, '')} or {small:f}. Add `decimal point` or `decimal comma` to the command."
        )


def _undressed(text: str) -> tuple[str, str]:
    found = _DRESSED.fullmatch(text)
    assert found  # it takes any text
    return "-" if found[1] in ("-", "−") else "", found[2]


def _readings(digits: str) -> dict[str, re.Match[str]]:
    """By the decimal mark under which it is a number."""
    return {mark: found for mark, form in _WRITTEN_WITH.items() if digits and (found := form.fullmatch(digits))}


def _without_noise(number: str) -> str:
    """A program that prints a float in full writes 0.30000000000000004."""
    if len(number.replace(".", "").strip("0")) <= SPREADSHEET_DIGITS or not math.isfinite(value := float(number)):
        return number
    rounded = Decimal(f"{value:.{SPREADSHEET_DIGITS}g}")
    is_a_floats = Decimal(number) in (Decimal(repr(value)), Decimal(f"{value:.17g}"))
    return f"{rounded:f}" if is_a_floats and len(rounded.as_tuple().digits) < _MOST_TYPED_DIGITS else number


def held_number(cell: Cell, *, is_percentage: bool = False) -> str:
    """A workbook's number, if it is the one that the sheet shows."""
    assert isinstance(cell.value, float)
    if not abs(cell.value) < 10**SPREADSHEET_DIGITS:
        raise Refused(f"has more than the {SPREADSHEET_DIGITS} digits that a spreadsheet keeps. Type it again as text.")
    held = Decimal(f"{cell.value + 0.0:.{SPREADSHEET_DIGITS}g}")
    style = _DECORATION.sub("", cell.style).partition(";")[0]
    if "%" in style and not is_percentage:
        raise Refused(f"is shown as {held.scaleb(2):f}%. Format the cell as a plain number.")
    if re.search(r"[0#],+(?![0#?,])", style):
        raise Refused("is shown in thousands or millions. Format the cell as a plain number.")
    if (places := re.search(r"[0#][0#,]*(?:\.([0#?]*))?", style)) and not re.search(r"[eE/%]", style):
        step = Decimal(1).scaleb(-min(len(places[1] or ""), -int(held.as_tuple().exponent), _MOST_DECIMALS))
        shown = held.quantize(step, ROUND_HALF_UP) if step <= 1 else held
        if abs(shown - held) > abs(held) * _NOISE or (shown != held and _digits(held) <= _MOST_TYPED_DIGITS):
            raise Refused(f"is shown as {shown:f}. Round it, or show all its decimals.")
        return plain_number(shown)
    if held != held.to_integral_value() and (_digits(held) > _MOST_TYPED_DIGITS or held.adjusted() < -12):
        raise Refused("has more decimals than the sheet shows. Round it with ROUND, or type it as text.")
    return f"{held:f}"


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)
