"""The first screen, and which practice venue each command opens by default."""

from pathlib import Path

import pytest

from fixtui.tui.keymap import load_keymap
from tests.support.program import fixtui
from tests.support.screen import screen_on

SMALL = (80, 24)


async def test_the_three_common_choices_come_first_and_nothing_is_cut_off():
    async with screen_on("fix", SMALL) as screen:
        await screen.see("explains each reject.", "lesson 1 of")
        rows = [row for line in screen.text.splitlines() if line.startswith("│") and (row := line.strip("│▌ "))]
        assert [row[:10] for row in rows[1:5]] == ["l  Log on ", "v  View a ", "c  Connect", "f  Learn F"]
        assert "…" not in screen.text


@pytest.mark.parametrize(
    ("venue", "key", "started"),
    [("fix", "enter", "fix"), ("fix", "l", "fix"), ("t4", "enter", "t4"), ("cme-ilink2", "P", "fix")],
)
async def test_enter_starts_the_venue_in_the_header(venue, key, started):
    async with screen_on(venue, SMALL) as screen:
        await screen.see(f"PRACTICE {venue}")
        await screen.press(key)
        await screen.see(f"PRACTICE {started}", "● logged on")
        assert [one.venue.name for one in screen.app.workspace.sources] == [started]


async def test_another_practice_venue_is_chosen_from_a_list():
    async with screen_on("fix", SMALL) as screen:
        await screen.press("m")
        await screen.see("CME iLink 2")
        await screen.type("ilink\r")
        await screen.see("PRACTICE cme-ilink2", "● logged on")


async def test_a_choice_is_clicked():
    async with screen_on("fix", SMALL) as screen:
        screen.click("Connect to a counterparty")
        await screen.see("New profile")


async def test_q_quits_on_the_first_screen_and_names_the_key_elsewhere():
    async with screen_on("fix", SMALL) as screen:
        await screen.press("2", "q")
        await screen.see("Press ctrl+q to quit.")
        await screen.press("1", "q")
        assert screen.app.return_code == 0


async def test_a_short_screen_scrolls_to_the_last_choice():
    async with screen_on("fix", (80, 12)) as screen:
        await screen.press("end")
        await screen.see("▌ x  Proxy")


def test_the_released_keys_still_work():
    released = {"P": "start", "l": "logon", "p": "profiles", "O": "command view ", "I": "learn next", "B": "accept"}
    released |= {"W": "command proxy ", "3": "tab rules", "o": "compose limit-order", "t": "templates"}
    bindings = load_keymap(None).bindings("start")
    assert {key: bindings[key,] for key in released} == released


def test_a_users_own_letter_works_on_the_first_screen(home):
    home.mkdir()
    (home / "keymap.toml").write_text('[keys]\n"b" = "order buy 1 IBM"\n"q q" = "quit"\n')
    keymap = load_keymap(None)
    assert keymap.bindings("start")["b",] == "order buy 1 IBM"
    assert ("q",) not in keymap.bindings("start")
    assert keymap.bindings("start")["B",] == "accept"


def test_the_shell_opens_plain_fix():
    assert fixtui("shell", input=b"logon\nexpect Logon 49=BROKER\n").returncode == 0


def test_a_script_that_names_no_venue_still_runs_on_cme_and_a_failure_says_so():
    Path("cme.fix").write_text("logon\norder buy 1 ESZ6 @ 585025\nexpect ExecutionReport 49=CME OrdStatus=New\n")
    Path("plain.fix").write_text("logon\nexpect Logon 49=BROKER within 100ms\n")
    assert fixtui("run", "cme.fix").returncode == 0
    assert "For plain FIX, add --venue fix." in fixtui("run", "plain.fix").out


async def test_buy_typed_without_a_colon_opens_no_port():
    async with screen_on("fix", SMALL) as screen:
        await screen.type("buy 100")
        await screen.see(": buy 100", "Commands start with")
        assert len(screen.app.workspace.sources) == 1


async def test_a_key_typed_while_a_command_runs_is_for_the_session():
    async with screen_on("fix", SMALL) as screen:
        await screen.type(":wait 20s\rq")
        await screen.see("esc cancels")
        assert screen.app.return_code is None  # on the idle first screen, q quits
