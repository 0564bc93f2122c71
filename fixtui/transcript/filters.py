"""The filter of the message pane. It tests a page of messages at a time, so a million take under a second."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from itertools import chain, compress

from fixtui.diagnose.finding import Finding
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.transcript.chain import Chain
from fixtui.transcript.page import Flags, Page
from fixtui.transcript.spool import Column
from fixtui.transcript.terms import Term, Test, bytes_test, terms_in
from fixtui.transcript.transcript import Transcript
from fixtui.venues.masking import Masker
from fixtui.wire import to_wire

_STEP = 2000
_SENDER = re.compile(rb"\x0149=([^\x01]*)")
_DIRECTIONS = ("in", "out")


class Filter:
    """All terms must hold. `rows` grows as `advance` works through the conversation."""

    def __init__(self, text: str, transcript: Transcript, dictionary: Dictionary) -> None:
        self.text = text
        self.rows = Column[int]("i")
        self.done = 0
        self._transcript, self._dictionary = transcript, dictionary
        terms = terms_in(text)
        self._of_problems = any(term.keyword == "problems" for term in terms)
        self._rules = {term.value for term in terms if term.name} if all(map(_is_of_findings, terms)) else None
        self._tests = [self._test(term) for term in terms]
        self._listed: object = None
        self._listing: Iterator[bool] = iter(())

    def advance(self) -> bool:
        """Does a slice of the work. False when there is none left for now."""
        count = len(self._transcript)
        if self._of_problems:  # findings come and go after their messages, so these rows are worked out afresh
            if next(self._listing, False):
                return True
            if self._listed == (state := (self._transcript.findings.revision, count)):
                return False
            self._listed, self._listing = state, self._list_problems(count)
            return next(self._listing, False)
        last = min(self.done + _STEP, count)
        self.rows.extend(self.matches(self.done + 1, last))
        self.done, progressed = last, last > self.done
        return progressed

    def _list_problems(self, count: int) -> Iterator[bool]:
        """The first list is shown as it grows. A later one takes its place when it is whole."""
        rows, events = Column[int]("i") if self.done else self.rows, sorted(self._events())
        for first in range(1, count + 1, _STEP):
            last = min(first + _STEP - 1, count)
            due = bisect_left(events, (last + 1, 0))
            passing = merge(((line, 0) for line in self.matches(first, last)), events[:due])
            rows.extend(-remark or line for line, remark in passing)
            events, self.done = events[due:], max(self.done, last)
            if last < count:
                yield True
        rows.extend(-remark for _, remark in events)
        self.rows = rows

    def _events(self) -> Iterator[tuple[int, int]]:
        """The problems that show between messages, unless a term asks for what only a message has."""
        for finding in self._transcript.findings.between_messages() if self._rules is not None else ():
            if finding.severity != "note" and self._rules in (set(), {finding.rule}):
                if row := self._transcript.row_of(finding):
                    yield finding.line, -row

    def matches(self, first: int, last: int) -> Iterator[int]:
        return chain.from_iterable(map(self._passing, self._transcript.spool.pages(first, last)))

    def _passing(self, page: Page) -> Iterable[int]:
        for test in self._tests[:-1]:
            if not (page := page.where(test(page))).lines:
                return ()
        return compress(page.lines, self._tests[-1](page)) if self._tests else page.lines

    def _test(self, term: Term) -> Test:
        transcript = self._transcript
        if term.keyword == "problems":
            return self._finding_test(lambda finding: finding.severity != "note")
        if term.name == "rule":
            return self._finding_test(lambda finding: finding.rule == term.value)
        if term.keyword in _DIRECTIONS:
            return lambda page: map((term.keyword == "out").__eq__, self._outbound(page))
        if term.name == "order":
            return Chain.named(transcript, to_wire(term.value).encode("latin-1"))
        if term.name == "lines" and (span := re.fullmatch(r"(\d{1,12})-(\d{1,12})", term.value)):
            return lambda page: self._within(page, int(span[1]), int(span[2]))
        return bytes_test(term, self._dictionary, transcript.masker)

    def _finding_test(self, holds: Callable[[Finding], bool]) -> Test:
        findings, finding_at = self._transcript.findings, self._transcript.finding_at

        def test(page: Page) -> Flags:
            passing = {line for line in findings.among(page.lines) if (found := finding_at(line)) and holds(found)}
            return map(passing.__contains__, page.lines)

        return test

    def _outbound(self, page: Page) -> list[bool]:
        """In most logs, SenderCompID is enough to tell."""
        is_outbound, by_sender = self._transcript.is_outbound, self._ways_by_sender()
        known = [sender and by_sender.get(sender[1]) for sender in page.search(_SENDER)]
        return [is_outbound(line) if way is None else way for line, way in zip(page.lines, known, strict=True)]

    def _ways_by_sender(self) -> dict[bytes, bool | None]:
        """None for a sender that is the client in one session, and the venue in another."""
        ways: dict[bytes, bool | None] = {}
        conversation = self._transcript.diagnosis.conversation
        if not (conversation.sides.ours or self._transcript.times) and len(conversation.sides) < _STEP:
            for side in conversation.sides.all():
                way, sender = None if side.is_like_its_peer else side.is_client, side.sender.encode("latin-1")
                ways[sender] = way if ways.get(sender, way) == way else None
        return ways

    def _within(self, page: Page, first: int, last: int) -> Flags:
        place = self._transcript.place
        if len(self._transcript.files) <= 1:  # whose lines only rise
            lowest, highest = place(page.lines[0])[1], place(page.lines[-1])[1]
            if highest < first or lowest > last or first <= lowest <= highest <= last:
                return [first <= lowest <= last] * len(page.lines)
        return [first <= place(line)[1] <= last for line in page.lines]


def wire_test(text: str, dictionary: Dictionary, masker: Masker) -> Callable[[bytes, bool], bool]:
    """For a message and whether it is outbound, before any transcript has it."""
    terms = terms_in(text)
    for term in terms:
        if _is_of_findings(term) or term.name in ("order", "lines"):
            raise InputError(f"{term.name}{term.sign}{term.value} cannot be told from a message alone.")
    ways = [term.keyword == "out" for term in terms if term.keyword in _DIRECTIONS]
    tests = [bytes_test(term, dictionary, masker) for term in terms if term.keyword not in _DIRECTIONS]
    return lambda raw, outbound: all(way == outbound for way in ways) and all(any(one(Page.of(raw))) for one in tests)


def _is_of_findings(term: Term) -> bool:
    return term.name == "rule" or term.keyword == "problems"
