"""Follows an engine's event lines, a session at a time, and says what each sign of trouble means just there."""

import re
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from msgspec.structs import replace

from fixtui.diagnose.advice import Case, advise, retold
from fixtui.diagnose.conversation import Conversation
from fixtui.diagnose.engine import complaints
from fixtui.diagnose.engine.bystanders import Bystanders
from fixtui.diagnose.engine.hours import never_tried
from fixtui.diagnose.engine.linking import Links, Loose
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record
from fixtui.diagnose.tracking.logons import UNANSWERED
from fixtui.diagnose.validate.clocks import describe_span
from fixtui.diagnose.validate.subject import shown
from fixtui.engines.causes import cause_for
from fixtui.engines.events import Meaning, recognise_event
from fixtui.events import EngineLine
from fixtui.venues.venue import Venue
from fixtui.wire import parse_timestamp, shorten

Slots = Mapping[str, str]

_MOST_SESSIONS = _MOST_PASSING = 5000
_HAS_A_DATE = 86400
_SAME_MOMENT, _AFTERMATH = 0.5, 2  # seconds
_LOOPBACK = re.compile(r"localhost|127\.|\[?(::1|0:0:0:0:0:0:0:1)")
_ADDRESS = re.compile(r"\b(\d+\.\d+\.\d+\.\d+|[a-z][\w-]*(?:\.[\w-]+)+|localhost):(\d{2,5})\b(?!\)$)", re.I)
_PLAIN_WORDS = re.compile("MsgSeqNum|The group|Group")
_EXCEPTION = re.compile(r"(?i)quickfix\.|FIX::")
_QUOTED = re.compile(r"[:,\s]*(?:Message )?[\[(\\\"']*…")


@dataclass
class _Session:
    sender: str = ""
    target: str = ""
    phase: str = ""  # the meaning of the last event that moved it; empty while nothing is known
    since: float = 0
    slots: dict[str, str] = field(default_factory=dict)  # its address and its schedule
    created: EngineLine | None = None  # until it does anything
    worked: bool = False
    tested: bool = False  # it has sent a TestRequest since the logon
    silent_attempts: int = 0
    explained: Finding | None = None  # the latest trouble of this attempt
    explained_at: float = 0
    refused_seq: int | None = None  # engines tell of one refusal in several lines
    gap: tuple[Finding, Case] | None = None
    passing: deque[int] = field(default_factory=lambda: deque(maxlen=_MOST_PASSING))


