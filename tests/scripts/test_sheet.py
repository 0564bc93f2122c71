"""The manual's twelve steps and the built-in suites, against real QuickFIX."""

import csv
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fixtui.commands.script import read_script
from fixtui.errors import InputError
from fixtui.scripts.checklist import Checklist
from fixtui.scripts.script import named_script
from tests.api.test_plugin import run_pytest
from tests.support.counterparties import write_profile
from tests.support.messages import fields
from tests.support.program import FIXTUI, fixtui, fixtui_json
from tests.support.sessions import bench_of, certify, client_of
from tests.support.sheet import PRICES, write_sheet
from tests.support.terminal import Terminal

needs_a_terminal = pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
# For each step: which of the dealer's messages is damaged, the tag, and its value.
FAULTS = [
    (1, 108, 29), (2, 112, "PONG"), (3, 151, 99), (4, 41, "other"), (5, 38, 100), (6, 151, 200),
    (8, 32, 999), (9, 14, 0), (10, 102, 1), (11, 371, 55), (12, 17, "other"), (13, 35, "0"),
]  # fmt: skip


def verdicts(runner, profile, sheet):
    if runner == "pytest":
        return [verdict.lower() for verdict in run_pytest(sheet, "--fix-profile", profile).verdicts.values()]
    return [case["status"] for case in fixtui_json(runner, sheet, "--profile", profile)["cases"]]


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("runner", ["run", "certify", "pytest"])
def test_every_runner_passes_it_and_fails_just_the_broken_step(dealer, runner):
    assert verdicts(runner, dealer().profile(PRICES), write_sheet()) == ["passed"] * 12
    broken = dealer(*FAULTS[7]).profile(f'journal = "broken"\n{PRICES}')
    assert verdicts(runner, broken, write_sheet("2s")) == ["passed"] * 7 + ["failed"] + ["passed"] * 4


def test_each_step_is_the_first_to_fail_on_a_counterparty_broken_there(dealer, connect):
    script = read_script(write_sheet("3s"))
    sessions = [
        connect(write_profile(dealer(*fault).port, PRICES, f"{step}.toml", journal=f"step{step}"))
        for step, fault in enumerate(FAULTS, 1)
    ]

    def first_failure(session):
        results = enumerate(certify(session, script, script.parts), 1)
        return next(step for step, result in results if result.status != "passed")

    with ThreadPoolExecutor(len(sessions)) as pool:
        assert list(pool.map(first_failure, sessions)) == list(range(1, 13))


def test_the_csv_has_the_ids_and_numbers_of_the_engines_own_log(dealer):
    engine = dealer()
    assert fixtui("run", write_sheet(), "--profile", engine.profile(PRICES), "--report", "r.csv").returncode == 0
    rows = rows_of("r.csv")
    log = [fields(line.partition(b" : ")[2]) for line in engine.message_log.read_bytes().splitlines()]
    order, ack, fill = [message for message in log if message.get(38) == "2000"][:3]
    assert [(row["Step"], row["Verdict"]) for row in rows] == [(str(step), "passed") for step in range(1, 13)]
    assert [rows[6][name] for name in ("ClOrdID", "OrderID", "ExecID", "MsgSeqNum sent", "MsgSeqNum received")] == [
        order[11], ack[37], f"{ack[17]} {fill[17]}", order[34], f"{ack[34]} {fill[34]}",
    ]  # fmt: skip
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z", rows[6]["Time (UTC)"])
    assert "LastQty=1000" in rows[6]["Expected"] and "LastQty=1000" in rows[6]["Came"]


@needs_a_terminal
def test_a_run_that_is_killed_at_its_pause_is_taken_up_with_its_orders_and_evidence(dealer):
    engine = dealer("by-hand")
    sheet = write_sheet()
    command = [
        *FIXTUI,
        "certify",
        sheet,
        "--profile",
        engine.profile(PRICES),
        "--report",
        "r.json",
        "--report",
        "r.csv",
    ]
    with Terminal(command) as terminal:
        terminal.expect("Enter to continue")
    engine.tell(1000)  # while nobody is connected, so it comes as a resend
    with Terminal([*command, "--resume"]) as terminal:
        terminal.expect("Enter to continue")
        terminal.type("\r")
        assert terminal.wait() == 0, terminal.raw
    assert [case["status"] for case in json.loads(Path("r.json").read_text())["cases"]] == ["passed"] * 12
    assert engine.message_log.read_bytes().count(b"\x0135=D\x01") == 3  # none was sent twice
    assert f"\x0137={rows_of('r.csv')[2]['OrderID']}\x01" in engine.message_log.read_text()  # from the first run
    assert len(rows_of("r.csv")[6]["ExecID"].split()) == 2  # the acknowledgment from before, and the fill from after


