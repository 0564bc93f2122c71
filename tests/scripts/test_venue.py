"""`fixtui venue`: alone on a port, for a class, and as a rehearsal."""

import json
import re
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from tests.support.counterparties import Wire, write_profile
from tests.support.messages import client, now
from tests.support.program import FIXTUI, fixtui
from tests.support.quickfix import program

CME_KEYS = (
    '[credentials]\naccess_key = "PRACTICEACCESSKEY001"\nsecret_key = "Zml4dHVpLXByYWN0aWNlLWtleS1ub3QtYS1zZWNyZXQ="\n'
)


@contextmanager
def venue(*arguments):
    with subprocess.Popen(
        [*FIXTUI, "venue", *arguments, "--port", "0"], stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            yield process, int(re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline())[1])
        finally:
            process.terminate()


def dial(port):
    return Wire(socket.create_connection(("127.0.0.1", port)))


def test_a_profile_trades_with_the_practice_cme_across_runs():
    Path("s.fix").write_text("logon\norder buy 1 ESZ6 @ 585025\nexpect 8 39=0\n")
    with venue("cme-ilink2") as (_, port):
        profile = write_profile(port, CME_KEYS, venue="cme-ilink2", sender="XYZ789N", target="CME")
        assert [fixtui("run", "s.fix", "--profile", profile).returncode for _ in range(2)] == [0, 0]
        assert "another program is using that port" in fixtui("venue", "fix", "--port", port).err


def test_fifty_learners_each_have_a_session_that_none_can_disturb():
    def learner(number):
        wire, name = dial(port), f"L{number}"
        with wire.socket:
            wire.send(client("A", 1, "98=0|108=30", now(), sender=name))
            logon = wire.read()
            with (impostor := dial(port)).socket:
                impostor.send(client("A", 1, "98=0|108=30|141=Y", now(), sender=name))
                assert impostor.read() is None  # session test case 1S(b)
            wire.send(
                b"\xff" * 70_000 * (number % 2)
                + client("D", 2, f"11=SAME|55=X|54=1|60={now()}|38={number + 1}|40=2|44=1", now(), sender=name)
            )
            report = wire.read()
            wire.send(client("F", 3, f"11=C|41=SAME|55=X|54=1|60={now()}|38=1", now(), sender=name))
            return logon[34], report[39], wire.read()[38]

    with venue("fix") as (_, port), ThreadPoolExecutor(50) as pool:
        assert list(pool.map(learner, range(50))) == [("1", "0", str(number + 1)) for number in range(50)]


def test_a_rehearsal_grades_real_quickfix(quickfix):
    with venue("fix", "--certify", "--report", "grade.json") as (process, port):
        Path("i.cfg").write_text(
            f"[DEFAULT]\nConnectionType=initiator\nSocketConnectHost=127.0.0.1\nSocketConnectPort={port}\nHeartBtInt=2\nReconnectInterval=1\n"
            "StartTime=00:00:00\nEndTime=00:00:00\nUseDataDictionary=N\n[SESSION]\nBeginString=FIX.4.4\nSenderCompID=MINE\nTargetCompID=V\n"
        )
        with subprocess.Popen([program("initiator"), "i.cfg"]) as engine:
            try:
                output = process.communicate(timeout=90)[0]
            finally:
                engine.kill()
    statuses = [case["status"] for case in json.loads(Path("grade.json").read_text("utf-8"))["cases"]]
    assert (process.returncode, statuses.count("passed"), statuses.count("skipped")) == (0, 8, 2), output
    assert "gap fill" in output


def test_a_rehearsal_for_cme_is_passed_in_full_by_a_client_that_keeps_its_ways():
    Path("s.fix").write_text("logon 108=5\n" + "expect Logout within 30s\nwait 200ms\nlogon\n" * 2 + "wait 1s\n")
    with venue("cme-ilink2", "--certify") as (process, port):
        fixtui(
            "run",
            "s.fix",
            "--profile",
            write_profile(port, CME_KEYS, venue="cme-ilink2", sender="XYZ789N", target="CME"),
        )
        assert "10 passed, 0 failed" in process.communicate(timeout=60)[0]


def test_a_rehearsal_fails_a_client_that_only_logs_on():
    with venue("fix", "--certify", "--patience", "1") as (process, port), (wire := dial(port)).socket:
        wire.send(client("A", 1, "98=0|108=60", now()))
        output = process.communicate(timeout=90)[0]
    assert (process.returncode, "1 passed, 6 failed" in output) == (1, True), output


def test_a_rehearsal_that_is_stopped_has_not_passed_in_its_report():
    with venue("fix", "--certify", "--report", "r.json") as (process, port), (wire := dial(port)).socket:
        wire.send(client("A", 1, "98=0|108=60", now()))
        assert [wire.read()[35], wire.read()[35]] == ["A", "1"]  # the first step has passed
        process.terminate()
        process.communicate(timeout=60)
    report = json.loads(Path("r.json").read_text("utf-8"))
    assert (report["passed"], report["cases"][0]["status"]) == (False, "passed")
