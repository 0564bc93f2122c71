"""The live screen, by its keys."""

import asyncio
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.tui.keymap import keymap_files, load_keymap
from tests.support.counterparties import free_port, write_profile
from tests.support.screen import screen_on

SIZES = [(80, 24), (140, 40)]


@pytest.mark.parametrize("size", SIZES)
async def test_log_on_get_rejected_read_why_and_fix(size):
    async with screen_on(size=size) as screen:
        await screen.matches_snapshot("start")
        await screen.press("l")
        await screen.command("order buy 5 ESZ6 @ 585025")
        await screen.command("order sell 2 ESZ6 @ 585100 56=GLOBEX")
        await screen.see('TargetCompID (56) was "GLOBEX"', "- 56=GLOBEX", "+ 56=CME", "✖ 1 problem")
        await screen.matches_snapshot("rejected")
        await screen.press("f")
        await screen.see("New · 2 open", "f → fix  Sent")
        assert "problem" not in screen.text.splitlines()[0]
        for key, name in (
            ("2", "orders"),
            ("3", "rules"),
            ("4", "dictionary"),
            ("5", "certify"),
            ("question_mark", "help"),
        ):
            await screen.press(key)
            await screen.matches_snapshot(name)


@pytest.mark.parametrize("size", SIZES)
async def test_the_composer_gives_a_verdict_as_the_draft_changes(size):
    async with screen_on("fix", size) as screen:
        await screen.press("o")
        await screen.see("No problems found (FIX rules)", "Enter logs on first")
        await screen.press("right", "down", "down", "down")
        await screen.type("1,5")
        await screen.see("BROKER will reject this: Price has the wrong format")
        await screen.matches_snapshot("composer")
        await screen.press("backspace", "backspace", "enter")
        await screen.see("Sell 100 IBM @ 1 Day", "New · 100 open", "send limit-order Side=2 Price=1")


async def test_fields_can_be_added_dropped_doubled_and_moved_and_the_draft_saved():
    async with screen_on("fix") as screen:
        await screen.press("l", "o", "ctrl+t", "shift+down", "up", "up", "ctrl+d", "ctrl+n")
        await screen.type("453")
        await screen.press("enter")
        await screen.type("DESK")
        await screen.press("down", "right", "down", "right", "ctrl+g", "ctrl+s")
        await screen.type("mine")
        await screen.press("enter")
        await screen.see("Saved", "NoPartyIDs  2", "2 │ DESK")
        await screen.press("escape")
        await screen.command("send mine")
        sent = screen.app.workspace.client.transcript.entry(3).message.text("|")
        assert "|55=IBM|38=100|453=2|448=DESK|447=1|452=1|448=DESK|447=1|452=1|54=1|" in sent


async def test_a_repair_that_needs_a_choice_opens_the_composer_on_that_field():
    async with screen_on() as screen:
        await screen.press("l")
        await screen.command("order buy 600 ESZ6 @ 585025")
        await screen.press("f")
        await screen.see("choose the correct", "▌✖   38 OrderQty")
        await screen.press("7", "enter")
        await screen.see("New · 7 open")


async def test_a_message_is_edited_and_sent_again_and_orders_are_worked_by_key():
    async with screen_on("fix") as screen:
        await screen.press("l")
        await screen.command("order buy 5 IBM @ 10")
        await screen.press("e", "down", "9", "enter")
        await screen.see("New · 9 open · ORD2")
        await screen.press("2", "up", "r", "8", "enter")
        await screen.see("Buy 5 IBM @ 8")
        await screen.press("s", "c", "y")
        await screen.see("Canceled", "1 open of 2")
        await screen.press("C", "y")
        await screen.see("0 open of 2")


async def test_the_command_bar_completes_warns_and_recalls():
    async with screen_on() as screen:
        await screen.press("l")
        await screen.type(":send lim")
        await screen.press("tab")
        await screen.type("-1031")
        await screen.see("CME will reject this: CustOrderHandlingInst is missing")
        await screen.press("enter", "colon", "up")
        await screen.see(": send limit-order -1031")
        await screen.press("escape")
        await screen.command("ordr")
        await screen.see('Did you mean "order"')


