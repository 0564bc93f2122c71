"""The proxy at the screen."""

import socket

from tests.support.counterparties import Wire
from tests.support.messages import ORDER, broker, client, now
from tests.support.screen import screen_on


def log_on(screen, peer):
    engine = Wire(socket.create_connection(("127.0.0.1", screen.app.workspace.proxy.port)))
    engine.send(client("A", 1, "98=0|108=30|554=hunter22", now()))
    (venue := peer.accept()).read()
    venue.send(broker("A", 1, "98=0|108=30", now()))
    engine.read()
    return engine, venue


async def test_it_is_started_by_a_command_and_worked_by_keys(peer):
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.command(f"proxy 0 127.0.0.1:{peer.port}")
        await screen.see("PROXY", "listening", "Connect your engine to", "H hold")
        engine, venue = log_on(screen, peer)
        with engine.socket:
            await screen.type("H35=D\r")
            await screen.see("▲ hold 35=D")
            engine.send(b"".join(client("D", seq, ORDER, now()) for seq in range(2, 8)))
            await screen.see("6 held", "▸ #1", "Fields of held #1", "space pass · e edit · X drop · D duplicate")
            for key, number in (("space", 2), ("X", 3), ("D", 4)):
                await screen.press(key)
                await screen.see(f"▸ #{number}")
            await screen.press("e")
            await screen.see("held #4 · to the venue", "enter pass")
            await screen.type("2\r")
            await screen.see("▸ #5")
            await screen.command("edit Symbol=SAP")
            await screen.press("P")
            await screen.rest()
            got = [(one[34], one[54], one[55]) for one in (venue.read() for _ in range(6))]
            usual = ("1", "IBM")
            assert got == [
                ("2", *usual),
                ("4", *usual),
                ("4", *usual),
                ("5", "2", "IBM"),
                ("6", "1", "SAP"),
                ("7", *usual),
            ]
            await screen.rest()
            await screen.command("proxy stop")
            await screen.see("stopped")
            assert engine.read() is None


async def test_keys_wait_for_a_held_message_whose_secret_stays_hidden(peer):
    async with screen_on("fix") as screen:
        await screen.command(f"proxy 0 127.0.0.1:{peer.port}")
        await screen.see("PROXY")
        engine, _ = log_on(screen, peer)
        with engine.socket:
            await screen.command("hold")
            await screen.press("space", "X", "D")
            await screen.see("No held message was shown when you pressed D")
            engine.send(client("A", 2, "98=0|108=30|554=other-secret", now()))
            await screen.see("▸ #1", "************")
            await screen.press("e")
            await screen.see("held #1")
            assert "other-secret" not in screen.text


async def test_a_refusal_stays_in_view_after_the_close_that_it_brings(peer):
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.command(f"proxy 0 127.0.0.1:{peer.port}")
        await screen.see("PROXY")
        engine, venue = log_on(screen, peer)
        with engine.socket:
            venue.send(broker("5", 2, "58=MsgSeqNum too low, expecting 9 but received 1", now()))
            venue.socket.close()
            await screen.see("The venue closed connection 1.", "BROKER rejected the Logon")


async def test_production_shows_its_banner_and_offers_no_controls(peer):
    async with screen_on("fix") as screen:
        await screen.command(f"proxy 0 {peer.profile('production = true').name}")
        await screen.see("PRODUCTION", "This is a production profile")
        assert "H hold" not in screen.text
