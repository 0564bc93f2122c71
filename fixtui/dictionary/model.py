"""A dictionary, built lazily over a spec: the plain form that both the bundled data and XML reduce to."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NotRequired, TypedDict

from fixtui.dictionary.labels import value_label
from fixtui.wire import DATA_TAGS, NO_TAG, Field, Message, printable, shorten

MAX_GROUP_DEPTH = 32

_ABBREVIATIONS = {
    "gtc": "goodtillcancel",
    "gtd": "goodtilldate",
    "ioc": "immediateorcancel",
    "fak": "immediateorcancel",
    "fok": "fillorkill",
    "mkt": "market",
    "lmt": "limit",
    "short": "sellshort",
}
_NAMES_A_PASSWORD = re.compile(r"(?i)pass_?(?:word|wd|phrase|code)|pwd|secret|private_?key").search
_ONLY_DESCRIBES_IT = re.compile(r"(?i)(?:len|length|method|status|type|date|time|days|expiry)$").search
# QuickFIX's files call these "Broker credit". The standard's words have nothing to do with credit.
_RIGHT_MEANINGS = {
    (103, "0"): ("BROKER", "Broker or exchange option"),
    (102, "2"): ("BROKER", "Broker or exchange option"),
    (88, "2"): ("INCORRECT", "Incorrect average price"),
    (751, "1"): ("INVALID_PARTY", "Invalid party information"),
    (559, "1"): ("SECURITY_TYPE_AND", "Security type or CFI code"),
    (559, "5"): ("MARKET_ID_OR", "Market, or market and segment"),
    (300, "2"): ("EXCHANGE", "Exchange closed"),
    (368, "2"): ("EXCHANGE", "Exchange closed"),
    (658, "2"): ("EXCHANGE", "Exchange closed"),
    (373, "17"): ("NON", "Non-data value includes the field delimiter"),
}
_BOOLEANS = {"yes": "Y", "true": "Y", "no": "N", "false": "N"}


class Spec(TypedDict):
    """A member is `[tag, required]`, `[tag, required, members]` for a group, or `[component, required]`."""

    version: str
    fields: dict[str, list[Any]]  # tag: [name, type, {code: label}]
    header: list[Any]
    trailer: list[Any]
    messages: dict[str, list[Any]]  # MsgType: [name, members]
    components: dict[str, list[Any]]
    other_names: NotRequired[dict[str, int]]  # in lower case, with their tags
    open_enums: NotRequired[list[int]]  # fields that take other values besides their codes
    other_values: NotRequired[dict[str, list[Any]]]  # tag: [codes, a pattern of what it takes besides them]
    help: NotRequired[dict[str, str]]  # a venue's own words, under "44", or for one message under "D 44"


def squash(name: str) -> str:
    """A name without its case and punctuation, so that GOOD_TILL_CANCEL is GoodTillCancel."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


@dataclass(frozen=True, slots=True)
class FieldDef:
    tag: int
    name: str
    type: str
    enums: Mapping[str, str]
    is_open: bool = False
    other_values: str = ""  # a pattern

    @property
    def multiple(self) -> bool:
        return self.type.startswith("MULTIPLE")

    def allows(self, value: str) -> bool:
        if self.is_open or not self.enums:
            return True
        if self.other_values and re.fullmatch(self.other_values, value):
            return True
        return all(part in self.enums for part in (value.split(" ") if self.multiple else [value]))

    def meaning(self, value: str) -> str:
        if (right := _RIGHT_MEANINGS.get((self.tag, value))) and self.enums.get(value, "").upper().startswith(right[0]):
            return right[1]
        labels = [self.enums.get(part, "") for part in (value.split(" ") if self.multiple else [value])]
        return ", ".join(value_label(label) for label in labels if label)

    def code_for(self, name: str) -> str | None:
        """The code of the enum that has this name, in any case. "Buy!" is no name: it may be a test."""
        if not self.enums and self.type != "BOOLEAN":
            return None
        signs = set(re.findall(r"[^A-Za-z0-9 _-]", name))
        wanted = squash(name)
        wanted = _ABBREVIATIONS.get(wanted, wanted)
        if self.type == "BOOLEAN" and wanted in _BOOLEANS and not signs:
            return _BOOLEANS[wanted]
        labels = chain(self.enums.items(), ((code, self.meaning(code)) for code in self.enums))
        named = (code for code, label in labels if squash(label) == wanted and signs <= set(label))
        return next(named, None) if wanted else None


@dataclass(frozen=True, slots=True)
class Member:
    tag: int
    required: bool
    group: "Layout | None" = None


Layout = dict[int, Member]
"""The members of a message or of a group's entry, in order. An entry starts with the first."""


