"""Drafts of what a broker says about an order. Nothing changes until one is sent."""

from decimal import Decimal

from fixtui.errors import Failure
from fixtui.orders import amount
from fixtui.practice import answers
from fixtui.practice.book import BookedOrder, Execution
from fixtui.practice.broker import Broker
from fixtui.practice.ledger import Change, Fill
from fixtui.wire import Message, format_timestamp, printable, shorten

CHANGES = ("new", "cancel", "replace")
_TAKEN = {"new": "0", "cancel": "4", "replace": "5", "status": "I"}
_PENDING = {"new": "A", "cancel": "6", "replace": "E"}


def named(identity: str) -> str:
    return shorten(printable(identity), 40)


class Reports:
    def __init__(self, broker: Broker, now: float) -> None:
        self._broker, self._ledger, self._today = broker, broker.ledger, format_timestamp(now)[:8]

    def request(self, identity: str, roles: tuple[str, ...] | None = CHANGES) -> Message | None:
        """The latest that waits. By name: the one with that id, or else the first that waits for that order."""
        ledger = self._ledger
        waiting = [one for one in ledger.waiting if roles is None or ledger.role(one) in roles]
        if not identity:
            return waiting[-1] if waiting else None
        order = self._booked(identity)
        own = (one for one in waiting if ledger.id_of(one) == identity)
        about = (one for one in waiting if one[41] == identity or (order and ledger.book.find(one) is order))
        return next(own, None) or next(about, None)

    def waiting(self, message: Message) -> Message | None:
        """The request that still waits, if this message is one."""
        return next((one for one in reversed(self._ledger.waiting) if one.text() == message.text()), None)

    def knows(self, identity: str) -> bool:
        return bool(self._booked(identity) or self.request(identity))

    def is_a_fill(self, exec_id: str) -> bool:
        return exec_id in self._ledger.fills

    def order(self, identity: str) -> BookedOrder:
        """By a ClOrdID or its OrderID, or else the latest open one. It may still wait for its ack."""
        if placed := self._ledger.unanswered_order(identity) if identity else self.request("", ("new",)):
            return self._placed_by(placed)
        if not identity:
            if not (working := self._ledger.book.open_orders()):
                raise Failure("There is no open order.")
            return working[-1]
        if order := self._booked(identity):
            return order
        if (request := self.request(identity)) and (order := self._order_of(request)):
            return order
        raise Failure(f"There is no order {named(identity)}.")

    def open_orders(self) -> list[BookedOrder]:
        ledger = self._ledger
        placed = [self._placed_by(one) for one in ledger.waiting if ledger.role(one) == "new"]
        return list(dict.fromkeys([*ledger.book.open_orders(), *placed]))

    def _booked(self, identity: str) -> BookedOrder | None:
        return self._ledger.book.by_cl_ord_id.get(identity) or self._ledger.by_order_id(identity)

    def _placed_by(self, request: Message) -> BookedOrder:
        booked = self._ledger.book.by_cl_ord_id.get(request[11])
        return (
            booked if booked and booked.terms is request else BookedOrder(self._broker.new_id(), request, request[11])
        )

    def _order_of(self, request: Message) -> BookedOrder | None:
        ledger, role = self._ledger, self._ledger.role(request)
        if role == "new":
            return self._placed_by(request)
        placed = ledger.unanswered_order(request[11 if role == "status" else 41])
        return ledger.book.find(request) or (self._placed_by(placed) if placed else None)

    def fill_named(self, identity: str) -> Fill:
        """By its ExecID, or the latest of an order, or else the latest of all."""
        fills, order = self._ledger.fills, self._booked(identity)
        latest = (fill for fill in reversed(list(fills.values())) if not identity or fill.order is order)
        if found := fills.get(identity) or next(latest, None):
            return found
        if order:
            raise Failure(f"Order {named(identity)} has no fill.")
        raise Failure(f"There is no fill {named(identity)}." if identity else "There is no fill yet.")

    def ack(self, request: Message, *, pending: bool = False) -> Message:
        role, order = self._ledger.role(request), self._order_of(request)
        if not order:
            raise Failure(f"There is no order {named(request[41] or request[37] or request[11])}. `refuse` says so.")
        if role in ("cancel", "replace") and order.status not in ("0", "1"):
            state = self._broker.dictionary.meaning(39, order.status).lower()
            raise Failure(f"Order {named(order.cl_ord_id)} is {state}, so it is too late. `refuse` says so.")
        draft = self._report(order, Change((_PENDING if pending else _TAKEN)[role], request=request))
        return draft.replaced(11, request[11]) if pending else draft

    def fill(self, order: BookedOrder, quantity: Decimal | None, price: Decimal | None) -> Message:
        """A quantity that is given goes out, even if it overfills."""
        name = named(order.cl_ord_id)
        if quantity is None and not (quantity := order.leaves):
            raise Failure(f"Nothing of order {name} is open. To fill it all the same, give a quantity.")
        if price is None and (price := amount(order.terms[44])) is None:
            raise Failure(f"Order {name} has no price. Give one: fill {name} {answers.plain(quantity)} @ PRICE")
        return self._report(order, Change("F", quantity, price))

    def bust(self, fill: Fill) -> Message:
        return self._report(fill.order, Change("H", fill.quantity, fill.price, fill))

    def correct(self, fill: Fill, quantity: Decimal, price: Decimal) -> Message:
        return self._report(fill.order, Change("G", quantity, price, fill))

    def end(self, order: BookedOrder, status: str) -> Message:
        """Unasked: cancelled (4) or expired (C)."""
        if order.status not in ("0", "1"):
            raise Failure(f"Order {named(order.cl_ord_id)} is not open.")
        return self._report(order, Change(status))

    def _report(self, order: BookedOrder, change: Change) -> Message:
        broker = self._broker
        slots = {"id": broker.new_id(), "today": self._today, "busted": change.fill.exec_id if change.fill else ""}
        execution = Execution(change.outcome(order), change.exec_type, change.quantity, change.price)
        return broker.draft("8", answers.report(execution, change.request, broker.dictionary, broker.settings, slots))
