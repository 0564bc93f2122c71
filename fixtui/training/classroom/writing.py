"""A class's results as text, HTML, CSV, Markdown and JSON."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, astuple
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from fixtui.errors import InputError, plural
from fixtui.render.csv_rows import csv_lines
from fixtui.render.html import page
from fixtui.render.writeup import markdown_text
from fixtui.training.classroom.files import is_a_learners
from fixtui.training.classroom.results import Learner, Results, Tally
from fixtui.training.exam.report import Report
from fixtui.venues.home import write_file
from fixtui.wire import visible

FORMAT = 1
TITLE = "Class report"
LEGEND = (
    "Asked counts lesson steps, drill questions and exam questions. Right means right at the first try, and not "
    "Shown to the learner before. An exam has one try and no hints."
)
_COUNTS = ("Asked", "Right", "%", "Tries", "Hints", "Shown")
_NARROWEST = 8


class Table(NamedTuple):
    title: str
    heads: tuple[str, ...]
    rows: list[tuple[str, ...]]
    words: int = 1  # how many of its first columns hold words; the others hold numbers


def _counts(tally: Tally) -> tuple[str, ...]:
    share = f"{tally.right / tally.asked:.0%}" if tally.asked else "-"
    return str(tally.asked), str(tally.right), share, str(tally.tries), str(tally.hints), str(tally.shown)


def _exam_row(learner: Learner, exam: Report) -> tuple[str, ...]:
    state = "finished" if exam.finished else f"unfinished at {len(exam.answers)}"
    return learner.name, exam.began[:10], exam.venue, state, str(exam.seed), f"{exam.right} of {exam.questions}"


def tables(results: Results) -> list[Table]:
    learners = results.learners
    topics = [(topic, *_counts(tally)) for topic, tally in results.topics.items()]
    totals = [(one.name, str(len(one.lessons)), *_counts(one.total)) for one in learners]
    exams = [_exam_row(one, exam) for one in learners for exam in one.exams]
    details = [(one.name, topic, *_counts(one.topics[topic])) for one in learners for topic in sorted(one.topics)]
    found = [
        Table("Topics, the hardest first", ("Topic", *_COUNTS), topics),
        Table("Learners", ("Learner", "Lessons", *_COUNTS), totals),
        Table("Exams", ("Learner", "Date", "Venue", "State", "Seed", "Right"), exams, words=4),
        Table("Each learner by topic", ("Learner", "Topic", *_COUNTS), details, words=2),
    ]
    return [table for table in found if table.rows]


def headline(results: Results) -> str:
    exams = sum(len(one.exams) for one in results.learners)
    hard = [topic for topic, tally in results.topics.items() if tally.right < tally.asked][:3]
    words = f"{plural(len(results.learners), 'learner')}, {plural(exams, 'exam')}."
    return f"{words} Hardest: {', '.join(hard)}." if hard else words


def _problems(results: Results) -> list[str]:
    return [f"Not counted: {error}" for error in results.errors]


def as_lines(results: Results, width: int) -> Iterator[tuple[str, str]]:
    """Each with its tone. Only sentences are longer than the width."""
    yield "plain", headline(results)
    yield from (("error", text) for text in _problems(results))
    for table in tables(results):
        heads, *rows = _aligned(table, width)
        yield from (("plain", ""), ("note", table.title), ("quiet", heads))
        yield from (("plain", row) for row in rows)
    yield from (("plain", ""), ("quiet", LEGEND))
    yield from (("warning", note) for note in results.notes)


def _aligned(table: Table, width: int) -> Iterator[str]:
    """A name that is too long for its column continues on the next line."""
    rows = [[visible(cell) for cell in row] for row in (table.heads, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * (len(widths) - 1) > width and max(widths[: table.words]) > _NARROWEST:
        widths[widths.index(max(widths[: table.words]))] -= 1
    for row in rows:
        pieces = [chop_cells(cell, room) for cell, room in zip(row, widths, strict=True)]
        for line in zip_longest(*pieces, fillvalue=""):
            gaps = [" " * (room - cell_len(cell)) for cell, room in zip(line, widths, strict=True)]
            cells = (cell + gaps[at] if at < table.words else gaps[at] + cell for at, cell in enumerate(line))
            yield "  ".join(cells).rstrip()


def _as_html(results: Results) -> Iterator[str]:
    def cells(kind: str, row: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{kind}>{escape(visible(cell))}</{kind}>" for cell in row) + "</tr>"

    def paragraphs(kind: str, texts: Iterable[str]) -> list[str]:
        return [f'<p class="{kind}">{escape(visible(text))}</p>' for text in texts]

    parts = [*paragraphs("tally", [headline(results)]), *paragraphs("error", _problems(results))]
    for table in tables(results):
        parts += [f"<h2>{table.title}</h2>", "<table>", cells("th", table.heads)]
        parts += [*(cells("td", row) for row in table.rows), "</table>"]
    parts += [*paragraphs("quiet", [LEGEND]), *paragraphs("warning", results.notes)]
    yield page(TITLE, "\n".join(parts), footer="Dates are UTC.")


def _as_markdown(results: Results) -> Iterator[str]:
    def cells(row: Sequence[str]) -> str:
        return "| " + " | ".join(markdown_text(visible(cell)) for cell in row) + " |\n"

    yield f"# {TITLE}\n"
    yield from (f"\n{markdown_text(visible(text))}\n" for text in (headline(results), *_problems(results)))
    for table in tables(results):
        rule = "|" + "---|" * table.words + "--:|" * (len(table.heads) - table.words) + "\n"
        yield from (f"\n## {table.title}\n\n", cells(table.heads), rule, *map(cells, table.rows))
    yield f"\n{LEGEND}\n"
    yield from (f"\nNote: {markdown_text(visible(note))}\n" for note in results.notes)


def _as_csv(results: Results) -> Iterator[str]:
    """One table, which a spreadsheet can sort and add up. A learner who has answered nothing still has a row."""
    rows = [
        (one.name, topic, *map(str, astuple(tally)))
        for one in results.learners
        for topic, tally in sorted(one.topics.items()) or [("", Tally())]
    ]
    heads = ("learner", "topic", *asdict(Tally()))
    return csv_lines([heads, *rows, *([text] for text in _problems(results))])


def _as_json(results: Results) -> Iterator[str]:
    def by_topic(tallies: Iterable[tuple[str, Tally]]) -> list[dict[str, object]]:
        return [{"topic": topic, **asdict(tally)} for topic, tally in tallies]

    def exam(report: Report) -> dict[str, object]:
        kept = {key: getattr(report, key) for key in ("venue", "seed", "began", "finished", "questions", "right")}
        return {**kept, "answered": len(report.answers)}

    learners = [
        {
            "name": one.name,
            **asdict(one.total),
            "lessons": sorted(one.lessons),
            "exams": list(map(exam, one.exams)),
            "topics": by_topic(sorted(one.topics.items())),
        }
        for one in results.learners
    ]
    data = {"kind": "class", "format": FORMAT, "learners": learners, "topics": by_topic(results.topics.items())}
    yield json.dumps({**data, "notes": results.notes, "errors": results.errors}, indent=2) + "\n"


_WRITERS: dict[str, Callable[[Results], Iterator[str]]] = {
    ".html": _as_html,
    ".htm": _as_html,
    ".csv": _as_csv,
    ".md": _as_markdown,
    ".json": _as_json,
}


def check_output(path: Path, read: Iterable[Path]) -> None:
    """A learner's file is never replaced, even one that is not part of this report."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: end the name with .html, .csv, .md or .json.")
    if os.path.realpath(path) in map(os.path.realpath, read) or is_a_learners(path):
        raise InputError(f"{path} has a learner's results. Choose another name.")


def write_results(results: Results, path: Path) -> None:
    write_file(path, (text.encode("utf-8", "replace") for text in _WRITERS[path.suffix.lower()](results)))
