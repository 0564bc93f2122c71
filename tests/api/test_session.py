"""`import fixtui`, as a user's program does."""

import socket
import subprocess
import sys
import threading
from dataclasses import asdict
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from http import HTTPStatus
from pathlib import Path

import pytest

import fixtui
from tests.support.counterparties import free_port, write_profile
from tests.support.program import fixtui_json
from tests.support.sessions import client_of, log_on_to


@pytest.fixture
def session():
    with fixtui.connect() as opened:
        opened.logon()
        yield opened


def test_an_order_is_placed_and_cancelled_on_quickfix(quickfix):
    with fixtui.connect(quickfix().profile()) as session:
        assert not session.logged_on
        session.logon()
        order = session.send("limit-order", Symbol="IBM", Price="151.25")
        ack = session.expect("ExecutionReport", OrdStatus="New", within=10)
        assert (ack["OrderID"], ack["ClOrdID"], ack.type, ack.name) == (ack[37], order[11], "8", "ExecutionReport")
        session.run("cancel")
        session.expect("8", OrdStatus="Canceled", OrigClOrdID=order[11])
    assert ([one.type for one in session.sent()], session.findings) == (["A", "D", "F", "5"], [])


def test_values_go_out_as_a_person_would_write_them(session):
    spelt = [
        (0.1 + 0.2, "0.3"),
        (1e-7, "0.0000001"),
        (1.5e11, "150000000000"),
        (-0.0, "0"),
        (Decimal("1E+3"), "1000"),
        (Decimal("10.50"), "10.50"),
        (12345678901234567890, "12345678901234567890"),
        (False, "N"),
        (HTTPStatus.OK, "200"),
        (date(2026, 12, 18), "20261218"),
        (datetime(2026, 12, 18, 23, 30, 0, 5999, timezone(timedelta(hours=-5))), "20261219-04:30:00.005"),
        (b"caf\xe9", "caf\udce9"),
        *((text, text) for text in ("a 44=1", '" 44="1', "$id ${x}", "{auto}", "# é\n\\x41", "within", "")),
    ]
    assert [session.send("Heartbeat", Text=value)["Text"] for value, _ in spelt] == [text for _, text in spelt]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"Price": float("nan")}, "NaN cannot be sent"),
        ({"Price": [1, 2]}, "a list cannot be the value"),
        ({"ExpireTime": datetime(2026, 1, 1)}, "needs a time zone"),
        ({"Prize": 1}, 'Did you mean "Price"'),
        ({"NoPartyIDs": [{"PartyID": "A"}, {"PartyRole": 1, "PartyID": "B"}]}, "with the same field"),
    ],
)
def test_a_value_that_cannot_be_spelt_sends_nothing(session, fields, words):
    with pytest.raises(fixtui.InputError, match=words):
        session.send("limit-order", **fields)
    assert session.sent("D") == []


def test_a_message_reads_by_name_or_tag_and_a_misspelt_name_raises(session):
    order = session.send("limit-order", "-59", {"1": "A"}, Side="Sell", ExpireTime=datetime(2026, 1, 2, tzinfo=UTC))
    assert (order["Side"], order["Account"], order.get("TimeInForce"), 59 in order) == ("2", "A", None, False)
    assert dict(order)[126] == "20260102-00:00:00.000" and session.sent("NewOrderSingle") == [order]
    with pytest.raises(KeyError, match=r"OrderID \(37\) is not in <NewOrderSingle 8=FIX"):
        order["OrderID"]
    with pytest.raises(fixtui.InputError, match="OrderQty"):
        assert "OrderQtty" not in order


def test_expect_takes_alternatives_absence_and_outcomes(session):
    session.send("limit-order", OrderQty=100)
    for wrong in ({"OrdStatus": ["Filled", "Canceled"]}, {"OrderID": None}, {"LeavesQty": 99}):
        with pytest.raises(AssertionError):
            session.expect("ExecutionReport", within=0.05, **wrong)
    ack = session.expect("ExecutionReport", "LeavesQty>99", OrdStatus=("Filled", "New"), OrdRejReason=None)
    assert not session.expect("no Reject", within=0)
    session.run("capture theirs OrderID\n send TestRequest 112=$theirs")
    assert session.expect("Heartbeat")["TestReqID"] == ack["OrderID"]


