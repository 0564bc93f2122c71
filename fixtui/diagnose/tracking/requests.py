"""Messages whose fate is not known yet, and what to say when no answer comes.

A fault that our checks find is only a suspicion. If the counterparty takes the message, it was no
error, whatever the dictionary thinks; if it refuses it, `refusals` explains that. This is about the rest.
"""

from collections import OrderedDict
from dataclasses import dataclass, field

from msgspec.structs import replace

from fixtui.diagnose.advice import as_theirs
from fixtui.diagnose.context import describe
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import History, Record, SessionSide
from fixtui.diagnose.rejects.copies import minding_copies
from fixtui.diagnose.tracking import recovery, silence
from fixtui.diagnose.tracking.logons import Logons
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.edits import proves_its_envelope_wrong, shows_editing
from fixtui.diagnose.validate.examine import Fault
from fixtui.wire import Message, Moment, body_length

_PATIENCE_MESSAGES = 200
_SECONDS_IF_FAULTY, _SECONDS_IF_SOUND = 2, 5
_OFTEN_UNCHECKED = ("section-order", "no-empty")
_OF_THE_DICTIONARY = (
    "known-tag",
    "known-type",
    "tag-in-message",
    "enums",
    "required",
    "group-whole",
    "group-counted",
    "group-order",
    "group-field-order",
)
_MOST_OVERDUE = 10_000
Key = tuple[SessionSide, str, str]


@dataclass(eq=False)
class Pending:
    record: Record
    message: Message
    faults: list[Fault]
    key: Key | None
    sent: Moment | None
    followed: bool = False  # its sender went on to a higher number
    passed: bool = False  # and the receiver then carried on without asking for it
    namesake: "Pending | None" = None  # an earlier request with its id, which is still unanswered too

    @property
    def sent_at(self) -> float | None:
        return self.sent.wall if self.sent else None

    @property
    def is_our_request(self) -> bool:
        return (
            not self.record.side.is_venue and not self.garbled and (self.message.msg_type != "0" or bool(self.faults))
        )

    @property
    def garbled(self) -> bool:
        return any(fault.garbles for fault in self.faults)


@dataclass
class Damage:
    """Wrong BodyLengths and CheckSums, which in a log mostly come from editing it."""

    count: int = 0
    first: int = 0
    proven: bool = False  # a damaged message was answered, so it was whole when it was sent
    note: Finding | None = None
    excused: int = 0


