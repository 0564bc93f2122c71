"""The initiator, with the clock in the test's hands."""

import pytest

from fixtui.session import Close, Delivered, Sent, Session, SessionConfig, State
from fixtui.venues.venue import load_venue
from fixtui.wire import AUTO, Field, Moment, decode
from tests.support.messages import ACK, broker

START = Moment(1_800_000_000, 0)


def after(seconds):
    return Moment(START.wall + seconds, seconds)


class Initiator:
    def __init__(self, next_out=1, next_in=1, venue="fix", **settings):
        habits = load_venue(venue).settings.session
        self.session = Session(
            SessionConfig("FIX.4.4", "CLIENT", "BROKER", habits=habits, **settings), next_out, next_in
        )
        self.session.connected(START)

    def send(self, kind, *body):
        self.session.say(kind, START, *body)
        return self.events()

    def hear(self, kind, seq, body="", **options):
        self.session.receive(decode(broker(kind, seq, body, **options)), START)
        return self.events()

    def at(self, now):
        self.session.tick(after(now))
        return self.events()

    def events(self):
        events = self.session.drain()
        self.delivered = [event.message.seq for event in events if isinstance(event, Delivered)]
        self.closed = any(isinstance(event, Close) for event in events)
        return [e.message.without(8, 9, 49, 52, 56, 122, 10).text("|") for e in events if isinstance(e, Sent)]

    def log_on(self, seq=1):
        self.send("A", (108, "30"))
        self.hear("A", seq, "108=30")
        return self


@pytest.fixture
def logged_on():
    return Initiator().log_on()


def test_a_gap_asks_once_for_a_resend_and_holds_later_messages(logged_on):
    assert logged_on.hear("8", 4, ACK) == ["35=2|34=2|7=2|16=0|"]
    assert logged_on.hear("8", 5, ACK) == []
    assert logged_on.delivered == []
    logged_on.hear("4", 2, "43=Y|123=Y|36=4")
    assert logged_on.delivered == [4, 5]


def test_a_report_that_a_gap_fill_jumps_over_is_still_delivered(logged_on):
    logged_on.hear("8", 3, ACK)
    logged_on.hear("4", 2, "43=Y|123=Y|36=9")
    assert (logged_on.delivered, logged_on.session.inbound.expected) == ([3], 9)


def test_a_duplicate_is_dropped_and_a_low_number_ends_the_session(logged_on):
    logged_on.hear("8", 2, ACK)
    assert (logged_on.hear("8", 2, f"43=Y|122=20261201-09:00:00|{ACK}"), logged_on.delivered) == ([], [])
    assert logged_on.hear("8", 2, ACK) == ["35=5|34=2|58=MsgSeqNum too low, expecting 3 but received 2|"]
    assert logged_on.closed


def test_old_orders_are_gap_filled_never_resent(logged_on):
    logged_on.send("D", (11, "A"))
    logged_on.send("D", (11, "B"))
    assert logged_on.hear("2", 2, "7=1|16=0") == ["35=4|34=1|43=Y|123=Y|36=4|"]


def test_the_message_that_showed_a_gap_is_not_filled_over_at_once(logged_on):
    logged_on.session.outbound.move_to(5)
    logged_on.send("D", (11, "A"))
    assert logged_on.hear("2", 2, "7=2|16=0") == ["35=4|34=2|43=Y|123=Y|36=5|", "35=4|34=5|43=Y|123=Y|36=6|"]


def test_silence_brings_a_heartbeat_a_test_request_and_a_hang_up(logged_on):
    assert [logged_on.at(now) for now in (29, 30, 36, 71)] == [[], ["35=0|34=2|"], ["35=1|34=3|112=TEST|"], []]
    logged_on.at(73)
    assert logged_on.closed


def test_a_heartbeat_goes_a_little_early_only_while_messages_pour_in(logged_on):
    assert logged_on.at(29.9) == []
    logged_on.session.receive(decode(broker("8", 2, ACK)), after(29.9))
    assert logged_on.at(29.9) == ["35=0|34=2|"]


def test_a_logout_instead_of_the_logon_is_taken_under_any_number():
    initiator = Initiator(next_out=7, next_in=40)
    initiator.send("A", (108, "30"))
    assert initiator.hear("5", 1, "58=No") == []
    assert (initiator.closed, initiator.session.inbound.expected) == (True, 40)


def test_a_wrong_comp_id_is_rejected(logged_on):
    sent = logged_on.hear("8", 2, ACK, sender="OTHER")
    assert sent == ["35=3|34=2|45=2|372=8|373=9|58=CompID problem|", "35=5|34=3|"]


def test_cme_is_asked_in_blocks_of_2500_one_at_a_time():
    initiator = Initiator(venue="cme-ilink2").log_on()
    assert initiator.hear("0", 6000) == ["35=2|34=2|7=2|16=2501|"]
    assert initiator.hear("0", 6001) == []
    assert initiator.hear("4", 2, "43=Y|123=Y|36=2502") == ["35=2|34=3|7=2502|16=5001|"]
    assert initiator.hear("4", 2502, "43=Y|123=Y|36=5002") == ["35=2|34=4|7=5002|16=5999|"]


def test_cmes_789_gives_the_next_logons_number():
    initiator = Initiator(next_out=2, venue="cme-ilink2")
    initiator.send("A", (108, "30"))
    initiator.hear("5", 11, "789=4")
    assert initiator.session.outbound.upcoming == 4


