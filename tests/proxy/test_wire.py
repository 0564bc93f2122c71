"""The proxy between two sockets that the test holds."""

import os
import random
import socket
import ssl
import struct
import threading
from contextlib import suppress
from pathlib import Path

import pytest
import trustme
from hypothesis import given, settings

from fixtui.errors import Failure, InputError
from fixtui.profiles.profile import Tls
from fixtui.proxy.ends import Ends
from fixtui.proxy.proxy import Proxy
from tests.proxy.test_lane import reads
from tests.support.counterparties import Wire, free_port
from tests.support.messages import ORDER, broker, client, now
from tests.support.middle import eventually, receive


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("hh" if os.name == "nt" else "ii", 1, 0))
    connection.close()


def test_any_bytes_pass_unchanged_both_ways(middle):
    tester = middle()

    @settings(max_examples=60)
    @given(reads(), reads())
    def check(asked, answered):
        engine, venue = tester.connect()
        for sender, receiver, chunks in ((engine, venue, asked), (venue, engine, answered)):
            for chunk in chunks:
                sender.send(chunk)
                assert receive(receiver.socket, len(chunk)) == chunk
            sender.socket.shutdown(socket.SHUT_WR)
            assert receiver.socket.recv(1) == b""
        engine.socket.close()
        venue.socket.close()

    check()
    tester.proxy.stop()
    assert tester.proxy.trouble == ""


def test_bytes_pass_while_the_diagnosis_is_stuck(middle, monkeypatch):
    tester, go_on = middle(), threading.Event()
    engine, venue = tester.log_on()
    add = tester.proxy.transcript.add
    monkeypatch.setattr(tester.proxy.transcript, "add", lambda event: go_on.wait() and add(event))
    try:
        for seq in range(2, 200):
            engine.send(client("0", seq, time=now()))
            assert venue.read()[34] == str(seq)
    finally:
        go_on.set()
    eventually(lambda: len(tester.proxy.transcript) == 200)


