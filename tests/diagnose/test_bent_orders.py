"""Programs that bend FIX: ids that are used again or echoed in other tags, and rejects that contradict the reports."""

import pytest

from tests.support.messages import ACK, ORDER, TIME, broker, client, logons
from tests.support.program import findings_in, the_finding

PLACED = [*logons(), client("D", 2, ORDER), broker("8", 2, ACK)]
CANCEL = f"11=C1|41=A1|55=IBM|54=1|38=100|60={TIME}"
CANCELLING = [*PLACED, client("F", 3, CANCEL)]
REJECTED = ACK.replace("150=0", "150=8").replace("39=0", "39=8")
CANCELLED = "6=0|11=A1|14=0|17=E2|37=O1|38=100|39=4|54=1|55=IBM|150=4|151=0"
FILL = "6=151.25|11=A1|17=F1|37=O1|38=100|54=1|55=IBM|150=F|32=100|31=151.25|14=100|151=0|39=2"
OTHER_ORDER = ORDER.replace("IBM", "MSFT")
SUBSCRIBE = "262=M1|263=1|264=1|265=0|267=1|269=0|146=1|55=IBM"
SNAPSHOT = "262=M1|55=IBM|268=1|269=0|270=1|271=5"


@pytest.mark.parametrize("ids", ["11=A1|41=A1", "11=A1|41=C1", "41=A1"])
def test_a_cancel_is_refused_under_the_id_of_its_order(ids):
    assert "rejected cancel C1" in the_finding([*CANCELLING, broker("9", 3, f"{ids}|37=O1|39=0|434=1")]).headline


def test_a_reject_of_an_order_may_be_meant_for_its_cancel():
    finding = the_finding([*CANCELLING, broker("8", 3, REJECTED)])
    assert "a cancel or replace was waiting" in finding.outcome and finding.fate == "unknown"
    too_late = broker("9", 4, "11=C1|41=A1|37=O1|39=8|434=1|102=0")
    assert "as open" not in findings_in([*CANCELLING, broker("8", 3, REJECTED), too_late])[-1].cause


def test_a_cancel_with_two_results():
    finding = the_finding(
        [*CANCELLING, broker("8", 3, CANCELLED.replace("11=A1", "11=C1|41=A1").replace("39=4", "39=8"))]
    )
    assert "but ExecType (150)" in finding.outcome


def test_a_cancel_with_another_order_id():
    log = [*PLACED, client("F", 3, f"37=X|{CANCEL}"), broker("9", 3, "11=C1|41=A1|37=NONE|39=8|434=1|102=1")]
    assert the_finding(log).corrected[37] == "O1"


def test_a_reject_that_fits_two_requests_says_so():
    log = [*logons(), client("D", 2, ORDER), client("D", 3, ORDER), broker("8", 2, f"{REJECTED}|58=No funds")]
    assert "may be for that one" in the_finding(log).cause


def test_a_child_order_may_have_the_other_side():
    assert not findings_in([*PLACED, broker("8", 3, ACK.replace("=O1", "=O2").replace("54=1", "54=2"))])


def test_a_good_till_cancel_order_does_not_expire_with_the_day():
    log = [*logons(), client("D", 2, ORDER.replace("59=0", "59=1")), broker("8", 2, ACK)]
    log += [broker("8", 3, CANCELLED.replace("=4", "=3")), client("F", 3, CANCEL), broker("9", 4, "11=C1|41=A1|39=8")]
    assert "expired" not in the_finding(log).outcome


def test_an_order_that_is_only_pending_is_rejected_itself():
    pending = broker("8", 2, ACK.replace("150=0", "150=A").replace("39=0", "39=A"))
    log = [*logons(), client("D", 2, ORDER), pending, client("F", 3, CANCEL), broker("8", 3, REJECTED)]
    assert "rejected order A1" in the_finding(log).headline


def test_a_reject_after_the_acknowledgement():
    assert "acknowledged first" in the_finding([*PLACED, broker("8", 3, REJECTED)]).outcome


def test_the_id_of_a_business_reject_counts_for_more_than_its_number():
    log = [*PLACED, client("D", 3, ORDER.replace("=A1", "=A2")), broker("j", 3, "45=2|372=D|379=A2|380=0")]
    assert the_finding(log).original[11] == "A2"


def test_a_reject_without_ids_is_not_given_to_one_of_two_orders():
    orders = [client("D", 2, ORDER), client("D", 3, ORDER.replace("=A1", "=A2"))]
    assert the_finding([*logons(), *orders, broker("j", 2, "372=D|380=0")]).original is None


