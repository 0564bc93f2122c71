"""A message's fields, several to a line, so that a whole order fits under its log."""

from math import ceil

from rich.text import Text

from fixtui.training.exam.wording import shown_fields
from fixtui.transcript.transcript import Entry
from fixtui.tui.look import Paint

_NARROWEST_CELL, _GAP = 24, 2
_LONGEST_PACKED_MEANING = 24


def draw_grid(paint: Paint, entry: Entry, width: int, room: int) -> list[Text]:
    """In columns, where a long field takes several cells. If that needs more lines than `room`, they are packed."""
    fields, packed = [], []
    for tag, name, value, meaning in shown_fields(entry):
        named, explained = (("plain", f"{name}="), ("strong", value)), ("accent", meaning and f" {meaning}")
        fields.append(paint(("quiet", f"{tag:>3} "), *named, explained))
        is_short = len(meaning) <= _LONGEST_PACKED_MEANING or tag == 373  # a Reject's reason is always worth its room
        packed.append(paint(("quiet", f"{tag} "), *named, *([explained] if is_short else [])))
    lines = _laid_out(fields, width, width // max(width // _NARROWEST_CELL, 1), 1)
    return lines if len(lines) <= room else _laid_out(packed, width, 1, _GAP)


def _laid_out(fields: list[Text], width: int, cell: int, gap: int) -> list[Text]:
    lines = [Text()]
    for field in fields:
        start = ceil((lines[-1].cell_len + gap) / cell) * cell if lines[-1] else 0
        if start and start + field.cell_len > width:
            lines.append(field)
        else:
            lines[-1].pad_right(start - lines[-1].cell_len)
            lines[-1].append_text(field)
    return lines
