"""The command line's contract."""

import csv
import json
from pathlib import Path

import pytest

from tests.support.counterparties import free_port, write_profile
from tests.support.messages import ACK, ORDER, broker, client, fields, logons, piped
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import log_on_to

REJECTED = [
    *logons(),
    client("D", 2, f"1=SMITH7|{ORDER}".replace("151.25", "151,25")),
    broker("3", 2, "45=2|371=44|373=6|58==SMITH7()"),
]


def script(text, name="s.fix"):
    Path(name).write_text(text)
    return name


def log(messages=REJECTED):
    Path("a.log").write_bytes(b"\n".join(messages) + b"\n")
    return "a.log"


def test_run_gives_json_alone_and_a_log():
    done = fixtui(
        "run",
        script("logon # first\nsend limit-order 56=X\nexpect Reject\nfix\nexpect 8\n"),
        "--json",
        "--log",
        "out.log",
    )
    result, lines = json.loads(done.out), Path("out.log").read_text("utf-8").splitlines()
    [finding] = result["findings"]
    assert (done.returncode, result["passed"], result["messages"]) == (0, True, len(lines))
    assert [fields(lines[finding[key] - 1])[35] for key in ("ref_line", "line")] == ["D", "3"]
    assert fields(finding["corrected"])[56] == "CME"


@pytest.mark.parametrize(
    ("text", "status", "error"),
    [
        ("logon\nexpect Reject within 100ms\n", 1, "s.fix, line 2: Expected Reject"),
        ("logon 141=Y\n", 1, "The logon was not accepted"),
        ("logon 141=Y\nexpect Logout\n", 0, ""),
        ("send Heartbeat\n", 1, "Not connected"),
        ("logon\n\nordr buy 1 X\n", 2, 's.fix, line 3: "ordr" is not a command'),
        ("logon\n!touch owned\n", 2, "line 2"),
        ("include s.fix\n", 2, "includes itself"),
        ("include none.fix\n", 2, "no file"),
    ],
)
def test_exit_statuses(text, status, error):
    done = fixtui("run", script(text), "--log", "out.log")
    assert (done.returncode, error in done.err) == (status, True), done.err
    if status == 2:
        assert not Path("out.log").exists() or Path("out.log").read_text("utf-8") == ""  # nothing was sent


def test_a_failed_connection_is_status_1_with_json():
    done = fixtui("run", script("logon\n"), "--profile", write_profile(free_port()), "--json")
    assert (done.returncode, json.loads(done.out)["passed"]) == (1, False)


def test_cases_includes_and_variables():
    script("set size 3\nset more $size + 1\n", "common.fix")
    text = (
        "include common.fix\nlogon\ncase wrong\norder buy $size ESZ6\nexpect 8 38=$more within 100ms\ncase "
        "right\norder buy $more ESZ6\nexpect 8 38=4\n"
    )
    result = fixtui_json("run", script(text))
    assert ([case["status"] for case in result["cases"]], result["passed"]) == (["failed", "passed"], False)


def test_what_was_done_by_hand_replays_with_fresh_ids(connect):
    trader = connect(venue="fix")
    trader.run(
        "logon",
        "order buy 1 IBM @ 10 11=MINE",
        "send limit-order",
        "cancel MINE",
        "replace ORD1 Price=151",
        "send D 44=1,5",
        "fix",
        "save script again.fix",
    )
    saved = Path("again.fix").read_text("utf-8")
    assert "expect Reject SessionRejectReason=6 RefTagID=44" in saved
    assert "MINE" not in saved and "ORD1" not in saved
    assert (
        fixtui("run", script(saved.replace("logon\nexpect Logon\n", "logon\n") * 2), "--venue", "fix").returncode == 0
    )


def test_a_production_profile_needs_yes_and_takes_no_suite(peer):
    profile = peer.profile("production = true\n")
    assert "--yes" in fixtui("run", script("connect\norder buy 1 X\n"), "--profile", profile).err
    assert peer.accept().read() is None
    assert fixtui("certify", "fix-session", "--profile", profile).returncode == 2


