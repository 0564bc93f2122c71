"""Drafts that refer to an order or a quote."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from fixtui.client.client import Client
from fixtui.client.editing import Edit, apply_edits
from fixtui.client.following import NO_SYMBOL, amended, edited
from fixtui.client.masks import refuse_masks, restored
from fixtui.client.order_terms import terms_of, with_terms, without_stale_data
from fixtui.client.order_types import template_for_prices, unused_prices
from fixtui.client.samples import is_term, refuse_blanks
from fixtui.client.scope import latest_order
from fixtui.errors import Failure
from fixtui.orders import Order
from fixtui.venues.templates import Template
from fixtui.wire import AUTO, Field, Message, printable

_TAKES_A_QUOTE = "QuoteID={quote}"
_QUOTED_INSTRUMENT = (55, 65, 48, 22, 107, 167, 461, 200, 205, 541, 201, 202, 206, 223, 231, 207, 15)
_SCOPES = (530, 585)
# A field of a mass request, and the scope that reads it. The narrowest are first.
_SCOPE_OF = {55: "1", 48: "1", 107: "1", 311: "2", 309: "2", 461: "4", 167: "5", 460: "3", 336: "6"}
_REPLACES = ("replace", "cancel-and-new")
_CHAINED = ("cancel", "status", *_REPLACES)
_TIME_IN_FORCE = 59


def is_chained(client: Client, template: Template) -> bool:
    """Whether its draft depends on what the session has seen so far."""
    return client.venue.message_types[template.type].order in _CHAINED or _TAKES_A_QUOTE in template.fields


def draft_from(client: Client, template: Template, edits: list[Edit], order: Order | None = None) -> Message:
    """Ready to send. A template that needs an order takes the one that its edits name, or else the latest."""
    draft = open_draft(client, template, edits, order)
    refuse_blanks(client.profile, draft, edits)
    return draft


def open_draft(client: Client, template: Template, edits: list[Edit], order: Order | None = None) -> Message:
    """As `draft_from`, but on production it may have blanks, for the composer to show."""
    if _TAKES_A_QUOTE in template.fields and not order:
        return _on_a_quote(client, template, edits)
    if not order and is_chained(client, template):
        order = order_named_in(client, template, edits)
        identity, order_id = _ids_in(client, template, edits)
        if not (order or identity or order_id):
            order = _latest(client, template)
        if not order:
            edits, order = stand_in(client, identity or "NONE", edits)
    if order and (fitting := _template_for(client, template, order)):
        return _about(client, fitting, edits, order)
    draft = client.drafter.build(template_for_prices(client, template, edits))
    return edited(client, draft, [*_narrowing(draft, edits), *edits])


def order_named_in(client: Client, template: Template, edits: Sequence[Edit]) -> Order | None:
    identity, order_id = _ids_in(client, template, edits)
    return client.blotter.named(client.masker.value(11, identity), client.masker.value(37, order_id))


def _ids_in(client: Client, template: Template, edits: Sequence[Edit]) -> tuple[str, str]:
    """The order's ClOrdID and OrderID, where the edits give them."""
    row = client.venue.message_types[template.type]
    given = {edit.tag: edit.value for edit in edits if edit.action == "set" and edit.value != AUTO}
    request = row.as_standard(Message.of(*given.items()))
    return request[11 if row.order == "status" else 41], request[37]


def _latest(client: Client, template: Template) -> Order | None:
    is_status = client.venue.message_types[template.type].order == "status"
    return latest_order(client, open_only=not is_status) or latest_order(client, open_only=False)


def stand_in(client: Client, identity: str, edits: list[Edit]) -> tuple[list[Edit], Order]:
    """For an order that this session does not know: the edits as they follow from each other, and a made-up order.

    On production its terms are blank, even those that the profile has: they may not be this order's.
    """
    instrument = client.venue.settings.instrument
    naming_tags = (*instrument.fields, *instrument.describing)
    naming = [edit for edit in edits if edit.action == "set" and edit.tag in naming_tags]
    terms = dict(open_draft(client, client.drafter.template("limit-order"), naming).fields)
    following = [edit._replace(value=terms[edit.tag]) if edit in naming else edit for edit in edits]
    if client.profile.settings.production:
        for tag in terms:
            is_named = naming and tag in instrument.fields
            if (is_term(tag, client.dictionary) or tag == _TIME_IN_FORCE) and not is_named:
                terms[tag] = ""
    return following, Order({**terms, 11: identity})


