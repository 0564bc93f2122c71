"""The list of orders, an order's diagram and the statistics tell the same story."""

import pytest

from fixtui.orders import Blotter
from fixtui.render.ladder import ladder_of
from fixtui.transcript.filters import Filter
from fixtui.transcript.log_orders import FIRST_ORDERS, LogOrders
from fixtui.transcript.order_steps import steps_of_order
from fixtui.transcript.stats import Stats
from fixtui.venues.venue import load_venue
from fixtui.wire import decode
from tests.support.messages import broker, client
from tests.support.rough_day import Day, read


@pytest.fixture
def day():
    day = Day()
    day.logon()
    return day


def last_order(transcript):
    orders = LogOrders(transcript)
    orders.advance(float("inf"))
    return [order for order, _ in orders.rows()][-1]


def status(day):
    """Of the last order. The list and the diagram must agree."""
    transcript = read(day.messages)
    order = last_order(transcript)
    assert steps_of_order(transcript, order.lines[0]).steps[-1].status == order.status
    return order.status


def live_status(day):
    blotter = Blotter(load_venue("fix").message_types)
    for line, message in enumerate(map(decode, day.messages), 1):
        (blotter.sent if message[49] == "CLIENT" else blotter.received)(message, line)
    return blotter.orders[-1].status


def requests(day, kind):
    (stats := Stats(read(day.messages))).advance()
    tally = stats.latencies.requests[kind, True]
    return {"sent": tally.count, "refused": tally.refused, "unanswered": tally.unanswered}


def pending_cancel(day, filled=0):
    name = day.order()
    day.report(name, "0", "0")
    if filled:
        day.report(name, "F", "1", filled, f"31=151.25|32={filled}")
    day.cancel(name)
    day.report(f"{name}-X", "6", "6", filled, f"41={name}")


@pytest.mark.parametrize(
    ("kind", "body", "filled", "expected"),
    [
        ("9", "37=OC1|39=0|102=2", 0, "0"),
        ("9", "37=OC1|39=1|102=2", 30, "1"),
        ("9", "37=NONE|39=8|102=1", 0, "0"),
        ("9", "37=NONE|39=8|102=1", 30, "1"),
        ("9", "37=OC1|39=6|102=3", 0, "6"),
        ("9", "37=OC1|39=2|102=0", 0, "2"),
        ("9", "37=OC1|39=4|102=2", 0, "0"),
        ("j", "45=3|372=F|380=0", 0, "0"),
    ],
)
def test_a_refused_cancel_ends_the_pending_state(day, kind, body, filled, expected):
    pending_cancel(day, filled)
    day.send(broker, kind, f"11=C1-X|41=C1|434=1|{body}" if kind == "9" else body)
    assert status(day) == live_status(day) == expected
    assert requests(day, "F") == {"sent": 1, "refused": 1, "unanswered": 0}


def test_a_second_cancel_that_is_refused_leaves_the_first_pending(day):
    pending_cancel(day)
    day.send(client, "F", f"11=C1-Y|41=C1|55=IBM|54=1|38=100|60={day.stamp}")
    day.send(broker, "9", "11=C1-Y|41=C1|37=OC1|39=8|434=1|102=3")
    assert status(day) == live_status(day) == "6"


def test_a_resent_report_does_not_undo_a_later_cancel_reject(day):
    pending_cancel(day)
    day.messages.pop()
    day.send(broker, "9", "11=C1-X|41=C1|37=OC1|39=0|434=1|102=2")
    day.send(client, "2", "7=3|16=3")
    day.report("C1-X", "6", "6", more="41=C1", again=3)
    assert status(day) == live_status(day) == "0"


def test_a_fill_that_is_resent_after_too_late_to_cancel_still_counts(day):
    day.report(day.order(), "0", "0")
    day.cancel("C1")
    day.numbers[broker] += 1
    day.send(broker, "9", "11=C1-X|41=C1|37=OC1|39=2|434=1|102=0")
    day.send(client, "2", "7=3|16=3")
    day.report("C1", "F", "2", 100, "31=151.25|32=100", again=3)
    order = last_order(read(day.messages))
    assert (order.status, order.filled) == ("2", 100)


@pytest.mark.parametrize("earlier", [0, FIRST_ORDERS + 300])
def test_a_reject_without_a_number_rejects_its_order(day, earlier):
    for _ in range(earlier):
        day.report(day.order(), "0", "0")
    day.order(price="151,25")
    day.send(broker, "3", "371=44|373=6")
    assert status(day) == "8"
    assert requests(day, "D") == {"sent": earlier + 1, "refused": 1, "unanswered": 0}


def test_an_order_that_is_refused_twice_counts_once(day):
    day.bad_price()
    day.report("C1", "8", "8", more="58=Bad price")
    assert requests(day, "D") == {"sent": 1, "refused": 1, "unanswered": 0}


def test_a_refused_unsubscribe_is_not_counted_because_it_is_no_request(day):
    for seq, action in ((2, "1"), (3, "2")):
        day.send(client, "V", f"262=M1|263={action}")
        day.send(broker, "3", f"45={seq}|371=264|373=1")
    assert requests(day, "V") == {"sent": 1, "refused": 1, "unanswered": 0}


def test_the_clients_reject_of_a_report_points_at_the_venue(day):
    day.report("C9", "0", "0", more="9041=1")
    day.send(client, "3", "45=2|371=9041|372=8|373=0")
    transcript = read(day.messages)
    ladder = ladder_of(transcript, last_order(transcript))
    assert (ladder.client, [rung.outbound for rung in ladder.rungs]) == ("CLIENT", [False, True])


@pytest.mark.parametrize("has_both_sides", [True, False])
def test_the_venue_is_not_the_client_because_the_log_starts_with_it(has_both_sides):
    day = Day()
    day.send(broker, "0")
    day.trade()
    transcript = read([raw for raw in day.messages if has_both_sides or b"49=BROKER" in raw])
    inbound = Filter("in", transcript, transcript.entry(1).dictionary).lines()
    assert [transcript.entry(line).message.msg_type for line in inbound] == ["0", "8", "8"]
    assert not transcript.entry(1).outbound
    (stats := Stats(transcript)).advance()
    assert (stats.types["8", True], stats.types["8", False]) == (0, 2)
