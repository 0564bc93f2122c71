"""`fixtui replay`."""

import os
import shlex
from pathlib import Path

import click

from fixtui.cli.backups import old_file_kept
from fixtui.cli.logs import log_arguments, open_log, read_log
from fixtui.cli.printing import say
from fixtui.cli.root import FILE, fixtui
from fixtui.errors import InputError


@fixtui.command()
@log_arguments
@click.option(
    "--as",
    "side",
    required=True,
    metavar="COMPID",
    help='The side that the script acts as: its CompID, "client" or "venue".',
)
@click.option(
    "--filter", "terms", default="", metavar="TERMS", help='A filter, as on the screen: "order=A17" or "from=14:00".'
)
@click.option("--pauses", is_flag=True, help="Wait between the messages as long as in the log.")
@click.option("--steady", is_flag=True, help="Leave out the log's disconnects and gaps.")
@click.option("--output", "-o", type=FILE, required=True, metavar="SCRIPT.fix")
def replay(
    files: tuple[str, ...],
    venue: str | None,
    dictionary: Path | None,
    me: tuple[str, ...],
    side: str,
    terms: str,
    pauses: bool,
    steady: bool,
    output: Path,
) -> None:
    """Turn a log into a test script. The script sends one side's messages, and expects the other side's answers.

    This command sends nothing.
    """
    from fixtui.scripts.replay import describe, replay_of
    from fixtui.transcript.filters import Filter

    log = open_log(files, venue, dictionary, me)
    if any(output.exists() and os.path.exists(name) and output.samefile(name) for name in log.transcript.files):  # noqa: PTH110
        raise InputError(f"{output} is the log. Choose another name for the script.")
    read_log(log)
    if not len(transcript := log.transcript):
        raise InputError(f"There is no FIX message in {' or '.join(files)}.")
    chosen = Filter(terms, transcript, transcript.entry(1).dictionary).lines() if terms else None
    script = replay_of(transcript, side, chosen, pauses=pauses, steady=steady)
    with old_file_kept(output):
        script.write(output)
    for text in (*filter(None, [log.unread_note]), *describe(script, shlex.quote(str(output)))):
        say(text, wrap=True)
