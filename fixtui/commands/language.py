"""Runs a line, or one after another."""

import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from fixtui.client.audit import SEND_NOTHING, Audit
from fixtui.client.client import Client
from fixtui.client.preview import preview
from fixtui.client.scope import Scope, current_scope, within
from fixtui.commands import verbs
from fixtui.commands.command import COMMANDS, Action, Arguments, Invocation, Result, Sending, command, parse
from fixtui.commands.redaction import for_replay, masked, redact
from fixtui.commands.script import Line, check_script, parse_values, read_script, refuse_unused, unmet
from fixtui.commands.workbench import Step, Workbench
from fixtui.diagnose.predict import Verdict
from fixtui.errors import Failure, FixtuiError

__all__ = ["COMMANDS", "Interpreter", "Invocation", "Result", "foresee", "parse", "run", "run_lines", "verbs"]

_FORESEEN = ("send", "order", "cancel", "replace", "status", "raw", "resend", "logon", "subscribe", "rfq", "hit")
_FORESEEN_TOO = ("ack", "refuse", "fill", "bust", "correct", "expire", "reply")  # as the acceptor
_LONGEST_FORESEEN = 10_000  # characters; a verdict is worked out at each key
_MOST_STEPS = 10_000
_EXPECTING = ("expect", "pause")
_LOOK_AHEAD = 6
_THE_END = re.compile(r"(?:next\s+)?(?:\w+\|)*(?:logout|5|disconnect)\b", re.I)

Watcher = Callable[[str, Result], None]
"""Hears each command once it has run, without its secrets, and its result."""


def run(given: Invocation, bench: Workbench) -> Result:
    client = given.client
    first_message = len(client.transcript) + 1 if client else 0
    scope = current_scope() or bench.typed
    is_expecting = "".join(given.line.lower().split()[:1]) in _EXPECTING
    try:
        with within(scope) if is_expecting else nullcontext():
            result = parse(given, bench)()
    except FixtuiError as error:
        error.args = (masked(str(error), bench),)
        raise
    finally:
        if client:
            scope.follow(client)
    if client and result.text and len(bench.steps) < _MOST_STEPS:
        line = for_replay(given.line.strip(), client, bench)
        bench.steps.append(Step(line, client, first_message, len(client.transcript)))
    return replace(result, text=masked(result.text, bench))


def foresee(line: str, client: Client | None, bench: Workbench) -> Verdict | None:
    """What the venue would say to the message that this line sends, if it is whole and sends one."""
    if not client or len(line) > _LONGEST_FORESEEN or line.strip().partition(" ")[0] not in _FORESEEN + _FORESEEN_TOO:
        return None
    if re.search(r"\$\{?id\b", line):  # parsing it would use up an id
        return None
    try:
        action = parse(Invocation(line, client), bench)
        draft = action.draft() if isinstance(action, Sending) else None
        return preview(client, draft)[1] if draft else None
    except FixtuiError:
        return None


class Interpreter:
    """For a script or a prompt, where only a line of its own, such as `use`, changes the session."""

    def __init__(self, bench: Workbench, client: Client, scope: Scope | None = None) -> None:
        self.bench, self.client, self.scope = bench, client, scope or Scope()
        self.audit = Audit()  # of the lines of a script

    def run(self, line: str) -> Result:
        result = run(Invocation(line, self.client), self.bench)
        self.client = result.switch_to or self.client
        return result


def run_lines(lines: Sequence[Line], interpreter: Interpreter, watch: Watcher | None = None) -> None:
    bench, scope = interpreter.bench, interpreter.scope
    for at, line in enumerate(lines):
        scope.expects_the_end = line.word == "expect" and _expects_the_end(lines[at + 1 : at + _LOOK_AHEAD])
        scope.expects_more = line.word == "expect" and _expects_more(lines, at)
        try:
            with within(scope), interpreter.audit.command(interpreter.client, line.word, line.place):
                result = interpreter.run(line.text)
        except FixtuiError as error:
            error.args = (f"{line.place}: {error}",)
            raise
        finally:
            scope.expects_the_end = scope.expects_more = False
        scope.rows = None
        if watch:
            watch(redact(line.text, bench), result)
    if bench.refused_logon:
        refused_logon, bench.refused_logon = bench.refused_logon, ""
        raise Failure(f"{lines[-1].path}: {refused_logon}" if lines else refused_logon)


def run_as_a_case(lines: Sequence[Line], interpreter: Interpreter, watch: Watcher | None = None) -> None:
    """It also fails on a refusal or an error that none of the lines expected."""
    run_lines(lines, interpreter, watch)
    interpreter.audit.end_case(interpreter.scope, interpreter.bench.patience)


def _expects_more(lines: Sequence[Line], at: int) -> bool:
    following = (lines[later].word for later in range(at + 1, len(lines)))
    return "expect" in takewhile(lambda word: word in SEND_NOTHING, following)


def _expects_the_end(lines: Sequence[Line]) -> bool:
    expected = takewhile(lambda line: line.word in ("expect", "capture", "wait"), lines)
    return any(_THE_END.match(line.rest) for line in expected if line.word == "expect")


@command("source FILE [NAME=VALUE]", "Run a script in this session, and stop at its first failure.", "Scripts")
def source(arguments: Arguments) -> Action:
    """It is here, not among the verbs, because it runs them."""
    client, bench = arguments.client, arguments.bench
    path = Path(arguments.take("The file").text).expanduser()
    script = read_script(path, parse_values(word.text for word in arguments.words))
    refuse_unused(script)
    if reason := unmet(script, script.opening, client, bench):
        raise Failure(f"{path} was not run. {reason}")
    check_script(script, client, bench)

    def play() -> Result:
        interpreter, said, skipped = Interpreter(bench.fork(), client, script.new_scope()), [], []
        before = {name: bench.variables[name] for name in script.values if name in bench.variables}

        def watch(_command: str, result: Result) -> None:
            said.extend([result.text] if result.tone == "output" else [])

        parts = [("", script.opening.commands)]
        for case in script.parts:
            if reason := unmet(script, case, client, bench):
                skipped.append(f'"{case.name}" was skipped. {reason}')
            else:
                parts.append((case.name, [*script.setup.commands, *case.commands]))
        try:
            for name, lines in parts:
                interpreter.scope.begin_case(name, client)
                interpreter.audit.begin_case()
                run_as_a_case(lines, interpreter, watch)
        finally:
            for name in script.values:  # they were given for this run only
                bench.variables.pop(name, None)
            bench.variables |= before
        met = sum(line.word == "expect" for _, lines in parts for line in lines)
        verdict = f"{path.name} ran to its end" + (f", and {met} of {met} expectations were met." if met else ".")
        return Result("\n".join([*said, *skipped, verdict]), "output" if said or skipped else "success")

    return play
