"""Counts of durations and of moments, in memory that does not grow with their number."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

PERCENTILE_ERROR = 0.01  # of keeping three digits
_MOST_SLOTS = 100_000  # over a day of seconds
_COARSER = {1: 60, 60: 3600, 3600: 86400}
_MOST_SLICES = 240
_DAYS = [86400 * 2**power for power in range(24)]
_MINUTES = [60 * count for count in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)]
_ROUND_STEPS = [1, 2, 5, 10, 15, 30, *_MINUTES, *_DAYS]  # seconds


class Durations:
    """Whole microseconds, each rounded down to three significant digits."""

    def __init__(self) -> None:
        self.count = self.longest = 0
        self._counts = Counter[int]()

    def add(self, micros: int) -> None:
        self.count += 1
        if micros > self.longest:
            self.longest = micros
        if micros >= 1000:
            micros -= micros % (10 if micros < 10_000 else 100 if micros < 100_000 else 10 ** (len(str(micros)) - 3))
        self._counts[micros] += 1

    @classmethod
    def merged(cls, parts: Iterable["Durations"]) -> "Durations":
        whole = cls()
        for part in parts:
            whole.count += part.count
            whole.longest = max(whole.longest, part.longest)
            whole._counts.update(part._counts)
        return whole

    def percentile(self, percent: int) -> int:
        """By nearest rank: the least that this share of them do not exceed."""
        rank = -(-self.count * percent // 100)
        for micros, count in sorted(self._counts.items()):
            rank -= count
            if rank <= 0:
                return micros
        return 0

    def histogram(self, least: int, steps: tuple[int, ...] = (1, 2, 5)) -> list[tuple[int, int, int]]:
        """From, below, and how many. The edges are `steps` times the powers of ten, from `least` up."""
        bins: list[tuple[int, int, int]] = []
        low, power = 0, least
        while self.count and low <= self.longest:
            for high in (step * power for step in steps):
                count = sum(count for micros, count in self._counts.items() if low <= micros < high)
                if count or (bins and low <= self.longest):
                    bins.append((low, high, count))
                low = high
            power *= 10
        return bins


class DurationsOverTime:
    """Durations by when they began, in slices that grow longer as the time covered does."""

    def __init__(self) -> None:
        self.count = self.longest = 0
        self._step = 1  # seconds
        self._slices: dict[int, Durations] = {}  # by their start, divided by the step
        self._total = Durations()

    def add(self, time: float, micros: int) -> None:
        self.count += 1
        if micros > self.longest:
            self.longest = micros
        (self._slices.get(int(time) // self._step) or self._new_slice(int(time))).add(micros)

    def _new_slice(self, second: int) -> Durations:
        while len(self._slices) >= _MOST_SLICES:
            # Each of these is a multiple of those before it.
            step = next(one for one in (5, 15, 30, 60, 300, 900, 1800, 3600, 21600, *_DAYS) if one > self._step)
            self._slices, self._step = self._by(step), step
        return self._slices.setdefault(second // self._step, Durations())

    def total(self) -> Durations:
        if self._total.count != self.count:
            self._total = Durations.merged(self._slices.values())
        return self._total

    def series(self, most: int) -> tuple[int, int, list[Durations]]:
        """The start, a round step that gives no more than `most` slices, and the slices. Some may be empty."""
        first, last = min(self._slices) * self._step, max(self._slices) * self._step
        step = _round_step(first, last, most, self._step)
        slices = self._by(step)
        return (
            first // step * step,
            step,
            [slices.get(at, Durations()) for at in range(first // step, last // step + 1)],
        )

    def _by(self, step: int) -> dict[int, Durations]:
        parts: dict[int, list[Durations]] = {}
        for at, durations in self._slices.items():
            parts.setdefault(at * self._step // step, []).append(durations)
        return {at: Durations.merged(some) for at, some in parts.items()}


def _round_step(first: int, last: int, most: int, unit: int) -> int:
    return next(step for step in _ROUND_STEPS if step % unit == 0 and last // step - first // step < most)


class Timeline:
    """Messages by the second; when those are too many to keep, by the minute, the hour or the day."""

    def __init__(self) -> None:
        self.step = 1  # seconds
        self.first, self.last = inf, -inf
        self._counts = Counter[int]()

    def __bool__(self) -> bool:
        return bool(self._counts)

    @property
    def seconds(self) -> float:
        return self.last - self.first if self else 0

    @property
    def count(self) -> int:
        return self._counts.total()

    def add(self, time: float) -> None:
        self.add_all([time])

    def add_all(self, times: Sequence[float]) -> None:
        if not times:
            return
        self.first, self.last = min(self.first, min(times)), max(self.last, max(times))
        for second, count in Counter(map(int, times)).items():
            self._counts[second // self.step * self.step] += count
            if len(self._counts) > _MOST_SLOTS and self.step in _COARSER:
                self.step = _COARSER[self.step]
                self._counts = self._by(self.step)

    def peak(self) -> tuple[int, int]:
        """The start of the first of the busiest steps, and its count."""
        return min(self._counts.items(), key=lambda item: (-item[1], item[0]))

    def series(self, most: int) -> tuple[int, int, list[int]]:
        """The start, a round step that gives no more than `most` counts, and the counts."""
        first, last = int(self.first), int(self.last)
        step = _round_step(first, last, most, self.step)
        counts, start = self._by(step), first // step * step
        return start, step, [counts[at] for at in range(start, last + 1, step)]

    def _by(self, step: int) -> Counter[int]:
        counts = Counter[int]()
        for start, count in self._counts.items():
            counts[start // step * step] += count
        return counts
