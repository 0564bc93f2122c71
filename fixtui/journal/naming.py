"""Which journal is a profile's."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fixtui.errors import InputError
from fixtui.journal.owners import SUB_IDS, Owners, host_of, identity_of, objection, owners_of
from fixtui.journal.reading import reading
from fixtui.journal.store import Journal
from fixtui.profiles.cfg_file import read_sessions
from fixtui.profiles.files import load_profile
from fixtui.profiles.profile import Profile
from fixtui.venues.home import config_folder, data_folder
from fixtui.venues.textfile import read_text
from fixtui.wire import Message, decode

_LOGONS_COMPARED = 1000
_MOST_NAMED = 3


def journal_paths() -> list[Path]:
    """Newest first."""
    return sorted((data_folder() / "journals").glob("*.sqlite"), key=lambda path: -path.stat().st_mtime)


def describe_journal(path: Path) -> str:
    """Whose it is."""
    return owners_of(path).describe()


def open_journal(profile: Profile, header: Message, *, is_claimed: bool = False) -> tuple[Journal, str]:
    """The journal, and what to tell the user about it. `header` has the SubIDs that the profile sends.

    Raises if it may be another session's, unless the user has claimed it for this one.
    """
    session, named = identity_of(profile), _named_path(profile)
    path = _existing(profile, header)
    if path:
        owners = owners_of(path)
        if not is_claimed and (why := objection(owners, profile) or _production_rival(path, owners, profile)):
            raise InputError(_refusal(path, why, profile))
        notice = _on_joining(path, owners, profile)
    else:
        notice = "" if named else _on_starting_anew(profile)
    journal = Journal(path or named or _own_path(profile), session.as_json)
    if named and journal.path != named:
        journal, notice = journal.moved_to(named), ""
    try:
        journal.add_session(session.as_json, is_production=profile.settings.production)
    except InputError:
        journal.close()
        raise
    if profile.settings.production:
        journal.sync_each_commit()
    return journal, notice


def _existing(profile: Profile, header: Message) -> Path | None:
    for path in (_named_path(profile), _own_path(profile)):
        if path and path.exists():
            return path
    path = _path_without_port(profile)
    return path if path.exists() and _may_be_ours(path, profile, header) else None


def _named_path(profile: Profile) -> Path | None:
    name = profile.settings.journal.removesuffix(".sqlite")
    return data_folder() / "journals" / f"{name}.sqlite" if name else None


def _own_path(profile: Profile) -> Path:
    return _path(profile, tuple(identity_of(profile)))


def _path_without_port(profile: Profile) -> Path:
    """The name that a journal had before it had an owner."""
    return _path(profile, (profile.begin_string, profile.settings.sender, profile.settings.target, host_of(profile)))


def _path(profile: Profile, identity: tuple[object, ...]) -> Path:
    readable = re.sub(r"[^\w.-]", "_", f"{profile.settings.sender[:40]}-{profile.settings.target[:40]}", flags=re.ASCII)
    return data_folder() / "journals" / f"{readable}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:8]}.sqlite"


def _may_be_ours(path: Path, profile: Profile, header: Message) -> bool:
    """Without an owner, its Logons show its SubIDs, but not its port."""
    if (owners := owners_of(path)).first:
        return identity_of(profile) in owners
    with suppress(InputError), reading(path) as db:
        query = "SELECT CAST(raw AS BLOB) FROM messages WHERE outbound AND type = 'A' ORDER BY id DESC LIMIT ?"
        logons = [decode(raw) for (raw,) in db.execute(query, (_LOGONS_COMPARED,))]
        return not logons or any(all(logon[tag] == header[tag] for tag in SUB_IDS) for logon in logons)
    return True  # opening it will say what is wrong, where a new journal would quietly start from 1


def _production_rival(path: Path, owners: Owners, profile: Profile) -> str:
    """An older journal does not say whether it is production's. The user's other profiles may."""
    if owners.is_production or not owners.is_used or identity_of(profile) in owners:
        return ""
    for other in _profiles_near(profile):
        if other.settings.production and identity_of(other) != identity_of(profile):
            is_its_name = path in (_named_path(other), _path_without_port(other))
            if identity_of(other) in owners or (is_its_name and not owners.first):
                return f"may belong to the production profile {other.name}"
    return ""


def _profiles_near(profile: Profile) -> Iterator[Profile]:
    """The saved ones, and those in its own folder."""
    for folder in (config_folder() / "profiles", profile.path(".")):
        for file in sorted([*folder.glob("*.toml"), *folder.glob("*.cfg")]):
            for name in _sessions_in(file.resolve()):
                with suppress(InputError):
                    yield load_profile(name)


def _sessions_in(file: Path) -> list[str]:
    """Each as `load_profile` names it."""
    with suppress(InputError):
        if file.suffix == ".cfg":
            return [f"{file}#{number}" for number, _ in enumerate(read_sessions(file, read_text(file)), 1)]
    return [str(file)]


def _setting(profile: Profile, name: str) -> str:
    return f"FixtuiJournal={name}" if profile.engine else f'journal = "{name}"'


def _refusal(path: Path, why: str, profile: Profile) -> str:
    return (
        f"{profile.name} was not opened: the journal {path.stem} {why}. To give the profile its own journal, add "
        f"{_setting(profile, 'NEW-NAME')} to the profile. If the journal does belong to this profile, run once: "
        "fixtui journals --claim PROFILE"
    )


def _on_joining(path: Path, owners: Owners, profile: Profile) -> str:
    if identity_of(profile) in owners or not (owners.first or owners.is_used):
        return ""
    if not owners.first:
        return f"This profile takes over the journal {path.stem}, with its numbers and orders."
    notice = f"This profile now shares the numbers and orders of the journal {path.stem}: {owners.describe()}."
    if (own := _own_path(profile)).exists():
        notice += f" Its earlier orders stay in {own.stem}, which it no longer uses."
    return notice


def _on_starting_anew(profile: Profile) -> str:
    names = _own_path(profile).stem[:-9]  # without the hash
    others = {path: owners_of(path) for path in journal_paths() if path.stem[:-9] == names}
    choices = [
        f"{_setting(profile, path.stem)} for {owners.describe()}"
        for path, owners in others.items()
        if all(one == profile.settings.production for one in owners.is_production.values())
    ]
    if not choices:
        return ""
    return (
        "This profile has a new journal, so its numbers start at 1. "
        f"To continue with another session's numbers, add to the profile: {' or '.join(choices[:_MOST_NAMED])}."
    )
