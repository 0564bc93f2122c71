"""Wrong BodyLengths and CheckSums, which in a log mostly come from editing it."""

from fixtui.conversation.editing import shows_editing
from fixtui.conversation.evidence import Evidence
from fixtui.conversation.history import History
from fixtui.conversation.side import Record
from fixtui.diagnose.validate.edits import checksum_slip, proves_its_envelope_wrong
from fixtui.diagnose.validate.examine import Fault
from fixtui.wire import body_length, is_garbled

_TOO_MANY_FOR_A_SENDER = 20
_MOST_IN_AN_EXCERPT = 12  # messages
_NEARBY = 200  # messages


def in_envelope(fault: Fault) -> bool:
    return fault.tag in (9, 10)


class Damage:
    def __init__(self, evidence: Evidence, history: History) -> None:
        self._history = history
        self._may_be_edited = not evidence.exact_bytes
        self.count = 0
        self.first_line = 0
        self.excused = 0
        self.proven = False  # a damaged message was answered, so it was whole when it was sent

    def note(self, line: int, faults: list[Fault], fresh: list[Fault]) -> None:
        if damages := [fault for fault in faults if in_envelope(fault)]:
            self.count += 1
            self.first_line = self.first_line or line
            self.excused += any(fault not in fresh for fault in damages)

    def excuse(self, *, proof: bool) -> None:
        if self._may_be_edited:
            self.proven |= proof
            self.excused += 1

    def _is_widespread(self, line: int) -> bool:
        return self.count >= max(2, 0.4 * line, min(3, line))

    def is_everywhere(self, line: int) -> bool:
        return self._is_widespread(line) and self.count > _TOO_MANY_FOR_A_SENDER

    def _has_counted_right(self, record: Record) -> bool:
        others = self._history.sent_by(record.side, _NEARBY)
        return any(not is_garbled(one.message()) for one in others)

    def _is_a_coincidence(self, record: Record) -> bool:
        """An edit gives the CheckSum of a known slip about once in 80 times. A sender makes its slip every time."""
        message = record.message()
        if not (slip := checksum_slip(message)) or len(message[10]) != 3 or int(message[10]) > 255:
            return False
        others = [one.message() for one in self._history.sent_by(record.side, _NEARBY) if one.line != record.line]
        return bool(others) and (self._has_counted_right(record) or slip not in map(checksum_slip, others))

    def is_to_blame(self, record: Record, faults: list[Fault], line: int) -> bool:
        """Whether a wrong 9 or 10 in a log was wrong on the wire too, though nobody has complained of it."""
        message = record.message()
        is_logon = message.msg_type == "A"
        if self.proven:
            return False
        if proves_its_envelope_wrong(message):
            return (is_logon or not self.is_everywhere(line)) and not self._is_a_coincidence(record)
        # A password is the likeliest field to have been typed over.
        if shows_editing(message) or 554 in message:
            return False
        went_on = line > _MOST_IN_AN_EXCERPT and record.side.last_line > record.line
        if not is_logon and (self._is_widespread(line) or went_on):
            return False  # in a whole log, a garbled message leaves a gap or an engine's complaint
        if message.number(9) != body_length(message) and self._has_counted_right(record):
            return False
        # A change of digits keeps the length. A venue's engine is seldom the one that cannot add up.
        is_home_made = not record.side.is_venue and not any(one.firm and not one.garbles for one in faults)
        return line > 2 * self.count or (is_home_made and message.number(9) == body_length(message))
