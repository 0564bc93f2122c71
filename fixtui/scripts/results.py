"""A case's verdict, and the messages that are its evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from fixtui.client.checks import Check
from fixtui.render.export import piped
from fixtui.render.narration import describe_row, narrate
from fixtui.transcript.transcript import Transcript, is_quiet
from fixtui.wire import printable, shorten

Status = Literal["passed", "failed", "skipped"]
ID_TAGS = {"ClOrdID": 11, "OrderID": 37, "ExecID": 17}
_KEPT_TAGS = {**ID_TAGS, "OrigClOrdID": 41}
_MOST_SEARCHED = 5_000  # messages, for those that are no Heartbeats
_MOST_MESSAGES = 60
_LONGEST_MESSAGE = 20_000


@dataclass(frozen=True)
class Exhibit:
    """A message as a report shows it, masked. It outlasts its session."""

    line: int  # negative if it is from an earlier run
    left_out_before: int
    outbound: bool
    sender: str
    time: str
    seq: str
    row: str
    label: str
    text: str
    ids: dict[str, str]
    is_routine: bool  # a Heartbeat that answers nothing
    severity: str  # of its finding
    cause: str
    why: tuple[tuple[str, str], ...]  # tones and words
    at: float = 0  # its time
    is_answer: bool = False  # to a message of its case


@dataclass(frozen=True)
class CaseResult:
    name: str
    status: Status
    detail: str
    transcript: Transcript
    lines: range = range(0)  # the evidence
    seconds: float = 0
    started: float = 0
    checks: tuple[Check, ...] = ()
    by_hand: bool = False
    note: str = ""
    tries: int = 1
    earlier: tuple[str, ...] = ()  # the verdicts that this one has replaced
    kept: tuple[Exhibit, ...] = ()  # the evidence from before the run was taken up from a file
    sent: int = 0  # application messages

    @property
    def is_stopped(self) -> bool:
        """It was begun, and has no verdict."""
        return bool(self.started) and not (self.tries or self.by_hand)

    @property
    def warnings(self) -> list[str]:
        return [check.warning for check in self.checks if check.warning]

    @property
    def manner(self) -> str:
        """How the verdict came about, if not simply by a run."""
        if self.by_hand:
            return "by hand"
        if self.status == "passed" and self.checks and all(check.outcome == "attended" for check in self.checks):
            return "as the tester confirmed"
        return f"on rerun, try {self.tries}" if self.tries > 1 else ""

    @property
    def verdict(self) -> str:
        return "stopped" if self.is_stopped else f"{self.status} {self.manner}".strip()

    @property
    def exhibits(self) -> tuple[Exhibit, ...]:
        """Of a long case, the start, the end, and the messages that it matched. Heartbeats are left out first."""
        lines, half = self.lines, _MOST_MESSAGES // 2
        checked = [check.line for check in self.checks if check.line in lines]
        telling = self._telling_lines
        shown = sorted({*telling[:half], *telling[-half:], *checked[:half], *checked[-half:]})
        pairs = pairwise([lines.start - 1, *shown])
        return (*self.kept, *(_exhibit(self.transcript, line, line - previous - 1, lines) for previous, line in pairs))

    @property
    def _telling_lines(self) -> Sequence[int]:
        if not _MOST_MESSAGES < len(self.lines) <= _MOST_SEARCHED:
            return self.lines
        messages = self.transcript.spool.scan(self.lines[0], self.lines[-1])
        return [line for line, raw in messages if not is_quiet(raw)] or self.lines

    @property
    def has_left_out(self) -> bool:
        """Whether its exhibits lack more than Heartbeats."""
        exhibits = self.exhibits
        return len(exhibits) >= _MOST_MESSAGES and any(exhibit.left_out_before for exhibit in exhibits)

    @property
    def own_exhibits(self) -> list[Exhibit]:
        """What it sent or matched, and the answers. What else arrived may belong to the case before it, or after it."""
        checks = [check for check in self.checks if not check.is_pause]
        cited, exhibits = {check.line for check in checks if check.line}, self.exhibits
        orders = {one.ids["ClOrdID"] for one in exhibits if one.outbound and "ClOrdID" in one.ids}

        def is_own(one: Exhibit) -> bool:
            return one.outbound or one.is_answer or one.ids.get("ClOrdID") in orders or not checks

        own = [one for one in exhibits if one.line in cited or (not one.is_routine and is_own(one))]
        return own or (list(exhibits) if self.by_hand and not checks else [])  # a step may be about Heartbeats

    @property
    def sent_ids(self) -> list[str]:
        """The ClOrdIDs that its evidence shows to have gone out."""
        sent = (exhibit.ids for exhibit in self.exhibits if exhibit.outbound)
        return list(dict.fromkeys(ids["ClOrdID"] for ids in sent if "ClOrdID" in ids))

    def detached(self) -> "CaseResult":
        """With its evidence in itself, under line numbers that no transcript has."""
        exhibits = self.exhibits
        numbers = {exhibit.line: number for number, exhibit in enumerate(exhibits, -len(exhibits))}
        kept = tuple(replace(exhibit, line=numbers[exhibit.line]) for exhibit in exhibits)
        checks = tuple(replace(check, line=numbers.get(check.line, 0)) for check in self.checks)
        return replace(self, lines=range(0), kept=kept, checks=checks)

    def as_json(self) -> dict[str, object]:
        return {
            "name": self.name,
            "status": self.status,
            "detail": self.detail,
            "seconds": round(self.seconds, 3),
            "checks": [
                {"expected": check.expected_in_full, "came": check.came_in_full, "outcome": check.outcome}
                for check in self.checks
            ],
            "warnings": self.warnings,
            "by_hand": self.by_hand,
            "note": self.note,
            "tries": self.tries,
            "earlier": list(self.earlier),
        }


def _exhibit(transcript: Transcript, line: int, left_out_before: int, case: range) -> Exhibit:
    row, message = describe_row(transcript, line), transcript.entry(line).message
    return Exhibit(
        line=line,
        left_out_before=left_out_before,
        outbound=bool(row.outbound),
        sender=row.sender,
        time=row.time,
        seq=shorten(printable(message[34]), 20),
        row=str(row),
        label=f"{row.seq} {row.name}  {row.summary}",
        text=shorten(piped(message), _LONGEST_MESSAGE),
        ids={name: shorten(printable(message[tag])) for name, tag in _KEPT_TAGS.items() if message[tag]},
        is_routine=message.msg_type == "0" and not message[112],
        severity=row.finding.severity if row.finding else "",
        cause=row.finding.cause if row.finding else "",
        why=tuple(narrate(row.finding)) if row.finding else (),
        at=transcript.entry(line).time or 0,
        is_answer=(transcript.request_line(line) or 0) in case,
    )
