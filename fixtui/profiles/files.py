"""Reading a profile by its name or its file, and saving one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fixtui.dictionary import VERSIONS
from fixtui.errors import InputError, did_you_mean
from fixtui.profiles.profile import CREDENTIAL_NAMES, Profile, ProfileSettings, is_journal_name
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.home import named_file, saved_names, store
from fixtui.venues.textfile import read_text
from fixtui.venues.tomlfile import FORMAT, TomlFile
from fixtui.venues.venue import load_venue


def load_profile(name: str, *, prefer_acceptor: bool = False) -> Profile:
    """A saved profile's name, a `.toml` file, or a QuickFIX `.cfg` file with an optional `#SESSION`."""
    written, _, session = name.rpartition("#")
    if written.lower().endswith((".cfg", ".ini", ".conf")) or name.lower().endswith((".cfg", ".ini", ".conf")):
        from fixtui.profiles.quickfix_cfg import read_cfg

        path, wanted = (Path(name), "") if Path(name).exists() or not written else (Path(written), session)
        return read_cfg(path, wanted, prefer_acceptor=prefer_acceptor)
    if name.lower().endswith(".toml") or Path(name).name != name:
        return _read_toml(Path(name))
    saved = saved_names("profiles")
    if name not in saved:
        hint = did_you_mean(name, saved) or " Give a .toml or .cfg file, or press p in fixtui to make a profile."
        raise InputError(f'No profile is saved as "{name}".{hint}')
    return _read_toml(named_file("profiles", name))


def save_profile(name: str, values: Mapping[str, Any], *, existing: bool = False) -> Profile:
    """A key may be dotted, as "fields.Account" is, and None removes it. The rest of an existing file is kept."""
    import tomlkit

    path = named_file("profiles", name)
    if path.exists() and not existing:
        raise InputError(f'A profile "{name}" exists already. Choose another name.')
    before = read_text(path) if existing else None
    document = tomlkit.parse(before or f"format = {FORMAT}\n")
    for dotted, value in values.items():
        section, _, key = dotted.rpartition(".")
        if value is None:
            (document.get(section, {}) if section else document).pop(key, None)
        else:
            if not section and isinstance(value, dict) != isinstance(document.get(key, value), dict):
                del document[key]  # a table and a plain setting have different places in the file
            (document.setdefault(section, {}) if section else document)[key] = value
    store(path, tomlkit.dumps(document))
    try:
        return _read_toml(path)
    except InputError as error:
        if before is None:
            path.unlink()
        else:
            store(path, before)
        raise InputError(str(error).removeprefix(str(path)).partition(": ")[2]) from None


def _read_toml(path: Path) -> Profile:
    file = TomlFile(path)
    settings = file.convert(ProfileSettings)
    if settings.version and settings.version not in VERSIONS:
        file.fail("version", f'"{settings.version}" is not a FIX version.{did_you_mean(settings.version, VERSIONS)}')
    for key in ("sender", "target", "host"):
        if not getattr(settings, key).strip():
            file.fail(key, f'"{key}" is empty.')
    if settings.journal and not is_journal_name(settings.journal):
        file.fail("journal", f'"{settings.journal}" cannot name a journal. Use letters, digits, "-", "_" and ".".')
    try:
        venue = load_venue(settings.venue, path.parent)
    except InputError as error:
        file.fail("venue", str(error))
    known = {*CREDENTIAL_NAMES, *venue.settings.credentials}
    for credential in settings.credentials.keys() - known:
        file.fail(credential, f'"{credential}" is not a credential.{did_you_mean(credential, sorted(known))}')
    profile = Profile(path.stem, settings, venue, path.parent, file=path.resolve())
    dictionary = profile.dictionary
    for name in settings.fields:
        try:
            tag_named(name, dictionary)
        except InputError as error:
            misplaced = name in ProfileSettings.__struct_fields__
            file.fail(name, f'"{name}" is a setting: move it above [fields].' if misplaced else str(error))
    return profile
