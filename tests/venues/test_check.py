"""`fixtui check`."""

import random
import socket
from pathlib import Path

import pytest

from fixtui.authoring.importing import import_venue
from fixtui.checking.checking import Options, check
from fixtui.errors import InputError
from fixtui.scripts.script import find_scripts
from fixtui.venues.venue import BUILT_IN
from tests.support.counterparties import write_profile
from tests.support.hidden_venue import Day, good_order, trading_day
from tests.support.program import fixtui, fixtui_json

RULE = """
[[rule]]
id = "acme.gtc"
tags = [59]
on = ["D"]
check = { kind = "none-of", values = ["1"] }
text = "E7 no GTC here"
cause = "No GTC."
"""
PROVOKE = 'provoke = ["send limit-order 59=1"]\n'
LESSON = "title T\nstep Log on\nhint l\nsolution logon\nexpect Logon\nstep Order\nsolution {}\nexpect 8 Side=Buy\n"


def folder(rules=RULE + PROVOKE, **files):
    """Few rules are inherited, because each is tried."""
    Path("acme").mkdir()
    Path("acme/venue.toml").write_text("format = 1\n")
    Path("acme/rules.toml").write_text(f'inherit = ["fix.required-missing"]\n{rules}')
    for name, text in files.items():
        Path(f"acme/{name}.toml").write_text(text)
    return "acme"


def problems(name, **options):
    report = check(name, Options(**options))
    errors = [text for part in report.parts for text in part.errors]
    assert report.passed == (not errors)
    return errors, [text for part in report.parts for text in part.warnings]


@pytest.mark.parametrize("name", sorted(one.name for one in BUILT_IN.iterdir()))
def test_a_built_in_venue_passes(name):
    assert problems(name) == ([], [])


def test_a_sound_folder_passes_and_a_mistake_has_its_line_and_status_1():
    done = fixtui("check", folder())
    assert (done.returncode, done.out.splitlines()[-1]) == (0, "acme passed.")
    Path("acme/rules.toml").write_text(RULE.replace("none-of", "none-off"))
    assert fixtui("check", "acme").returncode == 1
    result = fixtui_json("check", "acme/rules.toml")
    assert (result["kind"], result["passed"]) == ("venue", False)
    assert result["parts"][0]["errors"][0].startswith(f"{Path('acme/rules.toml')}, line 6: ")


@pytest.mark.parametrize(
    ("more", "line", "problem"),
    [
        ('provoke = ["send limit-order 59=3"]', 10, "its `provoke` does not break it"),
        ('provoke = ["send limit-order -Side"]', 10, "its `provoke` breaks another rule"),
        ('provoke = ["send nothing-like-it"]', 10, "its `provoke` cannot run"),
        ('provoke = ["open uat"]', 10, "an example may only send messages"),
        (PROVOKE + "repair = { drop = [44] }", 11, "after its `repair`, the message still breaks a rule"),
    ],
)
def test_an_example_or_a_repair_that_does_not_work_is_an_error(more, line, problem):
    [error], _ = problems(folder(RULE + more))
    assert error.startswith(f"{Path('acme/rules.toml')}, line {line}: acme.gtc: ") and problem in error


def test_a_template_that_breaks_a_rule_is_an_error_and_a_rule_without_an_example_a_warning():
    [error], [warning] = problems(folder(RULE, templates='[forever]\nlike = "limit-order"\nfields = ["59=1"]\n'))
    assert error.startswith(f"{Path('acme/templates.toml')}, line 1: forever: ") and "[acme.gtc]" in error
    assert "there is no `provoke`: acme.gtc" in warning


