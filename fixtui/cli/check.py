"""`fixtui check`."""

import json
from pathlib import Path

import click

from fixtui.cli import checklists
from fixtui.cli.printing import say
from fixtui.cli.progress import progress_shown
from fixtui.cli.root import FILE, completing, fixtui, json_option, venue_option


@fixtui.command()
@click.argument("path", shell_complete=completing("venues"))
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=FILE)
@click.option("--me", metavar="COMPID", default="", help="Your own SenderCompID, if the logs do not show it.")
@venue_option("The venue that a script is for, if it names none.")
@click.option(
    "--profile", metavar="PROFILE", help="The profile that a script is for. fixtui does not connect to it.",
    shell_complete=completing("profiles"),
)  # fmt: skip
@checklists.set_option
@json_option
def check(
    path: str,
    logs: tuple[Path, ...],
    me: str,
    venue: str | None,
    profile: str | None,
    values: tuple[str, ...],
    as_json: bool,
) -> int:
    """Check a venue folder, a lesson or a script. No counterparty is contacted.

    A folder's templates, examples and repairs are tried on its practice venue, and its rules are compared with the
    LOGs. A lesson's solutions are played. The exit status is 1 if something fails.
    """
    from fixtui.checking.checking import Options
    from fixtui.checking.checking import check as run_check
    from fixtui.commands.script import parse_values

    doing = ["Starting"]
    with progress_shown(lambda: doing[-1]):
        report = run_check(path, Options(logs, me, venue or "", profile or "", parse_values(values)), doing.append)
    if as_json:
        click.echo(json.dumps(report.as_json(), indent=2))
    else:
        for tone, text in report.lines():
            say(text, tone, wrap=True, hang=4)
        say(f"\n{report.verdict}", "passed" if report.passed else "failed")
    return int(not report.passed)
