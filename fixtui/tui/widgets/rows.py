"""A list that draws only the rows in sight, so that a million cost the same as a hundred."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.events import Click, MouseScrollDown, MouseScrollUp
from textual.geometry import Region
from textual.strip import Strip

from fixtui.tui.widgets.base import Drawn, to_strip

_WHEEL_ROWS = 3


class _Frame(NamedTuple):
    width: int
    rows: int
    base: Style
    tones: dict[str, Style]
    thumb: range


class Rows(Drawn):
    """Subclasses give `count` and `draw`."""

    has_cursor = True

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.cursor = self.top = 0
        self._frame = _Frame(0, 0, Style(), {}, range(0))
        self.has_keys = True
        self.on_move: Callable[[], None] = lambda: None
        self.on_choose: Callable[[], object] = lambda: None

    @property
    def count(self) -> int:
        raise NotImplementedError

    def draw(self, index: int, width: int) -> Text:
        raise NotImplementedError

    def when_empty(self) -> Sequence[Text]:
        return ()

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
        if active != self.has_class("active") or active != self.has_keys:
            self.has_keys = active
            self.set_class(active, "active")
            self.refresh()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Textual is slow to give a widget's size and style, so they are asked for once a frame."""
        (width, page), count = self.size, self.count
        thumb = max(1, page**2 // count) if count > page else 0
        start = round(self.top * (page - thumb) / (count - page)) if thumb else 0
        self._frame = _Frame(width - 1, count, self.rich_style, self.fixtui.tones, range(start, start + thumb))
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        (width, count, base, tones, thumb), index = self._frame, self.top + y
        if not count:
            lines = [
                line
                for text in self.when_empty()
                for line in text.wrap(self.app.console, max(width - 2, 8), no_wrap=False)
            ]
            return to_strip(Text(" ") + lines[y] if y < len(lines) else Text(), width + 1, base)
        selected, room = self.has_cursor and index == self.cursor, max(width - self.has_cursor, 1)
        ground = base + tones["cursor" if self.has_keys else "idle"] if selected else base
        mark = ("▌" if self.has_keys else "▏") if selected else " " * self.has_cursor
        row = to_strip(self.draw(index, room) if index < count else Text(), room, ground)
        bar = Segment("▐" if y in thumb else " ", base + tones["edge"])
        return Strip([Segment(mark, ground + tones["accent"]), *row, bar], room + len(mark) + 1)

    def on_resize(self) -> None:
        if self.has_cursor:
            self.jump(self.cursor)

    def on_click(self, event: Click) -> None:
        if (offset := event.get_content_offset(self)) is None:
            return
        self.fixtui.pane_clicked(self)
        if offset.x >= self.size.width - 1 and self.count > self.page:
            place = (self.count - 1) * offset.y // max(self.page - 1, 1)
            self.jump(place, centre=True) if self.has_cursor else self.scroll_to_row(place)
        elif self.has_cursor and self.top + offset.y < self.count:
            again = self.cursor == self.top + offset.y and event.chain > 1
            self.jump(self.top + offset.y)
            if again:
                self.app.call_later(self.on_choose)

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        self._wheel(_WHEEL_ROWS)

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        self._wheel(-_WHEEL_ROWS)

    def _wheel(self, rows: int) -> None:
        top = self.top
        self.scroll_to_row(top + rows)
        if self.has_cursor:
            self.jump(self.cursor + (self.top - top or rows))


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


class Prose(Rows):
    """Paragraphs, wrapped to the width."""

    has_cursor = False

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id, classes)
        self._paragraphs: Sequence[Text] = ()
        self._wrapped: tuple[int, list[Text]] = (0, [])

    def show(self, paragraphs: Sequence[Text]) -> None:
        if list(paragraphs) != list(self._paragraphs):
            self._paragraphs, self._wrapped, self.top = paragraphs, (0, []), 0
            self.refresh()

    def lines(self, width: int) -> list[Text]:
        if self._wrapped[0] != width:
            self._wrapped = (width, [line for paragraph in self._paragraphs for line in self._wrap(paragraph, width)])
        return self._wrapped[1]

    def _wrap(self, paragraph: Text, width: int) -> Sequence[Text]:
        if paragraph.cell_len <= width:
            return [paragraph]
        hang = paragraph.tab_size if paragraph.tab_size and paragraph.tab_size < width // 2 else 0
        if paragraph.overflow == "fold":  # bytes: break anywhere
            return list(paragraph.divide(range(width, len(paragraph), width)))
        lines = paragraph[hang:].wrap(self.app.console, width - hang, no_wrap=False, overflow="fold")
        for line in lines:
            line.rstrip()
        return [(Text(" " * hang) if at else paragraph[:hang]) + line for at, line in enumerate(lines)]

    @property
    def count(self) -> int:
        return len(self.lines(max(self.size.width - 1, 10)))

    def draw(self, index: int, width: int) -> Text:
        return self.lines(max(width, 10))[index]


def hanging(text: Text, indent: int) -> Text:
    """For `Prose`: lines after the first are indented."""
    text.tab_size = indent
    return text


def unbroken(text: Text) -> Text:
    """For `Prose`: this has no words to break between."""
    text.overflow = "fold"
    return text
