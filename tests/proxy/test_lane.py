"""What passes a lane, without sockets or a real clock."""

from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from fixtui.proxy import backlog
from fixtui.proxy.lane import PATIENCE_SECONDS, Controls, Lane
from fixtui.proxy.notices import Handled, Noise, Passed, Said
from fixtui.wire import Moment
from tests.support.messages import ORDER, client, garbled

ORDERS = [client("D", seq, ORDER) for seq in (2, 3, 4)]
HEARTBEAT = client("0", 5)
WITH_DATA = client("B", 6, "95=12|96=|10=000|8=FI|148=x")
PIECES = st.one_of(
    st.sampled_from([*ORDERS, HEARTBEAT, WITH_DATA, garbled(HEARTBEAT), b"8=FIX.4.4\x019=99\x01", b"\x0110=", b"\r\n"]),
    st.builds(lambda size: ORDERS[0][:size], st.integers(1, 150)),
    st.binary(max_size=40),
)


@st.composite
def reads(draw):
    stream = b"".join(draw(st.lists(PIECES, max_size=12)))
    cuts = sorted(draw(st.sets(st.integers(0, len(stream)), max_size=12)) | {0, len(stream)})
    return [stream[start:end] for start, end in pairwise(cuts)]


class Bench:
    def __init__(self, **controls):
        self.sent, self.ending, self.notices, self.time = b"", None, [], 0.0
        self.controls = Controls(**controls)
        self.lane = Lane(1, True, self.controls, self, self.notices.append)

    @property
    def now(self):
        return Moment(self.time, self.time)

    def send(self, data):
        assert not self.ending
        self.sent += data

    def end(self, how):
        self.ending = how

    def feed(self, *chunks):
        for chunk in chunks:
            self.lane.feed(chunk, self.now)

    def wait(self, seconds):
        self.time += seconds
        self.lane.advance(self.now)

    def decide(self, number, decision, edited=b""):
        self.lane.decide(number, decision, edited)
        self.wait(0)

    @property
    def passed(self):
        return [raw for notice in self.notices if isinstance(notice, Passed) for raw in notice.raws]


def orders(raw, _outbound):
    return b"\x0135=D\x01" in raw


@given(reads())
def test_left_alone_each_read_passes_at_once(chunks):
    bench = Bench()
    for count, chunk in enumerate(chunks, 1):
        bench.feed(chunk)
        assert bench.sent == b"".join(chunks[:count])


@settings(max_examples=400)
@given(reads(), st.randoms(use_true_random=False))
def test_any_bytes_pass_unchanged_whenever_they_are_held_and_delayed(chunks, dice):
    bench, plain = Bench(), Bench()
    for chunk in chunks:
        bench.controls.holds = dice.choice([None, orders, lambda *_: True])
        bench.controls.delays[True] = dice.choice([0, 0, 0.3])
        bench.feed(chunk)
        plain.feed(chunk)
        if bench.lane.held and dice.random() < 0.5:
            bench.decide(dice.choice(list(bench.lane.held)), "passed")
        bench.wait(dice.choice([0, 0.2, 1]))
    for one in (bench, plain):
        one.lane.end("closed", one.now)
        for number in list(one.lane.held):
            one.decide(number, "passed")
        one.wait(1)
    assert (bench.sent, bench.ending, bench.lane.waiting) == (b"".join(chunks), "closed", 0)
    assert bench.passed == plain.passed


def test_nothing_overtakes_a_held_message_not_even_the_close():
    bench = Bench(holds=orders)
    bench.feed(HEARTBEAT + ORDERS[0][:30], ORDERS[0][30:] + HEARTBEAT + ORDERS[1] + ORDERS[2])
    bench.lane.end("closed", bench.now)
    bench.decide(3, "doubled")
    bench.decide(2, "dropped")
    bench.wait(60)
    assert (bench.sent, bench.ending, bench.lane.next_time) == (HEARTBEAT, None, None)
    bench.decide(1, "edited", b"other")
    assert (bench.sent, bench.ending) == (HEARTBEAT + b"other" + HEARTBEAT + ORDERS[2] * 2, "closed")
    told = [(one.number, one.how) for one in bench.notices if isinstance(one, Handled) and one.how != "held"]
    assert told == [(1, "edited"), (2, "dropped"), (3, "doubled")]


