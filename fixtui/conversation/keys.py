"""The one rule for which message answers which.

A request waits under keys, and an answer names keys. Whoever keeps the requests looks the answer's keys up in turn,
and takes the first request whose type fits. The keys come from the venue's table of message types.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from fixtui.orders import NO_ID
from fixtui.venues.message_types import MessageType, MessageTypes
from fixtui.wire import ADMIN_TYPES, Message

BY_NUMBER, BY_TYPE, BY_MASS_STATUS = "34", "35", "584"
BY_CANCELLED_ORDER, BY_REPLACED_ORDER, BY_ORDER_ID = "41 of a cancel", "41 of a replace", "37 of a status request"

Key = tuple[str, str]
"""A way to name a request, which is mostly one of its tags, and the value."""

LOGON: Key = (BY_TYPE, "A")
RESEND_REQUEST: Key = (BY_TYPE, "2")  # any replay settles it too, besides what the original answered

_CARRIES_OUT = {"4": BY_CANCELLED_ORDER, "6": BY_CANCELLED_ORDER, "5": BY_REPLACED_ORDER, "E": BY_REPLACED_ORDER}
_CL_ORD_IDS = re.compile("\x0111=([^\x01]{1,200})").findall


class Fields(Protocol):
    """A message as it was sent. It need not be decoded."""

    msg_type: str

    def __getitem__(self, tag: int, /) -> str: ...

    def text(self) -> str: ...


@dataclass(frozen=True, slots=True)
class Link:
    """One way in which a type of answer names its request."""

    way: str
    tag: int  # in the request, as the standard has it
    named_in: int  # the answer's tag, as the venue sends it
    requests: tuple[str, ...] = ()  # the types that it answers; none stands for any
    is_moved: bool = False  # where the venue leaves `named_in` out, the standard's tag has the id
    names_the_order: bool = False  # and not the request, so it holds for some answers only

    def fits(self, request_type: str) -> bool:
        return not self.requests or request_type in self.requests


def request_keys(types: MessageTypes, request: Fields) -> list[Key]:
    """Its own id comes first, and its number last."""
    row, keys = types[request.msg_type], []
    for way, tag in ways_to_name(types, request.msg_type):
        if (value := request[tag]) or tag == 112:  # a Heartbeat with no id answers a TestRequest with none
            keys.append((way, value))
            if tag == 11 and row.id != 11 and not row.order:  # a list or a cross has several orders
                keys += [(way, other) for other in dict.fromkeys(_CL_ORD_IDS(request.text())) if other != value]
    if number := request[34].lstrip("0"):
        keys.append((BY_NUMBER, number))
    return keys


def answer_keys(types: MessageTypes, answer: Fields, ways: Container[str] | None = None) -> Iterator[tuple[Key, Link]]:
    """The surest first. `ways` are those of the requests that wait, and spare the reading of other tags."""
    for link in links_of(types, answer.msg_type):
        way = link.way
        if ways is not None and way not in ways and way != BY_MASS_STATUS:
            continue
        if way == BY_TYPE:
            yield (way, link.requests[0]), link
            continue
        value = answer[link.named_in] or (answer[link.tag] if link.is_moved else "")
        if way == BY_NUMBER:
            value = value.lstrip("0")
        elif link.names_the_order and not _holds(types, answer, way, value):
            continue
        if value or link.tag == 112:
            yield (way, value), link
            if way == BY_MASS_STATUS:  # the report has its order's ClOrdID too, but does not answer that order
                return


def id_keys(types: MessageTypes, message: Message) -> list[Key]:
    """Whatever the two types, a message that repeats one of a request's ids is about that request."""
    values = types.as_standard(message).all_of(types.id_tags)
    return [(str(tag), value) for tag, value in zip(types.id_tags, values, strict=True) if value]


def tags_of(types: MessageTypes, link: Link) -> set[int]:
    """Where the value of its key may stand, in a request or in an answer."""
    return {link.tag, link.named_in, *(types[kind].moved.get(link.tag, link.tag) for kind in link.requests)}


def is_request(types: MessageTypes, msg_type: str) -> bool:
    """Whether the table has an answer for it, other than a Reject or a BusinessMessageReject."""
    return msg_type in _request_types(types)


