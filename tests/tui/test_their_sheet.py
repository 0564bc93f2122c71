"""A counterparty's sheet in the Certify tab, with steps done by hand."""

from pathlib import Path

from openpyxl import load_workbook

from tests.scripts.conftest import dealer, real_engine  # noqa: F401
from tests.scripts.test_their_sheet import CANCEL, LOGON, ORDER, rows_of, script_of, table, values
from tests.support import their_sheets
from tests.support.program import fixtui
from tests.support.screen import screen_on


async def open_sheet(screen, words):
    await screen.command(f"suites {words}")
    await screen.see("To fill:")
    await screen.press("escape")


async def test_a_step_by_hand_keeps_its_messages_across_a_restart(dealer):  # noqa: F811
    sheet, profile = their_sheets.sections("their tests.xlsx"), dealer().profile()
    async with screen_on(profile) as screen:
        await open_sheet(screen, sheet)
        await screen.press("enter")
        await screen.command("logon")
        await screen.command("verdict passed")
        await screen.command("order buy 1 IBM @ 10 ClOrdID=BEFORE")
        await screen.command("step 1.2")
        await screen.command("order buy 100 IBM @ 10 ClOrdID=007")
        await screen.command("step lunch")
        await screen.command("order buy 1 IBM @ 10 ClOrdID=AFTER")
        await screen.command("step 1.9")
        await screen.command("cancel 007 ClOrdID=008")
    async with screen_on(profile, size=(80, 24)) as screen:
        await open_sheet(screen, sheet)
        await screen.see("✔ 1.1 Log on", "▌◐ 1.2 Buy 100", "◐ 1.9", "Buy 100 IBM @ 10")
        await screen.type("PSeen by the desk\rx\r")
        await screen.see("Wrote their tests-filled.xlsx: 2 passed", "Not marked: 1.9,")
    page = load_workbook("their tests-filled.xlsx")["Tests"]
    assert values(page, "D7:D9") == ["PASSED", "PASSED", None]
    assert values(page, "F7:F9") == [None, "007", None]
    assert values(page, "J7:K8") == ["out 1 / in 1", None, "out 3 / in 3", "Seen by the desk"]
    fixtui("certify", "--sheet", sheet, "--profile", profile, "--resume", "--report", "again.xlsx")
    assert values(load_workbook("again.xlsx")["Tests"], "D7:K13") == values(page, "D7:K13")

    book = load_workbook(sheet)
    book["Tests"]["B8"] = "Buy 200 at a limit"
    book.save(sheet)
    async with screen_on(profile) as screen:
        await screen.command(f"suites {sheet}")
        await screen.see("left out: 1.")
        await screen.press("escape")
        await screen.see("✔ 1.1", "○ 1.2 Buy 200")


async def test_a_sequence_stops_for_a_step_by_hand_and_goes_on():
    table("Step,Action,Result,ClOrdID", "1,Log on,,", "2,Buy,,", "3,Ring the desk,,", "4,Cancel,,")
    script_of({"1 on": LOGON, "2 buy": ORDER, "4 cancel": CANCEL})
    async with screen_on("fix") as screen:
        await open_sheet(screen, "ours.fix theirs.csv")
        await screen.press("r")
        await screen.see("The next step is done by hand", "▌○ 3 Ring the desk", "○ 4 cancel")
        await screen.type("\r:order sell 5 IBM @ 99 ClOrdID=HAND\r:verdict failed\r")  # typed ahead of the answers
        await screen.see("✖ 3 Ring the desk")
        await screen.rest()
        await screen.press("r")
        await screen.see("✔ 4 cancel")
        await screen.command("report theirs.csv")
        await screen.see("exists")
        await screen.command("report filled.csv")
    assert [row[2:] for row in rows_of(Path("filled.csv"))[1:]] == [
        ["Pass", ""], ["Pass", "007"], ["Fail", "HAND"], ["Pass", "008"],
    ]  # fmt: skip


