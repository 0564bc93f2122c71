"""Variables, for a script to carry a value from one line to another."""

import re
import time
from decimal import Decimal

from fixtui.client.expecting import Unmet
from fixtui.client.identifiers import id_like
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.words import Word, duration
from fixtui.errors import InputError, quoted
from fixtui.orders import amount
from fixtui.venues.fieldnames import tag_named
from fixtui.wire import format_timestamp, parse_timestamp, to_wire, visible

GROUP = "Scripts"


def _variable_name(arguments: Arguments) -> str:
    name = arguments.take("The name").text
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        arguments.fail(f"{quoted(name)} cannot name a variable: use letters, digits and _, and no $.")
    if arguments.bench.is_rehearsal:  # so that a script's later lines can be checked
        arguments.bench.variables.setdefault(name, "1")
    return name


@command(
    "set NAME VALUE [+|- NUMBER]",
    "Set a variable, for use as $NAME. You can add a duration to a time: $now + 1h. "
    "`like ID` makes a new id in that format.",
    GROUP,
)
def set_(arguments: Arguments) -> Action:
    name = _variable_name(arguments)
    arguments.accept("=")
    is_like = len(arguments.words) == 2 and arguments.accept("like")
    value = arguments.take("The value").text
    value = _like(value, arguments) if is_like else value
    if arguments.words[:1] in ([Word("+")], [Word("-")]):
        value = _sum(value, arguments.words.pop(0).text, arguments.take("The number").text)
    arguments.end()

    def run() -> Result:
        arguments.bench.variables[name] = value
        return Result(f"${name} is set.")

    return run


def _like(model: str, arguments: Arguments) -> str:
    """A new id of the same form, or the time now with the same precision."""
    if parse_timestamp(model):
        now = arguments.variable("now") or format_timestamp(time.time())
        return (now if "." in now else f"{now}.").ljust(len(model), "0")[: len(model)]
    return id_like(model)


def _sum(left: str, sign: str, right: str) -> str:
    number, step = amount(left), amount(right)
    if number is not None and step is not None:
        return f"{number + step * Decimal(sign + '1'):f}"
    if (start := parse_timestamp(left) or parse_timestamp(f"{left}-00:00:00")) is None:
        raise InputError("Both sides of + or - must be numbers, or a time and a duration.")
    return format_timestamp(start + duration(Word(sign + right), signed=True)).ljust(len(left), "0")[: len(left)]


@command("ask NAME TEXT", "Ask for a variable's value, unless it has one. The value is kept secret.", GROUP)
def ask(arguments: Arguments) -> Action:
    bench, client = arguments.bench, arguments.client
    name = _variable_name(arguments)
    text = " ".join(word.text for word in arguments.words) or arguments.fail("Add the text of the question.")

    def run() -> Result:
        if bench.variable(client, name) is None:
            if not (value := bench.face.ask_secret(f"value of {visible(text)}")):
                raise InputError(
                    f"${name} is needed: {visible(text)}. "
                    f"Give it under [variables] in the profile, or with --set {name}=VALUE."
                )
            client.masker.learn([to_wire(value)])
            bench.variables[name] = value
        return Result(f"${name} is set.")

    return run


@command("capture NAME FIELD", "Keep a field of the message that `expect` last matched, as $NAME.", GROUP)
def capture(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    name = _variable_name(arguments)
    tag = tag_named(arguments.take("The field").text, arguments.client.dictionary)
    arguments.end()

    def run() -> Result:
        bench.variables.pop(name, None)  # an earlier value must not stand in for one that did not come
        if bench.matched is None or tag not in bench.matched:
            raise Unmet(f"The message that `expect` last matched has no {client.dictionary.label(tag)}.")
        bench.variables[name] = bench.matched[tag].encode("latin-1").decode("utf-8", "surrogateescape")
        return Result(f"${name} is set.")

    return run
