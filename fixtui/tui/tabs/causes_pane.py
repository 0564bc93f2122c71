"""The pane that lists the causes, each with its count, and with its consequences under it."""

from collections.abc import Callable, Sequence

from rich.text import Text

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.render.causes import CauseRow, Ranking
from fixtui.render.ladder import wrapped
from fixtui.render.narration import LABEL_COLUMNS, explanation
from fixtui.tui.look import Piece
from fixtui.tui.widgets.rows import Rows

_INDENT = "  "
_PARTS_BY_WORTH = ("Cause", "Do", "Effect")


class CausesPane(Rows):
    """A cause may take several lines, so the keys move by causes and not by lines."""

    def __init__(self, select: Callable[[CauseRow], object]) -> None:
        super().__init__(id="causes", classes="pane")
        self._select, self.on_point = select, self._point
        self._rows: list[CauseRow] = []
        self._selected: CauseRow | None = None
        self._lines: list[tuple[CauseRow | None, list[Piece]]] = []
        self._titles_only: list[tuple[CauseRow | None, list[Piece]]] = []
        self._listed: object = None
        self._shown: object = None
        self._height: int | None = None
        self.display = False

    @property
    def lines_of_titles(self) -> int:
        return len(self._titles_only)

    def set_height(self, rows: int | None) -> None:
        """None leaves it to the style sheet."""
        if rows != self._height:
            self._height = self.styles.height = rows

    def show(
        self, ranking: Ranking, remarks: Sequence[Piece], selected: CauseRow | None, explained: Finding | None
    ) -> None:
        """`remarks` stand above the causes. `explained` is explained under the selected cause."""
        width = max((self.size.width or self.app.size.width - 2) - 2, 24)
        if (listed := (ranking, remarks, width)) != self._listed:
            self._listed, self._rows = listed, list(ranking.rows.values())
            self._titles_only = [(None, [(tone, line)]) for tone, text in remarks for line in wrapped(text, width)]
            self._titles_only += [(row, line) for row in self._rows for line in self._title(row, width)]
        shown = (self._listed, selected and selected.key, explained, self.page, self.look.theme)
        if shown == self._shown:
            return
        self._shown, self._selected = shown, selected
        own = [at for at, (row, _) in enumerate(self._titles_only) if row and row is selected]
        self._lines = list(self._titles_only)
        if own:
            details = self._details(explained, width) if explained else []
            self._lines[own[-1] + 1 : own[-1] + 1] = [(None, line) for line in details]
            self.jump(own[-1] + len(details))
            self.jump(own[0] if selected is not self._rows[0] else 0)
        else:
            self.jump(0)
        self.refresh()

    def _title(self, row: CauseRow, width: int) -> list[list[Piece]]:
        severity = row.first.severity
        lead = f"{_INDENT}↳ " if row.is_consequence else f"{SIGNS[severity]} "
        count = f"×{row.count}" if row.count != "1" else ""
        tone = "plain" if row.is_consequence else "strong" if row.rank else "quiet"
        titles = wrapped(row.title, max(width - len(lead) - len(count) - len(_INDENT), 10))
        lines = [[(severity, " " * len(lead) if at else lead), (tone, title)] for at, title in enumerate(titles)]
        lines[-1].append((severity, f"{_INDENT}{count}"))
        return lines

    def _details(self, finding: Finding, width: int) -> list[list[Piece]]:
        """The cause in full, and then those whole parts that leave the titles in view."""
        parts = {}
        for label, tone, text in explanation(finding):
            # Backticks mark a command, which may be wrapped here.
            words = text.replace("`", "") if tone == "advice" else text
            parts[label] = wrapped(words, width - len(_INDENT) - LABEL_COLUMNS)
        room, kept = self.page - len(self._titles_only), set[str]()
        for label in _PARTS_BY_WORTH:
            if label in parts and (not kept or len(parts[label]) <= room):
                kept.add(label)
                room -= len(parts[label])
        return [
            [("quiet", _INDENT + ("" if at else label).ljust(LABEL_COLUMNS)), ("plain", line)]
            for label, lines in parts.items()
            if label in kept
            for at, line in enumerate(lines)
        ]

    @property
    def count(self) -> int:
        return len(self._lines)

    def draw(self, index: int, width: int) -> Text:
        return self.look.paint(*self._lines[index][1])

    def is_selected(self, index: int) -> bool:
        return index < self.count and self._selected is not None and self._lines[index][0] is self._selected

    def move(self, how: str) -> None:
        if not self._selected:
            self.step(1)
            return
        many = len(self._rows) if how in ("top", "bottom") else self.page // 2 if how.startswith("page") else 1
        at = self._rows.index(self._selected) + (-many if how in ("up", "page-up", "top") else many)
        self._select(self._rows[max(0, min(at, len(self._rows) - 1))])

    def step(self, steps: int) -> None:
        """After the last cause comes the first."""
        if self._selected:
            self._select(self._rows[(self._rows.index(self._selected) + steps) % len(self._rows)])
        elif self._rows:
            self._select(self._rows[0 if steps > 0 else -1])

    def _wheel(self, rows: int) -> None:
        self.scroll_to_row(self.top + rows)

    def _point(self, index: int, _column: int) -> None:
        if row := self._lines[index][0]:
            self._select(row)
