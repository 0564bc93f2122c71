"""Routine orders of a log, known only by their ids and lines until a blotter needs them.

Most orders of a long log are left out before anyone sees them, so working out their state would be wasted. A message
is routine only if a blotter would surely give it to the same order, and it would touch no other.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fixtui.orders import NO_ID, Blotter, amount
from fixtui.orders.order import CLOSED
from fixtui.wire import Message

_OPEN = 1 << 40  # added to a line, so that open orders rank after closed ones
_MOST_LINES = 500  # of one order, so that memory stays level

Values = tuple[Any, ...]
"""Those of a `Layout`. A field that the message lacks is None."""


@dataclass(slots=True, eq=False)
class Deferred:
    number: int  # among the orders of its session
    lines: list[int]
    ids: list[str]
    seqs: list[int]  # of its requests
    rank: int
    order_id: str | None = None


def rank(line: int, *, is_open: bool) -> int:
    """Orders of the lowest rank are left out first."""
    return line + _OPEN if is_open else line


class DeferredOrders:
    """Of one session. A `take_` method returns the number of new orders, or None if the message is not routine."""

    def __init__(self, blotter: Blotter) -> None:
        self._blotter = blotter
        self.orders: dict[Deferred, None] = {}  # oldest first
        self.last_request = 0  # the client's highest number since its numbers started again
        self.last_report = 0  # the venue's highest, until the blotter has been told of it
        self._by_id: dict[str, Deferred] = {}  # by ClOrdID and by OrderID
        self._by_seq: dict[int, Deferred] = {}

    def take_new(self, line: int, values: Values) -> int | None:
        seq, identity = int(values[0]), values[1]
        if seq <= self.last_request or values[2] or identity in self._by_id or self._blotter.knows(identity):
            return None
        self._by_seq[seq] = self._add(line, identity, [seq])
        self.last_request = seq
        return 1

    def take_change(self, line: int, values: Values) -> int | None:
        """A cancel or a replace."""
        number, identity, order_id, original, _, _ = values
        seq = int(number)
        order = self._by_id.get(original)
        if not order or original not in order.ids or order_id not in (None, order.order_id):
            return None
        if seq <= self.last_request or len(order.lines) > _MOST_LINES:
            return None
        if identity in self._by_id or self._blotter.knows(identity):
            return None
        order.lines.append(line)
        order.ids.append(identity)
        order.seqs.append(seq)
        self._by_id[identity] = self._by_seq[seq] = order
        self.last_request = seq
        return 0

    def take_report(self, line: int, values: Values) -> int | None:
        number, identity, order_id, original, status, leaves = values
        if not (status and order_id) or (status == "1" and not amount(leaves or "")):
            return None  # "Partially filled" with nothing left may mean filled
        order, added = self._by_id.get(identity), 0
        if order and (identity not in order.ids or len(order.lines) > _MOST_LINES):
            return None
        if order and order_id == order.order_id:
            order.lines.append(line)
        elif order_id in NO_ID or order_id in self._by_id or self._blotter.knows(order_id):
            return None
        elif order and not order.order_id:
            order.lines.append(line)
            order.order_id, self._by_id[order_id] = order_id, order
        elif not (order or original or self._blotter.knows(identity)):  # as in a drop copy, which has no requests
            order, added = self._add(line, identity, []), 1
            order.order_id, self._by_id[order_id] = order_id, order
        else:
            return None
        order.rank = order.lines[0] if status in CLOSED else order.lines[0] + _OPEN
        if (seq := int(number)) > self.last_report:
            self.last_report = seq
        return added

    def _add(self, line: int, identity: str, seqs: list[int]) -> Deferred:
        self._blotter.placed += 1
        order = self._by_id[identity] = Deferred(self._blotter.placed, [line], [identity], seqs, line + _OPEN)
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
            by_id.pop(order.order_id or "", None)
            for identity in order.ids:
                by_id.pop(identity, None)
            for seq in order.seqs:
                del by_seq[seq]