def test_logs_show_a_false_rule_a_missing_rule_and_what_the_dictionary_lacks():
    dice, day = random.Random(1), Day()
    for number in range(20):
        day.order({**good_order(number, dice), 59: "1" if number in (4, 9) else "X" if number == 2 else "0"})
    day.order({**good_order(20, dice), 111: "10"}, "MaxFloor is not supported")
    day.order(good_order(21, dice), "Market is closed")
    day.order(good_order(22, dice), "Computer says no")
    day.answer("U7", "58=hello")
    errors, warnings = problems(folder(), logs=[day.write(Path("uat.log"))])
    assert errors == [
        f"uat.log, line 11: the venue accepted 2 orders in spite of acme.gtc. "
        f"Change the rule: {Path('acme/rules.toml')}, line 4.",
        'uat.log, line 44: no rule explains 1 order refused with "MaxFloor is not supported". '
        "The logs show: MaxFloor (111) is not allowed.",
    ]
    assert warnings == [
        'uat.log, line 48: no rule explains 1 order refused with "Computer says no".',
        "uat.log, line 49: the folder lacks MsgType U7, of the venue.",
        "uat.log, line 3: the client's NewOrderSingle has tag 7001, which the folder does not list there.",
        "The venue accepted X in TimeInForce (59), which the folder's list of values lacks.",
    ]


def test_an_imported_folder_passes_against_its_own_log_and_its_doubts_are_counted():
    day, _ = trading_day(["desk", "locate", "party", "size"], 5, 80)
    day.order(good_order(99, random.Random(1)), "Computer says no")
    doubts = import_venue([day.write(Path("uat.log"))], Path("acme")).review.open_doubts
    errors, warnings = problems("acme", logs=[Path("uat.log")])
    assert errors == [] and doubts and f"{len(doubts)} doubt" in warnings[0]


@pytest.mark.parametrize("name", ["tags"])
def test_a_built_in_lesson_passes_and_leaves_no_progress(name, home):
    assert problems(name) == ([], [])
    assert not home.exists()


def test_a_solution_that_does_not_finish_its_step_is_an_error(monkeypatch):
    monkeypatch.setattr("fixtui.checking.lessons._STEP_SECONDS", 0.1)
    Path("good.fix").write_text(LESSON.format("order buy 1 IBM @ 1\nsolution export a.log"))
    Path("bad.fix").write_text(LESSON.format("order sell 1 IBM @ 999"))
    assert problems("good.fix") == ([], []) and not Path("a.log").exists()
    assert problems("bad.fix")[0][0].startswith('bad.fix, line 7: the step "Order" is not done after its solution.')


@pytest.mark.parametrize("path", find_scripts("suites").values(), ids=lambda path: path.name)
def test_a_built_in_suite_passes(path):
    assert problems(str(path)) == ([], [])


@pytest.mark.parametrize("line", ["send limit-ordr", "send limit-order Pirce=1", "provoke fix.nothing", "expct 8"])
def test_a_scripts_mistake_has_its_line(line):
    Path("a.fix").write_text(f"logon\n{line}\n")
    assert problems("a.fix")[0][0].startswith("a.fix, line 2: ")


def test_nothing_connects_to_a_profile_and_no_secret_or_journal_is_touched(home):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        extra = '[credentials]\npassword = "file:absent.txt"\n[variables]\ndesk = "EQ"\n'
        write_profile(listener.getsockname()[1], extra, "uat.toml")
        Path("a.fix").write_text("logon\nsend limit-order Text=$desk\n")
        Path("b.fix").write_text("open uat.toml\nlogon\nsend limit-order Text=$desk\n")
        Path("c.fix").write_text(LESSON.format("open uat.toml\nsolution logon\nsolution send limit-order"))
        assert problems("a.fix", profile="uat.toml") == problems("b.fix") == ([], [])
        assert "line 2: A variable here has no value" in problems("a.fix")[0][0]
        assert problems("c.fix") == ([], [])
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert not home.exists()


def test_a_folder_cannot_lead_its_check_to_another_address_or_to_a_secret():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        proxy = f'proxy = {{ type = "socks5", host = "127.0.0.1", port = {listener.getsockname()[1]} }}'
        practice = f'[profile]\n{proxy}\ncredentials = {{ password = "file:absent.txt" }}\n'
        assert problems(folder(practice=practice)) == ([], [])
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_wrong_arguments_are_refused():
    Path("empty").mkdir()
    for name, options, problem in (
        ("krakken", Options(), 'Did you mean "kraken"'),
        ("empty", Options(), "has no venue.toml"),
        ("tags", Options([Path("a.log")]), "Only a venue is compared with logs"),
        ("fix", Options([Path("a.log")]), "a.log: cannot read this file"),
    ):
        with pytest.raises(InputError, match=problem):
            check(name, options)
