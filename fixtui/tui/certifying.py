"""The actions of the Certify tab. Each works from any tab, and goes there first."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING

from fixtui.client.client import Client
from fixtui.commands.command import Result
from fixtui.commands.paths import unused
from fixtui.commands.script import Part
from fixtui.errors import Failure, InputError
from fixtui.tui.dialogs.dialog import OpenDialog, Question
from fixtui.tui.look import Look
from fixtui.tui.sheet_steps import StepsByHand, overview, sheet_and_suite, verdict_keys
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import home_expanded

if TYPE_CHECKING:
    from fixtui.scripts.checklist import Checklist
    from fixtui.scripts.results import Status
    from fixtui.tui.tabs.certify import CertifyTab

_RUNS = ("run-case", "run-all", "start-over")
_VERDICTS: dict[str, "Status"] = {"pass": "passed", "fail": "failed", "skip": "skipped"}


def _about_the_opening(checklist: "Checklist") -> str:
    return f"{why} Run them again?" if (why := checklist.opening_repeats) else ""


def _before_a_step_by_hand(checklist: "Checklist", cases: list[Part]) -> list[Part]:
    """A sequence stops where the sheet has a step to do by hand: the later ones may build on it."""
    parts = checklist.script.parts
    later = parts[parts.index(cases[0]) :]
    reached = {part.name for part in takewhile(lambda one: not one.is_by_hand or one.name in checklist.results, later)}
    return [case for case in cases if case.name in reached] if checklist.script.is_sequence else cases


def _doubt_about_a_pass(checklist: "Checklist", case: Part) -> str:
    """The cursor moves on after a verdict, so it is easy to pass the wrong step of a sheet."""
    from fixtui.scripts.by_hand import has_evidence

    tries = [one for one in (checklist.unfinished.get(case.name), checklist.results.get(case.name)) if one]
    if any(map(has_evidence, tries)):
        return ""
    if not tries:
        return "This step was not begun, so it has no messages."
    return f"This step has {'only Heartbeats' if any(one.exhibits for one in tries) else 'no messages'}."


class Certifying:
    def __init__(
        self, look: Look, workspace: Workspace, worker: Worker, tabs: TabStack, open_dialog: OpenDialog
    ) -> None:
        self._look, self._workspace, self._worker, self._tabs = look, workspace, worker, tabs
        self._open_dialog = open_dialog
        self._by_hand = StepsByHand(look, workspace, worker)

    def _key(self, action: str) -> str:
        return self._look.keymap.key_for(action, "certify")

    async def _at_rest(self) -> tuple["CertifyTab", "Checklist", Client]:
        tab, client = await self._tabs.show_certify(), self._workspace.client
        if not client or not tab.checklist:
            raise InputError("No session is open. `open PROFILE` or `practice VENUE` opens one.")
        if client.profile.takes_any:
            raise Failure(
                "No client is in this session. After a client has logged on, run the suite in the client's session."
            )
        self._refuse_during_a_run()
        return tab, tab.checklist, client

    def _refuse_during_a_run(self) -> None:
        if any(job.source is self._workspace.client and job.label in _RUNS for job in self._worker.running):
            raise Failure(f"A run is in progress. Press {self._key('back')} to stop it.")

    def _refuse_before_a_verdict(self, checklist: "Checklist | None") -> None:
        """One that waits in the queue would be saved into the run that replaces its own."""
        is_by_hand = checklist and (checklist.plan or checklist.by_hand.under_way)
        if is_by_hand and any(job.source is self._workspace.client for job in self._worker.running):
            raise Failure(f"A command is still running. Press {self._key('back')} to cancel it.")

    def catch_up(self) -> None:
        for checklist in self._tabs.certify.checklists if self._tabs.certify else ():
            checklist.by_hand.catch_up()

    def stop(self) -> None:
        for checklist in self._tabs.certify.checklists if self._tabs.certify else ():
            checklist.by_hand.end()

    async def load(self, words: str) -> str:
        tab = await self._tabs.show_certify()
        self._refuse_during_a_run()
        self._refuse_before_a_verdict(tab.checklist)
        sheet, suite = sheet_and_suite(words)
        if tab.checklist:
            tab.checklist.by_hand.end()
        if sheet:
            plan = tab.load_sheet(sheet, suite)
            await self._open_dialog(overview(plan, tab.checklist, self._workspace.client, self._look))
            return ""
        tab.load(suite)
        if tab.checklist and tab.checklist.is_cut_short:
            return (
                "An unfinished run was loaded. "
                f"Press {self._key('run-all')} to continue, or {self._key('start-over')} to start again."
            )
        return ""

    async def run(self, *, everything: bool) -> None:
        await (self._run_all() if everything else self._run_case())

    async def _run_case(self) -> None:
        tab, checklist, client = await self._at_rest()
        if not (case := tab.case):
            raise Failure("No case is selected.")
        if case.is_by_hand:
            await self.by_hand()
            return

        def run() -> None:
            checklist.start_again(case)
            self._submit("run-case", checklist, [case], client)

        # The Enter that ends a pause may be pressed once too often.
        last = checklist.results.get(case.name)
        has_paused = last and any(check.is_pause for check in last.checks)
        if case.name in checklist.bookmarks and (why := checklist.repeats(case)):
            question = f"{why} Run the step from its first line, and send its messages again?"
        elif (bookmark := checklist.bookmarks.get(case.name)) and (bookmark.place.done or bookmark.place.rows):
            question = (
                f"This step was stopped before its end, and {self._key('run-all')} continues from there. "
                "Run it from its first line instead?"
            )
        elif last and last.status != "failed" and (checklist.script.is_sequence or has_paused):
            question = f"This step is already {last.verdict}. Run it again?"
        else:
            question = _about_the_opening(checklist)
        await self._if_agreed(case.name, question, run)

    async def by_hand(self) -> None:
        tab, checklist, client = await self._at_rest()
        if not (case := tab.case):
            raise Failure("No case is selected.")
        if case.name == checklist.by_hand.under_way:
            raise Failure(f"This step has begun. {verdict_keys(self._look)}")
        last = checklist.results.get(case.name)
        is_done = last and last.status == "passed" and case.name not in checklist.by_hand.left
        question = f"This step is already {last.verdict}. Do it again by hand?" if last and is_done else ""
        await self._if_agreed(case.name, question, lambda: self._by_hand.begin(checklist, client, case), "begins it")

    async def step(self, words: str) -> bool:
        """`step NAME` ends the step before it, and begins the case of that name. False if it has nothing to do here."""
        from fixtui.scripts.sheets.plan import named_part

        tab, client = self._tabs.certify, self._workspace.client
        if not (tab and words and client and client is self._workspace.source and (checklist := tab.checklist)):
            return False
        case = named_part(checklist.script, checklist.plan, words.strip("\"'"))
        if not (case or checklist.plan or checklist.by_hand.under_way):
            return False
        self._refuse_during_a_run()
        if case:
            tab.select(case)
            self._by_hand.begin(checklist, client, case)
        else:
            self._by_hand.begin_another(checklist, client, words)
        return True

    async def _if_agreed(self, title: str, question: str, run: Callable[[], None], verb: str = "sends") -> None:
        async def answered(answer: str) -> None:
            if answer:
                run()

        if question:
            await self._open_dialog(Question(title, question, answered, yes_no=True, verb=verb))
        else:
            run()

    async def _run_all(self) -> None:
        tab, checklist, client = await self._at_rest()
        shown = {case.name for case in tab.cases}
        goes_on = checklist.script.is_sequence or checklist.is_cut_short
        marked = {name for name, result in checklist.results.items() if result.by_hand}
        wanted = checklist.remaining if goes_on else [case for case in tab.cases if case.name not in marked]
        if not checklist.scripted and checklist.plan:
            raise Failure(
                f"This sheet has no script. Press {self._key('run-case')} to begin the selected step by hand."
            )
        if not (cases := [case for case in wanted if case.name in shown and not case.is_by_hand]):
            raise Failure(f"Nothing is left to run. Press {self._key('start-over')} to start again.")
        cases = _before_a_step_by_hand(checklist, cases)

        first, last = cases[0], checklist.results.get(cases[0].name)
        # A later step that would send something twice gets a question of its own.
        cases[1:] = takewhile(lambda case: not checklist.repeats(case), cases[1:])
        is_stopped, why = first.name in checklist.bookmarks, checklist.repeats(first)

        def run() -> None:
            if why:
                checklist.start_again(first)
            tab.follow_run()
            self._submit("run-all", checklist, cases, client)

        if is_stopped and why:
            skip = self._key("command verdict skipped")
            question = (
                f"{why} The step cannot continue from there. Run it again, and send its messages a second time? "
                f"If not, {skip} skips it."
            )
        elif checklist.script.is_sequence and last and last.status == "failed" and not is_stopped:
            question = "This step failed, and is neither skipped nor marked. Run it again, and then continue?"
        elif why:
            question = f"{why} Run the step again, and send its messages a second time?"
        else:
            question = _about_the_opening(checklist)
        await self._if_agreed(first.name, question, run)

    async def start_over(self) -> None:
        tab, checklist, client = await self._at_rest()
        self._refuse_before_a_verdict(checklist)

        def run() -> None:
            checklist.by_hand.end()
            if (fresh := tab.start_over()) and fresh.plan:  # its first step may be one to do by hand
                fresh.forget_saved()
            elif fresh:
                tab.follow_run()
                self._submit("start-over", fresh, fresh.script.parts, client)

        question = f"Delete these verdicts ({checklist.report().tally}), and run from the start?"
        question = f"Delete these verdicts ({checklist.report().tally})?" if checklist.plan else question
        question = question if checklist.results or checklist.unfinished else ""
        await self._if_agreed("Start again", question, run, "deletes them" if checklist.plan else "sends")

    def _submit(self, label: str, checklist: "Checklist", cases: list[Part], client: Client) -> None:
        key, failed = self._key, False

        def work() -> Result:
            nonlocal failed
            with closing(checklist.run(cases)) as results:
                for result in results:
                    failed = failed or result.status == "failed"
                    if failed and checklist.script.is_sequence:  # the later steps would build on it
                        raise Failure(
                            f"This step failed. Press {key('run-case')} to run it again, "
                            f"{key('command verdict skipped')} to skip it, or {key('command verdict')} to mark it by "
                            f"hand. Then {key('run-all')} continues."
                        )
            following = checklist.following(cases[-1])
            if checklist.script.is_sequence and following and following.is_by_hand:
                goes_on = f" {key('run-all')} continues the script." if checklist.remaining else ""
                return Result(f"The next step is done by hand. Press {key('run-case')} to begin it.{goes_on}")
            if checklist.script.is_sequence and checklist.remaining:
                return Result(f"{checklist.report().tally}. Press {key('run-all')} to continue.")
            advice = f"{key('evidence')} shows a case's messages; " if failed else ""
            return Result(f"{checklist.report().tally}. {advice}{key('command report')} writes the report.")

        self._workspace.show(client)
        self._worker.submit(label, work, client)

    async def verdict(self, words: str) -> str:
        """For the selected case. From another tab, where no cursor shows, for the step that is being done by hand."""
        is_in_view = self._tabs.current is self._tabs.certify
        tab, checklist, client = await self._at_rest()
        word, _, note = words.partition(" ")
        status = next((one for short, one in _VERDICTS.items() if word.lower() in (short, one)), None)
        if not status:
            raise InputError("Give the verdict, then a note: verdict passed The desk saw it on their screen")
        begun = next((part for part in checklist.script.parts if part.name == checklist.by_hand.under_way), None)
        if begun and not is_in_view:
            tab.select(begun)
        if not (case := tab.case):
            raise Failure("No case is selected.")
        is_busy = any(job.source is client for job in self._worker.running)  # so its messages may be still to come
        needs_evidence = checklist.plan and status == "passed"

        def mark() -> str:
            checklist.mark(case, status, note.strip())
            is_unfinished = checklist.script.is_sequence and checklist.remaining
            return f"Marked as {status} by hand." + (
                f" Press {self._key('run-all')} to continue." if is_unfinished else ""
            )

        def mark_when_answered() -> Result:
            client.settle()
            if needs_evidence and is_busy and (doubt := _doubt_about_a_pass(checklist, case)):
                raise Failure(f'"{case.name}" is not passed. {doubt} To pass it anyway, select it and try again.')
            return Result(mark())

        def mark_and_move_on() -> None:
            if checklist.plan and (following := checklist.following(case)) and following in tab.cases:
                tab.select(following)
            self._worker.submit("verdict", mark_when_answered, client)

        if not (checklist.plan or begun or is_busy):
            return mark()
        doubt = _doubt_about_a_pass(checklist, case) if needs_evidence and not is_busy else ""
        await self._if_agreed(case.name, doubt and f"{doubt} Pass it anyway?", mark_and_move_on, "passes it")
        return ""

    async def report(self, name: str) -> None:
        """It waits behind a run that is under way."""
        from fixtui.scripts.reports import check_report, write_report

        checklist = (await self._tabs.show_certify()).checklist
        plan = checklist.plan if checklist else None
        if not name and plan:
            sheet = plan.sheet.form.path
            name = unused(str(sheet.with_stem(f"{sheet.stem}-filled")))
        if not name:
            raise InputError("Name the file: report results.html")
        if (path := home_expanded(name)).exists():
            raise InputError(f"{name} exists. Choose another name.")
        check_report(path, plan)

        def work() -> Result:
            if not checklist or not checklist.report().results:
                raise InputError("No step has a verdict yet." if plan else "Run some cases first.")
            parts = checklist.script.parts
            report = checklist.report(parts if plan or checklist.script.is_sequence or checklist.is_cut_short else ())
            facts = {**report.facts, "Cases run": f"{len(checklist.results)} of {len(parts)}"}
            if told := write_report(replace(report, facts=facts), path):
                return Result(f"Wrote {name}: " + "\n".join(told), "output")
            return Result(f"Wrote {name}: {report.tally}.")

        self._worker.submit(f"report {name}", work, self._workspace.client)

    async def evidence(self) -> None:
        tab, client = await self._tabs.show_certify(), self._workspace.client
        result = tab.results.get(tab.case.name) if tab.case else None
        if result and result.kept and not result.lines:
            raise Failure("This case ran before the run was resumed. Its messages are in the report.")
        if not client or not result or not result.lines:
            raise Failure("This case has no messages: run it first.")
        self._tabs.messages.follow(client)
        await self._tabs.show("messages")
        self._tabs.messages.set_filter(f"lines={result.lines[0]}-{result.lines[-1]}")
