"""Drafts that refer to an order or a quote. The blotter's terms are masked, and what is sent must not be."""

from dataclasses import replace

from fixtui.client.client import Client
from fixtui.client.editing import Edit, apply_edits
from fixtui.client.following import amended, edited
from fixtui.client.scope import latest_order
from fixtui.errors import Failure
from fixtui.orders import Order
from fixtui.venues.masking import DISTINCTIVE
from fixtui.venues.templates import Template
from fixtui.wire import Message, printable, to_wire

_TAKES_A_QUOTE = "QuoteID={quote}"
_SCOPES = (530, 585)
_CHAINED = ("cancel", "replace", "cancel-and-new", "status")


def is_chained(client: Client, template: Template) -> bool:
    """Whether its draft depends on what the session has seen so far."""
    return client.venue.message_types[template.type].order in _CHAINED or _TAKES_A_QUOTE in template.fields


def draft_from(client: Client, template: Template, edits: list[Edit], order: Order | None = None) -> Message:
    """A template that needs an order takes the one that its edits name, or else the latest."""
    if _TAKES_A_QUOTE in template.fields and not order:
        return _on_a_quote(client, template, edits)
    if not order and is_chained(client, template):
        named = next((client.order(edit.value) for edit in edits if edit.tag in (41, 11)), None)
        is_status = client.venue.message_types[template.type].order == "status"
        is_bare = all(edit.tag != (11 if is_status else 41) or edit.action == "drop" for edit in edits)
        order = named or _latest(client, is_status=is_status, is_bare=is_bare)
    if not order:
        draft = client.drafter.build(template)
        return edited(client, draft, [*_narrowing(draft, edits), *edits])
    order = _unmasked(order, client)
    draft = amended(client, client.drafter.build(template, order=order), edits)
    for tag, value in draft.fields if order.line == 0 else ():
        if "*" * DISTINCTIVE in value and value in order.terms.values() and all(edit.tag != tag for edit in edits):
            name = client.dictionary.names.get(tag, tag)
            raise Failure(f"Not sent: the journal has this order's {name} as stars, to hide a secret. Add {name}=VALUE")
    return draft


def _latest(client: Client, *, is_status: bool, is_bare: bool) -> Order | None:
    """A request that names an unknown order needs none, if a script has none of its own to lend it terms."""
    try:
        return latest_order(client, open_only=not is_status) or latest_order(client, open_only=False)
    except Failure:
        if is_bare:
            raise
        return None


def _narrowing(draft: Message, edits: list[Edit]) -> list[Edit]:
    """To name an instrument in a mass request is to mean only that one, unless the edits give the scope too."""
    given = {edit.tag for edit in edits if edit.action != "drop"}
    return [Edit("set", tag, "1") for tag in _SCOPES if draft[tag] == "7" and tag not in given and given & {48, 55}]


def _on_a_quote(client: Client, template: Template, edits: list[Edit]) -> Message:
    """The price and the size are the quote's, or else the user's. They are never the template's."""
    given, quotes = {edit.tag: edit.value for edit in edits}, client.transcript.market.quotes.copy()
    if quotes and client.transcript.market.unquoted and 117 not in given:
        raise Failure("Not sent: your last request has no quote yet. To trade on an earlier one, give its QuoteID.")
    quote = quotes.get(given[117]) if 117 in given else next(reversed(quotes.values()), None)
    if not quote and not {117, 55, 38} <= given.keys():
        which = f"no quote {printable(given[117])}" if 117 in given else "no quote yet"
        raise Failure(f"There is {which}. `rfq QTY SYMBOL` asks for one.")
    terms = {}
    if quote:
        quote = client.without_stars(quote)
        price, size = (133, 135) if given.get(54, "1") == "1" else (132, 134)
        terms = {117: quote[117], 44: quote[price], 38: quote[size] or quote[38]}
        for tag in (tag for tag in (44, 38) if not terms[tag] and tag not in given):
            name = client.dictionary.names[tag]
            raise Failure(f"Not sent: the quote gives no {name} for that side. To send it anyway, add {name}=VALUE")
        terms |= {tag: quote[tag] for tag in (55, 48, 22, 15) if quote[tag]}
    known = [Edit("set", tag, value) for tag, value in terms.items() if value]
    return amended(client, apply_edits(client.drafter.build(template), known, client.dictionary), edits)


def _unmasked(order: Order, client: Client) -> Order:
    # Of an earlier run it is not known what was hidden where, but it can only have been one of the secrets.
    otherwise = (
        [] if order.line != 0 else [to_wire(one) for one in client.secrets.sent.values() if len(one) >= DISTINCTIVE]
    )
    terms = {tag: client.masker.unmask(tag, value, otherwise) for tag, value in order.terms.copy().items()}
    return replace(order, terms=terms)
