"""What a broker's command acts on: what it names, or else the selected message, or else the latest."""

from collections.abc import Sequence

from fixtui.client.editing import Edit
from fixtui.client.scope import current_scope
from fixtui.commands.command import Arguments
from fixtui.commands.mistaken_orders import refuse_edits_of_another
from fixtui.commands.words import Word
from fixtui.errors import Failure, InputError
from fixtui.orders import Order
from fixtui.practice.book import BookedOrder
from fixtui.practice.broker import Broker
from fixtui.practice.ledger import Fill
from fixtui.practice.lookup import Lookup, named
from fixtui.wire import ADMIN_TYPES, Message, to_wire


def broker_of(arguments: Arguments) -> Broker:
    if not (broker := arguments.client.broker):
        raise InputError(
            "Only an acceptor can do this, and this session is an initiator. Run `accept` to become an acceptor."
        )
    return broker


class Aim:
    """Where a message is selected, no other takes its place."""

    def __init__(self, arguments: Arguments, edits: Sequence[Edit] = ()) -> None:
        self._client, given = arguments.client, arguments.given
        self._edits = edits
        self._line, self._finding = (
            given.selected if given.selected <= len(self._client.transcript) else 0,
            given.finding,
        )
        self._selected = self._client.unmasked(self._line) if self._line > 0 else None
        self.lookup = Lookup(broker_of(arguments), given.begun, None if given.begun else arguments.bench.matched)

    def _identity(self, name: Word | None) -> str:
        """Where two orders have one ClOrdID, the Orders tab names each by an alias."""
        identity = to_wire(name.text) if name else ""
        order = self._client.order(identity)
        return _own_name(order) if order and order.alias == identity else identity

    def _order_name(self, name: Word | None) -> str:
        if name or not self._selected:
            return self._identity(name)
        if not (order := next((one for one in reversed(self._client.blotter.orders) if self._line in one.lines), None)):
            raise Failure("The selected message is not about an order.")
        return _own_name(order)

    def request(self, name: Word | None, types: Sequence[str] = ()) -> Message:
        if self._selected and not name:
            if not (waiting := self.lookup.waiting(self._selected)):
                raise Failure("The selected message does not need an answer.")
            self._refuse_another(waiting[11])
            return waiting
        if not (found := self.lookup.request(self._identity(name), types)):
            raise Failure(
                f"No request is waiting for an answer{f' under {named(to_wire(name.text))}' if name else ''}."
            )
        self._check_unnamed(name, found[11])
        return found

    def order(self, name: Word | None) -> BookedOrder:
        order = self.lookup.order(self._order_name(name))
        self._check_unnamed(name, order.cl_ord_id)
        return order

    def fill(self, name: Word | None) -> Fill:
        exec_id = self._selected[17] if self._selected and not name else ""
        fill = self.lookup.fill(exec_id if self.lookup.is_a_fill(exec_id) else self._order_name(name))
        self._check_unnamed(name, fill.order.cl_ord_id)
        return fill

    def _check_unnamed(self, name: Word | None, identity: str) -> None:
        if not name:
            self._refuse_another(identity)
            self._refuse_earlier_run(identity)

    def _refuse_another(self, identity: str) -> None:
        if order := self._client.order(identity):
            refuse_edits_of_another(self._client, order, self._edits)

    def _refuse_earlier_run(self, identity: str) -> None:
        """Unattended, a command that names no order takes only one that has had a message in this run."""
        if not current_scope() or not self._client.order(identity):
            return
        orders = reversed(self._client.blotter.orders)  # a client may use an earlier run's ClOrdID again
        if not any(order.lines and identity in order.ids for order in orders):
            raise Failure(
                f"Not sent: order {named(identity)} is from an earlier run. To use that order, give its ClOrdID."
            )

    def at_fault(self) -> Message | None:
        """The client's message that is selected, or that the problem in view is about. It need not be a request."""
        client, finding = self._client, self._finding
        if not (finding or self._line or self.lookup.request("")):
            finding = client.current_problem()
        line = self._line or (finding.ref_line if finding and finding.fate != "refused" else 0)
        if not line or line > len(client.transcript) or client.transcript.is_outbound(line):
            return None
        message = client.unmasked(line)
        is_ignored = bool(finding and finding.ref_line == line and finding.fate == "ignored")
        return message if message.msg_type in ADMIN_TYPES or is_ignored else self.lookup.waiting(message)


def _own_name(order: Order) -> str:
    if order.status == "8":  # its ClOrdID may be another's, which is working
        raise Failure(f"That order {named(order.ids[0])} was rejected.")
    return order.terms.get(37, order.ids[0])
