"""The dialog of statistics."""

import asyncio

from fixtui.commands.language import Interpreter
from tests.logs.test_stats import answered_after, order
from tests.support.program import read_log
from tests.support.screen import screen_on


async def test_it_follows_a_live_session_keeps_its_place_and_closes():
    async with screen_on("fix", size=(80, 16)) as screen:
        client = screen.app.workspace.client
        await screen.command("logon")
        await screen.command("order buy 100 IBM @ 1")
        await screen.press("#")
        await screen.see("Statistics", "Messages by type", "NewOrderSingle (D)")
        await screen.press("pagedown", "pagedown")
        await screen.see("NewOrderSingle (D) from the client: 1 sent, 0 unanswered")
        await asyncio.to_thread(Interpreter(screen.app.workspace.bench, client).run, "order buy 200 IBM @ 1")
        await screen.see("2 sent, 0 unanswered")
        client.transcript.concealed = True
        await screen.see("Problems are hidden")
        assert "Messages by type" not in screen.text
        await screen.press("escape")
        assert screen.app.dialog is None


async def test_keys_and_clicks_lead_to_the_slowest_answer_and_to_unanswered_requests():
    raws = answered_after(5, 5, 95, 5, 5, 5, 5, 5)
    log = read_log([*raws, order(9, "LOST1", 9000), order(10, "LOST2", 9500)])
    async with screen_on(log=log, size=(100, 60)) as screen:
        messages = screen.app.tabs.messages.list
        await screen.press("2", "#")
        await screen.see("s slowest answer · u unanswered", "Latency over time")
        await screen.press("s")
        assert (screen.app.dialog, screen.app.tabs.current, messages.line) == (None, screen.app.tabs.messages, 6)
        await screen.press("#")
        await screen.see("Unanswered: lines 17, 18.")
        screen.click("Unanswered: lines")
        await screen.see("Unanswered requests", "line 18")
        await screen.press("down", "enter")
        assert messages.line == 18
