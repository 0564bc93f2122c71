"""The syntax of a QuickFIX settings file: its sections, its variables, and its kinds of value."""

import os
import re
from collections import ChainMap
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fixtui.errors import InputError, closest
from fixtui.profiles.profile import is_there
from fixtui.venues.home import home_expanded
from fixtui.wire import shorten, visible

_HEADING = re.compile(r"\[\s*(\w+)\s*\]")
_VARIABLE = re.compile(r"(?<!\\)\$(?:\{([^{}]{1,200})\}|\(([\w.]{1,200})\))")
_MAY_HOLD_ANYTHING = re.compile(r"(?i)\w*(password|key)=|logontag\d*=\s*(554|925|96)=")
_NUMBER = r"[0-9]{1,6}(?:\.[0-9]{0,17})?|\.[0-9]{1,17}"
_SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 0.001, "s": 1, "m": 60, "h": 3600}
_DURATION_PART = f"({_NUMBER})({'|'.join(_SECONDS)})"
_WAIT = r"(?:[0-9]{1,6}[x*])?([0-9]{1,6})"
_MOST_SESSIONS = 10_000
_YES, _NO = ("Y", "YES", "TRUE"), ("N", "NO", "FALSE")


class _Setting(NamedTuple):
    name: str
    value: str
    line: int


def is_cfg(text: str) -> bool:
    """Whatever the file's name. A TOML profile has keys that no engine has."""
    has_signs = re.search(r"(?im)^[ \t]*(\[[ \t]*(DEFAULT|SESSION)[ \t]*\]|BeginString[ \t]*=)", text)
    return bool(has_signs) and not is_toml(text)


def is_toml(text: str) -> bool:
    return re.search(r"(?m)^[ \t]*(sender|target)[ \t]*=[ \t]*[\"']", text) is not None


