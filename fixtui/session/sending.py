"""The sending half of a session: headers, numbers, and what each message that goes out changes."""

from collections.abc import Iterable

from fixtui.session.config import Controls, SessionConfig, State
from fixtui.session.events import Close, Event, Sent
from fixtui.session.inbound import Inbound
from fixtui.session.outbound import Outbound
from fixtui.wire import AUTO, Field, Message, format_timestamp, is_garbled

_REPLAYED_HEADER = (8, 9, 35, 34, 43, 49, 52, 56, 122, 10)


class SendingHalf:
    def __init__(self, config: SessionConfig, next_out: int = 1, next_in: int = 1) -> None:
        self.config = config
        self.controls = Controls()
        self.state = State.DISCONNECTED
        self.outbound = Outbound(next_out, config.replays)
        self.inbound = Inbound(next_in)
        # A Logon that the user has edited sets these for its connection.
        self.begin_string, self.sender, self.target = config.begin_string, config.sender, config.target
        self.heartbeat = config.heartbeat
        self.header = config.header
        self.last_sent_at = self.last_received_at = self._state_since = 0.0
        self._open_logon: Message | None = None  # ours, not yet answered
        self._before_logon = next_out
        self._events: list[Event] = []

    @property
    def logged_on(self) -> bool:
        return self.state in (State.LOGGED_ON, State.LOGOUT_SENT)

    @property
    def awaits_logon(self) -> bool:
        return self._open_logon is not None

    def drain(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def draft(self, msg_type: str, body: Iterable[Field] = (), header: Iterable[Field] = ()) -> Message:
        """A whole message whose header and trailer are AUTO, ready to edit and to send."""
        extra = {**dict(self.header), **dict(header)}
        ordered = sorted({**dict.fromkeys((34, 49, 52, 56), AUTO), **extra}.items())
        return Message.of((8, AUTO), (9, AUTO), (35, msg_type), *ordered, *body, (10, AUTO))

    def preview(self, draft: Message, now: float) -> Message:
        """The draft with the session's own fields filled in, as if it were sent now."""
        fresh = self.state is State.DISCONNECTED and self.config.habits.reset_on_connect
        resets = fresh or (draft.msg_type == "A" and draft[141] == "Y" and not self.config.acceptor)
        time = format_timestamp(now + self.controls.clock_shift, millis=self.begin_string >= "FIX.4.2")
        seq, expected = (1, 1) if resets else (self.outbound.upcoming, self.inbound.expected)
        values = {8: self.begin_string, 49: self.sender, 56: self.target, 52: time, 122: time}
        values |= {34: str(seq), 36: str(seq + 1), 369: str(expected - 1), 789: str(expected)}
        return draft.filled(lambda tag: values.get(tag, AUTO))

    def send(self, draft: Message, now: float) -> Message:
        message = self.config.finish(self.preview(draft, now), now + self.controls.clock_shift)
        self._events.append(Sent(message))
        self.last_sent_at = now
        self._count(message)
        if message.msg_type == "A" and not self.config.acceptor:
            self._logon_sent(message, now)
        elif message.msg_type == "5" and self.state is State.LOGGED_ON:
            self._enter(State.LOGOUT_SENT, now)
        return message

    def say(self, msg_type: str, now: float, *body: tuple[int, str]) -> None:
        self.send(self.draft(msg_type, (Field(*pair) for pair in body)), now)

    def _count(self, message: Message) -> None:
        seq, outbound = message.seq, self.outbound
        if seq is None:
            return
        if message.msg_type == "A" and not self.config.acceptor:
            self._before_logon = outbound.upcoming
            outbound.upcoming = min(outbound.upcoming, max(seq, 1))
        if seq >= outbound.upcoming:
            resets = message.msg_type == "4" and message[123] != "Y"
            outbound.count(message, seq, seen=not resets and not is_garbled(message))
        if message.msg_type == "4":
            outbound.upcoming = max(outbound.upcoming, message.number(36) or 0)

    def _logon_sent(self, logon: Message, now: float) -> None:
        self._open_logon = logon
        if not self.logged_on:
            self.begin_string = logon[8] or self.begin_string
            self.sender, self.target = logon[49] or self.sender, logon[56] or self.target
            self.heartbeat = max(logon.number(108) or 0, 0) if 108 in logon else self.heartbeat
            self._enter(State.LOGON_SENT, now)

    def _resend(self, begin: int, end: int, now: float) -> None:
        for piece in list(self.outbound.answer(begin, end)):
            if isinstance(piece, range):
                header = (Field(34, str(piece.start)), Field(43, "Y"), Field(122, AUTO))
                self.send(self.draft("4", (Field(123, "Y"), Field(36, str(piece.stop))), header), now)
            else:
                rest = piece.without(*_REPLAYED_HEADER, *dict(self.header)).fields
                header = (Field(34, piece[34]), Field(43, "Y"), Field(122, piece[52]))
                self.send(self.draft(piece.msg_type, rest, header), now)

    def _enter(self, state: State, now: float) -> None:
        self.state, self._state_since = state, now

    def _close(self, reason: str = "") -> None:
        self._events.append(Close(reason))
        self.disconnected()

    def disconnected(self) -> None:
        if self._open_logon:  # never answered, so a reset that it asked for did not happen
            self.outbound.upcoming = max(self.outbound.upcoming, self._before_logon)
        self.state, self._open_logon = State.DISCONNECTED, None
        config = self.config
        self.begin_string, self.sender, self.target = config.begin_string, config.sender, config.target
        self.inbound.forget_gap()
