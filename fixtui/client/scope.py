"""What a script has sent, so that it neither acts on another's order nor passes on the answer to another request."""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fixtui.client.client import Client
from fixtui.client.exchanges import Answers, is_about, may_bring, may_bring_reports, message_at, name_at
from fixtui.client.matching import Pattern
from fixtui.errors import Failure
from fixtui.orders import NO_ID, Order
from fixtui.wire import ADMIN_TYPES, Message, printable, shorten

_SCOPE: ContextVar["Scope | None"] = ContextVar("scope", default=None)
_BEFORE_THE_EXAMPLE = ContextVar[set[Order] | None]("orders before the example", default=None)
_TYPE = re.compile(rb"\x0135=([^\x01]*)\x01")
_ORDER_IDS = (11, 41, 37)
_ABOUT_ONE_ORDER = ("new", "cancel", "replace", "cancel-and-new", "status")
_MOST_FOLLOWED = 5000  # requests of one command; beyond that, a report on any order will do
_MOST_COMPARED = 200  # requests, with one `expect`
_REJECTED, _CANCELLED = "8", "4"


class Doubt(NamedTuple):
    text: str
    is_grave: bool  # the message does not match


@dataclass(frozen=True)
class RowsSent:
    """How far a batch has got."""

    count: int
    digest: str  # of its file
    words: str
    is_certain: bool  # no row that has gone still awaits its answer


@dataclass
class Orders:
    """Those that some requests were about."""

    ids: set[str] = field(default_factory=set)
    is_any: bool = False  # a mass request, or a ResendRequest, may bring a report on any order

    def __bool__(self) -> bool:
        return self.is_any or bool(self.ids)

    def add(self, request: Message, client: Client) -> None:
        row = client.venue.message_types[request.msg_type]
        request = row.as_standard(request)
        if row.order in _ABOUT_ONE_ORDER and request[11]:
            self.ids |= {request[11], *_ids(request)}
        elif may_bring_reports(request.msg_type):
            self.is_any = True

    def lacks(self, report: Message, client: Client) -> bool:
        ids = _ids(report)
        if self.is_any or not (self.ids and ids) or ids & self.ids:
            return False
        order = client.blotter.named(report[11] or report[41], report[37])
        return not order or self.ids.isdisjoint(order.ids)


def _ids(message: Message) -> set[str]:
    return {message[tag] for tag in _ORDER_IDS if message[tag] not in NO_ID}


@dataclass
class Round:
    """Requests with no `expect` between them. Their answers may be expected together."""

    start: int = 0  # the line of the first
    orders: Orders = field(default_factory=Orders)
    has_report: bool = False  # a report on one of its orders has been matched


class Request(NamedTuple):
    line: int
    round: Round


@dataclass
class Proviso:
    """An `expect` has matched the answer to an earlier request. That holds only if the last one went well too."""

    matched: int
    pattern: Pattern
    answers: Answers  # to the last request
    within: float


@dataclass
class Trail:
    """A script's way through one session's transcript. The numbers are lines of it."""

    start: int = 0  # orders up to here are not the script's
    case_start: int = 0
    first_request: int = 0  # of the case
    requests: deque[Request] = field(default_factory=lambda: deque(maxlen=_MOST_COMPARED))  # of the case
    provisos: list[Proviso] = field(default_factory=list)
    checked_to: int = 0  # an `expect` was met when the transcript was this long
    unchecked: list[range] = field(default_factory=list)  # the ends of earlier cases, where none was
    own: Orders = field(default_factory=Orders)  # of the case
    in_hand: Orders = field(default_factory=Orders)  # of the last case that had any
    followed_to: int = 0
    matched: deque[int] = field(default_factory=lambda: deque(maxlen=_MOST_FOLLOWED))  # by the case's `expect` lines
    is_blind: bool = False  # the case is taken up in a new run, which lacks the answers to its latest requests

    @property
    def last_round(self) -> Round:
        return self.requests[-1].round if self.requests else Round()


