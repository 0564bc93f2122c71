"""A script passes only on its own answers, and acts only on its own orders."""

import re
import threading
from pathlib import Path

import pytest

from fixtui.errors import Failure, InputError
from fixtui.scripts.checklist import Checklist
from fixtui.scripts.reports import write_report
from fixtui.scripts.script import named_script
from tests.scripts.test_language import script
from tests.support.program import fixtui
from tests.support.sessions import bench_of, client_of, log_on_to, until

FILLS = "order buy 7 IBM\nexpect 8 39=New\n"  # its fill is left unconsumed
RESTS = "order buy 100 IBM @ 10\n"
REFUSED = "order buy 5 IBM @ 10 -Side\n"
SOON = "within 150ms\n"


def checklist_of(trader, text, **options):
    checklist = Checklist(parsed := script(text), client_of(trader), bench_of(trader), **options)
    list(checklist.run(parsed.parts))
    return checklist


def last_of(trader, text, **options):
    *earlier, last = checklist_of(trader, text, **options).results.values()
    assert [result.detail for result in earlier if result.status != "passed"] == []
    return last


@pytest.mark.parametrize(
    ("steps", "why"),
    [
        (f"case a\n{FILLS}case b\n{RESTS}expect 8 39=Filled {SOON}", r"came before the NewOrderSingle \(seq 3\)|ORD1,"),
        (f"case a\n{FILLS}wait 200ms\n{RESTS}expect 8 39=Filled {SOON}", "came before the NewOrderSingle"),
        (f"case a\n{FILLS}case b\n{RESTS}case c\npause Fill it\nexpect 8 39=Filled {SOON}", "not the current order"),
        (f"case a\n{REFUSED}case b\n{RESTS}expect Reject {SOON}", "came before|answers the earlier"),
    ],
    ids=["an earlier step's", "the same step's", "after a pause", "a reject"],
)
@pytest.mark.parametrize("head", ["sequence\n", ""])
def test_a_step_does_not_pass_on_what_came_for_another_order(connect, head, steps, why):
    checklist = checklist_of(connect(venue="fix"), f"{head}logon\n{steps}", is_suite=False)
    *_, last = checklist.results.values()
    assert last.status == "failed" and "Not counted: " in last.detail and re.search(why, last.detail), last.detail


@pytest.mark.parametrize(
    "steps",
    [
        f"case a\n{FILLS}case b\npause Fill it\nexpect 8 39=Filled\n",
        f"case a\n{FILLS}case b\n{RESTS}case c\nexpect 8 ClOrdID=ORD1 39=Filled\n",
        f"case a\n{FILLS}case b\n{RESTS}case c\npause Fill ORD1.\nexpect 8 39=Filled\n",
        f"case a\n{RESTS}wait 50ms\n{RESTS}expect 8 39=New\nexpect 8 39=New\n",
        f"case a\n{RESTS}expect 8\ncase b\n{RESTS}expect 8\ncase c\nsend q 530=7\nexpect 8 39=4\nexpect 8 39=4\n",
        f"case a\n{RESTS}expect 8\ncase b\n{RESTS}expect 8\ncase c\nresend 2 2\nexpect 8 43=Y\n",
    ],
    ids=["in hand", "named", "named in a pause", "two at once", "mass cancel", "resend"],
)
def test_a_step_passes_on_its_own(connect, steps):
    last = last_of(connect(venue="fix"), f"sequence\nlogon\n{steps}")
    assert last.status == "passed", last.detail


def test_a_late_report_on_another_order_is_passed_over(connect, peer):
    def broker():
        peer.take_logon()
        report = "37=O1|11={}|17={}|150=0|39=0|55=IBM|54=1|151=100|14=0|6=0"
        peer.say("8", report.format(first := peer.wire.read()[11], "E1"))
        peer.wire.read()
        peer.say("8", report.format(first, "E2"))

    threading.Thread(target=broker, daemon=True).start()
    steps = f"sequence\nlogon\ncase a\n{RESTS}expect 8\ncase b\n{RESTS}expect 8 39=New within 1s\n"
    assert "which was not placed, changed or named here" in last_of(connect(peer.profile()), steps).detail
    peer.hang_up()