def test_explain_points_at_the_field_as_a_compiler_does():
    done = fixtui("explain", log())
    head, excerpt, pointer = done.out.splitlines()[:3]
    assert (done.returncode, head) == (1, "a.log:4: error: BROKER rejected order A1 (seq 2) [fix.bad-format]")
    assert excerpt[pointer.index("^") : pointer.rindex("^") + 1] == "44=151,25"


def test_explain_json_from_standard_input():
    result = fixtui_json("explain", "-", input="\n".join(["title", *map(piped, REJECTED)]).encode())
    [finding] = result["findings"]
    assert (result["messages"], result["skipped"]) == (4, 1)
    assert [finding[key] for key in ("rule", "severity", "line", "ref_line", "tags", "fix")] == [
        "fix.bad-format",
        "error",
        5,
        4,
        [44],
        "Send 44=151.25.",
    ]
    assert finding["corrected"] == piped(client("D", 2, f"1=SMITH7|{ORDER}"))


def test_explain_statuses():
    Path("empty").mkdir()
    assert fixtui("explain", log([*logons(), client("D", 2, ORDER), broker("8", 2, ACK)])).returncode == 0
    for arguments in (
        [script("no fix here")],
        ["none.log"],
        ["empty"],
        ["a.log", "--venue", "nyse"],
        ["a.log", "--dictionary", "a.log"],
        [],
    ):
        assert fixtui("explain", *arguments).returncode == 2


def test_rules_lists_and_searches():
    rules = fixtui_json("rules", "--venue", "cme-ilink2")
    assert all(rule["id"] and isinstance(rule["text"], str) and isinstance(rule["tags"], list) for rule in rules)
    assert "cme.risk.clip-size" in fixtui("rules", "Credit Limit Violation: Order Quantity 9 exceeds Clip Size: 5.").out


def test_exports_mask_rename_and_make_no_formula():
    source = log([client("A", 1, "98=0|108=30|554=hunter22"), *REJECTED[1:]])
    for name in ("o.fix", "o.log", "o.jsonl", "o.csv", "o.md"):
        assert fixtui("export", source, "-o", name, "--anonymous").returncode == 0
        assert not any(word in Path(name).read_text("utf-8") for word in ("hunter22", "SMITH7", "CLIENT", "BROKER"))
    assert [finding["tags"] for finding in fixtui_json("explain", "o.fix")["findings"]] == [[44]]
    assert not any(
        cell.startswith(("=", "+", "-", "@"))
        for row in csv.reader(Path("o.csv").read_text("utf-8").splitlines())
        for cell in row
    )
    assert fixtui("export", source, "-o", source).returncode == 2


def test_a_venues_own_dictionary_gives_names_checks_and_templates(shared, connect, peer):
    xml = shared / "public/binance/spot-fix-oe.xml"
    refused = [client("XLQ", 2), broker("3", 2, "45=2|58=bad request")]
    assert (
        "ReqID (6136) is missing" in fixtui_json("explain", log(refused), "--dictionary", xml)["findings"][0]["cause"]
    )
    trader = connect(peer.profile(dictionary=xml))
    log_on_to(trader, peer)
    trader.run("send LimitQuery", "order buy 5 LTCBNB @ 10 SelfTradePreventionMode=ExpireMaker")
    assert 6136 in peer.wire.read()
    assert [(order := peer.wire.read())[25001], order[59], 60 in order] == ["3", "1", False]


def test_shell_completion_offers_commands_and_venues(monkeypatch):
    monkeypatch.setenv("_FIXTUI_COMPLETE", "bash_complete")
    for words, wanted in (("fixtui cer", "certify"), ("fixtui --venue t", "t4"), ("fixtui learn ga", "gaps")):
        monkeypatch.setenv("COMP_WORDS", words)
        monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
        assert fixtui().out.split() == [f"plain,{wanted}"]
