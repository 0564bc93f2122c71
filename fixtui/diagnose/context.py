"""The message at fault in its setting, and a finding for a fault that our own checks see in it."""

from collections.abc import Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import fix_in_words, name_of
from fixtui.diagnose.repair import Usual, repair
from fixtui.diagnose.validate.examine import Fault, slots_for
from fixtui.diagnose.validate.subject import Subject
from fixtui.venues.message_types import MessageTypes
from fixtui.venues.rules import Rule
from fixtui.venues.wording import tell


class Context(Struct, frozen=True):
    """The message at fault, and all that is needed to judge and repair it."""

    subject: Subject
    line: int
    rules: Sequence[Rule]
    types: MessageTypes
    peer: str
    usual: Usual
    fresh: Mapping[str, str]  # {now}, {id} and {next_seq}, for repairs

    @property
    def name(self) -> str:
        return name_of(self.subject.message, self.subject.dictionary, self.types)


def describe(fault: Fault, context: Context, line: int, slots: Mapping[str, str] | None = None) -> Finding:
    """A finding for a fault that our own check has seen."""
    rule = fault.rule
    slots = {"peer": context.peer, **slots_for(fault, context.subject), **(slots or {})}
    mended = repair(fault, context.subject, context.rules, context.usual, {**context.fresh, **slots})
    finding = finding_from(rule, slots, fault.flaw.cause or rule.cause, fault.flaw.tags, context, line)
    # Where the correction says it all, general advice would only repeat it.
    speaks_for_itself = mended.complete and rule.topic in ("fields", "header") and rule.check.kind != "clock"
    fix = fix_in_words(
        context.subject, mended, "" if speaks_for_itself else fault.flaw.advice or tell(rule.advice, slots)
    )
    titles = (title_of(other, context.subject) for other in mended.also if other.tag not in fault.flaw.tags)
    also = tuple(f"Also: {title}." for title in dict.fromkeys(titles))
    kind = "message" if speaks_for_itself else rule.kind
    return replace(finding.offering(mended), at=fault.flaw.at, fix=fix, fix_kind=kind, also=also)


def title_of(fault: Fault, subject: Subject) -> str:
    return tell(fault.rule.title, slots_for(fault, subject)) or fault.rule.id


def finding_from(
    rule: Rule, slots: Mapping[str, str], words: str, tags: tuple[int, ...], context: Context | None, line: int
) -> Finding:
    title = tell(rule.title, slots) or tell(rule.text, slots) or rule.id
    return Finding(
        rule=rule.id,
        severity=rule.severity,
        line=line,
        ref_line=context.line if context else None,
        title=title,
        headline=title,
        cause=tell(words, slots) or f"{title}.",
        tags=tags,
        source=rule.source,
        inferred=rule.inferred,
        fix_kind=rule.kind,
        original_raw=context.subject.message.encode() if context else None,
    )
