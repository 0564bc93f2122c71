"""The journal file. A batch of messages and the numbers that follow from it are one transaction."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from fixtui.errors import Failure, FixtuiError, InputError
from fixtui.venues.home import data_folder, make_private_folder

FORMAT = 1
_APPLICATION_ID = 0x46495854  # "FIXT"
_SCHEMA = f"""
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
# One statement that is a whole transaction, for the usual batch of one. It lasts as long as the connection.
_ONE_STEP = """
CREATE TEMP VIEW step AS SELECT at, outbound, type, raw, next_out, next_in FROM messages, numbers;
CREATE TEMP TRIGGER take_step INSTEAD OF INSERT ON step BEGIN
    INSERT INTO messages (at, outbound, type, raw) VALUES (new.at, new.outbound, new.type, new.raw);
    UPDATE numbers SET next_out = new.next_out, next_in = new.next_in;
END;
"""
_IF_DAMAGED = "Move it aside to start a new one, then set the numbers with `seq out N` and `seq in N`."


class Stored(NamedTuple):
    at: float
    outbound: bool
    msg_type: str
    raw: bytes


def journal_path(begin_string: str, sender: str, target: str, host: str) -> Path:
    """The port is left out: a session is the same session when its port changes."""
    identity = (begin_string, sender, target, "127.0.0.1" if host == "localhost" else host)
    readable = re.sub(r"[^\w.-]", "_", f"{sender[:40]}-{target[:40]}", flags=re.ASCII)
    return data_folder() / "journals" / f"{readable}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:8]}.sqlite"


def journal_paths() -> list[Path]:
    """Newest first."""
    return sorted((data_folder() / "journals").glob("*.sqlite"), key=lambda path: -path.stat().st_mtime)


def read_journal(path: Path) -> Iterator[Stored]:
    """Safe while another process writes to it."""
    with (
        _explained(path, InputError),
        closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, check_same_thread=False)) as db,
    ):
        _check_format(db, path)
        for at, outbound, msg_type, raw in db.execute(
            "SELECT at, outbound, type, CAST(raw AS BLOB) FROM messages ORDER BY id"
        ):
            yield Stored(at, bool(outbound), msg_type, raw)


class Journal:
    def __init__(self, path: Path | None) -> None:
        """With no path, only for as long as the process lasts."""
        self.path = path
        self._lock: sqlite3.Connection | None = None
        with _explained(path, InputError):
            if path:
                self._lock = _lock(path)
            self._db = sqlite3.connect(path or "", isolation_level=None, check_same_thread=False)
            try:
                self._prepare()
            except BaseException:
                self.close()
                raise

    def _prepare(self) -> None:
        if not self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            self._db.executescript(_SCHEMA)
        _check_format(self._db, self.path)
        # A commit then survives the death of the process, though not always that of the machine.
        self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
        numbers = self._db.execute("SELECT next_out, next_in FROM numbers").fetchall()
        if len(numbers) != 1 or not all(isinstance(number, int) and number > 0 for number in numbers[0]):
            raise sqlite3.DatabaseError("its sequence numbers are missing")
        self._db.executescript(_ONE_STEP)
        self.numbers: tuple[int, int] = numbers[0]

    def record(self, messages: Sequence[Stored], next_out: int, next_in: int) -> None:
        if not messages and (next_out, next_in) == self.numbers:
            return
        with _explained(self.path, Failure):
            if len(messages) == 1:
                self._db.execute("INSERT INTO step VALUES (?, ?, ?, ?, ?, ?)", (*messages[0], next_out, next_in))
            else:
                with self._db:
                    self._db.execute("BEGIN")
                    self._db.executemany("INSERT INTO messages (at, outbound, type, raw) VALUES (?, ?, ?, ?)", messages)
                    self._db.execute("UPDATE numbers SET next_out = ?, next_in = ?", (next_out, next_in))
        self.numbers = (next_out, next_in)

    def latest(self, types: str, limit: int) -> list[Stored]:
        """The newest messages of these one-letter types, oldest first."""
        marks = ", ".join("?" * len(types))
        query = (
            f"SELECT at, outbound, type, CAST(raw AS BLOB) FROM messages WHERE type IN ({marks}) ORDER BY id "
            "DESC LIMIT ?"
        )
        with _explained(self.path, InputError):
            return [Stored(*row) for row in reversed(self._db.execute(query, (*types, limit)).fetchall())]

    def close(self) -> None:
        self._db.close()
        if self._lock:
            self._lock.close()


def _lock(path: Path) -> sqlite3.Connection:
    """SQLite's own lock on a file beside the journal: it works everywhere, and dies with the process."""
    make_private_folder(path.parent)
    for private in (path.with_suffix(".lock"), path):
        if not private.exists():  # closing a file would release this process's lock on it
            os.close(os.open(private, os.O_CREAT | os.O_WRONLY, 0o600))
    lock = sqlite3.connect(path.with_suffix(".lock"), timeout=0.2, isolation_level=None, check_same_thread=False)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if "locked" in str(error):
            raise Failure(f"This session is already open in another fixtui. Close that one first ({path}).") from None
        raise
    return lock


def _check_format(db: sqlite3.Connection, path: Path | None) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is a database, but not a fixtui journal.")
    if (found := db.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
        raise InputError(f"{path} has journal format {found}, and this fixtui reads {FORMAT}. Upgrade fixtui.")


@contextmanager
def _explained(path: Path | None, kind: type[FixtuiError]) -> Iterator[None]:
    try:
        yield
    except (sqlite3.OperationalError, OSError, OverflowError) as error:
        reason = getattr(error, "strerror", None) or error
        raise kind(f"The journal {path or ''} cannot be used: {reason}. Is the disk full, or read-only?") from None
    except sqlite3.DatabaseError as error:
        raise kind(f"The journal {path} is damaged: {error}. {_IF_DAMAGED}") from None
