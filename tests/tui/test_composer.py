"""The composer: what it folds, its tables, undo, the mouse, and that it sends what it shows."""

import asyncio
import random
import re
from contextlib import closing

import pytest

from fixtui.client.draft_editor import DraftEditor
from fixtui.client.folding import routine_fields
from fixtui.client.orders import draft_from
from fixtui.commands.workbench import Face, Workbench
from fixtui.errors import FixtuiError, InputError
from fixtui.venues.venue import load_venue, venue_names
from fixtui.wire import AUTO
from tests.support.counterparties import Caller, free_port
from tests.support.messages import ORDER
from tests.support.screen import screen_on

PARTIES = "compose limit-order PartyID=A PartyRole=1 PartyID=B PartyIDSource=D PartyRole=3"


def tags_in_sight(screen):
    form = screen.text.partition("ctrl+l")[0]
    return [int(tag) for tag in re.findall(r"│ [▌ ][✖▲ ] *(\d+) [A-Z(]", form)]


def previewed(screen):
    pieces = re.findall(r"│ (\S.*\|) *│", screen.text.partition("Message to send")[2])
    return re.search(r"8=FIX.*", "".join(piece.rpartition("│ ")[2] for piece in pieces))[0]


async def test_it_opens_on_what_the_user_chooses_and_one_key_shows_the_rest():
    async with screen_on() as screen:
        await screen.press("o")
        assert tags_in_sight(screen) == [1, 55, 107, 54, 38, 40, 44, 59]
        await screen.see("ctrl+l shows 20 more: the header, ClOrdID")
        await screen.press("ctrl+l", "pageup", "pageup")
        assert tags_in_sight(screen)[:6] == [8, 9, 35, 34, 49, 50]
        await screen.press("down", "down", "down", "down", "down", "X", "ctrl+l")
        assert tags_in_sight(screen) == [50, 1, 55, 107, 54, 38, 40, 44, 59]


@pytest.mark.parametrize(
    ("before", "line", "tag"),
    [
        ("", "compose limit-order HandlInst=1", 21),  # though that is its usual value
        ("", "compose logon-new-week", 34),
        ("save template odd limit-order CtiCode=2", "compose odd", 9702),
        ("send limit-order SenderSubID=OTHER", "edit", 50),
    ],
)
async def test_a_field_that_the_user_has_set_is_in_sight(before, line, tag):
    async with screen_on() as screen:
        for command in ["logon", before, line] if before else [line]:
            await screen.command(command)
        assert tag in tags_in_sight(screen)
        assert 52 not in tags_in_sight(screen)


async def test_a_folded_field_comes_into_sight_while_it_is_at_fault():
    async with screen_on("fix") as screen:
        await screen.command("logon")
        await screen.command("clock +1h")
        await screen.press("o")
        await screen.see("✖   52 SendingTime")


async def test_the_acceptors_fill_opens_on_the_fill_and_folds_what_repeats_the_order():
    async with screen_on("fix") as screen:
        await screen.command(f"accept {(port := free_port())}")
        with closing((caller := Caller(port)).socket):
            await asyncio.to_thread(caller.log_on)
            caller.say("D", ORDER)
            await screen.see("1 waiting")
            await screen.command("compose fill A1 30 Symbol=IBM")
            assert set(tags_in_sight(screen)) == {11, 150, 39, 55, 32, 31, 151, 14, 6}
            await screen.see("▌    32 LastQty")


@pytest.mark.parametrize("venue", venue_names())
def test_every_template_of_every_venue_folds_its_header_and_none_of_a_trades_terms(venue):
    with Workbench(Face()) as bench:
        client = bench.open_practice(load_venue(venue))
        for name in [*client.drafter.built_in, *list(client.dictionary.message_names)[::5]]:
            try:
                draft = draft_from(client, client.drafter.template(name), [])
            except FixtuiError:  # it needs a quote
                continue
            editor = DraftEditor(draft, client.dictionary, routine=routine_fields(client, draft))
            folded = {field.tag for at, field in enumerate(editor.draft.fields) if editor.is_routine(at)}
            assert {8, 9, 35, 49, 52, 56} <= folded, name
            assert not folded & {38, 40, 44, 54, 55, 99}, name


def test_a_mistake_in_a_venues_list_is_named(tmp_path):
    (folder := tmp_path / "acme").mkdir()
    (folder / "venue.toml").write_text('format = 1\nextends = "fix"\n')
    (folder / "composer.toml").write_text('format = 1\nfolded = ["Acount"]\n')
    with Workbench(Face()) as bench, pytest.raises(InputError, match=r'composer.toml, line 2: .*mean "Account"'):
        routine_fields(client := bench.open_practice(load_venue(str(folder))), client.session.draft("0"))