class Story:
    def __init__(self, conversation: Conversation, venue: Venue | None) -> None:
        self._conversation, self._traffic, self._venue = conversation, conversation.traffic, venue
        self._findings, self._links = self._traffic.findings, Links(self._traffic)
        self.bystanders = Bystanders(self._traffic)
        self._sessions: dict[str, _Session] = {}
        self._session = _Session()  # of the line at hand
        self._event = EngineLine(0, "")
        self._has_tried = False  # to connect, or to log on

    def hear(self, event: EngineLine) -> Finding | None:
        """Returns the finding that goes with the line."""
        self._turn_to(event)
        found = None if event.text.startswith("58=") else recognise_event(event.text)
        if not found or (found.slots.get("text") == event.text and _PLAIN_WORDS.match(event.text)):
            return self._on_reject_text(event.text)
        means, slots, session, reader = found.row.means, found.slots, self._session, self._traffic.reader
        if (means in ("closed", "reset") or found.row.cause.startswith(("net.", "tls."))) and self.bystanders.owns(
            event
        ):
            return None
        reader.engine = reader.engine or found.row.engine
        if means not in ("remark", "created", "schedule"):
            session.created, self._has_tried = None, True
        match means:
            case "created" | "schedule":
                session.slots |= slots
                session.created, session.phase = event if means == "schedule" else session.created or event, "created"
            case "connecting" | "logon-sent" | "logon-received" | "logout-sent" | "logged-on":
                return self._move(means, slots)
            case "test-request":
                session.tested = True
            case "logout-received" | "logged-out":
                return self._on_logout(means, slots)
            case "closed" | "reset" | "logon-timeout":
                return self._on_ending(means, slots)
            case "heartbeat-timeout":
                return self._trouble("engine.heartbeat-timeout", self._stall())
            case "gap" | "gap-filled":
                return self._on_gap(means, slots)
            case "skipped":
                return self._add(advise("engine.skipped", self._case.knowing(**slots), self._findings.messages))
            case "reject-text" if not (event.session or session.phase):  # nothing says which side gave it
                return self._on_reject_text(event.text[found.start :])
            case "refused" | "reject-text":
                return self._on_refusal({"text": event.text[found.start :], **slots})
            case "garbled":
                return self._on_garbled(slots)
            case "trouble":
                return self._on_trouble(found.row.cause, slots)
        return None

    def finish(self) -> None:
        for session in self._sessions.values() or [self._session]:
            event, session.created = session.created, None
            if event and not self._findings.messages:
                self._session, self._event = session, event
                is_quiet = not self._has_tried and not self._findings.counts["error"]
                if finding := never_tried(event.time, self._case, is_all_quiet=is_quiet):
                    self._add(finding)
        self._links.settle()

    def _turn_to(self, event: EngineLine) -> None:
        """A line that names no session is about the latest."""
        name, self._event = event.session, event
        if name and name not in self._sessions and len(self._sessions) < _MOST_SESSIONS:
            self._sessions[name] = session = _Session() if self._session.sender else self._session
            session.sender, _, session.target = name.partition("->")
            self._traffic.reader.is_named(session.sender)
        self._session = self._sessions.get(name, self._session)

    @property
    def _case(self) -> Case:
        reader, session, slots = self._traffic.reader, self._session, self._session.slots
        settings = reader.settings_for(session.sender, session.target)
        peer = session.target or (settings["TargetCompID"] if settings else "")
        endpoint = f"{slots['host']}:{slots['port']}" if "port" in slots else ""
        facts = ["loopback"] * bool(_LOOPBACK.match(slots.get("host", ""))) + ["worked"] * session.worked
        return Case(reader.engine, settings).knowing(*facts, **slots, peer=shown(peer), endpoint=shown(endpoint))

    @property
    def _quoted(self) -> Record | None:
        return complaints.quoted_record(self._traffic, self._event.quoted[0]) if self._event.quoted else None

    def _just_explained(self, seconds: float = _SAME_MOMENT) -> Finding | None:
        session = self._session
        return session.explained if abs(self._event.time - session.explained_at) < seconds else None

    def _add(
        self, finding: Finding, quotes: str = "", about: Callable[[Record], Finding | None] | None = None
    ) -> Finding:
        event, session = self._event, self._session
        words = self._traffic.masker.fragment(_QUOTED.sub("", event.words))
        finding = replace(finding, between_messages=True, origin=event.origin, said=f'"{shorten(words, 300)}"')
        finding = self._findings.add(finding)
        if finding.rule.startswith(("net.", "tls.")):
            self.bystanders.doubt(event, finding)
        if finding.severity == "error":
            session.explained, session.explained_at = finding, event.time
            if finding.fate == "refused" or finding.rule == "engine.logon-vetoed":
                self._conversation.settle_logons()
        self._links.waiting.append(Loose(finding.number, quotes, about))
        return finding

    def _trouble(self, cause_id: str, case: Case) -> Finding:
        """An exception comes as several lines, and the one that says most stands for them all."""
        row, session, just = cause_for(cause_id, case.facts), self._session, self._just_explained()
        if just and (row.vague or just.rule == cause_id):
            return self._findings.current(just)
        if row.vague and session.explained and session.explained.rule != cause_id and session.phase != "logged-on":
            return self._findings.current(session.explained)
        finding = self._add(advise(cause_id, case, self._findings.messages))
        if just and just.rule in ("tls.handshake", "net.connect", "engine.configuration", "engine.callback-threw"):
            self._findings.supersede(just, finding)
        if row.passing or cause_id == UNANSWERED:
            session.passing.append(finding.number)
        return finding

    def _on_trouble(self, cause_id: str, slots: Slots) -> Finding:
        session = self._session
        if cause_id.startswith("net.") and (address := _ADDRESS.search(self._event.text)):
            session.slots |= {"host": address[1], "port": address[2]}
        hide = self._traffic.masker.fragment
        case = self._case.knowing(*slots, **{name: shorten(hide(value), 160) for name, value in slots.items()})
        session.silent_attempts = 0
        if cause_id == "net.no-route" and session.phase == "logged-on":  # a read that timed out
            cause_id = "net.closed"
        elif not cause_id.startswith("engine."):
            session.phase = "closed"
        if cause_id != "engine.unknown-session":
            return self._trouble(cause_id, case)
        if record := self._quoted:
            self._conversation.settle(record)
        return self._add(complaints.unknown_session(self._traffic, record, case))

    def _move(self, phase: Meaning, slots: Slots) -> Finding | None:
        session, time = self._session, self._event.time
        if phase == "logon-sent" and session.phase in ("logged-on", "logged-out") and time - session.since < 1 and time:
            return None  # two threads wrote these lines in the wrong order
        if phase in ("logon-sent", "logon-received"):
            self._conversation.name_reader(sent_the_logon=phase == "logon-sent")
        session.slots |= slots
        is_retry = phase == session.phase == "connecting" and "port" in slots and time - session.since > _SAME_MOMENT
        session.silent_attempts = session.silent_attempts + 1 if is_retry else 0
        if phase != "logout-sent" and not is_retry:
            session.explained = None
        session.phase, session.since = phase, time
        if phase == "logged-on":
            session.worked, session.tested = True, False
            self._traffic.engine_logged_on = self._findings.messages
            self._get_over()
        if session.silent_attempts > 1 and self._traffic.reader.engine in ("", "cpp"):  # it never says that it failed
            return self._trouble("net.connect", self._case)
        return None

    def _get_over(self) -> None:
        while self._session.passing:
            if finding := self._findings.numbered(self._session.passing.pop()):
                if finding.rule in (UNANSWERED, "net.closed"):
                    finding = retold(finding, advise(finding.rule, self._case, 0))
                self._findings.update(replace(finding, severity="warning", outcome="The session logged on later."))

    def _on_ending(self, how: Meaning, slots: Slots) -> Finding | None:
        session, finding = self._session, None
        if address := _ADDRESS.search(self._event.text):
            session.slots |= {"host": address[1], "port": address[2]}
        ending = self._case.knowing(how, *(name.replace("_", "-") for name in slots))
        is_explained = self._just_explained(_AFTERMATH) if session.phase == "logged-on" else session.explained
        if is_explained or (session.phase in ("logout-sent", "logged-out", "closed") and how != "logon-timeout"):
            pass
        elif how == "logon-timeout":
            finding = self._on_logon_timeout(ending)
        elif session.phase in ("", "logon-sent") and (finding := self._conversation.end_logon(ending)):
            session.explained = finding
        elif session.phase == "logon-sent":
            finding = self._trouble(UNANSWERED, ending)
        elif session.phase == "connecting":
            has_failed_before = not session.worked and self._findings.counts["error"] > 0
            is_the_same = has_failed_before and self._findings.latest("error")
            if not is_the_same or is_the_same.rule == "net.closed-early":
                finding = self._trouble("net.closed-early", ending)
        elif not (recent := self._traffic.history.small) or b"\x0135=5\x01" not in recent[-1][1]:
            is_up = session.phase == "logged-on" or (recent and recent[-1][2].established)
            finding = self._trouble("net.closed", ending.knowing(*["state-unknown"] * (not is_up)))
        session.phase = "closed"
        return finding

    def _on_logon_timeout(self, ending: Case) -> Finding:
        traffic, recent = self._traffic, self._traffic.history.small
        unprocessed = partial(complaints.unprocessed_logon, traffic, ending)
        if recent and (finding := unprocessed(Record(*recent[-1]))):
            self._conversation.settle(Record(*recent[-1]))
            return self._add(replace(finding, line=self._findings.messages))
        if finding := self._conversation.end_logon(ending):
            self._session.explained = finding
            return finding
        finding = self._add(advise(UNANSWERED, ending, self._findings.messages), about=None if recent else unprocessed)
        self._session.passing.append(finding.number)
        return finding

    def _on_logout(self, means: Meaning, slots: Slots) -> Finding | None:
        session, text = self._session, _QUOTED.sub("", slots.get("text", ""))
        phase, session.phase, session.since = session.phase, "logged-out", self._event.time
        if "at_logon" in slots or (not phase and complaints.complains(text)):
            phase = "logon-sent"
        if phase == "logged-out" or (session.explained and not text):
            return None
        words = self._traffic.masker.fragment(text)
        finding = (
            complaints.quoted_text(self._traffic, words, self._venue, self._case, in_logout=True) if text else None
        )
        if finding and (phase != "logged-on" or finding.rule != "fix.words.closed"):  # which is the day's end
            return self._add(finding, quotes=words)
        if phase != "logon-sent" or self._event.quoted:
            return None
        cause_id = "engine.logged-out" if means == "logout-received" else "engine.logon-unreadable"
        return self._trouble(cause_id, self._case.knowing(*["worded"] * bool(text)))

    def _on_reject_text(self, text: str) -> Finding | None:
        traffic, case, words = self._traffic, self._case, self._traffic.masker.fragment(_QUOTED.sub("", text))
        if not (finding := complaints.quoted_text(traffic, words, self._venue, case, in_logout=False)):
            return None
        if (just := self._just_explained()) and just.tags[:1] == finding.tags[:1]:
            return self._findings.current(just)
        if logon := complaints.logon_refused_by(traffic, words):
            self._conversation.settle(logon[0])
            return self._add(logon[1])
        about = partial(complaints.refused_by_either, traffic, words.removeprefix("58="), case)
        return self._add(finding, _reason(words.removeprefix("58=")), about)

    def _on_refusal(self, slots: Slots) -> Finding:
        traffic, session, time = self._traffic, self._session, self._event.time
        words = traffic.masker.fragment(_QUOTED.sub("", slots["text"]).rstrip(" :"))
        seq = int(slots["seq"][:18]) if "seq" in slots else None
        at_logon, record = "logon" in slots or session.phase == "logon-sent", self._quoted
        if not record and (seq is not None or at_logon):
            record = complaints.received_record(traffic, seq, "A")
        if not record and seq is None:
            record = complaints.just_received(traffic, words)
        if record and (known := self._findings.about(record.line)) and known.fate == "refused":
            session.explained, session.explained_at = known, time
            return known
        case = self._case.knowing(message="Logon" * at_logon)
        finding = complaints.refused(traffic, words, record, case, time if time > _HAS_A_DATE else None)
        just, earlier_seq = self._just_explained(1), session.refused_seq
        session.refused_seq = record.seq if record else seq
        if just and not record and _EXCEPTION.match(words) and just.rule == "engine.outgoing-invalid":
            return self._findings.current(just)
        if just and not record and just.group == finding.group and (seq is None or earlier_seq in (None, seq)):
            return self._findings.current(just)
        if record:
            traffic.reader.is_named(record.side.target)
            self._conversation.settle(record)
        elif _EXCEPTION.match(self._event.words):  # the application may have thrown it over a message of its own
            finding = replace(finding, confidence="likely")
        return self._add(finding, _reason(words), partial(complaints.refused_if_it_fits, traffic, words, case))

    def _on_garbled(self, slots: Slots) -> Finding:
        case, record, just = self._case, self._quoted, self._just_explained()
        if just and just.rule == "engine.garbled" and not record and slots.get("length", "") in just.cause:
            return self._findings.current(just)
        if record:
            self._conversation.settle(record)
            if seen := complaints.garbled_as_we_see_it(self._traffic, slots, record):
                return self._add(seen)
        about = partial(complaints.garbled_if_it_fits, self._traffic, slots, case)
        return self._add(complaints.garbled(self._traffic, slots, record, case), about=about)

    def _on_gap(self, means: Meaning, slots: Slots) -> Finding | None:
        session = self._session
        if means == "gap-filled" and session.gap:
            if "to" in slots and int(slots["to"]) < int(session.gap[1].slots.get("value", "0")[:18]):
                return None  # only a part of it
            (finding, case), session.gap = session.gap, None
            closed = advise("engine.gap", case.knowing("filled"), finding.line)
            over = replace(retold(finding, closed), headline=closed.title, severity="note", outcome="")
            self._findings.update(replace(over, needs_action=False))
        elif means == "gap" and not session.gap:
            case = self._case.knowing(*slots, **slots)
            session.gap = self._add(advise("engine.gap", case, self._findings.messages)), case
            return session.gap[0]
        return None

    def _stall(self) -> Case:
        """A healthy engine sends a TestRequest before it gives up, and does not give up on what keeps arriving."""
        heard = complaints.received_record(self._traffic, None, "0")
        interval = heard.side.logon.number(108) if heard and heard.side.logon else None
        sent = parse_timestamp(heard.message()[52]) if heard else None
        if heard and interval and sent and abs(self._traffic.clocks_apart(heard.side)) < interval:
            if -1 <= (ago := self._event.time - sent) <= 1.2 * interval:
                stall = f"a Heartbeat had arrived {describe_span(max(ago, 0))} before"
                return self._case.knowing("own-stall", stall=stall)
        if self._session.phase == "logged-on" and not self._session.tested:
            return self._case.knowing("own-stall", stall="it sent no TestRequest first, as a running engine does")
        return self._case


def _reason(words: str) -> str:
    """Without the exception before it or the tag after it, as a Reject's Text has it."""
    return re.split(r"[,:(]", re.sub(r"^\S+\.\S+:? ", "", words))[0].strip()
