"""Finds an order's messages. Ids pick the likely ones from the bytes, and a blotter says whose each is."""

import re
from collections.abc import Sequence

from fixtui.orders import NO_ID, Order
from fixtui.transcript.log_orders import LogOrders
from fixtui.transcript.page import Flags, Page
from fixtui.transcript.transcript import Transcript

_IDS = re.compile(rb"\x01(11|37|41|379)=([^\x01]+)").findall
_REJECT_OR_LOGON = re.compile(rb"\x0135=[35jA]\x01")
_MOST_LINKS, _LOOK_BACK = 50, 50_000
_LOOK_AHEAD = 2000  # messages; a request is tied to an OrderID only by its answer
_FEW_IDS = 8
_MOST_NAMESAKES = 10


class Chain:
    """A filter's test. It learns the ids of replaces and cancels as it meets them."""

    def __init__(self, transcript: Transcript, identity: bytes, at: int = 0) -> None:
        """Of every order that has this id, or with `at`, of the one order which that message is about."""
        self._transcript, self._identity, self._at = transcript, identity, at
        self._orders = LogOrders(transcript)
        self._sought = {identity} - {b""}  # a message with one of these ids may be the order's
        self._own = set() if at else {identity}
        self._order_ids: set[bytes] = set()
        self._starts: dict[int, int] = {}  # for each message that may be, the first line of its order
        self._wanted: set[int] = set()  # orders, by their first lines
        self._strays: set[int] = set()  # messages that no blotter takes, with one of the order's ids
        self._first_named = at or self._first_holding(identity)
        earliest = self._follow_back(self._first_named) if self._first_named else len(transcript)
        self._skipped = self._read = max(earliest - _LOOK_BACK, 0)

    @classmethod
    def named(cls, transcript: Transcript, name: bytes) -> "Chain":
        """`name` is an id, or ID@N for the order of message N. An id may itself end like that."""
        found = re.fullmatch(rb"(.*)@([0-9]{1,10})", name, re.S)
        if found and 0 < (at := int(found[2])) <= len(transcript):
            ids = _all_ids(transcript.spool.get(at))
            shown = [transcript.masker.value(11, one.decode("latin-1")).encode("latin-1") for one in ids]
            if name not in ids and (not found[1] or found[1] in (*ids, *shown)):
                return cls(transcript, found[1], at)
        return cls(transcript, name)

    def _first_holding(self, identity: bytes) -> int:
        spool, needle = self._transcript.spool, b"=%s\x01" % identity
        for first in range(1, len(spool) + 1, _LOOK_AHEAD):
            last = min(first + _LOOK_AHEAD - 1, len(spool))
            for line, raw in spool.scan(first, last) if spool.last_containing(needle, last + 1, _LOOK_AHEAD) else ():
                if needle in raw and identity in _all_ids(raw):
                    return line
        return 0

    def _follow_back(self, line: int) -> int:
        """The id may be a late one. Returns the earliest message that was found."""
        spool = self._transcript.spool
        for _ in range(_MOST_LINKS):
            ids = _ids(spool.get(line))
            self._sought.update(ids.values())
            needle = b"\x0111=%s\x01" % ids.get(b"41", ids.get(b"11", b""))
            if not (earlier := spool.last_containing(needle, line, _LOOK_BACK)):
                break
            line = earlier
        return line

    def __call__(self, page: Page) -> Flags:
        lines = page.lines
        if lines[-1] > self._skipped and lines[-1] + _LOOK_AHEAD > self._read:
            self._read_to(max(lines[-1], self._first_named) + 2 * _LOOK_AHEAD)
        likely = self._transcript.findings.among(lines)
        likely.update(filter(self._starts.__contains__, lines), self._strays.intersection(lines))
        return map(set(filter(self._passes, likely)).__contains__, lines)

    def _passes(self, line: int) -> bool:
        if line <= self._skipped:
            return False
        if line in self._starts:
            return self._has(line)
        if line in self._strays:
            return True
        findings = self._transcript.findings.at(line)
        return bool(findings) and any(self._has(one.ref_line or 0) for one in findings)

    def entered_lines(self) -> list[int]:
        """Every message that bears on the order's state."""
        self._read_to(len(self._transcript))
        return [line for line, start in self._starts.items() if start in self._wanted]

    def _has(self, line: int) -> bool:
        return self._starts.get(line) in self._wanted or line in self._strays

    def _read_to(self, last: int) -> None:
        last, sought = min(last, len(self._transcript)), self._sought
        for page in self._transcript.spool.pages(self._read + 1, last):
            has_an_id = self._at in page.lines or self._may_name_it(page.data)
            for line, raw in (page if has_an_id else page.where(page.search(_REJECT_OR_LOGON))).messages():
                is_named = has_an_id and self._may_name_it(raw) and not sought.isdisjoint(_all_ids(raw))
                if is_named or line == self._at or _REJECT_OR_LOGON.search(raw):
                    self._enter(line, raw)
        self._read = max(last, self._read)

    def _may_name_it(self, data: bytes) -> bool:
        if len(self._sought) > _FEW_IDS:
            return not self._sought.isdisjoint(_all_ids(data))
        return any(data.find(b"=%s\x01" % one) >= 0 for one in self._sought)

    def _enter(self, line: int, raw: bytes) -> None:
        order, ids, order_id = self._orders.enter(line, raw), _all_ids(raw), _ids(raw).get(b"37")
        is_named = line == self._at if self._at else self._identity in ids
        if order:
            self._starts[line] = order.lines[0]
            if is_named:
                self._wanted.add(order.lines[0])
                self._own.update(one.encode("latin-1") for one in order.ids if one)
        elif is_named or (not self._own.isdisjoint(ids) and not self._is_anothers(order_id)):
            self._strays.add(line)
        if order and self._has(line):
            self._own.update(ids)
            self._sought.update(ids)
            self._order_ids.update([order_id] if order_id else ())

    def _is_anothers(self, order_id: bytes | None) -> bool:
        return bool(order_id and self._order_ids and order_id not in self._order_ids)


def _ids(raw: bytes) -> dict[bytes, bytes]:
    return {tag: value for tag, value in _IDS(raw) if value.decode("latin-1") not in NO_ID}


def _all_ids(raw: bytes) -> set[bytes]:
    """A list of orders has several of one tag."""
    return {value for _, value in _IDS(raw) if value.decode("latin-1") not in NO_ID}


def whole_orders(transcript: Transcript, lines: Sequence[int]) -> list[Order]:
    """The order of which these are all the messages, or the few that share an id. A part would give a wrong state."""
    found, chosen = LogOrders(transcript), set(lines)
    for line in lines:
        order = found.enter(line, transcript.spool.get(line))
        if order and len(order.lines) == 1 and len(list(found.rows())) > _MOST_NAMESAKES:
            return []
    orders = sorted((order for order, _ in found.rows()), key=lambda order: order.lines[0])
    if not orders or not set.intersection(*({*order.ids, order.terms.get(37, "")} - {""} for order in orders)):
        return []
    for order in orders:
        chain = Chain(transcript, b"", order.lines[0])
        if not chosen.issuperset(chain.entered_lines()):
            return []
    return orders
