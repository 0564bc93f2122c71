"""A refused copy of an order that was accepted: the order stands, and is not offered again, whatever the source."""

import pytest

from fixtui.sources.openlog import OpenLog
from fixtui.sources.proxylog import HEADING, Record
from fixtui.sources.source import Source
from tests.support.captures import START, Link, pcap
from tests.support.messages import ACK, ORDER, TIME, broker, client, garbled, logons

FIRST = client("D", 2, ORDER)
TOO_LOW = "58=MsgSeqNum too low, expecting 3 but received 2"
LATER = "20261201-09:30:01.000"
WORKING = "This copy was rejected. The first order with this ClOrdID was working at that time."


def as_proxy_log(raws):
    kinds = ("OUT" if b"49=CLIENT" in raw else "IN" for raw in raws)
    records = (Record(START * 10**6 + at, 1, *one) for at, one in enumerate(zip(kinds, raws, strict=True)))
    return HEADING + b"".join(record.encode() for record in records)


@pytest.fixture(
    params=[b"\n".join, as_proxy_log, lambda raws: pcap(Link().talk(raws).segments)], ids=["log", "proxy", "capture"]
)
def problems(request):
    def read(*raws):
        (log := OpenLog([Source("file", request.param([*logons(), *raws]))])).read()
        return [one for one in log.transcript.findings.all() if one.severity != "note"]

    return read


def assert_not_offered(finding):
    assert (finding.draft, finding.as_json(rank=1)["corrected"]) == (None, None)
    assert finding.fix.startswith("Do not send this order again")


@pytest.mark.parametrize(
    "turns", [(FIRST, FIRST, broker("8", 2, ACK)), (FIRST, broker("8", 2, ACK), FIRST)], ids=["together", "apart"]
)
@pytest.mark.parametrize(
    ("refusal", "session"),
    [(broker("5", 3, TOO_LOW), " The session was logged out."), (broker("3", 3, f"45=2|{TOO_LOW}"), "")],
    ids=["logout", "reject"],
)
def test_an_order_that_came_twice(problems, turns, refusal, session):
    (finding,) = problems(*turns, refusal)
    assert finding.outcome.removesuffix(" The session stayed logged on.") == WORKING + session
    assert finding.cause.startswith("The same message was received twice")
    assert_not_offered(finding)


def test_the_logout_may_overtake_the_acknowledgement(problems):
    (finding,) = problems(FIRST, FIRST, broker("5", 2, TOO_LOW))
    assert "The first order was not rejected, so it may have been processed." in finding.outcome
    assert_not_offered(finding)


@pytest.mark.parametrize(
    ("copy", "refusal"),
    [
        (client("D", 2, f"43=Y|{ORDER}", LATER), broker("3", 3, "45=2|371=122|372=D|373=1")),
        (client("D", 2, f"43=Y|122={TIME}|{ORDER.replace('55=IBM|', '')}", LATER), broker("3", 3, "45=2|371=55|373=1")),
        (client("D", 3, f"97=Y|{ORDER}", LATER), broker("j", 3, "45=3|372=D|379=A1|380=0|58=Seen before")),
        (client("D", 3, f"{ORDER}|9999=x", LATER), broker("3", 3, "45=3|371=9999|372=D|373=3")),
        (client("D", 3, ORDER, LATER), broker("8", 3, "11=A1|17=E2|37=NONE|39=8|150=8|54=1|55=IBM|58=No")),
        (client("D", 2, ORDER, LATER), broker("5", 3, TOO_LOW)),
    ],
    ids=["resent", "resent-damaged", "business", "added-tag", "report", "new-time"],
)
def test_any_refusal_of_a_copy(problems, copy, refusal):
    (finding,) = problems(FIRST, broker("8", 2, ACK), copy, refusal)
    assert finding.outcome.startswith(WORKING)
    assert_not_offered(finding)


def test_a_logout_after_the_reject_keeps_the_orders_fate(problems):
    copy, reject = client("D", 2, f"43=Y|{ORDER}", LATER), broker("3", 3, "45=2|371=122|372=D|373=1")
    fill = broker(
        "8",
        2,
        ACK.replace("39=0", "39=2")
        .replace("150=0", "150=F")
        .replace("14=0", "14=100|31=1|32=100")
        .replace("151=100", "151=0")
        .replace("6=0", "6=1"),
    )
    (finding,) = problems(FIRST, fill, copy, reject, broker("5", 4))
    assert finding.outcome == f"{WORKING.replace('working', 'filled')} The session was logged out."


def test_a_garbled_copy(problems):
    copy = garbled(client("D", 3, ORDER, LATER))
    (finding,) = problems(FIRST, broker("8", 2, ACK), copy, client("0", 4), broker("2", 3, "7=3|16=0"))
    assert finding.outcome.startswith(
        "This copy was ignored. The first order with this ClOrdID was working at that time."
    )
    assert_not_offered(finding)


def test_a_cancel_that_came_twice(problems):
    cancel = client("F", 3, f"11=C1|41=A1|54=1|55=IBM|60={TIME}|38=100")
    done = broker("8", 3, "6=0|11=C1|41=A1|14=0|17=E2|37=O1|38=100|39=4|54=1|55=IBM|150=4|151=0")
    logout = broker("5", 4, "58=MsgSeqNum too low, expecting 4 but received 3")
    (finding,) = problems(FIRST, broker("8", 2, ACK), cancel, cancel, done, logout)
    assert "The first cancel was accepted, and the order was cancelled at that time." in finding.outcome


def test_an_order_that_is_acknowledged_and_then_refused_by_the_session(problems):
    (finding,) = problems(client("D", 2, f"{ORDER}|9999=x"), broker("8", 2, ACK), broker("3", 3, "45=2|371=9999|373=3"))
    assert finding.outcome.startswith("But BROKER also acknowledged the order")
    assert finding.draft is None


def test_another_order_under_a_used_number_is_no_copy(problems):
    other = client("D", 2, ORDER.replace("A1", "A2"), LATER)
    (finding,) = problems(FIRST, broker("8", 2, ACK), other, broker("5", 3, TOO_LOW))
    assert (finding.outcome[:25], finding.corrected[34]) == ("The order was not placed.", "3")


def test_a_copy_of_an_order_that_was_refused_did_not_reach_the_book_either(problems):
    tries = ((client("D", n, f"{ORDER}|9999=x"), broker("3", n, f"45={n}|371=9999|373=3")) for n in (2, 3))
    found = problems(*(raw for pair in tries for raw in pair))
    assert [(one.outcome[:25], 9999 in one.corrected) for one in found] == [("The order was not placed.", False)] * 2


def test_a_duplicate_whose_copy_is_not_in_the_log(problems):
    refusal = broker("8", 3, "11=A1|17=E2|37=NONE|39=8|150=8|54=1|55=IBM|103=6|58=Duplicate ClOrdID")
    (finding,) = problems(FIRST, broker("8", 2, ACK), refusal)
    assert finding.outcome.startswith("But BROKER also acknowledged the order")
    assert finding.draft is None
