"""Logs, lessons and drills, by their keys."""

import os
from pathlib import Path

import pytest
from textual import events

from fixtui.sources.openlog import OpenLog
from tests.support.messages import ACK, ORDER, broker, client, frame, logons, piped
from tests.support.quickfix import write_xml
from tests.support.screen import screen_on


def at(second):
    return f"20261201-09:30:{second:02}.000"


DAY = [
    *logons(),
    client("D", 2, ORDER, at(1)),
    broker("8", 2, ACK, at(1)),
    client("0", 3, "", at(2)),
    client("D", 4, ORDER.replace("A1", "B1").replace("IBM", "MSFT") + "|448=DESK|447=D", at(3)),
    broker("3", 3, "45=4|58=Tag not defined for this message type|371=447|372=D|373=2", at(3)),
    client("F", 5, f"11=A2|41=A1|55=IBM|54=1|38=100|60={at(4)}", at(4)),
    broker(
        "8",
        4,
        ACK.replace("11=A1", "11=A2|41=A1").replace("=0|54", "=4|54").replace("150=0|151=100", "150=4|151=0"),
        at(4),
    ),
]


def day_log(messages=DAY, **options):
    Path("day.log").write_bytes(b"\n".join(messages) + b"\n")
    return OpenLog.of_files(["day.log"], **options)


@pytest.mark.parametrize("size", [(80, 24), (140, 40)])
async def test_next_problem_and_back_to_its_message(size):
    async with screen_on(None, size, log=day_log()) as screen:
        await screen.see("9 messages", "1 heartbeat hidden")
        await screen.press("n")
        await screen.matches_snapshot("view")
        await screen.press("g")
        await screen.see("line 6")


@pytest.mark.parametrize(
    ("terms", "count"),
    [
        ("35=8 Symbol=IBM", 2),
        ("MsgType=NewOrderSingle,OrderCancelRequest Symbol!=MSFT", 2),
        ("problems", 2),
        ("order=A2", 4),
        ("order=B1", 2),
        ("session=BROKER in", 4),
        ("from=9:30:02 to=20261201-09:30:03", 3),
        ("Text~DEFINED", 1),
        ("msft", 1),
    ],
)
async def test_filters(terms, count):
    async with screen_on(None, log=day_log()) as screen:
        await screen.see("9 messages")
        await screen.type(f"/{terms}")
        await screen.press("enter")
        await screen.see(f" {count} of 9")


async def test_search_difference_summary_and_export():
    async with screen_on(None, log=day_log()) as screen:
        await screen.see("9 messages")
        await screen.type("s35=D")
        await screen.press("enter")
        await screen.see("line 3")
        await screen.press("m", "S")
        await screen.see("line 6")
        await screen.press("d")
        await screen.see("+  448 PartyID")
        await screen.press("h")
        await screen.see("~   55 Symbol", "│ MSFT")
        await screen.press("escape")
        await screen.command("export marked.log")
        assert Path("marked.log").read_text("utf-8").splitlines() == [piped(raw) for raw in DAY[2:6]]
        await screen.press("exclamation_mark")
        await screen.see("1 cause", "▌✖ NoPartyIDs is missing from its group")
        await screen.press("equals_sign")
        await screen.command("export support.md")
        assert "|453=1|448=DESK|" in Path("support.md").read_text("utf-8")


async def test_a_logged_messages_repair_opens_in_the_composer_and_can_be_sent():
    async with screen_on(None, log=day_log()) as screen:
        await screen.see("9 messages")
        await screen.press("n", "f")
        await screen.see("453 NoPartyIDs")
        await screen.press("enter")
        await screen.see("PRACTICE fix", "New · 100 open")


@pytest.mark.parametrize(
    "rows",
    [
        [frame(f"35=D|{ORDER}")],
        [raw[: -len("10=000|")] for raw in DAY[:4]],
        [b"|".join(sorted(raw.split(b"\x01")[:-1], key=lambda field: int(field.split(b"=")[0]))) for raw in DAY[2:3]],
    ],
    ids=["no header", "no CheckSum", "sorted"],
)
async def test_a_message_that_the_log_shows_in_part_is_sent_whole(rows):
    async with screen_on(None, log=day_log(rows)) as screen:
        await screen.see("LOG")
        await screen.press("slash")
        await screen.type("35=D\r")
        await screen.press("e")
        await screen.see("ClOrdID")
        await screen.press("enter")
        await screen.see("PRACTICE fix", "New · 100 open")


@pytest.mark.skipif(os.name == "nt", reason="there, the last lines before a rotation may be missed")
async def test_a_followed_log_is_explained_across_rotation():
    async with screen_on(None, log=day_log(DAY[:4], follow=True)) as screen:
        await screen.see("4 messages", "following")
        with Path("day.log").open("ab") as file:
            file.write(DAY[4] + b"\n" + DAY[5] + b"\n")
        Path("day.log").rename("day.log.1")
        Path("day.log").write_bytes(DAY[6] + b"\n")
        await screen.see("7 messages", "BROKER rejected order B1")


