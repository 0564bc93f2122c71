"""Questions on a short exchange in standard FIX, whose key is plain arithmetic: an order's state, and a gap."""

from random import Random
from typing import NamedTuple

from fixtui.training.exam.item import Item, Unfit, with_choices
from fixtui.training.questions import Question
from fixtui.venues.venue import Venue

_NEW, _PARTLY, _FILLED, _CANCELLED = STATES = ("New", "Partially filled", "Filled", "Canceled")
_LEGEND = "→ is sent by you, the client. ← is received from the venue."
_WAYS = ("replace", "replace refused", "cancel", "cancel refused")


class Life(NamedTuple):
    rows: tuple[str, ...]
    quantity: int
    filled: int
    is_cancelled: bool

    @property
    def open(self) -> int:
        return 0 if self.is_cancelled else self.quantity - self.filled

    @property
    def state(self) -> str:
        if self.is_cancelled:
            return _CANCELLED
        return _NEW if not self.filled else _PARTLY if self.open else _FILLED

    @property
    def account(self) -> str:
        sums = f"The order's quantity is now {self.quantity}, and the fills add up to {self.filled}."
        if self.is_cancelled:
            return f"{sums} The venue accepted the cancel, so nothing is open."
        return f"{sums} So {self.open} is open. A request changes an order only when the venue accepts it."


def _row(arrow: str, name: str, words: str) -> str:
    return f"{arrow} {name:<27}{words}"


def _life(dice: Random) -> Life:
    """An order, perhaps a fill, one request with its answer, and perhaps a second fill."""
    quantity, filled, way = 100 * dice.randrange(4, 10), 0, dice.choice(_WAYS)
    rows = [_row("→", "NewOrderSingle", f"OrderQty={quantity}"), _row("←", "ExecutionReport", "accepts the order")]
    if dice.random() < 0.7:
        filled = 10 * dice.randrange(3, 19)
        rows.append(_row("←", "ExecutionReport", f"reports a trade: LastQty={filled}"))
    wanted = quantity + dice.choice((-200, -100, 100, 200))
    if way.startswith("replace"):
        rows.append(_row("→", "OrderCancelReplaceRequest", f"OrderQty={wanted}"))
    else:
        rows.append(_row("→", "OrderCancelRequest", ""))
    if way.endswith("refused"):
        rows.append(_row("←", "OrderCancelReject", "refuses the request"))
    else:
        rows.append(_row("←", "ExecutionReport", "confirms that the request is done"))
    quantity = wanted if way == "replace" else quantity
    if way != "cancel" and dice.random() < 0.7:
        rest = quantity - filled
        last = rest if dice.random() < 0.4 else 10 * dice.randrange(1, rest // 10)
        filled += last
        rows.append(_row("←", "ExecutionReport", f"reports a trade: LastQty={last}"))
    return Life((*(row.rstrip() for row in rows), "", _LEGEND), quantity, filled, way == "cancel")


def order_state(venue: Venue, dice: Random) -> Item:
    state = dice.choice(STATES)
    while (life := _life(dice)).state != state:
        continue
    question = with_choices("What is the state of this order now: its OrdStatus (39) in FIX 4.4?", state, STATES, dice)
    return Item("state", "orders", state, "choice", question, life.account, venue, life.rows)


def open_quantity(venue: Venue, dice: Random) -> Item:
    life = _life(dice)
    if any(row.endswith(f"={life.open}") for row in life.rows):
        raise Unfit
    question = Question("How much of this order can still trade: what is its LeavesQty (151) now?", (str(life.open),))
    return Item("open", "orders", str(life.open), "number", question, life.account, venue, life.rows)


def gap(venue: Venue, dice: Random) -> Item:
    theirs, ours, lost = dice.randrange(20, 60), dice.randrange(70, 95), dice.randrange(2, 7)
    first, last = theirs + 2, theirs + 1 + lost
    exchange = [
        ("←", "Heartbeat", theirs),
        ("→", "NewOrderSingle", ours),
        ("←", "ExecutionReport", theirs + 1),
        ("→", "NewOrderSingle", ours + 1),
        ("→", "Heartbeat", ours + 2),
        ("←", "ExecutionReport", last + 1),
    ]
    rows = (*(_row(arrow, name, f"MsgSeqNum={number}") for arrow, name, number in exchange), "", _LEGEND)
    text = "Some messages from the venue were lost. Which sequence numbers are missing? Give the first and the last."
    why = (
        f"Each side counts its own messages. The venue's numbers jump from {first - 1} to {last + 1}, "
        f"so {first} to {last} are missing."
    )
    return Item("gap", "sequence", str(first), "range", Question(text, (f"{first}-{last}",)), why, venue, rows)
