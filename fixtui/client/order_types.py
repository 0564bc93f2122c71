"""An order's type follows the prices that the user gives, unless the user gives OrdType too."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from fixtui.client.client import Client
from fixtui.client.editing import Edit
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.orders import TYPES_WITHOUT
from fixtui.venues.templates import Template
from fixtui.wire import Message

_ORD_TYPE, _PRICE, _STOP_PX, _TRIGGER_PRICE = 40, 44, 99, 1102


class _Prices(NamedTuple):
    has_limit: bool
    has_stop: bool


_ORD_TYPES = {
    _Prices(False, False): "1",
    _Prices(True, False): "2",
    _Prices(False, True): "3",
    _Prices(True, True): "4",
}
_TEMPLATES = {"1": "market-order", "2": "limit-order", "3": "stop-order", "4": "stop-limit-order"}


def template_for_prices(client: Client, template: Template, edits: Sequence[Edit]) -> Template:
    """A venue may mark each type of order in more fields than OrdType, so the whole template changes."""
    if any(edit.tag == _ORD_TYPE for edit in edits):
        return template
    for prices, ord_type in _ORD_TYPES.items():
        if template == client.drafter.built_in.get(_TEMPLATES[ord_type]):
            wanted = _type_after(prices, edits, client.dictionary)
            return _template_of(client, wanted) if wanted else template
    return template


def template_for_order(client: Client, edits: Sequence[Edit]) -> Template:
    """For an order that has only the prices in these edits."""
    stated = next((edit.value for edit in reversed(edits) if edit.tag == _ORD_TYPE), None)
    if stated is None:
        return _template_of(client, _type_after(_Prices(False, False), edits, client.dictionary) or "1")
    given = {edit.tag for edit in edits if edit.action == "set"}
    prices = _Prices(_PRICE in given, _stop_tag(client.dictionary) in given)
    if _ORD_TYPES[prices] == stated and _TEMPLATES[stated] in client.drafter.built_in:
        return client.drafter.template(_TEMPLATES[stated])
    if not prices.has_limit and "market-order" not in client.drafter.built_in and not client.venue.is_built_in:
        limit = client.drafter.template("limit-order")
        return replace(limit, fields=tuple(one for one in limit.fields if one.partition("=")[0] not in ("Price", "44")))
    return client.drafter.template("limit-order" if prices.has_limit else "market-order")


def _template_of(client: Client, ord_type: str) -> Template:
    name, venue = _TEMPLATES[ord_type], client.venue
    if name not in client.drafter.built_in and not venue.is_built_in:
        raise InputError(
            f"Not sent: {venue.settings.title} lists no {name.replace('-', ' ')}. "
            f"To send one anyway, add OrdType={ord_type}."
        )
    return client.drafter.template(name)


def type_edits(client: Client, draft: Message, edits: Sequence[Edit]) -> list[Edit]:
    """For any draft of one order: the OrdType that its new prices call for."""
    is_plain = draft[_ORD_TYPE] in _TEMPLATES and draft.tags.count(_ORD_TYPE) == 1
    if not is_plain or not client.venue.message_types[draft.msg_type].order or client.broker:
        return []
    if any(edit.tag == _ORD_TYPE for edit in edits):
        return []
    prices = _Prices(_PRICE in draft, _stop_tag(client.dictionary) in draft)
    wanted = _type_after(prices, edits, client.dictionary)
    return [Edit("set", _ORD_TYPE, wanted)] if wanted else []


def unused_prices(draft: Message, edits: Sequence[Edit], dictionary: Dictionary) -> list[Edit]:
    """Drops the prices that nobody gave, and that the OrdType in the edits does not have."""
    given, layout = {edit.tag: edit.value for edit in edits}, dictionary.body(draft.msg_type)
    return [
        Edit("drop", tag)
        for tag, types in TYPES_WITHOUT.items()
        if given.get(_ORD_TYPE) in types and tag not in given and tag in layout and not layout[tag].required
    ]


def _type_after(before: _Prices, edits: Sequence[Edit], dictionary: Dictionary) -> str | None:
    """None if the edits bring no new kind of price. To drop a price and no more is a test, and changes no type."""
    stop_tag, actions = _stop_tag(dictionary), {edit.tag: edit.action for edit in edits}
    given = {edit.tag for edit in edits if edit.action == "set"}
    if stop_tag != _STOP_PX and _STOP_PX in given:
        raise InputError(
            f"Not sent: {dictionary.title} expects the stop price in {dictionary.label(stop_tag)}. "
            "To send StopPx anyway, give OrdType too."
        )
    if (before.has_limit or _PRICE not in given) and (before.has_stop or stop_tag not in given):
        return None
    has_limit = _PRICE in given or (before.has_limit and actions.get(_PRICE) != "drop")
    has_stop = stop_tag in given or (before.has_stop and actions.get(stop_tag) != "drop")
    return _ORD_TYPES[_Prices(has_limit, has_stop)]


def _stop_tag(dictionary: Dictionary) -> int:
    layout = dictionary.body("D")
    return _TRIGGER_PRICE if _TRIGGER_PRICE in layout and _STOP_PX not in layout else _STOP_PX
