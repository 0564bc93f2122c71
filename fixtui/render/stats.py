"""A transcript's statistics as lines with a tone, for a given width, and as JSON."""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from rich.cells import cell_len, set_cell_size

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.diagnose.findings import grouped, title_of
from fixtui.errors import plural
from fixtui.render.narration import Tone, tally
from fixtui.transcript.buckets import PERCENTILE_ERROR
from fixtui.transcript.latency import Requests
from fixtui.transcript.stats import OTHER_TYPES, Stats
from fixtui.transcript.transcript import MOST_FINDINGS_WITHOUT_END
from fixtui.wire import format_timestamp, printable, shorten, visible

LineTone = Tone | Literal["heading"]
Line = tuple[LineTone, str]
_PERCENTS = (50, 90, 99)
_NARROWEST, _WIDEST = 54, 100
_MOST_CAUSES, _MOST_BARS, _MOST_JSON_STEPS = 15, 8, 500
_SPARKS, _EIGHTHS = " ▁▂▃▄▅▆▇█", " ▏▎▍▌▋▊▉"
_SENDERS = {True: "client", False: "venue"}
_UNITS = ((86400, "day"), (3600, "h"), (60, "min"), (1, "s"))


def describe_stats(stats: Stats, width: int) -> list[Line]:
    if not stats.counted:
        return [("plain", "There are no messages yet.")]
    width, lines = max(_NARROWEST, min(width, _WIDEST)), list[Line]()
    for section in (_overview, _types, _over_time, _problems, _latencies):
        if part := list(section(stats, width)):
            lines += [*part, ("plain", "")]
    return [(tone, text.rstrip()) for tone, text in lines[:-1]]


def _overview(stats: Stats, width: int) -> Iterator[Line]:
    timeline, words = stats.timeline, plural(stats.counted, "message")
    if timeline.seconds:
        start, end = _moment(timeline.first), _moment(timeline.last)
        words += f" in {_span(timeline.seconds)}, {start} to {end.removeprefix(start[:11])} UTC"
    yield from _wrapped("plain", f"{words}.", width, "")
    if stats.replays:
        yield "quiet", f"Replays (PossDupFlag) among them: {stats.replays:,}."
    if timeless := stats.counted - timeline.count:
        yield "quiet", f"Without a readable SendingTime: {timeless:,}."


def _types(stats: Stats, width: int) -> Iterator[Line]:
    rows = [
        (_label(stats, kind), stats.types[kind, True], stats.types[kind, False])
        for kind in dict.fromkeys(kind for kind, _ in stats.types)
    ]
    rows.sort(key=lambda row: -row[1] - row[2])
    rows.append(("All", sum(row[1] for row in rows), sum(row[2] for row in rows)))
    room = min(max(16, *(cell_len(row[0]) for row in rows)), width - 38)
    yield "heading", f"{'Messages by type':<{room + 2}}{'client →':>12}{'← venue':>12}{'rate':>12}"
    for label, *counts in rows:
        cells = [*(f"{count:,}" if count else "-" for count in counts), _rate(sum(counts), stats.timeline.seconds)]
        yield "plain", f"  {_fitted(label, room)}" + "".join(f"{cell:>12}" for cell in cells)


