"""The styles of ClOrdID that venues take."""

from typing import Literal

from fixtui.wire import Message, parse_timestamp

IdStyle = Literal["short", "long", "uuid", "time-uuid", "number"]


def stand_in_id(style: IdStyle, refused: Message, line: int) -> str:
    """For a repair that needs a new id. A session that sends the repair puts in one of its own."""
    number = refused.seq or line
    if style in ("short", "long"):
        return f"FIX{number:09}" if style == "long" else f"FIX{number}"
    micros = max(int((parse_timestamp(refused[52]) or 0) * 1e6), 0) + number % 1000
    if style == "number":
        return str(micros)
    time = f"{micros // 10 % 16**12:012x}"
    return f"{time[:8]}-{time[8:]}-4000-8000-{number % 10**12:012}"
