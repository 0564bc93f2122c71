"""Ties each Reject, Logout and the like to the message that it refuses."""

import re
from itertools import islice

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.phrases import outcome_of
from fixtui.diagnose.rejects.copies import minding_answers, minding_copies
from fixtui.diagnose.rejects.explain import explain
from fixtui.diagnose.rejects.fate import with_fate
from fixtui.diagnose.rejects.parse import Rejection, in_a_venues_words, read_rejection
from fixtui.diagnose.rejects.readership import for_the_reader
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.examine import faults_of
from fixtui.orders import is_status_reply
from fixtui.wire import Message, parse_timestamp

_TROUBLE = re.compile(
    r"(?i)invalid|error|incorrect|too (low|high|many)|fail|missing|reject|time[d ]*out|unknown|denied|exceed|forced"
    r"|violat|wrong|problem|mismatch|expect|not (allowed|valid|authori|support|found|present)|unauthori|bad |lock"
)
_LOGOUT_FOLLOWS_REJECT_SECONDS = 5  # seconds within which a Logout is taken to follow from the Reject before it
_AFTERMATH = 4  # messages
_NEARBY = 200
_EARLY_REFUSAL_KEPT_FOR = 2000


class Refusals:
    def __init__(self, traffic: Traffic, *, any_venue: bool) -> None:
        self._traffic, self._findings = traffic, traffic.findings
        self._any_venue = any_venue
        self._failed_logon: tuple[Record, SessionSide, int] | None = None  # with who refused it, and where
        # Refusals of messages not seen yet: in logs merged from two machines, an answer can come first.
        self.orphans: dict[tuple[SessionSide, int], tuple[Record, Rejection, Finding]] = {}

    @property
    def is_listening(self) -> bool:
        """In a log of one direction the other side never speaks, and its first message is examined in any case."""
        return any(side.last for side, _ in self.orphans)

    def hear(self, record: Record, message: Message, previous_line: int) -> Record | None:
        """Returns the message at fault, if it was found."""
        side = record.side
        if message[43] == "Y" and record.expected > (record.seq or 0):
            return None  # resent, and explained the first time
        rejection = self._read(side, message)
        if self._follows_failed_logon(record, message):
            return None
        if rejection.row.order == "report" and is_status_reply(message) and self._is_old_news(side, rejection):
            return None
        if message.msg_type == "5":
            if self._follows_reject(record, rejection, previous_line) or not self._is_trouble(side, rejection):
                return None
            is_of_session = rejection.phrase and rejection.phrase.of_session
            refused = None if is_of_session else self._before_logout(side, rejection)
        else:
            refused = self._referred_to(side, rejection)
            if _is_only_an_answer(rejection, refused):
                return None
        finding = self._report(record, rejection, refused)
        seq = message.number(45) or _number(rejection.slots.get("value", "")) if not refused else None
        if seq and side.other.expected <= seq and not self._traffic.evidence.has_clock:
            self.orphans[side.other, seq] = (record, rejection, finding)
        return refused

    def _follows_failed_logon(self, record: Record, message: Message) -> bool:
        """Two engines that disagree about a Logon go on to refuse each other's refusals. That is all one story."""
        if not self._failed_logon or self._traffic.evidence.has_clock or message.msg_type not in ("3", "5"):
            return False
        logon, refuser, line = self._failed_logon
        side, pairs = record.side, (logon.side, logon.side.other, refuser, refuser.other)
        tried_again = logon.side.logon_open or logon.side.logged_on
        return side in pairs and not tried_again and record.line - line <= _AFTERMATH and message[372] in ("", "3", "5")

    def _is_old_news(self, side: SessionSide, rejection: Rejection) -> bool:
        """Whether a status reply only says again that the order was rejected, or that there is none."""
        mentions = self._traffic.history.holding(f"\x0111={rejection.message[11]}\x01".encode("latin-1"))
        was_told = any(self._findings.about(one.line) for one in mentions if one.side is side.other)
        return was_told or rejection.message[911] == "0" or not (rejection.text or rejection.code)

    def _read(self, side: SessionSide, message: Message, refused: Message | None = None) -> Rejection:
        ref_type = refused.msg_type if refused else "A" * bool(side.other.logon_open and message.msg_type == "5")
        rejection = read_rejection(message, side.venue, side.dictionary, ref_type, refused)
        is_unnamed = self._any_venue and not side.venue.parent
        return in_a_venues_words(rejection, side.dictionary, ref_type) if is_unnamed else rejection

    def adopt(self, record: Record, message: Message) -> bool:
        """Whether an earlier refusal was waiting for this message."""
        while self.orphans and next(iter(self.orphans.values()))[0].line < record.line - _EARLY_REFUSAL_KEPT_FOR:
            del self.orphans[next(iter(self.orphans))]
        if not (waiting := self.orphans.pop((record.side, record.seq or 0), None)):
            return False
        refusal, rejection, finding = waiting
        sent, refused = parse_timestamp(message[52]) or 0, parse_timestamp(rejection.message[52]) or 0
        if rejection.message[372] not in ("", message.msg_type) or (sent > refused + 60 and finding.tags != (52,)):
            return False
        ended = self._findings.current(finding).ends_session
        self._findings.withdraw(finding)
        explained = self._report(refusal, rejection, record)
        if ended:
            self._mark_ended(explained, refusal.side, rejection)
        return True

    def _report(self, record: Record, rejection: Rejection, refused: Record | None) -> Finding:
        traffic, side, now = self._traffic, record.side, parse_timestamp(rejection.message[52])
        context = traffic.context(refused, now, side) if refused else None
        if context and (rejection.ref_type != context.subject.message.msg_type or rejection.is_of_an_absence):
            rejection = self._read(side, rejection.message, context.subject.message)
        explained = explain(rejection, record.line, context, traffic.name(side), side)
        finding = with_fate(explained, rejection.message, refused, side, traffic.history)
        is_as_explained = finding is explained
        finding = for_the_reader(finding, rejection, context, side, traffic)
        if refused and (is_as_explained or not rejection.row.order):
            after = outcome_of("", side.types, session_ended=finding.ends_session)
            finding = minding_copies(finding, refused, traffic, after)
            if not rejection.row.answers or finding.tags[:1] == (11,):
                finding = minding_answers(finding, refused, traffic, after)
        if refused and context and context.subject.message.msg_type == "A" and not refused.side.logged_on:
            self._failed_logon = refused, side, record.line
        earlier = self._findings.about(refused.line) if refused else None
        if earlier and earlier.fate == "refused" and not earlier.origin:  # one fault, reported twice
            if rejection.message.msg_type != "5":
                return earlier
            return self._mark_ended(earlier, side, rejection)
        finding = self._findings.add(finding)
        side.last_refusal = (record.line, now or 0, finding.number)
        return finding

    def _mark_ended(self, finding: Finding, side: SessionSide, rejection: Rejection) -> Finding:
        original = finding.original
        outcome = outcome_of(original.msg_type if original else "", side.types, session_ended=True)
        if finding.story.startswith("engine."):  # it says already what the reader's application missed
            outcome = finding.outcome + " The session was logged out." * (
                not finding.outcome.endswith(("on.", "session."))
            )
        if finding.is_copy:  # what became of the first stays
            goes_on, ended = (outcome_of("", side.types, session_ended=one) for one in (False, True))
            outcome = finding.outcome.replace(goes_on, ended)
        if side.venue.settings.session.reset_on_connect:
            outcome += " The next one starts again from sequence number 1."
        next_seq = rejection.message.number(789) or finding.next_seq
        return self._findings.update(replace(finding, outcome=outcome, ends_session=True, next_seq=next_seq))

    def _follows_reject(self, record: Record, rejection: Rejection, previous_line: int) -> bool:
        line, time, number = record.side.last_refusal
        finding = self._findings.numbered(number)
        if finding is None or line != previous_line or record.side.other.logout_sent or finding.ends_session:
            return False
        late = (parse_timestamp(rejection.message[52]) or time) - time > (
            _LOGOUT_FOLLOWS_REJECT_SECONDS if rejection.text else 1
        )
        newer = next(self._traffic.history.sent_to(record.side, _NEARBY), None)
        another = newer is not None and newer.line > line and all(rule.id != finding.rule for rule in rejection.rules)
        if late or (another and rejection.by_text):
            return False
        self._mark_ended(finding, record.side, rejection)
        return True

    def _is_trouble(self, side: SessionSide, rejection: Rejection) -> bool:
        if side.other.logout_sent:  # this answers a Logout, and may repeat its text
            return rejection.by_text and not any(f.ends_session for f in self._recent_findings(side.other))
        if side.other.logon_open or rejection.rules or rejection.reason:
            return True
        is_worded_as_trouble = rejection.phrase is not None and rejection.phrase.id != "fix.words.closed"
        return is_worded_as_trouble or _TROUBLE.search(rejection.text) is not None

    def _recent_findings(self, side: SessionSide) -> list[Finding]:
        return self._findings.at(side.last[0]) if side.last else []

    def _referred_to(self, side: SessionSide, rejection: Rejection) -> Record | None:
        history, message = self._traffic.history, rejection.message
        seq = message.number(45)
        found = history.by_seq(side, seq, message[372]) if seq is not None else None
        found = found or history.by_id(side, message)
        if not found and any(rule.check.kind == "agreed" for rule in rejection.rules):  # 49 and 56 may be swapped
            own = islice(history.sent_by(side, _NEARBY), 5)
            found = next((one for one in own if one.seq == seq and one.message().msg_type == message[372]), None)
        if not found and message[372]:  # a few fields that someone has listed, with no header
            listed = (
                one for one in history.holding(b"\x0135=%s\x01" % message[372].encode("latin-1")) if one.seq is None
            )
            found = next((one for one in listed if not one.side.sender), None)
        if found or seq or rejection.row.answers:
            return found
        return self._latest_with_claimed_fault(side, rejection) or self._unanswered(side, message[372])

    def _before_logout(self, side: SessionSide, rejection: Rejection) -> Record | None:
        said = (
            _number(rejection.slots.get("value", "")) if rejection.rules and rejection.rules[0].tags == (34,) else None
        )
        if said is not None:
            return next((record for record in self._traffic.history.sent_to(side, _NEARBY) if record.seq == said), None)
        return side.other.logon_open or self._latest_with_claimed_fault(side, rejection) or self._unanswered(side, "")

    def _latest_with_claimed_fault(self, side: SessionSide, rejection: Rejection) -> Record | None:
        """The latest message in which our checks see what the refusal claims."""
        for record in islice(self._traffic.history.sent_to(side, _NEARBY), 5):
            subject = self._traffic.subject(record, record.message(), parse_timestamp(rejection.message[52]), side)
            rules = [rule for rule in rejection.rules if rule.covers(subject.message.msg_type)]
            if record.seq is None or any(next(faults_of(rule, subject), None) for rule in rules):
                return record
        return None

    def _unanswered(self, side: SessionSide, msg_type: str) -> Record | None:
        for record in islice(self._traffic.history.sent_to(side, _NEARBY), 5):
            if msg_type in ("", record.message().msg_type):
                return record
        return None


def _is_only_an_answer(rejection: Rejection, asked: Record | None) -> bool:
    """A status such as "not logged in" refuses some requests, and is just what others ask for."""
    harmless = rejection.row.unless_asked
    if not harmless or not (rejection.reason and rejection.reason.vague):
        return False
    return not asked or any(asked.message()[tag] in values for tag, values in harmless.items())


def _number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
