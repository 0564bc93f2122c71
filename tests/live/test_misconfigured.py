"""Real QuickFIX is misconfigured, its folder is explained, the remedy is applied as worded, and the session works."""

import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.support.counterparties import Peer, free_port
from tests.support.messages import ACK, broker
from tests.support.program import fixtui, fixtui_json
from tests.support.quickfix import program, write_xml

pytestmark = pytest.mark.usefixtures("quickfix")
SNAPSHOT = "55=IBM|268=2|269=0|270=1.5|271=5|269=1|270=1.6|271=7"
PARTIES = "453=2|448=A|447=D|452=1|20072=Y|448=B|447=D|452=3|20072=N"


class Engine:
    """Its settings, dictionary, store and logs lie in one folder."""

    def __init__(self, **settings):
        self.folder = Path("engine").resolve()
        self.folder.mkdir()
        for version in ("FIX.4.2", "FIX.4.4"):
            write_xml(version, self.folder)
        self.settings = {
            "ConnectionType": "initiator",
            "BeginString": "FIX.4.4",
            "DataDictionary": "FIX44.xml",
            "SenderCompID": "CLIENT",
            "TargetCompID": "BROKER",
            "SocketConnectHost": "127.0.0.1",
            "HeartBtInt": 30,
            "ReconnectInterval": 1,
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "FileStorePath": "store",
            "FileLogPath": "log",
            **settings,
        }

    @contextmanager
    def running(self, port, *mistake, keep_store=False):
        for name in ("log", *([] if keep_store else ["store"])):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        lines = [f"{name}={value}" for name, value in {**self.settings, "SocketConnectPort": port}.items()]
        (self.folder / "client.cfg").write_text("\n".join(["[DEFAULT]", *lines, "[SESSION]", ""]))
        command = [program("trader"), "client.cfg", *mistake]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, text=True) as self.process:
            try:
                yield
            finally:
                self.process.kill()

    def wait_for(self, words):
        for _ in range(300):
            if any(words in path.read_text("latin-1") for path in self.folder.glob("log/FIX*event*")):
                return
            time.sleep(0.05)
        raise AssertionError(f"the engine never logged {words}")

    def explained(self):
        return [one for one in fixtui_json("explain", self.folder)["findings"] if one["severity"] != "note"]

    def apply(self, remedy):
        settings = re.findall(r"\b([A-Z]\w+)=([YN])\b", remedy["text"].partition(". ")[0])
        assert settings, remedy
        self.settings |= dict(settings)

    def answer_to(self, kind, body, *mistake):
        """The MsgType with which it refuses the message, or None if its application got it."""
        with Peer() as peer, self.running(peer.port, *mistake):
            peer.take_logon()
            peer.say(kind, body)
            peer.say("1", "112=done")
            answer = peer.wire.read()[35]
            if answer != "0":
                return answer
            assert [self.process.stdout.readline().strip() for _ in range(2)] == ["logon", f"got {kind}"]
            return None


REFUSED = {
    "private tags": ("8", f"{ACK}|9730=A|6210=B", ["9730", "6210"]),
    "a tag of another message": ("8", f"{ACK}|262=X", ["MDReqID (262)"]),
    "both kinds of tag": ("8", f"{ACK}|262=X|9730=A", ["262", "9730"]),
    "a private value": ("8", f"{ACK}|851=8", ["LastLiquidityInd (851)", '"8"']),
    "a required field left out": ("8", ACK.removeprefix("6=0|"), ["AvgPx (6)"]),
    "a private member of a group": ("8", f"{ACK}|{PARTIES}", ["20072", "NoPartyIDs (453)"]),
    "a private type": ("UAP", "1=ACC|55=IBM", ["UAP"]),
}


@pytest.mark.parametrize(("kind", "body", "named"), REFUSED.values(), ids=REFUSED)
def test_the_patched_dictionary_lets_the_message_through_and_still_refuses_others(kind, body, named):
    engine = Engine()
    assert engine.answer_to(kind, body) == "3"
    [finding] = engine.explained()
    assert all(name in finding["cause"] for name in named) and finding["corrected"] is None
    assert any(one["kind"] == "dictionary" and "FIX44.xml" in one["text"] for one in finding["remedies"])
    assert fixtui("dictionary", "patch", engine.folder, "-o", engine.folder / "venue.xml").returncode == 0
    engine.settings["DataDictionary"] = "venue.xml"
    assert engine.answer_to(kind, body) is None
    assert engine.explained() == []
    assert engine.answer_to("8", f"{ACK}|7777=X") == "3"


