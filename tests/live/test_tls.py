import shlex
import shutil
import ssl
import subprocess
import threading
from contextlib import suppress
from datetime import datetime
from importlib import import_module
from pathlib import Path

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, load_pem_private_key, pkcs12

from fixtui.errors import Failure, InputError
from fixtui.net.port import server_context
from fixtui.profiles.acceptors import listening_at
from fixtui.profiles.files import load_profile
from tests.support.sessions import errors
from tests.support.settings import serve_tls, write_cfg


@pytest.fixture
def authority():
    (made := trustme.CA()).cert_pem.write_to_path("ca.pem")
    return made


def test_a_private_ca_sni_and_a_client_certificate(connect, peer, authority):
    served = serve_tls(peer, authority.issue_cert("fix.example.test"), authority)
    ours = authority.issue_cert("client.example.test")
    ours.cert_chain_pems[0].write_to_path("cert.pem")
    ours.private_key_pem.write_to_path("key.pem")
    trader = connect(
        peer.profile('[tls]\nca = "ca.pem"\ncert = "cert.pem"\nkey = "key.pem"\nserver_name = "fix.example.test"\n')
    )
    trader.run("logon", "expect Logon", "logout", "expect Logout")
    assert served.names == ["fix.example.test"]


@pytest.mark.parametrize(
    ("issued", "table", "words"),
    [
        ({}, "", "not from an authority that we trust"),
        ({}, 'ca = "ca.pem"\nserver_name = "other.test"', 'for another name than "other.test"'),
        ({"not_before": datetime(2001, 1, 1), "not_after": datetime(2002, 1, 1)}, 'ca = "ca.pem"', "has expired"),
    ],
)
def test_a_certificate_that_cannot_be_trusted_is_refused_and_explained(connect, peer, authority, issued, table, words):
    serve_tls(peer, authority.issue_cert("127.0.0.1", **issued))
    trader = connect(peer.profile(f"[tls]\n{table}\n"))
    with pytest.raises(Failure, match=words):
        trader.run("logon")
    assert trader.sent() == []


def test_verification_can_be_turned_off_and_the_pane_says_so(connect, peer, authority):
    serve_tls(peer, authority.issue_cert("elsewhere.test"))
    trader = connect(peer.profile("[tls]\nverify = false\n"))
    trader.run("logon", "expect Logon")
    assert "was not verified" in trader.traffic[0]


def test_a_missing_client_certificate_is_explained(connect, peer, authority):
    serve_tls(peer, authority.issue_cert("127.0.0.1"), authority)
    trader = connect(peer.profile('[tls]\nca = "ca.pem"\n'))
    with suppress(Failure):
        trader.run("logon")
    assert "client certificate" in " ".join(trader.traffic)


def test_tls_on_a_plain_port(connect, peer):
    threading.Thread(target=lambda: peer.accept().send(b"8=FIX.4.4\x019=5\x0135=5\x01"), daemon=True).start()
    with pytest.raises(Failure, match="plain port, remove"):
        connect(peer.profile("[tls]\n")).run("logon")


def test_plain_on_a_tls_port(connect, peer, authority):
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    trader = connect(peer.profile())
    trader.run("logon")
    assert "requires TLS" in errors(trader)[-1].cause


def test_a_missing_file_is_named(connect, peer):
    with pytest.raises(InputError, match='ca = "none.pem": there is no such file'):
        connect(peer.profile('[tls]\nca = "none.pem"\n'))


def identity(authority, name, password):
    """A client certificate as .NET and Java keep it."""
    ours = authority.issue_cert("client.example.test")
    key = load_pem_private_key(ours.private_key_pem.bytes(), None)
    certificate = x509.load_pem_x509_certificate(ours.cert_chain_pems[0].bytes())
    Path(name).write_bytes(
        pkcs12.serialize_key_and_certificates(b"me", key, certificate, None, BestAvailableEncryption(password))
    )


def test_the_servers_own_certificate_can_be_pinned_whatever_its_name(connect, peer, authority):
    (pinned := authority.issue_cert("elsewhere.test")).cert_chain_pems[0].write_to_path("server.pem")
    serve_tls(peer, pinned)
    session = connect(peer.profile('[tls]\nca = "server.pem"\n'))
    session.logon()
    session.logout()
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    with pytest.raises(Failure, match="not from an authority that we trust"):
        session.logon()


