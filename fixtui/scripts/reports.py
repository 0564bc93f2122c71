"""A suite's results as Markdown, JUnit XML or JSON. `html_report` does the fourth kind."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from fixtui.commands.live import LiveSession
from fixtui.errors import InputError
from fixtui.logs.export import piped, write_file
from fixtui.logs.narration import describe_row
from fixtui.logs.writeup import markdown_block, markdown_text
from fixtui.scripts.runner import CaseResult
from fixtui.wire import format_timestamp, visible

MOST_MESSAGES_A_CASE = 60
SIGNS = {"passed": "✔", "failed": "✖", "skipped": "–"}


@dataclass(frozen=True)
class Report:
    title: str
    facts: dict[str, str]  # such as the session and the time
    results: Sequence[CaseResult]

    @property
    def tally(self) -> str:
        counts = Counter(result.status for result in self.results)
        return ", ".join(f"{counts[status]} {status}" for status in ("passed", "failed", "skipped"))

    @property
    def passed(self) -> bool:
        """A run in which nothing could be tried has not passed."""
        statuses = {result.status for result in self.results}
        return "failed" not in statuses and "passed" in statuses


def session_facts(live: LiveSession, started: float) -> dict[str, str]:
    settings = live.profile.settings
    return {
        "Session": visible(f"{settings.sender} → {settings.target}, {live.profile.version}"),
        "Counterparty": f"fixtui's practice venue, {live.venue.name}"
        if live.server
        else visible(f"{settings.host}:{settings.port}"),
        "Started": f"{format_timestamp(started, millis=False)} UTC",
    }


def evidence(result: CaseResult) -> list[int]:
    """Of a long case, the start and the end."""
    lines, half = result.lines, MOST_MESSAGES_A_CASE // 2
    return [*lines[:half], *lines[-half:]] if len(lines) > MOST_MESSAGES_A_CASE else list(lines)


def as_json(report: Report) -> str:
    document = {
        "suite": report.title,
        "passed": report.passed,
        "cases": [result.as_json() for result in report.results],
    }
    return json.dumps(document, indent=2) + "\n"


def as_markdown(report: Report) -> str:
    facts = "\n".join(f"- {name}: {markdown_text(value)}" for name, value in report.facts.items())
    rows = "\n".join(
        f"| {markdown_text(result.name)} | {SIGNS[result.status]} {result.status} |" for result in report.results
    )
    parts = [f"# {markdown_text(report.title)}", f"**{report.tally}**", facts, f"| Case | Verdict |\n|---|---|\n{rows}"]
    for result in report.results:
        parts += [
            f"## {SIGNS[result.status]} {markdown_text(result.name)}",
            *map(markdown_text, result.detail.split("\n")),
        ]
        if lines := _transcript(result):
            parts.append(markdown_block(lines))
    return "\n\n".join(filter(None, parts)) + "\n"


def _transcript(result: CaseResult) -> list[str]:
    conversation, lines = result.conversation, []
    for line in evidence(result):
        row = describe_row(conversation, line)
        lines += [
            str(row),
            f"    {piped(conversation.entry(line).message)}",
            *([f"    {row.finding.cause}"] if row.finding else []),
        ]
    return lines


def as_junit(report: Report) -> str:
    counts = Counter(result.status for result in report.results)
    totals = {
        "tests": str(len(report.results)),
        "failures": str(counts["failed"]),
        "skipped": str(counts["skipped"]),
        "errors": "0",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(
        root, "testsuite", totals, name=report.title, time=f"{sum(r.seconds for r in report.results):.3f}"
    )
    for result in report.results:
        case = ElementTree.SubElement(
            suite, "testcase", name=result.name, classname=report.title, time=f"{result.seconds:.3f}"
        )
        if result.status != "passed":
            detail = [visible(line) for line in result.detail.split("\n")]
            ElementTree.SubElement(
                case, "failure" if result.status == "failed" else "skipped", message=detail[0]
            ).text = "\n".join(detail)
        ElementTree.SubElement(case, "system-out").text = "\n".join(_transcript(result))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=False).join(
        ['<?xml version="1.0" encoding="utf-8"?>\n', "\n"]
    )


def renderer_for(path: Path) -> Callable[[Report], str]:
    from fixtui.scripts.html_report import as_html

    renderers = {".html": as_html, ".htm": as_html, ".md": as_markdown, ".xml": as_junit, ".json": as_json}
    if path.suffix.lower() not in renderers:
        raise InputError(f"{path}: end a report's name with .html, .md, .xml (JUnit) or .json.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    return renderers[path.suffix.lower()]


def write_report(report: Report, path: Path) -> None:
    write_file(path, [renderer_for(path)(report).encode("utf-8", "replace")])
