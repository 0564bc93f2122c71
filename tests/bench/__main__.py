"""Runs the benchmarks and prints their table. It needs g++ and libquickfix-dev."""

import argparse
import compileall
import os
import sys
import tempfile
from pathlib import Path

from tests.bench import accuracy, captures, logs, memory, proxy, screen, sessions
from tests.support.quickfix import unavailable
from tests.support.shared import ROOT

BENCHMARKS = {
    "explain": logs.explain,
    "rough": logs.rough,
    "reconcile": logs.reconcile,
    "diff": logs.diff,
    "stats": logs.stats,
    "orders": screen.long_log,
    "filters": logs.filters,
    "scaling": logs.scaling,
    "captures": captures.explain,
    "paint": screen.first_paint,
    "keys": screen.keys,
    "flood": screen.flood,
    "market": screen.market_flood,
    "memory": memory.an_hour,
    "round-trip": sessions.round_trip,
    "proxy": proxy.beside_socat,
    "accuracy": accuracy.against_quickfix,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=f"some of: {', '.join(BENCHMARKS)}")
names = parser.parse_args().names or BENCHMARKS
if reason := unavailable():
    sys.exit(reason)
compileall.compile_dir(ROOT / "fixtui", quiet=1)  # as an install does
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    print("| Work | fixtui | Peer | Ratio |\n|---|---|---|---|")
    for name in names:
        os.environ["FIXTUI_HOME"] = str(Path(scratch) / name)
        for row in BENCHMARKS[name]():
            print("| " + " | ".join(row) + " |", flush=True)
