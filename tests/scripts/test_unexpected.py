"""A case fails on a refusal or an error that none of its lines expected, provoked or repaired."""

import signal
import threading
from pathlib import Path

import pytest

from fixtui.api.scripted import ScriptRun
from fixtui.errors import Failure
from fixtui.scripts.checklist import Checklist
from tests.scripts.test_language import script
from tests.scripts.test_last_request import BAD, GOOD, NEW, REPORT
from tests.scripts.test_own_answers import checklist_of
from tests.scripts.test_resuming import interrupt, needs_signals, orders
from tests.support.program import fixtui
from tests.support.screen import screen_on
from tests.support.sessions import bench_of, client_of, log_on_to, until
from tests.tui.test_certifying import answer

TRADES = "order buy 100 IBM @ 160 11=A"
PING = "send TestRequest TestReqID=x\nexpect Heartbeat TestReqID=x"
KINDS = {"sequence": "sequence\ncase a\n", "suite": "case a\n", "script": ""}


def verdict(trader, head, *lines):
    """As pytest asks for it."""
    parsed = script(head + "\n".join(["logon", *lines]))
    run = ScriptRun(parsed, trader)
    try:
        return run.play(parsed.parts[0] if parsed.parts else None)
    finally:
        run.close()


@pytest.mark.parametrize("head", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ([BAD], "expect Reject"),
        ([BAD, PING], "expect Reject"),
        ([GOOD, NEW, GOOD], "expect ExecutionReport OrdStatus=8"),
        ([GOOD, NEW, GOOD, "expect ExecutionReport ClOrdID=A"], "expect ExecutionReport OrdStatus=8"),
        ([TRADES, "expect 8 OrdStatus=Filled", "cancel A"], "expect OrderCancelReject"),
        (["subscribe NOSUCH"], "expect MarketDataRequestReject"),
        (["send News Headline=x"], "expect BusinessMessageReject|expect Reject"),
        ([BAD, BAD, "expect Reject"], "expect Reject"),
        ([BAD, "logout", "expect Logout", "expect disconnect"], "expect Reject"),
        (["send Heartbeat Symbol=IBM"], "expect Reject"),
    ],
    ids=[
        *("no expect", "another expect", "a rejected order", "a match that asks for no status", "a tidy-up cancel"),
        *("market data", "no answer is due", "one of two", "an orderly end", "a session message"),
    ],
)
def test_a_refusal_that_no_line_expected_fails(connect, dealer, head, lines, advice):
    status, detail = verdict(connect(dealer().profile()), head, *lines)
    assert status == "failed" and "was refused" in detail, detail
    assert any(f"add: {one}" in detail for one in advice.split("|")), detail


