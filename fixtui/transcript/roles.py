"""Which side of a log's session is the client. A log may start with either side's message, so the orders decide."""

import re
from collections.abc import Sequence

from fixtui.conversation.side import Side

_ORDER_OR_REPORT = re.compile(rb"\x0135=([DFG8])\x01").search
_SENDER, _TARGET = (re.compile(rb"\x01%d=([^\x01]{1,200})\x01" % tag).search for tag in (49, 56))
_MOST_READ = 20_000  # messages, after a new side has appeared
_MOST_SIDES = 2000

_Names = tuple[str, str]
"""SenderCompID and TargetCompID."""


class Roles:
    def __init__(self) -> None:
        self.revision = 0
        self._send_orders, self._send_reports = set[_Names](), set[_Names]()
        self._sides = self._to_read = 0

    def learn(self, raws: Sequence[bytes], sides: int) -> None:
        """`sides` is how many the conversation has, with these messages."""
        if self._sides < sides <= _MOST_SIDES:
            self._sides, self._to_read = sides, len(raws) + _MOST_READ
        for raw in raws[: self._to_read]:
            if (kind := _ORDER_OR_REPORT(raw)) and (sender := _SENDER(raw)) and (target := _TARGET(raw)):
                senders = self._send_reports if kind[1] == b"8" else self._send_orders
                if (names := (sender[1].decode("latin-1"), target[1].decode("latin-1"))) not in senders:
                    senders.add(names)
                    self.revision += 1
        self._to_read = max(self._to_read - len(raws), 0)

    def is_client(self, side: Side) -> bool:
        own, other = (side.sender, side.target), (side.target, side.sender)
        if (own in self._send_orders) != (other in self._send_orders):
            return own in self._send_orders
        # A client may send a report as a test, so reports decide only where nothing else does.
        is_unknown = not (side.is_venue or side.other.is_venue)
        if is_unknown and (own in self._send_reports) != (other in self._send_reports):
            return other in self._send_reports
        return side.is_client
