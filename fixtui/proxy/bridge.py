"""One engine's connection and the one made for it to the venue, with a lane each way."""

import asyncio
import os
import socket
import ssl
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import cast

from fixtui.net import clock
from fixtui.net.link import Endpoint
from fixtui.net.tls import explain_tls
from fixtui.proxy.lane import Controls, Lane
from fixtui.proxy.notices import Ended, Ending, Notice, Party

_READ_BYTES = 64 * 1024
_HALF_OPEN_SECONDS = 1  # for the other side's last words, after one side has closed
_RESET_STEP_SECONDS, _RESET_STEPS = 0.02, 100
_NO_LINGER = struct.pack("hh" if os.name == "nt" else "ii", 1, 0)


class Socket(Endpoint):
    """Until it is `release`d, it keeps what happens to itself."""

    def __init__(self, party: Party, bridge: "Bridge") -> None:
        self.party, self._bridge = party, bridge
        self.transport: asyncio.Transport | None = None
        self.is_full = self.is_gone = False
        self.is_read = True
        self._buffer = memoryview(bytearray(_READ_BYTES))
        self._kept: list[Callable[[], None]] | None = []

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        if self._kept is not None:
            self.read(False)
        self._happen(partial(self._bridge.on_data, self, bytes(self._buffer[:nbytes])))

    def eof_received(self) -> bool:
        self._happen(partial(self._bridge.on_eof, self))
        return bool(self.transport and self.transport.can_write_eof())  # TLS has no half-close

    def connection_lost(self, exc: Exception | None) -> None:
        if self.transport:  # and not a dial that was given up
            self._happen(partial(self._bridge.on_lost, self, exc))

    def pause_writing(self) -> None:
        self.is_full = True
        self._bridge.pace()

    def resume_writing(self) -> None:
        self.is_full = False
        self._bridge.pace()

    def _happen(self, event: Callable[[], None]) -> None:
        if self._kept is None:
            event()
        else:
            self._kept.append(event)

    def forget(self) -> None:
        """A dial that failed."""
        self.transport, self._kept = None, []

    def release(self) -> None:
        kept, self._kept = self._kept, None
        for event in kept or ():
            event()

    def read(self, wanted: bool) -> None:
        if self.transport and not self.is_gone and wanted != self.is_read:
            self.is_read = wanted
            (self.transport.resume_reading if wanted else self.transport.pause_reading)()

    def send(self, data: bytes) -> None:
        if self.transport and not self.transport.is_closing():
            self.transport.write(data)

    def end(self, how: Ending) -> None:
        self._bridge.pass_ending(self, how)

    def shut(self, how: Ending) -> None:
        if self.transport and not self.is_gone:
            self.is_gone = True
            if how == "closed":
                self.transport.close()
            else:
                asyncio.get_running_loop().call_later(_RESET_STEP_SECONDS, _reset, self.transport, _RESET_STEPS)


def _reset(transport: asyncio.Transport, steps: int) -> None:
    """A reset throws away what is unsent, and a last Logout often comes just before one."""
    if transport.is_closing():
        return
    if steps and transport.get_write_buffer_size():
        asyncio.get_running_loop().call_later(_RESET_STEP_SECONDS, _reset, transport, steps - 1)
        return
    with suppress(OSError):
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
    transport.abort()


class Bridge:
    def __init__(
        self, number: int, controls: Controls, tell: Callable[[Notice], None], on_over: Callable[["Bridge"], None]
    ) -> None:
        self.number, self._tell, self._on_over = number, tell, on_over
        self.engine, self.venue = engine, venue = Socket("engine", self), Socket("venue", self)
        self.lanes = {  # by sender
            engine: Lane(number, True, controls, venue, tell),
            venue: Lane(number, False, controls, engine, tell),
        }
        self.is_joined = self.is_over = self._has_told_end = False
        self._other = {engine: venue, venue: engine}
        self._first_end: tuple[float, Party, Ending] | None = None
        self._detail = ""
        self._loop = asyncio.get_running_loop()
        self._timer: tuple[float, asyncio.TimerHandle] | None = None

    def join(self) -> None:
        self.is_joined = True
        self.engine.release()
        self.venue.release()
        self.pace()

    def on_data(self, sender: Socket, data: bytes) -> None:
        if self.is_over:
            return
        if not self._other[sender].is_gone:
            self.lanes[sender].feed(data, clock.now())
            self.pace()
        elif self.lanes[self._other[sender]].has_ended:
            self._finish("closed")

    def on_eof(self, sender: Socket) -> None:
        if not self.is_over:
            self.lanes[sender].end("closed", clock.now())
            self.pace()

    def on_lost(self, sender: Socket, error: Exception | None) -> None:
        sender.is_gone, sender.is_full, now = True, False, clock.now()
        if self.is_over:
            return
        if isinstance(error, ssl.SSLError):
            self._detail = f"TLS with the venue failed: {explain_tls(error, '', sender.terms)}."
        self.lanes[self._other[sender]].abandon(now)
        if error and self.lanes[sender].has_ended:
            self._finish("reset")
        else:
            self.lanes[sender].end("reset" if error else "closed", now)
        self.advance()

    def pass_ending(self, receiver: Socket, how: Ending) -> None:
        self._first_end = self._first_end or (clock.now().wall, self._other[receiver].party, how)
        if how == "reset" or receiver.is_gone or self.lanes[receiver].has_ended:
            self._finish(how)
        elif receiver.transport and receiver.transport.can_write_eof():
            with suppress(OSError):  # it has been reset, which its next read will show
                receiver.transport.write_eof()
            self._loop.call_later(_HALF_OPEN_SECONDS, self.tell_end)
        else:
            self._loop.call_later(_HALF_OPEN_SECONDS, self._finish, "closed")

    def cut(self, how: Ending, detail: str = "") -> None:
        if not self._first_end:
            self._first_end, self._detail = (clock.now().wall, "proxy", how), detail
        self._finish(how)

    def tell_end(self) -> None:
        """Once, if either side has ended."""
        if self._first_end and self.is_joined and not self._has_told_end:
            self._has_told_end = True
            time, by, how = self._first_end
            self._tell(Ended(time, self.number, by, how, self._detail))

    def _finish(self, how: Ending) -> None:
        if self.is_over:
            return
        self.is_over = True
        for sender, lane in self.lanes.items():
            lane.abandon(clock.now())
            sender.shut(how)
        self.tell_end()
        self._on_over(self)

    def advance(self) -> None:
        now = clock.now()
        for sender, lane in self.lanes.items():
            if not sender.is_read:
                lane.renew_patience(now)
            if not self.is_over:
                lane.advance(now)
        self.pace()

    def pace(self) -> None:
        """Reads only what can be passed on or queued, and wakes when a lane has something to do."""
        if self.is_over or not self.is_joined:
            return
        for sender, lane in self.lanes.items():
            if not sender.is_read:
                lane.renew_patience(clock.now())
            sender.read(not (lane.is_full or self._other[sender].is_full))
            if (due := lane.next_time) is not None and not (self._timer and self._timer[0] <= due):
                if self._timer:
                    self._timer[1].cancel()
                self._timer = due, self._loop.call_later(due - clock.now().steady, self._wake)

    def _wake(self) -> None:
        self._timer = None
        self.advance()
