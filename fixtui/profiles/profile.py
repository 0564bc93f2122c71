"""A profile: one counterparty, and who we are to it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, convert

from fixtui.dictionary import Dictionary, with_transport
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.home import config_folder
from fixtui.venues.tomlfile import Settings
from fixtui.venues.venue import Venue

CREDENTIAL_NAMES = ("username", "password", "access_key", "secret_key", "license", "private_key")
ANY = "*"  # for an acceptor's CompID
Port = Annotated[int, Meta(ge=1, le=65535)]


class Tls(Settings, frozen=True):
    ca: str = ""
    cert: str = ""
    key: str = ""
    server_name: str = ""
    verify: bool = True


class ProfileSettings(Settings, frozen=True):
    port: Port
    sender: str
    target: str
    host: str = "127.0.0.1"  # an acceptor listens on this address
    role: Literal["initiator", "acceptor"] = "initiator"
    venue: str = "fix"
    version: str = ""
    heartbeat: Annotated[int, Meta(ge=0)] = 30
    dictionary: str = ""
    production: bool = False
    backup_host: str = ""
    backup_port: Port | None = None
    reset_on_logon: bool = False
    reset_on_disconnect: bool = False
    reconnect: bool | None = None  # by default, only when a person is at the keys
    strict: bool = False
    fields: dict[str, str | int | float | bool] = {}
    credentials: dict[str, str | int] = {}
    tls: Tls | bool | None = None  # by default, as the venue requires
    qualifier: str = ""
    journal: str = ""
    secret_tags: tuple[int, ...] = ()


@dataclass(frozen=True, repr=False)  # a repr would show the credentials
class Profile:
    name: str
    settings: ProfileSettings
    venue: Venue
    folder: Path = field(default_factory=Path)
    notices: tuple[str, ...] = ()
    file: Path | None = None  # if it is a TOML file

    @property
    def version(self) -> str:
        return self.settings.version or self.venue.settings.version

    @property
    def is_acceptor(self) -> bool:
        return self.settings.role == "acceptor"

    @property
    def takes_any(self) -> bool:
        """Such an acceptor is no session itself. Each client that logs on gets its own."""
        return self.is_acceptor and ANY in (self.settings.sender, self.settings.target)

    @property
    def is_saved(self) -> bool:
        return self.file is not None and self.file.parent == (config_folder() / "profiles").resolve()

    @property
    def peer(self) -> str:
        return self.settings.target if self.is_acceptor else self.venue.settings.peer or self.settings.target

    def tls_for(self, host: str) -> Tls | None:
        """A venue that requires TLS gets it unasked, except through a tunnel on this machine."""
        said = self.settings.tls
        if isinstance(said, Tls):
            return said
        return Tls() if (self.venue.settings.tls and not is_loopback(host) if said is None else said) else None

    def path(self, written: str) -> Path:
        return self.folder / Path(written).expanduser()

    @cached_property
    def dictionary(self) -> Dictionary:
        if not self.settings.dictionary:
            return self.venue.dictionary(self.version)
        return load_dictionary(self.path(self.settings.dictionary))

    @cached_property
    def own_fields(self) -> dict[int, str]:
        return self._by_tag(self.settings.fields)

    @cached_property
    def venue_fields(self) -> dict[int, str]:
        return self._by_tag(self.venue.settings.fields)

    @cached_property
    def defaults(self) -> dict[int, str]:
        return {**self.venue_fields, **self.own_fields}

    def _by_tag(self, named: dict[str, Any]) -> dict[int, str]:
        values = {}
        for name, value in named.items():
            tag = tag_named(name, self.dictionary)
            text = "NY"[value] if isinstance(value, bool) else str(value)
            values[tag] = value_named(tag, text, self.dictionary)
        return values


def is_loopback(host: str) -> bool:
    try:
        return host.lower().rstrip(".") == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def is_journal_name(text: str) -> bool:
    return re.fullmatch(r"\w[\w.-]{0,99}", text) is not None


def load_dictionary(path: Path) -> Dictionary:
    from fixtui.dictionary.quickfix_xml import read_xml

    return Dictionary(with_transport(read_xml(path)), path.name)


def practice_profile(venue: Venue, client: dict[str, Any], port: int) -> Profile:
    settings = convert({**client, "port": port, "venue": venue.name}, ProfileSettings, strict=False)
    return Profile(venue.name, settings, venue)
