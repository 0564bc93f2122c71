"""Variables, for a script to carry a value from one line to another."""

import re
from decimal import Decimal

from fixtui.client.expecting import Unmet
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.words import Word
from fixtui.errors import InputError, quoted
from fixtui.orders import amount
from fixtui.venues.fieldnames import tag_named

GROUP = "Scripts"


def _variable_name(arguments: Arguments) -> str:
    name = arguments.take("The name").text
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        arguments.fail(f"{quoted(name)} cannot name a variable: use letters, digits and _, and no $.")
    if arguments.bench.is_rehearsal:  # so that a script's later lines can be checked
        arguments.bench.variables.setdefault(name, "1")
    return name


@command("set NAME VALUE [+|- NUMBER]", "Set a variable, for use as $NAME.", GROUP)
def set_(arguments: Arguments) -> Action:
    name = _variable_name(arguments)
    arguments.accept("=")
    value = arguments.take("The value").text
    if arguments.words[:1] in ([Word("+")], [Word("-")]):
        sign, left, right = arguments.words.pop(0).text, amount(value), amount(arguments.take("The number").text)
        if left is None or right is None:
            raise InputError("Both sides of + or - must be numbers.")
        value = f"{left + right * Decimal(sign + '1'):f}"
    arguments.end()

    def run() -> Result:
        arguments.bench.variables[name] = value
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
