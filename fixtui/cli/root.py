"""`fixtui` itself, and the options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from fixtui import __version__
from fixtui.cli.opening import DEFAULT_VENUE, open_session
from fixtui.cli.screen import show

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(path_type=Path)


def completing(kind: str) -> Callable[[click.Context, click.Parameter, str], list[Any]]:
    def complete(_context: click.Context, _parameter: click.Parameter, start: str) -> list[Any]:
        from click.shell_completion import CompletionItem

        from fixtui.scripts.script import find_scripts
        from fixtui.venues.home import saved_names
        from fixtui.venues.venue import venue_names

        known: dict[str, Callable[[], list[str]]] = {
            "venues": venue_names,
            "keymaps": lambda: ["default", "vim", "emacs", *saved_names(kind)],
            "profiles": lambda: saved_names(kind),
        }
        names = known[kind]() if kind in known else find_scripts(kind)
        return [name for name in names if name.startswith(start)] or [CompletionItem(start, type="file")]

    return complete


def venue_option(help: str) -> Callable[[F], F]:
    return click.option("--venue", metavar="NAME", help=help, shell_complete=completing("venues"))


def screen_options(command: F) -> F:
    keymap = click.option(
        "--keymap",
        metavar="NAME",
        help="The keymap: default, vim, emacs, or your own.",
        shell_complete=completing("keymaps"),
    )
    return keymap(
        click.option(
            "--theme",
            metavar="NAME",
            help="The theme: dark, light, nord and others. By default, the one that you chose last.",
        )(command)
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
profile_option = click.option(
    "--profile",
    metavar="PROFILE",
    help="The counterparty: a saved profile, a .toml file or a QuickFIX .cfg.",
    shell_complete=completing("profiles"),
)
report_option = click.option(
    "--report", "reports", type=FILE, multiple=True, help="Write a report: .html, .csv, .md, .xml (JUnit) or .json."
)
settings_option = click.option(
    "--settings", type=FILE, help="A TOML file of limits and accounts for the practice venue."
)


@click.group(
    invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@venue_option(f"The practice venue.  [default: {DEFAULT_VENUE}]")
@settings_option
@screen_options
@click.version_option(__version__, message="%(prog)s %(version)s")
@click.pass_context
def fixtui(
    context: click.Context, venue: str | None, settings: Path | None, keymap: str | None, theme: str | None
) -> None:
    """Test FIX sessions by hand, and read why each reject happened.

    With no command, fixtui opens the screen. There, press Enter to log on to a practice broker on this computer.
    """
    given = {name: value for name, value in context.params.items() if value}
    context.default_map = dict.fromkeys(fixtui.commands, given)  # so that they work before a command's name too
    if context.invoked_subcommand is None:
        show(keymap, theme, lambda bench: open_session(bench, None, venue, settings))
