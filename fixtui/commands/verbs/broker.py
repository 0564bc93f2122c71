"""Playing the broker: the answers to a client's requests."""

import time
from collections.abc import Callable
from decimal import Decimal

from fixtui.client.client import Client
from fixtui.client.editing import apply_edits
from fixtui.client.samples import refuse_blanks
from fixtui.commands.aim import Aim, broker_of
from fixtui.commands.command import Action, Arguments, Result, Sending, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.mistaken_orders import refuse_edits_of_some
from fixtui.commands.verbs.messages import transmit
from fixtui.commands.words import Word, quote
from fixtui.errors import Failure, InputError, plural, quoted
from fixtui.orders import amount
from fixtui.practice import replies
from fixtui.practice.reports import Reports
from fixtui.session import Refusal
from fixtui.wire import Message

GROUP = "Broker"
_OF_MANY_ORDERS = ("q", "AF")
_OF_THE_PRACTICE_MARKET = ("V", "R", "x")  # their answers have made-up prices or instruments


def _answering(arguments: Arguments, make: Callable[[Aim, Reports], Message]) -> Sending:
    """What is left of the line is edits."""
    client, broker = arguments.client, broker_of(arguments)
    edits = parse_edits(arguments.words, client.dictionary)

    def draft() -> Message:
        made = client.connection.thread.call(lambda: make(Aim(arguments, edits), Reports(broker, time.time())))
        message = apply_edits(made, edits, client.dictionary)
        refuse_blanks(client.profile, message, edits)
        return message

    return Sending(draft, lambda: transmit(arguments.bench, client, draft()))


def _name(arguments: Arguments) -> Word | None:
    return None if _is_at_price(arguments) else arguments.name()


def _is_at_price(arguments: Arguments) -> bool:
    return bool(arguments.words) and not arguments.words[0].quoted and arguments.words[0].text.startswith("@")


def _number(arguments: Arguments, text: str, what: str) -> Decimal:
    if (number := amount(text)) is None or (what == "quantity" and number <= 0):
        arguments.fail(f"{quoted(text)} is not a {what}. To send it anyway, give it as an edit.")
    return number


def _price(arguments: Arguments) -> Decimal | None:
    if not _is_at_price(arguments):
        return None
    return _number(arguments, arguments.words.pop(0).text[1:] or arguments.take("The price").text, "price")


def _leading_words(arguments: Arguments) -> list[Word]:
    """An id, a quantity, or both."""
    words: list[Word] = []
    while not _is_at_price(arguments) and (word := arguments.name()):
        words.append(word)
    if len(words) > 2:
        arguments.fail("A price needs @ before it.")
    return words


@command("ack [CLORDID] [pending] [EDITS]", "Accept the latest or a named order, list, cancel or replace.", GROUP)
def ack(arguments: Arguments) -> Action:
    client, broker = arguments.client, broker_of(arguments)
    name = None if arguments.words[:1] == [Word("pending")] else _name(arguments)
    is_pending, rows = arguments.accept("pending"), client.venue.message_types.rows
    types = ["E", *(kind for kind, row in rows.items() if row.order in ("new", "cancel", "replace"))]

    def make(aim: Aim, reports: Reports) -> Message:
        if (request := aim.request(name, types)).msg_type not in types:
            raise Failure("That message is not an order, a cancel or a replace. Answer it with `reply`.")
        if request.msg_type == "E":
            return replies.reply(broker, request, _sample(client), time.time())
        return reports.ack(request, aim.lookup.order_of(request), pending=is_pending)

    return _answering(arguments, make)


def _refuse_if_a_quantity_too(aim: Aim, identity: str, quantity: Decimal) -> None:
    try:
        usual = aim.order(None)
    except Failure:
        return
    if 0 < quantity <= usual.leaves:
        raise Failure(
            f'Not sent: {identity} is both a ClOrdID and a quantity. For that order, write: fill "{identity}". '
            f"For that quantity: fill {quote(usual.cl_ord_id)} {identity}"
        )


@command(
    "fill [CLORDID] [QTY] [@ PRICE] [EDITS]",
    "Report a trade. By default, fill the open quantity at the order's price.",
    GROUP,
)
def fill(arguments: Arguments) -> Action:
    words, price = _leading_words(arguments), _price(arguments)
    given = _number(arguments, words.pop().text, "quantity") if len(words) == 2 else None
    name = words[0] if words else None
    lone = amount(name.text) if name and given is None and not name.quoted else None

    def make(aim: Aim, reports: Reports) -> Message:
        if name and lone and lone > 0 and not aim.lookup.is_open(name.text):
            return reports.fill(aim.order(None), lone, price)
        if name and lone and name.text in arguments.given.line.split():  # a variable's value is meant as an id
            _refuse_if_a_quantity_too(aim, name.text, lone)
        return reports.fill(aim.order(name), given, price)

    return _answering(arguments, make)


@command("bust [EXECID] [EDITS]", "Bust (cancel) the latest fill, a named one, or a named order's latest.", GROUP)
def bust(arguments: Arguments) -> Action:
    name = _name(arguments)
    return _answering(arguments, lambda aim, reports: reports.bust(aim.fill(name)))


