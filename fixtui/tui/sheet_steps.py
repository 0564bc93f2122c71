"""The counterparty's sheet in the Certify tab: opening it, and the steps that are done by hand."""

from pathlib import Path
from typing import TYPE_CHECKING

from fixtui.client.client import Client
from fixtui.commands import language
from fixtui.commands.command import Invocation, Result
from fixtui.commands.script import Part
from fixtui.commands.words import split, unquote_path
from fixtui.errors import InputError
from fixtui.profiles.profile import is_there
from fixtui.tui.dialogs.dialog import Reading
from fixtui.tui.look import Look
from fixtui.tui.widgets.prose import hanging
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import home_expanded

if TYPE_CHECKING:
    from fixtui.scripts.checklist import Checklist
    from fixtui.scripts.sheets.plan import Plan


def sheet_and_suite(words: str) -> tuple[Path | None, str]:
    """`suites` takes a suite, a sheet, or both in any order. The name of one alone needs no quotes."""
    from fixtui.tables.forms import ENDINGS

    if not any(ending in words.lower() for ending in ENDINGS):
        return None, unquote_path(words)
    names = [words] if is_there(home_expanded(words)) else [word.text for word in split(words)]
    sheets = [name for name in names if name.lower().endswith(ENDINGS)]
    if not sheets:
        return None, unquote_path(words)
    if len(sheets) > 1 or len(names) > 2:
        raise InputError(
            "Name one sheet and at most one script. Quote a name with spaces: suites 'our tests.xlsx' a.fix"
        )
    return home_expanded(sheets[0]), "".join(name for name in names if name not in sheets)


def overview(plan: "Plan", checklist: "Checklist | None", client: Client | None, look: Look) -> Reading:
    """How the sheet was read, for the tester to check before the first step."""
    told = [*plan.sheet.layout, *plan.mismatches]
    if checklist and checklist.has_results:
        started, key = checklist.facts.get("Started"), look.keymap.key_for("start-over", "certify")
        told.append(f"The run of {started} was loaded, with its verdicts. Press {key} to start again.")
    elif client and client.server:
        told.append("Verdicts on a practice venue are not saved. Write the filled copy before you quit.")
    if checklist and checklist.not_taken_up:
        count = checklist.not_taken_up
        told.append(f"Saved verdicts that are left out: {count}. Their rows or their cases have changed.")
    lines = [hanging(look.paint(("plain", line)), 2) for line in told]
    return Reading(f"{plan.script.title}: {len(plan.ids)} steps", lines)


def verdict_keys(look: Look) -> str:
    passes, fails = (look.keymap.key_for(f"command verdict {status}", "certify") for status in ("passed", "failed"))
    return f"In Certify, press {passes} if it passed, or {fails} if it failed."


class StepsByHand:
    """Each waits behind the commands that were given before it, whose messages belong to the earlier step."""

    def __init__(self, look: Look, workspace: Workspace, worker: Worker) -> None:
        self._look, self._workspace, self._worker = look, workspace, worker

    def begin(self, checklist: "Checklist", client: Client, case: Part) -> None:
        told = f"The step has begun. Send its messages by hand. {verdict_keys(self._look)}"

        def work() -> Result:
            checklist.begin_by_hand(case, self._mark(client, f'"{case.name}"') + 1)
            return Result(told)

        self._worker.submit("step", work, client)

    def begin_another(self, checklist: "Checklist", client: Client, name: str) -> None:
        """One that the checklist does not have."""

        def work() -> Result:
            checklist.by_hand.end(self._mark(client, name))
            return Result(f"The step has begun, but {checklist.script.title} has no step with that name.")

        self._worker.submit("step", work, client)

    def _mark(self, client: Client, name: str) -> int:
        """Returns the last line before the step."""
        language.run(Invocation(f"step {name}", client), self._workspace.bench)
        return client.transcript.marks[-1].line
