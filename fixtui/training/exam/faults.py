"""Questions about one order: read it, find its fault, or correct it.

The practice venue must accept the order as it was made, and refuse it with one field broken. That field is the key.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from fixtui.client.editing import Edit
from fixtui.training.exam.item import Form, Item, Unfit, spelt_edit
from fixtui.training.exam.scene import Scene
from fixtui.training.questions import Question
from fixtui.venues.practice_settings import symbol_in
from fixtui.venues.venue import Venue
from fixtui.wire import Message

_LONGEST_TYPED = 14
_SIDES = {"1": "buy", "2": "sell"}


class Reading(NamedTuple):
    tag: int
    form: Form
    text: str


class Mistake(NamedTuple):
    tag: int
    value: Callable[[str], str] | None  # from the right value; None leaves the field out
    why: str


_READINGS = (
    Reading(38, "number", "What quantity does this order ask for?"),
    Reading(44, "number", "What is the limit price of this order?"),
    Reading(34, "number", "What is the sequence number of this message?"),
    Reading(49, "text", "Who sent this message?"),
    Reading(56, "text", "To whom was this message sent?"),
    Reading(11, "text", "Which id did the client give this order?"),
)
_MISSING = "{field} is missing. The orders that were accepted have it."
_IN_THE_TERMS = (
    Mistake(54, None, _MISSING),
    Mistake(38, None, _MISSING),
    Mistake(44, None, "{field} is missing. A limit order needs its price."),
    Mistake(40, None, _MISSING),
    Mistake(54, lambda _: "0", '{field} is "{value}", which is not a side. 1 means buy, and 2 means sell.'),
    Mistake(38, lambda _: "0", '{field} is "{value}". An order must ask for more than nothing.'),
    Mistake(
        44,
        lambda right: right.replace(".", ",") if "." in right else f"{right},00",
        '{field} is "{value}". FIX writes a decimal point, never a comma.',
    ),
)
_ELSEWHERE = (
    Mistake(11, None, _MISSING),
    Mistake(60, None, _MISSING),
    Mistake(59, lambda _: "Z", '{field} is "{value}", which is not one of its values.'),
    Mistake(60, lambda _: "02/03/2026 09:30", '{field} is "{value}". FIX writes a time as 20260302-09:30:00.'),
    Mistake(56, lambda right: f"{right}2", '{field} is "{value}". It must be the same as in the Logon.'),
)


def read_a_message(venue: Venue, dice: Random) -> Item:
    scene, reading = Scene(venue, dice), dice.choice(_READINGS)
    for _ in range(dice.randrange(2, 8)):
        sent = scene.accepted(scene.order())
    value = sent[reading.tag]
    if not 0 < len(value) <= _LONGEST_TYPED:
        raise Unfit
    message = next(one.message for one in reversed(scene.log) if one.outbound)
    why = f"That is {scene.dictionary.label(reading.tag)}, and the message has {reading.tag}={value}."
    question = Question(f"{reading.text} In the message below, | stands between two fields.", (value,))
    return Item("read", "basics", str(reading.tag), reading.form, question, why, venue, (message.text("|"),))


def field_at_fault(venue: Venue, dice: Random) -> Item:
    mistake = dice.choice((*_IN_THE_TERMS, *_ELSEWHERE))
    scene, _, why = _with_mistake(venue, mistake, dice)
    text = (
        "The venue accepted two limit orders, and refused the third. Compare them. "
        "Which field of the third order is wrong or missing?"
    )
    topic = "header" if mistake.tag in scene.dictionary.header else "fields"
    question = Question(text, (scene.dictionary.label(mistake.tag),))
    return Item("fault", topic, str(mistake.tag), "field", question, why, venue, log=tuple(scene.log))


def repair(venue: Venue, dice: Random) -> Item:
    mistake = dice.choice(_IN_THE_TERMS)
    scene, right, why = _with_mistake(venue, mistake, dice)
    text = (
        f"A trader wanted to {_SIDES[right[54]]} {right[38]} {symbol_in(right)} with a limit of {right[44]}. "
        "The venue refused that order, the last one below. Correct or add one field, so that the venue accepts it."
    )
    question = Question(text, (spelt_edit(mistake.tag, right[mistake.tag], scene.dictionary),))
    return Item("repair", "fields", str(mistake.tag), "edit", question, why, venue, log=tuple(scene.log))


def _with_mistake(venue: Venue, mistake: Mistake, dice: Random) -> tuple[Scene, Message, str]:
    """The scene, the order as it should have been, and what is wrong with it."""
    seed = dice.random()
    control, scene = Scene(venue, Random(seed)), Scene(venue, Random(seed))
    for one in (control, scene):
        one.accepted(one.order("1"))
        one.accepted(one.order("2"))
    right, tag = control.accepted(control.order()), mistake.tag
    if right.tags.count(tag) != 1:
        raise Unfit
    value = mistake.value(right[tag]) if mistake.value else ""
    fault = scene.refused(scene.edited(scene.order(), [Edit("set" if value else "drop", tag, value)]))
    if tag not in (*fault.flaw.tags, *fault.rule.tags):
        raise Unfit
    return scene, right, mistake.why.format(field=scene.dictionary.label(tag), value=value)
