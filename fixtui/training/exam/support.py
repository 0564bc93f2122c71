"""Support cases: a whole session in which one thing was made to go wrong."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from fixtui.client.editing import Edit
from fixtui.orders import Order
from fixtui.training.exam.item import Item, Unfit, with_choices
from fixtui.training.exam.scene import Scene
from fixtui.training.reasons import without
from fixtui.venues.venue import Venue
from fixtui.wire import AUTO, Message

_NEW, _FILLED, _CANCELLED = "0", "2", "4"
_QUESTION = "A client sends you this log. Why did the venue refuse the last request?"


class Case(NamedTuple):
    cause: str
    checks: tuple[str, ...]  # the kinds of rule that may refuse it
    play: Callable[[Scene, Random], tuple[Message, str]]  # gives the last request, and how the log shows the cause


def _cancel(scene: Scene, order: Order) -> Message:
    """Some venues put the ids in other fields. Their cancels would mislead a reader who knows standard FIX."""
    cancel = scene.draft("cancel", order=order)
    if (cancel[11], cancel[41]) != (AUTO, order.terms[11]):
        raise Unfit
    return cancel


def _history(scene: Scene, dice: Random) -> tuple[Order, Order]:
    """Every case has an open order and a closed one, so that the shape of the log does not tell the cause."""
    working = scene.placed(scene.order("1"), _NEW).order
    if dice.random() < 0.5 and "market-order" in scene.templates:
        return working, scene.placed(scene.order(template="market-order"), _FILLED).order
    closed = scene.placed(scene.order("1"), _NEW).order
    scene.accepted(_cancel(scene, closed))
    scene.expect_status(_CANCELLED)
    return working, closed


def _any_request(scene: Scene, dice: Random) -> Message:
    working, _ = _history(scene, dice)
    return scene.order() if dice.random() < 0.5 else _cancel(scene, working)


def _id_used_twice(scene: Scene, dice: Random) -> tuple[Message, str]:
    used = _history(scene, dice)[0].terms[11]
    why = f"The first order and the last one both have ClOrdID (11) {used}. Each request needs a new id."
    return scene.order().replaced(11, used), why


def _unknown_order(scene: Scene, dice: Random) -> tuple[Message, str]:
    working, _ = _history(scene, dice)
    wrong = scene.unknown_id()
    cancel = _cancel(scene, Order({**working.terms, 11: wrong, 37: str(dice.randrange(100, 999))}))
    return cancel, f"The cancel has OrigClOrdID (41) {wrong}. No order in the log has that ClOrdID (11)."


def _too_late(scene: Scene, dice: Random) -> tuple[Message, str]:
    _, closed = _history(scene, dice)
    report = scene.log[-1].message
    ended = "cancelled" if report[39] == _CANCELLED else "filled"
    why = f"The report before the last cancel shows that this order was {ended}. Nothing was left to cancel."
    return _cancel(scene, closed), why


def _wrong_target(scene: Scene, dice: Random) -> tuple[Message, str]:
    request, right = _any_request(scene, dice), scene.session.target
    wrong = right + dice.choice(("2", "UAT", "X"))
    return request.replaced(56, wrong), f"The last request has TargetCompID (56) {wrong}. The Logon had {right}."


def _wrong_clock(scene: Scene, dice: Random) -> tuple[Message, str]:
    request, hours = _any_request(scene, dice), dice.randrange(2, 7)
    scene.session.controls.clock_shift = -hours * 3600
    why = f"SendingTime (52) of the last request is {hours} hours behind the time in the log. FIX times are in UTC."
    return request, why


def _number_too_low(scene: Scene, dice: Random) -> tuple[Message, str]:
    request, expected = _any_request(scene, dice), scene.session.outbound.upcoming
    used = dice.randrange(2, expected)
    why = f"The last request has MsgSeqNum (34) {used}, which the client had used already. The next was {expected}."
    return request.replaced(34, str(used)), why


def _field_missing(scene: Scene, dice: Random) -> tuple[Message, str]:
    _history(scene, dice)
    tag = dice.choice((54, 38, 40))
    why = f"The last order has no {scene.dictionary.label(tag)}. The first order has it."
    return scene.edited(scene.order(), [Edit("drop", tag)]), why


def _wrong_format(scene: Scene, dice: Random) -> tuple[Message, str]:
    _history(scene, dice)
    order = scene.order()
    price = order[44].replace(".", ",") if "." in order[44] else f"{order[44]},00"
    return order.replaced(44, price), f"The last order has Price (44) {price}. FIX writes a decimal point."


CASES = (
    Case("It has a ClOrdID that an earlier request has used.", ("new-id",), _id_used_twice),
    Case("It names an order that the client never sent.", ("order-known",), _unknown_order),
    Case("It names an order that is already filled or cancelled.", ("order-open",), _too_late),
    Case("It is addressed to another firm than the Logon was.", ("agreed", "one-of"), _wrong_target),
    Case("Its SendingTime is far from its time in the log.", ("clock",), _wrong_clock),
    Case("Its sequence number is lower than the venue expects.", ("seq-low",), _number_too_low),
    Case("It lacks a field that such a request must have.", ("required", "missing", "blank"), _field_missing),
    Case("It has a number that is written in the wrong format.", ("formats", "format"), _wrong_format),
)


def support_case(venue: Venue, dice: Random) -> Item:
    case, scene = dice.choice(CASES), Scene(venue, dice)
    request, why = case.play(scene, dice)
    if scene.refused(request).rule.check.kind not in case.checks:
        raise Unfit
    *earlier, refusal = scene.log
    # Even a reason code that names no field, such as "Required tag missing", would be the answer here.
    log = (*earlier, refusal._replace(message=without(refusal.message, 373)))
    question = with_choices(_QUESTION, case.cause, [one.cause for one in CASES], dice)
    return Item("support", "support", case.cause, "choice", question, why, venue, log=log)
