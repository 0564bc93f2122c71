"""From a mail or a file to the form's rows, and from the rows to a saved profile. The mails are made up."""

from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.profiles.files import load_profile
from fixtui.profiles.sheet import Sheet, WrongAnswer
from fixtui.profiles.welcome import read_details
from tests.support.settings import write_cfg

IDS = {"name": "uat", "port": "9878", "sender": "ME", "target": "LP"}


def sheet_with(**answers):
    sheet = Sheet()
    sheet.answers |= IDS | answers
    return sheet


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            "Host name: h1.example.test\n(Current IP address 192.0.2.1 can be changed)\n"
            "Port: 5211 (SSL), 5201 (Plain text)\n"
            "Password: (a/c 123 password)\nSenderCompID: demo.broker.123\nSenderSubID: QUOTE",
            {
                "host": "h1.example.test",
                "port": "5211",
                "tls": "yes",
                "sender": "demo.broker.123",
                "sender_sub": "QUOTE",
            },
        ),
        (
            "| FIX Version | FIX 4.2 |\n| **SenderCompID (49)** | `ME` |\n| Heartbeat interval | 20s |\n| SSL | No |",
            {"version": "FIX.4.2", "sender": "ME", "heartbeat": "20", "tls": "no"},
        ),
        (
            "> Endpoint\ttcp+ssl://fix.example.test:4198\n> Our SenderCompID - LP\n> Password: sent by phone",
            {"host": "fix.example.test", "port": "4198", "tls": "yes", "target": "LP"},
        ),
        ("TargetCompID\nLP\nUsername\nPassword\nx.y!", {"target": "LP", "password": "x.y!"}),
        ("BeginString = FIXT.1.1\nDefaultApplVerID = 6", {"version": "FIXT.1.1/FIX.4.4"}),
        ("Protocol: FIXT.1.1 / FIX 5.0 SP2\nPort: 80 (non-SSL)", {"version": "FIX.5.0SP2", "port": "80"}),
        (
            "8=FIX.4.4|9=5|35=A|49=ME|56=LP|108=45|141=Y|554=sample|10=001|",
            {"version": "FIX.4.4", "sender": "ME", "target": "LP", "heartbeat": "45", "resets": "on logon"},
        ),
        (
            "IP / Port\t192.0.2.1 / 4198\nPassword: correct horse battery",
            {"host": "192.0.2.1", "port": "4198", "password": "correct horse battery"},
        ),
        (
            "Service Account ID: s-1\nSigning Key: c2Vj==\nPortfolio ID: p-7\nYour password is Hunter2",
            {"sender": "s-1", "secret_key": "c2Vj==", "account": "p-7", "password": "Hunter2"},
        ),
        ("Port: 80\nSSL Port: 443", {"port": "443", "tls": "yes"}),
        ("Address: 12 High St.\nURL: https://docs.example.test\nPort of call is Hull\nAccount manager: Sam", {}),
    ],
)
def test_a_mails_details_are_found_and_nothing_else(text, values):
    assert read_details(text).values == values


@pytest.mark.parametrize(
    "text",
    [
        "PRODUCTION (not before certification)\nPort: 2001\nSenderCompID: P\n\nUAT\nPort: 1001\nSenderCompID: U",
        "SenderCompID: U\n\nLive\nPort: 2001\n\nLogin\nUsername: boss\n\nDemo\nPort: 1001",
        "| Session | Port | SenderCompID |\n|---|---|---|\n| Prod | 2001 | P |\n| UAT | 1001 | U |",
        "Setting\tProduction\tUAT\nPort\t2001\t1001\nSenderCompID\tP\tU",
        "UAT port: 1001\nProduction port: 2001\nSenderCompID: U",
        "Environment: Production\nPort: 2001\nSenderCompID: P\nEnvironment: Test\nPort: 1001\nSenderCompID: U",
    ],
)
def test_of_a_mails_sessions_the_one_for_tests_is_taken_whole_and_named(text):
    details = read_details(text)
    assert details.values == {"port": "1001", "sender": "U"}
    assert "The text has 2 sessions, and this is" in details.remarks[0]


def test_a_mail_with_production_alone_is_marked():
    (sheet := sheet_with()).read_paste("Your production details:\nPort: 2001\nSenderCompID: P")
    sheet.save()
    assert load_profile("uat").settings.production


@pytest.mark.parametrize(
    ("sentence", "tls", "least"),
    [
        ("All connections must use TLS 1.2 or later.", True, "1.2"),
        ("We accept only TLS 1.3.", True, "1.3"),
        ("We accept TLS 1.2 and 1.3.", True, "1.2"),
        ("Connections without TLS are refused.", True, "1.2"),
        ("Security: SSL", True, "1.2"),
        ("TLS is not required.", False, None),
    ],
)
def test_tls_is_no_weaker_than_a_sentence_asks_whichever_venues_are_passed(sentence, tls, least):
    sheet = sheet_with()
    assert "TLS" in sheet.read_paste(f"Port: 1001\nPassword: x1y2z3\n\n{sentence}")
    sheet.choose_venue("binance")
    sheet.choose_venue("fix")
    sheet.save()
    saved = load_profile("uat").tls_for("127.0.0.1")
    assert (bool(saved), saved and saved.min_version) == (tls, least)


