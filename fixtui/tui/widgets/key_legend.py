"""Two lines of keys and what they do, for a dialog. A click on one does it."""

from collections.abc import Callable, Sequence

from rich.text import Text

from fixtui.tui.widgets.rows import Rows

_BETWEEN = "  "


class KeyLegend(Rows):
    LINES = 2
    has_cursor = False

    def __init__(self, section: str, act: Callable[[str], None]) -> None:
        super().__init__()
        self._section, self._act = section, act
        self._lines: list[Text] = []
        self._targets: list[tuple[int, range, str]] = []  # each a line, its columns there, and an action
        self.on_point, self.styles.height = self._point, self.LINES

    def offer(self, hints: Sequence[tuple[str, str]], width: int) -> None:
        """Each is an action and a word for it. Those that have no key, or no room, are left out."""
        lines, self._targets = [Text()], []
        for action, word in hints:
            if not (keys := self.look.keymap.keys_for(action, self._section)):
                continue
            hint = self.look.paint(("key", keys[0]), ("plain", f" {word}"))
            if len(lines[-1]) + len(hint) > width:
                if len(lines) == self.LINES:
                    break
                lines.append(Text())
            start = len(lines[-1])
            self._targets.append((len(lines) - 1, range(start, start + len(hint)), action))
            lines[-1] += hint + _BETWEEN
        for line in lines:
            line.rstrip()
        if lines != self._lines:
            self._lines = lines
            self.refresh()

    @property
    def count(self) -> int:
        return len(self._lines)

    def draw(self, index: int, width: int) -> Text:
        return self._lines[index]

    def _point(self, row: int, column: int) -> None:
        if action := next((action for at, columns, action in self._targets if at == row and column in columns), ""):
            self._act(action)
