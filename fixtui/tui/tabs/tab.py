"""What the app needs of a tab."""

from collections.abc import Callable, Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.events import MouseDown, MouseEvent, MouseMove, MouseUp

from fixtui.tui.tabs.splits import Split
from fixtui.tui.widgets.base import Drawn
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing, Rows
from fixtui.tui.workspace import Workspace

WIDE_COLUMNS = 110
Hints = Sequence[tuple[str, str]]


class Tab(Drawn):
    section = "keys"  # of the keymap

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._active = 0
        self._filter_text = ""
        self._split: Split | None = None
        self._dragged: Split | None = None

    @property
    def filter_text(self) -> str:
        return self._filter_text

    @property
    def panes(self) -> Sequence[Rows]:
        raise NotImplementedError

    @property
    def pane(self) -> Rows:
        return self.panes[self._active % len(self.panes)]

    @property
    def is_wide(self) -> bool:
        return self.app.size.width >= WIDE_COLUMNS

    @property
    def is_across(self) -> bool:
        """Whether its two sides stand side by side."""
        return self.is_wide

    @property
    def needed_rows(self) -> int | None:
        """For its first side, where that depends on what is shown."""
        return None

    @property
    def splits(self) -> Sequence[Split]:
        if not self._split and len(self.children) > 1:
            name = type(self).__name__.removesuffix("Tab").lower()
            self._split = Split(name, self.children[-2], self.children[-1], self.workspace.preferences)
        return [self._split] if self._split else []

    @property
    def active_split(self) -> Split | None:
        return next(iter(self.splits), None)

    def resize(self, steps: int) -> None:
        """The active pane. With no steps, every pane goes back to the room that it needs."""
        if steps and (split := self.active_split):
            split.grow(self.pane, steps)
        for split in () if steps else self.splits:
            split.forget()
        self.workspace.preferences.save()

    def drag(self, event: MouseEvent) -> bool:
        """Whether the event moves the line between two panes, and so is for nobody else."""
        if isinstance(event, MouseDown):
            self._dragged = next((split for split in self.splits if split.is_at(event.screen_offset)), None)
        if not (split := self._dragged):
            return False
        if isinstance(event, MouseUp):
            self._dragged = None
            self.workspace.preferences.save()
        elif isinstance(event, MouseMove):
            split.drag_to(event.screen_offset)
        return True

    @property
    def hints(self) -> Hints:
        return ()

    @property
    def slots(self) -> dict[str, str]:
        """Values for {order}, {rule} and the like in a key's command."""
        return {}

    def activate(self, pane: Rows | None = None) -> None:
        """The given pane, or else the next."""
        self._active = self.panes.index(pane) if pane in self.panes else (self._active + 1) % len(self.panes)
        self.update()

    def set_filter(self, text: str) -> None:
        self._filter_text = text
        self.panes[0].jump(0)
        self.update()

    def update(self) -> None:
        """Called after every key, and often in between: it must be quick when nothing has changed."""
        if self.has_class("wide") != self.is_wide:
            self.set_class(self.is_wide, "wide")
        for split in self.splits[:1]:
            split.arrange(is_across=self.is_across, needed=self.needed_rows)
        for pane in self.panes:
            pane.activate(pane is self.pane)

    def render(self) -> str:
        return ""


class ListAndDetail(Tab):
    """A list, with its selected item spelt out beside or below it."""

    nothing_found = ""

    def __init__(self, workspace: Workspace, count: Callable[[], int]) -> None:
        super().__init__(workspace)
        self._list = Listing(count, self._draw, id="main", classes="pane")
        self._list.empty = lambda: [Text(), self.look.paint(("prose", self.nothing_found))]
        self._detail = Prose(classes="pane words")

    def compose(self) -> ComposeResult:
        yield self._list
        yield Vertical(self._detail, id="side")

    @property
    def panes(self) -> Sequence[Rows]:
        return (self._list, self._detail)

    def _draw(self, index: int, width: int) -> Text:
        raise NotImplementedError
