"""A message that came to nothing may be a copy of one that did not. To send it again would then double a trade."""

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import Record
from fixtui.diagnose.rejects.fate import SAME_TRADE, STATES
from fixtui.diagnose.traffic import Traffic
from fixtui.wire import Message, is_garbled

_NEARBY = 200
_OF_ONE_SENDING = (9, 10, 34, 43, 52, 97, 122)
_FATES = {"refused": "was refused", "ignored": "was ignored"}
_WITHDRAWN = ("4", "C")  # a venue may let the id be used again
_TWICE = (
    "The same message came twice, with the same MsgSeqNum (34) and no PossDupFlag (43), so the second was too low. "
    "Either it was written to the socket twice, or something on the way repeated it."
)
_FIND_THE_REPEATER = "Find what repeated it. A message that is resent must have PossDupFlag (43)=Y."


def minding_copies(finding: Finding, record: Record, traffic: Traffic, after: str = "") -> Finding:
    """For a finding that blames `record`, which was refused or not answered. `after` tells of the session."""
    if finding.is_copy:
        return finding
    message, side = record.message(), record.side
    row, is_twice = side.types[message.msg_type], _came_twice(finding, record, message, traffic)
    is_request = row.trades or row.order in ("cancel", "replace")
    if is_request and (outcome := _of_the_first(finding, record, message, traffic, is_twice)):
        remedies = [Remedy(f"Do not send it again: a new id would make a second {row.noun or 'request'}.")]
        if finding.fix and not finding.draft_raw and finding.fix_kind != "message":
            remedies.append(Remedy(finding.fix, finding.fix_kind))
    elif is_twice:
        outcome, remedies = "Only the copy was refused." if finding.fate == "refused" else finding.outcome, []
    else:
        return finding
    if is_twice:
        finding = replace(finding, title="The message came twice", cause=_TWICE, also=(), story="fix.came-twice")
        remedies = [*remedies[:1], Remedy(_FIND_THE_REPEATER, "code")]
        remedies = [Remedy(" ".join(text for text, _ in remedies), "code")]
    return _not_offered(finding, f"{outcome} {after}", remedies)


def minding_answers(finding: Finding, record: Record, traffic: Traffic, after: str) -> Finding:
    """For an order that was acknowledged, and then refused by the session or for its id. Its copy may be unseen."""
    message, side = record.message(), record.side
    if finding.is_copy or side.types[message.msg_type].order != "new" or not message[11]:
        return finding
    mentions = traffic.history.holding(f"\x0111={message[11]}\x01".encode("latin-1"))
    latest = next((one for one in mentions if one.side is side.other and one.line > record.line), None)
    if not latest or latest.message()[39] not in STATES:
        return finding
    outcome = f"Yet {traffic.name(side.other)} also acknowledged the order, so it may be working. {after}"
    step = Remedy("Do not send it again before you have asked for its status.")
    return _not_offered(replace(finding, fate="unknown"), outcome, [step])


def _not_offered(finding: Finding, outcome: str, remedies: list[Remedy]) -> Finding:
    finding = replace(finding, outcome=outcome.strip(), is_copy=True, draft_raw=None, complete=False, ask=None)
    return finding.advising(remedies)


def _came_twice(finding: Finding, record: Record, message: Message, traffic: Traffic) -> bool:
    if finding.tags[:1] != (34,) or message.msg_type == "A" or message[43] == "Y":
        return False
    if record.seq is None or record.seq >= record.expected:
        # A log shows once what it has twice. The number was right, and the receiver has counted it.
        return record.seq == record.expected and finding.next_seq == record.seq + 1
    return any(one.raw == record.raw for one in traffic.history.sent_by(record.side, _NEARBY, before=record.line))


def _of_the_first(finding: Finding, record: Record, message: Message, traffic: Traffic, is_twice: bool) -> str:
    """What became of an earlier sending of this request. Nothing, if there was none or it too came to nothing."""
    types = record.side.types
    row, firsts, answers = types[message.msg_type], list[Record](), list[tuple[int, Message]]()
    if not row.id or not (identity := message[row.id]):
        return ""
    for one in traffic.history.holding(f"\x01{row.id}={identity}\x01".encode("latin-1")):
        other = one.message()
        if one.side is record.side.other and message.msg_type in types[other.msg_type].answers:
            answers.append((one.line, other))
        elif one.side is record.side and one.line > record.line and other.msg_type == message.msg_type:
            answers.clear()  # they may be to that later try
        elif one.side is record.side and one.line < record.line and other.msg_type == message.msg_type:
            if not _is_copy_of(message, other):
                break  # the answers before this are to another request
            if not ((told := traffic.findings.about(one.line)) and told.fate in ("refused", "ignored")):
                firsts.append(one)
    since = min((one.line for one in firsts), default=record.line)
    answers = [(line, one) for line, one in answers if line > since]
    taken = next((one for _, one in answers if not types.is_refusal(one)), None)
    is_repeat = is_twice or any(_is_same_sending(message, one.message()) for one in firsts)
    noun, did = row.noun or "request", _FATES.get(finding.fate, "was not refused")
    if taken and (firsts or is_twice):
        if row.order == "new" and taken[39] in _WITHDRAWN and not is_repeat:
            return ""
        state = STATES.get(taken[39])
        if row.order == "new":
            return f"This copy {did}. The first order with this ClOrdID is {state or 'accepted'}."
        return f"This copy {did}. The first {noun} was accepted{f', and the order is {state}' if state else ''}."
    is_whole = not (firsts and all(is_garbled(one.message()) for one in firsts) and traffic.evidence.exact_bytes)
    if is_repeat and is_whole and not answers and not set(finding.tags).isdisjoint(_OF_ONE_SENDING):
        return f"This copy {did}. The first {noun} was not refused, so it may have been carried out."
    return ""


def _is_copy_of(message: Message, earlier: Message) -> bool:
    """A resend may have lost or changed a field on its way."""
    return _is_same_sending(message, earlier) or all(message[tag] == earlier[tag] for tag in (*SAME_TRADE, 41))


def _is_same_sending(message: Message, earlier: Message) -> bool:
    if message[97] == "Y":
        return True
    return message.seq == earlier.seq and (message[43] == "Y" or message[52] == earlier[52])
