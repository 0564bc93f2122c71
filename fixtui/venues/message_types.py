"""The table of message types, `messages.toml`: which answers or refuses which, by what id, and how its row reads.

docs/reference/venue-files.md describes each key.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal

from fixtui.venues.tomlfile import Settings
from fixtui.wire import ADMIN_TYPES, Field, Message

OrderRole = Literal["", "new", "cancel", "replace", "cancel-and-new", "status", "report", "cancel-reject"]


class MessageType(Settings, frozen=True):
    name: str = ""
    row: tuple[str, ...] = ()
    sent_by: Literal["", "client", "venue"] = ""
    id: int = 0
    other_ids: tuple[int, ...] = ()
    moved: dict[int, int] = {}  # a tag of the standard: the tag in which this venue puts its value
    blank_exec_ids: tuple[str, ...] = ()  # stand-ins that many reports share
    event_time: int = 0  # the tag of a number that rises with each event, and is the same in a copy
    # As a request.
    noun: str = ""
    awaits_answer: bool = False
    unanswered_when: dict[int, tuple[str, ...]] = {}
    if_refused: str = ""
    trades: bool = False
    changed_with: str = ""  # the type that replaces such an order, if that is not the `replace` template's
    # As an answer.
    answers: tuple[str, ...] = ()
    refuses: bool = False
    refuses_when: dict[int, tuple[str, ...]] = {}
    unless_asked: dict[int, tuple[str, ...]] = {}
    refused_noun: str = ""
    uses_up_id: bool = False
    reason: int = 0
    status: tuple[int, ...] = ()
    order: OrderRole = ""

    @property
    def ids(self) -> tuple[int, ...]:
        """The tags by which it may name its request, the likeliest first."""
        return (self.id, *self.other_ids) if self.id else self.other_ids

    def as_standard(self, message: Message) -> Message:
        """With each id in the tag that the standard has for it."""
        return _moved(message, self.moved) if self.moved else message

    def as_sent(self, message: Message) -> Message:
        """The reverse of `as_standard`. A value also stays where it is, unless another takes its place."""
        values = {there: message[tag] for tag, there in self.moved.items() if message[tag]}
        return _with(message, values) if values else message

    def wants_no_answer(self, request: Message) -> bool:
        """A receiver that has had the first passes over a copy in silence."""
        is_copy = "Y" in (request[43], request[97])
        return is_copy or any(request[tag] in values for tag, values in self.unanswered_when.items())

    @property
    def can_refuse(self) -> bool:
        return self.refuses or bool(self.refuses_when)


def _moved(message: Message, places: Mapping[int, int]) -> Message:
    values = {tag: message[there] for tag, there in places.items() if message[there]}
    return _with(message.without(*(set(places.values()) - set(places))), values)


def _with(message: Message, values: Mapping[int, str]) -> Message:
    added = (Field(tag, value) for tag, value in values.items() if tag not in message)
    fields = [Field(tag, values.get(tag, value)) for tag, value in message.fields]
    end = len(fields) - (10 in message)
    return Message([*fields[:end], *added, *fields[end:]])


_UNLISTED = MessageType(trades=True)  # a private type may well be an order


class MessageTypes:
    def __init__(self, rows: Mapping[str, MessageType]) -> None:
        self.rows = rows

    def __getitem__(self, msg_type: str) -> MessageType:
        return self.rows.get(msg_type, _UNLISTED)

    def as_standard(self, message: Message) -> Message:
        return self[message.msg_type].as_standard(message)

    def is_refusal(self, message: Message) -> bool:
        """For a Logout, that depends on the conversation as well."""
        row = self[message.msg_type]
        return row.refuses or any(message[tag] in values for tag, values in row.refuses_when.items())

    @cached_property
    def id_tags(self) -> tuple[int, ...]:
        """The tags by which application messages name a request. A refusal of any type has a tag of its own."""
        rows = (row for kind, row in self.rows.items() if kind not in ADMIN_TYPES and (row.answers or not row.refuses))
        return tuple(dict.fromkeys(row.id for row in rows if row.id))
