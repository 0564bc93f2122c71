"""What the proxy adds to a round trip, and how much it passes, beside socat. Its diagnosis and its log are on."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from tests.support.counterparties import free_port
from tests.support.messages import ACK, ORDER, broker, client, now
from tests.support.middle import eventually, receive
from tests.support.program import FIXTUI

TRIPS, FLOOD, RATE, PACED_SECONDS = 3000, 500_000, 10_000, 20
_ECHO = """
import socket, sys, threading
def echo(one):
    one.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while data := one.recv(65536):
        one.sendall(data)
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    threading.Thread(target=echo, args=[server.accept()[0]], daemon=True).start()
"""


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def call(port):
    def attempt():
        try:
            return socket.create_connection(("127.0.0.1", port))
        except OSError:
            return None

    connection = eventually(attempt)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


@contextmanager
def through(relay, to):
    """The port to call, and the relay's process."""
    port = free_port()
    Path("bench.log").unlink(missing_ok=True)
    commands = {
        "socat": ["socat", f"TCP-LISTEN:{port},bind=127.0.0.1,nodelay", f"TCP:127.0.0.1:{to},nodelay"],
        "fixtui": [*FIXTUI, "proxy", f"--listen={port}", f"--to=127.0.0.1:{to}", "--log=bench.log", "--no-screen"],
    }
    with running(commands[relay], stdout=subprocess.DEVNULL) as process:
        yield port, process


def round_trip(port):
    with call(port) as connection:
        times = []
        for seq in range(1, TRIPS):
            raw, started = client("D", seq, ORDER, now()), time.perf_counter()
            connection.sendall(raw)
            receive(connection, len(raw))
            times.append(time.perf_counter() - started)
            time.sleep(0.0005)
    return median(times)


def trading(count):
    """Orders and their acknowledgements, from the Logons on."""
    stamp = now()
    yield client("A", 1, "98=0|108=30", stamp), broker("A", 1, "98=0|108=30", stamp)
    for seq in range(2, count // 2 + 1):
        ack = ACK.replace("A1", f"A{seq}").replace("E1", f"E{seq}").replace("O1", f"O{seq}")
        yield client("D", seq, ORDER.replace("A1", f"A{seq}"), stamp), broker("8", seq, ack, stamp)


def peak_megabytes(pid):
    """With its children. Linux only."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    peaks = (re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{one}/status").read_text())[1] for one in [pid, *children])
    return sum(map(int, peaks)) / 1024


def traded(relay, pairs, at_once, rate=None):
    """Messages a second, the median time for one way, the peak memory, and the seconds that the log lagged."""
    with socket.create_server(("127.0.0.1", 0)) as server, through(relay, server.getsockname()[1]) as (port, process):
        engine, venue, times = call(port), server.accept()[0], []
        venue.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        runs = [pairs[:1], *(pairs[at : at + at_once] for at in range(1, len(pairs), at_once))]
        bursts = [[b"".join(one) for one in zip(*run, strict=True)] for run in runs]
        with engine, venue:
            started = time.perf_counter()
            for number, (asked, answered) in enumerate(bursts):
                if rate and (early := started + number * at_once * 2 / rate - time.perf_counter()) > 0:
                    time.sleep(early)
                sent = time.perf_counter()
                for sender, receiver, data in ((engine, venue, asked), (venue, engine, answered)):
                    sender.sendall(data)
                    assert receive(receiver, len(data)) == data
                times.append((time.perf_counter() - sent) / 2)
            ended = time.perf_counter()
            if relay == "fixtui":
                eventually(lambda: pairs[-1][1] in log_end(), 300)
            lag = time.perf_counter() - ended
            return 2 * len(pairs) / (ended - started), median(times), peak_megabytes(process.pid), lag


def log_end():
    with Path("bench.log").open("rb") as log:
        log.seek(max(log.seek(0, os.SEEK_END) - 1000, 0))
        return log.read()


def beside_socat():
    if not shutil.which("socat"):
        yield "The proxy", "skipped", "socat is not installed", ""
        return
    with running([sys.executable, "-c", _ECHO], stdout=subprocess.PIPE) as echo:
        direct, added = round_trip(to := int(echo.stdout.readline())), {}
        for relay in ("fixtui", "socat"):
            with through(relay, to) as (port, _):
                added[relay] = (round_trip(port) - direct) / 2 * 1e6
    ours, theirs = added.values()
    yield "Proxy: added to a message, median", f"{ours:.0f} µs", f"socat {theirs:.0f} µs", f"{ours / theirs:.1f}"

    pairs = list(trading(FLOOD))
    ours, theirs = (traded(relay, pairs[: RATE * PACED_SECONDS // 2], 5, RATE) for relay in ("fixtui", "socat"))
    yield (
        f"Proxy: one way, median, offered {RATE:,} a second, 5 a read",
        f"{ours[1] * 1e6:.0f} µs at {ours[0]:,.0f}/s, {ours[2]:.0f} MB, log {ours[3]:.1f} s behind",
        f"socat {theirs[1] * 1e6:.0f} µs at {theirs[0]:,.0f}/s",
        f"{ours[1] / theirs[1]:.1f}",
    )
    ours, theirs = (traded(relay, pairs, 100) for relay in ("fixtui", "socat"))
    yield (
        f"Proxy: a flood of {FLOOD:,} messages, 100 a read",
        f"{ours[0]:,.0f}/s, {ours[2]:.0f} MB, log {ours[3]:.1f} s behind",
        f"socat {theirs[0]:,.0f}/s",
        f"{ours[0] / theirs[0]:.2f}",
    )
