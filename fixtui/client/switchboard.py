"""Puts each connection to a port through to the session that its first message names, or says why there is none."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace

from msgspec.structs import replace as replace_struct

from fixtui.client.client import Client
from fixtui.dictionary import begin_string, version_of
from fixtui.errors import FixtuiError, InputError
from fixtui.events import TurnedAway
from fixtui.net import clock
from fixtui.net.loop import NetworkThread
from fixtui.net.port import Caller, Port, server_context
from fixtui.profiles.profile import ANY, Profile
from fixtui.wire import Message, decode, printable, to_wire

MOST_SESSIONS = 100  # on one port
_LONGEST_COMP_ID = 64
_SHOWN_BYTES = 2000
_REPEAT_SECONDS = 30  # an engine may try again every second


class Switchboard:
    def __init__(
        self,
        profile: Profile,
        credentials: Mapping[str, str],
        thread: NetworkThread,
        open_session: Callable[[Profile, Mapping[str, str]], Client],
    ) -> None:
        settings = profile.settings
        self._thread, self._open_session, self.tls = thread, open_session, settings.tls or None
        context = server_context(profile, credentials)
        self._port = Port(settings.host, settings.port, context, self._put_through, self._report)
        self.address = (settings.host, self._port.number)
        self._clients: list[Client] = []
        self._told: dict[tuple[str, ...], float] = {}
        self._serving: asyncio.Task[None] = thread.call(lambda: asyncio.create_task(self._port.serve()))

    @property
    def clients(self) -> list[Client]:
        return [client for client in self._clients if not client.is_closed]

    def add(self, client: Client) -> None:
        self._clients = [*self.clients, client]
        client.address, client.on_closed = self.address, self._close_if_idle

    def check(self, profile: Profile) -> None:
        if (profile.settings.tls or None) != self.tls:
            raise InputError(f"{profile.name}: port {self.address[1]} is open already, with other TLS settings.")

    def _close_if_idle(self) -> None:
        if not self.clients:
            self.close()

    @property
    def is_open(self) -> bool:
        return not self._serving.done()

    def close(self) -> None:
        async def stop() -> None:
            self._serving.cancel()
            await asyncio.wait([self._serving])

        self._thread.start(stop()).result()

    def _put_through(self, caller: Caller, raw: bytes) -> None:
        first, clients = decode(raw), self.clients
        named = [one for one in clients if not one.profile.takes_any and not _differences(one.profile, first)]
        fitting = next((one for one in clients if one.profile.takes_any and _fits(one.profile, first)), None)
        if not named and fitting and len(clients) <= MOST_SESSIONS:
            try:
                named = [self._open_session(_profile_for(fitting.profile, first), fitting.secrets.credentials)]
            except FixtuiError as error:
                self._turn_away(caller, fitting, "cannot-open", str(error), first)
                return
            self.add(named[0])
            fitting.arrivals.append(named[0])
            if named[0].broker and fitting.broker:
                named[0].broker.by_rules = fitting.broker.by_rules
            fitting.remark(f"{named[0].profile.name} has connected, and has its own session.")
        if free := next((one for one in named if not one.connection.link), None):
            free.connection.accept(caller)
        elif named:
            self._turn_away(caller, named[0], "in-use", "", first)
        elif fitting:
            self._turn_away(caller, fitting, "cannot-open", f"A port accepts {MOST_SESSIONS} clients at most.", first)
        elif clients:
            nearest = min(clients, key=lambda one: len(_differences(one.profile, first)))
            self._turn_away(caller, nearest, "unknown", "", first)

    def _report(self, caller: Caller, trouble: str, detail: str) -> None:
        for client in self.clients[:1]:
            start = client.masker.fragment(caller.held[:400].decode("latin-1"))[:60]
            self._turn_away(caller, client, trouble, detail or printable(start), Message(()))

    def _turn_away(self, caller: Caller, client: Client, why: str, detail: str, first: Message) -> None:
        """Without a word, as the standard asks: a Logout would use up another session's number."""
        caller.link.close()
        now, key = clock.now(), (why, first[8], first[49], first[56])
        self._told = {one: at for one, at in self._told.items() if now.steady - at < _REPEAT_SECONDS}
        if key not in self._told and len(self._told) < MOST_SESSIONS:
            self._told[key] = now.steady
            message = client.masker.message(first, learn=False).text()[:_SHOWN_BYTES]
            client.connection.note(TurnedAway(now.wall, caller.address, why, detail, message))


def _differences(profile: Profile, first: Message) -> list[int]:
    settings = profile.settings
    wanted = {49: to_wire(settings.target), 56: to_wire(settings.sender)}
    wanted |= {} if profile.takes_any and not settings.version else {8: profile.begin_string}
    return [tag for tag, value in wanted.items() if value not in (ANY, first[tag])]


def _fits(profile: Profile, first: Message) -> bool:
    has_names = all(0 < len(first[tag]) <= _LONGEST_COMP_ID and first[tag] != ANY for tag in (49, 56))
    is_readable = (first[49] + first[56]).isascii() and (first[49] + first[56]).isprintable()
    is_spoken = first[8] == begin_string(_version_for(profile, first))
    return first.msg_type == "A" and has_names and is_readable and is_spoken and not _differences(profile, first)


def _version_for(profile: Profile, logon: Message) -> str:
    if profile.settings.version or profile.venue.parent:
        return profile.dictionary_version
    return version_of(logon) or "FIX.Latest"


def _profile_for(profile: Profile, logon: Message) -> Profile:
    transport, _, version = _version_for(profile, logon).rpartition("/")
    settings = replace_struct(
        profile.settings, sender=logon[56], target=logon[49], version=version, begin_string=transport, journal=""
    )
    return replace(profile, name=logon[49], settings=settings, notices=(), file=None)
