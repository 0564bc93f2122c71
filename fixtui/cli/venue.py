"""`fixtui venue`: the practice venue alone, for a class or for the user's own engine."""

import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fixtui.cli import process
from fixtui.cli.checklists import write_reports
from fixtui.cli.printing import RowPrinter, print_result, say
from fixtui.cli.root import completing, fixtui, report_option, settings_option
from fixtui.errors import InputError

if TYPE_CHECKING:
    from fixtui.net.loop import NetworkThread
    from fixtui.net.server import VenueServer


@fixtui.command("venue")
@click.argument("name", shell_complete=completing("venues"))
@click.option(
    "--port", type=click.IntRange(0, 65535), required=True, help="The port to listen on. 0 means any free port."
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. 0.0.0.0 lets other computers connect.",
)
@settings_option
@click.option("--traffic", is_flag=True, help="Print every message.")
@click.option(
    "--certify", is_flag=True, help="Run the logon and recovery tests on the first client, and report its results."
)
@click.option(
    "--patience",
    type=click.FloatRange(1),
    default=45,
    show_default=True,
    help="How many seconds to wait for that client to log on again.",
)
@report_option
def serve(
    name: str,
    port: int,
    host: str,
    settings: Path | None,
    traffic: bool,
    certify: bool,
    patience: float,
    reports: tuple[Path, ...],
) -> int:
    """Run a practice venue for others to connect to."""
    from fixtui.net.loop import NetworkThread
    from fixtui.net.server import VenueServer
    from fixtui.practice import Exchange
    from fixtui.scripts.reports import renderer_for
    from fixtui.venues.venue import load_venue

    if reports and not certify:
        raise InputError("--report needs --certify.")
    for path in reports:
        renderer_for(path)
    venue = load_venue(name)
    # Ids follow the clock, so that a client's journal sees no ExecID twice when the venue is restarted.
    server, thread = (
        VenueServer(Exchange(venue, venue.practice(settings), int(time.time()) % 10**7 * 10**5)),
        NetworkThread(),
    )
    _ = venue.rules  # a broken table is reported before anyone connects
    process.on_termination(lambda _status: signal.default_int_handler(signal.SIGINT, None))

    def listen() -> None:
        """Called once the tap is set: an engine that is already retrying logs on at once."""
        thread.start(server.start(host, port)).result()
        say(f"The practice {venue.settings.title} is listening on {host}:{server.port}. ctrl+c stops it.")

    try:
        if certify:
            return _rehearse(server, thread, patience, reports, listen)
        _watch(server, traffic, listen)
        return 0
    finally:
        thread.call(server.stop)
        thread.stop()


def _watch(server: "VenueServer", traffic: bool, listen: Callable[[], None]) -> None:
    """Prints from this thread, so that a terminal or a pipe that stalls cannot stall the venue."""
    from collections import deque

    from fixtui.render.summary import short_name, summarise
    from fixtui.venues.masking import Masker
    from fixtui.wire import Message, format_timestamp, printable

    venue, masker = server.exchange.venue, Masker(server.exchange.venue, server.exchange.venue.dictionary())
    waiting: deque[tuple[float, str, bool, Message]] = deque(maxlen=2000)

    def tap(client: str, from_venue: bool, message: Message) -> None:
        if traffic or message.msg_type == "A" or (from_venue and message.msg_type == "5"):
            waiting.append((time.time(), client, from_venue, message))

    server.exchange.tap = tap
    with suppress(KeyboardInterrupt):
        listen()
        while True:
            time.sleep(0.1)
            while waiting:
                at, client, from_venue, message = waiting.popleft()
                masked, dictionary = masker.message(message), venue.dictionary()
                what = f"{short_name(masked, dictionary, venue):<14} {summarise(masked, dictionary, venue)}"
                say(f"{format_timestamp(at)[9:]} {printable(client):<10} {'←' if from_venue else '→'} {what}")
                is_signed = not from_venue and message.msg_type == "A" and message[venue.signature_tag or 0]
                if is_signed and (mismatch := server.exchange.facts.mismatch) and (wrong := mismatch(message)):
                    slip = f"this happens if {wrong.slip}" if wrong.slip else "no common mistake explains it"
                    say(f"{'':23} ✖ The signature does not match the practice key: {slip}.", "failed")


def _rehearse(
    server: "VenueServer",
    thread: "NetworkThread",
    patience: float,
    reports: tuple[Path, ...],
    listen: Callable[[], None],
) -> int:
    from fixtui.scripts.rehearsal import Rehearsal
    from fixtui.scripts.reports import Report
    from fixtui.scripts.runner import CaseResult
    from fixtui.wire import format_timestamp, printable

    printer, results, started = RowPrinter(), list[CaseResult](), time.time()
    rehearsal: Rehearsal = Rehearsal(server, thread, patience, lambda: printer.catch_up(rehearsal.transcript))
    listen()
    say("Waiting for your engine to log on. Let it reconnect by itself: the tests log it out.")
    with suppress(KeyboardInterrupt):
        for result in rehearsal.cases():
            results.append(result)
            print_result(result)
    stopped = list(rehearsal.plan)[len(results) :]
    results += [
        CaseResult(name, "skipped", "The rehearsal was stopped before this test.", rehearsal.transcript)
        for name in stopped
    ]
    facts = {
        "Client": printable(rehearsal.sender) or "none logged on",
        "Started": f"{format_timestamp(started, millis=False)} UTC",
    }
    is_whole = not (stopped or rehearsal.has_missed_steps)
    report = Report(f"Rehearsal for {server.exchange.venue.settings.title}", facts, results, is_whole)
    say(f"\n{report.headline}.", "passed" if report.passed else "failed")
    sys.stdout.flush()
    return InputError.exit_status if write_reports(report, reports) else int(not report.passed)
