"""The fast path: healthy messages are recognised by a regex and skip the full diagnosis.

A shape is learnt from a message that passed every check. It has the same tags in the same order, so
every check on layout gives the same answer. Each value is then either free within its type and enums,
or pinned: the combination of pinned values must be one that has passed before. Which tags are pinned
follows from the table, so a new row cannot be skipped by accident.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from fixtui.diagnose.history import Side
from fixtui.dictionary import Dictionary, nest, walk
from fixtui.dictionary.formats import ANY_VALUE, FORMATS
from fixtui.venues.rules import Rule
from fixtui.wire import Message

_SIGHTINGS_BEFORE_COMPILING = 3
_MOST_SHAPES = 4000
_MOST_COMBINATIONS = 4000
_RECENT = 4
_LONGEST = 2048
_ALWAYS_PINNED = frozenset({8, 35, 49, 56, 39, 150, 1128})
_READ_VALUES = ("one-of", "matches", "between", "agreed", "signature", "password")
_POSITIVE = r"(?=[1-9]|0\.[0-9]{0,8}[1-9])"
_TAGS = re.compile(rb"\x01([0-9]+)=").findall


@dataclass(slots=True)
class Shape:
    match: Callable[[bytes], re.Match[bytes] | None]  # groups 1 and 2 are BeginString and BodyLength
    seq_group: int
    pinned: tuple[int, ...]
    patterns: tuple[tuple[int, Callable[[bytes], object]], ...]
    known: dict[tuple[bytes, ...], Side] = field(default_factory=dict)


class Shapes:
    def __init__(self) -> None:
        self.recent: dict[int, list[Shape]] = {}  # by number of fields
        self._by_tags: dict[tuple[bytes, ...], dict[object, Shape]] = {}
        self._sightings: dict[int, int] = {}

    def look_further(self, raw: bytes) -> None:
        """Brings the shapes with this message's tags to the front, for a log with more than a few."""
        if len(raw) <= _LONGEST and (shapes := self._by_tags.get(tuple(_TAGS(raw)))):
            recent = self.recent.setdefault(raw.count(1), [])
            recent[:] = [*shapes.values(), *(shape for shape in recent if shape not in shapes.values())]
            del recent[max(_RECENT, len(shapes)) :]

    def forget(self) -> None:
        self.recent.clear()
        self._by_tags.clear()

    def learn(self, message: Message, raw: bytes, side: Side, rules: Sequence[Rule], odd_tags: frozenset[int]) -> None:
        """`odd_tags` have faults that were already reported and passed over."""
        dictionary, tags = side.dictionary, tuple(_TAGS(raw))
        if len(raw) > _LONGEST or any(tag in message for pair in dictionary.data_tags.items() for tag in pair):
            return
        variant = (message.msg_type, dictionary, side.is_venue, odd_tags)
        shape = self._by_tags.get(tags, {}).get(variant)
        if shape is None:
            if len(self._sightings) > 50 * _MOST_SHAPES:
                self._sightings.clear()
            seen = self._sightings[hash((tags, variant))] = self._sightings.get(hash((tags, variant)), 0) + 1
            if seen < _SIGHTINGS_BEFORE_COMPILING or len(self._by_tags) >= _MOST_SHAPES:
                return
            shape = self._by_tags.setdefault(tags, {})[variant] = _compile(message, dictionary, rules, odd_tags)
            self.look_further(raw)
        if (found := shape.match(raw)) and len(shape.known) < _MOST_COMBINATIONS:
            shape.known[found.group(*shape.pinned)] = side


def _compile(message: Message, dictionary: Dictionary, rules: Sequence[Rule], odd_tags: frozenset[int]) -> Shape:
    rules = [rule for rule in rules if rule.covers(message.msg_type)]
    pinned_tags = _ALWAYS_PINNED | odd_tags | {tag for rule in rules for tag in rule.when.fields}
    pinned_tags |= {node.tag for node, _, _ in walk(nest(message, dictionary)) if node.layout}
    parts, pinned, patterns, groups, seq_group = [], [], [], 0, 0
    for tag, _ in message.fields:
        reading = [rule for rule in rules if rule.check.kind in _READ_VALUES and tag in rule.checked_tags]
        value = _value_pattern(dictionary, tag)
        if tag == 9:
            value, groups = "([0-9]{1,9})", groups + 1
        elif tag == 10:
            value = "[0-9]{3}"
        elif tag == 34 and not reading:
            value, seq_group = "([0-9]{1,15})", (groups := groups + 1)
        elif tag in pinned_tags or _must_pin(reading, tag, dictionary):
            value = r"([^\x01]*)"
            pinned.append(groups := groups + 1)
        elif reading:
            groups += 1
            value = _POSITIVE * any(rule.check.kind == "between" for rule in reading) + f"({value})"
            patterns += [(groups, _matcher(rule.check.pattern)) for rule in reading if rule.check.kind == "matches"]
        parts.append(f"{tag}={value}\x01")
    pattern = "".join(parts) if seq_group else "(?!)"
    return Shape(re.compile(pattern.encode("latin-1", "replace")).fullmatch, seq_group, tuple(pinned), tuple(patterns))


def _must_pin(reading: Iterable[Rule], tag: int, dictionary: Dictionary) -> bool:
    """Ids and quantities differ in every message, so checks on those are made directly."""
    for rule in reading:
        check = rule.check
        above_zero = check.kind == "between" and check.max is None and (check.min or 0) <= 1e-9
        if not above_zero and (check.kind != "matches" or tag in dictionary.header):
            return True
    return False


def _matcher(pattern: str) -> Callable[[bytes], object]:
    match = re.compile(pattern, re.S).fullmatch
    return lambda value: match(value.decode("latin-1"))


def _value_pattern(dictionary: Dictionary, tag: int) -> str:
    definition = dictionary.field(tag)
    if definition is None:
        return ANY_VALUE
    form = FORMATS.get(definition.type)
    if not definition.enums:
        return form.pattern if form else ANY_VALUE
    codes = [code for code in definition.enums if code and code.isascii() and (not form or form.fits(code))]
    if definition.multiple:
        codes = [code for code in codes if " " not in code]
    single = all(len(code) == 1 for code in codes) and codes
    one = f"[{''.join(map(re.escape, codes))}]" if single else f"(?:{'|'.join(map(re.escape, codes)) or '(?!)'})"
    return f"{one}(?: {one})*" if definition.multiple else one
