"""The timeline of a log, without the screen."""

import re

import pytest

from fixtui.render.causes import ranking_of
from fixtui.render.timeline import MARGIN, draw_legend, draw_timeline, read_timeline
from fixtui.transcript.session_changes import SessionChanges
from fixtui.transcript.time_axis import axis_of
from tests.support.messages import broker, client
from tests.support.rough_day import Day, read


def text(line):
    return "".join(words for _, words in line)


def drawn(messages, columns=10, width=79):
    transcript = read(messages)
    timeline = read_timeline(transcript, SessionChanges(transcript), ranking_of(transcript.findings), columns)
    return [*map(text, draw_timeline(timeline, 1)), text(draw_legend(timeline, width, [("key", "( ) jump")]))]


def beats(*times):
    return [client("0", seq, time=time) for seq, time in enumerate(times, 1)]


def minutes(*numbers, day=1):
    return [f"202612{day:02}-09:{number:02}:00" for number in numbers]


def sizes(axis):
    return [len(axis.lines_in(column)) for column in range(axis.columns)]


def test_each_message_is_in_the_column_of_its_time():
    seconds = sorted((number * number) % 3000 for number in range(2500))
    times = [f"20261201-09:{second // 60:02}:{second % 60:02}" for second in [*seconds, 3000]]
    expected = [sum(second // 100 == column for second in seconds) for column in range(30)]
    expected[-1] += 1
    assert sizes(axis_of(read(beats(*times)), 30)) == expected


def test_it_shows_the_sessions_changes_the_problems_and_the_silence():
    day = Day()
    day.logon()
    day.wait(250)
    day.bad_price()
    day.wait(200)
    for _ in range(7):
        day.trade()
    day.wait(550)
    day.logout()
    bars, problems, legend = drawn(day.messages)
    assert bars.strip() == "09:00:00 L·▁·▇····O 09:16:40"
    assert problems.strip() == "2026-12-01 ^ ✖        2026-12-01"
    assert legend.startswith(" ✖ 1 error  L 2 Logons  O 2 Logouts")


def test_a_disconnect_stays_in_view_beside_the_next_logon_and_one_after_a_logout_is_no_mark():
    day = Day()
    day.logon()
    day.wait(500)
    day.trade()
    day.wait(2)
    day.messages += [f"{day.stamp}: Disconnecting: Encountered END_OF_STREAM".encode()] * 2
    day.wait(2)
    day.logon()
    day.wait(400)
    day.logout()
    day.wait(2)
    day.messages.append(f"{day.stamp}: Disconnecting: Encountered END_OF_STREAM".encode())
    bars, _, legend = drawn(day.messages)
    assert bars[MARGIN:].startswith("L····DL··O")
    assert "D 1 disconnect " in legend


def test_nights_are_cut_short_and_the_days_are_named():
    days = [time for day in (1, 2, 9) for time in minutes(*range(0, 60, 2), day=day)]
    bars, problems, legend = drawn(beats(*days), 40)
    assert re.fullmatch(r"[▁-▇]{11,14}(·?~·?[▁-▇]{11,14}){2}", bars[MARGIN : MARGIN + 40])
    assert problems.split() == ["2026-12-01", "^", "2026-12-09"]
    assert "~ long pause" in legend


def test_one_wrong_time_does_not_stretch_it():
    times = minutes(*range(20))
    times[7] = "20301201-09:07:00"
    axis = axis_of(read(beats(*times)), 10)
    assert (axis.basis, axis.end - axis.start, sum(sizes(axis))) == ("time", 19 * 60, 20)


def test_two_clocks_that_are_hours_apart_give_the_order_of_the_messages():
    pairs = [
        (client("0", seq, time=time), broker("0", seq, time=time.replace("-09", "-14")))
        for seq, time in enumerate(minutes(*range(20)), 1)
    ]
    bars, _, legend = drawn([raw for pair in pairs for raw in pair])
    assert bars.split() == ["message", "1", "▂" * 10, "40"]
    assert "times are out of order" in legend


def test_a_log_without_times_says_so():
    assert "the log has no times" in drawn(beats(*["soon"] * 12))[2]


@pytest.mark.parametrize("count", [1, 2, 30])
def test_messages_of_one_moment_have_that_time_at_both_ends(count):
    bars = drawn(beats(*minutes(5) * count))[0].split()
    assert (bars[0], bars[-1]) == ("09:05:00", "09:05:00")


def test_a_narrow_legend_keeps_every_sign_and_drops_the_counts():
    day = Day()
    day.logon()
    day.bad_price()
    day.logout()
    assert drawn(day.messages, width=30)[2] == " ✖ error  L Logon  O Logout"
