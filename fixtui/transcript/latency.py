"""Ties each request to its first answer, by the keys of `conversation.keys`, and times the two."""

from collections import Counter, OrderedDict, deque
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

from fixtui.conversation.keys import (
    BY_NUMBER,
    BY_TYPE,
    LOGON,
    RESEND_REQUEST,
    Key,
    Link,
    answer_keys,
    is_request,
    request_keys,
)
from fixtui.conversation.side import Side
from fixtui.transcript.buckets import Durations, DurationsOverTime
from fixtui.venues.message_types import MessageType, MessageTypes
from fixtui.wire import ADMIN_TYPES

MOST_WAITING = 100_000
MOST_LISTED = 1000  # unanswered requests of one type
RECENT_MESSAGES = 20_000  # an id is remembered for at least so many, and at most twice as many
_MOST_WITH_ONE_ID = 100
_RECENT_REFUSALS = 200  # among which a second refusal of one request is known
_LONGEST_ID = 200
_LARGEST_SKEW_SECONDS = 300
_LOGON, _LOGOUT = "A", "5"

_Asked = tuple[Side, Key]
"""Who asked, and a key of the request."""


@dataclass(slots=True)
class Seen:
    """A message, read no further than its header."""

    line: int
    side: Side
    outbound: bool
    msg_type: str
    seq: str
    time: float | None
    precision: int  # of its time, in microseconds
    wire: str

    def __getitem__(self, tag: int) -> str:
        if tag == 34:
            return self.seq[:_LONGEST_ID]
        start = self.wire.find(needle := _opening(tag))
        if start < 0:
            return ""
        start += len(needle)
        return self.wire[start : start + _LONGEST_ID].partition("\x01")[0]

    def text(self) -> str:
        return self.wire


@dataclass
class Requests:
    """Those of one type in one direction. Each is timed, negative, untimed or unanswered."""

    count: int = 0
    refused: int = 0
    over_time: DurationsOverTime = field(default_factory=DurationsOverTime)
    slowest: tuple[int, int] = (0, 0)  # the lines of that request and of its answer
    given_up: list[int] = field(default_factory=list)  # lines of the unanswered that no longer wait
    negative: int = 0  # the answer has the earlier time
    most_negative: int = 0  # microseconds, without the sign
    untimed: int = 0  # it has no id, a time is missing, or only a replay answers it
    forgotten: int = 0  # of the unanswered: too many were waiting
    precision: int = 1  # of the coarsest time used, in microseconds

    @property
    def latencies(self) -> Durations:
        return self.over_time.total()

    @property
    def unanswered(self) -> int:
        return self.count - self.over_time.count - self.negative - self.untimed

    def answered(
        self, asked: float | None, answered: float | None, precision: int, refused: bool, line: int, answer_line: int
    ) -> None:
        self.refused += refused
        if asked is None or answered is None:
            self.untimed += 1
            return
        if precision > self.precision:
            self.precision = precision
        micros = round((answered - asked) * 1_000_000)
        if micros < 0:
            self.negative += 1
            self.most_negative = max(self.most_negative, -micros)
            return
        if micros > self.over_time.longest or not self.over_time.count:
            self.slowest = line, answer_line
        self.over_time.add(asked, micros)


@dataclass(slots=True, eq=False)
class _Waiting:
    line: int
    msg_type: str
    time: float | None
    precision: int
    keys: list[_Asked]
    logons: int  # of its session, when it was sent
    tally: Requests


_Early = tuple[Link, float, int, bool, int]
"""An answer that came before any request with its id: its link, time, precision, whether it refuses, and its line."""


class Asker:
    """What is known of one side's requests."""

    __slots__ = ("last_held", "older", "recent", "values", "ways")

    def __init__(self) -> None:
        self.ways, self.values = Counter[str](), Counter[str]()  # of the keys that wait
        self.recent: dict[Key, _Early | None] = {}  # None once a request has had the id
        self.older: dict[Key, _Early | None] = {}
        self.last_held = 0  # the number of its latest request on the quick path

    def note_early(self, key: Key, early: _Early) -> None:
        if key not in self.recent and key not in self.older:
            self.recent[key] = early

    def add(self, key: Key) -> None:
        self.ways[key[0]] += 1
        self.values[key[1]] += 1

    def remove(self, key: Key) -> None:
        for counts, item in ((self.ways, key[0]), (self.values, key[1])):
            counts[item] -= 1
            if not counts[item]:
                counts.pop(item)


