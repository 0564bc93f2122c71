"""A workbench on which every profile leads to the practice venue."""

from dataclasses import replace

from msgspec.structs import replace as replace_settings

from fixtui.client.client import Client
from fixtui.client.fitting import fitted
from fixtui.commands.workbench import Workbench
from fixtui.net.server import VenueServer
from fixtui.profiles.credentials import is_source
from fixtui.profiles.profile import Profile

_STAND_IN = "unchecked"
_NO_OTHER_ADDRESS = {
    "host": "127.0.0.1", "backup_host": "", "backup_port": None, "backups": (), "local_host": "", "local_port": None,
    "proxy": None, "tls": False, "engine_store": "",
}  # fmt: skip


class Offline(Workbench):
    """No credential is fetched, no journal is opened, and no profile's address is used."""

    def __enter__(self) -> "Offline":
        return self

    def open(self, profile: Profile, server: VenueServer | None = None) -> Client:
        practice = profile.venue.practice()
        if server:  # a folder's practice.toml can name an address or a secret's source too
            return super().open(on_loopback(profile, server.port), server)
        server = self.start_venue(profile.venue)
        credentials = dict.fromkeys(profile.settings.credentials, _STAND_IN)
        credentials |= {name: str(value) for name, value in practice.profile.get("credentials", {}).items()}
        profile = on_loopback(profile, server.port)
        profile = fitted(profile, credentials, is_embedded=False)
        self.opened.append(client := Client(profile, credentials, self.thread, reconnects=False, server=server))
        return client


def on_loopback(profile: Profile, port: int) -> Profile:
    settings = profile.settings
    credentials = {name: _STAND_IN if is_source(str(value)) else value for name, value in settings.credentials.items()}
    logon = {name: _STAND_IN if is_source(str(value)) else value for name, value in settings.logon.items()}
    changes = {"port": port, "credentials": credentials, "logon": logon, **_NO_OTHER_ADDRESS}
    return replace(profile, settings=replace_settings(settings, **changes))
