"""Seeded logs of one initiator with several sessions, over days and restarts. Each line knows its attempt."""

import random
from dataclasses import dataclass, field
from pathlib import Path

from tests.support.generated import START, stamp
from tests.support.messages import frame

SESSIONS = (("DESK", "BROKER"), ("DESK-MD", "BROKER"), ("DESK", "OTHER-VENUE"), ("ALGO", "EXCH"))
FAILURES = ("refused", "unanswered", "too-low")
ENDINGS = ("logout", "dropped", "timeout", "killed")


@dataclass(eq=False)
class Attempt:
    """One connection. `kind` is one of FAILURES, or of ENDINGS if it logged on."""

    session: tuple[str, str]
    kind: str
    logged_on_later: bool = False


@dataclass(frozen=True)
class Line:
    time: float
    attempt: Attempt
    text: str
    is_event: bool


@dataclass
class _Session:
    names: tuple[str, str]
    dice: random.Random
    time: float
    resets: bool  # at each Logon. Otherwise a failed Logon leaves a gap.
    lines: list[Line] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)
    next_seq: dict[bool, int] = field(default_factory=lambda: {True: 1, False: 1})
    unread: int = 0  # the first of the client's numbers that did not arrive

    def event(self, text):
        self.time += 0.002
        self.lines.append(Line(self.time, self.attempts[-1], text, is_event=True))

    def send(self, by_client, kind, body=""):
        self.time += 0.01
        sender, target = self.names if by_client else self.names[::-1]
        header = f"35={kind}|34={self.next_seq[by_client]}|49={sender}|52={stamp(self.time)}|56={target}"
        self.next_seq[by_client] += 1
        raw = frame(f"{header}|{body}".rstrip("|"), "FIX.4.4")
        self.lines.append(Line(self.time, self.attempts[-1], raw.decode(), is_event=False))

    def logon(self, by_client):
        self.send(by_client, "A", "98=0|108=30" + "|141=Y" * self.resets)

    def attempt(self, kind):
        is_a_restart = not self.attempts or self.attempts[-1].kind == "killed" or self.dice.random() < 0.2
        self.attempts.append(Attempt(self.names, kind))
        self.time += self.dice.choice((5, 30, 30, 4000, 90_000))
        if is_a_restart:
            self.event("Created session: FIX.4.4:{}->{}".format(*self.names))
        if kind == "refused":
            self.event("java.net.ConnectException during connection to /10.0.0.1:9876: Connection refused")
            return
        self.event("MINA session created: local=/10.0.0.2:50000, remote=/10.0.0.1:9876")
        if self.resets:
            self.next_seq, self.unread = {True: 1, False: 1}, 0
        seq = self.next_seq[True]
        self.logon(True)
        self.event("Initiated logon request")
        if kind in FAILURES:
            self.unread = self.unread or seq
        if kind == "unanswered":
            self.event("Disconnecting: Encountered END_OF_STREAM")
        elif kind == "too-low":
            self.send(False, "5", f"58=MsgSeqNum too low, expecting 900 but received {seq}")
            self.event(f"Received logout request: MsgSeqNum too low, expecting 900 but received {seq}")
        else:
            self.logged_on(kind)

    def logged_on(self, ending):
        for earlier in self.attempts[:-1]:
            earlier.logged_on_later = True
        self.logon(False)
        self.event("Received logon")
        begin, self.unread = self.unread, 0
        if begin:
            self.send(False, "2", f"7={begin}|16=0")
            self.event(f"Received ResendRequest FROM: {begin} TO: infinity")
            end, self.next_seq[True] = self.next_seq[True], begin
            self.send(True, "4", f"43=Y|122={stamp(self.time)}|123=Y|36={end}")
            self.next_seq[True] = end
        for _ in range(self.dice.randint(1, 3)):
            self.time += 29
            self.send(True, "0")
            self.send(False, "0")
        self.time += 3
        if ending == "logout":
            self.send(True, "5")
            self.event("Initiated logout request")
            self.send(False, "5")
            self.event("Received logout response")
        elif ending == "dropped":
            self.event("Disconnecting: Encountered END_OF_STREAM")
        elif ending == "timeout":
            self.time += 27
            self.unread = self.unread or self.next_seq[True]
            self.send(True, "1", "112=TEST")
            self.event("Sent test request TEST")
            self.time += 30
            self.event("Disconnecting: Timed out waiting for heartbeat")


def long_log(seed):
    """The lines of all sessions, by time. The sessions start together, so their first attempts interleave."""
    dice, lines = random.Random(seed), []
    for names in dice.sample(SESSIONS, dice.randint(2, 3)):
        session = _Session(names, dice, START + dice.random() / 100, resets=dice.random() < 0.5)
        for _ in range(dice.randint(3, 12)):
            session.attempt(dice.choice(FAILURES + ENDINGS))
        lines += session.lines
    return sorted(lines, key=lambda line: line.time)


def write(lines, folder, *, as_console=False, zone_hours=0):
    """As QuickFIX/J's files, or its one console. Returns the line at each file's name and number."""
    files = {}
    for line in lines:
        sender, target = line.attempt.session
        time = stamp(line.time + 3600 * zone_hours, millis=False)
        if as_console:
            kind = "event" if line.is_event else "outgoing" if f"\x0149={sender}\x01" in line.text else "incoming"
            name, text = "console.log", f"<{time}, FIX.4.4:{sender}->{target}, {kind}> ({line.text})"
        elif line.is_event:
            name, text = f"FIX.4.4-{sender}-{target}.event.log", f"{time}: {line.text}"
        else:
            name, text = f"FIX.4.4-{sender}-{target}.messages.log", line.text
        files.setdefault(name, []).append((text, line))
    Path(folder).mkdir()
    for name, own in files.items():
        Path(folder, name).write_text("".join(f"{text}\n" for text, _ in own))
    return {(name, number): line for name, own in files.items() for number, (_, line) in enumerate(own, 1)}
