"""The traffic over time, in three lines: bars with the sessions' changes, the problems under them, and a legend."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from fixtui.diagnose.finding import SIGNS
from fixtui.errors import plural
from fixtui.render.causes import Ranking
from fixtui.transcript.session_changes import SessionChanges
from fixtui.transcript.time_axis import Axis, axis_of
from fixtui.transcript.transcript import Transcript

Line = list[tuple[str, str]]
"""Pieces of text, each after its tone."""

MARGIN = len(" 2026-12-01 ")  # at each end of the bars, for a time and its date
_BARS = "▁▂▃▄▅▆▇"  # a full block would touch the line above
_PAUSE = "~"
_MOST_STOPS = 10  # for a key, beside those at the marks
_FARTHEST_MOVE = 2  # columns, for a mark that shares its own
_BETWEEN = "  "
_WHY_NOT_BY_TIME = {"no-times": "the log has no times", "out-of-order": "times are out of order"}


class Kind(NamedTuple):
    sign: str
    tone: str
    noun: str


ERROR = Kind(SIGNS["error"], "error", "error")
WARNING = Kind(SIGNS["warning"], "warning", "warning")
LOGON = Kind("L", "added", "Logon")
LOGOUT = Kind("O", "strong", "Logout")
DISCONNECT = Kind("D", "error", "disconnect")


class Mark(NamedTuple):
    kind: Kind
    line: int


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    changes: dict[int, Mark]  # of the sessions, by the column in which each is drawn
    problems: dict[int, Mark]  # by column: the first of the most serious kind
    counts: dict[Kind, int]
    sessions: int

    def line_at(self, column: int, *, among_problems: bool) -> int:
        """The message that a click in this column means."""
        rows = (self.problems, self.changes) if among_problems else (self.changes, self.problems)
        if mark := rows[0].get(column) or rows[1].get(column):
            return mark.line
        busy = [other for other in range(self.axis.columns) if self.axis.lines_in(other)]
        return self.axis.starts[min(busy, key=lambda other: abs(other - column))]

    def stops(self) -> list[int]:
        """The messages that a key steps through: each mark's, and a few more where the marks are far apart."""
        axis = self.axis
        stops = {mark.line for mark in (*self.changes.values(), *self.problems.values())} | {1, axis.messages}
        marked = set(map(axis.column_of, stops))
        far = max(axis.columns // _MOST_STOPS, 1)
        for column in range(axis.columns):
            if axis.lines_in(column) and marked.isdisjoint(range(column - far + 1, column + far)):
                marked.add(column)
                stops.add(axis.starts[column])
        return sorted(stops)


def read_timeline(transcript: Transcript, changes: SessionChanges, ranking: Ranking, columns: int) -> Timeline:
    changes.read_on()
    lines = {
        ERROR: ranking.error_lines,
        WARNING: ranking.warning_lines,
        LOGON: changes.logons,
        LOGOUT: changes.logouts,
        DISCONNECT: changes.disconnects,
    }
    sessions = sum(side.established for side in transcript.diagnosis.conversation.sides.all()) // 2
    return _timeline_of(axis_of(transcript, columns), lines, sessions)


def _timeline_of(axis: Axis, lines: Mapping[Kind, Sequence[int]], sessions: int) -> Timeline:
    """`lines` has the messages at which each kind shows, in their order."""
    changes: dict[int, Mark] = {}
    problems: dict[int, Mark] = {}
    crowded: list[tuple[int, Mark]] = []
    for column in range(axis.columns):
        first = {kind: mark for kind, own in lines.items() if (mark := _first_in(axis, column, kind, own))}
        if mark := first.get(ERROR) or first.get(WARNING):
            problems[column] = mark
        own_changes = [first[kind] for kind in (LOGON, LOGOUT, DISCONNECT) if kind in first]
        crowded += [(column, mark) for mark in sorted(own_changes, key=lambda mark: mark.line)]
    for column, mark in _side_by_side(crowded, axis):
        if column not in changes or mark.kind is DISCONNECT:
            changes[column] = mark
    return Timeline(axis, changes, problems, {kind: len(own) for kind, own in lines.items() if own}, sessions)


def _first_in(axis: Axis, column: int, kind: Kind, lines: Sequence[int]) -> Mark | None:
    """What comes before the first message, such as an engine's event, is in the first column that has one."""
    own = axis.lines_in(column)
    at = bisect_left(lines, own.start) if own.start > 1 else 0
    return Mark(kind, max(lines[at], 1)) if own and at < len(lines) and lines[at] < own.stop else None


def _side_by_side(marks: list[tuple[int, Mark]], axis: Axis) -> list[tuple[int, Mark]]:
    """Marks that share a column move aside, by two columns at most. So a quick reconnect reads "DL"."""
    moved: list[int] = []
    for column, _ in marks:
        free = moved[-1] + 1 if moved else 0
        moved.append(min(max(column, free), column + _FARTHEST_MOVE))
    for at in reversed(range(len(moved))):
        own = marks[at][0]
        first = max((pause + 1 for pause in axis.pauses if pause < own), default=0)
        stop = min((pause for pause in axis.pauses if pause > own), default=axis.columns)
        following = moved[at + 1] if at + 1 < len(moved) else stop
        moved[at] = max(min(moved[at], stop - 1, following - 1), own - _FARTHEST_MOVE, first)
    return [(column, mark) for column, (_, mark) in zip(moved, marks, strict=True)]


def draw_timeline(timeline: Timeline, selected: int, *, local: bool = False) -> list[Line]:
    """The bars and the problems. `selected` is a message."""
    axis = timeline.axis
    counts = [len(axis.lines_in(column)) for column in range(axis.columns)]
    most = max(counts)
    bars: Line = []
    problems: Line = []
    for column, count in enumerate(counts):
        if change := timeline.changes.get(column):
            bars.append((change.kind.tone, change.kind.sign))
        elif not count:
            bars.append(("strong", _PAUSE) if column in axis.pauses else ("quiet", "·"))
        else:
            bars.append(("accent", _BARS[math.ceil(count * len(_BARS) / most) - 1] if axis.basis == "time" else "▂"))
        problem = timeline.problems.get(column)
        problems.append((problem.kind.tone, problem.kind.sign) if problem else ("plain", " "))
    here = axis.column_of(selected)
    problems[here] = ("caret", problems[here][1].strip() or "^")
    (start, start_day), (end, end_day) = _labels(axis, local)
    return [
        [("plain", f"{start} ".rjust(MARGIN)), *bars, ("plain", f" {end}")],
        [("quiet", f"{start_day} ".rjust(MARGIN)), *problems, ("quiet", f" {end_day}")],
    ]


def _labels(axis: Axis, local: bool) -> list[tuple[str, str]]:
    if axis.basis in _WHY_NOT_BY_TIME:
        return [("message 1", ""), (f"{axis.messages:,}", "")]
    moments = [datetime.fromtimestamp(time, UTC) for time in (axis.start, axis.end)]
    moments = [moment.astimezone() if local else moment for moment in moments]
    return [(f"{moment:%H:%M:%S}", f"{moment:%Y-%m-%d}") for moment in moments]


def draw_legend(timeline: Timeline, width: int, keys: Line) -> Line:
    """The signs that are in use, with their counts. The keys and the scale follow, as far as they fit."""
    axis = timeline.axis
    caveat = [[("warning", _WHY_NOT_BY_TIME[axis.basis])]] if axis.basis in _WHY_NOT_BY_TIME else []
    caveat += [[("strong", _PAUSE), ("quiet", " long pause")]] if axis.pauses else []
    parts = [[(kind.tone, kind.sign), ("quiet", f" {plural(n, kind.noun)}")] for kind, n in timeline.counts.items()]
    if _length([*parts, *caveat]) > width:
        parts = [[(kind.tone, kind.sign), ("quiet", f" {kind.noun}")] for kind in timeline.counts]
    parts += caveat
    optional = [keys, [("caret", "^"), ("quiet", " selected")]]
    if timeline.sessions > 1:
        optional.insert(1, [("quiet", plural(timeline.sessions, "session"))])
    if axis.basis == "time":
        busiest = max(len(axis.lines_in(column)) for column in range(axis.columns))
        scale = f" = {plural(busiest, 'message')} in {duration(axis.seconds_a_column)}"
        optional.append([("accent", _BARS[-1]), ("quiet", scale)])
    for part in optional:
        if _length([*parts, part]) <= width:
            parts.append(part)
    return [("plain", " "), *(piece for part in parts for piece in (*part, ("plain", _BETWEEN)))][:-1]


def _length(parts: Sequence[Line]) -> int:
    return sum(len(text) for part in parts for _, text in part) + len(_BETWEEN) * len(parts)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.2g} s" if seconds >= 0.01 else f"{max(seconds, 0.001):.3f} s"
