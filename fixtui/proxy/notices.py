"""What the relay tells of its work. The bytes in these are not masked yet. `outbound` is from the engine."""

from typing import Literal

from msgspec import Struct

Party = Literal["engine", "venue", "proxy"]
Decision = Literal["passed", "edited", "dropped", "doubled"]
Ending = Literal["closed", "reset"]


class _Notice(Struct, frozen=True, tag=True, array_like=True):
    time: float
    connection: int  # its number, from 1; or 0, for the proxy as a whole


class Joined(_Notice, frozen=True):
    text: str


class Unreachable(_Notice, frozen=True):
    text: str


class Passed(_Notice, frozen=True):
    outbound: bool
    raws: list[bytes]


class Noise(_Notice, frozen=True):
    """Bytes have passed that are no message, or not yet a whole one."""

    outbound: bool
    size: int
    start: bytes


class Handled(_Notice, frozen=True):
    """A message has been held, or what became of it. It is "lost" if its connection ended first."""

    outbound: bool
    number: int
    how: Literal[Decision, "held", "lost"]
    raw: bytes
    edited: bytes = b""
    seconds: float = 0  # since it was held


class Ended(_Notice, frozen=True):
    by: Party
    how: Ending
    detail: str = ""


class Said(_Notice, frozen=True):
    text: str
    alters_traffic: bool = False


Notice = Joined | Unreachable | Passed | Noise | Handled | Ended | Said


class Held(Struct, frozen=True, array_like=True):
    number: int
    outbound: bool
    raw: bytes
    since: float


class Status(Struct, frozen=True):
    connections: int = 0
    hold: str | None = None  # the filter, as it was typed
    delay_out: float = 0
    delay_in: float = 0
    held: tuple[Held, ...] = ()  # the first few
    held_count: int = 0
    waiting: int = 0  # messages that are not held, but behind one that is, or delayed
    unread_bytes: int = 0  # of notices
