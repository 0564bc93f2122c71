"""Drills: a random rule of a venue is broken, and the learner finds the field at fault before it is explained."""

import random
from collections.abc import Container

from fixtui.commands.language import Invocation, Result, parse
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.validate.examine import Fault
from fixtui.errors import Failure, InputError
from fixtui.training.progress import Attempt, load_progress, now
from fixtui.training.reasons import without_reasons
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.rules import Rule
from fixtui.venues.venue import Venue
from fixtui.wire import decode

TRIES = 2
_COUNTED_FOR_YOU = ("checksum", "body-length")  # the Fields pane marks these, and nobody finds them by eye
_TERMS = (38, 40, 44, 54, 55)  # a corrected order is still the same order
_ABSENT = ("missing", "blank", "required", "no-empty")
_COMPARE = "Compare the refused message with the one that was accepted before it."


def _can_be_asked(rule: Rule) -> bool:
    if rule.severity != "error" or rule.carrier == "none" or rule.check.kind in _COUNTED_FOR_YOU:
        return False
    return bool(rule.provoke) and not any("burst" in line for line in rule.provoke)


class Drill:
    """Its methods block, like commands."""

    def __init__(self, venue: Venue, seed: int, bench: Workbench, first: Container[str] = ()) -> None:
        """The topics in `first` are asked about before the others."""
        self._first = first
        self.seed, self._bench = seed, bench.fork()
        self._dice = random.Random(seed)
        self._rules = list(filter(_can_be_asked, venue.rules))
        if not self._rules:
            raise InputError(f"{venue.name} has no rule with a `provoke` example, so it has no drills.")
        self._deck: list[Rule] = []
        self._progress = load_progress()
        self.client = bench.open_practice(venue)
        self._faults: list[Fault] = []
        assert self.client.server is not None  # it is a practice venue
        self.client.server.exchange.on_fault = self._faults.append
        self.client.transcript.censor = lambda raw: without_reasons(decode(raw), venue).encode()
        self.rule: Rule | None = None
        self.finding: Finding | None = None
        self.asked = self.right = self._start = 0
        self._tags: set[int] = set()  # any of them is the right answer
        self._attempt = Attempt("drill", venue.name, "", "", "")

    @property
    def is_open(self) -> bool:
        return self.client.transcript.concealed

    @property
    def scores(self) -> dict[str, tuple[int, int]]:
        return dict(sorted(self._progress.drills.items()))

    def next(self) -> Result:
        if self.is_open:
            self._close()
        for _ in self._rules:
            if not self._deck:
                shuffled = self._dice.sample(self._rules, len(self._rules))
                self._deck = sorted(shuffled, key=lambda rule: rule.topic in self._first)
            self.client.transcript.concealed = True
            if self._ask(self._deck.pop()):
                self.asked += 1
                return Result(f"Question {self.asked}.")
        self.client.transcript.concealed = False
        raise Failure("No rule of this venue gave a question.")

    def _ask(self, rule: Rule) -> bool:
        """It is a question only if the diagnosis blames a field for which the practice venue really refused it."""
        client = self.client
        client.logon_again()
        self._run(f"send {client.venue.settings.example}")  # one to compare with
        before = len(client.transcript)
        self._faults.clear()
        self._run(f"provoke {rule.id}")
        findings = client.transcript.diagnosis.findings.all()
        found = [one for one in findings if one.line > before and one.tags and one.ref_line]
        tags = next((fault.flaw.tags for fault in self._faults if fault.rule.id == rule.id), ())
        if not found or found[-1].tags[0] not in tags:
            return False
        self.rule, self.finding, self._start = rule, found[-1], len(client.transcript)
        self._tags = {*tags[:2], self.finding.tags[0]}
        self._attempt = Attempt("drill", client.venue.name, rule.id, rule.topic, now())
        return True

    def _run(self, line: str) -> None:
        parse(Invocation(line, self.client), self._bench)()
        self.client.conclude()

    def hint(self) -> str:
        """Two of them. Neither names the field."""
        rule, finding = self._question()
        if not self._attempt.hints:
            self._attempt.hints = 1
            return _COMPARE
        self._attempt.hints = 2
        place = "header" if finding.tags[0] in self.client.dictionary.header else "body"
        if rule.check.kind in _ABSENT:
            return f"A field of the {place} is missing or empty."
        return f"The field is in the {place} of the message."

    def answer(self, field: str) -> Result:
        self._question()
        tag, label = tag_named(field, self.client.dictionary), self.client.dictionary.label
        self._attempt.tries += 1
        if tag in self._tags:
            self._close(right=True)
            return Result(f"Right: {label(tag)}.", "success")
        return self.reveal() if self._attempt.tries >= TRIES else Result(f"It is not {label(tag)}. Try once more.")

    def reveal(self) -> Result:
        _, finding = self._question()
        self._attempt.shown = True
        self._close()
        return Result(f"The answer is {self.client.dictionary.label(finding.tags[0])}.")

    def _question(self) -> tuple[Rule, Finding]:
        if not (self.is_open and self.rule and self.finding):
            raise Failure("This question has ended. Use `next` to get another one.")
        return self.rule, self.finding

    def poll(self) -> bool:
        """Whether the learner has just corrected the message, and the venue has accepted it."""
        transcript = self.client.transcript
        original = self.finding.original if self.finding else None
        if not self.is_open or not original or not self._start:
            return False
        for line in range(self._start + 1, len(transcript) + 1):
            request = transcript.request_line(line)
            if not request or request <= self._start or not transcript.is_outbound(request):
                continue
            sent, answer = transcript.entry(request).message, transcript.entry(line).message
            is_same_type = sent.msg_type == original.msg_type or 35 in self._tags
            has_same_terms = all(sent[tag] == original[tag] for tag in _TERMS if tag not in self._tags)
            if is_same_type and has_same_terms and not self.client.venue.message_types.is_refusal(answer):
                self._attempt.tries += 1
                self._close(right=True)
                return True
        return False

    def _close(self, *, right: bool = False) -> None:
        self.client.transcript.concealed, self._start = False, 0
        self.right += right
        self._attempt.passed = right
        if self.finding:
            self.client.repairs.pop(self.finding.number, None)
            self._progress.record_drill(self._attempt)
