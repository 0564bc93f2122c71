"""An order's life as a ladder: a rung for each message between the two parties."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from rich.cells import cell_len, chop_cells

from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary
from fixtui.orders import Order
from fixtui.orders.order import FIRST_LINES
from fixtui.render.narration import order_cells
from fixtui.render.summary import short_name, summarise
from fixtui.transcript.transcript import Entry, Transcript
from fixtui.venues.masking import Masker
from fixtui.venues.venue import Venue
from fixtui.wire import Message, copied_message

Tone = Literal["plain", "quiet", "in", "out", "error", "warning", "added"]
Line = list[tuple[Tone, str]]

_TIME_COLUMNS = 8
FRAME_COLUMNS = len("│◀─  ─▶│")
_NARROWEST = 30
_REQUESTS = ("new", "cancel", "replace", "status")


@dataclass(frozen=True)
class Rung:
    outbound: bool | None  # None for a remark
    words: str
    taken: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Ladder:
    client: str
    venue: str
    rungs: tuple[Rung, ...]


def shown_cells(order: Order, dictionary: Dictionary, venue: Venue, masker: Masker) -> tuple[str, ...]:
    """As `order_cells`, for an order that was read from messages that are not masked."""
    terms = {tag: masker.value(tag, value) for tag, value in order.terms.items()}
    return order_cells(order if terms == order.terms else replace(order, terms=terms), dictionary, venue)


def ladder_of(transcript: Transcript, order: Order) -> Ladder:
    """An answer is timed from the last request, or from the first message where no request was seen."""
    own, count = order.lines.tolist(), len(transcript)
    refusals = (
        one.line
        for line in own
        if (one := transcript.findings.about(line)) and one.fate == "refused" and not one.between_messages
    )
    entries = [transcript.entry(line) for line in sorted({*own, *refusals}) if 0 < line <= count]
    rungs = [Rung(None, "placed in an earlier run")] if order.line == 0 else []
    if not entries:
        return Ladder("", "", tuple(rungs))
    messages = [copied_message(entry.message) or entry.message for entry in entries]
    # A request may have been refused for its CompIDs, so the names are those of the last message.
    last = entries[-1].message
    asked = None
    for entry, message in zip(entries, messages, strict=True):
        if order.lines_left_out and entry.line == own[FIRST_LINES]:
            rungs.append(Rung(None, f"{order.lines_left_out:,} messages are left out"))
            asked = None
        outbound = _is_clients(entry, entries[0])
        taken = _span(entry.time - asked) if asked and entry.time and not outbound else ""
        if _is_request(entry) or entry is entries[0]:
            asked = entry.time
        words, tone = rung_words(transcript, entry, message)
        rungs.append(Rung(outbound, words, taken, tone))
    client, venue = (last[49], last[56]) if rungs[-1].outbound else (last[56], last[49])
    return Ladder(shown(client) or "client", shown(venue) or "venue", tuple(rungs))


def _is_request(entry: Entry) -> bool:
    return entry.venue.message_types[entry.message.msg_type].order in _REQUESTS


def _is_clients(entry: Entry, first: Entry) -> bool:
    """Either party may send a reject, so that is told by comparing it with the first message."""
    row = entry.venue.message_types[entry.message.msg_type]
    if row.order or (row.sent_by == "venue" and not row.refuses):
        return _is_request(entry)
    return (entry.outbound == first.outbound) == _is_request(first)


def rung_words(transcript: Transcript, entry: Entry, message: Message) -> tuple[str, Tone]:
    row = entry.venue.message_types[message.msg_type]
    name = short_name(message, entry.dictionary, entry.venue)
    words = summarise(message, entry.dictionary, entry.venue)
    if row.order == "report":  # every rung is of this order
        words = " · ".join(part for at, part in enumerate(words.split(" · ")) if not at or part != shown(message[11]))
    finding = transcript.finding_at(entry.line)
    problem = finding if finding and finding.line == entry.line and finding.severity != "note" else None
    if problem:  # its title may be the message's own text
        words = " · ".join(part for part in words.split(" · ") if part != problem.title)
    if not (words and (row.order == "new" or (row.order == "report" and name == row.name))):
        words = f"{name} {words}".strip()
    if not problem:
        return words, "plain"
    return f"{words} · {SIGNS[problem.severity]} {problem.title}", "error" if problem.severity == "error" else "warning"


def _span(seconds: float) -> str:
    if seconds < 0:  # the two clocks differ
        return ""
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms" if seconds >= 0.0005 else "<1 ms"
    for unit, size, most in (("s", 1, 99.9), ("m", 60, 99.9), ("h", 3600, 48)):
        if seconds / size < most:
            return f"{seconds / size:.0f} min" if unit == "m" else f"{seconds / size:.1f} {unit}"
    return f"{seconds / 86400:.0f} d"


def draw_ladder(ladder: Ladder, width: int) -> list[Line]:
    """No wider than its words need. Those that do not fit go on to further lines."""
    names = cell_len(ladder.client + ladder.venue) + 2
    needed = max([_NARROWEST, names, *(cell_len(rung.words) + FRAME_COLUMNS for rung in ladder.rungs)])
    span = max(min(needed, width - _TIME_COLUMNS), FRAME_COLUMNS + 4)
    lines: list[Line] = []
    if names > span:
        lines += [[("out", ladder.client)], [("in", ladder.venue.rjust(span))]]
    elif ladder.client:
        lines.append([("out", ladder.client), ("plain", " " * (span - names + 2)), ("in", ladder.venue)])
    return [*lines, *(line for rung in ladder.rungs for line in draw_rung(rung, span - FRAME_COLUMNS))]


def draw_rung(rung: Rung, room: int) -> Iterator[Line]:
    for at, words in enumerate(wrapped(rung.words, room)):
        spare = room - cell_len(words)
        if at or rung.outbound is None:
            tone = "quiet" if rung.outbound is None and rung.tone == "plain" else rung.tone
            yield [("quiet", "│   "), (tone, words), ("quiet", " " * spare + "   │")]
            continue
        way: Tone = "out" if rung.outbound else "in"
        start, end = ("── ", "─▶") if rung.outbound else ("◀─ ", "──")
        arrow: Line = [(way, start), (rung.tone, words), (way, f" {'─' * spare}{end}")]
        yield [("quiet", "│"), *arrow, ("quiet", f"│ {rung.taken}")]


def wrapped(text: str, room: int) -> list[str]:
    """By the terminal's cells, of which a character may take two."""
    lines = [""]
    for word in (part for whole in text.split() for part in chop_cells(whole, room)):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines
