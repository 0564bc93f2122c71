"""Findings for the failures that send nothing."""

from msgspec.structs import replace

from fixtui.diagnose.advice import as_theirs
from fixtui.diagnose.context import describe
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.phrases import effect_of_refusing, name_of
from fixtui.diagnose.rejects.copies import minding_copies
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.clocks import describe_offset, describe_span, zone_remark
from fixtui.diagnose.validate.edits import checksum_slip, proves_its_envelope_wrong
from fixtui.diagnose.validate.examine import Fault
from fixtui.diagnose.validate.subject import shown
from fixtui.wire import Message

IF_EDITED = " If this line was edited after it was logged, that would look the same."
_UNBLOCK = (
    "Answer each TestRequest with a Heartbeat that repeats its TestReqID. An engine does that by itself, "
    "unless a callback such as fromApp blocks it: do slow work on another thread."
)


def _about(traffic: Traffic, record: Record, line: int, rule: str, title: str, cause: str) -> Finding:
    return Finding(rule, "error", line, record.line, title, title, cause, original_raw=traffic.masked(record).encode())


def ignored(traffic: Traffic, record: Record, fault: Fault, line: int) -> Finding:
    context, evidence = traffic.context(record), traffic.evidence
    seen = evidence.both_directions or record.side.other.last
    effect = effect_of_refusing(context.subject.message.msg_type, context.types)
    outcome = f"A garbled message gets no answer, and its number does not count. {effect}"
    is_doubtful = not evidence.exact_bytes and line == record.line and not proves_its_envelope_wrong(record.message())
    if is_doubtful and fault.tag in (9, 10):
        outcome += IF_EDITED
    headline = f"{context.peer} {'ignored' if seen else 'would ignore'} {context.name}"
    finding = replace(describe(fault, context, line), headline=headline, outcome=outcome, fate="ignored")
    if fault.tag == 10 and (slip := checksum_slip(record.message())) not in finding.cause:  # masking changes the sum
        finding = replace(finding, cause=f"{finding.cause} {slip}")
    if traffic.reader.is_known_as(record.side) is False and record.side.is_venue:
        finding = as_theirs(finding, traffic.name(record.side))
    return minding_copies(replace(finding, confidence="likely") if is_doubtful else finding, record, traffic)


def faulty_and_unanswered(traffic: Traffic, record: Record, fault: Fault, now: float | None, ended: bool) -> Finding:
    context = traffic.context(record, now)
    last = record.side.other.last
    is_silent = traffic.evidence.both_directions or (last is not None and last[0] > record.line)
    did = "hung up after" if ended else "did not answer" if is_silent else "would refuse"
    seen = "No refusal came." if is_silent or ended else "The log has no answer to it."
    finding = replace(
        describe(fault, context, record.line),
        headline=f"{context.peer} {did} {context.name}",
        outcome=f"{seen} This is what our own checks find in the message.",
        ends_session=ended,
        confidence="likely",
        fate="ignored" if ended and fault.rule.effect == "disconnect" else "unknown",
    )
    return minding_copies(finding, record, traffic)


def no_answer(traffic: Traffic, record: Record, message: Message, line: int, ended: bool) -> Finding:
    peer = traffic.name(record.side.other)
    headline = f"{peer} did not answer {name_of(message, record.side.dictionary, record.side.types)}"
    if message.msg_type == "1":
        is_own = traffic.reader.is_taken_for(record.side.other) and not traffic.evidence.own_side
        cause = (
            f'The TestRequest asked {peer} for a Heartbeat with TestReqID (112) "{shown(message[112])}", and none '
            f"came. Either {peer} has stalled, the network is down, or it is holding messages behind a gap."
        )
        return replace(
            _about(traffic, record, line, "fix.missed-heartbeat", "The TestRequest got no answer", cause),
            severity="error" if ended else "warning",
            headline=headline,
            tags=(112,),
            outcome="The session ended." if ended else "The session is dropped if the silence lasts.",
            fix=_UNBLOCK if is_own else "Check the network and the silent side's process, then log on again.",
            fix_kind="code" if is_own else "network",
            confidence="likely",
        )
    cause = f"Our checks find nothing wrong with the message, and {peer} has not answered it."
    return replace(
        _about(traffic, record, line, "fix.no-answer", "No answer", cause),
        severity="warning",
        headline=headline,
        outcome="Its fate is unknown: it may have been carried out.",
        fix=_after_no_answer(record.side, message, peer),
    )


