"""fixtui as the broker of real QuickFIX, whose dictionary judges every report.

The expected states are those of the order state matrices of FIX 4.2 (appendix D) and FIX 4.4 (volume 4).
"""

import subprocess
import sys
from pathlib import Path

import pytest

from fixtui import FixtuiError
from tests.support.counterparties import free_port, write_profile
from tests.support.quickfix.customer import Customer

TERMS = "21=1|55=IBM|54=1|60={now}|40=2"
VERSIONS = ["FIX.4.2", "FIX.4.4", "FIX.5.0"]


def acceptor(port, version="FIX.4.4"):
    return write_profile(port, role="acceptor", sender="BROKER", target="CLIENT", version=version)


def state(report):
    return report[39], report[14], report[151], report[6]


@pytest.mark.parametrize("version", VERSIONS)
def test_quickfix_takes_every_report_of_an_orders_life(quickfix, connect, version):
    broker, is_old = connect(acceptor(port := free_port(), version)), version == "FIX.4.2"
    with Customer(Path("customer"), port, version) as customer:
        broker.run("listen")
        customer.hears("logon")

        def asks(text):
            customer.send(text)
            broker.expect(text[3])

        def gets(command):
            broker.run(command)
            return customer.hears()

        asks(f"35=D|11=A1|{TERMS}|38=100|44=10")
        assert gets("ack pending")[39] == "A"
        ack = gets("ack")
        assert (ack[11], ack[150], *state(ack)) == ("A1", "0", "0", "0", "100", "0")
        first = gets("fill 30")
        assert (first[150], first[32], first[31]) == ("1" if is_old else "F", "30", "10")
        assert state(first) == ("1", "30", "70", "10")
        second = gets("fill A1 10 @ 9")
        assert state(second) == ("1", "40", "60", "9.75")
        corrected = gets(f"correct {first[17]} 10 @ 11")
        assert (corrected[19], corrected[20 if is_old else 150]) == (first[17], "2" if is_old else "G")
        assert state(corrected) == ("1", "20", "80", "10")
        bust = gets(f"bust {second[17]}")
        assert (bust[19], bust[20 if is_old else 150]) == (second[17], "1" if is_old else "H")
        assert state(bust) == ("1", "10", "90", "11")

        asks(f"35=G|11=A2|41=A1|{TERMS}|38=50|44=12")
        refused = gets("refuse")
        assert (refused[35], refused[11], refused[41], refused[39], refused[434]) == ("9", "A2", "A1", "1", "2")
        asks(f"35=G|11=A3|41=A1|{TERMS}|38=50|44=12")
        pending = gets("ack A3 pending")
        assert (pending[11], pending[41], pending[150], pending[39], pending[38]) == ("A3", "A1", "E", "E", "100")
        replaced = gets("ack A1")
        assert (replaced[11], replaced[41], replaced[150], replaced[38], replaced[151]) == ("A3", "A1", "5", "50", "40")
        assert state(gets("fill")) == ("2", "50", "0", "11.8")
        asks("35=H|11=A3|55=IBM|54=1")
        status = gets("reply")
        assert (status[20 if is_old else 150], status[39]) == ("3" if is_old else "I", "2")
        asks("35=F|11=A4|41=A3|55=IBM|54=1|60={now}|38=50")
        assert gets("refuse")[102] == "0"  # too late

        reports = [ack, first, second, corrected, bust, replaced]
        assert len({one[37] for one in reports}) == 1 and len({one[17] for one in reports}) == len(reports)

        for name, command, status in (("B", "refuse", "8"), ("C", "expire", "C"), ("D", "cancel", "4")):
            asks(f"35=D|11={name}|{TERMS}|38=5|44=10")
            assert (ended := gets(command))[11] == name and (ended[150], *state(ended)) == (
                status,
                status,
                "0",
                "0",
                "0",
            )
        asks(f"35=D|11=E|{TERMS}|38=5|44=10")
        asks("35=F|11=E2|41=E|55=IBM|54=1|60={now}|38=5")
        cancelled = gets("ack")
        assert (cancelled[11], cancelled[41], cancelled[39]) == ("E2", "E", "4")
        assert [one.rule for one in broker.findings if one.severity != "note"] == ["fix.too-late"]

        asks(f"35=D|11=F|{TERMS}|38=5|44=10")
        broker.run("ack -OrderID")  # which shows that the dictionary is on
        assert customer.hears("rejects")[371] == "37"
        broker.expect("Reject")
        assert broker.findings[-1].tags[0] == 37


