"""A mistake in a venue's folder is named, with its place, and is never taken for a fault of ours."""

from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.venues.venue import load_venue
from tests.support.messages import logons
from tests.support.program import fixtui


@pytest.fixture(params=["messages.toml", "rules.toml", "dictionary.toml"])
def broken_file(request, home):
    (folder := home / "venues" / "acme").mkdir(parents=True)
    (folder / "venue.toml").write_text("detect = ['56=BROKER']\n")
    (folder / request.param).write_text("format = 1\n```\n")
    return request.param


def test_a_venue_that_is_named_is_refused(broken_file):
    with pytest.raises(InputError, match=f"{broken_file}, line 2"):
        load_venue("acme")


def test_so_is_a_log_in_which_it_is_detected(broken_file):
    Path("a.log").write_bytes(b"\n".join(logons()))
    done = fixtui("explain", "a.log")
    assert (done.returncode, f"{broken_file}, line 2" in done.err) == (2, True)


def folder_with(**files):
    (folder := Path("acme")).mkdir()
    for name, text in {"venue": "", **files}.items():
        (folder / f"{name}.toml").write_text(text)
    return "./acme"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ('id = 11\nanswers = ["NewOrderSingle"]', 'line 3: write the MsgType "D"'),
        ('answers = ["D"]\nrefuses = true', '"id" is missing from U9'),
        ('refuses_when = { 39 = "8" }', 'each value in "refuses_when" must be a list'),
        ('sent_by = "me"', "Choose from: client, venue"),
    ],
)
def test_a_mistake_in_a_message_type(row, words):
    with pytest.raises(InputError, match=words):
        load_venue(folder_with(messages=f"[U9]\n{row}\n"))
