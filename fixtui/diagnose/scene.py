"""The message at fault in its setting, and a finding for a fault that our own checks see in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fixtui.diagnose.case import Case
from fixtui.diagnose.examine import Fault, slots_for
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import fix_in_words
from fixtui.diagnose.repair import Usual, repair
from fixtui.venues.rules import Rule
from fixtui.venues.wording import tell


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
    finding = finding_from(rule, slots, rule.cause, fault.flaw.tags, scene, line)
    finding.at = fault.flaw.at
    finding.offer(mended)
    # Where the correction says it all, general advice would only repeat it.
    speaks_for_itself = mended.complete and rule.topic in ("fields", "header") and rule.check.kind != "clock"
    finding.fix = fix_in_words(scene.case, mended, "" if speaks_for_itself else tell(rule.advice, slots))
    finding.also = [f"Also: {title_of(other, scene.case)}." for other in mended.also]
    return finding


def title_of(fault: Fault, case: Case) -> str:
    return tell(fault.rule.title, slots_for(fault, case)) or fault.rule.id


def finding_from(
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
