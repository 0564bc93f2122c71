"""A tester at a proxy, with both of its ends in hand."""

import socket
import time
from pathlib import Path

from fixtui.commands import language
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.findings import ranks
from fixtui.proxy.ends import Ends
from fixtui.proxy.proxy import Proxy
from fixtui.render.narration import describe_row
from tests.support.counterparties import Wire
from tests.support.messages import client, now


def eventually(done, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := done()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.01)
    return result


def receive(connection, size):
    data = bytearray()
    while len(data) < size and (chunk := connection.recv(min(size - len(data), 1 << 20))):
        data += chunk
    return bytes(data)


class Middle:
    def __init__(self, where, peer=None, **options):
        to = {"profile": str(where)} if isinstance(where, Path) else {"to": f"127.0.0.1:{where}"}
        self.peer, self.bench, self.log = peer, Workbench(), Path("proxy.log").resolve()
        self.proxy = Proxy(Ends(0, **to, **options), self.log)
        self.bench.proxies.append(self.proxy)
        self._sockets = []

    def call(self):
        self._sockets.append(socket.create_connection(("127.0.0.1", self.proxy.port)))
        self._sockets[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return Wire(self._sockets[-1])

    def connect(self):
        """The engine's end, and the venue's."""
        engine, venue = self.call(), self.peer.accept()
        self._sockets.append(venue.socket)
        return engine, venue

    def log_on(self, extra="", sender="CLIENT", seq=1):
        engine, venue = self.connect()
        engine.send(client("A", seq, f"98=0|108=30|{extra}", now(), sender=sender))
        venue.read()
        venue.send(client("A", seq, "98=0|108=30", now(), sender="BROKER", target=sender))
        engine.read()
        return engine, venue

    def run(self, *lines):
        return [language.run(language.Invocation(line, None), self.bench).text for line in lines][-1]

    @property
    def rows(self):
        transcript = self.proxy.transcript
        return "\n".join(str(describe_row(transcript, row)) for row in transcript.rows[:])

    def see(self, text):
        try:
            eventually(lambda: text in self.rows, 10)
        except AssertionError:
            raise AssertionError(f"{text!r} is not in the pane:\n{self.rows}") from None

    @property
    def findings(self):
        """Another thread makes them, and a message's findings are complete only when it has its row."""
        transcript = self.proxy.transcript
        while True:
            count = len(transcript)
            findings = transcript.findings.all()
            if transcript.findings.messages == count:
                break
            time.sleep(0.01)
        return [finding.as_json(ranks(findings)[finding.number]) for finding in findings]

    def close(self):
        self.bench.close()
        for one in self._sockets:
            one.close()
