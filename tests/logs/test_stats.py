"""`fixtui stats`: counts, and which answer times which request."""

import json
import random
import re
import statistics
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from fixtui.journal import journal_paths
from fixtui.render.stats import describe_stats, stats_as_json
from fixtui.transcript.buckets import Durations, DurationsOverTime, Timeline
from fixtui.transcript.stats import Stats
from tests.support.messages import ACK, ORDER, broker, client, frame, logons
from tests.support.program import fixtui, fixtui_json, read_log
from tests.support.sessions import client_of, log_on_to


def at(millis):
    return (datetime(2026, 12, 1, 9, 30) + timedelta(milliseconds=millis)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def order(seq, name, millis, extra="", **options):
    return client("D", seq, extra + ORDER.replace("A1", name), at(millis), **options)


def ack(seq, name, millis, extra="", **options):
    return broker("8", seq, extra + ACK.replace("A1", name).replace("E1", f"E{seq}"), at(millis), **options)


def counted(*files, **options):
    (stats := Stats(read_log(*files, **options).transcript)).advance()
    return stats


def requests(stats, kind="D", sender="client"):
    [found] = [one for one in stats_as_json(stats)["requests"] if (one["type"], one["from"]) == (kind, sender)]
    return found


def fates(found):
    return {key: found[key] for key in ("timed", "negative", "untimed", "unanswered", "refused") if found[key]}


def words(stats):
    return " ".join(" ".join(line.text for line in describe_stats(stats, 80)).split())


DAY = [
    *logons(),
    order(2, "A", 1000),
    ack(2, "A", 1004),
    ack(3, "A", 1900),
    order(3, "B", 1950),
    broker("3", 4, "45=3|371=44|372=D|373=6", at(1980)),
    order(4, "C", 4000),
]


def test_counts_by_type_and_over_time():
    found = stats_as_json(counted(DAY))
    assert {(one["type"], one["from"]): (one["count"], one["per_second"]) for one in found["types"]} == {
        ("D", "client"): (3, 0.75),
        ("8", "venue"): (2, 0.5),
        ("A", "client"): (1, 0.25),
        ("A", "venue"): (1, 0.25),
        ("3", "venue"): (1, 0.25),
    }
    assert found["time"]["series"] == {"start": "2026-12-01T09:30:00.000Z", "seconds": 1, "counts": [2, 5, 0, 0, 1]}
    assert found["time"]["peak"] == {"start": "2026-12-01T09:30:01.000Z", "seconds": 1, "count": 5}


def test_only_the_first_answer_is_timed_and_a_reject_is_one():
    found = requests(counted(DAY))
    assert fates(found) == {"timed": 2, "unanswered": 1, "refused": 1}
    assert [found["latency_ms"][key] for key in ("p50", "p90", "max")] == [4, 30, 30]
    bins = [tuple(one.values()) for one in found["latency_ms"]["histogram"]]
    assert bins == [(2, 5, 1), (5, 10, 0), (10, 20, 0), (20, 50, 1)]


@pytest.mark.parametrize(
    ("kind", "body"), [("j", "372=D|379=A|380=0"), ("j", "45=2|372=D|380=0"), ("8", "11=A|39=8|150=8")]
)
def test_each_kind_of_refusal(kind, body):
    stats = counted([*logons(), order(2, "A", 0), broker(kind, 2, body, at(7))])
    assert fates(requests(stats)) == {"timed": 1, "refused": 1}


def test_the_end_of_a_subscription_is_not_left_unanswered():
    raws = [client("V", 2, "262=M|263=1"), broker("W", 2, "262=M|55=IBM|268=0"), client("V", 3, "262=M|263=2")]
    [found] = stats_as_json(counted(raws))["requests"]
    assert (found["count"], found["unanswered"]) == (1, 0)


def test_a_logout_refuses_a_logon_and_the_next_logon_has_its_own_answer():
    logon = "98=0|108=30"
    tries = [client("A", 1, logon), broker("5", 1, "", at(5)), client("A", 2, logon, at(1000))]
    stats = counted([*tries, client("A", 3, logon, at(9000)), broker("A", 2, logon, at(9008))])
    assert fates(found := requests(stats, "A")) == {"timed": 2, "refused": 1, "unanswered": 1}
    assert found["latency_ms"]["max"] == 8


def test_a_replay_is_no_request_and_times_no_answer_but_to_a_resend_request():
    again = f"43=Y|122={at(0)}|"
    resend = [client("2", 3, "7=2|16=0", at(600)), ack(2, "A", 603, again), ack(3, "A", 900)]
    stats = counted([*logons(), order(2, "A", 0), order(2, "A", 500, again), *resend])
    assert fates(requests(stats)) == {"untimed": 1}
    assert requests(stats, "2")["latency_ms"]["max"] == 3


def test_sessions_with_the_same_ids_are_kept_apart():
    other = [order(2, "A", 100, sender="OTHER"), ack(2, "A", 103, target="OTHER")]
    found = requests(counted([*logons(), order(2, "A", 0), *other]))
    assert (fates(found), found["latency_ms"]["max"]) == ({"timed": 1, "unanswered": 1}, 3)


def test_an_id_that_is_used_again_after_a_logon_is_a_new_request():
    found = requests(
        counted([*logons(), order(2, "A", 0), *logons(time=at(5000)), order(2, "A", 6000), ack(2, "A", 6002)])
    )
    assert (fates(found), found["latency_ms"]["max"]) == ({"timed": 1, "unanswered": 1}, 2)


def test_a_venues_own_table_says_what_answers_what():
    Path("acme").mkdir()
    Path("acme/venue.toml").write_text('format = 1\ntitle = "Acme"\nextends = "fix"\n')
    Path("acme/messages.toml").write_text('format = 1\n[U2]\nid = 5001\nanswers = ["U1"]\n')
    log = [*logons(), client("U1", 2, "5001=x"), broker("U2", 2, "5001=y", at(1)), broker("U2", 3, "5001=x", at(6))]
    assert requests(counted(log, venue="./acme"), "U1")["latency_ms"]["max"] == 6


@pytest.mark.parametrize("step", [1, -1], ids=["in true order", "in the order of the stamps"])
def test_an_answer_stamped_before_its_request_is_no_latency(step):
    skewed = [order(2, "A", 500), ack(2, "A", 460)][::step]
    stats = counted([*logons(), *skewed, ack(3, "A", 900), order(3, "B", 1000), ack(4, "B", 1002)])
    assert fates(requests(stats)) == {"timed": 1, "negative": 1}
    assert stats_as_json(stats)["skewed"]
    assert "up to 40 ms before their requests" in words(stats) and "max 2 ms (skewed)" in words(stats)


def test_whole_seconds_are_not_shown_as_milliseconds():
    time = "20261201-09:30:00"
    text = words(counted([client("D", 2, ORDER, time), broker("8", 2, ACK, time)]))
    assert "accurate to 1 s" in text and "p50 <1 s" in text and "difference between the two clocks" in text


def test_one_sides_log_says_why_nothing_is_answered():
    assert "Only one side's messages" in words(counted([order(2, "A", 0)]))


def test_a_header_is_read_in_any_order_and_not_from_a_message_inside():
    inner = "8=FIX.4.4|9=5|35=8|43=Y|49=X|10=000|"
    late = frame(f"35=8|34=3|9999=x|49=BROKER|56=CLIENT|{ACK}|52={at(5)}")
    stats = counted([*logons(), order(2, "A1", 0), broker("n", 2, f"212={len(inner)}|213={inner}"), late])
    assert (stats.replays, stats.types["n", False], requests(stats)["latency_ms"]["max"]) == (0, 1, 5)


def test_only_so_many_requests_wait(monkeypatch):
    monkeypatch.setattr("fixtui.transcript.latency.MOST_WAITING", 2)
    stats = counted([*(order(n, f"N{n}", n) for n in (1, 2, 3)), *(ack(n, f"N{n}", 9) for n in (1, 2, 3))])
    assert fates(requests(stats)) == {"timed": 2, "unanswered": 1}
    assert "1 were no longer followed" in words(stats)


def test_slices_give_what_one_pass_gives():
    whole = counted(DAY)
    sliced = Stats(whole.transcript)
    while not sliced.is_done:
        sliced.advance(3)
    assert stats_as_json(sliced) == stats_as_json(whole)


def test_percentiles_are_at_most_one_percent_low():
    chance, durations = random.Random(1), Durations()
    values = [int(chance.lognormvariate(9, 2)) for _ in range(10_001)]
    for value in values:
        durations.add(value)
    exact = statistics.quantiles(values, n=100, method="inclusive")
    for percent in (50, 90, 99):
        assert 0.99 * exact[percent - 1] <= durations.percentile(percent) <= exact[percent - 1]
    assert durations.longest == max(values)
    assert sum(count for _, _, count in durations.histogram(1)) == len(values)


def test_a_long_log_is_kept_by_the_minute():
    timeline = Timeline()
    for second in range(120_000):
        timeline.add(second)
    assert (timeline.step, timeline.peak()) == (60, (0, 60))
    assert timeline.series(4) == (0, 43_200, [43_200, 43_200, 33_600])


@pytest.mark.parametrize("width", [54, 76, 80])
def test_odd_input_fits_and_shows_no_escape_or_secret(width):
    odd = [client("\x1b[2J", 2), client("hunter2pass", 3, time="soon"), client("0", 4, time="29991231-23:59:59")]
    stats = counted([client("A", 1, "98=0|108=30|554=hunter2pass"), *DAY[1:], *odd])
    lines = [line.text for line in describe_stats(stats, width)]
    assert max(map(len, lines)) <= width and all(line.isprintable() for line in lines)
    assert "hunter2" not in "".join(lines) + json.dumps(stats_as_json(stats))


def test_a_live_session_and_its_journal_have_one_clock(connect, peer):
    log_on_to(trader := connect(peer.profile()), peer)
    (stats := Stats(client_of(trader).transcript)).advance()
    trader.run("order buy 100 IBM @ 1 11=A1")
    peer.say("8", ACK)
    trader.run("expect 8", "drop")
    trader.close()
    stats.advance()
    asked, answered = (stats.transcript.entry(line).time for line in (3, 4))
    assert requests(stats)["latency_ms"]["max"] == pytest.approx((answered - asked) * 1000, abs=0.001)
    replayed = fixtui_json("stats", journal_paths()[0])
    assert replayed["clock"] == "one"
    for read, live in zip(replayed["requests"], stats_as_json(stats)["requests"], strict=True):
        assert read | {"slowest": None} == live | {"slowest": None}  # only the journal has a file's name


def test_problems_are_those_of_explain():
    Path("day.log").write_bytes(b"\n".join(DAY))
    groups = [one["group"] for one in fixtui_json("explain", "day.log")["findings"]]
    problems = fixtui_json("stats", "day.log")["problems"]
    assert groups and {one["group"]: one["count"] for one in problems} == {one: groups.count(one) for one in groups}


@pytest.mark.parametrize("name", ["missing.log", "words.log"])
def test_bad_input_is_a_clear_error(name):
    Path("words.log").write_text("nothing here\n")
    done = fixtui("stats", name)
    assert (done.returncode, done.out) == (2, "") and name in done.err


def answered_after(*delays):
    """An order each second. None leaves that second empty."""
    timed = [(n, delay) for n, delay in enumerate(delays, 1) if delay is not None]
    return [one for n, delay in timed for one in (order(n, f"N{n}", n * 1000), ack(n, f"N{n}", n * 1000 + delay))]


def test_latency_over_time_shows_the_slow_second_and_the_gap():
    stats = counted(answered_after(4, 4, 96, None, 4, 48))
    found = requests(stats)
    over_time = found["latency_ms"]["over_time"]
    assert (over_time["start"], over_time["seconds"]) == ("2026-12-01T09:30:01.000Z", 1)
    assert [one["max"] for one in over_time["slices"]] == [4, 4, 96, None, 4, 48]
    assert (found["slowest"]["request"]["line"], found["slowest"]["answer"]["line"]) == (5, 6)
    assert """
    worst     96 ms ┤        ████
                    │        ████        ▄▄▄▄
                  0 ┤▁▁▁▁▁▁▁▁████    ▁▁▁▁████
""" in "\n".join(line.text for line in describe_stats(stats, 80))
    assert "2 ms to <5 ms 3" in words(stats) and "by the request's SendingTime" in words(stats)


def test_a_slice_of_a_long_day_has_the_median_and_the_worst_of_its_answers():
    dice, series = random.Random(2), DurationsOverTime()
    answers = [(dice.uniform(0, 30_000), dice.randrange(1000)) for _ in range(3000)]
    for answer in answers:
        series.add(*answer)
    start, step, slices = series.series(60)
    assert (start, step, len(slices)) == (0, 600, 50)
    for number, one in enumerate(slices):
        own = [micros for time, micros in answers if time // step == number]
        assert (one.count, one.percentile(50), one.longest) == (len(own), statistics.median_low(own), max(own))


@pytest.mark.parametrize(
    ("raws", "reason"),
    [
        (answered_after(4, 5, 6, 7, 8, -3), "the two clocks differ"),
        ([re.sub(rb"(52=.{17})\.\d+", rb"\1", raw) for raw in answered_after(4, 5, 6, 7, 8)], "the timestamps are too"),
    ],
    ids=["skewed", "whole seconds"],
)
def test_unusable_times_are_not_drawn(raws, reason):
    stats = counted(raws)
    assert f"is not drawn, because {reason}" in words(stats) and "median" not in words(stats)
    assert requests(stats)["latency_ms"]["over_time"] is None


def test_unanswered_requests_are_named_by_their_lines():
    stats = counted([logons()[0], *DAY, *(order(n, f"N{n}", 5000) for n in range(5, 16))])
    assert [one["line"] for one in requests(stats)["unanswered_at"]] == list(range(9, 21))
    assert "Unanswered: lines 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, and 2 more." in words(stats)
    assert [one["line"] for one in requests(stats, "A")["unanswered_at"]] == [1]
