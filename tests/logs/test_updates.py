"""Updates that are read by the learnt regex leave the books and findings that the careful reading leaves."""

import random
from itertools import islice

import pytest

from fixtui.diagnose.diagnosis import Diagnosis
from fixtui.orders.updates import UpdateReader
from fixtui.transcript.marketkeeper import MarketKeeper
from tests.support.messages import broker, client

FEEDS = {
    "by id": "279={action}|269={side}|278=E{id}|55={symbol}|270={price}|271={size}|346=3",
    "by price": "279={action}|269={side}|55={symbol}|270={price}|15=USD|271={size}",
    "numbered": "279={action}|269={side}|278=E{id}|48={symbol}|22=8|83={number}|271={size}|270={price}|290=1",
    "nameless": "279={action}|269={side}|278=E{id}|270={price}|271={size}",
}


def entry(form, dice, numbers):
    symbol, place = dice.choice(["IBM", "IBM", "MSFT"]), dice.randrange(12)
    numbers[symbol] = numbers.get(symbol, 0) + (1 if dice.random() < 0.99 else 3)
    price = f"{100 + place + (dice.choice([-5, 5]) if dice.random() < 0.02 else 0)}{dice.choice(['', '.0'])}"
    values = {"action": dice.choice("00012"), "side": int(place > 5), "id": place, "price": price, "size": place + 1}
    if dice.random() < 0.1:
        values["side"] = 2  # a trade
    if dice.random() < 0.05:
        name = dice.choice(list(values))
        values[name] = dice.choice({"action": "345", "side": "2J"}.get(name, ["0", "x", "", "7" * 70]))
    first, *rest = form.format(**values, symbol=symbol, number=numbers[symbol]).split("|")
    odd = [dice.choice(["280=E1", "207=XNYS", "893=N", "58=a"])] if dice.random() < 0.02 else []
    return "|".join([first, *(field for field in rest if dice.random() < 0.97), *odd])


def messages(form, dice):
    numbers = {}
    for seq in range(1, 900):
        feed, luck = "M1" if dice.random() < 0.98 else "M2", dice.random()
        if luck < 0.02:
            yield client("V", seq, f"262={feed}|263={dice.choice('1112')}|264={dice.choice('0015')}|146=1|55=IBM")
        elif luck < 0.025:
            yield broker("A", seq, "98=0|108=30")
        elif luck < 0.035:
            sides = "269=0|278=E1|270=101|271=1|269=1|278=E9|270=109|271=1"
            yield broker("W", seq, f"262={feed}|55=IBM|48=IBM|268=2|{sides}")
        else:
            entries = [entry(form, dice, numbers) for _ in range(dice.randint(1, 4))]
            raw = broker("X", seq, f"262={feed}|268={len(entries)}|{'|'.join(entries)}")
            damaged = [raw[: dice.randrange(len(raw))], raw + raw, raw.replace(b"=X", b"=8"), raw + b"\x01\x00" + raw]
            yield dice.choice(damaged) if luck > 0.98 else raw


def story(form, seed, monkeypatch):
    dice, keeper, told, careful = random.Random(seed), MarketKeeper(Diagnosis()), [], []
    market, apply, raws, line = keeper.market, keeper.market.apply, messages(form, dice), 1
    monkeypatch.setattr(market, "apply", lambda text, **kind: careful.append(text) or apply(text, **kind))
    monkeypatch.setattr(keeper, "_tell", lambda odds, line: told.extend((line, one.name, odd) for one, odd in odds))
    while batch := list(islice(raws, dice.choice([1, 1, 2, 5, 20]))):
        keeper.enter(batch, line, None)
        line += len(batch)
        for book in market.books:
            sides = [(list(side.entries.values()), side.best) for side in book.sides.values()]
            told.append((book.name, book.feed, book.rpt_seq, sides, list(book.history), list(book.trades)))
    assert not keeper._diagnosis.findings.all()  # of faults of our own
    return told, len(careful)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("feed", FEEDS)
def test_both_readings_keep_the_same_books(feed, seed, monkeypatch):
    quickly, read_carefully = story(FEEDS[feed], seed, monkeypatch)
    assert read_carefully < 450
    monkeypatch.setattr(UpdateReader, "note_missed", lambda *_: None)
    carefully, read_carefully = story(FEEDS[feed], seed, monkeypatch)
    assert read_carefully > 800
    assert quickly == carefully
