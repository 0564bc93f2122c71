"""Drafts of a broker's answer to any request, with its ids: to take it, or to refuse it where no rule does."""

from collections.abc import Callable, Iterator

from fixtui.errors import Failure
from fixtui.orders import changed_terms
from fixtui.practice import answers
from fixtui.practice.answers import Answer
from fixtui.practice.book import Book
from fixtui.practice.broker import Broker
from fixtui.practice.desk import Desk
from fixtui.practice.feed import Feed
from fixtui.session import Refusal
from fixtui.session.screening import reject_body
from fixtui.venues.message_types import MessageType
from fixtui.wire import ADMIN_TYPES, Field, Message

Sample = Callable[[str], Message]
"""A draft of this type, with the fields that it requires."""

_REFUSED = "Refused by the broker"
_NEVER_ECHOED = (58, 60, 354, 355)


def reply(broker: Broker, request: Message, sample: Sample, now: float) -> Message:
    """As the practice venue would answer, or else a bare message of the type that answers."""
    if served := next(_served(broker, request, now), None):
        return broker.draft(served.msg_type, served.body(broker.dictionary))
    rows = _answering(broker, request)
    if not (kind := next((kind for kind, row in rows.items() if not row.refuses and kind != "8"), None)):
        name = broker.dictionary.message_name(request.msg_type)
        raise Failure(
            f"No type of message is known to answer a {name}. `refuse` rejects it, and `send` sends any type."
        )
    draft = _echoing(broker, sample(kind), request)
    for tag, codes in rows[kind].refuses_when.items():
        if draft[tag] in codes and (field := broker.dictionary.field(tag)):
            scope = (value for one, value in request.fields if one == 530 and tag == 531)  # a mass cancel's is echoed
            draft = draft.replaced(tag, next(code for code in (*scope, *field.enums, "") if code not in codes))
    return draft


def _served(broker: Broker, request: Message, now: float) -> Iterator[Answer]:
    answered: Iterator[Answer]
    feed = Feed(Book(broker.settings), broker.new_id)
    if request.msg_type == "E":
        answered = iter([_list_status(broker, request, {})])
    elif request.msg_type == "V":
        answered = feed.request(request.replaced(263, "0"), 0)
    elif request.msg_type == "R":
        answered = feed.quote(request, now)
    else:
        answered = Desk(broker.settings, broker.new_id).answer(request)
    rows = _answering(broker, request)
    return (answer for answer in answered if answer.msg_type in rows and not rows[answer.msg_type].refuses)


def _list_status(broker: Broker, request: Message, refusal: dict[int, str]) -> Answer:
    orders = answers.orders_in(request, broker.dictionary)
    return answers.list_status(request, orders, broker.venue.message_types["E"].id, refusal)


def _answering(broker: Broker, request: Message) -> dict[str, MessageType]:
    """The types that are meant chiefly for this request come first."""
    rows, kind = broker.venue.message_types.rows, request.msg_type
    found = [one for one, row in rows.items() if kind in row.answers and one in broker.dictionary.message_names]
    return {one: rows[one] for one in sorted(found, key=lambda one: rows[one].answers.index(kind))}


def _echoing(broker: Broker, draft: Message, request: Message) -> Message:
    """With the request's own value in each plain field that the two types share."""
    dictionary, layout = broker.dictionary, broker.dictionary.body(draft.msg_type)
    if 55 in layout and not layout[55].required:  # the sample's instrument is not the client's
        draft = draft.without(*broker.venue.settings.instrument.fields)
    for tag, member in dictionary.body(request.msg_type).items():
        is_shared = tag in layout and not (member.group or layout[tag].group) and tag not in _NEVER_ECHOED
        if is_shared and request[tag] and tag not in dictionary.data_and_length_tags:
            draft = dictionary.put(draft, tag, request[tag])
    return draft


def refusal_by_choice(broker: Broker, request: Message, sample: Sample) -> Refusal:
    """For a request in which the table finds no fault."""
    dictionary, ledger, role = broker.dictionary, broker.ledger, broker.ledger.role(request)
    if role in ("new", "status"):
        values = {**answers.rejection(request, broker.settings, broker.new_id()), 103: "0", 58: _REFUSED}
        if role == "status":
            values |= {20: "3", 103: "5", 58: "Unknown order", 150: "I" if dictionary.version >= "FIX.4.3" else "8"}
        return Refusal("8", answers.fitted(dictionary, "8", values))
    if role in ("cancel", "replace"):
        order = ledger.find(request)
        pending, changed = (
            ledger.pending_status(order) if order else "",
            changed_terms(request, order.terms if order else request),
        )
        is_own = ledger.is_pending(request)
        values = (
            {37: order.order_id, 39: order.status if is_own else pending or order.status}
            if order
            else {37: "NONE", 39: "A"}
        )
        is_behind = ledger.unanswered_replace(request[41]) or (pending and not is_own)
        values |= {
            11: request[11],
            41: request[41] or "NONE",
            102: "3" if is_behind else "2",
            434: "1" if role == "cancel" else "2",
        }
        text = f"{' and '.join(dictionary.names[tag] for tag in changed)} must match the order" if changed else _REFUSED
        return Refusal("9", answers.fitted(dictionary, "9", {**values, 58: text}))
    if request.msg_type == "E" and 431 in dictionary.body("N"):
        return Refusal("N", _list_status(broker, request, {444: _REFUSED}).body(dictionary))
    for kind, row in _answering(broker, request).items():
        if row.can_refuse and kind != "8":
            draft = _echoing(broker, sample(kind), request)
            marks = [
                (tag, codes[0]) for tag, codes in row.refuses_when.items() if codes and tag in dictionary.body(kind)
            ]
            for tag, value in (*marks[:1], *([(58, _REFUSED)] if 58 in dictionary.body(kind) else [])):
                draft = dictionary.put(draft, tag, value)
            if row.refuses or marks:
                return Refusal(kind, draft.without(*dictionary.header, *dictionary.trailer).fields)
    if request.msg_type == "A":
        return Refusal("5", (Field(58, _REFUSED),))
    if "j" in dictionary.message_names and request.msg_type not in ADMIN_TYPES:
        values = {45: request[34], 372: request.msg_type, 379: ledger.id_of(request), 380: "0", 58: _REFUSED}
        return Refusal("j", answers.fitted(dictionary, "j", values))
    return Refusal("3", reject_body(request, broker.begin_string, "", _REFUSED))
