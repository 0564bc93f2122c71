"""The orders in a transcript's messages, with a blotter for each session. It judges nothing."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from fixtui.conversation.side import Side
from fixtui.dictionary import Dictionary
from fixtui.orders import Blotter, Order
from fixtui.transcript.deferred_orders import Deferred, DeferredOrders, Values, rank
from fixtui.transcript.order_layouts import OrderLayouts, can_be_routine
from fixtui.transcript.page import Page
from fixtui.transcript.transcript import Transcript
from fixtui.venues.venue import Venue, load_venue
from fixtui.wire import NO_TAG, Message, copied_message, decode

MOST_ORDERS = 20_000  # of all sessions together; beyond this the oldest are left out, closed ones first
FIRST_ORDERS = 300  # these are never deferred, so that there are rows to show at once
_LEFT_OUT_AT_ONCE = 4  # one in so many
_STEP, _ORDERS_A_STEP = 500, 200  # messages and orders, between looks at the clock
_MOST_SENDERS = 2000
_IS_OF_NO_ORDER = re.compile(rb"\x0135=[01245WX]\x01").search
_MAY_REFUSE = re.compile(rb"\x0135=[35j]\x01").search

_Names = tuple[str, str]
"""The client's CompID and the venue's."""
_Take = Callable[[int, Values], int | None]


class SessionOrders(NamedTuple):
    name: str  # the client's CompID
    blotter: Blotter
    dictionary: Dictionary
    venue: Venue


class _Read(NamedTuple):
    message: Message
    session: _Names
    is_request: bool


class LogOrders:
    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self.sessions: dict[_Names, SessionOrders] = {}
        self.done = 0  # the last line that `advance` has read
        self.left_out = 0  # orders
        self._count = 0  # of the orders, deferred or not
        self._deferred: dict[_Names, DeferredOrders] = {}
        self._layouts = OrderLayouts()
        self._takers: dict[object, _Take | None] = {}  # by the type of a message and its sender

    @property
    def is_done(self) -> bool:
        """Whether `rows` has every order, for now."""
        return self.done >= len(self._transcript) and not any(one.orders for one in self._deferred.values())

    def rows(self) -> Iterator[tuple[Order, SessionOrders]]:
        return ((order, session) for session in self.sessions.values() for order in session.blotter.orders)

    def advance(self, seconds: float, *, more_to_come: bool = False) -> None:
        """Reads on, for about this long. While there is `more_to_come`, routine orders stay deferred."""
        spool, deadline = self._transcript.spool, time.monotonic() + seconds
        while self.done < len(spool):
            last = min(self.done + _STEP, len(spool))
            for page in spool.pages(self.done + 1, last):
                if self._count + self.left_out < FIRST_ORDERS:
                    for line, raw in page.messages():
                        self.enter(line, raw)
                else:
                    self._enter_in_bulk(page)
            self.done = last
            if time.monotonic() > deadline:
                return
        for names, deferred in () if more_to_come else self._deferred.items():
            while deferred.orders:
                self._work_out(names, list(islice(deferred.orders, _ORDERS_A_STEP)))
                if time.monotonic() > deadline:
                    return

    def enter(self, line: int, raw: bytes) -> Order | None:
        """Returns the order that the message is about."""
        order = self._enter_by_ids(line, raw)
        for finding in self._transcript.findings.at(line) if _MAY_REFUSE(raw) else ():
            if finding.fate == "refused" and finding.ref_line and not finding.between_messages:
                order = self._enter_refusal(finding.ref_line, line) or order
        return order

    def _enter_refusal(self, request_line: int, line: int) -> Order | None:
        """The diagnosis also finds the request of a Logout, or of a reject with no number or with other CompIDs."""
        read = self._read(request_line, self._transcript.spool.get(request_line)) if request_line < line else None
        if not read or not read.is_request:
            return None
        self._work_out(read.session, self._deferred[read.session].named_in(read.message, is_request=True))
        return self.sessions[read.session].blotter.blame(read.message.seq, request_line, line)

    def _enter_by_ids(self, line: int, raw: bytes) -> Order | None:
        if not (read := self._read(line, raw)):
            return None
        message, names, is_request = read
        blotter, deferred = self.sessions[names].blotter, self._deferred[names]
        if deferred.last_report:
            blotter.passed(deferred.last_report)
            deferred.last_report = 0
        if deferred.orders:
            inner = copied_message(message)
            named = deferred.named_in(message, is_request=is_request)
            named += deferred.named_in(inner, is_request=False) if inner else ()
            restarts = message.msg_type == "A" and blotter.is_restart(message.seq or 0)
            self._work_out(names, list(deferred.orders if restarts else dict.fromkeys(named)))
        before = len(blotter.orders)
        if is_request:
            deferred.last_request = max(deferred.last_request, message.seq or 0)
            blotter.sent(message, line)
        else:
            blotter.received(message, line)
        self._count += len(blotter.orders) - before
        if self._count >= MOST_ORDERS:
            self._leave_out_oldest()
        return blotter.touched

    def _read(self, line: int, raw: bytes) -> _Read | None:
        """Finds its session, or starts one."""
        if _IS_OF_NO_ORDER(raw):
            return None
        message, sides = decode(raw), self._transcript.diagnosis.conversation.sides
        side = sides.known(message, True)
        if side and NO_TAG in message:
            message = decode(raw, side.dictionary.data_tags)
        names = (side.sender, side.target) if side and not sides.ours else (message[49], message[56])
        types = side.types if side else load_venue("fix").message_types
        role = types[(copied_message(message) or message).msg_type].order
        if message.msg_type == "A" and message.seq == 1 and (own := self.sessions.get(names)):
            self._work_out(names, list(self._deferred[names].orders))
            self._deferred[names].last_request = 0
            own.blotter.restart_numbers()
        is_request = role not in ("", "report", "cancel-reject") and message.msg_type != "n"
        key = names if is_request else (names[1], names[0])
        if key not in self.sessions:
            if role in ("", "status", "cancel-reject"):
                return None
            entry, blotter = self._transcript.entry(line), Blotter(types, of_a_log=True)
            self.sessions[key] = SessionOrders(key[0], blotter, entry.dictionary, entry.venue)
            self._deferred[key] = DeferredOrders(blotter)
        return _Read(message, key, is_request)

    def _enter_in_bulk(self, page: Page) -> None:
        text, layouts, takers = page.data.decode("latin-1"), self._layouts, self._takers
        for line, start, end in zip(page.lines, page.starts, page.ends, strict=True):
            if not (found := layouts.match(text, start, end)):
                self._enter_and_learn(line, page.data[start:end])
                continue
            msg_type, sender, values = layouts.by_last_group[found.lastindex]
            take = takers.get(key := (msg_type, found.group(*sender)))
            added = take(line, found.group(*values)) if take else None
            if added:
                self._count += added
                if self._count >= MOST_ORDERS:
                    self._leave_out_oldest()
            elif added is None:
                self.enter(line, raw := page.data[start:end])
                if key not in takers and len(takers) < _MOST_SENDERS:
                    takers[key] = self._take_for(line, raw)

    def _enter_and_learn(self, line: int, raw: bytes) -> None:
        if self.enter(line, raw) and self._routine_side(message := decode(raw)):
            self._layouts.learn(message)

    def _routine_side(self, message: Message) -> Side | None:
        """Its sender, if messages of this type from there can be routine."""
        side = self._transcript.diagnosis.conversation.sides.known(message, True)
        return side if side and not side.is_like_its_peer and can_be_routine(side.types[message.msg_type]) else None

    def _take_for(self, line: int, raw: bytes) -> _Take | None:
        if not (side := self._routine_side(message := decode(raw))):
            return None
        read = self._read(line, raw)
        if not read or self.sessions[read.session].blotter.types is not side.types:
            return None
        deferred = self._deferred[read.session]
        role = side.types[message.msg_type].order
        return {"new": deferred.take_new, "report": deferred.take_report}.get(role, deferred.take_change)

    def _work_out(self, names: _Names, orders: Sequence[Deferred]) -> None:
        """Hands these to the session's blotter."""
        if not orders:
            return
        blotter, spool = self.sessions[names].blotter, self._transcript.spool
        self._deferred[names].remove(orders)
        apart = blotter.branch()
        raws = spool.some([line for order in orders for line in order.lines])
        for order in sorted(orders, key=lambda order: order.number):
            apart.placed = order.number - 1
            for line in order.lines:
                message = decode(raws[line])
                if blotter.types[message.msg_type].order == "report":
                    apart.received(message, line)
                else:
                    apart.sent(message, line)
        blotter.merge(apart)

    def _leave_out_oldest(self) -> None:
        ranks = [_rank(order) for order, _ in self.rows()]
        for deferred in self._deferred.values():
            ranks += [order.rank for order in deferred.orders]
        count = len(ranks) // _LEFT_OUT_AT_ONCE
        ranks.sort()
        first_kept = ranks[count]
        for names, session in list(self.sessions.items()):
            blotter, deferred = session.blotter, self._deferred[names]
            blotter.forget({order for order in blotter.orders if _rank(order) < first_kept})
            deferred.remove([order for order in deferred.orders if order.rank < first_kept])
            if not (blotter.orders or deferred.orders):
                del self.sessions[names], self._deferred[names]
                self._takers.clear()
        self.left_out += count
        self._count = len(ranks) - count


def _rank(order: Order) -> int:
    return rank(order.line or 0, is_open=order.is_open)