class Scope:
    """One run of a script, or the commands that were given one by one."""

    def __init__(self, kind: Literal["script", "sequence", "built-in"] = "script") -> None:
        self.is_sequence, self._is_built_in = kind == "sequence", kind == "built-in"
        self.expects_the_end = False  # a line that follows expects a Logout or a disconnect
        self.expects_more = False  # another `expect` follows before anything is sent
        self.rows: RowsSent | None = None  # of the command under way; a batch that finds it set goes on from there
        self._trails = defaultdict[Client, Trail](Trail)
        self._taken_up = set[str]()  # the ids of this run's orders from before the program last ended
        self._case = ""

    def start(self, client: Client) -> None:
        """What this session has had so far is not the script's."""
        if client not in self._trails:
            self._trails[client] = Trail(here := len(client.transcript), here, checked_to=here, followed_to=here)

    def take_up(self, client: Client, cases: Iterable[set[str]]) -> None:
        """With the ids that each case had sent."""
        self.start(client)
        for ids in filter(None, cases):
            self._taken_up |= ids
            self._trails[client].in_hand = Orders(ids)

    def begin_case(self, name: str, client: Client, *, goes_on: bool = False) -> None:
        trail = self._trails[client]
        requests = trail.first_request, trail.requests.copy()
        self.follow(client)  # what was sent by hand meanwhile is in hand too, but is no request of the script's
        trail.first_request, trail.requests = requests
        if goes_on and name == self._case:
            return
        self._case = name
        for one, old in self._trails.items():
            here, in_hand = len(one.transcript), old.own or old.in_hand
            old.unchecked.append(range(old.checked_to + 1, here + 1))
            self._trails[one] = Trail(
                old.start, here, checked_to=here, unchecked=old.unchecked, in_hand=in_hand, followed_to=old.followed_to
            )
            self._trails[one].is_blind = goes_on

    def follow(self, client: Client) -> None:
        """Takes note of what commands have sent since the last call."""
        trail, transcript, last = self._trails[client], client.transcript, client.last_command_line
        if not trail.followed_to < last <= len(transcript):
            return
        lines = [] if client.broker else application_lines(client, trail.followed_to, _MOST_FOLLOWED + 1)
        trail.followed_to = len(transcript)
        if client.broker and transcript.entry(last).message.msg_type not in ADMIN_TYPES:
            return  # a broker's reports are no requests
        lines = sorted({*lines, last})
        current = trail.last_round
        if current.start <= trail.checked_to:
            current = Round(lines[0])
            trail.is_blind &= not trail.matched
        trail.first_request = trail.first_request or lines[0]
        trail.requests.extend(Request(line, current) for line in lines[-_MOST_COMPARED:])
        for orders in (trail.own, current.orders):
            orders.is_any |= len(lines) > _MOST_FOLLOWED
            for line in () if orders.is_any else lines:
                orders.add(transcript.entry(line).message, client)

    def name_orders(self, client: Client, words: Iterable[str]) -> None:
        """A pause may say which order the tester is to act on."""
        trail = self._trails[client]
        named = {order.ids[0] for word in words if (order := client.order(word)) and order.ids}
        trail.own.ids |= named
        trail.last_round.orders.ids |= named

    def trail_of(self, client: Client) -> Trail:
        return self._trails[client]

    def skipped(self, client: Client, since: int, before: int) -> list[int]:
        """What was received between these lines, and has met no `expect`."""
        expected, is_outbound = client.cursors.expected, client.transcript.is_outbound
        lines = range(max(since, before - _MOST_FOLLOWED) + 1, before + 1) if since else ()
        return [line for line in lines if line not in expected and not is_outbound(line)]

    def is_overtaken(self, client: Client, line: int) -> bool:
        """Whether a later message about the same order has been matched, or this one is about none."""
        own = _ids(client.transcript.entry(line).message)
        later = (client.transcript.entry(other).message for other in self._trails[client].matched if other > line)
        return not own or any(own & _ids(message) for message in later)

    def note_met(self, client: Client, line: int, *, is_named: bool = True) -> None:
        trail = self._trails[client]
        trail.checked_to = len(client.transcript)
        if not line:
            return
        trail.matched.append(line)
        if not (report := _report_at(client, line)):
            return
        latest = trail.last_round
        latest.has_report |= line > latest.start and not latest.orders.lacks(report, client)
        if is_named and not (trail.own or trail.in_hand).is_any:
            trail.own.ids |= (set() if trail.own else trail.in_hand.ids) | _ids(report)

    def request_meant(self, client: Client, pattern: Pattern, line: int) -> Request | None:
        """The case's last request that could bring such a message, and that the conditions do not rule out."""
        kind = client.transcript.entry(line).message.msg_type
        for request in reversed(self._trails[client].requests):
            sent = client.unmasked(request.line)
            if may_bring(client, sent.msg_type, kind) and not pattern.rules_out(sent):
                return request
        return None

    def doubt(self, client: Client, pattern: Pattern, line: int, *, is_named: bool) -> Doubt | None:
        """Why this message may not be the answer. `is_named` says that the `expect` asks for it by an id."""
        trail = self._trails[client]
        meant = None if is_named else self.request_meant(client, pattern, line)
        if line < (start := meant.round.start if meant else trail.first_request):
            return Doubt(f"it came before the {name_at(client, start)}", is_grave=True)
        if is_named:
            return None
        report = _report_at(client, line)
        doubt = _doubt_of_the_order(client, trail, report, meant) if report else None
        if not (doubt and doubt.is_grave) and 0 < (answered := answered_line(client, line)) < start:
            return Doubt(f"it answers the earlier {name_at(client, answered)}", is_grave=True)
        return doubt

    def proviso(self, client: Client, pattern: Pattern, line: int, within: float) -> Proviso | None:
        """For a match that answers an earlier request than the last one that the `expect` may mean."""
        meant, types = self.request_meant(client, pattern, line), client.venue.message_types
        if not meant:
            return None
        message, request = message_at(client, line), message_at(client, meant.line)
        row, asked = types[message.msg_type], types[request.msg_type]
        is_an_answer = request.msg_type in row.answers or (row.refuses and not row.answers)
        if not is_an_answer or message.msg_type in ("A", "5") or _names_another(client, pattern, request):
            return None
        earlier = (one.line for one in self._trails[client].requests if one.round is meant.round and one != meant)
        twins = sum(message_at(client, one)[11] == request[11] for one in earlier) if asked.order else 0
        if is_about(client, line, meant.line) and not twins:
            return None
        return Proviso(line, pattern, Answers(client, meant.line, twins), within)

    def open_orders(self, client: Client) -> list[Order]:
        start = self._trails[client].case_start
        return [one for one in _working(client) if not self._is_built_in or (one.line or 0) > start]

    def latest(self, client: Client, *, open_only: bool) -> Order | None:
        """Raises where the latest such order is unlikely to be the one that the script means."""
        trail, found = self._trails[client], client.blotter.latest(open_only=open_only)
        if not found:
            return None
        orders, is_of_this_case = list(client.blotter.orders), (found.line or 0) > trail.case_start
        later = [one for one in orders[orders.index(found) + 1 :] if one.was_requested and self._is_own(one, trail)]
        for order in reversed(later):
            if self._stands_in_the_way(order, trail, of_this_case=is_of_this_case):
                fate = "was rejected" if order.status == _REJECTED else "is no longer open"
                raise Failure(
                    f"Not sent: order {_name(order)} {fate}, and {_name(found)} is an older one. "
                    "To use that order, give its ClOrdID."
                )
        if not self._is_own(found, trail) or (self._is_built_in and not is_of_this_case):
            whose = "case" if self._is_built_in else "run"
            raise Failure(
                f"Not sent: order {_name(found)} was not placed by this {whose}. To use that order, give its ClOrdID."
            )
        return found

    def _is_own(self, order: Order, trail: Trail) -> bool:
        return (order.line or 0) > trail.start or not self._taken_up.isdisjoint(order.ids)

    def _stands_in_the_way(self, order: Order, trail: Trail, *, of_this_case: bool) -> bool:
        """Whether this closed order, and not the open one before it, is what a bare command is likely to mean."""
        line = order.line or 0
        if order.status != _REJECTED:
            return self.is_sequence and not of_this_case and not order.is_open and order.status != _CANCELLED
        was_expected = line <= trail.checked_to and not any(line in lines for lines in trail.unchecked)
        return not was_expected or (not of_this_case and (self.is_sequence or line > trail.case_start))


