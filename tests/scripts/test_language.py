"""What a script can say beyond its commands: sequence, pause, repeat, source and values from outside."""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

import pytest

from fixtui.commands.script import read_script
from fixtui.errors import Failure, InputError
from fixtui.scripts.checklist import Checklist
from fixtui.scripts.reports import Report
from fixtui.scripts.reports.table import as_csv
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import bench_of, client_of


def script(text, name="s.fix", **values):
    Path(name).write_text(text)
    return read_script(Path(name), values)


def statuses(trader, text):
    checklist = Checklist(parsed := script(text), client_of(trader), bench_of(trader))
    return [result.status for result in checklist.run(parsed.parts)]


def test_a_sequence_keeps_its_session_and_a_suite_does_not(connect):
    steps = "case a\nlogon\nexpect A\ncase b\norder buy 1 IBM @ 10\nexpect 8\ncase c\ncancel\nexpect 8 39=4\n"
    assert statuses(connect(venue="fix"), f"sequence\n{steps}") == ["passed"] * 3
    assert statuses(connect(venue="fix"), steps) == ["passed", "failed", "failed"]


def test_the_answer_that_failed_one_step_cannot_pass_the_next(connect):
    text = """sequence
logon
case the quantity is wrong
order buy 1 IBM @ 10
expect ExecutionReport OrdStatus=New LeavesQty=2 within 300ms
case this order is refused
order buy 1 IBM @ 10 -Side
expect ExecutionReport OrdStatus=New within 300ms
"""
    assert statuses(connect(venue="fix"), text) == ["failed", "failed"]


def test_a_failed_capture_leaves_no_value_to_send(connect):
    trader = connect(venue="fix")
    text = "sequence\nlogon\nset n 5\ncase a\nexpect A\ncapture n LastQty\ncase b\norder buy $n IBM @ 10\n"
    assert statuses(trader, text) == ["failed", "skipped"]
    assert not client_of(trader).blotter.orders


def test_a_pause_shows_its_text_and_a_request_is_made_only_if_the_message_does_not_come(connect, monkeypatch):
    monkeypatch.setattr("fixtui.client.expecting._SECONDS_BEFORE_ASKING", 0.2)
    shown = []

    def pause(text, client, done):
        shown.append(text)
        if text == "Cancel it":
            assert not done()
            trader.run("cancel")
            assert client.wait(done, 10)
        return True

    trader = connect(venue="fix")
    bench_of(trader).face.pause = pause
    trader.run("logon", "set n 50", "pause Ask the desk's analyst for $n", "order buy 1 IBM @ 10")
    client_of(trader).settle()
    trader.run("expect 8 39=0 or pause Never shown", 'expect 8 39=4 or pause "Cancel it"')
    assert shown == ["Ask the desk's analyst for 50", "Cancel it"]


def test_without_a_terminal_a_pause_goes_on_but_passes_no_step_by_itself():
    Path("s.fix").write_text(
        "sequence\ncase a\nlogon\npause Ring the desk\nexpect A\ncase b\npause Look at the screen\n"
    )
    done = fixtui("certify", "s.fix")
    assert (done.returncode, re.findall("passed|skipped", done.out)[:2]) == (0, ["passed", "skipped"])
    assert "Ring the desk" in done.err


def test_a_value_from_outside_takes_the_place_of_the_scripts_default():
    Path("s.fix").write_text(
        "set n 1\nset n $n + 1\nlogon\norder buy $n IBM @ 10 Text=$why\nexpect sent D 38=8 58~'a \"b\" $c=#d'\n"
    )
    done = fixtui("run", "s.fix", "--venue", "fix", "--set", "n=7", "--set", 'why=a "b" $c=#d')
    assert done.returncode == 0, done.err
    done = fixtui("run", "s.fix", "--venue", "fix", "--set", "why=a", "--set", "typo=1")
    assert (done.returncode, done.out) == (2, "") and "does not use $typo" in done.err
    assert "NAME=VALUE" in fixtui("run", "s.fix", "--set", "n").err


def test_repeats_nest_count_and_take_a_variable():
    lines = script("set n 9\nrepeat $n as i # twice\nrepeat 2\nwait 0\nend\nend\nlogon", n="2").opening.commands
    assert [line.text for line in lines] == [
        "set n 2", "set i 1", "wait 0", "wait 0", "set i 2", "wait 0", "wait 0", "logon",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("repeat 2\nwait 0\n", 'line 1: this "repeat" needs an "end"'),
        ("case a\nrepeat 2\ncase b\nend\n", 'line 2: this "repeat" needs an "end"'),
        ("end\n", 'no "repeat"'),
        ("repeat 10001\nend\n", "from 1 to 10,000"),
        ("set n 2\ncapture n 34\nrepeat $n\nend\n", "line 3: the count"),
        ("repeat 10000\nrepeat 10000\nend\nend\n", "200,000 lines at most"),
        ("repeat 1\n" * 2000 + "end\n" * 2000, "nest 16 deep"),
        ("source s.fix\n", "includes itself"),
        ("sequence 5\n", "must be alone"),
    ],
    ids=range(9),
)
def test_a_script_without_bounds_is_refused(text, error):
    with pytest.raises(InputError, match=re.escape(error)):
        script(text)


def test_source_runs_in_the_open_session_and_stops_at_the_first_failure(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 1 IBM @ 10")
    client_of(trader).settle()
    script("set n 2\ncase a\norder buy $n IBM @ 10\nexpect 8\ncapture got OrderQty\n")
    assert "1 of 1" in trader.run("source s.fix n=3")
    assert bench_of(trader).variables["got"] == "3"  # not the answer to the order that was sent by hand
    script("case a\nexpect Reject within 50ms\ncase b\norder buy 4 IBM @ 10\n")
    with pytest.raises(Failure, match=r"s\.fix, line 2: Expected Reject"):
        trader.run("source s.fix")
    script("order buy 5 IBM @ 10\nexpct 8\n")
    with pytest.raises(InputError, match="line 2"):
        trader.run("source s.fix")
    assert len(client_of(trader).blotter.orders) == 2


def test_a_script_without_cases_is_reported_as_one():
    Path("s.fix").write_text("logon\nexpect Logon HeartBtInt=31 within 100ms\n")
    assert fixtui_json("run", "s.fix", "--venue", "fix", "--report", "r.md")["cases"] == []
    assert "| ✖ | Logon HeartBtInt=31 | Logon (seq 1) HeartBtInt=30 |" in Path("r.md").read_text("utf-8").replace(
        "\\", ""
    )


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1+1", 'a;"=1', "a\n=1"])
def test_no_cell_of_the_csv_becomes_a_formula(connect, text):
    trader = connect(venue="fix")
    parsed = script("case a\nlogon\nsend D ClOrdID=$v\nexpect 8 ClOrdID=$v\n", v=text)
    checklist = Checklist(parsed, client_of(trader), bench_of(trader))
    [result] = checklist.run(parsed.parts)
    report = Report("t", {}, [replace(result, name=text, note=text, detail=text)])
    written = as_csv(report).removeprefix("\ufeff")
    assert result.status == "passed"
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
