"""`explain` on large logs, beside QuickFIX's parser."""

import os
import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from fixtui.sources.openlog import OpenLog
from fixtui.transcript.filters import Filter
from tests.support.messages import ACK, ORDER, broker, client, frame, logons, piped
from tests.support.program import FIXTUI
from tests.support.quickfix import validating
from tests.support.rough_logs import json_line, log4j_line, write_rough_log
from tests.support.trading_day import write_log


def made_log(messages):
    path = Path(f"{messages}.log")
    return path if path.exists() else write_log(path, messages)


def varied_log(messages):
    """Twenty sessions, and eight optional fields that come and go: 256 shapes each of orders and reports."""
    dice, path = random.Random(1), Path(f"varied{messages}.log")
    optional = ["1=ACC", "15=USD", "18=G", "58=note", "110=1", "111=5", "207=XNYS", "526=X"]
    with path.open("wb") as file:
        for number in range(messages // 2):
            seq, name = number // 20 + 1, f"DESK{number % 20}"
            order, report = ("".join(f"|{field}" for field in optional if dice.random() < 0.5) for _ in range(2))
            pair = [client("D", seq, ORDER + order, sender=name), broker("8", seq, ACK + report, target=name)]
            if seq == 1:
                pair = [logons(sender=name)[0], broker("A", 1, "98=0|108=30", target=name)]
            file.write(b"\n".join(pair) + b"\n")
    return path


def timed(command):
    """Seconds of processor time, and peak megabytes."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def beside_quickfix(work, path, runs, plain=None, options=()):
    """`plain` has the same messages, where QuickFIX cannot read the lines of `path`."""
    pairs = [(timed([*FIXTUI, "explain", path, *options]), timed(validating(plain or path))) for _ in range(runs)]
    ours, theirs = (median(pair[side][0] for pair in pairs) for side in (0, 1))
    return work, f"{ours:.1f} s, {pairs[0][0][1]:.0f} MB", f"QuickFIX {theirs:.1f} s", f"{ours / theirs:.2f}"


def explain():
    yield beside_quickfix("`explain`, 1,000,000 messages", made_log(1_000_000), 5)


def rough():
    logs = {kind: write_rough_log(Path(f"{kind}.log"), kind, 400_000) for kind in ("orders", "rejects", "market-data")}
    yield beside_quickfix("`explain`, 400,000 messages, one order in ten rejected", logs["rejects"], 3)
    yield beside_quickfix("The same, with `--json`", logs["rejects"], 3, options=["--json"])
    yield beside_quickfix("`explain`, 400,000 updates of market data, with the book kept", logs["market-data"], 3)
    for name, wrap in (("log4j", log4j_line), ("JSON", json_line)):
        wrapped = write_rough_log(Path("wrapped.log"), "orders", 400_000, wrap)
        yield beside_quickfix(f"`explain`, 400,000 {name} lines", wrapped, 3, logs["orders"])
    for messages in (100_000, 200_000):
        refused = write_rough_log(Path("refused.log"), "all-rejected", messages)
        yield beside_quickfix(f"`explain`, {messages:,} messages, every order rejected", refused, 1)


def reconcile():
    """A third of the messages are fills."""
    orders = write_rough_log(Path("orders.log"), "orders", 500_000)
    explained = 2 * timed([*FIXTUI, "explain", orders])[0]
    for ids, prefix in (("the same", ""), ("its own", "X")):
        with orders.open("rb") as lines, Path("copy.log").open("wb") as copy:
            copy.writelines(frame(_body(line).replace("|17=", f"|17={prefix}")) + b"\n" for line in lines)
        seconds, megabytes = timed([*FIXTUI, "reconcile", orders, "copy.log"])
        work = f"`reconcile`, 1,000,000 messages, a drop copy with {ids} ExecIDs"
        yield work, f"{seconds:.1f} s, {megabytes:.0f} MB", f"`explain` {explained:.1f} s", f"{seconds / explained:.2f}"


def _body(line):
    return "|".join(piped(line).split("|")[2:-2])


def diff():
    """Beside `explain` on the same two logs."""
    pairs = {
        "500,000 messages": [write_log(Path(f"seed{seed}.log"), 500_000, seed) for seed in (1, 2)],
        "100,000 updates of market data": [
            write_rough_log(Path(f"prices{number}.log"), "market-data", 100_000 + number) for number in (0, 1)
        ],
    }
    for name, paths in pairs.items():
        ours, megabytes = timed([*FIXTUI, "diff", *paths])
        theirs = sum(timed([*FIXTUI, "explain", path])[0] for path in paths)
        work = f"`diff`, two logs of {name}"
        yield work, f"{ours:.1f} s, {megabytes:.0f} MB", f"`explain` {theirs:.1f} s", f"{ours / theirs:.2f}"


ORDERS_ALONE = """
import gc, sys
from fixtui.sources.openlog import OpenLog
from fixtui.transcript.log_orders import LogOrders
gc.set_threshold(100_000)  # as `explain` does
log = OpenLog.of_files(sys.argv[1:])
log.read()
LogOrders(log.transcript).advance(3600)
"""


def stats():
    """Each with the reading of the log, and without the screen."""
    path = made_log(1_000_000)
    commands = {"`stats`": [*FIXTUI, "stats"], "The orders of a log": [sys.executable, "-c", ORDERS_ALONE]}
    runs = [[timed([*command, path]) for command in ([*FIXTUI, "explain"], *commands.values())] for _ in range(3)]
    theirs = median(run[0][0] for run in runs)
    for column, name in enumerate(commands, 1):
        ours = median(run[column][0] for run in runs)
        figures = f"{ours:.1f} s, {runs[0][column][1]:.0f} MB"
        yield f"{name}, 1,000,000 messages", figures, f"`explain` {theirs:.1f} s", f"{ours / theirs:.2f}"


def filters():
    """The work alone, without the screen's frames between its slices."""
    path = made_log(1_000_000)
    (log := OpenLog.of_files([str(path)])).read()
    transcript, theirs = log.transcript, timed(validating(path))[0]
    for text in (
        "35=8",
        "55=IBM",
        "35=D 54=1",
        "in",
        "problems",
        "no-such-word",
        "OrderQty>9000",
        "35=3 or 39=8",
        "rejected",
        "52>09:30",
    ):
        started = time.perf_counter()
        wanted = Filter(text, transcript, transcript.entry(1).dictionary)
        while wanted.advance():
            pass
        ours = time.perf_counter() - started
        yield f"Filter `{text}`, 1,000,000 rows", f"{ours:.2f} s", f"QuickFIX {theirs:.1f} s", f"{ours / theirs:.2f}"


def scaling():
    yield beside_quickfix("`explain`, 10,000,000 messages", made_log(10_000_000), 1)
    made_log(10_000_000).unlink()
    for messages in (500_000, 1_000_000):
        yield beside_quickfix(
            f"`explain`, {messages:,} messages in 512 shapes and 20 sessions", varied_log(messages), 1
        )
