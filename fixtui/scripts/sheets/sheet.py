"""Finds the tables of steps in a counterparty's spreadsheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fixtui.errors import InputError
from fixtui.scripts.sheets.columns import Column, Head, columns_to_fill, head_at
from fixtui.scripts.sheets.headings import words_of
from fixtui.scripts.sheets.steps import Step, steps_in
from fixtui.tables.forms import read_form
from fixtui.tables.forms.form import Form, Page, column_letters
from fixtui.wire import shorten, visible

MOST_CELLS, MOST_STEPS = 200_000, 5_000
_OF_TESTS = {"test", "step", "case", "scenario", "tc", "action", "testfall"}


@dataclass(frozen=True)
class Table:
    page: Page
    head: Head
    steps: Sequence[Step]
    columns: Sequence[Column]  # to fill

    @property
    def is_of_tests(self) -> bool:
        """A cover or a list of changes has numbers and descriptions too."""
        names = {word for column in self.head.having("id", "about") for word in words_of(column.title)}
        return bool(self.head.having("expected", "verdict", "ids", "actual") or names & _OF_TESTS)

    @property
    def unknown(self) -> list[Column]:
        """The columns that somebody is to fill, and whose headings mean nothing to us."""
        unknown = [column for column in self.head.columns if not column.heading]
        return [one for one in unknown if not any(self.page.text(step.row, one.number) for step in self.steps)]

    @property
    def is_a_summary(self) -> bool:
        """Its verdicts are formulas, which read those of another table."""
        verdicts = [column.number for column in self.head.having("verdict")]
        return bool(verdicts) and all((step.row, at) in self.page.formulas for step in self.steps for at in verdicts)


@dataclass(frozen=True)
class Sheet:
    form: Form
    tables: Sequence[Table]

    @property
    def steps(self) -> list[Step]:
        return [step for table in self.tables for step in table.steps]

    def is_copied_to(self, report: Path) -> bool:
        """Whether a report of this name is the filled copy."""
        if report.exists() and self.form.path.exists() and report.samefile(self.form.path):
            raise InputError(f"{report}: the report would replace the counterparty's sheet. Choose another name.")
        return report.suffix.lower() == self.form.path.suffix.lower()

    @property
    def layout(self) -> list[str]:
        """Which columns get filled, for the tester to check."""
        lines = []
        for table in self.tables:
            where = f"{visible(table.page.name)}: " if len({one.page.name for one in self.tables}) > 1 else ""
            filled = [column for column in table.columns if not column.is_added]
            theirs = [column for column in table.head.columns if column.is_theirs]
            added = [column_letters(column.number) for column in table.columns if column.is_added]
            lines += [f"{where}To fill: {_named(filled)}."] if filled else []
            lines += [f"{where}Left for the counterparty: {_named(theirs)}."] if theirs else []
            lines += [f"{where}Not understood, and left empty: {_named(table.unknown)}."] if table.unknown else []
            lines += [
                f'{where}The sheet has no column for your verdict, so the copy adds "Result" in {at}.' for at in added
            ]
        return list(dict.fromkeys(lines))


def _named(columns: Sequence[Column]) -> str:
    return ", ".join(f"{column_letters(column.number)} {visible(shorten(column.title, 40))}" for column in columns)


def read_sheet(path: Path) -> Sheet:
    form = read_form(path)
    if sum(len(page.texts) for page in form.pages) > MOST_CELLS:
        raise InputError(f"{path}: a certification sheet may have {MOST_CELLS:,} filled cells at most.")
    tables = [table for page in form.pages for table in _tables(page, path)]
    tables = [table for table in tables if table.is_of_tests] or [table for table in tables if table.steps[0].id]
    tables = [table for table in tables if not table.is_a_summary] or tables
    if not tables:
        raise InputError(
            f"{path}: no steps were found. "
            'They must be under a row of headings, such as "Step", "Description" and "Result".'
        )
    return Sheet(form, tables)


def _tables(page: Page, path: Path) -> Iterator[Table]:
    """Each section may repeat the headings, or have its own."""
    if len(page.rows) > MOST_STEPS:
        raise InputError(f"{path}: a certification sheet may have {MOST_STEPS:,} rows on a worksheet at most.")
    heads: list[Head] = []
    for row in page.rows:
        if (heads and row in heads[-1].rows) or not (head := head_at(page, row)):
            continue
        first = head.columns[0]  # a step's own words, such as "Check" and "Pass", may read like headings
        if not heads or first.heading or first.title == heads[-1].columns[0].title:
            heads.append(head)
    ends = [*(head.rows[0] for head in heads[1:]), max(page.rows, default=0) + 1]
    for head, end in zip(heads, ends, strict=False):
        above = page.rows.get(head.rows[0] - 1, {})
        section = " ".join(" ".join(above.values()).split()) if len(above) == 1 and len(heads) > 1 else ""
        if steps := steps_in(page, head, [row for row in page.rows if head.rows[-1] < row < end], section):
            yield Table(page, head, steps, columns_to_fill(page, head, [step.row for step in steps]))