def test_the_systems_trust_store_is_asked_without_a_ca(connect, peer, authority, monkeypatch):
    asked = []
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")
    monkeypatch.setattr(
        import_module("truststore._api"), "_verify_peercerts", lambda _, server_hostname: asked.append(server_hostname)
    )
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    connect(peer.profile("[tls]\n")).logon()
    assert set(asked) == {"127.0.0.1"}


def test_a_pfx_and_a_der_authority_as_quickfix_n_names_them(connect, peer, authority):
    identity(authority, "me.pfx", b"qfnpass #1")
    Path("ca.cer").write_bytes(x509.load_pem_x509_certificate(authority.cert_pem.bytes()).public_bytes(Encoding.DER))
    serve_tls(peer, authority.issue_cert("127.0.0.1"), authority)
    lines = "SSLCertificate=.\\me.pfx\nSSLCACertificate=ca.cer\nSSLCertificatePassword="
    with pytest.raises(InputError, match="Check SSLCertificatePassword"):
        connect(write_cfg(peer.port, f"{lines}wrong"))
    connect(write_cfg(peer.port, f"{lines}qfnpass #1")).logon()


def test_a_folder_of_authorities_turns_tls_on_and_the_name_is_checked_unless_the_file_says_not(
    connect, peer, authority
):
    Path("certs").mkdir()
    Path("certs/README").write_text("not one")
    authority.cert_pem.write_to_path("certs/5ad8a5d6.0")
    serve_tls(peer, authority.issue_cert("elsewhere.test"))
    with pytest.raises(Failure, match="another name.*FixtuiVerifyName=N"):
        (session := connect(write_cfg(peer.port, "CertificationAuthoritiesDirectory=certs"))).logon()
    session.close()
    serve_tls(peer, authority.issue_cert("elsewhere.test"))
    session = connect(write_cfg(peer.port, "CertificationAuthoritiesDirectory=certs\nFixtuiVerifyName=N"))
    session.logon()
    assert "over TLS. The name in its certificate was not checked" in session.traffic[0]


@pytest.mark.skipif(not shutil.which("keytool"), reason="needs Java's keytool")
def test_the_command_given_for_a_java_trust_store_makes_it_work(connect, peer, authority):
    subprocess.run(
        shlex.split("keytool -importcert -noprompt -file ca.pem -keystore t.jks -storetype JKS -storepass changeit"),
        check=True,
    )
    cfg = write_cfg(peer.port, "SocketUseSSL=Y\nSocketTrustStore=t.jks\nSocketTrustStorePassword=changeit")
    with pytest.raises(InputError) as stopped:
        connect(cfg)
    notice = str(stopped.value)
    subprocess.run(shlex.split(notice[notice.index("keytool") :]), input=b"changeit\n" * 3, check=True)
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    connect(cfg).logon()


@pytest.mark.parametrize(
    ("lines", "words"),
    [("SSLEnable=Y", "Set SSLCACertificate to"), ("SocketUseSSL=Y\nUseSNI=Y", "Set SocketTrustStore to")],
)
def test_advice_names_the_settings_of_the_cfg(connect, peer, authority, lines, words):
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    with pytest.raises(Failure, match=words):
        connect(write_cfg(peer.port, lines)).logon()


def test_a_cfg_on_a_tls_port_is_told_its_own_switch(connect, peer, authority):
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    trader = connect(write_cfg(peer.port))
    trader.run("logon")
    assert errors(trader)[-1].fix.endswith(" SocketUseSSL=Y.")


TRUSTING = "SocketUseSSL=Y\nSocketCAFile=ca.pem\n"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("SocketUseSSL=Y\nSocketTrustStore=none.p12", "SocketTrustStore=none.p12: there is no such file"),
        (f"{TRUSTING}SSLCheckCertificateRevocation=Y", "cannot ask online"),
        (f"{TRUSTING}CertificateRevocationListFile=none.crl", "there is no such file"),
        (f"{TRUSTING}CertificateRevocationListFile=ca.pem", "contains no revocation list"),
        (f"{TRUSTING}EnabledProtocols=TLSv1.4", "versions of TLS"),
        (f"{TRUSTING}SSLCipherSuite=NO-SUCH", "none of the ciphers"),
    ],
)
def test_what_cannot_be_honoured_stops_the_connection(connect, peer, authority, lines, words):
    with pytest.raises(InputError, match=words):
        connect(write_cfg(peer.port, lines))


