"""The remembered messages of a conversation, and what it takes to judge one of them."""

from collections import deque
from collections.abc import Sequence
from itertools import islice

from msgspec.structs import replace

from fixtui.diagnose.advice import Case
from fixtui.diagnose.context import Context
from fixtui.diagnose.evidence import Evidence
from fixtui.diagnose.findings import Findings
from fixtui.diagnose.history import History, Record, SessionSide
from fixtui.diagnose.reader import Reader
from fixtui.diagnose.validate.examine import Fault, examine
from fixtui.diagnose.validate.subject import Facts, Subject, shown
from fixtui.engines.causes import cfg_words
from fixtui.events import WrongSignature
from fixtui.venues.ids import stand_in_id
from fixtui.venues.masking import Masker
from fixtui.venues.rules import Rule
from fixtui.venues.signing import Mismatch
from fixtui.wire import Message, format_timestamp, parse_timestamp

_NEARBY = 2000
_SWITCHES = {"no-empty": "ValidateFieldsHaveValues", "section-order": "ValidateFieldsOutOfOrder"}
_NEVER_COPIED = frozenset({1, 11, 17, 34, 36, 37, 41, 45, 58, 112, 7, 16, 6, 14, 31, 32, 39, 150, 151, 117, 262, 554})


class Traffic:
    def __init__(self, evidence: Evidence, findings: Findings, masker: Masker, reader: Reader) -> None:
        self.evidence, self.findings, self.masker = evidence, findings, masker
        self.reader = Reader(engine="fixtui", is_venue=evidence.own_side.is_venue) if evidence.own_side else reader
        self.history = History()
        self.engine_logged_on: int | None = None  # after which message an event last said so
        self.wrong_signatures: deque[WrongSignature] = deque(maxlen=_NEARBY)
        self._own_facts = Facts()
        if own := evidence.own_side:
            mismatch = self._mismatch if own.checks_signatures else None
            self._own_facts = Facts(credentials=own.credentials, limits=own.limits, mismatch=mismatch)

    def _mismatch(self, logon: Message) -> Mismatch | None:
        own = self.evidence.own_side
        sent = logon[own.venue.shown_tag or 0] if own else ""
        wrong = next((wrong for wrong in reversed(self.wrong_signatures) if wrong.sent == sent), None)
        return Mismatch(wrong.right, wrong.slip) if wrong else None

    def is_ours(self, side: SessionSide) -> bool:
        return self.evidence.own_side is not None and side.is_venue == self.evidence.own_side.is_venue

    def masked(self, record: Record) -> Message:
        return self.masker.message(record.message(), record.side.venue)

    def rules_for(self, side: SessionSide) -> Sequence[Rule]:
        return side.venue.standard_rules if side.is_venue else side.venue.rules

    def name(self, side: SessionSide) -> str:
        if side.is_venue and side.venue.settings.peer:
            return side.venue.settings.peer
        return "fixtui" if self.is_ours(side) else shown(side.sender) or "The counterparty"

    def case(self, side: SessionSide) -> Case:
        """For advice to this side."""
        reader = self.reader
        is_reader = reader.is_known_as(side) is not False
        case = Case(reader.engine, reader.settings_for(side.sender, side.target)) if is_reader else Case()
        if is_reader and (own := self.evidence.own_side) and own.is_cfg:
            case = case.knowing(**cfg_words())
        return case.knowing(peer=self.name(side.other) if side.target else "")

    def not_allowed_for(self, context: Context, receiver: SessionSide, faults: list[Fault]) -> list[Fault]:
        """Without those that the reader's own settings or dictionary let pass, if it is the receiver."""
        if not self.reader.is_known_as(receiver) or not (settings := self.case(receiver).settings):
            return faults
        faults = [one for one in faults if settings[_SWITCHES.get(one.rule.check.kind, "")] != "N"]
        if not settings.dictionary:
            return faults
        subject = Subject(context.subject.message, settings.dictionary, context.subject.facts)
        left = {fault.key for fault in examine(subject, context.rules)}
        return [fault for fault in faults if fault.key in left]

    @staticmethod
    def clocks_apart(side: SessionSide) -> float:
        """How far this side's clock was ahead of the other's, by their Logons."""
        times = [parse_timestamp(one.logon[52]) if one.logon else None for one in (side, side.other)]
        return times[0] - times[1] if times[0] and times[1] else 0

    def _sender(self, record: Record, receiver: SessionSide | None) -> SessionSide:
        """The session that a message was meant for, whatever its own CompIDs say."""
        if receiver and receiver.answers_nobody:
            earlier = (entry[2] for entry in islice(reversed(self.history.small), _NEARBY) if entry[0] < record.line)
            return next((side for side in earlier if side.logon and side.target == receiver.sender), receiver.other)
        return receiver.other if receiver else record.side

    def subject(
        self, record: Record, message: Message, now: float | None = None, receiver: SessionSide | None = None
    ) -> Subject:
        side = self._sender(record, receiver)
        logon, is_logon = side.logon, message.msg_type == "A"
        is_agreed = record.logged_on or not is_logon
        agreed = {tag: logon[tag] for tag in side.venue.agreed_tags} if logon and is_agreed else {}
        if receiver and not logon and side is not record.side and not receiver.answers_nobody:
            agreed = {49: receiver.target, 56: receiver.sender}
        ours = self._own_facts if self.is_ours(side) and not side.is_venue else Facts()
        # Where connections are not seen, any Logon may be the first of a new one.
        logged_on = record.logged_on if self.evidence.sees_connections or is_logon != bool(record.logged_on) else None
        facts = replace(
            ours,
            now=now,
            logged_on=logged_on,
            expected_seq=record.expected if receiver or not is_logon else None,
            last_sent=receiver.expected - 1 if receiver and receiver.expected else None,
            agreed=agreed,
            may_be_edited=not self.evidence.exact_bytes,
            signing=None if side.is_venue else side.venue.settings.signing,
        )
        return Subject(message, side.dictionary, facts)

    def context(self, record: Record, now: float | None = None, receiver: SessionSide | None = None) -> Context:
        message = self.masked(record)
        subject = self.subject(record, message, now, receiver)
        side = self._sender(record, receiver)
        time = now or parse_timestamp(message[52])
        fresh = {
            "id": stand_in_id(side.venue.settings.ids, message, record.line),
            "next_seq": str(record.expected or 1),
        }
        fresh |= {"now": format_timestamp(time, millis=subject.dictionary.version >= "FIX.4.2")} if time else {}
        peer = self.name(side.other)
        last_resort = {98: "0", 108: "30", 112: fresh["id"], 52: fresh.get("now")}
        last_resort |= {} if message[60] else {60: fresh.get("now")}
        return Context(
            subject,
            record.line,
            self.rules_for(side),
            side.types,
            peer,
            lambda tag: self._usual(tag, record, subject, side) or last_resort.get(tag),
            fresh,
        )

    def _usual(self, tag: int, record: Record, subject: Subject, side: SessionSide) -> str | None:
        """The value that this sender normally gives the field."""
        message = subject.message
        if tag in subject.facts.agreed:
            return subject.facts.agreed[tag]
        if (own := self.evidence.own_side) and self.is_ours(side) and tag in own.defaults:
            return own.defaults[tag]
        if tag in (49, 56):
            name = side.sender if tag == 49 else side.target
            return name if name and name != side.venue.settings.session.blank_echo else None
        if tag in (52, 60, 122):
            is_given = tag != 52 and message[tag]  # a time that cannot be read is still not ours to replace
            return message[52] if parse_timestamp(message[52]) and not is_given else None
        if tag == 11 and side.types[message.msg_type].order in ("new", "cancel", "replace"):
            return stand_in_id(side.venue.settings.ids, message, record.line)
        if tag in (11, 37, 41):
            return self._from_chain(tag, message, side)
        if tag in _NEVER_COPIED:
            return None
        for earlier in self.history.holding(b"\x01%d=" % tag):
            if earlier.side is side and earlier.line < record.line and not self.findings.about(earlier.line):
                known = self.masked(earlier)
                if known[tag] and (tag in subject.dictionary.header or known.msg_type == message.msg_type):
                    return None if subject.dictionary.groups_around(message.msg_type, tag) else known[tag]
        return None

    def _from_chain(self, tag: int, message: Message, side: SessionSide) -> str | None:
        key = (11, message[41] or message[11]) if tag == 37 else (37, message[37])
        needle = f"\x01{key[0]}={key[1]}\x01".encode("latin-1")
        report = self.history.find(lambda sender: sender is side.other, needle, ("8",))
        return self.masked(report).get(37 if tag == 37 else 11) if report else None
