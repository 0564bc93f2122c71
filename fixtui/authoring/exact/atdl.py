"""FIXatdl. Each strategy is a style of order, whose rules hold when the strategy's tag has its value."""

from collections import Counter
from dataclasses import dataclass, replace

from lxml.etree import _Element as Xml

from fixtui.authoring.draft import Condition, Draft, Field, Layout, Member, Remark, Requirement, Style
from fixtui.authoring.exact.edits import Edits
from fixtui.authoring.exact.parameters import Parameter, member_of, parameters_of, requirements_of
from fixtui.authoring.exact.scenarios import key_of
from fixtui.authoring.exact.standard import is_decimal, is_whole
from fixtui.authoring.exact.xmlfile import XmlFile, attribute, is_true
from fixtui.dictionary import latest
from fixtui.dictionary.formats import FORMATS

_PARAMETER_GROUP = 957  # NoStrategyParameters, where parameters go by their names
_REPLACED_WITH = {"D": "G", "AB": "AC", "s": "t"}
_WHOLE_DAY = ("", "00:00:00", "23:59:59")


@dataclass
class _Strategy:
    element: Xml
    style: Style
    parameters: list[Parameter]  # those that have a tag
    rules: list[Requirement]  # without their types, and without the conditions that choose the strategy

    @property
    def marks(self) -> dict[int, str]:
        """What every order of it has."""
        return {one.tag: one.constant for one in self.parameters if one.constant} | self.style.chosen_by


def draft_of(file: XmlFile) -> Draft:
    draft, root = Draft(), file.root
    strategy_tag = file.tag_in(root, "strategyIdentifierTag")
    version_tag = file.tag_in(root, "versionIdentifierTag") if attribute(root, "versionIdentifierTag") else 0
    strategies = [_strategy(one, file, draft, strategy_tag, version_tag) for one in root.iterfind("Strategy")]
    if not strategies:
        file.fail(root, "this FIXatdl file has no <Strategy>.")
    draft.styles = [one.style for one in strategies]
    _add_fields(draft, strategies)
    for tag, name in ((strategy_tag, "Strategy"), (version_tag, "StrategyVersion")):
        if any(tag in style.chosen_by for style in draft.styles):
            draft.fields[tag] = _choosing_field(tag, name, draft, file, has_list=tag == strategy_tag)
    for msg_type in dict.fromkeys(style.msg_type for style in draft.styles):
        of_type = [one for one in strategies if one.style.msg_type == msg_type]
        _add_layouts(draft, of_type, file)
        values = tuple(dict.fromkeys(one.style.chosen_by[strategy_tag] for one in of_type))
        draft.requirements.append(Requirement("one-of", (msg_type,), (strategy_tag,), file.source(root), values=values))
        for strategy in of_type:
            draft.requirements += _bound_rules(strategy, of_type, strategy_tag, is_true(root, "tag957Support"))
    draft.requirements = list({(rule.msg_types, key_of(rule)): rule for rule in draft.requirements}.values())
    return draft


def _strategy(element: Xml, file: XmlFile, draft: Draft, strategy_tag: int, version_tag: int) -> _Strategy:
    name = attribute(element, "uiRep") or file.needed(element, "name")
    style = Style(name, attribute(element, "fixMsgType", "D"), file.source(element))
    style.chosen_by[strategy_tag] = file.needed(element, "wireValue")
    if version_tag and (version := attribute(element, "version")):
        style.chosen_by[version_tag] = version
    every = parameters_of(element, file)
    parameters = []
    for parameter in every:
        if problem := _why_not_read(parameter):
            draft.remarks.append(Remark(f"{name}: {parameter.name} {problem}", parameter.source))
        elif parameter.tag not in style.chosen_by:
            parameters.append(parameter)
        limits = [attribute(parameter.element, limit) for limit in ("minValue", "maxValue")]
        if not parameter.is_numeric and any(limit not in _WHOLE_DAY for limit in limits):
            draft.remarks.append(Remark(f"{name}: the limits of {parameter.name} are not checked.", parameter.source))
    style.members = list({one.tag: member_of(one) for one in parameters}.values())
    # Several parameters of one tag are alternatives.
    uses = Counter(parameter.tag for parameter in parameters)
    rules = [rule for one in parameters if uses[one.tag] == 1 for rule in requirements_of(one)]
    shared = {attribute(edit, "id"): edit for parent in (file.root, element) for edit in parent.iterfind("Edit")}
    edits = Edits({one.name: one for one in parameters if uses[one.tag] == 1}, shared)
    for edit in element.iter("StrategyEdit"):
        source = file.source(edit, attribute(edit, "errorMessage"))
        found, is_whole_rule = edits.requirements_of(edit, source)
        rules += found
        if not is_whole_rule:
            extent = " in full" if found else ""
            draft.remarks.append(Remark(f'{name}: the rule "{source.words}" is not checked{extent}.', source))
    return _Strategy(element, style, parameters, rules)


