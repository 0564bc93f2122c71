"""A profile: one counterparty, and who we are to it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, convert
from msgspec.structs import replace

from fixtui.dictionary import Dictionary, begin_string, over_fixt, standard, with_transport
from fixtui.dictionary.library import TRANSPORT
from fixtui.profiles.schedule import Schedule
from fixtui.profiles.terms import TOML_TERMS, Terms
from fixtui.venues.detection import detectable_venues
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.home import config_folder, home_expanded
from fixtui.venues.tomlfile import Settings, as_text
from fixtui.venues.venue import Venue

Role = Literal["initiator", "acceptor"]
CREDENTIAL_NAMES = ("username", "password", "access_key", "secret_key", "license", "private_key")
ANY = "*"  # for an acceptor's CompID
CONNECTION_CREDENTIALS = ("tls_password", "ca_password", "proxy_username", "proxy_password")
Port = Annotated[int, Meta(ge=1, le=65535)]
Positive = Annotated[float, Meta(gt=0, le=1e10)]


class Tls(Settings, frozen=True):
    ca: str = ""
    cert: str = ""
    key: str = ""
    server_name: str = ""
    verify: bool = True
    verify_name: bool | None = None  # by default, unless `ca` is the server's own certificate
    min_version: Literal["1.2", "1.3"] = "1.2"
    ciphers: str = ""
    crl: str = ""


class Proxy(Settings, frozen=True):
    type: Literal["socks5", "socks4", "socks4a", "http"]
    host: str
    port: Port


_OF_ANOTHER_ADDRESS = ("host", "backup_host", "backup_port", "backups", "local_host", "proxy")


class ProfileSettings(Settings, frozen=True):
    port: Port
    sender: str
    target: str
    host: str = "127.0.0.1"  # an acceptor listens on this address
    role: Role = "initiator"
    venue: str = "fix"
    version: str = ""
    begin_string: Literal["", "FIXT.1.1"] = ""  # by default, as the version has it
    heartbeat: Annotated[int, Meta(ge=0)] = 30
    dictionary: str = ""
    transport_dictionary: str = ""
    production: bool = False
    backup_host: str = ""
    backup_port: Port | None = None
    backups: tuple[str, ...] = ()  # more, each as "host:port"
    local_host: str = ""
    local_port: Port | None = None
    proxy: Proxy | None = None
    reset_on_logon: bool = False
    reset_on_logout: bool = False
    reset_on_disconnect: bool = False
    reset_flag: bool | None = None  # 141=Y when both numbers are 1; by default, only with `reset_on_logout`
    next_expected: bool = False
    last_processed: bool = False
    resend_block: Annotated[int, Meta(ge=0)] | None = None  # by default, the venue's
    closed_resends: bool = False
    timestamp_precision: Annotated[int, Meta(ge=0, le=9)] = 3
    connect_timeout: Positive = 8
    logon_timeout: Positive = 10
    logout_timeout: Positive = 2
    test_request_after: Positive = 1.2  # in heartbeat intervals
    disconnect_after: Positive = 2.4
    check_comp_ids: bool = True
    check_orig_sending_time: bool = True
    schedule: Schedule | None = None
    engine_store: str = ""
    reconnect_interval: Positive | None = None  # by default, longer each time
    reconnect: bool | None = None  # by default, only when a person is at the keys
    strict: bool = False
    fields: dict[str, str | int | float | bool] = {}
    logon: dict[str, str | int | float | bool] = {}
    variables: dict[str, str | int | float] = {}  # for scripts, as $NAME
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
    engine: str = ""  # if it is a .cfg: whose names it uses
    terms: Terms = TOML_TERMS
    has_journal: bool = True  # not while `fixtui check` plays a lesson

    def __post_init__(self) -> None:
        object.__setattr__(self, "venue", self.venue.variant(self.settings.target, self.settings.port))
        if any(self._is_production_host(host) for host, _ in self.addresses):
            object.__setattr__(self, "settings", replace(self.settings, production=True))

    def _is_production_host(self, host: str) -> bool:
        """Of any known venue, because an engine's .cfg seldom names its venue."""
        if is_loopback(host):
            return False
        name = host.lower().rstrip(".")
        return any(name in venue.settings.production_hosts for venue in (self.venue, *detectable_venues()))

    @property
    def version(self) -> str:
        return self.settings.version or self.venue.settings.version

    @property
    def begin_string(self) -> str:
        return self.settings.begin_string or begin_string(self.version)

    @property
    def has_reset_flag(self) -> bool:
        return self.begin_string != "FIX.4.0"

    @property
    def dictionary_version(self) -> str:
        return over_fixt(self.version) if self.settings.begin_string else self.version

    @property
    def addresses(self) -> list[tuple[str, int]]:
        """In the order in which they are tried."""
        settings = self.settings
        backup = (settings.backup_host or settings.host, settings.backup_port or settings.port)
        more = (split_address(text, settings.port) for text in settings.backups)
        has_backup = settings.backup_host or settings.backup_port
        return [(settings.host, settings.port), *([backup] if has_backup else []), *filter(None, more)]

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

    def hours_warning(self, now: float) -> str:
        return self.settings.schedule.warning(now) if self.settings.schedule else ""

    def path(self, written: str) -> Path:
        return self.folder / home_expanded(written)

    @cached_property
    def dictionary(self) -> Dictionary:
        written = (self.settings.dictionary, self.settings.transport_dictionary)
        return venue_dictionary(
            self.venue, self.dictionary_version, *(self.path(one) if one else None for one in written)
        )

    @cached_property
    def logon_fields(self) -> dict[int, str]:
        return self._by_tag(self.settings.logon)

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
            values[tag] = value_named(tag, as_text(value), self.dictionary)
        return values


