"""Market data and quotes in a trader's words: their rows, and the books."""

from collections.abc import Sequence
from decimal import Decimal

from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary
from fixtui.orders import amount
from fixtui.orders.book import Book
from fixtui.orders.entries import BID, OFFER, Entry, read_entries
from fixtui.wire import Message

_MOST_LISTED = 3
_SPARKS = "▁▂▃▄▅▆▇█"
_SUBSCRIPTIONS = {"0": "Snapshot", "1": "Subscribe", "2": "Unsubscribe"}
_ACTIONS = {"0": "+", "1": "", "2": "drop "}


def listed(words: Sequence[str]) -> str:
    more = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def symbols(message: Message) -> str:
    named = [value for tag, value in message.fields if tag == 55 and value != "[N/A]"]
    return listed([shown(one) for one in dict.fromkeys(named or (value for tag, value in message.fields if tag == 48))])


def subscription(message: Message) -> str:
    return _SUBSCRIPTIONS.get(message[263], "")


def depth(message: Message) -> str:
    levels = shown(message[264]) if message[263] != "2" else ""
    return {"": "", "0": "full book", "1": "top of book"}.get(levels, f"{levels} levels")


def _two_way(bid: str, offer: str) -> str:
    return f"{shown(bid) or '-'} / {shown(offer) or '-'}" if bid or offer else ""


def quote(message: Message) -> str:
    prices = _two_way(message[132] or message[188], message[133] or message[190])
    sizes = shown(message[134]) if message[134] == message[135] else _two_way(message[134], message[135])
    return " · ".join(filter(None, (f"{symbols(message)} {prices}".strip(), sizes or shown(message[38]))))


def snapshot(message: Message, dictionary: Dictionary) -> str:
    entries, symbol = read_entries(message.text())[1], symbols(message)
    bids, offers = ([one.get(270, "") for one in entries if one.get(269) == side] for side in (BID, OFFER))
    others = listed([_entry(one, dictionary) for one in entries if one.get(269) not in (BID, OFFER)])
    if not (bids or offers):
        return f"{symbol} {others or 'empty'}".strip()
    best_bid, best_offer = (
        best((price for price in prices if amount(price) is not None), key=lambda one: amount(one) or 0, default="")
        for best, prices in ((max, bids), (min, offers))
    )
    levels = f"{len(bids)}×{len(offers)} deep" if max(len(bids), len(offers)) > 1 else ""
    return " · ".join(filter(None, (f"{symbol} {_two_way(best_bid, best_offer)}".strip(), levels, others)))


def updates(message: Message, dictionary: Dictionary) -> str:
    """An entry's symbol is named where it changes."""
    words, named = [], ""
    for entry in (entries := read_entries(message.text())[1])[:_MOST_LISTED]:
        symbol = entry.get(55) or entry.get(48) or named or message[55]
        action = _ACTIONS.get(entry.get(279, ""), "") if entry.get(269, BID) in (BID, OFFER) else ""
        words.append(f"{shown(symbol) if symbol != named else ''} {action}{_entry(entry, dictionary)}".strip())
        named = symbol
    return listed([*words, *[""] * (len(entries) - len(words))])


def _entry(entry: Entry, dictionary: Dictionary) -> str:
    kind = dictionary.meaning(269, entry.get(269, "")).lower() or shown(entry.get(269, ""))
    size, price = shown(entry.get(271, "")), shown(entry.get(270, ""))
    terms = f"{size} @ {price}" if size and price else price or size or shown(entry.get(278, ""))
    return f"{kind} {terms}".strip()


def number(value: Decimal) -> str:
    """Without the zeros that some venues pad with."""
    text = f"{value:,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def price_texts(prices: Sequence[Decimal]) -> list[str]:
    """All with the same number of decimals, so that they line up."""
    decimals = max((len(number(price).partition(".")[2]) for price in prices), default=0)
    return [f"{price:.{decimals}f}" for price in prices]


def sparkline(prices: Sequence[Decimal]) -> str:
    low, high = min(prices, default=0), max(prices, default=0)
    return "".join(_SPARKS[int((one - low) * 7 / (high - low)) if high > low else 3] for one in prices)


def top_of(book: Book) -> str:
    bests = [book.sides[side].best for side in (BID, OFFER)]
    texts = iter(price_texts([one for one in bests if one is not None]))
    return _two_way(*("" if one is None else next(texts) for one in bests))


def spread_of(book: Book) -> str:
    bid, offer = book.sides[BID].best, book.sides[OFFER].best
    if bid is None or offer is None:
        return "one side only" if bid is not None or offer is not None else "empty"
    return f"crossed by {number(bid - offer)}" if bid > offer else f"spread {number(offer - bid)}"


def book_lines(book: Book, most: int) -> list[str]:
    """For a prompt: the offers above the bids."""
    offers, bids = book.sides[OFFER].levels(most)[::-1], book.sides[BID].levels(most)
    prices = price_texts([level.price for level in (*offers, *bids)])
    last = "".join(f" · last {number(size)} @ {price:f}" for price, size in list(book.trades)[-1:])
    partial = "" if book.has_snapshot or not prices else " · no snapshot was received"
    return [
        f"{shown(book.name)} · {spread_of(book)}{last}{partial}",
        *(
            f"{'offer' if at < len(offers) else 'bid':<6}{price:>14}{number(level.size):>14}"
            for at, (price, level) in enumerate(zip(prices, (*offers, *bids), strict=True))
        ),
    ]
