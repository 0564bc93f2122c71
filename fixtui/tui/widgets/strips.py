"""Finished lines of the screen. They are cached, so that a line which has not changed costs next to nothing."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Span, Text
from textual.strip import Strip


class Margins(NamedTuple):
    """What stands left and right of a line's text: a border, the cursor's mark, the scroll bar."""

    left: tuple[Segment, ...] = ()
    right: tuple[Segment, ...] = ()


class _Line(Strip):
    __slots__ = ()

    def divide(self, cuts: Iterable[int]) -> Sequence[Strip]:
        """A Strip that stays whole would cache itself, and such cycles make work for the garbage collector."""
        inside = [cut for cut in cuts if cut <= self.cell_length]
        return [self] if inside == [self.cell_length] else super().divide(inside)


_NO_MARGINS = Margins()
_ONE_CELL_EACH = re.compile("[ -~·…←→↳│┌└├▲◆✖✔]*").fullmatch


def to_strip(text: Text, width: int, base: Style, margins: Margins = _NO_MARGINS) -> Strip:
    """`width` is the text's alone."""
    return _strip(text.plain, tuple(text.spans), width, base, margins)


@lru_cache(maxsize=1024)
def _strip(plain: str, spans: tuple[Span, ...], width: int, base: Style, margins: Margins) -> Strip:
    """What `Text.render` does, for styles that are already parsed, in a fraction of the time."""
    if (cells := _cells(plain)) > width:
        plain, cells = _fitted(plain, width), width
    segments = _segments(plain, spans, base)
    whole = [*margins.left, *segments, Segment(" " * (width - cells), base), *margins.right]
    return _Line(whole, width + sum(len(segment.text) for segment in (*margins.left, *margins.right)))


def _segments(plain: str, spans: tuple[Span, ...], base: Style) -> list[Segment]:
    edges = sorted({0, len(plain), *[edge for span in spans for edge in span[:2] if edge < len(plain)]})
    styles = [base] * len(edges)
    for start, end, style in spans:
        for at in range(bisect_left(edges, start), bisect_left(edges, end)):
            styles[at] += Style.parse(style) if isinstance(style, str) else style
    return [Segment(plain[start:end], style) for start, end, style in zip(edges, edges[1:], styles, strict=False)]


@lru_cache(maxsize=256)
def border(label: str, width: int, line: Style, words: Style, *, top: bool) -> Strip:
    """A pane's upper border, with its label at the left, or its lower one, with it at the right."""
    label = f" {_fitted(label, width - 6)} " if label and width > 7 else ""
    rest = "─" * (width - cell_len(label) - 3)
    left, right = ("╭─", f"{rest}╮") if top else (f"╰{rest}", "─╯")
    pieces = [Segment(piece, line if piece.startswith("─") else words) for piece in re.split("(─+)", label)]
    return Strip([Segment(left, line), *pieces, Segment(right, line)]).adjust_cell_length(width)


def index_at(plain: str, column: int) -> int:
    """Of the character that is drawn in that column, or else the length."""
    if column <= 0 or _ONE_CELL_EACH(plain[:column]):
        return max(0, min(column, len(plain)))
    return next((at for at in range(len(plain)) if cell_len(plain[: at + 1]) > column), len(plain))


def _cells(plain: str) -> int:
    return len(plain) if _ONE_CELL_EACH(plain) else cell_len(plain)


def _fitted(plain: str, width: int) -> str:
    return plain if cell_len(plain) <= width else set_cell_size(plain, max(width - 1, 0)) + "…"
