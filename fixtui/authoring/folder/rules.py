"""A requirement as a row of `rules.toml`."""

from collections.abc import Iterable
from hashlib import sha256
from typing import Any

from msgspec import convert, to_builtins
from msgspec.structs import fields, replace

from fixtui.authoring.draft import Condition, Requirement
from fixtui.authoring.folder import sentences
from fixtui.authoring.folder.requirements import HAS_ENTRIES
from fixtui.authoring.folder.toml_text import row
from fixtui.authoring.folder.words import line, slug, without_slots
from fixtui.diagnose.validate.layout import TERMS
from fixtui.dictionary import Dictionary
from fixtui.venues.conditions import When
from fixtui.venues.filling import group_counted_by
from fixtui.venues.rules import Check, RepairPlan, Rule
from fixtui.venues.tomlfile import Settings
from fixtui.venues.venue import load_venue

_ENDINGS = {
    "required": "missing", "any-of": "missing", "forbidden": "not-allowed", "one-of": "value", "none-of": "bad-value",
    "length": "length", "between": "range", "multiple-of": "step", "matches": "format", "has-entry": "entry",
    "compare": "compared",
}  # fmt: skip
_SHORT_NAMES = {"D": "order", "F": "cancel", "G": "replace", "H": "status"}
_KEY_ORDER = (
    "id", "title", "topic", "tags", "on", "when", "check", "doubt", "enforced", "cause", "told", "words", "evidence",
    "source",
)  # fmt: skip
_LONGEST_ID = 70


def rule_text(requirement: Requirement, rule_id: str, dictionary: Dictionary, peer: str) -> str:
    """One `[[rule]]`, without a `provoke`."""
    return row("rule", rule_data(rule_of(requirement, rule_id, dictionary, peer), dictionary))


def rule_ids(requirements: Iterable[Requirement], prefix: str, dictionary: Dictionary) -> list[str]:
    """They do not depend on a page or on the other rules, so that a new edition gives a rule the same id."""
    ids: dict[str, None] = {}
    for one in requirements:
        kind = one.msg_types[0] if one.msg_types else ""
        message = _SHORT_NAMES.get(kind) or slug(dictionary.message_names.get(kind, kind)) or "header"
        names = ("-and-" if one.kind == "compare" else "-or-").join(
            slug(dictionary.names.get(tag, str(tag))) for tag in one.tags
        )
        terms = [_term_in_id(term) for term in one.when if term.values != HAS_ENTRIES]
        name = "-if-".join(filter(None, (f"{names}-{_ENDINGS[one.kind]}", "-".join(terms))))
        if len(name) > _LONGEST_ID:
            name = f"{name[: _LONGEST_ID - 7].rstrip('-')}-{sha256(name.encode()).hexdigest()[:6]}"
        wanted = rule_id = f"{prefix}.{message}.{name}"
        for number in range(2, len(ids) + 2):
            if rule_id not in ids:
                break
            rule_id = f"{wanted}-{number}"
        ids[rule_id] = None
    return list(ids)


def _term_in_id(term: Condition) -> str:
    codes = ("".join(filter(str.isalnum, code.encode("ascii", "ignore").decode())) for code in sorted(term.values))
    return "-".join([str(term.tag), term.test, *filter(None, codes)])


def rule_of(requirement: Requirement, rule_id: str, dictionary: Dictionary, peer: str) -> Rule:
    is_of_the_logon = requirement.msg_types == ("A",)
    tag = requirement.tags[0]
    topic = "header" if tag in dictionary.header else "fields"
    if any(dictionary.groups_around(kind, tag) for kind in requirement.msg_types):
        topic = "groups"
    is_a_count = any(group_counted_by(tag, kind, dictionary) for kind in requirement.msg_types)
    rule = Rule(
        id=rule_id,
        check=_check(requirement, dictionary),
        cause=sentences.cause(requirement, dictionary),
        title=sentences.title(requirement, dictionary),
        tags=requirement.tags,
        on=requirement.msg_types,
        when=_when(requirement.when, dictionary),
        repair=None if is_a_count or tag in dictionary.data_and_length_tags else _repair(requirement),
        start="logged-out" if is_of_the_logon else "logged-on",
        topic="logon" if is_of_the_logon else topic,
        source=line(str(requirement.source.place)),
        words=line(requirement.source.words),
        evidence=line(requirement.evidence),
        doubt=line(requirement.doubt),
        enforced=not requirement.doubt,
    )
    return _with_answer(rule, requirement, dictionary, without_slots(peer))


def _check(requirement: Requirement, dictionary: Dictionary) -> Check:
    definition = dictionary.field(requirement.tags[0])
    match requirement.kind:
        case "required":
            return Check("missing")
        case "any-of":
            return Check("missing", one_is_enough=True)
        case "forbidden":
            return Check("present")
        case "one-of" | "none-of":
            return Check(
                requirement.kind, values=requirement.values, each_word=bool(definition and definition.multiple)
            )
        case "has-entry":
            return Check("has-entry", values=requirement.values)
        case "compare":
            return convert({"kind": "compare", "operator": requirement.values[0]}, Check)
        case "multiple-of":
            return Check("multiple-of", step=requirement.values[0])
        case "matches":
            return Check("matches", pattern=requirement.values[0])
        case _:
            return Check(requirement.kind, min=requirement.min, max=requirement.max)


