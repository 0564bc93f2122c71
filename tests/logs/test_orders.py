"""A log's orders: which message is whose, their ladders, and the write-up of one."""

from pathlib import Path

import pytest
from rich.cells import cell_len

from fixtui.commands.exporting import export_to
from fixtui.orders import Blotter
from fixtui.render.ladder import Ladder, Rung, draw_ladder, ladder_of
from fixtui.sources.openlog import OpenLog
from fixtui.transcript.filters import Filter
from fixtui.transcript.log_orders import LogOrders
from fixtui.venues.venue import load_venue
from fixtui.wire import decode
from tests.support.messages import ACK, ORDER, broker, client, garbled, logons, piped

FILL = "11=A1|14=30|17=E2|31=151.25|32=30|37=O1|38=100|39=1|54=1|55=IBM|150=F|151=70"
LIFE = [
    client("D", 2, ORDER + "|1=PENSION", "20261201-09:30:00.000"),
    broker("8", 2, ACK, "20261201-09:30:00.002"),
    broker("8", 3, FILL, "20261201-09:30:01.400"),
    client("G", 3, ORDER.replace("11=A1", "11=A2|41=A1").replace("38=100", "38=90"), "20261201-09:30:02.000"),
    broker("8", 4, "11=A2|41=A1|14=30|17=E3|37=O1|38=90|39=1|54=1|55=IBM|150=5|151=60", "20261201-09:30:02.003"),
]
ES, CL = "11=1001|37=111|54=1|55=ES|38=5", "11=1001|37=222|54=2|55=CL|38=9"
NAMESAKES = [
    f"{ES}|17=1|39=0|150=0|14=0|151=5",
    f"{CL}|17=2|39=0|150=0|14=0|151=9",
    f"{ES}|17=70001:TN3|39=2|150=2|14=5|151=0|32=5|31=10",
    f"{CL.replace('11=1001', '11=1002|41=1001')}|17=4|39=4|150=4|14=0|151=0",
]


def read(messages):
    Path("day.log").write_bytes(b"\n".join(messages) + b"\n")
    log = OpenLog.of_files(["day.log"])
    log.read()
    return log.transcript


def orders_in(transcript):
    orders = LogOrders(transcript)
    orders.advance(float("inf"))
    return [order for order, _ in orders.rows()]


def states(messages):
    return [(one.terms[11], one.status, one.filled, one.open_quantity) for one in orders_in(read(messages))]


def matching(transcript, terms):
    return list(Filter(terms, transcript, transcript.entry(1).dictionary).matches(1, len(transcript)))


def reports(bodies):
    return [broker("8", seq, body) for seq, body in enumerate(bodies, 2)]


def copies(bodies):
    elements = (f"<RTRF>{piped(raw)}</RTRF>" for raw in reports(bodies))
    return [broker("n", seq, f"212={len(element)}|213={element}") for seq, element in enumerate(elements, 2)]


def live(bodies):
    blotter = Blotter(load_venue("fix").message_types)
    for line, raw in enumerate(reports(bodies), 1):
        blotter.received(decode(raw), line)
    assert [finding for finding in read(reports(bodies)).findings.all() if finding.rule.startswith("orders.")] == []
    return blotter


def written(transcript, terms, anonymous=False):
    export_to(Path("x.md"), transcript, matching(transcript, terms), None, anonymous=anonymous)
    return Path("x.md").read_text("utf-8")


@pytest.mark.parametrize("messages", [LIFE, [*LIFE[1:3], LIFE[4]], LIFE[2:], LIFE[3:], list(map(garbled, LIFE))])
def test_a_whole_log_one_direction_a_late_start_and_edited_text_give_the_same_order(messages):
    assert states(messages) == [("A2", "1", 30, 60)]


def test_requests_alone_are_one_order():
    [order] = orders_in(read([LIFE[0], LIFE[3]]))
    assert (order.pending, list(order.lines)) == ("replace", [1, 2])


@pytest.mark.parametrize("wrap", [reports, copies])
def test_orders_with_one_clordid_are_told_apart_by_orderid(wrap):
    assert states(wrap(NAMESAKES)) == [("1001", "2", 5, 0), ("1001", "4", 0, 0)]
    transcript = read(wrap(NAMESAKES))
    assert matching(transcript, "order=111") == matching(transcript, "order=1001@1") == [1, 3]
    assert matching(transcript, "order=222") == matching(transcript, "order=1002") == [2, 4]
    assert matching(transcript, "order=1001") == [1, 2, 3, 4]


def test_a_live_blotter_has_a_name_for_each_namesake():
    blotter = live(NAMESAKES)
    assert [blotter.by_id[order.alias].terms[37] for order in blotter.orders] == ["111", "222"]


def test_a_clordid_is_used_again_after_its_order_has_closed():
    done = ACK.replace("39=0", "39=4").replace("150=0", "150=4")
    messages = [LIFE[0], *reports([ACK, done]), client("D", 3, ORDER), broker("8", 4, ACK.replace("O1", "O2"))]
    assert states(messages) == [("A1", "4", 0, 0), ("A1", "0", 0, 100)]
    assert matching(read(messages), "order=O2") == [4, 5]


def test_a_new_orderid_at_a_replace_is_the_same_order():
    replaced = broker("8", 4, "11=A2|41=A1|14=30|17=E3|37=O9|38=90|39=1|54=1|55=IBM|150=5|151=60")
    assert states([*LIFE[:4], replaced]) == states([*LIFE[1:3], replaced]) == [("A2", "1", 30, 60)]


def test_sessions_with_the_same_ids_keep_their_own_orders():
    transcript = read([LIFE[0], client("D", 2, ORDER, sender="OTHER"), broker("8", 2, ACK, target="OTHER")])
    assert [order.status for order in orders_in(transcript)] == ["", "0"]
    assert matching(transcript, "order=A1@2") == [2, 3]


