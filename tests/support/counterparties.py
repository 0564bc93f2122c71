"""The other end of a loopback socket: a peer that the test plays by hand."""

import os
import random
import re
import socket
from contextlib import suppress
from itertools import cycle
from pathlib import Path

from tests.support.messages import broker, client, fields, now

# Below the ports that the system hands out, and apart for each worker, so that nobody takes one before its test does.
_FIRST_PORT = 20_000 + int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 12 * 1000
_PORTS = cycle(random.sample(range(_FIRST_PORT, _FIRST_PORT + 1000), 1000))


def free_port():
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", next(_PORTS)))
            return probe.getsockname()[1]


def write_profile(port, extra="", name="profile.toml", **settings):
    values = {"host": "127.0.0.1", "sender": "CLIENT", "target": "BROKER", **settings}
    Path(name).write_text(f"port = {port}\n" + "".join(f'{key} = "{value}"\n' for key, value in values.items()) + extra)
    return Path(name).resolve()


class Wire:
    """One end of a socket, read a message at a time."""

    def __init__(self, connection):
        self.socket, self._held = connection, b""
        connection.settimeout(10)

    def read(self):
        """The next message's fields, or None once the socket has closed."""
        while not (end := re.search(rb"\x0110=\d+\x01", self._held)):
            try:
                data = self.socket.recv(65536)
            except ConnectionError:
                data = b""
            if not data:
                return None
            self._held += data
        self.raw, self._held = self._held[: end.end()], self._held[end.end() :]
        return fields(self.raw)

    def send(self, data):
        self.socket.sendall(data)


class Caller(Wire):
    """A client of ours, when we listen."""

    def __init__(self, port, secure=lambda plain: plain, **header):
        super().__init__(secure(socket.create_connection(("127.0.0.1", port))))
        self.seq, self._header = 0, header

    def message(self, kind, body=""):
        self.seq += 1
        return client(kind, self.seq, body, now(), **self._header)

    def say(self, kind, body=""):
        self.send(self.message(kind, body))

    def log_on(self, more=""):
        self.say("A", f"98=0|108=30|{more}")
        return self.read()


class Peer:
    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.listener.settimeout(10)
        self.port, self.wire, self.seq = self.listener.getsockname()[1], None, 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.close()
        self.hang_up()

    def profile(self, extra="", **settings):
        return write_profile(self.port, extra, **settings)

    def accept(self):
        self.wire = Wire(self.listener.accept()[0])
        return self.wire

    def message(self, kind, body=""):
        self.seq += 1
        return broker(kind, self.seq, body, now())

    def say(self, kind, body=""):
        self.wire.send(self.message(kind, body))

    def take_logon(self):
        logon = self.accept().read()
        self.say("A", f"98=0|108={logon[108]}")
        return logon

    def hang_up(self):
        if self.wire:
            self.wire.socket.close()
