"""A slip in a command is refused. It does not act on another order, pass whatever comes, or show a secret."""

from pathlib import Path

import pytest

from fixtui import Failure, InputError
from fixtui.commands.redaction import redact
from fixtui.commands.words import quote
from tests.support.counterparties import Caller, free_port, write_profile
from tests.support.messages import ORDER
from tests.support.program import fixtui
from tests.support.sessions import bench_of

TWO_ORDERS = ("order buy 100 IBM @ 10 11=first 1=ONE", "order sell 7 VOD @ 3 11=last 1=TWO", "expect 8 11=last")


def requests(engine):
    return [kind for kind in "FGH" for _ in range(engine.message_log.read_text().count(f"\x0135={kind}\x01"))]


def test_an_edit_or_a_mistyped_id_acts_on_no_other_order(quickfix, connect):
    trader = connect((engine := quickfix()).profile())
    trader.run("logon", *TWO_ORDERS)
    order_id = trader.received("8")[0][37]
    for lines, said in [
        (["cancel ClOrdID=first", "cancel Symbol=ibm", "replace Side=Buy Price=2", "status 1=ONE"], "to order first"),
        (["cancel all Symbol=VOD", "cancel all Side=Sell", "status all Account=ONE"], "is every open order"),
        (["cancel FIRST", "cancel first,", f"cancel {order_id}"], "Did you mean first"),
        (["cancel ALL"], "write all"),
        (["replace @12"], "Price=VALUE"),
    ]:
        for line in lines:
            with pytest.raises(Failure, match=said):
                trader.run(line)
    trader.run("send TestRequest TestReqID=x", "expect Heartbeat TestReqID=x")
    assert requests(engine) == []


def test_a_fault_that_is_meant_still_goes_out(connect):
    trader = connect(venue="fix")
    trader.run("logon", *TWO_ORDERS)
    for line in ("cancel last Symbol=IBM", "cancel Symbol=OTHER", 'cancel "FIRST"'):
        trader.run(line, "expect OrderCancelReject")
    trader.run("cancel all Text=done")
    assert [(one[41], one[55]) for one in trader.sent("F")[:2]] == [("last", "IBM"), ("last", "OTHER")]
    assert trader.sent("F")[2][41] == "FIRST" and [one[58] for one in trader.sent("F")[3:]] == ["done"] * 2


def test_an_example_whose_order_is_filled_leaves_the_users_order_alone(connect):
    trader = connect(venue="fix")
    trader.run("logon", *TWO_ORDERS)  # these move the practice market far below the example's price
    trader.run("provoke fix.changed-side", "provoke fix.too-late")
    assert [one[41] for one in trader.sent("F")] == [one[11] for one in trader.sent("D")[2:]]


def test_the_acceptor_reports_on_no_other_order(connect):
    profile = write_profile(port := free_port(), role="acceptor", sender="BROKER", target="CLIENT")
    with connect(profile) as desk, (caller := Caller(port)).socket:
        caller.log_on()
        caller.say("D", ORDER)
        caller.say("D", ORDER.replace("A1", "A2").replace("IBM", "VOD"))
        desk.expect("D", ClOrdID="A2")
        for line in ("ack 11=A1", "refuse 11=A1", "fill 30 Symbol=IBM", "cancel ClOrdID=A1", "expire all Symbol=IBM"):
            with pytest.raises(Failure, match="an edit does not choose"):
                desk.run(line)
        desk.run("ack A2 11=A1")
        assert [(report := caller.read())[11], report[55], len(desk.sent("8"))] == ["A1", "VOD", 1]


def test_pasted_fields_do_not_become_one_value(connect):
    trader = connect(venue="fix")
    trader.logon()
    for edits in ("55=MSFT|54=2", "55=MSFT\x0154=2", "55=A^A54=2", "Symbol=A,Side=Sell", "Symbol=A, 54=2", "58=“a”"):
        with pytest.raises(InputError, match="straight quotes"):
            trader.run(f"send limit-order {edits}")
    trader.run(f"send limit-order 44=1,5 1=a|b 58={quote('c,')} 100='d|54=2'")
    assert [[one[tag] for tag in (44, 1, 58, 100)] for one in trader.sent("D")] == [["1,5", "a|b", "c,", "d|54=2"]]


def test_an_expect_that_could_not_fail_is_refused(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 100 IBM @ 10")
    always = ["39=0|150=F", "55=IBM|39=2", "Symbol!==IBM", "OrdStatus!=New,Rejected", "Price!=1O", "Symbol~"]
    never = ["OrdStatus==New", "LeavesQty=>1", "LeavesQty>1,0", "Symbol<>X", "39=0,1", "LeavesQty=1OO", "55=“IBM”"]
    for line in (*(f"8 {one}" for one in always), *(f"no 8 {one}" for one in never), "no ER"):
        with pytest.raises(InputError):
            trader.run(f"expect {line} within 0")
    trader.run("expect 8 39=0|1 Price!=9.5 Symbol!='A,B' LeavesQty>=100")
    trader.run("expect no 'ZZ' within 0", "expect no U9 within 0", "expect no 8 150=Fill|Trade Text~a,b within 0")


@pytest.mark.parametrize("typed", ["Password= {}", "Password = {}", "554 ={}", "password:{}", "Password {}"])
def test_a_mistyped_secret_is_not_shown(connect, typed):
    line = "logon " + typed.format("Sup3rS3cret")
    assert "S3cret" not in redact(line, bench_of(connect(venue="fix")))
    Path("logon.fix").write_text(line)
    done = fixtui("run", "logon.fix")
    assert done.returncode == 2 and "S3cret" not in done.out + done.err


def test_what_follows_an_empty_password_is_no_secret(connect):
    bench = bench_of(connect(venue="fix"))
    for line in ("logon Password= Username=me", "logon -Password 108=5", "expect A Password= within 2s"):
        assert redact(line, bench) == line
