"""What a connection did, as our own session or an onlooker saw it."""

from msgspec.structs import replace

from fixtui.conversation.conversation import Conversation
from fixtui.conversation.side import Record, Side
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.incidents import Incidents
from fixtui.diagnose.observation import Candidate, Slots, holding
from fixtui.diagnose.observe.gaps import Gaps
from fixtui.diagnose.observe.observed import about_side
from fixtui.diagnose.observe.requests import OpenRequests
from fixtui.diagnose.observe.unanswered import Ending
from fixtui.events import Disconnected, Sighting
from fixtui.wire import Message, decode, parse_timestamp

_SHORTEST_TIMEOUT_SECONDS = 1


class Connections:
    def __init__(self, conversation: Conversation, incidents: Incidents, requests: OpenRequests, gaps: Gaps) -> None:
        self._conversation, self._incidents, self._findings = conversation, incidents, incidents.findings
        self._requests, self._gaps = requests, gaps
        self._has_told_of_losses = False
        self._unheard: set[Side] = set()  # whose latest bytes the source lacks
        self._doubtful_logon: Record | None = None  # which may as well answer one that the source lacks

    @property
    def _line(self) -> int:
        return self._findings.messages

    def report(self, cause_id: str, side: Side | None = None, *facts: str, story: str = "", **slots: str) -> Finding:
        """In a row of its own. `side` is the one that the cause calls "you"."""
        conversation = self._conversation
        cause = Candidate(cause_id, slots={name: text for name, text in slots.items() if text}, story=story)
        side = side or conversation.side_named()
        known = facts if "reader-receives" in facts else ("reader-sends", *facts)
        return self._incidents.add(
            about_side(conversation, side, self._line, "seen", [cause], known, between_messages=True)
        )

    def connected(self) -> None:
        self._conversation.connected()
        self._unheard.clear()

    def hear(self, record: Record, message: Message) -> Record:
        """Before the conversation has entered it. Returns the record as it stands then."""
        side = record.side
        if self._doubtful_logon and message.msg_type != "A" and side is self._doubtful_logon.side.other:
            self.take_logon_for_an_answer()
            record = record._replace(expected=side.expected, logged_on=side.logged_on)
        if message.msg_type == "A" and not side.other.logon_open and side.other in self._unheard:
            self._doubtful_logon = record
        self._unheard.discard(side)
        return record

    def take_logon_for_an_answer(self) -> None:
        logon, self._doubtful_logon = self._doubtful_logon, None
        if logon and logon.side.logon_open is logon:
            self._requests.forget(logon.side)
            self._conversation.lose_track(logon.side.other)

    def disconnected(self, event: Disconnected) -> Finding | None:
        """Returns the finding that explains it, if one does."""
        before, is_lost = self._findings.made, event.how == "lost"
        how = "logon-timeout" if event.by == "us" else "reset" if event.was_reset else "closed"
        self._requests.settle(self._line, Ending(frozenset({how}), {"ending": event.text}) if is_lost else None)
        errors = [finding for finding in self._findings.since(before) if is_lost and finding.severity == "error"]
        self._gaps.settle(ended=False)
        if ours := self._conversation.sides.ours:
            self._conversation.closed(ours)
        if errors:
            return errors[-1]
        if event.how in ("tls", "journal"):
            return self.report(
                f"net.{event.how}", None, *holding(has_advice=event.advice), told=event.text, advice=event.advice
            )
        return self.report("net.lost", told=event.text) if is_lost and event.logged_on else None

    def sighted(self, event: Sighting) -> Finding | None:
        """Returns the finding that goes with it, if one does."""
        conversation = self._conversation
        if event.what != "missed":
            self.take_logon_for_an_answer()
        sender = (
            conversation.sides.known(decode(event.message, conversation.data_tags), None) if event.message else None
        )
        if sender and (own := conversation.sides.parallel.known(sender, event.connection)).has_parallel:
            sender, event = own, replace(event, is_spare=False)  # it has sides of its own
        if event.what != "missed":
            conversation.sides.parallel.closed(event.connection)
        side = sender if event.by_sender or not sender else sender.other
        if event.what == "missed":
            return self._on_missed(event, side)
        if event.what == "wrong-separator":
            return self.report("fix.wrong-separator", told=event.text)
        if not side:
            return None
        if event.what in ("closed", "reset"):
            return self._on_closed(event, side)
        finding = None  # it ended before either end could do wrong
        if event.what == "tls" and side.other.logon_open:
            finding = self.report("net.tls", side.other, "answered-in-tls", told=event.text)
        elif event.what == "tls":
            finding = self.report("tls.plain-peer", side, "sighted", told=event.text)
        if not event.is_spare:
            self._requests.forget(side)
            self._requests.forget(side.other)
            self._on_ended(side)
        return finding

    def _on_missed(self, event: Sighting, side: Side | None) -> Finding | None:
        """What this side sent meanwhile may have answered anything."""
        is_first = bool(event.text) and not self._has_told_of_losses
        self._has_told_of_losses |= is_first
        self._gaps.lose_track(side, self._line)
        if side:
            self._unheard.add(side)
            if not side.logged_on or side.logout_sent or side.other.logon_open:
                self._conversation.lose_track(side)
            self._requests.forget(side.other)
        return self.report("log.lost-packets", told=event.text) if is_first else None

    def _on_closed(self, event: Sighting, closer: Side) -> Finding | None:
        before, told = self._findings.made, {"ending": event.text}
        is_lost = not (closer.logout_sent or closer.other.logout_sent)
        for side in (closer, closer.other):
            if (logon := side.logon_open) and logon.raw == event.message:
                ending = _ending(event, logon.message(), told, by_its_sender=side is closer)
                self._requests.settle(self._line, ending, side=side, msg_type="A")
                side.logon_open, is_lost = None, False
                if event.is_spare:  # the other connection goes on with its numbers
                    side.expected = max(side.expected, logon.expected)
        if is_lost and not event.is_spare:
            self._requests.settle(self._line, Ending(slots=told), side=closer, msg_type="1")
            self._requests.settle(self._line, Ending(slots=told), side=closer.other)
            is_told = any(one.ends_session for one in self._findings.at(self._line))
            is_lost = closer.logged_on is not False and not closer.logon_open and not is_told
        errors = [finding for finding in self._findings.since(before) if finding.severity == "error"]
        if not event.is_spare:
            self._on_ended(closer)
        if errors or event.is_spare or not is_lost:
            return errors[-1] if errors else None
        is_readers = self._conversation.reader.is_taken_for(closer)
        facts = holding(reset=event.what == "reset", reader_receives=not is_readers)
        return self.report("net.dropped", closer, *facts, story=closer.sender, told=event.text)

    def _on_ended(self, side: Side) -> None:
        self._gaps.settle(side, ended=False)
        self._gaps.settle(side.other, ended=False)
        self._conversation.closed(side)


def _ending(event: Sighting, logon: Message, slots: Slots, *, by_its_sender: bool) -> Ending:
    """For a Logon that was still open."""
    if by_its_sender:
        waited = event.time - (parse_timestamp(logon[52]) or 0)
        return Ending(frozenset({"hasty" if abs(waited) < _SHORTEST_TIMEOUT_SECONDS else "logon-timeout"}), slots)
    return Ending(holding(loopback=event.is_loopback) | {event.what}, {**slots, "port": event.port})
