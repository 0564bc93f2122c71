"""The venue's side of the logon and recovery tests, played against the user's own engine."""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from fixtui.diagnose.diagnosis import Diagnosis
from fixtui.errors import Failure
from fixtui.events import Messages
from fixtui.net import clock
from fixtui.net.loop import NetworkThread
from fixtui.net.server import VenueServer
from fixtui.practice.member import Member
from fixtui.scripts.runner import CaseResult, Status
from fixtui.session import Session
from fixtui.transcript.transcript import Transcript
from fixtui.wire import AUTO, Field, Message, Moment

ANSWER_SECONDS = 5
_LONGEST_HEARTBEAT = 30
T = TypeVar("T")


class _Skip(Exception):
    pass


class Rehearsal:
    """It grades the first SenderCompID that calls. `cases` blocks; the socket is the network thread's."""

    def __init__(
        self, server: VenueServer, thread: NetworkThread, return_seconds: float, on_idle: Callable[[], None]
    ) -> None:
        self._server, self._thread, self._return_seconds, self._on_idle = server, thread, return_seconds, on_idle
        self._habits = server.exchange.venue.settings.session
        self.transcript = Transcript("rehearsal", Diagnosis(server.exchange.venue))
        self.sender = ""
        self.has_missed_steps = False  # the client was away for them, so it cannot pass
        self._heard: list[Message] = []
        self._cursor = self._pings = 0
        server.exchange.tap = self._tap

    def _tap(self, client: str, from_venue: bool, message: Message) -> None:
        if self.sender in ("", client):
            self.transcript.add(Messages([self.transcript.masker.message(message).encode()]))
            if not from_venue:
                self._heard.append(message)
            elif message.msg_type == "A":
                self.sender = client

    @property
    def plan(self) -> dict[str, Callable[[], str]]:
        return {
            "First logon": self._first_logon,
            "Answers a TestRequest": self._test_request,
            "Asks for a gap to be filled": lambda: self._gap(3),
            "Answers a ResendRequest": self._resend,
            "Ignores a duplicate": self._duplicate,
            "Asks for a large gap in blocks": self._large_gap,
            "Sends Heartbeats": self._heartbeat,
            "Answers a Logout": self._logout,
            "Logs on again with the right number": self._second_logon,
            "Takes its next number from a Logout": self._next_expected,
        }

    def cases(self) -> Iterator[CaseResult]:
        for name, step in self.plan.items():
            first, started = len(self.transcript) + 1, time.monotonic()
            status: Status = "passed"
            try:
                detail = step()
            except _Skip as reason:
                status, detail = "skipped", str(reason)
            except Failure as failure:
                status, detail = "failed", str(failure)
            lines = range(first, len(self.transcript) + 1)
            yield CaseResult(name, status, detail, self.transcript, lines, time.monotonic() - started)

    @property
    def _client(self) -> Member | None:
        return self._server.exchange.clients.get(self.sender)

    @property
    def _logged_on(self) -> bool:
        return self._client is not None and self._client.session.logged_on

    def _until(self, done: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not (finished := bool(self._thread.call(done))) and time.monotonic() < deadline:
            self._on_idle()
            time.sleep(0.02)
        self._on_idle()
        return finished

    def _act(self, work: Callable[[Session, Moment], T]) -> T:
        if not self._until(lambda: self._logged_on, ANSWER_SECONDS) or not (client := self._client):
            self.has_missed_steps = True
            raise _Skip("The client was not logged on.")

        def run() -> T:
            self._cursor = len(self._heard)
            result = work(client.session, clock.now())
            for connection in list(self._server.links):
                connection.collect()
                self._server.flush(connection)
            return result

        return self._thread.call(run)

    def _expect(self, wanted: Callable[[Message], bool], otherwise: str, seconds: float = ANSWER_SECONDS) -> Message:
        if not self._until(lambda: any(map(wanted, self._heard[self._cursor :])), seconds):
            raise Failure(otherwise)
        return next(filter(wanted, self._heard[self._cursor :]))

    def _first_logon(self) -> str:
        self._until(lambda: self._heard, float("inf"))
        if not self._until(lambda: self.sender, 1):
            self._thread.call(self.transcript.finish)
            problem = self.transcript.findings.latest("error")
            self._until(lambda: self.sender, self._return_seconds)
            raise Failure(
                f"The first message was refused. {f'{problem.cause} {problem.fix}' if problem else ''}".strip()
            )
        self._until(lambda: False, 0.3)  # lets a TestRequest or a ResendRequest after the Logon be answered
        return f"{self.sender} logged on with 34={self._heard[0][34]}."

    def _test_request(self) -> str:
        self._pings += 1
        identity = f"REHEARSAL{self._pings}"
        self._act(lambda session, now: session.say("1", now, (112, identity)))
        self._expect(
            lambda m: m.msg_type == "0" and m[112] == identity,
            f"No Heartbeat with 112={identity} came within {ANSWER_SECONDS} s.",
        )
        return "The Heartbeat repeated the TestReqID."

    def _gap(self, size: int) -> str:
        if not self._habits.resend_requests:
            raise _Skip("This venue resends nothing.")

        def jump(session: Session, now: Moment) -> int:
            begin = session.outbound.upcoming
            session.outbound.move_to(begin + size)
            session.say("0", now)
            return begin

        begin, block = self._act(jump), self._habits.resend_block
        request = self._expect(
            lambda m: m.msg_type == "2", f"We skipped {size:,} numbers from {begin}, and no ResendRequest came."
        )
        too_many = block and (request.number(16) or begin + size) - begin >= block
        if request.number(7) != begin or too_many:
            self._act(lambda session, now: session.say("4", now, (36, str(session.outbound.upcoming + 1))))
            raise Failure(
                f"The client asked for {request[7]} to {request[16]}. The gap began at {begin}"
                + (f", and {block:,} is the limit for one request." if block else ".")
            )
        self._until(
            lambda: False, (size // (block or size) + 1) * (self._server.exchange.settings.resend_seconds + 0.15)
        )
        self._test_request()
        return f"The client asked from {begin}, and continued after the gap fill."

    def _large_gap(self) -> str:
        if not self._habits.resend_block:
            raise _Skip("This venue has no limit on one ResendRequest.")
        return self._gap(self._habits.resend_block + 100)

    def _resend(self) -> str:
        if not self._habits.resend_requests:
            raise _Skip("This venue asks for no resends.")

        def ask(session: Session, now: Moment) -> int:
            session.say("2", now, (7, "1"), (16, "0"))
            return session.inbound.expected - 1

        last = self._act(ask)

        def reached() -> int:
            needed = 1
            for message in self._heard[self._cursor :]:
                if message[43] == "Y" and message.seq == needed:
                    needed = (message.number(36) or 0) if message.msg_type == "4" else needed + 1
            return needed

        if not self._until(lambda: reached() > last, ANSWER_SECONDS):
            raise Failure(f"We asked for 1 to {last}. Number {reached()} came neither with 43=Y nor in a gap fill.")
        return f"The client's answer covered 1 to {last}."

    def _duplicate(self) -> str:
        header = (Field(34, "1"), Field(43, "Y"), Field(122, AUTO))
        self._act(lambda session, now: session.send(session.draft("0", (), header), now))
        if self._until(lambda: not self._logged_on or any(m.msg_type == "3" for m in self._heard[self._cursor :]), 0.5):
            raise Failure(
                "An old number with PossDupFlag (43)=Y must be ignored. The client rejected it or logged out."
            )
        self._test_request()
        return "The session continued."

    def _heartbeat(self) -> str:
        interval = self._act(lambda session, _: session.heartbeat)
        if not 0 < interval <= _LONGEST_HEARTBEAT:
            raise _Skip(f"HeartBtInt is {interval}. Use {_LONGEST_HEARTBEAT} or less to have this tested.")
        self._expect(
            lambda m: m[112] != "TEST" or m.msg_type != "0",
            f"Nothing came for {interval} s, until we asked.",
            interval * 1.2 + 1,
        )
        return f"The client sent a message within its {interval} s."

    def _logout(self) -> str:
        self._act(lambda session, now: session.say("5", now, (58, "Rehearsal: please log on again")))
        try:
            self._expect(lambda m: m.msg_type == "5", "Our Logout got no Logout in answer.", 2)
        finally:
            self._until(lambda: not self._logged_on, 2)
        return "The client answered with a Logout."

    def _await_logon(self) -> Message:
        return self._expect(
            lambda m: m.msg_type == "A", f"No Logon came within {self._return_seconds:g} s.", self._return_seconds
        )

    def _second_logon(self) -> str:
        if not self._client:
            raise _Skip("The client never logged on.")
        earlier = self._heard[
            : next((at for at, m in enumerate(self._heard) if at >= self._cursor and m.msg_type == "A"), None)
        ]
        wanted = 1 if self._habits.reset_on_connect else max(m.seq or 0 for m in earlier) + 1
        logon = self._await_logon()
        accepted = self._until(lambda: self._logged_on, 1)
        if not accepted or (logon[141] != "Y" and (logon.seq or 0) < wanted):
            raise Failure(
                f"The Logon had 34={logon[34]}{' and 141=Y' if logon[141] == 'Y' else ''}, and was refused. "
                f"The next number was {wanted}."
            )
        self._until(lambda: False, 0.3)
        return f"The client logged on again with 34={logon[34]}."

    def _next_expected(self) -> str:
        if self._habits.refused_logon_counts:
            raise _Skip("This venue's Logout does not give the next number.")

        def run_ahead(session: Session, now: Moment) -> int:
            session.inbound.expected += 10
            session.say("5", now, (58, "Rehearsal: log on again with the number in tag 789"), (789, AUTO))
            return session.inbound.expected

        wanted = self._act(run_ahead)
        self._until(lambda: not self._logged_on, 2)
        self._expect(
            lambda m: m.msg_type == "A" and (m.seq or 0) >= wanted,
            f"Our Logout had 789={wanted}, and no Logon with that number came within {self._return_seconds:g} s.",
            self._return_seconds,
        )
        return "The client used the number that the Logout gave."