def _name(order: Order) -> str:
    return shorten(printable(order.terms.get(11, "")))


def _doubt_of_the_order(client: Client, trail: Trail, report: Message, meant: Request | None) -> Doubt | None:
    about = f"it is about order {shorten(printable(report[11] or report[37]))}"
    if trail.own.lacks(report, client):
        return Doubt(f"{about}, which was not placed, changed or named here", is_grave=True)
    if not trail.own and trail.in_hand.lacks(report, client):
        return Doubt(f"{about}, which is not the current order", is_grave=True)
    if not trail.own and len({id(one) for one in map(client.order, trail.in_hand.ids) if one}) > 1:
        return Doubt(f"{about}, and there are several current orders", is_grave=False)
    if meant and meant.round.orders.lacks(report, client):
        # Once the last request has had its own report, news of the case's other orders may follow.
        return Doubt(
            f"{about}, not about the order of the {name_at(client, meant.line)}", is_grave=not meant.round.has_report
        )
    return None


def _names_another(client: Client, pattern: Pattern, request: Message) -> bool:
    """Whether the pattern names its message by an id that the counterparty gave, and that is not this request's."""
    named = {tag: values for tag, sign, values in pattern.conditions if sign == "="}
    if 45 in named:
        return request[34] not in named[45]
    if 37 in named:
        order = client.order(request[41] or request[11])
        return not order or order.terms.get(37) not in named[37]
    return not named.keys().isdisjoint((17, 19, 34))


