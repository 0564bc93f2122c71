"""How often predictions, explanations and repairs agree with real QuickFIX."""

import os
from collections import Counter
from pathlib import Path

from fixtui import connect
from tests.support.agreement import measure
from tests.support.quickfix import QuickFix


def against_quickfix():
    totals = Counter()
    for seed, version in enumerate(("FIX.4.2", "FIX.4.4", "FIX.5.0"), 100):
        os.environ["FIXTUI_HOME"] = str(Path(f"home{seed}").resolve())
        engine = QuickFix(Path(version).resolve(), version)
        trader = connect(engine.profile())
        try:
            totals += measure(trader, version, rounds=400, seed=seed)[0]
        finally:
            trader.close()
            engine.stop()
    for name in ("predicted", "explained", "repaired", "valid and clean"):
        hits, total = totals[name, "hit"], totals[name, "of"]
        yield name.capitalize(), f"{hits:,} of {total:,}", "QuickFIX's verdict", f"{hits / total:.1%}"
