"""Runs a script's cases: each from a known state, or one after another in one session."""

import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from fixtui.client.cancelling import Cancelled
from fixtui.client.checks import Check, collecting_checks
from fixtui.client.client import Client
from fixtui.client.scope import Scope
from fixtui.commands.language import Interpreter, Watcher, run_as_a_case, run_lines
from fixtui.commands.script import Part, Script, check_script, unmet
from fixtui.commands.workbench import Workbench
from fixtui.errors import FixtuiError, InputError
from fixtui.profiles.profile import Profile
from fixtui.scripts.results import CaseResult, Status
from fixtui.session import Controls, State

__all__ = [
    "CaseResult",
    "Status",
    "as_a_suite",
    "refuse_production",
    "run_cases",
    "run_lines",
    "run_suite",
    "to_known_state",
]

_LOGOUT_PATIENCE = 0.5
_MOST_REFUSED_LOGONS = 2
_LOGON_AMONG = 10  # the first messages of a case
_BETWEEN_CASES = 0.05  # lets the other side see the old socket close before the new one opens


def refuse_production(profile: Profile) -> None:
    if profile.settings.production:
        raise InputError(
            f"{profile.name} is a production profile. A suite sends broken messages and orders, so it is refused."
        )


@contextmanager
def as_a_suite(client: Client, bench: Workbench) -> Iterator[None]:
    """`bench` is the suite's own fork."""
    refuse_production(client.profile)
    bench.face = replace(bench.face, confirm=None)  # so that no line of it reaches a production session either
    connection = client.connection
    on_dropped, connection.on_dropped = connection.on_dropped, lambda: None  # some cases expect to be dropped
    try:
        yield
    finally:
        connection.on_dropped = on_dropped


def run_suite(
    script: Script,
    cases: Iterable[Part],
    client: Client,
    bench: Workbench,
    watch: Watcher | None = None,
    scope: Scope | None = None,
) -> Iterator[CaseResult]:
    """`watch` hears the cases' commands."""
    interpreter = Interpreter(bench := bench.fork(), client, scope or script.new_scope())
    interpreter.scope.start(client)
    with as_a_suite(client, bench):
        try:
            if not unmet(script, script.opening, client, bench):
                check_script(script, client, bench)
                run_as_a_case(script.opening.commands, interpreter)
            yield from run_cases(script, cases, interpreter, watch)
        finally:
            client.session.controls = Controls()


def run_cases(
    script: Script,
    cases: Iterable[Part],
    interpreter: Interpreter,
    watch: Watcher | None = None,
    *,
    isolated: bool = True,
) -> Iterator[CaseResult]:
    """`isolated` logs out and undoes the tester's controls around each case, unless the script is a sequence."""
    given_up, client, bench = "", interpreter.client, interpreter.bench
    passed: list[range] = []
    refused: list[str] = []  # the first line of each case that failed before any logon had been accepted
    logons, spares_the_account = client.session.logons, isolated or script.is_sequence
    isolated = isolated and not script.is_sequence
    for case in cases:
        if reason := given_up or unmet(script, case, client, bench) or _uncaptured(script, case, interpreter):
            yield CaseResult(case.name, "skipped", reason, client.transcript)
            continue
        if isolated:
            to_known_state(interpreter, client)
        result = _run_case(script, case, interpreter, watch, isolated=isolated)
        if result.status == "passed":
            passed += [result.lines] if result.transcript is client.transcript else []
            _mark_intended(client, passed[-2:])
        elif result.status == "failed" and (problem := client.latest_problem()):
            if problem.rule == "net.connect" and not len(client.transcript):
                given_up = f"Not run: {problem.cause}"
            elif spares_the_account and _tried_to_log_on(result) and client.session.logons == logons:
                refused.append([*script.setup.commands, *case.commands][0].text)
                if script.is_sequence and not _logs_on_later(script, case):
                    given_up = "Not run: the logon was not accepted."
                elif refused.count(refused[-1]) == _MOST_REFUSED_LOGONS:
                    given_up = "Not run: the logon is not accepted, and more tries might lock the account."
        yield result
    if isolated:
        to_known_state(interpreter, client)
    _mark_intended(client, passed)  # silence is found only once the connection has closed


