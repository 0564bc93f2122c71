"""Where a proxy listens, and where it leads."""

import re
from dataclasses import dataclass

from fixtui.errors import InputError, quoted
from fixtui.profiles.files import load_profile
from fixtui.profiles.profile import Profile, ProfileSettings, Tls
from fixtui.profiles.terms import Terms
from fixtui.venues.venue import load_venue

LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:\[([^\]\s]+)\]|([^\s:/\\]+)):([0-9]{1,9})")
_OPTIONS = Terms(
    ca="--tls-ca",
    cert="--tls-cert",
    key="--tls-key",
    own_keys="--tls-cert and --tls-key",
    server_name="--tls-server-name",
    tls_on="Add --tls.",
    tls_off="leave out --tls",
)


@dataclass(frozen=True)
class Ends:
    """Names, and nothing loaded, so that it can be handed to the relay's process."""

    port: int
    to: str = ""  # as HOST:PORT
    profile: str = ""
    host: str = LOOPBACK
    tls: Tls | None = None  # in place of the profile's
    venue: str = ""  # without a profile; by default it is detected

    def load(self) -> Profile:
        """The venue's end, as a profile."""
        if bool(self.to) == bool(self.profile):
            raise InputError("Name the venue with either --to HOST:PORT or --profile PROFILE.")
        if self.to:
            host, port = _split(self.to)
            settings = ProfileSettings(port, sender="", target="", host=host, tls=self.tls or False)
            return Profile(self.to, settings, load_venue(self.venue or "fix"), terms=_OPTIONS)
        if self.tls or self.venue:
            raise InputError("A profile names its own venue and TLS settings. Use those options only with HOST:PORT.")
        if (profile := load_profile(self.profile)).is_acceptor:
            raise InputError(f"{profile.name} is an acceptor's profile, so it names no venue to pass the traffic to.")
        return profile


def is_address(text: str) -> bool:
    return re.search(r":[0-9]+$", text) is not None


def _split(text: str) -> tuple[str, int]:
    if not (found := _ADDRESS.fullmatch(text)) or not 0 < int(found[3]) < 65536:
        raise InputError(f"{quoted(text)} is not an address. Write HOST:PORT, with a port from 1 to 65535.")
    return found[1] or found[2], int(found[3])
