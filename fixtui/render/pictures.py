"""What the diagrams share: lines that each belong to a message, and the folding of long, plain stretches."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

_KEPT_AT_EACH_END = 2


class PictureLine(NamedTuple):
    line: int  # the message that it shows; 0 for none
    pieces: Sequence[tuple[str, str]]  # each a tone and its text


def folded(is_plain: Sequence[bool]) -> Iterator[range]:
    """The places of all items, in order. A range of more than one is to be drawn as a count."""
    for plain, run in groupby(range(len(is_plain)), key=is_plain.__getitem__):
        places = list(run)
        hidden = places[_KEPT_AT_EACH_END:-_KEPT_AT_EACH_END] if plain else []
        if len(hidden) < 2:
            yield from (range(at, at + 1) for at in places)
            continue
        yield from (range(at, at + 1) for at in places[:_KEPT_AT_EACH_END])
        yield range(hidden[0], hidden[-1] + 1)
        yield from (range(at, at + 1) for at in places[-_KEPT_AT_EACH_END:])


def shortened_inside(name: str, width: int) -> str:
    """Ids and file names mostly differ at their ends, so more of the end is kept."""
    if len(name) <= width:
        return name
    start = (width - 1) // 3
    return f"{name[:start]}…{name[len(name) - (width - 1 - start) :]}"
