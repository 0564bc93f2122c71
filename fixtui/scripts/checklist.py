"""A script's cases with their verdicts so far: run, run again, marked by hand, or taken up from an earlier run."""

import re
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from itertools import takewhile

from fixtui.client.cancelling import Cancelled
from fixtui.client.checks import Check, collecting_checks
from fixtui.client.client import Client
from fixtui.commands.language import Interpreter, Result, Watcher, run_lines
from fixtui.commands.redaction import masked, redact, without_secret_fields
from fixtui.commands.script import Line, Part, Script, check_script, unmet
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure
from fixtui.scripts.bookmarks import Bookmark, StepUnderWay
from fixtui.scripts.reports import Report, session_facts
from fixtui.scripts.results import CaseResult, Status
from fixtui.scripts.runner import as_a_suite, run_cases, run_suite, to_known_state
from fixtui.scripts.saved import SavedRun, digest
from fixtui.wire import format_timestamp, visible

_JOINS, _LEAVES = ("logon", "listen"), ("logout", "disconnect", "drop")
_SEND_NOTHING = ("timeout", "open", "use")  # and still hold for the lines after them
_RESETS = re.compile(r"\s(?:141|34|ResetSeqNumFlag|MsgSeqNum)=\S+", re.I)


class Checklist:
    """One thread at a time runs or marks it. Another may read it."""

    def __init__(self, script: Script, client: Client, bench: Workbench, *, is_suite: bool = True) -> None:
        """A suite isolates its cases, unless it is a sequence, and refuses production."""
        self.script, self._client, self._bench, self._is_suite = script, client, bench, is_suite
        self.results: dict[str, CaseResult] = {}
        self.bookmarks: dict[str, Bookmark] = {}  # of the steps that were stopped part-way
        self.waiting: list[str] = []  # the case under way, and those after it
        self.runs = 0  # that have ended
        self.facts: dict[str, str] = {}
        self.is_cut_short = False  # the last run did not reach its end
        self._opening: CaseResult | None = None  # if it failed, or is all that there is
        self.interpreter = Interpreter(bench.fork(), client)
        self._has_begun = self._is_taken_up = False
        self._variables = {line.variable for line in script.lines} - {""}
        self._kept_variables: dict[str, str] = {}
        can_resume = not client.server and script.parts and (is_suite or script.is_sequence)
        self._saved = SavedRun(script, client) if can_resume else None  # a practice venue forgets its orders

    @property
    def is_saved(self) -> bool:
        return self._saved is not None and self._saved.is_current

    @property
    def _has_run(self) -> bool:
        return bool(self.bookmarks) or any(result.tries for result in self.results.values())

    @property
    def remaining(self) -> list[Part]:
        """Those that have not passed, nor been marked by hand. In a sequence, none before the last that passed."""
        parts, results = self.script.parts, dict(self.results)
        passed = {name for name, result in results.items() if result.status == "passed" and not result.by_hand}
        marked = {name for name, result in results.items() if result.by_hand}
        left = [case for case in parts if case.name not in passed and case.name not in marked]
        if not self.script.is_sequence:
            return left
        last = max((at for at, case in enumerate(parts) if case.name in passed), default=-1)
        later = {case.name for case in parts[last + 1 :]}
        return [case for case in left if case.name in later]

    def report(self, wanted: Sequence[Part] = ()) -> Report:
        """Those of `wanted` that have no verdict are listed as not run, and keep the report from passing."""
        results, names = dict(self.results), {case.name for case in wanted}
        missing = CaseResult("", "skipped", "Not run.", self._client.transcript, tries=0)
        stopped = {name: bookmark.so_far for name, bookmark in dict(self.bookmarks).items()}
        listed = [
            results.get(case.name) or stopped.get(case.name) or replace(missing, name=case.name)
            for case in self.script.parts
            if case.name in results or case.name in names
        ]
        opening = [self._opening] if self._opening else []
        numbers = {case.name: number for number, case in enumerate(self.script.parts, 1)}
        return Report(self.script.title, self.facts, [*opening, *listed], names <= results.keys(), numbers)

    def take_up(self, *, only_unfinished: bool = False) -> bool:
        """Whether there was an earlier run. A case that has been edited since loses its verdict."""
        if not self._saved or not (progress := self._saved.load()):
            return False
        for case in self.script.parts:
            known, result = progress.results.get(case.name, ("", None))
            if result and known == self._digest(case):
                self.results[case.name] = result
            known, bookmark = progress.bookmarks.get(case.name, ("", None))
            if bookmark and known == self._digest(case):
                self.bookmarks[case.name] = bookmark
        is_unfinished = bool(self.remaining) if self.script.is_sequence else progress.is_cut_short
        if only_unfinished and not (is_unfinished and (self.results or self.bookmarks)):
            self.results, self.bookmarks = {}, {}
            return False
        self.facts, self.is_cut_short, self._is_taken_up = progress.facts, is_unfinished, True
        self._saved.is_current = True
        self._kept_variables = {
            name: value for name, value in progress.variables.items() if name not in self.script.values
        }
        return True

    def mark(self, case: Part, status: Status, note: str) -> None:
        """The evidence of its last run stays."""
        self._start()
        unrun = CaseResult(case.name, status, "", self._client.transcript, started=time.time(), tries=0)
        last, bookmark = self.results.get(case.name), self.bookmarks.get(case.name)
        if last and not bookmark and status == "passed":
            self._capture_from_nearest(case, last)
        note, evidence = visible(masked(note, self._bench)), bookmark.so_far if bookmark else last or unrun
        self._keep(case, replace(evidence, status=status, detail="", by_hand=True, note=note, earlier=_history(last)))

    def _capture_from_nearest(self, case: Part, last: CaseResult) -> None:
        """To pass a step is to accept the message that failed it, so its `capture` lines take from that one."""
        checks = [check for check in last.checks if not check.is_pause]
        lines = [*self.script.setup.commands, *case.commands]
        expects = [at for at, line in enumerate(lines) if line.word == "expect"]
        if not checks or len(checks) > len(expects) or checks[-1].outcome != "unmet" or checks[-1].line <= 0:
            return
        if any(field.actual for field in checks[-1].fields):  # it is of the type that was expected
            self.interpreter.bench.matched = self._client.unmasked(checks[-1].line)
            for line in takewhile(lambda line: line.word == "capture", lines[expects[len(checks) - 1] + 1 :]):
                with suppress(Failure):
                    self.interpreter.run(line.text)

    def run(self, cases: Sequence[Part], watch: Watcher | None = None) -> Generator[CaseResult, None, None]:
        """A step with a bookmark goes on from there. Raises if the lines before the first case fail."""
        self._start()
        self.waiting, self._opening = [case.name for case in cases], None
        self._note_cut_short(len(cases) > 1 or self.is_cut_short)
        try:
            is_isolated = self._is_suite and not self.script.is_sequence
            results = self._isolated(cases) if is_isolated else self._in_order(cases, watch)
            for at, result in enumerate(results):
                last = self.results.get(result.name)
                tries = (last.tries if last else 0) + bool(result.started)
                self._keep(cases[at], replace(result, tries=tries, earlier=_history(last)))
                self.waiting = self.waiting[1:]
                yield self.results[result.name]
            if len(cases) > 1 or len(self.results) == len(self.script.parts):
                self._note_cut_short(False)
        finally:
            self.waiting, self.runs = [], self.runs + 1

    def _isolated(self, cases: Sequence[Part]) -> Iterator[CaseResult]:
        with self._as_the_opening([]):
            yield from run_suite(self.script, cases, self._client, self._bench)

    def _in_order(self, cases: Sequence[Part], watch: Watcher | None) -> Iterator[CaseResult]:
        script, interpreter, client = self.script, self.interpreter, self._client
        with as_a_suite(client, interpreter.bench) if self._is_suite else nullcontext():
            is_ruled_out = script.parts and unmet(script, script.opening, client, interpreter.bench)
            afresh = self._has_begun or any(case is not script.parts[0] for case in cases[:1])
            if not is_ruled_out and (cases or not script.parts):
                with collecting_checks() as checks, self._as_the_opening(checks):
                    self._prepare(cases[0] if cases else None, watch)
            if script.is_sequence:
                yield from self._with_bookmarks(cases, watch, afresh=afresh)
            else:
                yield from run_cases(script, cases, interpreter, watch, isolated=False)

    def _with_bookmarks(self, cases: Sequence[Part], watch: Watcher | None, *, afresh: bool) -> Iterator[CaseResult]:
        under_way: list[tuple[Part, StepUnderWay]] = []

        def begun(case: Part) -> Part:
            earlier, lines = self.bookmarks.get(case.name), [*self.script.setup.commands, *case.commands]
            under_way.append((case, StepUnderWay(case.name, lines, self.interpreter.client, earlier)))
            return replace(case, done=earlier.done if earlier else 0)

        def advance(command: str, result: Result) -> None:
            under_way[0][1].advance()
            if under_way[0][1].is_at_a_pause:  # where a run is most likely to be killed
                self._keep_bookmark(*under_way[0])
            if watch:
                watch(command, result)

        try:
            for result in run_cases(self.script, map(begun, cases), self.interpreter, advance, afresh=afresh):
                yield under_way.pop()[1].whole(result)
        finally:
            for case, step in under_way:
                self._keep_bookmark(case, step)

    def _prepare(self, first: Part | None, watch: Watcher | None) -> None:
        """Brings the session to where this case expects it. No order is sent a second time on the way."""
        script, interpreter, variables = self.script, self.interpreter, self._bench.variables
        at = next((at for at, case in enumerate(script.parts) if case is first), 0)
        before = [line for part in (script.opening, *script.parts[:at]) for line in part.commands]
        ahead = [*script.setup.commands, *first.commands] if first else []
        if first and (bookmark := self.bookmarks.get(first.name)):
            before, ahead = before + ahead[: bookmark.done], ahead[bookmark.done :]
        if not self._has_begun:
            check_script(script, self._client, self._bench)
            if self._is_taken_up and self._has_run:
                variables |= self._kept_variables
                lost = {
                    line.variable for line in script.opening.lines if line.word == "set"
                } - self._kept_variables.keys()
                run_lines([one for one in before if one.word in _SEND_NOTHING or one.variable in lost], interpreter)
            else:
                if self._is_suite and not self._has_run and not self._client.profile.is_acceptor:
                    to_known_state(interpreter, self._client)
                for line in script.lines:  # what an earlier run captured is of other orders
                    if line.word == "capture":
                        variables.pop(line.variable, None)
                run_lines(script.opening.commands, interpreter, watch)
            self._has_begun = True
        if first and (at or self._has_run) and not interpreter.client.session.logged_on:
            run_lines(self._rejoining(before, ahead), interpreter, watch)

    def _rejoining(self, before: list[Line], ahead: list[Line]) -> list[Line]:
        """The logon that an earlier step made. Its reset is left out, so that what was missed is sent again."""
        last = next((line for line in reversed(before) if line.word in (*_JOINS, *_LEAVES)), None)
        own = (line.word for line in ahead)
        does_it_itself = next((word for word in own if word in (*_JOINS, *_LEAVES, "connect")), "logout") not in _LEAVES
        if not last or last.word in _LEAVES or does_it_itself:
            return []
        return [last._replace(text=_RESETS.sub("", last.text)) if self._has_run else last]

    @contextmanager
    def _as_the_opening(self, checks: list[Check]) -> Iterator[None]:
        transcript, at = self._client.transcript, time.time()
        first, name = len(transcript) + 1, "Before the first case" if self.script.parts else self.script.title

        def result(status: Status, detail: str) -> CaseResult:
            lines = range(first, len(transcript) + 1)
            own = checks if len(self._bench.sessions) == 1 else [replace(check, line=0) for check in checks]
            return CaseResult(name, status, detail, transcript, lines, time.time() - at, at, tuple(own))

        try:
            yield
        except Cancelled:
            raise
        except Failure as error:
            self._opening = result("failed", str(error))
            raise
        self._opening = None if self.script.parts else result("passed", "")

    def _start(self) -> None:
        if not self.facts:
            self.facts = session_facts(self._client, time.time())
        elif self._is_taken_up and not self._has_begun:
            self.facts = {**self.facts, "Taken up again": f"{format_timestamp(time.time(), millis=False)} UTC"}
        self._note_cut_short(self.is_cut_short)

    def _note_cut_short(self, is_cut_short: bool) -> None:
        self.is_cut_short = is_cut_short
        if self._saved:
            self._saved.note(self.facts, is_cut_short=is_cut_short)

    def _keep(self, case: Part, result: CaseResult) -> None:
        self.results[case.name] = result
        self.bookmarks.pop(case.name, None)
        self._save(case, result)

    def _keep_bookmark(self, case: Part, step: StepUnderWay) -> None:
        if bookmark := step.bookmark:
            self.bookmarks[case.name] = bookmark
            self._save(case, bookmark.so_far, bookmark.done)

    def _save(self, case: Part, result: CaseResult, done: int = 0) -> None:
        if self._saved:
            known = self._bench.variables if self._has_begun else self._kept_variables
            lines = {name: f"set {name} {known[name]}" for name in self._variables & known.keys()}
            harmless = {name: known[name] for name, line in lines.items() if redact(line, self._bench) == line}
            self._saved.add(result, self._digest(case), harmless, done)

    def _digest(self, case: Part) -> str:
        """Secrets are left out by their fields' names alone, because a later run has not yet learnt any."""
        lines = (*self.script.setup.commands, *case.commands)
        return digest("\n".join(without_secret_fields(line.text, self._bench) for line in lines))


def _history(last: CaseResult | None) -> tuple[str, ...]:
    if not last:
        return ()
    when = f"{format_timestamp(last.started, millis=False)} " if last.started and not last.by_hand else ""
    why = " ".join((last.note or last.detail).split("\n")) if last.by_hand or last.status != "passed" else ""
    return (*last.earlier, f"{when}{last.verdict}{': ' + why if why else ''}")
