"""Which journal is a profile's."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

from fixtui.errors import InputError
from fixtui.journal.reading import reading
from fixtui.journal.schema import has_table
from fixtui.journal.store import Journal
from fixtui.profiles.profile import Profile
from fixtui.venues.home import data_folder
from fixtui.wire import Message, decode, visible

_SUB_IDS = (50, 57, 142, 143)
_LOGONS_COMPARED = 1000
_MOST_NAMED = 3


def journal_paths() -> list[Path]:
    """Newest first."""
    return sorted((data_folder() / "journals").glob("*.sqlite"), key=lambda path: -path.stat().st_mtime)


def open_journal(profile: Profile, header: Message) -> tuple[Journal, str]:
    """The journal, and what to tell the user about it. `header` has the SubIDs that the profile sends."""
    settings = profile.settings
    host = "127.0.0.1" if settings.host == "localhost" else settings.host
    comp_ids = (profile.begin_string, settings.sender, settings.target, host)
    sub_ids = [profile.own_fields.get(tag, "") for tag in _SUB_IDS]
    session = (*comp_ids[:3], host.lower(), settings.port, *sub_ids, settings.qualifier)
    owner, own, unowned = json.dumps(session), _path(profile, session), _path(profile, comp_ids)
    named = own.with_name(f"{settings.journal.removesuffix('.sqlite')}.sqlite") if settings.journal else None
    if named and named.exists():
        return Journal(named, owner), _if_a_strangers(named, session)
    notice = ""
    if not own.exists() and unowned.exists() and _can_take_over(unowned, owner, header):
        own = unowned
        if not _owner_of(own):
            notice = f"This profile takes over the journal {own.stem}, with its numbers and orders."
    elif not own.exists() and (others := [path for path in journal_paths() if path.stem[:-9] == own.stem[:-9]]):
        setting = "FixtuiJournal={}" if profile.engine else 'journal = "{}"'
        choices = " or ".join(
            f"{setting.format(path.stem)} for {describe_journal(path)}" for path in others[:_MOST_NAMED]
        )
        notice = (
            "This profile has a new journal, so its numbers start at 1. To go on with another session's, put in it "
            f"{choices}."
        )
    if named and not own.exists():
        return Journal(named, owner), ""
    journal = Journal(own, owner)
    return (journal.moved_to(named), "") if named else (journal, notice)


def describe_journal(path: Path) -> str:
    """Whose it is."""
    if not (session := _owner_of(path)):
        return "a session whose address was not kept"
    _, sender, target, host, port, *more = map(str, session)
    return visible(", ".join([f"{sender} to {target} at {host}:{port}", *filter(None, more)]))


def _owner_of(path: Path) -> list[object]:
    with suppress(InputError, ValueError), reading(path) as db:
        if has_table(db, "owner") and (row := db.execute("SELECT session FROM owner").fetchone()):
            return list(json.loads(row[0]))
    return []


def _if_a_strangers(path: Path, session: tuple[object, ...]) -> str:
    """It is allowed, because a backup connection may have another CompID."""
    if _owner_of(path)[1:3] in ([], list(session[1:3])):
        return ""
    return f"The journal {path.stem} has the numbers and orders of other CompIDs: {describe_journal(path)}."


def _path(profile: Profile, identity: tuple[object, ...]) -> Path:
    readable = re.sub(r"[^\w.-]", "_", f"{profile.settings.sender[:40]}-{profile.settings.target[:40]}", flags=re.ASCII)
    return data_folder() / "journals" / f"{readable}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:8]}.sqlite"


def _can_take_over(path: Path, owner: str, header: Message) -> bool:
    """For a journal that is named by version, CompIDs and host alone. Its Logons show its SubIDs, but not its port."""
    with suppress(InputError), reading(path) as db:
        if has_table(db, "owner") and (row := db.execute("SELECT session FROM owner").fetchone()):
            return bool(row[0] == owner)
        query = "SELECT CAST(raw AS BLOB) FROM messages WHERE outbound AND type = 'A' ORDER BY id DESC LIMIT ?"
        logons = [decode(raw) for (raw,) in db.execute(query, (_LOGONS_COMPARED,))]
        return not logons or any(all(logon[tag] == header[tag] for tag in _SUB_IDS) for logon in logons)
    return True  # opening it will say what is wrong, where a new journal would quietly start from 1
