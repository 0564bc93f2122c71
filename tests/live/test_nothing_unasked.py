"""An order goes out once, as it was asked for, and to the session that it was meant for."""

import ssl
import threading
from pathlib import Path

import pytest
import trustme

from fixtui.client.repairing import NeedsChoice
from fixtui.errors import Failure, InputError
from fixtui.journal import journal_paths
from fixtui.profiles.files import load_profile
from tests.support.counterparties import Peer, Wire, free_port, write_profile
from tests.support.messages import ACK, TIME
from tests.support.program import fixtui
from tests.support.sessions import bench_of, client_of, errors, log_on_to, parse, whole_findings

REJECTED = ACK.replace("39=0", "39=8").replace("150=0", "150=8")
FILLED = "6=1|11=A1|14=100|17=E2|37=O1|38=100|39=2|54=1|55=IBM|150=F|151=0|32=100|31=1"


@pytest.fixture
def trader(connect, peer):
    log_on_to(opened := connect(peer.profile()), peer)
    return opened


def orders_sent(trader):
    return [order[11] for order in trader.sent("D")]


def warned_of(trader, peer):
    """An order with a private tag, which the broker takes."""
    trader.run("order buy 100 IBM @ 1 11=A1 9999=x")
    peer.say("8", ACK)
    trader.run("expect 8")
    return whole_findings(trader)[-1]


@pytest.mark.parametrize(("later", "words"), [(None, "is working"), (FILLED, "is filled")])
@pytest.mark.parametrize("edits", ["", "Price=2", "11=NEW"])
def test_a_repair_of_an_order_that_was_accepted_is_refused(trader, peer, later, words, edits):
    finding = warned_of(trader, peer)
    if later:
        peer.say("8", later)
        trader.run("expect 8")
    with pytest.raises(Failure, match=words):
        parse(trader, f"fix {edits}", finding)()
    assert orders_sent(trader) == ["A1"]


def test_an_order_of_unknown_fate_is_repaired_only_once_the_venue_denies_it(trader, peer, monkeypatch):
    monkeypatch.setattr("fixtui.diagnose.observe.requests._SECONDS_IF_SOUND", 0.1)
    monkeypatch.setattr("fixtui.diagnose.observe.requests._SECONDS_IF_FAULTY", 0.1)
    trader.run("order buy 100 IBM @ 1,5 11=A1", "expect problem fix.bad-format")
    [finding] = whole_findings(trader)
    with pytest.raises(Failure, match="may be working"):
        trader.run("fix")
    trader.run("status")
    peer.say("8", f"{REJECTED}|103=5")
    trader.run("expect 8")
    parse(trader, "fix", finding)()
    assert len(orders_sent(trader)) == 2


def test_a_garbled_order_that_was_taken_after_all_is_not_sent_again(trader, peer):
    trader.run("order buy 100 IBM @ 1 11=A1 10=999")
    assert errors(trader)[0].fate == "ignored"
    peer.say("8", ACK)
    trader.run("expect 8")
    with pytest.raises(Failure, match="is working"):
        trader.run("fix")


def test_a_second_repair_is_refused_while_the_first_works(connect):
    trader = connect(venue="fix")
    trader.run("logon", "send limit-order -Side", "fix Side=Buy", "expect 8 39=0")
    with pytest.raises(Failure, match="is working"):
        trader.run("fix Side=Sell")
    assert len(orders_sent(trader)) == 2