class CfgSession:
    """One [SESSION] over the [DEFAULT] section. It remembers which settings were asked for."""

    def __init__(self, path: Path, settings: Mapping[str, _Setting]) -> None:
        self.path = path
        self.notices: list[str] = []
        self._settings = settings
        self._used = {"connectiontype"}

    def which(self, *names: str) -> str:
        """The first of these names that has a value, or else the first."""
        self._used.update(name.lower() for name in names)
        return next((name for name in names if self._written(name)), names[0])

    def has(self, *names: str) -> bool:
        """This does not count as using them."""
        return any(map(self._written, names))

    def _written(self, name: str) -> str:
        found = self._settings.get(name.lower())
        return found.value if found else ""

    def get(self, *names: str) -> str:
        name = self.which(*names)
        return _VARIABLE.sub(lambda found: os.environ[self._variable(name, found)], self._written(name))

    def if_set(self, *names: str) -> str:
        """For what a session can do without: a variable that is not set is only a notice."""
        try:
            return self.get(*names)
        except InputError as error:
            self.notices.append(f"{error} That setting is ignored.")
            return ""

    def secret(self, name: str, after: str = "") -> str:
        """As a credential's source. One that is a variable stays in the environment."""
        if found := _VARIABLE.fullmatch(self._written(self.which(name)).removeprefix(after)):
            return f"env:{self._variable(name, found)}"
        value = self.get(name).removeprefix(after)
        if value.startswith("file:") and not is_there(self.path.parent / home_expanded(value[5:])):
            raise self.error(
                name,
                f'{name} starts with "file:", so fixtui looks for that file, and there is none. If it is the value '
                f"itself, write {name}={after}${{NAME}}, and put it in the environment variable NAME.",
            )
        return value

    def has_variable(self, name: str) -> bool:
        return _VARIABLE.search(self._written(name)) is not None

    def _variable(self, name: str, found: re.Match[str]) -> str:
        written = found[1] or found[2]
        for_shells = re.sub(r"\W", "_", written).upper()  # a Java property's name has dots
        if not (known := next((one for one in (written, for_shells) if one in os.environ), "")):
            wanted = written if written.isidentifier() else for_shells
            raise self.error(name, f"{name} needs the environment variable {visible(wanted)}, which is not set.")
        return known

    def flag(self, *names: str, default: bool = False) -> bool:
        if (value := self.get(*names).partition(";")[0].strip().upper()) and value not in (*_YES, *_NO):
            raise self.wrong(self.which(*names), "Y or N")
        return value in _YES if value else default

    def need(self, name: str) -> str:
        if not self.get(name):
            hint = f' The file has "{near}".' if (near := closest(name, self.unused, 0.8)) else ""
            raise InputError(f"{self.path}: {name} is missing.{hint}")
        return self.get(name)

    def number(self, *names: str, least: int = 0, most: int = 999_999) -> int | None:
        if not (value := self.get(*names)):
            return None
        if not re.fullmatch(r"[0-9]{1,10}", value) or not least <= int(value) <= most:
            raise self.wrong(self.which(*names), f"a whole number from {least} to {most}")
        return int(value)

    def port(self, name: str) -> int:
        self.need(name)
        return self.number(name, least=1, most=65535) or 0

    def decimal(self, *names: str, is_time: bool = False) -> float | None:
        """Go writes a time as 500ms, 5s or 1m30s."""
        if not (value := self.get(*names).removeprefix("+")):
            return None
        if re.fullmatch(_NUMBER, value):
            return float(value)
        if is_time and re.fullmatch(f"(?:{_DURATION_PART}){{1,7}}", value):
            return sum(float(number) * _SECONDS[unit] for number, unit in re.findall(_DURATION_PART, value))
        raise self.wrong(self.which(*names), "a number of seconds" if is_time else "a number such as 0.5")

    def first_wait(self, name: str) -> float | None:
        """QuickFIX/J takes a list of waits: 3x5;10 is five seconds three times, and then ten."""
        found = re.fullmatch(f"{_WAIT}(?:;{_WAIT})*;?", self.get(name))
        if not found or found[0].isdigit():
            return self.decimal(name, is_time=True)
        self.notices.append(f"{name} is a list of waits. fixtui uses only the first, {found[1]} s.")
        return float(found[1])

    def numbered(self, *stems: str) -> list[int]:
        """The n of each setting such as SocketConnectHost<n>."""
        pattern = re.compile(f"(?:{'|'.join(stems).lower()})([1-9][0-9]{{0,3}})")
        return sorted({int(found[1]) for key in self._settings if (found := pattern.fullmatch(key)) and self.has(key)})

    def place(self, written: str) -> Path | None:
        """An engine reads paths from its working folder, which is often the file's, or one or two above it."""
        relative, folder = home_expanded(written.replace("\\", "/")), self.path.resolve().parent
        places = (
            folder / relative,
            relative,
            *(above / relative for above in folder.parents[:2]),
            folder / relative.name,
        )
        return next((place.resolve() for place in places if is_there(place)), None)

    def error(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self._settings[name.lower()].line}: {problem}")

    def wrong(self, name: str, wanted: str) -> InputError:
        return self.error(name, f'{name} is "{visible(shorten(self._written(name)))}". It must be {wanted}.')

    @property
    def is_acceptor(self) -> bool:
        if kind := self._written("ConnectionType"):
            return kind.lower() == "acceptor"
        return self.has("SocketAcceptPort") and not self.has("SocketConnectPort")

    @property
    def names(self) -> list[str]:
        """What it can be chosen by: its title first. Another session's variables need not be set."""
        ids = ("SenderCompID", "TargetCompID", "SessionQualifier", "SenderSubID", "TargetSubID")
        sender, target, *more = (
            _VARIABLE.sub(lambda found: os.environ.get(found[1] or found[2], found[0]), self._written(name))
            for name in ids
        )
        return [f"{sender}->{target}", sender, target, *more]

    @property
    def unused(self) -> list[str]:
        return [setting.name for key, setting in self._settings.items() if key not in self._used]


def read_sessions(path: Path, text: str) -> list[CfgSession]:
    """A file without a [SESSION] is one session. As in C++ and .NET, a line that is no setting is passed over."""
    defaults: dict[str, _Setting] = {}
    sections: list[dict[str, _Setting]] = []
    current, strays = defaults, []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        name, equals, value = map(str.strip, line.partition("="))
        if heading := _HEADING.match(line):
            current = defaults if heading[1].upper() == "DEFAULT" else {}
            if heading[1].upper() == "SESSION":
                sections.append(current)
        elif equals and re.fullmatch(r"\w[\w.-]*", name):
            if not _MAY_HOLD_ANYTHING.match(f"{name}={value}"):
                value = re.split(r"\s#", value, maxsplit=1)[0].strip().strip('"')
            current[name.lower()] = _Setting(name, value, number)
        elif line and not line.startswith(("#", ";", "//", "```")):
            strays.append(number)  # never quoted: it may hold a password
    if strays and not is_cfg(text):
        raise InputError(f"{path}, line {strays[0]}: expected Name=value, [DEFAULT] or [SESSION].")
    if len(sections) > _MOST_SESSIONS:
        raise InputError(f"{path}: a settings file may have {_MOST_SESSIONS:,} sessions at most.")
    sessions = [CfgSession(path, ChainMap(section, defaults)) for section in sections or [{}]]
    for session in sessions if strays else ():
        more = f", like {len(strays) - 1:,} more" if len(strays) > 1 else ""
        session.notices.append(f"{path.name}, line {strays[0]}: this is not Name=value, so it is ignored{more}.")
    return sessions
