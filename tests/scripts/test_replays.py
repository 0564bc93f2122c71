"""A message that has come before passes no `expect` a second time; one that was lost does."""

import pytest

from fixtui.errors import Failure
from tests.support.messages import broker, now
from tests.support.sessions import bench_of, client_of, log_on_to, until

FILL = "37=1|11=A|17={}|150=F|39=1|55=IBM|54=1|32=1|31=10|151=9|14=1|6=10"


def again(seq, exec_id):
    return broker("8", seq, f"43=Y|122={now()}|{FILL.format(exec_id)}", now())


def test_a_replay_of_a_cancel_from_quickfix_matches_only_when_asked_for(connect, quickfix):
    trader = connect(quickfix().profile())
    trader.run("logon", "order buy 1 IBM @ 10", "expect 8", "cancel", "expect 8 OrdStatus=Canceled", "resend 1 0")
    trader.run("expect SequenceReset")
    until(trader, lambda: b"\x0139=4\x01" in client_of(trader).transcript.spool.get(len(client_of(trader).transcript)))
    with pytest.raises(Failure, match="it is a replay, which matches only with PossDupFlag=Y"):
        trader.run("expect ExecutionReport OrdStatus=Canceled within 100ms")
    with pytest.raises(Failure, match="Expected no message"):
        trader.run("expect nothing within 100ms")
    trader.run("expect ExecutionReport OrdStatus=Canceled PossDupFlag=Y")


def test_a_message_that_fills_a_gap_is_new_once(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    peer.wire.send(broker("8", 3, FILL.format("E3"), now()))
    peer.wire.send(again(2, "E2") + again(3, "E3") + again(2, "E2") + broker("0", 4, "112=end", now()))
    trader.run("expect 8 17=E3", "expect 8 17=E2")
    until(trader, lambda: client_of(trader).session.inbound.expected == 5)
    with pytest.raises(Failure, match="replay"):
        trader.run("expect 8 within 50ms")


def test_what_an_earlier_run_saw_is_a_replay_too(connect, peer):
    log_on_to(first := connect(peer.profile()), peer)
    peer.say("8", FILL.format("E2"))
    first.run("expect 8", "drop")
    client_of(first).close()
    log_on_to(second := connect(peer.profile()), peer)
    peer.wire.send(again(2, "E2"))
    until(second, lambda: len(client_of(second).transcript) == 3)
    with pytest.raises(Failure, match="replay"):
        second.run("expect 8 within 50ms")


def test_a_report_sent_again_under_a_new_number_is_known_by_its_id(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    for body in (FILL.format("E1"), "97=Y|" + FILL.format("E1"), "97=Y|" + FILL.format("E2")):
        peer.say("8", body)
    trader.run("expect 8", "expect 8")
    assert bench_of(trader).matched[17] == "E2"
