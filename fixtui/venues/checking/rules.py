"""A user's `rules.toml`."""

import re
from collections.abc import Collection

from fixtui.dictionary.formats import FORMATS
from fixtui.errors import closest
from fixtui.venues.checking.spot import Spot
from fixtui.venues.checking.texts import check_choice, check_slots, checked_pattern, checked_search, slots_in
from fixtui.venues.message_types import MessageTypes
from fixtui.venues.rules import VALUE_KINDS, Check, Rule, Table, table_in
from fixtui.venues.tomlfile import as_text

_OF_LISTS = ("one-of", "none-of", "has-entry")
_NEED_TAGS = (*VALUE_KINDS, "missing", "blank", "present", "xml", "has-entry", "agreed", "signature")
_NEED_THE_ROWS_TAGS = ("contract", "order-known", "order-open")
_NEEDED_KEYS = {
    **dict.fromkeys(_OF_LISTS, ("values",)),
    "length": ("min", "max"),
    "multiple-of": ("step",),
    "compare": ("operator",),
    "matches": ("pattern",),
    "between": ("min", "max"),
    "resend-size": ("max",),
    **dict.fromkeys(("busy", "rate", "position"), ("name",)),
}
_KINDS_THAT_READ = {
    "each_word": ("one-of", "none-of"),
    "step": ("multiple-of",),
    "operator": ("compare",),
    "values": (*_OF_LISTS, "missing", "section-order", "signature", "data-length"),
    "pattern": ("matches", "agreed"),
    "min": ("between", "length", "known-tag"),
    "max": ("between", "length", "known-tag", "clock", "resend-size"),
    "name": ("busy", "rate", "position", "new-id"),
    "required": (*VALUE_KINDS, "missing", "blank", "required"),
    "one_is_enough": ("missing",),
    "ahead": ("clock",),
    "window": ("clock",),
    "unless_logon": VALUE_KINDS,
}
_NAMES = {"busy": ("resend", "status"), "rate": ("messages", "mass_quotes", "quote_entries"), "new-id": ("", "open")}
_COMMON_SLOTS = ("field", "name", "tag", "value", "length", "message", "peer", "version", "sender", "target")
_SLOTS_OF_A_REFUSAL = ("detail", "expected", "ref_id")
_SLOTS_OF_A_REPAIR = ("now", "id", "next_seq")
# What the checks in diagnose/validate add.
_SLOTS_OF_KINDS = {
    "agreed": ("meant",),
    "clock": ("offset",),
    "rate": ("tps",),
    "clip-size": ("limit",),
    "required": ("place",),
    "no-repeats": ("count", "values"),
    "section-order": ("problem",),
    "position": ("account", "product", "increase", "limit", "excess"),
    **dict.fromkeys(("account", "suspended", "product", "covered"), ("account", "product")),
    **dict.fromkeys(("resend-order", "resend-size"), ("begin", "end", "count", "limit")),
    **dict.fromkeys(
        ("opening-order", "body-length", "checksum", "stray-text", "data-length"), ("problem", "slip", "stray", "data")
    ),
    **dict.fromkeys(
        ("group-counted", "group-whole", "group-order", "group-field-order", "group-count"),
        ("problem", "member", "entry", "first", "group", "count"),
    ),
}


def read_table(top: Spot, inherited: dict[str, Rule], types: MessageTypes) -> Table:
    _code_names(top, inherited, types)
    table = table_in(top.file, inherited)
    for key in ("inherit", "omit"):
        for listed in (top / key).parts():
            check_choice(listed, listed.value, inherited, "an inherited rule")
    _check_rules(top, table.rule, inherited, types)
    return table


def _code_names(top: Spot, inherited: dict[str, Rule], types: MessageTypes) -> None:
    """Changes names to codes, before the file becomes typed values."""
    for row in (top / "rule").parts():
        base = inherited.get(str((row / "id").value))
        if isinstance(row.value, dict) and "id" in row.value and "check" not in row.value and not base:
            guess = closest(str(row.value["id"]), inherited, 0.85)
            hint = f'Did you mean to change the inherited rule "{guess}"?' if guess else ""
            row.fail(f'"check" is missing from the rule "{row.value["id"]}". {hint}'.strip())
        _code_rule(row, base, types)
    (top / "reasons").code_tags()
    for codes in (top / "reasons").parts() if isinstance((top / "reasons").value, dict) else ():
        codes.change_keys(lambda spot, written: spot.code(int(spot.path[1]), written))
        for reason in codes.parts():
            (reason / "tags").code_tags()
    for words in (top / "hints").parts():
        checked_search(words, words.key)
        words.code_tags()


