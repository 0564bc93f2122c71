"""Turns a refusal and the message that it refers to into a finding.

The refusal is only a witness. The message is examined afresh, and the fault that best fits the
testimony is the cause. Where our checks see nothing, the finding says what was claimed, and says so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fixtui.diagnose.case import Case, Flaw, shown
from fixtui.diagnose.checks.fields import slots_in
from fixtui.diagnose.clocks import describe_offset
from fixtui.diagnose.examine import Fault, examine, faults_of, slots_for
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import fix_in_words, name_of, outcome_of
from fixtui.diagnose.repair import Repair, Usual, repair
from fixtui.diagnose.witness import Witness
from fixtui.dictionary import Dictionary
from fixtui.venues.rules import Check, Rule
from fixtui.venues.wording import tell
from fixtui.wire import Message, parse_timestamp, seal, shorten

_REFUSED_FOR_BEING_THERE = ("known-tag", "tag-in-message")
_OF_THE_LAYOUT = ("no-repeats", "group-order", "group-count", *_REFUSED_FOR_BEING_THERE)


@dataclass(frozen=True)
class Scene:
    """The message at fault, and all that is needed to judge and repair it."""

    case: Case
    line: int
    rules: Sequence[Rule]
    peer: str
    usual: Usual
    fresh: Mapping[str, str]  # {now}, {id} and {next_seq}, for repairs


def describe(fault: Fault, scene: Scene, line: int, slots: Mapping[str, str] | None = None) -> Finding:
    """A finding for a fault that our own check has seen."""
    rule = fault.rule
    slots = {"peer": scene.peer, **slots_for(fault, scene.case), **(slots or {})}
    mended = repair(fault, scene.case, scene.rules, scene.usual, {**scene.fresh, **slots})
    finding = _finding(rule, slots, rule.cause, fault.flaw.tags, scene, line)
    finding.at = fault.flaw.at
    finding.offer(mended)
    # Where the correction says it all, general advice would only repeat it.
    speaks_for_itself = mended.complete and rule.topic in ("fields", "header") and rule.check.kind != "clock"
    finding.fix = fix_in_words(scene.case, mended, "" if speaks_for_itself else tell(rule.advice, slots))
    finding.also = [f"Also: {summarise(other, scene.case)}." for other in mended.also]
    return finding


def summarise(fault: Fault, case: Case) -> str:
    return tell(fault.rule.title, slots_for(fault, case)) or fault.rule.id


def explain(witness: Witness, line: int, scene: Scene | None, peer: str, dictionary: Dictionary) -> Finding:
    if scene is None:
        finding = _without_message(witness, line, peer, dictionary)
    else:
        faults = _candidates(witness, scene)
        fault = _best(faults, witness)
        if fault:
            # The counterparty's own figures come first: it knows its limits and its sequence numbers.
            own = {key: value for key, value in witness.slots.items() if key not in ("value", "tag", "group")}
            finding = describe(fault, scene, line, own if fault.rule in witness.rules else {})
            _add_doubts(finding, fault, witness, scene)
        else:
            finding = _on_testimony(witness, line, scene)
        if not finding.complete:
            others = [other for other in faults if other.firm and other.tag not in finding.tags]
            finding.also += [f"Our checks also find: {summarise(other, scene.case)}." for other in others[:2]]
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


def _on_testimony(witness: Witness, line: int, scene: Scene) -> Finding:
    case, message = scene.case, scene.case.message
    rule = _claimed(witness, scene.peer, message)
    in_message = [tag for tag in (*rule.tags, *witness.hinted) if tag in message]
    own_tags = rule.tags if witness.by_text and rule.check.kind not in ("missing",) else ()
    lead = [tag for tag in witness.named if not own_tags or tag in own_tags or tag == witness.message.number(371)]
    fallback = in_message or (rule.tags if witness.rules else ())
    tags = tuple(dict.fromkeys((*_with_groups(lead, rule, case), *fallback)))
    at = message.index(tags[0]) if tags else None
    fault = Fault(rule, Flaw(tags, at, slots_in(rule, message[tags[0]]) if tags else {}))
    slots = {"peer": scene.peer, **slots_for(fault, case), "detail": _second_opinion(rule, tags, case)}
    slots |= {key: value for key, value in witness.slots.items() if key not in slots or key == "expected"}
    if rule.check.kind == "backup":
        slots["session"] = shown(message[49][:-1])
    if witness.message[789] and tags[:1] == (34,):
        slots["expected"] = witness.message[789]
    finding = _finding(rule, slots, rule.told or rule.cause, tags, scene, line)
    if witness.contradicted:
        finding.cause += (
            f' Its reason code, "{witness.contradicted}", says otherwise, and the message bears out neither.'
        )
    if (
        rule.check.kind in _REFUSED_FOR_BEING_THERE
        and at is not None
        and not case.dictionary.groups_around(message.msg_type, tags[0])
    ):
        required = tags[0] in case.layout and case.layout[tags[0]].required
        if not required and not (tags[0] in case.layout and case.layout[tags[0]].group):
            fault = replace(fault, flaw=replace(fault.flaw, mended=message.without(tags[0])))
    mended = repair(fault, case, scene.rules, scene.usual, {**scene.fresh, **slots})
    if mended.complete and mended.draft == seal(message, always=True) and not (rule.repair and rule.repair.resend):
        mended = Repair(message, fault.tag, complete=False)
    finding.at = at
    finding.offer(mended)
    finding.fix = fix_in_words(case, mended, tell(rule.advice, slots))
    return finding


def _claimed(witness: Witness, peer: str, message: Message | None) -> Rule:
    """The row that the refusal claims, or a stand-in that says how little is known."""
    general = [rule for rule in witness.rules if not rule.tags or set(rule.tags) & set(witness.named)]
    specific = [rule for rule in witness.rules if not witness.named and not rule.when.fields and rule.told]
    only = [rule for rule in witness.rules if not rule.when.fields and (witness.by_text or not witness.reason)]
    # Of rows that share a text, the one with words for an unconfirmed claim is the general one.
    for rule in (*(rule for rule in general if rule.told), *specific, *(general if witness.named else ()), *only):
        if witness.by_text or message is None or rule.covers(message.msg_type) or rule.told:
            return rule
    if reason := witness.reason:
        cause = f'{reason.cause}{" It names {field}." * bool(witness.named)} {{field}} was "{{value}}".'
        code = witness.said.rpartition(" · ")[2] if not witness.text else witness.text
        return Rule("fix.reason-code", Check("always"), cause, shorten(code, 48), reason.tags, advice=reason.advice)
    why = "gave a text that the table has no row for" if witness.text else "gave no reason"
    checks = " Our own checks find nothing that accounts for it." if message else ""
    cause = f'{peer} {why}.{checks} Its words may be about {{field}}, which was "{{value}}".'
    advice = "Go by the text, or send this message and its answer to the counterparty's support."
    return Rule(
        "fix.unknown-text", Check("always"), cause, shorten(witness.text, 48) or "No reason given", advice=advice
    )


def _with_groups(tags: list[int], rule: Rule, case: Case) -> list[int]:
    """A well-formed group that is refused by one of its fields is a group that the receiver reads otherwise."""
    groups = case.dictionary.groups_around(case.message.msg_type, tags[0]) if tags else ()
    if not groups or groups[-1].tag not in case.message or rule.check.kind not in _OF_THE_LAYOUT:
        return tags
    return [tags[0], groups[-1].tag, *tags[1:]]


def _second_opinion(rule: Rule, tags: tuple[int, ...], case: Case) -> str:
    """What our own checks have to say to a claim that they cannot confirm."""
    message, dictionary, kind = case.message, case.dictionary, rule.check.kind
    if not tags:
        return f"It does not say which, and the message is valid {dictionary.title}."
    if kind == "clock":
        sent, now = parse_timestamp(message[52]), case.facts.now
        return f"That is {describe_offset(sent - now)} the time on the answer." if sent and now else ""
    if kind == "required":
        if tags[0] in message:
            return "Yet the message has that field, so it may be wanted at another place, such as in a group."
        return f"It is absent. {dictionary.title} does not require it, so this is the counterparty's own rule."
    if tags[0] not in message:
        return "Yet the message has no such field: the log may have been edited."
    if len(tags) > 1 and kind in _OF_THE_LAYOUT:
        return f"It is a valid part of the group {dictionary.label(tags[1])}, so that dictionary may lack the group."
    if kind in ("enums", "formats"):
        return f"{dictionary.title} allows that, so the counterparty's own rules are narrower."
    return (
        f"{dictionary.title} allows it here, so the two sides' dictionaries differ." if kind in _OF_THE_LAYOUT else ""
    )


def _without_message(witness: Witness, line: int, peer: str, dictionary: Dictionary) -> Finding:
    rule = _claimed(witness, peer, None)
    lead = [tag for tag in witness.named if not rule.tags or tag in rule.tags or tag == witness.message.number(371)]
    tags = tuple(dict.fromkeys((*lead, *rule.tags, *(() if witness.rules else witness.hinted))))
    slots = {"peer": peer, "version": dictionary.title, "message": dictionary.message_name(witness.message[372])}
    if tags:
        slots |= {"tag": str(tags[0]), "field": dictionary.label(tags[0])}
        slots["name"] = dictionary.names.get(tags[0], f"Tag {tags[0]}")
    slots |= witness.slots
    finding = _finding(rule, slots, rule.told or rule.cause, tags, None, line)
    finding.cause = f"{finding.cause} The message that was refused is not in the log.".strip()
    finding.fix = tell(rule.advice, slots) or "Add the log of the other direction, to see the message itself."
    return finding


def _named_by(refusal: Message, dictionary: Dictionary) -> str:
    kind = {"8": "order", "9": "the cancel or replace", "Y": "the MarketDataRequest"}.get(refusal.msg_type)
    identity = shown(refusal[11] or refusal[262])
    name = f"{kind} {identity}".strip() if kind else f"the {dictionary.message_name(refusal[372])}"
    return name + (f" (seq {shown(refusal[45])})" if refusal[45] else "")


def _finding(
    rule: Rule, slots: Mapping[str, str], words: str, tags: tuple[int, ...], scene: Scene | None, line: int
) -> Finding:
    title = tell(rule.title, slots) or tell(rule.text, slots) or rule.id
    return Finding(
        rule=rule.id,
        severity=rule.severity,
        line=line,
        ref_line=scene.line if scene else None,
        title=title,
        headline=title,
        cause=tell(words, slots) or f"{title}.",
        tags=tags,
        source=rule.source,
        inferred=rule.inferred,
        original_raw=scene.case.message.encode() if scene else None,
    )
