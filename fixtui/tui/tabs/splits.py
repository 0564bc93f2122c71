"""The line between two panes: where it is, and moving it by key or mouse."""

from textual.geometry import Offset, Region
from textual.widget import Widget

from fixtui.tui.preferences import LEAST_SHARE, MOST_SHARE, Preferences
from fixtui.tui.widgets.rows import Rows

_STEP = 6  # per cent


def _region(side: Widget) -> Region:
    """A container is hidden behind its panes, and so has none of its own."""
    shown = [one.region for one in side.walk_children(Rows, with_self=True) if one.region]
    return Region.from_union(shown) if shown else Region()


class Split:
    def __init__(self, name: str, first: Widget, second: Widget, preferences: Preferences) -> None:
        self._name, self._first, self._second, self._preferences = name, first, second, preferences
        self._is_across = False  # they stand side by side
        self._arranged: object = (False, (None, None))

    @property
    def _key(self) -> str:
        return f"{self._name}-{'across' if self._is_across else 'down'}"

    @property
    def _extent(self) -> tuple[int, int, int]:
        """Where the first pane starts, where the second starts, and where it ends."""
        one, two = _region(self._first), _region(self._second)
        return (one.x, two.x, two.right) if self._is_across else (one.y, two.y, two.bottom)

    @property
    def room(self) -> int:
        start, _, end = self._extent
        return max(end - start, 0)

    def is_at(self, place: Offset) -> bool:
        on_a_border = (place.x if self._is_across else place.y) - self._extent[1] in (-1, 0)
        return on_a_border and any(_region(side).contains_point(place) for side in (self._first, self._second))

    def drag_to(self, place: Offset) -> None:
        self._set(self._share_at(place.x if self._is_across else place.y))

    def grow(self, pane: Widget, steps: int) -> None:
        share = self._preferences.shares.get(self._key) or self._share_at(self._extent[1])
        self._set(share + _STEP * (steps if self._first in pane.ancestors_with_self else -steps))

    def _share_at(self, cell: int) -> float:
        start, _, end = self._extent
        return 100 * (cell - start) / max(end - start, 1)

    def _set(self, share: float) -> None:
        self._preferences.shares[self._key] = max(LEAST_SHARE, min(round(share), MOST_SHARE))

    def forget(self) -> None:
        self._preferences.shares.pop(self._key, None)

    def arrange(self, *, is_across: bool, needed: int | None = None) -> None:
        """The user's choice comes first, then the cells that the first pane needs, and then the style sheet."""
        self._is_across = is_across
        share = self._preferences.shares.get(self._key)
        self._apply((f"{share}fr", f"{100 - share}fr") if share else (needed, "1fr") if needed else (None, None))

    def suspend(self) -> None:
        """While only one of the two is shown."""
        self._apply((None, None))

    def _apply(self, sizes: tuple[int | str | None, str | None]) -> None:
        if self._arranged != (self._is_across, sizes):
            self._arranged = (self._is_across, sizes)
            for side, size in zip((self._first, self._second), sizes, strict=True):
                side.styles.width, side.styles.height = (size, None) if self._is_across else (None, size)
