"""The profiles that `listen` opens."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from msgspec.structs import replace as replace_struct

from fixtui.errors import InputError
from fixtui.profiles.cfg_file import read_sessions
from fixtui.profiles.files import load_profile
from fixtui.profiles.profile import ANY, Profile, ProfileSettings, Tls
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import Venue

DEFAULT_PORT = 9878


def open_to_any(venue: Venue, port: int) -> Profile:
    settings = ProfileSettings(port=port, sender=ANY, target=ANY, role="acceptor", venue=venue.name)
    return Profile("listen", settings, venue)


def acceptors_in(name: str) -> list[Profile]:
    """Of a QuickFIX settings file, every acceptor session, unless the name picks one."""
    first = load_profile(name, otherwise="acceptor")
    if not first.is_acceptor:
        how = 'role = "acceptor"' if first.file else "ConnectionType=acceptor"
        raise InputError(
            f"{name} is an initiator's profile: its sender is the client. "
            f"Make a profile with {how}, or run `fixtui listen` without a profile to accept any CompIDs."
        )
    if first.file or not Path(name).exists():
        return [first]
    path = Path(name)
    sessions = enumerate(read_sessions(path, read_text(path)), 1)
    acceptors = [load_profile(f"{name}#{number}") for number, session in sessions if session.is_acceptor]
    return [replace(one, name=one.settings.target) for one in acceptors] if len(acceptors) > 1 else [first]


def listening_at(profile: Profile, host: str | None, port: int | None, cert: Path | None, key: Path | None) -> Profile:
    """With what the command line gives in place of the profile's own."""
    own = profile.settings.tls if isinstance(profile.settings.tls, Tls) else Tls()  # whose demands still hold
    tls = replace_struct(own, cert=str(cert.resolve()), key=str(key.resolve()) if key else "") if cert else None
    given: dict[str, Any] = {"host": host, "port": port, "tls": tls}
    settings = replace_struct(profile.settings, **{name: value for name, value in given.items() if value is not None})
    return replace(profile, settings=settings)
