"""`fixtui import`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fixtui.cli.printing import say
from fixtui.cli.progress import progress_shown
from fixtui.cli.root import FILE, fixtui, json_option
from fixtui.errors import plural
from fixtui.wire import shorten, visible

if TYPE_CHECKING:
    from fixtui.authoring.importing import Imported

_BAR = 16
_MOST_DOUBTS, _MOST_CHANGES = 5, 40


@fixtui.command("import")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=FILE)
@click.option("--output", "-o", "folder", type=FILE, required=True, metavar="FOLDER", help="The venue's folder.")
@click.option("--me", metavar="COMPID", default="", help="Your own SenderCompID, if the logs do not show it.")
@json_option
def import_(paths: tuple[Path, ...], folder: Path, me: str, as_json: bool) -> None:
    """Build a venue from its documents, dictionaries and logs.

    A PATH is a file or a folder: PDF, Word, HTML, Markdown, reStructuredText, xlsx, CSV, QuickFIX XML, Orchestra,
    FIXatdl, a FIX log, a capture or a journal. Importing into the same FOLDER again keeps your edits.
    """
    from fixtui.authoring.importing import import_venue

    bar = [""]

    def progress(what: str, done: float) -> None:
        filled = round(done * _BAR)
        bar[0] = f"[{'#' * filled}{'-' * (_BAR - filled)}] {visible(shorten(what, 36))}"

    progress("Starting", 0)
    with progress_shown(lambda: bar[0]):
        imported = import_venue(paths, folder, me, progress)
    if as_json:
        click.echo(json.dumps(imported.as_json(), indent=2))
    else:
        _summarise(imported, folder)


def _summarise(imported: "Imported", folder: Path) -> None:
    review, doubts = imported.review, imported.review.open_doubts
    counts = {
        "message": review.messages,
        "field": review.fields,
        "rule": review.certain_rules,
        "reject code": review.refusals,
    }
    found = ", ".join(plural(count, noun) for noun, count in counts.items())
    say(
        f"{'Updated' if imported.is_update else 'Wrote'} {folder}: {imported.venue.settings.version}, {found}.",
        "passed",
    )
    if imported.read_again:
        say(f"Also read again: {', '.join(path.name for path in imported.read_again)}.", wrap=True)
    for log in imported.lost:
        say(f"{log} no longer exists. The rules that came from it are kept.", "warning", wrap=True)
    if imported.is_update:
        _list(
            "Changes" if imported.changes else "No rule, field or reject code has changed.",
            imported.changes,
            _MOST_CHANGES,
        )
    if imported.kept:
        _list("Your edits are kept here, although the new edition differs", imported.kept, _MOST_CHANGES)
    if doubts:
        lines = [f"{one.text} ({one.where}{'; enforced for now' if one.is_enforced else ''})" for one in doubts]
        _list(f"{plural(len(doubts), 'doubt')} to review", lines, _MOST_DOUBTS)
    path = shlex.quote(str(folder) if len(folder.parts) > 1 else f"./{folder}")
    say("\nNext:")
    steps = {
        **({f"fixtui review {path}": "accept or drop each doubt"} if doubts else {}),
        f"fixtui --venue {path}": "try it on its practice venue",
        f"fixtui certify {path}": "break each rule once",
        f"fixtui dictionary export {path} -o OUT.xml": "write a dictionary for your engine",
        f"fixtui explain LOG --venue {path}": "explain the rejects in a log",
    }
    for command, what in steps.items():
        say(f"{command.ljust(max(map(len, steps)))}  {what}", indent=2)
    if asked := imported.venue.asked_fields:
        say(f"Your profile needs these under [fields]: {', '.join(asked)}.", wrap=True)


def _list(heading: str, lines: list[str], most: int) -> None:
    say(f"\n{heading}{':' if lines else ''}")
    for line in lines[:most]:
        say(line, indent=2, wrap=True, hang=2)
    if len(lines) > most:
        say(f"… and {len(lines) - most} more. --json lists them all.", "quiet", 2)
