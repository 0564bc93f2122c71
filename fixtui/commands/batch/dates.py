"""Dates and times as people and spreadsheets write them. Where there are two readings, neither is taken."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from fixtui.commands.batch.cells import Cell, Refused
from fixtui.dictionary.formats import FORMATS

DAYS = ("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY", "DATE")
TIMESTAMPS = ("UTCTIMESTAMP", "TIME")
TYPES = (*DAYS, *TIMESTAMPS, "UTCTIMEONLY", "MONTHYEAR")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})")
# Four digits, or a month's name: 03/02/27 may also start with its year.
_HAS_A_CLEAR_YEAR = re.compile(
    r"(?i)^[0-9]{8}(?![0-9.])|^[^:]*\b[0-9]{4}\b|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec"
)
# dateutil takes GMT+3 for three hours west, and drops what is finer than a microsecond.
_MISREAD = re.compile(r"(?i)(?:utc|gmt|z)\s*[-+]|:[0-9]{2}[.,][0-9]{7}")
# dateutil fills in what a text lacks. A part that differs between these two was not written.
_FILLERS = (datetime(2000, 1, 2), datetime(2004, 3, 4))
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
    zone: tzinfo | None  # of the times that name none, if the user has said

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
            raise Refused("is not a valid date or time.") from None
        fraction = f".{moment.microsecond:06d}".removesuffix("000") if moment.microsecond else ""
        return moment.strftime("%Y%m%d-%H:%M:%S" if self.type in TIMESTAMPS else "%H:%M:%S") + fraction

    def lacks_a_zone(self, cell: Cell) -> bool:
        if self.type not in (*TIMESTAMPS, "UTCTIMEONLY"):
            return False
        if isinstance(cell.value, str) and FORMATS[self.type].fits(cell.text):
            return False
        moment = _parse(cell.text, _FILLERS[0])
        return not (moment and moment.tzinfo)

    def _day_alone(self, cell: Cell) -> date:
        moment = self._dated(cell.text)
        if moment.time() != time():
            raise Refused("has a time of day, and this field needs only a date.")
        return moment.date()

    def _moment(self, cell: Cell) -> datetime:
        is_midnight = type(cell.value) is date and "h" in cell.style.lower()
        text = f"{cell.text} 00:00" if is_midnight else cell.text
        needs_day = self.type in TIMESTAMPS
        moment, other = (_parse(text, filler) for filler in _FILLERS)
        if ":" not in text or not moment or not other or (moment.day == other.day) != needs_day:
            raise Refused(f"is not a UTC time such as {'2026-12-18 ' if needs_day else ''}14:30:00.")
        if needs_day:
            moment = self._dated(text)
        return (moment if moment.tzinfo else self._in_its_zone(moment)).astimezone(UTC)

    def _in_its_zone(self, moment: datetime) -> datetime:
        """FIX has its times in UTC, and people write their local time. Without `zone`, the two must agree."""
        zones = [self.zone] if self.zone else [UTC, local_zone()]
        if self.type in TIMESTAMPS:
            # They differ in the hour in which the clocks change.
            moments = [moment, moment.replace(fold=1)]
        else:
            moments = [datetime.now().replace(month=month, day=1) for month in (1, 7)]
        offsets = {zone.utcoffset(one) for zone in zones for one in moments}
        if len(offsets) == 1:
            return moment.replace(tzinfo=timezone(offsets.pop() or timedelta()))
        if self.zone:
            raise Refused(
                "is ambiguous or does not exist in that time zone, because the clocks change. Write its offset: +01:00."
            )
        raise Refused("may be in UTC or in local time. Add `zone UTC` or `zone local` to the command.")

    def _dated(self, text: str) -> datetime:
        """A text that has a whole date, and perhaps a time."""
        if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
            raise Refused("looks like a spreadsheet's count of days. Format the cell as a date.")
        moment, other = (_parse(text, filler) for filler in _FILLERS)
        if not moment and (_YEAR_LAST.fullmatch(text) or re.fullmatch(r"[0-9]{4}([-/.]?[0-9]{2}){2}", text)):
            raise ValueError(text)
        if not moment or moment != other or not _HAS_A_CLEAR_YEAR.search(text):
            raise Refused("is not a clear date. Write it as 2026-12-18.")
        starts_with_the_year = re.match(r"\D*[0-9]{4}", text)
        swapped = None if starts_with_the_year else _parse(text, _FILLERS[0], day_first=True)
        if swapped and swapped != moment:
            has_dots = re.match(r"\D*[0-9]{1,2}\.", text)  # no country writes the month first with dots
            if not has_dots and self.is_day_first is None:
                raise Refused(f"may be {swapped.date()} or {moment.date()}. Write it as one of those.")
            if has_dots or self.is_day_first:
                moment = swapped
        if not re.match(r"[^:]*[0-9]{4}", text) and int(re.findall("[0-9]+", text)[0]) != moment.day:
            raise ValueError(text)  # dateutil takes the 32 of 32-Feb-27 for the year
        if moment.year not in _YEARS:
            raise ValueError(moment.year)
        return moment


def local_zone() -> tzinfo:
    from tzlocal import get_localzone

    return get_localzone()


def _parse(text: str, filler: datetime, *, day_first: bool = False) -> datetime | None:
    from dateutil.parser import parse

    if len(text) > 60 or _MISREAD.search(text):
        return None
    try:
        return parse(text, default=filler, dayfirst=day_first, tzinfos=_zone)
    except (ValueError, ArithmeticError):
        return None


def _zone(name: str | None, offset: int | None) -> timezone | None:
    """Any name but UTC's is refused: CST and IST each stand for several zones."""
    if name and offset is None:
        raise ValueError(name)
    return None if offset is None else timezone(timedelta(seconds=offset))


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
        raise Refused("is not a clear month. Write it as 202612.")
    return text if FORMATS["MONTHYEAR"].fits(text) else f"{year}{month:02d}"


def _named(word: str) -> int:
    from dateutil.parser import parserinfo

    return parserinfo().month(word) or 0