async def test_a_verdict_does_not_land_on_the_wrong_step_and_no_secret_is_written():
    table("Step,Action,Result,FIX log", "1,Log on,,", "2,Buy,,")
    async with screen_on("fix") as screen:
        await open_sheet(screen, "theirs.csv")
        await screen.press("enter", "down")
        await screen.command("logon Password=hunter2")
        await screen.command("verdict passed")
        await screen.see("✔ 1 Log on", "▌○ 2 Buy")
        await screen.type("P\r")
        await screen.see("This step was not begun")
        await screen.press("escape")
        await screen.command("report filled.csv")
    first, second = rows_of(Path("filled.csv"))[1:]
    assert (first[2], second[2]) == ("Pass", "")
    assert "|554=***" in first[3] and "hunter2" not in first[3]


async def test_a_case_of_a_suite_is_done_by_hand_and_a_sheet_waits_for_its_session():
    script_of({"4.2 order": ORDER, "4.20 cancel": CANCEL})
    table("Step,Action,Result", "1,Log on with Password=hunter2 [bold]\x1b[2J,")
    async with screen_on("", first="suites theirs.csv") as screen:
        await screen.press("escape")
        await screen.command("start")
        await screen.press("5")
        await screen.see("1 Log on with Password=*** [bold]␛[2J")
        assert "hunter2" not in screen.text
        await screen.command("suites ours.fix")
        await screen.command("step 4.2")
        await screen.command("order buy 100 IBM @ 10 ClOrdID=HAND")
        await screen.command("verdict passed")
        await screen.command("report steps.csv")
    assert rows_of(Path("steps.csv"))[1][1:6:2] == ["4.2 order", "by hand", "HAND"]


async def test_verdicts_belong_to_the_sheet_whichever_script_is_beside_it(dealer):  # noqa: F811
    sheet = table("Step,Action,Result,ClOrdID,Comments", "1,Log on,,,", "2,Sell,,,", "3,Buy,,,", "4,Cancel,,,")
    profile, unsent = dealer().profile(), ORDER.replace("007", "UNSENT")
    cases = {"1 Log on": LOGON, "2 one": unsent, "2 two": unsent, "3 order": ORDER, "3 cancel": CANCEL}
    async with screen_on(profile) as screen:
        await open_sheet(screen, sheet)
        for line in ("step 1", "logon", "verdict passed", "step 2", "order sell 1 IBM @ 99 ClOrdID=HAND"):
            await screen.command(line)
        await screen.command("verdict failed Wrong price")
    resume = ("--sheet", sheet, "--profile", profile, "--resume", "--report")
    fixtui("certify", script_of(cases), *resume, "with.csv")
    filled = [["Pass", "", ""], ["Fail", "HAND", "Wrong price"], ["Pass", "007 008", ""], ["", "", ""]]
    assert [row[2:] for row in rows_of(Path("with.csv"))[1:]] == filled
    async with screen_on(profile) as screen:
        await screen.command(f"suites {sheet}")
        await screen.see("was loaded")
        assert "left out" not in screen.text
        await screen.press("escape")
        await screen.see("✔ 1 Log on", "✖ 2 Sell", "✔ 3 Buy", "○ 4 Cancel")
        await screen.command("report without.csv")
        await screen.command("step 3")
        await screen.command("verdict failed The desk saw no cancel")
    assert [row[2:] for row in rows_of(Path("without.csv"))[1:]] == filled
    fixtui("certify", "ours.fix", *resume, "later.csv")
    assert rows_of(Path("later.csv"))[3][2:] == ["Fail", "007 008", "The desk saw no cancel"]


async def test_a_step_without_messages_is_passed_only_after_a_question():
    table("Step,Action,Result", "1,Log on,", "2,Buy,", "3,Sell,")
    async with screen_on("fix") as screen:
        await open_sheet(screen, "theirs.csv")
        await screen.command("step 1")
        await screen.type("P\r")
        await screen.see("This step has no messages.", "y passes it")
        await screen.press("y")
        await screen.see("✔ 1 Log on")
        await screen.command("step 2")
        await screen.command("logon")
        await screen.press("5", "down")
        await screen.type("PSeen by the desk\r")
        await screen.see("This step was not begun")
        await screen.press("n")
        await screen.command("report filled.csv")
    assert [row[2] for row in rows_of(Path("filled.csv"))[1:]] == ["Pass", "", ""]
