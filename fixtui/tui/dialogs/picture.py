"""A diagram of messages on the whole screen. The keys move from message to message, and Enter goes to one."""

import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import NamedTuple

from rich.text import Text
from textual.events import Key
from textual.widget import Widget

from fixtui.render.pictures import PictureLine
from fixtui.transcript.transcript import Transcript
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.widgets.rows import Listing, Rows

Draw = Callable[[int], Sequence[PictureLine]]
"""For a width."""

_LEAST_PAUSE_SECONDS, _PAUSE_FOR_WORK = 0.5, 10  # between two readings; a slow one waits so many times its length


class Drawing(NamedTuple):
    heads: Draw
    body: Draw


class _Body(Rows):
    def __init__(self, draw: Draw, selected: int) -> None:
        super().__init__()
        self._draw, self.selected = draw, selected
        self._lines: Sequence[PictureLine] = ()
        self._messages: list[int] = []
        self.on_point = self._point

    def on_resize(self) -> None:
        self._lay_out()
        self._select(self.selected)
        self.scroll_to_row(self.cursor - self.page // 2)

    def show(self, draw: Draw) -> None:
        """A selection at the last message moves to the new last one."""
        was_last, self._draw = self._messages[-1:] == [self.selected], draw
        self._lay_out()
        if was_last:
            self._select(self._messages[-1])
        self.refresh()

    def _lay_out(self) -> None:
        self._lines = self._draw(self.size.width - 2)
        self._messages = list(dict.fromkeys(one.line for one in self._lines if one.line))
        self.selected = min(self._messages, key=lambda line: abs(line - self.selected))

    @property
    def count(self) -> int:
        return len(self._lines)

    def draw(self, index: int, width: int) -> Text:
        return self.look.paint(*self._lines[index].pieces)

    def is_selected(self, index: int) -> bool:
        return index < self.count and self._lines[index].line == self.selected

    def move(self, how: str) -> None:
        if self._messages:
            many = len(self._messages) if how in ("top", "bottom") else self.page // 2 if "page" in how else 1
            at = self._messages.index(self.selected) + (-many if how in ("up", "page-up", "top") else many)
            self._select(self._messages[max(0, min(at, len(self._messages) - 1))])

    def _select(self, line: int) -> None:
        """The lines before and after it come into view too: they may be the edges of its box."""
        self.selected = line
        own = [at for at, one in enumerate(self._lines) if one.line == line]
        for at in (own[-1] + 1, own[0] - 1, own[0]):
            self.jump(at)
        self.refresh()

    def _wheel(self, rows: int) -> None:
        self.scroll_to_row(self.top + rows)

    def _point(self, index: int, _column: int) -> None:
        if line := self._lines[index].line:
            self._select(line)


class Picture(Dialog):
    closes_at_a_click_outside = True

    def __init__(
        self,
        title: str,
        transcript: Transcript,
        read: Callable[[], Drawing],
        selected: int,
        go_to: Callable[[int], Awaitable[None]],
        legend: str = "",
    ) -> None:
        super().__init__(title, " · ".join(filter(None, (legend, "enter goes to the message", "esc closes"))))
        self._transcript, self._read, self._go_to = transcript, read, go_to
        self._read_again_at = 0.0
        self._drawing = self._read_drawing()
        self._head_lines: Sequence[PictureLine] = ()
        self._heads = Listing(lambda: len(self._head_lines), self._draw_head)
        self._heads.has_cursor = False
        self._width = 0
        self._body = _Body(self._drawing.body, selected)
        self._body.on_choose = lambda: self.app.post_message(Key("enter", None))

    def contents(self) -> Iterable[Widget]:
        return [self._heads, self._body]

    def _draw_head(self, index: int, _width: int) -> Text:
        return self.look.paint(("plain", " "), *self._head_lines[index].pieces)

    @property
    def _state(self) -> object:
        return len(self._transcript), self._transcript.revision

    def _read_drawing(self) -> Drawing:
        started, self._state_drawn = time.monotonic(), self._state
        drawing = self._read()
        now = time.monotonic()
        self._read_again_at = now + max(_LEAST_PAUSE_SECONDS, _PAUSE_FOR_WORK * (now - started))
        return drawing

    def redraw(self) -> None:
        if self._width and self._state != self._state_drawn and time.monotonic() >= self._read_again_at:
            self._drawing, self._width = self._read_drawing(), 0
            self._body.show(self._drawing.body)
        if (width := self._body.size.width) != self._width:
            self._width, self._head_lines = width, self._drawing.heads(max(width - 2, 20))
            self._heads.styles.height = len(self._head_lines)
            self._heads.refresh()

    async def press(self, key: str) -> bool:
        bound = self.look.keymap.bindings("keys").get((key,), "")
        if move := LIST_KEYS.get(key) or (bound if bound in MOVES else ""):
            self._body.move(move)
        elif key in (*CLOSING_KEYS, "q", "enter") or bound in ("ladder", "states"):
            await self.close()
            if key == "enter":
                await self._go_to(self._body.selected)
        return False
