"""Playing the broker: the answers to a client's requests."""

import time
from collections.abc import Callable
from decimal import Decimal

from fixtui.client.client import Client
from fixtui.client.editing import apply_edits
from fixtui.commands.command import Action, Arguments, Result, Sending, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.verbs.messages import transmit
from fixtui.commands.words import Word
from fixtui.errors import Failure, InputError, quoted
from fixtui.orders import amount
from fixtui.practice import replies
from fixtui.practice.broker import Broker
from fixtui.practice.reports import CHANGES, Reports, named
from fixtui.session import Refusal
from fixtui.wire import ADMIN_TYPES, Message, to_wire

GROUP = "Broker"


def _broker(arguments: Arguments) -> Broker:
    if not (broker := arguments.client.broker):
        raise InputError("That is for the acceptor, and this session is an initiator. `accept` opens a port.")
    return broker


def _answering(arguments: Arguments, make: Callable[[Reports], Message]) -> Sending:
    """What is left of the line is edits."""
    client, broker = arguments.client, _broker(arguments)
    edits = parse_edits(arguments.words, client.dictionary)

    def draft() -> Message:
        made = client.connection.thread.call(lambda: make(Reports(broker, time.time())))
        return apply_edits(made, edits, client.dictionary)

    return Sending(draft, lambda: transmit(arguments.bench, client, draft()))


def _name(arguments: Arguments) -> str:
    return _identity(arguments.client, None if _is_at_price(arguments) else arguments.name())


def _identity(client: Client, word: Word | None) -> str:
    """Where two orders have one ClOrdID, the Orders tab names each by an alias."""
    name = to_wire(word.text) if word else ""
    order = client.order(name)
    return order.terms.get(37, order.ids[0]) if order and order.alias == name else name


def _is_at_price(arguments: Arguments) -> bool:
    return bool(arguments.words) and not arguments.words[0].quoted and arguments.words[0].text.startswith("@")


def _in_view(arguments: Arguments) -> Message | None:
    """Where a message is selected, no other takes its place."""
    client, line = arguments.client, arguments.given.selected
    return client.unmasked(line) if 0 < line <= len(client.transcript) else None


def _order_name(arguments: Arguments, name: str) -> str:
    if name or not (selected := _in_view(arguments)):
        return name
    if not selected[11]:
        raise Failure("The selected message is about no order.")
    return selected[11]


def _request(arguments: Arguments, reports: Reports, name: str, roles: tuple[str, ...] | None) -> Message:
    if not name and (selected := _in_view(arguments)):
        if not (waiting := reports.waiting(selected)):
            raise Failure("The selected message waits for no answer.")
        return waiting
    if not (found := reports.request(name, roles)):
        raise Failure(f"Nothing waits for an answer{f' under {named(name)}' if name else ''}.")
    return found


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


@command("ack [CLORDID] [pending] [EDITS]", "Accept the latest or a named order, cancel or replace.", GROUP)
def ack(arguments: Arguments) -> Action:
    name = "" if arguments.words[:1] == [Word("pending")] else _name(arguments)
    is_pending = arguments.accept("pending")

    def make(reports: Reports) -> Message:
        request = _request(arguments, reports, name, CHANGES)
        if _broker(arguments).ledger.role(request) not in CHANGES:
            raise Failure("That is no order, cancel or replace. `reply` answers it.")
        return reports.ack(request, pending=is_pending)

    return _answering(arguments, make)


@command("fill [CLORDID] [QTY] [@ PRICE] [EDITS]", "Report a trade: by default all that is open, at its price.", GROUP)
def fill(arguments: Arguments) -> Action:
    words, price = _leading_words(arguments), _price(arguments)
    given = _number(arguments, words.pop().text, "quantity") if len(words) == 2 else None
    name = _identity(arguments.client, words[0] if words else None)
    may_be_a_quantity = given is None and bool(words) and not words[0].quoted and (amount(name) or 0) > 0

    def make(reports: Reports) -> Message:
        if may_be_a_quantity and not reports.knows(name):
            return reports.fill(reports.order(_order_name(arguments, "")), amount(name), price)
        return reports.fill(reports.order(_order_name(arguments, name)), given, price)

    return _answering(arguments, make)


def _fill_name(arguments: Arguments, reports: Reports, name: str) -> str:
    selected = None if name else _in_view(arguments)
    return selected[17] if selected and reports.is_a_fill(selected[17]) else _order_name(arguments, name)


@command("bust [EXECID] [EDITS]", "Take back the latest fill, a named one, or a named order's latest.", GROUP)
def bust(arguments: Arguments) -> Action:
    name = _name(arguments)
    return _answering(arguments, lambda reports: reports.bust(reports.fill_named(_fill_name(arguments, reports, name))))


