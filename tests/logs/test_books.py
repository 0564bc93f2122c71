"""Books, held against a plain model of the venue's side over seeded streams of updates."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.support.messages import broker, client, logons
from tests.support.program import findings_in, read_log

SNAPSHOT = "W 262=S|55=IBM|268=4|269=0|270=10|271=1|269=0|270=8|271=1|269=1|270=11|271=1|269=1|270=12|271=1"


def log_of(*bodies, depth=0):
    request = client("V", 2, f"262=S|263=1|264={depth}|265=1|267=2|269=0|269=1|146=1|55=IBM")
    return [*logons(), request, *(broker(body[0], seq, body[2:]) for seq, body in enumerate(bodies, 2))]


def sides_of(book):
    return [[tuple(level) for level in book.sides[side].levels(100)] for side in "01"]


def stream(seed, style):
    """The venue keeps each side as a list of [price, size, id], the best first."""
    dice, sides, bodies = random.Random(seed), {"0": [], "1": []}, ["W 262=S|55=IBM|268=0"]
    for number in range(400):
        entries, side = sides[kind := dice.choice("01")], kind
        price, size = dice.randint(1, 15) + 20 * int(side), dice.randint(1, 9)
        is_taken = style != "id" and any(entry[0] == price for entry in entries)
        action = dice.choice("12") if is_taken or (entries and dice.random() < 0.4) else "0"
        if action == "0":
            entries.append(entry := [price, size, f"E{number}"])
            entries.sort(reverse=side == "0")
        else:
            entry = dice.choice(entries)
            entry[1] = size
        terms = f"269={side}|55=IBM|270={entry[0]}|271={size}"
        named = {
            "price": terms,
            "id": f"278={entry[2]}" if action == "2" else terms.replace("55=", f"278={entry[2]}|55="),
            "position": f"{f'269={side}|55=IBM' if action == '2' else terms}|290={entries.index(entry) + 1}",
        }
        bodies.append(f"X 262=S|268=1|279={action}|{named[style]}")
        if action == "2":
            entries.remove(entry)
    totals = [Counter(), Counter()]
    for side, entries in sides.items():
        for price, size, _ in entries:
            totals[int(side)][price] += size
    return bodies, [sorted(totals[0].items(), reverse=True), sorted(totals[1].items())]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("style", ["price", "id", "position"])
def test_a_book_follows_the_venues(style, seed):
    bodies, expected = stream(seed, style)
    transcript = read_log(log_of(*bodies)).transcript
    [book] = transcript.market.books
    assert sides_of(book) == expected and transcript.findings.all() == []
    assert [book.sides[side].best for side in "01"] == [side[0][0] if side else None for side in expected]


@pytest.mark.parametrize(
    ("updates", "rule"),
    [
        (["279=0|269=0|55=IBM|270=11.5|271=1"], "market.crossed"),
        (["279=2|269=0|55=IBM|270=9"], "market.unknown-entry"),
        (["279=2|278=E9|55=IBM"], "market.unknown-entry"),
        (["279=1|269=1|55=IBM|270=13|271=1|290=4"], "market.unknown-entry"),
        (["279=1|269=0|55=IBM|270=10|271=2|83=4", "279=1|269=0|55=IBM|270=10|271=3|83=6"], "market.rpt-seq"),
    ],
)
def test_an_update_that_cannot_be_true_is_a_finding(updates, rule):
    log = log_of(SNAPSHOT, *(f"X 262=S|268=1|{update}" for update in updates))
    assert [(one.rule, one.line) for one in findings_in(log) if one.rule.startswith("market")] == [(rule, len(log))]


def test_a_book_is_judged_only_after_the_whole_message():
    update = "X 262=S|268=2|279=0|269=0|55=IBM|270=11.5|271=1|279=2|269=1|270=11"
    assert findings_in(log_of(SNAPSHOT, update)) == []


def test_what_lies_beyond_the_snapshot_or_before_the_log_is_no_finding():
    assert findings_in(log_of(SNAPSHOT, "X 262=S|268=1|279=2|269=0|55=IBM|270=7", depth=2)) == []
    assert findings_in(log_of("X 262=S|268=1|279=2|269=0|55=IBM|270=7")) == []


def test_a_top_of_book_moves_to_its_next_price():
    top = "W 262=S|55=IBM|268=2|269=0|270=10|271=1|269=1|270=11|271=1"
    transcript = read_log(log_of(top, "X 262=S|268=1|279=1|269=0|55=IBM|270=9|271=4", depth=1)).transcript
    assert sides_of(transcript.market.books[0]) == [[(9, 4)], [(11, 1)]] and transcript.findings.all() == []


def test_a_level_that_is_pushed_out_of_the_depth_goes():
    transcript = read_log(log_of(SNAPSHOT, "X 262=S|268=1|279=0|269=0|55=IBM|270=9|271=5|290=2", depth=2)).transcript
    assert sides_of(transcript.market.books[0])[0] == [(10, 1), (9, 5)]


def test_binances_samples(shared):
    transcript = read_log((shared / "public/binance/messages.txt").read_bytes()).transcript
    [book] = transcript.market.books
    assert (book.name, list(book.trades)) == ("BNBBUSD", [(10, Decimal("0.01"))] * 3)
    assert not [one for one in transcript.findings.all() if one.rule.startswith("market")]


@pytest.mark.parametrize("names", [("200=202703", "200=202706"), ("201=0|202=5", "201=1|202=5"), ("207=A", "207=B")])
def test_contracts_that_share_a_symbol_have_a_book_each(names):
    snapshots = (
        f"W 55=ES|{name}|268=2|269=0|270={bid}|269=1|270={bid + 1}" for name, bid in zip(names, (9, 20), strict=True)
    )
    transcript = read_log(log_of(*snapshots, f"X 268=1|279=0|269=0|55=ES|{names[1]}|270=20.5|271=1")).transcript
    assert [(book.sides["0"].best, book.sides["1"].best) for book in transcript.market.books] == [(9, 10), (20.5, 21)]


@pytest.mark.parametrize(("update", "left"), [("3|290=1", [8]), ("4|290=2", [10]), ("3|270=8", []), ("4|270=10", [])])
def test_an_update_may_delete_many_levels(update, left):
    action, _, where = update.partition("|")
    [book] = read_log(log_of(SNAPSHOT, f"X 262=S|268=1|279={action}|269=0|55=IBM|{where}")).transcript.market.books
    assert [level.price for level in book.sides["0"].levels(9)] == left


def test_a_book_follows_one_subscription_and_starts_afresh_with_the_next():
    def request(seq, name, kind):
        return client("V", seq, f"262={name}|263={kind}|264=0|265=1|267=1|269=0|146=1|55=IBM")

    drop = "268=1|279=2|269=0|55=IBM|270=10"
    log = [*log_of(SNAPSHOT, f"X 262=S|{drop}"), request(3, "T", 1), broker("X", 4, f"262=T|{drop}")]
    log += [request(4, "S", 2), broker("X", 5, "262=T|268=1|279=0|269=0|55=IBM|270=30|271=1")]
    transcript = read_log(log).transcript
    assert sides_of(transcript.market.books[0]) == [[(30, 1)], []] and transcript.findings.all() == []
