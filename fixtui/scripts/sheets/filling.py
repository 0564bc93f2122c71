"""Writes the results into a copy of the counterparty's sheet."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fixtui.scripts.results import CaseResult, Status
from fixtui.scripts.sheets import verdicts
from fixtui.scripts.sheets.answers import answer, verdict_of, zone_of
from fixtui.scripts.sheets.columns import WHEN, Column
from fixtui.scripts.sheets.plan import Plan, listed
from fixtui.scripts.sheets.sheet import Table
from fixtui.scripts.sheets.steps import Step
from fixtui.scripts.sheets.verdicts import Words
from fixtui.tables.forms.form import Area, Entry, column_letters
from fixtui.venues.home import write_file
from fixtui.wire import shorten, visible

_LONGEST_CELL = 32_000  # Excel's limit is 32,767
_TICK = "X"


def write_copy(plan: Plan, results: Sequence[CaseResult], path: Path, *, is_venue: bool) -> list[str]:
    """Returns what the tester should know of it."""
    filling = _Filling(plan, {result.name: result for result in results}, is_venue)
    entries = [entry for table in plan.sheet.tables for entry in filling.entries(table)]
    write_file(path, [plan.sheet.form.filled([replace(entry, text=_as_cell(entry.text)) for entry in entries])])
    return filling.summary()


def _as_cell(text: str) -> str:
    return "\n".join(map(visible, shorten(text, _LONGEST_CELL).split("\n")))


class _Filling:
    def __init__(self, plan: Plan, results: Mapping[str, CaseResult], is_venue: bool) -> None:
        self._plan, self._results, self._is_venue = plan, results, is_venue
        self._marked: dict[Step, Status] = {}
        self._replaced: list[Step] = []  # had a verdict already, so the rest of the row is of that earlier try
        self._kept: list[Step] = []  # have one, and none from this run
        self._blocked: list[str] = []

    def summary(self) -> list[str]:
        ids, statuses = self._plan.ids, list(self._marked.values())
        unmarked = [ids[step] for step in ids if step not in self._marked and step not in self._kept]
        added = [column for table in self._plan.sheet.tables for column in table.columns if column.is_added]
        letters = list(dict.fromkeys(column_letters(column.number) for column in added))
        lists = {
            "Not marked": unmarked,
            'The sheet has no column for your verdict, so "Result" is added in': letters,
            "Not written, because the cell has the counterparty's text or formula": self._blocked,
            "The sheet's earlier verdict is replaced": [ids[step] for step in self._replaced],
            "The sheet's earlier verdict stays, and is not from this run": [ids[step] for step in self._kept],
        }
        tally = f"{statuses.count('passed')} passed and {statuses.count('failed')} failed, of {len(ids)} steps."
        return [tally, *(f"{words}: {listed(names)}." for words, names in lists.items() if names)]

    def entries(self, table: Table) -> Iterator[Entry]:
        verdict = next(column for column in table.columns if column.role == "verdict")
        failed = next((column for column in table.columns if column.role == "failed"), None)
        if verdict.is_added:
            yield from _new_column(table, verdict)
        for area, steps in _sharing(table, verdict).items():
            yield from self._verdict(table, verdict, failed, area, steps)
        for column in table.columns:
            for area, steps in _sharing(table, column).items() if column not in (verdict, failed) else ():
                yield from self._evidence(table, column, area, steps)

    def _results_of(self, steps: Sequence[Step]) -> list[CaseResult | None]:
        return [self._results.get(name) for step in steps for name in self._plan.cases[step]]

    def _verdict(
        self, table: Table, column: Column, failed: Column | None, area: Area, steps: Sequence[Step]
    ) -> Iterator[Entry]:
        page, status = table.page, verdict_of(self._results_of(steps))
        old = {one: page.text(area.top, one.number) for one in (column, failed) if one}
        is_ticks = failed is not None and not verdicts.words_in_heading(column.title)
        has_verdict = any(verdicts.is_verdict(text) or (is_ticks and text.upper() == _TICK) for text in old.values())
        if not status:
            self._kept += steps if has_verdict else []
            return
        words = _words(table, column, area.top)
        new = {column: words.passed if status == "passed" else words.failed}
        if failed and is_ticks:
            tick = next(iter(page.choices(area.top, column.number)), _TICK)
            tick = words.passed if verdicts.is_verdict(tick) else tick
            new = {column: tick if status == "passed" else "", failed: tick if status == "failed" else ""}
        if not all(_is_free(table, one, area.top, may_replace=has_verdict) for one in new):
            self._block(table, column, area)
            return
        self._replaced += steps if has_verdict else []
        self._marked |= dict.fromkeys(steps, status) if any(new.values()) else {}
        for one, text in new.items():
            if text or has_verdict:
                yield Entry(page.name, area.top, one.number, text)

    def _evidence(self, table: Table, column: Column, area: Area, steps: Sequence[Step]) -> Iterator[Entry]:
        shown = {step: results for step in steps if (results := self._shown(step, column))}
        if not shown or not column.heading:
            return
        said = partial(answer, column.heading, zone=zone_of(table.columns), is_venue=self._is_venue)
        if len(steps) == 1 or column.role in WHEN:
            text = said([result for results in shown.values() for result in results])
        else:  # a merged cell stands beside other steps too
            text = "\n".join(f"{self._plan.ids[step]}: {own}" for step in shown if (own := said(shown[step])))
        is_outdated = column.role not in ("comment", "several") and all(step in self._replaced for step in steps)
        if not _is_free(table, column, area.top, may_replace=is_outdated):
            if text:
                self._block(table, column, area)
        elif text or (is_outdated and table.page.text(area.top, column.number)):
            yield Entry(table.page.name, area.top, column.number, text)

    def _shown(self, step: Step, column: Column) -> list[CaseResult]:
        """A step without a verdict gets only the tester's note."""
        results = self._results_of([step])
        if verdict_of(results):
            return [one for one in results if one and one.started]
        return [one for one in results if one and one.note and column.role == "comment"]

    def _block(self, table: Table, column: Column, area: Area) -> None:
        page = f"{visible(table.page.name)}!" if len(self._plan.sheet.form.pages) > 1 else ""
        self._blocked.append(f"{page}{column_letters(column.number)}{area.top}")


