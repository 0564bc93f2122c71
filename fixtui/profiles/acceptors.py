"""The profiles that `listen` opens."""

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from msgspec.structs import replace as replace_struct

from fixtui.errors import InputError
from fixtui.profiles.files import load_profile
from fixtui.profiles.profile import ANY, Profile, ProfileSettings, Tls
from fixtui.venues.venue import Venue

DEFAULT_PORT = 9878


def open_to_any(venue: Venue, port: int) -> Profile:
    settings = ProfileSettings(port=port, sender=ANY, target=ANY, role="acceptor", venue=venue.name)
    return Profile("listen", settings, venue)


def acceptors_in(name: str) -> list[Profile]:
    """Of a QuickFIX settings file, every acceptor session, unless the name picks one."""
    first = load_profile(name, prefer_acceptor=True)
    if not first.is_acceptor:
        how = 'role = "acceptor"' if first.file else "ConnectionType=acceptor"
        raise InputError(
            f"{name} is an initiator's: its sender is the client. Make one with {how}, "
            "or run `fixtui listen` alone, which takes any CompIDs."
        )
    if first.file or not Path(name).exists():
        return [first]
    sessions = []
    for number in count(1):
        try:
            sessions.append(load_profile(f"{name}#{number}", prefer_acceptor=True))
        except InputError:
            break
    acceptors = [one for one in sessions if one.is_acceptor]
    return [replace(one, name=one.settings.target) for one in acceptors] if len(acceptors) > 1 else [first]


def listening_at(profile: Profile, host: str | None, port: int | None, cert: Path | None, key: Path | None) -> Profile:
    """With what the command line gives in place of the profile's own."""
    tls = Tls(cert=str(cert.resolve()), key=str(key.resolve()) if key else "") if cert else None
    given: dict[str, Any] = {"host": host, "port": port, "tls": tls}
    settings = replace_struct(profile.settings, **{name: value for name, value in given.items() if value is not None})
    return replace(profile, settings=settings)