def _why_not_read(parameter: Parameter) -> str:
    if not parameter.tag:
        return f"has no tag. Add it to the order yourself, in the group of NoStrategyParameters ({_PARAMETER_GROUP})."
    if next(parameter.element.iterancestors("RepeatingGroup"), None) is not None:
        return "is in a repeating group. It is not in the template, and is not checked."
    return ""


def _add_fields(draft: Draft, strategies: list[_Strategy]) -> None:
    """A tag may have another name and type in each strategy. The standard's own tags keep theirs."""
    by_tag: dict[int, list[tuple[_Strategy, Parameter]]] = {}
    for strategy in strategies:
        for parameter in strategy.parameters:
            by_tag.setdefault(parameter.tag, []).append((strategy, parameter))
    tags_by_name: dict[str, set[int]] = {}
    for tag, uses in by_tag.items():
        for _, parameter in uses:
            tags_by_name.setdefault(_name_of(parameter).lower(), set()).add(tag)
    for name, tags in tags_by_name.items():
        tags.update(filter(None, [latest().tag_of(name)]))
    told: dict[str, Remark] = {}
    for tag, uses in by_tag.items():
        usual = latest().field(tag) if tag < 5000 else None
        name = Counter(_name_of(parameter) for _, parameter in uses).most_common(1)[0][0]
        if len(tags_by_name[name.lower()]) > 1:  # the name alone could send another tag
            name += str(tag)
        field = Field(tag, usual.name if usual else name, uses[0][1].source)
        field.help = _names_by_strategy(field.name, uses)
        kinds = {parameter.type for _, parameter in uses}
        is_as_in_fix = usual and all(is_true(parameter.element, "definedByFIX") for _, parameter in uses)
        kind = usual.type if usual and is_as_in_fix else _widest(kinds | {usual.type} if usual else kinds)
        field.type = "" if usual and FORMATS.get(kind) is FORMATS.get(usual.type) else kind
        for strategy, parameter in uses:
            for value, meaning in parameter.meanings.items():
                if usual and value in usual.enums:
                    continue
                # One code with two meanings has none that is safe to show.
                field.values[value] = meaning if field.values.get(value, meaning) == meaning else ""
            called = _name_of(parameter)
            is_shared = len(tags_by_name[called.lower()]) > 1 and called != field.name
            if called != field.name:
                strategy.style.names[tag] = f"{called}{tag}" if is_shared else called
            if (other := latest().tag_of(called)) and other != tag:
                text = f"{called} is tag {other} in standard FIX. For the strategies' tag {tag}, write {called}{tag}."
                told.setdefault(text, Remark(text, parameter.source))
            form = FORMATS.get(parameter.type)
            if form and form.enforced and form is not FORMATS.get(kind) and not (parameter.meanings or is_as_in_fix):
                sentence = f"{_name_of(parameter)} ({tag}) must be {form.expected} in {strategy.style.name}"
                rule = Requirement("matches", (), (tag,), parameter.source, values=(form.pattern,), sentence=sentence)
                strategy.rules.append(rule)
        field.is_closed = False if field.values and not usual else None  # each strategy has its own list
        draft.fields[tag] = field
    draft.remarks += told.values()


