"""The states that one order went through, by entering its messages in a blotter one at a time."""

from dataclasses import dataclass

from fixtui.orders import Order
from fixtui.transcript.chain import Chain
from fixtui.transcript.log_orders import LogOrders
from fixtui.transcript.transcript import Transcript

_CHANGES = ("cancel", "replace")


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
    orders, steps = LogOrders(transcript), list[OrderStep]()
    order: Order | None = None
    for one in own:
        waiting = order.pending if order else ""
        if order := orders.enter(one, transcript.spool.get(one)) or order:
            steps.append(OrderStep(one, order.status, _refused_change(transcript, one, waiting)))
    return OrderSteps(order, steps) if order else None


def _refused_change(transcript: Transcript, line: int, waiting: str) -> str:
    """`waiting` is the order's request that had no answer before this message."""
    for finding in transcript.findings.at(line):
        if finding.fate == "refused" and finding.ref_line and not finding.between_messages:
            role = _role(transcript, finding.ref_line)
            return role if role in _CHANGES else ""
    return waiting if _role(transcript, line) == "cancel-reject" else ""


def _role(transcript: Transcript, line: int) -> str:
    entry = transcript.entry(line)
    return entry.venue.message_types[entry.message.msg_type].order
