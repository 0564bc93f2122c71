"""Questions on what FIX's fields, values and rejects mean. Their words are in `terms.toml`."""

import tomllib
from functools import cache
from importlib.resources import files
from random import Random

import msgspec

from fixtui.training.exam.item import Item, with_choices
from fixtui.venues.venue import Venue


class Family(msgspec.Struct, frozen=True):
    """Things that are easy to confuse. The meaning of each is a wrong choice for the others."""

    topic: str
    question: str
    meanings: dict[str, str]


class Reject(msgspec.Struct, frozen=True):
    name: str
    why: str
    situations: tuple[str, ...]


class Terms(msgspec.Struct, frozen=True):
    fields: tuple[Family, ...]
    values: tuple[Family, ...]
    rejects: tuple[Reject, ...]


@cache
def terms() -> Terms:
    return msgspec.convert(tomllib.loads((files(__package__) / "terms.toml").read_text("utf-8")), Terms)


def field_meaning(venue: Venue, dice: Random) -> Item:
    return _meaning("field", dice.choice(terms().fields), venue, dice)


def value_meaning(venue: Venue, dice: Random) -> Item:
    return _meaning("value", dice.choice(terms().values), venue, dice)


def _meaning(kind: str, family: Family, venue: Venue, dice: Random) -> Item:
    name, meaning = dice.choice(list(family.meanings.items()))
    question = with_choices(family.question.format(name), meaning, list(family.meanings.values()), dice)
    names = {words: name for name, words in family.meanings.items()}
    wrong = [f"{number} is {names[one]}" for number, one in enumerate(question.choices, 1) if one != meaning]
    why = f"The other choices: {'; '.join(wrong)}."
    return Item(kind, family.topic, family.question + next(iter(family.meanings)), "choice", question, why, venue)


def kind_of_reject(venue: Venue, dice: Random) -> Item:
    reject = dice.choice(terms().rejects)
    text = f"{dice.choice(reject.situations)} With which message does the venue answer, in standard FIX 4.4?"
    question = with_choices(text, reject.name, [one.name for one in terms().rejects], dice)
    return Item("reject", "rejects", reject.name, "choice", question, reject.why, venue)
