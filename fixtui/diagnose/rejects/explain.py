"""Turns a refusal and the message that it refers to into a finding.

A refusal may name a symptom. The message is examined afresh, and the fault that best fits the
refusal is the cause. Where our checks see nothing, the finding says what was claimed, and says so.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from fixtui.diagnose.context import Context, describe, title_of
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import SessionSide
from fixtui.diagnose.phrases import outcome_of
from fixtui.diagnose.rejects.parse import Rejection
from fixtui.diagnose.rejects.unconfirmed import explain_unconfirmed, without_message
from fixtui.diagnose.rejects.worded import explain_worded
from fixtui.diagnose.validate.examine import Fault, examine, faults_of
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary


def explain(rejection: Rejection, line: int, context: Context | None, peer: str, refuser: SessionSide) -> Finding:
    dictionary, types, ends = refuser.dictionary, refuser.types, rejection.message.msg_type == "5"
    if rejection.phrase and (rejection.phrase.of_session or not context):
        finding, refused_type = (
            explain_worded(rejection.phrase, rejection, line, None, peer, dictionary),
            rejection.message[372],
        )
        headline = f"{peer} ended the session" if ends else f"{peer} rejected {_named_by(rejection, dictionary)}"
    elif context:
        finding, refused_type = _about_message(rejection, line, context), context.subject.message.msg_type
        headline = f"{peer} {'ended the session over' if ends and refused_type != 'A' else 'rejected'} {context.name}"
    else:
        finding, refused_type = without_message(rejection, line, peer, dictionary), rejection.message[372]
        headline = f"{peer} ended the session" if ends else f"{peer} rejected {_named_by(rejection, dictionary)}"
    return replace(
        finding,
        severity="error",
        headline=headline,
        said=rejection.said,
        fate="refused",
        ends_session=ends,
        outcome=(rejection.reason and rejection.reason.outcome) or outcome_of(refused_type, types, session_ended=ends),
        fresh_id=rejection.row.uses_up_id,
        next_seq=rejection.message.number(789) or _expected_seq(finding, rejection),
    )


def _about_message(rejection: Rejection, line: int, context: Context) -> Finding:
    faults = _candidates(rejection, context)
    if fault := _best(faults, rejection):
        # The counterparty's own figures come first: it knows its limits and its sequence numbers.
        own = {key: value for key, value in rejection.slots.items() if key not in ("value", "tag", "group")}
        finding = describe(fault, context, line, own if fault.rule in rejection.rules else {})
        finding = replace(finding, cause=" ".join([finding.cause, *_doubts(fault, rejection, context)]))
        if not (rejection.rules or rejection.named or rejection.phrase):
            finding = replace(
                finding, confidence="likely" if fault.tag in rejection.hinted or not rejection.text else "possible"
            )
    elif rejection.phrase:
        finding = explain_worded(rejection.phrase, rejection, line, context, context.peer, context.subject.dictionary)
    else:
        finding = explain_unconfirmed(rejection, line, context)
    if finding.complete or _passed_the_engine(rejection):
        return finding
    told = {*finding.tags, *(fault.flaw.symptoms if fault else ())}
    others = [
        one
        for one in faults
        if one.firm and one.tag is not None and told.isdisjoint((*one.flaw.tags, *one.flaw.symptoms))
    ]
    titles = [
        title for title in dict.fromkeys(title_of(one, context.subject) for one in others) if title != finding.title
    ]
    return replace(
        finding,
        also=(*finding.also, *(f"Also: {title}." for title in titles[:2] if f"Also: {title}." not in finding.also)),
    )


def _passed_the_engine(rejection: Rejection) -> bool:
    """An application that answers in words has read the message, whatever our dictionary makes of it."""
    return bool(rejection.row.answers and rejection.text) and rejection.message.msg_type != "5"


def _expected_seq(finding: Finding, rejection: Rejection) -> int | None:
    said = rejection.slots.get("expected", "")
    return int(said) if finding.tags[:1] == (34,) and said.isascii() and said.isdigit() else None


def _candidates(rejection: Rejection, context: Context) -> list[Fault]:
    # The message was answered, so it was read: a wrong 9 or 10 in it comes from editing the log.
    found = [fault for fault in examine(context.subject, context.rules) if fault.tag not in (9, 10)]
    named = [fault for rule in rejection.rules for fault in faults_of(rule, context.subject)]
    if not rejection.by_text:
        named = [fault for fault in named if fault.rule.covers(context.subject.message.msg_type)]
    return list({(fault.key, fault.flaw.at): fault for fault in (*named, *found)}.values())


def _best(faults: list[Fault], rejection: Rejection) -> Fault | None:
    """Of equal candidates the first wins: rows that name a root cause come early in a table."""
    pointed = rejection.named or (rejection.rules[0].tags if rejection.by_text else ())
    if rejection.phrase:  # its words outrank a row that only shares its code
        pointed = pointed or rejection.phrase.tags
        faults = [fault for fault in faults if not {*fault.flaw.tags, *fault.flaw.symptoms}.isdisjoint(pointed)]
        faults = [fault for fault in faults if fault.firm or (rejection.named and not rejection.phrase.set)]
    loose = (*rejection.hinted, *(rejection.reason.tags if rejection.reason else ()))
    ranked: list[tuple[int, Fault]] = []
    for fault in faults:
        same_row = fault.rule in rejection.rules
        concerns = any(tag in fault.flaw.tags or tag in fault.flaw.symptoms for tag in pointed)
        concerns = concerns and (fault.firm or same_row or bool(fault.flaw.symptoms) or fault.tag in pointed)
        explains_symptom = concerns and bool(fault.flaw.symptoms) and fault.tag not in rejection.named[:1]
        if concerns or (same_row and (not rejection.named or fault.rule.tags)):
            first_named = bool(pointed) and pointed[0] in (*fault.flaw.tags, *fault.flaw.symptoms)
            rank = 4 + 2 * concerns + 2 * first_named + same_row + 2 * (explains_symptom and fault.firm)
            is_just_that = rejection.by_text and same_row and fault.firm and "group" in rejection.slots and first_named
            ranked.append((rank + (explains_symptom and same_row) + 3 * is_just_that, fault))
        elif not pointed and fault.tag in loose:
            ranked.append((3, fault))
        elif not pointed and fault.firm and not (rejection.by_text or loose) and _is_open_question(rejection):
            ranked.append((1 + (not fault.garbles), fault))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _is_open_question(rejection: Rejection) -> bool:
    """Whether the refusal leaves room for any fault of the message to be its cause."""
    return (rejection.reason is None or rejection.reason.vague) and not _passed_the_engine(rejection)


def _doubts(fault: Fault, rejection: Rejection, context: Context) -> Iterator[str]:
    label, peer = context.subject.dictionary.label, context.peer
    if rejection.named and rejection.named[0] in fault.flaw.symptoms and rejection.named[0] != fault.tag:
        yield f"{peer} names {label(rejection.named[0])} only because that is where it stumbled."
    if rejection.contradicted:
        yield f'The reason code, "{rejection.contradicted}", and the text disagree; this is what the message shows.'
    if not (rejection.rules or rejection.reason or rejection.phrase or fault.tag in rejection.named):
        yield f"That is what our own checks find; {peer} does not say so."


def _named_by(rejection: Rejection, dictionary: Dictionary) -> str:
    refusal, row = rejection.row.as_standard(rejection.message), rejection.row
    if row.answers:
        noun = row.refused_noun or f"the {dictionary.message_name(row.answers[0])}"
        name = f"{noun} {shown(next(filter(None, (refusal[tag] for tag in row.ids)), ''))}".strip()
    else:
        name = f"the {dictionary.message_name(refusal[372])}"
    return name + (f" (seq {shown(refusal[45])})" if refusal[45] else "")
