"""Whose a journal is, so that no session takes up another's numbers and orders."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fixtui.errors import InputError
from fixtui.journal.reading import reading
from fixtui.journal.schema import has_table
from fixtui.profiles.profile import Profile
from fixtui.wire import visible

SUB_IDS = (50, 57, 142, 143)


class Identity(NamedTuple):
    """What makes a session. A journal has it as a JSON list, and a hash of it in its name."""

    begin_string: str
    sender: str
    target: str
    host: str
    port: int
    sender_sub_id: str
    target_sub_id: str
    sender_location_id: str
    target_location_id: str
    qualifier: str

    @property
    def comp_ids(self) -> tuple[str, str]:
        return self.sender, self.target

    @property
    def as_json(self) -> str:
        return json.dumps(self)

    def describe(self) -> str:
        parts = [f"{self.sender} to {self.target} at {self.host}:{self.port}", *self[5:]]
        return visible(", ".join(str(part) for part in parts if part))


def host_of(profile: Profile) -> str:
    return "127.0.0.1" if profile.settings.host == "localhost" else profile.settings.host


def identity_of(profile: Profile) -> Identity:
    settings, own = profile.settings, profile.own_fields
    return Identity(
        profile.begin_string,
        settings.sender,
        settings.target,
        host_of(profile).lower(),
        settings.port,
        sender_sub_id=own.get(50, ""),
        target_sub_id=own.get(57, ""),
        sender_location_id=own.get(142, ""),
        target_location_id=own.get(143, ""),
        qualifier=settings.qualifier,
    )


@dataclass
class Owners:
    first: Identity | None = None
    is_production: dict[Identity, bool] = field(default_factory=dict)  # of each that has opened it, where that was kept
    is_used: bool = False

    def __contains__(self, session: Identity) -> bool:
        return session == self.first or session in self.is_production

    def describe(self) -> str:
        return self.first.describe() if self.first else "a session whose address was not kept"


def owners_of(path: Path) -> Owners:
    """None, for a journal that cannot be read: opening it will say what is wrong."""
    owners = Owners()
    with suppress(InputError, ValueError, TypeError), reading(path) as db:
        owners.is_used = db.execute("SELECT 1 FROM messages LIMIT 1").fetchone() is not None
        owners.is_used |= db.execute("SELECT next_out, next_in FROM numbers").fetchone() != (1, 1)
        if has_table(db, "owner") and (row := db.execute("SELECT session FROM owner").fetchone()):
            owners.first = Identity(*json.loads(row[0]))
        if has_table(db, "sessions"):
            for session, is_production in db.execute("SELECT session, production FROM sessions"):
                owners.is_production[Identity(*json.loads(session))] = bool(is_production)
    return owners


def objection(owners: Owners, profile: Profile) -> str:
    """Why the journal may be another session's, if this profile has not opened it before."""
    session, is_production = identity_of(profile), profile.settings.production
    if session in owners:
        return ""
    for other, other_is_production in owners.is_production.items():
        if other_is_production != is_production:
            return f"belongs to a {'production' if other_is_production else 'test'} session: {other.describe()}"
    if owners.first and session.comp_ids not in {one.comp_ids for one in (owners.first, *owners.is_production)}:
        return f"belongs to other CompIDs: {owners.describe()}"
    if is_production and not owners.is_production and (owners.first or owners.is_used):
        return f"may belong to a test session. It was made by {owners.describe()}"
    return ""
