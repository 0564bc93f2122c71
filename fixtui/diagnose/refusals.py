"""Ties each Reject, Logout and the like to the message that it refuses."""

import re
from itertools import islice

from fixtui.diagnose.casebook import Casebook
from fixtui.diagnose.examine import faults_of
from fixtui.diagnose.explain import explain
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record, Side
from fixtui.diagnose.phrases import outcome_of
from fixtui.diagnose.witness import Witness, read_witness
from fixtui.venues.detection import detectable_venues
from fixtui.wire import Message, parse_timestamp

_TROUBLE = re.compile(
    r"(?i)invalid|error|incorrect|too (low|high|many)|fail|missing|reject|time[d ]*out|unknown|denied|exceed|forced"
    r"|violat|wrong|problem|mismatch|expect|not (allowed|valid|authori|support|found|present)|unauthori|bad |lock"
)
_SAME_BREATH = 5  # seconds within which a Logout is taken to follow from the Reject before it
_NEARBY = 200
_TELLING_TEXT = 20
_ORPHAN_LIFE = 2000


class Refusals:
    def __init__(self, book: Casebook, *, any_venue: bool) -> None:
        self._book = book
        self._any_venue = any_venue
        self._latest: dict[Side, tuple[int, float, Finding]] = {}
        # Refusals of messages not seen yet: in logs merged from two machines, an answer can come first.
        self.orphans: dict[tuple[Side, int], tuple[Record, Witness, Finding]] = {}

    @property
    def is_listening(self) -> bool:
        """In a log of one direction the other side never speaks, and its first message is examined in any case."""
        return any(side.last for side, _ in self.orphans)

    def hear(self, record: Record, message: Message, previous_line: int) -> Record | None:
        """Returns the message at fault, if it was found."""
        side = record.side
        if message[43] == "Y" and record.expected > (record.seq or 0):
            return None  # resent, and explained the first time
        witness = self._read(side, message)
        if message.msg_type == "5":
            if self._follows_reject(record, witness, previous_line) or not self._is_trouble(side, witness):
                return None
            refused = self._before_logout(side, witness)
        else:
            refused = self._referred_to(side, witness)
        finding = self._report(record, witness, refused)
        seq = message.number(45) or _number(witness.slots.get("value", "")) if not refused else None
        if seq and side.other.expected <= seq and not self._book.local:
            self.orphans[side.other, seq] = (record, witness, finding)
        return refused

    def _read(self, side: Side, message: Message, ref_type: str = "") -> Witness:
        witness = read_witness(message, side.venue, side.dictionary, ref_type)
        if self._any_venue and not side.venue.parent and not witness.by_text and len(witness.text) > _TELLING_TEXT:
            # In an anonymised log, a venue's own words may be all that gives it away.
            others = (read_witness(message, venue, side.dictionary, ref_type) for venue in detectable_venues())
            return next((other for other in others if other.by_text), witness)
        return witness

    def adopt(self, record: Record, message: Message) -> bool:
        """Whether an earlier refusal was waiting for this message."""
        while self.orphans and next(iter(self.orphans.values()))[0].line < record.line - _ORPHAN_LIFE:
            del self.orphans[next(iter(self.orphans))]
        if not (waiting := self.orphans.pop((record.side, record.seq or 0), None)):
            return False
        refusal, witness, finding = waiting
        sent, refused = parse_timestamp(message[52]) or 0, parse_timestamp(witness.message[52]) or 0
        if witness.message[372] not in ("", message.msg_type) or (sent > refused + 60 and finding.tags != (52,)):
            return False
        self._book.withdraw(finding)
        explained = self._report(refusal, witness, record)
        if finding.ends_session:
            self._mark_ended(explained, refusal.side, witness)
        return True

    def _report(self, record: Record, witness: Witness, refused: Record | None) -> Finding:
        book, side, now = self._book, record.side, parse_timestamp(witness.message[52])
        scene = book.scene(refused, now, side) if refused else None
        if scene:
            witness = self._read(side, witness.message, scene.case.message.msg_type)
        finding = explain(witness, record.line, scene, book.name(side), side.dictionary)
        earlier = book.about.get(refused.line) if refused else None
        if earlier and earlier.said and earlier.severity == "error":  # one fault, reported twice
            if witness.message.msg_type != "5":
                return earlier
            return self._mark_ended(earlier, side, witness)
        self._latest[side] = (record.line, now or 0, book.add(finding))
        return finding

    def _mark_ended(self, finding: Finding, side: Side, witness: Witness) -> Finding:
        original = finding.original
        outcome = outcome_of(original.msg_type if original else "", session_ended=True)
        if side.venue.settings.session.reset_on_connect:
            outcome += " The next one starts again from sequence number 1."
        next_seq = witness.message.number(789) or finding.next_seq
        return self._book.amend(finding, outcome=outcome, ends_session=True, next_seq=next_seq)

    def _follows_reject(self, record: Record, witness: Witness, previous_line: int) -> bool:
        line, time, finding = self._latest.get(record.side, (0, 0, None))
        if finding is None or line != previous_line or record.side.other.logout_sent or finding.ends_session:
            return False
        late = (parse_timestamp(witness.message[52]) or time) - time > _SAME_BREATH
        newer = next(self._book.history.sent_to(record.side, _NEARBY), None)
        another = newer is not None and newer.line > line and all(rule.id != finding.rule for rule in witness.rules)
        if late or (another and witness.by_text):
            return False
        self._mark_ended(finding, record.side, witness)
        return True

    def _is_trouble(self, side: Side, witness: Witness) -> bool:
        if side.other.logout_sent:  # this answers a Logout, and may repeat its text
            return witness.by_text and not any(f.ends_session for f in self._recent_findings(side.other))
        if side.other.logon_open or witness.rules or witness.reason:
            return True
        return _TROUBLE.search(witness.text) is not None

    def _recent_findings(self, side: Side) -> list[Finding]:
        return self._book.by_line.get(side.last[0], []) if side.last else []

    def _referred_to(self, side: Side, witness: Witness) -> Record | None:
        history, message = self._book.history, witness.message
        seq = message.number(45)
        found = history.by_seq(side, seq, message[372]) if seq is not None else None
        found = found or history.by_id(side, message)
        if not found and any(rule.check.kind == "agreed" for rule in witness.rules):  # 49 and 56 may be swapped
            own = islice(history.sent_by(side, _NEARBY), 5)
            found = next((one for one in own if one.seq == seq and one.message().msg_type == message[372]), None)
        if found or seq or message.msg_type not in ("3", "j"):
            return found
        return self._suspect(side, witness) or self._unanswered(side, message[372])

    def _before_logout(self, side: Side, witness: Witness) -> Record | None:
        said = _number(witness.slots.get("value", "")) if witness.rules and witness.rules[0].tags == (34,) else None
        if said is not None:
            return next((record for record in self._book.history.sent_to(side, _NEARBY) if record.seq == said), None)
        return side.other.logon_open or self._suspect(side, witness) or self._unanswered(side, "")

    def _suspect(self, side: Side, witness: Witness) -> Record | None:
        """The latest message in which our checks see what the refusal claims."""
        for record in islice(self._book.history.sent_to(side, _NEARBY), 5):
            case = self._book.case(record, record.message(), parse_timestamp(witness.message[52]), side)
            rules = [rule for rule in witness.rules if rule.covers(case.message.msg_type)]
            if record.seq is None or any(next(faults_of(rule, case), None) for rule in rules):
                return record
        return None

    def _unanswered(self, side: Side, msg_type: str) -> Record | None:
        for record in islice(self._book.history.sent_to(side, _NEARBY), 5):
            if msg_type in ("", record.message().msg_type):
                return record
        return None


def _number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
