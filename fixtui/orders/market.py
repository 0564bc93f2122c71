"""The books, subscriptions and quotes of a conversation, and updates that cannot be true."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import length_hint

from fixtui.orders.book import DELETE, MOST_ENTRIES, NEW, Book, Level, amounts
from fixtui.orders.entries import BID, OFFER, TRADE, Entry, read_entries
from fixtui.orders.instruments import FURTHER_NAMES, MOST_BOOKS, Instruments
from fixtui.orders.order import amount
from fixtui.orders.sums import Impossibility
from fixtui.orders.updates import Row, UpdateReader
from fixtui.wire import Message, printable

MOST_QUOTES = 200
_QUOTE_IS_OVER = ("1", "2", "3", "4", "5", "6", "7", "14", "15", "17", "22")
_EMPTY_BOOK = "J"
_Odd = tuple[Book, Impossibility]


class Market:
    """One thread writes. Others read copies of its dictionaries."""

    def __init__(self) -> None:
        self._instruments, self._updates = Instruments(), UpdateReader()
        self.books = self._instruments.books
        self.subscriptions: dict[str, Message] = {}  # the requests, by MDReqID, or without one by Symbol
        self.quotes: dict[str, Message] = {}  # by QuoteID, the latest last
        self.unquoted = ""  # the QuoteReqID of our latest request, until it is quoted
        self.revision = 0

    def log_on(self, sender: str) -> None:
        """No subscription outlasts its connection."""
        self.subscriptions = {key: one for key, one in self.subscriptions.items() if one[49] != sender}
        for book in self.books:
            if book.sender == sender:
                book.feed, book.has_ended = "", True

    def hear(self, message: Message) -> None:
        """Anything but a snapshot or an update."""
        kind, self.revision = message.msg_type, self.revision + 1
        if message[43] == "Y":
            return
        if kind == "V" and message[263] in ("1", "2"):
            symbols = {value for tag, value in message.fields if tag == 55}
            for book in self.books:  # updates without an MDReqID cannot say which subscription they belong to
                book.has_ended |= not book.feed and book.symbol in symbols and book.sender == message[56]
        if kind == "V" and message[263] == "1":
            _keep(self.subscriptions, message[262] or message[55], message, MOST_BOOKS)
            for book in self.books:
                book.feed = "" if book.has_ended else book.feed  # its id may be used again
        elif (kind == "V" and message[263] == "2") or (kind == "Y" and message[281] != "1"):  # 1 is a duplicate id
            self.subscriptions.pop(message[262] or message[55], None)
            for book in self.books:
                book.has_ended |= bool(book.feed) and book.feed == message[262]
        elif kind == "S":
            self.unquoted = "" if message[131] in ("", self.unquoted) else self.unquoted
            _keep(self.quotes, message[117], message, MOST_QUOTES)
        elif kind == "Z" or (kind == "AI" and message[297] in _QUOTE_IS_OVER):
            symbols = {value for tag, value in message.fields if tag == 55}
            for key, quote in list(self.quotes.items()):
                is_named = key == message[117] or (kind == "Z" and (message[298] == "4" or quote[55] in symbols))
                if is_named and (kind == "AI" or quote[49] == message[49]):
                    del self.quotes[key]

    def apply(self, text: str, *, is_snapshot: bool) -> list[_Odd]:
        if not is_snapshot:
            self._updates.note_missed(text)
        own, entries = read_entries(text)
        if own.get(43) == "Y":
            return []
        self.revision += 1
        if not is_snapshot:
            return self._update(own, entries, None, {})
        # An engine that sorts its fields puts these before the count. One that does not may put them after the group.
        if not (book := self._book({**(entries[-1] if entries else {}), **own}, own)):
            return []
        if not entries or any(entry.get(269) in book.sides for entry in entries):  # trades alone leave the book
            if not self._follows(book, own):
                return []
            book.load(entries)
            book.has_ended = False
            book.depth, book.is_in_pieces = self._depth(own), own.get(893) == "N"
            book.rpt_seq = max((_number(one.get(83, "")) for one in (own, *entries)), default=0)
        for entry in entries:
            if entry.get(269) == TRADE and (trade := _trade(entry)) and trade not in book.trades:
                book.trades.append(trade)
        return [] if book.is_in_pieces or not book.settle() else [_crossed(book, "market.crossed-snapshot")]

    def apply_usual(self, raws: Sequence[bytes]) -> Iterator[tuple[int, list[_Odd] | None]]:
        """As `apply`, for the updates of the feed's usual form. Gives the place of each that is odd.

        Any other message comes with None, and must be dealt with before going on.
        """
        for at, rows in self._updates.runs(raws):
            yield from self._update_plainly(raws, at, rows) if rows else [(at, None)]
            self.revision += bool(rows)

    def _update_plainly(self, raws: Sequence[bytes], at: int, rows: list[Row]) -> Iterator[tuple[int, list[_Odd]]]:
        """Takes trades and simple additions, changes and deletions. From any other, `_update` ends the message.

        This loop is most of the time that market data takes, which is why it is one piece.
        """
        at, left = at - 1, iter(rows)
        touched: dict[Book, bool] = {}
        book: Book | None = None
        last_sender = last_terms = last_symbol = last_security = ""
        has_moved = False
        while True:
            for opens, sender, terms, action, kind, entry_id, symbol, security, price_text, size_text, rpt_seq in left:
                if opens:
                    if has_moved and (odds := _newly_crossed(touched)):
                        yield at, odds
                    at, touched, has_moved = at + 1, {}, False
                    if terms != last_terms or sender != last_sender or not (symbol or security):
                        book, own, last_sender, last_terms = None, self._updates.owns[sender, terms], sender, terms
                if not book or ((symbol != last_symbol or security != last_security) and (symbol or security)):
                    if symbol or security:
                        book = self._instruments.named.get((own.get(49, ""), symbol, security))
                    elif action == NEW or not entry_id:
                        book = self._book(own, own) or self._subscribed(own)
                    else:
                        book = self._instruments.holding(entry_id, own.get(49, ""))
                    if not book or book.has_ended or own.get(262, book.feed) != book.feed:
                        break
                    last_symbol, last_security, bids, offers = symbol, security, book.sides[BID], book.sides[OFFER]
                    has_moved = has_moved or bids.has_moved or offers.has_moved or bool(touched)
                if rpt_seq and 0 < book.rpt_seq < _number(rpt_seq) - 1:
                    break
                if not entry_id and (book.depth if book.has_snapshot else self._depth(own)) == 1:
                    break
                side = bids if kind == BID else offers if kind == OFFER else None if kind else book.side_with(entry_id)
                if not side:
                    if kind != TRADE or action != NEW:
                        break
                    book.trades.extend(filter(None, [_trade({270: price_text, 271: size_text})]))
                    book.rpt_seq = _number(rpt_seq) if rpt_seq else book.rpt_seq
                    last_sender = ""  # its book is not settled, so the next message must look at it afresh
                    continue
                entries, best, key = side.entries, side.known_best, entry_id or amounts[price_text]
                if action == DELETE:
                    if not (old := entries.pop(key, None)):
                        break
                else:
                    price, size = amounts[price_text], amounts[size_text]
                    if price is None or not size or len(entries) >= MOST_ENTRIES:
                        break
                    if not (old := entries.pop(key, None)) and action != NEW:
                        break
                    entries[key] = price, size
                    if best is not None and (price > best if side is bids else price < best):
                        side.known_best, has_moved = price, True
                if best is None or (old and old[0] == best):
                    side.known_best, has_moved = None, True
                side.positions, touched[book] = None, True
                if rpt_seq:
                    book.rpt_seq = _number(rpt_seq)
            else:
                break
            entries_left = read_entries(raws[at].decode("latin-1"))[1][_entries_before(rows, length_hint(left)) :]
            if odds := self._update(own, entries_left, book, touched):
                yield at, odds
            book, has_moved = None, False
            for _ in islice(left, len(entries_left) - 1):
                pass
        if has_moved and (odds := _newly_crossed(touched)):
            yield at, odds

    def _update(self, own: Entry, entries: list[Entry], book: Book | None, touched: dict[Book, bool]) -> list[_Odd]:
        """`touched` has each book of the entries before, and whether this subscription is the one that it follows."""
        odd: list[_Odd] = []
        symbol, depth = None, self._depth(own)
        for entry in entries:
            is_plain = FURTHER_NAMES.isdisjoint(entry)
            if 48 in entry or (55 in entry and not (is_plain and entry[55] == symbol)):
                book, symbol = self._book(entry, own), entry[55] if is_plain else None
            elif (
                55 not in entry and entry.get(279) != "0" and 278 in entry and not (book and book.side_with(entry[278]))
            ):
                book, symbol = self._instruments.holding(entry.get(280) or entry[278], own.get(49, "")) or book, None
            if not (book := book or self._book(own, own) or self._subscribed(own)):
                continue
            kind = entry.get(269)
            is_of_the_book = kind is None or kind in book.sides or kind == _EMPTY_BOOK
            if is_of_the_book and book not in touched:
                touched[book] = self._follows(book, own)
            if is_of_the_book and not touched[book]:
                continue
            if 83 in entry:
                number, last = _number(entry[83]), book.rpt_seq
                book.rpt_seq = number
                odd += [(book, _jump(last, number))] if 0 < last < number - 1 else ()
            if kind == TRADE:
                book.trades.extend(filter(None, [_trade(entry)] if entry.get(279) != "2" else []))
            elif kind == _EMPTY_BOOK:
                book.load([])
            elif is_of_the_book:
                side = book.sides[kind] if kind else book.side_with(entry.get(280) or entry.get(278, ""))
                is_sure = book.has_snapshot and not (side and side.is_unsure)
                is_known = side and side.update(entry, book.depth if book.has_snapshot else depth)
                if not is_known and is_sure and (side or book.depth == 0):
                    odd.append((book, _unknown(entry)))
        return odd if own.get(893) == "N" else odd + _newly_crossed(touched)

    def _book(self, naming: Entry, own: Entry) -> Book | None:
        return self._instruments.book(naming, own.get(49, ""))

    def _follows(self, book: Book, own: Entry) -> bool:
        return book.follows(own.get(262, ""), is_another_live=book.feed in self.subscriptions)

    def _subscribed(self, own: Entry) -> Book | None:
        request = self.subscriptions.get(own.get(262, ""))
        return self._book(request.picked(FURTHER_NAMES | {55}), own) if request and request[146] == "1" else None

    def _depth(self, own: Entry) -> int | None:
        request = self.subscriptions.get(own.get(262, ""))
        return _number(own[264]) if 264 in own else request.number(264) if request else None


def _entries_before(rows: list[Row], left: int) -> int:
    """Those of its own message, for the row that has this many after it."""
    return next(count for count in range(len(rows)) if rows[-1 - left - count][0])


def _keep(recent: dict[str, Message], key: str, message: Message, most: int) -> None:
    recent.pop(key, None)
    recent[key] = message
    if len(recent) > most:
        del recent[next(iter(recent))]


def _number(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() else 0


def _trade(entry: Entry) -> Level | None:
    price = amount(entry.get(270, ""))
    return None if price is None else Level(price, amount(entry.get(271, "")) or price * 0)


def _newly_crossed(books: Iterable[Book]) -> list[_Odd]:
    return [_crossed(book) for book in books if book.settle()]


def _crossed(book: Book, cause: str = "market.crossed") -> _Odd:
    slots = {"bid": f"{book.sides[BID].best:f}", "offer": f"{book.sides[OFFER].best:f}"}
    return book, Impossibility(cause, (270,), slots)


def _unknown(entry: Entry) -> Impossibility:
    tag = next((tag for tag in (280, 278, 290, 1023) if tag in entry), 270)
    slots = {"deleted" if entry.get(279) == "2" else "changed": printable(entry.get(tag, ""))}
    return Impossibility("market.unknown-entry", (tag, 279), slots)


def _jump(last: int, number: int) -> Impossibility:
    return Impossibility("market.rpt-seq", (83,), {"before": str(last), "number": str(number)})
