"""A session or a log as one HTML page: steps and notes, problems, orders with their ladders, and messages."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.diagnose.findings import grouped
from fixtui.errors import plural
from fixtui.render.export import piped
from fixtui.render.html import Arrow, diagram, page
from fixtui.render.ladder import ladder_of, shown_cells
from fixtui.render.narration import ORDER_HEADINGS, clock_text, describe_row, explanation
from fixtui.render.writeup import problems_among
from fixtui.transcript.log_orders import LogOrders
from fixtui.transcript.transcript import Mark, Transcript, is_quiet
from fixtui.wire import format_timestamp, printable, shorten, visible

_MOST_MESSAGES, _MOST_ORDERS, _MOST_CAUSES, _MOST_IN_A_STEP = 5000, 500, 100, 60
_LONGEST_MESSAGE = 4000


def day_as_html(transcript: Transcript, lines: Sequence[int] | None, title: str) -> str:
    """Of these messages, or with None, of all."""
    day = _Day(transcript, range(1, len(transcript) + 1) if lines is None else lines)
    parts = [*day.overview(), *day.steps(), *day.problems(), *day.orders(), *day.messages()]
    return page(f"Session report: {visible(title)}", "\n".join(parts))


class _Day:
    def __init__(self, transcript: Transcript, lines: Sequence[int]) -> None:
        self._transcript, self._lines = transcript, lines
        self._chosen = lines if isinstance(lines, range) else frozenset(lines)
        self._marks = [
            one
            for one in transcript.marks
            if max(one.line + (one.kind == "step"), 1) in self._chosen or self._is_last(one)
        ]
        self._notes: dict[int, list[Mark]] = {}
        for mark in self._marks:
            if mark.kind == "note":
                self._notes.setdefault(mark.line, []).append(mark)
        self._problems = problems_among(transcript, None if len(lines) == len(transcript) else lines)
        book = LogOrders(transcript)
        for line in lines:
            book.enter(line, transcript.spool.get(line))
        self._orders, self._left_out = sorted(book.rows(), key=lambda row: row[0].line or 0), book.left_out
        self._listed = self._worth_listing()

    def _is_last(self, mark: Mark) -> bool:
        """A step after which nothing was sent."""
        return mark.line == len(self._transcript) and (mark.line in self._chosen or not mark.line)

    def _worth_listing(self) -> dict[int, None]:
        """Those with a note or a problem come first, if not all fit."""
        first = [*self._notes, *(line for one in self._problems for line in (one.ref_line, one.line))]
        listed = dict.fromkeys([line for line in first if line and line in self._chosen][:_MOST_MESSAGES])
        for line in self._lines:
            if len(listed) >= _MOST_MESSAGES:
                break
            if not is_quiet(self._transcript.spool.get(line)):
                listed[line] = None
        return dict.fromkeys(sorted(listed))

    def _text(self, mark: Mark) -> str:
        return escape(self._transcript.masker.text(mark.text))

    def _link(self, line: int) -> str:
        row = escape(" ".join(str(describe_row(self._transcript, line)).split()))
        return f'<a href="#m{line}">{row}</a>' if line in self._listed else row

    def overview(self) -> Iterator[str]:
        counts = {
            "message": len(self._lines),
            "order": len(self._orders) + self._left_out,
            "problem": len(self._problems),
        }
        counts |= {kind: count for kind in ("step", "note") if (count := sum(one.kind == kind for one in self._marks))}
        yield f'<p class="tally">{", ".join(plural(count, noun) for noun, count in counts.items())}</p>'
        if self._lines:
            times = [self._transcript.entry(line).time for line in (self._lines[0], self._lines[-1])]
            start, end = (format_timestamp(time, millis=False) if time else "?" for time in times)
            yield f"<dl><dt>Session</dt><dd>{escape(' and '.join(self._parties(self._lines[0])))}</dd>"
            yield f"<dt>Time</dt><dd>{start} to {end} UTC</dd></dl>"

    def _parties(self, line: int) -> tuple[str, str]:
        entry = self._transcript.entry(line)
        sender, target = (shorten(printable(entry.message[tag]), 20) for tag in (49, 56))
        return (sender, target) if entry.outbound else (target, sender)

    def steps(self) -> Iterator[str]:
        """Each note stands under the step that its message belongs to."""
        steps = [one for one in self._marks if one.kind == "step"]
        edges = [*(one.line for one in steps), len(self._transcript)]
        if before := self._notes_on(range(edges[0] + 1)):
            yield f"<section><h2>Notes</h2>{before}</section>"
        for step, (start, end) in zip(steps, pairwise(edges), strict=True):
            own = range(start + 1, end + 1)
            lines = [line for line in own if line in self._chosen and not is_quiet(self._transcript.spool.get(line))]
            yield f'<section><h2><span class="quiet">{clock_text(step.time)[:8]}</span> Step {self._text(step)}</h2>'
            yield self._notes_on(own)
            yield self._diagram(lines[:_MOST_IN_A_STEP]) if lines else '<p class="quiet">No messages.</p>'
            yield _more(len(lines) - _MOST_IN_A_STEP, "message") + "</section>"

    def _notes_on(self, lines: range) -> str:
        notes = sorted((line, marks) for line, marks in self._notes.items() if line in lines)
        return "".join(
            f'<blockquote>{self._text(mark)}<p class="quiet">{self._link(line) if line else ""}</p></blockquote>'
            for line, marks in notes
            for mark in marks
        )

    def _diagram(self, lines: Sequence[int]) -> str:
        rows = (describe_row(self._transcript, line) for line in lines)
        arrows = [
            Arrow(
                row.outbound,
                row.time,
                f"{row.seq} {row.name}  {row.summary}",
                bool(row.finding and row.finding.severity == "error"),
            )
            for row in rows
        ]
        return diagram(*self._parties(lines[0]), arrows)

    def problems(self) -> Iterator[str]:
        groups = grouped(self._problems)
        yield "<section><h2>Problems</h2>" + ("" if groups else "<p>No problems found.</p>")
        for group in groups[:_MOST_CAUSES]:
            first = group[0]
            lines = [
                line for line in dict.fromkeys((first.ref_line, first.line)) if line and not first.between_messages
            ]
            again = f"<p>This problem occurs {len(group):,} times.</p>" if len(group) > 1 else ""
            links = "<br>".join(map(self._link, lines))
            yield f'<aside>{_explained(first)}{again}<p class="quiet">{links}</p></aside><br>'
        yield _more(len(groups) - _MOST_CAUSES, "cause") + "</section>"

    def orders(self) -> Iterator[str]:
        if not self._orders:
            return
        listed, masker = self._orders[:_MOST_ORDERS], self._transcript.masker
        cells = [shown_cells(order, session.dictionary, session.venue, masker) for order, session in listed]
        yield f"<section><h2>Orders</h2><table><tr>{''.join(f'<th>{head}</th>' for head in ORDER_HEADINGS)}</tr>"
        for number, (name, *others) in enumerate(cells):
            rest = "".join(f"<td>{escape(cell)}</td>" for cell in others)
            yield f'<tr><td><a href="#o{number}">{escape(name)}</a></td>{rest}</tr>'
        yield "</table>" + _more(len(self._orders) + self._left_out - _MOST_ORDERS, "order")
        for number, ((order, _), (name, terms, *_)) in enumerate(zip(listed, cells, strict=True)):
            ladder = ladder_of(self._transcript, order)
            arrows = [Arrow(rung.outbound, rung.taken, rung.words, rung.tone == "error") for rung in ladder.rungs]
            yield f'<h3 id="o{number}">{escape(name)}: {escape(terms)}</h3>'
            yield diagram(ladder.client, ladder.venue, arrows)
        yield "</section>"

    def messages(self) -> Iterator[str]:
        yield "<section><h2>Messages</h2>"
        if unlisted := len(self._lines) - len(self._listed):
            beyond = (
                f", and all messages after the first {_MOST_MESSAGES:,}" if len(self._listed) >= _MOST_MESSAGES else ""
            )
            yield f'<p class="quiet">Left out: {plural(unlisted, "message")}. These are Heartbeats{beyond}.</p>'
        for line in self._listed:
            row, text = describe_row(self._transcript, line), piped(self._transcript.entry(line).message)
            notes = "".join(f"<blockquote>{self._text(mark)}</blockquote>" for mark in self._notes.get(line, ()))
            tone = row.finding.severity if row.finding else "plain"
            yield f'<div class="message" id="m{line}"><p class="{tone}">{escape(str(row))}</p>'
            yield f"<code>{escape(shorten(text, _LONGEST_MESSAGE))}</code>{notes}</div>"
        yield "</section>"


def _explained(finding: Finding) -> str:
    parts = (f'<dt>{label}</dt><dd class="{tone}">{escape(words)}</dd>' for label, tone, words in explanation(finding))
    headline = f"{SIGNS[finding.severity]} {escape(finding.headline)}"
    return f'<p class="{finding.severity}">{headline}</p><dl>{"".join(parts)}</dl>'


def _more(count: int, noun: str) -> str:
    return f'<p class="quiet">Left out: {plural(count, f"more {noun}")}.</p>' if count > 0 else ""
