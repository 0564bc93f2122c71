"""The inbound sequence: what comes next, what is held behind a gap, and what to ask for."""

from collections.abc import Iterator

from fixtui.wire import Message

MAX_HELD_BYTES = 4 * 1024 * 1024  # beyond this, early messages are dropped and asked for again


class Inbound:
    def __init__(self, expected: int) -> None:
        self.expected = expected
        self.forget_gap()

    def forget_gap(self) -> None:
        self._held: dict[int, Message | None] = {}
        self._held_bytes = 0
        self._highest = 0
        self._asked_until = 0
        self._progress = (0, 0.0)

    def restart(self, expected: int = 1) -> None:
        self.expected = expected
        self.forget_gap()

    @property
    def has_gap(self) -> bool:
        return self.expected <= self._highest

    def hold(self, seq: int, message: Message | None) -> None:
        """Keeps an early message. None keeps only the place of one that was dealt with on arrival."""
        self._highest = max(self._highest, seq)
        if seq not in self._held and self._held_bytes < MAX_HELD_BYTES:
            self._held[seq] = message
            self._held_bytes += _size(message)

    def release(self) -> Iterator[Message]:
        """The held messages that are now due, counting each. One that a gap fill jumped over is not lost."""
        while self._held and (seq := self.expected if self.expected in self._held else self._jumped()) is not None:
            message = self._held.pop(seq)
            self._held_bytes -= _size(message)
            self.expected = max(self.expected, seq + 1)
            if message is not None:
                yield message

    def range_to_ask(self, block: int, now: float, patience: float) -> tuple[int, int] | None:
        """The next range to request, unless nothing is missing or an earlier request is still being answered."""
        if not self.has_gap:
            return None
        if self._progress[0] != self.expected:
            self._progress = (self.expected, now)
        if self.expected <= self._asked_until and now - self._progress[1] < patience:
            return None
        last = min((seq for seq in self._held if seq > self.expected), default=self._highest + 1) - 1
        self._asked_until = min(last, self.expected + block - 1) if block else max(last, self._highest - 1)
        self._progress = (self.expected, now)
        return self.expected, self._asked_until

    def miss_until(self, last: int) -> None:
        self._highest = max(self._highest, last)

    def await_unasked(self, last: int, now: float) -> None:
        """The other side will send the numbers up to `last` by itself, so they count as asked for."""
        self._asked_until, self._progress = last, (self.expected, now)

    def _jumped(self) -> int | None:
        first = next(iter(self._held))  # the earliest to arrive is nearly always the lowest
        return first if first < self.expected else None


def _size(message: Message | None) -> int:
    return len(message.text()) if message else 64