def test_an_order_that_was_mended_by_hand_is_not_repaired_too(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 1 IBM @ 1,5 11=A", "order buy 1 IBM @ 1.4 11=A", "expect 8 39=0")
    with pytest.raises(Failure, match="order A is working"):
        trader.run("fix")


def test_a_duplicate_of_a_working_order_gets_no_new_id(connect):
    trader = connect(venue="fix")
    trader.run("logon", "send limit-order 11=A", "send limit-order 11=A", "expect 8 103=6")
    with pytest.raises(Failure, match="would be a second order"):
        trader.run("fix")


def test_another_kind_of_order_is_not_doubled_either(trader, peer):
    trader.run(f"raw 35=AB|11=A1|54=1|55=IBM|555=1|600=X|60={TIME}|40=1|9999=x")
    peer.say("8", ACK)
    trader.run("expect 8")
    with pytest.raises(Failure, match="Not sent"):
        parse(trader, "fix", whole_findings(trader)[-1])()


def test_fix_takes_the_latest_problem_not_an_older_error(connect):
    trader = connect(venue="cme-ilink2")
    trader.run("logon", "send limit-order 56=GLOBEX", "expect Reject", "logout", "logon 108=90")
    assert [finding.severity for finding in trader.findings] == ["error", "warning"]
    with pytest.raises(Failure) as refusal:
        trader.run("fix")
    assert not isinstance(refusal.value, NeedsChoice) or refusal.value.draft.msg_type == "A"
    assert len(orders_sent(trader)) == 1


def with_an_order(connect, peer, profile):
    log_on_to(trader := connect(profile), peer)
    trader.run("order buy 100 IBM @ 1 11=A1")
    peer.say("8", ACK)
    trader.run("expect 8", "drop")
    trader.close()


def state_of(trader):
    return client_of(trader).session.outbound.upcoming, len(client_of(trader).blotter.orders)


@pytest.mark.parametrize(
    "difference", ["", 'qualifier = "b"\n', *(f'[fields]\n{tag} = "B"\n' for tag in (50, 57, 142, 143))]
)
def test_sessions_that_differ_have_their_own_numbers_and_orders(connect, peer, difference):
    with_an_order(connect, peer, peer.profile())
    with Peer() as elsewhere:
        other = connect(write_profile(peer.port if difference else elsewhere.port, difference, "other.toml"))
    assert (state_of(other), state_of(connect(peer.profile()))) == ((1, 0), (3, 1))
    assert "This profile has a new journal" in other.traffic[0]


def test_a_cfgs_sessions_differ_by_their_qualifiers(connect):
    common = "BeginString=FIX.4.4\nSenderCompID=A\nTargetCompID=B\nSocketConnectHost=127.0.0.1\nSocketConnectPort=1"
    Path("q.cfg").write_text(f"[DEFAULT]\n{common}\n[SESSION]\nSessionQualifier=x\n[SESSION]\nSessionQualifier=y\n")
    trader = connect(Path("q.cfg#x"))
    trader.run("open 'q.cfg#y'")
    assert (len(bench_of(trader).sessions), len(journal_paths())) == (2, 2)


def test_profiles_share_the_journal_that_they_name(connect, peer):
    with_an_order(connect, peer, peer.profile())
    connect(peer.profile('journal = "desk"\n')).close()
    assert state_of(connect(write_profile(1, 'journal = "desk"\n', "backup.toml"))) == (3, 1)
    with pytest.raises(InputError, match="line 5: .* cannot name a journal"):
        connect(write_profile(1, 'journal = "../x"\n'))


PASSWORD = '[credentials]\npassword = "ACCOUNT99"\n'
SAME_AS_THE_ACCOUNT = f'[fields]\nAccount = "ACCOUNT99"\n{PASSWORD}'


def test_an_account_that_equals_the_password_is_sent_whole_and_never_shown(connect, peer, home):
    log_on_to(trader := connect(peer.profile(SAME_AS_THE_ACCOUNT)), peer)
    trader.run("order buy 100 IBM @ 1,5 11=A1", "expect sent D Account=ACCOUNT99")
    peer.say("3", "45=2|371=44|373=6")
    trader.run("expect Reject", "fix")
    peer.say("8", f"1=ACCOUNT99|{ACK}")
    trader.run(
        "expect 8 Account=ACCOUNT99", "capture account Account", "send News Headline=$account", "save script s.fix"
    )
    trader.run("replace Price=2", "drop")
    assert [message.get(1) or message[148] for message in iter(peer.wire.read, None)] == ["ACCOUNT99"] * 4
    trader.close()

    log_on_to(later := connect(peer.profile(PASSWORD)), peer)
    later.run("cancel A1")
    assert peer.wire.read()[1] == "ACCOUNT99"
    assert not any(b"ACCOUNT99" in path.read_bytes() for path in [Path("s.fix"), *home.glob("journals/*")])
    assert "ACCOUNT99" not in "".join([*trader.traffic, later.run("orders")])


def test_stars_in_the_journal_that_cannot_be_undone_are_not_sent(connect, peer):
    with_an_order(connect, peer, peer.profile(SAME_AS_THE_ACCOUNT))
    log_on_to(trader := connect(peer.profile('[credentials]\npassword = "since-changed"\n')), peer)
    with pytest.raises(Failure, match="Add Account=VALUE"):
        trader.run("cancel A1")
    trader.run("cancel A1 Account=ACCOUNT99")
    assert peer.wire.read()[1] == "ACCOUNT99"


def test_a_short_password_changes_no_match_and_no_saved_script(connect):
    Path("v.toml").write_text('[profile]\ncredentials = { password = "test" }\n')
    trader = connect(venue="fix", settings=Path("v.toml"))
    trader.run("logon", "expect sent Logon Password=test", "send TestRequest 112=test-1", "expect Heartbeat 112=test-1")
    trader.run("send TestRequest 112=****-2")
    with pytest.raises(Failure, match="Expected Heartbeat"):
        trader.run("expect Heartbeat 112=test-2 within 100ms")
    trader.run("save script s.fix")
    Path("s.fix").write_text(f"{(saved := Path('s.fix').read_text())}expect sent TestRequest 112=test-1\n")
    assert ("test" in saved, fixtui("run", "s.fix", "--venue", "fix", "--settings", "v.toml").returncode) == (False, 0)


def test_stars_that_were_typed_do_not_become_the_password(connect, peer):
    log_on_to(trader := connect(peer.profile('[credentials]\npassword = "test"\n')), peer)
    trader.run("send News Text=test", "order buy 1 IBM @ 1,5 Text=****")
    peer.say("3", "45=3|371=44|373=6")
    trader.run("expect Reject", "fix")
    assert [peer.wire.read()[58] for _ in range(3)] == ["test", "****", "****"]


@pytest.mark.parametrize(
    ("host", "said", "secured"),
    [
        ("fix.example.test", "", True),
        ("10.1.2.3", "", True),
        ("localhost.example.test", "", True),
        ("fix.example.test", "tls = false\n", False),
        ("127.0.0.1", "", False),
        ("LocalHost", "", False),
        ("::1", "", False),
        ("127.0.0.1", "tls = true\n", True),
    ],
)
def test_a_venue_that_requires_tls_gets_it_except_through_a_tunnel(host, said, secured):
    profile = load_profile(str(write_profile(1, said, host=host, venue="t4")))
    assert (profile.tls_for(host) is not None) == secured
    assert load_profile(str(write_profile(1, host=host))).tls_for(host) is None


@pytest.mark.parametrize(("switch", "secured"), [("", True), ("SocketUseSSL=N", False)])
def test_a_cfg_can_say_no_to_tls(switch, secured):
    common = "BeginString=FIX.4.2\nSenderCompID=A\nTargetCompID=T4\nSocketConnectHost=t4.test\nSocketConnectPort=1"
    Path("q.cfg").write_text(f"[SESSION]\n{common}\nFixtuiVenue=t4\n{switch}\n")
    assert (load_profile("q.cfg").tls_for("t4.test") is not None) == secured


def test_no_secret_goes_in_clear_to_such_a_venue_even_at_its_backup(connect, peer, monkeypatch):
    monkeypatch.setattr("fixtui.profiles.profile.is_loopback", lambda host: host == "localhost")
    context, heard = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    (authority := trustme.CA()).issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path("ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")

    def serve():
        peer.wire = Wire(context.wrap_socket(peer.listener.accept()[0], server_side=True))
        heard.append(peer.wire.read())
        peer.hang_up()

    threading.Thread(target=serve, daemon=True).start()
    credentials = '[credentials]\nusername = "u"\npassword = "p"\nlicense = "l"'
    more = f'backup_host = "127.0.0.1"\nbackup_port = {peer.port}\n{credentials}'
    trader = connect(write_profile(free_port(), more, host="localhost", venue="t4"))
    trader.run("logon")
    assert (heard[0][554], "over TLS" in trader.traffic[1]) == ("p", True)


def test_an_order_that_was_typed_again_is_not_repaired_too(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 10 IBM @ 100,5", "expect Reject", "order buy 10 IBM @ 100.5", "expect 8")
    with pytest.raises(Failure, match="ORD2 is working"):
        trader.run("fix")
    trader.run("fix OrderQty=11", "expect 8 38=11")


def test_an_old_replace_does_not_undo_a_later_one(connect):
    trader = connect(venue="fix")
    trader.run("logon", "order buy 10 IBM @ 100", "expect 8", "replace Price=101,5", "expect Reject")
    trader.run("replace Price=99 OrderQty=2", "expect 8 38=2")
    with pytest.raises(Failure, match="has changed since"):
        trader.run("fix")
    assert len(trader.sent("G")) == 2


@pytest.mark.parametrize("line", ["logon NewPassword={auto}", "raw 35=BE|923=1|924=3|553=me|925={auto}"])
def test_a_secret_never_fills_itself_with_an_id(connect, line):
    (trader := connect(venue="fix")).run("connect")
    with pytest.raises(InputError, match=r"NewPassword \(925\)"):
        trader.run(line)
    assert not trader.sent()


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_an_order_that_was_refused_and_acknowledged_may_be_working(trader, peer, order):
    trader.run("order buy 100 IBM @ 1,5 11=A1")
    answers = [("8", ACK), ("3", "45=2|371=44|373=6")]
    for at in order:
        peer.say(*answers[at])
        trader.run(f"expect {answers[at][0]}")
    assert ["may have been placed" in finding.outcome for finding in errors(trader)] == [True]


def test_an_order_that_a_private_type_refused_stays_closed_in_the_next_run(connect, peer):
    (folder := Path("acme")).mkdir()
    (folder / "venue.toml").write_text("")
    (folder / "messages.toml").write_text('[U9]\nid = 11\nanswers = ["D"]\nrefuses = true\n')
    log_on_to(first := connect(profile := peer.profile(venue="./acme")), peer)
    first.run("order buy 100 IBM @ 1 11=A1")
    peer.say("U9", "11=A1|58=no")
    first.run("expect any 11=A1", "drop")
    first.close()
    assert [order.status for order in client_of(connect(profile)).blotter.orders] == ["8"]


def test_the_pane_says_whose_journal_it_is(connect, peer):
    def first_remark(profile):
        (trader := connect(profile)).close()
        return client_of(trader).transcript.remark(-1).text

    connect(peer.profile()).close()
    assert f"for CLIENT to BROKER at 127.0.0.1:{peer.port}." in first_remark(write_profile(free_port()))
    connect(peer.profile('journal = "ours"\n')).close()
    assert "now shares the numbers and orders" in first_remark(write_profile(1, 'journal = "ours"\n'))


def test_a_strangers_report_is_not_taken_for_an_order_that_had_no_id(trader, peer):
    trader.run("order buy 100 IBM @ 1 -11")
    peer.say("3", "45=2|371=11|373=1")
    peer.say("8", ACK)
    trader.run("expect Reject", "expect 8")
    assert [order.status for order in client_of(trader).blotter.orders] == ["8", "0"]
