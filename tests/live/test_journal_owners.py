"""A session never takes up another's numbers or orders."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fixtui import InputError
from fixtui.journal import journal_paths
from fixtui.journal.naming import _path_without_port
from fixtui.profiles.files import load_profile
from tests.support.counterparties import write_profile
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import client_of

SHARED, PRODUCTION = 'journal = "desk"\n', "production = true\n"


@pytest.fixture
def place_an_order(connect):
    def place(profile):
        with connect(profile, yes=True) as trader:
            trader.run("logon", "order buy 100 IBM @ 10 ClOrdID=T1", "expect 8 39=0")

    return place


@pytest.fixture
def state_of(connect):
    """The next number out, and the orders."""

    def state(profile):
        with connect(profile, yes=True) as trader:
            client = client_of(trader)
            return client.session.outbound.upcoming, [order.terms[11] for order in client.blotter.orders]

    return state


def drop_tables(*tables):
    """Makes the only journal one that an earlier release wrote."""
    [path] = journal_paths()
    with closing(sqlite3.connect(path)) as db:
        db.executescript("".join(f"DROP TABLE {table};" for table in tables))
    return path


def cancel_all(profile):
    Path("tidy.fix").write_text("logon\ncancel all\n")
    return fixtui("run", "tidy.fix", "--profile", profile, "--yes")


@pytest.mark.parametrize("lacking", [(), ("sessions",), ("sessions", "owner")])
def test_a_tests_order_is_not_cancelled_on_production(quickfix, place_an_order, lacking):
    test, live = quickfix(), quickfix()
    place_an_order(uat := write_profile(test.port, SHARED, "uat.toml"))
    path = drop_tables(*lacking)
    Path("live").mkdir()
    done = cancel_all(write_profile(live.port, SHARED + PRODUCTION, "live/live.toml"))
    assert done.returncode == 2 and "a test session" in done.err and "fixtui journals --claim" in done.err
    assert not live.message_log.read_text()
    assert fixtui_json("explain", path)["messages"] == 6
    assert cancel_all(uat).returncode == 0 and "\x0141=T1\x01" in test.message_log.read_text()


@pytest.mark.parametrize("lacking", [(), ("sessions",), ("sessions", "owner")])
def test_a_test_does_not_take_productions_numbers(quickfix, place_an_order, state_of, lacking):
    place_an_order(live := write_profile(quickfix().port, SHARED + PRODUCTION, "live.toml"))
    drop_tables(*lacking)
    with pytest.raises(InputError, match="production"):
        state_of(write_profile(1, SHARED, "uat.toml"))
    if "owner" in lacking:
        assert "out 4, in 4" in fixtui("journals", "--claim", live).out
    assert state_of(live) == (4, ["T1"])


def test_a_journal_that_does_not_know_its_port_goes_to_production_only_when_it_is_claimed(
    quickfix, place_an_order, state_of
):
    place_an_order(uat := write_profile(quickfix().port, "", "uat.toml"))
    drop_tables("sessions", "owner").rename(_path_without_port(load_profile(str(uat))))
    live = write_profile(1, PRODUCTION, "live.toml")
    for profile in (live, uat):
        with pytest.raises(InputError, match="may belong to"):
            state_of(profile)
    assert fixtui("journals", "--claim", uat).returncode == 0
    assert [state_of(profile) for profile in (live, uat)] == [(1, []), (4, ["T1"])]


def test_other_comp_ids_share_a_journal_only_when_it_is_claimed(quickfix, place_an_order, state_of):
    place_an_order(quickfix().profile(SHARED))
    backup = write_profile(1, SHARED, "backup.toml", sender="CLIENT-B")
    with pytest.raises(InputError, match="other CompIDs: CLIENT to BROKER"):
        state_of(backup)
    fixtui("journals", "--claim", backup)
    assert state_of(backup) == (4, ["T1"])


def test_production_gateways_share_and_a_session_stays_itself_when_it_is_marked_as_production(
    quickfix, place_an_order, state_of
):
    engine = quickfix()
    place_an_order(engine.profile(SHARED))
    assert state_of(engine.profile(SHARED + PRODUCTION)) == (4, ["T1"])
    assert state_of(write_profile(1, SHARED + PRODUCTION, "backup.toml")) == (4, ["T1"])


def test_production_is_not_advised_to_go_on_with_a_tests_journal(quickfix, place_an_order, connect):
    place_an_order(quickfix().profile())
    assert not any("journal =" in row for row in connect(write_profile(1, PRODUCTION), yes=True).traffic)
