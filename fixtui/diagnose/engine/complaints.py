"""Event lines about one message: the engine refuses it, cannot parse it, or quotes the text of a refusal."""

import re
from collections.abc import Mapping
from itertools import islice

from msgspec.structs import replace

from fixtui.diagnose.advice import UNNAMED_PEER, Case, advise
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.rejects.explain import explain
from fixtui.diagnose.rejects.own import for_either_side, own_refusal
from fixtui.diagnose.rejects.parse import Rejection, read_rejection
from fixtui.diagnose.rejects.readership import for_the_reader
from fixtui.diagnose.tracking.silence import ignored
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.edits import proves_its_envelope_wrong, shows_editing
from fixtui.diagnose.validate.examine import examine
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import latest
from fixtui.engines.causes import reason_for
from fixtui.venues.detection import detectable_venues
from fixtui.venues.venue import Venue, load_venue
from fixtui.wire import ADMIN_TYPES, NO_TAG, Message, decode, is_garbled, to_wire

_NEARBY = 300
_TAG = re.compile(r"(?i)(?:\b(?:field|tag|delimiter)\W{0,3}|:\s?|\()(\d{1,6})\b(?![.:-]\d)")
_GROUP = re.compile(r"(?i)\bgroup \d+")
# A family's words, such as "account", are a refusal only beside one of these.
_COMPLAINS = re.compile(
    r"(?i)invalid|error|fail|reject|refus|(?<![a-z])(not?|too|bad|than|must|cannot|can.t|only)(?![a-z])|unknown|unauth|unsupp"
    r"|exceed|expect|missing|required|insufficient|denied|expired|closed|halted|wrong|incorrect|already|duplicate"
    r"|(?<!c)lock|disabled|throttl|outside|below|after|time[d ]*out|mismatch|violat|breach|would"
)
_TRAILER = re.compile(r"\W?10=\d{3}\W*$")
_NOT_ASCII = re.compile("[\x80-\xff]")


def complains(text: str) -> bool:
    return _COMPLAINS.search(text) is not None


def tag_in(words: str) -> int | None:
    return next((int(found) for found in _TAG.findall(_GROUP.sub("", words)) if int(found)), None)


def quoted_record(traffic: Traffic, quoted: bytes) -> Record | None:
    """The message that an event quotes. An engine may quote it with its fields in another order."""
    wanted = decode(quoted)
    for entry in islice(reversed(traffic.history.small), _NEARBY):
        if entry[3] == wanted.seq and all(Record(*entry).message()[tag] == wanted[tag] for tag in (35, 49, 52)):
            return Record(*entry)
    return None


def received_record(traffic: Traffic, seq: int | None, msg_type: str = "") -> Record | None:
    """The latest message of the counterparty with this number or type."""
    for record in (Record(*entry) for entry in islice(reversed(traffic.history.small), _NEARBY)):
        fits = record.seq == seq if seq is not None else record.message().msg_type == msg_type
        if fits and traffic.reader.is_taken_for(record.side.other, record.message().msg_type):
            return record
    return None


def just_received(traffic: Traffic, words: str) -> Record | None:
    """The last message, if it is known to be the counterparty's, and the words can be about it."""
    record = Record(*traffic.history.small[-1]) if traffic.history.small else None
    if not record or traffic.reader.is_known_as(record.side) is not False or record.line != traffic.findings.messages:
        return None
    is_of_the_code = reason_for(words) in ("engine.field-not-found", "engine.no-handler")
    return (
        record
        if (is_of_the_code and record.message().msg_type not in ADMIN_TYPES) or _fits(traffic, words, record)
        else None
    )


def logon_refused_by(traffic: Traffic, words: str) -> tuple[Record, Finding] | None:
    """An application may log the Text of the answer to its Logon, and not the answer."""
    logon = traffic.history.small[-1][2].logon_open if traffic.history.small else None
    if not logon or traffic.reader.is_known_as(logon.side) is False or reason_for(words):
        return None
    refuser, carrier = logon.side.other, Message.of((35, "5"), (58, to_wire(words.removeprefix("58="))))
    rejection = read_rejection(carrier, refuser.venue, refuser.dictionary, "A", traffic.masked(logon))
    context = traffic.context(logon, None, refuser)
    finding = explain(rejection, traffic.findings.messages, context, traffic.name(refuser), refuser)
    return logon, for_the_reader(finding, rejection, context, refuser, traffic)


