"""A question, with choices or with a typed answer, and the judging of an answer."""

import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from fixtui.errors import InputError

MOST_CHOICES = 9  # each has a digit for its key
_NUMBER = re.compile(r"-?([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]+)?")

_NUMBER_WITH_WORDS = re.compile(r"[A-Za-z ]+ \(?[0-9]+\)?|[0-9][0-9.,]* [A-Za-z ()]+")


@dataclass(frozen=True)
class Verdict:
    is_right: bool
    given: str  # the choice's words, or what was typed
    reason: str = ""  # why it is wrong, if the author foresaw it


@dataclass(frozen=True)
class Question:
    text: str
    answers: tuple[str, ...]  # any of them is right; the first is the one to show
    choices: tuple[str, ...] = ()  # none if the answer is typed
    reasons: Mapping[str, str] = field(default_factory=dict)  # by wrong answer

    @property
    def answer(self) -> str:
        return self.answers[0]

    def judge(self, typed: str) -> Verdict:
        """A choice is given by its number. Raises for what is no answer at all, so that it costs no try."""
        given = self._chosen(typed.strip()) if self.choices else typed.strip()
        if not given:
            raise InputError("Type your answer, and then press Enter.")
        if self.choices:
            return Verdict(given in self.answers, given, self.reasons.get(given, ""))
        if any(is_same(given, answer) for answer in self.answers):
            return Verdict(True, given)
        reason = next((why for wrong, why in self.reasons.items() if is_same(given, wrong)), "")
        if not reason:
            self._check_form(given)
        return Verdict(False, given, reason)

    def _check_form(self, given: str) -> None:
        """`34=3` or `150 shares` may hold the right answer. To guess which part is meant could pass a wrong one."""
        if "=" in given and not any("=" in answer for answer in self.answers):
            raise InputError('Type only the tag or only the value, without "=".')
        if _NUMBER.fullmatch(self.answer) and _NUMBER_WITH_WORDS.fullmatch(given):
            raise InputError("Type only the number.")

    def _chosen(self, typed: str) -> str:
        numbered = {str(number): choice for number, choice in enumerate(self.choices, 1)}
        if typed not in numbered:
            raise InputError(f"Choose a number from 1 to {len(self.choices)}.")
        return numbered[typed]


def shuffled(choices: Sequence[str], seed: str) -> tuple[str, ...]:
    """The same seed gives the same order, wherever the author wrote the right choice."""
    return tuple(random.Random(seed).sample(sorted(choices), len(choices)))


def is_same(one: str, other: str) -> bool:
    """Letter case, spaces, quotes and a final full stop do not count. Numbers compare as numbers."""
    return _plain(one) == _plain(other)


def _plain(answer: str) -> str | Decimal:
    text = "".join(answer.casefold().split()).rstrip(".").strip("\"'`")
    return Decimal(text.replace(",", "")) if _NUMBER.fullmatch(text) else text
