"""The Certify tab, by its keys."""

import json
from pathlib import Path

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
        await screen.see("lines=1-", "SendingTime is too far off")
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
