"""Commands that place an order, and that act on one."""

import re

from fixtui.client.editing import Edit
from fixtui.client.following import edited
from fixtui.client.order_types import template_for_order
from fixtui.client.orders import draft_from, order_named_in, stand_in
from fixtui.client.samples import refuse_blanks
from fixtui.client.scope import latest_order, open_orders
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.mistaken_orders import refuse_edits_of_another, refuse_edits_of_some, refuse_mistyped_id
from fixtui.commands.verbs.broker import end_unasked
from fixtui.commands.verbs.messages import GROUP, sending, transmit
from fixtui.commands.words import Word
from fixtui.errors import Failure, FixtuiError, InputError, plural, quoted
from fixtui.wire import Message, printable, to_wire

_SIDES = {"buy": "1", "sell": "2"}
_MOST_PROBLEMS_TOLD = 10


@command(
    "order buy|sell QTY SYMBOL [@ PRICE] [EDITS]",
    "Send a limit order. With StopPx= it is a stop order, and with no price a market order.",
    GROUP,
)
def order(arguments: Arguments) -> Action:
    client = arguments.client
    if not client.venue.settings.takes_orders:
        raise InputError(f"{client.venue.name} does not accept orders.")
    side = _SIDES[arguments.choose(*_SIDES)]
    quantity, symbol = arguments.take("The quantity"), arguments.take("The symbol")
    if not quantity.quoted and not re.match(r"[-+.]?\d", quantity.text):
        arguments.fail(
            f"The quantity comes first, and {quoted(quantity.text)} is not one. To send it anyway, quote it."
        )
    if not symbol.quoted and (symbol.text.startswith("@") or "=" in symbol.text):
        arguments.fail("The symbol is missing.")
    if not symbol.quoted and (joined := re.fullmatch(r"(.+)(@(?:[-+.]?\d[\d.,]*)?)", symbol.text)):  # as in IBM@10
        symbol = Word(joined[1])
        arguments.words.insert(0, Word(joined[2]))
    terms = [Edit("set", 54, side), Edit("set", 38, to_wire(quantity.text))]
    if arguments.words and arguments.words[0].text.startswith("@"):
        price = arguments.words.pop(0).text[1:] or arguments.take("The price").text
        terms.append(Edit("set", 44, to_wire(price)))
    elif arguments.words and re.fullmatch(r"[\d.,]+", arguments.words[0].text):
        arguments.fail("A price needs @ before it.")
    _refuse_plain_words(arguments)
    edits = [*terms, *parse_edits(arguments.words, client.dictionary)]
    template = template_for_order(client, edits)

    def draft() -> Message:
        message = edited(client, client.drafter.build(template, to_wire(symbol.text)), edits, is_named=True)
        refuse_blanks(client.profile, message, edits)
        return message

    return sending(arguments, draft)


def _refuse_plain_words(arguments: Arguments) -> None:
    """An order as a trader says it: "at 100", "market", "IOC"."""
    dictionary = arguments.client.dictionary
    for word in (one.text for one in arguments.words if one.text.isalpha() and not one.quoted):
        if word.lower() == "at":
            raise InputError('Write @ in place of "at".')
        for tag in (40, 59):
            if (field := dictionary.field(tag)) and field.code_for(word):
                raise InputError(f"Write {field.name}={word} in place of {quoted(word)}.")


def _about_an_order(arguments: Arguments, name: str) -> Action:
    client, words = arguments.client, arguments.words
    wanted = arguments.name()
    template, edits = client.drafter.template(name), parse_edits(words, client.dictionary)

    def draft() -> Message:
        if wanted:
            identity = to_wire(wanted.text)
            if known := client.order(identity):
                return draft_from(client, template, edits, known)
            refuse_mistyped_id(client, wanted)
            return draft_from(client, template, *stand_in(client, identity, edits))
        if named := order_named_in(client, template, edits):
            return draft_from(client, template, edits, named)
        if not (latest := latest_order(client, open_only=name != "status")):
            raise Failure(f"There is no open order. To send the request anyway, give the order's id: {name} CLORDID")
        refuse_edits_of_another(client, latest, edits)
        return draft_from(client, template, edits, latest)

    def every_order() -> Result:
        client.settle()
        refuse_edits_of_some(client, edits)
        working = open_orders(client)
        drafts, problems = [], []
        for each in working:
            try:
                drafts.append(draft_from(client, template, edits, each))
            except FixtuiError as error:  # the other orders must not stay open because of this one
                problems.append(f"{printable(each.terms.get(11, ''))}: {error}")
        for one in drafts:
            transmit(arguments.bench, client, one)
        text = f"Sent {name} for {plural(len(drafts), 'open order')}."
        if problems:
            raise Failure("\n".join([f"{text} Left out: {len(problems)}.", *problems[:_MOST_PROBLEMS_TOLD]]))
        return Result(text, "echo")

    # It waits first, because the order's id at the venue may be on its way.
    return every_order if wanted == Word("all") else sending(arguments, draft, settle=True)


@command(
    "cancel [CLORDID|all] [EDITS]",
    "Cancel the latest open order, a named one, or all. As the acceptor, send an unsolicited cancel.",
    GROUP,
)
def cancel(arguments: Arguments) -> Action:
    if arguments.client.broker:
        return end_unasked(arguments, "4")
    return _about_an_order(arguments, "cancel")


@command("replace [CLORDID] [EDITS]", "Change an order, and keep its other terms: replace Price=585050.", GROUP)
def replace(arguments: Arguments) -> Action:
    return _about_an_order(arguments, "replace")


@command("status [CLORDID] [EDITS]", "Ask the venue for an order's state.", GROUP)
def status(arguments: Arguments) -> Action:
    return _about_an_order(arguments, "status")
