"""Market data, quotes, lists and post-trade, live. Real QuickFIX judges what the practice venue sends."""

import pytest

from fixtui.errors import Failure
from tests.support.patching import verdicts
from tests.support.quickfix import write_xml
from tests.support.sessions import client_of, whole_findings

CONVERSATION = (
    "subscribe IBM", "expect W", "expect X within 5s", "unsubscribe", "send market-data-request", "rfq 500 MSFT",
    "hit sell", "hit sell", "send security-list", "send security-definition", "send multileg-order", "send order-list",
    "send order-list ClOrdID=SAME ClOrdID=SAME", "send mass-status", "send mass-cancel", "send mass-status",
    "send mass-cancel 530=3", "send allocation", "send allocation 53=5", "order buy 100 IBM Account=BUST",
    "send trade-capture-request", "send trade-report", "subscribe RESTRICTED", "subscribe IBM MDEntryType=7",
)  # fmt: skip
NOT_IN_42 = ("security-list", "multileg", "mass-", "trade-")


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIX.5.0"])
def test_quickfix_accepts_every_template_and_every_answer(connect, version, tmp_path):
    trader = connect(venue="fix", version=version)
    trader.run("logon", *(one for one in CONVERSATION if version > "FIX.4.2" or not any(w in one for w in NOT_IN_42)))
    trader.run("send TestRequest 112=end", "expect Heartbeat 112=end")
    transcript = client_of(trader).transcript
    raws = [transcript.spool.get(line) for line in range(1, len(transcript) + 1)]
    names = ["FIXT.1.1", version] if version == "FIX.5.0" else [version]
    assert verdicts(raws, *(write_xml(name, tmp_path).read_bytes() for name in names)) == ["ok"] * len(raws)
    answers = {message.type for message in trader.received()}
    assert {"W", "X", "S", "d", "N", "P", "Y"} <= answers and answers.isdisjoint("3j")
    assert version == "FIX.4.2" or {"y", "r", "AQ", "AE", "AR"} <= answers
    assert [one.rule for one in whole_findings(trader) if one.fate != "refused"] == []


def test_the_book_is_printed_and_unsubscribing_awaits_nothing(connect):
    trader = connect(venue="fix")
    trader.run("logon", "send market-data-request MarketDepth=2", "expect W")
    words = trader.run("book IBM").split()
    assert [word for word in words if word.startswith("151.")] == ["151.27", "151.26", "151.20", "151.19"]
    trader.run("subscribe IBM", "unsubscribe IBM")
    assert not client_of(trader).awaits_answer
    with pytest.raises(Failure, match="no subscription"):
        trader.run("unsubscribe")


def test_a_hit_takes_the_price_of_its_side(connect):
    trader = connect(venue="fix")
    trader.run("logon", "rfq 300 IBM", "hit sell", "expect sent D Side=2 Price=151.20 OrderQty=300 OrdType=D")
    trader.run("expect 8 OrdStatus=Filled LastPx=151.2", "rfq 7 IBM", "hit buy", "expect sent D Price=151.26 38=7")
    assert trader.findings == []


def test_a_hit_never_falls_back_on_an_earlier_quote_or_a_default(connect):
    trader = connect(venue="fix")
    trader.run("logon")
    with pytest.raises(Failure, match="no quote"):
        trader.run("hit buy")
    trader.run("rfq 300 IBM", "expect Quote", "rfq 1 MSFT 38=many")
    with pytest.raises(Failure, match="last request"):
        trader.run("hit buy")
    assert trader.sent("D") == []


@pytest.mark.parametrize(("how", "marks"), [("", "34=2 43=Y"), ("possresend", "34=3 97=Y")])
def test_again_makes_no_second_order(connect, how, marks):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 5 IBM @ 10 11=A", "expect 8", f"again {how}", f"expect sent D 11=A {marks}")
    trader.run("send TestRequest 112=end", "expect Heartbeat 112=end")
    assert len(client_of(trader).blotter.orders) == len(trader.received("8")) == 1
    assert trader.findings == []


def test_a_mass_cancel_that_names_a_symbol_leaves_the_others(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 5 IBM @ 10", "order buy 5 SAP @ 10", "send mass-cancel Symbol=SAP")
    trader.run("expect r 530=1 533=1", "expect 8 OrdStatus=Canceled Symbol=SAP")
    assert [order.terms[55] for order in client_of(trader).blotter.orders if order.is_open] == ["IBM"]
