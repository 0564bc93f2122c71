"""The Certify tab, by its keys."""

import csv
import json
from pathlib import Path

from tests.support.program import fixtui
from tests.support.screen import screen_on

SUITE = """title Mine
case first
logon
expect Logon
case second
logon
expect Reject within 200ms
case third
logon
send limit-order -Side
expect Reject
"""


async def test_the_checklist_runs_a_case_jumps_to_its_evidence_and_reports():
    async with screen_on("t4") as screen:
        await screen.press("5", "down", "down", "down", "enter")
        await screen.see("✔ An old SendingTime", "1 passed")
        await screen.command("report r.html")
        await screen.press("g")
        await screen.see("lines=1-", "SendingTime accuracy problem")
    assert "1 of 22" in Path("r.html").read_text("utf-8")


async def test_a_report_asked_for_during_a_run_has_every_case_and_the_cursor_ends_on_the_failure():
    Path("my suite.fix").write_text(SUITE)
    async with screen_on("fix", first="suites 'my suite.fix'") as screen:
        await screen.see("3 cases")
        await screen.type("rx")
        await screen.press("tab", "tab", "tab", "tab", "enter")
        await screen.see("Wrote results.json: 2 passed, 1 failed", "▌✖ second")
        assert "problem" not in screen.text  # the reject of the third case was meant
    cases = json.loads(Path("results.json").read_text("utf-8"))["cases"]
    assert [case["status"] for case in cases] == ["passed", "failed", "passed"]


STEPS = """sequence
case log on
logon
expect Logon
case order
order buy 100 IBM @ 10
pause Ring the desk
expect ExecutionReport LeavesQty=99 within 300ms
capture order OrderID
case not offered
send limit-order
case cancel
cancel
expect ExecutionReport OrderID=$order OrdStatus=Canceled
"""


def orders(screen):
    return len(screen.app.workspace.client.blotter.orders)


async def answer(screen, question, key):
    await screen.see(question)
    await screen.pilot.pause(0.05)
    await screen.press(key)


async def test_a_sequence_is_stopped_at_a_pause_marked_skipped_rerun_and_reported():
    Path("s.fix").write_text(STEPS)
    async with screen_on("fix", first="suites s.fix") as screen:
        await screen.see("4 steps")
        await screen.press("r")
        await answer(screen, "Paused", "escape")
        await screen.see("Stopped at the pause", "◐ order")
        await screen.press("r")
        await answer(screen, "Paused", "enter")
        await screen.see("This step failed", "▌✖ order", "LeavesQty=100")
        await screen.press("r")
        await answer(screen, "neither skipped nor marked", "n")
        assert orders(screen) == 1
        await screen.type("mpassed =1+1 the desk says 100 is right\r")
        await screen.press("down")
        await screen.type("sno such order type\r")
        await screen.press("r")
        await screen.see("3 passed, 0 failed, 1 skipped (2 by hand)", "writes the report")
        await screen.press("home", "enter")
        await answer(screen, "already passed", "n")
        await screen.press("end", "enter")
        await answer(screen, "already passed", "y")
        await screen.see("✖ cancel · on rerun, try 2")
        await screen.command("report r.csv")
        assert orders(screen) == 1
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["Verdict"], row["How"], row["Note"]) for row in rows] == [
        ("passed", "run", ""),
        ("passed", "by hand", "'=1+1 the desk says 100 is right"),
        ("skipped", "by hand", "no such order type"),
        ("failed", "on rerun, try 2", ""),
    ]
    assert "failed: s.fix, line 8" in rows[1]["Detail"] and rows[1]["ClOrdID"] == "ORD1"


async def test_esc_at_a_pause_drops_the_commands_typed_behind_it():
    Path("s.fix").write_text("logon\npause Ring the desk\norder buy 1 IBM @ 10\n")
    async with screen_on("fix") as screen:
        await screen.type(":source s.fix\r:order buy 2 IBM @ 10\r")
        await answer(screen, "Ring the desk", "escape")
        await screen.see("Stopped at the pause")
        await screen.rest()
        assert orders(screen) == 0


async def test_a_request_to_the_tester_goes_away_when_the_message_comes(peer):
    async with screen_on(peer.profile()) as screen:
        await screen.type(":connect\r:expect Logout or pause Have them log out\r")
        await screen.see("Paused", "Have them log out")
        peer.accept()
        peer.say("5")
        await screen.see("Matched: Logout")
        await screen.see("? help")


async def test_a_run_from_the_command_line_is_taken_up_in_the_tab(quickfix):
    Path("s.fix").write_text(STEPS.split("case not")[0] + "case cancel\ncancel\nexpect 8 OrderID=$order OrdStatus=4\n")
    profile = quickfix().profile()
    assert fixtui("certify", "s.fix", "--profile", profile, "--case", "log on").returncode == 0
    Path("s.fix").write_text(Path("s.fix").read_text().replace("=99 within 300ms", "=100"))
    async with screen_on(profile, first="suites s.fix") as screen:
        await screen.see("✔ log on", "▌○ order", "unfinished run was loaded")
        await screen.press("r")
        await answer(screen, "Paused", "enter")
        await screen.see("3 passed")
