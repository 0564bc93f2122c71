"""`run`."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fixtui.cli import checklists
from fixtui.cli.opening import UNATTENDED_VENUE, ask_secret, open_session
from fixtui.cli.printing import RowPrinter, print_result, say
from fixtui.cli.process import complain
from fixtui.cli.root import (
    FILE,
    fixtui,
    json_option,
    profile_option,
    report_option,
    settings_option,
    venue_option,
)
from fixtui.errors import Failure, InputError

if TYPE_CHECKING:
    from fixtui.client.client import Client
    from fixtui.commands.language import Result
    from fixtui.commands.script import Line, Part, Script
    from fixtui.commands.workbench import Workbench
    from fixtui.scripts.checklist import Checklist
    from fixtui.scripts.reports import Report
    from fixtui.transcript.transcript import Transcript

_SEND_ORDERS = ("order", "cancel", "replace", "status", "batch", "hit", "rfq", "subscribe")


@fixtui.command()
@click.argument("script", type=FILE)
@profile_option
@venue_option(f"The practice venue, if there is no profile.  [default: the script's, or {UNATTENDED_VENUE}]")
@settings_option
@click.option("--log", type=FILE, help="Write the messages to this file, one on each line, with | for SOH.")
@report_option
@checklists.set_option
@checklists.resume_option
@checklists.unfinished_option
@json_option
@click.option("--yes", is_flag=True, help="Send to a production profile without asking.")
def run(
    script: Path,
    profile: str | None,
    venue: str | None,
    settings: Path | None,
    log: Path | None,
    reports: tuple[Path, ...],
    values: tuple[str, ...],
    resume: bool,
    unfinished: str | None,
    as_json: bool,
    yes: bool,
) -> int:
    """Run a script of commands, without a screen."""
    from fixtui.commands.script import check_script, parse_values, read_script
    from fixtui.commands.workbench import Face, Workbench
    from fixtui.scripts.checklist import Checklist

    parsed = read_script(script, parse_values(values))
    checklists.check_resuming(resume, unfinished)
    checklists.check_arguments(parsed, reports, [profile, settings], log)
    if log and (not log.parent.is_dir() or log.is_dir()):
        raise InputError(f"{log}: the log cannot be written there.")
    printer = None if as_json else RowPrinter()
    bench = Workbench(Face(ask_secret=ask_secret, confirm=_confirmer(yes), pause=checklists.pauser(printer)))
    try:
        with bench:
            client = open_session(bench, profile, venue, settings, parsed.venue or UNATTENDED_VENUE)
            check_script(parsed, client, bench)
            if client.profile.settings.production and not bench.face.confirm:
                _refuse_unattended(parsed, client, bench)
            checklist = Checklist(parsed, client, bench, is_suite=False)
            cases = checklists.cases_to_run(checklist, parsed.parts, resume, unfinished, quiet=as_json)
            with checklists.reported(checklist, parsed.parts, reports) as unwritten:
                failure = _play(checklist, cases, printer)
    finally:
        transcripts = [client.transcript for client in bench.opened]
        is_logged = _write_log(log, transcripts) if log and transcripts else True
    results = [checklist.results[case.name] for case in parsed.parts if case.name in checklist.results]
    report = checklist.report()
    passed = report.passed and not failure
    warnings = [words for result in report.results for words in result.warnings]
    is_idle = all(result.status == "skipped" for result in report.results)
    if is_idle and not failure:
        failure = f"{script}: {'Every case was skipped.' if parsed.parts else report.results[0].detail}"
    if printer:
        for transcript in transcripts:
            printer.catch_up(transcript)
        verdict = _passed(report, len(warnings)) if passed else "Nothing ran." if is_idle else "Failed."
        say(verdict, "passed" if passed else "failed")
        if not (passed or profile or venue or parsed.venue):
            say(f"The script names no venue, so it ran on {UNATTENDED_VENUE}. For plain FIX, add --venue fix.", "quiet")
    else:
        document = {
            "passed": passed,
            "messages": sum(map(len, transcripts)),
            "failure": failure or None,
            "warnings": warnings,
            "findings": _findings_as_json(transcripts),
            "cases": [result.as_json() for result in results],
        }
        click.echo(json.dumps(document, indent=2))
    if failure:
        complain(failure)
    return InputError.exit_status if unwritten or not is_logged else int(not passed)


def _passed(report: "Report", warnings: int) -> str:
    skipped = sum(result.status == "skipped" for result in report.results)
    counts = {"skipped case": skipped, "warning": warnings}
    asides = [f"{count} {what}{'s' if count > 1 else ''}" for what, count in counts.items() if count]
    return f"Passed, with {' and '.join(asides)}." if asides else "Passed."


def _write_log(path: Path, transcripts: list["Transcript"]) -> bool:
    """A log that cannot be written must not hide how the run went."""
    from fixtui.cli.backups import old_file_kept
    from fixtui.render.export import exported
    from fixtui.venues.home import write_file

    try:
        with old_file_kept(path):
            write_file(path, (line for one in transcripts for line in exported(one, range(1, len(one) + 1), "piped")))
    except InputError as error:
        complain(str(error))
        return False
    return True


def _refuse_unattended(script: "Script", client: "Client", bench: "Workbench") -> None:
    """Before the logon, where it is plain that a later line would be refused."""
    from fixtui.commands.script import unmet
    from fixtui.wire import ADMIN_TYPES

    def needs_a_yes(line: "Line") -> bool:
        if line.word in ("send", "burst") and (name := "".join(line.words[line.word == "burst" :][:1])):
            with suppress(InputError):
                return client.drafter.template(name).type not in ADMIN_TYPES
        return line.word in _SEND_ORDERS and not (line.word == "batch" and "check" in line.words)

    parts = [part for part in script.parts if not unmet(script, part, client, bench)]
    lines = [line for part in (script.opening, *([script.setup] if parts else []), *parts) for line in part.commands]
    own = takewhile(lambda line: line.word not in ("open", "practice", "use"), lines)
    for line in filter(needs_a_yes, dropwhile(lambda line: line.word not in ("logon", "listen"), own)):
        raise line.error(
            f"{client.profile.name} is a production profile, and there is no terminal to ask for confirmation. "
            "Add --yes to allow sending."
        )


def _confirmer(yes: bool) -> Callable[[str], bool] | None:
    if yes:
        return lambda _question: True
    if not sys.stdin.isatty():
        return None

    def ask(question: str) -> bool:
        from fixtui.shell.asking import confirm

        return confirm(question)

    return ask


def _findings_as_json(transcripts: list["Transcript"]) -> list[dict[str, Any]]:
    """Lines count on from one session to the next, as in the log that --log writes."""
    from fixtui.diagnose.findings import ranks

    findings, before = [], 0
    for transcript in transcripts:
        own = transcript.findings.all()
        rank = ranks(own)
        for finding in own:
            line, ref_line = max(before + finding.line, 1), finding.ref_line and before + finding.ref_line
            findings.append({**finding.as_json(rank[finding.number]), "line": line, "ref_line": ref_line})
        before += len(transcript)
    return findings


def _play(checklist: "Checklist", cases: list["Part"], printer: RowPrinter | None) -> str:
    """Returns why the lines before the first case failed, if they did."""
    interpreter, failure = checklist.interpreter, ""

    def watch(command: str, result: "Result") -> None:
        if printer:
            if not command.startswith("pause"):  # it has shown its text
                say(f"> {command}")
            printer.catch_up(interpreter.client.transcript)
            if result.tone == "output":
                say(result.text, indent=2)

    if printer and interpreter.client.broker:  # where it listens, before the wait for a client
        printer.catch_up(interpreter.client.transcript)
    try:
        for result in checklist.run(cases, watch):
            if printer:
                print_result(result)
    except Failure as error:
        failure = str(error)
    for client in interpreter.bench.sessions:
        client.conclude()
    return failure
