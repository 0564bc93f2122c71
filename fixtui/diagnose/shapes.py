"""The fast path: healthy messages are recognised by a regex and skip the full diagnosis.

A shape is learnt from a message that passed every check. It has the same tags in the same order, so
every check on layout gives the same answer. Each value is then either free within its type and enums,
or pinned: the combination of pinned values must be one that has passed before. Which tags are pinned
follows from the table, so a new row cannot be skipped by accident.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from zlib import adler32

from fixtui.diagnose.history import Entry, Side
from fixtui.dictionary import Dictionary, nest, walk
from fixtui.dictionary.formats import ANY_VALUE, FORMATS
from fixtui.venues.rules import Rule
from fixtui.wire import Message, byte_sum

_SIGHTINGS_BEFORE_COMPILING = 6
_MOST_SHAPES = 4000
_MOST_COMBINATIONS = 4000
_FEW_SHAPES = 4
_FEW_SENDERS = 4
_LONGEST = 2048
_ALWAYS_PINNED = frozenset({49, 56, 39, 150, 1128})
_READ_VALUES = ("one-of", "matches", "between", "agreed", "signature", "password")
_POSITIVE = r"(?=[1-9]|0\.[0-9]{0,8}[1-9])"
# For each ending of a message, what all of its bytes add up to if that CheckSum is right.
_SUMS_BY_CHECKSUM = {
    b"%03d\x01" % value: (value + sum(b"10=%03d\x01" % value)) % 256 if value < 256 else -1 for value in range(1000)
}
_TAGS = re.compile(rb"\x01([0-9]+)=").findall


Match = Callable[[bytes], re.Match[bytes] | None]
Shape = tuple[Match, tuple[int, ...], dict[object, Side], int, list[bytes], list[tuple[int, Callable[[bytes], object]]]]
"""The regex; its pinned groups; the sender of each combination of their values that has passed; the group of
MsgSeqNum; how a message of each size must start; and further tests on groups. A plain tuple unpacks fastest."""


class Shapes:
    def __init__(self, remember: Callable[[Entry], None]) -> None:
        # By number of fields, which is quick to count. Where that leaves many, the list is empty and the tags decide.
        self._by_size: dict[int, list[Shape]] = {}
        self.damaged = 0  # messages passed with a wrong 9 or 10
        self._remember = remember
        self._by_tags: dict[tuple[bytes, ...], dict[object, Shape]] = {}
        self._senders: set[Side] = set()
        self._sightings: dict[int, int] = {}

    def skim(self, raws: Iterator[bytes], line: int, *, jumps: bool, damage: bool) -> tuple[int, bytes | None]:
        """Passes routine messages. Returns the last line taken, and its message if that was not routine.

        `jumps` lets sequence numbers skip forward, and `damage` lets 9 and 10 be wrong. This loop is most
        of the time that a large log takes, which is why it is one piece.
        """
        by_size, by_tags = self._by_size.get, self._with_the_tags_of
        remember, right_sums = self._remember, _SUMS_BY_CHECKSUM
        first = line + 1
        for line, raw in enumerate(raws, first):
            candidates = by_size(raw.count(1)) or by_tags(raw)
            for match, pinned, known, seq_group, openings, patterns in candidates:  # noqa: B007
                if (found := match(raw)) and (side := known.get(found.group(*pinned))):
                    break
            else:
                return line, raw
            seq, expected, size = int(found[seq_group]), side.expected, len(raw)
            if (seq != expected and (seq < expected or not jumps)) or (logged_on := side.logged_on) is False:
                return line, raw
            if patterns and not _all_pass(patterns, found):
                return line, raw
            if size > 256 or right_sums[raw[-4:]] != adler32(raw, 0) & 255 or not raw.startswith(openings[size]):
                if not _is_whole(raw):
                    if not damage:
                        return line, raw
                    self.damaged += 1
            side.expected = seq + 1
            side.last = entry = (line, raw, side, seq, expected, logged_on)
            remember(entry)
        return line, None

    def _with_the_tags_of(self, raw: bytes) -> Iterable[Shape]:
        shapes = self._by_tags.get(tuple(_TAGS(raw))) if len(raw) <= _LONGEST else None
        return shapes.values() if shapes else ()

    def forget(self) -> None:
        self._by_size.clear()
        self._by_tags.clear()

    def learn(self, message: Message, raw: bytes, side: Side, rules: Sequence[Rule], odd_tags: frozenset[int]) -> None:
        """`odd_tags` have faults that were already reported and passed over."""
        dictionary, tags = side.dictionary, tuple(_TAGS(raw))
        if len(raw) > _LONGEST or any(tag in message for pair in dictionary.data_tags.items() for tag in pair):
            return
        if len(self._senders) <= _FEW_SENDERS:
            self._senders.add(side)
        # Spelling the CompIDs out is quicker than pinning them, but takes a regex for each session.
        literal = (8, 35, 49, 56) if len(self._senders) <= _FEW_SENDERS else (8, 35)
        variant = (*(message[tag] for tag in literal), dictionary, side.is_venue, odd_tags)
        shape = self._by_tags.get(tags, {}).get(variant)
        if shape is None:
            if len(self._sightings) > 50 * _MOST_SHAPES:
                self._sightings.clear()
            seen = self._sightings[hash((tags, variant))] = self._sightings.get(hash((tags, variant)), 0) + 1
            if seen < _SIGHTINGS_BEFORE_COMPILING or len(self._by_tags) >= _MOST_SHAPES:
                return
            shape = self._by_tags.setdefault(tags, {})[variant] = _compile(
                message, dictionary, rules, odd_tags, literal
            )
            rivals = self._by_size.get(len(message.fields))
            crowded = rivals is not None and not 0 < len(rivals) < _FEW_SHAPES
            self._by_size[len(message.fields)] = [] if crowded else [*(rivals or ()), shape]
        match, pinned, known = shape[:3]
        if (found := match(raw)) and len(known) < _MOST_COMBINATIONS:
            known[found.group(*pinned)] = side


def _all_pass(patterns: list[tuple[int, Callable[[bytes], object]]], found: re.Match[bytes]) -> bool:
    return all(passes(found[group]) for group, passes in patterns)


def _is_whole(raw: bytes) -> bool:
    """For a message too long for the quick test, or with zeros before its BodyLength."""
    start = raw.index(1) + len("|9=")
    end = raw.index(1, start)
    total = adler32(raw, 0) if len(raw) <= 512 and raw.isascii() else byte_sum(raw)
    return _SUMS_BY_CHECKSUM[raw[-4:]] == total & 255 and int(raw[start:end]) == len(raw) - end - len("|10=000|")


@cache
def _openings(begin_string: str) -> list[bytes]:
    starts = (f"8={begin_string}\x019={length}\x01".encode("latin-1") for length in range(256))
    by_size = {len(start) + length + len("10=000|"): start for length, start in enumerate(starts)}
    return [by_size.get(size, b"no start") for size in range(257)]


def _compile(
    message: Message, dictionary: Dictionary, rules: Sequence[Rule], odd_tags: frozenset[int], literal: tuple[int, ...]
) -> Shape:
    rules = [rule for rule in rules if rule.covers(message.msg_type)]
    pinned_tags = _ALWAYS_PINNED | odd_tags | {tag for rule in rules for tag in rule.when.fields}
    pinned_tags |= {node.tag for node, _, _ in walk(nest(message, dictionary)) if node.layout}
    parts, pinned, patterns, groups, seq_group = [], [], [], 0, 0
    for tag, sent in message.fields:
        reading = [rule for rule in rules if rule.check.kind in _READ_VALUES and tag in rule.checked_tags]
        value = _value_pattern(dictionary, tag, sent)
        if tag in literal:
            value = re.escape(sent)
        elif tag == 9:
            value = "[0-9]{1,9}+"
        elif tag == 10:
            value = "[0-9][0-9][0-9]"
        elif tag == 34 and not reading:
            value, seq_group = "([0-9]{1,15}+)", (groups := groups + 1)
        elif tag in pinned_tags or _must_pin(reading, tag, dictionary):
            value = r"([^\x01]*+)"
            pinned.append(groups := groups + 1)
        elif reading:
            value = _POSITIVE * any(rule.check.kind == "between" for rule in reading) + value
            if matchers := [_matcher(rule.check.pattern) for rule in reading if rule.check.kind == "matches"]:
                value, groups = f"({value})", groups + 1
                patterns += [(groups, matcher) for matcher in matchers]
        parts.append(f"{tag}={value}\x01")
    if not pinned:
        parts, pinned = [*parts, "()"], [groups + 1]
    match = re.compile(("".join(parts) if seq_group else "(?!)").encode("latin-1", "replace")).fullmatch
    return match, tuple(pinned), {}, seq_group, _openings(message[8]), patterns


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


def _value_pattern(dictionary: Dictionary, tag: int, sample: str) -> str:
    """The sample only sets the order of the alternatives: each one that the engine has to try costs time."""
    definition = dictionary.field(tag)
    if definition is None:
        return ANY_VALUE
    form = FORMATS.get(definition.type)
    if form is FORMATS["UTCTIMESTAMP"] and form.fits(sample) and sample[9] != "2":
        fraction = re.sub("[0-9]", "[0-9]", re.escape(sample[17:]))
        return f"(?:{sample[:9]}[01][0-9]:[0-5][0-9]:[0-5][0-9]{fraction}|{form.pattern})"
    if form is FORMATS["FLOAT"] and not definition.enums:
        return r"-?+[0-9]++\.?+[0-9]*+" if sample.startswith("-") else r"[0-9][0-9]*+\.?+[0-9]*+"
    if not definition.enums:
        return form.pattern if form else ANY_VALUE
    codes = [code for code in definition.enums if code and code.isascii() and (not form or form.fits(code))]
    if definition.multiple:
        codes = [code for code in codes if " " not in code]
    codes.sort(key=lambda code: code != sample)
    single = all(len(code) == 1 for code in codes) and codes
    one = f"[{''.join(map(re.escape, codes))}]" if single else f"(?:{'|'.join(map(re.escape, codes)) or '(?!)'})"
    return f"{one}(?: {one})*" if definition.multiple else one
