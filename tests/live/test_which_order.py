"""A command takes no order or session that the user did not mean. An earlier run's order needs its name, or `all`."""

from pathlib import Path

import pytest

from fixtui import Failure
from tests.support.counterparties import Caller, free_port, write_profile
from tests.support.messages import ORDER
from tests.support.program import fixtui

BARE = ["cancel", "replace OrderQty=9000", "status", "send cancel", "send replace OrderQty=9000"]


@pytest.fixture
def engine(quickfix, connect):
    """It has the open order OLD, from an earlier run."""
    engine = quickfix()
    with connect(engine.profile()) as trader:
        trader.run("logon", "order buy 100 IBM @ 10 ClOrdID=OLD", "expect 8 39=0")
    return engine


def requests(engine):
    return [kind for kind in "FGH" for _ in range(engine.message_log.read_text().count(f"\x0135={kind}\x01"))]


@pytest.mark.parametrize("first", [[], ["order buy 100 IBM @ 10 Side=Z", "expect Reject"]])
def test_python_takes_it_only_by_name(engine, connect, first):
    with connect(engine.profile()) as trader:
        trader.run("logon", *first)
        for line in BARE:
            with pytest.raises(Failure, match=r"OLD .* give its ClOrdID"):
                trader.run(line)
        assert requests(engine) == []
        trader.run("cancel OLD", "expect 8 39=4")
    assert requests(engine) == ["F"]


def test_a_script_takes_it_only_by_name_or_with_all(engine):
    Path("change.fix").write_text("logon\nreplace OrderQty=9000\n")
    done = fixtui("run", "change.fix", "--profile", engine.profile())
    assert done.returncode == 1 and "OLD was not placed by this run" in done.out + done.err
    Path("tidy.fix").write_text("logon\ncancel all\nexpect 8 39=4\n")
    assert fixtui("run", "tidy.fix", "--profile", engine.profile()).returncode == 0
    assert requests(engine) == ["F"]


def test_a_shell_on_a_pipe_does_not_take_it(engine):
    done = fixtui("shell", engine.profile(), input=b"logon\ncancel\n")
    assert "OLD was not placed by this run" in done.out and requests(engine) == []


def test_python_still_takes_its_own_order(engine, connect):
    with connect(engine.profile()) as trader:
        trader.run("logon", "order buy 5 IBM @ 10 ClOrdID=NEW", "cancel", "expect 8 39=4 41=NEW")
    assert requests(engine) == ["F"]


def test_the_acceptor_reports_on_it_only_by_name(connect):
    profile = write_profile(port := free_port(), role="acceptor", sender="BROKER", target="CLIENT")
    with connect(profile) as desk, (caller := Caller(port)).socket:
        caller.log_on()
        caller.say("D", ORDER)
        desk.run("expect D", "ack", "fill 30")
        caller.say("D", ORDER.replace("A1", "A2"))
        desk.run("expect D", "drop")
    with connect(profile) as desk, (caller := Caller(port)).socket:
        caller.log_on("141=Y")
        for line in ("ack", "refuse", "fill 10", "cancel", "expire", "bust"):
            with pytest.raises(Failure, match="is from an earlier run"):
                desk.run(line)
        desk.run("fill A1 10")
        assert caller.read()[14] == "40"


def test_the_acceptor_answers_a_client_that_uses_its_ids_again(connect):
    profile = write_profile(port := free_port(), role="acceptor", sender="BROKER", target="CLIENT")
    for _ in range(2):
        with connect(profile) as desk, (caller := Caller(port)).socket:
            caller.log_on("141=Y")
            caller.say("D", ORDER)
            desk.run("expect D", "ack", "fill", "drop")
            assert [caller.read()[39] for _ in range(2)] == ["0", "2"]


def test_a_pipe_sends_nothing_to_the_first_session_after_a_failed_open(engine):
    done = fixtui("shell", engine.profile(), input=b"logon\nopen nosuch.toml\norder buy 7 MSFT @ 1\n")
    assert done.returncode == 2 and "The remaining lines were not run." in done.out
    assert "MSFT" not in engine.message_log.read_text()


def test_a_number_that_is_both_an_order_and_a_quantity_fills_nothing(connect):
    profile = write_profile(port := free_port(), role="acceptor", sender="BROKER", target="CLIENT")
    with connect(profile) as desk, (caller := Caller(port)).socket:
        caller.log_on()
        for identity in ("30", "31"):
            caller.say("D", ORDER.replace("A1", identity))
            desk.run("expect D", "ack")
            caller.read()
        with pytest.raises(Failure, match="both a ClOrdID and a quantity"):
            desk.run("fill 30")
        desk.run("fill 31 30", 'fill "30"', "set order 31", "fill $order")
        fills = [caller.read() for _ in range(3)]
        assert [(fill[11], fill[32]) for fill in fills] == [("31", "30"), ("30", "100"), ("31", "70")]
