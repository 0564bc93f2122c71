"""The plugin, in a pytest of its own, and the manual's examples."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import fixtui
from tests.support.shared import ROOT

PAGE = (ROOT / "docs" / "scripts.md").read_text("utf-8").partition("\n## Python\n")[2]
BLOCKS = re.findall(r"^```(\w+) ?(?:file=(\S+))?\n(.*?)^```", PAGE, re.M | re.S)
ORDER = "    logon\n    send limit-order ClOrdID={0}\n    expect ExecutionReport ClOrdID={0}\n"


def run_pytest(*arguments, **files):
    for name, text in files.items():
        Path(".".join(name.rsplit("_", 1))).write_text(text, "utf-8")
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONUTF8": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest", "-p", "fixtui.pytest_plugin", "-vra", "-W", "error", *arguments]
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", env=environment)
    done.verdicts = dict(re.findall(r"^\S+?::(.*?) (PASSED|FAILED|SKIPPED|ERROR)\b", done.stdout, re.M))
    return done


@pytest.mark.parametrize("code", [text for kind, name, text in BLOCKS if kind == "python" and not name], ids=len)
def test_the_manuals_programs_run(code):
    exec(code, {})


def test_the_manuals_tests_run_and_its_failure_is_real():
    done = run_pytest(**{name.replace(".", "_"): text for _, name, text in BLOCKS if name})
    assert [name for name, verdict in done.verdicts.items() if verdict != "PASSED"] == ["test_an_order_needs_no_side"]
    assert len(done.verdicts) == len(re.findall(r"^(def test_|case )", PAGE, re.M))
    [shown] = [text for kind, name, text in BLOCKS if kind == "text" and not name]
    for line in shown.splitlines():
        assert re.sub(r"<?\d+", "0", line.removesuffix("…")) in re.sub(r"<?\d+", "0", done.stdout)
    assert "fixtui/api" not in done.stdout


def test_any_failure_shows_the_traffic_and_no_secret(quickfix, monkeypatch):
    monkeypatch.setenv("UAT_PASSWORD", "open-sesame")
    profile = quickfix().profile()
    profile.write_text(profile.read_text() + '[credentials]\npassword = "env:UAT_PASSWORD"\n')
    tests = """
import os
def test_assert(fix_session):
    fix_session.logon()
    assert fix_session.sent() == []
def test_expect(fix_session):
    fix_session.logon()
    fix_session.expect("Logon", Password=os.environ["UAT_PASSWORD"], within=0)
def test_mistake(fix_session):
    fix_session.logon(Password=os.environ["UAT_PASSWORD"], Prize=1)
"""
    done = run_pytest("--fix-profile", profile, "--showlocals", "--junitxml=junit.xml", test_a_py=tests)
    assert list(done.verdicts.values()) == ["FAILED"] * 3
    assert re.search(r"- FIX session -+\nThe last messages.*\n.*Connected to.*\n.*Logon", done.stdout)
    assert "554=***" in done.stdout and "open-sesame" not in done.stdout + Path("junit.xml").read_text("utf-8")


def test_scripts_are_collected_a_test_a_case():
    done = run_pytest(
        "--continue-on-collection-errors",
        test_a_fix=f"case one\n{ORDER.format('A')}case wrong\n logon\n expect Logout within 0s\n"
        f"case elsewhere\n require venue t4\n{ORDER.format('B')}case last\n{ORDER.format('C')}",
        test_plain_fix="venue cme-ilink2\nlogon\nexpect Logon 49=CME\n",
        test_typo_fix=f"case good\n{ORDER.format('A')}case bad\n logn\n",
        test_unreadable_fix="include absent.fix\n",
        common_fix="logn\n",
    )
    verdicts = {"one": "PASSED", "wrong": "FAILED", "elsewhere": "SKIPPED", "last": "PASSED", "test_plain": "PASSED"}
    assert done.verdicts == {**verdicts, "good": "FAILED", "bad": "FAILED"}
    for words in (
        "test_a.fix, line 7: Expected Logout",
        "The last messages",
        "test_a.fix:9: This test needs a profile",
        'test_typo.fix, line 6: "logn" is not a command',
        "test_unreadable.fix, line 1: there is no file",
    ):
        assert words in done.stdout
    assert "Traceback" not in done.stdout and "runner.py" not in done.stdout


def test_only_the_selected_cases_are_sent_and_the_opening_once(quickfix):
    script = "logon\nsend limit-order ClOrdID=OPENING\n" + "".join(f"case c{id}\n{ORDER.format(id)}" for id in "XYZ")
    done = run_pytest("--fix-profile", quickfix().profile(), "-k", "not cY", test_a_fix=script)
    assert done.verdicts == {"cX": "PASSED", "cZ": "PASSED"}
    with fixtui.connect(done.args[done.args.index("--fix-profile") + 1]) as session:
        assert [row.split()[0] for row in session.run("orders").splitlines()[1:]] == ["OPENING", "X", "Z"]


@pytest.mark.parametrize("options", [(), ("-p", "xdist.plugin", "-n", "2")], ids=["reversed", "on two workers"])
def test_the_steps_of_a_sequence_share_one_session_in_order(options):
    steps = [
        "logon\n expect Logon",
        "order buy $size IBM @ 1\n expect 8 OrdStatus=New OrderQty=7",
        "replace Price=0.5\n expect 8 Price=0.5",
        "pause Ask the desk to look.",
        "cancel\n expect 8 OrdStatus=Canceled",
    ]
    done = run_pytest(
        *("--fix-set", "size=7", *options),
        test_a_fix="sequence\nset size 1\n" + "".join(f"case s{at}\n {text}\n" for at, text in enumerate(steps)),
        conftest_py="def pytest_collection_modifyitems(items): items.reverse()",
    )
    assert "4 passed, 1 skipped" in done.stdout and "This case needs a tester" in done.stdout


def test_production_needs_a_yes_and_takes_no_suite(peer):
    profile = peer.profile("production = true\n")
    files = {"test_a_py": "def test_a(fix_session): pass", "test_b_fix": f"case one\n{ORDER.format('A')}"}
    done = run_pytest("--fix-profile", profile, **files)
    assert (done.returncode, done.verdicts, "add --fix-yes" in done.stderr) == (4, {}, True)
    done = run_pytest("--fix-profile", profile, "--fix-yes")
    assert (done.verdicts, "so it is refused" in done.stdout) == ({"test_a": "PASSED", "test_b": "FAILED"}, True)


def test_a_value_that_no_script_uses_stops_pytest_before_any_test():
    done = run_pytest("--fix-set", "sise=7", test_a_fix="set size 1\nlogon\norder buy $size IBM @ 10\n")
    assert (done.returncode, done.verdicts, "no script uses $sise" in done.stderr) == (4, {}, True)


def test_refused_logons_are_not_tried_again_and_again(peer):
    def refuse():
        for _ in range(2):
            peer.accept().read()
            peer.say("5", "58=Wrong password")
            peer.hang_up()

    (refusing := threading.Thread(target=refuse)).start()
    tests = "".join(f"def test_{number}(fix_session): fix_session.logon()\n" for number in range(4))
    done = run_pytest("--fix-profile", peer.profile(), test_a_py=tests)
    refusing.join()
    assert list(done.verdicts.values()) == ["FAILED", "FAILED", "SKIPPED", "SKIPPED"]
    assert "Wrong password" in done.stdout and "might lock the account" in done.stdout
