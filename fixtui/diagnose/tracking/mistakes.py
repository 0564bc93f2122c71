"""A client's mistakes, for the one who plays the venue. Each is pointed out at once, before any answer."""

from collections import OrderedDict
from typing import NamedTuple

from msgspec.structs import replace

from fixtui.diagnose.context import describe
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import Record
from fixtui.diagnose.phrases import name_of
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.examine import examine
from fixtui.diagnose.validate.subject import Facts, Subject, shown
from fixtui.orders import changed_terms
from fixtui.wire import Message

_WOULD = {"rejected": "reject", "logout": "end the session over", "ignored": "ignore", "disconnect": "hang up over"}
_MOST_KEPT = 2000


class Known(NamedTuple):
    facts: Facts
    terms: Message  # of the order that a cancel or a replace names; otherwise the message's own


class Mistakes:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._findings = traffic, traffic.findings
        self._pointed_out: OrderedDict[int, Finding] = OrderedDict()  # by line; a refusal takes a finding's place

    def hear(self, raw: bytes, message: Message, line: int, known: Known | None) -> None:
        """Each message, once it has been diagnosed. With a client's comes what the venue knows at that moment."""
        traffic, findings = self._traffic, self._findings
        refusals = [one for one in findings.at(line) if one.fate == "refused"]
        if known is None and not refusals:
            return
        if not (record := next((one for one in traffic.history.holding(raw) if one.line == line), None)):
            return
        if known is None:
            for finding in refusals:
                findings.update(_our_refusal(finding, self._pointed_out.get(finding.ref_line or 0), traffic, record))
        elif mistake := _point_out(traffic, record, message, known.facts) or _changed(traffic, record, known.terms):
            self._pointed_out[line] = mistake
            if len(self._pointed_out) > _MOST_KEPT:
                self._pointed_out.popitem(last=False)
            if not findings.about(line):
                findings.add(mistake)


def _point_out(traffic: Traffic, record: Record, message: Message, known: Facts) -> Finding | None:
    side = record.side
    if side.types.is_refusal(message) or (message[43] == "Y" and (record.seq or 0) < record.expected):
        return None
    facts = replace(known, logged_on=message.msg_type != "A", signing=side.venue.settings.signing)
    faults = examine(Subject(message, side.dictionary, facts), side.venue.rules)
    if not (fault := min(faults, key=lambda one: one.rule.severity != "error", default=None)):
        return None
    context, client = traffic.context(record, known.now), traffic.name(side)
    context = replace(context, subject=Subject(context.subject.message, side.dictionary, facts))
    finding, is_error = describe(fault, context, record.line), fault.rule.severity == "error"
    venue = side.venue.settings.peer or "A strict engine"
    verb = f"{'would' if fault.firm else 'may'} {_WOULD[fault.rule.effect]}" if is_error else "would take"
    finding = replace(
        finding,
        severity="error" if fault.firm else "warning",
        headline=f"{venue} {verb} {context.name} from {client}{'' if is_error else ', but take care'}",
        outcome="A garbled message is ignored, and its number does not count." if fault.garbles else "",
        fate="ignored" if fault.garbles else "unknown",
    )
    return _for_the_client(finding, client)


def _changed(traffic: Traffic, record: Record, terms: Message) -> Finding | None:
    request, side = traffic.masked(record), record.side
    if not (tags := changed_terms(request, terms)):
        return None
    label, client = side.dictionary.label, traffic.name(side)
    cause = " ".join(
        f'{label(tag)} is "{shown(request[tag])}", and the order has "{shown(terms[tag])}".' for tag in tags
    )
    finding = Finding(
        "orders.changed-terms",
        "error",
        record.line,
        record.line,
        f"{side.dictionary.names[tags[0]]} is not the order's",
        f"A venue would reject {name_of(request, side.dictionary, side.types)} from {client}",
        f"{cause} A cancel or a replace must repeat the order's side and instrument.",
        tuple(tags),
        fix="Cancel the order, and send a new one.",
        source="OrderCancelReplaceRequest, Side and Instrument",
        original_raw=request.encode(),
        at=request.index(tags[0]),
    )
    return _for_the_client(finding, client)


def _for_the_client(finding: Finding, client: str) -> Finding:
    step = f"Tell {client}: {finding.fix[:1].lower()}{finding.fix[1:]}"
    return finding.advising([Remedy(step, "counterparty")] if finding.fix else [])


def _our_refusal(explained: Finding, pointed_out: Finding | None, traffic: Traffic, record: Record) -> Finding:
    """`explained` is told for the client. `record` is the refusal, which we have sent."""
    client, refusal = traffic.name(record.side.other), record.message()
    name = explained.headline.removeprefix(traffic.name(record.side))
    told = replace(explained, headline=f"You{name}", story="", alternatives=())
    if pointed_out and pointed_out.rule == explained.rule:
        return told.advising(pointed_out.remedies)
    if pointed_out and pointed_out.rule == "orders.changed-terms":
        return replace(
            pointed_out,
            headline=told.headline,
            outcome=told.outcome,
            said=told.said,
            fate=told.fate,
            line=told.line,
            number=told.number,
            made_after=told.made_after,
        )
    rule = record.side.venue.known_rule(explained.rule)
    if refusal.msg_type == "5" or (rule and rule.check.kind != "always" and explained.confidence == "certain"):
        return _for_the_client(told, client)
    cause = "That was your choice. It is not the answer to a fault that the table finds in the message."
    told = replace(told, severity="note", title="Refused", cause=cause, tags=(), at=None, draft_raw=None, also=())
    return replace(told, needs_action=False, confidence="certain", source="", inferred="", complete=False, ask=None)
