"""Checking, asking, sending, expecting and stopping."""

import asyncio
import threading
from pathlib import Path

import pytest

from fixtui import ExpectationFailed, Failure, InputError
from fixtui.client.cancelling import Cancelled, cancelled_by
from tests.support.program import fixtui, fixtui_json
from tests.support.screen import screen_on
from tests.support.sessions import client_of, log_on_to

HEADER = "Symbol,Side,OrderQty,Price"
THREE = f"ClOrdID,{HEADER}\nA,IBM,Buy,1,10\nB,IBM,Z,2,10\nC,IBM,Buy,3,10\n"
LIFE = f"""Step,Template,ClOrdID,OrigClOrdID,{HEADER},Expect,Expected LeavesQty
New,,A,,IBM,Buy,100,10,New,100
Change,Replace,B,A,,,50,,Replaced,50
No side,,C,,IBM,{{none}},1,10,Rejected,
Another,D,D,,MSFT,Sell,7,20,accepted,
Cancel the first,F,E,B,,,,,ExecutionReport OrdStatus=Canceled Symbol=IBM,
"""


def test_check_gives_the_verdict_on_each_row_and_sends_nothing(connect):
    Path("orders.csv").write_text(THREE + "A,IBM,Buy,4,10\n")
    session = connect(venue="fix")
    assert session.run("batch orders.csv check").split("\n") == [
        "orders.csv has 4 messages, and 2 may be refused. Nothing was sent.",
        "Row 2  Buy 1 IBM @ 10 Day · ClOrdID=A",
        "Row 3  Z 2 IBM @ 10 Day · ClOrdID=B",
        "       ▲ BROKER may reject this: Side cannot be Z",
        "Row 4  Buy 3 IBM @ 10 Day · ClOrdID=C",
        "Row 5  Buy 4 IBM @ 10 Day · ClOrdID=A",
        "       ▲ Warning: row 2 has the same ClOrdID",
    ]
    with pytest.raises(Failure, match="Not logged on"):
        session.run("batch orders.csv")
    assert session.sent() == []


def test_a_row_that_the_venue_refuses_is_sent_and_reported(session):
    Path("orders.csv").write_text(THREE)
    head, refusal = session.run("batch orders.csv Account=X").split("\n")
    assert head.endswith("Refused so far: 1.") and refusal.startswith("Row 3: Side (54)")
    assert [(one[11], one[1]) for one in session.sent("D")] == [("A", "X"), ("B", "X"), ("C", "X")]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_rows_drive_an_orders_life_on_quickfix(connect, quickfix, version):
    Path("life.csv").write_text(LIFE)
    (session := connect(quickfix(version).profile())).logon()
    assert "5 answers came as expected" in session.run("batch life.csv")
    cancel, first = session.sent("F")[0], session.received("8")[0]
    assert (cancel["Symbol"], cancel["OrderQty"], cancel["OrderID"]) == ("IBM", "50", first["OrderID"])


def test_the_profiles_price_serves_only_its_instrument_and_is_noted_before_the_rows_go(connect, peer):
    log_on_to(session := connect(peer.profile('[fields]\nSymbol = "VOD"\nPrice = 10.5\n')), peer)
    Path("orders.csv").write_text("Symbol,Side,Qty\nVOD,Sell,1\nAAPL,Sell,1\n")
    with pytest.raises(
        InputError, match="row 3: no column has Price, and the profile's value is for another instrument"
    ):
        session.run("batch orders.csv")
    session.run("batch orders.csv rows 2")
    assert "so it is 10.5, as in the profile" in session.traffic[-2] and "Sell 1 VOD @ 10.5" in session.traffic[-1]
    peer.hang_up()


def test_a_cancel_of_an_earlier_row_is_not_foreseen_as_unknown(session):
    Path("life.csv").write_text(LIFE)
    assert "5 messages, and 1 may be refused" in session.run("batch life.csv check")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,IBM,Buy,1,10,\nB,IBM,Z,1,10,New", "row 3: Expected ExecutionReport with OrdStatus=0"),
        ("A,IBM,Buy,1,10,\nA,IBM,Buy,1,10,accepted", "row 3: Expected an acceptance"),
        ("A,IBM,Z,1,10,\nB,IBM,Buy,1,10,rejected", "row 3: Expected a refusal"),
        ("A,IBM,Z,1,10,\nB,IBM,Buy,1,10,Reject", "row 3: Expected Reject"),
    ],
)
def test_the_answer_to_another_row_is_no_pass(batch, session, rows, words):
    session.run("timeout 100ms")
    with pytest.raises(ExpectationFailed, match=f"(?s){words}.*Sent 2 of 3, up to row 3. Add `rows 4-4`"):
        batch(f"ClOrdID,{HEADER},Expected result\n{rows}\nLAST,IBM,Buy,1,10,")
    assert [one[11] for one in batch(Path("orders.csv").read_text(), "rows 4-")] == ["LAST"]


def test_a_cancel_never_falls_on_the_latest_order(batch):
    batch(THREE)
    with pytest.raises(InputError, match="row 2: a cancel needs OrigClOrdID"):
        batch("ClOrdID,OrigClOrdID\nX,", "cancel")
    with pytest.raises(InputError, match="row 3: this session has no order Q"):
        batch("OrigClOrdID\nA\nQ", "cancel")


