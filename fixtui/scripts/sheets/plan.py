"""Gives each step of a sheet the script's cases whose names start with its id. The other steps are done by hand."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fixtui.commands.redaction import redact_prose
from fixtui.commands.script import Part, Script
from fixtui.scripts.sheets.sheet import Sheet
from fixtui.scripts.sheets.steps import Step
from fixtui.wire import shorten, visible

_MOST_NAMED = 8
_LONGER_ID = re.compile(r"\w|[.,/-](?![^\W\d_]{3})\w")  # after 1.1: a 0, an "a", ".2" or "-b", but not "-logon"


@dataclass(frozen=True)
class Plan:
    sheet: Sheet
    script: Script  # with a part for each step that is done by hand
    own_script: Script | None
    ids: Mapping[Step, str]  # no two are the same
    steps: Mapping[str, Step]  # by the name of a part

    @cached_property
    def cases(self) -> dict[Step, list[str]]:
        cases: dict[Step, list[str]] = {step: [] for step in self.ids}
        for name, step in self.steps.items():
            cases[step].append(name)
        return cases

    @property
    def mismatches(self) -> list[str]:
        """Cases without a row, and rows without a case."""
        if not self.own_script:
            return []
        lines = []
        for case in (part.name for part in self.script.parts if part.name not in self.steps):
            meant = [own for step, own in self.ids.items() if step.id and starts_with_id(case, step.id)]
            advice = (
                f" Its id is there {len(meant)} times: start its name with {listed(meant, ' or ')}." if meant else ""
            )
            lines.append(f'The case "{case}" has no row, so its verdict is not in the sheet.{advice}')
        if len(lines) > _MOST_NAMED:
            lines[_MOST_NAMED - 1 :] = [f"And {len(lines) - _MOST_NAMED + 1} more cases have no row."]
        if by_hand := [self.ids[self.steps[part.name]] for part in self.script.parts if part.is_by_hand]:
            lines.append(f"Not in the script, so do these by hand: {listed(by_hand)}.")
        return lines


def listed(ids: Sequence[str], between: str = ", ") -> str:
    more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return between.join(ids[:_MOST_NAMED]) + more


def starts_with_id(name: str, step_id: str) -> bool:
    name, step_id = name.casefold().lstrip("#("), step_id.casefold()
    if not name.startswith(step_id):
        return False
    rest = name[len(step_id) :]
    if len(step_id) == 1 and step_id.isalpha() and rest.startswith(" "):  # "A limit order" is not step A
        return False
    return not _LONGER_ID.match(rest)


def named_part(script: Script, plan: Plan | None, words: str) -> Part | None:
    """The one that `step WORDS` means: by its row's id, or else by the start of its name."""
    if plan and (step := _step_of(words, plan.ids)):
        return next(part for part in script.parts if part.name == plan.cases[step][0])
    fitting = [part for part in script.parts if part.name.casefold() == words.casefold()]
    if not fitting and any(map(str.isdigit, words)):
        fitting = [part for part in script.parts if starts_with_id(part.name, words)]
    return fitting[0] if len(fitting) == 1 else None


def plan_of(sheet: Sheet, script: Script | None) -> Plan:
    ids = _distinct_ids(sheet.steps)
    cases = script.parts if script else []
    steps = {case.name: step for case in cases if (step := _step_of(case.name, ids))}
    parts, after = list(cases), -1
    for step, own in ids.items():
        if scripted := {name for name, one in steps.items() if one is step}:
            after = max(at for at, part in enumerate(parts) if part.name in scripted)
            continue
        name = visible(shorten(redact_prose(f"{own} {step.title}".strip()), 120))
        if after < 0 and cases and cases[0].name not in steps:  # such as a logon that has no row
            after = next((at for at, case in enumerate(cases) if case.name in steps), 1) - 1
        parts.insert(after := after + 1, Part(name, is_by_hand=True))
        steps[name] = step
    whole = script or Script(sheet.form.path)
    return Plan(sheet, replace(whole, title=visible(sheet.form.path.name), parts=parts), script, ids, steps)


def _step_of(name: str, ids: Mapping[Step, str]) -> Step | None:
    fitting = [step for step, own in ids.items() if starts_with_id(name, own)]
    return max(fitting, key=lambda step: len(ids[step]), default=None)


def _distinct_ids(steps: Sequence[Step]) -> dict[Step, str]:
    """An id that is there twice gains its worksheet: Orders/1. If that does not help, the step goes by its row."""
    has_pages = len({step.page for step in steps}) > 1
    ids = {step: step.id for step in steps}
    for step in _alike(ids) if has_pages else ():
        ids[step] = f"{step.page}/{step.id}"
    for step in {*_alike(ids), *(step for step in steps if not step.id)}:
        ids[step] = f"{step.page}/Row {step.row}" if has_pages else f"Row {step.row}"
    return {step: visible(own) for step, own in ids.items()}


def _alike(ids: Mapping[Step, str]) -> Iterable[Step]:
    counts = Counter(own.casefold() for own in ids.values())
    return [step for step, own in ids.items() if counts[own.casefold()] > 1]
