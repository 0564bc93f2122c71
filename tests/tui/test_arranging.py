"""The first screen, Why, the panes, columns, help, the palette and the themes."""

import time

import pytest
from textual import events
from textual.color import Color

from fixtui.commands import language
from fixtui.tui import theme
from tests.support.messages import ACK, ORDER, broker, client, logons
from tests.support.program import read_log
from tests.support.screen import screen_on

SIZES = [(80, 24), (140, 40)]


def day():
    other = ORDER.replace("A1", "B1").replace("IBM", "SAP")
    return read_log([*logons(), client("D", 2, ORDER), broker("8", 2, ACK), client("D", 3, other)])


async def mouse(screen, kind, x, y):
    screen.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, screen_x=x, screen_y=y))
    await screen.pilot.pause()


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
        await screen.see("Cause session problems on purpose", "skip [COUNT]")
        assert "Connect and log on" not in screen.text


@pytest.mark.parametrize(
    ("words", "then"),
    [
        ("mass cancel", "OrderMassCancelRequest · mass-cancel"),
        ("rule duplicate", "ClOrdID"),
        ("password keys", "profile"),
        ("lesson heartbeats", "Quiet, or broken?"),
    ],
)
async def test_the_palette_finds_templates_rules_settings_and_lessons(words, then):
    async with screen_on("fix") as screen:
        await screen.press("ctrl+p")
        await screen.type(f"{words}\r")
        await screen.see(then)
        assert "Palette" not in screen.text


@pytest.mark.parametrize(
    ("words", "title"), [("mass cancel", "OrderMassCancelRequest (35=q)"), ("QuoteResponse", "QuoteResponse (35=AJ)")]
)
async def test_the_palette_finds_a_message_type_that_the_dictionary_lacks(words, title):
    async with screen_on("cme-ilink2") as screen:
        await screen.press("ctrl+p")
        await screen.type(words)
        await screen.see("Not in the dictionary in use")
        await screen.press("enter")
        await screen.see(title, "from FIX Latest; not in CME iLink 2")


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


@pytest.mark.parametrize("word", ["cancel", "status", "again", "logout", "weekend", "drop", "run-all"])
async def test_to_look_a_command_up_in_the_palette_sends_nothing(word):
    async with screen_on("fix", first="logon") as screen:
        await screen.command("order buy 1 IBM @ 100")
        await screen.see("└Exec")
        client = screen.app.workspace.client
        sent = client.session.outbound.upcoming
        await screen.press("ctrl+p")
        await screen.type(f"{word}\r")
        await screen.rest()
        assert screen.app.bar.editor.text == f"{word} "
        assert (client.session.outbound.upcoming, client.session.logged_on) == (sent, True)


@pytest.mark.parametrize("text", ['Unknown symbol "XYZ"', "a\\b", "a\\x41", "$x, 'y'", "Z\xc3\xbcrich \xff"])
async def test_a_filter_made_of_any_value_matches_its_message(text):
    log = read_log([*logons(), client("D", 2, f"{ORDER}|58={text}"), client("D", 3, ORDER.replace("A1", "B1"))])
    async with screen_on(None, log=log) as screen:
        await screen.press("end", "up", "=")
        await screen.type("text\r")
        await screen.see("1 of 4")


async def test_wide_columns_leave_room_for_the_summary_and_an_empty_one_takes_little():
    long = "x" * 60
    log = read_log([*logons(), client("D", 2, f"{ORDER}|58={long}|1={long}")])
    async with screen_on(None, (80, 24), log=log) as screen:
        await screen.press("c")
        await screen.type("6210\r")  # in no dictionary, and not in the selected message
        for name in ("Text", "Account"):
            await screen.command(f"column {name}")
        await screen.see("6210 Text", "x… Buy 100 I")


async def test_an_order_whose_reject_is_filtered_out_keeps_its_mark():
    reject = broker("3", 2, "45=2|371=54|372=D|373=1")
    log = read_log([*logons(), client("D", 2, ORDER.replace("54=1|", "")), reject])
    async with screen_on(None, log=log) as screen:
        await screen.command("filter 35=D")
        await screen.see("NewOrderSingle ✖")


async def test_a_filter_says_that_its_times_are_not_the_local_ones():
    async with screen_on(None, log=day()) as screen:
        await screen.press("U")
        await screen.command("filter from=23:00")
        await screen.see("local time · 0 of 5", "A filter's times are in UTC")


async def test_whys_count_follows_the_session():
    async with screen_on("fix", first="logon") as screen:
        await screen.command("send limit-order -Side")
        await screen.see("Side (54)")
        await screen.press("home", "n")
        await screen.rest()
        client = screen.app.workspace.client
        language.run(language.Invocation("send limit-order -Side", client), screen.app.workspace.bench)
        await screen.see("×2")


async def test_a_click_beside_a_list_of_choices_closes_it():
    async with screen_on(None, (140, 40), log=day()) as screen:
        await screen.press("ctrl+p")
        await screen.see("Palette")
        screen.mouse(events.Click, 0, 39)
        await screen.rest()
        assert screen.app.dialog is None


async def test_a_lists_total_and_numbers_follow_its_entries():
    async with screen_on("fix", first="logon") as screen:
        await screen.command("compose order-list")
        await screen.see("Message to send")
        await screen.press("ctrl+g", "enter")
        await screen.see("NewOrderList")
        transcript = screen.app.workspace.client.transcript
        sent = next(one for line in range(len(transcript)) if (one := transcript.entry(line + 1).message)[35] == "E")
        assert [value for tag, value in sent.fields if tag in (68, 73, 67)] == ["3", "3", "1", "2", "3"]


async def test_an_order_that_is_edited_opens_with_its_header_folded():
    async with screen_on("fix", first="logon") as screen:
        await screen.command("order buy 1 IBM @ 100")
        await screen.see("└Exec")
        await screen.press("e")
        await screen.see("Message to send")
        assert "49 SenderCompID" not in screen.text.partition("Message to send")[0].rpartition("the message again")[2]


async def test_commands_that_wait_their_turn_are_counted():
    async with screen_on("fix", first="logon") as screen:
        await screen.see("logged on")
        await screen.type(":wait 60s\r:order buy 1 IBM @ 100\r")
        await screen.see("1 more to follow. esc cancels all")
        await screen.press("escape")
        await screen.rest()
        assert not screen.app.workspace.client.blotter.orders
