"""Text that the mouse is dragged over.

Textual's own selection needs an offset in the style of every piece of every line, which would defeat the cache of
lines, and it runs over into the next pane. So a pane keeps its own, in Textual's terms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from rich.style import Style
from rich.text import Text
from textual.geometry import Offset
from textual.selection import Selection

from fixtui.tui.widgets.strips import index_at


class Joint(NamedTuple):
    """How a line follows the one above when both are copied: what comes between, and how much of it is indentation."""

    between: str = "\n"
    indent: int = 0


@dataclass
class Drag:
    """Places are a column of the text and the index of a row, so they stay true when the pane scrolls."""

    start: Offset
    end: Offset

    def _span(self, index: int, line: str, width: int) -> tuple[int, int] | None:
        """To reach the edge of a line that is cut short is to take the rest of it."""
        if not (columns := Selection.from_offsets(self.start, self.end).get_span(index)):
            return None
        first, last = columns
        return index_at(line, first), len(line) if last < 0 or last >= width - 1 else index_at(line, last) + 1

    def marked(self, index: int, line: Text, width: int, style: Style) -> Text:
        if span := self._span(index, line.plain, width):
            line = line.copy()
            line.stylize(style, *span)
        return line

    def text(self, line_at: Callable[[int], str], joint_at: Callable[[int], Joint], count: int, width: int) -> str:
        first, last = sorted((self.start.y, self.end.y))
        text = ""
        for index in range(first, min(last + 1, count)):
            line, joint = line_at(index), joint_at(index)
            start, end = self._span(index, line, width) or (0, 0)
            if index > first:
                text = (text.rstrip(" ") if joint.between else text) + joint.between
            text += line[max(start, joint.indent) : end]
        return text.strip("\n").rstrip(" ")