def test_a_symbol_is_spread_as_the_venue_wants_even_in_a_saved_template(connect):
    Path("orders.csv").write_text(f"{HEADER}\nCLZ6,Buy,1,7000")
    session = connect(venue="cme-ilink2")
    session.run(
        "logon", "send limit-order", "save template mine limit-order", "batch orders.csv", "batch orders.csv mine"
    )
    assert [(one[55], one[107]) for one in session.sent("D")] == [("ES", "ESZ6"), ("CL", "CLZ6"), ("CL", "CLZ6")]


def test_a_templates_example_is_not_sent_to_a_counterparty(connect, peer):
    log_on_to(session := connect(peer.profile('[fields]\nAccount = "00123"\n')), peer)
    Path("like.toml").write_text('like = "limit-order"\nfields = ["Price=5"]')
    for text, template, words in [
        ("Symbol,Side,OrderQty\nX,Buy,1", "", "no column has Price"),
        ("Symbol,OrderQty\nX,1", "like.toml", "the header: no column has Side"),
        ("SecurityID,Side,OrderQty,Price\nX,Buy,1,1", "", "no column has Symbol"),
        (f"{HEADER},Account\nX,Buy,1,1,123", "", "E2: .* without its leading zeros"),
    ]:
        Path("orders.csv").write_text(text)
        with pytest.raises(InputError, match=words):
            session.run(f"batch orders.csv {template}")
    Path("orders.csv").write_text("Symbol,OrderQty\nX,1")
    assert "Row 2  Sell 1 X @ 5" in session.run("batch orders.csv like.toml Side=Sell check")
    peer.hang_up()


def test_it_keeps_its_pace_and_can_be_stopped(session):
    Path("orders.csv").write_text(THREE)
    stop = threading.Event()
    watcher = threading.Thread(target=lambda: client_of(session).wait(lambda: session.received("8"), 20) and stop.set())
    watcher.start()
    with cancelled_by(stop), pytest.raises(Cancelled, match="Sent 1 of 3, up to row 2. Add `rows 3-4`"):
        session.run("batch orders.csv at 0.01/s")
    watcher.join()
    assert len(session.sent("D")) == 1


def test_it_stops_when_the_session_ends(connect, peer):
    log_on_to(session := connect(peer.profile()), peer)
    Path("orders.csv").write_text(f"{HEADER},Expect\nX,Buy,1,1,Logout\nY,Buy,1,1,")
    (ending := threading.Thread(target=lambda: peer.wire.read() and peer.say("5"))).start()
    with pytest.raises(Failure, match="The session has ended.\nSent 1 of 2"):
        session.run("batch orders.csv")
    ending.join()


def test_production_is_asked_once_with_every_row(connect, peer):
    asked = []
    session = connect(peer.profile("production = true\n"), yes=lambda question: asked.append(question))
    log_on_to(session, peer)
    Path("orders.csv").write_text(THREE)
    with pytest.raises(Failure, match="Not sent"):
        session.run("batch orders.csv")
    [question] = asked
    assert "Row 4  Buy 3 IBM @ 10" in question and "may reject this" in question
    assert question.endswith("Send 3 messages from orders.csv to BROKER, in PRODUCTION?") and not session.sent("D")
    peer.hang_up()


def test_production_without_a_yes_is_refused(connect, peer):
    session = connect(venue="fix")
    session.run(f"open '{peer.profile('production = true')}'")
    log_on_to(session, peer)
    Path("orders.csv").write_text(THREE)
    with pytest.raises(InputError, match="production"):
        session.run("batch orders.csv")
    assert not session.sent("D")
    peer.hang_up()


def test_a_script_finds_the_file_beside_it_and_a_bad_one_stops_it_before_the_logon():
    (folder := Path("my tests")).mkdir()
    (folder / "life.csv").write_text(LIFE)
    (folder / "a.fix").write_text("venue fix\ncase An order's life\n logon\n batch life.csv\n")
    assert [case["status"] for case in fixtui_json("certify", folder / "a.fix")["cases"]] == ["passed"]
    (folder / "life.csv").write_text(LIFE.replace(",7,", ",7x,"))
    done = fixtui("run", folder / "a.fix")
    assert (done.returncode, "Logon" in done.out, "line 4: life.csv, G5" in done.err) == (2, False, True)


async def test_the_screen_shows_the_rows_and_sends_only_on_y(peer):
    Path("orders.csv").write_text(THREE)
    async with screen_on(peer.profile()) as screen:
        await screen.press("l")
        await asyncio.to_thread(peer.take_logon)
        for words, answer in (("", "enter"), ("rows 3-4", "y")):
            await screen.type(f":batch orders.csv {words}\r")
            await screen.see("from orders.csv to BROKER?", "Row 4  Buy 3 IBM @ 10", "may reject this")
            await screen.press("down", answer)
        assert [(await asyncio.to_thread(peer.wire.read))[11] for _ in range(2)] == ["B", "C"]
        peer.hang_up()