def _code_rule(row: Spot, base: Rule | None, types: MessageTypes) -> None:
    check, repair = row / "check", row / "repair"
    for tags in (row / "tags", check / "tags", repair / "set", repair / "drop", row / "answer"):
        tags.code_tags()
    (row / "on").code_msg_types()
    for key in ("fields", "other_than", "has", "lacks"):
        (row / "when" / key).code_conditions()
    for key in ("present", "absent"):
        (row / "when" / key).code_tags()
    checked = (check / "tags").value or (row / "tags").value or (list(base.tags) if base else [])
    if (check / "kind").value in _OF_LISTS and isinstance(checked, list):
        (check / "values").code_values([tag for tag in checked if isinstance(tag, int)])
    elif (check / "kind").value == "missing":
        (check / "values").code_msg_types()
    for fields in (repair / "set", row / "answer"):
        for field in fields.parts() if isinstance(fields.value, dict) else ():
            _code_value(field, int(field.key))
    carrier = row / "carrier"
    if isinstance(carrier.value, str):
        carrier.set(row.dictionary.msg_type_of(carrier.value) or carrier.value)
    _code_value(row / "reason", types[str(carrier.value or (base.carrier if base else "3"))].reason)


def _code_value(spot: Spot, tag: int) -> None:
    if isinstance(spot.value, str | int | float):
        text = as_text(spot.value)
        spot.set(text if slots_in(text) else spot.code(tag, text))


def _check_rules(top: Spot, rules: tuple[Rule, ...], inherited: Collection[str], types: MessageTypes) -> None:
    """`rules` are the file's, each with what it inherits."""
    seen: set[str] = set()
    for row, rule in zip((top / "rule").parts(), rules, strict=True):
        if rule.id in seen:
            complain = (row / "id").fail if rule.id in inherited else (row / "id").warn
            complain(f'an earlier rule has the id "{rule.id}" too. Give each rule its own.')
        if rule.id in inherited and rule.id in ((top / "omit").value or ()):
            (row / "id").fail(f'"{rule.id}" is also listed in `omit`, so this rule is never used.')
        seen.add(rule.id)
        if rule.carrier != "none" and not types[rule.carrier].can_refuse:
            carriers = ", ".join(kind for kind, known in types.rows.items() if known.can_refuse)
            problem = f'"carrier" cannot be "{rule.carrier}". Choose from {carriers} and none'
            (row / "carrier").fail(f"{problem}, or give it `refuses = true` in messages.toml.")
        if rule.check.kind == "required" and rule.tags and not rule.is_in_force:
            row.warn('a "required" check follows the star in dictionary.toml. Remove that star to turn it off.')
        if (row / "check").value is not None:
            _check_keys(row / "check", rule)
        _check_conditions(row, rule, types)
        _check_words(row, rule)


