"""A session's messages and sequence numbers, in SQLite. docs/formats.md gives the format."""

from fixtui.journal.store import Journal, Stored, is_journal, journal_path, journal_paths, read_journal

__all__ = ["Journal", "Stored", "is_journal", "journal_path", "journal_paths", "read_journal"]
