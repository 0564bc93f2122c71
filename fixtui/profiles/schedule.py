"""The hours in which a session is open, as the QuickFIX engines reckon them. Each period counts from 1."""

import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo

from fixtui.profiles.zone_names import iana_name
from fixtui.venues.tomlfile import Settings

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
LOCAL = "local"


class Schedule(Settings, frozen=True):
    start: str
    end: str
    start_day: str = ""
    end_day: str = ""
    weekdays: tuple[str, ...] = ()
    zone: str = "UTC"
    end_zone: str = ""  # if it is another

    def mistake(self) -> tuple[str, str] | None:
        """A key, and what its value must be."""
        for key in ("start", "end"):
            if _time(getattr(self, key)) is None:
                return key, "a time such as 08:30:00"
        for key, days in (("start_day", [self.start_day]), ("end_day", [self.end_day]), ("weekdays", self.weekdays)):
            if any(day and _day(day) is None for day in days):
                return key, "in English, such as Monday or Mon"
        if bool(self.start_day) != bool(self.end_day):
            return (
                ("start_day", "given with the last day") if self.start_day else ("end_day", "given with the first day")
            )
        for key in ("zone", "end_zone"):
            try:
                zone_named(getattr(self, key))
            except (KeyError, ValueError, OSError):
                return key, "a time zone such as America/Chicago"
        return None

    def opened_at(self, now: float) -> float | None:
        """When the period that `now` is in began. None if it is outside the schedule."""
        periods = (period for period in self._periods(now) if period[0] <= now <= period[1])
        return max((start for start, _ in periods), default=None)

    def warning(self, now: float) -> str:
        if self.opened_at(now) is not None:
            return ""
        minutes = int(min(start for start, _ in self._periods(now) if start > now) - now) // 60
        wait = f"{minutes // 60} h {minutes % 60} min" if minutes >= 60 else f"{minutes + 1} min"
        return (
            f"The time is outside the session's hours, {self._hours}. They begin again in {wait}. "
            "fixtui ignores these hours, but the counterparty may enforce them."
        )

    @property
    def _hours(self) -> str:
        first, last = (f"{DAYS[_day(day) or 0]} " if day else "" for day in (self.start_day, self.end_day))
        days = f" on {', '.join(DAYS[_day(day) or 0][:3] for day in self.weekdays)}" if self.weekdays else ""
        zone = "local time" if self.zone == LOCAL else self.zone
        if self.end_zone:
            return f"{first}{self.start} {zone} to {last}{self.end} {self.end_zone}{days}"
        return f"{first}{self.start} to {last}{self.end} {zone}{days}"

    def _periods(self, now: float) -> list[tuple[float, float]]:
        """Those that begin within eight days of now."""
        opens, closes = _time(self.start) or time(), _time(self.end) or time()
        zone, end_zone = zone_named(self.zone), zone_named(self.end_zone or self.zone)
        start_days = {_day(day) for day in ([self.start_day] if self.start_day else self.weekdays)}
        today, periods = datetime.fromtimestamp(now, UTC).date(), []
        for date in (today + timedelta(days=offset) for offset in range(-8, 10)):
            if not start_days or date.weekday() in start_days:
                start = datetime.combine(date, opens, zone).timestamp()
                dates = (date + timedelta(days=offset) for offset in range(-1, 9))
                last_days = (one for one in dates if not self.end_day or one.weekday() == _day(self.end_day))
                ends = (datetime.combine(one, closes, end_zone).timestamp() for one in last_days)
                periods.append((start, next(end for end in ends if end > start)))
        return periods


def _time(written: str) -> time | None:
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", written, re.ASCII)
    return time(int(found[1]), int(found[2]), int(found[3] or 0)) if found else None


def _day(written: str) -> int | None:
    named = (number for number, day in enumerate(DAYS) if day.lower().startswith(written.lower()))
    return next(named, None) if len(written) > 1 else None


def zone_named(name: str) -> tzinfo | None:
    """None is this machine's."""
    if name.upper() in ("", "UTC", "GMT", LOCAL.upper()):
        return None if name.lower() == LOCAL else UTC
    if found := re.fullmatch(r"(?i)(?:GMT|UTC)?([+-])([0-9]{1,2}):?([0-5][0-9])?", name):  # Java's: GMT+1 is east
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    from zoneinfo import ZoneInfo

    return ZoneInfo(iana_name(name))
