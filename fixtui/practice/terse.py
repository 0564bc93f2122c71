"""A refusal that leaves the learner to find the field at fault."""

from dataclasses import replace

from fixtui.session import Refusal
from fixtui.venues.message_types import MessageTypes
from fixtui.venues.rules import Rule
from fixtui.wire import Field

_NAMING_TAGS = (58, 371, 789)  # Text, RefTagID and NextExpectedMsgSeqNum
# Reason codes that say what kind of mistake it is, and fit any field: "Required tag missing", but not "Unknown symbol".
_GENERAL_REASONS = {373: ("0", "1", "2", "3", "4", "5", "6", "13", "14", "15"), 380: ("0", "5")}
_OTHER = {380: "0"}  # where the reason is a required field


def without_reasons(refusal: Refusal, rule: Rule, types: MessageTypes) -> Refusal:
    reason, body = types[refusal.msg_type].reason, []
    for tag, value in refusal.body:
        if tag == reason and value not in _GENERAL_REASONS.get(tag, ()):
            body += [Field(tag, _OTHER[tag])] if tag in _OTHER else []
        elif tag not in _NAMING_TAGS and tag not in rule.answer:
            body.append(Field(tag, value))
    return replace(refusal, body=tuple(body), farewell="")
