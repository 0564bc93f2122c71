"""The acceptor, against a client that the test plays by hand."""

import socket
import ssl
from contextlib import ExitStack
from pathlib import Path

import pytest
import tomlkit
import trustme

import fixtui
from fixtui.journal import journal_paths
from fixtui.profiles.acceptors import acceptors_in
from fixtui.venues.templates import venue_templates
from fixtui.venues.venue import load_venue, venue_names
from tests.support.counterparties import Caller, free_port, write_profile
from tests.support.messages import ORDER, client, garbled, piped

CANCEL = "55=IBM|54=1|60=20261201-09:30:00|38=100"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def call(port):
    with ExitStack() as stack:

        def call_(**options):
            caller = Caller(port, **options)
            stack.callback(caller.socket.close)
            return caller

        yield call_


@pytest.fixture
def listen(connect, call, port):
    """Closed after the callers have hung up, so that no Logout is waited for."""

    def listen_(extra="", **settings):
        return connect(
            write_profile(port, extra, **{"role": "acceptor", "sender": "BROKER", "target": "CLIENT", **settings})
        )

    return listen_


@pytest.fixture
def pair(listen, call):
    broker, caller = listen(), call()
    assert caller.log_on()[35] == "A"

    def asks(kind, body=""):
        caller.say(kind, body)
        broker.expect(kind)

    caller.asks = asks
    return broker, caller


def problem(broker, rule):
    broker.run(f"expect problem {rule}")
    return next(one for one in reversed(broker.findings) if one.rule == rule)


def test_nothing_is_answered_unasked_and_a_mistake_is_pointed_out_at_once(pair):
    broker, caller = pair
    caller.asks("D", ORDER.replace("54=1", "54=Z"))
    [mistake] = broker.findings
    assert (mistake.rule, mistake.tags, mistake.ref_line) == ("fix.bad-value", [54], 3)
    assert "order A1" in mistake.headline and mistake.remedies[0].kind == "counterparty"
    assert [one[35] for one in broker.sent()] == ["A"]
    broker.run("refuse")
    reject = caller.read()
    assert (reject[35], reject[45], reject[371], reject[373]) == ("3", "2", "54", "5")
    [refused] = broker.findings
    assert refused.rule == "fix.bad-value" and refused.headline.startswith("You rejected order A1")
    with pytest.raises(fixtui.FixtuiError, match="No request is waiting"):
        broker.run("ack")


