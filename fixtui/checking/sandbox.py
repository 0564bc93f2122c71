"""A workbench for playing a lesson that opens ports, profiles or a proxy. All of them stay on this machine."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace as replace_settings

from fixtui.client.client import Client
from fixtui.commands.offline import Offline, on_loopback
from fixtui.commands.workbench import Workbench
from fixtui.net.server import VenueServer
from fixtui.profiles.profile import ANY, Profile

if TYPE_CHECKING:
    from fixtui.proxy.ends import Ends
    from fixtui.proxy.proxy import Proxy


class Sandbox(Offline):
    """A port that the lesson opens becomes a free one, and a profile that names that port is led there."""

    writes_files = False

    def __init__(self) -> None:
        super().__init__()
        self._ports: dict[int, int] = {}  # the free port, by the one that the lesson names
        self._by_name: dict[str, Client] = {}
        self._uncalled: dict[int, Profile] = {}  # acceptors that no session of the lesson connects to

    def __enter__(self) -> "Sandbox":
        return self

    def open(self, profile: Profile, server: VenueServer | None = None) -> Client:
        if server or self.is_rehearsal:
            return super().open(profile, server)
        key = f"{profile.name} {profile.settings!r}"
        if key not in self._by_name or self._by_name[key].is_closed:
            self._by_name[key] = self._open_here(profile)
        return self._by_name[key]

    def _open_here(self, profile: Profile) -> Client:
        port = profile.settings.port
        if not profile.is_acceptor and port not in self._ports:
            return super().open(profile)
        client = Workbench.open(self, replace(on_loopback(profile, self._ports.get(port, 0)), has_journal=False))
        if profile.is_acceptor:
            self._ports[port], self._uncalled[port] = client.address[1], profile
        else:
            self._uncalled.pop(port, None)
        return client

    def open_stand_ins(self) -> list[Client]:
        """A client for each port that waits for the learner's own engine."""
        return [self._open_here(_client_of(acceptor)) for acceptor in list(self._uncalled.values())]

    def start_proxy(self, ends: "Ends", log: Path | None) -> "Proxy":
        from fixtui.proxy.ends import LOOPBACK, Ends

        target = ends.load()
        port = self._ports.get(target.settings.port) or self.start_venue(target.venue).port
        proxy = super().start_proxy(Ends(0, to=f"{LOOPBACK}:{port}"), None)
        self._ports[ends.port] = proxy.port
        return proxy


def _client_of(acceptor: Profile) -> Profile:
    settings = acceptor.settings
    sender = "CLIENT" if settings.target == ANY else settings.target
    target = "BROKER" if settings.sender == ANY else settings.sender
    mirrored = replace_settings(settings, role="initiator", sender=sender, target=target)
    return replace(acceptor, name="stand-in", settings=mirrored)