@pytest.mark.parametrize("head", ["sequence\n", ""])
@pytest.mark.parametrize("gap", ["", "wait 100ms\n", "case b\n"])
def test_a_resend_does_not_pass_on_the_original_in_any_script(connect, head, gap):
    text = f"{head}logon\ncase a\n{RESTS}expect 8\ncancel\n{gap}resend 1 0\nexpect 8 39=Canceled {SOON}"
    assert last_of(connect(venue="fix"), text, is_suite=False).status == "failed"


def test_a_match_on_one_of_two_orders_that_went_together_has_a_warning_in_every_report(connect):
    checklist = checklist_of(connect(venue="fix"), f"case a\nlogon\norder buy 7 IBM\n{RESTS}expect 8 39=Filled\n")
    assert checklist.report().tally == "1 passed, 0 failed, 0 skipped (1 with a warning)"
    for ending in ("html", "csv", "md", "xml", "json"):
        write_report(checklist.report(), path := Path(f"r.{ending}"))
        assert "NewOrderSingle (seq 3), had another answer" in path.read_text("utf-8")


def test_run_shows_the_warning_of_a_script_without_cases():
    script(f"logon\norder buy 7 IBM\n{RESTS}expect 8 39=Filled\n")
    done = fixtui("run", "s.fix", "--venue", "fix")
    assert done.returncode == 0 and "Warning: " in done.out and "Passed, with 1 warning." in done.out


@pytest.mark.parametrize("line", ["cancel", "replace Price=11", "status", "send cancel"])
def test_a_bare_command_leaves_an_order_from_before_the_run_alone(connect, line):
    trader = connect(venue="fix")
    trader.run("logon", RESTS, "expect 8")
    assert "order ORD1 was not placed by this run" in last_of(trader, f"sequence\ncase a\nlogon\n{line}\n").detail
    assert not trader.sent("F|G|H")


def test_a_script_takes_an_earlier_runs_order_only_by_name(connect):
    trader = connect(venue="fix")
    trader.run("logon", RESTS, "expect 8")
    assert "Not sent" in last_of(trader, f"case a\nlogon\n{FILLS}expect 8 39=Filled\ncancel\n").detail
    assert "Not sent" in last_of(trader, "case a\nlogon\ncancel\n").detail
    assert last_of(trader, "case a\nlogon\ncancel ORD1\nexpect 8 39=Canceled 41=ORD1\n").status == "passed"


@pytest.mark.parametrize(
    ("text", "is_sent"),
    [
        (f"sequence\ncase a\n{RESTS}expect 8\ncase b\n{REFUSED}expect 3\ncase c\ncancel\n", False),
        (f"case a\n{RESTS}expect 8\ncase b\n{REFUSED}expect any\ncancel\n", False),
        (f"case a\n{RESTS}expect 8\ncase b\n{REFUSED}expect 8 {SOON}case c\ncancel\n", False),
        (f"case a\n{RESTS}expect 8\n{REFUSED}cancel\n", False),
        (f"case a\n{RESTS}expect 8\n{REFUSED}expect 3\ncancel\n", True),
        (f"case a\n{RESTS}expect 8\ncase b\n{REFUSED}expect 3\ncase c\ncancel\n", True),
    ],
    ids=range(6),
)
def test_a_bare_cancel_does_not_reach_past_a_rejected_order_unless_that_was_meant(connect, text, is_sent):
    trader = connect(venue="fix")
    *_, last = checklist_of(trader, f"logon\n{text}", is_suite=False).results.values()
    assert (bool(trader.sent("F")), "ORD2 was rejected" in last.detail) == (is_sent, not is_sent)


def test_cancel_all_in_a_built_in_suite_keeps_to_its_case(connect):
    trader, suite = connect(venue="cme-ilink2"), named_script("suites", "cme-ilink2")
    trader.logon()
    kept = trader.send("limit-order")["ClOrdID"]
    trader.expect("8")
    cases = [case for case in suite.parts if case.name.startswith("cme.order-id.missing")]
    assert [one.status for one in Checklist(suite, client_of(trader), bench_of(trader)).run(cases)] == ["passed"]
    assert len(trader.sent("F")) == 2 and kept not in [cancel["OrigClOrdID"] for cancel in trader.sent("F")]


