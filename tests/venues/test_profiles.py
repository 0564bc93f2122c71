from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.profiles.credentials import fetch_credentials
from fixtui.profiles.files import load_profile, save_profile
from tests.support.counterparties import write_profile
from tests.support.program import is_private

BASE = 'host = "h"\nport = 1\nsender = "A"\ntarget = "B"\n'
CFG = """\
; two sessions
[default]
connectiontype=initiator
SocketConnectHost = uat.example.com
SOCKETCONNECTPORT=9878
FileStorePath=store
MaxLatency=60
[SESSION]
BeginString=FIX.4.2
SenderCompID=ONE
TargetCompID=V
TargetSubID=G
SenderLocationID=US,IL
HeartBtInt=45
SocketUseSSL=Y
[Session]
BeginString=FIXT.1.1
DefaultApplVerID=9
SenderCompID=TWO
TargetCompID=V
SocketConnectPort=9879
SocketConnectHost1=backup.example.com
ResetOnLogon=y
AppDataDictionary=missing.xml
"""


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (BASE + "hartbeat = 3", 'p.toml, line 5: "hartbeat" is not a setting. Did you mean "heartbeat"?'),
        (BASE + 'version = "FIX4.4"', 'line 5: "FIX4.4" is not a FIX version. Did you mean "FIX.4.4"?'),
        (BASE + 'venue = "cme"', '"cme" is not a venue'),
        (BASE + "[fields]\nAcount = 1", 'line 6: "Acount" is not a field. Did you mean "Account"?'),
        (BASE + "[fields]\nheartbeat = 1", "move it above [fields]"),
        (BASE + '[credentials]\npasword = "x"', 'Did you mean "password"?'),
        (BASE + '[tls]\nservername = "x"', 'Did you mean "server_name"?'),
        (BASE + "[credentials]\npassword = hunter2", "line 6: this is not valid TOML"),
        (BASE + "format = 2", "upgrade fixtui"),
        (BASE.replace("1", '"abc"'), 'line 2: "port" must be a whole number'),
        (BASE.replace("1", "70000"), "65535 at most"),
        ('host = "h"', '"port" is missing'),
    ],
)
def test_a_mistake_names_the_file_the_line_and_the_correction(text, error):
    Path("p.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        load_profile("p.toml")
    assert error in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_saved_on_windows_loads(encoding):
    Path("p.toml").write_bytes(("# café\n" + BASE).replace("\n", "\r\n").encode(encoding))
    assert load_profile("p.toml").settings.sender == "A"


def test_a_saved_profile_is_private_and_loads_by_name(home):
    save_profile("uat", {"port": 1, "sender": "A", "target": "B"})
    assert load_profile("uat").settings.port == 1
    assert is_private(home / "profiles" / "uat.toml")
    with pytest.raises(InputError, match='Did you mean "uat"'):
        load_profile("uta")
    with pytest.raises(InputError, match="cannot be a name"):
        save_profile("../out", {})


def test_a_cfg_gives_its_first_session_and_lists_what_it_ignores_once():
    Path("q.cfg").write_text(CFG)
    profile = load_profile("q.cfg", otherwise="initiator")
    settings = profile.settings
    assert (settings.sender, settings.host, settings.port, settings.heartbeat) == ("ONE", "uat.example.com", 9878, 45)
    assert (profile.own_fields, settings.tls.verify) == ({57: "G", 142: "US,IL"}, True)
    assert profile.notices[-1] == "q.cfg: these settings are ignored: MaxLatency."


@pytest.mark.parametrize("name", ["2", "TWO", "TWO->V"])
def test_another_session_of_a_cfg_is_chosen_after_a_hash(name):
    Path("q.cfg").write_text(CFG)
    profile = load_profile(f"q.cfg#{name}")
    settings = profile.settings
    assert (profile.version, settings.port, settings.reset_on_logon) == ("FIX.5.0SP2", 9879, True)
    assert settings.backup_host == "backup.example.com"
    assert "missing.xml was not found" in profile.notices[0]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (("=9878", "=abc"), "line 5: SocketConnectPort"),
        (("=initiator", "=acceptor"), "SocketAcceptPort is missing"),
        (("SenderCompID=ONE", ""), "SenderCompID is missing"),
    ],
)
def test_a_mistake_in_a_cfg_is_named(change, error):
    Path("q.cfg").write_text(CFG.replace(*change))
    with pytest.raises(InputError, match=error):
        load_profile("q.cfg#1")


