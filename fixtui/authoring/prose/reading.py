"""Adds to a draft what its documents say in words."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fixtui.authoring.draft import Draft, Layout, Requirement, Source, Style
from fixtui.authoring.prose import vocabulary as words
from fixtui.authoring.prose.closed_lists import list_for, rules_of_lists, with_cut_lists_doubted
from fixtui.authoring.prose.domains import domain_of
from fixtui.authoring.prose.limits import limits_of
from fixtui.authoring.prose.matrices import rules_of_matrices
from fixtui.authoring.prose.mentions import checked_with, mentions_in
from fixtui.authoring.prose.messages import SESSION_TAGS, Message, walk
from fixtui.authoring.prose.outline import Section, chapter_of, sections_of
from fixtui.authoring.prose.presence import rules_of_paragraph, rules_of_row
from fixtui.authoring.prose.reconciling import agreed, checked_against, merged
from fixtui.authoring.prose.refusals import refusals_of
from fixtui.authoring.prose.rows import FieldRow
from fixtui.authoring.prose.samples import samples_in
from fixtui.authoring.prose.scope import Scope
from fixtui.authoring.prose.ties import tie
from fixtui.authoring.prose.value_tables import ValueTables
from fixtui.authoring.prose.values import Closure, RowReading, ValueList, read_row
from fixtui.tables.document import Block, Document, Paragraph, Table

_REASON_TAGS = (58, 102, 103, 281, 373, 380)  # a file of errors can name these without any layout
_IS_IT_A_LIMIT = "This may be only advice, or apply only to some messages. Is a value beyond it always rejected?"


def read_prose(draft: Draft, rows: Sequence[FieldRow], documents: Sequence[Document]) -> None:
    """The draft already has its version, fields, header, layouts and styles. `rows` are in the order of reading."""
    reader = _Reader(draft, rows, list(sections_of(documents)))
    reader.name_values()
    rules = [*reader.rules_of(None)]
    for layout in draft.layouts:
        if layout.sent_by != "venue":
            rules += reader.rules_of(layout)
    draft.samples += samples_in(documents, reader.scope.own_names)
    draft.refusals += refusals_of(reader.with_lists(), reader.sections, reader.used, reader.scope)
    mentions = mentions_in(reader.sections, reader.scope)
    draft.requirements += merged([checked_with(mentions, checked_against(draft.samples, rule)) for rule in rules])
    tie(draft.requirements, draft.refusals, reader.scope)


class _Reader:
    def __init__(self, draft: Draft, rows: Sequence[FieldRow], sections: list[Section]) -> None:
        self.draft, self.sections = draft, sections
        lists = {id(row.block) for row in rows if _heads_a_list(row)}
        rows = [row for row in rows if id(row.block) not in lists]
        self.used = {id(row.block) for row in rows}
        tags = {*draft.fields, *(row.member.tag for row in rows), *_REASON_TAGS}
        names = {tag: field.name for tag, field in draft.fields.items()}
        self.scope = Scope({tag: domain_of(tag, draft) for tag in sorted(tags)}, names)
        self._section_of = {id(block): section for section in sections for block in section.blocks}
        self.readings = with_cut_lists_doubted([self._read(row) for row in rows])
        self._lists: dict[tuple[int, str, ValueList | None], ValueList | None] = {}
        self._tables = ValueTables(sections, self.used, self.scope)
        self._glossary = _by_tag([one for one in self.readings if one.row.owner is None and not one.row.is_header])

    def _read(self, row: FieldRow) -> RowReading:
        section = self._section_of.get(id(row.block))
        overflow = section.overflow(row.block, self.used) if section and row.is_last else ""
        return read_row(row, self.scope.domains[row.member.tag], self.scope, overflow)

    def with_lists(self) -> list[RowReading]:
        """The rows, each with its list, also where that stands elsewhere."""
        return [replace(one, listed=self._list_for(one)) for one in self.readings]

    def name_values(self) -> None:
        """What the client sends comes first, since a report may use a code in a wider sense."""
        for reading in sorted(self.readings, key=lambda one: _is_the_venues(one.row)):
            tag = reading.row.member.tag
            listed = self._list_for(reading)
            is_worth_naming = listed and (listed.closure > Closure.OPEN or not self.scope.domains[tag].is_free)
            if listed and is_worth_naming and tag in self.draft.fields and tag not in SESSION_TAGS:
                known = self.draft.fields[tag].values
                for value in listed.values:
                    if value.meaning or listed.closure > Closure.UNSURE:
                        known[value.code] = known.get(value.code) or value.meaning

    def rules_of(self, layout: Layout | None) -> Iterator[Requirement]:
        """Without a layout, those of the header."""
        own = [one for one in self.readings if one.row.owner is layout and (layout or one.row.is_header)]
        styled = [one for one in self.readings if layout and _is_style_of(one.row, layout)]
        by_tag = _by_tag(own)
        lists = {tag: [self._list_for(one) for one in readings] for tag, readings in by_tag.items()}
        for tag, readings in _by_tag(styled).items():
            others = [self._list_for(one) for one in readings]
            if tag in lists:
                lists[tag] += [replace(one, closure=Closure.STATED) for one in others if one and any(lists[tag])]
            else:  # a style's table often shows only the value that selects it
                lists[tag] = [one if one and len(one.codes) > 1 else None for one in others]
        message = self._message(layout, lists)
        for tag, listed in lists.items():
            yield from rules_of_lists(tag, listed, message)
        for readings in by_tag.values():
            yield from agreed([[*rules_of_row(one, message), *self._limits(one, message)] for one in readings])
        if layout:
            yield from self._beside(own, message)

    def _list_for(self, reading: RowReading) -> ValueList | None:
        key = (reading.row.member.tag, reading.prose, reading.listed)
        if key not in self._lists:
            self._lists[key] = list_for(reading, self.scope, self._tables, self._glossary.get(key[0], ()))
        return self._lists[key]

    def _message(self, layout: Layout | None, lists: dict[int, list[ValueList | None]]) -> Message:
        members = layout.members if layout else self.draft.header
        domains = {}
        for member, _ in walk([*members, *self.draft.header]):
            tag = member.tag
            domain = self.scope.domains.get(tag) or domain_of(tag, self.draft)
            meanings = dict(self.draft.fields[tag].values) if tag in self.draft.fields else {}
            whole = [one for one in lists.get(tag, ()) if one and one.closure > Closure.OPEN]
            own = {
                value.code: value.meaning or meanings.get(value.code, "") for one in whole for value in one.values[::-1]
            }
            domains[tag] = replace(domain, listed=own or meanings)
        return Message((layout.msg_type,) if layout else (), members, Scope(domains, self.scope.own_names))

    def _limits(self, reading: RowReading, message: Message) -> Iterator[Requirement]:
        tag = reading.row.member.tag
        if tag in SESSION_TAGS or (reading.listed and reading.listed.closure >= Closure.LISTED):
            return
        for one in (reading, *self._glossary.get(tag, ())[:1]):
            limits = [*limits_of(one.row, one.prose, self.scope.domains[tag], self.scope)]
            for limit in limits:
                is_sure = limit.is_sure and not (one.listed and limit.kind == "between")
                source = Source(one.row.member.source.place, limit.words)
                rule = message.rule(limit.kind, (tag,), source, "" if is_sure else _IS_IT_A_LIMIT)
                yield replace(rule, min=limit.min, max=limit.max, values=(limit.step,) if limit.step else ())
            if limits:
                return

    def _beside(self, readings: list[RowReading], message: Message) -> Iterator[Requirement]:
        """What the paragraphs around a message's table say, and the other tables under its heading."""
        if not readings or not (section := self._section_of.get(id(table := _main_block(readings)))):
            return
        chapter = chapter_of(section, self.sections, self.used)
        paragraphs = [*section.before(table), *section.after(table)]
        for other in chapter:
            is_introduction = other is chapter[0] and not other.tables
            if other is not section and (is_introduction or words.REMARKS.fullmatch(other.heading)):
                paragraphs += [block for block in other.blocks if isinstance(block, Paragraph)]
        for paragraph in paragraphs:
            if not paragraph.is_code:
                yield from rules_of_paragraph(paragraph, message)
        if message.msg_types == ("D",):
            chapter += [other for other in self.sections if "order type" in other.heading.lower()]
        tables = {
            id(block): (block, f"{other.heading} {other.caption(block)}")
            for other in chapter
            for block in other.blocks
            if isinstance(block, Table) and block is not table
        }
        yield from rules_of_matrices(list(tables.values()), message)


def _by_tag(readings: Sequence[RowReading]) -> dict[int, list[RowReading]]:
    grouped = defaultdict(list)
    for reading in readings:
        grouped[reading.row.member.tag].append(reading)
    return dict(grouped)


def _main_block(readings: list[RowReading]) -> Block:
    blocks = [id(one.row.block) for one in readings]
    return max(readings, key=lambda one: blocks.count(id(one.row.block))).row.block


def _heads_a_list(row: FieldRow) -> bool:
    """Whether the row is only the heading of a column of values, such as "Side (54)"."""
    if row.owner or row.is_header or not isinstance(row.block, Table):
        return False
    first, *others = (cell.text for cell in row.block.rows[0].cells)
    names_field = re.search(rf"[A-Za-z] ?[(<]{row.member.tag}[)>]", first)
    return bool(names_field) and any(words.VALUE_COLUMN.fullmatch(head) for head in others)


def _is_the_venues(row: FieldRow) -> bool:
    return isinstance(row.owner, Layout) and row.owner.sent_by == "venue"


def _is_style_of(row: FieldRow, layout: Layout) -> bool:
    return isinstance(row.owner, Style) and row.owner.msg_type == layout.msg_type
