import ssl
import threading
from contextlib import suppress
from datetime import datetime

import pytest
import trustme

from fixtui.errors import Failure, InputError
from tests.support.counterparties import Wire
from tests.support.sessions import errors


@pytest.fixture
def authority():
    (made := trustme.CA()).cert_pem.write_to_path("ca.pem")
    return made


def serve(peer, certificate, client_authority=None):
    """Answers one Logon over TLS. Returns the list that the SNI name is put in."""
    context, names = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    certificate.configure_cert(context)
    context.sni_callback = lambda _socket, name, _context: names.append(name)
    if client_authority:
        client_authority.configure_trust(context)
        context.verify_mode = ssl.CERT_REQUIRED

    def run():
        with suppress(OSError):
            peer.wire = Wire(context.wrap_socket(peer.listener.accept()[0], server_side=True))
            if peer.wire.read():
                peer.say("A", "98=0|108=30")
                peer.wire.read()
                peer.say("5")

    threading.Thread(target=run, daemon=True).start()
    return names


def test_a_private_ca_sni_and_a_client_certificate(connect, peer, authority):
    names = serve(peer, authority.issue_cert("fix.example.test"), authority)
    ours = authority.issue_cert("client.example.test")
    ours.cert_chain_pems[0].write_to_path("cert.pem")
    ours.private_key_pem.write_to_path("key.pem")
    trader = connect(
        peer.profile('[tls]\nca = "ca.pem"\ncert = "cert.pem"\nkey = "key.pem"\nserver_name = "fix.example.test"\n')
    )
    trader.run("logon", "expect Logon", "logout", "expect Logout")
    assert names == ["fix.example.test"]


@pytest.mark.parametrize(
    ("issued", "table", "words"),
    [
        ({}, "", "not from an authority that we trust"),
        ({}, 'ca = "ca.pem"\nserver_name = "other.test"', 'for another name than "other.test"'),
        ({"not_before": datetime(2001, 1, 1), "not_after": datetime(2002, 1, 1)}, 'ca = "ca.pem"', "has expired"),
    ],
)
def test_a_certificate_that_cannot_be_trusted_is_refused_and_explained(connect, peer, authority, issued, table, words):
    serve(peer, authority.issue_cert("127.0.0.1", **issued))
    trader = connect(peer.profile(f"[tls]\n{table}\n"))
    with pytest.raises(Failure, match=words):
        trader.run("logon")
    assert trader.sent() == []


def test_verification_can_be_turned_off_and_the_pane_says_so(connect, peer, authority):
    serve(peer, authority.issue_cert("elsewhere.test"))
    trader = connect(peer.profile("[tls]\nverify = false\n"))
    trader.run("logon", "expect Logon")
    assert "was not verified" in trader.traffic[0]


def test_a_missing_client_certificate_is_explained(connect, peer, authority):
    serve(peer, authority.issue_cert("127.0.0.1"), authority)
    trader = connect(peer.profile('[tls]\nca = "ca.pem"\n'))
    with suppress(Failure):
        trader.run("logon")
    assert "client certificate" in " ".join(trader.traffic)


def test_tls_on_a_plain_port(connect, peer):
    threading.Thread(target=lambda: peer.accept().send(b"8=FIX.4.4\x019=5\x0135=5\x01"), daemon=True).start()
    with pytest.raises(Failure, match="plain port, remove"):
        connect(peer.profile("[tls]\n")).run("logon")


def test_plain_on_a_tls_port(connect, peer, authority):
    serve(peer, authority.issue_cert("127.0.0.1"))
    trader = connect(peer.profile())
    trader.run("logon")
    assert "wants TLS" in errors(trader)[-1].cause


def test_a_missing_file_is_named(connect, peer):
    with pytest.raises(InputError, match='ca = "none.pem": there is no such file'):
        connect(peer.profile('[tls]\nca = "none.pem"\n'))
