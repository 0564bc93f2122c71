"""The first screen, Why, the panes, columns, help, the palette and the themes."""

import time

import pytest
from textual import events
from textual.color import Color

from fixtui.tui import theme
from tests.support.desk import read_log
from tests.support.messages import ACK, ORDER, broker, client, logons
from tests.support.screen import screen_on

SIZES = [(80, 24), (140, 40)]


def day():
    other = ORDER.replace("A1", "B1").replace("IBM", "SAP")
    return read_log([*logons(), client("D", 2, ORDER), broker("8", 2, ACK), client("D", 3, other)])


async def mouse(screen, kind, x, y):
    screen.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, screen_x=x, screen_y=y))
    await screen.pilot.pause()


@pytest.mark.parametrize("key", ["P", "enter"])
async def test_one_key_starts_a_novice_on_plain_fix(key):
    async with screen_on(size=(80, 24)) as screen:
        await screen.see("Try plain FIX", "Play the broker", "lesson 1 of")
        await screen.press(key)
        await screen.see("PRACTICE fix", "● logged on")
        assert [one.venue.name for one in screen.app.workspace.sources] == ["fix"]


@pytest.mark.parametrize("size", SIZES)
async def test_why_is_whole_and_belongs_to_the_selected_row(size):
    async with screen_on("fix", size) as screen:
        await screen.press("l")
        await screen.command("order buy 1 IBM @ 5 56=X")
        await screen.see("Disconnected.", "Cause   TargetCompID", "Effect  ", "Do      Send 56=BROKER", "Basis")
        [selected] = [line for line in screen.text.splitlines() if line.startswith("│▌")]
        assert "Reject" in selected
        await screen.press("end")
        assert "Cause" not in screen.text
        sent = len(screen.app.workspace.client.transcript)
        await screen.press("f")
        await screen.see("This message has no problem")
        assert len(screen.app.workspace.client.transcript) == sent


async def test_why_counts_the_repeats_of_a_cause():
    async with screen_on("fix") as screen:
        await screen.press("l")
        for _ in range(3):
            await screen.command("send limit-order -Side")
        await screen.see("×3")


async def test_a_pane_is_resized_by_key_and_by_mouse_and_stays_so():
    async with screen_on(None, log=day()) as screen:
        messages = screen.app.tabs.messages.list
        usual = messages.region.width
        await screen.press("+")
        await screen.pilot.pause()
        assert messages.region.width > usual
        await mouse(screen, events.MouseDown, messages.region.right, 10)
        await mouse(screen, events.MouseMove, 56, 10)
        await mouse(screen, events.MouseUp, 56, 10)
        assert messages.region.width == 56
    async with screen_on(None, log=day()) as screen:
        await screen.see("NewOrderSingle")
        assert screen.app.tabs.messages.list.region.width == 56
        await screen.press("0")
        await screen.pilot.pause()
        assert screen.app.tabs.messages.list.region.width == usual


async def test_columns_and_local_times_are_kept(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set here")
    try:
        with monkeypatch.context() as zone:
            zone.setenv("TZ", "XXX-2")
            time.tzset()
            async with screen_on(None, log=day()) as screen:
                await screen.press("c")
                await screen.type("clordid\r")
                await screen.command("column Side")
                await screen.press("U")
            async with screen_on(None, log=day()) as screen:
                await screen.see("ClOrdID Side", "11:30:00.000 →  3  NewOrderSingle B1      Buy  Buy 100 SAP")
                heads = next(line for line in screen.text.splitlines() if "ClOrdID Side" in line)
                row = next(line for line in screen.text.splitlines() if "B1      Buy" in line)
                assert heads.startswith("│") and heads.index("ClOrdID") == row.index("B1")
    finally:
        time.tzset()


async def test_a_fields_value_becomes_a_filter_with_one_key():
    async with screen_on(None, log=day()) as screen:
        await screen.press("end", "tab", "down", "down", "=")
        await screen.see("Messages · 55=SAP", "1 of 5")


async def test_a_damaged_file_of_choices_is_passed_over(home):
    home.mkdir()
    (home / "screen.json").write_text('{"shares": {"messages-across": 0}, "columns": "x"}')
    async with screen_on(None, log=day()) as screen:
        await screen.see("NewOrderSingle")


async def test_help_is_searched():
    async with screen_on(size=(80, 24)) as screen:
        await screen.press("?", "/")
        await screen.type("gap")
        await screen.see("Misbehave on purpose", "skip [COUNT]")
        assert "Connect and log on" not in screen.text


@pytest.mark.parametrize(
    ("words", "then"),
    [
        ("mass cancel", "OrderMassCancelRequest · mass-cancel"),
        ("rule duplicate", "ClOrdID"),
        ("password keys", "profile"),
        ("lesson heartbeats", "Choose a short interval"),
    ],
)
async def test_the_palette_finds_templates_rules_settings_and_lessons(words, then):
    async with screen_on("fix") as screen:
        await screen.press("ctrl+p")
        await screen.type(f"{words}\r")
        await screen.see(then)
        assert "Palette" not in screen.text


async def test_the_lesson_about_heartbeats_shows_them():
    async with screen_on(None, first="learn heartbeats") as screen:
        await screen.see("Choose a short interval")
        await screen.command("logon")
        await screen.command("send heartbeat")
        await screen.see("→  2  Heartbeat")


async def test_one_of_textuals_themes_is_worn_and_remembered():
    async with screen_on() as screen:
        await screen.command("theme nord")
    async with screen_on() as screen:
        assert screen.app.look.tones["pane"].bgcolor.name == "#2e3440"


@pytest.mark.parametrize("name", theme.theme_names())
def test_every_theme_can_be_read(name):
    tones = theme.tones(name)
    ground = Color.from_rich_color(tones["pane"].bgcolor)
    for tone in ("plain", "quiet", "accent", "error", "warning", "added", "in"):
        assert theme.contrast(Color.from_rich_color(tones[tone].color), ground) >= 4.4, tone
