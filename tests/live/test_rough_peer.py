"""A counterparty that misbehaves does no harm, and the pane says what happened."""

import socket
import threading

import pytest

from fixtui.errors import Failure
from fixtui.session import State
from tests.support.counterparties import Peer, free_port, write_profile
from tests.support.messages import ACK
from tests.support.sessions import bench_of, client_of, errors, log_on_to, until


@pytest.fixture
def trader(connect, peer):
    opened = connect(peer.profile())
    log_on_to(opened, peer)
    return opened


def test_a_byte_at_a_time(trader, peer):
    peer.wire.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in peer.message("1", "112=slow"):
        peer.wire.send(bytes([byte]))
    assert peer.wire.read()[112] == "slow"


def test_garbage_and_a_huge_body_length_are_passed_over(trader, peer):
    peer.wire.send(b"HTTP/1.1 400\r\n\x00\xff" + peer.message("0") + b"8=FIX.4.4\x019=999999999\x0135=0\x01")
    peer.say("1", "112=alive")
    assert peer.wire.read()[112] == "alive"
    assert any('bytes that are not FIX: "HTTP/1.1 400␍␊' in row for row in trader.traffic)


def test_an_endless_message_is_dropped_at_the_limit(trader, peer):
    peer.wire.send(b"8=FIX.4.4\x019=99999999\x0158=" + b"x" * (17 << 20))
    peer.say("1", "112=alive")
    assert peer.wire.read()[112] == "alive"
    assert any("16 MB at most" in row for row in trader.traffic)


def test_a_flood_is_all_journalled(trader, peer):
    peer.wire.send(b"".join(peer.message("8", ACK.replace("E1", f"E{n}")) for n in range(20_000)))
    peer.say("1", "112=end")
    assert peer.wire.read()[112] == "end"
    journal = client_of(trader).connection.recorder.journal
    journalled = bench_of(trader).thread.call(lambda: journal.latest(50_000))
    assert sum(one.msg_type == "8" for one in journalled) == 20_000


def test_bookkeeping_that_a_flood_put_off_is_done_in_full_and_in_order(trader, peer):
    def report(number, filled):
        body = f"6=1|11=A{number}|14={filled}|17=E{number}-{filled}|37=O{number}|38=100|39=1|54=1|55=IBM|150=F"
        return peer.message("8", f"{body}|31=1|32=60|151={100 - filled}")

    reports = [report(number, 60) for number in range(3000)]
    peer.wire.send(b"".join([*reports, report(1500, 120), peer.message("1", "112=end")]))
    assert peer.wire.read()[112] == "end"
    assert [(finding.rule, finding.line) for finding in errors(trader)] == [("orders.overfill", 3003)]
    assert [order.filled for order in client_of(trader).blotter.orders] == [60] * 1500 + [120] + [60] * 1499


def test_a_peer_that_stops_reading_is_dropped(trader, peer, monkeypatch):
    monkeypatch.setattr("fixtui.net.link.MAX_UNSENT_BYTES", 1 << 20)
    with pytest.raises(Failure, match="Not connected"):
        trader.run(f"burst 2000 News Headline={'x' * 100_000}")
    assert any("stopped reading" in row for row in trader.traffic)


def test_escape_codes_and_markup_stay_text(trader, peer):
    peer.say("3", "45=1|58=\x1b]0;owned\x07[red]x[/red]\x9b")
    trader.run("expect Reject")
    told = trader.run("explain") + "".join(trader.traffic)
    assert "␛]0;owned␇[red]x[/red]" in told
    assert told.replace("\n", "").isprintable()


def test_a_dropped_connection_is_explained(trader, peer):
    peer.hang_up()
    trader.run("expect disconnect")
    assert [(finding.rule, "There was no Logout" in finding.cause) for finding in trader.findings] == [
        ("net.closed", True)
    ]


def test_a_refused_connection_is_explained(connect):
    trader = connect(write_profile(free_port()))
    with pytest.raises(Failure, match="Nothing is listening at 127.0.0.1"):
        trader.run("logon")
    assert "Nothing is listening" in trader.traffic[0]


