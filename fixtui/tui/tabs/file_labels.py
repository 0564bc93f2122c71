"""Short names for the files of one list: the part of each path that the others do not share."""

import re
from functools import lru_cache

from rich.cells import cell_len, set_cell_size

_WIDEST, _NARROWEST = 8, len("File")
_WORDS = re.compile(r"[^\W_]+").findall


@lru_cache(maxsize=8)
def labels_of(files: tuple[str, ...]) -> dict[str, str]:
    """All as wide as each other, with a space before. One file needs none."""
    if len(files) < 2:
        return {}
    words = [_WORDS(file) for file in files]
    for end in (0, -1):
        while all(words) and len({own[end] for own in words}) == 1 and min(map(len, words)) > 1:
            words = [own[1:] if end == 0 else own[:-1] for own in words]
    names = ["-".join(own) for own in words]
    choices = (
        [own[0] if own else "" for own in words] if max(map(len, names)) > _WIDEST else names,
        [name[:_WIDEST] for name in names],
        [name[-_WIDEST:] for name in names],
    )
    fitting = (one for one in choices if len(set(one)) == len(files) and max(map(len, one)) <= _WIDEST)
    labels = next(fitting, [f"#{number}" for number in range(1, len(files) + 1)])
    width = max(_NARROWEST, *map(cell_len, labels))
    return {file: f" {set_cell_size(label, width)}" for file, label in zip(files, labels, strict=True)}