def _check_keys(spot: Spot, rule: Rule) -> None:
    check, unset = rule.check, Check(rule.check.kind)
    given = {key for key in _KINDS_THAT_READ if getattr(check, key) != getattr(unset, key)}
    for key, kinds in _KINDS_THAT_READ.items():
        if key in given and check.kind not in kinds:
            (spot / key).fail(f'a "{check.kind}" check does not use "{key}". These do: {", ".join(kinds)}.', key)
    needed = _NEEDED_KEYS.get(check.kind, ())
    if needed and given.isdisjoint(needed):
        spot.fail(f'a "{check.kind}" check needs "{" or ".join(needed)}".')
    if (check.kind in _NEED_TAGS and not rule.checked_tags) or (check.kind in _NEED_THE_ROWS_TAGS and not rule.tags):
        spot.fail(f'a "{check.kind}" check needs `tags` in its rule, such as tags = [44].')
    if check.kind == "compare" and (len(rule.checked_tags) != 2 or len(set(rule.checked_tags)) != 2):
        spot.fail('a "compare" check needs two `tags` in its rule, such as tags = [111, 38].')
    if check.kind in _NAMES:
        check_choice(spot / "name", check.name, _NAMES[check.kind], f'a name for a "{check.kind}" check')
    if check.min is not None and check.max is not None and check.min > check.max:
        spot.fail('"min" is more than "max".')
    if check.kind == "multiple-of" and not re.fullmatch(r"(?=.*[1-9])[0-9]*\.?[0-9]+", as_text(check.step)):
        (spot / "step").fail('"step" must be a number above 0, such as 0.01.', "step")
    if check.kind == "agreed" and not check.pattern and {8, 49, 56}.isdisjoint(rule.checked_tags):
        spot.warn('an "agreed" check compares only 8, 49 and 56 with the Logon.')
    checked_pattern(spot / "pattern", check.pattern)
    if check.kind == "matches" and check.pattern.strip("^$") == ".*" and not check.required:
        spot.warn('every value matches this pattern. To require the field, use kind = "missing".')
    for definition in filter(None, map(spot.definition, rule.checked_tags)):
        form, name = FORMATS.get(definition.type), spot.dictionary.label(definition.tag)
        if check.kind in ("between", "multiple-of") and form and not any(map(form.fits, ("1", "202612", "20261218"))):
            spot.fail(f'{name} is not a number, so "{check.kind}" never fails. Use "matches".')
        if check.kind == "format" and not form:
            spot.warn(f"{name} may contain any text, so its format is never wrong. Give its type in dictionary.toml.")


def _check_conditions(row: Spot, rule: Rule, types: MessageTypes) -> None:
    conditions, kind = row / "when" / "fields", rule.check.kind
    for tag, values in rule.when.fields.items():
        is_the_checked = rule.checked_tags == (tag,)
        if not values:
            (conditions / tag).fail(
                f'{tag} has no values, so this condition is never true. For an absent field, write [""].'
            )
        if tag == 35 and not any(map(rule.covers, values)):
            (conditions / tag).fail("no message has both this MsgType and one in `on`.")
        if is_the_checked and kind in ("missing", "blank") and "" not in values:
            (conditions / tag).fail(f"this condition is true only if {tag} has a value, so {tag} is never {kind} then.")
        if is_the_checked and kind == "one-of" and set(values) <= set(rule.check.values):
            (conditions / tag).fail(f"this condition is true only if {tag} has a value that the check allows.")
    if both := set(rule.when.present) & set(rule.when.absent):
        (row / "when").fail(f"{min(both)} cannot be both present and absent.")
    if (row / "on").value and all(types[msg_type].sent_by == "venue" for msg_type in rule.on):
        (row / "on").warn("rules check what the client sends, and only the venue sends this type.")


def _check_words(row: Spot, rule: Rule) -> None:
    known = {*_COMMON_SLOTS, *_SLOTS_OF_A_REFUSAL, *_SLOTS_OF_KINDS.get(rule.check.kind, ())}
    known |= checked_pattern(row / "check" / "slots", rule.check.slots).groupindex.keys()
    quoted = [slot for text in (rule.text, *rule.also) for slot in slots_in(text)]
    for slot in quoted:
        text = row / ("text" if slot in slots_in(rule.text) else "also")
        if not slot.isidentifier():
            text.fail(f"{{{slot}}} cannot be a slot. Start its name with a letter.", slot)
        # The venue's text may name slots of its own, but the practice venue cannot fill those.
        guess = closest(slot, _COMMON_SLOTS, 0.8) if slot not in known and text.value else None
        if guess and sorted(guess) == sorted(slot.lower()):
            text.fail(f"{{{slot}}} never has a value here. Did you mean {{{guess}}}?", slot)
        elif guess:
            text.warn(f"the practice venue leaves {{{slot}}} empty. Did you mean {{{guess}}}?", slot)
    for key in ("title", "cause", "told", "advice"):
        check_slots(row / key, {*known, *quoted})
    check_slots(row / "repair" / "set", {*known, *quoted, *_SLOTS_OF_A_REPAIR})
    check_slots(row / "provoke", ("example", "auto"))
