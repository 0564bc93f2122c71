"""Findings for a recovery that goes wrong: what is skipped, lost, asked for again, or sent out of turn."""

from itertools import islice

from msgspec.structs import replace

from fixtui.diagnose.advice import advise, retold
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.phrases import name_of
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.examine import examine
from fixtui.wire import Message

_NEARBY = 2000


def span(first: int, last: int) -> str:
    return f"message {first}" if first == last else f"messages {first} to {last}"


def _about(traffic: Traffic, record: Record, line: int, rule: str, title: str, cause: str) -> Finding:
    message = traffic.masked(record)
    finding = Finding(rule, "error", line, record.line, title, title, cause, (34,), confidence="likely")
    return replace(finding, original_raw=message.encode(), at=message.index(34))


def skipped_requests(traffic: Traffic, fill: Record, message: Message, asked_from: int) -> list[Finding]:
    """The orders, cancels and replaces that did not arrive, and that this gap fill passes over."""
    side, history, end, found = fill.side, traffic.history, message.number(36) or 0, []
    reconnected = False
    for record in history.sent_by(side, _NEARBY, before=fill.line):
        if record.line < side.epoch or (b"\x0143=Y\x01" not in record.raw and (record.seq or 0) < (fill.seq or 0)):
            break
        request = traffic.masked(record)
        reconnected |= request.msg_type == "A"
        is_lost = (record.seq or 0) < end and request[43] != "Y" and (reconnected or record.seq == asked_from)
        if is_lost and side.types[request.msg_type].order in ("new", "cancel", "replace") and request[11]:
            mentions = history.holding(f"\x0111={record.message()[11]}\x01".encode("latin-1"))
            if not traffic.findings.about(record.line) and not any(one.side is side.other for one in mentions):
                found.append(_skipped(traffic, record, request, fill.line))
    return found[::-1]


def _skipped(traffic: Traffic, record: Record, request: Message, line: int) -> Finding:
    side, peer = record.side, traffic.name(record.side.other)
    name = name_of(request, side.dictionary, side.types)
    cause = (
        f"{peer} never answered {name}, and asked for it again, so it had not arrived. "
        f"{traffic.name(side)} then skipped it with a gap fill."
    )
    return replace(
        _about(traffic, record, line, "fix.skipped-request", "A gap fill skipped an order", cause),
        headline=f"A gap fill skipped {name}",
        outcome=f"{side.types[request.msg_type].if_refused} It will not be resent.",
        fix="Confirm that with an OrderStatusRequest, and if you still want it, send it as a new message.",
    )


def asked_too_late(traffic: Traffic, request: Record, first: int, begin: int) -> Finding:
    """The ResendRequest starts inside the gap, so its start is lost."""
    asker, lost = traffic.name(request.side), span(first, begin - 1)
    cause = (
        f"The numbers from {traffic.name(request.side.other)} jumped after {first - 1}, but {asker} asks only from "
        f"{begin}. So {lost} never came, and is not asked for. An engine does that when it counts a Logout whose "
        "number was too high."
    )
    return replace(
        _about(traffic, request, request.line, "fix.gap-lost", "Part of a gap is lost", cause),
        headline=f"{asker} does not ask for {lost}",
        tags=(7,),
        at=request.message().index(7),
        outcome="Whatever it held, such as a fill, is lost to the application.",
        fix=f"Send a ResendRequest with 7={first}.",
    )


def logon_not_counted(traffic: Traffic, request: Record) -> Finding:
    peer = traffic.name(request.side)
    cause = (
        f"{peer} accepted the Logon, number 1, with its reset (141=Y), and yet asks for a resend from 1. "
        "It seems to reset after it has counted the Logon, and so expects 1 again, where the standard has 2."
    )
    finding = _about(traffic, request, request.line, "fix.logon-not-counted", "The Logon was not counted", cause)
    remedies = [
        Remedy("Answer with a gap fill from 1, as QuickFIX does by itself."),
        Remedy(f"Tell {peer}, or log on without the reset.", "counterparty"),
    ]
    outcome = "Later messages are held back until the request is answered."
    return replace(finding, severity="warning", tags=(7,), at=request.message().index(7), outcome=outcome).advising(
        remedies
    )


def broken_promise(traffic: Traffic, side: SessionSide, begin: int, revealing: Record) -> str:
    """If the message before the gap was a gap fill, and its sender did not go on from its NewSeqNo."""
    before = next(traffic.history.sent_by(side, _NEARBY, before=revealing.line), None)
    if not before or (fill := before.message()).msg_type != "4" or fill.number(36) != begin:
        return ""
    return f" The gap fill before it gave NewSeqNo (36) {begin}, and its sender then skipped that number."


def overtaken_by_its_copy(traffic: Traffic, record: Record, message: Message) -> Finding | None:
    recent = islice(traffic.history.sent_by(record.side, _NEARBY, before=record.line), 20)
    copy = next((one.message() for one in recent if one.seq == record.seq), None)
    if not copy or copy[43] != "Y" or copy[122] != message[52]:
        return None
    cause = (
        f"Message {record.seq} went out twice: first its resent copy, with PossDupFlag (43)=Y, and then the original, "
        "without it. To the receiver the second has a number that is too low."
    )
    return replace(
        _about(traffic, record, record.line, "fix.resend-race", "The original came after its resend", cause),
        outcome="The copy counts. The receiver may end the session over the original.",
        fix="Have the sender number, store and write each message under one lock, so that a resend cannot overtake it.",
        fix_kind="code",
    )


def altered_copy(traffic: Traffic, copy: Record, finding: Finding) -> Finding:
    """For a fault in the groups of a resent message. If the original was sound, the resending is at fault."""
    earlier = traffic.history.sent_by(copy.side, _NEARBY, before=copy.line)
    original = next((one for one in earlier if one.seq == copy.seq and one.message()[43] != "Y"), None)
    faults = examine(traffic.context(original).subject, traffic.rules_for(copy.side)) if original else ()
    if not original or any(fault.rule.topic == "groups" for fault in faults):
        return finding
    advised = advise("fix.resend-altered", traffic.case(copy.side), copy.line)
    return replace(
        retold(finding, advised), headline=advised.title, outcome=advised.outcome, draft_raw=None, complete=False
    )
