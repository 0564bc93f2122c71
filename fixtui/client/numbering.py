"""Fields that count or number a group's entries, besides its own count."""

from fixtui.dictionary import Node
from fixtui.wire import Field, Message

# By the group's count: TotNoOrders, TotNoAllocs, TotNoRelatedSym, TotNoQuoteEntries, TotNoStrikes; and ListSeqNo.
_TOTALS = {73: 68, 78: 892, 146: 393, 295: 304, 428: 422}
_ORDINALS = {73: 67}


def renumbered(draft: Message, before: Node, after: Node) -> Message:
    """After an entry was added to a group or dropped from it. What was not in step before is left as it is."""
    values, total = dict[int, str](), _TOTALS.get(after.tag)
    nearest = next((at for at in reversed(range(after.at)) if draft.fields[at].tag == total), None)
    if nearest is not None and draft.fields[nearest].value == str(len(before.entries)):
        values[nearest] = str(len(after.entries))
    if [node.value for node in _ordinals(before)] == [str(number + 1) for number in range(len(before.entries))]:
        values |= {node.at: str(number) for number, node in enumerate(_ordinals(after), 1)}
    return Message(Field(tag, values.get(at, value)) for at, (tag, value) in enumerate(draft.fields))


def _ordinals(group: Node) -> list[Node]:
    return [node for entry in group.entries for node in entry if node.tag == _ORDINALS.get(group.tag)]