def test_a_venue_that_stops_reading_stops_the_engine_and_loses_nothing(middle):
    engine, venue = middle().connect()
    block, sent = random.Random(1).randbytes(1 << 20), 0
    engine.socket.settimeout(0.5)
    with suppress(TimeoutError):
        while sent < 200 << 20:
            sent += engine.socket.send(block[sent % len(block) :])
    assert sent < 100 << 20
    engine.socket.close()
    assert receive(venue.socket, sent + 1) == (block * (sent // len(block) + 1))[:sent]


@pytest.mark.parametrize("party", ["engine", "venue"])
def test_a_reset_reaches_the_other_side_after_the_last_words(middle, party):
    tester = middle()
    ends = tester.log_on()
    sender, receiver = ends if party == "engine" else ends[::-1]
    sender.send(b"last words")
    reset(sender.socket)
    assert receive(receiver.socket, 10) == b"last words"
    with pytest.raises(ConnectionResetError):
        receiver.socket.recv(1)
    tester.see(f"The {party} reset connection 1.")


def test_connections_stay_apart_and_an_engine_can_come_back(middle):
    tester = middle()
    (first, its_venue), (second, other_venue) = tester.log_on(), tester.log_on(sender="OTHER")
    first.send(client("5", 2, time=now()))
    its_venue.read()
    its_venue.send(broker("5", 2, time=now()))
    first.read()
    first.socket.close()
    assert its_venue.read() is None
    tester.log_on(seq=3)
    second.send(client("0", 2, time=now(), sender="OTHER"))
    assert other_venue.read()[49] == "OTHER"
    eventually(lambda: len(tester.proxy.transcript) == 9)
    tester.see("The engine closed connection 1.")
    assert tester.findings == []


def test_a_venue_that_hangs_up_on_a_logon_is_explained(middle):
    tester = middle()
    engine, venue = tester.connect()
    engine.send(client("A", 1, "98=0|108=30", now()))
    venue.read()
    venue.socket.close()
    assert engine.read() is None
    engine.socket.close()
    [finding] = eventually(lambda: tester.findings)
    assert (finding["rule"], finding["severity"]) == ("fix.logon-unanswered", "error")


def test_an_unreachable_venue_is_told_and_the_engine_is_let_go(middle):
    tester = middle(port := free_port())
    assert tester.call().read() is None
    [finding] = eventually(lambda: tester.findings)
    assert finding["rule"] == "net.connect"
    assert f"Nothing is listening at 127.0.0.1:{port}" in finding["cause"]


def test_the_backup_of_a_profile_is_tried(middle, peer):
    profile = peer.profile(f"backup_port = {peer.port}\n")
    profile.write_text(profile.read_text().replace(f"port = {peer.port}", f"port = {free_port()}", 1))
    (tester := middle(profile)).log_on()
    tester.see("Trying the backup.")


def serve_tls(peer):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("venue.test").configure_cert(context)
    authority.cert_pem.write_to_path("ca.pem")
    return lambda: Wire(context.wrap_socket(peer.accept().socket, server_side=True))


def test_it_adds_tls_towards_the_venue(middle, peer):
    accept = serve_tls(peer)
    tester = middle(tls=Tls(ca="ca.pem", server_name="venue.test"))
    engine = tester.call()
    engine.send(logon := client("A", 1, "98=0|108=30", now()))
    with (venue := accept()).socket:
        assert receive(venue.socket, len(logon)) == logon
        venue.send(broker("5", 1, "58=Closed", now()))
        assert engine.read()[58] == "Closed"
    assert engine.read() is None
    tester.see("over TLS.")


def test_a_certificate_that_is_not_trusted_gets_no_byte(middle, peer):
    accept = serve_tls(peer)
    tester = middle(tls=Tls(server_name="venue.test"))
    (engine := tester.call()).send(client("A", 1, "98=0|108=30"))
    with pytest.raises(OSError):
        accept()
    assert engine.read() is None
    tester.see("not from an authority that we trust")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"\x16\x03\x01\x02\x00\x01", "The engine uses TLS"),
        (b"8=FIX.4.4|9=5|35=A|554=hunter22|", "on the wire it must be the byte 0x01"),
        (client("D", 2, ORDER)[:40], "40 bytes of a message, and not its end"),
    ],
)
def test_what_is_no_message_is_told(middle, data, said):
    tester = middle()
    tester.connect()[0].send(data)
    tester.see(said)
    assert b"hunter22" not in tester.log.read_bytes()


def test_what_cannot_work_is_refused_at_the_start(peer):
    with pytest.raises(Failure, match="another program is using that port"):
        Proxy(Ends(peer.port, to=f"127.0.0.1:{free_port()}"))
    with pytest.raises(InputError, match="connect to itself"):
        Proxy(Ends(peer.port, to=f"localhost:{peer.port}"))
    Path("engine.log").write_text("precious")
    with pytest.raises(InputError, match="is not a proxy's log"):
        Proxy(Ends(0, to=f"127.0.0.1:{peer.port}"), Path("engine.log"))
    assert Path("engine.log").read_text() == "precious"


def test_a_mistake_in_showing_the_traffic_does_not_stop_it(middle, monkeypatch, own_faults):
    engine, venue = (tester := middle()).log_on()
    monkeypatch.setattr(tester.proxy.annotator, "records", lambda _: 1 / 0)
    for seq in (2, 3):
        engine.send(client("0", seq, time=now()))
        assert venue.read()[34] == str(seq)
        eventually(lambda: own_faults)
    assert [finding["rule"] for finding in tester.findings] == ["fixtui.fault"]
    monkeypatch.setattr(tester.proxy.annotator, "records", lambda _: [])
    tester.proxy.stop()
    own_faults.clear()


def test_a_venue_that_wants_tls_is_named(middle):
    engine, venue = (tester := middle()).connect()
    engine.send(client("A", 1, "98=0|108=30", now()))
    venue.read()
    venue.send(b"\x15\x03\x03\x00\x02\x02\x46")
    venue.socket.close()
    tester.see("use --tls")
    assert [finding["rule"] for finding in tester.findings] == ["net.tls"]
