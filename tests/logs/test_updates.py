"""Updates that are read by the learnt regex leave the books and findings that the careful reading leaves."""

import random

import pytest

from fixtui.orders.market import Market
from fixtui.orders.updates import UpdateReader
from fixtui.wire import decode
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
    if dice.random() < 0.05:
        name = dice.choice(list(values))
        values[name] = dice.choice({"action": "345", "side": "2J"}.get(name, ["0", "x", "", "7" * 70]))
    first, *rest = form.format(**values, symbol=symbol, number=numbers[symbol]).split("|")
    odd = [dice.choice(["280=E1", "207=XNYS", "893=N", "58=a"])] if dice.random() < 0.02 else []
    return "|".join([first, *(field for field in rest if dice.random() < 0.97), *odd])


def story(form, seed):
    dice, market, numbers, told = random.Random(seed), Market(), {}, []
    for seq in range(1, 900):
        feed, luck = "M1" if dice.random() < 0.98 else "M2", dice.random()
        if luck < 0.02:
            request = f"262={feed}|263={dice.choice('1112')}|264={dice.choice('0015')}|146=1|55=IBM"
            market.hear(decode(client("V", seq, request)))
        elif luck < 0.025:
            market.log_on("BROKER")
        elif luck < 0.035:
            snapshot = f"262={feed}|55=IBM|48=IBM|268=2|269=0|278=E1|270=101|271=1|269=1|278=E9|270=109|271=1"
            told.append([odd for _, odd in market.apply(broker("W", seq, snapshot).decode(), is_snapshot=True)])
        else:
            entries = [entry(form, dice, numbers) for _ in range(dice.randint(1, 4))]
            text = broker("X", seq, f"262={feed}|268={len(entries)}|{'|'.join(entries)}").decode()
            told.append([(book.name, odd) for book, odd in market.apply(text, is_snapshot=False)])
        for book in market.books:
            sides = [(list(side.entries.values()), side.best) for side in book.sides.values()]
            told.append((book.name, book.feed, book.rpt_seq, sides, list(book.history), list(book.trades)))
    return told


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("feed", FEEDS)
def test_both_readings_keep_the_same_books(feed, seed, monkeypatch):
    plain, update_plainly = [], Market._update_plainly
    monkeypatch.setattr(Market, "_update_plainly", lambda *given: plain.append(1) or update_plainly(*given))
    quickly = story(FEEDS[feed], seed)
    assert len(plain) > 400
    monkeypatch.setattr(UpdateReader, "read", lambda *_: None)
    assert quickly == story(FEEDS[feed], seed)
