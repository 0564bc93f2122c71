"""A session that makes no progress is a problem, even if each round looks harmless."""

from tests.diagnose.test_whole_logs import TOO_LOW, at, explained, problems
from tests.support.messages import ACK, ORDER, broker, client

LOGON = "98=0|108=30"
STORE = "FIX.4.4-CLIENT-BROKER.body"


def sessions(count, one_session):
    return [message for n in range(count) for message in one_session(2 * n + 1, 30 * n)]


def brief(seq, time):
    return [side(kind, seq + (kind == "5"), body, at(time)) for kind, body in STEPS for side in (client, broker)]


STEPS = (("A", LOGON), ("5", ""))


def test_sessions_that_end_at_once_are_one_finding():
    assert problems(sessions(6, brief)) == ["fix.logon-loop"]
    assert problems(sessions(4, brief)) == []


def test_a_store_shows_such_sessions_too():
    store = b"".join(one for one in sessions(7, brief) if b"49=CLIENT" in one)
    assert "CLIENT sent 7 Logons" in explained([store], STORE)


def test_short_sessions_that_do_their_work_are_no_loop():
    def working(_, time):
        order, ack = (one.replace("A1", f"A{time}").replace("E1", f"E{time}") for one in (ORDER, ACK))
        steps = [(client, "A", 1, f"{LOGON}|141=Y"), (broker, "A", 1, f"{LOGON}|141=Y"), (client, "D", 2, order)]
        steps += [(broker, "8", 2, ack), (client, "5", 3, ""), (broker, "5", 3, "")]
        return [side(kind, seq, body, at(time)) for side, kind, seq, body in steps]

    assert "fix.logon-loop" not in problems(sessions(8, working))


def test_a_loop_with_a_known_cause_is_reported_as_that_cause():
    def refused(seq, time):
        return [client("A", 1, LOGON, at(time)), broker("5", seq, TOO_LOW, at(time)), client("5", 2, "", at(time))]

    assert set(problems(sessions(6, refused))) == {"fix.seq-too-low"}


def asking(begins, seconds_apart=60):
    asked = [client("2", seq, f"7={begin}|16=0", at(seq * seconds_apart)) for seq, begin in enumerate(begins, 2)]
    return explained([b"".join([client("A", 1, LOGON, at(0)), *asked, client("0", 9, "", at(600))])], STORE)


def test_the_same_resend_again_and_again_is_a_problem():
    assert "asked for a resend from 38 at least 4 times" in asking([38] * 4)
    assert "no problems" in asking([38, 40, 42, 44])
    assert "no problems" in asking([38] * 4, seconds_apart=1)


def test_the_logons_of_a_side_that_sends_reports_are_answers():
    answers = [broker("A", 1, f"{LOGON}|141=Y", at(60 * n)) for n in range(30)]
    assert problems([*answers, broker("8", 2, ACK, at(1800))]) == []


def test_logouts_that_each_have_the_number_1_refuse_logons():
    day = [broker("0", seq, "", at(seq)) for seq in range(5, 9)]
    refusals = [broker("5", 1, "", at(30 * n)) for n in range(1, 5)]
    assert "BROKER rejected the Logon" in explained([*day, *refusals])
