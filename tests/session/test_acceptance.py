"""QuickFIX's session acceptance scripts, against our state machine with a fake clock and an echoing application.

Each script's own expectations are compared on every field but 9, 10 and the times. Fields are compared
without regard to order, because QuickFIX sorts them.
"""

import re
from collections import deque

import pytest

from fixtui.dictionary import begin_string, standard
from fixtui.practice.answers import screen_strictly
from fixtui.session import Close, Delivered, Sent, Session, SessionConfig, State
from fixtui.venues.venue import SessionHabits, load_venue
from fixtui.wire import Field, Framer, Moment, decode, format_timestamp
from tests.support.shared import SHARED

VERSIONS = {"fix41": "FIX.4.1", "fix42": "FIX.4.2", "fix43": "FIX.4.3", "fix44": "FIX.4.4", "fix50sp2": "FIX.5.0SP2"}
SCRIPTS = sorted(SHARED.glob("public/quickfix/*/fix*/*.def"))
# Each with a part of the line at which we differ.
EXCEPTIONS = {
    # The script expects a BodyLength that is too long to swallow the next message. Test case 2m of the standard says to
    # continue with the next valid one. We end a message at its CheckSum, so we see that one, and ask for the gap.
    **{f"{folder}/2m_BodyLengthValueNotCorrect": "35=D" for folder in VERSIONS},
    # The order has two faults. We name the format of OrderQty, and QuickFIX the enum.
    "fix41/14e_IncorrectEnumValue": "Value is incorrect",
    # Tag 999 is defined in this version, so we give reason 2, and not 0.
    "fix50sp2/14a_BadField": "371=999",
}
TIMES = (52, 60, 122)


class Acceptor:
    def __init__(self, version):
        self.time, self.dictionary = 1_800_000_000.0, standard(version)
        venue = load_venue("fix")
        self.session = Session(
            SessionConfig(
                begin_string(version),
                "ISLD",
                "TW" + version[4:].replace(".", ""),
                habits=SessionHabits(reset_on_connect=True),
                acceptor=True,
                replays=True,
                screen=lambda message: screen_strictly(message, self.session, self.dictionary, venue, self.time),
            )
        )
        self.holder, self.framers, self.output, self.closed, self.seen_ids = None, {}, deque(), set(), set()

    @property
    def now(self):
        return Moment(self.time, self.time)

    def connect(self, link):
        self.framers[link] = Framer()
        self.closed.discard(link)

    def feed(self, link, data):
        for frame in self.framers[link].feed(data):
            if self.session.state is State.DISCONNECTED:
                self.holder = link
                self.session.connected(self.now)
            if link != self.holder:
                self.closed.add(link)
            elif not frame.garbage:
                self.session.receive(decode(frame.raw), self.now)
                self.collect()

    def collect(self):
        while events := self.session.drain():
            for event in events:
                if isinstance(event, Sent):
                    self.output.append(event.message)
                elif isinstance(event, Close):
                    self.closed.add(self.holder)
                elif isinstance(event, Delivered):
                    self.echo(event.message)

    def echo(self, message):
        version = self.dictionary.version
        if message.msg_type not in ("D", "d") and version < "FIX.4.2":
            self.session.say("3", self.now, (45, message[34]), (58, "Unsupported message type"))
        elif message.msg_type not in ("D", "d"):
            body = [(45, message[34]), (58, "Unsupported Message Type"), (372, message.msg_type), (380, "3")]
            self.session.say("j", self.now, *body, *([(1137, "9")] if version > "FIX.5" else []))
        elif message[97] != "Y" or message[11] not in self.seen_ids:
            self.seen_ids.add(message[11])
            body = [field for field in message.fields if field.tag not in self.dictionary.header and field.tag != 10]
            header = [Field(97, "Y")] if message[97] == "Y" else []
            self.session.send(self.session.draft(message.msg_type, body, header), self.now)

    def wait_for(self, condition):
        for _ in range(400):
            if condition():
                return
            self.time += 0.1
            self.session.tick(self.now)
            self.collect()
        raise AssertionError("nothing happened")


def completed(text, now):
    text = re.sub(r"<TIME([-+]\d+)?>", lambda found: format_timestamp(now + int(found[1] or 0), millis=False), text)
    start, body = re.match(r"(8=.*?\x01)?(.*)", text, re.S).groups("")
    if start and not re.search(r"(^|\x01)9=", body):
        body = f"9={len(re.sub(r'10=[0-9]+.$', '', body))}\x01{body}"
    text = start + body
    return (text if "\x0110=" in text else f"{text}10={sum(text.encode()) % 256:03d}\x01").encode()


def essence(message):
    return sorted((tag, "" if tag in TIMES else value) for tag, value in message.fields if tag not in (9, 10))


def naming_new_seq_no(script):
    """Our Reject of a SequenceReset names tag 36, and QuickFIX's names no tag."""
    script = re.sub("for this tag(?=\x01372=4\x01)", "for this tag\x01371=36", script)
    return script.replace("for this tag\x0110=", "for this tag (36)\x0110=")


def play(script):
    acceptor = Acceptor(VERSIONS[script.parent.name])
    lines = script.read_bytes().decode("latin-1").replace("\r", "")
    if script.stem == "11c_NewSeqNoLess":
        lines = naming_new_seq_no(lines)
    for line in lines.split("\n"):
        if not (found := re.match(r"([IEie])(?:(\d),)?(.*)", line)):
            continue
        action, link, text = found.groups("1")
        if action == "I":
            acceptor.feed(link, completed(text, acceptor.time))
        elif action == "E":
            acceptor.wait_for(lambda: acceptor.output)
            assert essence(acceptor.output.popleft()) == essence(decode(text.encode("latin-1"))), line
        elif action == "e":
            acceptor.wait_for(lambda link=link: link in acceptor.closed)
            assert not acceptor.output
        elif text.strip() == "CONNECT":
            acceptor.connect(link)
        else:
            acceptor.session.disconnected()


@pytest.mark.parametrize("script", SCRIPTS or [None], ids=lambda path: path and f"{path.parent.name}/{path.stem}")
def test_a_script_passes(shared, script):
    assert {path.parent.name for path in SCRIPTS} == set(VERSIONS)
    if difference := EXCEPTIONS.get(f"{script.parent.name}/{script.stem}"):
        with pytest.raises(AssertionError, match=difference):
            play(script)
    else:
        play(script)
