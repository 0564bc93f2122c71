"""Which request, order or fill a broker's command is meant for."""

from collections.abc import Sequence

from fixtui.errors import Failure
from fixtui.practice.book import BookedOrder
from fixtui.practice.broker import Broker
from fixtui.practice.ledger import Fill
from fixtui.wire import Message, printable, shorten


def named(identity: str) -> str:
    return shorten(printable(identity), 40)


class Lookup:
    def __init__(self, broker: Broker, begun: float, matched: Message | None) -> None:
        """Without a name, what `expect` has `matched` comes first, and then the latest from before `begun`.

        So a request that comes while a command is typed, or on the heels of the expected one, does not take it over.
        """
        self._broker, self._ledger, self._begun, self._matched = broker, broker.ledger, begun, matched

    def waiting(self, message: Message) -> Message | None:
        """The request that still waits, if this message is one."""
        return next((one for one in reversed(self._ledger.waiting) if one.text() == message.text()), None)

    def _latest(self, requests: Sequence[Message]) -> int:
        """Its index."""
        arrivals = [self._ledger.arrival(one) for one in requests]
        return max(
            range(len(requests)), key=lambda at: ((arrivals[at].time or 0) <= self._begun, arrivals[at].number, at)
        )

    def request(self, identity: str, types: Sequence[str] = ()) -> Message | None:
        """By name: the one with that id, or else the first that waits for that order."""
        ledger = self._ledger
        waiting = [one for one in ledger.waiting if not types or one.msg_type in types]
        if not identity:
            matched = self.waiting(self._matched) if self._matched else None
            return matched if matched in waiting else waiting[self._latest(waiting)] if waiting else None
        order = self._booked(identity)
        own = (one for one in waiting if ledger.id_of(one) == identity)
        about = (one for one in waiting if one[41] == identity or (order and ledger.find(one) is order))
        return next(own, None) or next(about, None)

    def order(self, identity: str) -> BookedOrder:
        """By a ClOrdID or its OrderID. It may still wait for its ack."""
        if not identity:
            return self._usual_order()
        if placed := self._ledger.unanswered_order(identity):
            return self._placed_by(placed)
        if order := self._booked(identity) or ((request := self.request(identity)) and self.order_of(request)):
            return order
        raise Failure(f"There is no order {named(identity)}.")

    def _usual_order(self) -> BookedOrder:
        if not (working := self.open_orders()):
            raise Failure("There is no open order.")
        if self._matched and (identity := self._matched[11]):
            known = self._ledger.book.by_cl_ord_id.get(identity) or self._ledger.find(self._matched)
            if own := next((one for one in working if one is known or one.cl_ord_id == identity), None):
                return own
        return working[self._latest([one.terms for one in working])]

    def is_open(self, identity: str) -> bool:
        booked = self._booked(identity)
        return bool((booked and booked.is_open) or self.request(identity))

    def open_orders(self) -> list[BookedOrder]:
        ledger = self._ledger
        placed = [self._placed_by(one) for one in ledger.waiting if ledger.role(one) == "new"]
        return list(dict.fromkeys([*ledger.book.open_orders(), *placed]))

    def _booked(self, identity: str) -> BookedOrder | None:
        return self._ledger.book.by_cl_ord_id.get(identity) or self._ledger.by_order_id(identity)

    def _placed_by(self, request: Message) -> BookedOrder:
        booked = self._ledger.book.by_cl_ord_id.get(request[11])
        return booked if booked and booked.terms is request else BookedOrder("", request, request[11])

    def order_of(self, request: Message) -> BookedOrder | None:
        if self._ledger.role(request) == "new":
            return self._placed_by(request)
        placed = self._ledger.unanswered_order_of(request)
        return self._ledger.find(request) or (self._placed_by(placed) if placed else None)

    def is_a_fill(self, exec_id: str) -> bool:
        return exec_id in self._ledger.fills

    def fill(self, identity: str) -> Fill:
        """By its ExecID, or the latest of an order, or else the latest of all."""
        fills, order = self._ledger.fills, self._booked(identity)
        latest = (fill for fill in reversed(list(fills.values())) if not identity or fill.order is order)
        if found := fills.get(identity) or next(latest, None):
            return found
        if order:
            raise Failure(f"Order {named(identity)} has no fill.")
        raise Failure(f"There is no fill {named(identity)}." if identity else "There is no fill yet.")
