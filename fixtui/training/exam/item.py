"""One question of an exam, with what it shows, and the marking of an answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Literal, NamedTuple

from fixtui.diagnose.diagnosis import Diagnosis
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.events import Messages
from fixtui.orders import amount
from fixtui.training.questions import Question, Verdict
from fixtui.transcript.transcript import Transcript
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.venue import Venue
from fixtui.wire import Message, plain_number

SKIP = "skip"
CHOICES = 4
LONGEST_ANSWER = 80
Form = Literal["choice", "text", "number", "field", "range", "edit"]
HOW_TO_ANSWER: dict[Form, str] = {
    "choice": "Type the number of your choice",
    "text": "Type the value",
    "number": "Type a number",
    "field": "Type the field's name or its tag",
    "range": "Type two numbers, such as 7-9",
    "edit": "Type Field=value, such as Account=A7",
}


class Unfit(Exception):
    """This question cannot be made for this venue."""


class Logged(NamedTuple):
    time: float
    outbound: bool
    message: Message


@dataclass(frozen=True)
class Item:
    kind: str
    topic: str
    subject: str  # what it asks about, so that an exam does not ask it twice
    form: Form
    question: Question
    why: str
    venue: Venue
    picture: tuple[str, ...] = ()
    log: tuple[Logged, ...] = ()

    @property
    def dictionary(self) -> Dictionary:
        return self.venue.dictionary()

    @property
    def last_request(self) -> int:
        """Its line in the log."""
        return max(line for line, one in enumerate(self.log, 1) if one.outbound)

    def transcript(self) -> Transcript:
        transcript = Transcript("exam", Diagnosis(self.venue))
        transcript.concealed = True
        for time, outbound, message in self.log:
            transcript.add(Messages([message.encode()], None, time, outbound))
        return transcript

    def judge(self, typed: str) -> Verdict:
        """Raises for what is not an answer of the right form, so that a typing mistake costs nothing."""
        typed = " ".join(typed.split())
        if typed.lower() == SKIP:
            return Verdict(False, "")
        if len(typed) > LONGEST_ANSWER:
            raise InputError(f"That is too long. {HOW_TO_ANSWER[self.form]}.")
        if not typed or (self.form == "number" and not re.fullmatch(r"-?[0-9][0-9.,]*", typed)):
            raise InputError(f"{HOW_TO_ANSWER[self.form]}.")
        if self.form == "field":
            given = self.dictionary.label(self._tag(typed))
        elif self.form == "range":
            given = _range(typed)
        elif self.form == "edit":
            given = self._edit(typed)
        else:
            return self.question.judge(typed)
        return Verdict(given == self.question.answer, given)

    def _tag(self, typed: str) -> int:
        """From "44", "tag 44", "price" or "Price (44)"."""
        if number := re.fullmatch(r"(?i)(?:tag ?)?([0-9]+)", typed):
            return tag_named(number[1], self.dictionary)
        return tag_named(re.sub(r" |\([0-9]+\)$", "", typed), self.dictionary)

    def _edit(self, typed: str) -> str:
        name, equals, value = (part.strip() for part in typed.partition("="))
        if not (name and equals and value) or "=" in value:
            raise InputError(f"Correct one field. {HOW_TO_ANSWER['edit']}.")
        tag = self._tag(name)
        return spelt_edit(tag, value_named(tag, value, self.dictionary), self.dictionary)


def spelt_edit(tag: int, value: str, dictionary: Dictionary) -> str:
    """One spelling for each edit: 44=10.50 and Price=10.5 are the same."""
    is_number = re.fullmatch(r"[0-9]+(\.[0-9]*)?", value) is not None
    number = amount(value) if is_number and tag in (38, 44) else None
    return f"{dictionary.names.get(tag, tag)}={value if number is None else plain_number(number)}"


def _range(typed: str) -> str:
    numbers = [int(one) for one in re.findall(r"[0-9]+", re.sub(r"\b(7|16) ?=", " ", typed))]
    if len(numbers) != 2:
        raise InputError(f"{HOW_TO_ANSWER['range']}.")
    if numbers[1] == 0:
        raise InputError('In a ResendRequest, 0 means "to the end". Here, give the last number that is missing.')
    return f"{numbers[0]}-{numbers[1]}"


def with_choices(text: str, right: str, pool: Sequence[str], dice: Random) -> Question:
    """The wrong choices come from the same pool as the right one, so that neither place nor length tells."""
    others = [one for one in pool if one != right]
    choices = [right, *dice.sample(others, min(len(others), CHOICES - 1))]
    dice.shuffle(choices)
    return Question(text, (right,), tuple(choices))