def test_no_case_of_the_order_suite_takes_a_rejection_for_an_acknowledgment():
    suite = named_script("suites", "fix-orders")
    for line in (line for case in suite.parts for line in case.commands if line.text.startswith("expect Exec")):
        assert re.search(r"OrdStatus=|ExecType=", line.text), line.place


@pytest.mark.parametrize("condition", ["OrdStatus=Rejcted", "OrdStatus!=Reject", "43=Yse", "372=NewOrderSingel"])
def test_a_misspelt_name_is_refused_before_anything_is_sent(connect, condition):
    trader = connect(venue="fix")
    with pytest.raises(InputError, match=r"line 4: .* is not a value of"):
        checklist_of(trader, f"case a\nlogon\n{RESTS}expect no 8 {condition}\n")
    with pytest.raises(InputError, match="is not a value of"):
        checklist_of(
            trader, f"set word {condition.partition('=')[2]}\nlogon\nexpect 8 {condition.split('=')[0]}=$word\n"
        )
    assert not trader.sent()


def test_other_spellings_private_codes_and_quoted_words_are_understood(connect):
    trader = connect(venue="fix")
    trader.run("logon", RESTS, "cancel", "expect 8 OrdStatus=Cancelled ExecType=Fill|cancelled")
    trader.run("""expect no 8 39=Z|99|XY 150="Odd" SecurityType=MYSWAP within 0s""")
    with pytest.raises(InputError, match='Did you mean "Rejected"'):
        trader.expect("no 8", OrdStatus="Rejcted")
    trader.expect("no 8", OrdStatus=b"Odd", within=0)


@pytest.mark.parametrize("what", ["no Reject", "nothing", "Reject|nothing"])
def test_silence_on_a_lost_connection_proves_nothing(connect, peer, what):
    log_on_to(trader := connect(peer.profile()), peer)
    trader.expect("Logon")
    peer.hang_up()
    until(trader, lambda: client_of(trader).connection.drops)
    with pytest.raises(Failure, match="the connection was lost"):
        trader.run(f"expect {what} within 0s")
    script(f"expect {what} within 0s\nexpect disconnect\n")
    trader.run("source s.fix", f"expect {what} within 0s")  # the script reckons with it


