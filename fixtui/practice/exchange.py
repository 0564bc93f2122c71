"""The practice venue as a whole, and one connection to it."""

from collections.abc import Callable
from functools import partial
from itertools import count

from fixtui.diagnose.validate.examine import Fault
from fixtui.diagnose.validate.subject import Facts
from fixtui.practice.member import Member
from fixtui.session import Close, Delivered, Received, Sent
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.venues.venue import Venue
from fixtui.wire import Frame, Framer, Message, Moment, decode

MOST_CLIENTS = 2000  # beyond this, those that are not connected are forgotten
LONGEST_MESSAGE = 64 * 1024  # small, so that one learner's message cannot hold up the class
_SECONDS_TO_LOG_ON = 300
_SECONDS_FOR_CHECKSUM = 0.3

Tap = Callable[[str, bool, Message], None]
"""Sees each message: the client's SenderCompID, whether the venue sent it, and the message."""


class Exchange:
    def __init__(self, venue: Venue, settings: PracticeSettings, first_id: int = 1000) -> None:
        self.venue, self.settings = venue, settings
        self.clients: dict[str, Member] = {}
        self.connected: set[Member] = set()
        self.tap: Tap | None = None
        self.on_fault: Callable[[Fault], None] = lambda _: None  # is told why it refuses a message
        self._ids = count(first_id + 1)
        credentials: dict[str, str] = settings.profile.get("credentials", {})
        signing = venue.settings.signing
        key = credentials.get(signing.credential) if signing else None
        self.facts = Facts(
            limits=settings,
            signing=signing,
            mismatch=partial(signing.mismatch, key=key) if signing and key else None,
            credentials={
                tag: credentials[name] for name, tag in venue.settings.credentials.items() if name in credentials
            },
        )

    def connect(self, now: Moment) -> "Connection":
        return Connection(self, now)

    def new_client(self) -> Member:
        member = Member(self.venue, self.settings, self.facts, lambda: str(next(self._ids)))
        member.on_fault = self.on_fault
        return member

    def client_for(self, sender: str) -> Member:
        if sender not in self.clients:
            if len(self.clients) >= MOST_CLIENTS:
                del self.clients[
                    next((key for key, c in self.clients.items() if c not in self.connected), next(iter(self.clients)))
                ]
            self.clients[sender] = self.new_client()
        return self.clients[sender]

    def start_week(self, sender: str) -> None:
        """Forgets a session's numbers and orders, as a venue does over the weekend."""
        self.clients.pop(sender, None)


class Connection:
    def __init__(self, exchange: Exchange, now: Moment) -> None:
        self._exchange = exchange
        self._framer = Framer(LONGEST_MESSAGE)
        self._opened = self._heard = now.steady
        self._output: list[bytes] = []
        self._mid_message = False
        self.client: Member | None = None
        self.should_close = False

    def feed(self, data: bytes, now: Moment) -> None:
        self._heard, split = now.steady, self._mid_message
        for frame in self._framer.feed(data):
            self._receive(frame, now, split)
            split = False
        self._mid_message = self._framer.holds_part

    def tick(self, now: Moment) -> None:
        if now.steady - self._heard > _SECONDS_FOR_CHECKSUM and self._framer.lacks_only_checksum:
            self._receive(self._framer.flush()[0], now, False)
        if self.client:
            self.client.tick(now)
            self.collect()
        if not (self.client and self.client.session.logged_on) and now.steady - self._opened > _SECONDS_TO_LOG_ON:
            self.should_close = True

    def drain(self) -> bytes:
        output, self._output = b"".join(self._output), []
        return output

    def closed(self) -> None:
        self.should_close = True
        if self.client:
            self.client.session.disconnected()
            self._exchange.connected.discard(self.client)
            self.client = None

    def _receive(self, frame: Frame, now: Moment, split: bool) -> None:
        if frame.garbage or self.should_close:
            return
        message = decode(frame.raw)
        if not (self.client and self.client.session.logged_on):
            self._bind(message, now)
        if self.client:
            self.client.split = split
            self.client.receive(message, now)
            self.collect()

    def _bind(self, message: Message, now: Moment) -> None:
        """Until a Logon is accepted, each message says afresh whose connection this is."""
        exchange = self._exchange
        if self.client:
            self.closed()
            self.should_close = False
        client = exchange.client_for(message[49]) if 0 < len(message[49]) <= 64 else exchange.new_client()
        in_use = client in exchange.connected
        self.client = exchange.new_client() if in_use else client
        exchange.connected.add(self.client)
        self.client.connect(message, now)
        if in_use:
            if exchange.settings.in_use_text:
                self.client.session.say("5", now, (58, exchange.settings.in_use_text))
                self.collect()
            self.closed()

    def collect(self) -> None:
        """Takes up what the session has to say, and carries out the orders that it delivers."""
        tap = self._exchange.tap
        while self.client and (events := self.client.session.drain()):
            client = self.client
            for event in events:
                if isinstance(event, Sent):
                    self._output.append(event.message.encode())
                elif isinstance(event, Delivered):
                    client.act_on(event.message)
                elif isinstance(event, Close):
                    self.closed()
                if tap and isinstance(event, Sent | Received):
                    tap(client.session.config.target, isinstance(event, Sent), event.message)
