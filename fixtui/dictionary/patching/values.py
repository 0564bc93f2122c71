"""Judges each value: it fits, it needs a new enum or a wider type, or it is the sender's mistake."""

import re
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from fixtui.dictionary.formats import FORMATS, mend_value
from fixtui.dictionary.library import latest
from fixtui.dictionary.model import Dictionary, FieldDef
from fixtui.dictionary.patching.reference import FIRST_PRIVATE_TAG, Reference
from fixtui.dictionary.patching.report import Report, Tally, count, total
from fixtui.wire import Field, printable, to_wire

SECRET_TAGS = frozenset({91, 96, 554, 925, 1402, 1404})
_MOST_NEW_VALUES = 200  # for one field
_MOST_SECRETS, _SHORTEST_SECRET = 1024, 4

is_masked = re.compile(
    r"(?i)\*|xxx|…|\xe2\x80[\xa2\xa6]|redacted|masked|\A(?:[^a-z]*xx[^a-wyz]*|[#?.]{2,}|<\w+>)\Z"
).search
_is_code = re.compile(r"(?!.*\d=)\S(?:.{0,38}\S)?").fullmatch
_is_short_code = re.compile(r"[A-Za-z0-9]{1,4}").fullmatch


class _Note(NamedTuple):
    kind: Literal["value", "type", "mistake"]
    tag: int
    detail: str  # the new value, the wider type, or what is wrong


