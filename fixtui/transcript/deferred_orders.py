"""Routine orders of a log, known only by their ids and lines until a blotter needs them.

Most orders of a long log are left out before anyone sees them, so working out their state would be wasted. A message
is routine only if a blotter would surely give it to the same order, and it would touch no other.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from fixtui.orders import NO_ID, Blotter, amount
from fixtui.orders.order import CLOSED
from fixtui.venues.message_types import MessageType
from fixtui.wire import Message

_PLAIN_STATUSES, _PLAIN_EXEC_TYPES = "0123456ACE", "0123456ACDEF"  # no rejection, bust, correction or status reply
_OPEN = 1 << 40  # added to a line, so that open orders rank after closed ones
_MOST_LINES = 500  # of one order, so that memory stays level
_VALUE = "[^\x01]{1,200}+"
_FIELDS = {
    11: f"(?P<id>{_VALUE})",
    37: f"(?P<order_id>{_VALUE})",
    41: f"(?P<original>{_VALUE})",
    39: f"(?P<status>[{_PLAIN_STATUSES}])",
    151: f"(?P<leaves>{_VALUE})",
    150: f"[{_PLAIN_EXEC_TYPES}]",
    20: "0",
}
# Any but those above, the flags of a resend, and data fields, which may hold anything.
_OTHER_FIELDS = "(?:(?:[5-8]|1(?!1=|5[01]=)|3(?![79]=|54=)|4(?![13]=)|2(?!0=|12=)|9(?![057]=))[^\x01]*+\x01)*+"

Body = re.Match[str]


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


def body_pattern(sample: Message) -> re.Pattern[str]:
    """For routine bodies whose ids and states come in the same order as in this one."""
    return _body_pattern(tuple(tag for tag in dict.fromkeys(sample.tags) if tag in _FIELDS))


@lru_cache(maxsize=256)
def _body_pattern(tags: tuple[int, ...]) -> re.Pattern[str]:
    fields = "".join(f"{tag}={_FIELDS[tag]}\x01{_OTHER_FIELDS}" for tag in tags)
    absent = "".join(_FIELDS[tag] for tag in _FIELDS if tag not in tags)  # so that every group has a name
    return re.compile(f"{_OTHER_FIELDS}{fields}\\Z(?:(?!){absent})?")


def can_be_routine(row: MessageType) -> bool:
    refusing = {value for values in row.refuses_when.values() for value in values}
    if row.moved or row.refuses or not row.refuses_when.keys() <= {39, 150}:
        return False
    is_plain = refusing.isdisjoint([*_PLAIN_STATUSES, *_PLAIN_EXEC_TYPES])
    return is_plain and row.order in ("new", "cancel", "replace", "report")


class DeferredOrders:
    """Of one session. A `take_` method returns the number of new orders, or None if the message is not routine."""

    def __init__(self, blotter: Blotter) -> None:
        self._blotter = blotter
        self.orders: dict[Deferred, None] = {}  # oldest first
        self.last_request = 0  # the client's highest number since its numbers started again
        self.last_report = 0  # the venue's highest, until the blotter has been told of it
        self._by_id: dict[str, Deferred] = {}  # by ClOrdID and by OrderID
        self._by_seq: dict[int, Deferred] = {}

    def take_new(self, line: int, seq: int, body: Body) -> int | None:
        identity = body["id"]
        if seq <= self.last_request or body["order_id"] or not self._is_unknown(identity):
            return None
        self._by_seq[seq] = self._add(line, identity, [seq])
        self.last_request = seq
        return 1

    def take_change(self, line: int, seq: int, body: Body) -> int | None:
        """A cancel or a replace."""
        identity, original, order_id = body.group("id", "original", "order_id")
        order = self._by_id.get(original)
        if not order or original not in order.ids or order_id not in (None, order.order_id):
            return None
        if seq <= self.last_request or not self._is_unknown(identity) or len(order.lines) > _MOST_LINES:
            return None
        order.lines.append(line)
        order.ids.append(identity)
        order.seqs.append(seq)
        self._by_id[identity] = self._by_seq[seq] = order
        self.last_request = seq
        return 0

    def take_report(self, line: int, seq: int, body: Body) -> int | None:
        identity, order_id, status = body.group("id", "order_id", "status")
        if not (status and order_id) or (status == "1" and not amount(body["leaves"] or "")):
            return None  # "Partially filled" with nothing left may mean filled
        order, added = self._by_id.get(identity), 0
        if order is None:
            if body["original"] or not (self._is_unknown(identity) and self._is_new_order_id(order_id)):
                return None
            order, added = self._add(line, identity, []), 1  # as in a drop copy, which has no requests
        elif identity not in order.ids or len(order.lines) > _MOST_LINES:
            return None
        elif order_id == order.order_id or (not order.order_id and self._is_new_order_id(order_id)):
            order.lines.append(line)
        else:
            return None
        order.order_id, self._by_id[order_id] = order_id, order
        order.rank = order.lines[0] if status in CLOSED else order.lines[0] + _OPEN
        if seq > self.last_report:
            self.last_report = seq
        return added

    def _is_unknown(self, identity: str | None) -> bool:
        return identity is not None and identity not in self._by_id and not self._blotter.knows(identity)

    def _is_new_order_id(self, order_id: str) -> bool:
        return order_id not in NO_ID and order_id not in self._by_id and not self._blotter.knows(order_id)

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