@pytest.mark.parametrize(
    ("line", "is_enough"),
    [
        ("EnabledProtocols=TLSv1.3", False),
        ("SocketMinimumTLSVersion=TLS13", False),
        ("SSLProtocol=-all +TLSv1_3", False),
        ("SSLProtocol=all -SSLv2 -SSLv3 -TLSv1 -TLSv1_1 -TLSv1_2", False),
        ("SSLProtocols=Tls13", False),
        ("CipherSuites=TLS_AES_256_GCM_SHA384", False),
        ("CipherSuites=TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384", False),  # the server's key is not RSA
        ("CipherSuites=TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384", True),
        ("EnabledProtocols=TLSv1.2,TLSv1.3", True),
        ("SSLProtocol=all -SSLv2", True),
        ("SSLProtocols=Default", True),
    ],
)
def test_a_server_of_tls_1_2_gets_a_logon_only_if_the_file_allows_it(connect, peer, authority, line, is_enough):
    served = serve_tls(peer, authority.issue_cert("127.0.0.1"), newest=ssl.TLSVersion.TLSv1_2)
    with suppress(Failure):
        connect(write_cfg(peer.port, TRUSTING + line)).logon()
    assert len(served.logons) == is_enough


def test_a_suite_of_tls_1_3_that_the_file_leaves_out_gets_no_logon(connect, peer, authority):
    served = serve_tls(peer, authority.issue_cert("127.0.0.1"))
    with pytest.raises(Failure, match="the server chose TLS_AES_256_GCM_SHA384"):
        connect(write_cfg(peer.port, f"{TRUSTING}TLSCipherSuites=TLS_AES_128_GCM_SHA256")).logon()
    assert served.logons == []


def test_a_revoked_certificate_is_refused_and_another_is_not(connect, peer, authority):
    revoked = authority.issue_cert("127.0.0.1")
    leaf, day = x509.load_pem_x509_certificate(revoked.cert_chain_pems[0].bytes()), datetime(2020, 1, 1)
    entry = x509.RevokedCertificateBuilder(leaf.serial_number, day).build()
    listed = x509.CertificateRevocationListBuilder(leaf.issuer, day, datetime(2999, 1, 1), [], [entry])
    key = load_pem_private_key(authority.private_key_pem.bytes(), None)
    Path("ca.crl").write_bytes(listed.sign(key, SHA256()).public_bytes(Encoding.PEM))
    session = connect(write_cfg(peer.port, f"{TRUSTING}CertificateRevocationListFile=ca.crl"))
    serve_tls(peer, revoked)
    with pytest.raises(Failure, match="has been revoked"):
        session.logon()
    serve_tls(peer, authority.issue_cert("127.0.0.1"))
    session.logon()


def test_a_pinned_certificates_name_is_checked_if_the_file_asks(connect, peer, authority):
    (pinned := authority.issue_cert("elsewhere.test")).cert_chain_pems[0].write_to_path("server.pem")
    serve_tls(peer, pinned)
    lines = "SocketUseSSL=Y\nSocketTrustStore=server.pem\nEndpointIdentificationAlgorithm=HTTPS"
    with pytest.raises(Failure, match="another name"):
        connect(write_cfg(peer.port, lines)).logon()


@pytest.mark.parametrize("store", ["", "SocketTrustStore=none.p12"])
def test_an_acceptor_that_cannot_check_its_clients_does_not_listen(authority, store):
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path("own.pem")
    lines = "ConnectionType=acceptor\nSocketAcceptPort=1\nSocketUseSSL=Y\nSocketKeyStore=own.pem\nNeedClientAuth=Y\n"
    with pytest.raises(InputError, match="SocketTrustStore"):
        server_context(load_profile(str(write_cfg(1, lines + store))), {})


def test_a_certificate_from_the_command_line_keeps_the_files_demands(authority):
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path("own.pem")
    lines = "ConnectionType=acceptor\nSocketAcceptPort=1\nCertificationAuthoritiesFile=ca.pem\nSSLProtocol=TLSv1_3"
    profile = listening_at(load_profile(str(write_cfg(1, lines))), None, None, Path("own.pem"), None)
    context = server_context(profile, {})
    assert (context.verify_mode, context.minimum_version) == (ssl.CERT_REQUIRED, ssl.TLSVersion.TLSv1_3)
