"""`certify`."""

from pathlib import Path

import click

from fixtui.cli import checklists
from fixtui.cli.opening import ask_secret, open_session
from fixtui.cli.printing import print_result, say
from fixtui.cli.process import complain
from fixtui.cli.root import (
    FILE,
    completing,
    fixtui,
    json_option,
    profile_option,
    report_option,
    settings_option,
)
from fixtui.errors import InputError, did_you_mean


@fixtui.command()
@click.argument("suite", required=False, shell_complete=completing("suites"))
@profile_option
@settings_option
@click.option(
    "--sheet",
    type=FILE,
    help="The counterparty's xlsx or CSV sheet. A --report with the same file extension gets a filled copy.",
)
@report_option
@checklists.set_option
@checklists.resume_option
@checklists.unfinished_option
@json_option
@click.option(
    "--case", "wanted", multiple=True, metavar="TEXT", help="Run only the cases whose names contain this text."
)
@click.option("--list", "listing", is_flag=True, help="List the suite's cases. Without a suite, list the suites.")
def certify(
    suite: str | None,
    profile: str | None,
    settings: Path | None,
    sheet: Path | None,
    reports: tuple[Path, ...],
    values: tuple[str, ...],
    resume: bool,
    unfinished: str | None,
    as_json: bool,
    wanted: tuple[str, ...],
    listing: bool,
) -> int:
    """Run a certification suite. It runs on the practice venue, or with --profile on a counterparty."""
    from fixtui.commands.script import parse_values, read_script
    from fixtui.commands.workbench import Face, Workbench
    from fixtui.profiles.files import load_profile
    from fixtui.scripts.checklist import Checklist
    from fixtui.scripts.reports import as_json as json_report
    from fixtui.scripts.reports.report import warnings
    from fixtui.scripts.runner import refuse_production
    from fixtui.scripts.script import find_scripts, named_script
    from fixtui.scripts.sheets.plan import plan_of
    from fixtui.scripts.sheets.sheet import read_sheet

    if not suite and not sheet:
        for name, path in find_scripts("suites").items():
            say(f"{name:<16}{len((known := read_script(path)).parts):>3} cases  {known.title}  ({path})")
        return 0 if listing else 2
    own = named_script("suites", suite, parse_values(values)) if suite else None
    plan = plan_of(read_sheet(sheet), own) if sheet else None
    script = plan.script if plan else own
    assert script
    cases = [case for case in script.parts if not wanted or any(text.lower() in case.name.lower() for text in wanted)]
    cases = cases if listing else [case for case in cases if not case.is_by_hand]
    if not suite and not listing and not resume:
        raise InputError(
            f"Name the script that does the steps. To do them by hand, run `suites {sheet}` on the screen."
        )
    if not cases and suite:
        hint = (
            did_you_mean(wanted[0], [case.name for case in script.parts]) if wanted else " Start each with: case NAME"
        )
        raise InputError(f"{suite} has no such case.{hint}")
    for line in (*plan.sheet.layout, *plan.mismatches) if plan else ():
        complain(line)
    if listing:
        say("\n".join(case.name for case in cases))
        return 0
    checklists.check_resuming(resume, unfinished)
    checklists.check_arguments(script, reports, [profile, settings], plan=plan)
    if profile:
        refuse_production(load_profile(profile))  # before any credential is asked for
    with Workbench(Face(ask_secret=ask_secret, pause=checklists.pauser(None))) as bench:
        client = open_session(bench, profile, None, settings, script.venue or "fix")
        checklist, previous = Checklist(script, client, bench, plan=plan), None
        left = checklists.cases_to_run(checklist, cases, resume, unfinished, quiet=as_json)
        if client.profile.is_acceptor and not as_json:
            say(f"Connect the client to {':'.join(map(str, client.address))}.", "quiet")
        with checklists.reported(checklist, cases, reports) as unwritten:
            for result in checklist.run(left):
                if not as_json:
                    print_result(result, previous)
                    for warning in warnings(result):
                        say(warning, "warning", 10, wrap=True)
                previous = result
    report = checklist.report(cases)
    if as_json:
        click.echo(json_report(report), nl=False)
    else:
        say(f"\n{report.tally}.", "passed" if report.passed else "failed")
    return InputError.exit_status if unwritten else int(not report.passed)
