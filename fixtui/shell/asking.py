"""Questions at a terminal. Keys typed before a question was shown never answer it."""

import getpass
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click
from prompt_toolkit.input import create_input
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.key_binding import KeyPress
from prompt_toolkit.keys import Keys

from fixtui.render.colours import coloured
from fixtui.wire import visible

_QUIET_SECONDS = 0.35
_POLL_SECONDS = 0.05


@contextmanager
def terminal_restored() -> Iterator[None]:
    """Afterwards its modes are as before, wherever a signal interrupted a change of them."""
    if sys.platform == "win32" or not sys.stdin.isatty():
        yield
        return
    import termios

    before = termios.tcgetattr(sys.stdin)
    try:
        yield
    finally:
        with suppress(termios.error):  # the window may have been closed
            termios.tcsetattr(sys.stdin, termios.TCSANOW, before)


@contextmanager
def without_echo() -> Iterator[None]:
    """What is typed ahead may hold a secret. The prompt shows it later, with stars."""
    with terminal_restored():
        if sys.platform != "win32":  # its console shows nothing until it is read
            import termios

            quiet = termios.tcgetattr(sys.stdin)
            quiet[3] &= ~termios.ECHO
            termios.tcsetattr(sys.stdin, termios.TCSANOW, quiet)
        yield


def confirm(question: str, *, keep_typed: bool = False) -> bool:
    """`keep_typed` saves what was typed ahead for the next prompt."""
    typed = _typed_ahead()
    try:
        with create_input().cooked_mode():
            return click.confirm("\n".join(map(visible, question.split("\n"))), err=True)
    except click.Abort:
        typed = []
        raise KeyboardInterrupt from None
    finally:
        if keep_typed:
            store_typeahead(create_input(), typed)


def pause(text: str, done: Callable[[], bool], *, keep_typed: bool = False) -> bool:
    """Waits for Enter, or until `done`. Returns at once, and False, if there is no terminal."""
    if not (sys.stdin.isatty() and (sys.stderr.isatty() or sys.stdout.isatty())):
        click.echo(f"Pause: {text} (there is no terminal, so the script continues)", err=True)
        return False
    typed, keys = _typed_ahead(), create_input()
    with keys.raw_mode():
        click.echo(
            f"{coloured(f'Pause: {text}', 'warning')}\n       Press Enter to continue, or Ctrl+C to stop.",
            err=sys.stderr.isatty(),
        )
        while not done():
            time.sleep(_POLL_SECONDS)
            pressed = {press.key for press in keys.read_keys()}
            if Keys.ControlC in pressed or Keys.ControlD in pressed or keys.closed:
                raise KeyboardInterrupt
            if pressed & {Keys.ControlM, Keys.ControlJ}:
                break
    if keep_typed:
        store_typeahead(keys, typed)
    return True


def ask_secret(what: str) -> str | None:
    """What was typed ahead is dropped: it may be the secret itself, and must not run as a command."""
    if not sys.stdin.isatty():
        return None
    _typed_ahead()
    return getpass.getpass(f"{what}: ")


def _typed_ahead() -> list[KeyPress]:
    """Takes all that has been typed, until the keys rest."""
    keys = create_input()
    typed = get_typeahead(keys)
    with keys.raw_mode():
        while True:
            time.sleep(_QUIET_SECONDS)
            if not (more := [*keys.read_keys(), *keys.flush_keys()]):
                return typed
            if any(press.key == Keys.ControlC for press in more):
                raise KeyboardInterrupt
            typed += more
