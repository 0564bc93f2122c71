"""A session on a socket. All of its state belongs to the network thread; other threads go through `do`."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, TypeVar

from fixtui.client.recorder import Recorder
from fixtui.client.wakeup import Wakeup
from fixtui.errors import Failure
from fixtui.events import ClockStepped, Connected, ConnectFailed, Disconnected, EngineLine, SessionEvent
from fixtui.net import clock
from fixtui.net.dialling import Dialler
from fixtui.net.link import READ_BYTES, Link, Loss
from fixtui.net.loop import NetworkThread
from fixtui.net.port import Caller
from fixtui.profiles.profile import Profile
from fixtui.session import Close, Output, Sent, Session, State
from fixtui.wire import MAX_MESSAGE_BYTES, Framer, Moment, decode, printable

_TICK_SECONDS = 0.05
_QUICK_ANSWER_SECONDS = 0.001
_CATCH_UP_STEP = 200  # messages, between two looks at the socket
_SMALLEST_CLOCK_STEP = 2  # seconds
_TLS_ALERT = b"\x15\x03"
T = TypeVar("T")


class Connection:
    def __init__(
        self, profile: Profile, session: Session, recorder: Recorder, thread: NetworkThread, dialler: Dialler
    ) -> None:
        self.dialler = dialler
        self.profile, self.session, self.recorder, self.thread = profile, session, recorder, thread
        self.changed = Wakeup()
        self.busy = threading.RLock()  # held while a batch of messages is being dealt with
        self.drops = 0  # of a logged-on session, without a Logout
        self.on_dropped: Callable[[], None] = lambda: None
        self.link: Link | None = None
        self._transcript = recorder.transcript
        self._framer = Framer()
        self._garbage_noted = self._flooded_until = float("-inf")
        self._last_reading = clock.now()
        self._held: list[tuple[Callable[[], None], asyncio.TimerHandle]] = []  # callers of `exchange`
        self._is_secured = self._is_closed = False
        self._tasks = [thread.start(self._tick()), thread.start(self._catch_up_when_quiet())]

    def do(self, work: Callable[[Moment], T]) -> T:
        """Runs `work` with the time, then records and sends what it caused."""

        def run() -> T:
            if self._is_closed:
                raise Failure(f"{self.profile.name} has been closed.")
            with self.busy:
                now = self._now()
                try:
                    return work(now)
                finally:
                    self._flush(now)

        return self.thread.call(run)

    def exchange(self, work: Callable[[Moment], T]) -> T:
        """As `do`, for a message whose answer is timed.

        Python runs one thread at a time, so our diagnosis, or the caller's next step, would be counted as the
        counterparty's. Both wait for the answer, or for a millisecond, after which they no longer matter.
        """

        def run() -> T:
            now = self._now()
            result = work(now)
            self._write(now)
            return result

        def hold(release: Callable[[], None]) -> None:
            self._held.append((release, self.thread.loop.call_later(_QUICK_ANSWER_SECONDS, self._show)))

        return self.thread.call(run, hold)

    async def connect(self, *, quietly: bool = False) -> None:
        """`quietly` makes a failure a remark, not one more problem."""
        try:
            link, is_secured, text = await self.dialler.connect(lambda: Link(self._on_data, self._on_lost), self.remark)
        except Failure as failure:
            self.note((EngineLine if quietly else ConnectFailed)(self._now().wall, str(failure)))
            raise
        if self.link:  # a reconnection and a command both dialled
            link.close()
            return
        self.link, self._framer, self._is_secured = link, Framer(), is_secured
        self.session.connected(now := self._now())
        self.note(Connected(now.wall, text))

    def accept(self, caller: Caller) -> None:
        """As the acceptor."""
        caller.on_data, caller.on_lost = self._on_data, self._on_lost
        self.link, self._framer = caller.link, Framer()
        self.session.connected(now := self._now())
        self.note(Connected(now.wall, f"{caller.address} connected{' over TLS' if caller.is_secured else ''}."))
        self._on_data(caller.held)

    def hang_up(self, now: Moment, *, abruptly: bool = False) -> None:
        if self.link:
            self._end(abruptly)
            self.note(
                Disconnected(now.wall, "us", "agreed", "Dropped the connection." if abruptly else "Disconnected.")
            )

    def close(self) -> None:
        self._is_closed = True
        for task in self._tasks:
            task.cancel()
        self.thread.call(self._end)
        self.thread.call(self.recorder.journal.close)

    def remark(self, text: str) -> None:
        self.note(EngineLine(self._now().wall, self._transcript.masker.text(text)))

    def note(self, event: SessionEvent) -> None:
        with self.busy:
            self._show()
            self.recorder.note(event)
        self.notify()

    def _now(self) -> Moment:
        before = self._last_reading
        now = self._last_reading = clock.now()
        if abs(step := (now.wall - before.wall) - (now.steady - before.steady)) >= _SMALLEST_CLOCK_STEP:
            self.note(ClockStepped(now.wall, step))
        return now

    @contextmanager
    def _unattended(self) -> Iterator[None]:
        """For work that no caller waits for. Whatever goes wrong in it, the heartbeats must go on."""
        with self.busy:
            try:
                with suppress(Failure):  # it is in the pane
                    yield
            except Exception as error:
                self._transcript.diagnosis.report_own_fault(error)

    def _on_data(self, data: bytes) -> None:
        with self._unattended():
            now, data_tags = self._now(), self.profile.dictionary.data_tags
            self.recorder.is_flooded = len(data) == READ_BYTES
            if self.recorder.is_flooded:
                self._flooded_until = now.steady + _TICK_SECONDS
            for frame in self._framer.feed(data):
                if not frame.garbage:
                    self.session.receive(decode(frame.raw, data_tags), now)
                elif frame.raw.strip() and now.steady - self._garbage_noted >= 1:
                    self._garbage_noted = now.steady
                    self._note_garbage(frame.raw)
            if self.session.state is State.LOGGED_ON:
                self.session.tick(now)  # under a flood, the timer's own turn comes late
            self._flush(now)

    def _note_garbage(self, raw: bytes) -> None:
        start = printable(self._transcript.masker.fragment(raw[:400].decode("latin-1"))[:40])
        if len(raw) > MAX_MESSAGE_BYTES:
            limit = f"a message may be {MAX_MESSAGE_BYTES >> 20} MB at most"
            self.remark(f'Dropped {len(raw):,} bytes: {limit}. They began "{start}".')
        else:
            self.remark(f'Ignored {len(raw):,} bytes that are not FIX: "{start}".')

    def _on_lost(self, loss: Loss) -> None:
        with self._unattended():
            state, leftover = self.session.state, b"".join(frame.raw for frame in self._framer.flush())
            self._end()
            if leftover.startswith(_TLS_ALERT):
                text = "The other side answered in TLS, and disconnected. This port requires TLS."
                advice = self.profile.terms.tls_on
                self.note(Disconnected(self._now().wall, "peer", "tls", text, advice=advice))
                return
            if leftover.strip():
                self._note_garbage(leftover)
            # Under TLS 1.3, a server checks the client's certificate only after the client thinks the handshake done.
            doubt = self._is_secured and state in (State.CONNECTED, State.LOGON_SENT) and not loss.is_tls_alert
            keys = self.profile.terms.own_keys
            hint = f" The counterparty may require a client certificate that it trusts: see {keys}." if doubt else ""
            self._lost(
                "peer", f"The connection was lost: {loss.reason}.{hint}", state, was_reset="reset" in loss.reason
            )

    def _lost(self, by: Literal["us", "peer"], text: str, state: State, *, was_reset: bool = False) -> None:
        how: Literal["agreed", "lost"] = "agreed" if state is State.LOGOUT_SENT else "lost"
        self.note(
            Disconnected(self._now().wall, by, how, text, logged_on=state is State.LOGGED_ON, was_reset=was_reset)
        )
        if state is State.LOGGED_ON:
            self.drops += 1
            self.on_dropped()

    def _end(self, abruptly: bool = False) -> None:
        self._show()
        if self.link:
            self.link.close(abruptly=abruptly)
            self.link = None
        self.session.disconnected()

    def _write(self, now: Moment) -> list[Output]:
        """To the journal, and then to the socket."""
        session, recorder = self.session, self.recorder
        outputs = session.drain()
        try:
            recorder.write_ahead(outputs, now.wall, session.outbound.upcoming, session.inbound.expected)
        except Failure as failure:
            self._end(abruptly=True)
            session.outbound.upcoming, session.inbound.expected = recorder.journal.numbers
            self.note(Disconnected(now.wall, "us", "journal", str(failure)))
            raise
        if self.link and (outgoing := b"".join([one.message.encode() for one in outputs if isinstance(one, Sent)])):
            self.link.write(outgoing)
        return outputs

    def _show(self) -> None:
        with self.busy:
            held, self._held = self._held, []
            try:
                self.recorder.show()
            finally:
                for release, timer in held:
                    timer.cancel()
                    release()
            self.notify()

    def _flush(self, now: Moment, timed_out_in: State | None = None) -> None:
        if not (outputs := self._write(now)):
            return
        self._show()
        if close := next((output for output in outputs if isinstance(output, Close)), None):
            self._end()
            text = f"{close.reason} Disconnected.".strip()
            if close.reason and timed_out_in:
                self._lost("us", text, timed_out_in)
            else:
                self.note(Disconnected(now.wall, "us", "agreed", text))

    def notify(self) -> None:
        self.changed.set()

    def catch_up(self) -> None:
        """One step of the bookkeeping that was put off."""
        with self.busy:
            self._transcript.catch_up(_CATCH_UP_STEP)
        self.notify()

    async def _catch_up_when_quiet(self) -> None:
        while True:
            if has_time := self._transcript.backlog and clock.now().steady > self._flooded_until:
                self.catch_up()
            await asyncio.sleep(0 if has_time else _TICK_SECONDS)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            with self._unattended():
                now, state = self._now(), self.session.state
                self.session.tick(now)
                self._flush(now, state)
                self.recorder.tick(now.wall)
