"""A spreadsheet as messages: a file's cells, their values, its rows, their drafts, and sending those."""
