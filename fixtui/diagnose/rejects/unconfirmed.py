"""A finding that rests on what the refusal claims, because our own checks cannot confirm it."""

from msgspec.structs import replace

from fixtui.diagnose.context import Context, finding_from
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import fix_in_words
from fixtui.diagnose.rejects.parse import Rejection
from fixtui.diagnose.repair import Repair, repair
from fixtui.diagnose.validate.clocks import describe_offset
from fixtui.diagnose.validate.examine import Fault, faults_of, slots_for
from fixtui.diagnose.validate.fields import slots_in
from fixtui.diagnose.validate.layout import where_it_belongs
from fixtui.diagnose.validate.subject import Flaw, Subject
from fixtui.dictionary import Dictionary
from fixtui.venues.rules import Check, Confidence, Rule
from fixtui.venues.wording import tell
from fixtui.wire import Message, parse_timestamp, seal, shorten

_REFUSED_FOR_BEING_THERE = ("known-tag", "tag-in-message")
_BY_THE_TEXT = "Look the text up in {peer}'s manual, or send the message and its answer to their support."
_SIGNED_AS_PUBLISHED = (
    "{peer} did not accept the credentials. The signature is the one that the profile's key gives by {peer}'s recipe, "
    "so that key, or the id that goes with it, is not one that {peer} has for this session."
)
_CHECK_THE_KEY = (
    "Copy the credentials again. Make sure that they have not expired, and are for this host: test or live."
)
_SEE_THE_MESSAGE = "Add the log of the other direction, to see the message itself."
_WITHOUT_MESSAGE = {
    "checksum": "Sum the bytes that are really sent, after every change to the message.",
    "body-length": "Count bytes, not characters, after every change to the message.",
    "required": "Add {field} to the message.",
    "missing": "Add {field} to the message.",
    "no-empty": "Give {field} a value, or leave it out.",
    "enums": "Send a value of {field} that the counterparty's manual lists.",
    "formats": "Send {field} in the format of its type.",
    "section-order": "Put {field} in its own section: the header's fields all come before the body's.",
    "group-order": "Send each group's count first, then each entry's fields in the dictionary's order.",
    "group-count": "Make {field} the number of entries, and start each entry with the group's first field.",
}
_OF_ONE_VALUE = ("missing", "blank", "present", "one-of", "matches", "between")
_OF_THE_LAYOUT = ("no-repeats", "group-order", "group-count", *_REFUSED_FOR_BEING_THERE)


def explain_unconfirmed(rejection: Rejection, line: int, context: Context) -> Finding:
    subject, message = context.subject, context.subject.message
    rule = _claimed(rejection, context.peer, message)
    if rule.check.kind == "signature" and subject.facts.mismatch and not any(faults_of(rule, subject)):
        rule = replace(rule, told=_SIGNED_AS_PUBLISHED, advice=_CHECK_THE_KEY, kind="setting")
    in_message = [tag for tag in (*rule.tags, *rejection.hinted) if tag in message]
    own_tags = rule.tags if rejection.by_text and rule.check.kind not in ("missing",) else ()
    lead = [tag for tag in rejection.named if not own_tags or tag in own_tags or tag == rejection.message.number(371)]
    fallback = in_message or (rule.tags if rejection.rules else ())
    tags = tuple(dict.fromkeys((*_with_groups(lead, rule, subject), *fallback)))
    at = message.index(tags[0]) if tags else None
    fault = Fault(rule, Flaw(tags, at, slots_in(rule, message[tags[0]]) if tags else {}))
    slots = {"peer": context.peer, **slots_for(fault, subject), "detail": _own_view(rule, tags, subject)}
    slots |= {key: value for key, value in rejection.slots.items() if key not in slots or key == "expected"}
    if rejection.message[789] and tags[:1] == (34,):
        slots["expected"] = rejection.message[789]
    finding = finding_from(rule, slots, rule.told or rule.cause, tags, context, line)
    if (
        rule.check.kind in _OF_ONE_VALUE
        and not (rule.told or rule.practice_only)
        and not rejection.contradicted
        and not any(faults_of(rule, subject))
    ):
        doubt = f"That is {context.peer}'s claim: the message passes our check of that row."
        finding = replace(finding, cause=f"{finding.cause} {doubt}")
    if rejection.contradicted:
        doubt = f'Its reason code, "{rejection.contradicted}", says otherwise, and the message bears out neither.'
        finding = replace(finding, cause=f"{finding.cause} {doubt}")
    if (
        rule.check.kind in _REFUSED_FOR_BEING_THERE
        and at is not None
        and not subject.dictionary.groups_around(message.msg_type, tags[0])
    ):
        required = tags[0] in subject.layout and subject.layout[tags[0]].required
        if not required and not (tags[0] in subject.layout and subject.layout[tags[0]].group):
            fault = replace(fault, flaw=replace(fault.flaw, mended=message.without(tags[0])))
    mended = repair(fault, subject, context.rules, context.usual, {**context.fresh, **slots})
    if mended.complete and mended.draft == seal(message, always=True) and not (rule.repair and rule.repair.resend):
        mended = Repair(message, fault.tag, complete=False)
    finding = replace(finding, confidence=_confidence(rule, rejection))
    return replace(finding.offering(mended), at=at, fix=fix_in_words(subject, mended, tell(rule.advice, slots)))