def _names_by_strategy(name: str, uses: list[tuple[_Strategy, Parameter]]) -> str:
    """Such as "It is StackDepth in PVOL." Empty if it has this name in all."""
    strategies: dict[str, list[str]] = {}
    for strategy, parameter in uses:
        strategies.setdefault(_name_of(parameter), []).append(strategy.style.name)
    if list(strategies) == [name]:
        return ""
    return "It is " + "; ".join(f"{called} in {', '.join(names)}" for called, names in strategies.items()) + "."


def _name_of(parameter: Parameter) -> str:
    return parameter.name.removeprefix("p_")


def _widest(kinds: set[str]) -> str:
    if len(kinds) == 1:
        return next(iter(kinds))
    if all(is_whole(kind) or is_decimal(kind) for kind in kinds):
        return "FLOAT" if any(map(is_decimal, kinds)) else "INT"
    return next((kind for kind in sorted(kinds) if kind.startswith("MULTIPLE")), "STRING")


def _choosing_field(tag: int, name: str, draft: Draft, file: XmlFile, has_list: bool) -> Field:
    usual = latest().field(tag) if tag < 5000 else None
    values = {style.chosen_by[tag]: style.name for style in reversed(draft.styles) if tag in style.chosen_by}
    form = FORMATS.get(usual.type) if usual else None
    kind = "" if usual and (not form or all(map(form.fits, values))) else "STRING"
    field = Field(tag, usual.name if usual else name, file.source(file.root), kind)
    if has_list:
        field.values, field.is_closed = dict(reversed(values.items())), None if usual else False
    return field


def _add_layouts(draft: Draft, strategies: list[_Strategy], file: XmlFile) -> None:
    members: dict[int, Member] = {}
    for style in (strategy.style for strategy in strategies):
        for tag in style.chosen_by:
            members.setdefault(tag, Member(tag, "optional", file.source(file.root)))
        for own in style.members:
            member = members.setdefault(own.tag, Member(own.tag, "optional", own.source))
            if own.presence == "required":
                member.presence = "conditional"
    msg_type, source = strategies[0].style.msg_type, file.source(file.root)
    lists = {msg_type: list(members.values())}
    if replacing := _REPLACED_WITH.get(msg_type):  # a replace repeats the order's parameters
        lists[replacing] = [replace(member, presence="optional") for member in members.values()]
    for kind, listed in lists.items():
        draft.layouts.append(Layout(kind, latest().message_name(kind), "client", source, listed, is_whole=False))


def _bound_rules(strategy: _Strategy, others: list[_Strategy], tag: int, has_group: bool) -> list[Requirement]:
    """Several strategies may share a value of `tag`. Then their versions or their constants tell them apart."""
    marks = strategy.marks
    twins = [one for one in others if one is not strategy and one.marks[tag] == marks[tag]]
    telling = [key for key in marks if any(twin.marks.get(key, marks[key]) != marks[key] for twin in twins)]
    alike = [twin for twin in twins if all(twin.marks.get(key, marks[key]) == marks[key] for key in telling)]
    when = tuple(Condition(key, "is", (marks[key],)) for key in (tag, *telling))
    bound = []
    for rule in strategy.rules:
        if rule.tags[0] in telling:
            continue
        further = rule.when
        if has_group and rule.kind in ("required", "any-of"):  # the parameter may be in the group instead
            further = (*further, Condition(_PARAMETER_GROUP, "absent"))
        rule_of_strategy = replace(rule, msg_types=(strategy.style.msg_type,), when=(*when, *further))
        if without := next((twin for twin in alike if key_of(rule) not in map(key_of, twin.rules)), None):
            rule_of_strategy.doubt = (
                f"Only {strategy.style.name} has this rule. Does it apply to {without.style.name} too?"
            )
        bound.append(rule_of_strategy)
    return bound
