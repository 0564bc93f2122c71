"""A list that draws only the rows in sight, so that a million cost the same as a hundred."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.events import Click, MouseScrollDown, MouseScrollUp
from textual.geometry import Region
from textual.strip import Strip

from fixtui.tui.widgets.base import Drawn, Perform, Touched
from fixtui.tui.widgets.strips import Margins, border, to_strip
from fixtui.wire import visible

_WHEEL_ROWS = 3
_BLANK = Text()


class _Frame(NamedTuple):
    """What all the lines of one frame share. Textual is slow to give a widget's size, so it is asked once."""

    width: int
    rows: int
    base: Style
    thumb: range
    margins: dict[bool, Margins]  # of a row that is not selected, by whether the scroll bar's thumb is beside it


class Rows(Drawn):
    """Subclasses give `count` and `draw`.

    With the class "pane", it draws its own border, in its padding: Textual's takes most of a frame's time.
    """

    has_cursor = True

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.cursor = self.top = 0
        self._frame = _Frame(0, 0, Style(), range(0), {})
        self._titles, self._heads = ("", ""), _BLANK
        self.has_keys = True
        self.on_move: Callable[[], None] = lambda: None
        self.on_choose: Callable[[], object] = lambda: None  # at a double click

    @property
    def count(self) -> int:
        raise NotImplementedError

    def draw(self, index: int, width: int) -> Text:
        raise NotImplementedError

    def when_empty(self) -> Sequence[Text]:
        return ()

    @property
    def is_drawn(self) -> bool:
        """Whether the last frame showed it with the rows that it has now."""
        return self._frame.rows == self.count > 0

    @property
    def page(self) -> int:
        return max(self.size.height, 1)

    def move(self, how: str) -> None:
        steps = {
            "up": -1,
            "down": 1,
            "page-up": -self.page,
            "page-down": self.page,
            "top": -self.count,
            "bottom": self.count,
        }
        if self.has_cursor:
            self.jump(self.cursor + steps[how])
        else:
            self.scroll_to_row(self.top + steps[how])

    def jump(self, index: int, *, centre: bool = False) -> None:
        before, top = self.cursor, self.top
        self.cursor = max(0, min(index, self.count - 1))
        if centre and not self.top <= self.cursor < self.top + self.page:
            self.top = self.cursor - self.page // 2
        self.top = self._clamped(max(min(self.top, self.cursor), self.cursor - self.page + 1))
        if self.top == top and before != self.cursor:
            self.refresh(*(Region(0, row - top, self.size.width, 1) for row in (before, self.cursor)))
        else:
            self.refresh()
        self.on_move()

    def scroll_to_row(self, top: int) -> None:
        self.top = self._clamped(top)
        self.refresh()

    def _clamped(self, top: int) -> int:
        return max(0, min(top, self.count - self.page))

    def activate(self, active: bool) -> None:
        if active != self.has_keys:
            self.has_keys = active
            self.refresh()

    def entitle(self, title: str, subtitle: str = "") -> None:
        before, self._titles = self._titles, (visible(title), visible(subtitle))
        for is_lower, (old, new) in enumerate(zip(before, self._titles, strict=True)):
            if old != new:
                self.refresh(
                    Region(
                        -self.gutter.left, self.size.height if is_lower else -self.gutter.top, self.outer_size.width, 1
                    )
                )

    def head(self, heads: Text) -> None:
        """The columns' heads, which stay inside a pane's upper border while its rows scroll."""
        if heads != self._heads:
            self._heads = heads
            self.set_class(bool(heads), "headed")
            self.refresh()

    def render_lines(self, crop: Region) -> list[Strip]:
        tones, (width, page) = self.look.tones, self.size
        if not self.has_class("pane"):
            self._prepare(width, page, self.rich_style, Margins())
            return super().render_lines(crop)
        base, gutter = tones["pane"], self.gutter
        line, outer = base + tones["accent" if self.has_keys else "edge"], width + gutter.width
        self._prepare(width, page, base, Margins((Segment("│".ljust(gutter.left), line),), (Segment("│", line),)))
        top = border(self._titles[0], outer, line, base + tones["key" if self.has_keys else "quiet"], top=True)
        bottom = border(self._titles[1], outer, line, base + tones["quiet"], top=False)
        above = [top]
        if gutter.top > 1:
            above.append(to_strip(self._heads, self._frame.width, base, self._frame.margins[False]))
        rows = (y - len(above) for y in crop.line_range)
        strips = [above[row] if row < 0 else bottom if row >= page else self.render_line(row) for row in rows]
        for line_filter in self.get_line_filters() if self.app.no_color else ():
            ground = self.background_colors[1]
            strips = [strip.apply_filter(line_filter, ground) for strip in strips]
        return strips if crop.column_span == (0, outer) else [strip.crop(crop.x, crop.right) for strip in strips]

    def _prepare(self, width: int, page: int, base: Style, outside: Margins) -> None:
        count, edge = self.count, base + self.look.tones["edge"]
        thumb = max(1, page**2 // count) if count > page else 0
        start = round(self.top * (page - thumb) / (count - page)) if thumb else 0
        left = (*outside.left, Segment(" " if self.has_cursor else "", base))
        margins = {bar: Margins(left, (Segment("▐" if bar else " ", edge), *outside.right)) for bar in (False, True)}
        self._frame = _Frame(max(width - 1 - self.has_cursor, 1), count, base, range(start, start + thumb), margins)

    def render_line(self, y: int) -> Strip:
        """Textual also calls this between frames, to see what is under the mouse. So the count is taken afresh."""
        (width, _, base, thumb, margins), count, index = self._frame, self.count, self.top + y
        beside = margins.get(y in thumb, Margins())
        if not count:
            console = self.app.console
            lines = [line for text in self.when_empty() for line in text.wrap(console, max(width, 8), no_wrap=False)]
            return to_strip(lines[y] if 0 <= y < len(lines) else _BLANK, width, base, beside)
        if self.has_cursor and index == self.cursor:
            tones = self.look.tones
            base += tones["cursor" if self.has_keys else "idle"]
            mark = Segment("▌" if self.has_keys else "▏", base + tones["accent"])
            beside = Margins((*beside.left[:-1], mark), beside.right)
        return to_strip(self.draw(index, width) if 0 <= index < count else _BLANK, width, base, beside)

    def performs(self, line: str) -> None:
        """Makes a double click run this command."""
        self.on_choose = lambda: self.app.post_message(Perform(line))

    def on_resize(self) -> None:
        if self.has_cursor:
            self.jump(self.cursor)

    def on_click(self, event: Click) -> None:
        if (offset := event.get_content_offset(self)) is None:
            return
        if offset.x >= self.size.width - 1 and self.count > self.page:
            place = (self.count - 1) * offset.y // max(self.page - 1, 1)
            if self.has_cursor:
                self.jump(place, centre=True)
            else:
                self.scroll_to_row(place)
        elif self.has_cursor and self.top + offset.y < self.count:
            again = self.cursor == self.top + offset.y and event.chain > 1
            self.jump(self.top + offset.y)
            if again:
                self.on_choose()
        self.app.post_message(Touched(self))

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        self._wheel(_WHEEL_ROWS)

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        self._wheel(-_WHEEL_ROWS)

    def _wheel(self, rows: int) -> None:
        top = self.top
        self.scroll_to_row(top + rows)
        if self.has_cursor:
            self.jump(self.cursor + (self.top - top or rows))
        self.app.post_message(Touched())


class Listing(Rows):
    """Rows given by two functions."""

    def __init__(
        self,
        count: Callable[[], int],
        draw: Callable[[int, int], Text],
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        super().__init__(id, classes)
        self._count, self._draw = count, draw
        self.empty: Callable[[], Sequence[Text]] = tuple

    @property
    def count(self) -> int:
        return self._count()

    def draw(self, index: int, width: int) -> Text:
        return self._draw(index, width)

    def when_empty(self) -> Sequence[Text]:
        return self.empty()
