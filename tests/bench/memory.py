"""The screen's resident memory while messages keep coming. Linux only."""

import re
import threading
import time
from contextlib import suppress
from pathlib import Path

from tests.bench.screen import until
from tests.support.counterparties import Peer
from tests.support.messages import ACK
from tests.support.program import FIXTUI
from tests.support.terminal import Terminal

AN_HOUR = 36_000  # messages, at 10 a second
REPORT = ACK.replace("17=E1", "17=E{0}").replace("A1", "A{0}").replace("O1", "O{0}")


def megabytes(terminal):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{terminal.process.pid}/status").read_text())[1]) / 1024


def watch(rate, messages, readings):
    """Memory at the start, and after each of so many equal parts of the messages."""
    with Peer() as peer, Terminal([*FIXTUI, "connect", peer.profile()], 140, 40) as terminal:
        until(terminal, "Messages")
        terminal.type("l")
        peer.take_logon()
        peer.wire.socket.settimeout(None)

        def listen():
            with suppress(OSError):  # the socket is closed under it at the end
                while peer.wire.read():
                    pass

        threading.Thread(target=listen, daemon=True).start()
        until(terminal, "accepted")
        sizes, started = [megabytes(terminal)], time.monotonic()
        for number in range(1, messages + 1):
            while (early := started + number / rate - time.monotonic()) > 0 or number % 100 == 0:
                terminal.read(max(early, 0))
                terminal.raw = b""
                if early <= 0:
                    break
            peer.say("8", REPORT.format(number))
            if number % (messages // readings) == 0:
                sizes.append(megabytes(terminal))
        return sizes


def an_hour():
    """An hour's messages come in six minutes, slowly enough for each frame to be drawn. Then ten hours' more."""
    for work, rate, messages in (
        ("An hour's messages at 10 a second, sent at 100", 100, AN_HOUR),
        ("Ten hours' messages, sent at 3,000 a second", 3000, 10 * AN_HOUR),
    ):
        start, *quarters = watch(rate, messages, 4)
        sizes = ", ".join(f"{size:.0f}" for size in quarters)
        growth = f"{quarters[-1] / quarters[-2]:.2f} in the last quarter"
        yield work, f"{sizes} MB after each quarter", f"at the start {start:.0f} MB", growth