def test_an_acceptor_listens_on_loopback_and_is_chosen_only_if_preferred():
    acceptor = "ConnectionType=acceptor\nSocketAcceptPort=5001\nBeginString=FIX.4.4\nSenderCompID=ME\nTargetCompID=*\n"
    Path("q.cfg").write_text(f"{CFG}[SESSION]\n{acceptor}ServerCertificateFile=server.pem\n")
    assert not load_profile("q.cfg", otherwise="initiator").is_acceptor
    profile = load_profile("q.cfg", otherwise="acceptor")
    settings = profile.settings
    assert (settings.role, settings.host, settings.port, settings.target) == ("acceptor", "127.0.0.1", 5001, "*")
    assert settings.tls.cert == "server.pem"
    assert any("loopback only" in notice for notice in profile.notices)


def test_credentials_come_from_the_environment_a_file_the_keyring_or_a_prompt(monkeypatch):
    monkeypatch.setenv("PW", "from-env")
    monkeypatch.setattr("keyring.get_password", lambda service, name: f"{service}/{name}")
    Path("licence").write_text("from-file\n")
    table = (
        '[credentials]\nusername = "u"\npassword = "env:PW"\nlicense = "file:licence"\nsecret_key = '
        '"keyring:k"\nprivate_key = "prompt"\n'
    )
    found = fetch_credentials(load_profile(str(write_profile(1, table))), lambda _: "typed")
    assert list(found.values()) == ["u", "from-env", "from-file", "fixtui/k", "typed"]


def test_cmes_key_file_gives_the_row_of_this_session():
    Path("keys.txt").write_text(
        "Session ID  Access ID             Secret Key                                   Creation Date  "
        "Expiration Date\n"
        f"XYZ         {'x' * 20}  {'X' * 43}  2026-01-01  2027-01-01\nABC         {'a' * 20}  {'A' * 43}  "
        "2026-01-01  2027-01-01\n"
    )
    path = write_profile(1, '[credentials]\nsecret_key = "file:keys.txt"\n', venue="cme-ilink2", sender="ABC123N")
    assert fetch_credentials(load_profile(str(path)), lambda _: None) == {
        "access_key": "a" * 20,
        "secret_key": "A" * 43,
    }


def test_a_missing_credential_is_named():
    with pytest.raises(InputError, match="environment variable NOT_SET"):
        fetch_credentials(
            load_profile(str(write_profile(1, '[credentials]\npassword = "env:NOT_SET"'))), lambda _: None
        )
    with pytest.raises(InputError, match='t4 needs the credential "username"'):
        fetch_credentials(load_profile(str(write_profile(1, venue="t4"))), lambda _: None)


def test_a_quoted_format_is_not_blamed_on_a_newer_release():
    Path("quoted.toml").write_text('format = "1"\nport = 1\nsender = "A"\ntarget = "B"\n')
    with pytest.raises(InputError, match="no quotes"):
        load_profile("quoted.toml")


@pytest.mark.parametrize("source", ["ENV:PW", "Env: PW", " env:PW"])
def test_a_misspelt_place_is_not_sent_as_the_password(source, monkeypatch):
    monkeypatch.setenv("PW", "from-env")
    with pytest.raises(InputError, match="write env: in lower case"):
        fetch_credentials(load_profile(str(write_profile(1, f'[credentials]\npassword = "{source}"'))), lambda _: None)
