"""The command line. It reads arguments and prints; each command imports only what it needs, to start quickly."""

import io
import os
import sys

import click

from fixtui.cli import certify, logs, run, screens, tables, venue
from fixtui.cli.root import fixtui
from fixtui.errors import FixtuiError
from fixtui.wire import visible

__all__ = ["certify", "logs", "main", "run", "screens", "tables", "venue"]
_INTERRUPTED = 130


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    try:
        status = fixtui.main(prog_name="fixtui", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = 2
    except FixtuiError as error:
        click.echo("\n".join(map(visible, str(error).split("\n"))), err=True)
        status = error.exit_status
    except (KeyboardInterrupt, click.Abort):
        status = _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    sys.exit(status or 0)
