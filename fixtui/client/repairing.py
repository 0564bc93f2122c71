"""From a message that was seen to a draft that can be sent again, and whether that is safe."""

from itertools import takewhile

from fixtui.client.client import Client
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.validate.subject import shown
from fixtui.errors import Failure
from fixtui.orders import Order
from fixtui.session import State
from fixtui.venues.ids import stand_in_id
from fixtui.wire import ADMIN_TYPES, AUTO, NO_TAG, Field, Message
from fixtui.wire.damage import NO_CHECKSUM, NO_HEADER, SORTED

_RENEWED = (9, 10, 34, 52, 369)
_OF_THE_SESSION = (8, 49, 56)
_GAP_SECONDS = 2
_SAME_TRADE = (1, 38, 44, 48, 54, 55, 107)


class NeedsChoice(Failure):
    """The repair stops at a value that only the user can give. A screen opens the composer on that field."""

    def __init__(self, text: str, draft: Message, finding: Finding) -> None:
        super().__init__(text)
        self.draft, self.finding = draft, finding


def redraft(message: Message, client: Client, line: int | None, *, new_id: bool, keep: int | None = None) -> Message:
    """With a fresh header, time and signature, and with what was masked put back.

    `line` is where this session sent it. Without one, as for a message from a log, it takes this session's ids.
    `keep` is the field at fault: a time there is not renewed, and a secret there is not sent again.
    """
    renewed = {*_RENEWED, *([60] if keep != 60 else []), *(() if line else _OF_THE_SESSION)}
    if new_id and (row := client.venue.message_types[message.msg_type]).id and not (row.answers or row.refuses):
        renewed |= {row.id} - {112}
    if message.msg_type == "A" and (signing := client.venue.settings.signing):
        renewed.update(signing.fresh_tags)
    originals = _originals(client, line) if line else {}
    message = message if line else _completed(message, client)

    def fresh(field: Field) -> str:
        if field.tag in renewed:
            return AUTO
        if client.masker.is_secret(field.tag) and field.value and not field.value.strip("*"):
            sent, own = originals.get(field) if field.tag != keep else None, client.secrets.by_tag.get(field.tag)
            return sent if sent and sent != own else AUTO if own else ""
        return originals.get(field) or (client.masker.unmask(*field) if line else field.value)

    fields = [Field(field.tag, fresh(field)) for field in (message if line else message.without(43, 122)).fields]
    auto = {tag for tag, value in fields if value == AUTO}
    lengths = {length for length, data in client.dictionary.data_tags.items() if data in auto}
    return Message(Field(tag, AUTO if tag in lengths else value) for tag, value in fields)


def _completed(message: Message, client: Client) -> Message:
    """A log's mark goes if the session can supply what was lost. One for lost body fields stays, as a warning."""
    marks = {Field(NO_TAG, mark) for mark in (NO_CHECKSUM, NO_HEADER, SORTED)}
    if marks.isdisjoint(message.fields):
        return message
    message = Message(field for field in message.fields if field not in marks and field.tag != 10)
    for tag in (34, 49, 52, 56):
        message = client.dictionary.put(message, tag, AUTO)
    return Message((*message.fields, Field(10, AUTO)))


def _originals(client: Client, line: int) -> dict[Field, str]:
    masked, plain = client.transcript.entry(line).message, client.unmasked(line)
    pairs = zip(masked.fields, plain.fields, strict=False)
    return {seen: sent.value for seen, sent in pairs if seen.tag == sent.tag and "*" in seen.value}


def repair_draft(finding: Finding, client: Client) -> Message | None:
    """None if the finding has no message of ours to send again."""
    message, original = finding.draft or finding.original, finding.original
    if finding.is_copy or not message or not finding.ref_line or not client.transcript.is_outbound(finding.ref_line):
        return None
    keep = finding.tags[0] if finding.tags else None
    draft = redraft(message, client, finding.ref_line, new_id=finding.fresh_id, keep=keep)
    if original and original[11] != draft[11] == stand_in_id(client.venue.settings.ids, original, finding.ref_line):
        draft = draft.replaced(11, AUTO)
    if client.broker and draft[17] in client.broker.ledger.fills:
        draft = client.dictionary.put(draft, 97, "Y")  # PossResend: it is the same fill, with the same ExecID
    rule = client.venue.known_rule(finding.rule)
    if client.venue.signature_tag and draft.msg_type == "A" and rule and rule.check.kind == "signature":
        for tag, value in client.logon_draft([]).fields:  # a signed logon is rebuilt where parts of it were left out
            if tag not in draft:
                draft = client.dictionary.put(draft, tag, value)
    return draft