def _over_time(stats: Stats, width: int) -> Iterator[Line]:
    timeline = stats.timeline
    if not timeline:
        return
    start, step, counts = timeline.series(width - 2)
    if len(counts) > 1:
        tallest, repeat = max(counts), min((width - 2) // len(counts), 4)
        sparks = "".join(_SPARKS[-(-8 * count // tallest)] * repeat for count in counts)
        part = slice(11, None) if timeline.seconds < 86400 else slice(16)
        left, right = _moment(start)[part], _moment(start + step * len(counts))[part]
        yield "heading", f"Over time, {_span(step)} a bar (tallest: {tallest:,})"
        yield "plain", f"  {sparks}"
        yield "quiet", f"  {left} {right:>{max(len(sparks) - len(left) - 1, 0)}}"
    else:
        yield "heading", "Over time"
    at, peak = timeline.peak()
    yield from _wrapped("plain", f"Peak: {plural(peak, 'message')} in {_span(timeline.step)}, at {_moment(at)}.", width)


def _problems(stats: Stats, width: int) -> Iterator[Line]:
    if stats.transcript.concealed:
        yield "quiet", "Problems are hidden until the drill is answered."
        return
    groups, counts = _causes(stats), stats.transcript.findings.counts
    yield from _wrapped("heading", f"Problems by cause: {tally(counts) or 'none'}", width, "")
    digits = len(f"{max(map(len, groups), default=0):,}")
    for group in groups[:_MOST_CAUSES]:
        first = group[0]
        lead = f"  {len(group):>{digits},} {SIGNS[first.severity]} "
        title, rule = title_of(group)
        for at, text in enumerate(textwrap.wrap(f"{_masked(stats, title)} [{rule}]", width - len(lead))):
            yield first.severity, (" " * len(lead) if at else lead) + visible(text)
    if rest := groups[_MOST_CAUSES:]:
        yield "quiet", f"  and {sum(map(len, rest)):,} more, from {plural(len(rest), 'cause')}"
    if len(stats.transcript.findings) == MOST_FINDINGS_WITHOUT_END < stats.transcript.findings.made:
        yield "quiet", f"  Only the newest {MOST_FINDINGS_WITHOUT_END:,} are kept."


def _latencies(stats: Stats, width: int) -> Iterator[Line]:
    if not (kinds := _requests(stats)):
        yield "heading", "Latency: there are no requests."
        return
    yield "heading", "Latency, from each request to its first answer"
    for tone, remark in _remarks(stats):
        yield from _wrapped(tone, remark, width)
    for kind, outbound, requests in kinds:
        counts = {"unanswered": requests.unanswered, "refused": requests.refused, "not timed": requests.untimed}
        told = "".join(f", {count:,} {name}" for name, count in counts.items() if count or name == "unanswered")
        yield "plain", ""
        yield from _wrapped(
            "plain", f"{_label(stats, kind)} from the {_SENDERS[outbound]}: {requests.count:,} sent{told}", width
        )
        yield from _figures(requests, width, is_skewed=_skew(stats) > 0)


def _figures(requests: Requests, width: int, *, is_skewed: bool) -> Iterator[Line]:
    latencies, precision = requests.latencies, requests.precision
    if requests.negative:
        words = f"Left out: {requests.negative:,} with a negative time, down to -{_duration(requests.most_negative)}."
        yield from _wrapped("warning", words, width, "    ")
    if not latencies.count:
        return
    figures = {**{f"p{percent}": latencies.percentile(percent) for percent in _PERCENTS}, "max": latencies.longest}
    words = "   ".join(
        f"{name} {_duration(micros) if micros >= precision else '<' + _duration(precision)}"
        for name, micros in figures.items()
    )
    yield from _wrapped(
        "warning" if is_skewed else "plain", words + ("   (skewed)" if is_skewed else ""), width, "    "
    )
    bins = latencies.histogram(precision)
    if len(bins) > _MOST_BARS:
        bins = latencies.histogram(precision, (1,))
    tallest, digits = max(count for _, _, count in bins), len(f"{latencies.count:,}")
    for _, below, count in bins if len(bins) > 1 else ():
        eighths = -(-count * 8 * min(width - 18 - digits, 40) // tallest)
        yield (
            "quiet",
            f"    {'< ' + _duration(below):>10}  {count:>{digits},} {'█' * (eighths // 8)}{_EIGHTHS[eighths % 8]}",
        )


def _remarks(stats: Stats) -> Iterator[Line]:
    """What a reader must know before trusting a latency."""
    kinds, skew = stats.latencies.requests.values(), _skew(stats)
    if stats.has_clock and not stats.transcript.has_directions:
        yield "quiet", "One clock timed both directions, where the traffic passed. Latencies are as seen from there."
    elif stats.has_clock:
        yield "quiet", "One clock, fixtui's, timed both directions."
        if any(one.negative for one in kinds) or any(
            one.rule == "fixtui.clock-step" for one in stats.transcript.findings.all()
        ):
            yield "warning", "That clock was stepped. A latency across the step is wrong by as much."
    else:
        words = (
            "The times are each side's SendingTime. So a figure includes the difference between the two clocks, "
            "and leaves out the answer's way back."
        )
        if precisions := [one.precision for one in kinds if one.latencies.count]:
            words += f" The stamps are good to {_duration(max(precisions))}."
        yield "quiet", words
    if skew:
        words = f"Answers are stamped up to {_duration(skew)} before their requests, so the clocks or their precisions "
        yield "warning", words + "differ. Do not take these figures for true latencies."
    if len({outbound for _, outbound in stats.types}) == 1:
        yield "warning", "Only one side's messages are here, so no request has its answer."
    if forgotten := sum(one.forgotten for one in kinds):
        yield "warning", f"Too many requests were open at once. {forgotten:,} were given up, and count as unanswered."
    if any(one.latencies.count for one in kinds):
        yield "quiet", f"Percentiles are at most {PERCENTILE_ERROR:.0%} low."


def stats_as_json(stats: Stats) -> dict[str, Any]:
    """docs/formats.md describes each key."""
    seconds = stats.timeline.seconds
    return {
        "messages": stats.counted,
        "replays": stats.replays,
        "clock": "one" if stats.has_clock else "sending-time",
        "types": [
            {**_type_json(stats, *key), "count": count, "per_second": count / seconds if seconds else None}
            for key, count in stats.types.most_common()
        ],
        "time": _time_json(stats) if stats.timeline else None,
        "problems": [
            {
                "rule": group[0].rule,
                "group": group[0].group,
                "severity": group[0].severity,
                "title": _masked(stats, title_of(group)[0]),
                "count": len(group),
            }
            for group in _causes(stats)
        ],
        "requests": [
            _type_json(stats, kind, outbound) | _requests_json(one) for kind, outbound, one in _requests(stats)
        ],
        "skewed": _skew(stats) > 0,
        "remarks": [remark for _, remark in _remarks(stats)],
    }


def _type_json(stats: Stats, kind: str, outbound: bool) -> dict[str, Any]:
    code, name = _code_and_name(stats, kind)
    return {"type": code, "name": name, "from": _SENDERS[outbound]}


def _time_json(stats: Stats) -> dict[str, Any]:
    timeline = stats.timeline
    (start, step, counts), (at, peak) = timeline.series(_MOST_JSON_STEPS), timeline.peak()
    return {
        "first": _iso(timeline.first),
        "last": _iso(timeline.last),
        "peak": {"start": _iso(at), "seconds": timeline.step, "count": peak},
        "series": {"start": _iso(start), "seconds": step, "counts": counts},
    }


def _requests_json(requests: Requests) -> dict[str, Any]:
    latencies = requests.latencies
    figures = {
        **{f"p{percent}": latencies.percentile(percent) / 1000 for percent in _PERCENTS},
        "max": latencies.longest / 1000,
        "precision": requests.precision / 1000,
        "histogram": [
            {"from": low / 1000, "below": high / 1000, "count": count}
            for low, high, count in latencies.histogram(requests.precision)
        ],
    }
    return {
        "count": requests.count,
        "timed": latencies.count,
        "negative": requests.negative,
        "untimed": requests.untimed,
        "unanswered": requests.unanswered,
        "refused": requests.refused,
        "latency_ms": figures if latencies.count else None,
    }


def _requests(stats: Stats) -> list[tuple[str, bool, Requests]]:
    return sorted(((*key, one) for key, one in stats.latencies.requests.items()), key=lambda row: -row[2].count)


def _skew(stats: Stats) -> int:
    """The most that an answer is stamped before its request, in microseconds."""
    return 0 if stats.has_clock else max((one.most_negative for one in stats.latencies.requests.values()), default=0)


def _causes(stats: Stats) -> Sequence[Sequence[Finding]]:
    return [] if stats.transcript.concealed else grouped(stats.transcript.findings.all())


def _masked(stats: Stats, title: str) -> str:
    return visible(stats.transcript.masker.sentence(title, is_echoed=False))


def _code_and_name(stats: Stats, kind: str) -> tuple[str, str]:
    if not kind or kind == OTHER_TYPES:
        return "", "Other types" if kind else "No type"
    side = stats.named_by.get(kind)
    name = (side.dictionary.message_names.get(kind) or side.types[kind].name) if side else ""
    return shorten(printable(stats.transcript.masker.fragment(kind)), 12), visible(name) or "Unknown"


def _label(stats: Stats, kind: str) -> str:
    code, name = _code_and_name(stats, kind)
    return f"{name} ({code})" if code else name


def _fitted(text: str, width: int) -> str:
    return set_cell_size(text, width) if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def _wrapped(tone: LineTone, text: str, width: int, indent: str = "  ") -> list[Line]:
    return [(tone, indent + line) for line in textwrap.wrap(text, width - len(indent))]


def _three_digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def _duration(micros: int) -> str:
    size, unit = (1, "µs") if micros < 1000 else (1000, "ms") if micros < 1_000_000 else (1_000_000, "s")
    return f"{_three_digits(micros / size)} {unit}"


def _span(seconds: float) -> str:
    if seconds < 1:
        return _duration(round(seconds * 1_000_000))
    size, unit = next(pair for pair in _UNITS if seconds >= pair[0])
    number = _three_digits(seconds / size)
    return f"{number} {'days' if unit == 'day' and number != '1' else unit}"


def _rate(count: int, seconds: float) -> str:
    """In the shortest unit that makes it 1 or more, but in none that is longer than the log."""
    if seconds < 1:
        return "-"
    units = [pair for pair in reversed(_UNITS) if pair[0] <= seconds]
    size, unit = next((pair for pair in units if count * pair[0] >= seconds), units[-1])
    rate = count * size / seconds
    return f"{_three_digits(rate) if rate >= 0.01 else '<0.01'}/{unit}"


def _moment(time: float) -> str:
    stamp = format_timestamp(int(time), millis=False)
    return f"{stamp[:4]}-{stamp[4:6]}-{stamp[6:8]} {stamp[9:]}"


def _iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
