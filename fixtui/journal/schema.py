"""What a journal holds, and why one cannot be used."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fixtui.errors import FixtuiError, InputError
from fixtui.events import Opened, SessionEvent

FORMAT = 1
_APPLICATION_ID = 0x46495854  # "FIXT"
SCHEMA = f"""
PRAGMA page_size = 1024; -- a commit writes whole pages, and most hold one short message
BEGIN;
CREATE TABLE messages (
    id INTEGER PRIMARY KEY, at REAL NOT NULL, outbound INTEGER NOT NULL, type TEXT NOT NULL, raw BLOB NOT NULL
);
CREATE TABLE numbers (next_out INTEGER NOT NULL, next_in INTEGER NOT NULL);
INSERT INTO numbers VALUES (1, 1);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
# A journal may lack these, and a fixtui that does not know them passes them by. So they need no new format.
ADDITIONS = """
CREATE TABLE IF NOT EXISTS events (id INTEGER PRIMARY KEY, after INTEGER NOT NULL, event TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS owner (session TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS sessions (session TEXT PRIMARY KEY, production INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS checkpoint (after INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS open_orders (message INTEGER PRIMARY KEY);
"""
_IF_DAMAGED = "Rename the file to start a new journal, then set the numbers with `seq out N` and `seq in N`."


class Stored(NamedTuple):
    at: float
    outbound: bool
    msg_type: str
    raw: bytes


Item = Stored | Opened | SessionEvent


def has_table(db: sqlite3.Connection, name: str) -> bool:
    return db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone() is not None


def check_format(db: sqlite3.Connection, path: Path | None) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is a database, but not a fixtui journal.")
    if (found := db.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
        raise InputError(f"{path} has journal format {found}, and this fixtui reads {FORMAT}. Upgrade fixtui.")


@contextmanager
def explained(path: Path | None, kind: type[FixtuiError]) -> Iterator[None]:
    try:
        yield
    except (sqlite3.OperationalError, OSError, OverflowError) as error:
        reason = getattr(error, "strerror", None) or error
        raise kind(f"The journal {path or ''} cannot be used: {reason}. Is the disk full, or read-only?") from None
    except sqlite3.DatabaseError as error:
        raise kind(f"The journal {path} is damaged: {error}. {_IF_DAMAGED}") from None


def batch_of(item: Item) -> tuple[float, bool] | None:
    """Messages that were read or written together are diagnosed together, live and in a replay."""
    return (item.at, item.outbound) if isinstance(item, Stored) else None
