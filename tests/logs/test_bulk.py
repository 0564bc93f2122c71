"""The statistics and the orders of a log are read in bulk, with the result of reading each message by itself."""

import random
from dataclasses import asdict
from datetime import datetime, timedelta

import pytest

from fixtui.render.stats import stats_as_json
from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from fixtui.transcript.log_orders import LogOrders
from fixtui.transcript.stats import Stats
from tests.support.messages import frame

STATES = ["0|39=0", "0|39=0", "F|39=2|151=0", "F|39=1|151=5", "4|39=4", "5|39=0", "6|39=6", "A|39=A"]
ODD_STATES = ["8|39=8", "F|39=1|151=0", "H|39=1", "I|39=0", "0|39=0|584=M", "0|39=0|66=L1", "0|39=", "D|39=0|20=1"]


class Traffic:
    """Orders of two sessions that overlap, with as much trouble as `odds` says."""

    def __init__(self, seed, odds):
        self.dice, self.odds, self.now = random.Random(seed), odds, datetime(2026, 12, 1, 9)
        self.numbers, self.ids, self.order_ids, self.raws = {}, ["C0"], {}, []

    def rarely(self):
        return self.dice.random() < self.odds

    def send(self, desk, kind, body):
        dice, names = self.dice, (desk, "BROKER") if kind in "DFGHV" or body.startswith("98=0|1") else ("BROKER", desk)
        seq = self.numbers[names] = 1 if kind == "A" and dice.random() < 0.5 else self.numbers.get(names, 0) + 1
        self.now += timedelta(milliseconds=dice.randrange(400))
        time = f"{self.now:%Y%m%d-%H:%M:%S.%f}"[: dice.choice([17, 24, 19, 12]) if self.rarely() else 21]
        flag = dice.choice(["43=Y|", "97=Y|", "43=N|", "50=X|"]) if self.rarely() else ""
        seq = dice.choice([max(seq - 2, 1), f"0{seq}", "x"]) if self.rarely() else seq
        self.raws.append(frame(f"35={kind}|34={seq}|49={names[0]}|52={time}|56={names[1]}|{flag}{body}"))

    def step(self):
        dice = self.dice
        desk, new = "DESK2" if dice.random() < 0.2 else "DESK1", f"C{len(self.ids)}"
        old, chance = dice.choice(self.ids[-300:] if self.rarely() else self.ids[-3:]), dice.random()
        order_id = self.order_ids.setdefault(old, f"O{old}")
        if self.rarely():
            new = dice.choice([old, new])
            order_id = dice.choice([order_id, "NONE", f"O{dice.choice(self.ids)}", old])
        if self.rarely():
            self.trouble(desk, old, new, order_id)
        elif chance < 0.25:
            self.send(desk, "D", f"11={new}|55=IBM|54=1|38=10|40=1")
            self.ids.append(new)
        elif chance < 0.35:
            self.send(desk, dice.choice("FG"), f"11={new}|41={old}|{dice.choice(['', f'37={order_id}|'])}38=20")
            self.ids.append(new)
            self.order_ids[new] = order_id
        else:
            state = dice.choice(ODD_STATES if self.rarely() else STATES)
            self.send(desk, "8", f"37={order_id}|11={new if self.rarely() else old}|150={state}|14=5|32=5|31=2")

    def trouble(self, desk, old, new, order_id):
        recent = self.numbers.get((desk, "BROKER"), 0) - self.dice.randrange(3)
        choices = [
            ("3", f"45={recent}|373=5"),
            ("j", f"379={old}|380=0"),
            ("9", f"11={old}|41={self.ids[-2:][0]}|37={order_id}|39=0"),
            ("H", f"11={new}|37={order_id}"),
            ("A", "98=0|108=30"),
            ("A", "108=30|98=0"),
            ("0", "58=x"),
            ("V", f"262={old}|263=1"),
            ("W", f"262={old}|55=IBM"),
        ]
        self.send(desk, *self.dice.choice(choices))


@pytest.fixture(scope="module", params=[(1, 0.003), (2, 0.02), (3, 0.05), (4, 0.15)], ids=str)
def transcript(request):
    traffic = Traffic(*request.param)
    while len(traffic.raws) < 1500:
        traffic.step()
    (log := OpenLog([Source("day.log", b"\n".join(traffic.raws))])).read()
    return log.transcript


def test_statistics(transcript, monkeypatch):
    monkeypatch.setattr("fixtui.transcript.stats.RECENT_MESSAGES", 250)
    careful, bulk, count, read_alone = Stats(transcript, in_bulk=False), Stats(transcript), Stats._count, []
    careful.advance()
    monkeypatch.setattr(Stats, "_count", lambda *args: read_alone.append(1) or count(*args))
    while not bulk.is_done:
        bulk.advance(70)
    assert stats_as_json(bulk) == stats_as_json(careful)
    assert len(read_alone) < 0.9 * len(transcript)


@pytest.mark.parametrize("most", [40, 20_000])
def test_orders(transcript, most, monkeypatch):
    monkeypatch.setattr("fixtui.transcript.log_orders.MOST_ORDERS", most)
    monkeypatch.setattr("fixtui.transcript.log_orders.FIRST_ORDERS", 0)
    careful, bulk, enter, read_alone = LogOrders(transcript), LogOrders(transcript), LogOrders.enter, []
    for line, raw in transcript.spool.scan(1, len(transcript)):
        careful.enter(line, raw)
    monkeypatch.setattr(LogOrders, "enter", lambda *args: read_alone.append(1) or enter(*args))
    while not bulk.is_done:
        bulk.advance(0)

    def described(book):
        return book.left_out, [(session.name, asdict(order)) for order, session in book.rows()]

    assert described(bulk) == described(careful)
    assert len(read_alone) < 0.9 * len(transcript)
