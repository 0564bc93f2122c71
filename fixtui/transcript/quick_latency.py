"""Times routine orders and their answers without the keys that `Latencies` makes for each request.

A routine request is held back here. Nearly always its answer comes soon, and that is all. Before any other message is
entered, the requests that are still held are handed to `Latencies`, so the result is the same.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fixtui.conversation.keys import (
    BY_CANCELLED_ORDER,
    BY_MASS_STATUS,
    BY_NUMBER,
    BY_REPLACED_ORDER,
    Link,
    is_request,
    links_of,
    ways_to_name,
)
from fixtui.conversation.side import Side
from fixtui.transcript.heads import Heads, field_pattern, places_of
from fixtui.transcript.latency import Asker, Latencies, Requests, Seen
from fixtui.transcript.page import Page
from fixtui.wire import ADMIN_TYPES

_BY_ORDER = (BY_CANCELLED_ORDER, BY_REPLACED_ORDER)
_FIND_ORIGINAL = field_pattern(41).search


@dataclass(slots=True)
class Lane:
    """For the messages of one type from one side."""

    side: Side
    outbound: bool
    msg_type: str
    asker: Asker  # this side if they are requests, and the other if they are answers
    find_id: Callable[[str, int, int], re.Match[str] | None]
    way: str
    tally: Requests | None = None  # only of requests
    names_an_order: bool = False
    link: Link | None = None  # only of answers
    other_ways: frozenset[str] = frozenset()  # in which an answer may name a request
    count: int = 0  # of the messages that took this lane


_Held = tuple[int, Lane, float, int, str, str, str]
"""A request's line, lane, time, precision, number, the order that it names, and its text."""


class QuickLatencies:
    def __init__(self, latencies: Latencies) -> None:
        self._latencies = latencies
        self._held: dict[tuple[Asker, str], _Held] = {}  # by ClOrdID
        self._originals: set[str] = set()  # the orders that held cancels and replaces name
        self._signs = {f"{BY_MASS_STATUS}="}  # of an answer that is not routine

    def lane_for(self, side: Side, outbound: bool, msg_type: str) -> Lane | None:
        """None if such messages are never routine."""
        types, latencies = side.venue.message_types, self._latencies
        row = types[msg_type]
        if msg_type in ADMIN_TYPES or msg_type not in types.rows or row.refuses:
            return None
        if not row.answers:
            ways, tally = ways_to_name(types, msg_type), latencies.requests.get((msg_type, outbound))
            if not tally or row.unanswered_when or ways[:1] != (("11", 11),) or row.id != 11 or len(ways) > 2:
                return None
            if any(way not in _BY_ORDER or tag != 41 for way, tag in ways[1:]):
                return None
            asker, find = latencies.asker(side), field_pattern(11).search
            return Lane(side, outbound, msg_type, asker, find, "11", tally, names_an_order=len(ways) > 1)
        links = [link for link in links_of(types, msg_type) if link.way != BY_MASS_STATUS]
        may_ask = outbound and row.order != "report" and is_request(types, msg_type)
        if may_ask or not links or links[0].tag != row.id or row.moved:
            return None
        self._signs.update(f"{tag}={value}\x01" for tag, values in row.refuses_when.items() for value in values)
        others = frozenset(link.way for link in links[1:] if link.named_in != row.id)
        if not others.isdisjoint(("11", BY_NUMBER, *_BY_ORDER)):  # the keys of the requests that are held
            return None
        asker, find = latencies.asker(side.other), field_pattern(row.id).search
        return Lane(side, outbound, msg_type, asker, find, links[0].way, link=links[0], other_ways=others)

    def enter(
        self,
        page: Page,
        heads: Heads,
        lanes: list[Lane | None],
        times: Sequence[float | None],
        precisions: Sequence[int],
        carefully: Callable[[int], None],
    ) -> None:
        """`carefully` is called, in turn, with the line of each message that is not routine."""
        text, held, originals = heads.text, self._held, self._originals
        for place in places_of(re.compile(f"\x01(?:{'|'.join(map(re.escape, sorted(self._signs)))})"), text, page):
            lanes[place] = None
        columns = zip(page.lines, lanes, page.starts, page.ends, heads.seqs, times, precisions, strict=True)
        for line, lane, start, end, seq, time, precision in columns:
            if lane and time and seq and (found := lane.find_id(text, start, end)) and (identity := found[1]):
                asker = lane.asker
                if identity in asker.values or identity in originals:
                    pass
                elif link := lane.link:
                    request = held.get((asker, identity))
                    if request is None:
                        if not asker.ways or lane.other_ways.isdisjoint(asker.ways):
                            if (lane.way, identity) not in asker.recent:
                                asker.note_early((lane.way, identity), (link, time, precision, False, line))
                            lane.count += 1
                            continue
                    elif link.way == "11" and request[1].msg_type in link.requests:
                        asked_line, asked_lane, asked, asked_precision, _, original, _ = held.pop((asker, identity))
                        originals.discard(original)
                        if tally := asked_lane.tally:
                            tally.count += 1
                            coarser = precision if precision > asked_precision else asked_precision
                            tally.answered(asked, time, coarser, False, asked_line, line)
                        lane.count += 1
                        continue
                elif self._hold(line, lane, time, precision, seq, identity, text[start:end]):
                    continue
            self._hand_over()
            carefully(line)
        self._hand_over()

    def _hold(self, line: int, lane: Lane, time: float, precision: int, seq: str, identity: str, wire: str) -> bool:
        """Only a request that shares no id and no number with one that waits."""
        asker, key, original = lane.asker, ("11", identity), ""
        number = int(seq) if seq.isdecimal() and seq[0] != "0" and len(seq) < 19 else 0
        is_rising, asker.last_held = number > asker.last_held, number
        if not is_rising or seq in asker.values or key in asker.recent or key in asker.older:
            return False
        if lane.names_an_order:
            found = _FIND_ORIGINAL(wire)
            original = found[1] if found else ""
            if not original or original in asker.values or original in self._originals:
                return False
            self._originals.add(original)
        asker.recent[key] = None
        self._held[asker, identity] = (line, lane, time, precision, seq, original, wire)
        lane.count += 1
        return True

    def _hand_over(self) -> None:
        for line, lane, time, precision, seq, _, wire in self._held.values():
            seen = Seen(line, lane.side, lane.outbound, lane.msg_type, seq, time, precision, wire)
            self._latencies.add(seen, is_replay=False, may_be_early=False)
        self._held.clear()
        self._originals.clear()