def test_quickfix_recovers_a_fill_after_we_are_killed(quickfix, connect):
    profile = acceptor(port := free_port())
    Path("first.fix").write_text(
        "listen\nexpect D\nack\nfill 30\nexpect D within 60s\nignore ResendRequest\ndrop\nfill A1 20 @ 9\nwait 100s\n"
    )
    command = [sys.executable, "-u", "-m", "fixtui", "run", "first.fix", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first, Customer(Path("one"), port) as customer:
        try:
            customer.hears("logon")
            customer.send(f"35=D|11=A1|{TERMS}|38=100|44=10")
            order_id = customer.hears()[37]
            assert customer.hears()[14] == "30"
            customer.send(f"35=D|11=B1|{TERMS}|38=5|44=10")
            assert any("> fill A1" in line for line in first.stdout)
        finally:
            first.kill()
        first.wait()
        broker = connect(profile)
        broker.run("listen")
        missed = customer.hears(after_logons=True)
        assert (missed[43], missed[32], missed[14]) == ("Y", "20", "50")
        broker.run("fill A1")
        assert (last := customer.hears())[37] == order_id and state(last) == ("2", "100", "0", "9.8")
        broker.run("ack B1")
        assert customer.hears()[11] == "B1"


@pytest.fixture
def with_an_order(quickfix, connect):
    """The broker and its QuickFIX client, whose order for 200 has been accepted."""
    broker = connect(acceptor(port := free_port()))
    with Customer(Path("customer"), port) as customer:
        broker.run("listen")
        customer.hears("logon")
        customer.send(f"35=D|11=A1|{TERMS}|38=200|44=10")
        broker.run("expect D", "ack")
        customer.hears()
        yield broker, customer


@pytest.mark.parametrize("leaving", ["drop", "logout"])
def test_a_fill_for_a_client_that_is_away_is_no_problem_and_comes_once(with_an_order, leaving):
    broker, customer = with_an_order
    broker.run(leaving, "fill 100")
    with pytest.raises(FixtuiError):
        broker.run("fix")
    assert customer.hears(after_logons=True)[14] == "100"
    broker.run("fill 10")
    assert customer.hears(after_logons=True)[14] == "110"
    assert [one.rule for one in broker.findings if one.rule in ("fix.logon-first", "fix.after-logout")] == []


def test_a_garbled_fill_is_not_sent_anew_because_the_client_will_ask_for_it(with_an_order):
    broker, customer = with_an_order
    broker.run("fill 100 10=000")
    with pytest.raises(FixtuiError, match="could duplicate a fill"):
        broker.run("fix")
    broker.run("fill 10")
    assert [customer.hears()[14] for _ in range(2)] == ["100", "110"]


def test_a_refused_fill_counts_once_when_it_is_repaired(with_an_order):
    broker, customer = with_an_order
    broker.run("fill 100 Side=Z")
    customer.hears("rejects")
    broker.run("expect Reject", "fix Side=1")
    repaired = customer.hears()
    assert (repaired[14], repaired[97]) == ("100", "Y")
    with pytest.raises(FixtuiError, match="could duplicate a fill"):
        broker.run("fix Side=1")
    broker.run("fill 10")
    assert customer.hears()[14] == "110"
    assert not [one.rule for one in broker.findings if one.rule.startswith("orders.")]
