"""Takes connections, dials the venue for each, and carries out what the tester decides. It runs on one event loop."""

import asyncio
import socket
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from heapq import nsmallest
from itertools import islice

from fixtui.diagnose.validate.clocks import describe_span
from fixtui.errors import Failure, InputError, crash_report
from fixtui.net import clock
from fixtui.net.dialling import Dialler
from fixtui.net.port import cannot_listen
from fixtui.profiles.profile import address_text, is_loopback
from fixtui.proxy.backlog import Backlog
from fixtui.proxy.bridge import Bridge, Socket
from fixtui.proxy.ends import Ends
from fixtui.proxy.lane import Controls, Lane
from fixtui.proxy.notices import Decision, Ending, Held, Joined, Said, Status, Unreachable
from fixtui.transcript.filters import wire_test
from fixtui.venues.masking import Masker
from fixtui.venues.venue import load_venue

MOST_CONNECTIONS = 100
_NOT_FOR_A_PROXY = ", or try `fixtui` for the practice venue"
_HELD_SHOWN = 5
_LONGEST_SHOWN = 4000  # bytes of each


class Relay:
    def __init__(self, ends: Ends, credentials: Mapping[str, str]) -> None:
        self._ends, self._profile = ends, ends.load()
        self._dialler = Dialler(self._profile, credentials)
        self._controls, self._backlog = Controls(), Backlog()
        self._filter = ""
        self._bridges: dict[int, Bridge] = {}
        self._dialling: dict[int, asyncio.Task[None]] = {}
        self._accepted = 0
        self._down_until = 0.0
        self._server: asyncio.Server | None = None

    async def start(self) -> int:
        """Returns the port."""
        host, port = self._ends.host, self._ends.port
        is_own_host = host in ("", "0.0.0.0", "::") or is_loopback(host)
        for other, other_port in self._profile.addresses:
            if other_port == port and (other == host or (is_own_host and _is_this_machine(other))):
                raise InputError(f"The proxy would connect to itself. Listen on a port other than {port}.")
        try:
            self._server = await asyncio.get_running_loop().create_server(self._accept, host, port, backlog=256)
        except (OSError, ValueError) as error:
            raise cannot_listen(host, port, error) from None
        return int(self._server.sockets[0].getsockname()[1])

    def stop(self) -> None:
        if self._server:
            self._server.close()
        for bridge in list(self._bridges.values()):
            bridge.cut("closed", "The proxy was stopped.")

    def _accept(self) -> Socket:
        for earlier in self._bridges.values():
            earlier.tell_end()  # before the Logon of an engine that reconnects at once
        self._accepted += 1
        bridge = self._bridges[self._accepted] = Bridge(self._accepted, self._controls, self._backlog.add, self._forget)
        self._dialling[bridge.number] = asyncio.create_task(self._join(bridge))
        return bridge.engine

    def _forget(self, bridge: Bridge) -> None:
        del self._bridges[bridge.number]
        if dialling := self._dialling.pop(bridge.number, None):
            dialling.cancel()

    async def _join(self, bridge: Bridge) -> None:
        while not bridge.engine.transport:
            await asyncio.sleep(0)
        engine = address_text(*(bridge.engine.transport.get_extra_info("peername") or ("?", 0))[:2])
        if refusal := self._refusal():
            self._say(f"Refused {engine}: {refusal}.", bridge.number)
            bridge.cut("reset")
            return
        try:
            venue = await self._dial(bridge)
        except Exception as error:  # even a mistake of ours must not leave the engine waiting in silence
            why = crash_report(error).replace(_NOT_FOR_A_PROXY, "")
            self._backlog.add(Unreachable(clock.now().wall, bridge.number, why))
            bridge.cut("reset")
            return
        del self._dialling[bridge.number]
        self._backlog.add(
            Joined(clock.now().wall, bridge.number, f"Connection {bridge.number}, from {engine}. {venue}")
        )
        bridge.join()

    def _refusal(self) -> str:
        if clock.now().steady < self._down_until:
            return "the link is cut"
        return (
            f"the proxy accepts {MOST_CONNECTIONS} connections at most" if len(self._bridges) > MOST_CONNECTIONS else ""
        )

    async def _dial(self, bridge: Bridge) -> str:
        def fresh() -> Socket:
            bridge.venue.forget()
            return bridge.venue

        remark = partial(self._say, connection=bridge.number, alters_traffic=False)
        return (await self._dialler.connect(fresh, remark)).text

    def _say(self, text: str, connection: int = 0, *, alters_traffic: bool = True) -> None:
        self._backlog.add(Said(clock.now().wall, connection, text, alters_traffic))

    @property
    def _lanes(self) -> Iterator[Lane]:
        return (lane for bridge in self._bridges.values() for lane in bridge.lanes.values())

    def _advance(self) -> None:
        for bridge in list(self._bridges.values()):
            bridge.advance()

    def take(self) -> tuple[float, bytes, Status]:
        """The time, the oldest notices, and how things stand."""
        return clock.now().wall, self._backlog.take(), self.status()

    def status(self) -> Status:
        controls, lanes = self._controls, list(self._lanes)
        firsts = (one for lane in lanes for one in islice(lane.held.values(), _HELD_SHOWN))
        shown = nsmallest(_HELD_SHOWN, firsts, key=lambda one: one.number)
        return Status(
            connections=sum(bridge.is_joined for bridge in self._bridges.values()),
            hold=self._filter if controls.holds else None,
            delay_out=controls.delays[True],
            delay_in=controls.delays[False],
            held=tuple(Held(one.number, one.outbound, one.raw[:_LONGEST_SHOWN], one.since) for one in shown),
            held_count=sum(len(lane.held) for lane in lanes),
            waiting=sum(lane.waiting for lane in lanes),
            unread_bytes=self._backlog.size,
        )

    def hold(self, terms: str | None, once: bool, detected: str, version: str) -> None:
        """None ends it. The venue and the version are those of the traffic, for the names of fields."""
        profile, ends = self._profile, self._ends
        venue = profile.venue if ends.profile or ends.venue else load_venue(detected)
        dictionary = profile.dictionary if ends.profile else venue.dictionary(version or None)
        test: Callable[[bytes, bool], object] | None = None
        if terms is not None:
            test = wire_test(terms, dictionary, Masker(venue, dictionary, profile.settings.secret_tags))
        self._controls.holds, self._controls.holds_once = test, once
        self._filter = f"{'next' if once else ''} {terms or ''}".strip() or "all"
        self._say(f"Holding {self._filter}." if test else "No more messages will be held.", alters_traffic=False)
        self._advance()

    def held(self, number: int) -> Held:
        for lane in self._lanes:
            if number in lane.held:
                return lane.held[number]
        raise Failure(f"#{number} is not held{' any more' if number <= self._controls.numbered else ''}.")

    def decide(self, number: int | None, decision: Decision, edited: bytes) -> tuple[int, int]:
        """None stands for all. Returns how many were meant, and the number that they wait behind, or 0."""
        chosen = [(lane, one) for lane in self._lanes for one in lane.held if number is None]
        if number is not None:
            self.held(number)
            chosen = [(lane, number) for lane in self._lanes if number in lane.held]
        for lane, one in chosen:
            lane.decide(one, decision, edited)
        ahead = next((first for lane, one in chosen[:1] for first in islice(lane.held, 1) if first < one), 0)
        self._advance()
        return len(chosen), ahead

    def delay(self, seconds: float, directions: tuple[bool, ...], text: str) -> None:
        self._controls.delays.update(dict.fromkeys(directions, seconds))
        self._say(text, alters_traffic=seconds > 0)
        self._advance()

    def cut(self, number: int | None, how: Ending, down_seconds: float) -> int:
        """Returns how many connections there were."""
        bridges = [bridge for bridge in self._bridges.values() if number in (None, bridge.number)]
        if not bridges and (number or not down_seconds):
            raise Failure(f"Connection {number} is not open." if number else "No connection is open.")
        for bridge in bridges:
            bridge.cut(how)
        self._down_until = clock.now().steady + down_seconds
        if down_seconds:
            self._say(f"New connections are refused for {describe_span(down_seconds)}.")
        return len(bridges)


def _is_this_machine(host: str) -> bool:
    return host in ("0.0.0.0", "::", socket.gethostname()) or is_loopback(host)
