"""What an `expect` line asks for, and how a message differs from it."""

from dataclasses import dataclass

from fixtui.conditions.condition import Condition, holds
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary
from fixtui.venues.masking import Masker
from fixtui.venues.message_types import MessageType, MessageTypes
from fixtui.wire import Message

_IN_WORDS = {">": "more than", "<": "less than", ">=": "at least", "<=": "at most"}
_MOST_VALUES = 6  # of a field in a repeating group
_NOT_REPEATED = (10, 58, 60, 355)  # an answer has its own value in these, not the request's


@dataclass(frozen=True)
class Comparison:
    """One condition beside the message's own field, both as words."""

    wanted: str
    actual: str = ""
    holds: bool = True


@dataclass(frozen=True)
class Pattern:
    types: tuple[str, ...]  # empty for any
    conditions: tuple[Condition, ...]
    dictionary: Dictionary
    masker: Masker  # for its words; it is held against messages that are not masked

    def _shown(self, tag: int, value: str) -> str:
        return "***" if self.masker.is_secret(tag) else shown(self.masker.value(tag, value))

    @property
    def type_names(self) -> str:
        return " or ".join(map(self.dictionary.message_name, self.types)) or "message"

    def __str__(self) -> str:
        spelt = " ".join(self._spelt(condition) for condition in self.conditions)
        return f"{self.type_names} with {spelt}" if spelt else self.type_names

    def _spelt(self, condition: Condition, *, explained: bool = False) -> str:
        tag, sign, values = condition
        choices = "|".join(self._explained(tag, value) if explained else self._shown(tag, value) for value in values)
        return f"{'-' if sign == '-' else ''}{self.dictionary.names.get(tag, tag)}{sign.strip('-')}{choices}"

    def _explained(self, tag: int, value: str) -> str:
        meaning = "" if self.masker.is_secret(tag) else self.dictionary.meaning(tag, value)
        return self._shown(tag, value) + (f" ({meaning})" if meaning else "")

    def asks_for(self, tag: int) -> bool:
        return any(condition.tag == tag for condition in self.conditions)

    def asks_for_refusal(self, row: MessageType, kinds: MessageTypes) -> bool:
        """Of a type that may accept or refuse. `ExecutionReport ClOrdID=A` matches a rejection, but asks for none."""
        if any(kinds[kind].refuses for kind in self.types):
            return True
        return any(map(self.asks_for, (*row.refuses_when, row.reason, 58))) or not (self.types or self.conditions)

    def rules_out(self, request: Message) -> bool:
        """Whether it asks for another value than this request has, as Symbol=IBM does of an order for MSFT."""
        own = (one for one in self.conditions if one.sign == "=" and one.tag in request)
        repeated = (one for one in own if one.tag not in self.dictionary.header and one.tag not in _NOT_REPEATED)
        return any(self._difference(condition, request) for condition in repeated)

    def compared(self, message: Message | None) -> tuple[Comparison, ...]:
        """Without a message of the right type there are only the conditions."""
        if message is None or (self.types and message.msg_type not in self.types):
            return tuple(Comparison(self._spelt(condition, explained=True)) for condition in self.conditions)
        return tuple(self._compared(condition, message) for condition in self.conditions)

    def _compared(self, condition: Condition, message: Message) -> Comparison:
        tag, is_met = condition.tag, not self._difference(condition, message)
        name = self.dictionary.names.get(tag, tag)
        values = list(dict.fromkeys(value for other, value in message.fields if other == tag))
        listed = ", ".join(self._explained(tag, value) for value in values[:_MOST_VALUES])
        actual = f"{name}={listed}{', …' if len(values) > _MOST_VALUES else ''}" if values else f"no {name}"
        return Comparison(self._spelt(condition, explained=True), actual, is_met)

    def differences(self, message: Message) -> list[str]:
        found = [self._difference(condition, message) for condition in self.conditions]
        if self.types and message.msg_type not in self.types:
            return [f"it is of type {self.dictionary.message_name(message.msg_type)}"]
        return list(filter(None, found))

    def _difference(self, condition: Condition, message: Message) -> str:
        tag, sign, wanted = condition
        values, label = [value for other, value in message.fields if other == tag], self.dictionary.label(tag)
        if holds(condition, values, self.dictionary):
            return ""
        if not values:
            return f"{label} is absent"
        actual = f"{label} is {self._quoted(tag, values[0])}"
        choices = " or ".join(self._quoted(tag, value) for value in wanted)
        endings = {"=": f", not {choices}", "~": f", without {choices}", "-": ", not absent", "!=": ""}
        return actual + endings.get(sign, f", but must be {_IN_WORDS.get(sign, sign)} {choices}")

    def _quoted(self, tag: int, value: str) -> str:
        meaning = "" if self.masker.is_secret(tag) else self.dictionary.meaning(tag, value)
        return f'"{self._shown(tag, value)}"' + (f" ({meaning})" if meaning else "")
