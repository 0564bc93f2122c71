"""Which row is the header, and what each of its cells names."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from fixtui.commands.batch.cells import Cell
from fixtui.dictionary import Dictionary, latest

_LOOKED_AT = 50  # rows
_LONGEST_TITLE = 80
_REMARKS = frozenset(
    {"note", "notes", "comment", "comments", "remark", "remarks", "description", "name", "no", "nr", "row"}
    | {"case", "step", "test", "testcase", "scenario"}
)
_TEMPLATES = ("template", "msgtype", "messagetype", "35")
_ANSWERS = ("", "result", "answer", "response", "msgtype", "35")
# Quantity (53) is a field of its own, which no order has.
_SPOKEN = {
    **dict.fromkeys(("qty", "quantity", "orderquantity", "shares"), 38),
    **dict.fromkeys(("px", "limitprice", "limitpx"), 44),
    "ticker": 55,
    "buysell": 54,
    "ordertype": 40,
    "tif": 59,
    "stopprice": 99,
    "clientorderid": 11,
}
_NAME_AND_TAG = re.compile(r"(?P<name>[a-z][\w ]*?) ?[(\[<](?:tag ?)?(?P<tag>[0-9]{1,9})[)\]>]", re.ASCII)
_TAG_AND_NAME = re.compile(r"(?:tag ?)?(?P<tag>[0-9]{1,9})(?:[ =:(-]+(?P<name>[a-z][\w ]*)\)?)?", re.ASCII)


class Heading(NamedTuple):
    kind: Literal["field", "expected field", "template", "answer", "remark", "unknown", "blank"]
    tag: int = 0
    is_named: bool = False  # and not a bare number, which a row of data could hold too


def heading(cell: Cell, dictionary: Dictionary, msg_type: str) -> Heading:
    if len(cell.text) > _LONGEST_TITLE:
        return Heading("unknown")
    return _heading(" ".join(cell.text.lower().split()), dictionary, msg_type)


@lru_cache(maxsize=256)
def _heading(title: str, dictionary: Dictionary, msg_type: str) -> Heading:
    if not title:
        return Heading("blank")
    if title.startswith("#") or _joined(title) in _REMARKS:
        return Heading("remark")
    expected = re.fullmatch(r"expect(?:ed)?[ _:.-]*(.*)", title)
    rest = expected[1] if expected else title
    tag = _tag(rest, dictionary, "8" if expected else msg_type)
    if expected and (_joined(rest) in _ANSWERS or tag == 35):
        return Heading("answer", is_named=True)
    if not expected and (_joined(rest) in _TEMPLATES or tag == 35):
        return Heading("template", is_named=not title.isdigit())
    if expected and _joined(rest) == "status":
        tag = 39
    return Heading("expected field" if expected else "field", tag, not title.isdigit()) if tag else Heading("unknown")


def _tag(title: str, dictionary: Dictionary, msg_type: str) -> int:
    """0 where a name and a tag are both given, and differ."""
    if found := _NAME_AND_TAG.fullmatch(title) or _TAG_AND_NAME.fullmatch(title):
        named = _tag(found["name"], dictionary, msg_type) if found["name"] else 0
        return int(found["tag"]) if named in (0, int(found["tag"])) else 0
    name = _joined(title)
    tag = dictionary.tag_of(name) or latest().tag_of(name) or 0
    return tag if tag in dictionary.body(msg_type) else _SPOKEN.get(name, tag)


def _joined(title: str) -> str:
    return re.sub(r"[ _./*:-]", "", title)


def score(row: Sequence[Cell], dictionary: Dictionary, msg_type: str) -> int:
    """How much it looks like a header. Tags alone count only if nothing else is in the row."""
    headings = [heading(cell, dictionary, msg_type) for cell in row if cell.text]
    if (named := sum(one.is_named for one in headings)) > 1:
        return 1000 * named
    return len(headings) if all(one.kind != "unknown" for one in headings) and any(one.tag for one in headings) else 0


def header_row(rows: Sequence[Sequence[Cell]], dictionary: Dictionary, msg_type: str) -> int | None:
    """Its place among the rows: the first of the best."""
    scores = [score(row, dictionary, msg_type) for row in rows[:_LOOKED_AT]]
    return scores.index(max(scores)) if any(scores) else None
