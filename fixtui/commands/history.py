"""The commands typed before, shared by the command bar and the shell."""

from contextlib import suppress

from fixtui.errors import InputError
from fixtui.venues.home import data_folder, store

_MOST_LINES = 500
_LONGEST_LINE = 2000


class TypedLines:
    def __init__(self) -> None:
        self._path = data_folder() / "history"
        try:
            self.lines = [
                line for line in self._path.read_text("utf-8", "replace").split("\n") if line.isprintable() and line
            ]
        except OSError:
            self.lines = []

    def add(self, line: str, redacted: str) -> None:
        """A line with a secret in it is not kept at all: recalled, it would send stars."""
        if line.strip() and line == redacted and line.isprintable() and len(line) <= _LONGEST_LINE:
            self.lines = [*(old for old in self.lines if old != line), line][-_MOST_LINES:]
            with suppress(InputError):  # no history is better than no command
                store(self._path, "\n".join(self.lines) + "\n")
