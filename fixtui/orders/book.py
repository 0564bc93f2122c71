"""One instrument's book, as one counterparty tells it: by price level, by entry id or by position."""

from collections import deque
from decimal import Decimal
from typing import NamedTuple

from fixtui.orders.entries import BID, OFFER, QUALIFIERS, Entry
from fixtui.orders.order import amount

MOST_ENTRIES = 10_000  # of a side
NEW, _CHANGE, DELETE, _DELETE_THRU, _DELETE_FROM = "01234"
_RIGHTS = {"0": "put", "1": "call"}
_MOST_AMOUNTS = 32_768  # a market has far more prices than an order does


class Level(NamedTuple):
    price: Decimal
    size: Decimal


class _Amounts(dict[str, Decimal | None]):
    def __missing__(self, text: str) -> Decimal | None:
        if len(self) >= _MOST_AMOUNTS:
            self.clear()
        return self.setdefault(text, amount(text))


amounts = _Amounts()
_Resting = tuple[Decimal, Decimal]  # as a Level, and quicker to make
_Key = str | Decimal | object  # an entry's id; its price; or, for one known by its position alone, a token


class BookSide:
    def __init__(self, kind: str) -> None:
        self.sign = -1 if kind == BID else 1  # a price times this is lower the better it is
        self.entries: dict[_Key, _Resting] = {}
        self.known_to: Decimal | None = None  # the snapshot's worst price; beyond it, levels may be missing
        self.positions: list[_Key] | None = None
        self.known_best: Decimal | None = None  # None while it has to be worked out again
        self.has_moved = False  # its best price may have, since `note_best`
        self.is_unsure = False  # it may hold entries that the counterparty has deleted

    def reset(self) -> None:
        self.entries, self.known_to, self.positions, self.known_best = {}, None, None, None
        self.has_moved, self.is_unsure = True, False

    @property
    def best(self) -> Decimal | None:
        if self.known_best is None and (entries := list(self.entries.values())):
            return (max if self.sign < 0 else min)(entries)[0]
        return self.known_best

    def note_best(self) -> Decimal | None:
        """As `best`, for the one thread that writes."""
        self.known_best, self.has_moved = self.best, False
        return self.known_best

    def levels(self, most: int) -> list[Level]:
        """The best first, with the entries at one price added up."""
        sizes: dict[Decimal, Decimal] = {}
        for price, size in list(self.entries.values()):
            sizes[price] = sizes.get(price, 0) + size
        return [Level(price, sizes[price]) for price in sorted(sizes, reverse=self.sign < 0)[:most]]

    def add(self, key: _Key, level: Level) -> None:
        if len(self.entries) < MOST_ENTRIES:
            self.entries[key], self.has_moved = level, True
            if self.known_best is not None and level.price * self.sign < self.known_best * self.sign:
                self.known_best = level.price

    def remove(self, key: _Key) -> _Resting | None:
        level = self.entries.pop(key, None)
        self.has_moved = True
        if level and level[0] == self.known_best:
            self.known_best = None
        return level

    def update(self, entry: Entry, depth: int | None) -> bool:
        """False if it changes or deletes an entry that should be there, and is not."""
        action, price, size = entry.get(279, NEW), amounts[entry.get(270, "")], amounts[entry.get(271, "")]
        if action in (_DELETE_THRU, _DELETE_FROM):
            self._delete_many(entry, price, from_the_best=action == _DELETE_THRU)
            return True
        if 278 not in entry and (position := entry.get(290) or entry.get(1023, "")).isdigit() and position.isascii():
            return self._update_at(int(position[:9]) - 1, action, price, size, depth)
        self.positions, key = None, entry.get(278) or price
        old = self.remove(entry.get(280) or key)
        if not old and action != NEW and 278 in entry:  # a snapshot may have had no ids
            old = self.remove(price)
        # A top of book is changed to its next price, and the last one is never deleted.
        is_top = 278 not in entry and (depth == 1 or (depth is None and action == _CHANGE and len(self.entries) == 1))
        if is_top and not old and action != DELETE:
            self.reset()
        if action != DELETE and (level := _changed(old, price, size)):
            self.add(key, level)
        if old or action == NEW or is_top:
            return True
        is_in_sight = price is not None and self.known_to is not None and (self.known_to - price) * self.sign >= 0
        return not (is_in_sight or depth == 0 or (278 in entry and price is None))

    def _delete_many(self, entry: Entry, price: Decimal | None, *, from_the_best: bool) -> None:
        self.is_unsure = True  # venues disagree on which end each of these two actions means
        keys = sorted(self.entries, key=lambda key: self.entries[key][0] * self.sign)
        position = amounts[entry.get(290) or entry.get(1023, "")]
        for at, key in enumerate(keys, 1):
            beyond = at - position if position else (self.entries[key][0] - price) * self.sign if price else 0
            if beyond <= 0 if from_the_best else beyond >= 0:
                self.remove(key)
        self.positions = None

    def _update_at(self, at: int, action: str, price: Decimal | None, size: Decimal | None, depth: int | None) -> bool:
        if self.positions is None:
            self.positions = sorted(self.entries, key=lambda key: self.entries[key][0] * self.sign)
        keys = self.positions
        self.is_unsure |= at > len(keys)  # the positions before it were never seen
        old = self.remove(keys.pop(at)) if action != NEW and 0 <= at < len(keys) else None
        if action != DELETE and (level := _changed(old, price, size)) and len(keys) < MOST_ENTRIES:
            keys.insert(max(at, 0), key := object())
            self.add(key, level)
        while depth and len(keys) > depth:  # what is pushed out of the depth gets no delete of its own
            self.remove(keys.pop())
        return bool(old) or action == NEW or (action == DELETE and at == len(keys) == depth)


