"""QuickFIX settings files. The names and their meanings are those in the four engines' sources."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.profiles.acceptors import acceptors_in
from fixtui.profiles.credentials import fetch_credentials
from fixtui.profiles.engine_store import offer, read_store
from fixtui.profiles.files import load_profile
from tests.support.counterparties import write_profile
from tests.support.settings import write_cfg


def profile_of(lines):
    return load_profile(str(write_cfg(9878, lines)))


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("lines", "toml"),
    [
        ("ResetOnLogout=Y", "reset_on_logout = true"),
        ("ResetOnDisconnect=Y", "reset_on_disconnect = true\nreset_flag = true"),
        ("BeginString=FIXT.1.1\nDefaultApplVerID=6", 'begin_string = "FIXT.1.1"'),
        ("EnableNextExpectedMsgSeqNum=Y", "next_expected = true"),
        ("SendNextExpectedMsgSeqNum=Y", "next_expected = true"),
        ("EnableLastMsgSeqNumProcessed=Y", "last_processed = true"),
        ("ResendRequestChunkSize=500\nClosedResendInterval=Y", "resend_block = 500\nclosed_resends = true"),
        ("MaxMessagesInResendRequest=2500", "resend_block = 2500"),
        ("TimeStampPrecision=MICROS", "timestamp_precision = 6"),
        ("TimestampPrecision=Nanoseconds", "timestamp_precision = 9"),
        ("TimestampPrecision=4", "timestamp_precision = 4"),
        ("MillisecondsInTimeStamp=N", "timestamp_precision = 0"),
        ("LogonTimeout=30\nLogoutTimeout=5", "logon_timeout = 30\nlogout_timeout = 5"),
        ("SocketTimeout=500ms\nReconnectInterval=1m", "connect_timeout = 0.5\nreconnect_interval = 60"),
        (
            "TestRequestDelayMultiplier=0.5\nHeartBeatTimeoutMultiplier=2",
            "test_request_after = 1.5\ndisconnect_after = 3",
        ),
        ("SocketTimeout=1m0s\nReconnectInterval=1h1m1.5s", "connect_timeout = 60\nreconnect_interval = 3661.5"),
        ("TestRequestDelayMultiplier=.5", "test_request_after = 1.5"),
        ("CheckCompID=N\nRequiresOrigSendingTime=N", "check_comp_ids = false\ncheck_orig_sending_time = false"),
        ("SocketLocalHost=127.0.0.2\nSocketLocalPort=4000", 'local_host = "127.0.0.2"\nlocal_port = 4000'),
        ("LogonTag=553=me\nLogonTag1=9406=Y", '[logon]\n9406 = "Y"\n[credentials]\nusername = "me"'),
        ("LogonTag=554=a #b=c", '[credentials]\npassword = "a #b=c"'),
        ("FixtuiField=Account=A1\nFixtuiLicense=L", '[fields]\n1 = "A1"\n[credentials]\nlicense = "L"'),
        ("ProxyType=socks\nProxyHost=p\nProxyPort=1080", '[proxy]\ntype = "socks5"\nhost = "p"\nport = 1080'),
        (
            "StartTime=08:00:00\nEndTime=17:00:00\nUseLocalTime=Y",
            '[schedule]\nstart = "08:00:00"\nend = "17:00:00"\nzone = "local"',
        ),
    ],
)
def test_a_setting_is_read_and_toml_has_it_too(lines, toml):
    profile = profile_of(lines)
    assert profile.settings == load_profile(str(write_profile(9878, toml, version="FIX.4.4"))).settings
    assert profile.settings != profile_of("").settings
    assert profile.notices == ()


def test_every_numbered_host_is_tried_in_the_order_of_its_number():
    profile = profile_of("SocketConnectHost10=::1\nSocketConnectHost2=b\nSocketConnectPort2=2\nSocketConnectPort1=1")
    assert profile.addresses == [("127.0.0.1", 9878), ("127.0.0.1", 1), ("b", 2), ("::1", 9878)]


@pytest.mark.parametrize("name", ["settings", "fix.properties", "uat.txt", "odd.toml"])
def test_a_file_is_known_by_its_content_and_may_have_only_defaults(name):
    Path(name).write_text(write_cfg(9878).read_text().replace("[SESSION]", ""))
    assert load_profile(name).settings.sender == load_profile(f"{name}#1").settings.sender == "CLIENT"


def test_a_line_that_is_no_setting_is_named_but_not_quoted():
    [notice] = profile_of("Password: hunter2==").notices
    assert notice == "client.cfg, line 9: this is not Name=value, so it is ignored."


def test_a_toml_profile_is_known_under_the_name_of_a_cfg():
    assert load_profile(str(write_profile(1, name="p.cfg"))).settings.port == 1


def test_variables_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("FIX_SENDER", "ME")
    monkeypatch.setenv("PW", "file:not a path")
    profile = profile_of(
        "SenderCompID=${fix.sender}-1\nLogonTag=554=${PW}\nTargetSubID=\\${PW}$x\nFileLogPath=${UNSET}"
    )
    assert (profile.settings.sender, profile.own_fields[57]) == ("ME-1", "\\${PW}$x")
    assert fetch_credentials(profile, lambda _: None) == {"password": "file:not a path"}


@pytest.mark.parametrize(
    ("lines", "error"),
    [
        ("SenderCompID=${fix.sender}", "line 9: SenderCompID needs the environment variable FIX_SENDER"),
        ("ResetOnLogon=maybe", 'ResetOnLogon is "maybe". It must be Y or N'),
        ("TimeStampPrecision=PICOS", "SECONDS, MILLIS"),
        ("LogonTag=hunter2", "LogonTag must be a tag's number and its value"),
        ("LogonTimeout=soon", "a number of seconds"),
        ("ProxyType=socks\nProxyVersion=6", "4, 4a or 5"),
        ("ProxyType=http", "ProxyHost is missing"),
        ("BeginString=FIXT.1.1", "DefaultApplVerID is missing"),
    ],
)
def test_a_mistake_is_named_in_the_files_own_terms(lines, error):
    with pytest.raises(InputError, match=error) as refusal:
        profile_of(lines)
    assert "hunter2" not in str(refusal.value)


def test_a_missing_credential_is_asked_for_as_a_logon_tag():
    with pytest.raises(InputError, match=r"Put LogonTag=553=\$\{NAME\} in the file"):
        fetch_credentials(profile_of("FixtuiVenue=t4"), lambda _: None)


def test_sessions_that_differ_by_their_sub_ids_are_chosen_by_them():
    write_cfg(1, "TargetSubID=QUOTE\n[SESSION]\nTargetSubID=TRADE")
    assert load_profile("client.cfg#TRADE").own_fields == {57: "TRADE"}
    assert "#2 CLIENT->BROKER TRADE" in load_profile("client.cfg", otherwise="initiator").notices[0]


def test_every_acceptor_is_taken_and_a_mistake_in_one_is_not_passed_over():
    acceptor = "[SESSION]\nConnectionType=acceptor\nSocketAcceptPort={}\nTargetCompID={}\n".format
    write_cfg(1, "Password=${UNSET}\n" + acceptor(5001, "A") + acceptor(5001, "B"))
    assert [one.name for one in acceptors_in("client.cfg")] == ["A", "B"]
    write_cfg(1, acceptor(5001, "A") + acceptor("x", "B"))
    with pytest.raises(InputError, match='SocketAcceptPort is "x"'):
        acceptors_in("client.cfg")


DAILY, NIGHTLY = "StartTime=08:00:00\nEndTime=17:00:00\n", "StartTime=22:00:00\nEndTime=06:00:00\n"
WEEKLY = "StartDay=sun\nStartTime=17:00:00\nEndDay=Friday\nEndTime=16:00:00\nTimeZone=America/Chicago"


@pytest.mark.parametrize(
    ("lines", "now", "wait"),
    [  # 2026-07-03 is a Friday
        (DAILY, "2026-07-03 17:00:00", ""),
        (DAILY, "2026-07-03 17:30:00", "14 h 30 min"),
        (DAILY + "NonStopSession=Y", "2026-07-03 17:30:00", ""),
        (NIGHTLY, "2026-07-03 05:00:00", ""),
        (NIGHTLY + "Weekdays=Mon,Fri", "2026-07-04 05:00:00", ""),
        (NIGHTLY + "Weekdays=Mon,Fri", "2026-07-03 05:00:00", "17 h 0 min"),
        ("StartTime=00:00:00\nEndTime=00:00:00", "2026-07-03 12:00:00", ""),
        (WEEKLY, "2026-07-03 20:59:00", ""),
        (WEEKLY, "2026-07-03 21:01:00", "48 h 59 min"),
        (WEEKLY, "2026-12-04 21:30:00", ""),  # in winter, Chicago is an hour further from UTC
        ("StartTime=08:00:00 Europe/London\nEndTime=17:00:00 US/Eastern", "2026-07-03 20:30:00", ""),
        ("StartTime=08:00:00 Europe/London\nEndTime=17:00:00 US/Eastern", "2026-07-03 06:00:00", "1 h 0 min"),
    ],
)
def test_a_time_outside_the_schedule_is_warned_of(lines, now, wait):
    warning = profile_of(lines).hours_warning(at(now))
    assert f"begin again in {wait}." in warning if wait else warning == ""


def test_a_schedule_that_cannot_be_read_is_only_a_notice():
    profile = profile_of(DAILY + "TimeZone=Mars/Olympus")
    assert profile.settings.schedule is None
    assert 'line 11: TimeZone is "Mars/Olympus"' in profile.notices[0]


@pytest.mark.parametrize(
    "files",
    [
        {"FIX.4.4-CLIENT-BROKER.seqnums": b"0000000057 : 0000000060"},
        {"FIX.4.4-CLIENT_A:B-BROKER.seqnums": b"00000000000000000057 : 00000000000000000060  "},
        {
            "FIX.4.4-CLIENT_A_B-BROKER.senderseqnums": b"\0\x025700",
            "FIX.4.4-CLIENT_A_B-BROKER.targetseqnums": b"\0\x0260",
        },
        {
            "FIX.4.4-CLIENT_A:B-BROKER.senderseqnums": b"%019d" % 57,
            "FIX.4.4-CLIENT_A:B-BROKER.targetseqnums": b"%019d" % 60,
        },
    ],
    ids=["cpp", "n", "j", "go"],
)
def test_each_engines_store_is_read(files):
    sub_id = "A B" if "A_B" in next(iter(files)) else "AB"
    Path("store").mkdir()
    for name, data in files.items():
        Path("store", name.replace(":", "")).write_bytes(data)
    profile = profile_of(f"FileStorePath=store\nSenderSubID={sub_id}")
    assert read_store(Path("store"), profile)[:2] == (57, 60)
    assert "next out 57, in 60" in offer(profile, (1, 1), 0)
    assert offer(profile, (57, 61), 0) == ""


def test_numbers_of_an_earlier_period_are_not_offered():
    Path("FIX.4.4-CLIENT-BROKER.seqnums").write_text("0000000057 : 0000000060")
    Path("FIX.4.4-CLIENT-BROKER.session").write_text("20260702-08:00:05")
    profile = profile_of(DAILY + "FileStorePath=.")
    assert offer(profile, (1, 1), at("2026-07-02 12:00:00"))
    assert not offer(profile, (1, 1), at("2026-07-03 12:00:00"))


@pytest.mark.parametrize("waits", ["3x5;10;60", "2*5", "5;10"])
def test_of_quickfixj_s_list_of_waits_the_first_is_used(waits):
    profile = profile_of(f"ReconnectInterval={waits}")
    assert profile.settings.reconnect_interval == 5
    assert "only the first, 5 s" in " ".join(profile.notices)
