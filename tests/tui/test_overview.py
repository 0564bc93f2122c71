"""A log opens on what is wrong: its causes and its timeline, by their keys and by clicks."""

import threading
from pathlib import Path

import pytest

from fixtui.diagnose.findings import causes
from fixtui.events import Messages
from fixtui.render.causes import ranking_of
from fixtui.sources.openlog import OpenLog
from tests.support.messages import broker, client
from tests.support.rough_day import Day, read, rough_day
from tests.support.screen import screen_on

SMALL = (80, 24)


def log_of(messages, **options):
    Path("day.log").write_bytes(b"\n".join(messages) + b"\n")
    return OpenLog.of_files(["day.log"], **options)


def short_day():
    """The first problem, at line 7, is not the first cause, at line 9."""
    day = Day()
    day.logon()
    steps = [day.trade, day.bad_price, *[lambda: day.unknown_symbol(cancelled=True)] * 2, day.gap, day.trade]
    for step in steps:
        day.wait(600)
        step()
    day.logout()
    return day


def test_the_rows_are_explains_causes_with_their_consequences_and_then_the_notes():
    findings = read(rough_day()).findings
    rows = list(ranking_of(findings).rows.values())
    printed = [one for cause in causes(findings.problems) for one in (cause.repeats, *cause.consequences)]
    assert [(row.first.number, len(row.numbers)) for row in rows[:-1]] == [(one[0].number, len(one)) for one in printed]
    assert [(row.rank, row.is_consequence, row.count) for row in rows] == [
        (1, False, "27"),
        (1, True, "7"),
        (2, False, "5"),
        (3, False, "1"),
        (0, False, "1"),
    ]


async def test_keys_step_through_the_causes_and_their_messages():
    async with screen_on(None, SMALL, log=log_of(short_day().messages)) as screen:
        await screen.see("2 causes · 1 note ─", "Unknown instrument  ×2", "↳ The order was already rejected  ×2")
        await screen.see("line 9 ", "BROKER cannot identify")
        await screen.press("full_stop")
        await screen.see("line 13 ", "2 of 2 with this cause")
        await screen.press("enter")
        await screen.see("The same problem occurs 2 times", "Then ")
        await screen.press("escape", "right", "right")
        await screen.see("line 7 ", "Cause 2 of 2", "Send 44=151.25")
        await screen.press("down")
        await screen.see("line 8 ", "Why ·")
        await screen.press("exclamation_mark", "equals_sign")
        await screen.see("cause=fix.unknown-symbol", "4 of 23")
        await screen.press("escape", "exclamation_mark", "exclamation_mark")
        assert "Logons" not in screen.text


async def test_clicks_and_keys_jump_along_the_timeline():
    async with screen_on(None, log=log_of(short_day().messages)) as screen:
        await screen.see("2 causes · 1 note ─", "✖ 5 errors", "line 9 ")
        screen.click("O 10:00:00")
        await screen.see("line 22 ")
        await screen.press("home", "right_parenthesis", "right_parenthesis")
        await screen.see("line 7 ", "Send 44=151.25")
        screen.click("↳ The order was")
        await screen.see("line 11 ")


async def test_causes_that_come_after_a_key_leave_the_selection_alone():
    log, may_go_on = log_of(short_day().messages), threading.Event()
    events = log._events

    def slowly(_most):
        for event in events(1):
            yield event
            if len(log.transcript) == 5:
                may_go_on.wait(10)

    log._events = slowly
    async with screen_on(None, SMALL, log=log) as screen:
        await screen.see("5 messages", "Looking for the causes")
        await screen.press("up")
        may_go_on.set()
        await screen.see("2 causes · 1 note ─")
        assert "line 1 ─" in screen.text


