"""`fixtui stats`."""

import json
import shutil
from pathlib import Path

import click

from fixtui.cli.logs import log_arguments, open_log, read_log
from fixtui.cli.printing import say
from fixtui.cli.progress import progress_shown
from fixtui.cli.root import fixtui, json_option
from fixtui.errors import InputError

_SLICE = 10_000


@fixtui.command()
@log_arguments
@json_option
def stats(
    files: tuple[str, ...], venue: str | None, dictionary: Path | None, me: tuple[str, ...], as_json: bool
) -> None:
    """Count messages and problems, and measure latency.

    Messages are counted by type and over time, and problems by cause. Latency is given for each kind of request.
    """
    from fixtui.render.stats import describe_stats, stats_as_json
    from fixtui.transcript.stats import Stats

    log = open_log(files, venue, dictionary, me)
    read_log(log)
    if not len(log.transcript):
        raise InputError(
            f"There is no FIX message in {' or '.join(files)}. `fixtui explain` reads events and settings."
        )
    counted = Stats(log.transcript)
    with progress_shown(lambda: f"Counting: {counted.counted / len(log.transcript):.0%}"):
        while not counted.is_done:
            counted.advance(_SLICE)
    if as_json:
        click.echo(json.dumps({**stats_as_json(counted), "notes": log.notes}, indent=2))
        return
    for tone, text, _ in describe_stats(counted, shutil.get_terminal_size().columns):
        say(text, "note" if tone == "heading" else tone)
    if log.notes:
        say("\n".join(["", *log.notes]), "quiet", wrap=True)
