"""`expect` does not pass on an earlier request's answer while the last request stands refused, wherever it is used."""

import threading

import pytest

from fixtui import ExpectationFailed
from fixtui.errors import Failure
from tests.scripts.test_language import script
from tests.scripts.test_own_answers import checklist_of
from tests.support.program import fixtui
from tests.support.sessions import log_on_to

GOOD, OTHER = "order buy 100 IBM @ 10 11=A", "order buy 200 IBM @ 10 11=B"
BAD = "order buy 100 MSFT @ 10 11=B -Side"
NEW = "expect ExecutionReport OrdStatus=New"
REPORT = "37=O{0}|11={0}|17=E{0}{1}|150={1}|39={1}|55=IBM|54=1|38=100|151={2}|14=0|6=0"


def as_python(trader, lines):
    trader.run("logon", *lines)


def as_a_script(trader, lines):
    script("\n".join(["logon", *lines]))
    trader.run("source s.fix")


def as_cases(head):
    def play(trader, lines):
        result = checklist_of(trader, "\n".join([head, "case a", "logon", *lines])).results["a"]
        if result.status != "passed":
            raise Failure(result.detail)

    return play


SCRIPTS = {"script": as_a_script, "suite": as_cases(""), "sequence": as_cases("sequence")}
WAYS = {"python": as_python, **SCRIPTS}


@pytest.mark.parametrize("play", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize(
    "lines",
    [
        [GOOD, BAD, NEW],
        [GOOD, "wait 100ms", BAD, "send TestRequest", "wait 100ms", NEW],
        [GOOD, GOOD, f"{NEW} ClOrdID=A"],
        [GOOD, "cancel NOSUCH Symbol=IBM Side=1 OrderQty=1", "expect ExecutionReport"],
        ["subscribe IBM", "subscribe NOSUCH", "expect MarketDataSnapshotFullRefresh"],
    ],
    ids=["a Reject", "not the very last", "a reused id", "a cancel", "market data"],
)
def test_an_earlier_answer_does_not_pass_for_a_refused_request(connect, dealer, play, lines):
    with pytest.raises(Failure, match=r"the last request, \w+ \(seq 3\), was refused"):
        play(connect(dealer().profile()), lines)


@pytest.mark.parametrize("play", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize(
    "lines",
    [
        [GOOD, OTHER, NEW, NEW],
        [GOOD, BAD, f"{NEW} ClOrdID=A", "expect Reject"],
        [GOOD, BAD, f"{NEW} Symbol=IBM", "expect Reject"],
        [GOOD, "cancel A", NEW, "expect 8 OrdStatus=Canceled"],
        [GOOD, "expect Logon", "send TestRequest TestReqID=x", NEW, "expect Heartbeat TestReqID=x"],
        [GOOD, OTHER, f"{NEW} ClOrdID=B", f"{NEW} ClOrdID=A"],
    ],
    ids=["both accepted", "named", "told by its symbol", "a cancel", "another kind of request", "out of turn"],
)
def test_an_earlier_answer_passes_where_it_is_meant(connect, dealer, play, lines):
    play(connect(dealer().profile()), lines)


@pytest.mark.parametrize("play", SCRIPTS.values(), ids=SCRIPTS)
def test_a_script_may_expect_the_refusal_in_its_next_lines(connect, dealer, play):
    play(connect(dealer().profile()), [GOOD, BAD, NEW, "capture order OrderID", "expect Reject"])


def test_run_fails_and_says_how_to_name_the_earlier_order(dealer):
    script(f"logon\n{GOOD}\n{BAD}\n{NEW}\n")
    done = fixtui("run", "s.fix", "--profile", dealer().profile())
    assert done.returncode == 1 and "line 4" in done.err and "ClOrdID=" in done.err and "Passed." not in done.out


def test_a_refusal_that_comes_late_or_after_a_pending_report_is_waited_for(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    trader.run(GOOD, "order buy 100 IBM @ 10 11=B")
    peer.say("8", REPORT.format("A", 0, 100))
    peer.say("8", REPORT.format("B", "A", 100))
    late = threading.Timer(0.3, peer.say, ["8", REPORT.format("B", 8, 0)])
    late.start()
    with pytest.raises(ExpectationFailed, match="was refused"):
        trader.expect("ExecutionReport", OrdStatus="New")
    late.join()
    assert trader.expect("ExecutionReport", ClOrdID="A")["OrdStatus"] == "0"
    peer.hang_up()


def test_an_earlier_answer_does_not_pass_for_a_request_that_has_had_none(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    trader.run(GOOD, OTHER)
    peer.say("8", REPORT.format("A", 0, 100))
    trader.expect("Logon")
    with pytest.raises(ExpectationFailed, match="has had no answer"):
        trader.expect("ExecutionReport", OrdStatus="New", within=1)
    peer.hang_up()


def test_a_late_fill_of_an_earlier_order_does_not_pass_for_the_last_one(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    trader.run(GOOD)
    peer.say("8", REPORT.format("A", 0, 100))
    trader.run(NEW, OTHER)
    peer.say("8", REPORT.format("A", 2, 0))
    with pytest.raises(ExpectationFailed, match="about order A, not about the order of the NewOrderSingle"):
        trader.expect("ExecutionReport", OrdStatus="Filled", within=1)
    peer.hang_up()
