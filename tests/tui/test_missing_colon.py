"""A command that is typed without its colon sends nothing, and gets a hint."""

import asyncio

import pytest

from fixtui.commands import language
from tests.support.screen import screen_on
from tests.tui.test_nothing_unasked import types_sent

HINT = 'Commands start with ":"'


async def test_in_a_lesson_logout_sends_no_order():
    async with screen_on(None, (80, 24), first="learn logon") as screen:
        await screen.see("A session")
        await screen.press("space")
        await screen.see("You are the initiator")
        await screen.rest()
        before = types_sent(client := screen.app.workspace.client)
        await screen.type("logout\r")
        await screen.see(HINT, ": logout")
        await screen.rest()
        assert types_sent(client) == before


@pytest.mark.parametrize(("tab", "sending_keys"), [("1", "lfoe"), ("2", "csr"), ("6", "bu")])
async def test_no_command_acts_as_keys(tab, sending_keys):
    names = [name for name in language.COMMANDS if name[0] in sending_keys]
    async with screen_on("fix", (80, 24)) as screen:
        for line in ("logon", "subscribe IBM", "order buy 100 IBM @ 1", "order buy 100 IBM @ 1 -Side"):
            await screen.command(line)
        before = types_sent(client := screen.app.workspace.client)
        for line in (*names, "Cancel all", "order buy 100 IBM @ 10", "buy 1 IBM", "quit", "exit"):
            await screen.type(f"{tab}{line}\r")
            assert screen.app.bar.editor.text.lower() == line.lower() and not screen.app.dialog
            screen.app.bar.close()
        await screen.rest()
        assert types_sent(client) == before


async def test_against_quickfix_only_a_second_enter_runs_the_line(quickfix):
    engine = quickfix()
    async with screen_on(engine.profile()) as screen:
        await screen.type("logon\r")
        await screen.see(HINT)
        await screen.rest()
        assert not engine.message_log.read_text()
        await screen.type("\rorder sell 7 IBM @ 10\r")
        await screen.see(HINT, "accepted")
        await screen.rest()
        assert "\x0135=D\x01" not in engine.message_log.read_text()
        await screen.type("\r")
        await screen.see("Sell 7 IBM")
        assert types_sent(screen.app.workspace.client) == ["A", "D"]


@pytest.mark.parametrize("word", ["logout", "logot", "logoff", "hello", "oder"])
async def test_a_slow_or_misspelt_word_is_not_sent_or_kept_as_a_value(word, monkeypatch):
    monkeypatch.setattr("fixtui.tui.missing_colon._PAUSE_SECONDS", 0)
    async with screen_on("fix") as screen:
        await screen.command("logon")
        for letter in word:
            await screen.type(letter)
            await asyncio.sleep(0.05)
        await screen.press("enter")
        await screen.see(HINT)
        await screen.press("escape", "o", "enter")
        await screen.see("Buy 100")
        assert types_sent(screen.app.workspace.client) == ["A", "D"]


@pytest.mark.parametrize(("keys", "sent"), [("l", ["A"]), ("lo\r", ["A", "D"]), ("losell\r", ["A", "D"])])
async def test_keys_that_spell_no_command_stay_keys(keys, sent):
    async with screen_on("fix") as screen:
        await screen.type(keys)
        await screen.rest()
        assert types_sent(screen.app.workspace.client) == sent


@pytest.mark.parametrize("word", ["cancel", "Cancel", "cancle", "cxl"])
async def test_a_slow_or_misspelt_word_cancels_no_order(word, monkeypatch):
    monkeypatch.setattr("fixtui.tui.missing_colon._PAUSE_SECONDS", 0)
    async with screen_on("fix", (80, 24)) as screen:
        for line in ("logon", "order buy 100 IBM @ 1"):
            await screen.command(line)
        await screen.press("2")
        for letter in word:
            await screen.type(letter)
            await screen.rest()
        assert "F" not in types_sent(screen.app.workspace.client)
