"""Turns a refusal and the message that it refers to into a finding.

The refusal is only a witness. The message is examined afresh, and the fault that best fits the
testimony is the cause. Where our checks see nothing, the finding says what was claimed, and says so.
"""

from fixtui.diagnose.case import shown
from fixtui.diagnose.examine import Fault, examine, faults_of
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import name_of, outcome_of
from fixtui.diagnose.scene import Scene, describe, title_of
from fixtui.diagnose.testimony import on_testimony, without_message
from fixtui.diagnose.witness import Witness
from fixtui.dictionary import Dictionary
from fixtui.wire import Message


def explain(witness: Witness, line: int, scene: Scene | None, peer: str, dictionary: Dictionary) -> Finding:
    if scene is None:
        finding = without_message(witness, line, peer, dictionary)
    else:
        faults = _candidates(witness, scene)
        fault = _best(faults, witness)
        if fault:
            # The counterparty's own figures come first: it knows its limits and its sequence numbers.
            own = {key: value for key, value in witness.slots.items() if key not in ("value", "tag", "group")}
            finding = describe(fault, scene, line, own if fault.rule in witness.rules else {})
            _add_doubts(finding, fault, witness, scene)
        else:
            finding = on_testimony(witness, line, scene)
        if not finding.complete:
            others = [other for other in faults if other.firm and other.tag not in finding.tags]
            finding.also += [f"Our checks also find: {title_of(other, scene.case)}." for other in others[:2]]
    refused = name_of(scene.case.message, dictionary) if scene else _named_by(witness.message, dictionary)
    kind = witness.message.msg_type
    verb = (
        "ended the session over" if kind == "5" and not (scene and scene.case.message.msg_type == "A") else "rejected"
    )
    finding.headline = f"{peer} {verb} {refused}" if scene or kind != "5" else f"{peer} ended the session"
    finding.said, finding.severity = witness.said, "error"
    finding.ends_session = kind == "5"
    finding.outcome = outcome_of(scene.case.message.msg_type if scene else witness.message[372], kind == "5")
    finding.fresh_id = kind in ("8", "9")
    finding.next_seq = witness.message.number(789) or _expected_seq(finding, witness)
    return finding


def _expected_seq(finding: Finding, witness: Witness) -> int | None:
    said = witness.slots.get("expected", "")
    return int(said) if finding.tags[:1] == (34,) and said.isascii() and said.isdigit() else None


def _candidates(witness: Witness, scene: Scene) -> list[Fault]:
    named = [fault for rule in witness.rules for fault in faults_of(rule, scene.case)]
    # The message was answered, so it was read: a wrong 9 or 10 in it comes from editing the log.
    found = [fault for fault in examine(scene.case, scene.rules) if fault.tag not in (9, 10)]
    if not witness.by_text:
        named = [fault for fault in named if fault.rule.covers(scene.case.message.msg_type)]
    return list({(fault.key, fault.flaw.at): fault for fault in (*named, *found)}.values())


def _best(faults: list[Fault], witness: Witness) -> Fault | None:
    """Of equal candidates the first wins: rows that name a root cause come early in a table."""
    pointed = witness.named or (witness.rules[0].tags if witness.by_text else ())
    loose = (*witness.hinted, *(witness.reason.tags if witness.reason else ()))
    ranked: list[tuple[int, Fault]] = []
    for fault in faults:
        same_row = fault.rule in witness.rules
        concerns = any(tag in fault.flaw.tags or tag in fault.flaw.symptoms for tag in pointed)
        concerns = concerns and (fault.firm or same_row or bool(fault.flaw.symptoms) or fault.tag in pointed)
        explains_symptom = concerns and bool(fault.flaw.symptoms) and fault.tag not in witness.named[:1]
        if concerns or (same_row and (not witness.named or fault.rule.tags)):
            first_named = bool(pointed) and pointed[0] in (*fault.flaw.tags, *fault.flaw.symptoms)
            rank = 4 + 2 * concerns + 2 * first_named + same_row + 2 * (explains_symptom and fault.firm)
            ranked.append((rank + (explains_symptom and same_row), fault))
        elif not pointed and fault.tag in loose:
            ranked.append((3, fault))
        elif not pointed and fault.firm and not (witness.by_text or loose) and _is_open_question(witness):
            ranked.append((1 + (not fault.garbles), fault))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _is_open_question(witness: Witness) -> bool:
    """Whether the refusal leaves room for any fault of the message to be its cause."""
    return witness.reason is None or "standard reason" in witness.reason.cause or witness.message[380] == "5"


def _add_doubts(finding: Finding, fault: Fault, witness: Witness, scene: Scene) -> None:
    label, peer = scene.case.dictionary.label, scene.peer
    if witness.named and witness.named[0] in fault.flaw.symptoms and witness.named[0] != fault.tag:
        finding.cause += f" {peer} names {label(witness.named[0])} only because that is where it stumbled."
    if witness.contradicted:
        finding.cause += (
            f' The reason code, "{witness.contradicted}", and the text disagree; this is what the message shows.'
        )
    if not witness.rules and not witness.reason:
        finding.cause += f" That is what our own checks find; the table has no row for {peer}'s text."


def _named_by(refusal: Message, dictionary: Dictionary) -> str:
    kind = {"8": "order", "9": "the cancel or replace", "Y": "the MarketDataRequest"}.get(refusal.msg_type)
    identity = shown(refusal[11] or refusal[262])
    name = f"{kind} {identity}".strip() if kind else f"the {dictionary.message_name(refusal[372])}"
    return name + (f" (seq {shown(refusal[45])})" if refusal[45] else "")
