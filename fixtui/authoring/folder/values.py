"""Values to try in a field: those that pass its rules, and those that break one."""

import re
from collections.abc import Iterator
from decimal import Decimal
from math import ceil

from fixtui.authoring.draft import Draft
from fixtui.authoring.merging import every_member
from fixtui.dictionary import Dictionary
from fixtui.dictionary.formats import FORMATS
from fixtui.venues.rules import Rule
from fixtui.wire import plain_number

FILL_THEMSELVES = {"UTCTIMESTAMP": 21, "TIME": 17, "LOCALMKTDATE": 8}  # with the length of such a value
_CLIENTS_OWN = re.compile(
    r"(?i)account$|(acct|trader|user|client|firm|party|member|broker|sub|location|comp)_?(id|name|code)$|mpid"
)
_LIKELY = {
    15: ("USD",), 21: ("1",), 22: ("8", "4"), 38: ("100", "1"), 44: ("151.25", "151"), 54: ("1",), 55: ("IBM",),
    59: ("0", "1", "3"), 99: ("160",), 108: ("30",), 126: ("20991231-23:59:59",), 168: ("20991231-00:00:00",),
    432: ("20991231",), 447: ("D",), 40: ("2", "1"),
}  # fmt: skip
_ANY_TYPE = ("PRACTICE", "1", "N", "100", "10", "20991231", "209912", "20991231-23:59:59", "23:59:59", "A", "ABC", "0")
_PLAIN_EXAMPLE = re.compile(r"[\w./:@+-]{1,60}", re.ASCII).fullmatch
_LONGEST_MADE_UP = 4096
_WRONG_CODES = ("Z", "9", "99", "N", "Y", "X", "8", "9999", "ZZZ")


def is_clients_own(tag: int, draft: Draft, dictionary: Dictionary) -> bool:
    return tag in draft.asks or bool(_CLIENTS_OWN.search(dictionary.names.get(tag, "")))


def examples(tag: int, msg_type: str, draft: Draft) -> list[str]:
    layouts = (one for one in draft.layouts if one.msg_type == msg_type and one.sent_by == "client")
    members = every_member([*(member for one in layouts for member in one.members), *draft.header])
    found = [member.example for member in members if member.tag == tag]
    found += [dict(one.fields).get(tag, "") for one in draft.samples if (35, msg_type) in one.fields]
    return [value for value in dict.fromkeys(found) if _PLAIN_EXAMPLE(value)][:3]


def candidates(tag: int, msg_type: str, draft: Draft, dictionary: Dictionary) -> Iterator[str]:
    """The likeliest first. The rules decide among them."""
    definition = dictionary.field(tag)
    form = FORMATS.get(definition.type) if definition else None
    own = [one for one in draft.requirements if one.tags == (tag,) and (not one.msg_types or msg_type in one.msg_types)]
    shown = [] if tag in (126, 168, 432) else examples(tag, msg_type, draft)
    listed = [code for one in own if one.kind == "one-of" for code in one.values]
    listed += [*draft.fields[tag].values] if tag in draft.fields else []
    codes = sorted(definition.enums if definition else (), key=lambda code: (len(code), code))
    made_up = [*_ANY_TYPE, "20991230-23:59:59", "00:00:00"]  # a start must be before its end
    for one in own:
        limits = [limit for limit in (one.min, one.max) if limit is not None]
        if one.kind == "length":
            made_up += [("PRACTICE" * 20)[: int(size)] for size in limits] + [
                "1" * min(int(size), 160) for size in limits
            ]
        elif one.kind == "between":
            made_up += [plain_number(Decimal(str(limit))) for limit in (*map(ceil, limits), *limits)]
        elif one.kind == "multiple-of" and FORMATS["FLOAT"].fits(one.values[0]):
            made_up += [plain_number(Decimal(one.values[0]) * times) for times in (1, 10, 100, 1000)]
    is_a_quantity = definition is not None and definition.type == "QTY"
    likely = ["100"] * is_a_quantity + [value for value in _LIKELY.get(tag, ()) if not listed or value in listed]
    if is_clients_own(tag, draft, dictionary):  # a sample's account may be a real one
        ordered = [*listed, *codes, *made_up, *shown]
    else:
        ordered = [*likely, *shown, *listed, *codes, *made_up]
    return (
        value for value in dict.fromkeys(ordered) if value.isprintable() and value and (not form or form.fits(value))
    )


def wrong_values(rule: Rule, tag: int, right: str, dictionary: Dictionary) -> Iterator[str]:
    """The most natural mistake first."""
    check, definition = rule.check, dictionary.field(tag)
    if check.kind == "none-of":
        yield from check.values
    elif check.kind == "length":
        sizes = [*([check.max + 1] if check.max is not None else []), *([check.min - 1] if check.min else [])]
        sizes = [size for size in sizes if 0 < size <= _LONGEST_MADE_UP]
        yield from (letter * int(size) for size in sizes for letter in "X1")
    elif check.kind == "between":
        limits = [(limit, sign) for limit, sign in ((check.max, 1), (check.min, -1)) if limit is not None]
        yield from (plain_number(Decimal(int(limit) + sign * step)) for limit, sign in limits for step in (0, 1, 100))
    elif check.kind == "compare":
        yield from ("20200101-00:00:00", "21001231-23:59:59", "00:00:00", "23:59:59.999", "20200101", "21001231")
    elif check.kind == "multiple-of":
        start = Decimal(right) if FORMATS["FLOAT"].fits(right) else Decimal(0)
        yield from (plain_number(start + more) for more in (Decimal(1), Decimal(str(check.step)) / 2))
    else:
        yield from (code for code in (definition.enums if definition else ()) if code not in check.values)
        yield from (*_WRONG_CODES, "x!", "1.123456789012")


def values_around(value: str) -> list[str]:
    if not FORMATS["FLOAT"].fits(value):
        return []
    return [plain_number(Decimal(value) + Decimal(step)) for step in ("1", "-1", "0.01", "-0.01")]
