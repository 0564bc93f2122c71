"""Proxies, backups and local addresses. The proxy is a mock on loopback, written from RFC 1928, 1929 and 9110."""

import base64
import socket
import threading
from contextlib import suppress

import pytest
import trustme

from fixtui.errors import Failure
from tests.support.counterparties import free_port
from tests.support.sessions import log_on_to
from tests.support.settings import serve_tls, write_cfg


class MockProxy:
    """Whatever is asked for, it connects to `port` on loopback."""

    def __init__(self, port):
        self.listener, self.onward = socket.create_server(("127.0.0.1", 0)), port
        self.login, self.allows, self.asked = None, True, []
        self.lines = f"ProxyHost=127.0.0.1\nProxyPort={self.listener.getsockname()[1]}\nSocketConnectHost=lp.test\n"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with suppress(OSError), self.listener.accept()[0] as client, client.makefile("rwb", 0) as stream:
            first = stream.read(1)
            if {b"\5": self._socks5, b"\4": self._socks4}.get(first, self._http)(stream):
                with socket.create_connection(("127.0.0.1", self.onward)) as server:
                    threading.Thread(target=self._pump, args=(server, client), daemon=True).start()
                    self._pump(client, server)

    def _pump(self, source, sink):
        with suppress(OSError):
            while data := source.recv(4096):
                sink.sendall(data)

    def _socks5(self, stream):
        def counted():
            return stream.read(stream.read(1)[0])

        if (method := 2 if self.login else 0) not in counted():
            return not stream.write(b"\5\xff")
        stream.write(bytes([5, method]))
        if self.login:
            stream.read(1)
            is_right = b":".join([counted(), counted()]) == self.login
            stream.write(bytes([1, not is_right]))
            if not is_right:
                return False
        assert stream.read(4) == b"\5\1\0\3"
        self.asked.append(f"{counted().decode()}:{int.from_bytes(stream.read(2))}")
        return stream.write(bytes([5, 0 if self.allows else 2, 0, 1, 0, 0, 0, 0, 0, 0])) and self.allows

    def _socks4(self, stream):
        port = int.from_bytes(stream.read(7)[1:3])
        _user, host = (b"".join(iter(lambda: stream.read(1), b"\0")) for _ in range(2))
        self.asked.append(f"{host.decode()}:{port}")
        return stream.write(b"\0\x5a" + bytes(6))

    def _http(self, stream):
        head = b"".join(iter(stream.readline, b"\r\n"))
        self.asked.append(head.split()[1].decode())
        status = 407 if self.login and base64.b64encode(self.login) not in head else 200 if self.allows else 403
        return stream.write(b"HTTP/1.1 %d Words\r\n\r\n" % status) and status == 200


@pytest.fixture
def proxy(peer):
    mock = MockProxy(peer.port)
    with mock.listener:
        yield mock


@pytest.mark.parametrize("kind", ["socks", "socks\nProxyVersion=4a", "http"])
def test_a_proxy_is_given_the_name_and_the_login(connect, peer, proxy, kind):
    proxy.login = b"me:pr0xy pass"
    session = connect(write_cfg(9878, f"{proxy.lines}ProxyType={kind}\nProxyUser=me\nProxyPassword=pr0xy pass"))
    assert log_on_to(session, peer)[49] == "CLIENT"
    assert proxy.asked == ["lp.test:9878"]
    assert "through the proxy" in session.traffic[0]


def test_tls_goes_through_a_proxy_under_the_counterpartys_name(connect, peer, proxy):
    (authority := trustme.CA()).cert_pem.write_to_path("ca.pem")
    served = serve_tls(peer, authority.issue_cert("lp.test"))
    connect(write_cfg(9878, f"{proxy.lines}ProxyType=socks\nSocketUseSSL=Y\nSocketCAFile=ca.pem")).logon()
    assert served.names == ["lp.test"]


@pytest.mark.parametrize("kind", ["socks", "http"])
@pytest.mark.parametrize(
    ("login", "words"),
    [
        ("", "requires a login. Check ProxyUser and ProxyPassword"),
        ("ProxyUser=me\nProxyPassword=wrong", "refused the login"),
        ("ProxyUser=me\nProxyPassword=right", "does not allow connections to lp.test:9878"),
    ],
)
def test_a_proxys_refusal_is_explained(connect, proxy, kind, login, words):
    proxy.login, proxy.allows = b"me:right", False
    with pytest.raises(Failure, match=words):
        connect(write_cfg(9878, f"{proxy.lines}ProxyType={kind}\n{login}")).logon()


def test_a_proxy_that_is_down_is_blamed_and_not_bypassed(connect, peer):
    with pytest.raises(Failure, match=r"Nothing is listening at the proxy .* Check ProxyType"):
        connect(write_cfg(peer.port, f"ProxyType=http\nProxyHost=127.0.0.1\nProxyPort={free_port()}")).logon()


def test_a_silent_proxy_is_given_up_after_the_time_out(connect, peer):
    lines = f"ProxyType=socks\nProxyHost=127.0.0.1\nProxyPort={peer.port}\nSocketTimeout=100ms"
    with pytest.raises(Failure, match=r"within 0\.1 s"):
        connect(write_cfg(9878, lines)).logon()


def test_the_third_host_is_reached_from_the_local_port(connect, peer):
    local = free_port()
    lines = f"SocketConnectPort1={free_port()}\nSocketConnectPort2={peer.port}\n"
    lines += f"SocketLocalHost=127.0.0.1\nSocketLocalPort={local}"
    session = connect(write_cfg(free_port(), lines))
    log_on_to(session, peer)
    assert peer.wire.socket.getpeername()[1] == local
    assert sum("Trying the backup" in row for row in session.traffic) == 2
    peer.hang_up()
