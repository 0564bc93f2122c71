"""The latency of each kind of request: its figures, its ranges, and a picture of it over time."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from fixtui.render.quantities import Line, axis, duration, iso, span, wrapped
from fixtui.transcript.buckets import Durations
from fixtui.transcript.latency import Requests
from fixtui.transcript.stats import Stats
from fixtui.transcript.transcript import Transcript
from fixtui.wire import visible

_PERCENTS = (50, 90, 99)
_MOST_BARS, _MOST_LINES_NAMED, _MOST_JSON_SLICES = 8, 10, 240
_FEWEST_DRAWN = 5  # answers
_CHART_ROWS, _WIDEST_SLICE = 3, 4
_LABEL_COLUMNS = 21
_RISING, _EIGHTHS = " ▁▂▃▄▅▆▇█", " ▏▎▍▌▋▊▉"
_INDENT = "    "


def skew(stats: Stats) -> int:
    """The most that an answer is stamped before its request, in microseconds."""
    return 0 if stats.has_clock else max((one.most_negative for one in stats.latencies.requests.values()), default=0)


def describe_latency(stats: Stats, requests: Requests, width: int) -> Iterator[Line]:
    if lines := tuple(stats.latencies.unanswered_lines(requests)):
        named = places(stats.transcript, lines[:_MOST_LINES_NAMED])
        more = requests.unanswered - _MOST_LINES_NAMED
        words = f"Unanswered: {named}, and {more:,} more." if more > 0 else f"Unanswered: {named}."
        yield from wrapped("warning", words, width, _INDENT, lines)
    if requests.negative:
        words = f"Left out: {requests.negative:,} with a negative time, down to -{duration(requests.most_negative)}."
        yield from wrapped("warning", words, width, _INDENT)
    if not requests.latencies.count:
        return
    yield from _figures(requests, width, is_skewed=skew(stats) > 0)
    if has_slowest(requests):
        request, answer = (places(stats.transcript, [line]) for line in requests.slowest)
        words = f"Slowest: {duration(requests.latencies.longest)}, from {request} to {answer}."
        yield from wrapped("plain", words, width, _INDENT, requests.slowest[1:])
    yield from _ranges(requests, width)
    if requests.latencies.count >= _FEWEST_DRAWN:
        yield from _over_time(stats, requests, width)


def has_slowest(requests: Requests) -> bool:
    """Not where the timestamps are too coarse to tell one answer from another."""
    return requests.latencies.longest > requests.precision


def places(transcript: Transcript, lines: Sequence[int]) -> str:
    """Such as "lines 4, 9". Without a file, they are numbers of messages."""
    if len(transcript.files_with_messages) > 1:
        found = map(transcript.place, lines)
        return visible(", ".join(f"{PurePath(name).name}:{number}" for name, number in found))
    noun = "line" if transcript.origin(lines[0]) else "message"
    return f"{noun}{'s' if len(lines) > 1 else ''} {', '.join(str(transcript.place(line)[1]) for line in lines)}"


def _shown(micros: int, precision: int) -> str:
    return duration(micros) if micros >= precision else f"<{duration(precision)}"


def _figures(requests: Requests, width: int, *, is_skewed: bool) -> list[Line]:
    latencies = requests.latencies
    figures = {f"p{percent}": latencies.percentile(percent) for percent in _PERCENTS} | {"max": latencies.longest}
    words = "   ".join(f"{name} {_shown(micros, requests.precision)}" for name, micros in figures.items())
    if is_skewed:
        return wrapped("warning", f"{words}   (skewed)", width, _INDENT)
    return wrapped("plain", words, width, _INDENT)


def _ranges(requests: Requests, width: int) -> Iterator[Line]:
    latencies = requests.latencies
    bins = latencies.histogram(requests.precision)
    if len(bins) > _MOST_BARS:
        bins = latencies.histogram(requests.precision, (1,))
    if len(bins) < 2:
        return
    labels = [f"{duration(low) if low else 0} to <{duration(below)}" for low, below, _ in bins]
    tallest, digits, columns = max(count for *_, count in bins), len(f"{latencies.count:,}"), max(map(len, labels))
    room = min(width - len(_INDENT) - columns - digits - 5, 40)
    for label, (*_, count) in zip(labels, bins, strict=True):
        whole, eighths = divmod(-(-count * 8 * room // tallest), 8)
        yield Line("quiet", f"{_INDENT}{label:>{columns}}  {count:>{digits},} {'█' * whole}{_EIGHTHS[eighths]}")


def _why_no_picture(stats: Stats, requests: Requests) -> str:
    if skew(stats):
        return "the two clocks differ"
    return "" if has_slowest(requests) else "the timestamps are too coarse"


def _over_time(stats: Stats, requests: Requests, width: int) -> Iterator[Line]:
    room = width - _LABEL_COLUMNS
    start, step, slices = requests.over_time.series(room)
    if len(slices) < 2:
        return
    if reason := _why_no_picture(stats, requests):
        yield from wrapped("quiet", f"Latency over time is not drawn, because {reason}.", width, _INDENT)
        return
    repeat = min(room // len(slices), _WIDEST_SLICE)
    clock = "the same clock" if stats.has_clock else "the request's SendingTime"
    gaps = " A gap has no answered request." if not all(one.count for one in slices) else ""
    yield Line("plain", "")
    yield from wrapped("plain", f"Latency over time, {span(step)} a bar, by {clock}.{gaps}", width, _INDENT)
    worst = [one.longest if one.count else None for one in slices for _ in range(repeat)]
    medians = [one.percentile(50) if one.count else None for one in slices for _ in range(repeat)]
    for text in _chart("worst", worst, requests.precision):
        yield Line("warning", text, requests.slowest[1:])
    yield Line("plain", "")
    for text in _chart("median", medians, requests.precision):
        yield Line("note", text)
    yield Line("quiet", f"{'UTC':>{_LABEL_COLUMNS - 2}}  {axis(start, start + step * len(slices), len(worst))}")


def _chart(name: str, values: Sequence[int | None], precision: int) -> Iterator[str]:
    """Its scale runs from 0 to its own highest value. Each value shows, however small."""
    top = max(precision, *filter(None, values), 1)
    heights = [0 if value is None else max(round(value * 8 * _CHART_ROWS / top), 1) for value in values]
    labels = {_CHART_ROWS - 1: f"{name:<7}{duration(top):>8} ┤", 0: "0 ┤"}
    for row in reversed(range(_CHART_ROWS)):
        bars = "".join(_RISING[min(max(height - 8 * row, 0), 8)] for height in heights)
        yield f"{labels.get(row, '│'):>{_LABEL_COLUMNS}}{bars}"


def latency_as_json(stats: Stats, requests: Requests) -> dict[str, Any]:
    transcript, latencies = stats.transcript, requests.latencies
    request, answer = requests.slowest
    slowest = {"request": _place_json(transcript, request), "answer": _place_json(transcript, answer)}
    return {
        "count": requests.count,
        "timed": latencies.count,
        "negative": requests.negative,
        "untimed": requests.untimed,
        "unanswered": requests.unanswered,
        "unanswered_at": [_place_json(transcript, line) for line in stats.latencies.unanswered_lines(requests)],
        "refused": requests.refused,
        "slowest": slowest if has_slowest(requests) else None,
        "latency_ms": _figures_json(stats, requests) if latencies.count else None,
    }


def _place_json(transcript: Transcript, line: int) -> dict[str, Any]:
    name, number = transcript.place(line)
    return {"file": name, "line": number}


def _figures_json(stats: Stats, requests: Requests) -> dict[str, Any]:
    latencies, (start, step, slices) = requests.latencies, requests.over_time.series(_MOST_JSON_SLICES)
    over_time = {"start": iso(start), "seconds": step, "slices": list(map(_slice_json, slices))}
    return {
        **{f"p{percent}": latencies.percentile(percent) / 1000 for percent in _PERCENTS},
        "max": latencies.longest / 1000,
        "precision": requests.precision / 1000,
        "histogram": [
            {"from": low / 1000, "below": high / 1000, "count": count}
            for low, high, count in latencies.histogram(requests.precision)
        ],
        "over_time": None if _why_no_picture(stats, requests) else over_time,
    }


def _slice_json(one: Durations) -> dict[str, Any]:
    if not one.count:
        return {"count": 0, "p50": None, "max": None}
    return {"count": one.count, "p50": one.percentile(50) / 1000, "max": one.longest / 1000}
