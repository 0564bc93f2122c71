"""The causes of a transcript's problems as rows of a list, in the order in which `explain` prints them."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field

from fixtui.diagnose.finding import REMARKS, Finding
from fixtui.diagnose.findings import Findings, causes, is_cut_short, kinds_of, title_of

MOST_LISTED = 200  # causes

RowKey = tuple[str, str]
"""The group of the cause that a row stands under, if it is a consequence, and the row's own group."""


def _numbers() -> "array[int]":
    return array("q")


@dataclass(frozen=True, eq=False)
class CauseRow:
    key: RowKey
    first: Finding  # the one that `explain` prints
    title: str
    count: str
    rank: int  # of its cause, from 1; 0 for a note
    # Of all its findings, in the order of the messages:
    lines: "array[int]" = field(default_factory=_numbers)
    numbers: "array[int]" = field(default_factory=_numbers)

    @property
    def is_consequence(self) -> bool:
        return bool(self.key[0] and self.rank)

    def place_of(self, finding: Finding) -> int | None:
        for place in range(bisect_left(self.lines, finding.line), len(self.lines)):
            if self.numbers[place] == finding.number:
                return place
            if self.lines[place] > finding.line:
                break
        return None


@dataclass(frozen=True, eq=False)
class Ranking:
    rows: dict[RowKey, CauseRow] = field(default_factory=dict)  # each cause, then its consequences; the notes last
    cause_count: int = 0  # also those beyond MOST_LISTED
    note_count: int = 0
    error_lines: "array[int]" = field(default_factory=_numbers)
    warning_lines: "array[int]" = field(default_factory=_numbers)

    def row_of(self, finding: Finding) -> CauseRow | None:
        if finding.severity == "note":
            return self.rows.get(_note_key(finding))
        return self.rows.get((finding.caused_by or "", finding.group)) or self.rows.get(("", finding.group))


def ranking_of(findings: Findings) -> Ranking:
    """`explain` only counts most notes. Here they follow the causes, one row for each kind."""
    problems, everything = findings.problems, findings.all()
    ranked = causes(problems)
    rows = []
    for rank, cause in enumerate(ranked[:MOST_LISTED], 1):
        group = cause.repeats[0].group
        rows.append(_row(("", group), cause.repeats, rank))
        rows += [_row((group, repeats[0].group), repeats, rank) for repeats in cause.consequences]
    notes = [one for one in everything if one.severity == "note"] if len(everything) > len(problems) else []
    rows += [_row(_note_key(kind[0]), kind, 0) for kind in kinds_of(notes)]
    ranking = Ranking({row.key: row for row in rows}, len(ranked), len(notes))
    for finding in everything:
        if row := ranking.row_of(finding):
            row.lines.append(finding.line)
            row.numbers.append(finding.number)
        if finding.severity == "error":
            ranking.error_lines.append(finding.line)
        elif finding.severity == "warning":
            ranking.warning_lines.append(finding.line)
    return ranking


def _row(key: RowKey, repeats: Sequence[Finding], rank: int) -> CauseRow:
    count = f"{len(repeats):,}{'+' if is_cut_short(repeats) else ''}"
    return CauseRow(key, repeats[0], title_of(repeats)[0], count, rank)


def _note_key(note: Finding) -> RowKey:
    return REMARKS, "" if note.observation.symptom == "accepted" else note.rule
