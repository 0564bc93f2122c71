"""What the user has selected, as Markdown, to send to a venue's support."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fixtui.diagnose.finding import Finding
from fixtui.diagnose.findings import grouped, is_cut_short
from fixtui.orders import Order
from fixtui.render.export import piped
from fixtui.render.ladder import draw_ladder, ladder_of, shown_cells
from fixtui.render.narration import ORDER_HEADINGS, describe_row
from fixtui.transcript.transcript import Transcript
from fixtui.wire import format_timestamp, printable

_MOST_CAUSES = 20
_MOST_MESSAGES = 200
_LADDER_WIDTH = 80


class WriteUp(NamedTuple):
    text: str
    lines: list[int]  # of the messages that it shows or quotes
    events: list[str]  # the words of the events that it quotes


def markdown_text(text: str) -> str:
    """Text that no Markdown reader takes for markup, a link or HTML."""
    escaped = re.sub(
        r"([\\`*_\[\]|#!~])", r"\\\1", text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    )
    return re.sub(r"(?i)(?<=http)(s?):(?=//)", r"\1\\:", escaped)


def markdown_block(lines: list[str]) -> str:
    fence = "`" * max([3, *(len(run) + 1 for line in lines for run in re.findall("`+", line))])
    return "\n".join([f"{fence}text", *lines, fence])


def problems_among(transcript: Transcript, lines: Sequence[int] | None) -> list[Finding]:
    """Of these messages, or with None, of the whole transcript."""
    chosen = None if lines is None else set(lines)
    shown = ((one, {one.ref_line, None if one.between_messages else one.line}) for one in transcript.findings.problems)
    return [finding for finding, own in shown if chosen is None or not own.isdisjoint(chosen)]


def write_up(
    transcript: Transcript,
    findings: Sequence[Finding],
    lines: Sequence[int],
    orders: Sequence[Order] = (),
    *,
    is_anonymous: bool = False,
) -> WriteUp:
    """Each order's state and ladder, each cause among the findings once, and then the messages at `lines`."""
    writer, groups = _Writer(transcript), grouped(findings)
    parts = [part for order in orders for part in writer.order(order)]
    parts += [part for group in groups[:_MOST_CAUSES] for part in writer.problem(group)]
    if len(groups) > _MOST_CAUSES:
        parts.append(f"{len(groups) - _MOST_CAUSES:,} more causes are left out.")
    told = {line for group in groups[:_MOST_CAUSES] for line in (group[0].line, group[0].ref_line)}
    if not told.issuperset(lines):
        parts += writer.messages(lines, has_problems=bool(groups))
    notes = "`|` stands for SOH. Secrets are masked" + (", and names and ids are replaced." if is_anonymous else ".")
    return WriteUp("\n\n".join([*parts, notes]) + "\n", sorted(writer.lines), writer.events)


class _Writer:
    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self.lines: set[int] = set()
        self.events: list[str] = []

    def order(self, order: Order) -> list[str]:
        transcript, say = self._transcript, markdown_text
        self.lines.update(line for line in order.lines if line)
        ladder = ladder_of(transcript, order)
        first = transcript.entry(order.lines[0])
        cells = dict(
            zip(ORDER_HEADINGS, shown_cells(order, first.dictionary, first.venue, transcript.masker), strict=True)
        )
        facts = {
            "Session": f"{ladder.client} to {ladder.venue}",
            "Time": f"{format_timestamp(first.time)} UTC" if first.time else "",
            **cells,
        }
        drawn = ["".join(words for _, words in line).rstrip() for line in draw_ladder(ladder, _LADDER_WIDTH)]
        return [
            f"# Order {say(cells['ClOrdID'] or cells['OrderID'])}: {say(cells['State'])}",
            "\n".join(f"- {name}: {say(value)}" for name, value in facts.items() if value not in ("", "-")),
            markdown_block(drawn),
        ]

    def problem(self, group: Sequence[Finding]) -> list[str]:
        finding, at_least = group[0], "at least " if is_cut_short(group) else ""
        transcript, say = self._transcript, markdown_text
        lines = dict.fromkeys((finding.ref_line, None if finding.origin else finding.line))
        entries = [transcript.entry(line) for line in lines if line and line <= len(transcript)]
        messages = [entry.message for entry in entries]
        corrected = finding.corrected
        self.lines.update(entry.line for entry in entries)
        if finding.between_messages and (row := transcript.row_of(finding)):
            self.events += [finding.said or transcript.remark(row).text]
        facts = [f"- Seen: {at_least}{len(group):,} times; this is the first"] * (len(group) > 1)
        if entries:
            first, time = messages[0], entries[0].time
            session = markdown_text(printable(f"{first[49]} to {first[56]}, {first[8]}"))
            facts[:0] = [f"- Session: {session}", *([f"- Time: {format_timestamp(time)} UTC"] if time else [])]
        sections = {
            "The engine's log" if finding.origin else "The answer": say(finding.said),
            "Our analysis": say(" ".join([finding.cause, *finding.also, finding.outcome]).strip()),
            "Messages": markdown_block([piped(message) for message in messages]) if messages else "",
            "Next step": "\n\n".join(
                [say(remedy.text) for remedy in finding.remedies]
                + ([markdown_block([piped(corrected)])] if corrected else [])
            ),
        }
        parts = [f"# {say(finding.headline)}", "\n".join(facts)]
        return [*filter(None, parts), *(f"## {title}\n\n{text}" for title, text in sections.items() if text)]

    def messages(self, lines: Sequence[int], *, has_problems: bool) -> list[str]:
        transcript, shown = self._transcript, lines[:_MOST_MESSAGES]
        self.lines.update(shown)
        wire = [piped(transcript.entry(line).message) for line in shown]
        rows = [markdown_text(" ".join(str(describe_row(transcript, line)).split())) for line in shown]
        return [
            "# The selected messages",
            *["No problems were found in these messages."] * (not has_problems),
            "\n".join(f"- {row}" for row in rows),
            markdown_block(wire),
            *[f"{len(lines) - len(shown):,} more messages are left out."] * (len(lines) > len(shown)),
        ]
