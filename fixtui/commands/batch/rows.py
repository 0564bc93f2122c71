"""Each row of a table as a template, its edits and the answer that it expects."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fixtui.client.client import Client
from fixtui.client.editing import Edit
from fixtui.client.order_types import template_for_prices
from fixtui.client.orders import is_chained
from fixtui.commands.batch.answers import Answer, read_answer
from fixtui.commands.batch.cells import Cell, Refusals, Refused, in_quotes
from fixtui.commands.batch.header import Heading
from fixtui.commands.batch.numbers import Marks
from fixtui.commands.batch.table import Choices, Table, read_table
from fixtui.commands.batch.values import DROP_WORD, ValueColumn, definition_of, is_number
from fixtui.conditions.condition import Condition
from fixtui.errors import InputError
from fixtui.orders import TYPES_WITHOUT
from fixtui.venues.templates import Template, saved_template
from fixtui.wire import AUTO, printable

TERMS = (54, 38, 44, 99, 202)  # with the instrument, what no example in a template may stand in for
_PRICES = (44, 99, 202)
_ID_LENGTHS = {"1": ("CUSIP", 9), "2": ("SEDOL", 7)}  # by SecurityIDSource


@dataclass(frozen=True)
class Row:
    number: int
    template: Template
    edits: list[Edit]
    order_id: str  # of the order that it cancels, replaces or asks about
    answer: Answer | None


@dataclass(frozen=True)
class Batch:
    title: str
    rows: list[Row]
    notes: list[str]
    digest: str  # of the file


def read_batch(path: Path, choices: Choices, client: Client, template: str, edits: Sequence[Edit]) -> Batch:
    """`edits` are for every row, where its own cells are empty. Raises with every cell that is refused."""
    table, refusals = read_table(path, choices, client.dictionary, client.drafter.template(template).type)
    reader = _RowReader(table, choices, client, template, edits, refusals)
    rows = [row for cells in table.rows if (row := reader.read(cells))]
    refusals.raise_any()
    return Batch(table.title, rows, [*table.notes, *reader.notes], hashlib.sha256(path.read_bytes()).hexdigest())


class _RowReader:
    def __init__(
        self, table: Table, choices: Choices, client: Client, template: str, edits: Sequence[Edit], refusals: Refusals
    ) -> None:
        self._headings, self._client, self._refusals = table.headings, client, refusals
        self._users_own = set[Template]()
        self._default, self._common = self._template(template), edits
        self._named, self._example = cache(self._template_in), cache(client.drafter.build)
        self.notes: dict[str, None] = {}
        definitions = {
            at: definition_of(one.tag, client.dictionary) for at, one in enumerate(table.headings) if one.tag
        }
        marks = Marks.of(row[at] for row in table.rows for at, one in definitions.items() if is_number(one))
        self._columns: dict[int, ValueColumn] = {}
        for at, definition in definitions.items():
            self._columns[at] = ValueColumn(
                definition, [row[at] for row in table.rows], marks, choices, table.separator
            )
            if self._columns[at].lacks_a_zone:
                self.notes[f"{definition.name} has no time zone, and is read as UTC."] = None

    def read(self, cells: list[Cell]) -> Row | None:
        template, own, conditions, answer, is_refused = self._default, list[Edit](), list[Condition](), None, False
        for cell, heading in sorted(zip(cells, self._headings, strict=True), key=lambda pair: pair[1].kind == "answer"):
            if cell.is_blank or heading.kind in ("remark", "blank"):
                continue
            try:
                if cell.flaw:
                    raise Refused(cell.flaw)
                if heading.kind == "template":
                    template = self._named(cell.text)
                elif heading.kind == "answer":
                    answer = read_answer(cell.text, conditions, self._client.dictionary)
                elif heading.kind == "expected field":
                    conditions.append(_condition(heading.tag, self._columns[cell.column].read(cell)))
                else:
                    value = self._columns[cell.column].read(cell)
                    own.append(Edit("drop", heading.tag) if value is None else Edit("set", heading.tag, value))
            except Refused as reason:
                self._refuse(cell, heading, str(reason))
                is_refused = True
        answer = answer or (Answer((), tuple(conditions)) if conditions else None)
        return None if is_refused else self._completed(cells, template, own, answer)

    def _refuse(self, cell: Cell, heading: Heading, reason: str) -> None:
        name = definition_of(heading.tag, self._client.dictionary).name if heading.tag else ""
        value = "" if self._client.masker.is_secret(heading.tag) or not cell.text else in_quotes(cell)
        self._refusals.add(cell.place, f"{f'{name} {value}'.strip() or 'It'} {reason}")

    def _template_in(self, text: str) -> Template:
        names, as_a_name = self._client.drafter.names(), "-".join(text.lower().split())
        if text == self._default.type:
            return self._default
        try:
            return self._template(text if text in names else as_a_name if as_a_name in names else text.replace(" ", ""))
        except InputError as error:
            raise Refused(f"cannot be sent: {error}") from None

    def _template(self, name: str) -> Template:
        template = self._client.drafter.template(name)
        if name.endswith(".toml") or saved_template(name):
            self._users_own.add(template)
        return template

    def _completed(self, cells: list[Cell], template: Template, own: list[Edit], answer: Answer | None) -> Row | None:
        client, place, tags = self._client, f"row {cells[0].row}", {edit.tag for edit in own}
        edits = self._with_instrument([*(edit for edit in self._common if edit.tag not in tags), *own], template)
        given = {edit.tag: edit.value for edit in edits}
        try:
            template = template_for_prices(client, template, edits)
        except InputError as error:
            self._refusals.add(place, str(error).removeprefix("Not sent: "))
            return None
        role, example = client.venue.message_types[template.type].order, self._example(template)
        self._check_leading_zeros(cells, given)
        self._check_entries(cells, template)
        if template.type == "A" or (is_chained(client, template) and role not in ("cancel", "replace", "status")):
            self._refusals.add(place, "a batch cannot log on, or trade on a quote. Use `logon` or `hit`.")
            return None
        unwanted = [tag for tag, types in TYPES_WITHOUT.items() if given.get(40) in types]
        unwanted += [38] if given.get(152) else []
        edits += [Edit("drop", tag) for tag in unwanted if tag not in given]
        if not is_chained(client, template):
            for tag in (*TERMS, *client.venue.settings.instrument.fields):
                if tag in example and tag not in given and tag not in unwanted:
                    self._check_example(cells, template, tag, given)
            return Row(cells[0].row, template, edits, "", answer)
        if (order_id := given.get(tag := 11 if role == "status" else 41, "")) in ("", AUTO):
            self._refusals.add(place, f"a {role} needs {client.dictionary.label(tag)}, to say which order it is for.")
        return Row(cells[0].row, template, edits, order_id, answer)

    def _with_instrument(self, edits: list[Edit], template: Template) -> list[Edit]:
        """A venue may spread a symbol over several fields, as `order` does: ESZ6 is 55=ES and 107=ESZ6."""
        fields, given = self._client.venue.settings.instrument.fields, {edit.tag: edit.value for edit in edits}
        naming = next((tag for tag, text in fields.items() if text == "{symbol}" and tag in given), 55)
        if len(fields) < 2 or given.get(naming, "") in ("", AUTO):
            return edits
        spread = self._example(Template(template.type, fields=("{instrument}",), literal=True), given[naming])
        tags = [tag for tag in fields if tag in self._example(template) and (tag == naming or tag not in given)]
        return [*(edit for edit in edits if edit.tag not in tags), *(Edit("set", tag, spread[tag]) for tag in tags)]

    def _check_example(self, cells: list[Cell], template: Template, tag: int, given: dict[int, str]) -> None:
        """A built-in template's 100 IBM at 151.25 is only an example, and must not pass for the user's order."""
        client, value = self._client, self._example(template)[tag]
        name = client.dictionary.names.get(tag, str(tag))
        own, is_the_templates = client.profile.own_fields, self._is_users_own(template, tag, name)
        may_stand = client.server or tag in own or is_the_templates
        is_the_profiles = tag in own and not is_the_templates
        instrument = [one for one in (*client.venue.settings.instrument.fields, 48) if one in given]
        is_of_another = any(given[one] != self._example(template)[one] for one in instrument)
        columns = (c for c, one in zip(cells, self._headings, strict=True) if (one.kind, one.tag) == ("field", tag))
        if cell := next(columns, None):
            hint = "give OrdType Market" if tag == 44 else f"write {DROP_WORD} to send none"
            self._refusals.add(cell.place, f"{name} is empty. Fill it in, or {hint}.")
        elif tag in _PRICES and is_the_profiles and is_of_another and not client.server:
            self._refusals.add(
                f"row {cells[0].row}",
                f"no column has {name}, and the profile's value is for another instrument. "
                f"Add a column, or add {name}=VALUE to the command.",
            )
        elif may_stand and (tag in TERMS or not given.get(48)):
            meaning = client.dictionary.meaning(tag, value) or printable(client.masker.value(tag, value))
            source = "profile" if is_the_profiles else "template"
            self.notes[f"No column has {name}, so it is {meaning}, as in the {source}."] = None
        else:
            hint = f"Add one, or add {name}=VALUE or -{name} to the command."
            self._refusals.add("the header", f"no column has {name}. {hint}")

    def _is_users_own(self, template: Template, tag: int, name: str) -> bool:
        """Whether a template of the user's gives this value itself, and not by being like a built-in one."""
        built_in = {entry for one in self._client.drafter.built_in.values() for entry in one.fields}
        own = [entry.lower() for entry in template.fields if template.literal or entry not in built_in]
        return template in self._users_own and any(entry.startswith((f"{tag}=", f"{name.lower()}=")) for entry in own)

    def _check_entries(self, cells: list[Cell], template: Template) -> None:
        """Without its first field, the rest of a group's entry would join the entry before."""
        starts: dict[int, Cell] = {}  # by the group's count
        for cell, heading in zip(cells, self._headings, strict=True):
            groups = self._client.dictionary.groups_around(template.type, heading.tag)
            if heading.kind == "field" and groups and heading.tag != groups[-1].tag:
                if heading.tag == next(iter(groups[-1].group or ()), None):
                    starts[groups[-1].tag] = cell
                elif cell.text and (start := starts.get(groups[-1].tag)) and start.is_blank:
                    self._refuse(cell, heading, f"is in a group's entry whose first field, in {start.place}, is empty.")

    def _check_leading_zeros(self, cells: list[Cell], given: dict[int, str]) -> None:
        """A spreadsheet drops them without trace, so this can be seen only where the right id is known."""
        kind, length = _ID_LENGTHS.get(given.get(22, ""), ("", 0))
        for cell, heading in zip(cells, self._headings, strict=True):
            value, known = given.get(heading.tag, ""), self._client.profile.own_fields.get(heading.tag, "")
            is_text = definition_of(heading.tag, self._client.dictionary).type == "STRING"
            if heading.kind != "field" or not (is_text and value.isdigit() and cell.text[:1].isdigit()):
                continue
            if known != value and known.lstrip("0") == value:
                self._refuse(cell, heading, "is the profile's value without its leading zeros. Type it again as text.")
            elif heading.tag == 48 and len(value) < length:
                self._refuse(cell, heading, f"is too short for a {kind}: has it lost leading zeros? Type it as text.")


def _condition(tag: int, value: str | None) -> Condition:
    if value is None or value == AUTO:
        return Condition(tag, "-" if value is None else "")
    return Condition(tag, "~" if tag == 58 else "=", (value,))
