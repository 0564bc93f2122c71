"""Dates and times as people and spreadsheets write them. Where there are two readings, neither is taken."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from fixtui.commands.batch.cells import Cell, Refused
from fixtui.dictionary.formats import FORMATS

DAYS = ("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY", "DATE")
TIMESTAMPS = ("UTCTIMESTAMP", "TIME")
TYPES = (*DAYS, *TIMESTAMPS, "UTCTIMEONLY", "MONTHYEAR")
_MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})")
_DAY_THEN_NAME = re.compile(r"(?P<day>[0-9]{1,2})\.?[- ]?(?P<month>[a-z]{3,9})[- ,]*(?P<year>[0-9]{4}|[0-9]{2})", re.I)
_NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})", re.I)
_CLOCK = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,6}))?)?"
    r"\s?(?P<half>[ap]m)?\s?(?P<zone>Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_WITH_CLOCK = re.compile(rf"(?:(?P<day>.{{6,24}}?)(?:,? +|[-T]))?{_CLOCK}", re.I)
_YEARS = range(1970, 2200)


def day_first(cells: Iterable[Cell]) -> bool | None:
    """Whether 01/02/2027 has its day first, if the column's other dates show that."""
    dates = [found for cell in cells if (found := _YEAR_LAST.match(cell.text)) and found[2] != "."]
    has_day_first, has_month_first = (any(int(found[at]) > 12 for found in dates) for at in (1, 3))
    return has_day_first if has_day_first != has_month_first else None


@dataclass(frozen=True)
class DateColumn:
    type: str
    is_day_first: bool | None

    def read(self, cell: Cell) -> str:
        try:
            if self.type == "MONTHYEAR":
                return _month(cell)
            if self.type in DAYS:
                return f"{self._day_alone(cell):%Y%m%d}"
            if isinstance(cell.value, str) and FORMATS[self.type].fits(cell.text):
                return cell.text
            moment = self._moment(cell)
        except (ValueError, OverflowError):
            raise Refused("is not in the calendar, or not on the clock.") from None
        fraction = f".{moment.microsecond:06d}".removesuffix("000") if moment.microsecond else ""
        return moment.strftime("%Y%m%d-%H:%M:%S" if self.type in TIMESTAMPS else "%H:%M:%S") + fraction

    def lacks_a_zone(self, cell: Cell) -> bool:
        if self.type not in (*TIMESTAMPS, "UTCTIMEONLY"):
            return False
        written = _WITH_CLOCK.fullmatch(cell.text)
        is_as_in_fix = isinstance(cell.value, str) and FORMATS[self.type].fits(cell.text)
        return not (is_as_in_fix or (written and written["zone"]))

    def _day_alone(self, cell: Cell) -> date:
        text = cell.text
        if written := _WITH_CLOCK.fullmatch(text):
            if not written["day"] or _clock(written) != time():
                raise Refused("has a time of day, and this field takes a date alone.")
            text = written["day"]
        return self._day(text)

    def _moment(self, cell: Cell) -> datetime:
        is_midnight = type(cell.value) is date and "h" in cell.style.lower()
        written, needs_day = _WITH_CLOCK.fullmatch(cell.text + " 00:00" * is_midnight), self.type in TIMESTAMPS
        if not written or bool(written["day"]) != needs_day:
            raise Refused(f"is not a UTC time such as {'2026-12-18 ' if needs_day else ''}14:30:00.")
        moment = datetime.combine(self._day(written["day"]) if needs_day else date(2000, 1, 2), _clock(written), UTC)
        sign, digits = (written["zone"] or "Z")[0], re.sub("[^0-9]", "", written["zone"] or "").ljust(4, "0")
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        return moment + offset if sign == "-" else moment - offset

    def _day(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = (int(part) for part in found.groups() if part and part.isdigit())
        elif found := _YEAR_LAST.fullmatch(text):
            day, month, year = int(found[1]), int(found[3]), int(found[4])
            is_day_first = day > 12 if max(day, month) > 12 else found[2] == "." or day == month or self.is_day_first
            if is_day_first is None:
                one, other = date(year, month, day), date(year, day, month)
                raise Refused(f"may be {one} or {other}. Write it as one of those.")
            day, month = (day, month) if is_day_first else (month, day)
        elif (found := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text)) and _named(found["month"]):
            year, month, day = int(found["year"].rjust(4, "0")), _named(found["month"]), int(found["day"])
            year += 2000 if year < 100 else 0
        elif re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
            raise Refused("looks like a spreadsheet's count of days. Format the cell as a date.")
        else:
            raise Refused("is not a date that can be read in one way. Write it as 2026-12-18.")
        if year not in _YEARS:
            raise ValueError(year)
        return date(year, month, day)


def _clock(written: re.Match[str]) -> time:
    hour = int(written["hour"])
    if half := (written["half"] or "").lower():
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if half == "pm" else 0)
    return time(
        hour, int(written["minute"]), int(written["second"] or 0), int((written["fraction"] or "").ljust(6, "0"))
    )


def _month(cell: Cell) -> str:
    """A spreadsheet turns Dec26 into the 26th of December of this year, so a date is no proof of a month."""
    text, year, month = cell.text, "", 0
    if isinstance(cell.value, date):
        shows_a_month = "y" in cell.style.lower() and "d" not in re.sub(r"\[.*?\]", "", cell.style.lower())
        year, month = (str(cell.value.year), cell.value.month) if shows_a_month and cell.value.day == 1 else ("", 0)
    elif FORMATS["MONTHYEAR"].fits(text):
        year, month = text[:4], int(text[4:6])
    elif found := re.fullmatch(r"([0-9]{4})[-/.]([0-9]{2})", text) if isinstance(cell.value, str) else None:
        year, month = found[1], int(found[2])
    elif found := re.fullmatch(r"(\w{1,9})[-/ ]([0-9]{4})", text, re.ASCII):
        year, month = found[2], int(found[1]) if found[1].isdigit() else _named(found[1])
    if not 1 <= month <= 12 or int(year) not in _YEARS:
        raise Refused("is not a month that can be read in one way. Write it as 202612.")
    return text if FORMATS["MONTHYEAR"].fits(text) else f"{year}{month:02d}"


def _named(word: str) -> int:
    return next((at for at, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word.lower())), 0)
