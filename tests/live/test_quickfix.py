"""Against the real QuickFIX C++ engine."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest

from fixtui.journal import journal_paths
from tests.support.agreement import measure
from tests.support.messages import fields
from tests.support.program import FIXTUI, findings_in, fixtui, fixtui_json, journalled_messages
from tests.support.quickfix import validating
from tests.support.sessions import client_of, errors
from tests.support.trading_day import REJECT_EVERY, write_log

VERSIONS = ["FIX.4.2", "FIX.4.4", "FIX.5.0"]


@pytest.mark.parametrize("version", VERSIONS)
def test_an_order_is_acknowledged_replaced_and_cancelled(quickfix, connect, version):
    trader = connect(quickfix(version).profile())
    trader.run("logon", "order buy 100 IBM @ 151.25 11=A", "expect ExecutionReport ClOrdID=A OrdStatus=New")
    trader.run("replace Price=152 11=B", "expect 8 OrigClOrdID=A ExecType=5 Price=152")
    trader.run("cancel", "expect 8 OrigClOrdID=B OrdStatus=Canceled", "logout", "expect Logout")
    assert trader.findings == []


@pytest.mark.parametrize("version", VERSIONS)
def test_every_template_is_valid_fix(quickfix, connect, version):
    trader = connect(quickfix(version).profile())
    trader.run("logon")
    extra = ["News", "QuoteRequest", "NewOrderList", "SecurityDefinitionRequest", "ListCancelRequest"]
    for name in [*client_of(trader).drafter.built_in, *extra]:
        if not name.startswith(("logo", "reject", "hit")):  # this engine gives no quote to hit
            trader.run(f"send {name}")
    trader.run("send TestRequest 112=end", "expect Heartbeat 112=end")
    assert trader.received("3") == []


@pytest.mark.parametrize("version", VERSIONS)
def test_predictions_explanations_and_repairs_agree_with_the_engine(quickfix, connect, version):
    engine = quickfix(version)
    counts, misses = measure(connect(engine.profile()), version, rounds=80)
    assert misses == []
    assert counts["repaired", "of"] > 25

    # The engine's own log, read cold, leads to the same causes.
    cold = [finding for finding in findings_in(engine.message_log.read_bytes()) if finding.severity == "error"]
    assert len(cold) >= counts["explained", "of"] * 0.9


def test_numbers_last_from_run_to_run(quickfix):
    profile = quickfix().profile()
    Path("s.fix").write_text("logon\nexpect Logon\norder buy 1 IBM @ 1\nexpect 8\n")
    for name in ("first.log", "second.log"):
        assert fixtui("run", "s.fix", "--profile", profile, "--log", name).returncode == 0
    assert [fields(line)[34] for line in Path("second.log").read_text("utf-8").splitlines()[:2]] == ["4", "4"]


def test_gaps_are_filled_in_both_directions(quickfix, connect):
    trader = connect(quickfix().profile())
    trader.run("logon", "order buy 1 IBM @ 1 11=A", "expect 8")
    trader.run("skip 4", "order buy 1 IBM @ 1 11=B", "expect ResendRequest 7=3", "expect 8 11=B")
    trader.run("seq in 2", "send TestRequest", "expect 8 11=A PossDupFlag=Y", "expect 8 11=B PossDupFlag=Y")
    assert [order[11] for order in trader.sent("D")] == ["A", "B"]
    assert errors(trader) == []


def test_a_logon_with_a_low_number_is_repaired(quickfix, connect):
    trader = connect(quickfix().profile())
    trader.run("logon", "send Heartbeat", "logout", "wait 100ms", "seq out 1", "logon", "expect Logout")
    assert errors(trader)[0].next_seq == 4
    trader.run("wait 100ms", "fix", "send TestRequest 112=x", "expect Heartbeat 112=x")


def test_an_unknown_session_gets_no_answer_and_that_is_explained(quickfix):
    Path("s.fix").write_text("logon 49=NOBODY\n")
    result = fixtui_json("run", "s.fix", "--profile", quickfix().profile())
    [finding] = result["findings"]
    assert (result["passed"], finding["rule"], finding["ref_line"], finding["tags"][0]) == (
        False,
        "fix.logon-unanswered",
        1,
        49,
    )


def test_nothing_is_lost_or_reused_after_kill_9(quickfix):
    engine, dice = quickfix(), random.Random(3)
    profile = engine.profile()
    Path("busy.fix").write_text("logon\nburst 100000 limit-order at 3000/s\n")
    Path("after.fix").write_text("logon\nexpect Logon\norder buy 1 IBM @ 1 11=LAST\nexpect 8 11=LAST within 20s\n")
    for _ in range(4):
        size = engine.message_log.stat().st_size
        victim = subprocess.Popen([*FIXTUI, "run", "busy.fix", "--profile", profile, "--json"])
        while engine.message_log.stat().st_size < size + 20_000:
            assert victim.poll() is None
            time.sleep(0.005)
        time.sleep(dice.random() / 20)
        os.kill(victim.pid, signal.SIGKILL)
        victim.wait()
    assert fixtui("run", "after.fix", "--profile", profile).returncode == 0

    seen = [fields(line.partition(b" : ")[2]) for line in engine.message_log.read_bytes().splitlines()]
    ours = [message for message in seen if message[49] == "CLIENT" and message.get(43) != "Y"]
    journalled = [fields(stored.raw) for stored in journalled_messages(journal_paths()[0])]
    assert len({message[34] for message in ours}) == len(ours)
    assert not any(141 in message for message in ours)
    assert not any(message[49] == "CLIENT" and message[35] == "D" and 43 in message for message in seen)
    assert {m[34] for m in ours} <= {m[34] for m in journalled if m[49] == "CLIENT"}
    assert {m[17] for m in seen if m[35] == "8"} == {m[17] for m in journalled if m[35] == "8"}


def test_a_quickfix_cfg_works_as_a_profile(quickfix, connect):
    Path("client.cfg").write_text(
        f"[DEFAULT]\nConnectionType=initiator\nSocketConnectHost=127.0.0.1\nSocketConnectPort={quickfix().port}\n"
        "[SESSION]\nBeginString=FIX.4.4\nSenderCompID=CLIENT\nTargetCompID=BROKER\nSenderSubID=DESK\nResetOnLogon=Y\n"
    )
    trader = connect(Path("client.cfg"))
    trader.run("logon", "expect Logon 141=Y", "order buy 1 IBM @ 1", "expect 8", "expect sent D 50=DESK")


@pytest.mark.parametrize("version", VERSIONS)
def test_it_passes_the_session_suite(quickfix, version):
    cases = fixtui_json("certify", "fix-session", "--profile", quickfix(version).profile())["cases"]
    assert len(cases) >= 25
    assert [case for case in cases if case["status"] != "passed"] == []


def test_it_passes_the_order_suite_as_far_as_it_keeps_a_book(quickfix):
    profile = quickfix().profile('[fields]\nSymbol = "MSFT"\nPrice = 42.5\n')
    statuses = [case["status"] for case in fixtui_json("certify", "fix-orders", "--profile", profile)["cases"]]
    assert statuses == ["passed"] * 9 + ["skipped"] * 5


def test_a_suite_says_why_the_logon_fails_and_stops_trying(quickfix):
    profile = quickfix().profile()
    profile.write_text(profile.read_text("utf-8").replace("CLIENT", "STRANGER"))
    result = fixtui_json("certify", "fix-session", "--profile", profile)
    statuses = [case["status"] for case in result["cases"]]
    assert (result["passed"], statuses[:2], set(statuses[2:])) == (False, ["failed"] * 2, {"skipped"})
    assert 'from "STRANGER" to "BROKER"' in result["cases"][0]["detail"]


def test_the_engine_and_explain_agree_on_the_log_of_the_benchmarks(quickfix):
    log = write_log(Path("day.log"), 3 * REJECT_EVERY + 10)
    assert subprocess.run(validating(log), capture_output=True).stdout.split() == [b"%d" % (3 * REJECT_EVERY + 9), b"1"]
    assert [finding["tags"] for finding in fixtui_json("explain", log)["findings"]] == [[44]]
