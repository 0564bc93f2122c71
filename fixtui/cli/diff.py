"""`fixtui diff`."""

import gc
import json
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fixtui.cli.logs import open_log, read_log
from fixtui.cli.printing import say
from fixtui.cli.progress import progress_shown
from fixtui.cli.root import FILE, completing, fixtui, json_option, venue_option
from fixtui.errors import InputError, plural

if TYPE_CHECKING:
    from fixtui.compare.difference import Comparison, Difference
    from fixtui.transcript.transcript import Transcript

_Place = tuple[str, int] | None


@fixtui.command()
@click.argument("a", shell_complete=completing("venues"))
@click.argument("b", shell_complete=completing("venues"))
@venue_option("The venue of the logs. By default, it is detected for each session.")
@click.option("--dictionary", type=FILE, metavar="XML", help="The venue's own QuickFIX dictionary.")
@json_option
def diff(a: str, b: str, venue: str | None, dictionary: Path | None, as_json: bool) -> None:
    """Compare two logs, captures, journals, folders or venues. Ids, times and other routine differences are ignored."""
    from fixtui.compare.logs import compare_logs
    from fixtui.compare.venues import are_venues, compare_venues
    from fixtui.venues.venue import load_venue

    if a == b == "-":
        raise InputError("Only one of the two logs can be standard input.")
    transcripts: list[Transcript] = []
    notes: list[str] = []
    if are_venues(a, b):
        comparison = compare_venues(load_venue(a), load_venue(b))
    else:
        logs = [open_log((name,), venue, dictionary, ()) for name in (a, b)]
        for letter, log in zip("AB", logs, strict=True):
            read_log(log)
            gc.freeze()  # so that Python does not search what was read for garbage again
            transcripts.append(log.transcript)
            notes += [f"{letter}: {note}" for note in log.notes]
        done = deque([0.0], maxlen=1)
        with progress_shown(lambda: f"Comparing: {done[0]:.0%}"):
            comparison = compare_logs(transcripts[0], transcripts[1], done.append)
    if as_json:
        records = [_as_json(one, _places(one, transcripts)) for one in comparison.differences]
        click.echo(json.dumps({"differences": records, "notes": [*comparison.notes, *notes]}, indent=2))
    else:
        _print(comparison, (a, b), transcripts, notes)


def _places(difference: "Difference", transcripts: list["Transcript"]) -> list[_Place]:
    """Of its example in each log."""
    if not transcripts:
        return [None, None]
    return [one.place(line) if line else None for one, line in zip(transcripts, difference.lines, strict=True)]


def _as_json(difference: "Difference", places: list[_Place]) -> dict[str, Any]:
    a, b = ({"file": place[0], "line": place[1]} if place else None for place in places)
    return {
        "type": next(iter(difference.types), None),
        "tag": difference.tag,
        "a": difference.a,
        "b": difference.b,
        "text": difference.text,
        "kind": difference.kind,
        "types": difference.types,
        "sender": difference.sender or None,
        "failures": difference.failures,
        "example_a": a,
        "example_b": b,
    }


def _print(comparison: "Comparison", names: tuple[str, str], transcripts: list["Transcript"], notes: list[str]) -> None:
    sizes = [f", {plural(len(one), 'message')}" for one in transcripts] or ["", ""]
    for letter, name, size in zip("AB", names, sizes, strict=True):
        say(f"{letter}: {'standard input' if name == '-' else name}{size}")
    heading, width = "", len(str(len(comparison.differences)))
    for number, difference in enumerate(comparison.differences, 1):
        if heading != (heading := comparison.heading_of(difference)):
            say(f"\n{heading}", "note")
        tone = "error" if difference.failures else "plain"
        say(f"{number:>{width}}. {difference.headline}", tone, wrap=True, hang=width + 2)
        if difference.detail:
            say(difference.detail, "plain", width + 2, wrap=True)
        if places := [f"{Path(one[0]).name}:{one[1]}" for one in _places(difference, transcripts) if one]:
            say(f"See {' and '.join(places)}", "quiet", width + 2)
    say()
    for note in (*comparison.notes, *notes):
        say(note, "quiet", wrap=True)
    say(comparison.summary)