def test_ctraders_own_text_gives_the_quote_session_and_its_resets():
    (sheet := Sheet()).read_paste("TargetCompID: cServer\nSenderSubID: QUOTE")
    assert sheet["target_sub"] == "QUOTE"
    assert [sheet.shown(row) for row in sheet.rows if row.name == "resets"] == ["at each logon, by the venue"]


def test_a_venue_brings_its_own_questions_and_keeps_what_was_typed():
    sheet = sheet_with()
    sheet.choose_venue("t4")
    needed = {row.name for row in sheet.rows if row.is_needed}
    assert {"username", "password", "license"} <= needed
    assert (sheet["target"], sheet["tls"], sheet["version"]) == ("LP", "yes", "FIX.4.2")


def test_every_row_is_saved_and_comes_back(home):
    Path("me.pem").touch()
    answers = {
        "version": "FIXT.1.1/FIX.4.4", "sender_sub": "DESK", "resets": "on disconnect", "tls": "yes", "verify": "no",
        "cert_file": str(Path("me.pem").resolve()), "server_name": "lp.test", "logon_tags": "9406=Y Text=two words",
        "header_tags": "OnBehalfOfCompID=F", "backups": "b:1 [::1]:2", "proxy": "socks4a://p:1080",
        "proxy_password": "env:P", "production": "yes",
    }  # fmt: skip
    sheet_with(**answers).save()
    again = Sheet(load_profile("uat"))
    assert {name: again[name] for name in answers} == answers
    before = (home / "profiles/uat.toml").read_text()
    again.save()
    assert (home / "profiles/uat.toml").read_text() == before

    again.answers |= {"tls": "no", "proxy": "", "logon_tags": "9406=N", "header_tags": ""}
    again.save()
    settings = load_profile("uat").settings
    assert (settings.tls, settings.proxy, settings.logon) == (None, None, {"9406": "N"})
    assert settings.fields == {"SenderSubID": "DESK"}


def test_a_cfgs_secrets_are_handed_on_and_not_stored(home, monkeypatch):
    monkeypatch.setenv("PW", "from-env")
    write_cfg(
        1, "Password=${PW}\nLogonTag=96=raw-secret\nProxyType=http\nProxyHost=p\nProxyPort=1\nProxyPassword=pp-secret"
    )
    sheet = Sheet()
    sheet.read_file("client.cfg")
    assert "secret" not in " ".join(map(sheet.shown, sheet.rows))
    assert sheet.save() == {"logon tag 96": "raw-secret", "proxy_password": "pp-secret"}
    text = (home / "profiles/client.toml").read_text()
    assert "secret" not in text
    assert '"env:PW"' in text


@pytest.mark.parametrize(
    "answers",
    [
        {"name": "a b"},
        {"host": "h:9878"},
        {"port": "0"},
        {"logon_tags": "9406"},
        {"header_tags": "554=x"},
        {"dictionary": "none.xml"},
        {"backups": "h:x"},
        {"proxy": "socks5://u:p@h:1"},
    ],
)
def test_a_wrong_answer_names_its_row(answers):
    with pytest.raises(WrongAnswer) as refusal:
        sheet_with(**answers).save()
    assert [refusal.value.row] == list(answers)
    with pytest.raises(InputError, match="No profile is saved"):
        load_profile("uat")


def test_a_cfg_replaces_a_saved_profiles_connection_but_not_its_production_mark():
    sheet_with(production="yes", tls="yes", server_name="old.test", proxy="http://p:1").save()
    sheet = Sheet(load_profile("uat"))
    sheet.read_file(str(write_cfg(1)))
    sheet.save()
    settings = load_profile("uat").settings
    assert (settings.port, settings.tls, settings.proxy, settings.production) == (1, None, None, True)


def test_a_mail_brings_the_venue_that_it_names_and_the_api_key_goes_where_that_wants_it():
    sheet = Sheet()
    sheet.read_paste("TargetCompID: DERIBITSERVER\nAPI key: k1\nAPI secret: s1")
    assert [sheet[row] for row in ("venue", "username", "secret_key", "tls")] == ["deribit", "k1", "s1", "yes"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("You have passed UAT certification. Your live details:\nPort: 2001", {"port": "2001", "production": "yes"}),
        (
            "After completing the tests, use these production details:\nPort: 2001",
            {"port": "2001", "production": "yes"},
        ),
        ("Port: 1001\nFIX 4.2", {"port": "1001", "version": "FIX.4.2"}),
        ("      UAT    Production\nPort  1001   2001\nSenderCompID  U  P", {"port": "1001", "sender": "U"}),
    ],
)
def test_a_stage_that_is_over_a_bare_version_and_a_table_without_a_corner(text, values):
    assert read_details(text).values == values


def test_comp_ids_from_the_counterpartys_side_are_queried():
    details = read_details("Details (from our side):\nSenderCompID: NORTH\nTargetCompID: ACME")
    assert "are not swapped" in details.remarks[0]
