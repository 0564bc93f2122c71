"""`explain` on a large capture, beside tshark, which only lists the messages."""

import shutil
from pathlib import Path
from statistics import median

from tests.bench.logs import made_log, timed
from tests.support.captures import Link, pcap
from tests.support.program import FIXTUI

_FILE_HEADER = 24


def made_capture(messages):
    """Each message is a packet, and has a bare acknowledgement."""
    path, link = Path(f"{messages}.pcap"), Link()
    with made_log(messages).open("rb") as log, path.open("wb") as file:
        file.write(pcap([]))
        while lines := log.readlines(1 << 20):
            file.write(pcap(link.talk(line[line.index(b"8=FIX") : -1] for line in lines).segments)[_FILE_HEADER:])
            link.segments.clear()
    return path


def explain():
    for messages, runs in ((200_000, 3), (1_000_000, 1)) if shutil.which("tshark") else ():
        path = made_capture(messages)
        listing = ["tshark", "-nr", path, "-d", "tcp.port==9876,fix", "-Y", "fix", "-T", "fields", "-e", "fix.MsgType"]
        pairs = [(timed([*FIXTUI, "explain", path, "--json"]), timed(listing)) for _ in range(runs)]
        ours, theirs = (median(pair[side][0] for pair in pairs) for side in (0, 1))
        yield (
            f"`explain`, a capture of {messages:,} messages in {path.stat().st_size >> 20} MB",
            f"{ours:.1f} s, {pairs[0][0][1]:.0f} MB",
            f"tshark {theirs:.1f} s, {pairs[0][1][1]:.0f} MB",
            f"{ours / theirs:.2f}",
        )