@pytest.mark.parametrize("body", [f"{ACK}|9730=A", f"{ACK}|262=X", f"{ACK}|262=X|9730=A", f"{ACK}|58="])
def test_the_setting_that_is_named_lets_the_message_through(body):
    engine = Engine()
    assert engine.answer_to("8", body) == "3"
    [finding] = engine.explained()
    engine.apply(next(remedy for remedy in finding["remedies"] if remedy["kind"] == "setting"))
    assert engine.answer_to("8", body) is None


def test_an_engine_without_a_dictionary_is_told_to_use_one():
    engine = Engine(UseDataDictionary="N")
    assert engine.answer_to("W", SNAPSHOT) == "3"
    [finding] = engine.explained()
    assert finding["confidence"] == "certain"
    engine.apply(finding["remedies"][0])
    assert engine.answer_to("W", SNAPSHOT) is None


@pytest.mark.parametrize(("mistake", "words"), [("read-text", "isSetField"), ("no-handler", "onMessage")])
def test_an_exception_in_the_application_is_blamed_on_the_code(mistake, words):
    engine = Engine()
    assert engine.answer_to("8", ACK, mistake) == "j"
    [finding] = engine.explained()
    assert finding["remedies"][0]["kind"] == "code" and words in finding["fix"]


def test_a_blocked_callback_is_not_blamed_on_the_counterparty():
    engine = Engine(HeartBtInt=1)
    with Peer() as peer, engine.running(peer.port, "block"):
        peer.take_logon()
        peer.say("8", ACK)
        engine.wait_for("Timed out waiting for heartbeat")
    assert "Heartbeat timeout: your engine may have been blocked" in [
        finding["headline"] for finding in engine.explained()
    ]


def test_a_dictionary_of_another_version_is_named():
    engine = Engine(DataDictionary="FIX42.xml")
    with Peer() as peer, engine.running(peer.port):
        peer.take_logon()
        assert peer.wire.read()[58] == "Incorrect BeginString"
    assert all("DataDictionary to the XML file for FIX.4.4" in finding["fix"] for finding in engine.explained())
    engine.settings["DataDictionary"] = "FIX44.xml"
    assert engine.answer_to("8", ACK) is None


def test_a_clock_that_is_off_is_mended_by_the_setting():
    def log_on(peer):
        peer.accept().read()
        peer.wire.send(broker("A", 1, "98=0|108=30", f"{datetime.now(UTC) - timedelta(hours=2):%Y%m%d-%H:%M:%S}"))

    engine = Engine()
    with Peer() as peer, engine.running(peer.port):
        log_on(peer)
        engine.wait_for("Disconnecting")
    [finding] = [one for one in engine.explained() if one["severity"] == "error"]
    assert "2 hours behind your clock" in finding["cause"]
    engine.apply(finding["remedies"][1])
    with Peer() as peer, engine.running(peer.port):
        log_on(peer)
        assert engine.process.stdout.readline() == "logon\n"


def test_a_lost_store_is_mended_by_the_reset(quickfix):
    engine, acceptor = Engine(), quickfix()
    with engine.running(acceptor.port):
        assert engine.process.stdout.readline() == "logon\n"
    with engine.running(acceptor.port):
        engine.wait_for("Sending logout response")
    finding = engine.explained()[0]
    assert finding["rule"] == "fix.seq-too-low" and "Your MsgSeqNum" in finding["cause"]
    engine.apply(finding["remedies"][1])
    with engine.running(acceptor.port, keep_store=True):
        assert engine.process.stdout.readline() == "logon\n"


def test_a_wrong_target_is_one_cause_however_often_it_reconnects(quickfix):
    engine = Engine(TargetCompID="BROKER_PROD")
    with engine.running(quickfix().port):
        engine.wait_for("Disconnecting")
        time.sleep(1.5)
    findings = [one for one in engine.explained() if one["severity"] == "error"]
    assert len({one["group"] for one in findings}) == 1 and "CompIDs" in findings[0]["cause"]


def test_a_schedule_that_excludes_the_present_is_found_from_the_settings():
    start = datetime.now(UTC) + timedelta(hours=3)
    engine = Engine(StartTime=f"{start:%H:%M:%S}", EndTime=f"{start + timedelta(hours=2):%H:%M:%S}")
    with engine.running(free_port()):
        engine.wait_for("Created session")
    [finding] = engine.explained()
    assert (finding["severity"], finding["rule"]) == ("error", "engine.schedule")
    engine.settings |= {"StartTime": "00:00:00", "EndTime": "00:00:00"}
    assert engine.answer_to("8", ACK) is None
