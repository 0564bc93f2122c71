"""Comparing logs, sessions and messages on the screen."""

import re
from pathlib import Path

import pytest

from fixtui.sources.openlog import OpenLog
from fixtui.tui.tabs.file_labels import labels_of
from tests.support.environments import PARTIES, day, replacing
from tests.support.screen import screen_on

SMALL = (80, 24)


def logs(*names, every=3):
    without_firm = replacing(re.escape(PARTIES), "453=1|448=TRADER7|447=D|452=11", "D", every)
    production = day(
        2,
        30,
        lambda text: without_firm(text).replace("108=30", "108=60"),
        lambda order: "" if "HOUSE" in order else "ERR 4417",
        ("CLIENT_PRD", "BROKER_PRD"),
        mixed=False,
    )
    for name, messages in (("uat.log", day(1, 30, mixed=False)), ("prod.log", production)):
        Path(name).write_bytes(b"\n".join(messages) + b"\n")
    return OpenLog.of_files(names)


def row_with(screen, text):
    return next(line for line in screen.text.splitlines() if text in line)


async def test_two_logs_in_one_list_have_a_column_and_one_key_compares_them():
    async with screen_on(None, SMALL, log=logs("uat.log", "prod.log")) as screen:
        await screen.see("10 problems")
        await screen.press("home")
        assert " File " in screen.text
        assert re.search(r"\d (uat |prod) → +1 ┌Logon", screen.text)
        await screen.press("%")
        await screen.see("3 differences, 2 of them with failures.", "All 10 refused messages of B lack it.")
        await screen.press("enter")
        await screen.see("A: uat.log:3", "B: prod.log:3")
        assert re.search(r"▸- +452 +PartyRole +1 Executing firm +│ +[▐ ]?│", row_with(screen, "▸"))
        assert not re.search("SendingTime|SenderCompID|OrderQty", screen.text)
        await screen.press("h")
        await screen.see("SendingTime", "CLIENT_PRD")
        await screen.press("escape", "down", "down", "enter")
        await screen.see("HeartBtInt (108) is 30 in A, and 60 in B.", "(present)")
        assert "s3cret" not in screen.text and "***" not in screen.text


async def test_one_key_compares_a_rejected_order_with_the_nearest_accepted_one():
    async with screen_on(None, SMALL, log=logs("prod.log")) as screen:
        await screen.see("10 problems")
        await screen.press("home", "D")
        await screen.see("Select a message that was rejected")
        await screen.press("n", "D")
        await screen.see("The nearest accepted message", "Failed: prod.log:3", "HOUSE")


async def test_the_accepted_order_may_be_in_another_open_log():
    async with screen_on(None, log=logs("prod.log", every=1)) as screen:
        await screen.see("30 problems")
        await screen.press("n", "D")
        await screen.see("There is no accepted NewOrderSingle")
        await screen.command("view uat.log")
        await screen.see("92 messages")
        await screen.press("]", "n", "D")
        await screen.see("Accepted: uat.log:", "Failed: prod.log:")


async def test_a_marked_message_beside_the_selected_one_hides_the_noise():
    async with screen_on(None, SMALL, log=logs("uat.log")) as screen:
        await screen.see("92 messages")
        await screen.press("down", "down", "m", "down", "down", "down", "d")
        await screen.see("Marked: uat.log:3", "Selected: uat.log:6")
        assert "ClOrdID" not in screen.text
        await screen.press("h")
        await screen.see("ClOrdID")


async def test_a_live_session_beside_a_file_and_two_venues():
    logs("uat.log")
    async with screen_on("fix") as screen:
        await screen.command("logon")
        await screen.type(":diff u")
        await screen.see("uat.log")
        await screen.type("at.log\r")
        await screen.see("B: uat.log", "only B sends Password (554)")
        await screen.press("escape")
        await screen.command("diff fix kraken")
        await screen.see("A: fix · B: kraken", "differences.")
        await screen.press("enter", "end", "escape")
        await screen.command("diff uat.log none.log")
        await screen.see("✖", "none.log")


@pytest.mark.parametrize(
    ("files", "labels"),
    [
        (["logs/uat.log", "logs/prod.log"], ["uat", "prod"]),
        (["uat/FIX.4.4-A-B.messages.log", "prod/FIX.4.4-A-B.messages.log"], ["uat", "prod"]),
        (["day-2026-12-01.log", "day-2026-12-02.log"], ["01", "02"]),
        (["a.log", "a.log.1"], ["log", "log-1"]),
    ],
)
def test_a_files_label_is_what_the_others_do_not_share(files, labels):
    assert [label.strip() for label in labels_of(tuple(files)).values()] == labels
