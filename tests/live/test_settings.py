"""What settings do on the wire. Real QuickFIX is the judge where it has the feature."""

import re
import subprocess
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

from fixtui.errors import Failure, InputError
from fixtui.profiles.files import load_profile
from tests.support.counterparties import write_profile
from tests.support.messages import ACK, broker, now
from tests.support.program import fixtui_json
from tests.support.quickfix import program
from tests.support.quickfix.customer import Customer
from tests.support.quickfix.dictionaries import write_xml
from tests.support.sessions import client_of, errors, log_on_to, until, whole_findings
from tests.support.settings import write_cfg


def numbers(session):
    return [(int(logon[34]), logon.get(141)) for logon in session.sent("A")]


def is_idle(engine):
    """It turns a Logon away until it has noticed that the last connection is gone."""
    events = next((engine.folder / "log").glob("FIX*.event.current.log")).read_text()
    return events.rfind("Disconnecting") >= events.rfind("logon")


def restarted_over_fixt(engine):
    engine.stop()
    cfg, transport = engine.folder / "acceptor.cfg", write_xml("FIXT.1.1", engine.folder)
    text = cfg.read_text().replace("BeginString=", "BeginString=FIXT.1.1\nDefaultApplVerID=")
    cfg.write_text(text.replace("DataDictionary=", f"TransportDataDictionary={transport}\nAppDataDictionary="))
    for log in (engine.folder / "log").iterdir():
        log.unlink()
    engine._process = subprocess.Popen([program("acceptor"), cfg], stdout=subprocess.PIPE)
    engine._process.stdout.readline()
    return engine


@pytest.mark.parametrize(
    ("setting", "logons"),
    [
        ("ResetOnLogon", [(1, "Y"), (1, "Y"), (1, "Y")]),
        ("ResetOnDisconnect", [(1, "Y"), (1, "Y"), (1, "Y")]),
        ("ResetOnLogout", [(1, "Y"), (2, None), (1, "Y")]),
    ],
)
def test_a_reset_is_announced_to_quickfix_when_both_numbers_are_one(connect, quickfix, setting, logons):
    engine = quickfix()
    session = connect(write_cfg(engine.port, f"{setting}=Y"))
    for ending in ("disconnect", "logout", "logout"):
        until(session, lambda: is_idle(engine))
        session.logon()
        session.run(ending)
    assert numbers(session) == logons
    assert errors(session) == []


def test_fix_40_starts_from_one_without_the_flag_that_it_lacks(connect):
    session = connect(write_cfg(1, "BeginString=FIX.4.0\nResetOnLogon=Y"))
    client = client_of(session)
    assert 141 not in client.logon_draft([])
    assert client.session.config.reset_on_disconnect


def test_fix_sends_the_number_that_was_asked_for_despite_a_reset_on_disconnect(connect, quickfix):
    engine = quickfix()
    session = connect(engine.profile("reset_on_disconnect = true\n"))
    session.run("logon", "logout", "logon")
    until(session, lambda: is_idle(engine))
    session.run("fix")
    assert numbers(session) == [(1, None), (1, None), (3, None)]
    assert session.logged_on


def test_fixt_carries_fix_44_to_quickfix(connect, quickfix, home):
    engine = restarted_over_fixt(quickfix())
    session = connect(write_cfg(engine.port, "BeginString=FIXT.1.1\nDefaultApplVerID=FIX.4.4"))
    session.logon()
    session.send("limit-order")
    session.expect("ExecutionReport", OrdStatus="New")
    assert (session.sent("A")[0][8], session.sent("A")[0][1137]) == ("FIXT.1.1", "6")
    assert session.findings == []
    for log in (engine.message_log, *home.glob("journals/*.sqlite")):
        assert fixtui_json("explain", log)["findings"] == []


def test_the_numbers_of_a_real_engines_store_are_taken_over_and_left_alone(connect, quickfix):
    engine = quickfix()
    with Customer(Path("own").resolve(), engine.port) as customer:
        customer.hears("logon")
        customer.send("35=D|11=A|21=1|55=IBM|54=1|60={now}|38=1|40=1")
        customer.hears()
        customer.send("35=D|11=B|21=1|55=IBM|54=1|60={now}|38=1|40=1")
        customer.hears()
    before = {path: path.read_bytes() for path in Path("own/store").iterdir()}
    session = connect("own/customer.cfg")
    assert "store: next out 4" in session.traffic[0]
    until(session, lambda: is_idle(engine))
    session.run("takeover")
    session.logon()
    assert (numbers(session), errors(session)) == ([(4, None)], [])
    assert {path: path.read_bytes() for path in before} == before


