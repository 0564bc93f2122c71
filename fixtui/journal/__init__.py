"""A session's messages and sequence numbers, in SQLite. docs/formats.md gives the format."""

from fixtui.journal.store import Journal, Stored, journal_path, journal_paths, read_journal

__all__ = ["Journal", "Stored", "journal_path", "journal_paths", "read_journal"]
