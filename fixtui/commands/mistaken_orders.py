"""Refuses a command that seems to mean one order, and would act on another.

In `cancel Symbol=VOD` the edit looks like a choice of order, but it would go into the latest order's cancel.
"""

from collections.abc import Sequence

from fixtui.client.client import Client
from fixtui.client.editing import Edit
from fixtui.commands.words import Word, quote
from fixtui.errors import Failure
from fixtui.orders import Order
from fixtui.wire import AUTO, to_wire

_IDS = (11, 41)
_TELL_ORDERS_APART = (*_IDS, 37, 1, 54, 55, 48, 107, 167, 200, 207)
_PUNCTUATION = ",;:.()[]<>`“”‘’"


def _choices(edits: Sequence[Edit]) -> list[Edit]:
    return [edit for edit in edits if edit.action == "set" and edit.tag in _TELL_ORDERS_APART and edit.value != AUTO]


def _values(order: Order, tag: int) -> list[str]:
    return order.ids if tag in _IDS else [order.terms.get(tag, "")]


def _has(order: Order, edit: Edit) -> bool:
    return bool(edit.value) and edit.value.lower() in map(str.lower, _values(order, edit.tag))


def _open_orders(client: Client) -> list[Order]:
    """The latest first."""
    return [order for order in reversed(list(client.blotter.orders)) if order.is_open]


def _name(order: Order) -> str:
    return quote(order.alias or order.terms.get(11, ""))


def refuse_edits_of_another(client: Client, chosen: Order, edits: Sequence[Edit]) -> None:
    """For an order that the command does not name."""
    for edit in _choices(edits):
        if _has(chosen, edit):
            continue
        if other := next((order for order in _open_orders(client) if _has(order, edit)), None):
            raise Failure(
                f"Not sent: that {client.dictionary.label(edit.tag)} belongs to order {_name(other)}, but an edit "
                "does not choose the order. Name the order after the command: "
                f"{_name(other)}, or {_name(chosen)} for the latest."
            )


def refuse_edits_of_some(client: Client, edits: Sequence[Edit]) -> None:
    """For `all`. A field that no order has is only added."""
    orders = _open_orders(client)
    for edit in _choices(edits):
        is_in_use = any(any(_values(order, edit.tag)) for order in orders)
        if is_in_use and (other := next((order for order in orders if not _has(order, edit)), None)):
            raise Failure(
                f"Not sent: `all` is every open order, and an edit does not choose among them. Order {_name(other)} "
                f"has another {client.dictionary.label(edit.tag)}. Name each order that you mean."
            )


def refuse_mistyped_id(client: Client, name: Word) -> None:
    """For an id that no order has. It would go out with sample terms, and the order that was meant would stay."""
    if name.quoted:
        return
    plain, anyway = to_wire(name.text.strip(_PUNCTUATION)), "To send exactly that id, put it in quotes."
    if plain.startswith("@"):
        raise Failure(f"Not sent: write a price as Price=VALUE here. {anyway}")
    if plain.lower() == "all":
        raise Failure(f"Not sent: for every open order, write all. {anyway}")
    for order in _open_orders(client):
        if any(_has(order, Edit("set", tag, plain)) for tag in (11, 37)):
            raise Failure(f"Not sent: no order has that ClOrdID. Did you mean {_name(order)}? {anyway}")
