"""Reads a flat message as a tree of repeating groups, however badly they are formed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fixtui.dictionary.model import Dictionary, Layout
from fixtui.wire import Field, Message


@dataclass(slots=True)
class Node:
    at: int  # the field's place in the message
    tag: int
    value: str
    layout: Layout | None = None  # set on the count of a group
    entries: list[list["Node"]] = field(default_factory=list)

    @property
    def end(self) -> int:
        """The place after this field and all that it holds."""
        return self.entries[-1][-1].end if self.entries else self.at + 1


def nest(message: Message, dictionary: Dictionary) -> list[Node]:
    layout = {**dictionary.header, **dictionary.body(message.msg_type)}
    nodes: list[Node] = []
    while (at := nodes[-1].end if nodes else 0) < len(message.fields):
        nodes.append(_node(message.fields, at, layout))
    return nodes


def walk(nodes: Sequence[Node], depth: int = 0) -> Iterator[tuple[Node, int, int]]:
    """Each node in wire order, with its depth and the number of the entry that it starts, or 0."""
    for node in nodes:
        yield node, depth, 0
        for number, entry in enumerate(node.entries, 1):
            for inner, inner_depth, starts in walk(entry, depth + 1):
                yield inner, inner_depth, number if inner is entry[0] else starts


def _node(fields: tuple[Field, ...], at: int, layout: Layout) -> Node:
    tag, value = fields[at]
    member = layout.get(tag)
    node = Node(at, tag, value, member.group if member else None)
    if node.layout is None:
        return node
    seen: set[int] = set()
    while (at := node.end) < len(fields) and (tag := fields[at].tag) in node.layout:
        # An entry ends where a tag repeats: that also finds entries that start with the wrong tag.
        if not node.entries or tag in seen:
            node.entries.append([])
            seen.clear()
        seen.add(tag)
        node.entries[-1].append(_node(fields, at, node.layout))
    return node