def test_logon_tags_precision_and_789_reach_the_wire_and_a_secret_no_further(connect, peer, monkeypatch, home):
    monkeypatch.setenv("RAW", "raw-secret")
    lines = (
        "LogonTag=553=me\nLogonTag1=96=${RAW}\nLogonTag2=115=FUND\nLogonTag3=9406=Y\nTimeStampPrecision=NANOS\n"
        "EnableNextExpectedMsgSeqNum=Y\nEnableLastMsgSeqNumProcessed=Y"
    )
    session = connect(write_cfg(peer.port, lines))
    logon = log_on_to(session, peer)
    assert [logon[tag] for tag in (553, 95, 96, 115, 9406, 789, 369)] == [
        "me",
        "10",
        "raw-secret",
        "FUND",
        "Y",
        "1",
        "0",
    ]
    assert peer.wire.raw.index(b"\x01115=") < peer.wire.raw.index(b"\x0198=")
    assert re.fullmatch(r"\d{8}-[\d:]{8}\.\d{9}", logon[52])
    peer.hang_up()
    session.close()
    assert not any(b"raw-secret" in path.read_bytes() for path in home.glob("journals/*"))


def test_a_fill_that_is_missing_at_a_logout_is_fetched_first(connect, peer):
    session = connect(peer.profile("reconnect = true\n"))
    log_on_to(session, peer)
    missed = peer.message("8", f"43=Y|122=20200101-00:00:00|{ACK}")
    peer.say("5")
    assert peer.wire.read()[35] == "2"
    peer.wire.send(missed)
    assert peer.wire.read()[35] == "5"
    session.expect("ExecutionReport")
    assert not client_of(session).reconnecting
    assert errors(session) == []


@pytest.mark.parametrize(
    ("encoding", "sent"),
    [("Shift_JIS", b"\x93\xfa\x96\x7b"), ("EUC-JP", b"\xc6\xfc\xcb\xdc"), ("UTF-8", "日本".encode())],
)
def test_typed_text_goes_in_the_encoding_that_347_names(connect, peer, encoding, sent):
    session = connect(peer.profile(f'[fields]\nMessageEncoding = "{encoding}"\n'))
    log_on_to(session, peer)
    for typed in ("日本", "".join(f"\\x{byte:02x}" for byte in sent)):
        session.run(f'send limit-order 354={{auto}} 355="{typed}"')
        assert b"\x01354=%d\x01355=%s\x01" % (len(sent), sent) in peer.wire.socket.recv(4096)
    if encoding != "UTF-8":
        with pytest.raises(InputError, match=f"which {encoding} lacks"):
            session.run("send limit-order 355=한")
    peer.hang_up()


def test_a_stock_dictionary_keeps_the_venues_own_fields():
    path = write_profile(1, venue="cme-dropcopy", dictionary=write_xml("FIX.4.2", Path()).name)
    profile = load_profile(str(path))
    own = profile.venue.dictionary()
    assert profile.dictionary.tag_of("TradingSystemVersion") == 1604
    assert (profile.dictionary.body("A"), profile.dictionary.header) == (own.body("A"), own.header)


def test_a_users_own_layout_is_only_added_to():
    xml = write_xml("FIX.4.2", Path())
    text = re.sub(r'(<message [^>]*msgtype="A"[^>]*>)', r'\1<field name="Account" required="Y"/>', xml.read_text())
    xml.write_text(text)
    logon = load_profile(str(write_profile(1, venue="cme-ilink2", dictionary=xml.name))).dictionary.body("A")
    assert (logon[1].required, logon[1604].required) == (True, False)


def test_a_name_that_the_xml_does_not_define_is_a_warning_and_other_values_may_be_allowed(connect):
    Path("v.xml").write_text(
        "<fix major='4' minor='4'><messages><message name='M' msgtype='M'>\n<field name='Own'/><field name='Text'/>"
        "<component name='Gone'/><field name='Kind'/></message></messages><fields>"
        "<field number='9001' name='Kind' type='CHAR' allowOtherValues='true'><value enum='A'/></field></fields></fix>"
    )
    session = connect(write_profile(1, dictionary="v.xml"))
    dictionary = client_of(session).dictionary
    assert list(dictionary.body("M")) == [58, 9001]
    assert dictionary.field(9001).allows("Z")
    assert 'v.xml, line 2: "Own" is not in <fields>.' in " ".join(session.traffic)


def test_the_numbers_start_from_one_in_a_new_period_of_the_schedule(connect, peer, monkeypatch):
    opening = datetime.now(UTC) - timedelta(hours=1)
    cfg = write_cfg(peer.port, f"StartTime={opening:%T}\nEndTime={opening:%T}")
    with connect(cfg) as session:
        log_on_to(session, peer)
        session.run("disconnect")
    with connect(cfg) as session:
        assert client_of(session).session.outbound.upcoming == 2
    monkeypatch.setattr("fixtui.client.startup.time", SimpleNamespace(time=lambda: opening.timestamp() + 86_401))
    session = connect(cfg)
    assert client_of(session).session.outbound.upcoming == 1
    assert "A new period" in session.traffic[0]


