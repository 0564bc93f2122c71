"""Sequence gaps: why each one opened, and whether it was filled."""

from collections import deque
from dataclasses import dataclass

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding, Severity
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.tracking import recovery, silence
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.edits import shows_editing
from fixtui.diagnose.validate.examine import Fault, examine
from fixtui.wire import Message

_NEARBY = _MOST_SIDES = 10_000
_PATIENCE_MESSAGES = 5000
_PATIENCE_SECONDS = 10
_MOST_LOSSES = 1000
_RESEND = "Resend each message with PossDupFlag (43)=Y, or cover them with a SequenceReset gap fill."
_RECONCILE = "Ask for the status of the open orders, and hold the positions against the counterparty's."
_KEEP_THE_PROMISE = "A gap fill uses up no number of its own: the next message must have its NewSeqNo."


@dataclass
class _Gap:
    needed: int
    last: int
    finding: Finding
    line: int  # of the latest progress
    at: float | None  # on the steady clock
    ignored: bool = False  # the sender has since sent other things
    overdue: bool = False
    skipped: int = 0  # of its numbers, by a SequenceReset


class Gaps:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._findings = traffic, traffic.findings
        self.open: dict[SessionSide, _Gap] = {}
        self.unasked: Finding | None = None
        self._losses = deque[tuple[SessionSide | None, int]](maxlen=_MOST_LOSSES)  # that the source itself tells of
        self._holes: dict[SessionSide, tuple[int, int]] = {}  # the latest jump in each side's numbers
        self._asked: dict[SessionSide, int] = {}  # the number from which each side was last asked to resend
        self._closed: tuple[int, _Gap] | None = None  # the latest, with the line that closed it

    @property
    def are_expected(self) -> bool:
        """Whether the source is known to leave messages out."""
        return bool(self._losses) or self.unasked is not None

    def lose_track(self, side: SessionSide | None) -> None:
        """Messages from this side are missing here. They may have filled its gap."""
        self._losses.append((side, self._findings.messages))
        if side and (gap := self.open.pop(side, None)) and not gap.overdue:
            self._retell(gap, "fix.gap", "note", "A gap", "The capture lacks the packets that may have filled it.")

    def jumped(self, record: Record, msg_type: str) -> None:
        if len(self._holes) < _MOST_SIDES:
            self._holes[record.side] = record.expected, (record.seq or 0) - 1
        if msg_type not in ("A", "5") and not self.are_expected and not self._traffic.evidence.both_directions:
            cause = (
                f"MsgSeqNum (34) goes from {record.expected - 1} to {record.seq}, and nobody asks for the rest. "
                "The log probably leaves messages out, such as heartbeats. Later jumps are not listed."
            )
            title = "Sequence numbers jump"
            self.unasked = self._findings.add(Finding("log.incomplete", "note", record.line, None, title, title, cause))

    def requested(self, request: Record, message: Message, now: float | None) -> Record | None:
        """Returns the garbled message that left the gap, if that is its cause."""
        traffic, side, begin = self._traffic, request.side.other, message.number(7) or 0
        revealing, (first, last) = None, self._holes.pop(side, (0, 0))
        if len(self._asked) < _MOST_SIDES:
            self._asked[side] = begin
        if first < begin <= last and not self.are_expected and not self._holes and not traffic.evidence.has_clock:
            self._findings.add(recovery.asked_too_late(traffic, request, first, begin))
            return None
        before = 0  # the line of its last message before those that are wanted
        for record in traffic.history.sent_by(side, _NEARBY):
            if record.line < side.epoch or (record.seq or 0) < begin:
                before = record.line
                break
            if record.seq == begin and b"\x0135=4\x01" in record.raw:
                return None
            if record.seq == begin:
                asked = record.message()
                if asked.msg_type == "A" and side.logon and side.logon.seq == begin:  # it was answered, so it was whole
                    if asked[141] == "Y" and revealing and not traffic.evidence.has_clock:
                        self._findings.add(recovery.logon_not_counted(traffic, request))
                    return None
                faults = [
                    one for one in examine(traffic.subject(record, asked), traffic.rules_for(side)) if one.garbles
                ]
                if not traffic.evidence.exact_bytes and shows_editing(asked):
                    faults = [fault for fault in faults if fault.tag not in (9, 10)]
                if revealing and faults:
                    self._blame(record, faults[0], request.line)
                    return record
                return None  # the log has it, so it is merely wanted again
            revealing = record
        if revealing and any(one in (side, None) and before <= line < revealing.line for one, line in self._losses):
            return None  # they may have arrived, and be merely wanted again
        if revealing and begin > 0 and side not in self.open:
            self._open(side, (begin, message.number(16) or 0), revealing, request.line, now)
        return None

    def _blame(self, garbled: Record, fault: Fault, line: int) -> None:
        timed_out = self._findings.about(garbled.line) if self._traffic.evidence.has_clock else None
        finding = timed_out or self._findings.add(silence.ignored(self._traffic, garbled, fault, line))
        outcome = f"{finding.outcome} The next message showed the gap, hence the ResendRequest."
        self._findings.update(replace(finding, outcome=outcome))

    def _open(self, side: SessionSide, asked: tuple[int, int], revealing: Record, line: int, now: float | None) -> None:
        traffic, last, (begin, end) = self._traffic, (revealing.seq or 0) - 1, asked
        if self.unasked and self.unasked.line == revealing.line:
            self._findings.withdraw(self.unasked)
            self.unasked = None
        missing, promise = recovery.span(begin, last), recovery.broken_promise(traffic, side, begin, revealing)
        wanted = f"{recovery.span(begin, end)} first" if begin <= end < last else missing
        cause = (
            f"MsgSeqNum (34) was {revealing.seq}, where {traffic.name(side.other)} expected {begin}. "
            f"So it asked for {wanted}.{promise}"
        )
        headline = f"{traffic.name(side.other)} is missing {missing}"
        finding = Finding(
            rule="fix.gap",
            severity="warning",
            line=line,
            ref_line=None if self._findings.about(revealing.line) else revealing.line,
            title="A gap",
            headline=headline,
            cause=cause,
            tags=(34,),
            outcome="Later messages are held back until the gap is filled.",
            fix=_KEEP_THE_PROMISE if promise else _RESEND,
            fix_kind="code" if promise else "message",
            original_raw=traffic.masked(revealing).encode(),
        )
        self.open[side] = _Gap(begin, last, self._findings.add(finding), line, now)

    def hear(self, record: Record, message: Message, now: float | None) -> None:
        if message.msg_type == "4" and record.side in self._asked:
            for finding in recovery.skipped_requests(self._traffic, record, message, self._asked[record.side]):
                self._findings.add(finding)
        if not (gap := self.open.get(record.side)):
            return
        needed = gap.needed
        if message.msg_type == "4" and ((record.seq or 0) <= needed or message[123] != "Y"):
            gap.needed = max(needed, message.number(36) or 0)
            gap.skipped += min(gap.needed, gap.last + 1) - needed
        elif record.seq == needed:
            gap.needed += 1
        elif message[43] != "Y" and message.msg_type not in ("2", "3", "5", "A"):
            gap.ignored = True
        if gap.needed > needed:
            gap.line, gap.at = record.line, now
        if gap.needed > gap.last:
            del self.open[record.side]
            self._closed = record.line, gap
            self._close(gap, is_reset=message.msg_type == "4" and message[123] != "Y")

    def _close(self, gap: _Gap, *, is_reset: bool) -> None:
        skipped = f"{gap.skipped:,} of the missing numbers"
        if is_reset:
            outcome = f"A SequenceReset without GapFillFlag skipped {skipped}. What they held is lost, fills included."
            self._retell(gap, "fix.gap", "warning", "A gap, skipped by a reset", outcome)
            self._findings.update(replace(self._findings.current(gap.finding), fix=_RECONCILE))
        elif gap.skipped:
            outcome = f"The gap is closed. A gap fill skipped {skipped}, so what they held was not resent."
            self._retell(gap, "fix.gap", "note", "A gap, since closed", outcome)
        else:
            self._retell(gap, "fix.gap", "note", "A gap, since filled", "The gap was filled.")

    def refused(self, record: Record) -> None:
        """A gap fill that is refused closes nothing."""
        if self._closed and self._closed[0] == record.line and b"\x0135=4\x01" in record.raw:
            outcome = "The SequenceReset that was to close it was refused."
            self._retell(self._closed[1], "fix.gap", "warning", "A gap", outcome)

    def age(self, line: int, now: float | None = None) -> None:
        for side, gap in list(self.open.items()):
            if line - gap.line > _PATIENCE_MESSAGES:
                self.settle(side, ended=True)
            elif now and now - (gap.at or now) > _PATIENCE_SECONDS and not gap.overdue:
                self._unfilled(side, gap)

    def settle(self, only: SessionSide | None = None, *, ended: bool) -> None:
        for side in [side for side in self.open if only in (None, side)]:
            gap = self.open.pop(side)
            if (ended or gap.ignored) and not gap.overdue:
                self._unfilled(side, gap)

    def _unfilled(self, side: SessionSide, gap: _Gap) -> None:
        gap.overdue = True
        outcome = (
            f"{self._traffic.name(side)} has not filled it from {gap.needed}, so its later messages are not acted on."
        )
        self._retell(gap, "fix.gap-unfilled", "error", "The gap was never filled", outcome)

    def _retell(self, gap: _Gap, rule: str, severity: Severity, title: str, outcome: str) -> None:
        retold = replace(self._findings.current(gap.finding), rule=rule, severity=severity, title=title)
        self._findings.update(replace(retold, outcome=outcome, needs_action=severity != "note"))
