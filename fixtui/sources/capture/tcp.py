"""Puts the segments of one connection in order, and tells late bytes from bytes that the capture lacks.

A segment waits while bytes before it are missing, or while it acknowledges bytes that have not been seen: so an answer
never comes before its request. If the receiver has acknowledged the missing bytes, they will not be sent again. Then
it was the capture that lost them, and the wait is short.
"""

from heapq import heappop, heappush
from typing import NamedTuple, Protocol

FIN, SYN, RST, ACK = 0x01, 0x02, 0x04, 0x10
WINDOW = 1 << 27  # numbers that are further from the expected one are not of this connection
_HALF, _MASK = 1 << 31, (1 << 32) - 1
_SECONDS_IF_ACKNOWLEDGED, _SECONDS_IF_NOT = 1, 120
_MOST_HELD_BYTES = 8 << 20
_OVERHEAD = 200  # bytes, of a segment that is held


class Receiver(Protocol):
    """Takes what one end sent, in order."""

    def hear(self, data: bytes, time: float, file: int) -> None: ...
    def miss(self, size: int, time: float) -> None: ...
    def skip(self) -> None: ...
    def end(self, time: float, *, is_reset: bool) -> None: ...


class _Held(NamedTuple):
    start: int
    time: float
    ack: int | None
    flags: int
    data: bytes
    cut: int
    file: int


def distance(number: int, start: int) -> int:
    """Sequence numbers wrap."""
    return ((number - start + _HALF) & _MASK) - _HALF


class Direction:
    """Its places are sequence numbers that go on counting where TCP's wrap."""

    __slots__ = (
        "acknowledged",
        "excused",
        "has_ended",
        "held",
        "held_bytes",
        "next",
        "other",
        "receiver",
        "syn",
        "time",
    )

    def __init__(self, receiver: Receiver) -> None:
        self.receiver, self.other = receiver, self
        self.syn: int | None = None
        self.next: int | None = None  # until its first segment
        self.acknowledged: int | None = None  # the latest number, as it was on the wire
        self.excused = 0  # the bytes before this place are no longer waited for
        self.held: list[_Held] = []
        self.held_bytes = 0
        self.has_ended = False
        self.time = 0.0

    @property
    def is_waiting(self) -> bool:
        return bool(self.held or self.other.held)

    def take(self, time: float, seq: int, ack: int, flags: int, data: bytes, cut: int, file: int) -> None:
        other, place = self.other, self.next or 0
        if flags & ACK:
            other.acknowledged = ack
        is_plain = not (cut or flags & (FIN | RST) or self.held or other.held)
        if is_plain and seq == place & _MASK and not other._lacks(ack if flags & ACK else None):
            self.next, self.time = place + len(data), time
            self.receiver.hear(data, time, file)
            return
        start = place + distance(seq, place)
        if flags & RST:  # it may have any number, and nothing is sent again after it
            self.give_up(time)
            if 1 < start - (self.next or 0) < WINDOW and not self.has_ended:
                self._skip_to(start, time)
            self.receiver.end(time, is_reset=True)
        elif start + len(data) + cut + (flags & FIN) > place:
            heappush(self.held, _Held(start, time, ack if flags & ACK else 0, flags, data, cut, file))
            self.held_bytes += len(data) + _OVERHEAD
            self._pass_on()
            while self.held_bytes > _MOST_HELD_BYTES:
                self._give_up_one()

    def age(self, now: float) -> None:
        while heads := [one for one in (self, self.other) if one.held]:
            is_lost = any(one._lacks(one.acknowledged) for one in (self, self.other))
            if now - min(one.held[0].time for one in heads) < (
                _SECONDS_IF_ACKNOWLEDGED if is_lost else _SECONDS_IF_NOT
            ):
                return
            self._give_up_one()

    def give_up(self, time: float) -> None:
        """Nothing that is missing now will come."""
        while self.is_waiting:
            self._give_up_one()
        for one in (self, self.other):
            if one._lacks(one.acknowledged) > 1:  # one number may be a FIN's
                one._excuse(one._lacks(one.acknowledged), time)

    def _lacks(self, ack: int | None) -> int:
        """How many of the bytes that this number acknowledges are still waited for."""
        if (
            ack is None or ack <= 1 or self.next is None or self.has_ended
        ):  # tools that make up packets leave it at that
            return 0
        ahead = distance(ack, max(self.next, self.excused))
        return ahead if 0 < ahead < WINDOW else 0

    def _needs(self) -> int:
        """Of the other end's bytes, before the first that is held here."""
        head = self.held[0]
        return self.other._lacks(head.ack if head.flags & ACK else None)

    def _pass_on(self) -> None:
        while ready := [
            one
            for one in (self, self.other)
            if one.held and one.held[0].start <= max(one.next or 0, one.excused) and not one._needs()
        ]:
            min(ready, key=lambda one: one.held[0].time)._pass_first()

    def _pass_first(self) -> None:
        start, time, _, flags, data, cut, file = heappop(self.held)
        self.held_bytes -= len(data) + _OVERHEAD
        self.time = time = max(time, self.time)  # its receiver could not read it sooner
        self._skip_to(start, time)
        if fresh := data[(self.next or 0) - start :]:
            self.next = start + len(data)
            self.receiver.hear(fresh, time, file)
        self._skip_to(start + len(data) + cut, time)
        if flags & FIN and not self.has_ended:
            self.has_ended = True
            self.receiver.end(time, is_reset=False)

    def _skip_to(self, place: int, time: float) -> None:
        if place > (self.next or 0):
            if (size := place - max(self.next or 0, self.excused)) > 0:
                self.receiver.miss(size, time)
            self.receiver.skip()
            self.next = place

    def _excuse(self, size: int, time: float) -> None:
        """The place stays, so that the bytes are still taken if they do come."""
        self.excused = max(self.next or 0, self.excused) + size
        self.receiver.miss(size, time)

    def _give_up_one(self) -> None:
        heads = sorted(
            (one for one in (self, self.other) if one.held), key=lambda one: (one._needs() > 0, one.held[0].time)
        )
        first = heads[0]
        if first._needs() and not first.other.held:
            first.other._excuse(first._needs(), first.held[0].time)
        elif first._needs():  # each has answered something that is missing: the older goes first
            other = first.other
            if (size := min(first._needs(), other.held[0].start - max(other.next or 0, other.excused))) > 0:
                other._excuse(size, first.held[0].time)
            else:
                first._pass_first()
        else:
            first._pass_first()
        self._pass_on()