def garbled_as_we_see_it(traffic: Traffic, slots: Mapping[str, str], record: Record) -> Finding | None:
    """Our own checks say which slip it was. Where the engine gives its count, the cause may lie in the engine."""
    faults = (one for one in examine(traffic.context(record).subject, traffic.rules_for(record.side)) if one.garbles)
    is_exact = proves_its_envelope_wrong(record.message()) or (
        "framing" in slots and not shows_editing(record.message())
    )
    fault = next((one for one in faults if is_exact or one.tag not in (9, 10)), None)
    if not fault or ("counted" in slots and fault.tag not in (9, 10)):
        return None
    return replace(ignored(traffic, record, fault, traffic.findings.messages), confidence="certain")


def refused(traffic: Traffic, words: str, record: Record | None, case: Case, now: float | None) -> Finding:
    context = traffic.context(record, now, record.side.other) if record else None
    cause_id, line = reason_for(words) or "engine.refused", traffic.findings.messages
    apart = traffic.clocks_apart(record.side) if record else 0
    finding = own_refusal(cause_id, words, tag_in(words), context, case, line, apart)
    headline = (
        f"Your engine rejected {context.name if context else 'a message'} from {case.slots.get('peer', UNNAMED_PEER)}"
    )
    return replace(finding, headline=headline)


def refused_if_it_fits(traffic: Traffic, words: str, case: Case, record: Record) -> Finding | None:
    """For a message near an event that names none."""
    if not _fits(traffic, words, record) or traffic.reader.is_known_as(record.side):
        return None
    return refused(traffic, words, record, case.knowing(peer=traffic.name(record.side)), None)


def refused_by_either(traffic: Traffic, words: str, case: Case, record: Record) -> Finding | None:
    """For a message near the words of a reject. It is the reader's own, or else the reader's engine refused it."""
    if not _fits(traffic, words, record):
        return None
    refuser, message = record.side.other, traffic.masked(record)
    if traffic.reader.is_taken_for(refuser, message.msg_type):
        return refused_if_it_fits(traffic, words, case, record)
    carrier = Message.of((35, "3"), (58, to_wire(words)), (371, str(tag_in(words) or "")))
    rejection = read_rejection(carrier, refuser.venue, refuser.dictionary, message.msg_type, message)
    return explain(rejection, record.line, traffic.context(record, None, refuser), traffic.name(refuser), refuser)


def _fits(traffic: Traffic, words: str, record: Record) -> bool:
    """Whether our checks see what the words claim, or the message is the only one and has the tag."""
    message, tag, cause_id = traffic.masked(record), tag_in(words), reason_for(words)
    if tag is None or message.msg_type in ("3", "5"):
        return False
    faults = examine(traffic.subject(record, message), traffic.rules_for(record.side))
    wants_it = cause_id in ("engine.required-tag", "engine.field-not-found")
    is_only = traffic.findings.messages == 1 and (wants_it or tag in message)
    return (
        is_only
        or any(tag in (*fault.flaw.tags, *fault.flaw.symptoms) for fault in faults)
        or _is_the_one_with(traffic, tag, record)
    )


def _is_the_one_with(traffic: Traffic, tag: int, record: Record) -> bool:
    holders = list(islice(traffic.history.holding(b"\x01%d=" % tag), 2))
    return [one.line for one in holders] == [record.line]


def unprocessed_logon(traffic: Traffic, case: Case, record: Record) -> Finding | None:
    """For a logon that timed out, if this message is the answer that the engine says never came."""
    side, message = record.side, traffic.masked(record)
    is_answer = side.logon == message and side.is_venue
    if message.msg_type != "A" or not (is_answer or traffic.reader.is_known_as(side) is False):
        return None
    finding = advise("engine.logon-unprocessed", case.knowing(peer=traffic.name(side)), record.line)
    return replace(finding, ref_line=record.line, original_raw=message.encode(), ends_session=True)


def garbled_if_it_fits(traffic: Traffic, slots: Mapping[str, str], case: Case, record: Record) -> Finding | None:
    message = record.message()
    is_named = any(message[tag].lstrip("0") in slots.values() for tag in (9, 10))
    return garbled(traffic, slots, record, case) if is_named or traffic.findings.messages == 1 else None


