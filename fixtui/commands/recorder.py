"""Where a live session's events go: the journal first, then the pane, the diagnosis and the blotter."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from fixtui.diagnose.analyst import Analyst
from fixtui.diagnose.casebook import Local
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.summary import copied_message
from fixtui.journal import Journal, Stored
from fixtui.logs.conversation import Conversation
from fixtui.orders import Blotter, Impossibility
from fixtui.session import Delivered, Event, Notice, Received, Sent
from fixtui.venues.masking import Masker
from fixtui.venues.profile import Profile
from fixtui.wire import Message, decode, is_garbled, printable, shorten

_ORDER_TYPES = "DFG893jn"
_MESSAGES_REPLAYED = 20_000
_MOST_HELD = 2000
_CARRYING = (Sent, Received)


class _Batch(NamedTuple):
    events: Sequence[Event]
    now: float
    masked: list[Message]  # one for each message sent or received
    stored: list[Stored]


class Recorder:
    def __init__(self, profile: Profile, journal: Journal, masker: Masker, local: Local) -> None:
        self.journal, self.masker = journal, masker
        analyst = Analyst(profile.venue, profile.dictionary, masker)
        analyst.go_live(profile.venue, profile.settings.sender, profile.settings.target, local)
        self.conversation = Conversation(profile.name, analyst, live=True)
        self.blotter = Blotter()
        self._peer = profile.peer
        self._unshown: list[_Batch] = []
        for stored in journal.latest(_ORDER_TYPES, _MESSAGES_REPLAYED):
            message = decode(stored.raw)
            if stored.outbound:
                self._order_sent(message)
            else:
                self.blotter.received(copied_message(message) or message)

    def write_ahead(self, events: Sequence[Event], now: float, next_out: int, next_in: int) -> None:
        """Raises if the journal cannot take the messages. None of them may then be sent."""
        carried = [event for event in events if isinstance(event, _CARRYING)]
        masked = [self.masker.message(event.message) for event in carried]
        stored = [
            Stored(now, isinstance(event, Sent), message.msg_type[:8], message.encode())
            for event, message in zip(carried, masked, strict=True)
        ]
        self.journal.record(stored, next_out, next_in)
        if events:
            self._unshown.append(_Batch(events, now, masked, stored))

    def show(self) -> None:
        """All that has been written ahead."""
        batches, self._unshown = self._unshown, []
        for batch in batches:
            self._show(batch)

    def _show(self, batch: _Batch) -> None:
        conversation, events, now, masked = self.conversation, batch.events, batch.now, iter(batch.masked)
        line, lines = len(conversation), {}
        for outbound, run in groupby(batch.stored, key=lambda stored: stored.outbound):
            conversation.add_live([stored.raw for stored in run], outbound, now)
        for event in events:
            if isinstance(event, Sent):
                line += 1
                self._order_sent(next(masked))
            elif isinstance(event, Received):
                lines[id(event.message)] = (message := next(masked)), (line := line + 1)
                if message.msg_type in ("3", "5"):
                    self._refused(line)
                elif message.msg_type == "A":
                    self.blotter.logged_on()
            elif isinstance(event, Delivered):
                self._delivered(*lines.get(id(event.message)) or self._held(event.message))
            elif isinstance(event, Notice):
                conversation.remark(now, event.text)

    def _held(self, message: Message) -> tuple[Message, int]:
        """A message that waited behind a gap, and its line."""
        masked, last = self.masker.message(message), len(self.conversation)
        return masked, self.conversation.spool.last_containing(masked.encode(), last + 1, _MOST_HELD) or last

    def _delivered(self, message: Message, line: int) -> None:
        for impossibility in self.blotter.received(copied_message(message) or message):
            self.conversation.book.add(self._finding(impossibility, message, line))

    def _order_sent(self, message: Message) -> None:
        if message.msg_type in ("D", "F", "G"):
            self.blotter.sent(message)
            if is_garbled(message):
                self.blotter.never_arrived(message.seq)

    def _refused(self, line: int) -> None:
        for finding in self.conversation.book.by_line.get(line, ()):
            if original := finding.original:
                self.blotter.never_arrived(original.seq)

    def _finding(self, found: Impossibility, report: Message, line: int) -> Finding:
        headline = f"{self._peer} sent a report that cannot be true, for order {shorten(printable(report[11]), 24)}"
        finding = Finding(found.rule, "error", line, line, found.title, headline, found.cause, found.tags)
        finding.outcome = "The two sides may now disagree about the position."
        finding.fix = "Ask for the order's status, and report this to the counterparty."
        finding.original_raw, finding.at = report.encode(), report.index(found.tags[0])
        return finding
