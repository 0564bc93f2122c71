"""One regex that reads the ids and the state of routine order messages. It is learnt from the messages themselves."""

import re
from itertools import groupby
from typing import NamedTuple

from fixtui.venues.message_types import MessageType
from fixtui.wire import Message

_PLAIN_STATUSES, _PLAIN_EXEC_TYPES = "0123456ACE", "0123456ACDEF"  # no rejection, bust, correction or status reply
_MOST_LAYOUTS, _MOST_TRIED = 24, 200
_VALUE = "([^\x01]{1,200}+)"
_SENDER_TAGS, _VALUE_TAGS = (8, 49, 56, 50, 57), (34, 11, 37, 41, 39, 151)
_FIELDS = {
    **dict.fromkeys((49, 56, 50, 57, 11, 37, 41, 151), _VALUE),
    34: "([0-9]{1,17}+)",
    39: f"([{_PLAIN_STATUSES}])",
    150: f"[{_PLAIN_EXEC_TYPES}]",
    20: "0",
    43: "N",
    97: "N",
}
# Any but those above, and data fields, which may hold anything.
_OTHER_FIELDS = "(?:(?:[678]|5(?![067]=)|1(?!1=|5[01]=)|3(?![479]=|54=)|4(?![139]=)|2(?!0=|12=)|9(?![057]=))"
_OTHER_FIELDS += "[^\x01]*+\x01)*+"
_ABSENT = 2  # a group that never matches

_Tags = tuple[int | None, ...]
"""In their order. None stands for a run of other fields."""


class Layout(NamedTuple):
    """The numbers of its groups in the regex."""

    msg_type: str
    sender: tuple[int, ...]  # BeginString, the CompIDs and the SubIDs
    values: tuple[int, ...]  # MsgSeqNum, ClOrdID, OrderID, OrigClOrdID, OrdStatus and LeavesQty


def can_be_routine(row: MessageType) -> bool:
    refusing = {value for values in row.refuses_when.values() for value in values}
    if row.moved or row.refuses or not row.refuses_when.keys() <= {39, 150}:
        return False
    is_plain = refusing.isdisjoint([*_PLAIN_STATUSES, *_PLAIN_EXEC_TYPES])
    return is_plain and row.order in ("new", "cancel", "replace", "report")


class OrderLayouts:
    def __init__(self) -> None:
        self.match = _compiled([]).match
        self.by_last_group: dict[int | None, Layout] = {}
        self._alternatives: list[str] = []
        self._tried: dict[tuple[str, _Tags], re.Pattern[str]] = {}

    def learn(self, message: Message) -> None:
        """From a message that the regex did not match. One that is not routine teaches nothing."""
        runs = groupby(tag if tag in _FIELDS else None for tag in message.tags[3:])
        key = message.msg_type, tuple(tag for tag, _ in runs)
        tags = [tag for tag in key[1] if tag]
        if len(self._alternatives) >= _MOST_LAYOUTS or len(set(tags)) < len(tags) or not {34, 49, 56, 11} <= set(tags):
            return
        if key not in self._tried and len(self._tried) < _MOST_TRIED:
            self._tried[key] = _compiled([_alternative(*key)])
        if key not in self._tried or not self._tried[key].match(message.text()):
            return
        captured = [tag for tag in tags if tag in _SENDER_TAGS + _VALUE_TAGS]
        first = max(filter(None, self.by_last_group), default=_ABSENT) + 1
        groups = {8: 1} | {tag: number for number, tag in enumerate(captured, first)}
        sender, values = (tuple(groups.get(tag, _ABSENT) for tag in some) for some in (_SENDER_TAGS, _VALUE_TAGS))
        self.by_last_group[first + len(captured)] = Layout(message.msg_type, sender, values)
        self._alternatives.append(_alternative(*key))
        self.match = _compiled(self._alternatives).match


def _alternative(msg_type: str, tags: _Tags) -> str:
    fields = "".join(f"{tag}={_FIELDS[tag]}\x01" if tag else _OTHER_FIELDS for tag in tags)
    return f"{re.escape(msg_type)}\x01{fields}\\Z()"


def _compiled(alternatives: list[str]) -> re.Pattern[str]:
    return re.compile(f"8={_VALUE}\x019=[0-9]++\x0135=(?:\x01(?!)()|{'|'.join(alternatives) or '(?!)'})")