class Reference:
    """What one answer says of its request, to be held against single requests."""

    def __init__(self, types: MessageTypes, answer: Fields) -> None:
        keys = list(answer_keys(types, answer))
        self._types = types
        self._keys = [(key, link) for key, link in keys if link.way == BY_NUMBER] or keys  # ids may repeat

    def way_to(self, request: Fields) -> str:
        """How it names this request. It is empty if it does not."""
        own = request_keys(self._types, request)
        return next((link.way for key, link in self._keys if key in own and link.fits(request.msg_type)), "")

    def rules_out(self, request: Fields) -> bool:
        """Whether it names another. With no id in common, it does neither."""
        own = request_keys(self._types, request)
        ways = {BY_NUMBER, BY_MASS_STATUS, *(way for way, _ in own)}
        comparable = [key for key, link in self._keys if link.way in ways or not link.requests]
        return bool(comparable) and not any(key in own for key in comparable)


def _holds(types: MessageTypes, answer: Fields, way: str, order: str) -> bool:
    if way == BY_ORDER_ID:
        return order not in NO_ID
    # Some venues answer a cancel or a replace under the order's ClOrdID, and not under the request's.
    row = types[answer.msg_type]
    if row.order == "report" and _CARRIES_OUT.get(answer[150] or answer[39]) != way:
        return False
    return answer[row.moved.get(41, 41)] in ("", order)


@lru_cache(maxsize=1024)
def links_of(types: MessageTypes, answer_type: str) -> tuple[Link, ...]:
    row = types[answer_type]
    # A Reject may refuse any type, and so may a private type. A BusinessMessageReject has any id in a tag of its own.
    if (row.refuses and not row.answers) or answer_type not in types.rows:
        by_id = [Link(str(tag), tag, row.id) for tag in types.id_tags] if row.id else []
        return (Link(BY_NUMBER, 34, 45), *by_id)
    if row.answers and not row.ids:
        by_number = [] if answer_type in ADMIN_TYPES else [Link(BY_NUMBER, 34, 45, row.answers)]
        requests = (*row.answers, "A") if answer_type == "5" else row.answers  # a Logout refuses a Logon
        return (*by_number, *(Link(BY_TYPE, 35, 35, (kind,)) for kind in requests))
    return (*_id_links(types, row), *_order_links(types, row)) if row.answers else ()


def _id_links(types: MessageTypes, row: MessageType) -> Iterator[Link]:
    for tag in sorted(row.ids, key=lambda tag: str(tag) != BY_MASS_STATUS):
        requests = row.answers
        if row.order == "report" and tag != row.id:  # its ListID names the list, and not the list's other orders
            requests = tuple(kind for kind in requests if types[kind].id == tag) or requests
        yield Link(str(tag), tag, row.moved.get(tag, tag), requests, is_moved=tag in row.moved)


def _order_links(types: MessageTypes, row: MessageType) -> Iterator[Link]:
    for role, way, tag, named_in in (
        ("cancel", BY_CANCELLED_ORDER, 41, 11),
        ("replace", BY_REPLACED_ORDER, 41, 11),
        ("status", BY_ORDER_ID, 37, 37),
    ):
        requests = tuple(kind for kind in row.answers if types[kind].order == role)
        if requests and row.order in ("report", "cancel-reject"):
            yield Link(way, tag, row.moved.get(named_in, named_in), requests, names_the_order=True)


@lru_cache(maxsize=1024)
def ways_to_name(types: MessageTypes, request_type: str) -> tuple[tuple[str, int], ...]:
    """Each with the request's tag, as the venue wants it."""
    row = types[request_type]
    links = (link for kind in types.rows for link in links_of(types, kind) if request_type in link.requests)
    tags = {link.way: link.tag for link in links if link.way != BY_NUMBER}
    # A BusinessMessageReject may name it too, and a private type may have any id.
    for tag in types.id_tags if request_type not in types.rows else row.ids[:1]:
        if tag in types.id_tags:
            tags.setdefault(str(tag), tag)
    ways = sorted(tags, key=lambda way: tags[way] != (row.id or 11))
    return tuple((way, row.moved.get(tags[way], tags[way])) for way in ways)


@lru_cache(maxsize=32)
def _request_types(types: MessageTypes) -> frozenset[str]:
    return frozenset(kind for row in types.rows.values() for kind in row.answers)
