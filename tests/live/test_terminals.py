"""The shell and the screen, on a real pseudo-terminal."""

import os
import re

import pytest

from tests.support.desk import FIXTUI
from tests.support.terminal import Terminal

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs a pty")


def test_the_shell_completes_explains_and_remembers(home):
    with Terminal([*FIXTUI, "shell"]) as shell:
        shell.expect("disconnected, next out 1")
        shell.type("logon\r")
        shell.expect("accepted in")
        shell.type("order buy 1 ESZ6 @ 585025 56=GLOBEX Side=Se")
        shell.expect("2  Sell")
        shell.type("\t\r")
        shell.expect('CME accepts only "CME" here')
        shell.type("fix\r")
        shell.expect("New · 1 open")
        shell.type("logon ")
        shell.expect("EncryptMethod=")  # the prompt is up, so the terminal itself no longer echoes
        shell.type("554=typed-secret")
        shell.expect("*" * len("typed-secret"))
        shell.type("\r")
        shell.expect("554=***")
        shell.type("quit\r")
        assert shell.wait() == 0
    assert b"-secret" not in shell.raw
    assert (home / "history").read_text("utf-8").splitlines() == [
        "logon",
        "order buy 1 ESZ6 @ 585025 56=GLOBEX Side=Sell",
        "fix",
        "quit",
    ]


def test_the_shell_edits_as_vi_and_prints_what_comes_unasked():
    with Terminal([*FIXTUI, "shell", "--venue", "fix", "--vi"]) as shell:
        shell.expect("fixtui>")
        shell.type("xlogon 108=1\x1b0x\r")
        shell.expect("accepted in")
        shell.type("heartbeats off\r")
        shell.expect("TestRequest")


def test_a_prompted_secret_is_not_shown(peer):
    with Terminal([*FIXTUI, "shell", peer.profile('[credentials]\npassword = "prompt"\n')]) as shell:
        shell.expect("password for profile:")
        shell.type("whispered\r")
        shell.expect("fixtui>")
        shell.type("logon\r")
        assert peer.take_logon()[554] == "whispered"
        shell.expect("accepted in")
        assert b"whispered" not in shell.raw


def test_the_screen_takes_keys_typed_far_ahead_and_honours_no_color():
    with Terminal([*FIXTUI], NO_COLOR="1", COLORTERM="truecolor") as screen:
        screen.expect("to log on")
        screen.type("l:order buy 5 ESZ6 @ 585025 56=GLOBEX\rf")
        screen.expect("New · 5 open")
        screen.type("\x11")
        assert screen.wait() == 0
    assert all(red == green == blue for red, green, blue in re.findall(rb"[34]8;2;(\d+);(\d+);(\d+)", screen.raw))
