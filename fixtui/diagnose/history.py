"""The recent past of a conversation, kept as bytes, and finding in it the message that an answer refers to."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from heapq import merge
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from fixtui.dictionary import Dictionary
from fixtui.orders import amount
from fixtui.venues.message_types import MessageTypes
from fixtui.venues.venue import Venue
from fixtui.wire import Message, decode

REMEMBERED = 50_000
WELL_KNOWN = 3  # messages, after which a pair of CompIDs is a session and not a slip
SMALL_BYTES = 2048
_NEARBY, _SCANNED_AT_ONCE = 2000, 100
_WHOLE_FIELD = re.compile(rb"(\x01[0-9]+=)[^\x01]*\x01").fullmatch
_ECHOED = (55, 54)
_LARGE_BUDGET = 48 * 1024 * 1024


class SessionSide:
    """One direction of one session."""

    __slots__ = (
        "count",
        "dictionary",
        "epoch",
        "expected",
        "is_like_its_peer",
        "is_venue",
        "last", "last_logon", "last_refusal", "logged_on", "logon",
        "logon_open", "logout_sent",
        "other",
        "revision",
        "sender",
        "spoke_first",
        "target",
        "unanswered_logons",
        "venue",
    )  # fmt: skip

    def __init__(
        self, sender: str, target: str, venue: Venue, dictionary: Dictionary, other: "SessionSide | None" = None
    ) -> None:
        self.sender, self.target, self.venue, self.dictionary = sender, target, venue, dictionary
        self.other: SessionSide = other or SessionSide(target, sender, venue, dictionary, self)
        self.expected = 0  # the next sequence number; 0 until one is seen
        self.count = 0  # of the messages that were not skimmed
        self.epoch = 0  # the line at which the numbers last started again
        self.last: Entry | None = None
        self.last_refusal = (0, 0.0, 0)  # its line, its time, and its finding's number
        self.logon: Message | None = None  # the last that was accepted
        self.last_logon: Message | None = None  # accepted or not
        self.logon_open: Record | None = None
        self.unanswered_logons = 0
        self.logged_on: bool | None = None
        self.logout_sent = False
        self.is_like_its_peer = False  # both CompIDs are masked, and read the same
        self.is_venue = self.spoke_first = False
        self.revision = 0  # bumped at each Logon and Logout, to invalidate cached checks

    @property
    def is_client(self) -> bool:
        """Where nothing shows which side is the venue, the one that spoke first is taken for the client."""
        return not self.is_venue and (self.other.is_venue or self.spoke_first)

    @property
    def types(self) -> MessageTypes:
        return self.venue.message_types

    @property
    def answers_nobody(self) -> bool:
        """Whether its target is the venue's stand-in for a SenderCompID that was left out."""
        stand_in = self.venue.settings.session.blank_echo
        return bool(stand_in) and self.target.lower() == stand_in.lower()

    def invalidate(self) -> None:
        self.revision += 1
        self.other.revision += 1

    @property
    def established(self) -> bool:
        return self.logon is not None or (self.last is not None and self.other.last is not None)


class Record(NamedTuple):
    line: int
    raw: bytes
    side: SessionSide
    seq: int | None
    expected: int
    logged_on: bool | None

    def message(self) -> Message:
        return decode(self.raw, self.side.dictionary.data_tags)


Entry = tuple[int, bytes, SessionSide, int | None, int, bool | None]
"""A record as a plain tuple, which is quicker to make."""


class _Tally:
    """How often each value of one tag has come of late, at the most. A search can stop when it has found so many."""

    def __init__(self, name: bytes) -> None:
        self._fields_in = re.compile(name + rb"[^\x01]*+").findall
        self._counts, self._first, self._last = Counter[bytes](), 0, 0

    def of(self, field: bytes, newest: int, backwards: Iterator[Entry]) -> int:
        if newest - self._first > 10 * _NEARBY:
            self._counts, self._first, self._last = Counter(), newest, 0
        if new := min(newest - self._last, _NEARBY):
            self._counts.update(self._fields_in(b"\x01".join(map(itemgetter(1), islice(backwards, new)))))
            self._last = newest
        return self._counts[field[:-1]]


