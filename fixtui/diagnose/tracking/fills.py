"""The arithmetic of each order's reports, in a log. A live session has its whole blotter for this.

The fast path calls `passes` for every report, so that does no more than three look-ups.
"""

from collections import Counter
from decimal import Decimal

from msgspec.structs import replace

from fixtui.diagnose.history import Record
from fixtui.diagnose.tracking.reports import impossible_report
from fixtui.diagnose.traffic import Traffic
from fixtui.orders import Impossibility, Order, amount
from fixtui.wire import Message

ORDER_TAG, SUM_TAGS = 37, (14, 39, 38, 151, 32)
Sums = tuple[bytes | None, ...]
"""The values of SUM_TAGS, each with its SOH."""
_Step = tuple[Decimal | None, Decimal | None]
"""What must have been filled before such a report, if it is a fill; and what is filled after it, if more can come."""

_MOST_ORDERS = _MOST_STEPS = 100_000
_MOST_TOLD = 10  # of each kind but an overfill: more are the venue's habit
_OPEN = ("0", "1", "5", "6", "E")
_NO_ID = (None, b"\x01", b"0\x01", b"NONE\x01")


class Fills:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        self._filled: dict[bytes | None, Decimal] = {}  # by the OrderID of each open order
        self._steps: dict[Sums, _Step] = {}
        self._follows_on = True
        self._told = Counter[str]()

    def lose_track(self) -> None:
        """Reports may be missing from here on."""
        if self._follows_on:
            self._follows_on = False
            self._filled.clear()
            self._steps.clear()

    def passes(self, order: bytes | None, sums: Sums) -> bool:
        """If not, nothing was entered, and `hear` has to judge the whole report."""
        if not (step := self._steps.get(sums) or self._step(sums)):
            return False
        before, after = step
        filled = self._filled
        if before is not None and filled.get(order, before) != before:
            return False
        if after is None:
            filled.pop(order, None)
        else:
            filled[order] = after
            if len(filled) > _MOST_ORDERS:
                filled.clear()
        return True

    def _step(self, sums: Sums) -> _Step | None:
        """None if these numbers cannot be true whatever came before."""
        report = Message.of(*((tag, v[:-1].decode("latin-1")) for tag, v in zip(SUM_TAGS, sums, strict=True) if v))
        if self._impossibilities(report, None):
            return None
        if len(self._steps) > _MOST_STEPS:
            self._steps.clear()
        total, last = amount(report[14]), amount(report[32])
        step = self._steps[sums] = total - last if last and total is not None else None, self._after(report)
        return step

    def _after(self, report: Message) -> Decimal | None:
        return amount(report[14]) if self._follows_on and report[39] in _OPEN else None

    def _impossibilities(self, report: Message, before: Decimal | None) -> list[Impossibility]:
        if not amount(report[38]):
            return []  # such as an order for an amount of cash
        found = Order({}, filled=before or Decimal(0)).apply(report, follows_on=before is not None)
        return [one for one in found if self._told[one.title] < _MOST_TOLD]

    def hear(self, record: Record, report: Message) -> None:
        order = f"{report[ORDER_TAG]}\x01".encode("latin-1") if ORDER_TAG in report else None
        before = self._filled.pop(order, None)
        if "Y" in (report[43], report[97]) or report[442] == "2":  # a leg has sums of its own
            return
        if (after := self._after(report)) is not None and len(self._filled) < _MOST_ORDERS:
            self._filled[order] = after
        before = before if amount(report[32]) and order not in _NO_ID else None
        if before is not None and self._impossibilities(report, before) and self._is_anothers(record, order or b""):
            before = None
        for found in self._impossibilities(report, before):
            finding = impossible_report(found, report, record.line, self._traffic.name(record.side))
            if found.rule != "orders.overfill":  # venues differ in what they put in LeavesQty and LastQty
                self._told[found.title] += 1
                last = " Later reports like it are not listed." * (self._told[found.title] == _MOST_TOLD)
                finding = replace(finding, severity="warning", confidence="likely", outcome=finding.outcome + last)
            self._traffic.findings.add(finding)

    def _is_anothers(self, record: Record, order: bytes) -> bool:
        """Whether the last report with this OrderID came from another counterparty, which numbers its own."""
        earlier = (one for one in self._traffic.history.holding(b"\x0137=" + order) if one.line < record.line)
        last = next((one for one in earlier if one.side is not record.side.other), None)
        return last is not None and last.side is not record.side