def _when(conditions: tuple[Condition, ...], dictionary: Dictionary) -> When:
    def codes(test: str, *, in_lists: bool) -> dict[int, tuple[str, ...]]:
        found: dict[int, tuple[str, ...]] = {}
        for one in conditions:
            definition = dictionary.field(one.tag)
            if one.test == test and in_lists == bool(definition and definition.multiple):
                found[one.tag] = (*found.get(one.tag, ()), *one.values)
        return found

    return When(
        fields=codes("is", in_lists=False),
        other_than=codes("is-not", in_lists=False),
        has=codes("is", in_lists=True),
        lacks=codes("is-not", in_lists=True),
        present=tuple(one.tag for one in conditions if one.test == "present"),
        absent=tuple(one.tag for one in conditions if one.test == "absent"),
    )


def _repair(requirement: Requirement) -> RepairPlan | None:
    """Only the sender can choose the terms of an order."""
    tag, values = requirement.tags[0], requirement.values
    if tag in TERMS:
        return None
    if requirement.kind == "forbidden":
        return RepairPlan(drop=requirement.tags)
    if requirement.kind == "one-of" and len(values) == 1 and "{" not in values[0]:
        return RepairPlan(set={tag: values[0]})
    return RepairPlan(usual=True) if requirement.kind in ("required", "one-of") else None


def _with_answer(rule: Rule, requirement: Requirement, dictionary: Dictionary, peer: str) -> Rule:
    """The venue's own answer if a source gives it, and otherwise the one that standard FIX has."""
    fix, refusal = load_venue("fix"), requirement.refusal
    usual = fix.rule(
        {"missing": "fix.required-missing", "present": "fix.tag-not-in-message"}.get(rule.check.kind, "fix.bad-value")
    )
    if rule.check.kind == "has-entry":
        usual = fix.rule("fix.required-missing")
    is_of_the_logon = rule.on == ("A",)
    if not refusal:
        inferred = (
            f"fixtui does not know the text with which {peer} rejects this. The practice venue uses standard FIX."
        )
        rule = replace(rule, text=usual.text, reason=usual.reason, inferred=inferred)
        return replace(rule, carrier="5", reason="", effect="logout") if is_of_the_logon else rule
    carrier = refusal.carrier or next((kind for kind in "893j" if fix.message_types[kind].reason == refusal.tag), "")
    inferred = ""
    if carrier not in dictionary.message_names or not fix.message_types[carrier].can_refuse:
        carrier = {"A": "5", "D": "8", "F": "9", "G": "9"}.get(rule.on[0] if rule.on else "", "3")
        inferred = "No source says which message carries this text."
    text = line(refusal.text) if refusal.has_slots else without_slots(refusal.text)
    code = without_slots(refusal.code or "")
    is_the_reason = refusal.tag == fix.message_types[carrier].reason
    return replace(
        rule,
        text=text,
        carrier=carrier,
        reason=code if is_the_reason else "",
        answer={refusal.tag: code} if code and not is_the_reason and refusal.tag != 58 else {},
        effect="logout" if carrier == "5" else "rejected",
        inferred=inferred,
    )


def rule_data(rule: Rule, dictionary: Dictionary) -> dict[str, Any]:
    """Only the keys that say something, and with names for tags and types."""
    data = _changed(rule)
    data["tags"] = [field_name(tag, dictionary) for tag in rule.tags]
    data["on"] = [_type_name(kind, dictionary) for kind in rule.on]
    for key, part in data.get("when", {}).items():
        if isinstance(part, dict):
            data["when"][key] = {field_name(int(tag), dictionary): codes for tag, codes in part.items()}
        else:
            data["when"][key] = [field_name(tag, dictionary) for tag in part]
    return {key: data[key] for key in (*_KEY_ORDER, *data) if key in data}


def _changed(settings: Settings) -> dict[str, Any]:
    data = {}
    for field in fields(settings):
        value = getattr(settings, field.name)
        default = field.default_factory() if callable(field.default_factory) else field.default
        if value != default:
            data[field.name] = _changed(value) if isinstance(value, Settings) else to_builtins(value, str_keys=True)
    return data


def field_name(tag: int, dictionary: Dictionary) -> str:
    """Or its number, where the name stands for another tag."""
    name = dictionary.names.get(tag, "")
    return name if dictionary.tag_of(name) == tag and name != f"Tag{tag}" else str(tag)


def _type_name(msg_type: str, dictionary: Dictionary) -> str:
    name = dictionary.message_names.get(msg_type, "")
    return name if name and dictionary.msg_type_of(name) == msg_type else msg_type