@pytest.mark.parametrize(
    ("amendment", "state"),
    [
        ("39=G|150=G|20=2|14=0|19=TN3|32=5|31=11", ("2", 5, 0, 11)),
        ("39=G|150=G|20=2|14=0|19=TN3|32=3|31=10", ("3", 3, 0, 10)),
        ("39=G|150=G|20=2|14=0|19=unknown|32=3|31=11", ("2", 5, 0, 10)),
        ("39=H|150=H|20=1|14=0|19=TN3|32=5|31=10", ("3", 0, 0, None)),
        ("39=0|150=H|14=0|151=5|19=70001:TN3", ("0", 0, 5, None)),
        ("39=1|150=G|14=3|151=2|19=70001:TN3|32=3|31=12", ("1", 3, 2, 12)),
    ],
)
def test_busts_and_corrections_change_what_is_filled(amendment, state):
    [order] = live([NAMESAKES[0], NAMESAKES[2], f"{ES}|17=9|{amendment}"]).orders
    assert (order.status, order.filled, order.open_quantity, order.average) == state


def test_a_bust_without_a_state_leaves_a_working_order_working():
    [order] = live([ACK, FILL, "11=A1|37=O1|17=E9|19=E2|39=H|150=H|20=1|14=0|32=30"]).orders
    assert (order.status, order.filled, order.open_quantity) == ("0", 0, 70)


def test_old_orders_are_left_out_and_counted(monkeypatch):
    monkeypatch.setattr("fixtui.transcript.log_orders.MOST_ORDERS", 8)
    transcript = read([client("D", 2, ORDER, sender=f"DESK{number}") for number in range(30)])
    orders = LogOrders(transcript)
    orders.advance(float("inf"))
    assert len(orders.sessions) < 8 and len(list(orders.rows())) + orders.left_out == 30


def test_an_answer_is_timed_from_its_request():
    transcript = read(LIFE)
    ladder = ladder_of(transcript, orders_in(transcript)[0])
    assert (ladder.client, ladder.venue) == ("CLIENT", "BROKER")
    assert [rung.outbound for rung in ladder.rungs] == [True, False, False, True, False]
    assert [rung.taken for rung in ladder.rungs] == ["", "2 ms", "1.4 s", "", "3 ms"]


def test_a_reject_and_the_repaired_order_are_on_one_ladder():
    reject = broker("3", 2, "45=2|371=44|373=6")
    transcript = read([*logons(), client("D", 2, ORDER.replace(".25", ",25")), reject, client("D", 3, ORDER)])
    [order] = orders_in(transcript)
    assert [rung.tone for rung in ladder_of(transcript, order).rungs] == ["plain", "error", "plain"]
    assert matching(transcript, "order=A1@5") == [3, 4, 5]


def test_a_garbled_order_that_is_sent_again_is_one_order():
    assert states([garbled(LIFE[0]), *LIFE[:2]]) == [("A1", "0", 0, 100)]


def test_an_order_in_a_list_is_found_by_its_id():
    transcript = read([client("E", 2, "66=L|394=3|68=2|73=2|11=A1|67=1|55=IBM|54=1|11=B1|67=2|55=X|54=1"), LIFE[1]])
    assert matching(transcript, "order=A1") == [1, 2]


def test_a_long_ladder_says_what_it_leaves_out():
    transcript = read(reports([ACK] * 250))
    assert ladder_of(transcript, orders_in(transcript)[0]).rungs[20].words == "50 messages are left out"
    assert len(matching(transcript, "order=A1@1")) == 250


def test_long_words_are_wrapped_and_not_cut():
    words = "Rejected " + "注文" * 30 + " too late"
    lines = [
        "".join(part for _, part in line)
        for line in draw_ladder(Ladder("A", "B", (Rung(False, words, "100 min"),)), 40)
    ]
    assert max(map(cell_len, lines)) <= 40 and "".join(lines).count("注") == 30 and "late" in lines[-1]


def test_the_write_up_of_an_order_has_its_state_and_its_ladder():
    text = written(read(LIFE), "order=A1")
    assert text.startswith("# Order A2: Partially filled") and "- Filled: 30\n- Open: 60" in text
    assert "│── Buy 100 IBM @ 151.25" in text


def test_part_of_an_order_is_given_no_state():
    assert "# Order" not in written(read(LIFE), "order=A1 35=D")


def test_namesakes_are_written_up_apart():
    transcript = read(copies(NAMESAKES))
    assert [written(transcript, terms).count("# Order") for terms in ("order=1001", "order=222")] == [2, 1]


@pytest.mark.parametrize("wrap", [reports, copies])
def test_a_write_up_hides_secrets_and_names(wrap):
    refusal = "11=A1|1=PENSION|37=NONE|17=E1|38=1|39=8|150=8|54=1|55=hunter2222|58=PENSION of CLIENT: hunter2222"
    text = written(read([client("A", 1, "98=0|108=30|554=hunter2222"), *wrap([refusal])]), "order=A1", anonymous=True)
    assert "│◀─" in text and not any(word in text for word in ("hunter", "PENSION", "CLIENT", "BROKER"))


def test_fills_without_cum_qty_are_added_up_and_a_repeat_counts_once():
    blotter = Blotter(load_venue("fix").message_types, of_a_log=True)
    blotter.sent(decode(client("D", 2, ORDER)), 1)
    for line, exec_id in enumerate(("E2", "E3", "E3"), 2):
        blotter.received(decode(broker("8", line, FILL.replace("14=30|", "").replace("E2", exec_id))), line)
    assert blotter.named("A1", "O1").filled == 60
