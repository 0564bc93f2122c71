"""A diagram of messages on the whole screen. The keys move from message to message, and Enter goes to one."""

from collections.abc import Awaitable, Callable, Iterable, Sequence

from rich.text import Text
from textual.events import Key
from textual.widget import Widget

from fixtui.render.pictures import PictureLine
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.widgets.rows import Listing, Rows

Draw = Callable[[int], Sequence[PictureLine]]
"""For a width."""


class _Body(Rows):
    def __init__(self, draw: Draw, selected: int) -> None:
        super().__init__()
        self._draw, self.selected = draw, selected
        self._lines: Sequence[PictureLine] = ()
        self._messages: list[int] = []
        self.on_point = self._point

    def on_resize(self) -> None:
        self._lines = self._draw(self.size.width - 2)
        self._messages = list(dict.fromkeys(one.line for one in self._lines if one.line))
        self._select(min(self._messages, key=lambda line: abs(line - self.selected)))
        self.scroll_to_row(self.cursor - self.page // 2)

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
        heads: Draw,
        body: Draw,
        selected: int,
        go_to: Callable[[int], Awaitable[None]],
        legend: str = "",
    ) -> None:
        super().__init__(title, " · ".join(filter(None, (legend, "enter goes to the message", "esc closes"))))
        self._draw_heads, self._go_to = heads, go_to
        self._head_lines: Sequence[PictureLine] = ()
        self._heads = Listing(lambda: len(self._head_lines), self._draw_head)
        self._heads.has_cursor = False
        self._width = 0
        self._body = _Body(body, selected)
        self._body.on_choose = lambda: self.app.post_message(Key("enter", None))

    def contents(self) -> Iterable[Widget]:
        return [self._heads, self._body]

    def _draw_head(self, index: int, _width: int) -> Text:
        return self.look.paint(("plain", " "), *self._head_lines[index].pieces)

    def redraw(self) -> None:
        if (width := self._body.size.width) != self._width:
            self._width, self._head_lines = width, self._draw_heads(max(width - 2, 20))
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