@dataclass
class OpenRequests:
    traffic: Traffic
    logons: Logons
    has_jumps: bool = False  # the log leaves messages out, so that an answer may be missing from it
    pending: dict[int, Pending] = field(default_factory=dict)
    tolerated: set[tuple[str, str, int | None]] = field(default_factory=set)
    damage: Damage = field(default_factory=Damage)
    _by_key: dict[Key, Pending] = field(default_factory=dict)
    _faulty: dict[int, Pending] = field(default_factory=dict)
    _overdue: OrderedDict[Key, Finding] = field(default_factory=OrderedDict)

    @property
    def is_listening(self) -> bool:
        """Whether an ordinary message may settle something. Only by a clock do orders count as overdue."""
        return bool(self.pending or (self._overdue and self.traffic.evidence.has_clock))

    def is_tolerated(self, msg_type: str, fault: Fault) -> bool:
        if fault.tag in (9, 10) and self.damage.proven and msg_type != "A":
            return True
        return (msg_type, *fault.key) in self.tolerated

    def expect(self, record: Record, message: Message, faults: list[Fault], now: Moment | None) -> None:
        kind = message.msg_type
        fresh = [fault for fault in faults if not self.is_tolerated(kind, fault)]
        if damages := [fault for fault in faults if fault.tag in (9, 10)]:
            self.damage.count += 1
            self.damage.first = self.damage.first or record.line
            self.damage.excused += any(fault not in fresh for fault in damages)
        key = _request_key(record.side, message)
        if earlier := self._by_key.pop(key, None) if key else None:
            earlier.key = None  # an answer now is an answer to the newer message
        is_open_logon = record.side.logon_open is record
        row = record.side.types[kind]
        ours = self.traffic.is_ours(record.side) and row.awaits_answer and not row.wants_no_answer(message)
        if fresh or is_open_logon or kind == "1" or (ours and kind != "A"):
            waiting = self.pending[record.line] = Pending(record, message, fresh, key, now)
            if key:
                self._by_key[key] = waiting
                waiting.namesake = earlier if earlier and key[1] == "id" and not earlier.faults else None
            if fresh:
                self._faulty[record.line] = waiting
            if kind == "A" and not is_open_logon:
                self._accepted(self._remove(waiting))

    def hear(self, record: Record, message: Message) -> None:
        """Any message but a refusal may be an answer, or show that an earlier one was taken."""
        asker = record.side.other
        for key in _answer_keys(asker, message) if self._by_key or self._overdue else ():
            if key in self._by_key:
                waiting = self._by_key[key]
                while waiting.namesake and waiting.namesake.record.line in self.pending:  # answers come in order
                    waiting = waiting.namesake
                self._accepted(self._remove(waiting))
            if key in self._overdue:
                self.traffic.findings.withdraw(self._overdue.pop(key))
        if message.msg_type == "0" and message[112] and not self._answers_any(asker, message):
            self._wrong_test_id(record, message)
        for waiting in self._faulty.values():
            if waiting.record.side is record.side:
                waiting.followed |= (record.seq or 0) > (waiting.record.seq or 0)
            elif waiting.record.side is asker and message.msg_type != "2":
                waiting.passed |= waiting.followed

    def _answers_any(self, asker: SessionSide, heartbeat: Message) -> bool:
        needle = f"\x01112={heartbeat[112]}\x01".encode("latin-1")
        return any(needle in record.raw for record in self.traffic.history.sent_by(asker, _PATIENCE_MESSAGES))

    def _wrong_test_id(self, record: Record, heartbeat: Message) -> None:
        for key, waiting in self._by_key.items():
            if key[:2] == (record.side.other, "1"):
                self.traffic.findings.add(
                    silence.wrong_test_id(self.traffic, record, heartbeat, self._remove(waiting).message)
                )
                return

    def refused(self, record: Record, about_framing: bool) -> None:
        if waiting := self.pending.get(record.line):
            self._remove(waiting)
            if not about_framing and any(fault.tag in (9, 10) for fault in waiting.faults):
                self._excuse(waiting, proof=True)

    def tick(self, line: int, steady: float) -> None:
        """Settles what has waited long enough."""
        overdue = []
        for waiting in self.pending.values():
            if not waiting.sent or (waited := steady - waiting.sent.steady) < _SECONDS_IF_FAULTY:
                break
            if waiting.message.msg_type != "A" and (waiting.garbled or waited >= _SECONDS_IF_SOUND):
                overdue.append(waiting)
        for waiting in overdue:
            self._unanswered(self._remove(waiting), line, ended=False)

    def age(self, line: int) -> None:
        """Without a clock, the count of messages has to do. With one, it only keeps the number in bounds."""
        while self.pending and (oldest := next(iter(self.pending.values()))).record.line < line - _PATIENCE_MESSAGES:
            has_room = len(self._faulty) < _PATIENCE_MESSAGES and len(self.pending) < 50 * _PATIENCE_MESSAGES
            if self.traffic.evidence.has_clock and has_room:
                break
            self._unanswered(self._remove(oldest), line, ended=False)

    def settle(self, line: int, *, ended: bool, side: SessionSide | None = None, msg_type: str = "") -> None:
        """No answer will come now. `ended` says that the session or its connection is known to be over."""
        for waiting in list(self.pending.values()):
            if side in (None, waiting.record.side) and msg_type in ("", waiting.message.msg_type):
                self._unanswered(self._remove(waiting), line, ended)

    def forget(self, side: SessionSide) -> None:
        """Whether its messages were answered cannot be known. A garbled one was not."""
        side.logon_open = None
        for waiting in [one for one in self.pending.values() if one.record.side is side and not one.garbled]:
            self._remove(waiting)

    def settle_garbled(self, line: int) -> None:
        for waiting in [waiting for waiting in self._faulty.values() if waiting.garbled]:
            self._unanswered(self._remove(waiting), line, ended=False)

    def _remove(self, waiting: Pending) -> Pending:
        del self.pending[waiting.record.line]
        waiting.namesake = None
        self._faulty.pop(waiting.record.line, None)
        if waiting.key:
            del self._by_key[waiting.key]
        return waiting

    def _accepted(self, waiting: Pending) -> None:
        if not self.traffic.evidence.exact_bytes and any(fault.tag in (9, 10) for fault in waiting.faults):
            self._excuse(waiting, proof=True)
        self._remark(waiting, taken=True)

    def _excuse(self, waiting: Pending, proof: bool) -> None:
        # Many engines mask the password in a logged Logon. That says nothing about the other lines.
        if not self.traffic.evidence.exact_bytes:
            self.damage.proven |= proof and waiting.message.msg_type != "A"
            self.damage.excused += 1
        waiting.faults = [fault for fault in waiting.faults if fault.tag not in (9, 10)]

    def _remark(self, waiting: Pending, taken: bool) -> None:
        """Reports a fault once for its kind, and lets later ones like it pass."""
        kind = waiting.message.msg_type
        faults = [fault for fault in waiting.faults if not self.is_tolerated(kind, fault)]
        if not faults or self.traffic.findings.about(waiting.record.line):
            return
        self.tolerated.update((kind, *fault.key) for fault in faults if not fault.garbles or fault.tag not in (9, 10))
        context = self.traffic.context(waiting.record, waiting.sent_at)
        if not (faults := self.traffic.not_allowed_for(context, waiting.record.side.other, faults)):
            return
        faults.sort(key=lambda fault: not fault.firm)
        finding, side = describe(faults[0], context, waiting.record.line), waiting.record.side
        is_seen = self.traffic.evidence.both_directions or side.other.last is not None
        did = "may refuse" if not taken else "took" if is_seen else "may not expect"
        outcome = "It was not refused." if taken and is_seen else "No refusal has been seen."
        finding = replace(
            finding,
            severity="note" if taken and faults[0].rule.severity == "error" else "warning",
            headline=f"{context.peer} {did} {context.name}",
            outcome=f"{outcome} Later messages with the same difference are not listed.",
            fate="taken" if taken else "unknown",
            confidence="certain" if taken else "possible",
        )
        if self.traffic.reader.is_taken_for(side.other, kind) and faults[0].rule.check.kind in _OF_THE_DICTIONARY:
            advice = (
                "If your engine refuses it, let your dictionary allow it."  # the message is not the reader's to mend
            )
            finding = replace(finding, draft_raw=None, complete=False, ask=None, fix=advice, fix_kind="dictionary")
        elif side.is_venue and self.traffic.reader.is_known_as(side) is False:
            finding = as_theirs(finding, self.traffic.name(side))
        elif faults[0].rule.check.kind == "known-tag" and not self.traffic.evidence.own_side:
            finding = replace(finding, fix=f"If {context.peer} has agreed to this tag, nothing. If not, leave it out.")
        elif taken and is_seen and finding.fix.endswith("send it again."):
            finding = replace(finding, fix=f"Nothing, as long as {context.peer} takes it.")
        if waiting.message[43] == "Y" and faults[0].rule.topic == "groups":
            finding = recovery.altered_copy(self.traffic, waiting.record, finding)
        if finding.tags[:1] == (34,):
            finding = minding_copies(finding, waiting.record, self.traffic)
        self.traffic.findings.add(finding)

    def _unanswered(self, waiting: Pending, line: int, ended: bool) -> None:
        traffic, record, kind = self.traffic, waiting.record, waiting.message.msg_type
        side, damage, evidence, findings = record.side, self.damage, traffic.evidence, traffic.findings
        awaits_answer = side.types[kind].awaits_answer
        if (known := findings.about(record.line)) and not (kind == "A" and known.rule.startswith("fix.gap")):
            return
        if not evidence.exact_bytes and any(fault.tag in (9, 10) for fault in waiting.faults):
            widespread = kind != "A" and damage.count >= 2 and damage.count >= max(0.4 * line, min(3, line))
            if waiting.passed or damage.proven or not self._is_to_blame(record, waiting.faults, line, widespread):
                self._excuse(waiting, proof=waiting.passed or (widespread and damage.count > 20))
        spoke_since = side.other.last is not None and side.other.last[0] > record.line
        one_sided = not evidence.both_directions and not side.other.last and side.last is not None and side.count > 1
        firm = [fault for fault in waiting.faults if fault.firm and not self.is_tolerated(kind, fault)]
        garbling = [fault for fault in firm if fault.garbles]
        # Many engines are set not to mind the order of fields, and this log does not show that this one did.
        may_pass = not (ended or spoke_since or evidence.both_directions) and all(
            one.rule.check.kind in _OFTEN_UNCHECKED for one in firm
        )
        if garbling:
            findings.add(silence.ignored(traffic, record, garbling[0], record.line))
        elif kind == "A" and side.logon is not waiting.message and (ended or not _carried_on(traffic.history, record)):
            self.logons.unanswered(record, waiting.faults, waiting.sent_at)
        elif firm and (awaits_answer or ended) and not (one_sided or waiting.passed or may_pass):
            findings.add(silence.faulty_and_unanswered(traffic, record, firm[0], waiting.sent_at, ended))
        elif waiting.faults:
            self._remark(waiting, taken=waiting.passed or (not awaits_answer and not firm))
        elif (evidence.has_clock or (kind == "1" and (ended or spoke_since) and not self.has_jumps)) and not one_sided:
            finding = findings.add(
                silence.no_answer(traffic, record, waiting.message, line if ended else record.line, ended)
            )
            if waiting.key and not ended:
                self._overdue[waiting.key] = finding
                if len(self._overdue) > _MOST_OVERDUE:
                    self._overdue.popitem(last=False)

    def _is_to_blame(self, record: Record, faults: list[Fault], line: int, widespread: bool) -> bool:
        """Whether a wrong 9 or 10 in a log was wrong on the wire too, though nobody has complained of it."""
        message = record.message()
        if proves_its_envelope_wrong(message):
            return not (widespread and self.damage.count > 20)
        if widespread or shows_editing(message):
            return False
        if 554 in message:
            return False  # the likeliest field to have been typed over
        # A change of digits keeps the length. A venue's engine is seldom the one that cannot add up.
        is_home_made = not record.side.is_venue and not any(one.firm and not one.garbles for one in faults)
        return line > 2 * self.damage.count or (is_home_made and message.number(9) == body_length(message))


def _carried_on(history: History, logon: Record) -> bool:
    """Whether the sender carried on as if logged on, as in a log of one direction."""
    side = logon.side
    if side.last is not None and side.last[0] > logon.line and b"\x0135=A\x01" not in side.last[1]:
        return True
    later = (one for one in history.sent_by(side, _PATIENCE_MESSAGES) if one.line > logon.line)
    return not side.other.last and any(one.message().msg_type not in ("A", "5") for one in later)


def _request_key(side: SessionSide, message: Message) -> Key | None:
    kind = message.msg_type
    if kind in ("A", "2", "5"):
        return side, kind, ""
    if kind == "1":
        return side, kind, message[112]
    identity = next(filter(None, message.all_of(side.types.id_tags)), None)
    return (side, "id", identity) if identity else None


def _answer_keys(asker: SessionSide, message: Message) -> list[Key]:
    kind = message.msg_type
    if kind in ("A", "5"):
        return [(asker, kind, "")]
    if kind == "0":
        return [(asker, "1", message[112])]
    message = asker.types.as_standard(message)
    resent = [(asker, "2", "")] if kind == "4" or message[43] == "Y" else []
    return [*resent, *[(asker, "id", value) for value in message.all_of(asker.types.id_tags) if value]]
