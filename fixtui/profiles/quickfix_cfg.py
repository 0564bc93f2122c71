"""A QuickFIX, QuickFIX/J or QuickFIX/n settings file, as a profile."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import convert

from fixtui.dictionary import VERSIONS, standard
from fixtui.dictionary.library import APPL_VER_IDS, TRANSPORT
from fixtui.errors import InputError, closest, did_you_mean
from fixtui.profiles.profile import Profile, ProfileSettings, is_journal_name
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import load_venue

_HEADER_FIELDS = {"SenderSubID": 50, "SenderLocationID": 142, "TargetSubID": 57, "TargetLocationID": 143}
_TLS_SWITCHES = ("SocketUseSSL", "SSLEnable")
_TLS_FILES = {
    "ca": ("CertificationAuthoritiesFile", "SocketCAFile", "SSLCACertificate"),
    "cert": ("ClientCertificateFile", "SocketCertificateFile", "SSLCertificate"),
    "key": ("ClientCertificateKeyFile", "SocketPrivateKeyFile"),
}
_SERVER_TLS_FILES = {
    "ca": _TLS_FILES["ca"],
    "cert": ("ServerCertificateFile", "SocketCertificateFile", "SSLCertificate"),
    "key": ("ServerCertificateKeyFile", "SocketPrivateKeyFile"),
}


class _Setting(NamedTuple):
    name: str
    value: str
    line: int


class _Session:
    """One [SESSION] over the [DEFAULT] section. It remembers which settings were asked for."""

    def __init__(self, path: Path, settings: dict[str, _Setting]) -> None:
        self.path = path
        self._settings = settings
        self._used = {"connectiontype"}

    def get(self, *names: str) -> str:
        self._used.update(name.lower() for name in names)
        return next((found.value for name in names if (found := self._settings.get(name.lower()))), "")

    def flag(self, *names: str) -> bool:
        return self.get(*names).upper() in ("Y", "YES", "TRUE")

    def need(self, name: str) -> str:
        if not self.get(name):
            written = [setting.name for key, setting in self._settings.items() if key not in self._used]
            hint = f' The file has "{near}".' if (near := closest(name, written)) else ""
            raise InputError(f"{self.path}: {name} is missing.{hint}")
        return self.get(name)

    def number(self, name: str, most: int, default: str = "") -> int:
        value = self.get(name) or default or self.need(name)
        if not re.fullmatch(r"[0-9]{1,9}", value) or int(value) > most:
            raise self.error(name, f'{name} is "{value}". It must be a whole number up to {most}.')
        return int(value)

    def error(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self._settings[name.lower()].line}: {problem}")

    @property
    def is_acceptor(self) -> bool:
        return self.get("ConnectionType").lower() == "acceptor"

    @property
    def title(self) -> str:
        return f"{self.get('SenderCompID')}->{self.get('TargetCompID')}"

    @property
    def ignored(self) -> list[str]:
        return [setting.name for key, setting in self._settings.items() if key not in self._used]


def read_cfg(path: Path, wanted: str, *, prefer_acceptor: bool = False) -> Profile:
    sessions = _sessions(path)
    session, notices = _choose(path, sessions, wanted, prefer_acceptor)
    port_name = "SocketAcceptPort" if session.is_acceptor else "SocketConnectPort"
    version = _version(session)
    values: dict[str, Any] = {
        "venue": session.get("FixtuiVenue") or "fix",
        "version": version,
        "sender": session.need("SenderCompID"),
        "target": session.need("TargetCompID"),
        "role": "acceptor" if session.is_acceptor else "initiator",
        "host": _listening_host(session, notices) if session.is_acceptor else session.need("SocketConnectHost"),
        "port": session.number(port_name, 65535),
        "heartbeat": session.number("HeartBtInt", 999_999, "30"),
        "reset_on_logon": session.flag("ResetOnLogon"),
        "reset_on_disconnect": any([session.flag("ResetOnLogout"), session.flag("ResetOnDisconnect")]),
        "dictionary": _dictionary(session, version, notices),
        "fields": {str(tag): session.get(name) for name, tag in _HEADER_FIELDS.items() if session.get(name)},
        "credentials": {name: session.get(name) for name in ("username", "password") if session.get(name)},
        "tls": _tls(session, notices),
        "qualifier": session.get("SessionQualifier"),
        "journal": session.get("FixtuiJournal"),
    }
    if values["journal"] and not is_journal_name(values["journal"]):
        raise session.error("FixtuiJournal", 'FixtuiJournal must be a name of letters, digits, "-", "_" and ".".')
    if not values["port"]:
        raise session.error(port_name, f"{port_name} cannot be 0.")
    if not session.is_acceptor and session.get("SocketConnectHost1"):
        values["backup_host"] = session.get("SocketConnectHost1")
        values["backup_port"] = session.number("SocketConnectPort1", 65535, str(values["port"])) or None
    if session.ignored:
        notices.append(f"{path.name}: these settings are ignored: {', '.join(session.ignored)}.")
    venue = load_venue(values["venue"], path.parent)
    return Profile(path.stem, convert(values, ProfileSettings), venue, path.parent, tuple(notices))


def _sessions(path: Path) -> list[_Session]:
    defaults: dict[str, _Setting] = {}
    sections: list[dict[str, _Setting]] = []
    current = defaults
    for number, written in enumerate(read_text(path).split("\n"), 1):
        line = written.strip()
        if not line or line.startswith(("#", ";")):
            continue
        if heading := re.match(r"\[\s*(\w+)\s*\]", line):
            current = defaults if heading[1].upper() == "DEFAULT" else {}
            if heading[1].upper() == "SESSION":
                sections.append(current)
        elif "=" in line:
            name, _, value = (part.strip() for part in line.partition("="))
            if name.lower() != "password":  # a password may hold anything
                value = re.sub(r"\s+#.*", "", value).strip('"')
            current[name.lower()] = _Setting(name, value, number)
        else:
            raise InputError(f"{path}, line {number}: expected Name=value, [DEFAULT] or [SESSION].")
    if not sections:
        raise InputError(f"{path}: there is no [SESSION] section.")
    return [_Session(path, {**defaults, **section}) for section in sections]


def _choose(path: Path, sessions: list[_Session], wanted: str, prefer_acceptor: bool) -> tuple[_Session, list[str]]:
    listing = ", ".join(f"#{number} {session.title}" for number, session in enumerate(sessions, 1))
    ranked = sorted(enumerate(sessions, 1), key=lambda pair: pair[1].is_acceptor != prefer_acceptor)
    if not wanted:
        first = ranked[0][1]
        more = f"{path.name} has several sessions ({listing}). This is {first.title}; for another, add its #."
        return first, [more] if len(sessions) > 1 else []
    for number, session in ranked:
        names = (str(number), session.title, *map(session.get, ("SenderCompID", "TargetCompID", "SessionQualifier")))
        if wanted in names:
            return session, []
    raise InputError(f'{path} has no session "{wanted}". It has: {listing}.')


def _listening_host(session: _Session, notices: list[str]) -> str:
    if not (host := session.get("SocketAcceptHost", "SocketAcceptAddress")):
        notices.append("fixtui listens on loopback only. For other machines, set SocketAcceptHost=0.0.0.0.")
    return host or "127.0.0.1"


def _version(session: _Session) -> str:
    name = "DefaultApplVerID" if session.need("BeginString").upper() == TRANSPORT else "BeginString"
    written = session.need(name)
    for version, code in APPL_VER_IDS.items():
        if written.upper().replace(".", "") in (code, version.upper().replace(".", "")):
            return version
    raise session.error(name, f'"{written}" is not a FIX version.{did_you_mean(written, VERSIONS)}')


def _dictionary(session: _Session, version: str, notices: list[str]) -> str:
    written = session.get("AppDataDictionary", "DataDictionary")
    if not written or session.get("UseDataDictionary").upper() == "N":
        return ""
    if found := _existing(session, written):
        return found
    notices.append(f"{written} was not found, so the standard {standard(version).title} dictionary is used.")
    return ""


def _existing(session: _Session, written: str) -> str:
    """QuickFIX reads paths from its working folder, which is often, but not always, the file's."""
    relative = Path(written.replace("\\", "/"))
    places = (session.path.parent / relative, relative, session.path.parent / relative.name)
    return next((str(place.resolve()) for place in places if place.is_file()), "")


def _tls(session: _Session, notices: list[str]) -> dict[str, Any] | bool | None:
    named = _SERVER_TLS_FILES if session.is_acceptor else _TLS_FILES
    files = {key: written for key, names in named.items() if (written := session.get(*names))}
    switch = session.get(*_TLS_SWITCHES)
    if not (session.flag(*_TLS_SWITCHES) if switch else files or session.get("SSLProtocol")):
        return False if switch else None
    if session.get("SocketKeyStore", "SocketTrustStore"):
        notices.append("Java key stores cannot be read. Export PEM files and name them in a TOML profile's [tls].")
    unverified = session.get("SSLValidateCertificates").upper() == "N" or session.flag("SocketInsecureSkipVerify")
    return {
        **{key: _existing(session, written) or written for key, written in files.items()},
        "server_name": session.get("SSLServerName", "SocketServerName", "SNIHostName"),
        "verify": not unverified,
    }
