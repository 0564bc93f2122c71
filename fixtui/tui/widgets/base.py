"""Widgets that draw lines of `Text`. Nothing that they are given is read as markup."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, cast

from rich.style import Style
from rich.text import Span, Text
from textual.events import Click
from textual.strip import Strip
from textual.widget import Widget

from fixtui.tui.widgets.strips import to_strip
from fixtui.wire import visible

if TYPE_CHECKING:
    from fixtui.tui.app import FixtuiApp

Piece = tuple[str, str]
"""A tone, and words in it."""
Paint = Callable[..., Text]


class Drawn(Widget):
    ALLOW_SELECT = False

    @property
    def fixtui(self) -> "FixtuiApp":
        return cast("FixtuiApp", self.app)


class Bar(Drawn):
    """One line, whose pieces may run a command when clicked."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._text = Text()
        self._made: object = None
        self._making: object = None
        self._targets: list[tuple[int, str]] = []

    def is_current(self, *state: object) -> bool:
        """Whether what is shown was made from this state. If not, the caller goes on to `show`."""
        self._making = (*state, self.size.width, self.fixtui.theme, id(self.fixtui.keymap))
        if current := self._making == self._made:
            self._making = None
        return current

    def show(self, text: Text, targets: Iterable[tuple[int, str]] = ()) -> None:
        """Each target is the column at which it ends, and its command."""
        self._targets, self._made, self._making = list(targets), self._making, None
        if text != self._text:
            self._text = text
            self.refresh()

    def render_line(self, y: int) -> Strip:
        return to_strip(self._text, self.size.width, self.rich_style)

    async def on_click(self, event: Click) -> None:
        if command := next((command for end, command in self._targets if event.x < end), ""):
            self.app.call_later(self.fixtui.perform, command)


def painter(styles: Callable[[], dict[str, Style]]) -> Paint:
    def paint(*pieces: Piece) -> Text:
        """Backticks mark a command or a key in our own sentences, which have the tone "prose"."""
        tones, plain, spans = styles(), "", []
        for piece in pieces:
            for tone, words in _marked_up(piece[1]) if piece[0] == "prose" else (piece,):
                if words:
                    start = len(plain)
                    plain += words if words.isprintable() else visible(words)
                    spans.append(Span(start, len(plain), tones[tone]))
        return Text(plain, no_wrap=True, end="", spans=spans)

    return paint


def _marked_up(prose: str) -> list[Piece]:
    return [("key" if at % 2 else "plain", part) for at, part in enumerate(re.split(r"`([^`]*)`", prose))]
