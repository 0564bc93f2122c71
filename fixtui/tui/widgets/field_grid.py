"""A message's fields, several to a line, so that a whole order fits under its log."""

from rich.text import Text

from fixtui.training.exam.wording import shown_fields
from fixtui.transcript.transcript import Entry
from fixtui.tui.look import Paint

_NARROWEST_CELL = 24


def draw_grid(paint: Paint, entry: Entry, width: int) -> list[Text]:
    """A long field takes several cells."""
    columns = max(width // _NARROWEST_CELL, 1)
    cell, lines = width // columns, [Text()]
    for tag, name, value, meaning in shown_fields(entry):
        pieces = [("quiet", f"{tag:>3} "), ("plain", f"{name}="), ("strong", value)]
        field = paint(*pieces, ("accent", meaning and f" {meaning}"))
        start = (lines[-1].cell_len // cell + 1) * cell if lines[-1] else 0
        if start and start + field.cell_len > width:
            lines.append(field)
        else:
            lines[-1].pad_right(start - lines[-1].cell_len)
            lines[-1].append_text(field)
    return lines
