"""One client's market data and quotes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from zlib import crc32

from fixtui.orders import amount
from fixtui.practice.answers import Answer
from fixtui.practice.book import Book
from fixtui.practice.prices import Prices, Sides
from fixtui.wire import Message, format_timestamp

_SECONDS_A_STEP, _SECONDS_A_QUOTE = 0.5, 300
_MOST_STREAMS, _MOST_SYMBOLS, _MOST_QUOTES = 50, 1000, 1000
_FIRST_PRICES = {"IBM": Decimal("151.23")}  # so that the templates' limit order rests


@dataclass
class _Stream:
    request: Message
    symbol: str
    sent: Sides

    @property
    def types(self) -> list[str]:
        return values_of(self.request, 269) or ["0", "1", "2"]


def values_of(message: Message, tag: int) -> list[str]:
    return list(dict.fromkeys(value for one, value in message.fields if one == tag))


class Feed:
    def __init__(self, book: Book, new_id: Callable[[], str]) -> None:
        self._book, self._new_id = book, new_id
        self._prices: dict[str, Prices] = {}
        self._streams: list[_Stream] = []
        self._quotes: dict[str, tuple[str, Decimal, Decimal, float]] = {}
        self._due = 0.0

    def stop(self) -> None:
        """A subscription lasts no longer than its connection."""
        self._streams.clear()

    def _market(self, symbol: str) -> Prices:
        if symbol not in self._prices:
            if len(self._prices) >= _MOST_SYMBOLS:
                streamed = {stream.symbol for stream in self._streams}
                self._prices = {name: prices for name, prices in self._prices.items() if name in streamed}
            known, made_up = self._book.quote_for(symbol), Decimal(20 + crc32(symbol.encode()) % 180)
            middle = sum(known) / Decimal(2) if known else _FIRST_PRICES.get(symbol, made_up)
            self._prices[symbol] = Prices(symbol, middle)
        return self._prices[symbol]

    def request(self, request: Message, steady: float) -> Iterator[Answer]:
        identity, symbols = request[262], values_of(request, 55) or values_of(request, 48)
        # Where requests have no id, a subscription is known by its symbol.
        others = [
            one for one in self._streams if one.request[262] != identity or not (identity or one.symbol in symbols)
        ]
        if request[263] == "2" and len(others) < len(self._streams):
            self._streams = others
        elif request[263] == "2":
            yield Answer("Y", {262: identity, 58: "Unknown MDReqID"})
        elif reason := self._refusal(request, symbols, is_duplicate=len(others) < len(self._streams)):
            yield Answer("Y", {262: identity, 281: reason})
        else:
            self._due = self._due if self._streams else steady + _SECONDS_A_STEP
            for symbol in symbols:
                stream = _Stream(request, symbol, {})
                self._streams += [stream] * (request[263] == "1")
                yield self._snapshot(stream)

    def _refusal(self, request: Message, symbols: list[str], *, is_duplicate: bool) -> str:
        reasons = {
            "0": not symbols,
            "1": is_duplicate,
            "2": len(self._streams) + len(symbols) > _MOST_STREAMS,
            "5": (request.number(264) or 0) < 0,
            "8": not set(values_of(request, 269)) <= {"0", "1", "2"},
        }
        return next((code for code, holds in reasons.items() if holds), "")

    def _view(self, stream: _Stream) -> Sides:
        book = self._market(stream.symbol).book(stream.request.number(264) or 0)
        return {key: size for key, size in book.items() if key[0] in stream.types}

    def _snapshot(self, stream: _Stream) -> Answer:
        stream.sent = self._view(stream)
        entries = [{269: side, 270: f"{price:f}", 271: str(size)} for (side, price), size in stream.sent.items()]
        return Answer("W", {262: stream.request[262], 55: stream.symbol}, 268, entries)

    def quotes_in_force(self) -> dict[str, tuple[Decimal, Decimal]]:
        """Orders trade at the market's prices only in what is subscribed to."""
        return {stream.symbol: self._market(stream.symbol).quote for stream in self._streams}

    def tick(self, steady: float) -> list[Answer]:
        if not self._streams or steady < self._due:
            return []
        self._due = steady + _SECONDS_A_STEP
        trades = {symbol: self._market(symbol).step() for symbol in self.quotes_in_force()}
        return list(filter(None, (self._update(stream, trades[stream.symbol]) for stream in self._streams)))

    def _update(self, stream: _Stream, trade: tuple[Decimal, int] | None) -> Answer | None:
        if stream.request[265] == "0":
            return self._snapshot(stream) if self._view(stream) != stream.sent else None
        old, new = stream.sent, self._view(stream)
        changes = [("0", "2", trade[0], str(trade[1]))] if trade and "2" in stream.types else []
        changes += [("2", *key, "") for key in old if key not in new]
        changes += [("1" if key in old else "0", *key, str(size)) for key, size in new.items() if old.get(key) != size]
        stream.sent = new
        entries = [
            {279: action, 269: side, 55: stream.symbol, 270: f"{price:f}", 271: size}
            for action, side, price, size in changes
        ]
        return Answer("X", {262: stream.request[262]}, 268, entries) if entries else None

    def quote(self, request: Message, wall: float) -> Iterator[Answer]:
        size = request[38] if amount(request[38]) else "100"
        for symbol in values_of(request, 55)[:_MOST_STREAMS]:
            identity, (bid, offer), until = f"Q{self._new_id()}", self._market(symbol).quote, wall + _SECONDS_A_QUOTE
            self._quotes[identity] = symbol, bid, offer, until
            if len(self._quotes) > _MOST_QUOTES:
                del self._quotes[next(iter(self._quotes))]
            terms = {55: symbol, 132: f"{bid:f}", 133: f"{offer:f}", 134: size, 135: size}
            yield Answer("S", {131: request[131], 117: identity, 62: format_timestamp(until)[:17], **terms})

    def take(self, order: Message, wall: float) -> Decimal | None:
        """The price, if the order fits a quote that is still good. A quote trades once."""
        symbol, bid, offer, until = self._quotes.get(order[117], ("", None, None, 0))
        price = offer if order[54] == "1" else bid
        if symbol != order[55] or wall > until or amount(order[44]) not in (None, price):
            return None
        del self._quotes[order[117]]
        return price
