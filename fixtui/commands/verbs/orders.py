"""Commands that place an order, and that act on one."""

import re

from fixtui.client.client import Client
from fixtui.client.editing import Edit
from fixtui.client.following import edited
from fixtui.client.orders import draft_from
from fixtui.client.scope import latest_order, open_orders
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.verbs.broker import end_unasked
from fixtui.commands.verbs.messages import GROUP, sending, transmit
from fixtui.commands.words import Word
from fixtui.errors import Failure, InputError, quoted
from fixtui.orders import Order
from fixtui.wire import Message, to_wire

_SIDES = {"buy": "1", "sell": "2"}


@command("order buy|sell QTY SYMBOL [@ PRICE] [EDITS]", "A limit order, or a market order without a price.", GROUP)
def order(arguments: Arguments) -> Action:
    client = arguments.client
    if not client.venue.settings.takes_orders:
        raise InputError(f"{client.venue.name} takes no orders.")
    side = _SIDES[arguments.choose(*_SIDES)]
    quantity, symbol = arguments.take("The quantity"), arguments.take("The symbol")
    if not quantity.quoted and not re.match(r"[-+.]?\d", quantity.text):
        arguments.fail(
            f"The quantity comes first, and {quoted(quantity.text)} is not one. To send it anyway, quote it."
        )
    if not symbol.quoted and (symbol.text.startswith("@") or "=" in symbol.text):
        arguments.fail("The symbol is missing.")
    terms = [Edit("set", 54, side), Edit("set", 38, to_wire(quantity.text))]
    if arguments.words and arguments.words[0].text.startswith("@"):
        price = arguments.words.pop(0).text[1:] or arguments.take("The price").text
        terms.append(Edit("set", 44, to_wire(price)))
    elif arguments.words and re.fullmatch(r"[\d.,]+", arguments.words[0].text):
        arguments.fail("A price needs @ before it.")
    template = client.drafter.template("limit-order" if len(terms) == 3 else "market-order")
    edits = [*terms, *parse_edits(arguments.words, client.dictionary)]
    name = to_wire(symbol.text)
    return sending(arguments, lambda: edited(client, client.drafter.build(template, name), edits, is_named=True))


def _stand_in(client: Client, identity: str, edits: list[Edit]) -> tuple[list[Edit], Order]:
    """For an order that this session does not know: the edits as they follow from each other, and a made-up order."""
    instrument = client.venue.settings.instrument
    naming = [
        edit for edit in edits if edit.action == "set" and edit.tag in (*instrument.fields, *instrument.describing)
    ]
    terms = dict(draft_from(client, client.drafter.template("limit-order"), naming).fields)
    following = [edit._replace(value=terms[edit.tag]) if edit in naming else edit for edit in edits]
    return following, Order({**terms, 11: identity})


def _about_an_order(arguments: Arguments, name: str) -> Action:
    client, words = arguments.client, arguments.words
    wanted = arguments.name()
    template, edits = client.drafter.template(name), parse_edits(words, client.dictionary)

    def draft() -> Message:
        if wanted:
            identity = to_wire(wanted.text)
            if known := client.order(identity):
                return draft_from(client, template, edits, known)
            return draft_from(client, template, *_stand_in(client, identity, edits))
        if not (latest := latest_order(client, open_only=name != "status")):
            raise Failure(f"There is no open order. To send one all the same, give its id: {name} CLORDID")
        return draft_from(client, template, edits, latest)

    def every_order() -> Result:
        client.settle()
        working = open_orders(client)
        for each in working:
            transmit(arguments.bench, client, draft_from(client, template, edits, each))
        return Result(f"Sent {name} for {len(working)} open {'order' if len(working) == 1 else 'orders'}.", "echo")

    # It waits first, because the order's id at the venue may be on its way.
    return every_order if wanted == Word("all") else sending(arguments, draft, settle=True)


@command(
    "cancel [CLORDID|all] [EDITS]",
    "Cancel the latest open order, a named one, or all; as the acceptor, unasked.",
    GROUP,
)
def cancel(arguments: Arguments) -> Action:
    if arguments.client.broker:
        return end_unasked(arguments, "4")
    return _about_an_order(arguments, "cancel")


@command("replace [CLORDID] [EDITS]", "Change an order: replace Price=585050.", GROUP)
def replace(arguments: Arguments) -> Action:
    return _about_an_order(arguments, "replace")


@command("status [CLORDID] [EDITS]", "Ask the venue for an order's state.", GROUP)
def status(arguments: Arguments) -> Action:
    return _about_an_order(arguments, "status")
