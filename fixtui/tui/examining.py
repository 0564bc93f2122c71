"""The `exam` and `class-report` actions."""

from collections.abc import Callable
from dataclasses import fields

from fixtui.commands.words import split
from fixtui.errors import InputError, quoted
from fixtui.training.exam.sitting import Request, Sitting
from fixtui.tui.dialogs.class_report import open_class_report
from fixtui.tui.dialogs.dialog import OpenDialog, Question
from fixtui.tui.dialogs.exam_form import ExamForm
from fixtui.tui.exam_screen import ExamScreen
from fixtui.tui.workspace import Workspace


async def start_exam(rest: str, workspace: Workspace, open_dialog: OpenDialog, leave: Callable[[], None]) -> None:
    """`leave` ends the program. That is done after the exam if nothing else is open."""

    def closed() -> None:
        if not workspace.source:
            leave()

    async def begin(sitting: Sitting) -> None:
        await open_dialog(ExamScreen(sitting, closed))

    given, venue = _options(rest), workspace.venue
    if workspace.source and venue.parent:
        given.setdefault("venue", venue.name if venue.is_built_in else str(venue.folder))
    await open_dialog(ExamForm(Request(**given), begin, closed))


def _options(rest: str) -> dict[str, str]:
    """Those of `fixtui learn exam`."""
    words, known = [word.text for word in split(rest)], [f"--{one.name}" for one in fields(Request)]
    for option in words[::2]:
        if option not in known or len(words) % 2:
            raise InputError(f"{quoted(option)}: give `exam` alone, or with a value after each of {', '.join(known)}.")
    return {option.removeprefix("--"): value for option, value in zip(words[::2], words[1::2], strict=True)}


async def class_report(rest: str, open_dialog: OpenDialog) -> None:
    async def show(typed: str) -> None:
        if typed.strip():
            await open_class_report(typed, open_dialog)

    if rest:
        await show(rest)
    else:
        question = "Which folder has the exam reports and progress files? For the current folder, only press enter."
        await open_dialog(Question("Class report", question, show, default="."))
