"""Widgets that draw lines of `Text`. Nothing that they are given is read as markup."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, cast

from rich.style import Style
from rich.text import Text
from textual.content import Content
from textual.events import Click
from textual.strip import Strip
from textual.widget import Widget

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

    def strip(self, text: Text, width: int, backdrop: Style | None = None) -> Strip:
        base = self.rich_style + backdrop if backdrop else self.rich_style
        if text.cell_len > width:
            text = text.copy()
            text.truncate(max(width, 1), overflow="ellipsis")
        return Strip(text.render(self.app.console)).apply_style(base).adjust_cell_length(width, base)

    def entitle(self, title: str, subtitle: str = "") -> None:
        if getattr(self, "_titles", None) != (title, subtitle):
            self._titles = (title, subtitle)
            self.border_title, self.border_subtitle = Content(visible(title)), Content(visible(subtitle))


class Bar(Drawn):
    """One line, whose pieces may run a command when clicked."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._text = Text()
        self._targets: list[tuple[int, str]] = []

    def show(self, text: Text, targets: Iterable[tuple[int, str]] = ()) -> None:
        """Each target is the column at which it ends, and its command."""
        self._targets = list(targets)
        if text != self._text:
            self._text = text
            self.refresh()

    def render_line(self, y: int) -> Strip:
        return self.strip(self._text, self.size.width)

    async def on_click(self, event: Click) -> None:
        if command := next((command for end, command in self._targets if event.x < end), ""):
            self.app.call_later(self.fixtui.perform, command)


def painter(styles: Callable[[], dict[str, Style]]) -> Paint:
    def paint(*pieces: Piece) -> Text:
        """Backticks mark a command or a key in our own sentences, which have the tone "prose"."""
        text, tones = Text(no_wrap=True, end=""), styles()
        for tone, words in pieces:
            parts = re.split(r"`([^`]*)`", words) if tone == "prose" else [words]
            for at, part in enumerate(parts):
                text.append(visible(part), tones["key" if at % 2 else "plain" if tone == "prose" else tone])
        return text

    return paint