@pytest.mark.parametrize("size", [(80, 24), (140, 40)])
async def test_a_group_is_a_table_that_is_edited_cell_by_cell(size):
    async with screen_on("fix", size) as screen:
        await screen.command(PARTIES)
        await screen.see("# │ PartyID │ PartyIDSource")
        screen.click("│ ·", 2)
        await screen.type("B")
        await screen.press("down", "tab", "1", "1", "ctrl+g", "Z")
        await screen.matches_snapshot("composer-group")
        assert "|453=3|448=A|447=B|452=1|448=B|447=D|452=11|448=Z|447=D|452=11|" in previewed(screen)
        await screen.press("up", "ctrl+o")
        assert "|453=2|448=A|447=B|452=1|448=Z|447=D|452=11|" in previewed(screen)
        await screen.press("shift+down")  # the entries now disagree on their order, which a table cannot show
        await screen.see("├ PartyIDSource")


async def test_a_wide_table_scrolls_to_the_cursor():
    async with screen_on(size=(80, 24)) as screen:
        await screen.command("compose mass-quote")
        assert "OfferSize" not in screen.text
        await screen.press("pagedown", *["tab"] * 7, "9")
        await screen.see("OfferSize", "‹", "135=9|")


async def test_undo_and_redo_go_by_whole_values_and_outlast_closing():
    async with screen_on("fix") as screen:
        await screen.press("o")
        drafts = [(editor := screen.app.dialog._editor).draft]
        for keys in (["right"], ["down", "2", "5", "0"], ["ctrl+d"], ["ctrl+n", *"453", "enter"], ["ctrl+g"]):
            await screen.press(*keys)
            drafts.append(editor.draft)
        assert len(set(drafts)) == 6
        await screen.press("escape", "o")
        for draft in reversed(drafts[:-1]):
            await screen.press("ctrl+x")
            assert editor.draft == draft
        await screen.press("ctrl+underscore")
        await screen.see("There is nothing to undo.")
        await screen.press("ctrl+y", "ctrl+y")
        assert editor.draft == drafts[2]
        await screen.press("7", "ctrl+y")
        await screen.see("There is nothing to redo.", "|38=7|")


async def test_clicks_place_the_caret_and_choose_in_order_with_the_keys():
    async with screen_on("fix") as screen:
        await screen.press("l", "o")
        await screen.see("◂ Buy ▸")
        screen.click("▸")
        screen.click("151.25", 2)
        await screen.type("9\r")
        await screen.see("Sell 100 IBM @ 1591.25")
        await screen.press("o")
        screen.click("ctrl+l shows")
        await screen.see("auto", "SendingTime")
        screen.click("ORD2")
        await screen.press("left", "alt+y")
        assert (screen.app.clipboard, screen.app.dialog._editor.field) == ("ORD2", (11, AUTO))


async def test_saving_over_the_open_template_does_not_change_what_is_sent():
    async with screen_on("fix") as screen:
        await screen.command("save template mine limit-order")
        await screen.command("compose mine")
        await screen.press("right", "ctrl+s", *"mine", "enter")
        await screen.see('A template "mine" exists')
        await screen.press("y")
        await screen.see("Saved.")
        await screen.press("ctrl+x")
        await screen.see("|54=1|")
        await screen.press("enter")
        await screen.see("Buy 100 IBM")


@pytest.mark.parametrize("template", ["limit-order", "order-list", "mass-quote"])
async def test_what_goes_out_is_what_the_preview_shows(template, peer):
    keys = [*"1A{$", "down", "down", "up", "tab", "tab", "left", "right", "backspace", "shift+down", "pagedown"]
    keys += ["ctrl+d", "ctrl+t", "ctrl+g", "ctrl+o", "ctrl+x", "ctrl+y"]
    dice, timeless = random.Random(template), re.compile(r"\d{8}-[\d:.]+|(?<=\|10=)\d+")
    async with screen_on(peer.profile(), size=(120, 70)) as screen:
        await screen.press("l")
        await asyncio.to_thread(peer.take_logon)
        for _ in range(3):
            await screen.command(f"compose {template}")
            for key in dice.choices(keys, k=25):
                await screen.app.dialog.press(key)
            await screen.rest()
            await screen.pilot.pause(0.05)
            shown = previewed(screen)
            await screen.press("enter")
            sent = ""
            while len(sent) < len(shown):  # by its length, because the CheckSum may have been dropped
                sent += (await asyncio.to_thread(peer.wire.socket.recv, 9999)).decode().replace("\x01", "|")
            assert timeless.sub("", sent) == timeless.sub("", shown)
        peer.hang_up()


async def test_a_field_that_follows_an_edit_is_shown_before_it_is_sent():
    async with screen_on() as screen:
        await screen.command("logon")
        await screen.press("o", "up", *"CLZ6", "enter")
        await screen.see("Not sent: Symbol (55) had to change too")
        await screen.press("o")
        assert "|55=CL|107=CLZ6|" in previewed(screen)
        await screen.press("enter")
        await screen.see("NewOrder")


async def test_a_mistyped_id_does_not_open_another_order():
    async with screen_on() as screen:
        for command in ("logon", "send limit-order", "compose replace TYPO"):
            await screen.command(command)
        await screen.see('There is no order "TYPO"')