@needs_a_terminal
def test_keys_typed_ahead_do_not_end_a_pause_and_ctrl_c_leaves_a_report(dealer):
    engine = dealer("by-hand")
    with Terminal(
        [*FIXTUI, "run", write_sheet(), "--profile", engine.profile(PRICES), "--report", "r.csv"]
    ) as terminal:
        terminal.type("\r\r")
        terminal.expect("Enter to continue")
        engine.tell(1000)
        terminal.expect("1000 @ 160")
        terminal.type("\x03")
        terminal.expect('With --resume, the same command continues at "A second order is half filled"')
        assert terminal.wait() == 130
    assert [row["How"] for row in rows_of("r.csv")] == ["run"] * 6 + ["stopped"] + ["not run"] * 5


@needs_a_terminal
def test_the_shell_sources_a_script_and_waits_at_its_pause():
    Path("s.fix").write_text("logon\npause Ring the desk\norder buy 7 IBM @ 10\nexpect 8\n")
    with Terminal([sys.executable, "-m", "fixtui", "shell", "--venue", "fix"]) as terminal:
        terminal.expect("fixtui>")
        terminal.type("source s.fix\r")
        terminal.expect("Enter to continue")
        assert b"Buy 7" not in terminal.raw
        terminal.type("\r")
        terminal.expect("1 of 1 expectations")


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_the_order_suite_runs_whole_and_asks_a_desk_that_fills_by_hand(dealer, connect, version):
    engine, asked = dealer("by-hand", version=version), []

    def pause(text, client, done):
        asked.append(text)
        engine.tell(100)
        return client.wait(done, 10)

    session, suite = connect(engine.profile(PRICES)), named_script("suites", "fix-orders")
    bench_of(session).face.pause = pause
    assert [(result.status, result.detail) for result in certify(session, suite, suite.parts)] == [("passed", "")] * 14
    assert len(asked) == 2


def test_the_market_data_suite_passes(dealer, connect):
    session = connect(dealer().profile(PRICES))
    suite = named_script("suites", "fix-market-data", {"unknown_symbol": "NOSUCH"})
    assert [(result.status, result.detail) for result in certify(session, suite, suite.parts)] == [("passed", "")] * 10


def test_an_edited_step_loses_its_verdict_and_no_secret_is_saved(dealer, connect, home):
    text = "sequence\nset password hunter2222\ncase a\nlogon Password=$password\nexpect A\n"
    text += "case b\nwait 0\ncase c\nwait 0\n"
    Path("s.fix").write_text(text)
    session = connect(dealer().profile())
    first = Checklist(script := read_script(Path("s.fix")), client_of(session), bench_of(session))
    list(first.run(script.parts[:2]))
    first.mark(script.parts[2], "skipped", "not with hunter2222")
    [saved] = (home / "runs").iterdir()
    assert b"hunter2222" not in saved.read_bytes()
    saved.write_bytes(saved.read_bytes() + b'\n{"format": 1, "verd')  # as a crash leaves it
    Path("s.fix").write_text(text.replace("wait 0", "wait 1ms", 1))
    second = Checklist(read_script(Path("s.fix")), client_of(session), bench_of(session))
    Path("s.fix").write_text("Sequense\ncase a\nlogon\n")
    with pytest.raises(InputError, match='Did you mean "sequence"'):  # and so does not replace the saved run
        list(Checklist(typo := read_script(Path("s.fix")), client_of(session), bench_of(session)).run(typo.parts))
    assert second.take_up()
    assert {name: result.verdict for name, result in second.results.items()} == {"a": "passed", "c": "skipped by hand"}
