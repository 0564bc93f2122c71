"""Does the main job with an installed fixtui, so that a file left out of the package shows."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path

import fixtui
from fixtui.commands.workbench import Face, Workbench
from fixtui.dictionary import VERSIONS, standard
from fixtui.tui.app import FixtuiApp
from fixtui.tui.keymap import load_keymap
from fixtui.venues.venue import load_venue


def run(*arguments):
    command = [Path(sys.executable).with_name("fixtui"), *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


async def log_on_by_the_keys(keymap):
    with Workbench(Face(interactive=True)) as bench:
        client = bench.open_practice(load_venue("cme-ilink2"))
        async with FixtuiApp(bench, client, load_keymap(keymap)).run_test() as pilot:
            await pilot.press("l", "3", "4", "5", "o", "escape", "question_mark")
            assert await asyncio.to_thread(client.wait, lambda: client.session.logged_on, 10)


assert "site-packages" in fixtui.__file__, fixtui.__file__
Path("job.fix").write_text("logon\nsend limit-order 56=GLOBEX\nexpect Reject\nfix\nexpect ExecutionReport\n")
assert json.loads(run("run", "job.fix", "--json"))["findings"][0]["tags"] == [56]
for venue in ("fix", "cme-ilink2", "cme-dropcopy", "t4", "binance", "coinbase", "ctrader", "kalshi", "kraken"):
    assert json.loads(run("rules", "--venue", venue, "--json"))
for version in VERSIONS:
    assert standard(version).names[55] == "Symbol"
assert " 0 failed" in run("certify", "t4", "--report", "report.html")
with fixtui.connect(venue="deribit") as session:
    session.logon()
assert "What FIX is" in run("learn", "--list")
run("check", Path(fixtui.__file__).parent / "training/lessons/15-versions.fix")  # it opens a log
for name in ("default", "vim", "emacs"):
    asyncio.run(log_on_by_the_keys(name))
