"""The screen on a real pseudo-terminal: times run from a key being written to its effect being read."""

import os
import sys
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from itertools import pairwise
from statistics import median, quantiles

from fixtui.journal import journal_paths
from tests.bench.logs import made_log, timed
from tests.support.counterparties import Peer
from tests.support.messages import ACK, broker
from tests.support.program import FIXTUI, journalled_messages
from tests.support.terminal import Terminal

EMPTY_APP = """
from textual.app import App
from textual.widgets import Static
class Empty(App):
    def compose(self):
        yield Static("painted")
Empty().run()
"""
DOWN, PAGE_DOWN, HOME, END = "\x1b[B", "\x1b[6~", "\x1b[H", "\x1b[F"
WHEEL = "\x1b[<65;20;10M"


def until(terminal, text, start=0):
    deadline = time.monotonic() + 60
    while text.encode() not in terminal.raw[start:]:
        assert time.monotonic() < deadline, text
        terminal.read(0.5)


def paint_time(command, text):
    started = time.perf_counter()
    with Terminal(command, 140, 40) as terminal:
        until(terminal, text)
        return time.perf_counter() - started


def first_paint():
    commands = [
        ([sys.executable, "-c", EMPTY_APP], "painted"),
        (FIXTUI, "Log on to a practice"),
        ([*FIXTUI, "view", made_log(1_000_000)], "NewOrderSingle"),
    ]
    runs = [[paint_time(*command) for command in commands] for _ in range(9)]
    empty, live, view = (median(column) for column in zip(*runs, strict=True))
    for work, seconds in (("First paint of `fixtui`", live), ("First rows of `view`, 1,000,000 messages", view)):
        yield work, f"{seconds:.2f} s", f"empty Textual app {empty:.2f} s", f"{seconds / empty:.2f}"


def long_log():
    """Processor time from the start of `view`, so with the reading, until the whole result is on the screen."""
    path = made_log(1_000_000)
    views = [("The Orders tab", "2", "older left out"), ("The statistics", "#", "1,000,000 messages in")]
    for name, key, text in views:
        pairs = [(_work_until(path, key, text), timed([*FIXTUI, "explain", path])) for _ in range(3)]
        ours, theirs = (median(pair[side][0] for pair in pairs) for side in (0, 1))
        figures = f"{ours:.1f} s, {pairs[0][0][1]:.0f} MB"
        yield f"{name} of `view`, 1,000,000 messages", figures, f"`explain` {theirs:.1f} s", f"{ours / theirs:.2f}"


def _work_until(path, key, text):
    with Terminal([*FIXTUI, "view", path], 140, 40) as terminal:
        until(terminal, "NewOrderSingle")
        terminal.type(key)
        until(terminal, text)
        terminal.process.kill()
        usage = os.wait4(terminal.process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def key_time(terminal, key, sign="▌"):
    while terminal.read(0.05):
        pass
    terminal.raw, started = b"", time.perf_counter()
    terminal.type(key)
    until(terminal, sign)
    return (time.perf_counter() - started) * 1000


def p95(values):
    return quantiles(values, n=20)[-1]


def walk():
    """Each round starts with a click on the scroll bar, so that in a large log its rows are ones not seen before."""
    for row in range(4, 36):
        yield "jump", f"\x1b[<0;80;{row}M\x1b[<0;80;{row}m"
        yield from (("key", key) for key in (DOWN, DOWN, DOWN, WHEEL))
        yield "page", PAGE_DOWN
        yield from (("key", key) for key in (HOME, END))


def keys():
    """The two logs are open at once and take each key in turn, so that a slow spell of the machine hits both."""
    sizes, times = (1_000_000, 100), defaultdict(list)
    with ExitStack() as stack:
        terminals = [stack.enter_context(Terminal([*FIXTUI, "view", made_log(size)], 140, 40)) for size in sizes]
        for terminal, size in zip(terminals, sizes, strict=True):
            until(terminal, f"{size:,} messages")
        time.sleep(1)
        for kind, key in walk():
            for terminal, size in zip(terminals, sizes, strict=True):
                times[kind, size].append(key_time(terminal, key))
    for kind, work in (
        ("key", "An arrow, the wheel, Home or End"),
        ("page", "A page down"),
        ("jump", "A jump by the scroll bar"),
    ):
        large, small = (p95(times[kind, size]) for size in sizes)
        yield f"{work}, at 1,000,000 rows", f"{large:.1f} ms", f"at 100 rows {small:.1f} ms", f"{large / small:.2f}"


def _update(seq):
    """Three entries, in one of 20 books of 10 levels a side."""
    action, away = int(seq > 400), 1 + seq // 20 % 10
    entries = (f"279={action}|269={side}|55=S{seq % 20}|270={100 + away * (side or -1)}|271={seq}" for side in (0, 1))
    return broker("X", seq, f"262=M|268=3|{'|'.join(entries)}|279=0|269=2|55=S{seq % 20}|270=100|271=1")


def market_flood():
    yield from flood(5000, 30, market=True)


def flood(rate=10_000, seconds=60, market=False):
    report, size, total = (
        ACK.replace("17=E1", "17=E{0}").replace("A1", "A{0}").replace("O1", "O{0}"),
        rate // 100,
        rate * seconds,
    )
    batches = [
        b"".join(_update(seq) if market else broker("8", seq, report.format(seq)) for seq in range(at, at + size))
        for at in range(2, total + 2, size)
    ]
    with Peer() as peer, Terminal([*FIXTUI, "connect", peer.profile("heartbeat = 2\n")], 140, 40) as terminal:
        until(terminal, "to log on")
        terminal.type("l")
        peer.take_logon()
        terminal.type("6" * market)
        beats, delays, started = [], [], time.monotonic()

        def send():
            for number, batch in enumerate(batches):
                time.sleep(max(started + number / 100 - time.monotonic(), 0))
                peer.wire.send(batch)

        def listen():
            with suppress(OSError):  # the socket is closed under it at the end
                while peer.wire.read():
                    beats.append(time.monotonic())

        threading.Thread(target=listen, daemon=True).start()
        (sender := threading.Thread(target=send)).start()
        while sender.is_alive():
            for key, sign in ((":", "completes"), ("\x07", "help")):
                terminal.read(0)
                terminal.raw, pressed = b"", time.perf_counter()
                terminal.type(key)
                until(terminal, sign)
                delays.append((time.perf_counter() - pressed) * 1000)
                deadline = time.monotonic() + 0.2
                while time.monotonic() < deadline:
                    terminal.read(0.01)
        until(terminal, f"{total + 2}")
        taken = time.monotonic() - started
        journalled = sum(stored.msg_type in "8X" for stored in journalled_messages(journal_paths()[0]))
        recent = [beat for beat in beats if started + 1 < beat < started + taken]
        latest = max(after - before for before, after in pairwise(recent))
    result = (
        f"{journalled:,} journalled in {taken:.1f} s; 2 s heartbeats at most {latest:.2f} s apart; "
        f"keys {p95(delays):.0f} ms at the 95th percentile"
    )
    yield (
        f"{rate:,} {'updates' if market else 'messages'} a second for {seconds} s",
        result,
        f"sent in {seconds} s",
        f"{taken / seconds:.2f}",
    )
