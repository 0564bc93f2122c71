"""The venue and the dictionary that a journal or a proxy's log names, as far as this machine has them."""

from pathlib import Path

from msgspec import Struct

from fixtui.dictionary import Dictionary, is_version
from fixtui.errors import InputError
from fixtui.events import Opened
from fixtui.profiles.profile import venue_dictionary
from fixtui.venues.venue import Venue, load_venue


class Rules(Struct, frozen=True, omit_defaults=True):
    """The names of the fields are part of the format of a proxy's log."""

    venue: str  # a built-in name, or a folder
    version: str = ""  # without one, it is left to the messages
    dictionary: str = ""  # the path of the venue's XML
    transport_dictionary: str = ""


def venue_of(named: Opened | Rules, notes: list[str]) -> Venue:
    try:
        return load_venue(named.venue)
    except InputError:
        notes.append(f"The venue {named.venue} cannot be loaded here. --venue gives its folder.")
        return load_venue("fix")


def dictionary_of(named: Opened | Rules, venue: Venue, notes: list[str]) -> Dictionary:
    version = named.version if is_version(named.version) else venue.settings.version
    files = (named.dictionary, named.transport_dictionary)
    try:
        return venue_dictionary(venue, version, *(Path(name) if name else None for name in files))
    except InputError:
        names = " or ".join(filter(None, files))
        notes.append(f"{names} cannot be read here. Name it with --dictionary.")
    return venue.dictionary(version)