def test_the_backup_host_is_tried(connect, peer):
    trader = connect(write_profile(free_port(), f"backup_port = {peer.port}\n"))
    log_on_to(trader, peer)
    assert "Trying the backup" in trader.traffic[0]
    assert client_of(trader).state is State.LOGGED_ON


def test_reconnection_carries_on_the_numbers_and_stops_after_a_refused_logon(connect, peer, monkeypatch):
    monkeypatch.setattr("fixtui.client.reconnecting._BACK_OFF_SECONDS", (0.05, 0.1))
    trader = connect(peer.profile("reconnect = true\n"))
    log_on_to(trader, peer)
    peer.hang_up()
    assert peer.accept().read()[34] == "2"
    peer.say("5", "58=Account locked")
    until(
        trader,
        lambda: any("does not try again" in row for row in trader.traffic) and not client_of(trader).reconnecting,
    )
    peer.listener.settimeout(0.5)
    with pytest.raises(TimeoutError):
        peer.accept()


def test_reconnection_backs_off(connect, monkeypatch):
    monkeypatch.setattr("fixtui.client.reconnecting._BACK_OFF_SECONDS", (0.01, 0.02, 0.04))
    with Peer() as peer:
        trader = connect(peer.profile("reconnect = true\n"))
        log_on_to(trader, peer)
    until(trader, lambda: sum("Connecting again" in row for row in trader.traffic) >= 4)
    assert [row.split(" in ")[1][:4] for row in trader.traffic if "Connecting again" in row][:4] == [
        "0.01",
        "0.02",
        "0.04",
        "0.04",
    ]


@pytest.mark.parametrize(
    ("report", "rule"),
    [
        ("17=E2|150=F|39=2|32=150|31=1|14=150|151=0", "orders.overfill"),
        ("17=E2|150=F|39=1|32=10|31=1|14=10|151=80", "orders.quantities"),
        ("17=E2|150=F|39=1|32=10|31=1|14=20|151=80", "orders.quantities"),
        ("17=E1|150=F|39=1|32=10|31=1|14=10|151=90", "orders.repeated-exec-id"),
    ],
)
def test_an_impossible_execution_is_a_finding(trader, peer, report, rule):
    trader.run("order buy 100 IBM @ 1 11=A1")
    peer.say("8", ACK)
    peer.say("8", f"37=O1|11=A1|55=IBM|54=1|38=100|6=1|{report}")
    trader.run("expect 8", "expect 8")
    assert [(finding.rule, finding.line) for finding in errors(trader)] == [(rule, 5)]


def test_an_order_that_gets_no_answer_is_flagged_until_one_comes(trader, peer, monkeypatch):
    monkeypatch.setattr("fixtui.diagnose.observe.requests._SECONDS_IF_SOUND", 0.1)
    monkeypatch.setattr("fixtui.diagnose.observe.requests._SECONDS_IF_FAULTY", 0.1)
    trader.run("order buy 100 IBM @ 1 11=A1", "expect problem fix.no-answer")
    peer.say("8", ACK)
    trader.run("expect 8")
    assert trader.findings == []


def test_two_orders_with_one_id_are_answered_by_two_reports(trader, peer):
    trader.run("order buy 100 IBM @ 1 11=A1", "order buy 100 IBM @ 1 11=A1")
    peer.say("8", ACK)
    peer.say("8", ACK.replace("37=O1", "37=O2").replace("17=", "17=other"))
    trader.run("expect 8", "expect 8", "drop")
    assert not client_of(trader).awaits_answer and "fix.no-answer" not in [one.rule for one in trader.findings]


def test_a_strict_profile_rejects_what_the_dictionary_forbids(connect, peer):
    trader = connect(peer.profile("strict = true\n"))
    log_on_to(trader, peer)
    peer.say("8", ACK.replace("54=1|", ""))
    assert [peer.wire.read()[tag] for tag in (371,)] == ["54"]


def test_a_silent_logon_times_out_and_is_explained(connect, peer):
    from dataclasses import replace

    trader = connect(peer.profile())
    client_of(trader).session.config = replace(client_of(trader).session.config, logon_timeout=0.2)
    threading.Thread(target=peer.accept).start()
    trader.run("logon", "expect disconnect")
    assert [finding.rule for finding in errors(trader)] == ["fix.logon-unanswered"]
