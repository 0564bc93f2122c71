"""A run that is taken up sends nothing twice, unless the tester says so."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from fixtui.client.cancelling import Cancelled, cancelled_by
from fixtui.errors import Failure
from fixtui.scripts.checklist import Checklist
from tests.scripts.test_language import script
from tests.support.middle import eventually
from tests.support.program import FIXTUI, fixtui
from tests.support.screen import screen_on
from tests.support.sessions import bench_of, client_of
from tests.tui.test_certifying import answer

needs_signals = pytest.mark.skipif(os.name == "nt", reason="needs signals")


def basket(line, head="sequence\nlogon\n"):
    Path("six.csv").write_text("Symbol,Side,Qty,Price\n" + "".join(f"IBM,Buy,{n},10\n" for n in range(1, 7)))
    return script(f"{head}case basket\n{line}\ncase last\nsend TestRequest TestReqID=end\nexpect 0\n")


def stopped_after_two_orders(trader, parsed):
    checklist, stop = Checklist(parsed, client_of(trader), bench_of(trader)), threading.Event()
    threading.Thread(target=lambda: eventually(lambda: len(trader.sent("D")) >= 2) and stop.set()).start()
    with cancelled_by(stop), pytest.raises(Cancelled):
        list(checklist.run(parsed.parts))
    return checklist


def test_a_stopped_batch_is_reported_and_goes_on_at_its_next_row(connect):
    checklist = stopped_after_two_orders(trader := connect(venue="fix"), parsed := basket("batch six.csv at 4/s"))
    report, sent = checklist.report(parsed.parts), len(trader.sent("D"))
    assert report.headline.startswith("Interrupted: ") and f"{sent} of 6 rows had been sent" in report.results[0].detail
    assert sum("35=D" in exhibit.text for exhibit in report.results[0].exhibits) == sent
    assert [result.status for result in checklist.run(checklist.remaining)] == ["passed", "passed"]
    assert [order["OrderQty"] for order in trader.sent("D")] == list("123456")


def test_a_batch_whose_file_has_changed_does_not_go_on(connect):
    checklist = stopped_after_two_orders(trader := connect(venue="fix"), basket("batch six.csv at 2/s"))
    Path("six.csv").write_text("Symbol,Side,Qty,Price\n" + "IBM,Buy,9,10\n" * 6)
    assert "has changed" in next(checklist.run(checklist.remaining)).detail
    assert "9" not in [order["OrderQty"] for order in trader.sent("D")]


@pytest.mark.parametrize(
    ("line", "head"),
    [
        ("burst 6 limit-order at 4/s", "sequence\nlogon\n"),
        ("logon\nburst 2 limit-order\nwait 1s\nexpect 8", "setup\nlogon\n"),
    ],
    ids=["a burst", "a case of a suite"],
)
def test_what_cannot_go_on_runs_again_only_on_the_testers_word(connect, line, head):
    parsed = basket(line.removeprefix("logon\n"), head)
    checklist = stopped_after_two_orders(trader := connect(venue="fix"), parsed)
    sent = len(trader.sent("D"))
    with pytest.raises(Failure, match=f"when it had sent {sent} application messages"):
        list(checklist.run(checklist.remaining))
    assert len(trader.sent("D")) == sent
    checklist.start_again(parsed.parts[0])
    [again] = checklist.run(parsed.parts[:1])
    assert again.verdict == "passed on rerun, try 2" and "ORD1 ORD2" in again.earlier[0]


def test_a_verdict_by_hand_has_its_own_time(connect):
    checklist = stopped_after_two_orders(connect(venue="fix"), parsed := basket("burst 6 limit-order at 2/s"))
    before = time.time()
    checklist.mark(parsed.parts[0], "passed", "")
    assert checklist.results["basket"].started >= before


def interrupt(command, engine, how, ready=lambda: True):
    before = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a background job ignores it, and so would its child
    process = subprocess.Popen([*FIXTUI, *map(str, command)], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    signal.signal(signal.SIGINT, before)
    with process:
        try:
            eventually(lambda: orders(engine) >= 2 and ready())
        finally:
            process.send_signal(how)
        return process.communicate()[1].decode()


def orders(engine):
    with suppress(FileNotFoundError):
        return engine.message_log.read_bytes().count(b"\x0135=D\x01")
    return 0


@needs_signals
def test_ctrl_c_in_a_batch_and_resume_send_each_row_once(dealer):
    basket("batch six.csv at 3/s")
    command = ["certify", "s.fix", "--profile", (engine := dealer()).profile(), "--report", "r.md"]
    assert "of 6 rows had been sent" in interrupt(command, engine, signal.SIGINT)
    assert "Interrupted: " in (report := Path("r.md").read_text("utf-8")) and "35=D" in report
    assert fixtui(*command, "--resume").returncode == 0
    assert orders(engine) == 6


@needs_signals
def test_a_kill_in_a_batch_needs_the_testers_word(dealer):
    basket("batch six.csv at 2/s")
    command = ["certify", "s.fix", "--profile", (engine := dealer()).profile()]
    interrupt(command, engine, signal.SIGKILL)
    refused, sent = fixtui(*command, "--resume"), orders(engine)
    assert refused.returncode == 2 and "--unfinished again" in refused.err
    assert "needs --resume" in fixtui(*command, "--unfinished", "skip").err
    assert "1 passed, 0 failed, 1 skipped" in fixtui(*command, "--resume", "--unfinished", "skip").out
    assert orders(engine) == sent < 6


@needs_signals
def test_a_kill_during_a_wait_goes_on_there_with_the_steps_own_order(dealer, home):
    basket("repeat 2\norder buy 1 IBM @ 10\nexpect 8\nend\nwait 2s\ncancel\nexpect 8 39=4")
    command = ["certify", "s.fix", "--profile", (engine := dealer()).profile()]
    interrupt(command, engine, signal.SIGKILL, lambda: b'"done": 4' in next((home / "runs").iterdir()).read_bytes())
    done = fixtui(*command, "--resume")
    assert (done.returncode, orders(engine)) == (0, 2), done.out + done.err


@needs_signals
def test_a_step_that_is_taken_up_cannot_prove_that_nothing_came(dealer, home):
    basket("order buy 1 IBM @ 10\norder buy 2 IBM @ 10\nwait 2s\nexpect no ExecutionReport within 200ms")
    command = ["certify", "s.fix", "--profile", (engine := dealer()).profile()]
    interrupt(command, engine, signal.SIGKILL, lambda: b'"done": 2' in next((home / "runs").iterdir()).read_bytes())
    done = fixtui(*command, "--resume")
    assert done.returncode == 1 and "the step was interrupted" in done.out, done.out + done.err


async def test_the_tab_asks_before_it_repeats_a_burst():
    basket("burst 60 limit-order at 2/s")
    async with screen_on("fix", first="suites s.fix") as screen:
        await screen.see("2 steps")
        await screen.press("r")
        blotter = screen.app.workspace.client.blotter
        while not blotter.orders:
            await screen.pilot.pause(0.05)
        await screen.press("escape")
        await screen.see("begun", "when it had sent")
        sent = len(blotter.orders)
        await screen.press("r")
        await answer(screen, "cannot continue", "n")
        await screen.rest()
        assert len(blotter.orders) == sent