def _report_at(client: Client, line: int) -> Message | None:
    entry = client.transcript.entry(line)
    row = client.venue.message_types[entry.message.msg_type]
    is_report = row.order in ("report", "cancel-reject") and not entry.outbound
    return row.as_standard(entry.message) if is_report else None


def _working(client: Client) -> list[Order]:
    return [order for order in list(client.blotter.orders) if order.is_open and order.pending != "cancel"]


def answered_line(client: Client, line: int) -> int:
    """Of the request that an application message or a Reject is the first answer to, or 0."""
    message = client.transcript.entry(line).message
    if message[43] == "Y" or (message.msg_type in ADMIN_TYPES and message.msg_type != "3"):
        return 0
    return client.transcript.request_line(line) or 0


def application_lines(client: Client, after: int, most: int) -> list[int]:
    """Our application messages, if a command has sent any. Those that the session resent by itself are left out."""
    transcript, last, lines = client.transcript, client.last_command_line, list[int]()
    for line, raw in transcript.spool.scan(after + 1, len(transcript)) if last > after else ():
        if transcript.is_outbound(line) and (line == last or b"\x0143=Y\x01" not in raw):
            kind = _TYPE.search(raw)
            lines += [line] if not kind or kind[1].decode("latin-1") not in ADMIN_TYPES else []
            if len(lines) >= most:
                break
    return lines


@contextmanager
def within(scope: Scope) -> Iterator[None]:
    token = _SCOPE.set(scope)
    try:
        yield
    finally:
        _SCOPE.reset(token)


@contextmanager
def unattended(scope: Scope) -> Iterator[None]:
    """For one command from a program or a pipe. Nobody sees which order it takes, so a script's rules hold."""
    scope.rows = None  # an earlier batch is not to be continued
    with within(scope):
        yield


@contextmanager
def as_an_example(client: Client) -> Iterator[None]:
    """A rule's example acts on its own order, also when that is closed, and so never on one of the user's."""
    token = _BEFORE_THE_EXAMPLE.set(set(client.blotter.orders))
    try:
        yield
    finally:
        _BEFORE_THE_EXAMPLE.reset(token)


def current_scope() -> Scope | None:
    """None for a command that was typed."""
    return _SCOPE.get()


def latest_order(client: Client, *, open_only: bool) -> Order | None:
    """The one that a command means if it names none."""
    if (earlier := _BEFORE_THE_EXAMPLE.get()) is not None:
        client.settle()
        if own := [one for one in client.blotter.orders if one not in earlier and one.was_requested]:
            return own[-1]
    scope = current_scope()
    return scope.latest(client, open_only=open_only) if scope else client.blotter.latest(open_only=open_only)


def open_orders(client: Client) -> list[Order]:
    """Those that `all` means. A built-in suite keeps to those of its case."""
    return scope.open_orders(client) if (scope := current_scope()) else _working(client)
