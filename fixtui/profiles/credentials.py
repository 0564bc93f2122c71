"""Fetches a profile's credentials from where they are kept. No error here quotes a value."""

import os
import re
from collections.abc import Callable, Iterable

from fixtui.errors import InputError
from fixtui.profiles.profile import CONNECTION_CREDENTIALS, Profile
from fixtui.venues.masking import FIRST_PRIVATE_TAG
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import Venue
from fixtui.wire import printable

PUBLIC_CREDENTIALS = ("username", "access_key", "proxy_username")
LOGON_TAG = "logon tag "  # then the number, as the name of a credential
KEYRING_SERVICE = "fixtui"
_PROMPTS, _PLACES = ("prompt", "prompt:"), ("env:", "file:", "keyring:")

Ask = Callable[[str], str | None]
"""Asks the user for a secret without showing it. None if there is nobody to ask, or they decline."""


def fetch_credentials(profile: Profile, ask: Ask) -> dict[str, str]:
    written = {name: str(value) for name, value in profile.settings.credentials.items()}
    written |= {f"{LOGON_TAG}{tag}": value for tag, value in profile.logon_fields.items() if is_source(value)}
    for name, tag in profile.venue.settings.credentials.items():
        if tag in profile.logon_fields:
            written.setdefault(name, written.pop(f"{LOGON_TAG}{tag}", printable(profile.logon_fields[tag])))
    found = {name: _fetch(profile, name, source, ask) for name, source in written.items()}
    for name, text in list(found.items()):
        if written[name].startswith("file:") and re.search(r"(?i)secret\s*key", text):
            found.update(_from_key_table(text, profile, written[name][5:]))
    if "access_key" in found and "access_key" not in profile.venue.settings.credentials:
        found.setdefault("username", found["access_key"])  # an API key goes by either name
    if profile.is_acceptor:  # only what the profile gives is asked of a client
        return found
    if profile.venue.settings.username_is_sender:
        found.setdefault("username", profile.settings.sender)
    for name in profile.venue.settings.needs:
        if not found.get(name):
            found[name] = _asked(profile, name, ask, f'{profile.venue.name} needs the credential "{name}".')
    return found


def fetch_connection_credentials(profile: Profile, ask: Ask) -> dict[str, str]:
    """Only those for TLS files and for a proxy."""
    written = profile.settings.credentials
    return {name: _fetch(profile, name, str(written[name]), ask) for name in CONNECTION_CREDENTIALS if name in written}


def is_source(text: str) -> bool:
    """Whether it says where a credential is, and so is not the credential itself."""
    return text in _PROMPTS or text.startswith(_PLACES)


def private_tags(tags: Iterable[int], venue: Venue) -> set[int]:
    """Those that are not the standard's, and carry none of the venue's credentials. Nothing tells what they hold."""
    return {tag for tag in tags if tag >= FIRST_PRIVATE_TAG} - {*venue.settings.credentials.values()}


def may_become_source(text: str) -> bool:
    """As `is_source`, for what is still being typed."""
    return is_source(text) or any(start.startswith(text) for start in (*_PROMPTS, *_PLACES))


def _fetch(profile: Profile, name: str, source: str, ask: Ask) -> str:
    kind, colon, place = source.partition(":")
    if source in _PROMPTS:
        return _asked(
            profile,
            name,
            ask,
            f'"{name}" is set to "prompt", but there is no terminal. Use env:, file: or keyring: instead.',
        )
    if colon and kind == "env":
        if place not in os.environ:
            raise InputError(f'{profile.name}: the credential "{name}" needs the environment variable {place}.')
        return os.environ[place]
    if colon and kind == "file":
        return read_text(profile.path(place)).strip("\n")
    if colon and kind == "keyring":
        return _from_keyring(profile, name, place)
    if kind.strip().lower() == "env" and place.strip() in os.environ:  # as a password, this may lock the account
        raise InputError(f'{profile.name}: for the credential "{name}", write env: in lower case, with no space.')
    return source


def question_for(credential: str, profile_name: str) -> str:
    return f"{credential} for {profile_name}"


def _asked(profile: Profile, name: str, ask: Ask, otherwise: str) -> str:
    if not (answer := ask(question_for(name, profile.name))):
        raise InputError(f"{profile.name}: {otherwise} {_where_to_put(profile, name)}")
    return answer


def _where_to_put(profile: Profile, name: str) -> str:
    if (
        tag := name.removeprefix(LOGON_TAG)
        if name.startswith(LOGON_TAG)
        else profile.venue.settings.credentials.get(name)
    ):
        if profile.engine:
            return f"Put LogonTag={tag}=${{NAME}} in the file, and the value in the environment variable NAME."
        if name.startswith(LOGON_TAG):
            return f'Put {tag} = "env:NAME" under [logon].'
    if profile.engine:
        return f"Put {cfg_name(name)}=${{NAME}} in the file, and the value in the environment variable NAME."
    return f'Put {name} = "env:NAME" under [credentials].'


def cfg_name(credential: str) -> str:
    """fixtui's own setting for it in a .cfg, such as FixtuiSecretKey."""
    return "Fixtui" + credential.title().replace("_", "")


def _from_keyring(profile: Profile, name: str, entry: str) -> str:
    import keyring
    from keyring.errors import KeyringError

    try:
        value = keyring.get_password(KEYRING_SERVICE, entry)
    except KeyringError:
        raise InputError(f'{profile.name}: no system keyring can be opened for "{name}". Use env: or file:.') from None
    if value is None:
        raise InputError(f'{profile.name}: the keyring has no "{entry}". Run: keyring set {KEYRING_SERVICE} {entry}')
    return value


def _from_key_table(text: str, profile: Profile, file_name: str) -> dict[str, str]:
    """A downloaded table of keys: a heading, then a row a session with Session ID, Access ID, Secret Key and dates."""
    rows = [re.findall(r"[^\s|,;\"]+", line) for line in text.split("\n")]
    keys = [row for row in rows if len(row) >= 3 and re.fullmatch(r"[\w+/=-]{20,}", row[2]) and row[2].strip("-=")]
    ours = [row for row in keys if profile.settings.sender.upper().startswith(row[0].upper())]
    if not ours:
        sessions = ", ".join(row[0] for row in keys if len(row[0]) < 8) or "none"
        raise InputError(f"{file_name} has no key for {profile.settings.sender}. Sessions in it: {sessions}.")
    return {"access_key": ours[-1][1], "secret_key": ours[-1][2]}
