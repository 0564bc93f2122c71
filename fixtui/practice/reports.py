"""Drafts of what a broker says about an order. Nothing changes until one is sent."""

from dataclasses import replace
from decimal import Decimal

from fixtui.errors import Failure
from fixtui.orders import amount
from fixtui.practice import answers
from fixtui.practice.book import BookedOrder, Execution
from fixtui.practice.broker import Broker
from fixtui.practice.ledger import Change, Fill
from fixtui.practice.lookup import named
from fixtui.wire import Message, format_timestamp

_TAKEN = {"new": "0", "cancel": "4", "replace": "5", "status": "I"}
_PENDING = {"new": "A", "cancel": "6", "replace": "E"}


class Reports:
    def __init__(self, broker: Broker, now: float) -> None:
        self._broker, self._ledger, self._today = broker, broker.ledger, format_timestamp(now)[:8]

    def ack(self, request: Message, order: BookedOrder | None, *, pending: bool = False) -> Message:
        role = self._ledger.role(request)
        if not order:
            raise Failure(
                f"There is no order {named(request[41] or request[37] or request[11])}. "
                "Reject the request with `refuse`."
            )
        if role in ("cancel", "replace"):
            if not order.is_open:
                state = self._broker.dictionary.meaning(39, order.status).lower()
                raise Failure(
                    f"Order {named(order.cl_ord_id)} is {state}, so it is too late. Reject the request with `refuse`."
                )
            if not pending and (before := self._ledger.unanswered_replace(request[41])):
                raise Failure(
                    f"{named(request[11])} depends on the replace {named(before[11])}. Answer that replace first."
                )
        kind = _PENDING[role] if pending else _TAKEN[role]
        if kind == "E" and self._broker.dictionary.version < "FIX.4.2":
            kind = "6"  # which then stood for both
        draft = self._report(order, Change(kind, request=request))
        return draft.replaced(11, request[11]) if pending else draft

    def fill(self, order: BookedOrder, quantity: Decimal | None, price: Decimal | None) -> Message:
        """A quantity that is given goes out, even if it overfills."""
        name = named(order.cl_ord_id)
        if price is None and (price := amount(order.terms[44])) is None:
            size = answers.plain(quantity) if quantity else order.terms[38] and answers.plain(order.leaves)
            raise Failure(f"Order {name} has no price. Give one: fill {name} {size or 'QTY'} @ PRICE")
        if quantity is None and not (quantity := order.leaves_at(price)):
            raise Failure(f"Order {name} has no open quantity. To fill it anyway, give a quantity.")
        return self._report(order, Change("F", quantity, price))

    def bust(self, fill: Fill) -> Message:
        return self._report(fill.order, Change("H", fill.quantity, fill.price, fill))

    def correct(self, fill: Fill, quantity: Decimal, price: Decimal) -> Message:
        return self._report(fill.order, Change("G", quantity, price, fill))

    def end(self, order: BookedOrder, status: str) -> Message:
        """Unasked: cancelled (4) or expired (C)."""
        if not order.is_open:
            raise Failure(f"Order {named(order.cl_ord_id)} is not open.")
        return self._report(order, Change(status))

    def _report(self, order: BookedOrder, change: Change) -> Message:
        broker = self._broker
        after = change.outcome(order if order.order_id else replace(order, order_id=broker.new_id()))
        slots = {"id": broker.new_id(), "today": self._today, "busted": change.fill.exec_id if change.fill else ""}
        execution = Execution(after, change.exec_type, change.quantity, change.price)
        draft = broker.draft("8", answers.report(execution, change.request, broker.dictionary, broker.settings, slots))
        # Pending Cancel and Pending Replace outrank every other state.
        pending = self._ledger.pending_status(order) if change.exec_type in "FGHI" else ""
        return draft.replaced(39, pending) if pending else draft
