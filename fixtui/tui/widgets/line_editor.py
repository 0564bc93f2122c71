"""One line of text being edited. It is plain state, and whoever owns it draws it."""

import re

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from fixtui.tui.widgets.strips import index_at
from fixtui.wire import visible


class LineEditor:
    def __init__(self, text: str = "") -> None:
        self.set(text)

    def set(self, text: str) -> None:
        self.text, self.caret = text, len(text)
        self._first, self._shown = 0, text  # the first character in sight, and what was last drawn

    def point(self, column: int) -> None:
        """Puts the caret at that column of the line as it was drawn."""
        shown = self._shown if len(self._shown) == len(self.text) else self.text
        self.caret = min(self._first + index_at(visible(shown[self._first :]), column), len(self.text))

    def insert(self, text: str) -> None:
        self._splice(self.caret, self.caret, text)

    def press(self, key: str) -> bool:
        """Whether the key is one of the editor's."""
        caret, end = self.caret, len(self.text)
        word_start = len(re.sub(r"\S*\s*$", "", self.text[:caret][-200:], count=1)) + max(caret - 200, 0)
        word_end = caret + len(re.findall(r"^\s*\S*", self.text[caret:])[0])
        moves = {
            "left": caret - 1,
            "right": caret + 1,
            "home": 0,
            "end": end,
            "ctrl+a": 0,
            "ctrl+e": end,
            "ctrl+b": caret - 1,
        }
        moves |= {
            "ctrl+f": caret + 1,
            "ctrl+left": word_start,
            "ctrl+right": word_end,
            "alt+b": word_start,
            "alt+f": word_end,
        }
        cuts = {
            "backspace": (caret - 1, caret),
            "delete": (caret, caret + 1),
            "ctrl+u": (0, caret),
            "ctrl+k": (caret, end),
        }
        cuts |= {"ctrl+w": (word_start, caret), "ctrl+h": (caret - 1, caret), "ctrl+d": (caret, caret + 1)}
        if key in moves:
            self.caret = max(0, min(moves[key], end))
        elif key in cuts:
            self._splice(max(cuts[key][0], 0), cuts[key][1], "")
        elif is_typing(key):
            self.insert(key.replace("space", " "))
        else:
            return False
        return True

    def _splice(self, start: int, end: int, text: str) -> None:
        self.text, self.caret = self.text[:start] + text + self.text[end:], start + len(text)

    def draw(self, width: int, style: Style, caret: Style, shown: str | None = None) -> Text:
        """Scrolled to keep the caret in sight. `shown` stands in for the text, character for character."""
        self._shown = text = self.text if shown is None else shown
        first = max(min(self._first, self.caret, len(text) - width + 2), self.caret - width, 0)
        before, under = visible(text[first : self.caret]), visible(text[self.caret : self.caret + 1]) or " "
        while before and cell_len(before) > width - 2:
            before = before[1:]
        self._first = self.caret - len(before)
        after = visible(text[self.caret + 1 : self.caret + width])
        return Text.assemble((before, style), (under, style + caret), (after, style), end="")


def is_typing(key: str) -> bool:
    return len(key) == 1 or key == "space"