def garbled(traffic: Traffic, slots: Mapping[str, str], record: Record | None, case: Case) -> Finding:
    tag = 9 if "length" in slots else 10 if "checksum" in slots else None
    case = case.knowing(
        *slots, counted=slots.get("counted", ""), value=slots.get("length") or slots.get("checksum", "")
    )
    message = traffic.masked(record) if record else None
    case = case.knowing(peer=traffic.name(record.side) if record else "")
    if message and not slots and NO_TAG not in message:
        case = case.knowing("sound")
    if message and tag:
        data = next((one for one in message.fields if "\x01" in one.value or "8=FIX" in one.value), None)
        text = next((one for one in message.fields if _NOT_ASCII.search(one.value)), None)
        if culprit := data or text:
            case, tag = case.knowing("data-field" if data else "non-ascii"), culprit.tag
        elif not is_garbled(message) and not shows_editing(message):
            case = case.knowing("sound")
    finding = advise(
        "engine.garbled", case.knowing(field=latest().label(tag) if tag else ""), traffic.findings.messages
    )
    finding = replace(finding, tags=(tag,) if tag else finding.tags, fate="ignored")
    if not record or not message:
        return finding
    at = message.index(finding.tags[0]) if finding.tags else None
    return replace(finding, ref_line=record.line, original_raw=message.encode(), at=at)


def unknown_session(traffic: Traffic, record: Record | None, case: Case) -> Finding:
    logon = traffic.masked(record) if record else Message(())
    case = case.knowing(sender=shown(logon[49]), target=shown(logon[56]), begin_string=shown(logon[8]))
    tag = next((tag for tag in (49, 56) if re.search(r"\s[#;]", logon[tag])), None)
    if tag:
        case = case.knowing("commented-id", field=latest().label(tag), value=shown(logon[tag]))
    finding = advise("engine.unknown-session", case, traffic.findings.messages)
    if not record:
        return finding
    finding = replace(finding, tags=(tag,) if tag else finding.tags, at=logon.index(tag or 49), fate="refused")
    return replace(finding, ref_line=record.line, original_raw=logon.encode())


def quoted_text(traffic: Traffic, text: str, venue: Venue | None, case: Case, *, in_logout: bool) -> Finding | None:
    """For the Text of a Logout or a reject, without the message that carried it. None if nothing knows its words."""
    is_a_field, text = text.startswith("58="), _TRAILER.sub("", text.removeprefix("58="))
    carrier = Message.of((35, "5" if in_logout else "3"), (58, to_wire(text)))
    venues = [venue] if venue else [load_venue("fix"), *detectable_venues()]
    readings = [(one, read_rejection(carrier, one, one.dictionary(), "A" * in_logout)) for one in venues]
    venue, rejection = max(readings, key=lambda pair: _weight(pair[1], pair[0]))
    if not (rejection.rules or is_a_field or (rejection.phrase and (in_logout or complains(text)))):
        return None
    if not rejection.named and (tag := tag_in(text) if reason_for(text) else None):
        rejection = replace(rejection, named=(tag,))
    peer = venue.settings.peer or case.slots.get("peer", "The counterparty")
    side, line = SessionSide("", "", venue, venue.dictionary()), traffic.findings.messages
    finding = explain(rejection, line, None, peer, side)
    finding = replace(finding, cause=finding.cause.removesuffix(" The message that was refused is not in the log."))
    if finding.rule == "fix.seq-too-low":
        advised = advise("fix.own-seq-too-low", case.knowing(**rejection.slots), line)
        finding = replace(finding, cause=advised.cause).advising(advised.remedies)
    if in_logout:
        return replace(finding, headline=f"{peer} logged you out", outcome="The session is not logged on.")
    finding = replace(finding, headline=finding.title, outcome="")
    if rejection.phrase and not is_a_field:  # these words may be no refusal's at all
        finding = replace(finding, confidence="possible")
    if (cause_id := reason_for(text)) and not venue.parent:
        own = own_refusal(cause_id, text, tag_in(text), None, case, line)
        return for_either_side(finding, own, "If it is your own engine that says this")
    return finding


def _weight(rejection: Rejection, venue: Venue) -> int:
    """A venue's own row counts only for a text that is distinctive."""
    is_own = rejection.by_text and venue.parent and not rejection.rules[0].id.startswith("fix.")
    return 2 * bool(is_own and len(rejection.text) > 20 and not reason_for(rejection.text)) + (not venue.parent)
