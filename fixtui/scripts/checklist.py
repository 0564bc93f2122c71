"""A script's cases with their verdicts so far: run, run again, marked by hand, or taken up from an earlier run."""

import re
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from fixtui.client.cancelling import Cancelled
from fixtui.client.checks import Check, collecting_checks
from fixtui.client.client import Client
from fixtui.commands.language import Interpreter, Result, Watcher, run_as_a_case, run_lines
from fixtui.commands.redaction import redact, redact_prose, without_secret_fields
from fixtui.commands.script import Line, Part, Script, check_script, unmet
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, FixtuiError
from fixtui.scripts.bookmarks import Bookmark, Place, StepUnderWay, having_sent, sent_since
from fixtui.scripts.by_hand import ByHand, has_evidence
from fixtui.scripts.reports import Report, session_facts
from fixtui.scripts.results import CaseResult, Status
from fixtui.scripts.runner import as_a_suite, run_cases, run_suite, to_known_state
from fixtui.scripts.saved import Progress, SavedRun, digest
from fixtui.scripts.sheets.plan import Plan, named_part
from fixtui.scripts.sheets.rows import row_result, shared_out
from fixtui.scripts.sheets.steps import Step
from fixtui.wire import format_timestamp, visible

_SAVED_IN_FULL, _SECONDS_BETWEEN_SAVES = 30, 5  # of a longer step, the evidence is saved only now and then
_JOINS, _LEAVES = ("logon", "listen"), ("logout", "disconnect", "drop")
_SEND_NOTHING = ("timeout", "open", "use")  # and still hold for the lines after them
_RESETS = re.compile(r"\s(?:141|34|ResetSeqNumFlag|MsgSeqNum)=\S+", re.I)