def test_under_a_hold_half_a_message_passes_once_its_rest_fails_to_come():
    bench = Bench(holds=orders)
    bench.feed(ORDERS[0][:50])
    assert (bench.sent, bench.lane.next_time) == (b"", PATIENCE_SECONDS)
    bench.wait(PATIENCE_SECONDS)
    assert bench.sent == ORDERS[0][:50]
    assert bench.notices == [Noise(PATIENCE_SECONDS, 1, True, 50, ORDERS[0][:50])]
    bench.feed(ORDERS[0][50:] + ORDERS[1])
    assert (bench.sent, list(bench.lane.held)) == (ORDERS[0], [1])


def test_half_a_message_behind_a_held_one_can_still_be_held():
    bench = Bench(holds=orders)
    bench.feed(ORDERS[0] + ORDERS[1][:50])
    bench.wait(10)
    bench.decide(1, "passed")
    bench.feed(ORDERS[1][50:])
    assert (bench.sent, list(bench.lane.held)) == (ORDERS[0], [2])


def test_a_delay_counts_from_each_read_and_ending_it_keeps_the_order():
    bench = Bench(delays={True: 2, False: 0})
    bench.feed(ORDERS[0])
    bench.wait(1)
    bench.feed(ORDERS[1])
    assert (bench.sent, bench.lane.next_time) == (b"", 2)
    bench.wait(1)
    assert bench.sent == ORDERS[0]
    bench.controls.delays[True] = 0
    bench.feed(ORDERS[2])
    assert bench.sent == b"".join(ORDERS)


def test_a_lane_says_when_it_is_full():
    bench = Bench(holds=orders, holds_once=True)
    bench.feed(ORDERS[0] * 100)
    assert (list(bench.lane.held), bench.lane.waiting, bench.lane.is_full) == ([1], 99, False)
    bench.feed(ORDERS[0] * 10_000)
    assert bench.lane.is_full
    bench.decide(1, "passed")
    assert (bench.sent, bench.lane.is_full) == (ORDERS[0] * 10_100, False)


def drained(waiting):
    return [notice for block in iter(waiting.take, b"") for notice in backlog.notices_in(block)]


def test_the_backlog_keeps_its_order_through_the_disk(monkeypatch):
    monkeypatch.setattr(backlog, "MOST_IN_MEMORY", 100_000)
    waiting, notices = backlog.Backlog(), [Passed(time, 1, True, ORDERS) for time in map(float, range(3000))]
    for notice in notices[:2000]:
        waiting.add(notice)
    first = backlog.notices_in(waiting.take())
    for notice in notices[2000:]:
        waiting.add(notice)
    assert (first + drained(waiting), waiting.size) == (notices, 0)


def test_a_backlog_without_room_says_what_it_lost(monkeypatch):
    monkeypatch.setattr(backlog, "MOST_IN_MEMORY", 100_000)
    monkeypatch.setattr(backlog, "MOST_ON_DISK", 100_000)
    waiting = backlog.Backlog()
    for _ in range(3000):
        waiting.add(Passed(0.0, 1, True, ORDERS))
    assert waiting.size < 400_000
    assert any(isinstance(notice, Said) and "not shown" in notice.text for notice in drained(waiting))


def test_what_waits_on_disk_holds_no_secret_in_the_clear(monkeypatch, tmp_path):
    monkeypatch.setattr(backlog, "MOST_IN_MEMORY", 0)
    monkeypatch.setattr(
        backlog.tempfile, "TemporaryFile", lambda buffering: (tmp_path / "spilt").open("w+b", buffering)
    )
    waiting, notices = backlog.Backlog(), [Passed(0.0, 1, True, [client("A", 1, "554=hunter22")])] * 3000
    for notice in notices:
        waiting.add(notice)
    spilt = (tmp_path / "spilt").read_bytes()
    assert len(spilt) > 100_000 and b"hunter22" not in spilt
    assert drained(waiting) == notices
