"""Which messages of a log failed, and for what reason."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fixtui.compare.unanswered import unanswered_lines
from fixtui.diagnose.finding import Finding
from fixtui.transcript.transcript import Transcript

_MOST_REASONS = 200  # a byte holds the number of one
_MOST_LINES = 200
_UNANSWERED = ("ignored", "faulty", "unanswered", "logon-unanswered")
_WORD = re.compile(r"[^\s,;:()\[\]'\"=]*[^\s,;:()\[\]'\"=.]")
_TEXT = re.compile(r'"(.*)"')
_NEXT_EXPECTED = re.compile(r"\b789=[0-9]+")
_A_CODE = re.compile(r"\W*(?:[A-Za-z]+\W{0,2})?[0-9]{1,6}\b").match  # as in "ERR 4417: no desk"


class Reason(NamedTuple):
    outcome: Literal["refused", "unanswered"]
    words: str = ""  # the counterparty's, without what varies


@dataclass
class Failed:
    """The messages that failed for one reason."""

    reason: Reason
    first: Finding | None = None
    lines: list[int] = field(default_factory=list)  # of the first ones
    pointed: Counter[int] = field(default_factory=Counter)  # how often the diagnosis blames each tag
    count: int = 0
    errors: int = 0  # a Logon that a later one made good is only a warning
    consequences: int = 0  # of them, those that follow from another failure

    @property
    def blamed(self) -> tuple[int, ...]:
        return tuple(tag for tag, count in self.pointed.most_common() if 2 * count >= self.count)

    @property
    def is_exact(self) -> bool:
        """Whether the field at fault is known, and not guessed from words."""
        first = self.first
        return bool(first and self.blamed and (first.confidence == "certain" or "claimed" in first.causes[0].support))


class Failures:
    def __init__(self, transcript: Transcript, count: int, pause: Callable[[], None], *, with_silence: bool) -> None:
        """Of the first `count` messages: a live transcript grows meanwhile.

        `with_silence` counts the requests that only lack an answer.
        """
        self.numbers = bytearray(count + 1)  # for each line, the number of its reason from 1, or 0
        self.reasons: list[Failed] = []
        self.other_errors = Counter[str]()  # by rule; they are about no message that failed
        self.first_errors: dict[str, Finding] = {}
        self._numbered: dict[Reason, int] = {}
        for finding in transcript.findings.all():
            pause()
            if finding.rule == "fix.no-answer" and not with_silence:
                continue
            reason = _reason(finding)
            if reason and finding.ref_line and finding.ref_line <= count:
                self._add(finding.ref_line, reason, finding)
            elif finding.severity == "error" and not finding.caused_by:
                self.other_errors[finding.rule] += 1
                self.first_errors.setdefault(finding.rule, finding)
        for line in unanswered_lines(transcript, count, pause) if with_silence else ():
            self._add(line, Reason("unanswered"), None)

    def _add(self, line: int, reason: Reason, finding: Finding | None) -> None:
        if self.numbers[line]:
            return
        if reason not in self._numbered and len(self.reasons) >= _MOST_REASONS:
            reason = Reason(reason.outcome)
        if reason not in self._numbered:
            self.reasons.append(Failed(reason, finding))
            self._numbered[reason] = len(self.reasons)
        number = self.numbers[line] = self._numbered[reason]
        failed = self.reasons[number - 1]
        failed.count += 1
        if len(failed.lines) < _MOST_LINES:
            failed.lines.append(line)
        if finding:
            failed.pointed.update(finding.tags[:3])
            failed.errors += finding.severity == "error"
            failed.consequences += finding.caused_by is not None


def has_failed(finding: Finding | None) -> bool:
    return finding is not None and _reason(finding) is not None


def _reason(finding: Finding) -> Reason | None:
    observation = finding.observation
    if not observation.record or finding.severity == "note":
        return None
    if finding.fate == "refused" or observation.symptom == "refused":
        return Reason("refused", _steady_words(observation.said, observation.record.raw) or finding.rule)
    if observation.symptom in _UNANSWERED and "answered" not in finding.verdict.facts:
        is_routine = observation.record.is_of_type("0") or observation.record.is_of_type("1")
        return None if is_routine and finding.severity != "error" else Reason("unanswered")
    return None


def _steady_words(said: str, request: bytes) -> str:
    """Without the numbers and the request's own values. A code at the start of the text stays."""

    def steady(word: re.Match[str]) -> str:
        is_quoted = b"=%s\x01" % word[0].encode(errors="replace") in request
        return "#" if is_quoted or any(map(str.isdigit, word[0])) else word[0]

    said = _NEXT_EXPECTED.sub("", said)
    if not (text := _TEXT.search(said)):
        return said
    code = found[0] if (found := _A_CODE(text[1])) else ""
    return said[: text.start(1)] + code + _WORD.sub(steady, text[1][len(code) :]) + said[text.end(1) :]
