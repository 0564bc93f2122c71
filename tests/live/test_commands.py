"""The command language, on the practice venues."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fixtui
from fixtui.client.repairing import NeedsChoice
from fixtui.commands import language
from fixtui.commands.edits import command_for
from fixtui.commands.redaction import redact
from fixtui.commands.words import quote_path, split, unquote_path
from fixtui.dictionary import VERSIONS
from fixtui.errors import Failure, FixtuiError, InputError
from fixtui.render.narration import order_cells
from fixtui.wire import Field
from tests.support.sessions import bench_of, client_of, complete, errors, foresee, log_on_to, parse


@pytest.fixture
def cme(connect):
    trader = connect(venue="cme-ilink2")
    trader.run("logon")
    return trader


def body_of(trader, line):
    return parse(trader, line).draft().text("|")


def test_edits_set_drop_and_add(connect):
    trader = connect(venue="fix")
    assert "|54=2|38=100|40=2|59=Day|" in body_of(trader, 'send limit-order side=SELL -Price 59="Day"')
    assert body_of(trader, "send 1 112=a +112=b").endswith("|112=a|112=b|10=⟨auto⟩|")
    assert "|453=2|448=A|447=D|448=B|447=D|" in body_of(trader, "send D 453=2 448=A 447=D 448=B 447=D")
    assert "|58=a # b|" in body_of(trader, "send D 'Text'='x' # c".replace("'Text'='x'", "Text='a # b'"))
    assert "|44=" not in body_of(trader, "send D OrdType=Market")


def test_raw_adds_only_what_the_header_and_trailer_lack(connect):
    trader = connect(venue="fix")
    trader.run("logon", "raw 35=1|112=Buy|56=BROKER")
    sent = trader.sent()[-1]
    assert [tag for tag, _ in sent.fields] == [8, 9, 35, 34, 49, 52, 112, 56, 10]


def test_a_cme_order_names_the_group_and_the_contract(cme):
    cme.run(
        "order sell 2 ESZ6 @ 585100",
        "expect 8 39=0 55=ES 107=ESZ6 20=0 151=2 48 432 1028=Y".replace(" 48 432", " SecurityID ExpireDate"),
    )
    assert {1, 11, 21, 38, 40, 44, 54, 55, 59, 60, 107, 167, 204, 1028, 1031, 9702, 50, 57, 142, 369} <= dict(
        cme.sent("D")[0].fields
    ).keys()


def test_the_venue_fills_partly_fills_replaces_and_cancels(cme):
    cme.run("order buy 300 ESZ6 @ 586000", "expect 8 39=0", "expect 8 39=1 32=200 31=585500 151=100")
    cme.run(
        "replace OrderQty=350 Price=585025", "expect 8 150=5 41=ORD1 14=200 151=150", "cancel", "expect 8 39=4 41=ORD2"
    )
    cme.run(
        "order sell 1 ESZ6", "expect 8 39=2 31=584500 375=CME000A", "order buy 1 ESZ6 @ 585025 59=IOC", "expect 8 39=4"
    )
    cells = [
        order_cells(order, client_of(cme).dictionary, client_of(cme).venue)[2:6]
        for order in client_of(cme).blotter.orders
    ]
    assert cells == [("Canceled", "200", "0", "585500"), ("Filled", "1", "0", "584500"), ("Canceled", "0", "0", "-")]
    assert cme.findings == []


@pytest.mark.parametrize("version", VERSIONS)
def test_every_version_trades_with_valid_messages_both_ways(connect, version):
    trader = connect(venue="fix", version=version)
    trader.run(
        "logon", "order buy 5 X @ 10", "replace Price=10.1", "status", "cancel", "expect 8 39=4", "order sell 5 X"
    )
    trader.run(
        "expect 8 39=2", "send stop-order", "send stop-limit-order", "cancel all", "expect 8 39=4", "expect 8 39=4"
    )
    assert trader.findings == []


def test_cmes_null_echo_and_manual_indicator(cme):
    cme.run(
        "send limit-order -50",
        "expect Reject 57=null 1028=Y -372 -373",
        "send Heartbeat -49",
        "expect Reject 56=null -1028",
    )
    assert client_of(cme).session.logged_on


def test_t4_rejects_logs_out_and_restarts_at_1(connect):
    trader = connect(venue="t4")
    trader.run(
        "logon",
        "send limit-order -Side",
        "expect Reject 373=1",
        "expect Logout",
        "fix Side=Sell",
        "expect Logon 34=1",
        "expect 8 54=2",
    )
    assert "sequence number 1" in errors(trader)[0].outcome


def test_a_repair_never_invents_a_price_a_quantity_or_a_side(cme):
    for edits, tag in (
        ("-Price", 44),
        ("-OrderQty", 38),
        ("-Side", 54),
        ("38=9999", 38),
        ("44=1,250", 44),
        ("+44=1", 44),
    ):
        cme.run(f"send limit-order {edits}")
        with pytest.raises(NeedsChoice) as choice:
            cme.run("fix")
        assert choice.value.finding.ask == tag


def test_a_problem_is_not_fixed_twice(cme):
    cme.run("send limit-order 56=X", "fix")
    with pytest.raises(Failure, match="fixed already"):
        cme.run("fix")


def test_the_practice_venues_limits_come_from_a_file(connect):
    Path("mine.toml").write_text('clip_size = 7\ngateway = "backup"\n[accounts.ACC1]\nlimits = { EF = 9 }\n')
    trader = connect(venue="cme-ilink2", settings=Path("mine.toml"))
    trader.run(
        "logon",
        "send limit-order 38=8",
        'expect 3 58~"exceeds Clip Size: 7"',
        "send limit-order 38=6",
        "send limit-order 38=6",
    )
    trader.run('expect 3 58~"by amount: 3. Limit set by EF"', "send Heartbeat 49=ABC123U", 'expect 3 58~"Expected B"')


def test_a_drop_copy_is_decoded_and_reaches_the_blotter(connect):
    trader = connect(venue="cme-dropcopy")
    trader.run("logon", "expect n", "expect n")
    assert any("DropCopy       ExecReport: New · 1 open" in row for row in trader.traffic)
    assert (len(client_of(trader).blotter.orders), trader.findings) == (2, [])


def test_several_sessions_are_open_at_once(cme):
    cme.run("practice cme-dropcopy", "logon", "expect n", "use 1", "send limit-order", "expect 8")
    assert cme.run("sessions").count("logged on") == 2


def test_a_testers_controls(connect):
    trader = connect(venue="fix")
    trader.run("logon 108=1", "heartbeats off", "ignore TestRequest", "expect TestRequest", "expect disconnect")
    assert trader.sent("0") == []
    trader.run(
        "ignore nothing",
        "ignore ResendRequest",
        "logon",
        "skip",
        "send Heartbeat",
        "expect ResendRequest",
        "expect no 4 within 0s",
    )
    assert trader.sent("4") == []
    trader.run(
        "drop",
        "ignore nothing",
        "logon",
        "burst 30 test-request at 200/s",
        "clock -5h",
        "send Heartbeat",
        "expect Reject 373=10",
    )
    assert "UTC-5" in errors(trader)[-1].cause


def test_a_saved_template_keeps_its_edits_and_fills_its_ids(cme, home):
    cme.run(
        'save template mine limit-order Side=Sell Text="a b" -9702',
        "send mine",
        "send mine 38=2",
        "expect 8 11=ORD2 54=2 38=2",
    )
    assert 9702 not in cme.sent("D")[1]
    (home / "templates" / "bad.toml").write_text('type = "D"\nfields = [\n  "Prise=1",\n]\n')
    with pytest.raises(InputError, match='bad.toml, line 3: "Prise" is not a field. Did you mean "Price"'):
        cme.run("send bad")


def test_a_production_profile_asks_before_each_application_message(connect, peer):
    asked = []
    trader = connect(peer.profile("production = true\n"), yes=lambda question: asked.append(question) or len(asked) > 3)
    log_on_to(trader, peer)
    trader.run("send Heartbeat")
    for line in ("order buy 1 IBM", "raw 35=D|11=x", "send Heartbeat 35=D"):
        with pytest.raises(Failure, match="Not sent"):
            trader.run(line)
    trader.run("order sell 2 IBM")
    assert [peer.wire.read()[35], peer.wire.read()[54]] == ["0", "2"]
    assert asked[0] == "profile: Send NewOrderSingle Buy 1 IBM at market Day to BROKER, in PRODUCTION?"


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("ordr buy 1 X", 'Did you mean "order"'),
        ("order buy X 1", "The quantity comes first"),
        ("order buy 1 X 10", "needs @"),
        ("order buy 1 X at 10", 'Write @ in place of "at"'),
        ("order buy 1 X market", "Write OrdType=market"),
        ("order buy 1 X @ 10 IOC", "Write TimeInForce=IOC"),
        ("send limit-ordr", 'Did you mean "limit-order"'),
        ("send D Prise=1", 'Did you mean "Price"'),
        ('send D Text="open', "column 8"),
        ("expect ExecutionReprt", 'Did you mean "ExecutionReport"'),
        ("wait soon", "not a duration"),
        ("seq out 0", "1 or more"),
        ("provoke cme.target", "Did you mean"),
        ("cancel $nobody", "has no value"),
    ],
)
def test_a_mistake_names_the_likely_correction(cme, line, error):
    with pytest.raises(InputError, match=error):
        cme.run(line)


def test_a_failed_expect_shows_the_nearest_message(cme):
    cme.run("send limit-order")
    with pytest.raises(
        Failure, match=r'Nearest: ExecReport.*\nBut OrdStatus \(39\) is "0" \(New\), not "2" \(Filled\)'
    ):
        cme.run("expect 8 OrdStatus=Filled Price=585025.0 within 200ms")


def test_expectations_on_absence_order_and_time(cme):
    cme.run("expect Logon", "expect nothing within 50ms", "send limit-order")
    for line, error in (
        ("expect nothing", "but got"),
        ("expect next Reject", "next"),
        ("expect 8 after 3s", "but it came after"),
    ):
        with pytest.raises(Failure, match=error):
            cme.run(line)
    cme.run(
        "expect no Reject within 50ms",
        "expect next 8",
        "capture id_at_venue OrderID",
        "send status 37=$id_at_venue",
        "expect 8 20=3 after 50ms",
    )


def test_a_captured_value_stays_one_word(connect):
    trader = connect(venue="fix")
    trader.run(
        "logon",
        "send 1 '112=a' 112='a -49 $x'".replace("'112=a' ", ""),
        "expect 0",
        "capture text 112",
        "send 1 112=$text",
    )
    assert trader.sent("1")[1][112] == "a -49 $x"


def test_completion_offers_templates_fields_and_enums_with_meanings(cme):
    def texts(line):
        return [choice.text for choice in complete(cme, line)]

    assert texts("send lim")[0] == "limit-order"
    assert texts("order buy 1 ESZ6 -Cust")[0] == "-CustomerOrFirm"
    assert complete(cme, "send D Side=Se")[0] == ("Side=Sell", "2  Sell")
    assert texts("provoke cme.risk.c") == ["cme.risk.clip-size"]


@pytest.fixture(scope="module")
def idle():
    with fixtui.connect(venue="fix") as trader:
        yield trader


WORDS = [
    *language.COMMANDS,
    "D",
    "buy",
    "1",
    "@",
    "X",
    "44=",
    "-",
    "+",
    "=",
    '"',
    "'",
    "$",
    "${",
    "within",
    "at",
    "no",
    "|",
    "#",
    "\\x",
    "9" * 30,
]


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*WORDS, " ", " ", " ", " "]) | st.text(max_size=4), max_size=12),
    st.sampled_from(["", " "]),
)
def test_any_line_is_parsed_or_refused_clearly(idle, words, glue):
    line = glue.join(words)
    complete(idle, line)
    foresee(idle, line)
    assert len(redact(line, bench_of(idle), keep_length=True)) == len(line)
    try:
        assert callable(parse(idle, line))
    except FixtuiError as error:
        assert str(error).strip()


@given(
    st.lists(
        st.tuples(
            st.integers(0, 18),
            st.sampled_from([11, 44, 54, 58, 34, 9999]),
            st.text(st.characters(max_codepoint=255), max_size=6),
        ),
        max_size=3,
    )
)
def test_any_draft_has_a_command_that_sends_exactly_it(idle, additions):
    draft = base = parse(idle, "send limit-order").draft()
    for at, tag, value in additions:
        draft = draft.replaced(tag, value) if at % 2 else draft.spliced(at, 0, Field(tag, value))
    line = command_for(draft, "limit-order", base, client_of(idle).dictionary)
    assert parse(idle, line).draft() == draft


def test_a_failed_expect_prefers_a_reject_to_the_logout_after_it(connect, peer):
    trader = connect(peer.profile())
    log_on_to(trader, peer)
    trader.run("send limit-order")
    peer.say("3", "45=2|371=55|373=1")
    peer.say("5", "")
    with pytest.raises(Failure, match="Nearest: Reject"):
        trader.run("expect 8 within 500ms")


@pytest.mark.parametrize(
    ("typed", "sent"), [("sell_short", "5"), ("Sell-Short", "5"), ("Buy!", "Buy!"), ("B.uy", "B.uy")]
)
def test_only_an_enums_name_becomes_its_code(connect, typed, sent):
    trader = connect(venue="fix")
    trader.run("logon", f"send limit-order Side={typed}")
    assert trader.sent()[-1][54] == sent


@pytest.mark.parametrize("path", [r"C:\logs\x41.log", r"C:\My logs\a.log", r"C:\it's\x41$HOME.log", "#1", 'a"b', "$a"])
def test_a_path_survives_quoting(path):
    assert [word.text for word in split(quote_path(path))] == [path] == [unquote_path(quote_path(path))]


def test_orders_are_listed_in_columns(connect):
    lines = (
        connect(venue="fix").run("logon", "order buy 1 A @ 1", "order sell 1000 LONGER @ 9000", "orders").splitlines()
    )
    assert [line[lines[0].index("State") :][:3] for line in lines] == ["Sta", "New", "New"]
