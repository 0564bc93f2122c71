"""Joins what events say to what messages show, once both are in. One trouble then has one finding."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record
from fixtui.diagnose.tracking.silence import IF_EDITED
from fixtui.diagnose.traffic import Traffic

_MOST_WAITING, _MOST_QUOTED = 100_000, 1000
_NEAR = 3  # messages
_GUESSES = ("engine.logged-out", "engine.logon-unreadable", "engine.logon-order", "fix.logon-unanswered")
_OF_THE_ENVELOPE = ((), (8,), (9,), (10,))


@dataclass(frozen=True)
class Loose:
    """An event's finding, with the words that it quotes, and how it would read if it were about a given message."""

    number: int
    quotes: str = ""
    about: Callable[[Record], Finding | None] | None = None


class Links:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._findings = traffic, traffic.findings
        self.waiting: deque[Loose] = deque(maxlen=_MOST_WAITING)

    def settle(self) -> None:
        waiting, self.waiting = self.waiting, deque(maxlen=_MOST_WAITING)
        if not waiting or not self._findings.messages:
            return
        by_group, by_story, latest = dict[str, Finding](), dict[str, Finding](), deque[Finding](maxlen=_MOST_QUOTED)
        refused_logon = None
        for told in (one for one in self._findings.all() if not one.origin):
            by_group[told.group] = by_story[(told.story or told.rule).partition(" ")[0]] = told
            refused_logon = refused_logon or (told if told.ends_session and told.said else None)
            latest.append(told)
        by_words = {told.said: told for told in latest}
        records = {entry[0]: entry for entry in self._traffic.history.small}
        for loose in waiting:
            if not (finding := self._findings.numbered(loose.number)):
                continue
            same = by_group.get(finding.group) or (refused_logon if finding.rule in _GUESSES else None)
            if finding.rule in ("engine.gap", "fix.logon-unanswered"):
                same = same or by_story.get(finding.rule.replace("engine.", "fix."))
            if finding.rule == "engine.skipped":  # the messages show what was skipped
                self._findings.withdraw(finding)
                continue
            if loose.quotes:
                same = same or next((one for said, one in by_words.items() if loose.quotes[:60] in said), None)
            if same and finding.ref_line is None:
                self._findings.supersede(finding, same)
            elif loose.about:
                self._link(finding, loose.about, (Record(*records[n]) for n in _near(finding) if n in records))

    def _link(self, finding: Finding, about: Callable[[Record], Finding | None], near: Iterator[Record]) -> None:
        for record in near:
            own, linked = self._findings.about(record.line), about(record)
            is_garbled = finding.rule == "engine.garbled" and finding.tags[:1] in _OF_THE_ENVELOPE
            if own and own.fate == "ignored" and not own.origin and is_garbled:
                if not linked or linked.tags[:1] in _OF_THE_ENVELOPE:  # our own checks say which slip it was
                    own = replace(own, confidence="certain", outcome=own.outcome.removesuffix(IF_EDITED))
                    self._findings.supersede(finding, self._findings.update(own))
                    return
            if linked and finding.ref_line is None and not (own and own.severity == "error" and own.said):
                self._findings.supersede(
                    finding, self._findings.add(replace(linked, line=record.line, said=finding.said))
                )
                return


def _near(finding: Finding) -> list[int]:
    """The message that it is about, or else those around the event, the nearest first."""
    if finding.ref_line is not None:
        return [finding.ref_line]
    return [line for step in range(_NEAR) for line in (finding.line - step, finding.line + 1 + step)]
