"""Routine orders of a log, known only by their ids and lines until a blotter needs them.

Most orders of a long log are left out before anyone sees them, so working out their state would be wasted. A message
is routine only if a blotter would surely give it to the same order, and it would touch no other.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fixtui.orders import NO_ID, Blotter, amount
from fixtui.orders.order import CLOSED
from fixtui.transcript.heads import field_pattern
from fixtui.venues.message_types import MessageType
from fixtui.wire import Message

_PLAIN_STATUSES = frozenset("0123456ACE")
_PLAIN_EXEC_TYPES = "0123456ACDEF"
NOT_ROUTINE = re.compile(rf"\x01(?:43=Y|97=Y|20=[^0]|150=(?![{_PLAIN_EXEC_TYPES}]\x01)|(?:9[05]|212|354)=)")
"""Resends, status replies, busts, corrections and rejections; and data fields, which may hold anything."""

_MOST_LINES = 500  # of one order, so that memory stays level
_ID, _ORDER_ID, _ORIGINAL, _STATUS, _LEAVES = (field_pattern(tag).search for tag in (11, 37, 41, 39, 151))


@dataclass(slots=True, eq=False)
class Deferred:
    number: int  # among the orders of its session
    lines: list[int]
    ids: list[str]
    seqs: list[int]  # of its requests
    order_id: str = ""
    is_open: bool = True


def can_be_routine(row: MessageType) -> bool:
    refusing = {value for values in row.refuses_when.values() for value in values}
    if row.moved or row.refuses or not row.refuses_when.keys() <= {39, 150}:
        return False
    is_plain = refusing.isdisjoint([*_PLAIN_STATUSES, *_PLAIN_EXEC_TYPES])
    return is_plain and row.order in ("new", "cancel", "replace", "report")


class DeferredOrders:
    """Of one session. Each `take_` method says whether the message was routine, and changes nothing if not."""

    def __init__(self, blotter: Blotter) -> None:
        self._blotter = blotter
        self.orders: dict[Deferred, None] = {}  # oldest first
        self.last_request = 0  # the client's highest number since its numbers started again
        self.last_report = 0  # the venue's highest, until the blotter has been told of it
        self._by_id: dict[str, Deferred] = {}  # by ClOrdID and by OrderID
        self._by_seq: dict[int, Deferred] = {}

    def take_new(self, line: int, seq: int, text: str, start: int, end: int) -> bool:
        identity = found[1] if (found := _ID(text, start, end)) else ""
        if seq <= self.last_request or not self._is_unknown(identity) or _ORDER_ID(text, start, end):
            return False
        self._by_seq[seq] = self._add(line, identity, [seq])
        self.last_request = seq
        return True

    def take_change(self, line: int, seq: int, text: str, start: int, end: int) -> bool:
        """A cancel or a replace."""
        identity, original, order_id = (
            found[1] if (found := search(text, start, end)) else "" for search in (_ID, _ORIGINAL, _ORDER_ID)
        )
        order = self._by_id.get(original)
        if not order or original not in order.ids or order_id not in ("", order.order_id):
            return False
        if seq <= self.last_request or not self._is_unknown(identity) or len(order.lines) > _MOST_LINES:
            return False
        order.lines.append(line)
        order.ids.append(identity)
        order.seqs.append(seq)
        self._by_id[identity] = self._by_seq[seq] = order
        self.last_request = seq
        return True

    def take_report(self, line: int, seq: int, text: str, start: int, end: int) -> bool:
        found = _ID(text, start, end), _ORDER_ID(text, start, end), _STATUS(text, start, end)
        if not (found[0] and found[1] and found[2]):
            return False
        identity, order_id, status = found[0][1], found[1][1], found[2][1]
        if status not in _PLAIN_STATUSES:
            return False
        if status == "1" and not ((leaves := _LEAVES(text, start, end)) and amount(leaves[1] or "")):
            return False  # it may be filled in full
        order = self._by_id.get(identity)
        if order and (identity not in order.ids or len(order.lines) > _MOST_LINES):
            return False
        if not order or order_id != order.order_id:
            if (order and order.order_id) or order_id in NO_ID or not self._is_unknown(order_id):
                return False
            if order:
                order.lines.append(line)
            elif self._is_unknown(identity) and not _ORIGINAL(text, start, end):
                order = self._add(line, identity, [])  # as in a drop copy, which has no requests
            else:
                return False
            order.order_id, self._by_id[order_id] = order_id, order
        else:
            order.lines.append(line)
        order.is_open = status not in CLOSED
        if seq > self.last_report:
            self.last_report = seq
        return True

    def _is_unknown(self, identity: str | None) -> bool:
        return bool(identity) and identity not in self._by_id and not self._blotter.knows(identity or "")

    def _add(self, line: int, identity: str, seqs: list[int]) -> Deferred:
        self._blotter.placed += 1
        order = self._by_id[identity] = Deferred(self._blotter.placed, [line], [identity], seqs)
        self.orders[order] = None
        return order

    def named_in(self, message: Message, *, is_request: bool) -> list[Deferred]:
        """Those that a message which is not routine may touch. A venue may put an id in any field."""
        seqs = [message.number(45), message.seq if is_request else None]
        named = [*map(self._by_id.get, message.values), *(self._by_seq.get(seq) for seq in seqs if seq)]
        return [order for order in dict.fromkeys(named) if order]

    def remove(self, orders: Iterable[Deferred]) -> None:
        by_id, by_seq = self._by_id, self._by_seq
        for order in orders:
            del self.orders[order]
            by_id.pop(order.order_id, None)
            for identity in order.ids:
                by_id.pop(identity, None)
            for seq in order.seqs:
                del by_seq[seq]
