"""A transcript's statistics as lines with a tone, for a given width, and as JSON."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from rich.cells import cell_len, set_cell_size

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.diagnose.findings import grouped, title_of
from fixtui.errors import plural
from fixtui.render.latency import describe_latency, latency_as_json, skew
from fixtui.render.narration import tally
from fixtui.render.quantities import Line, axis, duration, iso, moment, rate, span, wrapped
from fixtui.transcript.buckets import PERCENTILE_ERROR
from fixtui.transcript.latency import Requests
from fixtui.transcript.stats import OTHER_TYPES, Stats
from fixtui.transcript.transcript import MOST_FINDINGS_WITHOUT_END
from fixtui.wire import printable, shorten, visible

_NARROWEST, _WIDEST = 54, 100
_MOST_CAUSES, _MOST_JSON_STEPS = 15, 500
_SPARKS = " ▁▂▃▄▅▆▇█"
_SENDERS = {True: "client", False: "venue"}


def describe_stats(stats: Stats, width: int) -> list[Line]:
    if not stats.counted:
        return [Line("plain", "There are no messages yet.")]
    width, lines = max(_NARROWEST, min(width, _WIDEST)), list[Line]()
    for section in (_overview, _types, _over_time, _problems, _latencies):
        if part := list(section(stats, width)):
            lines += [*part, Line("plain", "")]
    return [line._replace(text=line.text.rstrip()) for line in lines[:-1]]


def _overview(stats: Stats, width: int) -> Iterator[Line]:
    timeline, words = stats.timeline, plural(stats.counted, "message")
    if timeline.seconds:
        start, end = moment(timeline.first), moment(timeline.last)
        words += f" in {span(timeline.seconds)}, {start} to {end.removeprefix(start[:11])} UTC"
    yield from wrapped("plain", f"{words}.", width, "")
    if stats.replays:
        yield Line("quiet", f"Replays (PossDupFlag) among them: {stats.replays:,}.")
    if timeless := stats.counted - timeline.count:
        yield Line("quiet", f"Without a readable SendingTime: {timeless:,}.")


def _types(stats: Stats, width: int) -> Iterator[Line]:
    rows = [
        (_label(stats, kind), stats.types[kind, True], stats.types[kind, False])
        for kind in dict.fromkeys(kind for kind, _ in stats.types)
    ]
    rows.sort(key=lambda row: -row[1] - row[2])
    rows.append(("All", sum(row[1] for row in rows), sum(row[2] for row in rows)))
    room = min(max(16, *(cell_len(row[0]) for row in rows)), width - 38)
    yield Line("heading", f"{'Messages by type':<{room + 2}}{'client →':>12}{'← venue':>12}{'rate':>12}")
    for label, *counts in rows:
        cells = [*(f"{count:,}" if count else "-" for count in counts), rate(sum(counts), stats.timeline.seconds)]
        yield Line("plain", f"  {_fitted(label, room)}" + "".join(f"{cell:>12}" for cell in cells))


def _over_time(stats: Stats, width: int) -> Iterator[Line]:
    timeline = stats.timeline
    if not timeline:
        return
    start, step, counts = timeline.series(width - 2)
    if len(counts) > 1:
        tallest, repeat = max(counts), min((width - 2) // len(counts), 4)
        sparks = "".join(_SPARKS[-(-8 * count // tallest)] * repeat for count in counts)
        yield Line("heading", f"Over time, {span(step)} a bar (tallest: {tallest:,})")
        yield Line("plain", f"  {sparks}")
        yield Line("quiet", f"  {axis(start, start + step * len(counts), len(sparks))}")
    else:
        yield Line("heading", "Over time")
    at, peak = timeline.peak()
    yield from wrapped("plain", f"Peak: {plural(peak, 'message')} in {span(timeline.step)}, at {moment(at)}.", width)


def _problems(stats: Stats, width: int) -> Iterator[Line]:
    if stats.transcript.concealed:
        yield Line("quiet", "Problems are hidden until the drill is answered.")
        return
    groups, counts = _causes(stats), stats.transcript.findings.counts
    yield from wrapped("heading", f"Problems by cause: {tally(counts) or 'none'}", width, "")
    digits = len(f"{max(map(len, groups), default=0):,}")
    for group in groups[:_MOST_CAUSES]:
        first = group[0]
        lead = f"  {len(group):>{digits},} {SIGNS[first.severity]} "
        title, rule = title_of(group)
        for at, text in enumerate(textwrap.wrap(f"{_masked(stats, title)} [{rule}]", width - len(lead))):
            yield Line(first.severity, (" " * len(lead) if at else lead) + visible(text))
    if rest := groups[_MOST_CAUSES:]:
        yield Line("quiet", f"  and {sum(map(len, rest)):,} more, from {plural(len(rest), 'cause')}")
    if len(stats.transcript.findings) == MOST_FINDINGS_WITHOUT_END < stats.transcript.findings.made:
        yield Line("quiet", f"  Only the newest {MOST_FINDINGS_WITHOUT_END:,} are kept.")


def _latencies(stats: Stats, width: int) -> Iterator[Line]:
    if not (kinds := _requests(stats)):
        yield Line("heading", "Latency: there are no requests.")
        return
    yield Line("heading", "Latency, from each request to its first answer")
    for remark in _remarks(stats):
        yield from wrapped(remark.tone, remark.text, width)
    for kind, outbound, requests in kinds:
        counts = {"unanswered": requests.unanswered, "refused": requests.refused, "not timed": requests.untimed}
        told = "".join(f", {count:,} {name}" for name, count in counts.items() if count or name == "unanswered")
        yield Line("plain", "")
        yield from wrapped(
            "plain", f"{_label(stats, kind)} from the {_SENDERS[outbound]}: {requests.count:,} sent{told}", width
        )
        yield from describe_latency(stats, requests, width)


def _remarks(stats: Stats) -> Iterator[Line]:
    """What a reader must know before trusting a latency."""
    kinds, most_early = stats.latencies.requests.values(), skew(stats)
    if stats.has_clock and not stats.transcript.has_directions:
        yield Line(
            "quiet", "One clock timed both directions, where the traffic passed. Latencies are as seen from there."
        )
    elif stats.has_clock:
        yield Line("quiet", "One clock, fixtui's, timed both directions.")
        if any(one.negative for one in kinds) or any(
            one.rule == "fixtui.clock-step" for one in stats.transcript.findings.all()
        ):
            yield Line("warning", "That clock was changed. A latency across the change is wrong by the same amount.")
    else:
        words = (
            "The times are each side's SendingTime. So a latency includes the difference between the two clocks, "
            "but not the time that the answer took to travel back."
        )
        if precisions := [one.precision for one in kinds if one.latencies.count]:
            words += f" Timestamps are accurate to {duration(max(precisions))}."
        yield Line("quiet", words)
    if most_early:
        words = f"Answers are stamped up to {duration(most_early)} before their requests, so the clocks or their "
        yield Line("warning", words + "precisions differ. These figures are not true latencies.")
    if len({outbound for _, outbound in stats.types}) == 1:
        yield Line("warning", "Only one side's messages are here, so no request has its answer.")
    if forgotten := sum(one.forgotten for one in kinds):
        yield Line(
            "warning",
            f"Too many requests were open at once. {forgotten:,} were no longer followed, and count as unanswered.",
        )
    if any(one.latencies.count for one in kinds):
        yield Line("quiet", f"Percentiles are at most {PERCENTILE_ERROR:.0%} low.")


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
            _type_json(stats, kind, outbound) | latency_as_json(stats, one) for kind, outbound, one in _requests(stats)
        ],
        "skewed": skew(stats) > 0,
        "remarks": [remark.text for remark in _remarks(stats)],
    }


def _type_json(stats: Stats, kind: str, outbound: bool) -> dict[str, Any]:
    code, name = _code_and_name(stats, kind)
    return {"type": code, "name": name, "from": _SENDERS[outbound]}


def _time_json(stats: Stats) -> dict[str, Any]:
    timeline = stats.timeline
    (start, step, counts), (at, peak) = timeline.series(_MOST_JSON_STEPS), timeline.peak()
    return {
        "first": iso(timeline.first),
        "last": iso(timeline.last),
        "peak": {"start": iso(at), "seconds": timeline.step, "count": peak},
        "series": {"start": iso(start), "seconds": step, "counts": counts},
    }


def _requests(stats: Stats) -> list[tuple[str, bool, Requests]]:
    return sorted(((*key, one) for key, one in stats.latencies.requests.items()), key=lambda row: -row[2].count)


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
