"""Shares a transcript's messages out among the columns of a timeline.

Messages are nearly always in the order of their times, so a binary search finds where each column starts.
That reads a few thousand messages, however many there are. Where the times cannot be used, each column gets an
equal share of the messages. Where a log is mostly long pauses, such as nights, those are cut short.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from heapq import nlargest
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from fixtui.transcript.transcript import Transcript
from fixtui.wire import parse_timestamp

_SENDING_TIME = re.compile(rb"(?:^|\x01)52=([^\x01]{17,30})").search
_SAMPLES = 200
_LOOK_BACK = 20  # messages, for one that has a time
# Two clocks always differ a little. Times are out of order only if they go back by more than both of these.
_SMALL_STEP_SECONDS, _SMALL_SHARE = 1.0, 0.05
_SHORTEST_PAUSE_SECONDS = 4 * 3600
_COLUMNS_OF_A_PAUSE = 2  # so that one of them is empty, wherever the pause starts
_COLUMNS_FOR_EACH_PAUSE = 6

Basis = Literal["time", "one-moment", "no-times", "out-of-order"]


@dataclass(frozen=True)
class Axis:
    starts: tuple[int, ...]  # the first message of each column, and then the number after the last message
    basis: Basis
    start: float = 0  # times; 0 where they cannot be used
    end: float = 0
    seconds_a_column: float = 0
    pauses: frozenset[int] = frozenset()  # the columns that stand for a long pause

    @property
    def columns(self) -> int:
        return len(self.starts) - 1

    @property
    def messages(self) -> int:
        return self.starts[-1] - 1

    def lines_in(self, column: int) -> range:
        return range(self.starts[column], self.starts[column + 1])

    def column_of(self, line: int) -> int:
        return bisect_right(self.starts, max(min(line, self.messages), 1)) - 1


class _Pause(NamedTuple):
    start: float
    seconds: float


def axis_of(transcript: Transcript, columns: int) -> Axis:
    """For a transcript that has a message."""
    count = len(transcript)
    time_at = cache(partial(_usual_time, transcript, count))
    # Neighbours are sampled too, because the two sides often take turns.
    sampled = {min(1 + step * count // _SAMPLES + near, count) for step in range(_SAMPLES + 1) for near in (0, 1)}
    timed = [line for line in sorted(sampled) if time_at(line)]
    if len(timed) * 2 < len(sampled):
        return Axis(_equal_shares(count, columns), "no-times")
    times = list(map(time_at, timed))
    latest = list(accumulate(times, max))
    start, end = min(times), latest[-1]
    step_back = max(highest - time for highest, time in zip(latest, times, strict=True))
    if step_back > max(_SMALL_STEP_SECONDS, (end - start) * _SMALL_SHARE):
        return Axis(_equal_shares(count, columns), "out-of-order")
    if start == end:
        return Axis(_equal_shares(count, columns), "one-moment", start, end)
    pauses = _pauses(timed, time_at, columns)
    if not (end - start) / 2 < sum(pause.seconds for pause in pauses) < end - start - 0.001:
        pauses = []
    step = (end - start - sum(pause.seconds for pause in pauses)) / (columns - _COLUMNS_OF_A_PAUSE * len(pauses))
    if any(pause.seconds < step * _COLUMNS_OF_A_PAUSE for pause in pauses):
        pauses, step = [], (end - start) / columns
    edges = [_time_after(start, column * step, pauses, step) for column in range(columns + 1)]
    starts = [1]
    for edge in edges[1:-1]:
        after = min(bisect_left(latest, edge), len(timed) - 1)
        low = max(starts[-1], timed[after - 1] if after else 1)
        starts.append(bisect_left(range(count + 1), edge, low, max(timed[after], low), key=time_at))
    cut = frozenset(bisect_right(edges, pause.start + pause.seconds / 2) - 1 for pause in pauses)
    return Axis((*starts, count + 1), "time", start, end, step, cut)


def _pauses(sampled: list[int], time_at: Callable[[int], float], columns: int) -> list[_Pause]:
    """The longest, in their order. Between two samples, it is sought in the half that takes more time."""
    found = []
    for before, after in pairwise(sampled):
        while after - before > 1 and time_at(after) - time_at(before) >= _SHORTEST_PAUSE_SECONDS:
            middle = (before + after) // 2
            if time_at(middle) - time_at(before) > time_at(after) - time_at(middle):
                after = middle
            else:
                before = middle
        if time_at(before) and (seconds := time_at(after) - time_at(before)) >= _SHORTEST_PAUSE_SECONDS:
            found.append(_Pause(time_at(before), seconds))
    return sorted(nlargest(columns // _COLUMNS_FOR_EACH_PAUSE, found, key=lambda pause: pause.seconds))


def _time_after(start: float, drawn: float, pauses: list[_Pause], step: float) -> float:
    """The true time at a place on the axis. `drawn` is the distance from its start, in seconds."""
    time, room = start + drawn, step * _COLUMNS_OF_A_PAUSE
    for pause in pauses:
        if time <= pause.start:
            break
        if time < pause.start + room:
            return pause.start + (time - pause.start) / room * pause.seconds
        time += pause.seconds - room
    return time


def _equal_shares(count: int, columns: int) -> tuple[int, ...]:
    return tuple(1 + (column * count + columns - 1) // columns for column in range(columns + 1))


def _usual_time(transcript: Transcript, count: int, line: int) -> float:
    """The middle one of its time and its neighbours', so that one wrong time does not stretch the axis."""
    near = (_time(transcript, other) for other in (line - 1, line, line + 1) if 1 <= other <= count)
    times = sorted(filter(None, near))
    if not times:
        return 0
    return times[0] if line == 1 else times[len(times) // 2]


def _time(transcript: Transcript, line: int) -> float:
    """A message without a time takes that of an earlier one. 0 if none is near."""
    if line <= len(transcript.times):
        return transcript.times[line - 1]
    for earlier in range(line, max(line - _LOOK_BACK, 0), -1):
        found = _SENDING_TIME(transcript.spool.get(earlier))
        if found and (time := parse_timestamp(found[1].decode("latin-1"))):
            return time
    return 0