def test_silence_after_a_logout_passes_only_if_that_was_expected(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    peer.say("5")
    peer.wire.read()
    peer.hang_up()
    trader.expect("disconnect")
    with pytest.raises(Failure, match="BROKER has logged out"):
        trader.run("expect no Reject within 0s")
    trader.run("expect Logout", "expect no Reject within 0s")


@pytest.mark.parametrize("value", ["a\x0138=9", b"a\x0138=9"])
def test_a_python_value_cannot_add_a_field(connect, value):
    trader = connect(venue="fix")
    trader.logon()
    with pytest.raises(InputError, match="SOH"):
        trader.send("limit-order", Text=value)
    sent = trader.send("limit-order", EncodedTextLen=6, EncodedText=value)
    assert sent.all("OrderQty") == ["100"] and len(trader.sent("D")) == 1


@pytest.mark.parametrize("value", ["1,000", "1k", ""])
@pytest.mark.parametrize("line", ["order buy $n IBM @ 1", "order buy 1 IBM @ $n", "set m $n\nsend D OrderQty=$m"])
def test_a_value_from_outside_must_be_a_number_where_one_goes(connect, line, value):
    trader = connect(venue="fix")
    script(f"set n 5\nlogon\n{line}\n")
    with pytest.raises(InputError, match=r"line [34]"):
        trader.run(f"source s.fix n={value}")
    assert not trader.sent()


def test_a_value_for_source_is_used_and_is_for_that_run_only(connect):
    trader = connect(venue="fix")
    script("order buy $size IBM @ 10\n")
    with pytest.raises(InputError, match='does not use \\$sise.*"size"'):
        trader.run("logon", "source s.fix sise=7")
    trader.run("source s.fix size=7")
    with pytest.raises(InputError, match="has no value"):
        trader.run("source s.fix")
    assert [order["OrderQty"] for order in trader.sent("D")] == ["7"]


@pytest.mark.parametrize(("option", "name"), [("--report", "orders.csv"), ("--log", "orders.csv"), ("--log", "in.fix")])
def test_an_output_may_not_replace_an_input(option, name):
    Path("orders.csv").write_text("Symbol,Side,Qty,Price\nIBM,Buy,1,10\n")
    script("batch orders.csv\n", "in.fix")
    script("logon\ninclude in.fix\n")
    before, done = Path(name).read_text(), fixtui("run", "s.fix", option, name)
    assert done.returncode == 2 and "a file that this run reads" in done.err and Path(name).read_text() == before


def test_a_script_that_trades_is_refused_on_production_before_its_logon(peer):
    script(f"logon\ncase a\n{RESTS}")
    done = fixtui("run", "s.fix", "--profile", peer.profile("production = true\n"))
    assert done.returncode == 2 and "line 3" in done.err and "--yes" in done.err and "Connected" not in done.out


def test_a_pause_that_is_confirmed_is_reported_as_the_testers_word(connect):
    trader = connect(venue="fix")
    bench_of(trader).face.pause = lambda *_: True
    write_report(checklist_of(trader, "sequence\ncase a\npause Does the desk see it?\n").report(), Path("r.csv"))
    assert re.search(r"as the tester confirmed.*Does the desk see it\?", Path("r.csv").read_text("utf-8"))


NO_REJECT = f"expect no Reject {SOON}"


@pytest.mark.parametrize(
    "steps",
    [
        f"{REFUSED}wait 200ms\n{RESTS}",
        f"{REFUSED}wait 200ms\n{RESTS}expect 8 39=New\n",
    ],
)
def test_expect_no_minds_the_answers_to_all_of_a_steps_requests(connect, steps):
    last = last_of(connect(venue="fix"), f"sequence\nlogon\ncase a\n{steps}{NO_REJECT}")
    assert last.status == "failed" and "but got: Reject" in last.detail
    last = last_of(connect(venue="fix"), f"case a\nlogon\nexpect Logon\n{steps}{NO_REJECT}")
    assert last.status == "failed" and "but got: Reject" in last.detail


def test_expect_no_minds_every_row_of_a_batch(connect):
    Path("rows.csv").write_text("Symbol,Side,OrderQty,Price\nIBM,Buy,100,10\nIBM,Buy,200,10\n")
    last = last_of(connect(venue="fix"), f"case a\nlogon\nbatch rows.csv at 5/s\nexpect no 8 38=100 {SOON}")
    assert last.status == "failed" and "but got" in last.detail


@pytest.mark.parametrize(
    "steps", [f"{REFUSED}expect Reject\n{RESTS}{NO_REJECT}", f"order buy 7 IBM\nexpect 8 39=Filled\nexpect no 8 {SOON}"]
)
def test_expect_no_leaves_alone_what_the_step_has_dealt_with(connect, steps):
    last = last_of(connect(venue="fix"), f"sequence\nlogon\ncase a\n{steps}")
    assert (last.status, last.checks[-1].warning) == ("passed", "")


@pytest.mark.parametrize(
    ("turns", "status"),
    [
        ("A New, B New, A Filled, B Filled", "passed"),
        ("B Filled, A New, A Filled", "passed"),
        ("A Filled, A New", "failed"),
        ("A New, B New, A New", "failed"),
    ],
)
def test_named_orders_reports_may_be_expected_in_any_order_but_their_own(connect, turns, status):
    orders = "order buy 7 IBM 11=A\nwait 200ms\norder buy 7 IBM 11=B\nwait 200ms\n"
    expects = "".join("expect 8 11={} 39={} ".format(*turn.split()) + SOON for turn in turns.split(", "))
    assert last_of(connect(venue="fix"), f"sequence\nlogon\ncase a\n{orders}{expects}").status == status


def test_a_match_on_one_of_several_orders_in_hand_warns(connect):
    steps = f"case a\norder buy 7 IBM\n{RESTS}expect 8 39=New\ncase b\nexpect 8 39=Filled\n"
    assert "several current orders" in last_of(connect(venue="fix"), f"sequence\nlogon\n{steps}").checks[-1].warning