class Values:
    """For the fields that one dictionary governs."""

    def __init__(self, dictionary: Dictionary, reference: Reference, secret_tags: Iterable[int]) -> None:
        self._dictionary, self._reference = dictionary, reference
        named = (tag for each in (reference.own, *reference.others) for tag in each.password_tags)
        self._secret_tags = SECRET_TAGS.union(secret_tags, named)
        self.secrets: dict[str, None] = {}
        self._checks: dict[int, Callable[[str], object]] = {}  # of the tags whose type has fitted a value
        self._notes: dict[_Note, Tally] = {}
        self._new_values: dict[int, set[str]] = {}

    def see(self, fields: Iterable[Field], position: int, place: str) -> None:
        checks = self._checks
        if doubtful := [(tag, value) for tag, value in fields if tag not in checks or not checks[tag](value)]:
            for note in dict.fromkeys(note for field in doubtful for note in self._judge(*field)):
                count(self._notes, note, Tally(position, place, 1))

    def new_values(self, secrets: Iterable[str], report: Report) -> list[tuple[int, str, Tally]]:
        """Reports the mistakes, which include a secret that was echoed as a value."""
        found = []
        for (kind, tag, detail), tally in self._notes.items():
            if kind == "value" and any(_overlap(to_wire(detail), secret) for secret in secrets):
                kind, detail = "mistake", "contains a secret of another field, which is not added as a value"
            if kind == "value":
                found.append((tag, detail, tally))
            elif kind == "mistake":
                label = self._reference.label(tag)
                report.mistake(f"{label[0].upper()}{label[1:]} {detail}", (tag,), tally)
        return found

    def new_types(self) -> dict[int, tuple[str, Tally]]:
        wanted: dict[int, dict[str, Tally]] = {}
        for (kind, tag, detail), tally in self._notes.items():
            if kind == "type":
                wanted.setdefault(tag, {})[detail] = tally
        types = {}
        for tag, tallies in wanted.items():
            old = self._definition(tag)
            needed = [*tallies, *([old.type] if old and tag in self._checks else [])]
            widest = next((kind for kind in tallies if all(_holds(kind, other) for other in needed)), "STRING")
            types[tag] = (widest, total(tallies.values()))
        return types

    def _definition(self, tag: int) -> FieldDef | None:
        """A field that will be added gets no values, and those of MsgType are added with their messages."""
        if (own := self._dictionary.field(tag)) and tag != 35:
            return own
        found = own or self._reference.borrowed(tag)
        return FieldDef(tag, found.name, found.type, {}) if found else None

    def _judge(self, tag: int, value: str) -> list[_Note]:
        if not value:
            return [_Note("mistake", tag, "has no value")]
        if is_masked(value):
            return []
        if tag in self._secret_tags and len(value) >= _SHORTEST_SECRET:
            self.secrets[value[:256]] = None
            if len(self.secrets) > _MOST_SECRETS:
                del self.secrets[next(iter(self.secrets))]
        definition = self._definition(tag) or FieldDef(tag, "", "STRING", {})
        notes = []
        fits = _format_check(definition.type)
        if not fits(value):
            if not (wider := self._wider_type(definition, value)):
                return [_Note("mistake", tag, f"is not {FORMATS[definition.type].expected}")]
            notes.append(_Note("type", tag, wider))
        elif tag not in self._checks and tag not in self._secret_tags:
            listed = frozenset(filter(fits, map(to_wire, definition.enums)))
            self._checks[tag] = listed.__contains__ if definition.enums else fits
        if definition.enums:
            enum_notes = self._judge_enum(definition, value)
            return enum_notes if any(note.kind == "mistake" for note in enum_notes) else notes + enum_notes
        return notes

    def _judge_enum(self, definition: FieldDef, value: str) -> list[_Note]:
        tag, text = definition.tag, printable(value)
        added = self._new_values.setdefault(tag, set())
        if definition.allows(text):
            return []
        if tag in self._secret_tags:
            return [_Note("mistake", tag, "contains a secret, which is not added as a value")]
        notes, parts = [], text.split(" ") if definition.multiple else [text]
        usual = self._reference.borrowed(tag)
        if usual and usual.multiple and not definition.multiple and " " in text:
            notes, parts = [_Note("type", tag, usual.type)], text.split(" ")
        new = [part for part in parts if part not in definition.enums]
        if not added.issuperset(new):
            if to_wire(text) != value or not all(map(_is_code, new)):
                return [_Note("mistake", tag, "contains text that cannot be one of its values")]
            if not (usual and usual.enums and usual.allows(text)) and mend_value(definition, text):
                return [_Note("mistake", tag, "contains a name or another spelling of a value, in place of the value")]
            if len(added) >= _MOST_NEW_VALUES:
                return [_Note("mistake", tag, f"has over {_MOST_NEW_VALUES} new values, and may be free text")]
            added.update(new)
        return notes + [_Note("value", tag, part) for part in new]

    def _wider_type(self, definition: FieldDef, value: str) -> str | None:
        """None if the standard defines the field, and no version of it allows this value."""
        tag, reference = definition.tag, self._reference
        standard = reference.standard.field(tag) if tag < FIRST_PRIVATE_TAG else None
        later = latest().field(tag) if tag < FIRST_PRIVATE_TAG else None
        if later and not standard and not (later.name == definition.name and self._dictionary.field(tag)):
            later = None  # a venue may have used the number before the standard did
        for other in (reference.borrowed(tag), standard, later):
            if other and _format_check(other.type)(value):
                return other.type
        if usual := standard or later:
            return "STRING" if usual.type == "CHAR" and _is_short_code(value) else None
        is_decimal = _is_whole(definition.type) and "." in value and FORMATS["FLOAT"].fits(value)
        return "FLOAT" if is_decimal else "STRING"


def _format_check(kind: str) -> Callable[[str], object]:
    """As strict as the engines are."""
    form = FORMATS.get(kind)
    return form.fits if form and (form.enforced or kind.startswith("UTCDATE")) else bool


def _is_whole(kind: str) -> bool:
    return FORMATS.get(kind) in (FORMATS["INT"], FORMATS["SEQNUM"])


def _holds(wide: str, narrow: str) -> bool:
    """Whether every value of one type is a value of the other."""
    if _format_check(wide) is bool or FORMATS[wide] is FORMATS.get(narrow) or (wide, narrow) == ("CHAR", "BOOLEAN"):
        return True
    return _is_whole(narrow) and FORMATS[wide] in (FORMATS["INT"], FORMATS["FLOAT"])


def _overlap(value: str, secret: str) -> bool:
    return secret in value or (len(value) >= _SHORTEST_SECRET and value in secret)
