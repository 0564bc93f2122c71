import re
import threading
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fixtui.scripts.script import find_scripts, named_script
from fixtui.venues.venue import load_venue
from tests.support.broken_venues import breakage_for
from tests.support.counterparties import Wire, free_port, write_profile
from tests.support.messages import broker, now
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import certify

SUITES = {
    name: named_script("suites", name) for name in ("fix-session", "fix-orders", "fix-market-data", "cme-ilink2", "t4")
}
CASES = [
    (name, case) for name, suite in SUITES.items() for case in suite.parts if "unknown instrument" not in case.name
]


def hurried(suite):
    """The same suite with less patience, for runs in which expectations are meant to fail."""
    lines = [line._replace(text="timeout 500ms") if line.word == "timeout" else line for line in suite.opening.lines]
    return type(suite)(suite.path, suite.title, suite.venue, type(suite.opening)("", lines), suite.setup, suite.parts)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("name", SUITES)
def test_the_practice_venue_passes_in_any_order(connect, name, order):
    suite = SUITES[name]
    results = list(
        certify(connect(venue=suite.venue), suite, [case for other, case in CASES if other == name][::order])
    )
    assert [(result.name, result.detail) for result in results if result.status != "passed"] == []


@pytest.mark.parametrize(("name", "case"), CASES, ids=[f"{name} {case.name[:40]}" for name, case in CASES])
def test_each_case_fails_on_a_venue_broken_in_just_its_way(connect, monkeypatch, name, case):
    breakage_for(case)(monkeypatch)
    [result] = certify(connect(venue=SUITES[name].venue), hurried(SUITES[name]), [case])
    assert result.status == "failed"
    line = int(re.search(r"line (\d+): Expected", result.detail)[1])
    assert line in [own.number for own in case.lines], result.detail  # not in the set-up


def test_cmes_suite_has_a_case_for_every_row():
    provoked = {rule for case in SUITES["cme-ilink2"].parts for rule in case.notes("provoke")}
    assert provoked == {rule.id for rule in load_venue("cme-ilink2").rules if rule.id.startswith("cme.") and rule.text}


def test_a_peer_that_only_answers_logon_fails_most_cases(connect, peer, monkeypatch):
    def answer_logons(wire):
        while message := wire.read():
            if message[35] == "A":
                wire.send(broker("A", 1, f"98=0|108={message[108]}|141=Y", now()))

    def serve():
        while True:
            try:
                threading.Thread(target=answer_logons, args=[Wire(peer.listener.accept()[0])], daemon=True).start()
            except OSError:
                return

    threading.Thread(target=serve, daemon=True).start()
    suite = hurried(SUITES["fix-session"])
    monkeypatch.setattr("fixtui.scripts.runner._LOGOUT_PATIENCE", 0)
    statuses = [result.status for result in certify(connect(peer.profile()), suite, suite.parts)]
    assert statuses.count("failed") >= 30


def test_what_cannot_run_is_skipped_with_its_reason_and_is_no_pass():
    done = fixtui_json("certify", "fix-orders", "--profile", write_profile(free_port()))
    assert {(case["status"], case["detail"]) for case in done["cases"]} == {
        ("skipped", "This test needs Symbol under [fields] in the profile.")
    }
    assert done["passed"] is False
    cases = fixtui_json("certify", "fix-session", "--profile", "profile.toml")["cases"]
    assert [case["status"] for case in cases[:2]] == ["failed", "skipped"]


class Tags(HTMLParser):
    def __init__(self):
        super().__init__()
        self.seen = set()

    def handle_starttag(self, tag, attributes):
        self.seen |= {tag, *(name for name, _ in attributes)}


def test_reports_keep_text_as_text_and_secrets_out(home):
    (home / "suites").mkdir(parents=True)
    (home / "suites" / "mine.fix").write_text(
        "setup\nlogon Password=hunter2222\ncase <b>good\uffff</b>\n"
        "send 1 112='<script>x</script>```\uffff\ufffe'\nexpect 0\n"
        'case bad\nsend D Price="<img src=x>\\x1b"\nexpect 8 within 100ms\ncase later\nrequire version FIX.5.0\n',
        "utf-8",
    )
    assert "mine" in find_scripts("suites")
    names = ["r.html", "r.md", "r.xml", "r.json"]
    assert fixtui("certify", "mine", *(word for name in names for word in ("--report", name))).returncode == 1
    html, markdown, junit, _ = texts = [Path(name).read_text("utf-8") for name in names]
    assert not any("hunter2222" in text or "\x1b" in text for text in texts)
    (tags := Tags()).feed(html)
    assert "svg" in tags.seen and not {"script", "img", "b", "src", "link"} & tags.seen
    assert "<" not in re.sub(r"(?s)(`{3,})text\n.*?\n\1\n", "", markdown)
    suite = ElementTree.fromstring(junit)[0]
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
