"""Runs a table's rows on one message."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from fixtui.conversation.editing import is_abridged, is_hidden
from fixtui.diagnose.validate.checks import GARBLING
from fixtui.diagnose.validate.entries import holds_in_some_entry
from fixtui.diagnose.validate.plans import flaws_of, may_be_garbled, worth_running
from fixtui.diagnose.validate.subject import Flaw, Subject, is_ambiguous, shown
from fixtui.venues.rules import VALUE_KINDS, RepairPlan, Rule
from fixtui.wire import NO_TAG, body_length
from fixtui.wire.damage import NO_CHECKSUM, NO_HEADER, SORTED

_NEED_EVERY_FIELD = GARBLING | {
    "missing",
    "blank",
    "required",
    "has-entry",
    "group-count",
    "group-counted",
    "signature",
}
_NEED_THE_ORDER = GARBLING | {
    "section-order", "group-counted", "group-whole", "group-order", "group-field-order", "group-count", "data-length",
    "signature",
}  # fmt: skip


class Fault(Struct, frozen=True):
    rule: Rule
    flaw: Flaw

    @property
    def tag(self) -> int | None:
        return self.flaw.tags[0] if self.flaw.tags else None

    @property
    def garbles(self) -> bool:
        return self.rule.check.kind in GARBLING or self.tag in (9, 10)

    @property
    def firm(self) -> bool:
        """Whether every counterparty can be expected to refuse it."""
        return self.rule.firm and self.flaw.firm and self.rule.severity == "error"

    @property
    def repair(self) -> RepairPlan | None:
        """A plan names no entry, so it could change the wrong one."""
        return None if self.flaw.in_entry else self.rule.repair

    @property
    def key(self) -> tuple[str, int | None]:
        return self.rule.id, self.tag


def examine(subject: Subject, rules: Sequence[Rule]) -> Iterator[Fault]:
    """In the table's order, so the first is the one that the venue reports."""
    if not subject.message.field_count:
        return
    msg_type, logged_on = subject.message.msg_type, subject.facts.logged_on
    worded: set[tuple[int, ...]] = set()  # required fields that have a row of their own
    for rule in worth_running(subject, rules):
        if (not rule.on or msg_type in rule.on) and rule.when.logged_on in (None, logged_on):
            if (not rule.when.conditions or applies(rule, subject)) and (
                not rule.practice_only or subject.facts.limits
            ):
                for flaw in flaws_of(rule, subject):
                    if rule.check.kind == "required" and rule.checked_tags:
                        worded.add(flaw.tags)
                    elif rule.check.kind == "required" and flaw.tags in worded:
                        continue
                    if not _comes_from_editing(rule, flaw, subject):
                        yield Fault(rule, flaw)


def garbling_faults(subject: Subject, rules: Sequence[Rule]) -> list[Fault]:
    return [fault for fault in examine(subject, rules) if fault.garbles] if may_be_garbled(subject, rules) else []


def _comes_from_editing(rule: Rule, flaw: Flaw, subject: Subject) -> bool:
    message = subject.message
    if not subject.facts.may_be_edited:
        return False
    if is_abridged(message):
        losses = (value for tag, value in message.fields if tag == NO_TAG and is_hidden(value))
        if any(_may_come_from(loss, rule, flaw, subject) for loss in losses):
            return True
    if flaw.at is None and flaw.tags[:1] in ((49,), (56,)) and (message.number(9) or 0) > body_length(message):
        return True  # an id that was cut out
    at_fault = message.values[flaw.at] if flaw.at is not None and flaw.at < message.field_count else ""
    is_of_a_value = rule.check.kind in ("formats", "format", "enums", "agreed", "seq-usable", *VALUE_KINDS)
    return (is_of_a_value and (is_hidden(at_fault) or is_hidden(flaw.slots.get("expected", "")))) or (
        rule.check.kind == "data-length"
        and any(is_hidden(message[tag]) for tag in flaw.tags[1:])
        and flaw.firm
        and message[flaw.tags[0]].isdecimal()
    )


def _may_come_from(loss: str, rule: Rule, flaw: Flaw, subject: Subject) -> bool:
    """`loss` is what the log has lost of the message."""
    kind = rule.check.kind
    if kind in GARBLING or {9, 10} & set(flaw.tags[:1]):
        return True
    if loss == NO_CHECKSUM:
        return False
    if loss == SORTED:
        return kind in _NEED_THE_ORDER
    if loss == NO_HEADER:
        return not flaw.tags or kind == "signature" or any(tag in subject.dictionary.header for tag in flaw.tags)
    return kind in _NEED_EVERY_FIELD or flaw.at is None


def applies(rule: Rule, subject: Subject) -> bool:
    if rule.when.conditions and subject.message.has_repeats:
        return holds_in_some_entry(rule.when.conditions, subject)
    for tag, values in rule.when.conditions.items():  # noqa: SIM110 - a generator takes twice as long
        if subject.message[tag] not in values:
            return False
    return True


def faults_of(rule: Rule, subject: Subject) -> Iterator[Fault]:
    """One row's faults, whatever the message's type and the session's state."""
    if applies(rule, subject):
        for flaw in flaws_of(rule, subject):
            if rule.check.kind in GARBLING or not _comes_from_editing(rule, flaw, subject):
                yield Fault(rule, flaw)


def slots_for(fault: Fault, subject: Subject) -> dict[str, str]:
    """The values for a row's texts."""
    message, dictionary, tag = subject.message, subject.dictionary, fault.tag
    slots = {"message": dictionary.message_name(message.msg_type), "version": dictionary.title}
    slots |= {name: shown(message[number]) for name, number in (("sender", 49), ("target", 56)) if number in message}
    if tag is not None:
        slots |= {"tag": str(tag), "field": dictionary.label(tag), "name": dictionary.names.get(tag, f"Tag {tag}")}
        at = fault.flaw.at
        value = message.values[at] if at is not None and message.tags[at] == tag else message.get(tag)
        if value is not None and not (at is None and is_ambiguous(message, tag)):
            slots |= {"value": shown(value), "length": str(len(value))}
    return {**slots, **fault.flaw.slots}
