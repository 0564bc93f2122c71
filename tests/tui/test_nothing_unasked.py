"""Keys act on the session, the question and the problem that the user had in view."""

import asyncio
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from textual import events

from tests.support.counterparties import Peer
from tests.support.messages import ACK
from tests.support.screen import screen_on


def types_sent(client):
    entries = map(client.transcript.entry, range(1, len(client.transcript) + 1))
    return [entry.message.msg_type for entry in entries if entry.outbound]


@asynccontextmanager
async def beside_production():
    """Both are logged on, and the practice session is in view."""
    with Peer() as peer:
        async with screen_on(peer.profile("production = true\n", name="live.toml")) as screen:
            await screen.press("l")
            await asyncio.to_thread(peer.take_logon)
            await screen.type(":practice fix\rl")
            await screen.see("PRACTICE fix", "accepted")
            yield screen, *screen.app.workspace.bench.sessions
            peer.hang_up()


async def test_queued_commands_stay_with_their_session():
    async with beside_production() as (screen, production, practice):
        await screen.type(":wait 4s\r:order buy 1 IBM @ 1\r:send Heartbeat\r:logout\r]")
        await screen.see("PRODUCTION", "fix busy")
        await screen.see("fix: Logged out.")
        assert (types_sent(production), types_sent(practice)) == (["A"], ["A", "D", "0", "5"])
        assert screen.app.workspace.source is production


async def test_a_suite_stays_with_its_session_and_keeps_its_results():
    case = "logon\nwait 200ms\nsend limit-order\nexpect 8\n"
    Path("mine.fix").write_text("".join(f"case {name}\n{case}" for name in "abc"))
    async with beside_production() as (screen, production, practice):
        await screen.type(":suites mine.fix\rr]:send Heartbeat\r")
        await screen.see("fix: 3 passed")
        assert (types_sent(production), types_sent(practice).count("D")) == (["A", "0"], 3)
        await screen.type("]5")
        await screen.see("✔ a", "✔ c")


async def test_a_suite_cannot_reach_production_by_a_line_of_its_own():
    Path("mine.fix").write_text("case a\nuse live\nsend limit-order\nexpect 8\n")
    async with beside_production() as (screen, production, practice):
        await screen.type(":suites mine.fix\rr")
        await screen.see("0 passed, 1 failed")
        assert (types_sent(production), screen.app.workspace.source) == (["A"], practice)


async def test_keys_typed_after_an_open_that_fails_go_nowhere():
    async with beside_production() as (screen, production, practice):
        await screen.type(":open nowhere\r:order buy 1 IBM @ 1\r")
        await screen.see("were ignored")
        await asyncio.sleep(0.8)
        await screen.type(":use live\r:send Heartbeat\r:use fix\r:send News\r")
        await screen.see("Sent News")
        assert (types_sent(production), types_sent(practice)) == (["A", "0"], ["A", "B"])


@pytest.mark.parametrize("pause", [0, 1])
async def test_nor_does_the_rest_of_a_line_that_was_begun_before_it_failed(pause):
    async with beside_production() as (screen, _, practice):
        await screen.type(":open nowhere\r:cl")
        await screen.see("Enter or Esc")
        await asyncio.sleep(pause)
        await screen.type("ose\ro\r")
        await asyncio.sleep(0.8)
        await screen.type(":send News\r")
        await screen.see("Sent News")
        assert types_sent(practice) == ["A", "B"]


@pytest.mark.parametrize("pause", [0, 0.05, 0.5])
async def test_the_y_of_buy_confirms_nothing(pause):
    async with beside_production() as (screen, production, _):
        await screen.type("]:order sell 1 IBM\r:order bu")
        for key in "y 2 X":
            await asyncio.sleep(pause)
            await screen.type(key)
        await screen.see(": order buy 2 X", "A question is waiting")
        await screen.press("enter", "y")
        await screen.see("Sell 1 IBM", "PRODUCTION?")
        assert types_sent(production) == ["A"]
        await screen.press("n")
        await screen.see("Buy 2 X", "PRODUCTION?")
        await screen.press("y")
        await screen.see("Sent NewOrderSingle Buy 2 X")
        assert types_sent(production) == ["A", "D"]


