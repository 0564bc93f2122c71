"""The session of someone who plays the broker: requests wait for an answer by hand, or go to the practice venue."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from msgspec.structs import replace as replace_struct

from fixtui.diagnose.validate.examine import examine
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import Dictionary
from fixtui.practice import answers
from fixtui.practice.ledger import Ledger
from fixtui.practice.member import Member
from fixtui.session import Delivered, Notice, Refusal, Session, SessionConfig, State
from fixtui.session.machine import reverse_route
from fixtui.session.screening import screen_header
from fixtui.venues.rules import Rule
from fixtui.venues.venue import Venue
from fixtui.wire import Field, Message, Moment, is_garbled

_HIDDEN = "***"


class Broker(Session):
    def __init__(
        self,
        config: SessionConfig,
        numbers: tuple[int, int],
        venue: Venue,
        dictionary: Dictionary,
        facts: Facts,
        new_id: Callable[[], str],
    ) -> None:
        """`facts` has the credentials that a client must log on with."""
        self.venue, self.dictionary, self.settings, self.new_id = venue, dictionary, venue.practice(), new_id
        self._facts, self._strictly = facts, config.screen
        answer = Message.of(*{**self.settings.logon_answer, **dict(config.logon_answer)}.items()).fields
        super().__init__(
            replace(config, acceptor=True, replays=True, screen=self._screen_first, logon_answer=answer), *numbers
        )
        self._member = member = Member(venue, self.settings, replace_struct(facts, limits=self.settings), new_id)
        member.session, member.dictionary, member.has_logged_on = self, dictionary, numbers[1] > 1
        self.ledger = Ledger(member.book, venue.message_types, dictionary)
        self._kept_for_client = 0  # reports that were made while it was away
        self.by_rules = self._is_venue_acting = False

    def recall(self, earlier: Iterable[tuple[Message, bool]], *, can_resend: bool) -> None:
        """The messages of earlier runs, each with whether it was ours."""
        outbound, upcoming = self.outbound, self.outbound.upcoming
        for message, is_ours in earlier:
            if not is_ours:
                if not is_garbled(message):
                    self.ledger.came(message, None)
                    self.ledger.received(message)
                continue
            self.ledger.sent(message)
            if can_resend and (seq := message.seq) and message[43] != "Y":
                if seq < outbound.upcoming:
                    outbound.restart(seq)
                # The journal has stars for a secret, and a copy must not differ from what was first sent.
                outbound.count(Message.of((35, "0")) if _HIDDEN in message.text() else message, seq, seen=True)
        outbound.move_to(upcoming)

    def send(self, draft: Message, now: Moment) -> Message:
        message = super().send(draft, now)
        self._kept_for_client += self.state is State.DISCONNECTED
        self.ledger.sent(message, is_booked=self._is_venue_acting)
        return message

    def receive(self, message: Message, now: Moment) -> None:
        if self.state is State.CONNECTED:
            self.header = Message.of(*dict([*self._member.header_for(message), *self.config.header]).items()).fields
            self._member.stop_feeds()
        self.ledger.came(message, now.wall)
        self._member.now, before, upcoming = now, len(self._events), self.outbound.upcoming
        super().receive(message, now)
        if self.logged_on and (kept := self._kept_for_client):
            self._kept_for_client = 0
            if self.outbound.upcoming <= upcoming or message[141] == "Y":
                what = "the report" if kept == 1 else f"the {kept} reports"
                lost = (
                    f"The client reset the numbers, so it will never get {what} that you sent while it was "
                    "disconnected."
                )
                self._events.append(Notice(f"{lost} `again possresend` sends the selected report again."))
        self._member.has_logged_on |= self.logged_on
        for event in self._events[before:]:
            if isinstance(event, Delivered):
                self.ledger.received(event.message)
                if self.by_rules:
                    self.carry_out(event.message, now)

    def tick(self, now: Moment) -> None:
        super().tick(now)
        if self.by_rules:
            with self._as_the_venue():
                self._member.send_what_is_due(now)

    def answer_by_rules(self, now: Moment) -> None:
        """From now on, and what waits too."""
        self.by_rules = True
        for request in list(self.ledger.waiting):
            if refusal := self.refusal_of(request):
                self.refuse(request, refusal, now)
                self.ledger.settle(request)
            else:
                self.carry_out(request, now)

    def carry_out(self, request: Message, now: Moment) -> None:
        """As the practice venue would."""
        self._member.now = now
        with self._as_the_venue():
            self._member.act_on(request)
        self.ledger.settle(request)

    def refuse(self, request: Message, refusal: Refusal, now: Moment) -> None:
        if refusal.msg_type:
            self.send(self.draft_of(request, refusal), now)
        self.end_over(refusal, now)

    def end_over(self, refusal: Refusal, now: Moment) -> None:
        """The Logout that follows some rejects."""
        if refusal.ends_session and self.state is State.LOGGED_ON:
            self.say("5", now, *([(58, refusal.farewell)] if refusal.farewell else []))

    def draft_of(self, request: Message, refusal: Refusal) -> Message:
        return self.draft(refusal.msg_type, refusal.body, (*reverse_route(request), *refusal.header))

    @contextmanager
    def _as_the_venue(self) -> Iterator[None]:
        self._is_venue_acting = True
        try:
            yield
        finally:
            self._is_venue_acting = False

    def refusal_of(self, request: Message) -> Refusal | None:
        """What the venue's table would answer. Orders are looked up only for a request that still waits."""
        facts = replace_struct(self._facts, logged_on=request.msg_type != "A", now=self.ledger.arrival(request).time)
        if self.ledger.is_waiting(request):
            used = [request[11]] if self.ledger.is_duplicate(request) else []
            facts = replace_struct(facts, used_ids=used, order_state=self.ledger.state_of)
        return self._prescribed(Subject(request, self.dictionary, facts), self.venue.rules)

    def _prescribed(self, subject: Subject, rules: Sequence[Rule]) -> Refusal | None:
        if fault := next((one for one in examine(subject, rules) if one.rule.severity == "error"), None):
            order = self.ledger.find(subject.message)
            return answers.refusal(fault, subject, self.venue, self.settings, order, {17: self.new_id()})
        return None

    def _screen_first(self, message: Message) -> Refusal | None:
        """By hand, only a message for another session, or with the wrong credentials, is refused at once."""
        if message.msg_type == "A" and not is_garbled(message) and (refusal := self._check_credentials(message)):
            return refusal
        if self.by_rules:
            return self._member.screen(message)
        if self._strictly:
            return self._strictly(message)
        return (
            None if is_garbled(message) else screen_header(message, self.begin_string, self.sender, self.target, None)
        )

    def _check_credentials(self, logon: Message) -> Refusal | None:
        facts = self._facts
        signed = [rule for rule in self.venue.rules if rule.check.kind == "signature" and facts.mismatch]
        if refusal := self._prescribed(Subject(logon, self.dictionary, facts), signed):
            return replace(refusal, ends_session=True)
        if any(logon[tag] != value for tag, value in facts.credentials.items()):
            return Refusal("5", (Field(58, "Invalid username or password"),), ends_session=True)
        return None