class Checklist:
    """One thread at a time runs or marks it. Another may read it."""

    def __init__(
        self, script: Script, client: Client, bench: Workbench, *, is_suite: bool = True, plan: Plan | None = None
    ) -> None:
        """A suite isolates its cases, unless it is a sequence, and refuses production."""
        self.plan = plan
        self.by_hand = ByHand(client, self._save_begun)
        self.script, self._client, self._bench, self._is_suite = script, client, bench, is_suite
        self.results: dict[str, CaseResult] = {}
        self.bookmarks: dict[str, Bookmark] = {}  # of the steps that were stopped part-way
        self.waiting: list[str] = []  # the case under way, and those after it
        self.not_taken_up = 0  # saved verdicts whose cases are gone, or edited
        self.runs = 0  # that have ended
        self.facts: dict[str, str] = {}
        self.is_cut_short = False  # the last run did not reach its end
        self._opening: CaseResult | None = None  # if it failed or was stopped, or is all that there is
        self.interpreter = Interpreter(bench.fork(), client, script.new_scope())
        self._has_begun = self._is_taken_up = False
        self._variables = {line.variable for line in script.lines} - {""}
        self._kept_variables: dict[str, str] = {}
        can_resume = not client.server and script.parts and (is_suite or script.is_sequence)
        source = plan.sheet.form.path if plan else script.path
        self._saved = SavedRun(script, client, source) if can_resume else None  # a practice venue forgets its orders

    @property
    def is_saved(self) -> bool:
        return self._saved is not None and self._saved.is_current

    @property
    def has_results(self) -> bool:
        return bool(self.results or self.bookmarks or self.by_hand.left or self._opening)

    @property
    def _has_run(self) -> bool:
        results = (self.results.get(case.name) for case in self.scripted)
        return bool(self.bookmarks) or any(result and result.tries for result in results)

    @property
    def scripted(self) -> list[Part]:
        return [case for case in self.script.parts if not case.is_by_hand]

    @property
    def unfinished(self) -> dict[str, CaseResult]:
        """What the steps that are stopped, or begun by hand, have got so far."""
        stopped = {name: bookmark.so_far for name, bookmark in dict(self.bookmarks).items()}
        return stopped | self.by_hand.so_far

    @property
    def remaining(self) -> list[Part]:
        """Those that have not passed, nor been marked by hand. In a sequence, none before the last that passed."""
        parts, results = self.scripted, dict(self.results)
        passed = {name for name, result in results.items() if result.status == "passed" and not result.by_hand}
        marked = {name for name, result in results.items() if result.by_hand}
        left = [case for case in parts if case.name not in passed and case.name not in marked]
        if not self.script.is_sequence:
            return left
        last = max((at for at, case in enumerate(parts) if case.name in passed), default=-1)
        later = {case.name for case in parts[last + 1 :]}
        return [case for case in left if case.name in later]

    def following(self, case: Part) -> Part | None:
        """The next one that has no verdict."""
        later = self.script.parts[self.script.parts.index(case) + 1 :]
        return next((part for part in later if part.name not in self.results), None)

    def report(self, wanted: Sequence[Part] = ()) -> Report:
        """Those of `wanted` that have no verdict are listed as not run, and keep the report from passing."""
        results, names = dict(self.results), {case.name for case in wanted}
        missing = CaseResult("", "skipped", "Not run.", self._client.transcript, tries=0)
        stopped = self.unfinished
        listed = [
            stopped.get(case.name) or results.get(case.name) or replace(missing, name=case.name)
            for case in self.script.parts
            if case.name in results or case.name in stopped or case.name in names
        ]
        opening = [self._opening] if self._opening else []
        numbers = {case.name: number for number, case in enumerate(self.script.parts, 1)}
        is_whole = names <= results.keys() and not any(result.is_stopped for result in (*opening, *listed))
        is_venue = self._client.profile.is_acceptor
        return Report(self.script.title, self.facts, [*opening, *listed], is_whole, numbers, self.plan, is_venue)

    def repeats(self, case: Part) -> str:
        """What the tester must be told before this case is run, if that might send something a second time."""
        bookmark, last = self.bookmarks.get(case.name), self.results.get(case.name)
        if bookmark:
            return bookmark.so_far.detail if bookmark.place.is_unsure else ""
        if not (self.script.is_sequence and last and last.sent) or last.status == "passed":
            return ""
        return (
            f"This step {'failed' if last.status == 'failed' else 'was skipped'}, when it had sent "
            f"{having_sent(last.sent)}."
        )

    @property
    def opening_repeats(self) -> str:
        """The same of the lines before the first case."""
        opening = self._opening
        return (
            f"The lines before the first case had sent {having_sent(opening.sent)}." if opening and opening.sent else ""
        )

    def start_again(self, case: Part) -> None:
        """On the tester's word, its next run is from its first line. The report keeps what it had sent."""
        if (bookmark := self.bookmarks.pop(case.name, None)) and bookmark.has_sent:
            last, so_far = self.results.get(case.name), bookmark.so_far
            ids = " ".join(so_far.sent_ids)
            detail = f"{so_far.detail} ClOrdID: {ids}" if ids else so_far.detail
            tries = (last.tries if last else 0) + 1
            self.results[case.name] = replace(so_far, detail=detail, tries=tries, earlier=_history(last))

    def keep_unfinished(self, ask: Callable[[Report], None]) -> Path | None:
        """Before a run from the start. If the last one was left unfinished, it asks, and returns that run's report."""
        progress = self._saved.load() if self._saved else None
        if not self._saved or not progress:
            return None
        has_work_by_hand = progress.begun or (self.plan and any(one.by_hand for _, one in progress.results.values()))
        if not (progress.is_cut_short or progress.bookmarks or has_work_by_hand):
            return None
        ask(self._saved.report_of(progress))
        return self._saved.keep_report()

    def take_up(self, *, only_unfinished: bool = False) -> bool:
        """Whether there was an earlier run. A case that has been edited since loses its verdict."""
        if not self._saved or not (progress := self._saved.load()):
            return False
        for case in self.script.parts:
            known, result = progress.results.get(case.name, ("", None))
            if result and known == self._digest(case):
                self.results[case.name] = result
            known, so_far = progress.begun.get(case.name, ("", None))
            if so_far and known == self._digest(case):
                self.by_hand.left[case.name] = so_far
            known, bookmark = progress.bookmarks.get(case.name, ("", None))
            if bookmark and known == self._digest(case):
                self.bookmarks[case.name] = bookmark
            elif bookmark and bookmark.has_sent:
                edited = replace(bookmark.so_far, detail=f"{bookmark.so_far.detail} It has been edited since.")
                self.bookmarks[case.name] = Bookmark(Place(is_unsure=True), edited)
        self._take_up_rows(progress)
        self.not_taken_up = sum(self._name_today(name) not in self.results for name in progress.results)
        is_unfinished = bool(self.remaining) if self.script.is_sequence else progress.is_cut_short
        is_wanted = self.plan or ((is_unfinished or self.by_hand.left) and self.has_results)
        if only_unfinished and not is_wanted:
            self.results, self.bookmarks, self.by_hand.left = {}, {}, {}
            return False
        self.facts, self.is_cut_short, self._is_taken_up = progress.facts, is_unfinished, True
        self._saved.is_current = True
        evidence = {name: result for name, (_, result) in progress.results.items()}
        evidence |= {name: bookmark.so_far for name, (_, bookmark) in progress.bookmarks.items()}
        in_turn = sorted(evidence.values(), key=lambda one: one.started)
        self.interpreter.scope.take_up(self._client, (set(result.sent_ids) for result in in_turn))
        self._kept_variables = {
            name: value for name, value in progress.variables.items() if name not in self.script.values
        }
        return True

    def _take_up_rows(self, progress: Progress) -> None:
        """They may have been given their verdicts with another script, or with none."""
        parts = {case.name: case for case in self.script.parts}
        for step, row_id in self.plan.ids.items() if self.plan else ():
            known, row = progress.rows.get(row_id, ("", None))
            if not (self.plan and row and known == self._row_digest(step)):
                continue
            for result in shared_out(row, [parts[name] for name in self.plan.cases[step]]):
                name, own = result.name, self.results.get(result.name)
                if parts[name].is_by_hand or not own or own.started < row.started:
                    self.results[name] = result
                if name in self.bookmarks and self.bookmarks[name].so_far.started < row.started:
                    del self.bookmarks[name]

    def _name_today(self, saved: str) -> str:
        """Another script has other names for the cases of a row."""
        is_known = not self.plan or saved in self.plan.steps
        return saved if is_known or not (case := named_part(self.script, self.plan, saved)) else case.name

    def begin_by_hand(self, case: Part, first: int) -> None:
        """The messages from that line on are its evidence, until its verdict or the next step."""
        self._start()
        self.by_hand.begin(case, first)

    def forget_saved(self) -> None:
        """The earlier run is kept as a report."""
        self._start()
        if self._saved:
            self._saved.replace_earlier()

    def _save_begun(self, case: Part, so_far: CaseResult) -> None:
        if self._saved:
            self._saved.add_begun(so_far, self._digest(case))

    def mark(self, case: Part, status: Status, note: str) -> None:
        """Its evidence is what was done by hand, or else that of its last run."""
        self._start()
        done = self.by_hand.take(case.name)
        if done and case.name in self.results and not has_evidence(done):  # it was begun again by mistake
            done = None
        unrun = CaseResult(case.name, status, "", self._client.transcript, started=time.time(), tries=0)
        last, bookmark = self.results.get(case.name), self.bookmarks.get(case.name)
        if last and not bookmark and not done and status == "passed":
            self._capture_from_nearest(case, last)
        note, evidence = (
            visible(redact_prose(note, self._bench)),
            done or (bookmark.so_far if bookmark else last or unrun),
        )
        earlier = (*_history(last), *([f"stopped: {bookmark.so_far.detail}"] if bookmark else []))
        marked = replace(evidence, status=status, detail="", by_hand=True, note=note, earlier=earlier)
        self._keep(case, replace(marked, started=time.time()))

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
        for case in cases:
            if case.name in self.bookmarks and (reason := self.repeats(case)):
                raise Failure(f'"{case.name}" was not run, as that might send something twice. {reason}')
        self.by_hand.end()
        self._start()
        self.interpreter.scope.start(self._client)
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
            if len(cases) > 1 or all(case.name in self.results for case in self.scripted):
                self._note_cut_short(False)
        finally:
            self.waiting, self.runs = [], self.runs + 1

    def _isolated(self, cases: Sequence[Part]) -> Iterator[CaseResult]:
        def run(begun: Iterable[Part], advance: Watcher) -> Iterator[CaseResult]:
            return run_suite(self.script, begun, self._client, self._bench, advance, self.interpreter.scope)

        with self._as_the_opening([]):
            yield from self._with_bookmarks(cases, None, run)

    def _in_order(self, cases: Sequence[Part], watch: Watcher | None) -> Iterator[CaseResult]:
        script, interpreter, client = self.script, self.interpreter, self._client
        with as_a_suite(client, interpreter.bench) if self._is_suite else nullcontext():
            ruled_out = unmet(script, script.opening, client, interpreter.bench)
            if not script.parts and (ruled_out or not script.opening.commands):
                self._opening = CaseResult(
                    script.title, "skipped", ruled_out or "This case has no commands.", client.transcript
                )
            elif not ruled_out and (cases or not script.parts):
                with collecting_checks() as checks, self._as_the_opening(checks):
                    self._prepare(cases[0] if cases else None, watch)

            def run(begun: Iterable[Part], advance: Watcher) -> Iterator[CaseResult]:
                return run_cases(script, begun, interpreter, advance, isolated=False)

            yield from self._with_bookmarks(cases, watch, run)

    def _with_bookmarks(
        self,
        cases: Sequence[Part],
        watch: Watcher | None,
        run: Callable[[Iterable[Part], Watcher], Iterator[CaseResult]],
    ) -> Iterator[CaseResult]:
        under_way: list[tuple[Part, StepUnderWay]] = []
        saved_at = 0.0  # the evidence of the step under way

        def begun(case: Part) -> Part:
            nonlocal saved_at
            earlier, lines = self.bookmarks.get(case.name), [*self.script.setup.commands, *case.commands]
            step = StepUnderWay(case.name, lines, self.interpreter.client, earlier, can_go_on=self.script.is_sequence)
            under_way.append((case, step))
            place, saved_at = earlier.place if earlier else Place(), 0
            self.interpreter.scope.rows = place.rows
            write_ahead(case, step)
            return replace(case, done=place.done, rows=place.rows)

        def write_ahead(case: Part, step: StepUnderWay) -> None:
            """In case the program is killed during the next command."""
            nonlocal saved_at
            if not self._saved or not step.is_worth_saving:
                return
            if step.done < _SAVED_IN_FULL or step.is_at_a_pause or time.time() > saved_at + _SECONDS_BETWEEN_SAVES:
                bookmark, saved_at = step.if_killed(), time.time()
                self._save(case, bookmark.so_far, bookmark.place)
            else:
                self._saved.move(step.place_if_killed, self._harmless_variables())

        def advance(command: str, result: Result) -> None:
            under_way[0][1].advance()
            write_ahead(*under_way[0])
            if watch:
                watch(command, result)

        try:
            for result in run(map(begun, cases), advance):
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
            before, ahead = before + ahead[: bookmark.place.done], ahead[bookmark.place.done :]
        if not self._has_begun:
            check_script(script, self._client, self._bench)
            if self._is_taken_up and self._has_run:
                variables |= self._kept_variables
                lost = {
                    line.variable for line in script.opening.lines if line.word == "set"
                } - self._kept_variables.keys()
                run_lines([one for one in before if one.word in _SEND_NOTHING or one.variable in lost], interpreter)
            else:
                relies_on_the_tester = self.plan and not any(line.word in _JOINS for line in script.lines)
                if self._is_suite and not (self._has_run or self._client.profile.is_acceptor or relies_on_the_tester):
                    to_known_state(interpreter, self._client)
                for line in script.lines:  # what an earlier run captured is of other orders
                    if line.word == "capture":
                        variables.pop(line.variable, None)
                interpreter.audit.begin_case(afresh=True)
                run_as_a_case(script.opening.commands, interpreter, watch)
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
        transcript, at, waiting = self._client.transcript, time.time(), len(self.waiting)
        self.interpreter.scope.rows = None
        first, name = len(transcript) + 1, "Before the first case" if self.script.parts else self.script.title

        def result(status: Status, detail: str) -> CaseResult:
            lines = range(first, len(transcript) + 1)
            own = checks if len(self._bench.sessions) == 1 else [replace(check, line=0) for check in checks]
            sent = sent_since(self._client, first)
            return CaseResult(name, status, detail, transcript, lines, time.time() - at, at, tuple(own), sent=sent)

        try:
            yield
        except (Cancelled, KeyboardInterrupt, SystemExit):
            if not self.bookmarks and len(self.waiting) == waiting and len(transcript) >= first:
                sent, rows = sent_since(self._client, first), self.interpreter.scope.rows
                detail = f"This case was stopped{f', when it had sent {having_sent(sent)}' if sent else ''}."
                self._opening = replace(result("skipped", f"{detail} {rows.words}" if rows else detail), tries=0)
            raise
        except FixtuiError as error:
            if isinstance(error, Failure) or len(transcript) >= first:  # else the script was refused before it began
                self._opening = result("failed", str(error))
            raise
        self._opening = None if self.script.parts else result("passed", "")

    def _start(self) -> None:
        if not self.facts:
            self.facts = session_facts(self._client, time.time())
        elif self._is_taken_up and not self._has_begun:
            self.facts = {**self.facts, "Resumed": f"{format_timestamp(time.time(), millis=False)} UTC"}
        self._note_cut_short(self.is_cut_short)

    def _note_cut_short(self, is_cut_short: bool) -> None:
        self.is_cut_short = is_cut_short
        if self._saved:
            self._saved.note(self.facts, is_cut_short=is_cut_short)

    def _keep(self, case: Part, result: CaseResult) -> None:
        self.results[case.name] = result
        self.bookmarks.pop(case.name, None)
        self.by_hand.take(case.name)
        self._save(case, result)
        self._save_row(case)

    def _save_row(self, case: Part) -> None:
        if not (self._saved and self.plan and (step := self.plan.steps.get(case.name))):
            return
        names = self.plan.cases[step]
        for other in (part for part in self.script.parts if part.name in names and part.name != case.name):
            if (result := self.results.get(other.name)) and result.by_hand and other.name not in self.unfinished:
                self._save(other, result)  # it may have had its verdict only from the row
        if row := row_result([self.results.get(name) for name in names]):
            self._saved.add_row(self.plan.ids[step], row, self._row_digest(step))

    def _keep_bookmark(self, case: Part, step: StepUnderWay) -> None:
        bookmark = step.stopped(self.interpreter.scope)
        self.bookmarks[case.name] = bookmark
        self.by_hand.take(case.name)
        self._save(case, bookmark.so_far, bookmark.place)

    def _save(self, case: Part, result: CaseResult, place: Place | None = None) -> None:
        if self._saved:
            variables = self._harmless_variables() if self.scripted else None  # a sheet alone keeps its script's
            self._saved.add(result, self._digest(case), variables, place)

    def _harmless_variables(self) -> dict[str, str]:
        known = self._bench.variables if self._has_begun else self._kept_variables
        lines = {name: f"set {name} {known[name]}" for name in self._variables & known.keys()}
        return {name: known[name] for name, line in lines.items() if redact(line, self._bench) == line}

    def _digest(self, case: Part) -> str:
        lines = [] if case.is_by_hand else [line.text for line in (*self.script.setup.commands, *case.commands)]
        if self.plan and (step := self.plan.steps.get(case.name)):
            lines += [text for _, text in step.texts]
        return self._digest_of(lines)

    def _row_digest(self, step: Step) -> str:
        return self._digest_of(text for _, text in step.texts)

    def _digest_of(self, lines: Iterable[str]) -> str:
        """Secrets are left out by their fields' names alone, because a later run has not yet learnt any."""
        return digest("\n".join(without_secret_fields(line, self._bench) for line in lines))


def _history(last: CaseResult | None) -> tuple[str, ...]:
    if not last:
        return ()
    when = f"{format_timestamp(last.started, millis=False)} " if last.started and not last.by_hand else ""
    why = " ".join((last.note or last.detail).split("\n")) if last.by_hand or last.status != "passed" else ""
    return (*last.earlier, f"{when}{last.verdict}{': ' + why if why else ''}")
