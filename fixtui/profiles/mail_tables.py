"""Rewrites a mail's table of several sessions as one block of "label: value" lines for each."""

import re
from collections.abc import Callable, Iterator

_MOST_CELLS = 20
_RULE = re.compile(r"[\s|:+=-]+").fullmatch


def unfolded(lines: list[str], is_label: Callable[[str], bool], is_stage: Callable[[str], bool]) -> Iterator[str]:
    """`is_stage` knows a heading such as UAT or Production."""
    at = 0
    while at < len(lines):
        head, end = _cells(lines[at]), at + 1
        if (
            len(head) > 1
            and all(map(is_stage, head))
            and any(len(_cells(one)) > len(head) for one in lines[end : end + 2])
        ):
            head = ["", *head]  # nothing stands over the labels
        by_rows = sum(map(is_label, head)) > max(len(head) // 2, 1)
        by_columns = len(head) > 2 and all(map(is_stage, head[1:]))
        while (by_rows or by_columns) and end < len(lines) and (len(_cells(lines[end])) > 1 or _RULE(lines[end])):
            end += 1
        rows = [_cells(line) for line in lines[at + 1 : end] if not _RULE(line)]
        if not rows or (by_rows and any(len(row) != len(head) for row in rows)):
            yield from lines[at:end]
        elif by_rows:
            for number, row in enumerate(rows, 1):
                pairs = list(zip(head, row, strict=True))
                name = " ".join(value for label, value in pairs if not is_label(label))
                yield from ["", f"# {name or f'row {number}'}", *(f"{a}: {b}" for a, b in pairs if is_label(a)), ""]
        else:
            for column, name in enumerate(head[1:], 1):
                yield from ["", f"# {name}", *(f"{row[0]}: {row[min(column, len(row) - 1)]}" for row in rows), ""]
        at = end


def _cells(line: str) -> list[str]:
    cells = re.split(r"\|" if "|" in line else r"\t" if "\t" in line else r"\s\s+", line.strip("|"))
    return [cell.strip(" *") for cell in cells] if len(cells) <= _MOST_CELLS else []