def is_decided(finding: Finding, draft: Message, client: Client) -> bool:
    """Whether the draft needs no choice: a refused password is replaced by the profile's, if that is another."""
    tag = finding.ask
    if tag is not None and finding.ref_line and draft[tag] == AUTO and client.masker.is_secret(tag):
        return finding.complete or client.unmasked(finding.ref_line).get(tag) not in (
            None,
            client.secrets.by_tag.get(tag),
        )
    return finding.complete


def prepare_to_resend(finding: Finding, draft: Message, client: Client) -> None:
    """Puts the session back in order if the problem upset it. Raises if the repair must not go out."""
    client.settle()
    refuse_to_double(finding, draft, client)
    rule = client.venue.known_rule(finding.rule)
    is_first_logon = draft.msg_type == "A" and not (rule and rule.when.logged_on)
    if is_first_logon and client.state is State.LOGGED_ON:
        raise Failure("The session has logged on since, so there is nothing to fix.")
    if (wanted := finding.next_seq) and not client.session.logged_on and draft[49] in (AUTO, client.session.sender):
        outbound = client.session.outbound
        client.connection.do(lambda _: outbound.move_to(max(wanted, outbound.upcoming)))
    if not is_first_logon and client.state is not State.LOGGED_ON:
        client.logon_again()
        client.wait(lambda: not client.session.inbound.has_gap, _GAP_SECONDS)
        refuse_to_double(finding, draft, client)  # the reports that were missed may have come now


def refuse_to_double(finding: Finding, draft: Message, client: Client) -> None:
    """An order goes out again only if each earlier try is known to have come to nothing."""
    if client.broker and draft.msg_type not in ADMIN_TYPES:
        _refuse_to_report_twice(finding, client)
        return
    if 41 not in finding.tags:
        _refuse_to_undo(draft, client)
    if draft.msg_type in ADMIN_TYPES or not client.venue.message_types[draft.msg_type].trades:
        return
    for line in filter(None, (finding.ref_line, client.repairs.get(finding.number))):
        order, about = client.blotter.placed_at(line), client.transcript.findings.about(line)
        fate = about.fate if about else "unknown"
        if order and order.was_accepted:
            raise _doubling(order, client)
        if fate == "taken":
            raise Failure("Not sent: that message was accepted, and the corrected message would be a duplicate.")
        if fate == "unknown" and not (order and order.status == "8"):
            raise Failure("Not sent: that message was not refused, so it may be working. Ask first, with `status`.")
    refuse_twin(finding, draft, client)


def _refuse_to_report_twice(finding: Finding, client: Client) -> None:
    """An acceptor resends what the client has missed, so only a message that the client refused can be sent anew."""
    for line in filter(None, (finding.ref_line, client.repairs.get(finding.number))):
        about = client.transcript.findings.about(line)
        if not about or about.fate != "refused":
            raise Failure(
                "Not sent: the client did not refuse that message. "
                "The client has the message, or will get it in a resend. A second message could duplicate a fill."
            )


def _refuse_to_undo(draft: Message, client: Client) -> None:
    """An old replace holds the old terms, and would take back what has been changed since."""
    order = client.order(draft[41]) if client.venue.message_types[draft.msg_type].order == "replace" else None
    if order and (latest := order.terms.get(11, "")) != client.masker.value(11, draft[41]) and order.was_accepted:
        raise Failure(f"Not sent: the order has changed since, and is now {shown(latest)}. `replace` changes it again.")


def would_double(finding: Finding, draft: Message, client: Client) -> bool:
    try:
        refuse_to_double(finding, draft, client)
    except Failure:
        return True
    return False


def offers_fix(finding: Finding, client: Client) -> bool:
    """Whether `fix` has something to do: a message to send again, or a session to log on."""
    draft = repair_draft(finding, client) if finding.draft else None
    return not would_double(finding, draft, client) if draft else not (client.session.logged_on or client.broker)


def refuse_twin(finding: Finding, draft: Message, client: Client) -> None:
    """Raises if an order that is working or filled has the draft's id, or has its terms and stands in for it."""
    masked, original = client.masker.message(draft, learn=False), finding.original or draft
    since = finding.ref_line or len(client.transcript)
    retyped = takewhile(lambda order: (order.line or 0) > since, reversed(client.blotter.orders))
    named = client.order(draft[11])
    for order in (named, client.order(original[11]), *retyped):
        if order and order.was_accepted and (order.is_open or order.filled):
            if order is named or all(order.terms.get(tag, "") == masked[tag] for tag in _SAME_TRADE):
                raise _doubling(order, client)


def _doubling(order: Order, client: Client) -> Failure:
    name, state = f"order {shown(order.terms.get(11, ''))}", client.dictionary.meaning(39, order.status).lower()
    if order.is_open:
        return Failure(
            f"Not sent: {name} is working, and the corrected message would be a second order. "
            "Use `replace` to change it."
        )
    return Failure(
        f"Not sent: {name} was accepted and is {state or 'closed'}, so the corrected message would be a second order."
    )