def _template_for(client: Client, template: Template, order: Order) -> Template | None:
    """A multileg order has its own type of replace. None if the template is of that type, and the order is not."""
    types = client.venue.message_types
    if types[template.type].order not in _REPLACES:
        return template
    wanted = types[terms_of(client, order).message.msg_type].changed_with
    is_special = any(row.changed_with == template.type for row in types.rows.values())
    if is_special and template.type != wanted:
        return None
    if not wanted or template.literal:
        return template
    is_generated = is_special and not any("{order" in entry for entry in template.fields)
    return structs.replace(client.drafter.template("replace") if is_generated else template, type=wanted)


def _about(client: Client, template: Template, edits: list[Edit], order: Order) -> Message:
    dictionary, role = client.dictionary, client.venue.message_types[template.type].order
    terms, masks = terms_of(client, order)
    known_ids = Message(Field(tag, order.terms[tag]) for tag in (11, 37) if tag in order.terms)
    ids, masked_ids = restored(client, known_ids, is_whole_and_new=False)
    values = {tag: terms[tag] for tag in terms.tags} | dict(ids.fields)
    draft = client.drafter.build(template, order=replace(order, terms=values))
    if role in _CHAINED and not template.literal:
        draft = with_terms(draft, terms, dictionary, is_replace=role in _REPLACES)
        draft = without_stale_data(draft, {edit.tag for edit in edits}, dictionary)
        edits = [*unused_prices(draft, edits, dictionary), *edits]
    draft = amended(client, draft, edits)
    masks = (masks | masked_ids) - {Field(edit.tag, edit.value) for edit in edits}
    if role not in _REPLACES:  # these change no term, so the profile's secret is safe to try
        draft = Message(_from_profile(client, field) if field in masks else field for field in draft.fields)
    refuse_masks(client, draft, masks)
    return draft


def _from_profile(client: Client, mask: Field) -> Field:
    fits = len(client.secrets.by_tag.get(mask.tag, "")) == len(mask.value)
    return Field(mask.tag, AUTO) if fits else mask


def _narrowing(draft: Message, edits: list[Edit]) -> list[Edit]:
    """To name an instrument or a product in a mass request is to mean only that, unless the edits give the scope."""
    given = {edit.tag for edit in edits if edit.action != "drop"}
    scope = next((code for tag, code in _SCOPE_OF.items() if tag in given), "")
    return [Edit("set", tag, scope) for tag in _SCOPES if scope and draft[tag] == "7" and tag not in given]


def _on_a_quote(client: Client, template: Template, edits: list[Edit]) -> Message:
    """The price and the size are the quote's, or else the user's. They are never the template's."""
    given, quotes = {edit.tag: edit.value for edit in edits}, client.transcript.market.quotes.copy()
    if quotes and client.transcript.market.unquoted and 117 not in given:
        raise Failure("Not sent: your last request has no quote yet. To trade on an earlier one, give its QuoteID.")
    quote = quotes.get(given[117]) if 117 in given else next(reversed(quotes.values()), None)
    if not quote and not {117, 55, 38} <= given.keys():
        which = f"no quote {printable(given[117])}" if 117 in given else "no quote yet"
        raise Failure(f"There is {which}. Run `rfq QTY SYMBOL` to request one.")
    draft, terms, masks = client.drafter.build(template), {}, set[Field]()
    if quote:
        quote, masks = restored(client, quote)
        price, size = (133, 135) if given.get(54, "1") == "1" else (132, 134)
        terms = {117: quote[117], 44: quote[price], 38: quote[size] or quote[38]}
        for tag in (tag for tag in (44, 38) if not terms[tag] and tag not in given):
            name = client.dictionary.names[tag]
            raise Failure(f"Not sent: the quote gives no {name} for that side. To send it anyway, add {name}=VALUE")
        layout = client.dictionary.body(draft.msg_type)
        terms |= {tag: quote[tag] for tag in _QUOTED_INSTRUMENT if tag in layout}
        if quote[55] != draft[55]:  # the rest of the profile's instrument is not the quote's either
            draft = draft.without(*(tag for tag in _QUOTED_INSTRUMENT if tag != 55 and not quote[tag]))
        if not quote[55] and quote[48] and 55 in draft:
            terms[55] = NO_SYMBOL
    known = [Edit("set", tag, value) for tag, value in terms.items() if value]
    draft = amended(client, apply_edits(draft, known, client.dictionary), edits)
    refuse_masks(client, draft, masks)
    return draft
