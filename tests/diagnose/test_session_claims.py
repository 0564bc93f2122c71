"""A finding about a session claims only what the log shows: of its side, its venue, its clock and its count."""

import pytest

from fixtui.venues.detection import detect_venue
from fixtui.wire import decode
from tests.diagnose.test_whole_logs import at, events, explained, folder, problems
from tests.support.messages import ACK, ORDER, broker, client, frame, logons
from tests.support.program import findings_in, the_finding

LOGON = "98=0|108=30"


def in_events(*texts):
    return [line.encode() for line in events(*texts)]


@pytest.mark.parametrize(
    ("target", "more", "venue"),
    [("SPOT", "", "fix"), ("SPOT", "|25035=2", "binance"), ("CME", "", "fix"), ("CME", "|57=G", "cme-ilink2")],
)
def test_a_common_comp_id_alone_is_no_venue(target, more, venue):
    logon = frame(f"35=A|34=1|49=DESK|52={at(0)}|56={target}|{LOGON}{more}", "FIX.4.4")
    assert detect_venue(decode(logon)).name == venue


def test_nobody_is_told_to_make_clordid_optional():
    finding = the_finding(in_events("Message 2 Rejected: Required tag missing:11"))
    assert [one.kind for one in finding.remedies] == ["counterparty"]


def test_a_logon_in_the_global_log_had_no_session():
    log = [client("A", 1, f"{LOGON}|553=", at(seconds)) for seconds in (0, 30)]
    found = folder({"GLOBAL.messages.current.log": b"\n".join(log)})
    assert all("no free session" in one["cause"] and "acceptor's [SESSION]" in one["fix"] for one in found) and found


def test_what_answers_a_logon_need_not_be_a_logon():
    refusal = "Tried to send a reject while not logged on: Invalid tag number (field 1409)"
    assert "rejected the answer to the Logon" in the_finding(in_events("Initiated logon request", refusal)).headline


def test_a_side_is_you_only_if_the_log_shows_it():
    log = [*logons(), client("D", 2, ORDER), broker("8", 2, f"{ACK}|9999=x"), client("3", 3, "45=2|371=9999|373=0")]
    assert "CLIENT's engine rejected" in (unknown := explained(log)) and "your" not in unknown.lower().split("`")[0]
    assert "Your engine rejected" in explained(log, "FIX.4.4-CLIENT-BROKER.messages.log")


def test_a_checksum_that_fits_a_slip_by_chance_is_an_edit():
    def without_the_last_soh(raw):
        return raw[:-4] + b"%03d\x01" % ((int(raw[-4:-1]) - 1) % 256)

    sound = [client("D", seq, ORDER.replace("A1", f"A{seq}")) for seq in (2, 3, 4)]
    assert problems([*sound[:2], without_the_last_soh(sound[2])]) == []
    assert set(problems(list(map(without_the_last_soh, sound)))) == {"fix.checksum"}


def test_a_logon_that_is_answered_late_shows_no_wrong_clock():
    late = [client("A", 1, LOGON, at(0)), broker("A", 1, LOGON, at(100))]
    assert problems([*late, client("0", 2, "", at(101))]) == []
    assert problems([*late, client("0", 2, "", at(30))]) == ["fix.clock-off"]


def test_a_logon_is_not_told_to_take_the_ids_of_a_session_beside_it():
    other = [frame(f"35=A|34=1|49=OTHER|52={at(seconds)}|56=BROKER|{LOGON}", "FIX.4.4") for seconds in (10, 40)]
    found = findings_in([*logons(time=at(0)), *other, client("0", 2, "", at(45)), broker("0", 2, "", at(45))])
    assert found and not any("was accepted" in one.cause for one in found)


def test_a_logon_that_gains_a_sub_id_is_the_same_session():
    log = [client("A", 4, LOGON, at(0)), client("A", 5, f"57=U1|{LOGON}", at(60)), broker("A", 1, LOGON, at(60))]
    log += [broker("2", 2, "7=1|16=0", at(60)), client("4", 1, f"43=Y|122={at(60)}|123=Y|36=6", at(60))]
    log += [client("0", 6, "", at(90)), broker("0", 3, "", at(90))]
    assert problems(log) == ["fix.logon-unanswered"]


def test_lines_of_one_second_are_each_counted():
    lines = (f"Multiple logons/connections for this session are not allowed (10.0.0.1:{port})" for port in range(5))
    assert problems(in_events(*lines)) == ["engine.session-in-use"] * 5


def test_a_logon_that_had_no_connection_is_not_called_unanswered():
    stem, lines = "FIX.4.4-CLIENT-BROKER", events("Initiated logon request", "Socket Error: Connection refused")
    found = folder({f"{stem}.messages.log": client("A", 1, LOGON, at(0)), f"{stem}.event.log": lines})
    assert [one["rule"] for one in found] == ["net.refused"]


def test_a_second_checksum_field_is_the_cause_of_a_wrong_sum():
    complaint = "Invalid message: Expected CheckSum=194, Received CheckSum=153"
    log = [*logons(time=at(0)), broker("B", 2, "10=153|148=Hello|33=1|58=x", at(0)), *in_events(complaint)]
    assert problems(log) == ["fix.repeated-tag"]


def test_a_field_that_the_standard_requires_is_asked_of_its_sender():
    store = b"".join(broker("3", seq, f"45={seq}|371=60|372=D|373=1") for seq in (2, 3))
    printed = explained([store], "FIX.4.4-BROKER-CLIENT.body")
    assert "Do      Ask CLIENT to add TransactTime (60)." in printed and "See also" not in printed


def test_a_logon_is_not_called_doubtful_once_its_session_has_gone_on():
    assert problems([client("A", 1, f"{LOGON}|108=30"), *(client("0", seq) for seq in range(2, 9))]) == []


@pytest.mark.parametrize("reject", ["371=38|372=D|373=13", "371=35|372=?|373=11"])
def test_the_dictionary_is_not_blamed_for_what_the_standard_refuses_too(reject):
    printed = explained([broker("3", 2, f"45=2|{reject}")], "FIX.4.4-BROKER-CLIENT.body")
    assert "Do      Ask CLIENT" in printed and "dictionary" not in printed


def test_a_store_shows_a_storm_of_logons_but_no_answers():
    store = [client("A", seq, LOGON, at(2 * seq)) for seq in range(1, 30)] + [client("D", 30, ORDER, at(60))]
    printed = explained([b"".join(store)], "FIX.4.4-CLIENT-BROKER.body")
    assert "no session after the Logon" in printed and "messages 1, 2, 3" in printed and "no answer" not in printed