def test_a_failed_expect_shows_the_nearest_message_the_reject_and_the_traffic(session):
    session.send("limit-order", Side=None)
    [finding] = session.findings
    with pytest.raises(AssertionError) as failure:
        session.expect("ExecutionReport", within=0)
    for words in ("Nearest: Reject", finding.cause, finding.fix, f"[{finding.rule}]", *session.traffic, "|371=54|"):
        assert words in str(failure.value)


def test_a_refused_logon_raises_and_no_secret_shows():
    with fixtui.connect(venue="t4") as session, pytest.raises(fixtui.ExpectationFailed) as failure:
        session.logon(Password="not-the-one", HeartBtInt=None)
    assert session.findings[0].cause in str(failure.value)
    assert "not-the-one" not in f"{failure.value} {session.sent()} {session.findings} {session.traffic}"
    assert session.sent("Logon")[0]["Password"] == "*" * 11


@pytest.mark.parametrize("answer", [{}, {"yes": False}, {"yes": "no"}])
def test_a_production_profile_needs_an_explicit_yes(peer, answer):
    with pytest.raises(fixtui.InputError, match="yes=True"):
        fixtui.connect(peer.profile("production = true\n"), **answer)


def test_with_a_yes_it_sends_but_a_command_cannot_get_round_it(peer, session):
    with fixtui.connect(peer.profile("production = true\n"), yes=True) as live:
        log_on_to(live, peer)
        live.run("order buy 1 IBM @ 1")
        assert peer.wire.read()[35] == "D"
        peer.hang_up()
    with pytest.raises(fixtui.InputError, match="production"):
        session.run("open profile.toml", "order buy 1 IBM")


def test_closing_ends_the_thread_and_the_sockets_even_after_an_error():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError), fixtui.connect(venue="cme-ilink2") as session:
        session.logon()
        port = client_of(session).server.port
        raise ZeroDivisionError
    with pytest.raises(fixtui.InputError):
        fixtui.connect("absent.toml")
    with pytest.raises(fixtui.Failure), fixtui.connect(write_profile(free_port(), host="localhost")) as unreachable:
        unreachable.logon()
    session.close()
    for thread in set(threading.enumerate()) - before:  # the one that looked the host up ends by itself
        thread.join(5)
    assert set(threading.enumerate()) <= before and session.sent()[-1].name == "Logout"
    with pytest.raises(ConnectionError):
        socket.create_connection(("127.0.0.1", port)).close()
    with pytest.raises(fixtui.Failure, match="closed"):
        session.logon()


def test_a_program_that_forgets_to_close_still_logs_out(peer):
    code = f"import fixtui; fixtui.connect({str(peer.profile())!r}).logon()"
    with subprocess.Popen([sys.executable, "-W", "error", "-c", code], stderr=subprocess.PIPE) as program:
        peer.take_logon()
        assert peer.wire.read()[35] == "5"
        peer.say("5")
        assert (program.stderr.read(), program.wait()) == (b"", 0)


def test_findings_have_the_keys_and_values_of_the_json(session):
    session.run("send limit-order -Side", "expect Reject", "export a.log")
    Path("a.log").write_text("\n\n" + Path("a.log").read_text())
    [record], [finding] = fixtui_json("explain", "a.log")["findings"], fixtui.explain(Path("a.log"))
    assert {key: getattr(finding, key) for key in record} == record
    assert asdict(finding).keys() == {*record, "file", "ref_file"}
    assert (finding.line, finding.file, finding.remedies[0].text) == (6, "a.log", finding.fix)
    assert [(one.rule, one.line) for one in session.findings] == [(finding.rule, 4)]


def test_importing_fixtui_and_its_plugin_loads_nothing_else():
    code = (
        "import sys, pytest; before = set(sys.modules); import fixtui.pytest_plugin; print(*set(sys.modules) - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert set(loaded.split()) == {"fixtui", "fixtui.pytest_plugin"}
    assert fixtui.__all__ == sys.modules[fixtui.connect.__module__.rpartition(".")[0]].__all__
