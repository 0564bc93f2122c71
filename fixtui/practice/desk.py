"""The practice venue's answers about instruments, and after the trade."""

from collections import deque
from collections.abc import Callable, Iterator
from decimal import Decimal

from fixtui.orders import amount
from fixtui.practice.answers import Answer, plain
from fixtui.practice.book import Execution
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.wire import AUTO, Message

_MOST_TRADES = 100


class Desk:
    def __init__(self, settings: PracticeSettings, new_id: Callable[[], str]) -> None:
        self._symbols, self._new_id = tuple(settings.contracts) or settings.listed, new_id
        self._account = settings.fields.get("Account", "")
        self._trades: deque[Answer] = deque(maxlen=_MOST_TRADES)

    def note_fill(self, fill: Execution, exec_id: str, today: str) -> None:
        order = fill.order
        terms = {17: exec_id, 55: order.terms[55], 32: plain(fill.quantity), 31: plain(fill.price), 75: today}
        side = {54: order.terms[54], 37: order.order_id, 11: order.cl_ord_id}
        self._trades.append(Answer("AE", {571: f"T{exec_id}", 570: "N", 60: AUTO, **terms}, 552, [side]))

    def forget_last_fill(self) -> None:
        self._trades.pop()

    def answer(self, request: Message) -> Iterator[Answer]:
        match request.msg_type:
            case "x":
                symbols = [request[55]] if request[559] == "0" and request[55] else self._symbols
                values = {320: request[320], 322: self._new_id(), 560: "0", 393: str(len(symbols))}
                yield Answer("y", values, 146, [{55: symbol} for symbol in symbols])
            case "c":
                yield Answer("d", {320: request[320], 322: self._new_id(), 323: "1", 393: "1", 55: request[55]})
            case "J":
                shares = sum(amount(value) or Decimal(0) for tag, value in request.fields if tag == 80)
                verdict = {87: "0"} if shares == amount(request[53]) else {87: "1", 88: "1"}
                yield Answer("P", {70: request[70], 75: request[75], 60: AUTO, **verdict})
            case "AD":
                trades = [one for one in self._trades if request[55] in ("", one.values[55])]
                echoed = {568: request[568], 569: request[569], 55: request[55] or "[N/A]"}
                yield Answer("AQ", {**echoed, 748: str(len(trades)), 749: "0", 750: "0" if trades else "1"})
                for trade in trades:
                    last = "Y" if trade is trades[-1] else "N"
                    yield trade._replace(values={**trade.values, 568: request[568], 912: last})
            case "BB":
                yield Answer("BA", {909: request[909], 1: self._account})
            case "AE":
                yield Answer("AR", {571: request[571], 150: "F", 939: "0", 55: request[55]})
