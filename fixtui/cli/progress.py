"""A line that says how far long work has got, where someone is there to see it."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

_EVERY_SECONDS = 0.5
_WIDTH = 70


@contextmanager
def progress_shown(words: Callable[[], str]) -> Iterator[None]:
    """Quick work shows nothing."""
    done = threading.Event()

    def show() -> None:
        while not done.wait(_EVERY_SECONDS):
            click.echo(f"\r{words()}. ctrl+c stops.".ljust(_WIDTH), nl=False, err=True)
        click.echo("\r" + " " * _WIDTH + "\r", nl=False, err=True)

    thread = threading.Thread(target=show if sys.stderr.isatty() else None, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
