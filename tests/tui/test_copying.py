"""Selecting with the mouse, copying one value, long values, and the caret."""

import pytest
from rich.style import Style

from fixtui.tui.widgets.line_editor import LineEditor
from tests.support.screen import screen_on

WORDS = " ".join(f"word{number}" for number in range(60))


async def select(screen, first, last):
    x, y = screen.find(last)
    await screen.drag(screen.find(first), (x + len(last) - 1, y))
    return screen.app.clipboard


async def test_a_drag_copies_from_any_pane_and_stays_inside_it():
    async with screen_on("fix") as screen:
        assert await select(screen, "Learn", "Learn") == "Learn"
        await screen.type("l:send limit-order 44=1,5\r")
        await screen.see("rejected order", "Price (44) was")
        assert await select(screen, "Buy 100", "IBM @ 1,5") == "Buy 100 IBM @ 1,5"
        copied = await select(screen, "Price (44) was", "decimals.")
        assert copied == 'Price (44) was "1,5". It must be a plain number, with a point for decimals.'
        x, y = screen.find("Buy 100")
        await screen.drag((135, y + 1), (x, y))  # from Why into Messages
        assert "Buy 100 IBM @ 1,5 Day" not in screen.app.clipboard
        await screen.press("4")
        assert await select(screen, "AvgPx", "AvgPx") == "AvgPx"


async def test_wrapped_bytes_are_copied_as_one_line_with_secrets_masked():
    async with screen_on("fix") as screen:
        await screen.command("logon Password=hunter22")
        await screen.press("up", "v")
        await screen.see("554=********")
        sent = screen.app.workspace.client.transcript.entry(1).message
        assert await select(screen, "8=FIX.4.4|", f"10={sent[10]}|") == sent.text("|")
        assert "554=********|" in screen.app.clipboard
        await screen.command("copy value Password")
        assert screen.app.clipboard == "********"


@pytest.mark.parametrize("size", [(80, 24), (140, 40)])
async def test_a_long_value_wraps_and_one_key_copies_it_whole(size):
    async with screen_on("fix", size) as screen:
        await screen.type(f'l:send limit-order 58="{WORDS}"\r')
        await screen.see("100 open")
        await screen.command("filter 35=D")
        await screen.press("tab", "end", "up")
        await screen.see("word0 ", "word59")
        assert all(f"word{number}" in screen.text for number in range(60))
        await screen.press("V")
        assert screen.app.clipboard == WORDS
        assert await select(screen, "word1 ", "word59") == WORDS.removeprefix("word0 ")
        await screen.press("up", "up", "V")
        assert screen.app.clipboard == "0"
        await screen.see("Copied TimeInForce (59)")
        await screen.command("copy value StopPx")
        await screen.see("This message has no StopPx.")


async def test_a_click_places_the_caret_before_the_keys_that_follow_it():
    async with screen_on("fix") as screen:
        await screen.type(":order buy 5 IBM @ 10")
        await screen.see("5 IBM")
        screen.click("5 IBM")
        await screen.type("7")
        assert screen.app.bar.editor.text == "order buy 75 IBM @ 10"


@pytest.mark.parametrize(("text", "column", "caret"), [("日本語abc", 4, 2), ("abc", 30, 3), ("x" * 100, 0, 82)])
def test_the_caret_goes_to_the_character_that_was_drawn_there(text, column, caret):
    editor = LineEditor(text)
    before = editor.draw(20, Style(), Style()).plain
    editor.point(column)
    assert editor.caret == caret
    assert editor.draw(20, Style(), Style()).plain.rstrip() == before.rstrip()


async def test_a_click_places_the_caret_in_a_form_and_in_a_picker():
    async with screen_on("fix") as screen:
        await screen.command("profiles new")
        screen.click("127.0.0.1", 2)
        await screen.type("9")
        await screen.see("1297.0.0.1")
        await screen.press("escape", "t")
        await screen.type("lmit")
        await screen.see("lmit")
        screen.click("lmit", 1)
        await screen.type("i")
        await screen.see("› limit", "limit-order")
