"""Logons that fail without a refusal, ranked by how the connection ended and by what worked at other times."""

from collections import deque
from itertools import islice

from msgspec.structs import replace

from fixtui.diagnose.advice import Case, advise, retold
from fixtui.diagnose.context import Context, describe
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import History, Record, SessionSide
from fixtui.diagnose.phrases import effect_of_refusing
from fixtui.diagnose.rejects.readership import CREDENTIAL_TAGS
from fixtui.diagnose.repair import Repair
from fixtui.diagnose.traffic import Traffic
from fixtui.diagnose.validate.edits import is_abridged, shows_editing
from fixtui.diagnose.validate.examine import Fault
from fixtui.diagnose.validate.subject import shown
from fixtui.wire import Message, body_length, checksum, parse_timestamp, seal

UNANSWERED = "fix.logon-unanswered"
_NEARBY = 500
_MOST_RETOLD = 5000
_SAME_EXCHANGE_SECONDS = 2


class Logons:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._findings = traffic, traffic.findings
        self.ending = Case()  # what is known of how the connection ended, while its open Logon is settled
        self._unexplained: deque[tuple[SessionSide, int]] = deque(maxlen=_MOST_RETOLD)

    def unanswered(self, record: Record, faults: list[Fault], now: float | None) -> None:
        traffic, side = self._traffic, record.side
        heard = [one for one in traffic.history.sent_by(side.other, _NEARBY) if one.line > record.line]
        answer = heard[-1].message() if heard else None
        if answer and answer.msg_type not in ("2", "A", "3", "5") and not traffic.evidence.both_directions:
            return  # the session went on, so the log only lacks the answer
        if (
            traffic.engine_logged_on is not None
            and abs(traffic.engine_logged_on - record.line) <= 1
            and not self.ending.facts
        ):
            return
        context = traffic.context(record, now)
        likely = [one for one in faults if one.firm] or [one for one in faults if one.rule.severity == "error"]
        headline = f"{context.peer} did not answer {context.name}"
        if answer and answer.msg_type == "2":
            finding, headline = self._asked_to_resend(record, answer), f"{context.peer} did not accept {context.name}"
        elif likely:
            finding = replace(describe(likely[0], context, record.line), confidence="likely")
        else:
            finding = self._differs_from_one_that_worked(record, context) or self._ranked(record)
        outcome = effect_of_refusing("A", context.types)
        finding = replace(finding, severity="error", ends_session=True, headline=headline, outcome=outcome)
        is_last_word = side.last is not None and side.last[0] == record.line and not side.unanswered_logons
        if finding.rule == UNANSWERED and is_last_word and not (self.ending.facts or traffic.evidence.both_directions):
            if side.logon:
                return  # the log ends in the middle of logging on again
            if finding.confidence == "possible":  # the log may just end there
                headline = f"The log has no answer to {context.name}"
                finding = replace(finding, severity="warning", headline=headline, outcome="")
        side.unanswered_logons += 1
        finding = self._findings.add(finding)
        if finding.confidence == "possible":
            self._unexplained.append((side, finding.number))

    def _about(self, record: Record, finding: Finding) -> Finding:
        story = f"{finding.rule} {record.side.sender} {record.side.target}"
        return replace(finding, ref_line=record.line, original_raw=self._traffic.masked(record).encode(), story=story)

    def _ranked(self, record: Record) -> Finding:
        logon, side = record.message(), record.side
        case = self._traffic.case(side).knowing(*self.ending.facts, **self.ending.slots)
        lacks = not any(tag in logon for tag in CREDENTIAL_TAGS) and logon[8] >= "FIX.4.3" and not is_abridged(logon)
        case = case.knowing(*["worked"] * bool(side.logon), *["no-credentials"] * lacks)
        if self._traffic.reader.is_known_as(side) is False:
            case = self._traffic.case(side.other).knowing("theirs")
        finding = self._about(record, advise(UNANSWERED, case, record.line))
        if advice := side.venue.settings.if_logon_unanswered:
            finding = finding.advising([Remedy(advice, "setting"), *finding.remedies[:2]])
        if side.logon:
            return finding
        ids = f'It went from "{shown(logon[49])}" to "{shown(logon[56])}", in {shown(logon[8])}.'
        finding = replace(finding, cause=f"{finding.cause} {ids}", at=logon.index(49))
        if shows_editing(logon) or 9 not in logon:
            return finding
        if logon.number(9) != body_length(logon):
            misfit = f"BodyLength (9) should be {body_length(logon)}, and CheckSum (10) be summed after that"
        elif logon[10] != checksum(logon):
            misfit = f"CheckSum (10) should be {checksum(logon)}"
        else:
            return finding
        doubt = f"If you changed nothing in this text, it is garbled, which comes first: {misfit}."
        return finding.advising([Remedy(doubt), *finding.remedies[:2]])

    def _differs_from_one_that_worked(self, record: Record, context: Context) -> Finding | None:
        """In just one of the fields that name a session."""
        logon, history = context.subject.message, self._traffic.history
        sides = dict.fromkeys(entry[2] for entry in islice(reversed(history.small), _NEARBY))
        accepted = [side.logon for side in sides if side.logon and not side.is_venue]
        known = next((one for one in accepted if sum(one[tag] != logon[tag] for tag in (8, 49, 56)) == 1), None)
        if not known or (record.side.logon and record.side.logon[8] == logon[8]):
            return None
        times = parse_timestamp(known[52]) or 0, parse_timestamp(logon[52]) or 0
        if record.side.count == 1 and 0 <= times[1] - times[0] < 1 and _came_before(history, known, record):
            return None  # several sessions that log on together
        tag = next(tag for tag in (49, 56, 8) if logon[tag] != known[tag])
        label, right = context.subject.dictionary.label(tag), shown(known[tag])
        title, cause = (
            "The Logon got no answer",
            f'{label} was "{shown(logon[tag])}". A Logon with "{right}" was accepted.',
        )
        finding = Finding(
            UNANSWERED, "error", record.line, None, title, title, cause, (tag,), fix=f"Send {tag}={right}."
        )
        finding = replace(finding, at=logon.index(tag), confidence="likely")
        return self._about(record, finding).offering(Repair(seal(logon.replaced(tag, known[tag]), always=True)))

    def _asked_to_resend(self, record: Record, request: Message) -> Finding:
        case = self._traffic.case(record.side).knowing(value=str(record.seq), expected=shown(request[7]))
        finding = advise("fix.logon-answered-by-resend", case, record.line)
        return replace(self._about(record, finding), at=record.message().index(34))

    def accepted(self, request: Record, answer: Record, logon: Message) -> None:
        self._retell_earlier(request.side)
        if self._traffic.evidence.own_side:
            return  # our own session says what it makes of a reset
        if request.message()[141] == "Y" and logon[141] != "Y" and (answer.seq or 0) > 2:
            case = self._traffic.case(request.side).knowing(value=str(answer.seq))
            finding = self._about(answer, advise("engine.reset-ignored", case, answer.line))
            self._findings.add(replace(finding, severity="warning", at=logon.index(34), tags=(34, 141)))
        elif logon[141] == "Y" and request.message()[141] != "Y" and (request.seq or 0) > 1:
            finding = advise("fix.reset-unasked", self._traffic.case(request.side), answer.line)
            self._findings.add(replace(self._about(answer, finding), at=logon.index(141)))
            request.side.expected = 0  # it may start again, or go on
        elif (answer.seq or 0) < answer.expected and logon[141] != "Y" and (request.seq or 0) >= request.expected > 1:
            case = self._traffic.case(request.side).knowing(value=str(answer.seq), expected=str(answer.expected))
            finding = self._about(answer, advise("engine.seq-too-low", case, answer.line))
            outcome = "An engine ends the session over that."
            self._findings.add(
                replace(finding, severity="warning", at=logon.index(34), outcome=outcome, confidence="likely")
            )

    def check_reset(self, record: Record, logon: Message) -> None:
        if logon[141] == "Y" and (record.seq or 0) > 1 and not record.side.venue.parent:
            case = self._traffic.case(record.side).knowing(value=str(record.seq))
            finding = self._about(record, advise("fix.reset-not-at-one", case, record.line))
            self._findings.add(replace(finding, at=logon.index(34)))

    def _retell_earlier(self, side: SessionSide) -> None:
        """Ids that log on now were not what was wrong before."""
        numbers = [number for one, number in self._unexplained if one is side]
        if not numbers or self._traffic.reader.engine == "fixtui":  # live, the user may have mended the profile since
            return
        self._unexplained = deque((pair for pair in self._unexplained if pair[0] is not side), _MOST_RETOLD)
        advised = advise(UNANSWERED, self._traffic.case(side).knowing("worked"), 0)
        for finding in filter(None, map(self._findings.numbered, numbers)):
            over = replace(retold(finding, advised), severity="warning", outcome="A later Logon was accepted.")
            self._findings.update(replace(over, tags=(), at=None))

    def is_unswapped_answer(self, record: Record, logon: Message) -> bool:
        """A home-made acceptor may answer under the client's own ids. Reports it, if this is such an answer."""
        if not (request := record.side.logon_open) or request.seq != record.seq or is_abridged(logon):
            return False
        asked = request.message()
        lacking = [tag for tag in (98, 108) if tag in asked and tag not in logon]
        times = parse_timestamp(asked[52]), parse_timestamp(logon[52])
        if not lacking or not times[0] or not times[1] or abs(times[1] - times[0]) > _SAME_EXCHANGE_SECONDS:
            return False
        fields = " and ".join(map(record.side.dictionary.label, lacking))
        case = self._traffic.case(record.side).knowing(fields=fields)
        self._findings.add(self._about(record, advise("fix.logon-answer-unswapped", case, record.line)))
        return True


def _came_before(history: History, logon: Message, record: Record) -> bool:
    """Whether it was sent before the other, and answered after it."""
    own = history.holding(f"\x0149={logon[49]}\x01".encode("latin-1"))
    earlier = next((one for one in own if one.line < record.line and one.side.logon is not None), None)
    return earlier is not None and not any(history.sent_by(earlier.side.other, _NEARBY, before=record.line))
