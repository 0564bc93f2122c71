"""Durations, rates and moments as words, and the lines of the statistics."""

import textwrap
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from fixtui.render.narration import Tone
from fixtui.wire import format_timestamp

LineTone = Tone | Literal["heading"]
_UNITS = ((86400, "day"), (3600, "h"), (60, "min"), (1, "s"))


class Line(NamedTuple):
    tone: LineTone
    text: str
    leads_to: tuple[int, ...] = ()  # the messages that it is about


def wrapped(tone: LineTone, text: str, width: int, indent: str = "  ", leads_to: tuple[int, ...] = ()) -> list[Line]:
    lines = textwrap.wrap(text, width - len(indent), break_on_hyphens=False)
    return [Line(tone, indent + line, leads_to) for line in lines]


def _three_digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def duration(micros: int) -> str:
    size, unit = (1, "µs") if micros < 1000 else (1000, "ms") if micros < 1_000_000 else (1_000_000, "s")
    return f"{_three_digits(micros / size)} {unit}"


def span(seconds: float) -> str:
    if seconds < 1:
        return duration(round(seconds * 1_000_000))
    size, unit = next(pair for pair in _UNITS if seconds >= pair[0])
    number = _three_digits(seconds / size)
    return f"{number} {'days' if unit == 'day' and number != '1' else unit}"


def rate(count: int, seconds: float) -> str:
    """In the shortest unit that makes it 1 or more, but in none that is longer than the log."""
    if seconds < 1:
        return "-"
    units = [pair for pair in reversed(_UNITS) if pair[0] <= seconds]
    size, unit = next((pair for pair in units if count * pair[0] >= seconds), units[-1])
    number = count * size / seconds
    return f"{_three_digits(number) if number >= 0.01 else '<0.01'}/{unit}"


def moment(time: float) -> str:
    stamp = format_timestamp(int(time), millis=False)
    return f"{stamp[:4]}-{stamp[4:6]}-{stamp[6:8]} {stamp[9:]}"


def iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def axis(start: int, end: int, width: int) -> str:
    """The times at the two ends of a picture."""
    part = slice(11, None) if end - start <= 86400 else slice(16)
    left, right = moment(start)[part], moment(end)[part]
    return f"{left} {right:>{max(width - len(left) - 1, 0)}}"
