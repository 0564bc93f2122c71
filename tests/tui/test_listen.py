"""The screen as the acceptor."""

from contextlib import closing

import pytest

from tests.support.counterparties import Caller, free_port
from tests.support.messages import ORDER
from tests.support.screen import screen_on


@pytest.mark.parametrize("size", [(80, 24), (140, 40)])
async def test_a_clients_orders_are_answered_with_keys(size):
    async with screen_on("fix", size) as screen:
        await screen.command(f"accept {(port := free_port())}")
        await screen.see("listening for any client", f"127.0.0.1:{port}")
        with closing((caller := Caller(port)).socket):
            caller.log_on()
            caller.say("D", ORDER)
            caller.say("D", ORDER.replace("A1", "B1").replace("|44=151.25", ""))
            await screen.see("BROKER → CLIENT", "2 waiting", "would reject order B1", "R send the venue's reject")

            async def answer(*keys):
                await screen.press(*keys)
                await screen.rest()
                return caller.read()

            assert {35: "j", 45: "3", 380: "5"}.items() <= (await answer("R")).items()
            await screen.press("2", "home")
            await screen.see("▸ New?")
            assert (await answer("a"))[39] == "0"
            await screen.press("f")
            await screen.see("the open quantity. Type less to fill a part")
            assert (await answer("3", "0", "enter"))[151] == "70"
            assert (await answer("b", "y"))[150] == "H"
            await screen.press("e")
            await screen.type("open quantity\r")
            await screen.see("ExecutionReport · fill A1 · to CLIENT")
            assert (await answer("enter"))[39] == "2"
            await screen.see("Filled", "by hand")

            caller.say("c", "320=R1|321=0|55=IBM")
            await screen.press("1")
            await screen.see("1 waiting")
            await screen.press("r")
            assert {35: "d", 320: "R1"}.items() <= (await answer("enter")).items()


async def test_a_key_acts_on_the_selected_message_and_on_no_other():
    async with screen_on("fix") as screen:
        await screen.command(f"accept {(port := free_port())}")
        with closing((caller := Caller(port)).socket):
            caller.log_on()
            for name in ("A1", "B1"):
                caller.say("D", ORDER.replace("A1", name))
            await screen.see("2 waiting")
            await screen.press("up", "up", "F")
            await screen.see("not about an order")
            await screen.press("up", "F")
            await screen.rest()
            assert caller.read()[11] == "A1"


async def test_an_order_that_comes_meanwhile_takes_over_neither_a_typed_command_nor_the_cursor():
    async with screen_on("fix") as screen:
        await screen.command(f"accept {(port := free_port())}")
        with closing((caller := Caller(port)).socket):
            caller.log_on()
            caller.say("D", ORDER)
            await screen.see("1 waiting")
            await screen.pilot.pause(0.4)
            await screen.type(":fill 10")
            caller.say("D", ORDER.replace("A1", "B1"))
            await screen.see("2 waiting")
            await screen.press("enter", "2")
            assert caller.read()[11] == "A1"
            await screen.see("2 open of 2")
            await screen.press("end")
            caller.say("D", ORDER.replace("A1", "C1"))
            await screen.see("3 open of 3")
            await screen.press("F")
            await screen.rest()
            assert caller.read()[11] == "B1"


async def test_a_refused_duplicate_does_not_stand_for_the_working_order():
    async with screen_on("fix") as screen:
        await screen.command(f"accept {(port := free_port())}")
        with closing((caller := Caller(port)).socket):
            caller.log_on()
            for name, key in (("A1", "a"), ("A1", "R"), ("B1", "a")):
                caller.say("D", ORDER.replace("A1", name))
                await screen.see("1 waiting")
                await screen.press(key)
                await screen.see("by hand")
                assert caller.read()[11] == name
            await screen.press("up", "up", "F")
            await screen.see("was rejected")
