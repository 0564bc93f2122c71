"""The Market tab: the instruments and quotes, and the selected one's book and last trades."""

import time
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical

from fixtui.commands.words import quote
from fixtui.diagnose.validate.subject import shown
from fixtui.orders import amount
from fixtui.orders.book import Book, Level
from fixtui.orders.entries import BID, OFFER
from fixtui.render import market as words
from fixtui.tui.tabs.tab import Hints, Tab
from fixtui.tui.widgets.rows import Listing, Rows
from fixtui.tui.workspace import Workspace
from fixtui.wire import Message, shorten

_MOST_LEVELS = 50
_SECONDS_BETWEEN_PRICES = 0.25  # faster cannot be read, and takes time from the feed
_EIGHTHS = " ▏▎▍▌▋▊▉"


class _Rung(NamedTuple):
    side: str  # empty for the spread
    price: str = ""
    size: Decimal = Decimal(0)


class MarketTab(Tab):
    section = "market"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._items: list[Book | Message] = []
        self._rungs: list[_Rung] = []
        self._trades: list[Level] = []
        self._spread, self._middle = "", 0
        self._list = Listing(lambda: len(self._items), self._draw_item, classes="pane")
        self._book = Listing(lambda: len(self._rungs), self._draw_rung, classes="pane")
        self._last = Listing(lambda: len(self._trades), self._draw_trade, classes="pane")
        self._asked: object = None
        self._revision, self._shown_at = 0, 0.0
        self._selected: object = None

    def compose(self) -> ComposeResult:
        self.styles.layout = "horizontal"
        self._list.empty = lambda: [Text(), self.look.paint(("prose", self._when_empty()))]
        self._last.has_cursor = self._last.has_keys = False
        yield Vertical(self._list, self._last)
        yield self._book

    def _when_empty(self) -> str:
        if self.filter_text or not self._is_live:
            return "Nothing matches." if self.filter_text else "This log has no market data."
        return f"`{self.look.keymap.key_for('command subscribe', self.section)}` subscribes to a symbol."

    @property
    def _is_live(self) -> bool:
        return self.workspace.source is self.workspace.client

    @property
    def is_across(self) -> bool:
        return True

    @property
    def panes(self) -> Sequence[Rows]:
        return (self._list, self._book)

    @property
    def hints(self) -> Hints:
        sending = [("compose {buy}", "buy"), ("compose {sell}", "sell"), ("command subscribe", "subscribe")]
        sending += [("unsubscribe {symbol}", "unsubscribe"), ("command rfq", "rfq")]
        return [*(sending if self._is_live else ()), ("next-pane", "levels"), ("filter", "filter")]

    @property
    def _item(self) -> Book | Message | None:
        return self._items[self._list.cursor] if self._list.cursor < len(self._items) else None

    @property
    def slots(self) -> dict[str, str]:
        """The prices are those on the screen: the selected level's, or else the best that there is to take."""
        if not self._is_live or (item := self._item) is None:
            return {}
        if isinstance(item, Message):
            named = f"QuoteID={quote(item[117], always=True)}"
            return {"buy": f"hit {named} Side=1", "sell": f"hit {named} Side=2"}
        names = item.terms.items()
        order = " ".join(["limit-order", *(f"{tag}={quote(name, always=True)}" for tag, name in names)])
        slots = {"symbol": quote(item.symbol or item.security_id, always=True)}
        rungs, cursor = self._rungs, self._book.cursor
        is_on_a_level = self.pane is self._book and cursor < len(rungs) and rungs[cursor].side
        for word, side, step in (("buy", 1, -1), ("sell", 2, 1)):
            if 0 <= (at := cursor if is_on_a_level else self._middle + step) < len(rungs):
                slots[word] = f"{order} Side={side} Price={rungs[at].price}"
        return slots

    def update(self) -> None:
        super().update()
        market = source.transcript.market if (source := self.workspace.source) else None
        asked, now = (market, self.filter_text, self._list.cursor, self.look.theme), time.monotonic()
        revision = market.revision if market else 0
        if asked == self._asked and (revision == self._revision or now - self._shown_at < _SECONDS_BETWEEN_PRICES):
            return
        self._asked, self._revision, self._shown_at = asked, revision, now
        wanted, before = self.filter_text.lower(), self._item
        items: list[Book | Message] = [*market.books, *list(market.quotes.values())] if market else []
        self._items = [item for item in items if wanted in _name_of(item).lower()]
        self._list.entitle(f"Market · {self.filter_text}" if wanted else "Market", "")
        self._list.jump(next((at for at, item in enumerate(self._items) if item is before), self._list.cursor))
        self._show(self._item)
        for pane in (self._list, self._book, self._last):
            pane.refresh()

    def _show(self, item: Book | Message | None) -> None:
        from_middle = self._book.cursor - self._middle if item is self._selected else 0
        self._selected, self._rungs, self._trades, history, note = item, [], [], "", ""
        if isinstance(item, Book):
            offers, bids = item.sides[OFFER].levels(_MOST_LEVELS)[::-1], item.sides[BID].levels(_MOST_LEVELS)
            prices = iter(words.price_texts([level.price for level in (*offers, *bids)]))
            self._rungs = [_Rung(OFFER, next(prices), size) for _, size in offers]
            self._rungs += [_Rung(""), *(_Rung(BID, next(prices), size) for _, size in bids)]
            self._middle, self._spread, self._trades = len(offers), words.spread_of(item), list(item.trades)[::-1]
            history = words.sparkline(list(item.history)[-16:])
            note = "" if item.has_snapshot else "no snapshot was received"
        elif item is not None:
            self._rungs = [_quoted(item, OFFER, 133, 135), _Rung(""), _quoted(item, BID, 132, 134)]
            self._middle, self._spread = 1, f"quote {shown(item[117])}"
            note = f"valid until {shown(item[62])[9:17]}" if item[62] else ""
        self._book.entitle(f"{shorten(_name_of(item), 18)} {history}".strip() if item is not None else "Book", note)
        self._book.jump(self._middle + from_middle, centre=not from_middle)
        self._last.entitle("Last trades", "")

    def _draw_item(self, index: int, width: int) -> Text:
        item = self._items[index]
        if isinstance(item, Message):
            return self.look.paint(("quiet", "quote "), ("plain", words.quote(item)))
        state = ("error", " ✖ crossed") if item.is_crossed else ("quiet", f" {shown(item.sender)}" * (width > 50))
        return self.look.paint(
            ("strong", f"{shorten(_name_of(item), max(width - 20, 16)):<9} "), ("plain", words.top_of(item)), state
        )

    def _draw_rung(self, index: int, width: int) -> Text:
        rung, wide = self._rungs[index], max(len(one.price) for one in self._rungs)
        half = max((width - wide - 3) // 2, 1)
        if not rung.side:
            return self.look.paint(("quiet", self._spread.center(2 * half + wide + 2)))
        size = words.number(rung.size) if rung.size else ""
        room = max(half - 1 - max(len(words.number(one.size)) for one in self._rungs), 0)
        eighths = int(8 * room * abs(rung.size) / (max(abs(one.size) for one in self._rungs) or 1))
        price = ("strong", f" {rung.price:>{wide}} ")
        if rung.side == OFFER:
            bar = ("█" * (eighths // 8) + _EIGHTHS[eighths % 8]).rstrip()
            return self.look.paint(
                ("plain", " " * half), price, ("error", f"{bar:<{room}}"), ("plain", f"{size:>{half - room}}")
            )
        bar = "▐" * (eighths % 8 > 3) + "█" * (eighths // 8)
        return self.look.paint(("plain", f"{size:>{half - room - 1}} "), ("added", f"{bar:>{room}}"), price)

    def _draw_trade(self, index: int, width: int) -> Text:
        price, size = self._trades[index]
        earlier = self._trades[index + 1].price if index + 1 < len(self._trades) else price
        move = ("added", "▲") if price > earlier else ("error", "▼") if price < earlier else ("quiet", " ")
        text = words.price_texts([trade.price for trade in self._trades])[index]
        return self.look.paint(move, ("plain", f" {words.number(size):>9} @ {text}"))


def _name_of(item: Book | Message) -> str:
    return shown(item.name) if isinstance(item, Book) else words.symbols(item)


def _quoted(quoted: Message, side: str, price: int, size: int) -> _Rung:
    return _Rung(side, shown(quoted[price]) or "-", amount(quoted[size] or quoted[38]) or Decimal(0))
