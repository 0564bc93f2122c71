"""A report as JSON, Markdown or JUnit XML."""

import json
from collections import Counter
from xml.etree import ElementTree

from fixtui.render.writeup import markdown_block, markdown_text
from fixtui.scripts.reports.report import CHECK_SIGNS, SIGNS, Report, remarks
from fixtui.scripts.results import CaseResult
from fixtui.wire import visible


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
        f"| {markdown_text(result.name)} | {SIGNS[result.status]} {result.verdict} |" for result in report.results
    )
    parts = [
        f"# {markdown_text(report.title)}",
        f"**{report.headline}**",
        facts,
        f"| Case | Verdict |\n|---|---|\n{rows}",
    ]
    for result in report.results:
        parts += [
            f"## {SIGNS[result.status]} {markdown_text(result.name)}",
            *map(markdown_text, remarks(result)),
            _checks_table(result),
        ]
        if lines := _transcript(result):
            parts.append(markdown_block(lines))
    return "\n\n".join(filter(None, parts)) + "\n"


def _checks_table(result: CaseResult) -> str:
    rows = [
        f"| {CHECK_SIGNS[one.outcome]} | {markdown_text(one.expected_in_full)} | {markdown_text(one.came_in_full)} |"
        for one in result.checks
    ]
    return "\n".join(["| | Expected | Came |", "|---|---|---|", *rows]) if rows else ""


def _transcript(result: CaseResult) -> list[str]:
    return [
        line
        for exhibit in result.exhibits
        for line in (exhibit.row, f"    {exhibit.text}", *([f"    {exhibit.cause}"] if exhibit.cause else []))
    ]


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
            detail = [visible(line) for line in remarks(result) or [result.verdict]]
            ElementTree.SubElement(
                case, "failure" if result.status == "failed" else "skipped", message=detail[0]
            ).text = "\n".join(detail)
        said = [result.verdict.capitalize(), *remarks(result)] if result.manner or result.warnings else []
        checks = [f"Expected: {one.expected_in_full}\nCame:     {one.came_in_full}" for one in result.checks]
        ElementTree.SubElement(case, "system-out").text = "\n".join([*said, *checks, *_transcript(result)])
    ElementTree.indent(root)
    text = "\n".join(map(visible, ElementTree.tostring(root, "unicode").split("\n")))  # XML cannot hold every character
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'
