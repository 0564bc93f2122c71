"""What `run` and `certify` share: variables, pauses, reports, and taking up an interrupted run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fixtui.cli.printing import RowPrinter, say
from fixtui.cli.process import complain
from fixtui.errors import Failure, InputError

if TYPE_CHECKING:
    from fixtui.client.client import Client
    from fixtui.commands.script import Part, Script
    from fixtui.scripts.checklist import Checklist

set_option = click.option("--set", "values", multiple=True, metavar="NAME=VALUE", help="Give $NAME this value.")
resume_option = click.option("--resume", is_flag=True, help="Take up the last run with this profile where it stopped.")


def check_arguments(script: "Script", reports: Sequence[Path]) -> None:
    from fixtui.scripts.reports import renderer_for

    for path in reports:
        renderer_for(path)
        if path.resolve() == script.path.resolve():
            raise InputError(f"{path}: the report would replace the script.")
    for name in script.unused_values:
        complain(f"--set {name}: {script.path.name} does not use ${name}.")


def pauser(printer: RowPrinter | None) -> Callable[[str, "Client", Callable[[], bool]], bool]:
    """With a printer, messages show while the tester is waited for."""

    def pause(text: str, client: "Client", done: Callable[[], bool]) -> bool:
        from fixtui.shell import asking

        def print_and_ask() -> bool:
            if printer:
                printer.catch_up(client.transcript)
            return done()

        print_and_ask()
        return asking.pause(text, print_and_ask)

    return pause


def take_up(checklist: "Checklist", wanted: Sequence["Part"], *, quiet: bool) -> list["Part"]:
    """The cases that are left."""
    if not checklist.take_up():
        raise InputError(
            f"There is no run of {checklist.script.path.name} to take up. One is kept for each suite or `sequence` "
            "that has run with a profile; the practice venue forgets its orders."
        )
    names = {case.name for case in wanted}
    left = [case for case in checklist.remaining if case.name in names]
    if not quiet:
        where = f'It goes on at "{left[0].name}".' if left else "Nothing is left to run."
        say(f"The run of {checklist.facts.get('Started')}: {checklist.report().tally}. {where}", "quiet", wrap=True)
    return left


@contextmanager
def reported(checklist: "Checklist", wanted: Sequence["Part"], paths: Sequence[Path]) -> Iterator[None]:
    """The reports are written even if the run is interrupted."""
    from fixtui.scripts.reports import write_report

    def write() -> None:
        for path in paths:
            write_report(checklist.report(wanted), path)

    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        write()
        if checklist.is_saved and (left := checklist.remaining):
            complain(f'Interrupted. With --resume, the same command goes on at "{left[0].name}".')
        raise
    except Failure:
        write()
        raise
    write()