@pytest.mark.parametrize("source", ["pw-1234", "env:PW"])
def test_a_password_may_stand_among_the_logon_tags(connect, peer, monkeypatch, source):
    monkeypatch.setenv("PW", "pw-1234")
    session = connect(peer.profile(f'[logon]\nPassword = "{source}"\n'))
    assert log_on_to(session, peer)[554] == "pw-1234"
    assert "pw-1234" not in client_of(session).transcript.entry(1).message.text()
    peer.hang_up()


def test_a_gap_that_789_has_filled_is_no_problem_and_a_789_too_high_is_explained(connect, peer):
    def answer(*messages):
        peer.accept().read()
        peer.wire.send(b"".join(broker(*one, now()) for one in messages))

    session = connect(peer.profile("next_expected = true\n"))
    session.run("seq in 2", "seq out 5")
    again = f"43=Y|122={now()}|"
    threading.Thread(
        target=answer, args=[("A", 4, "98=0|108=30|789=6"), ("8", 2, again + ACK), ("4", 3, again + "123=Y|36=5")]
    ).start()
    session.logon()
    until(session, lambda: client_of(session).session.inbound.expected == 5)
    assert (session.sent("2"), errors(session)) == ([], [])
    session.run("disconnect")
    peer.hang_up()
    threading.Thread(target=answer, args=[("A", 5, "98=0|108=30|789=99")]).start()
    session.run("logon")
    [problem] = errors(session)
    assert "It is 99, and yours was 7" in problem.cause
    assert "`seq out`" in problem.fix


@pytest.mark.parametrize("stored", ["2 : 9", "9 : 2"])
def test_a_takeover_goes_back_only_when_told_to(connect, peer, stored):
    Path("FIX.4.4-CLIENT-BROKER.seqnums").write_text(stored)
    session = connect(write_cfg(peer.port, "FileStorePath=."))
    session.run("seq out 5", "seq in 5")
    live = client_of(session).session
    with pytest.raises(Failure, match="already has 5 and 5.*--back"):
        session.run("takeover")
    assert (live.outbound.upcoming, live.inbound.expected) == (5, 5)
    assert "numbers were 5 and 5" in session.run("takeover --back")
    assert f"{live.outbound.upcoming} : {live.inbound.expected}" == stored


@pytest.mark.parametrize(
    "written",
    [
        "LogonTag=20001=${TOKEN}",
        "LogonTag=20001=Bearer ${TOKEN}",
        "LogonTag=20001=topsecret99\nFixtuiSecretTags=20001",
        '[logon]\n20001 = "env:TOKEN"',
        '[logon]\n20001 = "file:token"',
    ],
)
def test_what_is_fetched_for_a_private_logon_tag_is_a_secret(connect, peer, monkeypatch, home, written):
    monkeypatch.setenv("TOKEN", "topsecret99")
    Path("token").write_text("topsecret99")
    session = connect(peer.profile(written) if written[0] == "[" else write_cfg(peer.port, written))
    assert log_on_to(session, peer)[20001].endswith("topsecret99")
    peer.hang_up()
    session.close()
    assert "topsecret99" not in str(session.traffic)
    assert not any(b"topsecret99" in path.read_bytes() for path in home.glob("journals/*"))


def test_a_password_that_looks_like_a_file_is_explained_and_not_quoted():
    with pytest.raises(InputError, match=r"write Password=\$\{NAME\}") as refusal:
        load_profile(str(write_cfg(1, "Password=file:x1y2")))
    assert "x1y2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("zone", "hour"),
    [("Eastern Standard Time", 12), ("GMT Standard Time", 7), ("GMT+1", 7), ("GMT-05:00", 13), ("PST", 15)],
)
def test_the_engines_own_time_zones_are_known(zone, hour):
    schedule = load_profile(
        str(write_cfg(1, f"StartTime=08:00:00\nEndTime=20:00:00\nTimeZone={zone}"))
    ).settings.schedule
    opened = schedule.opened_at(datetime(2026, 7, 1, 16, tzinfo=UTC).timestamp())
    assert opened == datetime(2026, 7, 1, hour, tzinfo=UTC).timestamp()


def test_a_gap_is_asked_for_in_parts(connect, peer):
    session = connect(write_cfg(peer.port, "ResendRequestChunkSize=10"))
    log_on_to(session, peer)
    peer.seq = 29
    peer.say("0")
    assert peer.wire.read()[16] == "11"
    until(session, lambda: whole_findings(session))
    assert "asked for a resend from 2." in whole_findings(session)[0].cause