def test_a_report_is_not_compared_with_another_order_that_has_its_id():
    log = [*logons(), client("D", 2, ORDER), client("D", 3, OTHER_ORDER), broker("8", 2, ACK)]
    finding = the_finding([*log, broker("8", 3, REJECTED.replace("IBM", "MSFT") + "|103=6")])
    assert (finding.rule, finding.outcome) == ("fix.duplicate-order", "The order was not placed.")


def test_an_order_of_the_next_day_is_no_copy():
    later = "20261202-09:30:00"
    log = [*PLACED, client("D", 3, ORDER, later), broker("8", 3, f"{REJECTED}|58=Market closed", later)]
    assert the_finding(log).outcome == "The order was not placed."


def test_a_fill_after_a_restart_is_not_of_the_cancelled_order():
    logon = broker("A", 1, "98=0|108=30|141=Y")
    log = [logon, broker("8", 2, ACK), broker("8", 3, CANCELLED)]
    assert the_finding([*log, broker("8", 4, FILL)]).rule == "orders.fill-after-cancel"
    assert not findings_in([*log, broker("5", 4), logon, broker("8", 2, FILL)])


def test_the_cum_qty_of_a_reject_is_no_fill_in_a_log_of_one_direction():
    finding = the_finding([logons()[1], broker("8", 2, REJECTED.replace("14=0", "14=100"))])
    assert "No report before it shows a fill" in finding.outcome


def test_a_report_of_an_unknown_order_rejects_no_new_order():
    finding = the_finding([logons()[1], broker("8", 2, f"{REJECTED}|58=Unknown order")])
    assert "rejected the request" in finding.headline and "placed" not in finding.outcome


def test_the_status_in_a_cancel_reject_is_not_taken_for_a_report():
    finding = the_finding([*CANCELLING, broker("9", 3, "11=C1|41=A1|37=O1|39=4|434=1")])
    assert "show the order as open" in finding.outcome and "may still be working" in finding.fix


def test_right_ids_are_not_to_be_corrected():
    unknown = "11=C1|41=A1|37=NONE|39=8|434=1|102=1"
    assert "order's status" in the_finding([*CANCELLING, broker("9", 3, unknown)]).fix
    early = [*logons(), client("D", 2, ORDER), client("F", 3, CANCEL), broker("9", 2, unknown)]
    assert "Wait until the order is acknowledged" in the_finding(early).fix


def test_a_cancel_may_name_a_pending_replace():
    requests = [client("G", 3, ORDER.replace("11=A1", "11=R1|41=A1")), client("F", 4, CANCEL.replace("=A1", "=R1"))]
    finding = the_finding([*PLACED, *requests, broker("9", 3, "11=C1|41=R1|37=O1|39=E|434=1|102=3")])
    assert "still pending" in finding.cause and finding.corrected is None


def test_a_fault_that_was_accepted_before_is_not_the_cause():
    by_order_id = CANCEL.replace("41=A1", "37=O1")
    log = [*PLACED, client("F", 3, by_order_id), broker("8", 3, CANCELLED.replace("=A1", "=C1"))]
    log += [
        client("F", 4, by_order_id.replace("C1", "C2")),
        broker("9", 4, "11=C2|37=O1|39=8|102=1|58=Order not found"),
    ]
    assert "already cancelled" in findings_in(log)[-1].cause


def test_a_refused_unsubscribe_is_not_told_to_subscribe():
    log = [*logons(), client("V", 2, SUBSCRIBE), broker("W", 2, SNAPSHOT)]
    log += [client("V", 3, SUBSCRIBE.replace("M1|263=1", "M2|263=2")), broker("Y", 3, "262=M2|58=No such stream")]
    finding = the_finding(log)
    assert finding.corrected is None and finding.outcome == "No subscription was ended by this request."


@pytest.mark.parametrize("text", ["Unknown symbol FOO", "Symbol FOO not found", "Unknown symbol", "Symbol not found"])
def test_the_first_of_several_instruments_is_not_blamed(text):
    request = client("V", 2, SUBSCRIBE.replace("146=1|55=IBM", "146=2|55=IBM|55=FOO"))
    finding = the_finding([*logons(), request, broker("Y", 2, f"262=M1|58={text}")])
    assert "IBM" not in finding.cause and ("FOO" in finding.cause) == ("FOO" in text)


def test_a_chance_difference_is_not_added_to_a_known_reason():
    other = ORDER.replace("=A1", "=A2") + "|111=10"
    refusal = REJECTED.replace("=A1", "=A2") + "|58=Rate limit exceeded"
    assert "111" not in the_finding([*PLACED, client("D", 3, other), broker("8", 3, refusal)]).cause
