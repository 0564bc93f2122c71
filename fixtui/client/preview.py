"""What would happen to a draft if it were sent now."""

from dataclasses import replace
from functools import partial

from fixtui.client.client import Client
from fixtui.diagnose.predict import Verdict, predict
from fixtui.diagnose.validate.subject import Facts, OrderState, Subject
from fixtui.errors import crash_report
from fixtui.net import clock
from fixtui.session import State
from fixtui.wire import Message


def preview(client: Client, draft: Message, *, as_if_logged_on: bool = False) -> tuple[Message, Verdict]:
    """The bytes that would go out, with secrets masked, and what the venue would say to them."""
    session, masker, now = client.session, client.masker, clock.now()
    message = client.fill(session.preview(draft, now), now.wall + session.controls.clock_shift, client.ids.foresee())
    masked = masker.message(message, learn=False)
    if client.transcript.concealed:
        return masked, Verdict("note", "No prediction during a drill")
    as_if_logged_on |= client.broker is not None
    logged_on = session.logged_on or (as_if_logged_on and message.msg_type != "A")
    subject = Subject(message, client.dictionary, _facts(client, message, now.wall, logged_on))
    venue = client.venue
    rules, owner = (venue.standard_rules, "FIX") if client.broker else (venue.rules, venue.settings.peer or "FIX")
    try:
        verdict = predict(subject, rules, client.profile.peer, owner)
    except Exception as error:  # a message can be sent without a verdict
        return masked, Verdict("warning", "No prediction", cause=crash_report(error))
    is_secret = any(masker.is_secret(tag) for tag in verdict.tags[:1])
    mask = partial(masker.sentence, is_echoed=masker.echoes(message) != message)
    return masked, replace(verdict, text=mask(verdict.text), cause="" if is_secret else mask(verdict.cause))


def _facts(client: Client, message: Message, now: float, logged_on: bool) -> Facts:
    session, order = client.session, client.order(message[11])
    starts_afresh = client.state is State.DISCONNECTED and session.config.habits.reset_on_connect
    options = {tag: client.last_logon[tag] for tag in client.venue.agreed_tags} if client.last_logon else {}
    return Facts(
        signing=client.venue.settings.signing,
        mismatch=client.secrets.mismatch if client.secrets.can_sign else None,
        credentials=client.secrets.by_tag,
        limits=client.server.exchange.settings if client.server else None,
        now=now,
        logged_on=logged_on,
        expected_seq=1 if starts_afresh else session.outbound.upcoming,
        last_sent=session.inbound.expected - 1,
        agreed=options | {8: session.begin_string, 49: session.sender, 56: session.target} if logged_on else {},
        used_ids=[message[11]] if order and order.was_accepted else [],
        order_state=lambda request: _order_state(client, request),
        order_terms=lambda request: _order_terms(client, request),
    )


def _order_state(client: Client, request: Message) -> OrderState:
    identity = request[11 if request.msg_type == "H" else 41]
    order = client.order(identity) if identity else client.blotter.named("", client.masker.value(37, request[37]))
    if order is None:  # a real venue may have orders that this journal never saw
        return "unknown" if client.server else "open"
    return "unknown" if order.status == "8" else "open" if order.is_open else "closed"


def _order_terms(client: Client, request: Message) -> Message:
    """The blotter's terms are masked, so one with stars in it cannot be compared."""
    order = client.order(request[41])
    if order is None:
        return Message(())
    terms = order.terms.copy()
    if not order.pending:  # else the request may rightly name the replace that is on its way
        terms[41] = terms.get(11, "")
    return Message.of(*((tag, value) for tag, value in terms.items() if "*" not in value))