async def test_a_question_gives_way_to_an_earlier_key_and_to_a_line_that_is_begun_over_it():
    async with beside_production() as (screen, production, _):
        await screen.type("]:order sell 1 IBM\r")
        early = events.Key("y", "y")
        await screen.see("PRODUCTION?")
        screen.app.post_message(early)
        await asyncio.sleep(0.2)
        await screen.see("PRODUCTION?")
        await screen.type(":order buy")
        await screen.see(": order buy", "A question is waiting")
        assert types_sent(production) == ["A"]


async def test_keys_typed_ahead_are_neither_the_password_nor_commands(peer):
    peer.profile('[credentials]\npassword = "prompt"\n')
    async with screen_on("fix") as screen:
        await screen.type(":open profile.toml\rlo\r")
        await screen.see("A password or key is needed")
        await screen.type("whispered\r")
        await screen.see("profile is open")
        await screen.press("l")
        assert (await asyncio.to_thread(peer.take_logon))[554] == "whispered"
        await screen.see("accepted")
        assert [types_sent(client) for client in screen.app.workspace.bench.sessions] == [[], ["A"]]
        peer.hang_up()


async def test_an_enter_typed_ahead_does_not_send_the_repair_that_needs_a_choice():
    async with screen_on("fix") as screen:
        await screen.type("l:send limit-order -Side\rf")
        for _ in range(10):
            await screen.press("tab")
            await screen.type("/\r")
        await screen.see("choose the correct")
        assert types_sent(screen.app.workspace.client) == ["A", "D"]


@asynccontextmanager
async def after_a_reject_and_a_warning(peer):
    Path("wary").mkdir()
    Path("wary/venue.toml").write_text('title = "Wary"\n')
    row = 'id = "wary.big"\ntitle = "A large order"\ntags = [38]\ncheck = { kind = "between", max = 99 }\non = ["D"]'
    Path("wary/rules.toml").write_text(f'[[rule]]\n{row}\nseverity = "warning"\ncause = "Large."\nrepair.set.38 = "99"')
    async with screen_on(peer.profile(venue="./wary")) as screen:
        await screen.press("l")
        await asyncio.to_thread(peer.take_logon)
        await screen.type(":order buy 5 MSFT @ 1,5 11=OLD\r")
        await asyncio.to_thread(peer.wire.read)
        peer.say("3", "45=2|371=44|373=6")
        await screen.see("rejected order OLD", "f fix and resend")
        yield screen
        peer.hang_up()


@pytest.mark.parametrize("typed_ahead", [False, True])
async def test_f_neither_resends_the_old_order_nor_doubles_the_one_with_a_warning(peer, typed_ahead):
    async with after_a_reject_and_a_warning(peer) as screen:
        await screen.type(":order buy 100 IBM @ 1 11=A1\r" + ("f" if typed_ahead else ""))
        await asyncio.to_thread(peer.wire.read)
        peer.say("8", ACK)
        await screen.see("accepted order A1")
        if not typed_ahead:
            assert "f fix" not in screen.text
            await screen.press("f")
        await screen.see("✖ Not sent")
        assert types_sent(screen.app.workspace.client) == ["A", "D", "D"]
        await screen.press("N")
        await screen.see("rejected order OLD")
        await screen.press("f")
        assert (await asyncio.to_thread(peer.wire.read))[11] == "OLD"


async def test_f_does_nothing_where_no_problem_is_shown(peer):
    async with after_a_reject_and_a_warning(peer) as screen:
        await screen.press("2", "f")
        await screen.see("Read the problem first")
        await screen.press("home", "f")
        await screen.see("This message has no problem")
        await screen.type(":send Heartbeat 112=x\r")
        await screen.see("Sent Heartbeat")
        await screen.press("f")
        await screen.see("No problem is selected")
        assert types_sent(screen.app.workspace.client) == ["A", "D", "0"]


async def test_a_working_order_is_edited_as_a_second_one_and_says_so(peer):
    async with after_a_reject_and_a_warning(peer) as screen:
        await screen.type(":order buy 100 IBM @ 1 11=A1\r")
        await asyncio.to_thread(peer.wire.read)
        peer.say("8", ACK)
        await screen.see("accepted order A1")
        await screen.press("e")
        await screen.see("a second message, with a new id")