def _after_no_answer(side: SessionSide, message: Message, peer: str) -> str:
    row, known = side.types[message.msg_type], side.dictionary.message_names
    if row.order == "status" or not (row.order or row.trades or message.msg_type == "q"):
        return f"It is safe to send again. If that gets no answer either, ask {peer} whether this session serves it."
    if side.venue.settings.if_order_unanswered:
        return side.venue.settings.if_order_unanswered
    if "H" in known or "AF" in known:
        return f"Ask with `send {'status' if 'H' in known else 'mass-status'}` before you send it again."
    return f"{peer} has no status request in FIX. Look the order up by another way before you send it again."


def wrong_test_id(traffic: Traffic, record: Record, heartbeat: Message, request: Message) -> Finding:
    cause = f'TestReqID (112) was "{shown(heartbeat[112])}", but the TestRequest asked for "{shown(request[112])}".'
    return replace(
        _about(traffic, record, record.line, "fix.wrong-test-id", "TestReqID is not the one asked for", cause),
        severity="warning",
        tags=(112,),
        at=heartbeat.index(112),
        outcome="A strict engine takes this as no answer.",
        fix="Repeat the request's TestReqID exactly.",
    )


def went_quiet(traffic: Traffic, record: Record, seconds: float, interval: int) -> Finding:
    peer = traffic.name(record.side.other)
    return Finding(
        rule="fix.late-heartbeat",
        severity="warning",
        line=record.line,
        ref_line=None,
        title="A Heartbeat was missed",
        headline=f"{peer} missed a Heartbeat",
        cause=f"{peer} sent nothing for {describe_span(seconds)}, and owes a Heartbeat every {interval} s. "
        "So it was asked for one.",
        tags=(108,),
        outcome="The session lasts if the TestRequest is answered.",
        fix="Look for a stalled process or a blocked thread on the silent side.",
        fix_kind="code",
    )


def clock_off(traffic: Traffic, logon: Record, line: int, seconds: float) -> Finding:
    names = traffic.name(logon.side), traffic.name(logon.side.other)
    cause = f"By the two Logons, {names[0]}'s clock is {describe_offset(seconds)} {names[1]}'s."
    if remark := zone_remark(seconds):
        cause += f" If {names[1]}'s is right, t{remark[1:]}"
    return Finding(
        rule="fix.clock-off",
        severity="warning",
        line=line,
        ref_line=None,
        title="The clocks disagree",
        headline="The clocks disagree",
        cause=cause,
        tags=(52,),
        outcome="The Logon was accepted, but many engines end a session at two minutes.",
        fix="See which clock is wrong. That side must send UTC in SendingTime (52), from a clock that NTP keeps right.",
        fix_kind="network",
    )


def edited_log(count: int, line: int) -> Finding:
    cause = (
        f"{count:,} {'message has' if count == 1 else 'messages have'} a BodyLength (9) or CheckSum (10) that does "
        "not fit the text. That comes from masking, editing or retyping a log, and nothing here shows that it was so "
        "on the wire, so it is not held against them."
    )
    title = "This log was edited"
    return Finding("log.edited", "note", line, None, title, title, cause, needs_action=False, confidence="likely")


def cut_off(traffic: Traffic, record: Record, *, is_alone: bool) -> Finding:
    cause = (
        f"The message is cut off: it stops short of the {shown(record.message()[9])} bytes that BodyLength (9) gives, "
        "and has no CheckSum (10)."
    )
    fix = (
        "If your program read just this from the socket, keep reading until BodyLength is satisfied: TCP splits "
        "messages anywhere. If only the paste is cut, paste all of it."
    )
    finding = _about(traffic, record, record.line, "log.cut-off", "The message is cut off", cause)
    return replace(finding, severity="warning" if is_alone else "note", fix=fix, fix_kind="code")
