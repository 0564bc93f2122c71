"""One live session. Its methods block, and may be called from any thread but the network's."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.client.configuring import session_config
from fixtui.client.connection import Connection
from fixtui.client.drafts import Drafter
from fixtui.client.editing import Edit, apply_edits, with_lengths
from fixtui.client.identifiers import Identifiers
from fixtui.client.reconnecting import reconnect
from fixtui.client.secrets import Secrets
from fixtui.client.startup import start_broker, start_recording
from fixtui.diagnose.finding import Finding
from fixtui.dictionary.encodings import with_encoded_texts
from fixtui.errors import Failure, FixtuiError, InputError
from fixtui.events import StoppedWaiting
from fixtui.net.dialling import Dialler
from fixtui.net.loop import NetworkThread
from fixtui.net.server import VenueServer
from fixtui.orders import Order
from fixtui.practice.answers import screen_strictly
from fixtui.profiles.profile import Profile
from fixtui.session import Refusal, Session, SessionConfig, State
from fixtui.venues.filling import fill_draft
from fixtui.wire import ADMIN_TYPES, AUTO, Message, Moment, decode

_ANSWER_SECONDS = 2


@dataclass
class Cursors:
    """How far `expect` has got."""

    received: int = 0  # the lines that it last matched
    sent: int = 0
    problem: int = 0  # and the finding's number
    expected: set[int] = field(default_factory=set)  # the lines of all that it has matched
    expected_problems: set[tuple[str, int]] = field(default_factory=set)  # their rules and lines
    foreseen: set[int] = field(default_factory=set)  # refusals that it asked for, and requests that ended the session
    silences: list[range] = field(default_factory=list)  # the lines that it expected to have no answer
    ends: list[range] = field(default_factory=list)  # the lines that led to a Logout or a disconnect that it expected


class Client:
    def __init__(
        self,
        profile: Profile,
        credentials: Mapping[str, str],
        thread: NetworkThread,
        *,
        reconnects: bool,
        server: VenueServer | None = None,
    ) -> None:
        """`server` is the embedded practice venue, if that is the counterparty."""
        self.profile, self.server, self.secrets = profile, server, Secrets(profile, credentials)
        self.dictionary, self.venue, self.masker = profile.dictionary, profile.venue, self.secrets.masker
        self.ids = Identifiers(self.venue.settings.ids, None if server else time.time())
        self.cursors = Cursors()
        self.repairs: dict[int, int] = {}  # by a finding's number: the line at which it was sent again, or 0
        self.ruled: set[int] = set()  # the findings that the user has made a rule of
        self.intended: set[int] = set()  # the findings that a case which passed brought about on purpose
        self.last_command_line = 0  # the line of the last message that a command sent
        self.last_logon: Message | None = None
        self.is_closed = False
        self.address = (profile.settings.host, profile.settings.port)  # where an acceptor listens
        self.arrivals: list[Client] = []  # the sessions that it has opened, if it takes any CompIDs
        self.on_closed: Callable[[], None] = lambda: None
        self._findings_before_command = 0
        self._current_problem: tuple[object, Finding | None] = (None, None)
        self._reconnection: Future[None] | None = None
        config = self._config()
        recorder, self.blotter, notices = start_recording(profile, self.secrets, server)
        self.transcript = recorder.transcript
        try:
            self.broker = start_broker(config, profile, self.secrets, recorder.journal) if profile.is_acceptor else None
            self.session = self.broker or Session(config, *recorder.journal.numbers)
            self.connection = Connection(profile, self.session, recorder, thread, Dialler(profile, credentials))
        except FixtuiError:
            recorder.journal.close()
            raise
        self.drafter = Drafter(profile, self.secrets.by_tag, self.session.draft, time.time)
        if not self.broker and (reconnects if profile.settings.reconnect is None else profile.settings.reconnect):
            self.connection.on_dropped = self._start_reconnecting
        for notice in notices:
            self.remark(notice)

    def _config(self) -> SessionConfig:
        return replace(
            session_config(self.profile),
            screen=self._screen_strictly if self.profile.settings.strict else None,
            finish=lambda draft, now: self.fill(draft, now, self.ids.take),
        )

    def fill(self, draft: Message, now: float, new_id: Callable[[int], str]) -> Message:
        def value_for(tag: int) -> str:
            return self.secrets.by_tag.get(tag) or new_id(tag)

        draft = with_encoded_texts(draft, self.dictionary)
        return fill_draft(draft, now, self.venue, self.dictionary, self.secrets.credentials, value_for)

    def _screen_strictly(self, message: Message) -> Refusal | None:
        try:
            return screen_strictly(message, self.session, self.dictionary, self.venue, time.time())
        except Exception as error:
            self.transcript.diagnosis.report_own_fault(error)
            return None

    @property
    def state(self) -> State:
        return self.session.state

    @property
    def reconnecting(self) -> bool:
        return self._reconnection is not None and not self._reconnection.done()

    def remark(self, text: str) -> None:
        self.connection.do(lambda _: self.connection.remark(text))

    def unmasked(self, line: int) -> Message:
        """As it was on the wire, to match or to send again. Never to show."""
        raw = self.connection.recorder.unmasked.get(line)
        return decode(raw, self.dictionary.data_tags) if raw else self.transcript.entry(line).message

    def order(self, identity: str) -> Order | None:
        return self.blotter.by_id.get(self.masker.value(11, identity))

    @property
    def cursors_here(self) -> Cursors:
        """With these, `expect` passes over all that has been seen so far."""
        return Cursors(len(self.transcript), len(self.transcript), self.transcript.diagnosis.findings.made)

    def wait(self, done: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not done():
            stop_if_cancelled()
            if (left := deadline - time.monotonic()) <= 0:
                return False
            self.connection.changed.wait(min(left, 0.05))
        with self.connection.busy:  # lets the network thread finish the batch that it is in
            return True

    def connect(self) -> None:
        if self.is_closed:
            raise Failure(f"{self.profile.name} has been closed, so nothing was sent.")
        if self.broker:
            raise InputError("As the acceptor, fixtui does not connect: the client does. `listen` waits for it.")
        self.stop_reconnecting()
        if self.state is State.LOGOUT_SENT:
            self.wait(lambda: self.state is State.DISCONNECTED, self.session.config.logout_timeout + 1)
        if self.state is State.DISCONNECTED:
            dialling = self.connection.thread.start(self.connection.connect())
            dialling.add_done_callback(lambda _: self.connection.notify())
            try:
                self.wait(dialling.done, self.connection.dialler.longest)
            finally:
                dialling.cancel()
            dialling.result()

    def send(self, draft: Message) -> Message:
        stop_if_cancelled()
        return self.connection.exchange(lambda now: self._send(draft, now))

    def send_many(self, draft: Message, copies: int) -> None:
        stop_if_cancelled()
        self.connection.do(lambda now: [self._send(draft, now) for _ in range(copies)])

    def _send(self, draft: Message, now: Moment) -> Message:
        if self.state is State.DISCONNECTED and not self.keeps_for_later(draft):
            step = "`listen` waits for the client." if self.broker else "Run `logon` first."
            raise Failure(f"Not connected, so nothing was sent. {step}")
        self._refuse_made_up_secrets(draft)
        self._findings_before_command = self.transcript.diagnosis.findings.made
        self.last_command_line = self.connection.recorder.lines + 1
        return self.session.send(draft, now)

    def keeps_for_later(self, draft: Message) -> bool:
        """A broker reports on orders while the client is away. The client finds the gap, and asks for them."""
        can_be_asked_for = self.session.outbound.upcoming > 1 and not self.session.config.habits.reset_on_connect
        return self.broker is not None and can_be_asked_for and draft.msg_type not in ADMIN_TYPES

    def _refuse_made_up_secrets(self, draft: Message) -> None:
        """An id in NewPassword would become a password that nobody has seen."""
        for tag, value in draft.picked(self.masker.tags).items():
            is_known = tag in self.secrets.by_tag or tag in self.venue.settings.credentials.values()
            if value == AUTO and self.masker.is_secret(tag) and not is_known:
                label = self.dictionary.label(tag)
                raise InputError(f"Not sent: {label} is a secret that is not in the profile. Give its value.")

    def logon_draft(self, edits: list[Edit]) -> Message:
        draft = self.drafter.build(self.drafter.template("logon"))
        return apply_edits(draft, with_lengths(draft, edits, self.dictionary), self.dictionary)

    def logon(self, draft: Message) -> bool:
        """Whether it was accepted, even if the connection has been lost since."""
        self.connect()
        session, logons = self.session, self.session.logons
        sent = self.send(draft)
        self.wait(lambda: not session.awaits_logon, session.config.logon_timeout + 1 if sent.msg_type == "A" else 0)
        if session.logons == logons and (not session.logged_on or session.awaits_logon):
            return False
        self.drafter.logon = draft
        if draft[141] != "Y" or not self.last_logon:
            self.last_logon = draft.replaced(34, AUTO).replaced(52, AUTO)
        if session.config.habits.test_request_after_logon:
            self.wait(lambda: session.outbound.upcoming > (sent.seq or 0) + 1 or not session.logged_on, 0.5)
        return True

    def logon_again(self) -> None:
        if self.broker:
            return  # that is for the client to do
        if self.state is not State.LOGGED_ON and not self.logon(self.last_logon or self.logon_draft([])):
            raise Failure("The logon was refused, so nothing else was sent. `explain` says why.")

    def logout(self, draft: Message | None = None, patience: float = 3) -> None:
        self.stop_reconnecting()
        logout = draft or self.session.draft("5")
        # It may be dropped at any moment, so the state is read where it cannot change.
        self.connection.do(lambda now: self.state is State.LOGGED_ON and self._send(logout, now))
        if self.state is State.LOGOUT_SENT:
            self.wait(lambda: self.state is State.DISCONNECTED, patience)
        self.connection.do(self.connection.hang_up)

    def close(self) -> None:
        """Logs out, and lets go of the journal."""
        if self.is_closed:
            return
        with suppress(FixtuiError):
            if self.state is not State.DISCONNECTED:
                self.logout()
        self.is_closed = True
        self.stop_reconnecting()
        self.connection.close()
        self.on_closed()
        if self.server:
            self.connection.thread.call(self.server.stop)

    @property
    def awaits_answer(self) -> bool:
        return self.transcript.diagnosis.follower.awaiting

    def settle(self) -> None:
        """Waits a moment for answers that are on their way, and for the Logout that some rejects bring."""
        self.wait(lambda: not self.awaits_answer and not self._in_flight(), _ANSWER_SECONDS)
        while not self.wait(lambda: not self.transcript.backlog, 0):
            self.connection.thread.call(self.connection.catch_up)
        last = len(self.transcript)
        for finding in self.transcript.diagnosis.findings.at(last):
            rule = self.venue.known_rule(finding.rule)
            ends = self.session.config.habits.reject_ends_session or (rule is not None and rule.effect == "logout")
            if ends and finding.fate == "refused" and self.transcript.entry(last).message.msg_type == "3":
                self.wait(lambda: self.state is State.DISCONNECTED, 1)

    def _in_flight(self) -> bool:
        """Whether bytes are on their way. That can be known only of the embedded venue."""
        connection, server = self.connection, self.server
        if server is None:
            return False
        return connection.thread.call(lambda: connection.link is not None and not server.is_level_with(connection.link))

    def conclude(self) -> None:
        """Also stops waiting for answers to garbled messages, which rarely get one."""
        self.settle()
        if not self.wait(lambda: not self.transcript.diagnosis.follower.awaiting_garbled, 0.6):
            self.connection.do(lambda now: self.connection.note(StoppedWaiting(now.wall)))

    def current_problem(self) -> Finding | None:
        """The gravest since the last message that a command sent, and of those the latest."""
        findings, state = self.transcript.findings, (self.transcript.revision, self.last_command_line)
        if self._current_problem[0] != state:
            recent = [
                finding
                for finding in findings.since(self._findings_before_command)
                if finding.severity != "note" and finding.line >= self.last_command_line
            ]
            gravest = max(reversed(recent), key=lambda finding: finding.severity == "error", default=None)
            self._current_problem = state, None if self.transcript.concealed else gravest
        return self._current_problem[1]

    def latest_problem(self) -> Finding | None:
        if self.transcript.concealed:
            return None
        return self.current_problem() or self.transcript.findings.latest("error", "warning")

    def stop_reconnecting(self) -> None:
        if self._reconnection:
            self._reconnection.cancel()

    def _start_reconnecting(self) -> None:
        if not self.reconnecting:
            work = reconnect(self.connection, lambda: self.last_logon or self.logon_draft([]))
            self._reconnection = self.connection.thread.start(work)
