"""A suite's results, written to a file whose kind follows from its name."""

from collections.abc import Callable
from pathlib import Path

from fixtui.errors import InputError
from fixtui.scripts.reports.html import as_html
from fixtui.scripts.reports.plain import as_json, as_junit, as_markdown
from fixtui.scripts.reports.report import SIGNS, Report, session_facts
from fixtui.scripts.reports.table import as_csv
from fixtui.scripts.sheets.filling import write_copy
from fixtui.scripts.sheets.plan import Plan
from fixtui.venues.home import write_file

__all__ = ["SIGNS", "Report", "as_json", "check_report", "renderer_for", "session_facts", "write_report"]

_RENDERERS = {".html": as_html, ".htm": as_html, ".csv": as_csv, ".md": as_markdown, ".xml": as_junit, ".json": as_json}


def renderer_for(path: Path) -> Callable[[Report], str]:
    if path.suffix.lower() not in _RENDERERS:
        sheet = (
            " To fill in the counterparty's workbook, name it: `certify --sheet FILE`, or `suites FILE` on the screen."
        )
        hint = sheet if path.suffix.lower() == ".xlsx" else ""
        raise InputError(f"{path}: end a report's name with .html, .csv, .md, .xml (JUnit) or .json.{hint}")
    _check_place(path)
    return _RENDERERS[path.suffix.lower()]


def check_report(path: Path, plan: Plan | None) -> None:
    """Before the run. With a sheet, a report of the sheet's own ending is its filled copy."""
    if plan and plan.sheet.is_copied_to(path):
        _check_place(path)
    elif plan and path.suffix.lower() not in _RENDERERS:
        ending = plan.sheet.form.path.suffix
        raise InputError(f"{path}: end the name with {ending} for the filled sheet, or .html, .md, .xml or .json.")
    else:
        renderer_for(path)


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder.")


def write_report(report: Report, path: Path) -> list[str]:
    """Returns what the tester should know of a filled sheet."""
    if report.plan and report.plan.sheet.is_copied_to(path):
        return write_copy(report.plan, report.results, path, is_venue=report.is_venue)
    write_file(path, [renderer_for(path)(report).encode("utf-8", "replace")])
    return []
