"""The bodies of the practice venue's messages, cut to what the session's dictionary allows."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from fixtui.diagnose.validate.examine import Fault, examine, slots_for
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import Dictionary, nest
from fixtui.dictionary.formats import FORMATS
from fixtui.practice.book import BookedOrder, Execution
from fixtui.session import Refusal, Session
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.venues.venue import Venue
from fixtui.venues.wording import fill
from fixtui.wire import AUTO, Field, Message, is_garbled, plain_number, to_wire

PENDING = ("A", "6", "E")  # new, cancel and replace, as ExecType and as OrdStatus
_NAME_NO_TAG = ("9", "10", "11")  # the reason says which field
_ECHOED_AS = {49: 56, 50: 57, 142: 143}


class Answer(NamedTuple):
    msg_type: str
    values: Mapping[int, str]
    group: int = 0  # the tag that counts the entries
    entries: Sequence[Mapping[int, str]] = ()

    def body(self, dictionary: Dictionary) -> tuple[Field, ...]:
        fields, member = fitted(dictionary, self.msg_type, self.values), dictionary.body(self.msg_type).get(self.group)
        if not member or not member.group:
            return fields
        members = (Field(tag, entry[tag]) for entry in self.entries for tag in member.group if entry.get(tag))
        return (*fields, Field(self.group, str(len(self.entries))), *members)


def fitted(dictionary: Dictionary, msg_type: str, values: Mapping[int, str]) -> tuple[Field, ...]:
    """Only the fields, and the values, that this version of the message has."""
    layout, fields = dictionary.body(msg_type), []
    for tag, value in sorted(values.items()):
        definition = dictionary.field(tag)
        form = FORMATS.get(definition.type) if definition else None
        valid = value == AUTO or (definition and definition.allows(value) and (not form or form.fits(value)))
        if value and tag in layout and (valid or layout[tag].required):
            fields.append(Field(tag, value))
    return tuple(fields)


def plain(number: Decimal) -> str:
    return plain_number(round(number, 8)) if abs(number) < 10**18 else f"{number:f}"


def report(
    execution: Execution, request: Message, dictionary: Dictionary, settings: PracticeSettings, slots: Mapping[str, str]
) -> tuple[Field, ...]:
    order, kind = execution.order, execution.exec_type
    modern = dictionary.version >= "FIX.4.3"
    values = {tag: fill(text, slots) for tag, text in settings.report_fields.items()}
    values |= {tag: order.terms[tag] for tag in settings.echo if order.terms[tag]}
    values |= {
        6: plain(order.cost / order.filled) if order.filled else "0",
        11: order.cl_ord_id,
        14: plain(order.filled),
        17: "0" if kind == "I" else slots["id"],
        19: slots.get("busted", ""),
        20: {"I": "3", "H": "1", "G": "2"}.get(kind, "0"),
        37: order.order_id,
        39: kind if kind in PENDING or (kind == "5" and not modern and not order.filled) else order.status,
        60: AUTO,
        150: kind if modern or kind not in "FGHI" else order.status,
        151: plain(order.leaves),
    }
    if kind in "456E" and request[41]:
        values[41] = request[41]
    values |= {66: order.terms[66], 442: "3" if order.terms.msg_type in ("AB", "AC") else "", 584: request[584]}
    if kind in "FGH" or dictionary.version < "FIX.4.2":
        values |= {31: plain(execution.price), 32: plain(execution.quantity)}
    if kind == "F":
        values |= {tag: fill(text, slots) for tag, text in settings.fill_fields.items()}
    return fitted(dictionary, "8", values)


def orders_in(order_list: Message, dictionary: Dictionary) -> list[Message]:
    entries = next((node.entries for node in nest(order_list, dictionary) if node.tag == 73), [])
    return [Message.of((35, "D"), (66, order_list[66]), *((one.tag, one.value) for one in entry)) for entry in entries]


def list_status(order_list: Message, orders: Sequence[Message], list_id: int, refusal: Mapping[int, str]) -> Answer:
    """It takes the list, unless `refusal` has fields that say why not."""
    values = {list_id: order_list[list_id], 429: "1", 82: "1", 83: "1", 68: str(len(orders))}
    values |= {431: "7", **refusal} if refusal else {431: "3"}
    unfilled = {14: "0", 84: "0", 6: "0", 39: "8" if refusal else "A"}
    states = [{11: one[11], 55: one[55], 151: ("" if refusal else one[38]) or "0", **unfilled} for one in orders]
    return Answer("N", values, 73, states)


def rejection(request: Message, settings: PracticeSettings, exec_id: str) -> dict[int, str]:
    """The fields of an ExecutionReport that rejects an order."""
    nothing = dict.fromkeys((6, 14, 20, 151), "0")
    echoed = {tag: request[tag] for tag in settings.echo}
    return {**echoed, **nothing, 11: request[11], 17: exec_id, 37: "NONE", 39: "8", 150: "8", 54: request[54] or "7"}


def screen_strictly(
    message: Message, session: Session, dictionary: Dictionary, venue: Venue, now: float
) -> Refusal | None:
    """Session-level enforcement alone, for either role: what a strict engine does before its application."""
    agreed = {8: session.begin_string, 49: session.target, 56: session.sender}
    agreed |= {tag: message[tag] for tag in (49, 56) if message[tag] in venue.settings.session.aliases}
    subject = Subject(message, dictionary, Facts(now=now, agreed=agreed))
    faults = (fault for fault in examine(subject, venue.standard_rules) if fault.rule.carrier in ("3", "5", "none"))
    if (fault := next(faults, None)) is None or (message.msg_type in ("3", "5") and not fault.garbles):
        return None
    if is_garbled(message) or (session.config.acceptor and not session.logged_on):
        return Refusal()
    return refusal(fault, subject, venue, PracticeSettings(), None, {})


def refusal(
    fault: Fault,
    subject: Subject,
    venue: Venue,
    settings: PracticeSettings,
    order: BookedOrder | None,
    extra: Mapping[int, str],
) -> Refusal:
    """The answer that a row prescribes, in the venue's own words. `extra` has an ExecID (17), at least."""
    rule, request, dictionary = fault.rule, subject.message, subject.dictionary
    habits = venue.settings.session
    if rule.carrier == "none":
        return Refusal(ends_session=rule.effect == "disconnect")
    slots = slots_for(fault, subject)
    text, carrier, reason = to_wire(fill(rule.text, slots)), rule.carrier, rule.reason
    if carrier == "8" and request.msg_type != "D":
        carrier, reason = "9", "6" if reason == "6" else "2"
    if carrier == "9":
        rows = venue.message_types.rows.items()
        own = (kind for kind, row in rows if row.order == "cancel-reject" and request.msg_type in row.answers)
        carrier = next(own, carrier)
    if carrier not in dictionary.message_names:
        carrier, reason = "3", ""
    values = {**extra, **rule.answer, 45: str(max(request.seq or 0, 0)), 372: request.msg_type}
    values |= {tag: request[tag] for tag in settings.refusal_echo}
    if carrier == "3":
        named = None if reason in _NAME_NO_TAG else fault.flaw.stumbles_on or fault.tag
        has_tag = habits.ref_tag_is_tag and 371 in dictionary.body("3")
        values[371] = str(named) if has_tag and named is not None else (request[117] if "ref_id" in slots else "")
        if not has_tag and named is not None and not rule.tags:
            text += f" ({named})"
        if request[8] == "FIXT.1.1" and request[1128]:
            values |= {1130: request[1128], 1406: request[1156], 1131: request[1129]}
    elif carrier == "8":
        values |= rejection(request, settings, extra[17])
    elif venue.message_types[carrier].order == "cancel-reject":
        values |= {
            11: request[11],
            38: request[38],
            41: request[41] or "NONE",
            55: request[55],
            434: "2" if venue.message_types[request.msg_type].order == "replace" else "1",
        }
        values |= {37: order.order_id, 39: order.status} if order else {37: "NONE", 39: "8"}
    row, asked = venue.message_types[carrier], venue.message_types[request.msg_type]
    if not row.order:
        values |= {tag: codes[0] for tag, codes in row.refuses_when.items() if codes}
        values[row.id] = request[row.id if row.answers else asked.id or 11]
    values |= {58: text, row.reason: reason or values.get(row.reason, ""), 789: AUTO}
    header = [
        Field(back, habits.blank_echo) for tag, back in _ECHOED_AS.items() if habits.blank_echo and not request[tag]
    ]
    ends = rule.effect == "logout" or (carrier == "3" and habits.reject_ends_session)
    farewell = text if habits.reject_ends_session else ""
    body = row.as_sent(Message(fitted(dictionary, carrier, values))).fields
    return Refusal(carrier, body, tuple(header), ends, farewell)