def test_a_refused_reset_leaves_the_numbers_as_they_were():
    initiator = Initiator(next_out=9, next_in=5)
    assert initiator.send("A", (141, "Y")) == ["35=A|34=1|141=Y|"]
    initiator.hear("5", 5)
    assert (initiator.session.outbound.upcoming, initiator.session.state) == (9, State.DISCONNECTED)


def test_369_is_the_last_number_dealt_with(logged_on):
    logged_on.hear("0", 2)
    session = logged_on.session
    assert session.send(session.draft("0", (), [Field(369, session.draft("0")[34])]), START)[369] == "2"


def test_a_venue_that_resends_nothing_is_not_asked():
    initiator = Initiator(venue="binance").log_on()
    assert (initiator.hear("8", 5, ACK), initiator.delivered) == ([], [5])


def test_numbers_skipped_before_a_reset_do_not_widen_a_later_gap_fill(logged_on):
    outbound = logged_on.session.outbound
    outbound.move_to(4)  # 2 and 3 are skipped
    logged_on.session.send(logged_on.session.draft("A", [Field(141, "Y")], [Field(34, "1")]), START)
    logged_on.hear("A", 1, "108=30|141=Y")
    outbound.move_to(3)  # 2 is skipped
    logged_on.send("D")
    assert logged_on.hear("2", 2, "7=2|16=0")[0] == "35=4|34=2|43=Y|123=Y|36=3|"


def test_789_on_both_logons_leaves_their_gap_to_be_filled_unasked():
    initiator = Initiator(next_out=5, next_in=3)
    initiator.send("A", (789, AUTO))
    assert initiator.hear("A", 6, "789=6") == []
    assert initiator.hear("8", 3, f"43=Y|122=20261201-09:00:00|{ACK}") == []
    assert initiator.hear("4", 4, "43=Y|123=Y|36=7") == []
    assert initiator.hear("0", 9) == ["35=2|34=6|7=7|16=0|"]


def test_a_gap_that_789_should_have_filled_is_asked_for_in_the_end():
    initiator = Initiator(next_in=3)
    initiator.send("A", (789, AUTO))
    initiator.hear("A", 6, "789=2")
    initiator.session.receive(decode(broker("0", 7)), after(31))
    assert "35=2|34=2|7=3|16=0|" in initiator.events()


def test_789_on_one_logon_alone_changes_nothing():
    initiator = Initiator(next_out=5, next_in=3)
    initiator.send("A", (789, AUTO))
    assert initiator.hear("A", 6) == ["35=2|34=6|7=3|16=0|"]


def test_their_789_is_gap_filled_if_low_and_ends_the_session_if_high():
    low, high = Initiator(next_out=5), Initiator(next_out=5)
    for initiator in (low, high):
        initiator.send("A", (789, AUTO))
    assert low.hear("A", 1, "789=3") == ["35=4|34=3|43=Y|123=Y|36=6|"]
    assert high.hear("A", 1, "789=99") == ["35=5|34=6|58=NextExpectedMsgSeqNum too high, expecting 6 but received 99|"]
    assert high.closed


def test_an_acceptor_answers_789_with_its_own():
    acceptor = Initiator(next_out=4, next_in=2, acceptor=True, next_expected=True)
    assert acceptor.hear("A", 5, "108=30|789=2") == ["35=A|34=4|98=0|108=30|789=2|", "35=4|34=2|43=Y|123=Y|36=5|"]


def test_a_logout_ahead_of_a_gap_is_answered_when_the_gap_is_filled():
    initiator = Initiator(fills_gap_before_logout=True).log_on()
    assert initiator.hear("5", 4) == ["35=2|34=2|7=2|16=0|"]
    assert initiator.hear("8", 2, f"43=Y|122=20261201-09:00:00|{ACK}") == []
    assert initiator.delivered == [2]
    assert initiator.hear("4", 3, "43=Y|123=Y|36=4") == ["35=5|34=3|"]
    assert (initiator.closed, initiator.session.inbound.expected) == (True, 5)


def test_a_logout_ahead_of_a_gap_that_stays_open_is_answered_after_the_time_out():
    initiator = Initiator(fills_gap_before_logout=True, logout_timeout=5).log_on()
    initiator.hear("5", 4)
    assert [initiator.at(4), initiator.at(5)] == [[], ["35=5|34=3|"]]
    assert (initiator.closed, initiator.session.inbound.expected) == (True, 2)


def test_a_closed_resend_request_names_the_gaps_end():
    assert Initiator(closed_resends=True).log_on().hear("0", 5) == ["35=2|34=2|7=2|16=4|"]


def test_comp_ids_and_orig_sending_time_need_not_be_checked():
    initiator = Initiator(checks_comp_ids=False, needs_orig_sending_time=False).log_on()
    assert (initiator.hear("8", 2, f"43=Y|{ACK}", sender="OTHER"), initiator.delivered) == ([], [2])


@pytest.mark.parametrize(("digits", "ending"), [(0, ":00"), (3, ":00.123"), (6, ":00.123456"), (9, ":00.123456000")])
def test_sending_time_has_the_digits_that_are_set(digits, ending):
    session = Initiator(timestamp_digits=digits).session
    assert session.preview(session.draft("0"), after(0.123456))[52] == f"20270115-08:00{ending}"
