"""`run` and `certify`."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fixtui.cli.printing import RowPrinter, print_result, say
from fixtui.cli.root import (
    FILE,
    ask_secret,
    completing,
    fixtui,
    json_option,
    open_session,
    profile_option,
    settings_option,
    venue_option,
)
from fixtui.errors import Failure, InputError, did_you_mean

if TYPE_CHECKING:
    from fixtui.commands.workbench import Workbench
    from fixtui.scripts.runner import CaseResult
    from fixtui.scripts.script import Script

report_option = click.option(
    "--report", "reports", type=FILE, multiple=True, help="Ends in .html, .md, .xml (JUnit) or .json."
)


@fixtui.command()
@click.argument("script", type=FILE)
@profile_option
@venue_option("The practice venue to run on, when there is no profile.")
@settings_option
@click.option("--log", type=FILE, help="Write a message a line, with | for SOH.")
@json_option
@click.option("--yes", is_flag=True, help="Send to a production profile without asking.")
def run(
    script: Path,
    profile: str | None,
    venue: str | None,
    settings: Path | None,
    log: Path | None,
    as_json: bool,
    yes: bool,
) -> int:
    """Run a script of commands, without a screen."""
    import sys

    from fixtui.commands.workbench import Face, Workbench
    from fixtui.logs.export import exported, write_file
    from fixtui.scripts.script import check_script, read_script

    parsed = read_script(script)
    if not parsed.opening.lines and not parsed.parts:
        click.echo(f"{script} has no commands.", err=True)
    if log and (not log.parent.is_dir() or log.is_dir() or log.resolve() == script.resolve()):
        raise InputError(f"{log}: the log cannot be written there.")
    confirm = (
        (lambda _: True)
        if yes
        else (lambda question: click.confirm(question, err=True))
        if sys.stdin.isatty()
        else None
    )
    printer = None if as_json else RowPrinter()
    bench = Workbench(Face(ask_secret=ask_secret, confirm=confirm))
    try:
        with bench:
            open_session(bench, profile, venue, settings, parsed.venue)
            check_script(parsed, bench)
            failure, results = _play(parsed, bench, printer)
    finally:
        conversations = [live.conversation for live in bench.opened]
        if log and conversations:
            write_file(
                log, (line for one in conversations for line in exported(one, range(1, len(one) + 1), "piped", None))
            )
    passed = not failure and all(result.status != "failed" for result in results)
    if printer:
        for conversation in conversations:
            printer.catch_up(conversation)
        say("Passed." if passed else "Failed.", "passed" if passed else "failed")
    else:
        findings, before = [], 0
        for conversation in conversations:
            for finding in conversation.book.findings:
                lines = {
                    "line": max(before + finding.line, 1),
                    "ref_line": finding.ref_line and before + finding.ref_line,
                }
                findings.append({**finding.as_json(), **lines})
            before += len(conversation)
        document: dict[str, Any] = {
            "passed": passed,
            "messages": before,
            "failure": failure or None,
            "findings": findings,
        }
        click.echo(json.dumps({**document, "cases": [result.as_json() for result in results]}, indent=2))
    if failure:
        raise Failure(failure)
    return int(not passed)


def _play(script: "Script", bench: "Workbench", printer: RowPrinter | None) -> tuple[str, list["CaseResult"]]:
    from fixtui.scripts.runner import run_cases, run_lines

    def watch(command: str, result: str) -> None:
        if printer:
            say(f"> {command}")
            printer.catch_up(bench.live.conversation)
            if command.split()[0] in ("explain", "orders", "sessions", "templates", "help", "export", "save"):
                say(result, indent=2)

    failure, results = "", []
    try:
        run_lines(script.opening.commands, bench, watch)
        for result in run_cases(script, script.parts, bench, watch, isolated=False):
            results.append(result)
            if printer:
                print_result(result)
    except Failure as error:
        failure = str(error)
    for live in bench.sessions:
        live.conclude()
    return failure, results


@fixtui.command()
@click.argument("suite", required=False, shell_complete=completing("suites"))
@profile_option
@report_option
@json_option
@click.option("--case", "wanted", multiple=True, metavar="TEXT", help="Only the cases whose names contain this.")
@click.option("--list", "listing", is_flag=True, help="List the suite's cases, or with no suite, the suites.")
def certify(
    suite: str | None,
    profile: str | None,
    reports: tuple[Path, ...],
    as_json: bool,
    wanted: tuple[str, ...],
    listing: bool,
) -> int:
    """Run a certification suite: on the practice venue, or with --profile on a counterparty."""
    from fixtui.commands.workbench import Face, Workbench
    from fixtui.scripts.reports import Report, renderer_for, session_facts, write_report
    from fixtui.scripts.reports import as_json as json_report
    from fixtui.scripts.runner import refuse_production, run_suite
    from fixtui.scripts.script import find_scripts, named_script, read_script
    from fixtui.venues.profile import load_profile

    if not suite:
        for name, path in find_scripts("suites").items():
            say(f"{name:<14}{len((script := read_script(path)).parts):>3} cases  {script.title}  ({path})")
        return 0 if listing else 2
    script = named_script("suites", suite)
    cases = [case for case in script.parts if not wanted or any(text.lower() in case.name.lower() for text in wanted)]
    if not cases:
        hint = (
            did_you_mean(wanted[0], [case.name for case in script.parts]) if wanted else " Start each with: case NAME"
        )
        raise InputError(f"{suite} has no such case.{hint}")
    if listing:
        say("\n".join(case.name for case in cases))
        return 0
    for path in reports:
        renderer_for(path)
    if profile:
        refuse_production(load_profile(profile))  # before any credential is asked for
    results, started = [], time.time()
    with Workbench(Face(ask_secret=ask_secret)) as bench:
        open_session(bench, profile, None, None, script.venue or "fix")
        facts = session_facts(bench.live, started)
        for result in run_suite(script, cases, bench):
            results.append(result)
            if not as_json:
                print_result(result)
    report = Report(script.title, facts, results)
    for path in reports:
        write_report(report, path)
    if as_json:
        click.echo(json_report(report), nl=False)
    else:
        say(f"\n{report.tally}.", "passed" if report.passed else "failed")
    return int(not report.passed)
