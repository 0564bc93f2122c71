"""A suite's results, written to a file whose kind follows from its name."""

from collections.abc import Callable
from pathlib import Path

from fixtui.errors import InputError
from fixtui.scripts.reports.html import as_html
from fixtui.scripts.reports.plain import as_json, as_junit, as_markdown
from fixtui.scripts.reports.report import SIGNS, Report, session_facts
from fixtui.scripts.reports.table import as_csv
from fixtui.venues.home import write_file

__all__ = ["SIGNS", "Report", "as_json", "renderer_for", "session_facts", "write_report"]

_RENDERERS = {".html": as_html, ".htm": as_html, ".csv": as_csv, ".md": as_markdown, ".xml": as_junit, ".json": as_json}


def renderer_for(path: Path) -> Callable[[Report], str]:
    if path.suffix.lower() not in _RENDERERS:
        raise InputError(f"{path}: end a report's name with .html, .csv, .md, .xml (JUnit) or .json.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder.")
    return _RENDERERS[path.suffix.lower()]


def write_report(report: Report, path: Path) -> None:
    write_file(path, [renderer_for(path)(report).encode("utf-8", "replace")])