class History:
    def __init__(self) -> None:
        self.small: deque[Entry] = deque(maxlen=REMEMBERED)
        self._large: deque[Entry] = deque()
        self._large_bytes = 0
        self._fields: dict[bytes, tuple[int, set[int]]] = {}  # by a tag: up to which line, and its fields' hashes
        self._tallies: dict[bytes, _Tally] = {}  # by a tag

    def add(self, record: Record) -> None:
        if len(record.raw) <= SMALL_BYTES:
            self.small.append(record)
            return
        self._large.append(record)
        self._large_bytes += len(record.raw)
        while self._large_bytes > _LARGE_BUDGET:
            self._large_bytes -= len(self._large.popleft()[1])

    def _backwards(self) -> Iterator[Entry]:
        if not self._large:
            return reversed(self.small)
        return merge(reversed(self.small), reversed(self._large), key=lambda entry: -entry[0])

    def sent_by(self, side: SessionSide, within: int, before: int | None = None) -> Iterator[Record]:
        """Newest first."""
        for entry in islice(self._backwards(), within):
            if entry[2] is side and (before is None or entry[0] < before):
                yield Record(*entry)

    def sent_to(self, side: SessionSide, within: int) -> Iterator[Record]:
        """Newest first, including messages whose CompIDs were wrong: those are often the ones refused."""
        for entry in islice(self._backwards(), within):
            if _may_address(entry[2], side):
                yield Record(*entry)

    def by_seq(self, refuser: SessionSide, seq: int, msg_type: str) -> Record | None:
        """The newest message with this number that the refuser can have received since the numbers last restarted."""
        epoch, mistyped = refuser.other.epoch, None
        within = REMEMBERED if refuser.other.expected else 100
        for entry in islice(self._backwards(), within):
            if entry[0] < epoch:
                break
            if entry[3] == seq and _may_address(entry[2], refuser):
                record = Record(*entry)
                found = record.message()
                if not msg_type or found.msg_type == msg_type:
                    return record
                mistyped = mistyped or (record if found.msg_type not in record.side.dictionary.message_names else None)
        return mistyped

    def by_id(self, refuser: SessionSide, refusal: Message) -> Record | None:
        """The request that an ExecutionReport, an OrderCancelReject or the like answers."""
        row = refuser.types[refusal.msg_type]
        readings = (row.as_standard(refusal), refusal) if row.moved else (refusal,)
        named = ((one, tag) for one in readings for tag in row.ids if one[tag] and refuser.other.expected)
        return next(filter(None, (self._by_id(refuser, one, tag) for one, tag in named)), None)

    def _by_id(self, refuser: SessionSide, refusal: Message, tag: int) -> Record | None:
        row = refuser.types[refusal.msg_type]
        # A refusal of any type repeats the id under a tag of its own.
        needle = ((f"\x01{tag}" if row.answers else "") + f"={refusal[tag]}\x01").encode("latin-1")
        wanted = row.answers or ((refusal[372],) if refusal[372] else None)
        newest = self.find(lambda side: side is refuser.other, needle, wanted)
        if not newest or _echoes(refusal, newest.message()):
            return newest
        # One id was used twice. A venue that says so may echo the first order, and then it is the newest all the same.
        others = (one for one in self.holding(needle) if one.side is refuser.other and refusal[row.reason] != "6")
        same_type = (one for one in others if one.message().msg_type == newest.message().msg_type)
        return next((one for one in same_type if _echoes(refusal, one.message())), newest)

    def holding(self, needle: bytes) -> Iterator[Record]:
        """The recent messages with these bytes, newest first."""
        found = (Record(*entry) for entry in islice(self._backwards(), _NEARBY) if entry[1].find(needle) >= 0)
        if not (field := _WHOLE_FIELD(needle)) or not (newest := next(self._backwards(), None)):
            return found
        tally = self._tallies.get(field[1]) or self._tallies.setdefault(field[1], _Tally(field[1]))
        return islice(found, tally.of(needle, newest[0], self._backwards()))

    def find(self, sent: Callable[[SessionSide], bool], needle: bytes, types: tuple[str, ...] | None) -> Record | None:
        for count, entry in enumerate(self._backwards()):
            if count == _SCANNED_AT_ONCE and not self._may_hold(needle):
                break
            if (
                entry[1].find(needle) >= 0
                and sent(entry[2])
                and (not types or Record(*entry).message().msg_type in types)
            ):
                return Record(*entry)
        return None

    def _may_hold(self, field: bytes) -> bool:
        """So that refusals of orders which are not in the log do not each search all that is remembered."""
        if not field.startswith(b"\x01"):
            return True
        name = field[: field.index(b"=") + 1]
        indexed, known = self._fields.get(name, (0, set()))
        if len(known) > 2 * REMEMBERED:
            indexed, known = 0, set()
        newer = [entry[1] for entry in takewhile(lambda entry: entry[0] > indexed, self._backwards())]
        known.update(map(hash, re.findall(name + rb"[^\x01]*", b"".join(newer))))
        self._fields[name] = next(self._backwards())[0], known
        return hash(field[:-1]) in known


def _echoes(refusal: Message, request: Message) -> bool:
    same = (refusal[tag] == request[tag] for tag in _ECHOED if refusal[tag] and request[tag])
    numbers = ((amount(refusal[tag]), amount(request[tag])) for tag in (38, 44))
    return all(same) and all(echo == sent for echo, sent in numbers if echo and sent)


def _may_address(sender: SessionSide, receiver: SessionSide) -> bool:
    if sender is receiver.other:
        return True
    if receiver.answers_nobody or not receiver.target:  # the answer to a message with no sender
        return sender.target == receiver.sender and not sender.sender.strip()
    if sender is receiver or sender.established:
        return False
    if sender.logon_open and not receiver.logon and not receiver.other.last:
        return True  # the only Logon that this can be an answer to
    same_sender, same_target = sender.sender == receiver.target, sender.target == receiver.sender
    # With both ids wrong, or with another session's name in one, only a sender that has sent nothing else will do.
    fixed = receiver.venue.settings.session.sender_prefix
    return (
        same_sender or sender.count < WELL_KNOWN or (same_target and sender.sender[:fixed] == receiver.target[:fixed])
    )
