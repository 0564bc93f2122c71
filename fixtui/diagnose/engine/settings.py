"""Holds an engine's settings against each other, its dictionary and its traffic."""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from fixtui.diagnose.advice import Case, advise
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import SessionSide
from fixtui.diagnose.rejects.readership import CREDENTIAL_TAGS
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import begin_string
from fixtui.engines.settings import EngineSettings
from fixtui.errors import closest

_TLS_SWITCHES = {"SocketUseSSL": ("j", "go"), "SSLEnable": ("n",)}
# Those whose misspelling is silent and costly. Only a near miss of one of these is reported.
_OFTEN_MISSPELT = (
    "AllowUnknownMsgFields", "AppDataDictionary", "CheckLatency", "DataDictionary", "HeartBtInt", "ResetOnDisconnect",
    "ResetOnLogon", "ResetOnLogout", "SenderCompID", "SenderSubID", "SocketConnectHost", "SocketConnectPort",
    "TargetCompID", "TargetSubID", "TransportDataDictionary", "UseDataDictionary", "ValidateFieldsHaveValues",
    "ValidateFieldsOutOfOrder", "ValidateUnorderedGroupFields", "ValidateUserDefinedFields", "RefreshOnLogon",
    "AllowUnknownMessageFields", "AllowUnknownEnumValues",
)  # fmt: skip
_STORIES = {"settings.dictionary-version": "engine.version"}  # which the logs tell too
_NEAR_MISS = 0.9
Complaint = tuple[str, str, dict[str, str]]  # a cause, the setting, and slots


def check_settings(
    every: Sequence[EngineSettings], engine: str, sides: Sequence[SessionSide], line: int
) -> Iterator[Finding]:
    names = {(side.sender, side.target): side for side in sides if side.last}
    is_any_seen = any(_ids(one) in names or _ids(one)[::-1] in names for one in every)
    seen = set()
    for settings in every:
        complaints = [*_of_the_file(settings, engine), *_of_the_traffic(settings, names.get(_ids(settings)))]
        if names and not is_any_seen and not complaints and settings is every[0] and "*" not in _ids(settings):
            ids = {"sender": _ids(settings)[0], "target": _ids(settings)[1], "begin_string": settings["BeginString"]}
            complaints = [("settings.other-session", "SenderCompID", ids)]
        for cause_id, name, slots in complaints:
            if (cause_id, place := settings.place(name)) not in seen:  # sessions share their defaults
                seen.add((cause_id, place))
                case = Case(engine, settings).knowing(name=shown(name), **{key: shown(slots[key]) for key in slots})
                yield replace(
                    advise(cause_id, case, line),
                    origin=place,
                    between_messages=True,
                    story=_STORIES.get(cause_id, f"{cause_id} {name}"),
                )


def _ids(settings: EngineSettings) -> tuple[str, str]:
    return settings["SenderCompID"], settings["TargetCompID"]


def _of_the_file(settings: EngineSettings, engine: str) -> Iterator[Complaint]:
    for name, value, _ in settings.by_name.values():
        if re.search(r"\s#", value):
            yield "settings.comment", name, {"value": value}
        meant = closest(name, _OFTEN_MISSPELT, _NEAR_MISS)
        if meant and name.rstrip("0123456789").lower() != meant.lower():
            yield "settings.misspelt", name, {"meant": meant}
    for name, engines in _TLS_SWITCHES.items():
        if settings[name] == "Y" and engine in ("cpp", "j", "n", "go") and engine not in engines:
            if not any(settings[other] == "Y" for other, its in _TLS_SWITCHES.items() if engine in its):
                yield "settings.tls-ignored", name, {}
    version, named = settings["BeginString"], re.fullmatch(r"FIX(4)(\d)\.xml", settings.dictionary_name)
    found = begin_string(settings.dictionary.version) if settings.dictionary else named and f"FIX.4.{named[2]}"
    if found and version.startswith("FIX.4") and found != version and settings["UseDataDictionary"] != "N":
        slots = {"value": settings.dictionary_name, "found": found, "begin_string": version}
        yield "settings.dictionary-version", "DataDictionary", slots


def _of_the_traffic(settings: EngineSettings, side: SessionSide | None) -> Iterator[Complaint]:
    logon = side.last_logon if side else None
    if logon and "password" in settings.by_name and settings["ConnectionType"] != "acceptor":
        if not any(tag in logon for tag in CREDENTIAL_TAGS[1:]):
            yield "settings.credentials", "Password", {}
