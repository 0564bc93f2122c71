"""The command line. It reads arguments and prints; each command imports only what it needs, to start quickly."""

import sys

import click

from fixtui.cli import (
    certify,
    check,
    dictionary,
    diff,
    fields,
    importing,
    interactive,
    learn,
    logs,
    process,
    proxy,
    reconcile,
    replay,
    run,
    stats,
    tables,
    venue,
)
from fixtui.cli.root import fixtui
from fixtui.errors import FixtuiError, crash_report

__all__ = [
    "certify",
    "check",
    "dictionary",
    "diff",
    "fields",
    "importing",
    "interactive",
    "learn",
    "logs",
    "main",
    "proxy",
    "reconcile",
    "replay",
    "run",
    "stats",
    "tables",
    "venue",
]
_INTERRUPTED = 130
_CRASHED = 1


def main() -> None:
    process.prepare_streams()
    process.on_termination(sys.exit)  # on its way out, each workbench logs its sessions out
    try:
        status = _run()
        sys.stdout.flush()
    except FixtuiError as error:
        process.complain(str(error))
        status = error.exit_status
    except (KeyboardInterrupt, click.Abort):
        status = _INTERRUPTED
    except Exception as error:
        status = _unexpected(error)
    finally:
        try:
            sys.stdout.flush()
        except OSError:
            process.give_up_output()
    sys.exit(status)


def _run() -> int:
    try:
        return int(fixtui.main(prog_name="fixtui", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return 2


def _unexpected(error: Exception) -> int:
    if isinstance(error, BrokenPipeError):  # the reader has all that it wants, as `head` does
        return 0
    if isinstance(error, OSError) and process.is_output_error(error):
        process.complain(f"Cannot write to standard output: {error.strerror}.")
        return 2
    process.complain(crash_report(error))
    return _CRASHED
