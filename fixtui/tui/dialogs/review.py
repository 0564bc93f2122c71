"""A list to read through before saying yes."""

import re
from collections.abc import Sequence

from fixtui.render.narration import Tone
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import LIST_KEYS, Question, Then
from fixtui.tui.widgets.prose import hanging

_MOST_LINES = 2000  # each is wrapped before the first is drawn
_SCROLLING = {**LIST_KEYS, "space": "page-down", "home": "top", "end": "bottom"}


class Review(Question):
    def __init__(self, question: str, lines: Sequence[tuple[Tone, str]], then: Then) -> None:
        super().__init__("Check before sending", question, then, yes_no=True)
        self.box.border_subtitle = "y sends · ↑↓ scroll · any other key cancels"
        self.box.styles.max_width, self.box.styles.height = 120, "100%"
        self.box.styles.max_height = 2 * len(lines) + 5
        self._lines = list(lines[:_MOST_LINES])
        if len(lines) > _MOST_LINES:
            self._lines.append(("quiet", "There are more. Add `check` to the command to list all."))
        self._is_drawn = False

    async def press(self, key: str) -> None:
        bound = self.look.keymap.bindings("keys").get((key,), "")
        if key not in ("y", "Y") and (move := _SCROLLING.get(key) or (bound if bound in MOVES else "")):
            self._prose.move(move)
        else:
            await super().press(key)

    def redraw(self) -> None:
        if not self._is_drawn:
            self._is_drawn, paint = True, self.look.paint
            tone = "error" if "PRODUCTION" in self._question else "strong"
            lines = [hanging(paint(line), _indent(line[1])) for line in self._lines]
            self._prose.show([paint((tone, self._question)), *lines])


def _indent(text: str) -> int:
    """A wrapped line goes on under the row's words, not under its number."""
    lead = re.match(r"Row +\d+ +| +", text)
    return lead.end() if lead else 0