@pytest.mark.parametrize("head", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize("expected", [NEW, "expect 8 OrdStatus=Filled"])
def test_a_fill_of_500_on_an_order_for_100_fails_even_if_it_matches(connect, dealer, head, expected):
    status, detail = verdict(connect(dealer("3", "32", "500").profile()), head, TRADES, expected)
    assert status == "failed" and "500" in detail and "add: expect problem orders." in detail, detail


def test_the_advice_makes_the_case_pass(connect, dealer):
    _, detail = verdict(connect(dealer("3", "32", "500").profile()), "case a\n", TRADES, NEW)
    advice = detail.partition("add: ")[2].split("\n")[0]
    assert verdict(connect(dealer("3", "32", "500").profile()), "case a\n", TRADES, NEW, advice)[0] == "passed"


@pytest.mark.parametrize(
    "lines",
    [
        [BAD, "expect Reject"],
        [BAD, "expect problem fix.required-missing"],
        [BAD, "fix Side=Buy", "expect ExecutionReport OrdStatus=New"],
        [GOOD, NEW, GOOD, "expect 8 OrdRejReason=6"],
        [GOOD, NEW, GOOD, "expect Reject|ExecutionReport"],
        [GOOD, NEW, GOOD, "expect 8 39=8", "resend 1 0", "expect SequenceReset"],
        ["provoke fix.required-missing", PING],
        ["burst 5 limit-order -Side", "expect Reject"],
        ["send TestRequest TargetCompID=NOBODY", "expect disconnect"],
        ["send TestRequest CheckSum=999", "expect nothing within 100ms"],
        ["batch rows.csv"],
    ],
    ids=lambda lines: lines[min(1, len(lines) - 1)] if lines[0] != GOOD else lines[3],
)
def test_what_was_expected_provoked_or_repaired_passes(connect, dealer, lines):
    Path("rows.csv").write_text("ClOrdID,Symbol,Side,Qty,Price,Expect\nA,IBM,Buy,1,10,New\nA,IBM,Buy,1,10,rejected\n")
    status, detail = verdict(connect(dealer().profile()), "case a\n", *lines)
    assert status == "passed", detail


def test_certify_names_the_line_and_fails_only_that_step(dealer):
    script(f"sequence\nlogon\ncase refused\n{BAD}\ncase good\n{GOOD}\n{NEW}\n")
    done = fixtui("certify", "s.fix", "--profile", dealer().profile(), "--report", "r.csv")
    assert done.returncode == 1 and "1 passed, 1 failed" in done.out
    assert "line 4: The NewOrderSingle (seq 2) was refused" in " ".join(done.out.split())
    assert "No line expected this" in Path("r.csv").read_text("utf-8")


def steps_on(peer, connect, text):
    log_on_to(trader := connect(peer.profile()), peer)
    return trader, Checklist(script(f"sequence\n{text}"), client_of(trader), bench_of(trader), is_suite=False)


def test_a_step_waits_for_a_refusal_that_follows_a_pending_report(connect, peer):
    _, checklist = steps_on(peer, connect, f"case a\n{GOOD}\n")

    def answer():
        peer.wire.read()
        peer.say("8", REPORT.format("A", "A", 100))
        threading.Timer(0.4, peer.say, ["8", REPORT.format("A", 8, 0)]).start()

    threading.Thread(target=answer).start()
    [result] = checklist.run(checklist.script.parts)
    assert result.status == "failed" and "was refused" in result.detail
    peer.hang_up()


def test_a_refusal_between_two_steps_fails_the_second_and_silence_is_a_warning(connect, peer):
    trader, checklist = steps_on(peer, connect, f"timeout 100ms\ncase a\n{GOOD}\ncase b\nset x 1\ncase c\nset x 2\n")
    results = checklist.run(checklist.script.parts)
    assert "has had no answer" in next(results).warnings[0]
    peer.say("8", REPORT.format("A", 8, 0))
    until(trader, lambda: trader.received("8"))
    assert [result.status for result in results] == ["failed", "passed"]
    peer.hang_up()


def test_a_connection_that_is_lost_during_a_step_fails_it(connect, peer):
    _, checklist = steps_on(peer, connect, f"case a\n{GOOD}\n")
    threading.Thread(target=lambda: peer.wire.read() and peer.hang_up()).start()
    [result] = checklist.run(checklist.script.parts)
    assert result.status == "failed", result.detail


def test_what_is_sent_by_hand_between_steps_fails_none(connect, dealer):
    trader = connect(dealer().profile())
    checklist = Checklist(
        script(f"sequence\nlogon\ncase a\n{PING}\ncase b\n{PING}\n"), client_of(trader), bench_of(trader)
    )
    results = checklist.run(checklist.script.parts)
    assert next(results).status == "passed"
    trader.run(BAD)
    assert [result.status for result in results] == ["passed"]


def test_a_step_that_failed_does_not_fail_its_rerun(connect):
    checklist = checklist_of(
        trader := connect(venue="fix"), "sequence\nlogon\nset side X\ncase a\nsend limit-order 54=$side"
    )
    assert checklist.results["a"].status == "failed"
    trader.run("set side 1")
    assert [result.verdict for result in checklist.run(checklist.script.parts)] == ["passed on rerun, try 2"]


def test_a_sourced_script_fails_too(connect, dealer):
    script(f"logon\n{BAD}\n")
    with pytest.raises(Failure, match="No line expected this"):
        connect(dealer().profile()).run("source s.fix")


def test_a_step_whose_only_check_is_a_pause_does_not_pass_without_a_tester(dealer):
    script(f"sequence\nlogon\ncase a\n{GOOD}\npause Does the desk see it?\n")
    command = ["certify", "s.fix", "--profile", dealer().profile()]
    assert "0 passed, 0 failed, 1 skipped" in fixtui(*command).out
    assert "Nothing was sent" in fixtui(*command, "--resume").err


@needs_signals
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_refusal_from_before_the_program_ended_fails_the_step(dealer, home, how):
    script(f"sequence\nlogon\ncase a\n{GOOD}\n{NEW}\n{BAD}\nwait 2s\n")
    command = ["certify", "s.fix", "--profile", (engine := dealer()).profile()]

    def is_refused():
        is_waiting = b'"done": 3' in next((home / "runs").iterdir()).read_bytes()
        return is_waiting and any(b"\x0135=3\x01" in path.read_bytes() for path in (home / "journals").iterdir())

    interrupt(command, engine, getattr(signal, how), is_refused)
    done = fixtui(*command, "--resume")
    assert done.returncode == 1 and "Before the program ended" in done.out, done.out + done.err


async def test_the_tab_asks_before_it_repeats_a_step_that_was_skipped_after_its_order(dealer):
    script(f"sequence\nlogon\ncase a\n{GOOD}\npause Does the desk see it?\n")
    fixtui("certify", "s.fix", "--profile", profile := (engine := dealer()).profile())
    async with screen_on(Path(profile), first="suites s.fix") as screen:
        await screen.see("1 skipped")
        await screen.press("r")
        await answer(screen, "This step was skipped", "n")
    assert orders(engine) == 1
