"""The answer that a row expects, held against the messages that are about that row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fixtui.client.client import Client
from fixtui.client.matching import Pattern
from fixtui.commands.batch.cells import Refused
from fixtui.commands.conditions import OUTCOMES, parse_types
from fixtui.commands.words import split
from fixtui.conditions.condition import Condition
from fixtui.conditions.parsing import parse_conditions
from fixtui.conversation.keys import Reference, id_keys
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.venues.message_types import MessageType, MessageTypes
from fixtui.wire import Message

Outcome = Literal["", "accepted", "rejected"]
_OUTCOMES: dict[str, Outcome] = {
    **dict.fromkeys(("accepted", "accept", "ack", "ok"), "accepted"),
    **dict.fromkeys(("rejected", "refused"), "rejected"),
}
_SPOKEN = {"cancelled": "canceled", "partial": "partiallyfilled", "partial fill": "partiallyfilled", "fill": "filled"}
_OUTCOME_NAMES = {"accepted": "an acceptance", "rejected": "a refusal", "": "an answer"}
_PENDING = ("6", "A", "E")
_REPLACED = Condition(150, "=", ("5",))  # as an OrdStatus it went out with FIX 4.3


@dataclass(frozen=True)
class Answer:
    types: tuple[str, ...] = ()
    conditions: tuple[Condition, ...] = ()
    outcome: Outcome = ""

    def pattern(self, client: Client, request: Message) -> "AnswerTo":
        kinds = client.venue.message_types
        return AnswerTo(self.types, self.conditions, client.dictionary, client.masker, request, self.outcome, kinds)


def read_answer(text: str, more: Sequence[Condition], dictionary: Dictionary) -> Answer:
    """`text` is accepted, rejected, an order's status, or the words of an `expect` command."""
    word, statuses = _SPOKEN.get(text.lower(), text.lower()), dictionary.field(39)
    if not text or word in _OUTCOMES:
        return Answer((), tuple(more), _OUTCOMES.get(word, ""))
    if word == "replaced":
        return Answer(("8",), (_REPLACED, *more))
    if statuses and (code := statuses.code_for(word)):
        return Answer(("8",), (Condition(39, "=", (code,)), *more))
    try:
        words = split(text)
        if not words or set(words[0].text.split("|")) & {*OUTCOMES, "no", "sent", "next", "problem"}:
            raise InputError("Use an `expect` line in the script for this.")
        what = "any" if any(sign in words[0].text for sign in "=~<>") else words.pop(0).text
        return Answer(parse_types(what, dictionary), (*parse_conditions(words, dictionary), *more))
    except InputError as error:
        raise Refused(f"is not accepted, rejected, a status such as Filled, or a message type. {error}") from None


@dataclass(frozen=True)
class AnswerTo(Pattern):
    request: Message
    outcome: Outcome
    kinds: MessageTypes

    @property
    def type_names(self) -> str:
        return super().type_names if self.types else _OUTCOME_NAMES[self.outcome]

    def differences(self, message: Message) -> list[str]:
        if not self._is_about_the_request(message):
            return ["it is about another message", *super().differences(message), *self._other_outcome(message)]
        return [*self._other_outcome(message), *super().differences(message)]

    def asks_for_refusal(self, row: MessageType, kinds: MessageTypes) -> bool:
        return self.outcome == "rejected" or super().asks_for_refusal(row, kinds)

    def _is_about_the_request(self, message: Message) -> bool:
        """A Logout names no message, so it counts only where it is asked for."""
        reference = Reference(self.kinds, message)
        if reference.way_to(self.request):
            return True
        if reference.rules_out(self.request):
            return False
        own = dict(id_keys(self.kinds, self.request))
        agree = [value == own[way] for way, value in id_keys(self.kinds, message) if way in own]
        return any(agree) if agree else message.msg_type in self.types

    def _other_outcome(self, message: Message) -> list[str]:
        is_refusal = self.kinds.is_refusal(message)
        if self.outcome == "rejected" and not is_refusal:
            return ["it is not a refusal"]
        if self.outcome == "accepted" and (is_refusal or message[39] in _PENDING):
            return ["it is a refusal" if is_refusal else "it is only pending"]
        return []