def is_loopback(host: str) -> bool:
    try:
        return host.lower().rstrip(".") == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def is_journal_name(text: str) -> bool:
    return re.fullmatch(r"\w[\w.-]{0,99}", text) is not None


def is_there(path: Path) -> bool:
    """Also false for a name that the system cannot look up, where `exists` raises."""
    try:
        return path.exists()
    except OSError:
        return False


def address_text(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def split_address(text: str, port: int) -> tuple[str, int] | None:
    """`port` is for an address that has none."""
    found = re.fullmatch(r"(?:\[([^\s\]]+)\]|([^\s:/]+))(?::([0-9]{1,5}))?", text.strip())
    return (found[1] or found[2], int(found[3] or port)) if found and 0 < int(found[3] or 1) <= 65535 else None


def load_dictionary(path: Path) -> Dictionary:
    from fixtui.dictionary.quickfix_xml import read_xml

    warnings: list[str] = []
    return Dictionary(with_transport(read_xml(path, warnings)), path.name, warnings=warnings)


def venue_dictionary(venue: Venue, version: str, xml: Path | None, transport_xml: Path | None = None) -> Dictionary:
    """The user's files, with the venue's own fields kept."""
    if not xml and not transport_xml:
        return venue.dictionary(version)
    from fixtui.dictionary.merging import with_changes

    own = load_dictionary(xml) if xml else standard(version)
    if transport_xml or version.startswith(TRANSPORT):
        transport = load_dictionary(transport_xml) if transport_xml else standard(TRANSPORT)
        own = Dictionary(
            with_transport(own.spec, transport.spec), own.title, warnings=[*own.warnings, *transport.warnings]
        )
    return with_changes(own, standard(version), venue.dictionary(version))


def practice_profile(venue: Venue, client: dict[str, Any], port: int) -> Profile:
    """Whatever a venue's folder says, its practice client connects to the practice venue alone."""
    client = {key: value for key, value in client.items() if key not in _OF_ANOTHER_ADDRESS}
    settings = convert({**client, "port": port, "venue": venue.name}, ProfileSettings, strict=False)
    return Profile(venue.name, settings, venue)
