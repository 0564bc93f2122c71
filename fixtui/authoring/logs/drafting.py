"""Makes a draft of what the logs alone show."""

from collections.abc import Iterator, Sequence

from fixtui.authoring.draft import Draft, Field, Member, Refusal, Remark, Source
from fixtui.authoring.logs import vocabulary
from fixtui.authoring.logs.layouts import Seen, seen_in
from fixtui.authoring.logs.reasons import reasons_in
from fixtui.authoring.logs.rules import Lesson, lessons_of
from fixtui.authoring.logs.tallies import counted, faults_of_accepted
from fixtui.authoring.logs.traffic import Traffic
from fixtui.authoring.logs.values import Values
from fixtui.authoring.merging import every_member
from fixtui.dictionary import Node, nest
from fixtui.wire import printable, shorten

_MOST_ENTRIES = 10
_MAY_BE_WAIVED = ("missing", "between", "no-empty", "section-order")


def draft_of(traffic: Traffic) -> Draft:
    seen = seen_in(traffic)
    lessons = lessons_of(reasons_in(traffic, seen.dictionary), traffic, seen.dictionary)
    draft = Draft(version=traffic.version, comp_ids=[printable(name) for name in traffic.comp_ids])
    draft.header, draft.layouts = seen.header, seen.layouts
    draft.requirements = [one for lesson in lessons for one in lesson.requirements]
    draft.refusals = _refusals(lessons, traffic)
    draft.remarks = list(_remarks(lessons, traffic))
    draft.waived = _waived(seen, traffic)
    _add_fields(draft, seen)
    _add_examples(draft, seen, traffic)
    return draft


def _refusals(lessons: Sequence[Lesson], traffic: Traffic) -> list[Refusal]:
    refusals = (lesson.reason.refusal(traffic, lesson.reason.text) for lesson in lessons)
    distinct = {(one.tag, one.code, one.text): one for one in reversed(list(refusals)) if one.code or one.text}
    return list(reversed(distinct.values()))


def _remarks(lessons: Sequence[Lesson], traffic: Traffic) -> Iterator[Remark]:
    start = Source(traffic.place(1))
    if not traffic.declared_version:
        yield Remark(f"No message says which version of FIX the venue uses. Is it {traffic.version}?", start)
    for lesson in lessons:
        if lesson.verdict == "unexplained":
            reason = lesson.reason
            source = reason.refusal(traffic, "").source
            said = f' with "{shorten(source.words, 80)}"' if source.words else ""
            messages = counted(len(reason.lines), [reason.msg_type], traffic)
            yield Remark(f"The venue refused {messages}{said}. The logs do not show which rule caused that.", source)


def _waived(seen: Seen, traffic: Traffic) -> list[str]:
    """What the dictionary decides is changed there, for the one field."""
    rules = [rule for rule in traffic.venue.rules if rule.check.kind in _MAY_BE_WAIVED and rule.severity == "error"]
    rules = [rule for rule in rules if vocabulary.SESSION_TAGS.isdisjoint(rule.tags)]
    broken = (fault for _, faults in faults_of_accepted(traffic, seen.dictionary, rules) for fault in faults)
    return list(dict.fromkeys(fault.rule.id for fault in broken if fault.firm))


def _add_fields(draft: Draft, seen: Seen) -> None:
    """Those that the standard lacks, or knows with fewer codes or another type."""
    members = [*draft.header, *(member for layout in draft.layouts for member in layout.members)]
    sources = {tag: one.source for one in draft.requirements for tag in (*one.tags, *(term.tag for term in one.when))}
    sources |= {member.tag: member.source for member in reversed(list(every_member(members)))}
    counts = {member.tag for member in every_member(members) if member.members}
    for tag, source in sorted(sources.items()):
        sides = (seen.client.values, seen.venue.values)
        definitions = [values.definition(tag) for values in sides]
        if not (definition := definitions[0]) or not all(definitions):
            types = {values.certain_type(tag) for values in sides if values.has(tag)}
            kind = "NUMINGROUP" if tag in counts else types.pop() if len(types) == 1 else ""
            draft.fields[tag] = Field(tag, f"Tag{tag}", source, kind)
            continue
        codes = {code: "" for values in sides for code in values.new_codes(definition)}
        is_other_type = any(values.does_not_fit(definition) for values in sides)
        if is_other_type or codes or not seen.standard.field(tag):
            kind = "STRING" if is_other_type else definition.type
            draft.fields[tag] = Field(tag, definition.name, source, kind, codes)


def _add_examples(draft: Draft, seen: Seen, traffic: Traffic) -> None:
    values, masker = seen.client.values, traffic.transcript.masker
    asks: dict[int, None] = {}
    for layout in draft.layouts:
        if layout.sent_by == "client" and (model := values.model(layout.msg_type)):
            _fill(layout.members, nest(model, seen.dictionary), values, asks)
    if model := values.any_model:
        _fill(draft.header, nest(model, seen.dictionary), values, asks)
    logons = [layout.members for layout in draft.layouts if (layout.msg_type, layout.sent_by) == ("A", "client")]
    sent = [member.tag for members in (draft.header, *logons) for member in every_member(members)]
    draft.secret_tags = [tag for tag in dict.fromkeys(sent) if masker.is_secret(tag)]
    draft.asks = list(asks)


def _fill(members: Sequence[Member], nodes: Sequence[Node], values: Values, asks: dict[int, None]) -> None:
    by_tag = {node.tag: node for node in reversed(nodes)}
    for member in members:
        if not (node := by_tag.get(member.tag)):
            continue
        if member.members:
            _fill(member.members, node.entries[0] if node.entries else [], values, asks if member.is_usual else {})
            member.entries = tuple(
                {one.tag: _example(one, values) for one in entry if not one.entries}
                for entry in node.entries[:_MOST_ENTRIES]
            )
        member.example = "" if member.members else _example(node, values)
        if member.is_usual and not member.members and values.nature(node.tag, node.value) == "own":
            asks[member.tag] = None


def _example(node: Node, values: Values) -> str:
    return printable(node.value) if values.nature(node.tag, node.value) == "shared" else ""
