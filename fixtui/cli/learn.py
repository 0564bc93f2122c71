"""`fixtui learn`: lessons, drills, exams and a class's results."""

import shutil
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fixtui.cli.printing import say
from fixtui.cli.process import complain
from fixtui.cli.root import FILE, completing, fixtui, screen_options, venue_option
from fixtui.cli.screen import show
from fixtui.errors import InputError

if TYPE_CHECKING:
    from fixtui.training.exam.sitting import Request

_OPTIONS_FOR = {"--seed": "drill exam", "--questions": "exam", "--report": "exam", "-o": "report"}


@fixtui.command()
@click.argument("lesson", required=False, shell_complete=completing("lessons"))
@click.argument("files", nargs=-1, type=FILE, metavar="[FILE]...")
@click.option("--list", "listing", is_flag=True, help="List the lessons, with your progress.")
@click.option("--name", help="Your name, for the trainer. It is remembered.  [default: your login name]")
@venue_option("For a drill or an exam: the practice venue.  [default: fix]")
@click.option("--seed", type=click.IntRange(0, 10**9), help="For a drill or an exam: one seed, the same questions.")
@click.option("--questions", type=click.IntRange(1, 100), help="For an exam: how many.  [default: 15]")
@click.option("--report", type=FILE, help="For an exam: the file to hand in.  [default: exam-NAME.json]")
@click.option("--output", "-o", type=FILE, help="For a class report: a file that ends in .html, .csv, .md or .json.")
@screen_options
def learn(
    lesson: str | None,
    files: tuple[Path, ...],
    listing: bool,
    name: str | None,
    venue: str | None,
    seed: int | None,
    questions: int | None,
    report: Path | None,
    output: Path | None,
    keymap: str | None,
    theme: str | None,
) -> int:
    """Take a lesson, a drill or an exam, or see a class's results.

    \b
    fixtui learn [LESSON]         by name, number or file; or else the next one
    fixtui learn drill            find the field at fault in random rejects
    fixtui learn exam             an exam, with a report to hand in
    fixtui learn report FILE...   exam reports and progress files, or their folder
    """
    what = "drill" if lesson == "drills" else lesson or ""
    given = {"--seed": seed, "--questions": questions, "--report": report, "-o": output}
    for option, uses in _OPTIONS_FOR.items():
        if given[option] is not None and what not in uses.split():
            raise InputError(f"{option} is for {' and '.join(f'`learn {one}`' for one in uses.split())}.")
    if what == "report":
        return _class_report(files, output)
    if files:
        raise InputError(f"{files[0]}: only `learn report` takes files. An exam writes its report with --report FILE.")
    if what == "exam":
        from fixtui.training.exam.sitting import Request

        typed = ("" if value is None else str(value) for value in (name, venue, questions, seed, report))
        return _exam(Request(*typed), keymap, theme)
    if name is not None:
        _remember(name)
    if listing:
        return _list()
    return _drill(venue or "fix", seed, keymap, theme) if what == "drill" else _lesson(what, keymap, theme)


def _remember(name: str) -> None:
    from fixtui.training.exam.report import learner_name
    from fixtui.training.progress import load_progress

    load_progress().save_as(learner_name(name))


def _list() -> int:
    from fixtui.training.course import CANNOT_LOAD, catalogue
    from fixtui.training.progress import load_progress

    for number, (name, title, state) in enumerate(catalogue(), 1):
        say(f"{number:>2}  {name:<19}{title:<30}{state}".rstrip(), "warning" if title == CANNOT_LOAD else "plain")
    say("    drill              A random reject: find the field at fault")
    for topic, (right, asked) in sorted(load_progress().drills.items()):
        say(f"{'':<23}{topic}: {right} of {asked}", "quiet")
    say("    exam               An exam, with a report for your trainer")
    return 0


def _lesson(wanted: str, keymap: str | None, theme: str | None) -> int:
    from fixtui.commands.words import quote_path
    from fixtui.training.course import resolve_lesson
    from fixtui.training.tutor import check_commands

    name, lesson = resolve_lesson(wanted)
    # The lesson is loaded once here, so that a mistake in it is reported before the screen opens.
    return show(
        keymap,
        theme,
        lambda _: check_commands(lesson),
        first=f"learn {quote_path(wanted or name)}",
    )


def _drill(venue: str, seed: int | None, keymap: str | None, theme: str | None) -> int:
    from fixtui.commands.words import quote_path
    from fixtui.venues.venue import load_venue

    load_venue(venue)
    return show(keymap, theme, lambda _: None, first=f"drill {quote_path(venue)} {'' if seed is None else seed}")


def _exam(request: "Request", keymap: str | None, theme: str | None) -> int:
    from fixtui.cli.exam_lines import sit_by_lines
    from fixtui.commands.words import quote_path
    from fixtui.training.exam.sitting import Sitting, usual_name

    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return sit_by_lines(Sitting(request))
    if request.name or usual_name():
        Sitting(request)  # so that a mistake is reported before the screen opens
    words = (f"--{option} {quote_path(value)}" for option, value in asdict(request).items() if value)
    return show(keymap, theme, lambda _: None, first=" ".join(["exam", *words]))


def _class_report(files: tuple[Path, ...], output: Path | None) -> int:
    from fixtui.cli.backups import old_file_kept
    from fixtui.training.classroom.files import read_class
    from fixtui.training.classroom.results import results_of
    from fixtui.training.classroom.writing import as_lines, check_output, headline, write_results

    if not files:
        raise InputError("Name the exam reports and progress files, or their folder: fixtui learn report class/")
    handed = read_class(files)
    results = results_of(handed)
    if output:
        check_output(output, handed.paths)
        with old_file_kept(output):
            write_results(results, output)
        say(f"{headline(results)} Wrote {output}.", wrap=True)
        for note in results.notes:
            say(note, "warning", wrap=True)
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
        for tone, text in as_lines(results, width):
            say(text, tone, wrap=len(text) > width)
    for error in results.errors if output or not sys.stdout.isatty() else ():
        complain(f"Not counted: {error}")
    return InputError.exit_status if results.errors else 0
