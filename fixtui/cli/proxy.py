"""`proxy`."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

import click

from fixtui.cli import process
from fixtui.cli.opening import ask_secret
from fixtui.cli.printing import RowPrinter, say
from fixtui.cli.root import FILE, fixtui, profile_option, screen_options, venue_option
from fixtui.cli.screen import show
from fixtui.errors import FixtuiError, InputError, plural

if TYPE_CHECKING:
    from fixtui.commands.workbench import Workbench
    from fixtui.proxy.proxy import Proxy

_PRINT_SECONDS = 0.05
_REST_PER_PRINTING = 9  # so that under a flood the log and the diagnosis get most of the time
_MOST_ROWS_AT_ONCE = 1000
_PEM = click.Path(exists=True, dir_okay=False)


@fixtui.command()
@click.option(
    "--listen",
    "port",
    required=True,
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="The port to which your engine connects.",
)
@click.option("--host", default="127.0.0.1", show_default=True, metavar="H", help="The address to listen on.")
@click.option("--to", default="", metavar="HOST:PORT", help="The venue, if there is no profile.")
@profile_option
@venue_option("The venue's rules, with --to. By default, the venue is detected for each session.")
@click.option("--log", type=FILE, metavar="FILE", help="Write the messages to this file, with secrets masked.")
@click.option("--no-screen", is_flag=True, help="Print the traffic, and read commands from standard input.")
@click.option("--tls", is_flag=True, help="Add TLS towards the venue. Each --tls option implies it.")
@click.option("--tls-ca", type=_PEM, metavar="PEM", help="The certificate authority to trust.")
@click.option("--tls-cert", type=_PEM, metavar="PEM", help="Your certificate.")
@click.option("--tls-key", type=_PEM, metavar="PEM", help="The certificate's key, if it is in a separate file.")
@click.option("--tls-server-name", metavar="NAME", help="The name on the venue's certificate, if it is not HOST.")
@click.option("--tls-no-verify", is_flag=True, help="Accept any certificate.")
@screen_options
def proxy(
    port: int,
    host: str,
    to: str,
    profile: str | None,
    venue: str | None,
    log: Path | None,
    no_screen: bool,
    tls: bool,
    tls_ca: str | None,
    tls_cert: str | None,
    tls_key: str | None,
    tls_server_name: str | None,
    tls_no_verify: bool,
    keymap: str | None,
    theme: str | None,
) -> int:
    """See and change your engine's messages to and from a venue. You can hold, edit, drop, duplicate or delay them."""
    from fixtui.commands.workbench import Workbench
    from fixtui.profiles.profile import Tls
    from fixtui.proxy.ends import Ends
    from fixtui.proxy.proxy import Proxy

    if tls_key and not tls_cert:
        raise InputError("--tls-key needs its certificate: give --tls-cert too.")
    settings = Tls(
        ca=tls_ca or "",
        cert=tls_cert or "",
        key=tls_key or "",
        server_name=tls_server_name or "",
        verify=not tls_no_verify,
    )
    ends = Ends(port, to, profile or "", host, settings if tls or settings != Tls() else None, venue or "")
    ends.load()
    if not (no_screen or sys.stdout.isatty()):
        raise InputError("The screen needs a terminal. Without one, add --no-screen.")
    running = Proxy(ends, log, ask_secret)
    try:
        if no_screen:
            with Workbench() as bench:
                bench.proxies.append(running)
                status = _print_until_stopped(running, bench)
        else:
            status = show(keymap, theme, lambda bench: bench.proxies.append(running), running)
    finally:
        running.stop()
    if running.trouble:
        raise InputError(running.trouble)
    return status


def _print_until_stopped(running: "Proxy", bench: "Workbench") -> int:
    from fixtui.render.narration import tally

    transcript, printer = running.transcript, RowPrinter(_MOST_ROWS_AT_ONCE)
    answers: SimpleQueue[tuple[str, bool] | None] = SimpleQueue()
    if hasattr(signal, "SIGTTIN"):  # reading the terminal from the background would stop the process
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    threading.Thread(target=_take_commands, args=(running, bench, answers), daemon=True).start()
    try:
        while running.is_running:
            started = time.thread_time()
            printer.catch_up(transcript)
            rest = max(_PRINT_SECONDS, (time.thread_time() - started) * _REST_PER_PRINTING)
            with suppress(Empty):
                if not (answer := answers.get(timeout=rest)):
                    break
                printer.catch_up(transcript)
                (process.complain if answer[1] else say)(answer[0])
    finally:
        running.stop()
        with suppress(OSError):
            printer.catch_up(transcript)
            count = len(transcript)
            say(f"{plural(count, 'message')}: {tally(transcript.findings.counts) or 'no problems'}.")
    return 0


def _take_commands(running: "Proxy", bench: "Workbench", answers: "SimpleQueue[tuple[str, bool] | None]") -> None:
    """The end of the input stops nothing: a proxy that a script starts has none."""
    from fixtui.commands import language

    unended = b""
    while chunk := _read_input() or (unended and b"\n"):
        *lines, unended = (unended + chunk).split(b"\n")
        for line in (one.decode("utf-8", "surrogateescape").strip() for one in lines):
            if line in ("quit", "exit"):
                answers.put(None)
                return
            try:
                result = language.run(language.Invocation(line, None, proxy=running), bench)
                if result.text and result.tone != "echo":
                    answers.put((result.text, False))
            except FixtuiError as error:
                answers.put((str(error), True))


def _read_input() -> bytes:
    """Without Python's buffer, whose lock would keep the process from ending."""
    while True:
        try:
            return os.read(sys.stdin.fileno(), 65536)
        except OSError:
            if not sys.stdin.isatty():
                return b""
            time.sleep(1)  # until it is in the foreground again
