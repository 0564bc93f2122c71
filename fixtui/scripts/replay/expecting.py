"""The `expect` line for a message of the other side: its type, its ids, and the fields that say what happened."""

import re
from itertools import groupby

from fixtui.commands.words import quote
from fixtui.conditions.parsing import as_one_word
from fixtui.conversation.editing import is_hidden
from fixtui.dictionary import Dictionary
from fixtui.orders import amount
from fixtui.orders.order import is_trade
from fixtui.scripts.replay.ids import Ids
from fixtui.transcript.transcript import Entry
from fixtui.venues.fieldnames import value_named
from fixtui.wire import Message

_TERMS = (55, 54, 38, 40, 44, 99)
_OF_A_FILL = (32, 31, 14)
_OF_AN_ACKNOWLEDGMENT = (38, 44, 32, 31)
_VAGUE_REASONS = ("", "0", "99")
_CODE = re.compile(r"\W?(?:[A-Z]{1,4}[-_]?)?[0-9]{1,5}\W{0,2}").fullmatch
_PUNCTUATION, _LONGEST_TEXT = ".,:;()[]\"'", 80


def expectation(entry: Entry, ids: Ids) -> str:
    message, dictionary, types = entry.message, entry.dictionary, entry.venue.message_types
    kind, row = message.msg_type, types[message.msg_type]
    name = dictionary.message_names.get(kind) if not kind.startswith("U") else None
    words = ["expect", name or (kind if re.fullmatch(r"[A-Z0-9]{1,3}|U\w{1,6}", kind) else "any")]
    for tag in dict.fromkeys((*row.ids[:1], 41, 19)):
        if message[tag] and (known := ids.known(tag, message[tag], kind)):
            words.append(f"{_name(tag, dictionary)}={known}")
    tags = [*row.status, *row.refuses_when, row.reason, 434, 112, *([97] if message[97] == "Y" else [])]
    tags += _OF_A_FILL if row.order == "report" and is_trade(message) else ()
    tags += _OF_AN_ACKNOWLEDGMENT if row.order == "report" and message[150] in ("0", "5", "D", "G") else ()
    tags += _TERMS if row.sent_by == "client" and row.order in ("new", "replace", "cancel-and-new") else ()
    for tag in dict.fromkeys(tags):
        if message[tag] and not is_hidden(message[tag]):
            words.append(f"{_name(tag, dictionary)}={_value(tag, message[tag], dictionary)}")
    is_vague = types.is_refusal(message) and message[row.reason] in _VAGUE_REASONS
    if is_vague and (stable := _stable_words(message)):
        words.append(f"Text~{quote(stable, always=True)}")
    return " ".join(words)


def _stable_words(refusal: Message) -> str:
    """The longest run of its text without an id, an amount or a time, which will differ next time. A code stays."""
    values = set(refusal.values) - {refusal[58]}

    def varies(word: str) -> bool:
        has_digit = any(map(str.isdigit, word))
        is_a_code = refusal.msg_type != "5" and _CODE(word) and word.strip(_PUNCTUATION) not in values
        return is_hidden(word) or (has_digit and not is_a_code)

    runs = (" ".join(run) for is_varying, run in groupby(refusal[58].split(" "), varies) if not is_varying)
    return max(runs, key=len, default="").strip()[:_LONGEST_TEXT]


def _name(tag: int, dictionary: Dictionary) -> str:
    return dictionary.names.get(tag, str(tag)) if tag < 1000 else str(tag)


def _value(tag: int, value: str, dictionary: Dictionary) -> str:
    """An enum by its name, where that name leads back to this code."""
    definition = dictionary.field(tag)
    if definition and value in definition.enums and tag < 1000:
        name = as_one_word(definition.meaning(value))
        if name.isalpha() and value_named(tag, name, dictionary) == value:
            return name
    is_plain = amount(value) is not None or not (definition and definition.enums)
    return quote(value, always=not is_plain)
