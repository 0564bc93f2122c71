"""The outbound sequence: the next number, and what a ResendRequest gets for each old one."""

from collections import deque
from collections.abc import Iterator

from fixtui.wire import ADMIN_TYPES, Message

MAX_KEPT = 20_000  # older messages are gap-filled


class Outbound:
    def __init__(self, upcoming: int, keep: bool) -> None:
        self.upcoming = upcoming
        self._keep = keep
        self._logon = 0  # the number of this connection's Logon
        self._kept: dict[int, Message] = {}
        self._unseen: deque[range] = deque(maxlen=64)

    def restart(self, upcoming: int = 1) -> None:
        self.upcoming = upcoming
        self._logon = 0
        self._kept.clear()
        self._unseen.clear()

    def move_to(self, upcoming: int) -> None:
        while self._unseen and self._unseen[-1].stop > min(upcoming, self.upcoming):
            self._unseen.pop()  # the sequence went back, as at a reset, so these numbers will be used afresh
        if upcoming > self.upcoming:
            self._unseen.append(range(self.upcoming, upcoming))
        self.upcoming = upcoming

    def count(self, message: Message, seq: int, *, seen: bool) -> None:
        """Uses up a number. `seen` is false if the counterparty will not count the message."""
        self.move_to(seq if seen else seq + 1)
        self.upcoming = seq + 1
        if message.msg_type == "A":
            self._logon = seq
        if self._keep and message.msg_type not in ADMIN_TYPES:
            self._kept[seq] = message
            self._kept.pop(seq - MAX_KEPT, None)

    def answer(self, begin: int, end: int) -> Iterator[Message | range]:
        """In order: each message to send again, and each run of numbers to gap-fill."""
        stop = self.upcoming if end in (0, 999_999) else min(end + 1, self.upcoming)
        # Numbers that the counterparty cannot have seen get a gap fill of their own. A single fill up to `stop`
        # would make it throw away the good message that showed it the gap, which it is holding.
        at = self._logon + 1 if begin < self._logon and not self._keep else begin
        for run in self._unseen:
            at = run.stop if at in run else at
        if begin < at < stop and not any(begin <= seq < at for seq in self._kept):
            yield range(begin, at)
            begin = at
        for seq in sorted(seq for seq in self._kept if begin <= seq < stop):
            if begin < seq:
                yield range(begin, seq)
            yield self._kept[seq]
            begin = seq + 1
        if begin < stop:
            yield range(begin, stop)
