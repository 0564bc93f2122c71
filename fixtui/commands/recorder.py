"""Where a live session's events go: the journal first, then the pane, the diagnosis and the blotter."""

from collections.abc import Sequence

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
_MOST_HELD = 50_000


class Recorder:
    def __init__(self, profile: Profile, journal: Journal, masker: Masker, local: Local) -> None:
        self.journal, self.masker = journal, masker
        analyst = Analyst(profile.venue, profile.dictionary, masker)
        analyst.go_live(profile.venue, profile.settings.sender, profile.settings.target, local)
        self.conversation = Conversation(profile.name, analyst, live=True)
        self.blotter = Blotter()
        self._peer = profile.peer
        self._lines: dict[str, int] = {}  # of inbound messages not yet delivered, by MsgSeqNum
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
        stored = [
            Stored(now, isinstance(event, Sent), masked.msg_type[:8], masked.encode())
            for event, masked in zip(carried, self._masked, strict=True)
        ]
        self.journal.record(stored, next_out, next_in)

    def show(self, events: Sequence[Event], now: float) -> None:
        """For the events just written ahead."""
        conversation, masked = self.conversation, iter(self._masked)
        for event in events:
            if isinstance(event, Sent):
                conversation.add_live((message := next(masked)).encode(), True, now)
                self._order_sent(message)
            elif isinstance(event, Received):
                self._received(message := next(masked), conversation.add_live(message.encode(), False, now))
            elif isinstance(event, Delivered):
                message, line = (
                    self.masker.message(event.message),
                    self._lines.pop(event.message[34], len(conversation)),
                )
                for impossibility in self.blotter.received(copied_message(message) or message):
                    conversation.book.add(self._finding(impossibility, message, line))
            elif isinstance(event, Notice):
                conversation.remark(now, event.text)

    def _order_sent(self, message: Message) -> None:
        if message.msg_type in ("D", "F", "G"):
            self.blotter.sent(message)
            if is_garbled(message):
                self.blotter.never_arrived(message.seq)

    def _received(self, message: Message, line: int) -> None:
        if message.msg_type in ("3", "5"):
            for finding in self.conversation.book.by_line.get(line, ()):
                if original := finding.original:
                    self.blotter.never_arrived(original.seq)
        elif message.msg_type in ("8", "n"):
            if len(self._lines) > _MOST_HELD:
                self._lines.clear()
            self._lines[message[34]] = line

    def _finding(self, found: Impossibility, report: Message, line: int) -> Finding:
        headline = f"{self._peer} sent a report that cannot be true, for order {shorten(printable(report[11]), 24)}"
        finding = Finding(found.rule, "error", line, line, found.title, headline, found.cause, found.tags)
        finding.outcome = "The two sides may now disagree about the position."
        finding.fix = "Ask for the order's status, and report this to the counterparty."
        finding.original_raw, finding.at = report.encode(), report.index(found.tags[0])
        return finding
