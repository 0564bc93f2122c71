"""A message as fields, as bytes and beside another."""

from difflib import SequenceMatcher
from typing import NamedTuple

from rich.text import Text

from fixtui.diagnose.finding import Finding
from fixtui.dictionary import Dictionary, latest, nest, walk
from fixtui.dictionary.encodings import encoding_of, is_encoded
from fixtui.transcript.transcript import Entry
from fixtui.tui.look import Paint
from fixtui.tui.widgets.prose import hanging, unbroken
from fixtui.wire import AUTO, NO_TAG, Field, Message, body_length, checksum, copied_message, printable, shorten

_MOST_FIELDS = 5000
_MOST_BYTES = 20_000
_NAME_WIDTH = 22


class FieldRow(NamedTuple):
    at: int  # -1 for a field of a copied message, or one that is missing
    tag: int
    branch: str
    name: str
    value: str
    meaning: str


def field_name(tag: int, dictionary: Dictionary) -> str:
    return (
        "(no tag)"
        if tag == NO_TAG
        else dictionary.names.get(tag) or (0 < tag < 5000 and latest().names.get(tag)) or "(unknown)"
    )


def field_rows(
    message: Message, dictionary: Dictionary, *, is_copy: bool = False, with_copies: bool = True
) -> list[FieldRow]:
    rows, shown = [], Message(message.fields[:_MOST_FIELDS]) if len(message.fields) > _MOST_FIELDS else message
    for node, depth, starts in walk(nest(shown, dictionary)):
        levels = depth + is_copy
        branch = "│ " * (levels - 1) + "├ " if depth and starts else "│ " * levels
        meaning = "" if node.value == AUTO else _meaning(node.tag, node.value, message, dictionary)
        if node.layout:
            meaning = f"group of {len(node.entries)}"
        encoding = encoding_of(message) if is_encoded(node.tag, dictionary) else "utf-8"
        value = shorten(printable(node.value[:400], encoding), 200)
        rows.append(
            FieldRow(-1 if is_copy else node.at, node.tag, branch, field_name(node.tag, dictionary), value, meaning)
        )
        if node.tag == 213 and with_copies and not is_copy and (inner := copied_message(message)):
            rows += field_rows(inner, dictionary, is_copy=True)
    if shown is not message:
        rows.append(FieldRow(-1, NO_TAG, "", "…", f"{len(message.fields) - _MOST_FIELDS:,} more fields", ""))
    return rows


def _meaning(tag: int, value: str, message: Message, dictionary: Dictionary) -> str:
    if tag in (9, 10) and AUTO not in message.text():
        right = str(body_length(message)) if tag == 9 else checksum(message)
        return "" if (value.lstrip("0") if tag == 9 else value) == right else f"should be {right}"
    if tag == 371 and (named := message.number(371)):
        return dictionary.names.get(named, "")
    return dictionary.meaning(tag, value)


def draw_field(paint: Paint, row: FieldRow, fault: str = "", width: int = _NAME_WIDTH) -> Text:
    """`fault` is the tone for a field at fault."""
    name = shorten(row.branch + row.name, width)
    return paint(
        (
            fault or "quiet",
            f"{'✖' if fault == 'error' else '▲' if fault else ' '}{'' if row.tag == NO_TAG else row.tag:>5} ",
        ),
        ("quiet", row.branch),
        (fault or "plain", f"{name[len(row.branch) :]:<{max(width - len(row.branch), 0)}} "),
        (fault or "strong", row.value),
        ("accent", f"  {row.meaning}" if row.meaning else ""),
    )


def name_width(rows: list[FieldRow], room: int) -> int:
    return min(max((len(row.branch + row.name) for row in rows[:200]), default=0), max(room, 12))


def draw_bytes(paint: Paint, message: Message, at_fault: int | None = None) -> Text:
    pieces, size = [], 0
    for at, (tag, value) in enumerate(message.fields):
        tones = ("underlined",) * 2 if at == at_fault else ("accent", "plain")
        pieces += [
            (tones[0], "" if tag == NO_TAG else f"{tag}="),
            (tones[1], printable(value[:_MOST_BYTES])),
            ("quiet", "|"),
        ]
        if (size := size + len(value) + 4) > _MOST_BYTES:
            pieces.append(("quiet", " … (`export` writes the whole message)"))
            break
    return unbroken(paint(*pieces))


def draw_entry(paint: Paint, entry: Entry, finding: Finding | None) -> list[Text]:
    """In full: its name, its bytes and its fields."""
    at_fault = finding.at if finding and finding.ref_line == entry.line else None
    name = f"{'→' if entry.outbound else '←'} {entry.dictionary.message_name(entry.message.msg_type)}"
    fields = [
        hanging(draw_field(paint, row, finding.severity if finding and row.at == at_fault else "", 26), 34)
        for row in field_rows(entry.message, entry.dictionary)
    ]
    return [paint(("strong", name)), draw_bytes(paint, entry.message, at_fault), *fields]


def draw_difference(paint: Paint, old: Message, new: Message, dictionary: Dictionary) -> list[Text]:
    """Fields are lined up by their tags, so that a changed value shows as one row."""
    before, after = old.fields[:_MOST_FIELDS], new.fields[:_MOST_FIELDS]
    lines = []

    def line(sign: str, tone: str, field: Field, changed: Field | None = None) -> Text:
        def value(one: Field) -> str:
            meaning = dictionary.meaning(*one)
            return shorten(printable(one.value[:200]), 60) + (f" ({meaning})" if meaning else "")

        label = (
            f"{sign} {'' if field.tag == NO_TAG else field.tag:>5} {field_name(field.tag, dictionary):<{_NAME_WIDTH}} "
        )
        values = (
            [("removed", value(field)), ("quiet", " → "), ("added", value(changed))]
            if changed
            else [(tone, value(field))]
        )
        return hanging(paint((tone, label), *values), len(label))

    matcher = SequenceMatcher(None, [field.tag for field in before], [field.tag for field in after], len(before) > 500)
    for operation, a, b, c, d in matcher.get_opcodes():
        if operation == "equal":
            pairs = zip(before[a:b], after[c:d], strict=True)
            lines += [
                line(" ", "quiet", left) if left == right else line("~", "plain", left, right) for left, right in pairs
            ]
        else:
            lines += [
                *(line("-", "removed", field) for field in before[a:b]),
                *(line("+", "added", field) for field in after[c:d]),
            ]
    return lines
