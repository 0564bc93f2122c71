"""The states that one order went through, by entering its messages in a blotter one at a time."""

from dataclasses import dataclass

from fixtui.orders import Order
from fixtui.transcript.chain import Chain
from fixtui.transcript.log_orders import LogOrders
from fixtui.transcript.transcript import Transcript

_REJECTED, _PENDING = "8", ("6", "E")


@dataclass(frozen=True)
class OrderStep:
    line: int
    status: str  # OrdStatus after this message; empty until the venue has answered
    refused: str = ""  # "cancel" or "replace", if the message refuses one


@dataclass(frozen=True)
class OrderSteps:
    order: Order  # as it stands after the last
    steps: list[OrderStep]


def steps_of_order(transcript: Transcript, line: int) -> OrderSteps | None:
    """For the order that this message is about."""
    finding = None if transcript.concealed else transcript.finding_at(line)
    asked = finding.ref_line if finding and finding.fate == "refused" else None
    own = Chain(transcript, b"", line).entered_lines()
    if asked and not own:
        own = Chain(transcript, b"", asked).entered_lines()
    # The diagnosis also ties a refusal to its request where that has a wrong CompID, or is refused by a Logout.
    blamed = (transcript.findings.about(request) for request in own)
    refusals = {one.line: one.ref_line for one in blamed if one and one.fate == "refused" and not one.between_messages}
    orders, steps = LogOrders(transcript), list[OrderStep]()
    order: Order | None = None
    roles: dict[int | None, str] = {}
    for one in sorted({*own, *(refusal for refusal in refusals if refusal <= len(transcript))}):
        entry, waiting = transcript.entry(one), order.pending if order else ""
        roles[one] = entry.venue.message_types[entry.message.msg_type].order
        if not (order := orders.enter(one, transcript.spool.get(one)) or order):
            continue
        request = roles.get(refusals[one], "") if one in refusals else waiting if roles[one] == "cancel-reject" else ""
        if request == "new" and not order.status:
            order.status = _REJECTED
        if request in ("cancel", "replace") and request == order.pending:
            order.pending = ""
        if roles[one] == "cancel-reject" and order.status in _PENDING and entry.message[39] not in ("", _REJECTED):
            order.status = entry.message[39]
        steps.append(OrderStep(one, order.status, request if request in ("cancel", "replace") else ""))
    return OrderSteps(order, steps) if order else None
