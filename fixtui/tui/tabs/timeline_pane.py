"""The timeline above the messages."""

from collections.abc import Callable

from rich.text import Text

from fixtui.render.timeline import MARGIN, Line, Timeline, draw_legend, draw_timeline
from fixtui.tui.widgets.rows import Rows

_ROW_OF_PROBLEMS = 1


class TimelinePane(Rows):
    has_cursor = False
    ROWS = 3

    def __init__(self, go_to: Callable[[int], object]) -> None:
        super().__init__()
        self._go_to, self.on_point = go_to, self._point
        self._timeline: Timeline | None = None
        self._lines: list[Text] = []
        self._shown: object = None
        self.display, self.styles.height = False, self.ROWS

    @property
    def columns(self) -> int:
        """For the bars. The last column of any `Rows` is the scroll bar's."""
        return self.app.size.width - 2 * MARGIN - 1

    def show(self, timeline: Timeline | None, selected: int, *, local: bool) -> None:
        look, width = self.look, self.app.size.width - 1
        column = timeline.axis.column_of(selected) if timeline else 0
        shown = (column, local, width, look.theme, id(look.keymap))
        if timeline is self._timeline and shown == self._shown:
            return
        self._timeline, self._shown, self._lines = timeline, shown, []
        if timeline:
            keys = " ".join(look.keymap.key_for(f"timeline {way}") for way in ("back", "forward"))
            jump: Line = [("key", keys), ("quiet", " jump")]
            lines = [*draw_timeline(timeline, selected, local=local), draw_legend(timeline, width, jump)]
            self._lines = [look.paint(*line) for line in lines]
        self.refresh()

    @property
    def count(self) -> int:
        return len(self._lines)

    def draw(self, index: int, width: int) -> Text:
        return self._lines[index]

    def _point(self, row: int, column: int) -> None:
        if not (timeline := self._timeline) or row > _ROW_OF_PROBLEMS:
            return
        if column < MARGIN:
            self._go_to(1)
        elif column - MARGIN >= timeline.axis.columns:
            self._go_to(timeline.axis.messages)
        else:
            self._go_to(timeline.line_at(column - MARGIN, among_problems=row == _ROW_OF_PROBLEMS))
