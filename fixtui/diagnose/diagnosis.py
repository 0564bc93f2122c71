"""Takes the events of any source, and keeps the findings up to date. It never raises.

A "line" here is a message's number in the transcript, from 1. The caller maps those to files.
"""

from operator import length_hint
from typing import TYPE_CHECKING

from fixtui.diagnose.conversation import Conversation
from fixtui.diagnose.evidence import Evidence
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.findings import Findings
from fixtui.diagnose.reader import Reader
from fixtui.diagnose.tracking import incidents
from fixtui.diagnose.tracking.callers import turned_away
from fixtui.diagnose.traffic import Traffic
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.events import (
    ClockStepped,
    Connected,
    ConnectFailed,
    Disconnected,
    EngineLine,
    Messages,
    SessionEvent,
    Sighting,
    StoppedWaiting,
    TurnedAway,
    WrongSignature,
)
from fixtui.venues.masking import Masker
from fixtui.venues.patterns import SlowPattern
from fixtui.venues.venue import Venue
from fixtui.wire import Moment

if TYPE_CHECKING:
    from fixtui.diagnose.engine.story import Story

_MOST_OWN_FAULTS = 20


class Diagnosis:
    def __init__(
        self,
        venue: Venue | None = None,
        dictionary: Dictionary | None = None,
        masker: Masker | None = None,
        *,
        most_findings: int | None = None,
        fast: bool = True,
        reader: Reader | None = None,
    ) -> None:
        """With no venue, each session's is detected. A source without end needs `most_findings`."""
        self.masker, self.findings = masker or Masker(venue, dictionary), Findings(most_findings)
        self._venue, self._dictionary, self._fast = venue, dictionary, fast
        self.reader = reader or Reader()
        self.conversation = self._of_the_logs = self._follower(Evidence())
        self._story: Story | None = None  # until an engine's event comes
        self._has_checked_settings = False
        self._stepped = 0.0  # all the steps of the source's clock
        self._own_faults: set[str] = set()
        self.bad_input: InputError | None = None  # as when a venue that was detected has a mistake in its folder

    def _follower(self, evidence: Evidence) -> Conversation:
        traffic = Traffic(evidence, self.findings, self.masker, self.reader)
        venue, dictionary = self._venue or evidence.venue, self._dictionary or evidence.dictionary
        return Conversation(traffic, venue, dictionary, fast=self._fast)

    def begin(self, evidence: Evidence) -> None:
        """What follows is of this kind, and owes nothing to what came before."""
        self.finish()
        self.conversation = self._follower(evidence)

    def observe_messages(self, messages: Messages) -> None:
        now = None if messages.time is None else Moment(messages.time, messages.time - self._stepped)
        raws, last = iter(messages.raws), self.findings.messages + len(messages.raws)
        try:
            if messages.raws and self._story:
                self._story.bystanders.hear(messages.raws[0])
            if now:
                self.conversation.tick(now.steady)
        except Exception as error:
            self.report_own_fault(error)
        while self.findings.messages < last:
            try:
                self.conversation.follow(raws, messages.outbound, now)
            except Exception as error:
                self.findings.messages = last - length_hint(raws)
                self.report_own_fault(error)

    def observe(self, event: SessionEvent) -> Finding | None:
        """Returns the finding that goes with the event's row, if there is one."""
        try:
            return self._observe(event)
        except Exception as error:
            self.report_own_fault(error)
            return None

    def _observe(self, event: SessionEvent) -> Finding | None:
        conversation, line = self.conversation, self.findings.messages
        if isinstance(event, EngineLine) and event.origin:
            from fixtui.diagnose.engine import story

            self._story = self._story or story.Story(self._of_the_logs, self._venue)
            return self._story.hear(event)
        if isinstance(event, Sighting):
            return conversation.sighted(event)
        if isinstance(event, ClockStepped):
            self._stepped += event.seconds
        conversation.tick(event.time - self._stepped)
        match event:
            case Connected():
                conversation.connected()
            case Disconnected():
                return conversation.disconnected(event)
            case ConnectFailed():
                return self.findings.add(incidents.cannot_connect(event, line))
            case ClockStepped():
                return self.findings.add(incidents.clock_step(event, line))
            case TurnedAway() if own := conversation.traffic.evidence.own_side:
                return self.findings.add(turned_away(event, own, line))
            case StoppedWaiting():
                conversation.stop_waiting_for_garbled()
            case WrongSignature():
                conversation.traffic.wrong_signatures.append(event)
        return None

    def finish(self) -> None:
        """The source ends here, or has nothing more for now."""
        try:
            self.conversation.finish()
            if self._story:
                self._story.finish()
            if self.reader.settings and not self._has_checked_settings:
                from fixtui.diagnose.engine.settings import check_settings

                self._has_checked_settings, reader = True, self.reader
                sides = self.conversation.sides.all()
                for finding in check_settings(reader.settings, reader.engine, sides, self.findings.messages):
                    self.findings.add(finding)
        except Exception as error:
            self.report_own_fault(error)

    def report_own_fault(self, error: Exception, line: int | None = None) -> None:
        """A mistake of ours must neither stop a session nor pass in silence. Each is told once."""
        if isinstance(error, InputError) and not isinstance(error, SlowPattern):
            self.bad_input = error
        finding = incidents.own_fault(error, line or self.findings.messages)
        if finding.cause not in self._own_faults and len(self._own_faults) < _MOST_OWN_FAULTS:
            self._own_faults.add(finding.cause)
            self.findings.add(finding)