@command("correct [EXECID] QTY @ PRICE [EDITS]", "Change the latest fill, or a named one.", GROUP)
def correct(arguments: Arguments) -> Action:
    words, price = _leading_words(arguments), _price(arguments)
    if not words or price is None:
        arguments.fail("Give the right quantity and price.")
    quantity = _number(arguments, words.pop().text, "quantity")
    name = _identity(arguments.client, words[0] if words else None)

    def make(reports: Reports) -> Message:
        return reports.correct(reports.fill_named(_fill_name(arguments, reports, name)), quantity, price)

    return _answering(arguments, make)


@command("expire [CLORDID|all] [EDITS]", "Report that the latest open order, a named one, or all have expired.", GROUP)
def expire(arguments: Arguments) -> Action:
    return end_unasked(arguments, "C")


def end_unasked(arguments: Arguments, status: str) -> Action:
    client, broker, is_all = arguments.client, _broker(arguments), arguments.accept("all")
    name = "" if is_all else _name(arguments)
    if not is_all:
        return _answering(arguments, lambda reports: reports.end(reports.order(_order_name(arguments, name)), status))
    edits = parse_edits(arguments.words, client.dictionary)

    def run() -> Result:
        reports = Reports(broker, time.time())
        drafts = client.connection.thread.call(lambda: [reports.end(one, status) for one in reports.open_orders()])
        for draft in drafts:
            transmit(arguments.bench, client, apply_edits(draft, edits, client.dictionary))
        return Result(f"Ended {len(drafts)} open {'order' if len(drafts) == 1 else 'orders'}.", "echo")

    return run


def _sample(client: Client) -> replies.Sample:
    return lambda msg_type: client.drafter.build(client.drafter.template(msg_type))


@command("reply [ID] [EDITS]", "Answer the latest or a named request of any type, with its ids.", GROUP)
def reply(arguments: Arguments) -> Action:
    client, broker, name = arguments.client, _broker(arguments), _name(arguments)

    def make(reports: Reports) -> Message:
        request = _request(arguments, reports, name, None)
        if broker.ledger.role(request):
            return reports.ack(request)
        return replies.reply(broker, request, _sample(client), time.time())

    return _answering(arguments, make)


@command("refuse [CLORDID] [EDITS]", "Reject the latest or a named request; a faulty one as the venue would.", GROUP)
def refuse(arguments: Arguments) -> Action:
    client, broker, name = arguments.client, _broker(arguments), _name(arguments)
    chosen: list[tuple[Message, Refusal]] = []

    def make(reports: Reports) -> Message:
        request = (None if name else _at_fault(arguments, reports)) or _request(arguments, reports, name, None)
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
        result = transmit(arguments.bench, client, made) if made else Result("The venue sends no answer to that.")
        connection.do(lambda _: broker.ledger.settle(request))
        if refusal.ends_session:
            connection.do((lambda now: broker.end_over(refusal, now)) if made else connection.hang_up)
        return result if made or not refusal.ends_session else Result("Hung up, with no answer, as the venue would.")

    return Sending(draft, run)


def _at_fault(arguments: Arguments, reports: Reports) -> Message | None:
    """The client's message that is selected, or that the problem in view is about. It need not be a request."""
    client, finding = arguments.client, arguments.given.finding
    finding = finding or (None if arguments.given.selected else client.current_problem())
    line = arguments.given.selected or (finding.ref_line if finding and finding.fate != "refused" else 0)
    if not line or line > len(client.transcript) or client.transcript.is_outbound(line):
        return None
    message = client.unmasked(line)
    is_ignored = bool(finding and finding.ref_line == line and finding.fate == "ignored")
    may_be_stale = message.msg_type in ADMIN_TYPES and not (arguments.given.selected or arguments.given.finding)
    if may_be_stale and reports.request("", None):
        return None
    return message if message.msg_type in ADMIN_TYPES or is_ignored else reports.waiting(message)


@command("answering [hand|rules]", "Answer by hand, or by the practice venue's rules; alone, switch.", GROUP)
def answering(arguments: Arguments) -> Action:
    client, broker = arguments.client, _broker(arguments)
    choice = arguments.choose("hand", "rules") if arguments.words else ""
    arguments.end()

    def run() -> Result:
        if choice == "hand" or (not choice and broker.by_rules):
            broker.by_rules, text = False, "Requests now wait for your answer."
        elif client.profile.settings.production:
            raise InputError(f"{client.profile.name} is a production profile, so nothing is answered unasked.")
        else:
            client.connection.do(broker.answer_by_rules)
            text = "The practice venue now answers, by its rules."
        client.remark(text)
        return Result(text, "echo")

    return run
