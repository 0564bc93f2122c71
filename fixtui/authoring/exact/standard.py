"""What these formats leave to the standard."""

from collections.abc import Mapping

from fixtui.authoring.draft import Field, Refusal, Sender
from fixtui.dictionary import latest
from fixtui.dictionary.formats import FORMATS
from fixtui.dictionary.labels import value_label
from fixtui.venues.venue import find_venue

ENVELOPE = (8, 9, 10, 35, 49, 56)  # the session checks these itself
SESSION_TYPES = ("0", "1", "2", "3", "4", "5", "A", "n")
_CARRIERS_OF_REASONS = {102: "9", 103: "8", 373: "3", 380: "j"}
_TYPES_BY_OTHER_NAMES = {
    "MULTIPLEVALUESTRING": "MULTIPLESTRINGVALUE",
    "RESERVED100PLUS": "INT",
    "RESERVED1000PLUS": "INT",
    "RESERVED4000PLUS": "INT",
    "NUMERIC": "FLOAT",
}
_TEXT_TYPES = (
    *("STRING", "MULTIPLECHARVALUE", "MULTIPLESTRINGVALUE", "COUNTRY", "CURRENCY", "EXCHANGE", "LANGUAGE"),
    *("TZTIMEONLY", "TZTIMESTAMP", "LOCALMKTTIME", "DATA", "XMLDATA"),
)


def usual_sender(msg_type: str) -> Sender:
    if msg_type in SESSION_TYPES:
        return "both"
    return find_venue("fix").message_types[msg_type].sent_by or "both"


def quickfix_type(name: str) -> str:
    """For a name of the standard, such as UTCTimestamp. Empty for any other."""
    name = _TYPES_BY_OTHER_NAMES.get(name.upper(), name.upper())
    return name if name in FORMATS or name in _TEXT_TYPES else ""


def is_decimal(kind: str) -> bool:
    return FORMATS.get(kind) is FORMATS["FLOAT"]


def is_whole(kind: str) -> bool:
    return FORMATS.get(kind) in (FORMATS["INT"], FORMATS["LENGTH"])


def refusals_among(fields: Mapping[int, Field]) -> list[Refusal]:
    """The venue's own reject codes."""
    refusals = []
    for tag, carrier in _CARRIERS_OF_REASONS.items():
        usual = latest().field(tag)
        if usual and (field := fields.get(tag)):
            for code, meaning in field.values.items():
                if meaning and code not in usual.enums:
                    text = value_label(meaning)
                    refusals.append(Refusal(tag, code, text, field.source, carrier=carrier))
    return refusals
