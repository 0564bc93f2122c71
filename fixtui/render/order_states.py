"""An order's state diagram: a box for each state that it went through, beside the messages that came in that state."""

from collections.abc import Iterator
from itertools import groupby

from rich.cells import cell_len, set_cell_size

from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary
from fixtui.errors import plural
from fixtui.orders.order import is_amendment
from fixtui.render.ladder import rung_words, shown_cells, wrapped
from fixtui.render.narration import clock_text
from fixtui.render.pictures import PictureLine, folded
from fixtui.transcript.order_steps import OrderStep, OrderSteps
from fixtui.transcript.transcript import Transcript
from fixtui.wire import copied_message, shorten

_STATE_TONES = {"0": "accent", "1": "warning", "2": "added", "5": "accent", "8": "error"}
_PAST, _CURRENT = tuple("╭╮╰╯─│"), tuple("╔╗╚╝═║")
_NOW = " ◀ now"
_LONGEST_STATE = 22
_BEFORE_WORDS = len(" ↺ 09:30:00.000 → ")


def draw_order_heads(transcript: Transcript, life: OrderSteps, width: int) -> list[PictureLine]:
    order, entry = life.order, transcript.entry(life.steps[0].line)
    identity, terms, _, filled, leaves, *_ = shown_cells(order, entry.dictionary, entry.venue, transcript.masker)
    waits = f" · a {order.pending} has no answer yet" if order.pending else ""
    state = f"{_name(order.status, entry.dictionary)} · {filled} filled · {leaves} open{waits}"
    words = f"{identity}: {terms} · {state}".removeprefix(": ")
    lines = [PictureLine(0, [("strong", line)]) for line in wrapped(words, width)]
    if not order.was_requested:
        lines.append(PictureLine(0, [("quiet", "The message that placed this order was not found.")]))
    return lines


def draw_states(transcript: Transcript, life: OrderSteps, selected: int, width: int) -> list[PictureLine]:
    dictionary = transcript.entry(life.steps[0].line).dictionary
    runs = [list(run) for _, run in groupby(life.steps, key=lambda step: step.status)]
    names = [_name(run[0].status, dictionary) for run in runs]
    names[-1] += _NOW
    inner = max(map(cell_len, names)) + 2
    room = max(width - inner - 2 - _BEFORE_WORDS, 12)
    lines: list[PictureLine] = []
    for at, (name, run) in enumerate(zip(names, runs, strict=True)):
        is_current = run is runs[-1]
        top_left, top_right, bottom_left, bottom_right, level, upright = _CURRENT if is_current else _PAST
        tone = _STATE_TONES.get(run[0].status, "plain")
        edge = tone if is_current else "quiet"
        lines.append(PictureLine(0, [(edge, top_left + ("▼" if at else level).center(inner, level) + top_right)]))
        for row, (line, pieces) in enumerate(_messages(transcript, run, selected, room)):
            label = set_cell_size("" if row else f" {name}", inner)
            lines.append(PictureLine(line, [(edge, upright), (tone, label), (edge, upright), *pieces]))
        way_out = level if is_current else "┬"
        lines.append(PictureLine(0, [(edge, bottom_left + way_out.center(inner, level) + bottom_right)]))
    return lines


def _name(status: str, dictionary: Dictionary) -> str:
    return shorten(dictionary.meaning(39, status) or shown(status) or "Sent", _LONGEST_STATE)


def _messages(transcript: Transcript, run: list[OrderStep], selected: int, room: int) -> Iterator[PictureLine]:
    """The first made the step to this state. The others, marked ↺, left the order in it."""
    is_plain = [step.line != selected and _is_plain(transcript, step) for step in run]
    for places in folded(is_plain):
        if len(places) > 1:
            yield PictureLine(0, [("quiet", f" ↺ … {plural(len(places), 'more message')}")])
            continue
        step = run[places[0]]
        entry = transcript.entry(step.line)
        message = copied_message(entry.message) or entry.message
        words, tone = rung_words(transcript, entry, message)
        if step.refused:
            words, tone = (
                f"{SIGNS['error']} {step.refused.title()} rejected: {_reason(transcript, step, words)}",
                "error",
            )
        elif is_amendment(message) and tone == "plain":
            tone = "warning"
        first, *others = wrapped(words, room)
        lead = ("quiet", f" {'↺' if places[0] else ' '} {clock_text(entry.time)} ")
        yield PictureLine(step.line, [lead, ("out", "→ ") if entry.outbound else ("in", "← "), (tone, first)])
        yield from (PictureLine(step.line, [("plain", " " * _BEFORE_WORDS), (tone, line)]) for line in others)


def _reason(transcript: Transcript, step: OrderStep, words: str) -> str:
    finding = transcript.finding_at(step.line)
    return finding.title if finding and finding.fate == "refused" else words


def _is_plain(transcript: Transcript, step: OrderStep) -> bool:
    return not (step.refused or transcript.findings.at(step.line) or is_amendment(transcript.entry(step.line).message))
