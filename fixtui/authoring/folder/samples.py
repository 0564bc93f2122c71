"""Compares the rules with the sample messages of their own document. A disagreement is a doubt."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from fixtui.authoring.draft import Draft, Remark, Sample, Source
from fixtui.authoring.folder.words import cited, line
from fixtui.diagnose.validate.examine import Fault, examine
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import Dictionary
from fixtui.venues.rules import Rule
from fixtui.wire import Message, to_wire

_ONLY_A_CLIENT_SENDS = (553, 554, 96)
_SIGNS_OF_A_STAND_IN = set("<>[]{}*…$")
_MOST_LEFT_OUT = 2
_OF_THE_STANDARD = ("formats", "no-repeats", "group-count", "group-order")


def clients_samples(draft: Draft) -> Iterator[tuple[Sample, Message]]:
    """Where both sides send a type, only those samples that show whose they are."""
    for sample in draft.samples:
        message = Message.of(*((tag, to_wire(value)) for tag, value in sample.fields))
        senders = {layout.sent_by for layout in draft.layouts if layout.msg_type == message.msg_type}
        is_shown = message[56] in draft.comp_ids or any(tag in message for tag in _ONLY_A_CLIENT_SENDS)
        is_the_clients = senders == {"client"} and message.msg_type not in "012345A"
        if "client" in senders and message[49] not in draft.comp_ids and (is_shown or is_the_clients):
            yield sample, message


def with_sample_doubts(rules: list[Rule], draft: Draft, dictionary: Dictionary) -> list[Rule]:
    """A sample is often cut short, so one sample does not outweigh a table's required mark. Several do."""
    broken: dict[str, list[tuple[Sample, Fault, Message]]] = defaultdict(list)
    samples = list(clients_samples(draft))
    for sample, message in samples:
        faults = {one.rule.id: one for one in _faults(message, rules, dictionary)}
        if sum(one.flaw.at is None for one in faults.values()) > _MOST_LEFT_OUT:
            draft.remarks.append(_remark_on_a_part(sample, message, dictionary))
            faults = {key: one for key, one in faults.items() if one.flaw.at is not None}
        for fault in faults.values():
            broken[fault.rule.id].append((sample, fault, message))
    result = []
    for rule in rules:
        if not broken[rule.id]:
            result.append(rule)
            continue
        sample, fault, message = broken[rule.id][0]
        covered = [one for _, one in samples if rule.covers(one.msg_type)]
        is_a_mark = rule.check.kind == "missing" and not rule.when.conditions and not rule.check.one_is_enough
        holds = is_a_mark and (len(covered) == 1 or len(broken[rule.id]) < len(covered))
        doubt = f"But the document's own sample ({cited(sample.source.place)}) {_fault_in_words(fault, message)}."
        evidence = " ".join(filter(None, (rule.evidence, f"{sample.source.place}: {message.text('|')}")))
        is_enforced = rule.enforced and (holds or bool(rule.evidence))
        result.append(replace(rule, doubt=rule.doubt or doubt, evidence=line(evidence), enforced=is_enforced))
    return result


def _remark_on_a_part(sample: Sample, message: Message, dictionary: Dictionary) -> Remark:
    name = dictionary.message_name(message.msg_type)
    text = f"The sample {name} lacks several required fields. It is treated as an incomplete message."
    return Remark(text, Source(sample.source.place, message.text("|")))


def remarks_on_samples(standard: tuple[Rule, ...], draft: Draft, dictionary: Dictionary) -> Iterator[Remark]:
    """Where a sample is not well-formed FIX, the venue may differ from the standard, or the sample may be wrong."""
    rules, told = [rule for rule in standard if rule.check.kind in _OF_THE_STANDARD], set()
    for sample, message in clients_samples(draft):
        for fault in _faults(message, rules, dictionary):
            if fault.firm and fault.tag not in dictionary.header and fault.key not in told:
                told.add(fault.key)
                name, field = dictionary.message_name(message.msg_type), dictionary.label(fault.tag or 0)
                text = (
                    f'The sample {name} is not valid FIX at {field}: "{fault.rule.text}". fixtui follows the standard.'
                )
                yield Remark(text, sample.source)


def _faults(message: Message, rules: list[Rule], dictionary: Dictionary) -> Iterator[Fault]:
    for fault in examine(Subject(message, dictionary, Facts()), rules):
        is_left_out = fault.flaw.at is None and fault.tag in dictionary.header and 49 not in message
        if not is_left_out and _SIGNS_OF_A_STAND_IN.isdisjoint(message[fault.tag or 0]):
            yield fault


def _fault_in_words(fault: Fault, message: Message) -> str:
    if fault.flaw.at is None:
        return "lacks it"
    return line(f"has {fault.tag}={message.values[fault.flaw.at]}", 60)
