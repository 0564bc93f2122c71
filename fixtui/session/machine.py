"""The session's state machine.

    DISCONNECTED -> CONNECTED -> LOGON_SENT -> LOGGED_ON -> LOGOUT_SENT -> DISCONNECTED

An acceptor skips LOGON_SENT, and a refused Logon goes back to CONNECTED. A message that comes is screened, then
dealt with by its type. Logon, Logout, ResendRequest and a SequenceReset that is not a gap fill act at once, whatever
their number; everything else waits for its turn. A Logout that shows a gap leads to LOGOUT_SENT too, but is answered
only once the gap is filled. Timers run on the steady clock, and only SendingTime on the wall's.
"""

from collections.abc import Iterable

from fixtui.session.config import Controls, Refusal, SessionConfig, State
from fixtui.session.events import Close, Delivered, Notice, Output, Received, Sent
from fixtui.session.inbound import Inbound
from fixtui.session.outbound import Outbound
from fixtui.session.remarks import logon_remarks, resend_request_remark
from fixtui.session.screening import reject_body, screen_header, screen_resent
from fixtui.wire import ADMIN_TYPES, AUTO, Field, Message, Moment, format_timestamp, is_garbled

_REPLAYED_HEADER = (8, 9, 35, 34, 43, 49, 52, 56, 122, 10)
_LEAD_WHEN_BUSY = 0.15  # seconds; while messages pour in, the next tick may be that late
_ROUTES = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


def reverse_route(message: Message) -> tuple[Field, ...]:
    return tuple(Field(back, message[tag]) for tag, back in _ROUTES.items() if message[tag])


def _sending_time(wall: float, digits: int) -> str:
    if digits == 3:
        return format_timestamp(wall)
    fraction = f"{round(wall * 1_000_000) % 1_000_000:06d}".ljust(digits, "0")[:digits]
    return f"{format_timestamp(wall, millis=False)}.{fraction}".rstrip(".")


