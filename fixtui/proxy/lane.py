"""One direction of one connection: which bytes pass, and when. No I/O; the time is an argument.

Left alone, a lane sends each read on before it looks at it. Under a hold or a delay the bytes go through a queue,
which nothing overtakes, not even the end of the connection.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, Protocol

from fixtui.proxy.notices import Decision, Ending, Handled, Held, Noise, Notice, Passed, Said
from fixtui.wire import Frame, Framer, Moment

PATIENCE_SECONDS = 0.5  # for the rest of a message, which a filter needs whole
MOST_QUEUED_BYTES = 4 * 1024 * 1024
_BYTES_A_PIECE = 300  # that Python needs besides the data
_EXCERPT = 400


@dataclass
class Controls:
    """What the tester has set. All lanes share one."""

    holds: Callable[[bytes, bool], object] | None = None
    holds_once: bool = False
    delays: dict[bool, float] = field(default_factory=lambda: {True: 0, False: 0})  # by whether it is outbound
    numbered: int = 0

    def number_for(self, raw: bytes, outbound: bool) -> int:
        """0 unless the message is to be held."""
        if not (self.holds and self.holds(raw, outbound)):
            return 0
        self.holds = None if self.holds_once else self.holds
        self.numbered += 1
        return self.numbered


class Receiver(Protocol):
    def send(self, data: bytes) -> None: ...
    def end(self, how: Ending) -> None: ...


@dataclass(slots=True)
class _Piece:
    data: bytes
    arrived: float
    frame: Frame | None = None  # that these bytes complete
    number: int = 0  # if it was held
    decision: Decision | None = None
    edited: bytes = b""


class Lane:
    def __init__(
        self, connection: int, outbound: bool, controls: Controls, receiver: Receiver, tell: Callable[[Notice], None]
    ) -> None:
        self._connection, self._outbound = connection, outbound
        self._controls, self._receiver, self._tell = controls, receiver, tell
        self._framer = Framer()
        self._part = bytearray()  # of what the framer holds, the end that is neither sent nor queued
        self._ahead = 0  # and the size of the start, which is
        self._start = b""  # of what the framer holds
        self._part_heard: float | None = None  # when it last grew, until patience runs out
        self._queue: deque[_Piece] = deque()
        self._queued_bytes = self._queued_messages = 0
        self._ending: tuple[Ending, float] | None = None
        self._undecided: dict[int, _Piece] = {}
        self.held: dict[int, Held] = {}
        self.has_ended = False  # and the receiver has been told

    @property
    def is_full(self) -> bool:
        return self._queued_bytes > MOST_QUEUED_BYTES

    @property
    def waiting(self) -> int:
        return self._queued_messages - len(self.held)

    @property
    def _delay(self) -> float:
        return self._controls.delays[self._outbound]

    @property
    def next_time(self) -> float | None:
        """When `advance` has something to do, by the steady clock."""
        if self._queue:
            return None if self._queue[0].number in self.held else self._queue[0].arrived + self._delay
        if self._ending:
            return None if self.has_ended else self._ending[1] + self._delay
        return None if self._part_heard is None else self._part_heard + PATIENCE_SECONDS

    def feed(self, data: bytes, now: Moment) -> None:
        if self._queue or self._part or self._controls.holds or self._delay:
            self._part += data
            frames = self._framer.feed(data)
            self._enqueue_frames(frames, now)
        else:
            self._receiver.send(data)
            frames = self._framer.feed(data)
            self._ahead += len(data) - sum(len(frame.raw) for frame in frames)
            self._report(frames, now)
        if size := self._ahead + len(self._part):
            self._start = (data[-size:] if size <= len(data) else self._start + data[:_EXCERPT])[:_EXCERPT]
        self._part_heard = now.steady if size else None
        self.advance(now)

    def end(self, how: Ending, now: Moment) -> None:
        """The sender has nothing more."""
        if self._ending:
            return
        self._enqueue_frames(self._framer.flush(), now)
        self._ending, self._part_heard = (how, now.steady), None
        if self.held:
            sender = "engine" if self._outbound else "venue"
            text = f"The {sender} has {how} its connection. This also waits behind #{next(iter(self.held))}."
            self._tell(Said(now.wall, self._connection, text))
        self.advance(now)

    def renew_patience(self, now: Moment) -> None:
        """The rest of a message could not come, because nothing was being read."""
        if self._part_heard is not None:
            self._part_heard = now.steady

    def decide(self, number: int, decision: Decision, edited: bytes = b"") -> None:
        """It takes effect when `advance` reaches that message."""
        del self.held[number]
        piece = self._undecided.pop(number)
        piece.decision, piece.edited = decision, edited

    def advance(self, now: Moment) -> None:
        if not self._controls.holds:
            self._enqueue_part(now.steady)
        if self._queue:
            self.renew_patience(now)
        elif self._part_heard is not None and now.steady >= self._part_heard + PATIENCE_SECONDS:
            self._enqueue_part(self._part_heard)
            self._part_heard = None
            self._tell(Noise(now.wall, self._connection, self._outbound, self._ahead, self._start))
        self._send_what_is_due(now)
        if self._ending and not (self._queue or self.has_ended) and now.steady >= self._ending[1] + self._delay:
            self.has_ended = True
            self._receiver.end(self._ending[0])

    def abandon(self, now: Moment) -> None:
        """The receiver is gone."""
        for piece in self._queue:
            if piece.number:
                self._tell_of(piece, "lost", now)
        if others := sum(_is_message(piece) and not piece.number for piece in self._queue):
            text = f"{others:,} waiting {'message was' if others == 1 else 'messages were'} lost with the connection."
            self._tell(Said(now.wall, self._connection, text, alters_traffic=True))
        if self._ahead and not self._queue:
            self._report([Frame(one.raw[: self._ahead], one.garbage) for one in self._framer.flush()], now)
        self._framer, self._part, self._part_heard, self._queue = Framer(), bytearray(), None, deque()
        self._ahead = self._queued_bytes = self._queued_messages = 0
        self.held, self._undecided = {}, {}

    def _enqueue_frames(self, frames: list[Frame], now: Moment) -> None:
        for frame in frames:
            gone = min(self._ahead, len(frame.raw))
            self._ahead -= gone
            del self._part[: len(frame.raw) - gone]
            number = 0 if gone or frame.garbage else self._controls.number_for(frame.raw, self._outbound)
            self._enqueue(piece := _Piece(frame.raw[gone:], now.steady, frame, number))
            if number:
                self.held[number], self._undecided[number] = Held(number, self._outbound, frame.raw, now.wall), piece
                self._send_what_is_due(now)  # so that the messages before it are told first
                self._tell_of(piece, "held", now)

    def _enqueue_part(self, arrived: float) -> None:
        if self._part:
            self._enqueue(_Piece(bytes(self._part), arrived))
            self._ahead += len(self._part)
            self._part.clear()

    def _enqueue(self, piece: _Piece) -> None:
        self._queue.append(piece)
        self._queued_bytes += len(piece.data) + _BYTES_A_PIECE
        self._queued_messages += _is_message(piece)

    def _send_what_is_due(self, now: Moment) -> None:
        queue, due = self._queue, []
        while queue and queue[0].number not in self.held and now.steady >= queue[0].arrived + self._delay:
            due.append(piece := queue.popleft())
            self._queued_bytes -= len(piece.data) + _BYTES_A_PIECE
            self._queued_messages -= _is_message(piece)
        if data := b"".join([b"".join(_outcome(piece)) for piece in due]):
            self._receiver.send(data)
        for decision, pieces in groupby(due, lambda piece: piece.decision):
            if not decision:
                self._report([piece.frame for piece in pieces if piece.frame], now)
                continue
            for piece in pieces:
                self._tell_of(piece, decision, now)
                self._report([Frame(raw, garbage=False) for raw in _outcome(piece)], now)

    def _tell_of(self, piece: _Piece, how: Literal[Decision, "held", "lost"], now: Moment) -> None:
        what = piece.number, how, piece.data, piece.edited, now.steady - piece.arrived
        self._tell(Handled(now.wall, self._connection, self._outbound, *what))

    def _report(self, frames: Iterable[Frame], now: Moment) -> None:
        for is_garbage, run in groupby(frames, lambda frame: frame.garbage):
            raws = [frame.raw for frame in run]
            if is_garbage:
                self._tell(Noise(now.wall, self._connection, self._outbound, sum(map(len, raws)), raws[0][:_EXCERPT]))
            else:
                self._tell(Passed(now.wall, self._connection, self._outbound, raws))


def _is_message(piece: _Piece) -> bool:
    return piece.frame is not None and not piece.frame.garbage


def _outcome(piece: _Piece) -> list[bytes]:
    match piece.decision:
        case "edited":
            return [piece.edited]
        case "dropped":
            return []
        case "doubled":
            return [piece.data] * 2
    return [piece.data]