def test_a_refusal_by_choice_is_no_error_of_the_clients(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run('refuse Text="Market closed" OrdRejReason=2')
    report = caller.read()
    assert (report[39], report[103], report[58]) == ("8", "2", "Market closed")
    assert [one.severity for one in broker.findings] == ["note"]


@pytest.mark.parametrize(
    ("kind", "body", "rule", "answer"),
    [
        ("D", ORDER, "fix.duplicate-order", {35: "8", 39: "8", 103: "6"}),
        ("F", f"11=C1|41=NOPE|{CANCEL}", "fix.unknown-order", {35: "9", 102: "1", 434: "1"}),
    ],
)
def test_a_mistake_about_an_order_is_known_from_the_orders(pair, kind, body, rule, answer):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("ack")
    order_id = caller.read()[37]
    caller.asks(kind, body)
    assert [one.rule for one in broker.findings] == [rule]
    broker.run("refuse")
    assert answer.items() <= caller.read().items()
    broker.run("fill")
    assert {37: order_id, 39: "2"}.items() <= caller.read().items()


def test_a_report_that_was_broken_on_purpose_does_not_spoil_the_next(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("fill 30 CumQty=999", "fill 20")
    assert [caller.read()[14] for _ in range(2)] == ["999", "50"]


def test_a_number_is_a_quantity_unless_it_names_an_open_order(pair):
    broker, caller = pair
    caller.asks("D", ORDER.replace("11=A1", "11=30"))
    caller.asks("D", ORDER)
    broker.run("fill 40", "fill 30 5", 'fill "30"', "fill 30")
    assert [(one[11], one[32]) for one in (caller.read() for _ in range(4))] == [
        ("A1", "40"),
        ("30", "5"),
        ("30", "95"),
        ("A1", "30"),
    ]


def test_no_price_is_made_up_for_a_market_order(pair):
    broker, caller = pair
    caller.asks("D", ORDER.replace("40=2|44=151.25", "40=1"))
    with pytest.raises(fixtui.FixtuiError, match="has no price"):
        broker.run("fill")
    broker.run("fill @ 7")
    assert caller.read()[31] == "7"


def test_a_resent_order_does_not_wait_twice(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    caller.say("D", f"97=Y|{ORDER}")
    caller.asks("1", "112=X")
    broker.run("ack")
    with pytest.raises(fixtui.FixtuiError, match="No request is waiting"):
        broker.run("ack")


@pytest.mark.parametrize(
    ("kind", "body", "taken", "refused"),
    [
        (
            "V",
            "262=M1|263=1|264=1|265=0|267=1|269=0|146=1|55=IBM",
            {35: "W", 262: "M1", 55: "IBM"},
            {35: "Y", 262: "M1"},
        ),
        ("R", "131=Q1|146=1|55=IBM", {35: "S", 131: "Q1"}, {35: "AG", 131: "Q1"}),
        (
            "q",
            "11=M1|530=7|60=20261201-09:30:00",
            {35: "r", 11: "M1", 531: "7", 533: "0"},
            {35: "r", 11: "M1", 531: "0"},
        ),
        ("e", "324=S1|55=SAP|263=0", {35: "f", 324: "S1", 55: "SAP"}, {35: "f", 324: "S1", 326: "20"}),
        ("BE", "923=U1|924=4|553=me", {35: "BF", 923: "U1", 553: "me"}, {35: "BF", 923: "U1"}),
    ],
)
def test_other_requests_are_answered_with_their_ids(pair, kind, body, taken, refused):
    broker, caller = pair
    for command, expected in (("reply", taken), ("refuse", refused)):
        caller.asks(kind, body)
        broker.run(command)
        assert expected.items() <= caller.read().items(), piped(caller.raw)


def test_the_rules_and_the_hand_share_their_orders(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("fill 30")
    order_id = caller.read()[37]
    caller.asks("D", ORDER.replace("A1", "B1").replace("40=2|44=151.25", "40=1"))
    broker.run("answering rules")
    assert [caller.read()[39] for _ in range(2)] == ["0", "2"]
    caller.send(caller.message("D", ORDER.replace("A1", "C1")) + caller.message("F", f"11=C2|41=C1|{CANCEL}"))
    assert [caller.read()[39] for _ in range(2)] == ["0", "4"]
    caller.say("F", f"11=A2|41=A1|{CANCEL}")
    assert {37: order_id, 39: "4", 14: "30"}.items() <= caller.read().items()
    broker.run("answering hand", "bust B1")
    assert {11: "B1", 150: "H", 14: "0", 151: "100"}.items() <= caller.read().items()


def test_the_testers_controls_work_and_a_resend_gets_the_reports_themselves(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("ack", "skip 2", "fill")
    assert [caller.read()[34] for _ in range(2)] == ["2", "5"]
    caller.say("2", "7=2|16=0")
    assert [(one[35], one[34], one[43]) for one in (caller.read() for _ in range(3))] == [
        ("8", "2", "Y"),
        ("4", "3", "Y"),
        ("8", "5", "Y"),
    ]


def test_what_was_done_by_hand_is_saved_as_a_script_for_other_ids(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("ack A1", "fill A1 30", "save script played.fix")
    assert Path("played.fix").read_text().splitlines()[-5:] == [
        "listen",
        "expect NewOrderSingle",
        "capture order1 ClOrdID",
        "ack ${order1}",
        "fill ${order1} 30",
    ]
    assert [row.split()[1] for row in broker.traffic[2:]] == list("←→←→→")


def test_a_client_that_sends_local_time_is_told_so_by_one_command(pair):
    broker, caller = pair
    caller.send(client("D", 2, ORDER, "20261201-09:30:00.000"))
    assert problem(broker, "fix.sending-time").tags == [52]
    broker.run("refuse")
    assert [(one[35], one.get(373)) for one in (caller.read(), caller.read())] == [("3", "10"), ("5", None)]


def test_the_profiles_logon_tags_go_in_the_answer(listen, call):
    listen("[logon]\nMaxMessageSize = 4096\n")
    assert call().log_on()[383] == "4096"


def test_a_script_answers_the_request_that_it_expected(pair):
    broker, caller = pair
    caller.send(caller.message("D", ORDER) + caller.message("D", ORDER.replace("A1", "B1")))
    broker.run("expect D ClOrdID=A1", "ack", "fill 30", "expect D", "ack", "cancel")
    assert [(one[11], one[39]) for one in (caller.read() for _ in range(4))] == [
        ("A1", "0"), ("A1", "1"), ("B1", "0"), ("B1", "4"),
    ]  # fmt: skip


@pytest.mark.parametrize(("terms", "command"), [("40=2|44=10", "fill"), ("40=1", "fill @ 10")])
def test_cash_is_not_a_number_of_shares(pair, terms, command):
    broker, caller = pair
    caller.asks("D", ORDER.replace("38=100|40=2|44=151.25", f"152=1000|{terms}"))
    broker.run(command)
    assert {32: "100", 14: "100", 151: "0", 39: "2"}.items() <= caller.read().items()


@pytest.mark.parametrize("quantity", ["abc", "-5", "0"])
def test_an_order_without_a_usable_quantity_is_not_reported_as_filled(pair, quantity):
    broker, caller = pair
    caller.asks("D", ORDER.replace("38=100", f"38={quantity}"))
    broker.run("ack")
    assert caller.read()[39] == "0"


def test_requests_that_build_on_each_other_are_about_one_order(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    caller.asks("G", f"41=A1|{ORDER.replace('A1', 'A2')}")
    caller.asks("F", f"11=A3|41=A2|{CANCEL}")
    broker.run("ack A1", "ack A2 pending", "fill 10")
    order_id = caller.read()[37]
    assert [caller.read()[39] for _ in range(2)] == ["E", "E"]  # it outranks Partially filled
    with pytest.raises(fixtui.FixtuiError, match="depends on the replace A2"):
        broker.run("ack A3")
    broker.run("refuse A3", "ack")
    assert {35: "9", 37: order_id, 39: "E", 102: "3"}.items() <= caller.read().items()
    assert {11: "A2", 150: "5", 39: "1"}.items() <= caller.read().items()


@pytest.mark.parametrize(("version", "pending"), [("FIX.4.0", "6"), ("FIX.4.2", "E")])
def test_the_states_of_a_replace_in_the_older_versions(listen, call, version, pending):
    broker, caller = listen(version=version), call(version=version)
    caller.log_on()
    caller.say("D", ORDER)
    broker.run("expect D", "fill 30")
    caller.say("G", f"41=A1|{ORDER.replace('A1', 'A2')}")
    caller.say("H", "11=A1|55=IBM|54=1")
    broker.run("expect G", "ack pending", "ack", "expect H", "reply")
    reports = [caller.read() for _ in range(4)]
    assert [one[39] for one in reports] == ["1", pending, "1", "1"] and reports[-1][17] == "0"


def test_a_replace_of_the_side_is_pointed_out(pair):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("ack")
    caller.asks("G", f"41=A1|{ORDER.replace('A1', 'A2').replace('54=1', '54=2')}")
    broker.run("refuse")
    assert [caller.read().get(58) for _ in range(2)] == [None, "Side must match the order"]
    assert [(one.rule, one.tags) for one in broker.findings] == [("orders.changed-terms", [54])]


def test_a_lists_orders_wait_once_it_is_taken_and_a_mass_cancel_ends_them(pair):
    broker, caller = pair
    orders = "".join(f"11=L{n}|67={n}|55=IBM|54=1|38=10|40=2|44=5|" for n in (1, 2))
    caller.asks("E", f"66=LIST|394=3|68=2|73=2|{orders}")
    broker.run("ack", "ack L1", "fill L2 4")
    assert {35: "N", 66: "LIST", 73: "2"}.items() <= caller.read().items()
    assert [(one[11], one[151]) for one in (caller.read(), caller.read())] == [("L1", "10"), ("L2", "6")]
    caller.asks("q", "11=M1|530=7|60=20261201-09:30:00")
    broker.run("reply")
    assert (report := caller.read())[533] == "2" and 55 not in report
    assert [caller.read()[39] for _ in range(2)] == ["4", "4"]


def test_a_reset_that_loses_a_kept_report_is_told(pair, call):
    broker, caller = pair
    caller.asks("D", ORDER)
    broker.run("drop", "fill 20")
    (again := call()).log_on("141=Y")
    again.say("0")
    broker.expect("Heartbeat")
    assert any("will never get the report" in row for row in broker.traffic)


@pytest.mark.parametrize(
    "venue", [name for name in venue_names() if "limit-order" in venue_templates(load_venue(name))]
)
def test_every_venue_can_be_played_with_no_credentials(connect, listen, port, venue):
    broker, client_settings = listen(sender="*", target="*", venue=venue), load_venue(venue).practice().profile
    Path("client.toml").write_text(tomlkit.dumps({**client_settings, "venue": venue, "port": port, "tls": False}))
    trader = connect("client.toml")
    trader.run("logon", "send limit-order")
    broker.run("listen", "expect D", "ack", "fill")
    trader.run("expect ExecutionReport OrdStatus=New", "expect ExecutionReport OrdStatus=Filled")
    assert [one.cause for one in (*broker.findings, *trader.findings) if one.severity == "error"] == []


def test_a_garbled_order_is_pointed_out_and_does_not_wait(pair):
    broker, caller = pair
    caller.send(garbled(caller.message("D", ORDER)))
    assert problem(broker, "fix.checksum").ref_line == 3
    with pytest.raises(fixtui.FixtuiError, match="No request is waiting"):
        broker.run("ack")


@pytest.mark.parametrize(
    ("header", "said", "tags"),
    [
        ({"sender": "CLIENT2"}, 'SenderCompID (49) is "CLIENT2", not "CLIENT".', [49]),
        ({"target": "broker"}, "The only difference is upper and lower case", [56]),
        ({"sender": "BROKER", "target": "CLIENT"}, "swapped", [49, 56]),
        ({"version": "FIX.4.2"}, '"FIX.4.2", not "FIX.4.4"', [8]),
    ],
)
def test_a_logon_for_unknown_ids_is_shown_with_what_differs(listen, call, header, said, tags):
    broker = listen()
    assert call(**header).log_on("553=me|554=hunter2secret") is None
    found = problem(broker, "net.caller-unknown")
    assert said in found.cause and found.tags == tags
    assert call().log_on()[34] == "1"
    broker.close()
    [journal] = journal_paths()
    assert [one.cause for one in fixtui.explain(journal) if one.rule == found.rule] == [found.cause]
    assert b"hunter2secret" not in b"".join(path.read_bytes() for path in journal.parent.iterdir())


@pytest.mark.parametrize(
    ("sent", "rule"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "not-fix"),
        (piped(client("A", 1, "98=0|108=30")).encode(), "not-fix"),
        (b"\x16\x03\x01\x02\x00\x01", "speaks-tls"),
    ],
)
def test_what_is_not_fix_is_named(listen, call, sent, rule):
    broker, caller = listen(), call()
    caller.send(sent)
    assert caller.read() is None
    assert problem(broker, f"net.caller-{rule}")


def test_a_second_connection_does_not_upset_the_first(pair, call):
    broker, caller = pair
    assert call().log_on() is None
    assert problem(broker, "net.caller-in-use")
    caller.say("1", "112=X")
    assert caller.read()[34] == "2"


def test_the_profiles_password_is_what_the_client_must_send(listen, call, monkeypatch):
    monkeypatch.setenv("CLIENTS_PASSWORD", "right-password")
    broker = listen('[credentials]\nusername = "me"\npassword = "env:CLIENTS_PASSWORD"\n')
    assert call().log_on("553=me|554=wrong-password")[35] == "5"
    broker.expect("disconnect")
    answer = call().log_on("553=me|554=right-password")
    assert answer[35] == "A" and 554 not in answer


def test_any_clients_get_a_session_each_in_their_own_version(listen, call):
    broker = listen(sender="*", target="*")
    one, two = call(sender="ONE", version="FIX.4.2"), call(sender="TWO", target="DESK", version="FIXT.1.1")
    assert one.log_on()[56] == "ONE"
    assert {49: "DESK", 1137: "9"}.items() <= two.log_on("1137=9").items()
    one.say("D", ORDER)
    two.say("D", ORDER)
    broker.run("listen", "expect D", "fill", "use TWO", "expect D", "fill")
    assert (one.read()[150], two.read()[150]) == ("2", "F")


def test_tls_and_a_client_that_does_not_speak_it(listen, call):
    authority = trustme.CA()
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path("server.pem")
    broker, context = listen('[tls]\ncert = "server.pem"\n'), ssl.create_default_context()
    assert call().log_on() is None
    assert problem(broker, "net.caller-speaks-plain")
    with pytest.raises(ssl.SSLCertVerificationError):
        call(secure=lambda plain: context.wrap_socket(plain, server_hostname="localhost"))
    assert problem(broker, "net.caller-handshake")
    authority.configure_trust(context)
    assert call(secure=lambda plain: context.wrap_socket(plain, server_hostname="localhost")).log_on()[35] == "A"


def test_a_port_that_is_taken_is_said_and_is_free_again_after_closing(listen, port):
    with socket.create_server(("127.0.0.1", port)), pytest.raises(fixtui.FixtuiError, match="another program"):
        listen()
    listen().close()
    with pytest.raises(fixtui.FixtuiError, match="No client logged on"):
        listen().run("listen within 10ms")


def test_listen_takes_every_acceptor_of_a_settings_file():
    Path("two.cfg").write_text(
        "[DEFAULT]\nConnectionType=acceptor\nSocketAcceptPort=5001\nSenderCompID=BROKER\nBeginString=FIX.4.4\n"
        "[SESSION]\nTargetCompID=ONE\n[SESSION]\nTargetCompID=TWO\n"
    )
    assert [one.name for one in acceptors_in("two.cfg")] == ["ONE", "TWO"]
    assert [one.settings.target for one in acceptors_in("two.cfg#TWO")] == ["TWO"]


def test_an_initiator_has_none_of_these_commands(connect):
    for command in ("ack", "fill", "listen", "answering rules"):
        with pytest.raises(fixtui.FixtuiError, match="initiator"):
            connect().run(command)
