"""What a capture has twice, or lacks, is not held against the session."""

import pytest

from tests.logs.test_captures import HEALTHY, findings, messages, problems, read, whole
from tests.support.captures import Link, pcap
from tests.support.messages import ACK, ORDER, TIME, broker, client, logons

LOGON, RESET = "98=0|108=30", "98=0|108=30|141=Y"


def relayed(raws, changes):
    """Both legs of a proxy, which passes on what `changes` has in place of a message."""
    near, far = Link(("127.0.0.1", 40000), ("127.0.0.1", 9001)), Link(("10.0.0.2", 50000), ("10.0.0.3", 9000))
    for raw in raws:
        legs = (near, far) if b"49=CLIENT" in raw else (far, near)
        for link, said in zip(legs, ([raw], changes.get(raw, [raw])), strict=True):
            link.time = max(near.time, far.time)
            link.talk(said)
    return read(pcap(sorted(near.segments + far.segments)))


def test_an_edited_message_counts_once_as_its_receiver_got_it():
    order, report = (
        client("D", 3, ORDER.replace("A1", "A3").replace("151.25", "11")),
        broker("8", 4, ACK.replace("A1", "A4").replace("O1", "X").replace("E1", "X")),
    )
    log = relayed(HEALTHY, {HEALTHY[0]: [client("A", 1, f"{LOGON}|553=me")], HEALTHY[4]: [order], HEALTHY[7]: [report]})
    assert (messages(log), findings(log)) == ([*HEALTHY[:4], order, *HEALTHY[5:7], report, *HEALTHY[8:]], [])
    assert log.notes[1] == "Shown as the receiver got it: 2 messages that the proxy changed."


def test_the_reject_of_an_edited_order_is_explained_by_the_edit():
    raws = [*HEALTHY[:3], broker("3", 2, "45=2|371=44|373=6")]
    (finding,) = findings(relayed(raws, {raws[2]: [client("D", 2, ORDER.replace("151.25", "1,5"))]}))
    assert (finding.rule, finding.confidence, finding.original[44]) == ("fix.bad-format", "certain", "1,5")


def test_a_dropped_message_leaves_a_gap_and_a_doubled_one_comes_twice():
    raws = [*logons(), client("0", 2), client("0", 3), broker("2", 2, "7=2|16=0")]
    log = relayed(raws, {raws[2]: []})
    assert [one.headline for one in findings(log)] == ["BROKER is missing message 2"]
    assert messages(relayed(raws[:3], {raws[2]: [raws[2]] * 2})) == [*raws[:3], raws[2]]


def test_two_sessions_with_the_same_comp_ids_are_no_relay():
    links, raws = [Link(("10.0.0.1", port), ("10.0.0.2", port - 30000)) for port in (40001, 40002)], []
    for turn in (*logons(), client("0", 2), broker("0", 2)):
        for link in links:
            link.time = max(one.time for one in links)
            link.talk([turn])
    for link, order in zip(
        links, raws := [client("D", 3, ORDER), client("D", 3, ORDER, "20261201-09:30:01.000")], strict=True
    ):
        link.talk([order])
    assert set(raws) < set(messages(read(pcap(sorted(links[0].segments + links[1].segments)))))


def losing(raws, lost):
    segments = whole(raws)
    del segments[[at for at, one in enumerate(segments) if one.data][lost]]
    return read(pcap(segments))


def resent(seq):
    return broker("8", seq, f"43=Y|122={TIME}|{ACK}")


WANTED_AGAIN = [
    *logons(),
    client("D", 2, ORDER),
    broker("8", 2, ACK),
    broker("0", 3),
    client("2", 3, "7=2|16=2"),
    resent(2),
    client("5", 4),
    broker("5", 4),
]
ONCE_MORE = [
    client("A", 1, RESET),
    broker("A", 1, RESET),
    client("0", 2),
    broker("0", 2),
    client("5", 3),
    broker("5", 3),
]
STORIES = {
    "wanted-again": WANTED_AGAIN,
    "after-a-logout": [*HEALTHY, *ONCE_MORE],
    "reset-in-session": [*HEALTHY[:-2], *ONCE_MORE],
    "logout-at-once": [*HEALTHY, *ONCE_MORE[:2], client("5", 2), broker("5", 2)],
    "numbers-kept": [*HEALTHY, client("A", 6, LOGON), broker("A", 6, LOGON), client("5", 7), broker("5", 7)],
}


@pytest.mark.parametrize("story", STORIES)
def test_whichever_message_is_lost_nobody_is_blamed(story):
    raws = STORIES[story]
    assert findings(read(pcap(whole(raws)))) == []
    assert {lost: found for lost in range(len(raws)) if (found := problems(losing(raws, lost)))} == {}


def test_a_loss_hides_no_gap_elsewhere():
    raws = [*HEALTHY[:6], broker("0", 6), client("2", 4, "7=4|16=0")]
    assert [one.headline for one in findings(losing(raws, 3))][1:2] == ["CLIENT is missing messages 4 to 5"]


def test_a_logon_after_a_loss_is_still_judged_if_it_is_answered():
    raws = [
        *HEALTHY[:-2],
        client("A", 1, RESET),
        broker("A", 1, RESET),
        client("0", 2),
        broker("5", 2, "58=Invalid password"),
    ]
    assert [one.ends_session for one in findings(losing(raws, 7))] == [False, True]


def test_a_clock_warning_does_not_call_a_logon_accepted_whose_refusal_may_be_lost():
    late = "20261201-10:30:00.000"
    raws = [
        client("A", 1, LOGON),
        broker("A", 1, LOGON, late),
        client("5", 2, "58=SendingTime accuracy problem"),
        broker("5", 2, "", late),
    ]
    (warning,) = [one for one in findings(losing(raws, 2)) if one.severity != "note"]
    assert warning.outcome.startswith("The Logon was answered")