async def test_a_typed_secret_is_never_drawn_or_remembered(home):
    async with screen_on("fix") as screen:
        await screen.type(":logon Password=hunter22")
        assert "Password=********" in screen.text
        await screen.press("enter")
        await screen.see("accepted")
        await screen.press("up", "v", "enter")
        await screen.see("554=********")
        assert "hunter22" not in screen.text
    assert not (home / "history").exists()


async def test_the_palette_rules_dictionary_clipboard_and_themes(home):
    async with screen_on() as screen:
        await screen.press("ctrl+p")
        await screen.type("log on")
        await screen.press("enter", "3", "slash")
        await screen.type("clip size")
        await screen.press("enter", "enter")
        await screen.see("The quantity is over the clip size", "CME rejected order")
        await screen.press("y")
        assert "exceeds Clip Size: 500" in screen.app.clipboard
        await screen.press("4", "slash")
        await screen.type("good till cancel")
        await screen.press("enter")
        await screen.see("An order that stays, day after day")
        await screen.press("down", "T")
        await screen.see("TimeInForce (59)", "1  Good till cancel")
        assert not screen.app.current_theme.dark
    async with screen_on() as screen:
        assert screen.app.theme == "light"


async def test_the_mouse_selects_rows_and_tabs():
    async with screen_on() as screen:
        await screen.press("l")
        await screen.see("answers LOGON2")
        await screen.pilot.click(offset=(20, 4))
        await screen.see("Logon, ABC123N → CME")
        await screen.pilot.click(offset=(27, 1))
        await screen.see("88 of 88 rules")


async def test_a_refused_connection_is_explained_and_the_draft_is_kept():
    async with screen_on(write_profile(free_port())) as screen:
        await screen.press("o", "down", "7", "7", "7", "enter")
        await screen.see("Cannot connect", "Your draft is kept")
        await screen.press("o")
        await screen.see("|38=777|")


async def test_production_shows_a_banner_asks_and_keeps_a_peers_text_as_text(peer):
    async with screen_on(peer.profile("production = true\n")) as screen:
        await screen.press("l")
        await asyncio.to_thread(peer.take_logon)
        for answer in ("enter", "y"):
            await screen.type(f":order buy 1 {answer.upper()}")
            await screen.press("enter")
            await screen.see("PRODUCTION?")
            await screen.press(answer)
        assert (await asyncio.to_thread(peer.wire.read))[55] == "Y"
        peer.say("3", "45=2|58=[red]x[/red] [@click=app.quit]y[/] \x1b[2J")
        await screen.see("[red]x[/red] [@click=app.quit]y[/] ␛[2J")
        assert "PRODUCTION" in screen.text.splitlines()[1]
        peer.hang_up()


@pytest.mark.parametrize(
    ("keymap", "top", "down", "shown"), [("vim", "g g", "j", "g g"), ("emacs", "alt+less_than_sign", "ctrl+n", "alt+<")]
)
async def test_other_keymaps_and_the_users_own_on_top(home, keymap, top, down, shown):
    home.mkdir()
    (home / "keymap.toml").write_text('[keys]\n"l" = ""\n"F2" = "logon"\n"ctrl+t" = "send TestRequest 112=mine"\n')
    async with screen_on(keymap=keymap) as screen:
        await screen.see("f2 Log on to the practice CME")
        await screen.press("l", "f2", "ctrl+t")
        await screen.see("answers mine")
        await screen.press(*top.split(), down)
        await screen.see("Logon, ABC123N → CME")
        await screen.press("question_mark", "slash", *"first")
        await screen.see(shown)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ('"x" = "logn"', 'line 2: "logn" is not a command. Did you mean "logon"'),
        ('"ctl+x" = "logon"', 'Did you mean "ctrl"'),
        ('"pgup" = "up"', 'Did you mean "pageup"'),
    ],
)
def test_a_mistake_in_a_keymap_is_named(home, line, error):
    home.mkdir()
    (home / "keymap.toml").write_text(f"[keys]\n{line}\n")
    with pytest.raises(InputError, match=error):
        load_keymap("vim")


@pytest.mark.parametrize("name", ["default", "vim", "emacs"])
def test_the_built_in_keymaps_pass_the_checks_that_a_users_gets(name):
    Path("copy.toml").write_bytes(keymap_files()[name].read_bytes())
    assert load_keymap("copy.toml").sections == load_keymap(name).sections
