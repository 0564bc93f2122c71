"""How far a step has got, so that it can go on from there and send nothing twice."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from fixtui.client.checks import Check, checks_so_far
from fixtui.client.client import Client
from fixtui.client.scope import RowsSent, Scope, application_lines
from fixtui.commands.script import Line
from fixtui.scripts.results import CaseResult

# No application message goes out in these, so one that was cut short may run again.
_HARMLESS = ("expect", "capture", "set", "pause", "wait", "timeout", "listen", "logon", "logout", "connect", "resend")
_MOST_COUNTED = 10_000
_REJECTED = "8"


@dataclass(frozen=True)
class Place:
    done: int = 0  # of the step's commands, those of the setup counted
    is_unsure: bool = False  # to go on from here might send something a second time
    rows: RowsSent | None = None  # if the next command is a batch that has begun


@dataclass(frozen=True)
class Bookmark:
    place: Place
    so_far: CaseResult

    @property
    def has_sent(self) -> bool:
        return bool(self.so_far.sent) or self.place.is_unsure


def sent_since(client: Client, first: int) -> int:
    """How many application messages commands have sent from that line on, up to a limit."""
    return len(application_lines(client, first - 1, _MOST_COUNTED))


def having_sent(count: int) -> str:
    return f"{count:,}{' or more' if count >= _MOST_COUNTED else ''} application message{'' if count == 1 else 's'}"


class StepUnderWay:
    def __init__(self, name: str, lines: Sequence[Line], client: Client, earlier: Bookmark | None, *, can_go_on: bool):
        """Without `can_go_on`, the step can only start again from its first line."""
        self.name, self._lines, self._client, self._earlier = name, lines, client, earlier
        self._can_go_on, self._first, self._started = can_go_on, len(client.transcript) + 1, time.time()
        self.done = earlier.place.done if earlier else 0
        self._checks: tuple[Sequence[Check], int] = ((), 0)
        self._line_start, self._sent = self._first, 0  # of the command under way; by those before it

    def advance(self) -> None:
        """A command has run."""
        self.done += 1
        self._checks = (checks := checks_so_far()), len(checks)
        self._sent += sent_since(self._client, self._line_start)
        self._line_start = len(self._client.transcript) + 1

    @property
    def is_at_a_pause(self) -> bool:
        return self.done < len(self._lines) and "pause" in self._lines[self.done].text.split()

    @property
    def _sent_in_all(self) -> int:
        return self._sent + (self._earlier.so_far.sent if self._earlier else 0)

    @property
    def _may_send_next(self) -> bool:
        return self.done < len(self._lines) and self._lines[self.done].word not in _HARMLESS

    @property
    def is_worth_saving(self) -> bool:
        return bool(self._sent_in_all) or self._may_send_next or (self._can_go_on and self.is_at_a_pause)

    @property
    def place_if_killed(self) -> Place:
        """Nothing will be known of what the next command has done."""
        return self._place(is_midway=self._may_send_next, rows=None)

    def if_killed(self) -> Bookmark:
        midway = " It may have sent more messages: see the journal." if self._may_send_next else ""
        detail = f"The program ended {self._where(self._sent_in_all)}.{midway}"
        return Bookmark(self.place_if_killed, self._so_far(detail, self._sent))

    def stopped(self, scope: Scope) -> Bookmark:
        self._client.connection.thread.call(self._client.connection.recorder.show)  # a send may be under way
        midway, rows = sent_since(self._client, self._line_start), scope.rows
        detail = (
            f"This step was stopped {self._where(self._sent_in_all + midway)}. {rows.words if rows else ''}".strip()
        )
        return Bookmark(
            self._place(is_midway=bool(midway or rows), rows=rows), self._so_far(detail, self._sent + midway)
        )

    def _place(self, *, is_midway: bool, rows: RowsSent | None) -> Place:
        if not self._can_go_on:
            return Place(0, is_midway or bool(self._sent_in_all))
        return Place(self.done, is_midway and not (rows and rows.is_certain), rows)

    def _where(self, sent: int) -> str:
        where = f"at line {self._lines[self.done].number}" if self.done < len(self._lines) else "at its end"
        return f"{where}, when it had sent {having_sent(sent)}" if sent else where

    def _so_far(self, detail: str, sent: int) -> CaseResult:
        (checks, count), transcript = self._checks, self._client.transcript
        lines = range(self._first, len(transcript) + 1)
        result = CaseResult(self.name, "skipped", detail, transcript, lines, 0, self._started, (*checks[:count],))
        return replace(self._joined(replace(result, sent=sent)), tries=0)

    def whole(self, rest: CaseResult) -> CaseResult:
        """With the evidence from before the bookmark."""
        whole = self._joined(replace(rest, sent=self._sent + sent_since(self._client, self._line_start)))
        if whole.status == "passed" and (trouble := self._earlier_trouble(whole)):
            return replace(whole, status="failed", detail=f"Before the program ended, {trouble}")
        return whole

    def _earlier_trouble(self, step: CaseResult) -> str:
        """What no line expected, in the part of the step that an earlier program ran."""
        checked = {check.line for check in step.checks}
        for exhibit in step.kept:
            if exhibit.severity == "error" and not exhibit.outbound and exhibit.line not in checked:
                return f"this came, and no line expected it: {exhibit.label}\n{exhibit.cause}"
        for exhibit in takewhile(lambda exhibit: exhibit.outbound, reversed(step.kept)):  # the journal has its answer
            identity = exhibit.ids.get("ClOrdID", "")
            is_news = any(identity == one.ids.get("ClOrdID") for one in step.exhibits if one.line > 0)
            if (order := self._client.order(identity)) and order.status == _REJECTED and not is_news:
                return f"order {identity} was rejected, and no line expected that."
        return ""

    def _joined(self, rest: CaseResult) -> CaseResult:
        if not self._earlier or not self._can_go_on:
            return rest
        before = self._earlier.so_far
        lines = range(before.lines.start, rest.lines.stop or before.lines.stop) if before.lines else rest.lines
        checks, sent = before.checks + rest.checks, before.sent + rest.sent
        return replace(rest, lines=lines, started=before.started, checks=checks, kept=before.kept, sent=sent)
