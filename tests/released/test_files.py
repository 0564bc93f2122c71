"""What a user stored with a release opens whole. Each folder here is a home of the release that it is named for.

That release wrote the journal, profile, template, script, history and progress, and read the keymap and the venue.
"""

import shutil
from pathlib import Path

import pytest

from fixtui.commands.history import TypedLines
from fixtui.journal import journal_paths
from fixtui.render.narration import order_cells
from fixtui.training.course import catalogue
from fixtui.training.progress import load_progress
from fixtui.tui.keymap import load_keymap
from tests.support.counterparties import Peer, write_profile
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import client_of, log_on_to

PASSWORD = "released-password"  # and the account


@pytest.fixture(autouse=True)
def released(home, monkeypatch):
    shutil.copytree(Path(__file__).with_name("596b6a2"), home)
    monkeypatch.setenv("BROKER_PW", PASSWORD)


def profile_at(home, port, name="uat", more=""):
    text = (home / "profiles" / "uat.toml").read_text("utf-8").replace("9878", str(port))
    (path := Path(f"{name}.toml").resolve()).write_text(more + text)
    return path


def test_the_profile_takes_up_the_journals_numbers_and_orders(home, connect, peer):
    trader = connect(profile_at(home, peer.port))
    cells = [
        order_cells(order, client_of(trader).dictionary, client_of(trader).venue)
        for order in client_of(trader).blotter.orders
    ]
    assert [row[2:5] for row in cells] == [("Partially filled", "40", "60"), ("Rejected", "0", "0")]
    peer.seq = 4
    logon = log_on_to(trader, peer)
    assert [logon[tag] for tag in (34, 50, 553, 554)] == ["4", "DESK1", "me", PASSWORD]
    trader.run("cancel A1")
    cancel = peer.wire.read()
    assert [cancel[tag] for tag in (41, 37, 1)] == ["A1", "O1", PASSWORD]
    assert len(journal_paths()) == 1


def test_only_the_first_profile_that_fits_gets_the_journal(home, connect, peer):
    def next_out(path):
        (trader := connect(path)).close()
        return client_of(trader).session.outbound.upcoming

    other_desk = write_profile(peer.port, '[fields]\nSenderSubID = "DESK2"\n')
    with Peer() as production:
        first, second = profile_at(home, peer.port), profile_at(home, production.port, "production")
        assert [next_out(path) for path in (other_desk, first, second, first)] == [1, 4, 1, 4]


def test_a_profile_that_names_its_journal_takes_the_released_one_along(home, connect, peer):
    assert client_of(connect(profile_at(home, peer.port, more='journal = "ours"\n'))).session.outbound.upcoming == 4
    assert [path.name for path in journal_paths()] == ["ours.sqlite"]


def test_the_journal_is_explained_with_its_times_and_directions():
    [path] = journal_paths()
    before = path.read_bytes()
    [finding] = fixtui_json("explain", path)["findings"]
    assert [finding[key] for key in ("rule", "line", "ref_line", "tags")] == ["fix.bad-format", 7, 6, [44]]
    fixtui("export", path, "--filter", "out", "-o", "ours.log")
    assert [line.split("|")[2] for line in Path("ours.log").read_text("utf-8").splitlines()] == ["35=A", "35=D", "35=D"]
    assert path.read_bytes() == before


def test_the_script_passes_with_the_template(home):
    result = fixtui_json("run", home / "recorded.fix", "--venue", "fix", "--log", "run.log")
    assert result["passed"], result
    assert "|54=2|" in Path("run.log").read_text("utf-8").splitlines()[2]


def test_the_venue_folder_is_enforced_and_repairs(connect):
    trader = connect(venue="my-cme")
    trader.run("provoke my.account", "expect j 58~house", "fix", "expect 8 39=0 1=ACC1")
    trader.run("order buy 21 ESZ6 @ 585025", "expect 3 58~'set by EF'")


def test_the_keymap_history_and_progress():
    keymap = load_keymap(None)
    assert (keymap.name, keymap.keys_for("logout"), keymap.keys_for("send small-sell")) == ("vim", ["ctrl+x l"], ["f5"])
    assert TypedLines().lines[-1] == "cancel all"
    states = {name: state for name, _, state in catalogue()}
    assert (states["tags"], states["cancel-replace"]) == ("✔ done", "")  # its steps have changed, so it starts again
    assert list(load_progress().drills.values()) == [(1, 1)]
