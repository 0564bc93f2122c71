"""The commands that take over the terminal: `connect`, `listen`, `view`, `shell` and `review`."""

import os
import sys
from pathlib import Path

import click

from fixtui.cli.logs import log_arguments, open_log
from fixtui.cli.opening import DEFAULT_VENUE, ask_secret, open_session
from fixtui.cli.root import (
    FILE,
    completing,
    fixtui,
    profile_option,
    screen_options,
    settings_option,
    venue_option,
)
from fixtui.cli.screen import show
from fixtui.errors import InputError


@fixtui.command()
@click.argument("profile", shell_complete=completing("profiles"))
@screen_options
def connect(profile: str, keymap: str | None, theme: str | None) -> int:
    """Connect to a counterparty, on the screen. PROFILE is a saved profile, a .toml file or a QuickFIX .cfg."""
    return show(keymap, theme, lambda bench: open_session(bench, profile, None))


@fixtui.command()
@click.argument("profile", required=False, shell_complete=completing("profiles"))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="The port to listen on. By default, the profile's or 9878. 0 means any free port.",
)
@click.option(
    "--host",
    help="The address to listen on. By default, the profile's or loopback. 0.0.0.0 lets other computers connect.",
)
@venue_option("The venue whose rules the client must follow, if there is no profile.  [default: fix]")
@click.option("--cert", type=FILE, help="Listen in TLS, with this PEM certificate.")
@click.option("--key", type=FILE, help="The certificate's key, if it is in a separate file.")
@screen_options
def listen(
    profile: str | None,
    port: int | None,
    host: str | None,
    venue: str | None,
    cert: Path | None,
    key: Path | None,
    keymap: str | None,
    theme: str | None,
) -> int:
    """Open the screen as the acceptor, and act as the broker. Without a profile, any CompIDs may log on."""
    from fixtui.profiles.acceptors import DEFAULT_PORT, acceptors_in, listening_at, open_to_any
    from fixtui.venues.venue import load_venue

    if profile and venue:
        raise InputError("A profile names its own venue. Leave --venue out.")
    if key and not cert:
        raise InputError("--key needs --cert.")
    given = acceptors_in(profile) if profile else [open_to_any(load_venue(venue or "fix"), DEFAULT_PORT)]
    profiles = [listening_at(one, host, port, cert, key) for one in given]
    return show(keymap, theme, lambda bench: [bench.open(one) for one in profiles][0])  # noqa: RUF015


@fixtui.command()
@log_arguments
@click.option("--follow", "-f", is_flag=True, help="Keep reading as the files grow, also after log rotation.")
@profile_option
@screen_options
def view(
    files: tuple[str, ...],
    venue: str | None,
    dictionary: Path | None,
    me: tuple[str, ...],
    follow: bool,
    profile: str | None,
    keymap: str | None,
    theme: str | None,
) -> int:
    """Open logs or journals in the screen. With --profile, edited messages go to that counterparty."""
    if "-" in files:
        _free_standard_input()
    log = open_log(files, venue, dictionary, me, follow=follow)
    return show(keymap, theme, lambda bench: open_session(bench, profile, None) if profile else None, log)


def _free_standard_input() -> None:
    """Moves the pipe to another descriptor, because the screen reads its keys from the first."""
    try:
        terminal = os.open("CONIN$" if os.name == "nt" else "/dev/tty", os.O_RDWR)
    except OSError:
        raise InputError("The screen needs a terminal. Without one, use `fixtui explain -`.") from None
    sys.stdin = os.fdopen(os.dup(0))
    os.dup2(terminal, 0)


@fixtui.command()
@click.argument("profile", required=False, shell_complete=completing("profiles"))
@venue_option(f"The practice venue, if there is no profile.  [default: {DEFAULT_VENUE}]")
@settings_option
@click.option(
    "--keymap", metavar="NAME", help="vim for vi editing; emacs is the default.", shell_complete=completing("keymaps")
)
@click.option("--vi", is_flag=True, help="The same as --keymap vim.")
def shell(profile: str | None, venue: str | None, settings: Path | None, keymap: str | None, vi: bool) -> int:
    """Type commands at a prompt, without the screen. The answers are printed above the prompt."""
    from fixtui.commands.workbench import Face, Workbench
    from fixtui.shell.prompt import Shell

    with Workbench(Face(interactive=True, ask_secret=ask_secret)) as bench:
        return Shell(bench, open_session(bench, profile, venue, settings), vi=vi or keymap in ("vim", "vi")).run()


@fixtui.command()
@click.argument("venue", shell_complete=completing("venues"))
@screen_options
def review(venue: str, keymap: str | None, theme: str | None) -> int:
    """Accept or drop the uncertain rules of an imported venue."""
    from fixtui.commands.words import quote_path

    return show(
        keymap, theme, lambda bench: open_session(bench, None, venue, None), first=f"review {quote_path(venue)}"
    )