class Latencies:
    def __init__(self) -> None:
        self.requests: dict[tuple[str, bool], Requests] = {}  # by MsgType, and whether they are outbound
        self._waiting: OrderedDict[_Waiting, None] = OrderedDict()
        self._by_key: dict[_Asked, list[_Waiting]] = {}
        self._logons: dict[Side, int] = {}
        self._askers: dict[Side, Asker] = {}
        self._refused = deque[int](maxlen=_RECENT_REFUSALS)  # the lines of requests

    @property
    def room(self) -> int:
        """For so many more requests to wait."""
        return MOST_WAITING - len(self._waiting)

    def asker(self, side: Side) -> Asker:
        if side not in self._askers:
            self._askers[side] = Asker()
        return self._askers[side]

    def unanswered_lines(self, tally: Requests) -> list[int]:
        """Up to MOST_LISTED of them, in order."""
        waiting = (one.line for one in self._waiting if one.tally is tally) if tally.unanswered else ()
        return sorted([*tally.given_up, *islice(waiting, MOST_LISTED)])[:MOST_LISTED]

    def begin_session(self) -> None:
        """What follows answers nothing that came before."""
        for waiting in list(self._waiting):
            self._give_up(waiting)

    def forget_older_ids(self) -> None:
        """To be called after each RECENT_MESSAGES."""
        for asker in self._askers.values():
            asker.older, asker.recent = asker.recent, {}

    def add(self, seen: Seen, *, is_replay: bool, may_be_early: bool) -> bool:
        """Returns whether it may refuse a request, but is the first answer to none.

        `may_be_early` where logs were merged by two clocks, which can put an answer before its request.
        """
        kind, types = seen.msg_type, seen.side.venue.message_types
        row = types[kind]
        if is_replay:
            # What a ResendRequest asks for is a replay, so only there is one timed.
            self._settle(seen, RESEND_REQUEST, None, refused=False)
            seen.time = None
        has_answered = (row.answers or row.refuses) and self._answer(seen, types, row, may_be_early)
        # An answer asks for nothing, though it can be disputed. Nor does a venue's quote or report that came unasked.
        is_an_answer = has_answered or (row.answers and kind not in ADMIN_TYPES and not seen.outbound)
        if not (is_replay or is_an_answer or row.order == "report") and is_request(types, kind):
            unless = row.unanswered_when
            if not (unless and any(seen[tag] in values for tag, values in unless.items())):
                self._ask(seen, row, may_be_early)
        return not (has_answered or is_replay) and bool(row.refuses or _refuses(seen, row))

    def add_refusal(self, seen: Seen, request_line: int, tally: Requests | None) -> None:
        """One that the diagnosis has tied to its request: it does not name the request, or came after Pending.

        `tally` is the request's, if that can be refused after its first answer.
        """
        waiting = next((one for one in reversed(self._waiting) if one.line <= request_line), None)
        if waiting and waiting.line == request_line:
            self._finish(waiting, seen, refused=True)
        elif tally and request_line not in self._refused and request_line not in tally.given_up:
            self._refused.append(request_line)
            tally.refused += 1

    def _answer(self, seen: Seen, types: MessageTypes, row: MessageType, may_be_early: bool) -> bool:
        asker = self.asker(seen.side.other)
        for key, link in answer_keys(types, seen, asker.ways) if asker.ways else ():
            if (seen.side.other, key) in self._by_key:
                refused = _refuses(seen, row) or (seen.msg_type == _LOGOUT and key == LOGON)
                if self._settle(seen, key, link, refused=refused):
                    return True
        if may_be_early and seen.time and row.answers and (first := next(answer_keys(types, seen), None)):
            key, link = first
            if key[1] and link.way != BY_TYPE:
                asker.note_early(key, (link, seen.time, seen.precision, _refuses(seen, row), seen.line))
        return False

    def _settle(self, seen: Seen, key: Key, link: Link | None, *, refused: bool) -> bool:
        for waiting in self._by_key.get((seen.side.other, key), ()):
            if not link or link.fits(waiting.msg_type):
                self._finish(waiting, seen, refused=refused)
                return True
        return False

    def _finish(self, waiting: _Waiting, answer: Seen, *, refused: bool) -> None:
        precision = max(waiting.precision, answer.precision)
        waiting.tally.answered(waiting.time, answer.time, precision, refused, waiting.line, answer.line)
        self._drop(waiting)
        if refused:
            self._refused.append(waiting.line)

    def _ask(self, seen: Seen, row: MessageType, may_be_early: bool) -> None:
        side, kind = seen.side, seen.msg_type
        if not (tally := self.requests.get((kind, seen.outbound))):
            tally = self.requests[kind, seen.outbound] = Requests()
        tally.count += 1
        if kind == _LOGON:
            self._begin_connection(side)
        keys = request_keys(side.venue.message_types, seen)
        if not keys or keys[0][0] == BY_NUMBER or not keys[0][1]:
            tally.untimed += 1
            return
        if may_be_early and self._was_answered_early(seen, row, keys[0], tally):
            return
        waiting = _Waiting(seen.line, kind, seen.time, seen.precision, [], self._logons.get(side, 0), tally)
        for key in keys:
            if (asked := (side, key)) in self._by_key:
                self._make_way(asked, waiting)
            self._by_key.setdefault(asked, []).append(waiting)
            waiting.keys.append(asked)
            self.asker(side).add(key)
        self._waiting[waiting] = None
        if len(self._waiting) > MOST_WAITING:
            self._forget(next(iter(self._waiting)))

    def _was_answered_early(self, seen: Seen, row: MessageType, key: Key, tally: Requests) -> bool:
        asker = self.asker(seen.side)
        early = asker.recent.get(key, asker.older.get(key))
        asker.recent[key] = None
        # A status request repeats an id that is not its own, so an earlier report is no answer to it.
        if early and seen.time and key[0] == str(row.id) and row.order != "status":
            link, time, precision, refused, line = early
            if link.fits(seen.msg_type) and 0 <= seen.time - time <= _LARGEST_SKEW_SECONDS:
                tally.answered(seen.time, time, max(precision, seen.precision), refused, seen.line, line)
                return True
        return False

    def _begin_connection(self, side: Side) -> None:
        """A Logon, Logout or ResendRequest of an earlier connection can have no answer now."""
        for one in (side, side.other):
            self._logons[one] = self._logons.get(one, 0) + 1
            for kind in ADMIN_TYPES:
                for waiting in list(self._by_key.get((one, (BY_TYPE, kind)), ())):
                    self._give_up(waiting)

    def _make_way(self, asked: _Asked, new: _Waiting) -> None:
        """Requests with one id are answered in turn, but not across a Logon. Without an id, the newest is."""
        way = asked[1][0]
        for old in list(self._by_key[asked]):
            if way == BY_NUMBER:  # the numbers have started again, but its id still holds
                old.keys.remove(asked)
                del self._by_key[asked]
                self._askers[asked[0]].remove(asked[1])
            elif old.logons != new.logons or way == BY_TYPE:
                self._give_up(old)
        if len(self._by_key.get(asked, ())) >= _MOST_WITH_ONE_ID:
            self._forget(self._by_key[asked][0])

    def _forget(self, waiting: _Waiting) -> None:
        waiting.tally.forgotten += 1
        self._give_up(waiting)

    def _give_up(self, waiting: _Waiting) -> None:
        if len(waiting.tally.given_up) < MOST_LISTED:
            waiting.tally.given_up.append(waiting.line)
        self._drop(waiting)

    def _drop(self, waiting: _Waiting) -> None:
        del self._waiting[waiting]
        for key in waiting.keys:
            others = self._by_key[key]
            others.remove(waiting)
            if not others:
                del self._by_key[key]
            self._askers[key[0]].remove(key[1])


@cache
def _opening(tag: int) -> str:
    return f"\x01{tag}="


def _refuses(seen: Seen, row: MessageType) -> bool:
    if row.refuses:
        return seen.msg_type != _LOGOUT
    if seen[911] == "0":  # an empty answer
        return False
    for tag, values in row.refuses_when.items():
        for value in values:
            if f"\x01{tag}={value}\x01" in seen.wire:
                return True
    return False