async def test_a_followed_log_keeps_following():
    day = short_day()
    async with screen_on(None, SMALL, log=log_of(day.messages, follow=True)) as screen:
        await screen.see("2 causes", "line 23 ")
        day.logon()
        day.bad_price()
        with Path("day.log").open("ab") as file:
            file.write(b"\n".join(day.messages[23:]) + b"\n")
        await screen.see("line 27 ", "Price has the wrong format  ×2")


@pytest.mark.parametrize(
    ("more", "words"), [([], "✔ No problems found."), ([b"8=FIX.4.4\x019=5"], "but not all was read")]
)
async def test_a_healthy_log_says_so_only_if_all_of_it_was_read(more, words):
    day = Day()
    day.logon()
    day.trade()
    async with screen_on(None, SMALL, log=log_of([*day.messages, *more])) as screen:
        await screen.see(words, "line 1 ")


async def test_a_concealed_log_gives_nothing_away():
    log = log_of(short_day().messages)
    log.transcript.concealed = True
    async with screen_on(None, log=log) as screen:
        await screen.see("23 messages", "L 2 Logons", "line 1 ")
        await screen.press("right")
        await screen.see("The causes are hidden")
        assert "Unknown instrument" not in screen.text
        assert "error" not in screen.text
        await screen.press("at")
        await screen.see("ResendRequest: ")
        assert "Gap" not in screen.text
        assert "✖" not in screen.text.partition("esc closes")[0]


async def test_a_logs_words_stay_text():
    day = Day()
    day.logon()
    name = day.order()
    day.report(name, "0", "0")
    day.cancel(name)
    day.send(broker, "9", f"11={name}-X|41={name}|37=O{name}|39=0|434=1|58=[b]x\x1b[2J")
    async with screen_on(None, log=log_of(day.messages)) as screen:
        for key, title in (("exclamation_mark", "1 cause"), ("dollar_sign", "Order states"), ("at", "Session ladder")):
            await screen.see("1 cause")
            await screen.press(key)
            await screen.see(title, "[b]x␛[2J")
            assert "\x1b" not in screen.text
            await screen.press("escape")


async def test_a_live_session_has_its_causes_and_both_diagrams_on_request():
    async with screen_on("fix", SMALL) as screen:
        await screen.press("l")
        await screen.command("order buy 5 IBM @ 10 -54")
        await screen.command("order buy 6 IBM @ 10 34=9")
        await screen.see("New · 6 open")
        assert "Logons" not in screen.text
        await screen.press("exclamation_mark")
        await screen.see("1 cause", "▌✖ Side is missing", "L 2 Logons")
        await screen.press("at")
        await screen.see("Gap: 3 to 8 are missing", "✔ Gap closed")
        await screen.press("escape", "2", "dollar_sign")
        await screen.see("Order states", "New ◀ now")
        await screen.press("up", "enter")
        await screen.see("[Messages]")
        assert screen.app.tabs.messages.entry.message[38] == "6"


async def test_an_open_diagram_shows_the_messages_that_come_later():
    day = Day()
    day.logon()
    day.report(day.order(), "0", "0")
    log = log_of(day.messages)
    async with screen_on(None, log=log) as screen:
        await screen.press("end", "dollar_sign")
        await screen.see("New ◀ now")
        day.report("C1", "F", "2", 100, "31=151.25|32=100")
        log.transcript.add(Messages(day.messages[-1:]))
        await screen.see("Filled ◀ now", "100 filled · 0 open")


async def test_two_sessions_have_their_senders_and_long_ids_and_states_can_be_read():
    day = Day()
    day.logon()
    name = "DESK_ORDER_2026120100000017"
    day.report(name, "6", "6")
    day.messages += [client("0", 1, "112=x", sender="DESK2"), broker("0", 1, "112=x", target="DESK2")]
    async with screen_on(None, SMALL, log=log_of(day.messages)) as screen:
        await screen.see("Sender", "→ DESK2")
        await screen.press("2")
        await screen.see("DESK_O…6120100000017 Buy 100 IBM", "Pending cancel  ")
