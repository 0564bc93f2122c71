"""A draft as the composer's lines: one for each field, and a small table for each repeating group."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fixtui.client.draft_editor import Cell
from fixtui.dictionary import Node, walk

IsShown = Callable[[Node], bool]


@dataclass(eq=False)
class Table:
    tags: list[int]  # of its columns
    entries: list[tuple[Cell, ...]] = field(default_factory=list)


class Line(NamedTuple):
    """A field, or with a table, an entry. A table's heads have no cells."""

    cells: tuple[Cell, ...]
    depth: int | None = None  # among tables; None in a plain list, which draws branches
    table: Table | None = None
    number: int = 0  # of the entry


def plain_lines(nodes: Sequence[Node]) -> Iterator[Line]:
    return (Line((Cell(node.at, node.tag),)) for node, _, _ in walk(nodes))


def lines_with_tables(nodes: Sequence[Node], is_shown: IsShown, depth: int = 0) -> Iterator[Line]:
    """A table has one order for all its entries, so a group whose entries disagree is listed as it is sent."""
    for node in nodes:
        if not any(is_shown(inner) for inner, _, _ in walk([node])):
            continue
        if node.entries and (order := _order(node)) is None:
            yield from plain_lines([node])
            continue
        yield Line((Cell(node.at, node.tag),), depth)
        if node.entries:
            yield from _table(node, order or [], is_shown, depth)


def _order(group: Node) -> list[int] | None:
    orders = [[node.tag for node in entry] for entry in group.entries]
    for order in (list(group.layout or ()), max(orders, key=len)):
        place = {tag: at for at, tag in enumerate(order)}
        if all(set(tags) <= place.keys() and sorted(tags, key=place.__getitem__) == tags for tags in orders):
            return order
    return None


def _table(group: Node, order: list[int], is_shown: IsShown, depth: int) -> Iterator[Line]:
    """A group inside an entry stands below that entry, as a table of its own."""
    shown = {node.tag for entry in group.entries for node in entry if not node.layout and is_shown(node)}
    table, needs_heads = Table([tag for tag in order if tag in shown]), True
    for number, entry in enumerate(group.entries, 1):
        if table.tags:
            if needs_heads:
                yield Line((), depth, table)
            table.entries.append(cells := tuple(_cell(entry, tag, order) for tag in table.tags))
            yield Line(cells, depth, table, number)
        inner = list(lines_with_tables([node for node in entry if node.layout], is_shown, depth + 1))
        yield from inner
        needs_heads = bool(inner)


def _cell(entry: list[Node], tag: int, order: list[int]) -> Cell:
    if node := next((node for node in entry if node.tag == tag), None):
        return Cell(node.at, tag)
    later = order[order.index(tag) :]
    return Cell(entry[0].at, tag, next((node.at for node in entry if node.tag in later), entry[-1].end))
