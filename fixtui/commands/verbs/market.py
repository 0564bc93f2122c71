"""Commands for market data and quotes."""

import re

from fixtui.client.client import Client
from fixtui.client.editing import Edit, apply_edits
from fixtui.client.following import edited
from fixtui.client.masks import refuse_masks, restored
from fixtui.client.orders import draft_from
from fixtui.client.samples import refuse_blanks
from fixtui.commands.command import Action, Arguments, Result, Sending, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.verbs.messages import transmit
from fixtui.errors import Failure, InputError, did_you_mean, plural, quoted
from fixtui.render.market import book_lines
from fixtui.venues.templates import Template
from fixtui.wire import AUTO, Message, printable, to_wire

GROUP = "Market"
_MOST_LEVELS, _MOST_BOOKS = 20, 10
_SECONDS_FOR_A_QUOTE = 2


def _template(client: Client, name: str) -> Template:
    if name not in client.drafter.names():
        raise InputError(f"{client.venue.name} has no template `{name}` for {client.dictionary.title}.")
    return client.drafter.template(name)


def _name(arguments: Arguments) -> str:
    return to_wire(word.text) if (word := arguments.name()) else ""


def _about_a_symbol(arguments: Arguments, name: str, *terms: Edit) -> Action:
    client = arguments.client
    symbol = _name(arguments) or arguments.fail("The symbol is missing.")
    template, edits = _template(client, name), parse_edits(arguments.words, client.dictionary)

    def draft() -> Message:
        built = apply_edits(client.drafter.build(template, symbol), terms, client.dictionary)
        message = edited(client, built, edits, is_named=True)
        refuse_blanks(client.profile, message, edits)
        return message

    return Sending(draft, lambda: transmit(arguments.bench, client, draft()))


@command("subscribe SYMBOL [EDITS]", "Ask for a snapshot of the book, and for its updates.", GROUP)
def subscribe(arguments: Arguments) -> Action:
    return _about_a_symbol(arguments, "subscribe")


@command("unsubscribe [SYMBOL]", "End the subscriptions to a symbol, or all of them.", GROUP)
def unsubscribe(arguments: Arguments) -> Action:
    client, symbol = arguments.client, _name(arguments)
    arguments.end()

    def run() -> Result:
        client.settle()
        kept = list(client.transcript.market.subscriptions.values())
        requests = [
            (request, masks)
            for request, masks in (restored(client, one) for one in kept)
            if not symbol or any(field in request.fields for field in ((55, symbol), (48, symbol), (107, symbol)))
        ]
        if not requests:
            raise Failure(f"There is no subscription{f' to {printable(symbol)}' if symbol else ''}.")
        for request, masks in requests:
            draft = request.replaced(263, "2").without(43, 97, 122)
            for tag in (9, 34, 52, 369, 10):
                draft = draft.replaced(tag, AUTO)
            refuse_masks(client, draft, masks)
            transmit(arguments.bench, client, draft)
        return Result(f"Ended {plural(len(requests), 'subscription')}.", "echo")

    return run


@command("book [SYMBOL]", "Print the current order book of one symbol, or of all symbols.", GROUP)
def book(arguments: Arguments) -> Action:
    client, symbol = arguments.client, _name(arguments)
    arguments.end()

    def run() -> Result:
        client.settle()
        known = list(client.transcript.market.books)
        if not (books := [one for one in known if symbol in ("", one.name, one.symbol, one.security_id)]):
            hint = (
                did_you_mean(symbol, [printable(one.name) for one in known])
                or " Run `subscribe SYMBOL` to request one."
            )
            raise Failure(f"There is no book{f' of {printable(symbol)}' if symbol else ''}.{hint}")
        texts = client.connection.thread.call(lambda: [book_lines(one, _MOST_LEVELS) for one in books[:_MOST_BOOKS]])
        more = [[f"{len(books) - _MOST_BOOKS:,} more; name one to see it."]] * (len(books) > _MOST_BOOKS)
        return Result("\n\n".join(map("\n".join, (*texts, *more))), "output")

    return run


@command("rfq QTY SYMBOL [EDITS]", "Ask for a quote.", GROUP)
def rfq(arguments: Arguments) -> Action:
    quantity = arguments.take("The quantity")
    if not quantity.quoted and not re.match(r"[-+.]?\d", quantity.text):
        arguments.fail(f"The quantity comes first, and {quoted(quantity.text)} is not one.")
    return _about_a_symbol(arguments, "rfq", Edit("set", 38, to_wire(quantity.text)))


@command("hit buy|sell [QUOTEID] [EDITS]", "Trade on the latest quote, or a named one, at its price and size.", GROUP)
def hit(arguments: Arguments) -> Action:
    client, side = arguments.client, "1" if arguments.choose("buy", "sell") == "buy" else "2"
    named = [Edit("set", 117, identity)] if (identity := _name(arguments)) else []
    template = _template(client, "hit")
    edits = [Edit("set", 54, side), *named, *parse_edits(arguments.words, client.dictionary)]

    def run() -> Result:
        client.settle()
        client.wait(lambda: not client.transcript.market.unquoted, 0 if named else _SECONDS_FOR_A_QUOTE)
        return transmit(arguments.bench, client, draft_from(client, template, edits))

    return Sending(lambda: draft_from(client, template, edits), run)
