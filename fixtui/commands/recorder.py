"""Where a live session's events go: the journal first, then the pane, the diagnosis and the blotter."""

from collections.abc import Sequence
from itertools import groupby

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


class Recorder:
    def __init__(self, profile: Profile, journal: Journal, masker: Masker, local: Local) -> None:
        self.journal, self.masker = journal, masker
        analyst = Analyst(profile.venue, profile.dictionary, masker)
        analyst.go_live(profile.venue, profile.settings.sender, profile.settings.target, local)
        self.conversation = Conversation(profile.name, analyst, live=True)
        self.blotter = Blotter()
        self._peer = profile.peer
        self._stored: list[Stored] = []
        self._masked: list[Message] = []
        for stored in journal.latest(_ORDER_TYPES, _MESSAGES_REPLAYED):
            message = decode(stored.raw)
            if stored.outbound:
                self._order_sent(message)
            else:
                self.blotter.received(copied_message(message) or message)

    def write_ahead(self, events: Sequence[Event], now: float, next_out: int, next_in: int) -> None:
        """Raises if the journal cannot take the messages. None of them may then be sent."""
        carried = [event for event in events if isinstance(event, Sent | Received)]
        self._masked = [self.masker.message(event.message) for event in carried]
        self._stored = [
            Stored(now, isinstance(event, Sent), masked.msg_type[:8], masked.encode())
            for event, masked in zip(carried, self._masked, strict=True)
        ]
        self.journal.record(self._stored, next_out, next_in)

    def show(self, events: Sequence[Event], now: float) -> None:
        """For the events just written ahead."""
        conversation, masked = self.conversation, iter(self._masked)
        line, lines = len(conversation), {}
        for outbound, run in groupby(self._stored, key=lambda stored: stored.outbound):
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
