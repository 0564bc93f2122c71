"""What an ExecutionReport or a TradeCaptureReport says about a fill."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from fixtui.orders import NO_ID, amount, is_status_reply
from fixtui.orders.order import is_trade
from fixtui.wire import Message, parse_timestamp, plain_number

ORDERS, DROP_COPY = 0, 1
INSTRUMENT_TAGS = (55, 65, 48, 107, 200, 541, 201, 202)
_DETAIL_TAGS = (15, 75, 64, 30, 207)
OWNERS = {-3: "3", -24: "24"}  # stand-ins for a tag: the party with that PartyRole, a client or a customer account
MAY_REPORT_A_FILL = re.compile(rb"\x01(?:32=(?!0\x01)|150=[12FGH]|39=[12GH]|20=[12]|35=AE)").search
Action = Literal["fill", "bust", "correct"]

_DIRECTIONS = {"1": 1, "3": 1, "2": -1, "4": -1, "5": -1, "6": -1}
_NO_SYMBOL = (None, "", "[N/A]", "N/A", "NA")
_OF_A_SIDE = frozenset({54, 37, 11, 1, 1427})
_OF_THE_ACTION = (35, 150, 39, 20, 487, 856)
_NO_ID = frozenset(NO_ID)
_TRADE_CAPTURE = "AE"


class Fill(NamedTuple):
    """A row of the store. An id or a term that the report lacks is an empty text, and a flag is 0 or 1."""

    source: int  # ORDERS or DROP_COPY
    line: int  # of its message in the transcript
    exec_id: str
    other_id: str  # SecondaryExecID, or the id of the trade
    report_id: str  # TradeReportID
    order_id: str
    cl_ord_id: str
    account: str
    symbol: str
    instrument: str  # each of INSTRUMENT_TAGS that it has, as wire text
    details: str  # likewise, its currency, dates, market and owners
    side: str
    direction: int  # 1 buys, -1 sells
    is_leg: int
    is_whole_of_legs: int  # a multileg order as one instrument
    first_quantity: str  # as first reported
    first_price: str
    quantity: str  # after any correction
    price: str
    cum_qty: str
    time: float  # of the trade, or else of the report; 0 if neither can be read
    sent: float  # of the report
    is_busted: int = 0
    amended_at: int = 0  # the line of its latest bust or correction
    is_earlier: int = 0  # the source has only the bust or the correction


class Report(NamedTuple):
    action: Action
    fill: Fill
    refers_to: tuple[str, ...] = ()  # for a bust or a correction: ids that may name the fill, the likeliest first
    may_be_copy: bool = False  # PossResend, under which the ExecID may be new


def reports_in(message: Message, source: int, line: int, accounts: Mapping[str, str]) -> list[Report]:
    """`accounts` has those of the orders, by ClOrdID, for a report that lacks its own."""
    if not (action := _action(tuple(message.all_of(_OF_THE_ACTION)))):
        return []
    parts = _own_sides(message) if message.msg_type == _TRADE_CAPTURE else [message]
    fills = [_fill(part, source, line, accounts) for part in parts]
    names = () if action == "fill" else tuple(filter(None, message.all_of((19, 572, 17, 571))))
    return [
        Report(action, fill, names, message[97] == "Y") for fill in fills if action != "fill" or fill.quantity != "0"
    ]


@lru_cache(maxsize=256)
def _action(values: tuple[str | None, ...]) -> Action | None:
    message = Message.of_distinct({tag: value for tag, value in zip(_OF_THE_ACTION, values, strict=True) if value})
    kind, change = message[150] or message[39], message[20]
    if message.msg_type == _TRADE_CAPTURE:
        change = {"1": "1", "2": "2", "4": "1"}.get(message[487], "1" if message[856] in ("6", "7") else "")
    elif is_status_reply(message):
        return None
    if kind == "H" or message[39] == "H" or change == "1":
        return "bust"
    if kind == "G" or message[39] == "G" or change == "2":
        return "correct"
    return "fill" if is_trade(message) or (message.msg_type == _TRADE_CAPTURE and kind != "8") else None


def _own_sides(report: Message) -> list[Message]:
    """A trade has two sides, and the counterparty's has no order of ours."""
    sides: list[dict[int, str]] = []
    for tag, value in report.fields:
        if tag == 54:
            sides.append({})
        if sides and tag in _OF_A_SIDE:
            sides[-1].setdefault(tag, value)
    if len(sides) < 2:
        return [report]
    ours = [side for side in sides if 11 in side] or [side for side in sides if 1 in side] or sides[:1]
    common = dict(report.without(*_OF_A_SIDE).fields[::-1])
    return [Message.of_distinct(common | side) for side in ours]


