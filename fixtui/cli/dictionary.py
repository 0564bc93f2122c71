"""`dictionary patch` and `dictionary export`."""

from pathlib import Path

import click

from fixtui.cli.logs import me_option, open_log, paths_argument, read_log
from fixtui.cli.printing import say
from fixtui.cli.root import FILE, completing, fixtui, venue_option
from fixtui.errors import InputError


@fixtui.group()
def dictionary() -> None:
    """Look up fields, or work on your engine's QuickFIX dictionary."""


@dictionary.command()
@paths_argument
@click.option(
    "--dictionary",
    "source",
    type=FILE,
    metavar="XML",
    help="Your engine's dictionary. By default, the one that its .cfg names.",
)
@click.option("--output", "-o", type=FILE, required=True, metavar="XML", help="The file for the patched dictionary.")
@me_option
@venue_option("The venue whose names and types are used for new fields. By default, it is detected.")
def patch(files: tuple[str, ...], source: Path | None, output: Path, me: tuple[str, ...], venue: str | None) -> None:
    """Make your dictionary accept the counterparty's messages. A copy is written, with the smallest changes.

    The exit status is 1 if the messages have a problem that was not patched.
    """
    from fixtui.cli.backups import old_file_kept
    from fixtui.commands.patching import patch_dictionary

    log = open_log(files, venue, None, me)
    if not (source := source or log.own_dictionary):
        raise InputError("Name your engine's dictionary with --dictionary.")
    read_log(log)
    with old_file_kept(output):
        outcome = patch_dictionary(log.transcript, source, output)
    for tone, text in outcome.lines:
        say(text, tone)
    if not outcome.fits:
        raise click.exceptions.Exit(1)


@dictionary.command()
@click.argument("venue", shell_complete=completing("venues"))
@click.option("--output", "-o", type=FILE, required=True, metavar="XML", help="The file for the dictionary.")
@click.option("--version", metavar="VERSION", help="The FIX version, such as FIX.4.2. By default, the venue's version.")
def export(venue: str, output: Path, version: str | None) -> None:
    """Write a venue's dictionary for QuickFIX.

    VENUE is a name or a folder. For FIXT, the transport dictionary is written beside it.
    """
    from contextlib import ExitStack

    from fixtui.cli.backups import old_file_kept
    from fixtui.commands.dictionary_export import export_dictionary, files_for
    from fixtui.venues.venue import load_venue

    loaded = load_venue(venue)
    version = version or loaded.settings.version
    with ExitStack() as backups:
        for path in files_for(version, output):
            backups.enter_context(old_file_kept(path))
        told = export_dictionary(loaded, version, output)
    say(told)
