"""What `run` and `certify` share: variables, pauses, reports, and taking up an interrupted run."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fixtui.cli.printing import RowPrinter, say
from fixtui.cli.process import complain
from fixtui.errors import InputError
from fixtui.venues.home import home_expanded

if TYPE_CHECKING:
    from fixtui.client.client import Client
    from fixtui.commands.script import Part, Script
    from fixtui.scripts.checklist import Checklist
    from fixtui.scripts.reports import Report
    from fixtui.scripts.sheets.plan import Plan

set_option = click.option("--set", "values", multiple=True, metavar="NAME=VALUE", help="Give $NAME this value.")
resume_option = click.option(
    "--resume", is_flag=True, help="Continue the last run with this profile from where it stopped."
)
unfinished_option = click.option(
    "--unfinished",
    type=click.Choice(["again", "skip"]),
    help="With --resume: what to do with a step that would send its messages a second time.",
)
_MOST_IDS = 20
_READ_FILES = ("batch", "set", "send", "burst", "open", "practice")


def check_resuming(resume: bool, unfinished: str | None) -> None:
    if unfinished and not resume:
        raise InputError("--unfinished needs --resume. Without --resume, the run would start from its first step.")


def check_arguments(
    script: "Script",
    reports: Sequence[Path],
    inputs: Sequence[str | Path | None],
    log: Path | None = None,
    plan: "Plan | None" = None,
) -> None:
    from fixtui.commands.script import refuse_unused
    from fixtui.scripts.reports import check_report

    for path in reports:
        check_report(path, plan)
    refuse_unused(script)
    outputs = [*(("report", path) for path in reports), *([("log", log)] if log else [])]
    read = {*map(str, filter(None, inputs)), *_files_of(script)} if outputs else set()
    for what, path in outputs:
        if _is_same(path, script.path):
            raise InputError(f"{path}: the {what} would replace the script.")
        if any(_is_same(path, name.partition("#")[0]) or _is_same(path, name) for name in read):
            raise InputError(f"{path}: the {what} would replace a file that this run reads. Choose another name.")
    if log and any(path.resolve() == log.resolve() for path in reports):
        raise InputError(f"{log}: the log and a report cannot be the same file.")


def _files_of(script: "Script") -> Iterator[str]:
    """Every word that may name one."""
    yield from script.values.values()
    for line in {line.text: line for line in script.lines}.values():
        words = re.findall(r"""'([^']*)'|"([^"]*)"|(\S+)""", line.rest) if line.word in _READ_FILES else []
        yield from (str(home_expanded("".join(parts))) for parts in words)
    yield from {str(line.path) for line in script.lines}


def _is_same(path: Path, other: str | Path) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False


def pauser(printer: RowPrinter | None) -> Callable[[str, "Client", Callable[[], bool]], bool]:
    """With a printer, messages show while the tester is waited for."""

    def pause(text: str, client: "Client", done: Callable[[], bool]) -> bool:
        from fixtui.shell import asking

        def print_and_ask() -> bool:
            if printer:
                printer.catch_up(client.transcript)
            return done()

        print_and_ask()
        return asking.pause(text, print_and_ask)

    return pause


def cases_to_run(
    checklist: "Checklist", wanted: Sequence["Part"], resume: bool, unfinished: str | None, *, quiet: bool
) -> list["Part"]:
    if not resume:
        _start_afresh(checklist)
        return list(wanted)
    if not checklist.take_up():
        raise InputError(
            f"There is no run of {checklist.script.path.name} to resume. Only a suite or a `sequence` that ran with a "
            "profile is saved, because the practice venue forgets its orders."
        )
    names = {case.name for case in wanted}
    left = [case for case in checklist.remaining if case.name in names]
    repeated = [(case, why) for case in checklist.remaining if case.name in names and (why := checklist.repeats(case))]
    for case, choice in [(case, unfinished or _ask_about(case, why)) for case, why in repeated]:
        if choice == "again":
            checklist.start_again(case)
        else:
            checklist.mark(case, "skipped", "Not run again, because it had already sent messages.")
            left.remove(case)
    if not quiet:
        where = f'The run continues at "{left[0].name}".' if left else "Nothing is left to run."
        say(f"The run of {checklist.facts.get('Started')}: {checklist.report().tally}. {where}", "quiet", wrap=True)
    return left


def _ask_about(case: "Part", why: str) -> str:
    told = f'"{case.name}" cannot continue from where it stopped. {why}'
    if sys.stdin.isatty():
        from fixtui.shell.asking import confirm

        if confirm(f"{told}\nRun it again from its first line, and send its messages a second time?"):
            return "again"
        told = ""
    raise InputError(
        f"{told}\nNothing was sent. "
        "Add --unfinished again to run it from its first line, or --unfinished skip to continue after it.".strip()
    )


def _start_afresh(checklist: "Checklist") -> None:
    """A run without --resume. At a terminal it asks before it repeats one that was left unfinished."""

    def ask(earlier: "Report") -> None:
        from fixtui.shell.asking import confirm

        told = f"The run of {earlier.facts.get('Started')} is not finished: {earlier.tally}. {_what_was_sent(earlier)}"
        if not sys.stdin.isatty():
            complain(
                f"{told}\n"
                "This run starts again from the first step; --resume would continue from where that run stopped."
            )
        elif not confirm(f"{told}\nStart again from the first step, and send its messages a second time?"):
            raise InputError("Nothing was sent. Add --resume to continue from where that run stopped.")

    if path := checklist.keep_unfinished(ask):
        complain(f"The report of that run is kept: {path}")


def _what_was_sent(report: "Report") -> str:
    from fixtui.scripts.bookmarks import having_sent

    count = sum(result.sent for result in report.results)
    ids = [one for result in report.results for one in result.sent_ids]
    listed = f", with ClOrdID {' '.join(ids[:_MOST_IDS])}{' …' if len(ids) > _MOST_IDS else ''}" if ids else ""
    return (
        f"The run sent {having_sent(count)}{listed}." if count else "No application message is known to have been sent."
    )


def write_reports(report: "Report", paths: Sequence[Path]) -> list[Path]:
    """Returns those that could not be written, and says why."""
    from fixtui.cli.backups import old_file_kept
    from fixtui.scripts.reports import write_report

    unwritten = []
    for path in paths:
        try:
            with old_file_kept(path):
                if told := write_report(report, path):
                    complain(f"Wrote {path}: " + "\n".join(told))
        except InputError as error:
            complain(str(error))
            unwritten.append(path)
    return unwritten


@contextmanager
def reported(checklist: "Checklist", wanted: Sequence["Part"], paths: Sequence[Path]) -> Iterator[list[Path]]:
    """The reports are written however the run ends. Afterwards, the list has those that could not be written."""
    unwritten: list[Path] = []
    try:
        yield unwritten
    except (KeyboardInterrupt, SystemExit):
        for result in checklist.report().results:
            if result.is_stopped:
                complain(f'"{result.name}": {result.detail}')
        if checklist.is_saved and (left := checklist.remaining):
            asks = " fixtui will ask before it sends anything twice." if any(map(checklist.repeats, left)) else ""
            complain(f'Interrupted. With --resume, the same command continues at "{left[0].name}".{asks}')
        raise
    finally:
        report = checklist.report(wanted)
        unwritten += write_reports(report, paths if checklist.has_results else ())
        if unwritten:
            complain(f"Result of the run: {report.headline}. {_what_was_sent(report)}")