def _sharing(table: Table, column: Column) -> dict[Area, list[Step]]:
    """Several steps may have one merged cell."""
    steps = defaultdict(list)
    for step in table.steps:
        steps[table.page.area(step.row, column.number)].append(step)
    return steps


def _is_free(table: Table, column: Column, row: int, *, may_replace: bool) -> bool:
    page, area = table.page, table.page.area(row, column.number)
    if (area.top, area.left) != (row, column.number) or (row, column.number) in page.formulas:
        return False
    return may_replace or verdicts.is_placeholder(page.text(row, column.number))


def _words(table: Table, column: Column, row: int) -> Words:
    """From the cell's list, the heading or a placeholder. A heading such as "Passed?" asks for Yes or No."""
    page = table.page
    own = verdicts.words_among(page.choices(row, column.number)) or verdicts.words_in_heading(column.title)
    own = own or verdicts.words_in_heading(page.text(row, column.number))
    is_a_question = column.title.endswith("?") and verdicts.is_verdict(column.title.rstrip(" ?").split()[-1])
    return own or (Words("Yes", "No") if is_a_question else Words("Pass", "Fail"))


def _new_column(table: Table, column: Column) -> Iterator[Entry]:
    """It looks like the last of theirs."""
    name, last = table.page.name, table.head.columns[-1].number
    for row in (*table.head.rows, *(step.row for step in table.steps)):
        yield Entry(name, row, column.number, column.title if row == table.head.rows[0] else "", styled_like=last)
