"""A row of the engines' causes as a finding, with the remedies that work for this reader's engine."""

import re
from collections.abc import Mapping, Set

from msgspec import Struct
from msgspec.structs import replace

from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.validate.subject import shown
from fixtui.engines.causes import cause_for, words_for
from fixtui.engines.settings import EngineSettings
from fixtui.venues.wording import tell

UNNAMED_PEER = "the counterparty"
_STAND_INS = {"message": "message", "field": "a field", "fields": "a field", "peer": UNNAMED_PEER}
_SENTENCE_START = re.compile(r"(?:^|(?<=[.?] ))(the counterparty|your |a field|a time|tags? \d)")
_SETS = re.compile(r"Set (\w+)=(\w+)")
_TLS_SWITCHES = ("SocketUseSSL", "SSLEnable")


class Case(Struct, frozen=True):
    """What is known around a cause. Facts choose among its rows and remedies, and slots fill their words."""

    engine: str = ""
    settings: EngineSettings | None = None
    facts: Set[str] = frozenset()
    slots: Mapping[str, str] = {}

    def knowing(self, *facts: str, **slots: str) -> "Case":
        known = {name: value for name, value in slots.items() if value}
        return replace(self, facts={*self.facts, *facts}, slots={**self.slots, **known})


def advise(cause_id: str, case: Case, line: int) -> Finding:
    facts, slots = {*case.facts, *_facts_in(case)}, {**_STAND_INS, **words_for(case.engine), **case.slots}
    if case.settings and case.settings.dictionary_name and "no-dictionary" not in facts:
        slots["dictionary"] = shown(case.settings.dictionary_name)
    row = cause_for(cause_id, facts)

    def say(text: str) -> str:
        return _SENTENCE_START.sub(lambda found: found[1].capitalize(), tell(text, slots))

    fitting = (one for one in row.remedies if one.holds(facts) and one.works_on(case.engine))
    remedies = [Remedy(text, one.kind) for one in fitting if (text := say(one.text)) and not _is_done(text, case)]
    title = say(row.title)
    finding = Finding(
        rule=row.id,
        severity=row.severity,
        line=line,
        ref_line=None,
        title=title,
        headline=title,
        cause=say(row.cause) or f"{title}.",
        tags=row.tags,
        outcome=say(row.outcome),
        inferred=row.inferred,
        confidence=row.confidence,
        needs_action=row.severity != "note",
        story=row.id,
    )
    return finding.advising(remedies)


def retold(finding: Finding, advised: Finding) -> Finding:
    """The same finding, with the cause and the remedies of the other."""
    words = {name: getattr(advised, name) for name in ("title", "cause", "confidence", "inferred", "story")}
    return replace(finding, **words, also=()).advising(advised.remedies)


def _facts_in(case: Case) -> list[str]:
    if not (settings := case.settings):
        return []
    facts = {
        "no-dictionary": settings["UseDataDictionary"] == "N",
        "has-dictionary": settings["UseDataDictionary"] != "N" and settings.dictionary_name,
        "has-tls": case.engine != "cpp" and any(settings[name] == "Y" for name in _TLS_SWITCHES),
    }
    return [fact for fact, holds in facts.items() if holds]


def _is_done(remedy: str, case: Case) -> bool:
    found = _SETS.match(remedy)
    return bool(found and case.settings and case.settings[found[1]] == found[2] and " and " not in remedy)


def as_theirs(finding: Finding, peer: str) -> Finding:
    """For a fault in a message that the reader received. They cannot mend it, nor send it again."""
    step = f"Report it to {peer}, whose mistake it is. To mend it: {finding.fix[:1].lower()}{finding.fix[1:]}"
    return replace(finding, draft_raw=None, complete=False, ask=None).advising([Remedy(step, "counterparty")])
