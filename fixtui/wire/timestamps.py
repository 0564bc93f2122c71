"""FIX's UTCTimestamp, to and from seconds since the epoch."""

import re
from datetime import UTC, datetime

_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):(\d\d)(\.\d{1,12})?", re.ASCII).fullmatch


def format_timestamp(seconds: float, *, millis: bool = True) -> str:
    text = datetime.fromtimestamp(seconds, UTC).strftime("%Y%m%d-%H:%M:%S.%f")
    return text[:-3] if millis else text[:-7]


def parse_timestamp(text: str) -> float | None:
    if not (found := _TIMESTAMP(text)):
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    try:
        start = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()
    except ValueError:
        return None
    return start + second + float(found[7] or 0) if second <= 60 and 1970 <= year < 3000 else None
