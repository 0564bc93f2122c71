"""A TestRequest's round trip to real QuickFIX, beside a bare socket."""

import socket
import time
from pathlib import Path
from statistics import median

from fixtui import connect
from tests.support.counterparties import Wire
from tests.support.messages import client, now
from tests.support.quickfix import QuickFix
from tests.support.sessions import client_of

TRIPS = 2000


def bare(engine):
    wire, times = Wire(socket.create_connection(("127.0.0.1", engine.port))), []
    with wire.socket:
        wire.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        wire.send(client("A", 1, "98=0|108=30|141=Y", now()))
        wire.read()
        for seq in range(2, TRIPS + 2):
            started = time.perf_counter()
            wire.send(client("1", seq, f"112={seq}", now()))
            wire.socket.recv(4096)
            times.append(time.perf_counter() - started)
    return median(times)


def through_fixtui(engine):
    """From the send being started to the answer being read, as the pane shows it; and the two commands in all."""
    trader, whole = connect(engine.profile()), []
    trader.run("logon 141=Y")
    for number in range(TRIPS):
        started = time.perf_counter()
        trader.run(f"send 1 112={number}", f"expect 0 112={number}")
        whole.append(time.perf_counter() - started)
    entry = client_of(trader).transcript.entry
    shown = [entry(line + 1).time - entry(line).time for line in range(3, 2 * TRIPS + 2, 2)]
    trader.close()
    return median(shown), median(whole)


def round_trip():
    engine = QuickFix(Path("round-trip").resolve(), "FIX.4.4")
    try:
        theirs = bare(engine)
        time.sleep(0.2)
        shown, whole = through_fixtui(engine)
    finally:
        engine.stop()
    for work, ours in (
        ("TestRequest round trip, journal included", shown),
        ("The same as `send` and `expect` commands", whole),
    ):
        yield work, f"{ours * 1e6:.0f} µs", f"bare socket {theirs * 1e6:.0f} µs", f"{ours / theirs:.1f}"