def _run_case(
    script: Script, case: Part, interpreter: Interpreter, watch: Watcher | None, *, isolated: bool
) -> CaseResult:
    client, bench = interpreter.client, interpreter.bench
    first, at, started = len(client.transcript) + 1, time.time(), time.monotonic()
    goes_on = bool(case.done or case.rows)
    interpreter.scope.begin_case(case.name, client, goes_on=goes_on)
    interpreter.audit.begin_case(afresh=isolated, goes_on=goes_on)
    interpreter.scope.rows = case.rows
    with collecting_checks() as checks:
        try:
            run_as_a_case([*script.setup.commands, *case.commands][case.done :], interpreter, watch)
            status, detail = _verdict(script, case, checks, isolated=isolated)
        except FixtuiError as error:
            error.args = (str(error).replace(f"{script.path.parent}{os.sep}", "", 1),)
            if isinstance(error, Cancelled):
                raise
            status, detail = "failed", str(error)
            if bench.refused_logon and (problem := client.latest_problem()):
                detail += "".join(f"\n{words}" for words in (problem.cause, problem.fix) if words not in detail)
    bench.refused_logon = ""
    if not len(client.transcript) and interpreter.client in client.arrivals:  # at a port for any CompIDs
        client = interpreter.client
    elif any(line.word in ("open", "practice", "use") for line in case.lines):  # a check may be of another transcript
        checks = [replace(check, line=0) for check in checks]
    first = min([first, *(check.line for check in checks if check.line)])  # a fill may come before its step begins
    lines, seconds = range(first, len(client.transcript) + 1), time.monotonic() - started
    return CaseResult(case.name, status, detail, client.transcript, lines, seconds, at, tuple(checks))


def _uncaptured(script: Script, case: Part, interpreter: Interpreter) -> str:
    """Why a step cannot run, if it builds on a value that an earlier one never got to."""
    own = {line.variable for line in (*script.setup.lines, *case.lines)}
    used = (name for line in case.commands for name in re.findall(r"\$\{?(\w+)", line.text) if name not in own)
    for name in used if script.is_sequence else ():
        if name == "id" or interpreter.bench.variable(interpreter.client, name) is not None:
            continue
        if source := next((part for part in script.parts if any(line.variable == name for line in part.lines)), None):
            return f'Not run: it needs ${name}, which "{source.name}" has not set.'
    return ""


def _logs_on_later(script: Script, case: Part) -> bool:
    later = [script.setup, *script.parts[[part.name for part in script.parts].index(case.name) + 1 :]]
    return any(line.word == "logon" for part in later for line in part.lines)


def _tried_to_log_on(result: CaseResult) -> bool:
    entries = map(result.transcript.entry, result.lines[:_LOGON_AMONG])
    return any(entry.outbound and entry.message.msg_type == "A" for entry in entries)


def _verdict(script: Script, case: Part, checks: list[Check], *, isolated: bool) -> tuple[Status, str]:
    """Of a case whose every line has run."""
    about = " ".join(case.notes("say"))
    of_the_setup = sum(line.word == "expect" for line in script.setup.commands)
    if sum(check.outcome == "met" for check in checks) > of_the_setup or case.notes("expect"):
        return "passed", about
    if isolated:
        return "skipped", "This case has no `expect`, so it cannot pass."
    if any(check.outcome == "unattended" for check in checks):
        return "skipped", "This case needs a tester, and there was no terminal."
    if checks and all(check.outcome == "attended" for check in checks):
        return "passed", about
    return "passed", f"{about} It expects nothing.".strip() if script.is_sequence else about


def _mark_intended(client: Client, cases: list[range]) -> None:
    at = client.transcript.findings.at
    client.intended = client.intended | {finding.number for lines in cases for line in lines for finding in at(line)}


def to_known_state(interpreter: Interpreter, client: Client) -> None:
    client.session.controls = Controls()
    if client.state is not State.DISCONNECTED:
        client.logout(patience=_LOGOUT_PATIENCE)
    client.stop_reconnecting()
    if not client.server:
        client.wait(lambda: False, _BETWEEN_CASES)
    client.cursors = client.cursors_here
    interpreter.client, interpreter.bench.refused_logon = client, ""
