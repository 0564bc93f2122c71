"""A real venue's end of a session, played by hand from its manual. It shares nothing with the practice venue."""

import threading

from tests.support.messages import broker, now


def credentials(**values):
    return "[credentials]\n" + "".join(f'{name} = """{value}"""\n' for name, value in values.items())


class VenuePeer:
    def __init__(self, peer, name, version="FIX.4.4"):
        """`name` is what it calls itself in 49."""
        self._peer, self._name, self._version = peer, name, version
        self.seq, self.logon = 0, {}

    def read(self):
        return self._peer.wire.read()

    def say(self, kind, body="", seq=None):
        self.seq += seq is None
        self._peer.wire.send(broker(kind, seq or self.seq, body, now(), self._version, self._name, self.logon[49]))

    def take_logon(self, session, command="logon", answer=("A", "98=0|108=30")):
        """`logon` waits for its answer, so this plays from another thread."""

        def play():
            self.logon = self._peer.accept().read()
            self.say(answer[0], answer[1].format(*[self.logon.get(tag) for tag in range(600)]))

        playing = threading.Thread(target=play)
        playing.start()
        try:
            session.run(command)
        finally:
            playing.join()
        return self.logon