def _fill(report: Message, source: int, line: int, accounts: Mapping[str, str]) -> Fill:
    """This is most of the time that a large log takes, so each tag is looked up once."""
    side_exec_id, exec_id, report_id, second_id, match_id, trade_id = report.all_of((1427, 17, 571, 527, 880, 1003))
    order_id, cl_ord_id, account, side, legs = report.all_of((37, 11, 1, 54, 442))
    last_qty, last_px, cum_qty, traded_at, first_sent, sent_at = report.all_of((32, 31, 14, 60, 122, 52))
    exec_id, other_id = side_exec_id or exec_id or report_id, second_id or match_id or trade_id
    sent = parse_timestamp(first_sent or sent_at or "") or 0.0
    quantity, price = _comparable(last_qty or ""), _comparable(last_px or "")
    return Fill(
        source,
        line,
        exec_id if exec_id and exec_id not in _NO_ID else "",
        other_id if other_id and other_id not in _NO_ID else "",
        report_id or "",
        order_id if order_id and order_id not in _NO_ID else "",
        cl_ord_id if cl_ord_id and cl_ord_id not in _NO_ID else "",
        account or accounts.get(cl_ord_id or "", ""),
        *_instrument(tuple(report.all_of(INSTRUMENT_TAGS))),
        _details(tuple(report.all_of(_DETAIL_TAGS)), _owners(report) if 448 in report else ()),
        side or "",
        _DIRECTIONS.get(side or "", 0),
        int(legs == "2"),
        int(legs == "3"),
        quantity,
        price,
        quantity,
        price,
        _comparable(cum_qty or ""),
        parse_timestamp(traded_at or "") or sent,
        sent,
    )


@lru_cache(maxsize=32_768)
def _comparable(text: str) -> str:
    """10.50 and 10.5 are one price."""
    if (number := amount(text)) is None:
        return text
    return plain_number(number)


@lru_cache(maxsize=4096)
def _instrument(values: tuple[str | None, ...]) -> tuple[str, str]:
    terms = {
        tag: value for tag, value in zip(INSTRUMENT_TAGS, values, strict=True) if value not in _NO_SYMBOL and value
    }
    if 202 in terms:
        terms[202] = _comparable(terms[202])
    return terms.get(55) or terms.get(48, ""), "\x01".join(f"{tag}={value}" for tag, value in terms.items())


def _owners(report: Message) -> tuple[tuple[int, str], ...]:
    party, by_role = "", dict[str, str]()
    for tag, value in report.fields:
        if tag == 448:
            party = value
        elif tag == 452:
            by_role.setdefault(value, party)
    return tuple((name, by_role[role]) for name, role in OWNERS.items() if role in by_role)


@lru_cache(maxsize=4096)
def _details(values: tuple[str | None, ...], owners: tuple[tuple[int, str], ...]) -> str:
    return "\x01".join(f"{tag}={value}" for tag, value in (*zip(_DETAIL_TAGS, values, strict=True), *owners) if value)


@lru_cache(maxsize=4096)
def terms_in(text: str) -> dict[int, str]:
    """Of a fill's instrument, or of its details."""
    fields = (field.partition("=") for field in text.split("\x01") if field)
    return {int(tag): value for tag, _, value in fields}
