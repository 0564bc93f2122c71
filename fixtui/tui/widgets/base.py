"""Widgets that draw lines of `Text`. Nothing that they are given is read as markup."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, cast

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Span, Text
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


def to_strip(text: Text, width: int, base: Style) -> Strip:
    return _strip(text.plain, tuple(text.spans), width, base)


@lru_cache(maxsize=2048)
def _strip(plain: str, spans: tuple[Span, ...], width: int, base: Style) -> Strip:
    """What `Text.render` does, for styles that are already parsed, in a fraction of the time."""
    if cell_len(plain) > width:
        plain = set_cell_size(plain, max(width - 1, 0)) + "…"
    edges = sorted({0, len(plain), *(edge for span in spans for edge in span[:2] if edge < len(plain))})
    styles = [base] * len(edges)
    for start, end, style in spans:
        for at in range(bisect_left(edges, start), bisect_left(edges, end)):
            styles[at] += Style.parse(style) if isinstance(style, str) else style
    segments = [Segment(plain[start:end], style) for start, end, style in zip(edges, edges[1:], styles, strict=False)]
    return Strip([*segments, Segment(" " * (width - cell_len(plain)), base)], width)


class Drawn(Widget):
    ALLOW_SELECT = False

    @property
    def fixtui(self) -> "FixtuiApp":
        return cast("FixtuiApp", self.app)

    def entitle(self, title: str, subtitle: str = "") -> None:
        if getattr(self, "_titles", None) != (title, subtitle):
            self._titles = (title, subtitle)
            self.border_title, self.border_subtitle = Content(visible(title)), Content(visible(subtitle))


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
        for tone, words in pieces:
            for at, part in enumerate(re.split(r"`([^`]*)`", words) if tone == "prose" else [words]):
                if part:
                    start, plain = (
                        len(plain),
                        plain + (part if part.isascii() and part.isprintable() else visible(part)),
                    )
                    spans.append(
                        Span(start, len(plain), tones["key" if at % 2 else "plain" if tone == "prose" else tone])
                    )
        return Text(plain, no_wrap=True, end="", spans=spans)

    return paint