async def test_no_problems_is_not_said_over_a_line_that_was_not_read():
    async with screen_on(None, log=day_log([*DAY[:4], b"37=O9|11=C9|17=E9|14=0|10=201|"])) as screen:
        await screen.see("4 messages", "? 1 unread")
        await screen.press("n")
        await screen.see("looks like FIX")
        assert "no problems" not in screen.text


async def test_a_paste_opens_as_a_log_beside_the_session():
    async with screen_on() as screen:
        screen.app.post_message(events.Paste("\r".join(f"> {piped(raw).replace('|', '^A')}" for raw in DAY)))
        await screen.see("LOG paste", "9 messages", "1 problem")
        await screen.press("right_square_bracket")
        await screen.see("PRACTICE cme-ilink2")


async def test_the_corrected_message_is_shown_and_copied():
    async with screen_on(None, (80, 24), log=day_log()) as screen:
        await screen.see("9 messages")
        await screen.press("n", "enter")
        await screen.see("Corrected · Y copies it")
        await screen.press("Y")
        await screen.see("Copied the corrected message")
        await screen.press("2")
        await screen.see("0 open of 2")
        assert "|11=B1|" in screen.app.clipboard and "|453=1|448=DESK|" in screen.app.clipboard


async def test_file_names_are_completed_and_quoted():
    day_log()
    Path("day.log").rename("the day's.log")
    async with screen_on() as screen:
        await screen.type(":view th")
        await screen.press("tab", "enter")
        await screen.see("LOG the day's.log", "9 messages")
        for name in ("problem.md", "problem-2.md"):
            await screen.press("x", "tab", "enter")
            await screen.see(f"Wrote a description of the problem to {name}")


async def test_escape_cancels_what_is_running():
    async with screen_on() as screen:
        await screen.type(":wait 1h")
        await screen.press("enter")
        await screen.see("esc cancels")
        await screen.press("escape")
        await screen.see("Cancelled")


async def test_a_drill_hides_why_until_the_field_is_named():
    async with screen_on(None, first="drill fix 2") as screen:
        await screen.see("Which field is at fault?")
        await screen.rest()
        assert "✖" not in screen.text and "Why" not in screen.text
        await screen.type(f"a{screen.app.coach.drill.finding.tags[0]}")
        await screen.press("enter")
        await screen.see("Right:", "Why", "1 right")


async def test_pasted_events_and_bare_texts_are_explained_and_a_command_stays_one():
    lines = ["Initiated logon request", "Disconnecting: Encountered END_OF_STREAM"] * 2
    async with screen_on(size=(80, 24)) as screen:
        screen.app.post_message(events.Paste("\r".join(f"20261201-09:30:0{n}: {text}" for n, text in enumerate(lines))))
        await screen.see("LOG paste", "4 events", "2 problems")
        await screen.see("The connection closed after the Logon", "paste:2")
        await screen.press("n")
        await screen.see("Problem 2 of 2", "line 4")
        await screen.command("filter problems")
        await screen.see("END_OF_STREAM")
        assert "Initiated" not in screen.text
        screen.app.post_message(events.Paste("58=Required tag missing, field=264"))
        await screen.see("MarketDepth (264)")
        screen.app.post_message(events.Paste("expect Logout Text=Invalid"))
        await screen.see("expect Logout Text=Invalid")
        assert "3/3" in screen.text


async def test_f_patches_the_dictionary_that_refused_the_message():
    source = write_xml("FIX.4.4", Path())
    refused = [*logons(), broker("8", 2, f"{ACK}|9730=A"), client("3", 2, "45=2|371=9730|372=8|373=0")]
    Path("m.log").write_bytes(b"\n".join(refused))
    async with screen_on(None, log=OpenLog.of_files(["m.log"])) as screen:
        await screen.see("4 messages")
        await screen.press("n")
        await screen.see("f patch your dictionary")
        await screen.press("f")
        await screen.see("Where is your engine's dictionary?")
        await screen.type(f"{source}\r")
        await screen.see("Wrote FIX44-patched.xml with")
    assert b'number="9730"' in Path("FIX44-patched.xml").read_bytes() and b"9730" not in source.read_bytes()


async def test_a_write_up_is_of_the_selected_order_and_not_of_anothers_reject():
    async with screen_on(None, log=day_log()) as screen:
        await screen.see("9 messages")
        await screen.press("down", "down")
        await screen.command("export order.md")
        await screen.see("Wrote a description of the order")
    assert "11=A1" in (text := Path("order.md").read_text("utf-8")) and "B1" not in text
