"""`fixtui check` plays every kind of step."""

import socket
from pathlib import Path

import pytest

from fixtui.checking.checking import Options, check
from tests.support.counterparties import write_profile

LOG = "8=FIX.4.4|35=D|34=2|49=A|56=B|11=ORD77|55=IBM|54=1|38=5|40=1|\n"


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("fixtui.checking.lessons._STEP_SECONDS", 0.5)


@pytest.fixture
def taken_port():
    """A check must neither connect to a lesson's port nor listen on it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield listener.getsockname()[1]
        with pytest.raises(BlockingIOError):
            listener.accept()


def problems(text):
    Path("a.fix").write_text(text, "utf-8")
    parts = check("a.fix", Options()).parts
    return [one for part in parts for one in part.errors], [one for part in parts for one in part.warnings]


@pytest.mark.parametrize(
    ("lines", "error"),
    [
        ("question Q?\nanswer $id", "needs $id, which no earlier step captures"),
        ("question Q?\nanswer 5\nwrong 5.0 -> No.", "as a right answer and as a wrong one"),
        ("log empty.log\nquestion Q?\nanswer 5", "has a log that cannot be read"),
    ],
)
def test_a_question_that_cannot_be_passed_is_an_error(lines, error):
    Path("empty.log").write_text("nothing here\n")
    assert error in problems(f"step One\n{lines}\n")[0][0]


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("log a.log\nquestion Q?\nanswer ORD7", "which is not in its log"),
        ("hint H\nexpect no Reject", "is done before the learner does anything"),
        ("solution send TestRequest\nexpect Heartbeat", "passes by itself, with the next Heartbeat"),
        ("| " + "x" * 77, "has a picture of more than 76 columns"),
    ],
)
def test_a_doubtful_step_is_a_warning(lines, warning):
    Path("a.log").write_text(LOG)
    errors, warnings = problems(f"logon\nstep One\n{lines}\n")
    assert errors == [] and warning in warnings[0]


def test_a_sourced_script_is_played_and_writes_no_file():
    Path("more.fix").write_text("order buy 1 IBM @ 1\nexport out.log\n")
    lesson = "logon\nstep One\nsolution source more.fix\nexpect 8 Side={}\n"
    assert problems(lesson.format("Buy")) == ([], []) and not Path("out.log").exists()
    assert "is not done after its solution" in problems(lesson.format("Sell"))[0][0]


def test_a_lesson_that_plays_the_broker_gets_a_stand_in_for_the_learners_engine(taken_port, home):
    lesson = (
        f"step Open\nsolution accept {taken_port}\nsolution listen\nexpect Logon\n"
        "step Fill\nsolution fill\nexpect sent ExecutionReport OrdStatus={}\n"
    )
    assert problems(lesson.format("Filled")) == ([], [])
    assert "A stand-in played" in problems(lesson.format("Canceled"))[1][0]
    assert not home.exists()


def test_a_lessons_profile_is_led_to_its_own_port(taken_port, home):
    write_profile(taken_port, "", "client.toml")
    lesson = f"step Both\nsolution accept {taken_port}\nsolution open client.toml\nsolution logon\nexpect Logon {{}}\n"
    assert problems(lesson.format("HeartBtInt")) == ([], [])
    assert "is not done after its solution" in problems(lesson.format("HeartBtInt=7"))[0][0]
    assert not home.exists()


def test_a_proxy_is_played_in_front_of_the_practice_venue(taken_port):
    write_profile(taken_port, "", "client.toml")
    lesson = (
        f"step Through\nsolution proxy {taken_port} 127.0.0.1:{taken_port} log proxy.log\nsolution open client.toml\n"
        "solution logon\nexpect Logon\n"
        "step Change\nsolution hold out 35=D\nsolution send limit-order\nsolution held within 5s\n"
        "solution edit OrderQty=7\nexpect ExecutionReport OrderQty=7\n"
    )
    assert problems(lesson) == ([], []) and not Path("proxy.log").exists()
