"""What may come next in a command line, each choice with its meaning."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import starmap
from typing import NamedTuple

from fixtui.client.client import Client
from fixtui.commands.language import COMMANDS
from fixtui.commands.paths import existing, unused
from fixtui.commands.workbench import Workbench
from fixtui.dictionary import Dictionary
from fixtui.dictionary.common import COMMON_TAGS
from fixtui.dictionary.help.describing import field_help
from fixtui.errors import InputError
from fixtui.render.narration import order_cells
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.home import saved_names
from fixtui.venues.venue import venue_names

_MOST_CHOICES = 200
_MESSAGE_TYPES = {"logon": "A", "logout": "5", "order": "D", "cancel": "F", "replace": "G", "status": "H", "fix": "D"}
_REPORTS = ("ack", "refuse", "fill", "bust", "correct", "expire")
_TAKE_PATHS = ("export", "save script", "open", "practice", "source", "batch")
_BATCH_WORDS = {
    "check": "list the messages, and send nothing",
    "at": "a rate: at 10/s",
    "rows": "only these: rows 5-9",
    "sheet": "one of the workbook's sheets",
    "decimal": "point or comma, where the file does not show which",
    "visible": "leave hidden rows and columns out",
}
Words = Callable[[Workbench, Client | None], Mapping[str, str]]


class Choice(NamedTuple):
    text: str  # replaces the word being typed
    meaning: str = ""


class Extras(NamedTuple):
    """What one face adds to the language."""

    commands: Mapping[str, str]
    words: Mapping[str, Words]  # that may come after these first words
    take_paths: tuple[str, ...] = ()  # those of them that a file may follow too


def complete(line: str, client: Client | None, bench: Workbench, own: Extras | None = None) -> list[Choice]:
    own = own or Extras({}, {})
    *before, word = re.split(r"\s+", line.lstrip())
    if not before:
        return _starting(word, {**{name: known.help for name, known in COMMANDS.items()}, **own.commands})
    head = " ".join(before)
    if words := own.words.get(head) or _WORDS.get(head):
        found = _starting(word, words(bench, client))
        takes_path = head in (*_TAKE_PATHS, *own.take_paths) and (word or not found)
        return [*found, *(starmap(Choice, existing(word).items()) if takes_path else ())][:_MOST_CHOICES]
    if before[0] in own.take_paths:  # a further file
        return [*starmap(Choice, existing(word).items())][:_MOST_CHOICES] if word else []
    if before[0] == "export":
        return _starting(word, {"anonymous": "keep only what is safe to post", "overwrite": "replace the file"})
    return _in_session(client, before, word) if client else []


def new_files(names: Mapping[str, str]) -> Words:
    return lambda *_: {unused(name): meaning for name, meaning in names.items()}


def listing(names: Callable[[], Iterable[str]]) -> Words:
    return lambda *_: dict.fromkeys(names(), "")


_WORDS: Mapping[str, Words] = {
    "batch": listing(lambda: ()),
    "order": listing(lambda: ("buy", "sell")),
    "seq": lambda *_: {"out": "the next number to send", "in": "the next number to expect"},
    "answering": lambda *_: {"hand": "you answer each request", "rules": "the practice venue answers"},
    "proxy": lambda *_: {"9001": "the port to listen on, then HOST:PORT or a profile", "stop": "stop this proxy"},
    "hold": lambda *_: {
        "35=D": "new orders",
        "out": "from the engine",
        "in": "from the venue",
        "next": "only the next message",
        "off": "stop holding",
    },
    "delay": lambda *_: {"200ms": "both ways; `out` or `in` may follow", "off": "stop the delay"},
    "cut": lambda *_: {"close": "close normally, without a TCP reset", "for": "refuse new connections for a time"},
    "heartbeats": listing(lambda: ("on", "off")),
    "ignore": lambda *_: {"TestRequest": "", "ResendRequest": "", "nothing": "answer everything again"},
    "rule": lambda *_: {"everywhere": "for every instrument", "save": "without asking"},
    "save": lambda *_: {"script": "your commands so far", "template": "a message"},
    "save script": new_files({"session.fix": "a script, to replay with fixtui run"}),
    "export": new_files(
        {
            "problem.md": "a description of the problem, for a ticket",
            "day.html": "a report, with notes, orders, problems and diagrams",
            "messages.log": "one message on each line, with | for SOH",
            "messages.csv": "for a spreadsheet",
            "messages.jsonl": "one JSON object on each line",
            "messages.fix": "the raw bytes",
        }
    ),
    "open": listing(lambda: saved_names("profiles")),
    "source": listing(tuple),
    "practice": listing(venue_names),
    "use": lambda bench, _: {client.profile.name: "" for client in bench.sessions},
    "help": lambda *_: {name: known.help for name, known in COMMANDS.items()},
}


def _in_session(client: Client, before: list[str], word: str) -> list[Choice]:
    name, position, dictionary = before[0], len(before), client.dictionary
    types = {title: f"35={code}" for code, title in dictionary.message_names.items()}
    if name == "batch":
        return _starting(word, {**(client.drafter.names() if position == 2 else {}), **_BATCH_WORDS})
    type_at = {"send": 1, "burst": 2, "expect": 1 + (before[1:2] in (["no"], ["next"], ["sent"]))}.get(name)
    if name == "provoke" or before == ["expect", "problem"]:
        return _starting(word, {rule.id: re.sub(r"\{\w+\}", "…", rule.title) for rule in client.venue.rules})
    if position == type_at:
        outcomes = {
            "nothing": "no message arrives",
            "disconnect": "the connection closes",
            "problem": "a rule is broken",
        }
        return _starting(word, {**(outcomes if name == "expect" else client.drafter.names()), **types})
    if name == "order" and position < 4:
        contracts = client.server.exchange.settings.contracts if client.server else {}
        return _starting(word, dict.fromkeys(contracts or [client.drafter.symbol], "")) if position == 3 else []
    if name == "fill" and position == 2 and not word and (order := client.order(before[1])) and order.is_open:
        return [Choice(f"{order.open_quantity:f}", "the open quantity. Type less to fill a part; @ PRICE may follow")]
    is_report = name in _REPORTS or (name == "cancel" and client.broker is not None)
    msg_type = "8" if is_report else _MESSAGE_TYPES.get(name)
    if type_at and position > type_at:
        with suppress(InputError):
            msg_type = dictionary.msg_type_of(before[type_at]) or client.drafter.template(before[type_at]).type
    if msg_type is None or before[-1] in ("@", "within", "after", "at"):
        return []
    orders = (
        client.blotter.orders[-50:] if position == 1 and (is_report or name in ("cancel", "replace", "status")) else []
    )
    cells = [
        order_cells(order, dictionary, client.venue)
        for order in reversed(orders)
        if (order.filled if name in ("bust", "correct") else order.is_open)
    ]
    fields = _fields(word, msg_type, dictionary) if word or not cells else []
    return [*_starting(word, {cell[0]: cell[1] for cell in cells}), *fields]


def _fields(word: str, msg_type: str, dictionary: Dictionary) -> list[Choice]:
    sign = word[:1] if word[:1] in ("+", "-") else ""
    name, equals, typed = word.removeprefix(sign).partition("=")
    if equals:
        return _values(f"{sign}{name}=", name, typed, dictionary)
    likely = [*dictionary.body(msg_type), *dictionary.header, 10]
    tags = sorted(likely, key=lambda tag: tag not in COMMON_TAGS) + (list(dictionary.names) if len(name) > 1 else [])
    ending = "" if sign == "-" else "="
    if name.isdigit():
        choices = {f"{tag}{ending}": dictionary.names.get(tag, "") for tag in tags if str(tag).startswith(name)}
    else:
        choices = {
            f"{dictionary.names[tag]}{ending}": f"{tag}  {field_help(tag, dictionary, msg_type)}"
            for tag in tags
            if tag in dictionary.names
        }
    return [Choice(sign + text, meaning) for text, meaning in _starting(name, choices)]


def _values(head: str, name: str, typed: str, dictionary: Dictionary) -> list[Choice]:
    try:
        definition = dictionary.field(tag_named(name, dictionary))
    except InputError:
        return []
    choices = []
    for code in sorted(definition.enums, key=lambda code: (len(code), code)) if definition else ():
        meaning = definition.meaning(code) if definition else ""
        spelt = re.sub(r"\W", "", meaning.title())
        text = spelt if definition and spelt and value_named(definition.tag, spelt, dictionary) == code else code
        if text.lower().startswith(typed.lower()) or code.startswith(typed):
            choices.append(Choice(head + text, f"{code}  {meaning}"))
    return choices[:_MOST_CHOICES]


def _starting(word: str, choices: Mapping[str, str]) -> list[Choice]:
    """Those that start with the word or, if none does, those that contain it."""
    wanted = word.lower()
    found = [text for text in choices if text.lower().startswith(wanted)]
    found = found or [text for text in choices if len(wanted) > 2 and wanted in text.lower()]
    return [Choice(text, choices[text]) for text in found[:_MOST_CHOICES]]
