"""The Certify tab: a suite as a checklist."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from rich.text import Text

from fixtui.client.checks import Check
from fixtui.client.client import Client
from fixtui.commands.redaction import redact
from fixtui.commands.script import Part, Script, read_script
from fixtui.scripts.checklist import Checklist
from fixtui.scripts.reports.report import CHECK_SIGNS, SIGNS, remarks
from fixtui.scripts.results import CaseResult
from fixtui.scripts.script import find_scripts, named_script
from fixtui.scripts.sheets.plan import Plan, plan_of
from fixtui.scripts.sheets.sheet import read_sheet
from fixtui.tui.tabs import step_details
from fixtui.tui.tabs.tab import Hints, ListAndDetail
from fixtui.tui.widgets.prose import hanging
from fixtui.tui.workspace import Workspace
from fixtui.venues.venue import SUITE_FILE
from fixtui.wire import format_timestamp

_TONES = {"passed": "added", "failed": "error", "skipped": "quiet", "met": "added", "unmet": "error"}
_MOST_CHECKS = 30


class CertifyTab(ListAndDetail):
    section = "certify"
    nothing_found = "No case matches."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, lambda: len(self.cases))
        self._scripts: dict[Client | None, Script] = {}
        self._plans: dict[Client | None, Plan | None] = {}
        self._checklists: dict[Client | None, Checklist] = {}
        self.cases: list[Part] = []
        self._follows: tuple[Checklist, int] | None = None  # the run that the cursor goes along with
        self._followed: int | None = None
        self._list.performs("run-case")
        self._shown: tuple[object, ...] | None = None

    @property
    def script(self) -> Script:
        client, venue = self.workspace.client, (self.workspace.client or self.workspace).venue.name
        if client not in self._scripts and (waiting := self._plans.pop(None, None)):  # opened before any session
            del self._scripts[None]
            self._take_up(self._open(waiting.script, waiting))
        if client not in self._scripts:
            venue = "fix-sell-side" if client and client.profile.is_acceptor else venue
            own = self.workspace.venue.folder / SUITE_FILE
            self.load(venue if venue in find_scripts("suites") else str(own) if own.exists() else "fix-session")
        return self._scripts[client]

    @property
    def checklist(self) -> Checklist | None:
        """None while no session is open."""
        return self._checklists.get(self.workspace.client) if self.script else None

    @property
    def plan(self) -> Plan | None:
        """If the counterparty's sheet is open."""
        return self._plans.get(self.workspace.client) if self.script else None

    @property
    def results(self) -> dict[str, CaseResult]:
        """With what the steps that were stopped have got so far."""
        if not (checklist := self.checklist):
            return {}
        return checklist.results | checklist.unfinished

    def _is_stopped(self, name: str) -> bool:
        if not (checklist := self.checklist):
            return False
        return name in checklist.bookmarks or name in checklist.by_hand.left or name == checklist.by_hand.under_way

    @property
    def hints(self) -> Hints:
        checklist = self.checklist
        has_run = checklist and self.case and self.case.name in checklist.results
        goes_on = checklist and self.results and (checklist.script.is_sequence or checklist.is_cut_short)
        if checklist and checklist.waiting:
            return [("back", "stop"), ("evidence", "evidence"), ("command report", "report")]
        if checklist and self.case and self.case.name == checklist.by_hand.under_way:
            verdicts = [("command verdict passed", "pass"), ("command verdict failed", "fail")]
            return [*verdicts, ("command", "command"), ("evidence", "evidence"), ("command report", "report")]
        if self.case and self.case.is_by_hand:
            return [
                ("run-case", "begin"),
                ("command verdict passed", "pass"),
                ("command verdict failed", "fail"),
                ("command verdict skipped", "skip"),
                ("command report", "fill in"),
                *([("run-all", "run script")] if checklist and checklist.remaining else []),
                ("filter", "filter"),
            ]
        return [
            ("run-case", "rerun" if has_run else "run it"),
            ("run-all", "continue" if goes_on else "run all"),
            ("command verdict skipped", "skip"),
            ("command verdict", "mark"),
            ("evidence", "evidence") if has_run else ("suites", "suites"),
            ("command report", "report"),
            *([("suites", "suites"), ("start-over", "start again")] if has_run else []),
            *([("by-hand", "by hand")] if self.plan else []),
            ("filter", "filter"),
        ]

    @property
    def case(self) -> Part | None:
        return self.cases[self._list.cursor] if self._list.cursor < len(self.cases) else None

    @property
    def _under_way(self) -> str:
        return "".join(self.checklist.waiting[:1]) if self.checklist else ""

    def load(self, name: str) -> None:
        """With the verdicts of a run that was left unfinished."""
        self._take_up(self._open(named_script("suites", name)))

    def load_sheet(self, path: Path, suite: str) -> Plan:
        plan = plan_of(read_sheet(path), named_script("suites", suite) if suite else None)
        self._take_up(self._open(plan.script, plan))
        return plan

    def _take_up(self, checklist: Checklist | None) -> None:
        if checklist and checklist.take_up(only_unfinished=True):
            by_hand = [case for case in self.cases if case.is_by_hand and case.name not in checklist.results]
            begun = [case for case in self.cases if case.name in checklist.by_hand.left]
            self._list.jump(min(map(self.cases.index, begun or [*checklist.remaining, *by_hand]), default=0))

    def select(self, case: Part) -> None:
        if case not in self.cases:
            self.set_filter("")
        self._follows = None
        self._list.jump(self.cases.index(case))

    def start_over(self) -> Checklist | None:
        """The files are read again."""
        if not (plan := self.plan):
            return self._open(read_script(self.script.path))
        plan = plan_of(read_sheet(plan.sheet.form.path), read_script(plan.own_script.path) if plan.own_script else None)
        return self._open(plan.script, plan)

    @property
    def checklists(self) -> list[Checklist]:
        """Of every session."""
        return list(self._checklists.values())

    def _open(self, script: Script, plan: Plan | None = None) -> Checklist | None:
        client, self._filter_text = self.workspace.client, ""
        self._plans[client] = plan
        self._scripts[client], self.cases, self._shown = script, script.parts, None
        if client:
            self._checklists[client] = Checklist(script, client, self.workspace.bench, plan=plan)
        self._list.jump(0)
        return self._checklists.get(client)

    def follow_run(self) -> None:
        self._follows, self._followed = (self.checklist, self.checklist.runs) if self.checklist else None, None

    def update(self) -> None:
        super().update()
        script, checklist, wanted = self.script, self.checklist, self.filter_text.lower()
        if not self._shown or self._shown[0] != id(script):  # each session has its own
            self.cases = script.parts
        runs, results = checklist.runs if checklist else 0, self.results
        self._follow({name: result.status for name, result in results.items()}, runs)
        marks = [(result.verdict, result.note, len(result.earlier)) for result in results.values()]
        by_hand = checklist.by_hand.under_way if checklist else ""
        progress = (by_hand, results[by_hand].lines if by_hand in results else None)
        shown = (id(script), wanted, self._under_way, progress, marks, runs, self._list.cursor, self.look.theme)
        if shown == self._shown:
            return
        self._shown, verdicts = shown, {name: result.verdict for name, result in results.items()}
        self.cases = [case for case in script.parts if wanted in f"{case.name} {verdicts.get(case.name, '')}".lower()]
        to_go = f" · {len(checklist.waiting)} left" if checklist and checklist.waiting else ""
        count = f"{len(script.parts)} {'steps, in one session' if script.is_sequence else 'cases'}"
        tally = checklist.report().tally if checklist and results else count
        self._list.entitle(script.title, (self._progress() if self.plan else tally) + to_go)
        self._list.jump(self._list.cursor)
        self._list.refresh()
        self._detail.show(self._about(self.case, script) if self.case else [])
        number = script.parts.index(self.case) + 1 if self.case else 0
        if self.plan and self.case:
            step = self.plan.steps.get(self.case.name)
            self._detail.entitle(step_details.place(step, self.workspace.bench) if step else "Not in the sheet")
        else:
            self._detail.entitle(f"Step {number} of {len(script.parts)}" if script.is_sequence and number else "Case")

    def _progress(self) -> str:
        results = dict(self.checklist.results) if self.checklist else {}
        counts = Counter[str](result.status for name, result in results.items() if not self._is_stopped(name))
        said = [f"{counts[status]} {status}" for status in SIGNS if counts[status]]
        return ", ".join([*said, f"{len(self.script.parts) - counts.total()} to do"])

    def _follow(self, statuses: Mapping[str, str], runs: int) -> None:
        """The cursor goes along with a run of all cases, unless it is moved, and ends on the first failure."""
        if not self._follows or self._follows[0] is not self.checklist:
            self._followed = None
            return
        names, under_way = [case.name for case in self.cases], self._under_way
        if self._followed not in (None, self._list.cursor):
            self._follows = None
        elif under_way in names:
            self._list.jump(names.index(under_way))
        elif runs > self._follows[1]:
            left = {case.name for case in self._follows[0].remaining}
            failed = (at for at, name in enumerate(names) if statuses.get(name) == "failed" and name in left)
            self._list.jump(next(failed, self._next_by_hand(self._follows[0])), centre=True)
            self._follows = None
        self._followed = self._list.cursor

    def _next_by_hand(self, checklist: Checklist) -> int:
        """Where a run has stopped for one. Otherwise the cursor stays."""
        following = checklist.following(self.case) if self.case else None
        is_next = following and following.is_by_hand and following in self.cases
        return self.cases.index(following) if following and is_next else self._list.cursor

    def _about(self, case: Part, script: Script) -> list[Text]:
        paint = self.look.paint
        paragraphs = [paint(("strong", case.name))]
        if result := self.results.get(case.name):
            when = f" · {format_timestamp(result.started, millis=False)} UTC" if result.kept else ""
            verdict = (_TONES[result.status], f"{SIGNS[result.status]} {result.verdict}")
            paragraphs = [paint(("warning", "◐ begun") if self._is_stopped(case.name) else verdict, ("quiet", when))]
            checks = [line for check in result.checks[-_MOST_CHECKS:] for line in self._compared(check)]
            said = [paint(("plain", line)) for line in remarks(result) if case.name != self._under_way]
            if self.checklist and case.name == self.checklist.by_hand.under_way:
                said = [paint(("quiet", "The messages that you send and receive now are this step's evidence."))]
            if not checks and (result.by_hand or self._is_stopped(case.name)):
                checks = step_details.messages(result, self.look)
            paragraphs += [*said, *([Text(), *checks] if checks else []), Text()]
        if self.plan and (step := self.plan.steps.get(case.name)):
            paragraphs += step_details.their_words(step, self.look, self.workspace.bench)
        if case.is_by_hand:
            return paragraphs
        once: dict[object, str] = {}  # a repeat's further rounds are left out
        for line in (*script.setup.lines, *case.lines):
            once.setdefault((line.path, line.number), line.text)
        lines = (redact(text, self.workspace.bench) for text in once.values())
        return [*paragraphs, *(paint(("accent" if text.startswith("expect") else "quiet", text)) for text in lines)]

    def _compared(self, check: Check) -> list[Text]:
        paint, sign = self.look.paint, (_TONES.get(check.outcome, "quiet"), CHECK_SIGNS[check.outcome])
        if check.is_pause:
            return [hanging(paint(sign, ("quiet", f" {check.expected}")), 2)]
        came = [("plain" if field.holds else "error", f" {field.actual}") for field in check.fields if field.actual]
        return [
            hanging(paint(sign, ("quiet", " Expected "), ("plain", check.expected_in_full)), 11),
            hanging(paint(("quiet", "  Came     "), ("plain", check.came), *came), 11),
        ]

    def _draw(self, index: int, width: int) -> Text:
        name = self.cases[index].name
        result = self.checklist.results.get(name) if self.checklist else None
        sign = (_TONES[result.status], SIGNS[result.status]) if result else ("quiet", "○")
        if name == self._under_way or self._is_stopped(name):
            sign = ("warning", "◐")
        manner = ("quiet", f" · {result.manner}" if result and result.manner else "")
        if not result and self.plan and self.plan.own_script and self.cases[index].is_by_hand:
            manner = ("quiet", " · not in the script")
        elif self.plan and name not in self.plan.steps:
            manner = ("quiet", " · not in the sheet")
        return self.look.paint(sign, ("error" if result and result.status == "failed" else "plain", f" {name}"), manner)