@command("correct [EXECID] QTY @ PRICE [EDITS]", "Change the latest fill, or a named one.", GROUP)
def correct(arguments: Arguments) -> Action:
    words, price = _leading_words(arguments), _price(arguments)
    if not words or price is None:
        arguments.fail("Give the right quantity and price.")
    quantity, name = _number(arguments, words.pop().text, "quantity"), words[0] if words else None
    return _answering(arguments, lambda aim, reports: reports.correct(aim.fill(name), quantity, price))


@command(
    "expire [CLORDID|all] [EDITS]", "Report an expiry for the latest open order, a named order, or all orders.", GROUP
)
def expire(arguments: Arguments) -> Action:
    return end_unasked(arguments, "C")


def end_unasked(arguments: Arguments, status: str) -> Action:
    client, broker = arguments.client, broker_of(arguments)
    if not arguments.accept("all"):
        name = _name(arguments)
        return _answering(arguments, lambda aim, reports: reports.end(aim.order(name), status))
    edits = parse_edits(arguments.words, client.dictionary)

    def run() -> Result:
        refuse_edits_of_some(client, edits)
        lookup, reports = Aim(arguments).lookup, Reports(broker, time.time())
        drafts = client.connection.thread.call(lambda: [reports.end(one, status) for one in lookup.open_orders()])
        for draft in drafts:
            transmit(arguments.bench, client, apply_edits(draft, edits, client.dictionary))
        return Result(f"Ended {plural(len(drafts), 'open order')}.", "echo")

    return run


def _sample(client: Client) -> replies.Sample:
    return lambda msg_type: client.drafter.build(client.drafter.template(msg_type))


@command("reply [ID] [EDITS]", "Answer the latest or a named request of any type. The request's ids are copied.", GROUP)
def reply(arguments: Arguments) -> Action:
    client, broker, name = arguments.client, broker_of(arguments), _name(arguments)
    has_edits = bool(arguments.words)

    def make(aim: Aim, reports: Reports) -> Message:
        if broker.ledger.role(request := aim.request(name)):
            return reports.ack(request, aim.lookup.order_of(request))
        if request.msg_type in _OF_MANY_ORDERS:
            raise Failure("This request gets one report for each order. Run `reply` without edits to send them all.")
        if client.profile.settings.production and request.msg_type in _OF_THE_PRACTICE_MARKET:
            raise InputError(
                "Not sent: fixtui never sends sample values to production. Write this answer yourself, with `send`."
            )
        return replies.reply(broker, request, _sample(client), time.time())

    one = _answering(arguments, make)

    def run() -> Result:
        request = client.connection.thread.call(lambda: Aim(arguments).request(name))
        if request.msg_type not in _OF_MANY_ORDERS or has_edits:
            return one()
        arguments.bench.clear_to_send(client, client.session.draft("8"))
        client.connection.do(lambda now: broker.carry_out(request, now))
        return Result("Answered for each order that has been acknowledged.", "echo")

    return Sending(one.draft, run)


@command(
    "refuse [CLORDID] [EDITS]",
    "Reject the latest or a named request. An invalid request gets the venue's own reject.",
    GROUP,
)
def refuse(arguments: Arguments) -> Action:
    client, broker, name = arguments.client, broker_of(arguments), _name(arguments)
    chosen: list[tuple[Message, Refusal]] = []

    def make(aim: Aim, _: Reports) -> Message:
        request = (None if name else aim.at_fault()) or aim.request(name)
        refusal = broker.refusal_of(request) or replies.refusal_by_choice(broker, request, _sample(client))
        chosen[:] = [(request, refusal)]
        return broker.draft_of(request, refusal)

    answering = _answering(arguments, make)

    def draft() -> Message | None:
        made = answering.draft()
        return made if made and made.msg_type else None

    def run() -> Result:
        made = draft()
        (request, refusal), connection = chosen[0], client.connection
        result = transmit(arguments.bench, client, made) if made else Result("The venue does not answer that message.")
        connection.do(lambda _: broker.ledger.settle(request))
        if refusal.ends_session:
            connection.do((lambda now: broker.end_over(refusal, now)) if made else connection.hang_up)
        return (
            result
            if made or not refusal.ends_session
            else Result("Closed the connection with no answer, as the venue would.")
        )

    return Sending(draft, run)


@command(
    "answering [hand|rules]", "Switch between answering by hand and answering by the practice venue's rules.", GROUP
)
def answering(arguments: Arguments) -> Action:
    client, broker = arguments.client, broker_of(arguments)
    choice = arguments.choose("hand", "rules") if arguments.words else ""
    arguments.end()

    def run() -> Result:
        if choice == "hand" or (not choice and broker.by_rules):
            broker.by_rules, text = False, "Requests now wait for your answer."
        elif client.profile.settings.production:
            raise InputError(f"{client.profile.name} is a production profile, so fixtui does not answer automatically.")
        else:
            client.connection.do(broker.answer_by_rules)
            text = "The practice venue now answers, by its rules."
        client.remark(text)
        return Result(text, "echo")

    return run
