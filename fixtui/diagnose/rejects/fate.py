"""What really became of an order, where a refusal or the earlier traffic says more than "it was refused"."""

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import History, Record, SessionSide
from fixtui.diagnose.validate.subject import shown
from fixtui.orders import amount, is_status_reply
from fixtui.wire import Message

SAME_TRADE = (55, 48, 54, 38, 44)
_OVER = {"2": "filled", "3": "done for the day", "4": "cancelled", "C": "expired"}
_OPEN = {
    "0": "working",
    "1": "partly filled, and working",
    "5": "working",
    "6": "being cancelled",
    "E": "being replaced",
}
STATES = {**_OPEN, **_OVER}


def with_fate(
    finding: Finding, refusal: Message, refused: Record | None, side: SessionSide, history: History
) -> Finding:
    """`side` is the refuser."""
    if not (role := side.types[refusal.msg_type].order) and finding.rule != "fix.words.fate-unknown":
        return finding
    request = refused.message() if refused else None
    asked = side.types[request.msg_type].order if request else ""
    if finding.rule == "fix.words.fate-unknown" and asked:
        return replace(finding, outcome="It may have been carried out all the same.", fate="unknown")
    if role == "cancel-reject" or (role == "report" and asked in ("cancel", "replace")):
        return _of_a_change(finding, refusal)
    if role != "report" or is_status_reply(refusal):
        return finding
    is_duplicate = 11 in finding.tags or refusal[103] == "6" or refusal[39] != "8"
    first = _first_copy(refused, request, side, history) if refused and request and is_duplicate else None
    if first or refusal[39] in _OPEN or refusal[39] in _OVER:
        state = STATES.get(refusal[39]) or STATES.get(first[39] if first else "", "accepted")
        outcome = f"This copy was refused. The first order with this ClOrdID is {state}."
        if not first and not (request and request[97] == "Y"):
            return replace(finding, outcome=outcome)
        return _not_again(
            replace(finding, outcome=outcome), "Do not send it again: a new id would make a second order."
        )
    filled, quantity = amount(refusal[14]), amount(refusal[38])
    if not filled or filled < 0:
        return finding
    rest = f" for the other {quantity - filled:f}" if quantity and quantity > filled else " for the rest"
    outcome = f"{filled:f} were filled before the rest was rejected, and those fills stand."
    step = f"Do not send the whole order again. If you still want it, send a new order{rest}."
    return _not_again(replace(finding, outcome=outcome, fate="taken"), step)


def _not_again(finding: Finding, step: str) -> Finding:
    return replace(finding, draft_raw=None, complete=False, ask=None).advising([Remedy(step)])


def _of_a_change(finding: Finding, refusal: Message) -> Finding:
    if state := _OVER.get(refusal[39]):
        filled = f" ({shown(refusal[14])} traded)" if refusal[14].strip("0.") else ""
        return replace(finding, outcome=f"The order is {state}{filled}, so nothing of it is working.")
    if state := _OPEN.get(refusal[39]):
        if finding.rule == "fix.too-late":
            cause = "The request came too late, yet OrdStatus (39) says that the order is still open."
            step = "Watch for the order's next report: a fill may be on its way. If it stays open, try again."
            finding = _not_again(replace(finding, title="Too late to change the order", cause=cause), step)
        return replace(finding, outcome=f"The order is as it was: {state}.")
    return finding


def _first_copy(refused: Record, request: Message, side: SessionSide, history: History) -> Message | None:
    """The latest report on an earlier order with the same id and the same terms, if that was accepted."""
    needle = f"\x0111={request[11]}\x01".encode("latin-1")
    earlier = (one for one in history.holding(needle) if one.line < refused.line)
    report = None
    for record in earlier:
        message = record.message()
        if record.side is side and side.types[message.msg_type].order == "report":
            report = report or message
        elif record.side is refused.side and message.msg_type == request.msg_type:
            is_same = all(message[tag] == request[tag] for tag in SAME_TRADE)
            return report if is_same and report and report[39] not in ("8", "4", "C") else None
    return None
