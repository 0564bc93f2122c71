"""What FIX engines write about trouble, and their settings.

`data/events.toml` has the lines of their logs, and `data/reasons.toml` the texts of their rejects. Each names a cause
in the diagnosis's catalogue. docs/architecture.md describes both.
"""
