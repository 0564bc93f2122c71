"""What the practice venue keeps for one SenderCompID: its session, its book and its meters."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping

from msgspec.structs import replace

from fixtui.diagnose.validate.examine import Fault, examine
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import begin_string, version_of
from fixtui.practice import answers
from fixtui.practice.answers import Answer
from fixtui.practice.book import Book, Execution
from fixtui.practice.completion import completed
from fixtui.practice.desk import Desk
from fixtui.practice.feed import Feed
from fixtui.session import Refusal, Session, SessionConfig
from fixtui.session.screening import reject_body
from fixtui.venues.filling import fill_draft
from fixtui.venues.patterns import SlowPattern
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.venues.venue import Venue
from fixtui.wire import AUTO, Field, Message, Moment, format_timestamp, seal, to_wire

_SERVICES = ("V", "R", "E", "q", "AF", "x", "c", "J", "AD", "AE", "BB")
_SCOPES = ("1", "6", "7")  # of a mass request: one instrument, the session, all
_SWAPPED = {50: 57, 57: 50, 142: 143}


class Member:
    def __init__(self, venue: Venue, settings: PracticeSettings, facts: Facts, new_id: Callable[[], str]) -> None:
        self._venue, self._settings, self._facts, self._new_id = venue, settings, facts, new_id
        self.session = Session(SessionConfig("", "", "", replays=True))
        self.book = Book(settings)
        self._feed, self._desk = Feed(self.book, new_id), Desk(settings, new_id)
        self.dictionary = venue.dictionary()
        self.has_logged_on = False
        self.now = Moment(0, 0)
        self.split = False  # the message in hand came in more than one read
        self._request = Message(())  # the latest
        self.on_fault: Callable[[Fault], None] = lambda _: None  # for which it refuses a message
        self._backup = False
        self._options: dict[int, str] = {}  # of the connection's Logon
        self._meters: Mapping[str, deque[float]] = {name: deque() for name in settings.rates}
        self._status_requests: deque[tuple[float, Message]] = deque()

    def connect(self, first: Message, now: Moment) -> None:
        """Sets the session up from a connection's first message."""
        venue, settings = self._venue, self._settings
        speaks_any = venue.parent is None
        self.dictionary = venue.dictionary(version_of(first) if speaks_any else None)
        version = self.dictionary.version if speaks_any else venue.settings.version
        self.session.config = SessionConfig(
            begin_string="FIXT.1.1" if speaks_any and first[8] == "FIXT.1.1" else begin_string(version),
            sender=settings.comp_id or first[56] or str(settings.profile.get("target", "VENUE")),
            target=first[49] or venue.settings.session.blank_echo or "UNKNOWN",
            header=self.header_for(first),
            habits=venue.variant(first[56]).settings.session,
            acceptor=True,
            replays=True,
            resend_delay=settings.resend_seconds,
            logon_answer=Message.of(*settings.logon_answer.items()).fields,
            logout_timeout=1,
            screen=self.screen,
            finish=self._finish,
        )
        if speaks_any and self.session.config.begin_string == "FIXT.1.1" and not version_of(first):
            self.dictionary = venue.dictionary("FIX.Latest")
        self.session.disconnected()
        self.stop_feeds()
        self.session.header = self.session.config.header
        self.session.connected(now)
        self._backup = settings.gateway == "backup"

    def _finish(self, draft: Message, time: float) -> Message:
        if not self._venue.is_built_in:
            draft = completed(draft, self._request, self.dictionary)
        return fill_draft(draft, time, self._venue, self.dictionary, {}, lambda _: self._new_id())

    def header_for(self, first: Message) -> tuple[Field, ...]:
        """What the venue puts in every header, on a connection that began with this message."""
        tracks = any(entry.startswith("LastMsgSeqNumProcessed") for entry in self._venue.settings.header)
        header = {back: first[tag] for tag, back in _SWAPPED.items() if first[tag]} | self._settings.header
        return Message.of(*header.items(), *([(369, AUTO)] if tracks else [])).fields

    def stop_feeds(self) -> None:
        self._feed.stop()

    def receive(self, message: Message, now: Moment) -> None:
        self.now, was_on = now, self.session.logged_on
        self.session.receive(message, now)
        if self.session.logged_on and not was_on:
            self.has_logged_on = True
            for _ in range(self._settings.copies):
                self._send_copy()

    def tick(self, now: Moment) -> None:
        self.session.tick(now)
        self.send_what_is_due(now)

    def send_what_is_due(self, now: Moment) -> None:
        self.now = now
        if self.session.logged_on and (updates := self._feed.tick(now.steady)):
            self._publish(updates)
        while self._status_requests and self._status_requests[0][0] <= now.steady and self.session.logged_on:
            self._answer_status(self._status_requests.popleft()[1])

    def screen(self, message: Message) -> Refusal | None:
        session, settings, self._request = self.session, self._settings, message
        self._backup |= (
            bool(settings.backup_suffix) and message[49].endswith(settings.backup_suffix) and session.logged_on
        )
        full = len(self._status_requests) >= settings.open_status_requests
        if message.msg_type == "A":
            self._options = {tag: message[tag] for tag in self._venue.agreed_tags}
        called = message[56] if message[56] in self._venue.settings.session.aliases else session.sender
        agreed = {8: session.begin_string, 49: session.target if session.logged_on else "", 56: called}
        standard = self._venue.message_types.as_standard
        facts = replace(
            self._facts,
            now=self.now.wall,
            logged_on=session.logged_on,
            expected_seq=session.inbound.expected,
            new_week=not self.has_logged_on,
            last_sent=session.outbound.upcoming - 1,
            agreed=self._options | agreed,
            backup=self._backup,
            busy={name for name, busy in (("resend", session.resending), ("status", full)) if busy},
            recent=self._measure(message),
            used_ids=self.book.by_cl_ord_id,
            order_state=lambda request: self.book.state_of(standard(request)),
            order_terms=lambda request: self.book.terms_of(standard(request)),
            increase=self.book.increase,
        )
        subject = Subject(message, self.dictionary, facts)
        try:
            fault = next((one for one in examine(subject, self._venue.rules) if one.rule.severity == "error"), None)
        except SlowPattern as error:
            return Refusal("3", reject_body(message, session.begin_string, "", to_wire(str(error))))
        if fault is None or (message.msg_type in ("3", "j") and fault.rule.effect == "rejected"):
            return None  # rejecting a Reject could go on for ever
        if fault.rule.check.kind == "rate":
            for meter in self._meters.values():
                meter.clear()
        extra = {17: self._new_id(), **(settings.split_fields if self.split else {})}
        self.on_fault(fault)
        return answers.refusal(fault, subject, self._venue, settings, self.book.find(standard(message)), extra)

    def _measure(self, message: Message) -> dict[str, int]:
        is_quote = message.msg_type == "i"
        entries = sum(field.tag == 299 for field in message.fields) if is_quote else 0
        for name, count in (("messages", 1), ("mass_quotes", is_quote), ("quote_entries", entries)):
            if (meter := self._meters.get(name)) is not None:
                meter.extend([self.now.steady] * count)
                while meter and meter[0] <= self.now.steady - self._settings.rate_window:
                    meter.popleft()
        return {name: len(meter) for name, meter in self._meters.items()}

    def act_on(self, request: Message) -> None:
        """Carries out an application message that passed the table."""
        request = self._venue.message_types.as_standard(request)
        kind, order = request.msg_type, self.book.find(request)
        role = self._venue.message_types[kind].order
        if role == "new":
            if request[97] != "Y" or request[11] not in self.book.by_cl_ord_id:
                self._enter(request)
        elif role == "cancel" and order and order.is_open:
            self._report(self.book.cancel(order, request[11]), request)
        elif role == "replace" and order and order.is_open:
            self._report(self.book.replace(order, self._with_terms(request, order.terms)), request)
        elif role == "cancel-and-new" and order and order.is_open:
            self._report(self.book.cancel(order, order.cl_ord_id), request)
            self._enter(request)
        elif role == "status" and self._settings.status_seconds:
            self._status_requests.append((self.now.steady + self._settings.status_seconds, request))
        elif role == "status":
            self._answer_status(request)
        elif kind == "i":
            self._send("b", {117: request[117], 297: "0"})
        elif kind in self._settings.supported and kind in _SERVICES:
            self._serve(request)
        elif kind != "j":
            text = "The practice venue does not support this type" if self._venue.parent else "Unsupported Message Type"
            carrier = "j" if "j" in self.dictionary.message_names else "3"
            self._send(carrier, {45: request[34], 372: kind, 380: "3", 58: text})

    def _with_terms(self, replace: Message, terms: Message) -> Message:
        """What this venue's replace has no field for stays as it was."""
        layout = self.dictionary.body(replace.msg_type)
        kept = (field for field in terms.fields if field.tag not in layout and field.tag not in replace)
        return Message((*replace.fields, *kept))

    def _serve(self, request: Message) -> None:
        if request.msg_type == "V":
            self._publish(self._feed.request(Message(self._swap_trades(request.fields)), self.now.steady))
        elif request.msg_type == "R":
            self._publish(self._feed.quote(request, self.now.wall))
        elif request.msg_type == "E":
            self._enter_list(request)
        elif request.msg_type in ("q", "AF"):
            self._act_on_many(request)
        else:
            self._publish(self._desk.answer(request))

    def _publish(self, messages: Iterable[Answer]) -> None:
        for answer in messages:
            body = self._swap_trades(answer.body(self.dictionary))
            self.session.send(self.session.draft(answer.msg_type, body), self.now)
        self._report(self.book.requote(self._feed.quotes_in_force()), Message(()))

    def _swap_trades(self, fields: Iterable[Field]) -> list[Field]:
        swaps = self._venue.entry_type_swaps
        return [Field(tag, swaps.get(value, value) if tag == 269 else value) for tag, value in fields]

    def _enter(self, request: Message) -> None:
        price = None
        if request[40] == "D" and request[117] and (price := self._feed.take(request, self.now.wall)) is None:
            refused = answers.rejection(request, self._settings, self._new_id())
            self._send("8", {**refused, 58: "No live quote has this QuoteID and these terms"})
            return
        fill = self._report(self.book.enter(request, self._new_id(), price), request)
        if fill and self._settings.busted_account and request[1] == self._settings.busted_account:
            self._desk.forget_last_fill()
            self._report([self.book.bust(fill[0])], request, busted=fill[1])

    def _enter_list(self, request: Message) -> None:
        orders = answers.orders_in(request, self.dictionary)
        is_new = len({order[11] for order in orders} - self.book.by_cl_ord_id.keys()) == len(orders)
        refusal = {} if is_new else {1386: "6", 444: "Duplicate ClOrdID"}
        self._publish([answers.list_status(request, orders, self._venue.message_types["E"].id, refusal)])
        for order in orders if is_new else ():
            self._enter(order)

    def _act_on_many(self, request: Message) -> None:
        """A mass cancel, or a request for many orders' status: of one instrument, or of all."""
        scope, is_cancel = request[530] or request[585], request.msg_type == "q"
        orders = [
            order
            for order in self.book.open_orders()
            if (scope != "1" or order.terms[55] == request[55]) and request[54] in ("", order.terms[54])
        ]
        if is_cancel:
            verdict = {531: scope, 533: str(len(orders))} if scope in _SCOPES else {531: "0", 532: "0"}
            identity = self._new_id()
            report = {11: request[11], 37: identity, 55: request[55], 1369: identity, 530: scope, **verdict}
            if "q" in self._venue.message_types["r"].answers:
                self._send("r", report)
            elif scope not in _SCOPES:
                self._send("3", {45: request[34], 371: "530", 372: "q", 373: "5", 58: "Unsupported value"})
        elif scope not in _SCOPES:
            self._send("j", {45: request[34], 372: "AF", 380: "0", 58: "Unsupported MassStatusReqType (585)"})
        elif not orders:
            nothing = {**answers.rejection(request, self._settings, "0"), 55: request[55] or "[N/A]"}
            self._send("8", {**nothing, 150: "I", 584: request[584], 911: "0", 912: "Y"})
        for order in orders if scope in _SCOPES else ():
            self._report(self.book.cancel(order, order.cl_ord_id) if is_cancel else [Execution(order, "I")], request)

    def _answer_status(self, request: Message) -> None:
        if order := self.book.find(request):
            self._report([Execution(order, "I")], request)
        else:
            self._send(
                "8", {**answers.rejection(request, self._settings, self._new_id()), 103: "5", 58: "Unknown order"}
            )

    def _report(self, executions: Iterable[Execution], request: Message, **more: str) -> tuple[Execution, str] | None:
        """Returns the last fill, with its ExecID."""
        last = None
        for execution in executions:
            slots = {"id": self._new_id(), "today": format_timestamp(self.now.wall)[:8], **more}
            body = answers.report(execution, request, self.dictionary, self._settings, slots)
            body = self._venue.message_types["8"].as_sent(Message(body)).fields
            self.session.send(self.session.draft("8", body), self.now)
            if execution.exec_type == "F":
                last = execution, slots["id"]
                self._desk.note_fill(execution, slots["id"], slots["today"])
        return last

    def _send(self, msg_type: str, values: Mapping[int, str]) -> None:
        self.session.send(self.session.draft(msg_type, answers.fitted(self.dictionary, msg_type, values)), self.now)

    def _send_copy(self) -> None:
        """A drop copy of an acknowledgment, as if another session had just sent an order."""
        name, contract = next(iter(self._settings.contracts.items()))
        identity, session = self._new_id(), self.session
        order = Message.of(
            (11, f"COPY{identity}"), (55, contract.product), (107, name), (54, "1"), (38, "1"), (40, "2")
        )
        order = order.spliced(0, 0, Field(44, answers.plain(contract.bid)))
        slots = {"id": identity, "today": format_timestamp(self.now.wall)[:8]}
        for execution in self.book.enter(order, identity):
            body = answers.report(execution, order, self.dictionary, self._settings, slots)
            inner = session.config.finish(session.preview(session.draft("8", body), self.now), self.now.wall)
            element = self._settings.copy_element
            wrapped = (Field(212, AUTO), Field(213, f"<{element}>{seal(inner).text()}</{element}>"))
            session.send(session.draft("n", wrapped), self.now)