class Dictionary:
    def __init__(
        self,
        spec: Spec,
        title: str | None = None,
        *,
        aliases: Mapping[str, int] | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        """`aliases` are more names for fields, in lower case. `warnings` say what was wrong in its file."""
        self.spec, self._aliases, self.warnings = spec, aliases or {}, warnings
        self.version = spec["version"]
        self.title = title or self.version.replace(".", " ", 1)
        self._fields: dict[int, FieldDef] = {}
        self._layouts: dict[str, Layout] = {}
        self._paths: dict[str, dict[int, tuple[Member, ...]]] = {}

    def field(self, tag: int) -> FieldDef | None:
        if tag not in self._fields:
            if not (entry := self.spec["fields"].get(str(tag))):
                return None
            name, kind, enums = entry
            # Before FIX 4.2, "char" was the name of every text type.
            kind = "STRING" if kind == "CHAR" and self.version < "FIX.4.2" else kind
            is_open = tag in self.spec.get("open_enums", ())
            codes, others = self.spec.get("other_values", {}).get(str(tag), ([], ""))
            others = others if enums.keys() >= set(codes) else ""  # a venue with its own list takes no others
            self._fields[tag] = FieldDef(tag, name, kind, enums, is_open, others)
        return self._fields[tag]

    @cached_property
    def names(self) -> dict[int, str]:
        return {int(tag): entry[0] for tag, entry in self.spec["fields"].items()}

    @cached_property
    def _tags(self) -> dict[str, int]:
        own = {name.lower(): tag for tag, name in self.names.items()}
        return {**self._aliases, **self.spec.get("other_names", {}), **own}

    def tag_of(self, name: str) -> int | None:
        return self._tags.get(name.lower())

    def own_help(self, tag: int, msg_type: str = "") -> str:
        """What the venue says of the field, in that message if it says anything there."""
        lines = self.spec.get("help", {})
        return lines.get(f"{msg_type} {tag}") or lines.get(str(tag), "")

    def label(self, tag: int) -> str:
        """Such as "Price (44)"."""
        if tag == NO_TAG:
            return "A field without a tag"
        name = self.names.get(tag, f"Tag{tag}")
        return f"Tag {tag}" if name == f"Tag{tag}" else f"{name} ({tag})"

    def meaning(self, tag: int, value: str) -> str:
        if tag in (35, 372):
            return self.message_names.get(value, "")
        definition = self.field(tag)
        return definition.meaning(value) if definition else ""

    @cached_property
    def message_names(self) -> dict[str, str]:
        return {msg_type: entry[0] for msg_type, entry in self.spec["messages"].items()}

    def message_name(self, msg_type: str) -> str:
        unknown = f"35={shorten(printable(msg_type), 12)} message" if msg_type else "message"
        return self.message_names.get(msg_type, unknown)

    def msg_type_of(self, name: str) -> str | None:
        """The MsgType for a code, or for a name in any case."""
        if name in self.message_names:
            return name
        return next((code for code, known in self.message_names.items() if squash(known) == squash(name)), None)

    @cached_property
    def header(self) -> Layout:
        return self._layout(self.spec["header"], True)

    @cached_property
    def trailer(self) -> Layout:
        return self._layout(self.spec["trailer"], True)

    def body(self, msg_type: str) -> Layout:
        """Empty for an unknown MsgType."""
        if msg_type not in self.spec["messages"]:
            return {}
        if msg_type not in self._layouts:
            self._layouts[msg_type] = self._layout(self.spec["messages"][msg_type][1], True)
        return self._layouts[msg_type]

    def groups_around(self, msg_type: str, tag: int) -> tuple[Member, ...]:
        """The groups of this message that hold the tag, outermost first."""
        if msg_type not in self.spec["messages"]:
            return ()
        if msg_type not in self._paths:
            paths = self._paths[msg_type] = {}
            for member, path in _paths({**self.header, **self.body(msg_type)}, ()):
                paths.setdefault(member, path)
        return self._paths[msg_type].get(tag, ())

    @cached_property
    def data_tags(self) -> dict[int, int]:
        """Length tag to data tag."""
        pairs = dict(DATA_TAGS)
        for tag, (name, kind, _) in self.spec["fields"].items():
            if kind in ("DATA", "XMLDATA") and (length := self.tag_of(name + "Len") or self.tag_of(name + "Length")):
                pairs[length] = int(tag)
        return pairs

    @cached_property
    def data_and_length_tags(self) -> frozenset[int]:
        return frozenset({*self.data_tags, *self.data_tags.values()})

    @cached_property
    def password_tags(self) -> frozenset[int]:
        """The fields whose names say that they hold one, such as a venue's own TraderPassword."""
        return frozenset(
            int(tag)
            for tag, (name, kind, enums) in self.spec["fields"].items()
            if _NAMES_A_PASSWORD(name) and not (enums or kind == "BOOLEAN" or _ONLY_DESCRIBES_IT(name))
        )

    def put(self, message: Message, tag: int, value: str) -> Message:
        """Sets a field, adding it to its own section (header, body or trailer) if it is absent."""
        if tag in message:
            return message.replaced(tag, value)
        return message.spliced(self.place_for(message.tags, tag), 0, Field(tag, value))

    def place_for(self, tags: Sequence[int], tag: int) -> int:
        """Where a field goes among those of a message."""
        if tag in (8, 9, 35):
            return sum(earlier in tags[:3] for earlier in (8, 9, 35)[: (8, 9, 35).index(tag)])
        if tag in self.data_tags and self.data_tags[tag] in tags:
            return tags.index(self.data_tags[tag])
        if tag in self.header:
            return next((at for at, other in enumerate(tags) if other not in self.header), len(tags))
        last = (10,) if tag in self.trailer else self.trailer
        end = len(tags)
        while tag != 10 and end and tags[end - 1] in last:
            end -= 1
        return end

    def _layout(self, members: list[Any], required: bool) -> Layout:
        """Flattens components. What an optional component or group requires is itself optional."""
        layout: Layout = {}
        for name, wanted, *entry in members:
            needed = required and bool(wanted)
            if isinstance(name, str):
                layout.update(self._layout(self.spec["components"][name], needed))
            elif entry:
                layout[name] = Member(name, needed, self._layout(entry[0], needed) or None)
            else:  # a venue's mark for the count of a component's group leaves the group
                layout[name] = Member(name, needed, layout[name].group if name in layout else None)
        return layout


def _paths(layout: Layout, around: tuple[Member, ...]) -> Iterator[tuple[int, tuple[Member, ...]]]:
    for tag in layout:
        yield tag, around
    for member in layout.values():
        if member.group:
            yield from _paths(member.group, (*around, member))