def _changed(old: _Resting | None, price: Decimal | None, size: Decimal | None) -> Level | None:
    """None for a size of 0, by which some venues delete."""
    price = price if price is not None else old[0] if old else None
    if price is None or size == 0:
        return None
    return Level(price, size or (old[1] if old else Decimal(0)))


class Book:
    def __init__(self, sender: str, terms: Entry, description: str) -> None:
        self.sender, self.terms, self.symbol, self.security_id = sender, terms, terms.get(55, ""), terms.get(48, "")
        details = (
            _RIGHTS.get(terms[tag], terms[tag]) if tag == 201 else terms[tag] for tag in QUALIFIERS if tag in terms
        )
        self.name = description or " ".join((self.symbol or self.security_id, *details))
        self.feed = ""  # the MDReqID of the subscription that it is built from
        self.has_ended = False  # that subscription has
        self.sides = {BID: BookSide(BID), OFFER: BookSide(OFFER)}
        self.trades: deque[Level] = deque(maxlen=20)
        self.history: deque[Decimal] = deque(maxlen=40)  # each new price half way between bid and offer
        self.has_snapshot = self.is_crossed = self.is_in_pieces = False
        self.depth: int | None = None  # 0 is the whole book
        self.rpt_seq = 0

    def load(self, entries: list[Entry]) -> None:
        quoted = [entry for entry in entries if entry.get(269) in self.sides]
        for side in self.sides.values() if not self.is_in_pieces else ():
            side.reset()
        for entry in quoted:
            side = self.sides[entry[269]]
            if level := _changed(None, amount(entry.get(270, "")), amount(entry.get(271, ""))):
                side.add(entry.get(278) or (object() if level.price in side.entries else level.price), level)
                if side.known_to is None or level.price * side.sign > side.known_to * side.sign:
                    side.known_to = level.price
        self.has_snapshot = True

    def follows(self, feed: str, *, is_another_live: bool) -> bool:
        """Whether updates of this subscription apply. A new one starts afresh, and a second one is passed over."""
        if feed and self.feed and feed != self.feed and is_another_live:
            return False
        if self.has_ended and (feed != self.feed or not feed):
            self.load([])
            self.has_snapshot = self.has_ended = False
            self.rpt_seq = 0
        self.feed = feed or self.feed
        return True

    def side_with(self, entry_id: str) -> BookSide | None:
        return next((side for side in self.sides.values() if entry_id in side.entries), None)

    def settle(self) -> bool:
        """After a whole message. Returns whether the book has just become crossed."""
        bid, offer, was_crossed = self.sides[BID].note_best(), self.sides[OFFER].note_best(), self.is_crossed
        is_unsure = self.sides[BID].is_unsure or self.sides[OFFER].is_unsure
        self.is_crossed = bid is not None and offer is not None and bid > offer and not is_unsure
        if bid is not None and offer is not None and (not self.history or self.history[-1] * 2 != bid + offer):
            self.history.append((bid + offer) / 2)
        return self.is_crossed and not was_crossed
