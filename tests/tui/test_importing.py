"""Importing a venue on the screen, and reviewing its doubts."""

import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from fixtui.authoring.importing import import_venue
from fixtui.authoring.review import review_of
from fixtui.profiles.files import load_profile
from tests.support.screen import screen_on

SPECIFICATION = """
# Acme FIX 4.4 rules of engagement

## NewOrderSingle (35=D)

| Tag | Name | Required | Description |
|---|---|---|---|
| 11 | ClOrdID | Y | |
| 55 | Symbol | Y | |
| 54 | Side | Y | 1 = Buy, 2 = Sell |
| 38 | OrderQty | Y | |
| 40 | OrdType | Y | 1 = Market, 2 = Limit |
| 44 | Price | N | Required for limit orders. |
| 60 | TransactTime | Y | |
"""
DOUBT = """
[[rule]]
id = "acme.locate"
tags = [114]
on = ["D"]
check = { kind = "missing" }
cause = "Acme requires LocateReqd."
enforced = false
doubt = "Is LocateReqd (114) required?"
words = "Should be [bold]N[/bold] on a short sale."
source = "acme.md, line 18"
"""


@pytest.fixture(autouse=True)
def specification():
    Path("acme-rules.md").write_text(SPECIFICATION)


@pytest.fixture
def acme():
    import_venue([Path("acme-rules.md")], folder := Path("acme"))
    with (folder / "rules.toml").open("a") as rules:
        rules.write(DOUBT)
    return folder


async def test_from_the_first_screen_to_an_order_at_the_practice_venue():
    async with screen_on("fix", size=(80, 24)) as screen:
        await screen.see("Import a counterparty's documents")
        await screen.press("i")
        await screen.type("acme-r")
        await screen.press("tab")
        await screen.see("acme-rules.md")
        await screen.type("\rkraken\r")
        await screen.see('"kraken" is a built-in venue')
        await screen.press("ctrl+u")
        await screen.type("acme\r")
        await screen.see("The venue is ready.", "✔ Certain:")
        await screen.press("t")
        await screen.rest()
        await screen.command("send limit-order -Price")
        await screen.see("Acme requires Price")


async def test_a_file_that_cannot_be_imported_is_named_and_the_form_stays(home):
    async with screen_on("fix") as screen:
        await screen.command("import nowhere.pdf")
        await screen.type("acme\r")
        await screen.see("✖ nowhere.pdf", "Your CompID")


async def test_one_key_accepts_drops_or_opens_a_doubt_again(acme):
    def state():
        [doubt] = review_of(acme).doubts
        return doubt.answer, doubt.is_enforced

    async with screen_on("./acme", size=(80, 24)) as screen:
        await screen.see("Review the imported rules")
        await screen.command("review")
        await screen.see("? Is LocateReqd (114) required?", "acme.md, line 18", '"Should be [bold]N[/bold] on a')
        await screen.press("y")
        await screen.see("The venue is ready.", "accepted: Is LocateReqd")
        assert state() == (True, True)
        await screen.press("down", "u")
        assert state() == (None, False)
        await screen.press("n")
        assert state() == (False, False)


async def test_an_edit_is_read_at_once_and_its_mistake_is_named(acme, monkeypatch):
    Path("editor.py").write_text(
        "import sys, pathlib\nfile = pathlib.Path(sys.argv[3])\n"
        "file.write_text(file.read_text().replace(*sys.argv[1:3]))"
    )
    async with screen_on(None) as screen:
        monkeypatch.setattr(screen.app, "suspend", nullcontext)
        await screen.command("review acme")
        monkeypatch.setenv("VISUAL", f'"{sys.executable}" editor.py required? needed?')
        await screen.press("e")
        await screen.see("Is LocateReqd (114) needed?")
        monkeypatch.setenv("VISUAL", f'"{sys.executable}" editor.py words wrods')
        await screen.press("e")
        await screen.see("✖", "wrods")


async def test_the_profile_form_imports_its_venue_and_keeps_its_answers():
    async with screen_on(None) as screen:
        await screen.command("profiles new")
        form = screen.app.dialog
        form._sheet.answers |= {"name": "uat", "port": "9878", "sender": "ME", "target": "ACME"}
        await screen.press("ctrl+r")
        await screen.type("acme-rules.md\racme\r")
        await screen.see("The venue is ready.")
        await screen.press("escape")
        assert screen.app.dialog is form
        await screen.press("ctrl+s")
        await screen.rest()
        profile = load_profile("uat")
        assert (profile.venue.folder.name, profile.settings.sender) == ("acme", "ME")
