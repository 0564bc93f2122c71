"""Expecting and waiting: what turns a list of commands into a test."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fixtui.client import expecting
from fixtui.client.checks import Check, record
from fixtui.client.client import Client
from fixtui.client.expecting import Expectation, Met
from fixtui.client.matching import Pattern
from fixtui.client.scope import current_scope
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.conditions import parse_types
from fixtui.commands.redaction import masked
from fixtui.commands.words import Word, duration
from fixtui.commands.workbench import Workbench
from fixtui.conditions.parsing import parse_conditions
from fixtui.wire import visible

GROUP = "Scripts"


@command(
    "expect [no|next|sent] MSGTYPE|nothing|disconnect|problem [CONDITIONS] [within 2s] [after 1s] [or pause TEXT]",
    "Wait for the first matching message after the previous match, for 5 s by default.",
    GROUP,
)
def expect(arguments: Arguments) -> Action:
    client, dictionary = arguments.client, arguments.client.dictionary
    request = _request(arguments)
    limit, earliest = arguments.option("within"), arguments.option("after")
    after = duration(earliest) if earliest else 0
    within = duration(limit) if limit else arguments.bench.patience + after
    if request and (arguments.words[:1] in ([Word("no")], [Word("nothing")], [Word("problem")]) or after):
        arguments.fail('Use "or pause" only for an event that the tester can cause.')
    if arguments.accept("problem"):
        return _expect_problem(arguments, within)
    absent, at_once, outbound = (arguments.accept(word) for word in ("no", "next", "sent"))
    word = arguments.take("What to expect")
    what = word.text
    choices, types = what.split("|"), parse_types(what, dictionary, absent=absent and not word.quoted)
    wanted = Expectation(
        Pattern(types, parse_conditions(arguments.words, dictionary, absent=absent), dictionary, client.masker),
        within,
        after,
        outbound,
        absent=absent or what == "nothing",
        at_once=at_once,
        or_disconnect="disconnect" in choices,
        or_nothing="nothing" in choices and what != "nothing",
        only_disconnect=what == "disconnect",
    )
    if absent and not types and what != "any":
        arguments.fail('Put a message type after "no".')
    ask = partial(_wait_for_tester, arguments.bench, client, request) if request else None
    return lambda: _noted(arguments.bench, expecting.expect(client, replace(wanted, scope=current_scope()), ask))


def _request(arguments: Arguments) -> str:
    """Takes `or pause TEXT` from the end of the line."""
    words = arguments.words
    at = next((at for at in range(len(words)) if words[at : at + 2] == [Word("or"), Word("pause")]), None)
    if at is None:
        return ""
    text, words[at:] = _text(arguments, words[at + 2 :]), []
    return text


def _text(arguments: Arguments, words: list[Word]) -> str:
    text = " ".join(word.text for word in words).strip() or arguments.fail(
        "Add the text that tells the tester what to do."
    )
    return visible(masked(text, arguments.bench))


@command("pause TEXT", "Show the text, and wait for the tester. Without a terminal, the script continues.", GROUP)
def pause(arguments: Arguments) -> Action:
    bench, client, text = arguments.bench, arguments.client, _text(arguments, arguments.words)

    def run() -> Result:
        _wait_for_tester(bench, client, text, lambda: False)
        return Result(text, "echo" if bench.face.pause else "output")

    return run


def _wait_for_tester(bench: Workbench, client: Client, text: str, done: Callable[[], bool]) -> None:
    if scope := current_scope():
        scope.name_orders(client, (word.strip(".,;:!?()") for word in text.split() if not word.strip(".,").isdigit()))
    if bench.face.pause and bench.face.pause(text, client, done):
        record(lambda: Check(text, "The tester was asked", "attended"))
    else:
        record(lambda: Check(text, "No tester was present", "unattended"))


def _expect_problem(arguments: Arguments, within: float) -> Action:
    rule = arguments.take("The rule").text
    refused = bool(arguments.accept("refused"))
    arguments.end()
    if not rule.startswith(("fix.", "net.", "orders.", "fixtui.")):
        arguments.client.venue.rule(rule)

    return lambda: _noted(
        arguments.bench, expecting.expect_problem(arguments.client, rule, within, current_scope(), refused=refused)
    )


def _noted(bench: Workbench, met: Met) -> Result:
    bench.matched = met.message or bench.matched
    if met.heeds_answer:
        bench.refused_logon = ""
    return Result(f"Warning: {met.warning}", "output") if met.warning else Result(met.text)


@command("wait DURATION", "Do nothing for a while: wait 2s.", GROUP)
def wait(arguments: Arguments) -> Action:
    client = arguments.client
    seconds = duration(arguments.take("The duration"))
    arguments.end()

    def run() -> Result:
        started = time.monotonic()
        client.wait(lambda: False, seconds)
        return Result(f"Waited {time.monotonic() - started:.1f} s.")

    return run


@command("timeout DURATION", "Change how long `expect` waits by default.", GROUP)
def timeout(arguments: Arguments) -> Action:
    seconds = duration(arguments.take("The duration"))
    arguments.end()

    def run() -> Result:
        arguments.bench.patience = seconds
        return Result(f"`expect` waits {seconds:g} s.")

    return run