def _confidence(rule: Rule, rejection: Rejection) -> Confidence:
    is_vague = rule.id == "fix.reason-code" and rejection.reason is not None and rejection.reason.vague
    return "possible" if is_vague or rule.id == "fix.unknown-text" or rejection.contradicted else "likely"


def _claimed(rejection: Rejection, peer: str, message: Message | None) -> Rule:
    """The row that the refusal claims, or a stand-in that says how little is known."""
    general = [rule for rule in rejection.rules if not rule.tags or set(rule.tags) & set(rejection.named)]
    specific = [rule for rule in rejection.rules if not rejection.named and not rule.when.fields and rule.told]
    only = [rule for rule in rejection.rules if not rule.when.fields and (rejection.by_text or not rejection.reason)]
    # Of rows that share a text, the one with words for an unconfirmed claim is the general one.
    for rule in (*(rule for rule in general if rule.told), *specific, *(general if rejection.named else ()), *only):
        if rejection.by_text or message is None or rule.covers(message.msg_type) or rule.told:
            return rule
    if reason := rejection.reason:
        cause = f'{reason.cause}{" It names {field}." if rejection.named else ""} {{field}} was "{{value}}".'
        code = rejection.text or rejection.code
        advice = reason.advice or (_BY_THE_TEXT if reason.vague else "")
        kind = reason.kind if reason.advice or not reason.vague else "counterparty"
        return Rule("fix.reason-code", Check("always"), cause, shorten(code, 48), reason.tags, advice=advice, kind=kind)
    why = "gives its reason in words of its own, which fixtui does not know" if rejection.text else "gave no reason"
    checks = " Our own checks find nothing that accounts for it." if message else ""
    cause = f'{peer} {why}.{checks} Its words may be about {{field}}, which was "{{value}}".'
    title = shorten(rejection.text, 48) or "No reason given"
    advice = _BY_THE_TEXT if rejection.text else "Send the message and its answer to {peer}'s support."
    return Rule("fix.unknown-text", Check("always"), cause, title, advice=advice, kind="counterparty")


def _with_groups(tags: list[int], rule: Rule, subject: Subject) -> list[int]:
    """A well-formed group that is refused by one of its fields is a group that the receiver reads otherwise."""
    groups = subject.dictionary.groups_around(subject.message.msg_type, tags[0]) if tags else ()
    if not groups or groups[-1].tag not in subject.message or rule.check.kind not in _OF_THE_LAYOUT:
        return tags
    return [tags[0], groups[-1].tag, *tags[1:]]


def _own_view(rule: Rule, tags: tuple[int, ...], subject: Subject) -> str:
    """What our own checks have to say to a claim that they cannot confirm."""
    message, dictionary, kind = subject.message, subject.dictionary, rule.check.kind
    if not tags:
        return f"It does not say which, and the message is valid {dictionary.title}."
    if kind == "clock":
        sent, now = parse_timestamp(message[52]), subject.facts.now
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


def without_message(rejection: Rejection, line: int, peer: str, dictionary: Dictionary) -> Finding:
    rule = _claimed(rejection, peer, None)
    lead = [tag for tag in rejection.named if not rule.tags or tag in rule.tags or tag == rejection.message.number(371)]
    tags = tuple(dict.fromkeys((*lead, *rule.tags, *(() if rejection.rules else rejection.hinted))))
    slots = {"peer": peer, "version": dictionary.title, "message": dictionary.message_name(rejection.message[372])}
    if tags:
        slots |= {"tag": str(tags[0]), "field": dictionary.label(tags[0])}
        slots["name"] = dictionary.names.get(tags[0], f"Tag {tags[0]}")
        slots |= {"detail": where_it_belongs(tags[0], dictionary)} if rule.check.kind == "tag-in-message" else {}
    slots |= rejection.slots
    finding = finding_from(rule, slots, rule.told or rule.cause, tags, None, line)
    return replace(
        finding,
        cause=f"{finding.cause} The message that was refused is not in the log.".strip(),
        fix=tell(rule.advice, slots) or tell(_WITHOUT_MESSAGE.get(rule.check.kind, ""), slots) or _SEE_THE_MESSAGE,
        confidence=_confidence(rule, rejection),
    )