class Session:
    def __init__(self, config: SessionConfig, next_out: int = 1, next_in: int = 1) -> None:
        if config.reset_on_disconnect:
            next_out = next_in = 1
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
        self._events: list[Output] = []
        self._asked = False  # our TestRequest is outstanding
        self._owes_logout = False  # theirs has come, ahead of a gap
        self._resumes = False  # the venue's next gap fill only says how far it has got
        self._resend_due: tuple[float, int, int] | None = None
        self.logons = 0  # that were accepted
        self.messages_in = 0

    @property
    def logged_on(self) -> bool:
        return self.state in (State.LOGGED_ON, State.LOGOUT_SENT)

    @property
    def awaits_logon(self) -> bool:
        return self._open_logon is not None

    @property
    def resending(self) -> bool:
        return self._resend_due is not None

    def drain(self) -> list[Output]:
        events, self._events = self._events, []
        return events

    # Sending

    def draft(self, msg_type: str, body: Iterable[Field] = (), header: Iterable[Field] = ()) -> Message:
        """A whole message whose header and trailer are AUTO, ready to edit and to send."""
        only_on = {} if self.config.acceptor else self.config.habits.header_only_on
        usual = {tag: value for tag, value in self.header if tag not in only_on or msg_type in only_on[tag]}
        extra = {**usual, **dict(header)}
        ordered = sorted({**dict.fromkeys((34, 49, 52, 56), AUTO), **extra}.items())
        return Message.of((8, AUTO), (9, AUTO), (35, msg_type), *ordered, *body, (10, AUTO))

    def preview(self, draft: Message, now: Moment) -> Message:
        """The draft with the session's own fields filled in, as if it were sent now.

        An AUTO ResetSeqNumFlag is Y when both numbers are 1, and is otherwise left out.
        """
        config, is_logon = self.config, draft.msg_type == "A"
        fresh = self.state is State.DISCONNECTED and config.habits.reset_on_connect
        resets = fresh or (is_logon and draft[141] == "Y" and not config.acceptor)
        digits = config.timestamp_digits if self.begin_string >= "FIX.4.2" else 0
        time = _sending_time(now.wall + self.controls.clock_shift, digits)
        seq, expected = (1, 1) if resets else (self.outbound.upcoming, self.inbound.expected)
        if is_logon and draft[141] == AUTO:
            draft = draft.replaced(141, "Y") if seq == expected == 1 else draft.without(141)
        values = {8: self.begin_string, 49: self.sender, 56: self.target, 52: time, 122: time}
        values |= {34: str(seq), 36: str(seq + 1), 369: str(expected - 1), 789: str(expected)}
        return draft.filled(lambda tag: values.get(tag, AUTO))

    def send(self, draft: Message, now: Moment) -> Message:
        message = self.config.finish(self.preview(draft, now), now.wall + self.controls.clock_shift)
        self._events.append(Sent(message))
        self.last_sent_at = now.steady
        self._count(message)
        if message.msg_type == "A" and not self.config.acceptor:
            self._logon_sent(message, now)
        elif message.msg_type == "5" and self.state is State.LOGGED_ON:
            self._enter(State.LOGOUT_SENT, now)
        return message

    def say(self, msg_type: str, now: Moment, *body: tuple[int, str]) -> None:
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

    def _logon_sent(self, logon: Message, now: Moment) -> None:
        self._open_logon = logon
        if not self.logged_on:
            self.begin_string = logon[8] or self.begin_string
            self.sender, self.target = logon[49] or self.sender, logon[56] or self.target
            self.heartbeat = max(logon.number(108) or 0, 0) if 108 in logon else self.heartbeat
            self._enter(State.LOGON_SENT, now)

    def _resend(self, begin: int, end: int, now: Moment) -> None:
        for piece in list(self.outbound.answer(begin, end)):
            if isinstance(piece, range):
                header = (Field(34, str(piece.start)), Field(43, "Y"), Field(122, AUTO))
                self.send(self.draft("4", (Field(123, "Y"), Field(36, str(piece.stop))), header), now)
            else:
                rest = piece.without(*_REPLAYED_HEADER, *dict(self.header)).fields
                header = (Field(34, piece[34]), Field(43, "Y"), Field(122, piece[52]))
                self.send(self.draft(piece.msg_type, rest, header), now)

    # States and timers

    def _enter(self, state: State, now: Moment) -> None:
        self.state, self._state_since = state, now.steady

    def _close(self, reason: str = "") -> None:
        self._events.append(Close(reason))
        self.disconnected()

    def disconnected(self) -> None:
        if self._open_logon:  # never answered, so a reset that it asked for did not happen
            self.outbound.upcoming = max(self.outbound.upcoming, self._before_logon)
        config = self.config
        if config.reset_on_disconnect and self.state is not State.DISCONNECTED:
            self._restart()
        self.state, self._open_logon, self._owes_logout = State.DISCONNECTED, None, False
        self.begin_string, self.sender, self.target = config.begin_string, config.sender, config.target
        self.inbound.forget_gap()

    def connected(self, now: Moment) -> None:
        self._enter(State.CONNECTED, now)
        self._asked, self._resend_due = False, None
        self.last_sent_at = self.last_received_at = now.steady
        if self.config.habits.reset_on_connect:
            self._restart()

    def _restart(self) -> None:
        self.outbound.restart()
        self.inbound.restart()

    def tick(self, now: Moment) -> None:
        config, waited = self.config, now.steady - self._state_since
        if self.state is State.LOGON_SENT and waited >= config.logon_timeout:
            self._close(f"No Logon came back within {config.logon_timeout:g} s.")
        elif self._owes_logout and waited >= config.logout_timeout:
            self._events.append(
                Notice(f"Messages from {self.inbound.expected} on were not resent. The next logon will show the gap.")
            )
            self._answer_logout(now)
        elif self.state is State.LOGOUT_SENT and waited >= config.logout_timeout:
            self._close(f"No Logout came back within {config.logout_timeout:g} s.")
        elif self.state is State.LOGGED_ON:
            if self._resend_due and now.steady >= self._resend_due[0]:
                (_, begin, end), self._resend_due = self._resend_due, None
                self._resend(begin, end, now)
            if self.heartbeat and not self.controls.heartbeats_paused:
                self._keep_alive(now)

    def _keep_alive(self, now: Moment) -> None:
        quiet = now.steady - self.last_received_at
        lead = _LEAD_WHEN_BUSY if quiet < _LEAD_WHEN_BUSY else 0
        if self._asked and quiet >= self.config.disconnect_after * self.heartbeat:
            self._close(f"Nothing came for {quiet:.0f} s, not even the answer to a TestRequest.")
        elif not self._asked and quiet >= self.config.test_request_after * self.heartbeat:
            self._asked = True
            self.say("1", now, (112, "TEST"))
        elif not self._asked and now.steady - self.last_sent_at >= self.heartbeat - lead:
            self.say("0", now)

    # Receiving

    def receive(self, message: Message, now: Moment) -> None:
        self._events.append(Received(message))
        self.messages_in += 1
        if self.state is State.DISCONNECTED:
            return
        garbled, kind, seq = is_garbled(message), message.msg_type, message.seq
        if not garbled:
            self.last_received_at, self._asked = now.steady, False
        if refusal := self._screen(message, garbled):
            self._refuse(message, refusal, now)
        elif garbled:
            self._refuse(message, Refusal(), now)
        elif kind == "5":
            self._on_logout(message, now)
        elif seq is None:
            self._end("MsgSeqNum is not a usable number" if message[34] else "Received message without MsgSeqNum", now)
        elif kind == "A":
            self._on_logon(message, seq, now)
        elif not self.logged_on:
            self._before_session(message, now)
        elif kind == "4" and self._resumes and message[43] != "Y":
            self._resumes = False
            self.inbound.miss_until((message.number(36) or 0) - 1)
        elif kind == "4" and message[123] != "Y":
            self._move_inbound(message, now)
        elif kind == "2" and (seq >= self.inbound.expected or message[43] != "Y"):
            self._on_resend_request(message, now)
            if seq >= self.inbound.expected:
                self._take(seq, None, now)
        elif seq < self.inbound.expected:
            if message[43] != "Y":
                self._too_low(seq, now)
        else:
            self._take(seq, message, now)
        if self.logged_on:
            self._catch_up(now)

    def _screen(self, message: Message, garbled: bool) -> Refusal | None:
        config, needs_122 = self.config, self.config.needs_orig_sending_time
        if self.state is State.LOGOUT_SENT and message.msg_type == "5":
            return None
        if self.logged_on and message[43] == "Y" and message.msg_type != "A" and not garbled:
            seq = message.seq
            if seq is not None and seq < self.inbound.expected:  # a duplicate: its content was judged before
                return screen_resent(message, self.begin_string, needs_122=needs_122)
        if config.screen:
            return config.screen(message)
        if garbled:
            return None
        theirs = message[49] if message[49] in config.habits.aliases else self.target
        ids = (self.sender, theirs) if config.checks_comp_ids else (message[56], message[49])
        return screen_header(message, self.begin_string, *ids, config.habits.sender_prefix, needs_122=needs_122)

    def _refuse(self, message: Message, refusal: Refusal, now: Moment) -> None:
        seq, was_on = message.seq, self.logged_on
        if not refusal.msg_type:
            if refusal.ends_session or (self.config.acceptor and not was_on):
                self._close("The first message was not a valid Logon.")
            return
        if was_on and seq is not None and seq >= self.inbound.expected and message.msg_type not in ("4", "A"):
            self._take(seq, None, now)
        self.send(self.draft(refusal.msg_type, refusal.body, (*reverse_route(message), *refusal.header)), now)
        if refusal.ends_session and refusal.msg_type != "5":
            self.say("5", now, *([(58, refusal.farewell)] if refusal.farewell else []))
        if refusal.ends_session and not was_on:
            self._close()

    def _take(self, seq: int, message: Message | None, now: Moment) -> None:
        if seq > self.inbound.expected:
            self.inbound.hold(seq, message)
            return
        self.inbound.expected += 1
        if self._owes_logout:
            self._state_since = now.steady  # a resend that is under way is given its time
        if message:
            self._act_on(message, now)

    def _act_on(self, message: Message, now: Moment) -> None:
        kind = message.msg_type
        if kind == "1" and kind not in self.controls.ignored_types:
            self.say("0", now, *([(112, message[112])] if message[112] else []))
        elif kind == "4":
            self._move_inbound(message, now)
        elif kind == "3" and self._open_logon and message[372] in ("A", ""):
            self._logon_refused(message)
        elif kind not in ADMIN_TYPES:
            self._events.append(Delivered(message))

    def _catch_up(self, now: Moment) -> None:
        for message in self.inbound.release():
            if message.msg_type != "4" or (message.number(36) or 0) > self.inbound.expected:
                self._act_on(message, now)
        if self._owes_logout and not self.inbound.has_gap:
            self._answer_logout(now)
        habits = self.config.habits
        wanted = self.inbound.range_to_ask(habits.resend_block, now.steady, patience=max(self.heartbeat, 10))
        if wanted and not habits.resend_requests:
            self._events.append(Notice(f"Messages {wanted[0]} to {wanted[1]} are lost: this venue resends nothing."))
            self.inbound.expected = wanted[1] + 1
            self._catch_up(now)
        elif wanted and (self.state is State.LOGGED_ON or self._owes_logout):
            endless = "999999" if self.begin_string < "FIX.4.2" else "0"
            is_closed = habits.resend_block or self.config.closed_resends
            self.say("2", now, (7, str(wanted[0])), (16, str(wanted[1]) if is_closed else endless))

    def _move_inbound(self, reset: Message, now: Moment) -> None:
        new = reset.number(36)
        if new is not None and new >= self.inbound.expected:
            self.inbound.expected = new
        else:
            text = "Value is incorrect (out of range) for this tag"
            self.say("3", now, *reject_body(reset, self.begin_string, "5", text, 36))

    def _on_resend_request(self, request: Message, now: Moment) -> None:
        begin, end = max(request.number(7) or 1, 1), request.number(16) or 0
        if "2" in self.controls.ignored_types:
            return
        if remark := resend_request_remark(request, last_sent=self.outbound.upcoming - 1):
            self._events.append(Notice(remark))
        if self.config.resend_delay:
            self._resend_due = (now.steady + self.config.resend_delay, begin, end)
        else:
            self._resend(begin, end, now)

    def _on_logon(self, logon: Message, seq: int, now: Moment) -> None:
        ours, resets = self._open_logon, logon[141] == "Y"
        if resets or (ours and ours.seq == 1 and seq < self.inbound.expected):
            self.inbound.restart()
        if seq < self.inbound.expected:
            self._too_low(seq, now)
            return
        if ours is None and self.logged_on and not resets:
            remark = "A second Logon came while the session was logged on. It has no 141=Y, so it is ignored."
            self._events.append(Notice(remark))
            self._take(seq, None, now)
            return
        self._events += map(Notice, logon_remarks(logon, ours, is_production=self.config.production))
        answers = ours is None
        if answers and resets:
            self.outbound.restart()
        # What they expect of us, which counts only if both Logons say it.
        wanted, upcoming = logon.number(789) or 0, self.outbound.upcoming
        is_agreed = wanted > 0 and (789 in ours if ours else answers and self.config.next_expected)
        if wanted > upcoming and is_agreed:
            self._end(f"NextExpectedMsgSeqNum too high, expecting {upcoming} but received {wanted}", now)
            return
        if wanted > upcoming and ours:
            doubt = f"Their Logon's tag 789 expects {wanted} next, but our next number is {upcoming}."
            self._events.append(Notice(f"{doubt} Run `seq out {wanted}` to use their number."))
        if answers:
            self._answer_logon(logon, seq, now)
        elif self.config.habits.sender_prefix:
            self.sender = logon[56] or self.sender
        self._resumes = self.config.habits.resumes_by_gap_fill and ours is not None and ours[141] == "N"
        self._enter(State.LOGGED_ON, now)
        self.logons += 1
        self._open_logon = None  # last, because another thread may be waiting for the verdict
        self._take(seq, None, now)
        if is_agreed:  # neither side asks for the gap that a Logon shows
            self.inbound.await_unasked(seq - 1, now.steady)
            if wanted < ((ours.seq or 0) + 1 if ours else upcoming):
                self._resend(wanted, 0, now)
        if self.config.acceptor and self.config.habits.test_request_after_logon:
            self.say("1", now, (112, f"LOGON{self.outbound.upcoming}"))

    def _answer_logon(self, logon: Message, seq: int, now: Moment) -> None:
        self.heartbeat = max(logon.number(108) or 0, 0)
        echoed = [(tag, logon[tag]) for tag in (141, 1137) if logon[tag]]
        if self.config.next_expected:
            expected = self.inbound.expected
            echoed.append((789, str(expected + 1 if seq == expected else expected)))
        self.say("A", now, (98, "0"), (108, str(self.heartbeat)), *echoed, *self.config.logon_answer)
        self._open_logon = None

    def _before_session(self, message: Message, now: Moment) -> None:
        if self.config.acceptor:
            self._close("The first message was not a Logon.")
        elif message.msg_type in ("3", "j"):
            self._count_if_due(message)
            if self._open_logon:
                self._logon_refused(message)
                self._enter(State.CONNECTED, now)
            elif not self.config.habits.refused_logon_counts and message.number(45) == self.outbound.upcoming - 1:
                self.outbound.upcoming -= 1
        elif self.state is State.LOGON_SENT and message.msg_type not in ("2", "4"):
            self._end("First message not a Logon", now)

    def _on_logout(self, logout: Message, now: Moment) -> None:
        first, seq = self.inbound.expected, logout.seq or 0
        self._count_if_due(logout)
        is_early = self.logged_on and not self._open_logon and seq > first
        if self._open_logon:
            self._logon_refused(logout)
        elif (logout.number(789) or 0) > self.outbound.upcoming:
            self._adopt_next_expected(logout)
        if is_early:
            missing = f"message {first} is" if seq == first + 1 else f"messages {first} to {seq - 1} are"
            self._events.append(Notice(f"The Logout has the number {seq}, so {missing} missing."))
        can_ask = self.config.fills_gap_before_logout and self.config.habits.resend_requests
        if is_early and self.state is State.LOGGED_ON and can_ask:
            self._owes_logout = True
            self._enter(State.LOGOUT_SENT, now)
            self.inbound.hold(seq, None)
        else:
            self._answer_logout(now)

    def _answer_logout(self, now: Moment) -> None:
        if self.state is State.LOGGED_ON or self._owes_logout:
            self.say("5", now)
        self._close()
        if self.config.reset_on_logout:
            self._restart()

    def _logon_refused(self, answer: Message) -> None:
        self._open_logon = None
        if self.config.habits.refused_logon_counts:
            self.outbound.upcoming = max(self.outbound.upcoming, self._before_logon)
        else:
            self.outbound.upcoming = self._before_logon
        self._adopt_next_expected(answer)

    def _adopt_next_expected(self, answer: Message) -> None:
        wanted = answer.number(789) or 0
        if wanted > 0 and wanted != self.outbound.upcoming and self._is_our_session():
            self.outbound.upcoming = wanted
            self._events.append(Notice(f"The next number out is now {wanted}, as the Logout's tag 789 asks."))

    def _is_our_session(self) -> bool:
        return self.config.acceptor or self.sender == self.config.sender

    def _count_if_due(self, message: Message) -> None:
        if message.seq == self.inbound.expected and (self.logged_on or self._is_our_session()):
            self.inbound.expected += 1

    def _too_low(self, seq: int, now: Moment) -> None:
        self._end(f"MsgSeqNum too low, expecting {self.inbound.expected} but received {seq}", now)

    def _end(self, text: str, now: Moment) -> None:
        self.say("5", now, (58, text))
        self._close()
