"""Every order of a session, kept from the messages that go out and come in."""

from bisect import bisect_right, insort
from collections import OrderedDict
from decimal import Decimal
from operator import attrgetter
from typing import TypeVar

from fixtui.orders.order import NO_ID, TYPES_WITHOUT, Order, amount, is_status_reply
from fixtui.venues.message_types import MessageTypes
from fixtui.wire import Message, copied_message, is_garbled

MOST_ORDERS = 20_000  # closed ones; beyond this the oldest are forgotten
_TIMES_AS_MANY_UNASKED = 10  # of open orders that only the counterparty has told of, which it could do without end
_MOST_IDS_AN_ORDER = 1000
_LATEST = 100  # orders, among which a refused one is sought
_NUMBER = attrgetter("number")
_MOST_EXEC_IDS = 100_000  # in each of two generations
K = TypeVar("K")
V = TypeVar("V")
TERMS = frozenset({1, 11, 37, 38, 40, 44, 48, 54, 55, 59, 99, 107, 126, 167, 200, 201, 202, 207, 432})
TERMS |= {18, 111, 152, 1100, 1101, 1102, 1107, 1109, 25009}  # which some venues' replaces have to repeat


class Blotter:
    """Reports are entered as they come, even ahead of a gap. One that is resent never undoes a later one."""

    def __init__(self, types: MessageTypes, *, of_a_log: bool = False) -> None:
        """A log may be edited, start late or lack a direction, so its messages are taken at their word."""
        self._of_a_log = of_a_log
        self.left_out = 0  # orders
        self._next_clearing = MOST_ORDERS  # at that many orders
        self.touched: Order | None = None  # the one that the last message was about
        self.orders: list[Order] = []
        self.placed = 0  # the number of the latest order
        self.by_id: dict[str, Order] = {}
        self.revision = 0
        self.types = types
        self._by_order_id: OrderedDict[str, Order] = OrderedDict()
        self._requests: OrderedDict[int, Order] = OrderedDict()  # by our sequence number
        self._replacements: OrderedDict[str, dict[int, str]] = OrderedDict()
        self._whole_requests: OrderedDict[str, bytes] = OrderedDict()  # replaces and lists, by each ClOrdID
        self._successors: OrderedDict[str, int] = OrderedDict()  # by an order's id: the request to cancel and follow it
        self._exec_ids: dict[int, int] = {}  # each with the logon after which it came
        self._older_exec_ids: dict[int, int] = {}
        self._logons = 0
        self._next_in = 0  # the venue's next number; 0 while that is not known
        self._before_reset = 0  # added to a number, it gives a place that a reset does not take back
        self._highest_place = 0

    def latest(self, *, open_only: bool) -> Order | None:
        for order in reversed(self.orders):
            if (order.is_open and order.pending != "cancel") if open_only else (order.status != "8"):
                return order
        return None

    def placed_at(self, line: int) -> Order | None:
        return next((order for order in reversed(self.orders) if order.line == line), None)

    def resume(self, next_in: int) -> None:
        """A new run expects this number from the venue."""
        self._next_in = next_in

    def sent(self, request: Message, line: int) -> None:
        as_sent, request = request, self.types.as_standard(request)
        role, identity, self.touched = self.types[request.msg_type].order, request[11], None
        if role == "cancel-and-new":  # each of the two orders gets a report of its own
            _keep(self._successors, request[37] or request[41], request.seq or 0)
            role, request = "new", request.without(37, 41)
        if role not in ("new", "cancel", "replace", "status"):
            if self.types[request.msg_type].trades and request[43] != "Y":
                self._keep_whole(as_sent, [value for tag, value in request.fields if tag == 11])
            return
        if role == "status" or (request[43] == "Y" and (identity in self.by_id or not self._of_a_log)):
            self._note(self.named(identity, request[37]), line)
            return
        if request[97] == "Y" and (first := self.by_id.get(identity)) and first.status != "8":
            self._note(first, line)
            return
        order = self._place(request, line) if role == "new" else self.named(request[41], request[37])
        if order is None and self._of_a_log:
            order = self._adopt(request, request[41], line)
        if order is None:
            return
        if role == "new" and not self._of_a_log:
            order.placed_by = as_sent.encode()
        if role == "replace":
            self._keep_whole(as_sent, [identity])
        if role == "cancel" or role == "replace":
            order.pending = role
            _keep(self._replacements, identity, _terms(request) if role == "replace" else {})
        self._note(order, line)
        self._name(order, identity)
        order.last_request = request.seq or 0
        _keep(self._requests, order.last_request, order)
        if not self._of_a_log and is_garbled(as_sent):
            self.never_arrived(request.seq)

    def _keep_whole(self, request: Message, identities: list[str]) -> None:
        """Until a report shows that it was accepted."""
        if not self._of_a_log:
            raw = request.encode()
            for identity in identities:
                _keep(self._whole_requests, identity, raw)

    def _place(self, request: Message, line: int) -> Order:
        refused, order = self.by_id.get(request[11]), self._add(_terms(request), line)
        order.was_requested, order.was_garbled = True, self._of_a_log and is_garbled(request)
        was_ignored = refused and refused.was_garbled and not (refused.status or order.was_garbled)
        if refused and (refused.status == "8" or was_ignored) and refused in self._latest_orders():
            self.orders.remove(refused)  # it is the same order, repaired
            del self.by_id[request[11]]
            order.lines, order.lines_left_out = refused.lines, refused.lines_left_out
        return order

    def _adopt(self, message: Message, identity: str, line: int) -> Order:
        """An order that was placed out of sight."""
        order = self._add(_terms(message) | ({11: identity[:256]} if identity else {}), line)
        order.placed_by = self._whole_requests.pop(identity, b"")
        self._name(order, identity)
        if message[37] not in NO_ID:
            self._know_by(message[37], order)
            if not identity:
                self.by_id[message[37]] = order
        return order

    def _note(self, order: Order | None, line: int) -> None:
        self.touched = order
        if order:
            order.note(line)
            self.revision += 1

    def named(self, identity: str, order_id: str) -> Order | None:
        """ClOrdIDs may repeat, and some counterparties repeat OrderIDs, so an order that has both comes first."""
        known = self._by_order_id.get(order_id)
        return known if known and identity in known.ids else self.by_id.get(identity) or known

    def _name(self, order: Order, identity: str) -> None:
        order.ids.append(identity)
        if len(order.ids) > _MOST_IDS_AN_ORDER and self.by_id.get(old := order.ids.pop(1)) is order:
            del self.by_id[old]
        known = self.by_id.get(identity)
        for namesake in (known, order) if known and known is not order else ():
            if not namesake.alias:
                line = namesake.line
                namesake.alias = f"{namesake.ids[0]}@{line}" if line else namesake.terms.get(37, namesake.ids[0])
                self.by_id.setdefault(namesake.alias, namesake)
        if identity and not (known and known.was_accepted):  # a duplicate goes on naming the order that had it first
            self.by_id[identity] = order

    def stop_awaiting_cancels(self) -> None:
        """Their connection has ended. They may never have arrived, so their orders count as working again."""
        for order in self.orders:
            if order.pending == "cancel":
                order.pending = ""
                self.revision += 1

    def restart_numbers(self) -> None:
        """Our sequence numbers start again, so a Reject can no longer mean an earlier request."""
        self._requests.clear()

    def never_arrived(self, seq: int | None) -> None:
        """The request with this number was refused by the session layer, or ignored."""
        if order := self._requests.pop(seq or 0, None):
            if not order.status and len(order.ids) == 1:
                order.status = "8"
            order.pending = ""
            order.refuse_change(order.ids[-1])
            self.revision += 1

    def blame(self, seq: int | None, request_line: int, line: int) -> Order | None:
        """The diagnosis has found that the message at `line` refuses this request, though it may not name it."""
        order = self._requests.get(seq or 0)
        if not order or request_line not in order.lines:
            return None
        if order.lines[-1] != line:
            self._note(order, line)
        self.never_arrived(seq)
        return order

    def refused(self, identity: str) -> None:
        """The latest request with this ClOrdID was refused, by a message that is no report."""
        for order in (*reversed(self._latest_orders()), self.by_id.get(identity)):
            if order and order.ids[-1:] == [identity] and self._requests.get(order.last_request) is order:
                self.never_arrived(order.last_request)
                return

    def _latest_orders(self) -> list[Order]:
        return self.orders[bisect_right(self.orders, self.placed - _LATEST, key=_NUMBER) :]

    def received(self, message: Message, line: int) -> None:
        self.touched = None
        if not self._of_a_log and is_garbled(message):
            return
        place = self._count(message)
        inner = copied_message(message) or message
        row = self.types[inner.msg_type]
        inner = row.as_standard(inner)
        if row.order == "report":
            self._report(inner, line, place, resent="Y" in (message[43], message[97], inner[43], inner[97]))
        elif row.order == "cancel-reject":
            asked = inner[11] if inner[11] in self._replacements else inner[41] or inner[11]
            if order := self.named(asked, inner[37]) or self.by_id.get(inner[11]):
                order.pending = ""
                if message[43] != "Y" or place > order.reported:
                    order.apply_cancel_reject(inner)
                    order.cancel_reject = place, inner
                self._replacements.pop(inner[11] if inner[11] in order.ids else asked, None)
                self._note(order, line)
            self.never_arrived(self._successors.pop(inner[37], None) or self._successors.pop(inner[41], None))
        elif row.refuses and message.number(45) and message[43] != "Y":
            self._note(self._requests.get(message.number(45) or 0), line)
            self.never_arrived(message.number(45))
        elif row.refuses and row.id and (self._of_a_log or 45 in message) and message[43] != "Y":
            self._note(self.by_id.get(message[row.id]), line)
            self.refused(message[row.id])

    def passed(self, seq: int) -> None:
        """A message of no bearing on orders came under this number."""
        self._advance(seq, seq + 1)

    def is_restart(self, logon_seq: int) -> bool:
        """Whether the venue's numbers start again at such a Logon."""
        return logon_seq < self._next_in

    def _count(self, message: Message) -> int:
        """Returns the message's place in the venue's sequence."""
        seq, kind = message.seq or 0, message.msg_type
        if kind == "A":
            self._logons += 1  # a venue that has restarted, or begun a new day, may use its ExecIDs again
            if self.is_restart(seq):
                self._before_reset, self._next_in = self._highest_place, seq
        return self._advance(seq, (message.number(36) or 0) if kind == "4" else seq + 1)

    def _advance(self, seq: int, upcoming: int) -> int:
        self._next_in = max(self._next_in, upcoming)
        self._highest_place = max(self._highest_place, place := self._before_reset + seq)
        return place

    def _report(self, report: Message, line: int, place: int, *, resent: bool) -> None:
        self.revision += 1
        is_status = is_status_reply(report)
        if (
            report[17] not in ("", "0", *self.types[report.msg_type].blank_exec_ids)
            and not is_status
            and not self._of_a_log
        ):
            exec_id = hash(report[17])  # a counterparty's ids may be of any length
            seen_in = self._exec_ids.get(exec_id, self._older_exec_ids.get(exec_id))
            if seen_in is not None and (resent or seen_in == self._logons):
                self._note(self.named(report[11], report[37]), line)
                return
            self._exec_ids[exec_id] = self._logons
            if len(self._exec_ids) > _MOST_EXEC_IDS:
                self._older_exec_ids, self._exec_ids = self._exec_ids, {}
        order = self._order_for(report, line, resent)
        if order is None:
            self._note(kept := self.named(report[11], report[37]), line)
            if kept and not resent and self._replacements.pop(report[11], None) is not None:
                kept.pending = ""  # it was the cancel or the replace that was rejected
                kept.refuse_change(report[11])
            return
        self._note(order, line)
        if report[37] not in NO_ID:
            order.terms[37] = report[37]
            self._know_by(report[37], order)
        if report[11] and report[11] not in order.ids:
            self._name(order, report[11])
        if order.alias and report[39] != "8" and (first := self.by_id.get(report[11])) and not first.is_open:
            self.by_id[report[11]] = order  # a closed order's ClOrdID may be used again
        time_tag = self.types[report.msg_type].event_time
        event_time = amount(report[time_tag]) if time_tag else None
        is_stale = resent and self._is_stale(report, order, place, event_time)
        if (asked := self._replacements.get(report[11])) is not None and _carries_out(report, order, asked):
            if report[11] in order.ids[1:] or not order.alias:
                order.terms |= {**self._replacements.pop(report[11]), 11: report[11]}
                order.pending = ""
                if asked:
                    self._take_replace(order, report[11], asked)
        elif report[150] == "5" and not is_stale:  # the request was not seen
            order.restate(_terms(report))
        elif report[150] == "D" and not is_stale:
            order.restate({tag: value for tag, value in _terms(report).items() if tag != 11})
        if is_stale:
            return
        order.reported, order.event_time = place, event_time
        order.apply(report)
        if resent and order.cancel_reject and place < order.cancel_reject[0]:  # it fills a gap before that reject
            order.apply_cancel_reject(order.cancel_reject[1])
        else:
            order.cancel_reject = None

    def _is_stale(self, report: Message, order: Order, place: int, event_time: Decimal | None) -> bool:
        """Whether a resent report is older than the order's latest."""
        if not (event_time and order.event_time):
            return place <= order.reported or (self._of_a_log and _is_behind(report, order))
        if event_time != order.event_time:
            return event_time < order.event_time
        # One event may give several reports, as when an order trades at two prices.
        says_the_same = amount(report[14]) == order.filled and report[39] == order.status
        return says_the_same or _is_behind(report, order)

    def _take_replace(self, order: Order, identity: str, asked: dict[int, str]) -> None:
        order.replaced_by, order.restated = self._whole_requests.pop(identity, b""), None
        for tag, types in TYPES_WITHOUT.items():
            if asked.get(40) in types and tag not in asked:
                order.terms.pop(tag, None)

    def _order_for(self, report: Message, line: int, resent: bool) -> Order | None:
        order = self._reported_on(report, resent)
        if report[39] not in ("8", "") and report[150] != "8" and self.types.is_refusal(report):
            return None  # the venue's own status for an order that it does not know
        if report[39] == "8":  # a rejection leaves alone the working order whose id was reused
            order = next(reversed(self._unanswered(report)), order)
            if order and order.status not in ("", "A"):
                return None
            if order is None and not self._of_a_log:
                return None
        return order or self._adopt(report, report[11], line)

    def _reported_on(self, report: Message, resent: bool) -> Order | None:
        """An order is known by its OrderID. Its ClOrdID decides only where that is new, missing or used again."""
        identity, order_id = report[11], report[37]
        known, named = self._by_order_id.get(order_id), self.by_id.get(identity)
        opens = report[150] in ("0", "A") and report[20] in ("", "0") and not (resent or report[41])
        if named and named.alias and (opens or not known) and (waiting := self._unanswered(report)):
            return waiting[0]
        if known and (not identity or identity in known.ids):
            return known
        if named and (order_id in NO_ID or named.terms.get(37, order_id) == order_id):
            return named
        if known and not (opens and known.status not in ("", "A")):
            return known
        earlier = named or self.by_id.get(report[41])
        if not earlier or order_id in NO_ID or 37 not in earlier.terms:
            return earlier
        # Some venues give a new OrderID at a replace, or after Pending New.
        goes_on = earlier.status == "A" if opens else earlier.was_requested or report[41] in earlier.ids
        return earlier if goes_on and _is_alike(report, earlier) else None

    def _unanswered(self, report: Message) -> list[Order]:
        """The orders that this may be the first answer to."""
        waiting = [order for order in self._latest_orders() if not order.status and report[11] in order.ids]
        return [order for order in waiting if _is_alike(report, order)] or waiting

    def _add(self, terms: dict[int, str], line: int) -> Order:
        if len(self.orders) >= self._next_clearing:
            self._forget_old_orders()
        self.placed += 1
        self.orders.append(order := Order(terms, line, self.placed))
        return order

    def _forget_old_orders(self) -> None:
        """An open order that the session has placed is never forgotten: `cancel all` must find it."""
        closed = [order for order in self.orders if not order.is_open]
        unasked = [order for order in self.orders if order.is_open and not (order.was_requested or order.placed_by)]
        too_many = unasked[: -MOST_ORDERS * _TIMES_AS_MANY_UNASKED]
        self.forget({*closed[: -MOST_ORDERS // 2], *too_many})
        self._next_clearing = len(self.orders) + max(MOST_ORDERS // 2, len(self.orders) // 4)

    def _know_by(self, order_id: str, order: Order) -> None:
        """Some venues give a new OrderID at each replace. Only such earlier ones are ever dropped."""
        self._by_order_id[order_id] = order
        if len(self._by_order_id) > len(self.orders) + MOST_ORDERS:
            self._by_order_id = OrderedDict((one.terms[37], one) for one in self.orders if 37 in one.terms)

    def knows(self, identity: str) -> bool:
        """As a ClOrdID or as an OrderID."""
        return identity in self.by_id or identity in self._by_order_id

    def branch(self) -> "Blotter":
        """An empty blotter, for a log's orders that share no id with those that are here. `merge` brings them in."""
        branch = Blotter(self.types, of_a_log=True)
        branch._before_reset = self._before_reset
        return branch

    def merge(self, branch: "Blotter") -> None:
        for order in branch.orders:
            insort(self.orders, order, key=_NUMBER)
        self.by_id |= branch.by_id
        for order_id, order in branch._by_order_id.items():
            self._know_by(order_id, order)
        for seq, order in branch._requests.items():
            _keep(self._requests, seq, order)
        for identity, terms in branch._replacements.items():
            _keep(self._replacements, identity, terms)
        self.revision += 1

    def forget(self, dropped: set[Order]) -> None:
        kept = [order for order in self.orders if order not in dropped]
        self.left_out += len(self.orders) - len(kept)
        self.orders = kept
        self.by_id = {key: order for key, order in self.by_id.items() if order not in dropped}
        self._by_order_id = OrderedDict(item for item in self._by_order_id.items() if item[1] not in dropped)
        self._requests = OrderedDict(item for item in self._requests.items() if item[1] not in dropped)
        self._replacements = OrderedDict(item for item in self._replacements.items() if item[0] in self.by_id)


def _is_alike(report: Message, order: Order) -> bool:
    return all(report[tag] == order.terms.get(tag, report[tag]) for tag in (54, 55, 48, 107) if report[tag])


def _carries_out(report: Message, order: Order, asked: dict[int, str]) -> bool:
    """`asked` has the terms of a replace, and is empty for a cancel."""
    if report[39] in ("6", "E"):
        return False
    if report[11] != order.terms.get(11) or report[150] in ("4", "5"):
        return not is_status_reply(report)
    # The request kept the order's id, so a fill has that id too.
    if not asked:
        return report[39] in ("2", "4")
    return all(amount(report[tag]) == amount(asked[tag]) for tag in (38, 44) if tag in asked)


def _is_behind(report: Message, order: Order) -> bool:
    """Whether a resent report tells of a state that the order has left."""
    has_ended = not (order.is_open or order.lacks_last_report)
    return has_ended or (amount(report[14]) or 0) < order.filled


def _terms(message: Message) -> dict[int, str]:
    return {tag: value[:256] for tag, value in message.picked(TERMS).items() if value}


def _keep(recent: OrderedDict[K, V], key: K, value: V) -> None:
    recent[key] = value
    if len(recent) > MOST_ORDERS:
        recent.popitem(last=False)
