"""The requirements of each kind that fit some refused and accepted values.

Each is the least that the refusals show: a value that was refused is forbidden, and values that nobody has tried stay
allowed.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from fixtui.anonymous.kinds import Kind, kind_of
from fixtui.authoring.draft import Requirement, RequirementKind, Source
from fixtui.authoring.logs import doubts
from fixtui.authoring.logs.compliance import Reading
from fixtui.conversation.editing import is_hidden
from fixtui.dictionary.formats import FORMATS
from fixtui.orders import amount
from fixtui.wire import plain_number

PRICES = (44, 99, 132, 133)  # their limits move with the market
_ROUND_STEPS = [Decimal(digit).scaleb(power) for digit in (1, 5) for power in range(-8, 7)]
_QUARTERS = [Decimal("0.25"), Decimal("0.0025")]
_LARGEST_STEPPED = 10**15
_LONGEST_CODE = 12
_IS_CODE = re.compile(r"[!-~]+").fullmatch


class Fitter:
    def __init__(self, refused: Sequence[Reading], accepted: Sequence[Reading], source: Source) -> None:
        self.refused, self.accepted, self._source = refused, accepted, source
        self.dictionary, self.msg_type = refused[0].dictionary, refused[0].message.msg_type

    def new(self, kind: RequirementKind, *tags: int, values: Sequence[str] = ()) -> Requirement:
        return Requirement(kind, (self.msg_type,), tags, self._source, values=tuple(values))

    def is_in_a_group(self, tag: int) -> bool:
        return bool(self.dictionary.groups_around(self.msg_type, tag))

    def is_number(self, tag: int) -> bool:
        definition = self.dictionary.field(tag)
        if not definition or definition.enums or FORMATS.get(definition.type) not in (FORMATS["QTY"], FORMATS["INT"]):
            return False
        return bool(_numbers(tag, self.refused))

    def names_a_thing(self, tag: int) -> bool:
        return kind_of(tag, self.dictionary, self.dictionary) in (Kind.NAME, Kind.INSTRUMENT, Kind.ID)

    def holds_codes(self, tag: int) -> bool:
        """Not names, ids, amounts or secrets, which come and go."""
        kind, definition = kind_of(tag, self.dictionary, self.dictionary), self.dictionary.field(tag)
        values = _values(tag, self.refused)
        if any(is_hidden(value) or not _IS_CODE(value) for value in values):
            return False
        if definition and (definition.enums or definition.type == "INT"):
            return True
        is_short = all(len(value) <= _LONGEST_CODE for value in values)
        return kind in (Kind.CODE, Kind.SHORT_CODE) or (kind is Kind.OTHER and is_short) or tag == 57

    def required(self, tags: Sequence[int]) -> Requirement:
        """One of them, at least. Where a whole group is left out, its count is what is missing."""
        outermost = []
        for tag in tags:
            counts = [group.tag for group in self.dictionary.groups_around(self.msg_type, tag)]
            outermost.append(next((count for count in counts if count not in self.refused[0].whole), tag))
        distinct = list(dict.fromkeys(outermost))
        return self.new("any-of" if distinct[1:] else "required", *distinct)

    def refused_codes(self, tag: int) -> Iterator[Requirement]:
        """First the codes that were never accepted. Failing that, the codes may be refused under some condition."""
        accepted = _values(tag, self.accepted)
        own = [set(one.words(tag, one.whole)) for one in self.refused]
        for sets in ([codes - accepted for codes in own], own):
            if common := set.intersection(*sets):
                sets = [common]
            if all(len(codes) == 1 for codes in sets):  # of several in one message, any could be the wrong one
                yield self.new("none-of", tag, values=sorted(set.union(*sets)))

    def limit(self, tag: int, *, is_upper: bool) -> Iterator[Requirement]:
        """The real limit is not known, so only what is as far out as a refused value is a fault."""
        refused = _numbers(tag, self.refused)
        if tag in PRICES or not refused:
            return
        nearest = min(refused) if is_upper else max(refused)
        numbers = (*refused, *_numbers(tag, self.accepted), Decimal(1))
        unit = Decimal(1).scaleb(min(int(number.normalize().as_tuple().exponent) for number in numbers))
        requirement = self.new("between", tag)
        if is_upper:
            requirement.max = float(nearest - unit)
        else:
            requirement.min = float(nearest + unit)
        side = "below" if is_upper else "above"
        requirement.sentence = f"{self.dictionary.label(tag)} must be {side} {plain_number(nearest)}"
        yield requirement

    def may_be_of_the_value(self) -> bool:
        """Whether price times quantity tells the refused orders from the accepted ones too."""

        def values(readings: Sequence[Reading]) -> list[Decimal]:
            terms = ((amount(one.message[38]), amount(one.message[44])) for one in readings)
            return [quantity * price for quantity, price in terms if quantity and price]

        refused, accepted = values(self.refused), values(self.accepted)
        if len(refused) < len(self.refused) or not accepted:
            return False
        return min(refused) > max(accepted) or max(refused) < min(accepted)

    def length(self, tag: int) -> Requirement:
        requirement = self.new("length", tag)
        shortest = min(max(map(len, one.whole[tag])) for one in self.refused)
        requirement.max = shortest - 1
        requirement.sentence = f"{self.dictionary.label(tag)} must be shorter than {shortest} characters"
        return requirement

    def step(self, tag: int) -> Iterator[Requirement]:
        """The smallest round step that fits. A client may only be in the habit of a larger one."""
        refused, accepted = _numbers(tag, self.refused), _numbers(tag, self.accepted)
        if not accepted or not refused or max(map(abs, (*refused, *accepted))) > _LARGEST_STEPPED:
            return
        steps = sorted([*_ROUND_STEPS, *(_QUARTERS if tag in PRICES else ())])
        fitting = [
            step for step in steps if all(one % step == 0 for one in accepted) and all(one % step for one in refused)
        ]
        if fitting:
            requirement = self.new("multiple-of", tag, values=[plain_number(fitting[0])])
            requirement.doubt = doubts.ANOTHER_STEP if any(step % fitting[0] for step in fitting) else ""
            yield requirement


def _values(tag: int, readings: Sequence[Reading]) -> set[str]:
    return {word for one in readings for word in one.words(tag, one.whole)}


def _numbers(tag: int, readings: Sequence[Reading]) -> list[Decimal]:
    return [number for number in map(amount, _values(tag, readings)) if number is not None]
