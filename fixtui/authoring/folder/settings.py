"""`venue.toml`, `practice.toml` and `messages.toml`."""

import re
from collections.abc import Sequence

from fixtui.authoring.draft import Draft
from fixtui.authoring.folder.refusals import coded
from fixtui.authoring.folder.rules import field_name
from fixtui.authoring.folder.specimens import SAMPLED_TERMS, Entry, Specimens
from fixtui.authoring.folder.templates import Plan, with_several_values
from fixtui.authoring.folder.toml_text import file_text, pairs, table
from fixtui.authoring.folder.values import candidates, examples
from fixtui.authoring.folder.words import line, words_in
from fixtui.authoring.merging import every_member
from fixtui.client.identifiers import Identifiers
from fixtui.diagnose.validate.fields import value_check
from fixtui.dictionary import Dictionary
from fixtui.venues.ids import IdStyle
from fixtui.venues.message_types import MessageTypes
from fixtui.venues.rules import VALUE_KINDS, Rule
from fixtui.venues.venue import load_venue
from fixtui.wire import ADMIN_TYPES, printable

_ABOUT_MESSAGES = """The venue's own types of message. `answers` and `id` link an answer to its request.
Those of a reject are inferred from its name and its ClOrdID."""
_STANDARD_CREDENTIALS = {553: "username", 554: "password"}
_ID_STYLES: tuple[IdStyle, ...] = ("short", "long", "number", "uuid")
_EVERYDAY_TYPES = ("A", "D", "F", "G")
_COMP_ID = re.compile(r"[\w.-]{2,40}", re.ASCII).fullmatch
_SHORTEST_DISTINCTIVE_ID = 4
_COMMON_IDS = re.compile(
    r"(?i)(fix)?[\W_]*(broker|server|exchange|venue|target|sender|gateway|acceptor|executor|test|uat)?\d*"
)


def new_specimens(draft: Draft, dictionary: Dictionary, rules: Sequence[Rule]) -> Specimens:
    fix = load_venue("fix")
    starting = {38: "100", 44: "151.25", 99: "160", 55: "IBM", 21: "1", 59: "0", 108: "30"}
    body = dictionary.body("D")
    needs_an_id = 48 in body and (55 not in body or (_is_required(48, "D", rules) and not _is_required(55, "D", rules)))
    specimens = Specimens(draft, dictionary, fix.message_types, starting, 48 if needs_an_id else 55)
    if symbols := examples(specimens.instrument, "D", draft):
        starting[55] = symbols[0]
    logon = [
        member for one in draft.layouts if (one.msg_type, one.sent_by) == ("A", "client") for member in one.members
    ]
    listed = {member.tag for member in every_member(logon)}
    specimens.credentials = {553, 554, *(listed & {96, *draft.secret_tags})}
    for tag in specimens.credentials & listed:
        starting[tag] = _passing(tag, "A", specimens, rules)
    usual = [member.tag for member in draft.header if member.is_usual and member.tag not in (369, 1128, 43, 97, 122)]
    required = [rule.tags[0] for rule in rules if rule.tags and not rule.on and not rule.id.startswith("fix.")]
    specimens.header = [
        tag for tag in dict.fromkeys([*required, *usual]) if tag in usual or _is_required(tag, "", rules)
    ]
    specimens.header = [tag for tag in specimens.header if tag in dictionary.header]
    for tag in specimens.header:
        starting[tag] = _passing(tag, "D", specimens, rules)
    specimens.order_id = Identifiers(id_style(draft, rules), None).take(11)
    return specimens


def _is_required(tag: int, msg_type: str, rules: Sequence[Rule]) -> bool:
    marks = (one for one in rules if one.tags == (tag,) and one.check.kind in ("missing", "required"))
    return any(one.covers(msg_type) and not one.when.conditions for one in marks)


def _passes(value: str, tag: int, msg_type: str, rules: Sequence[Rule]) -> bool:
    own = (one for one in rules if one.tags == (tag,) and one.check.kind in VALUE_KINDS and one.covers(msg_type))
    return all(value_check(one)(value) for one in own if not one.when.conditions)


def _passing(tag: int, msg_type: str, specimens: Specimens, rules: Sequence[Rule]) -> str:
    values = list(candidates(tag, msg_type, specimens.draft, specimens.dictionary))
    if tag in specimens.credentials and tag != 553:
        values.insert(0, f"practice-secret-{tag}")
    return next((value for value in values if _passes(value, tag, msg_type, rules)), "1")


def id_style(draft: Draft, rules: Sequence[Rule]) -> IdStyle:
    """The first whose ids pass, both on the practice venue and in a real session."""
    if 11 in draft.fields and draft.fields[11].type.upper() == "INT":
        return "number"
    for style in _ID_STYLES:
        if all(_passes(Identifiers(style, started).take(11), 11, "D", rules) for started in (None, 1.0)):
            return style
    return "short"


def _credential_names(specimens: Specimens) -> dict[int, str]:
    names = {
        tag: "_".join(words_in(specimens.dictionary.names.get(tag, f"tag {tag}"))) for tag in specimens.credentials
    }
    own = {tag: f"{name}_{tag}" if name in _STANDARD_CREDENTIALS.values() else name for tag, name in names.items()}
    return dict(sorted((own | _STANDARD_CREDENTIALS).items()))


def _comp_ids(draft: Draft) -> list[str]:
    return [one for one in draft.comp_ids if _COMP_ID(one)]


def _only_value(tag: int, rules: Sequence[Rule]) -> str:
    lists = (one.check.values for one in rules if one.tags == (tag,) and one.check.kind == "one-of" and not one.on)
    return next((values[0] for values in lists if len(values) == 1), "")


def venue_text(specimens: Specimens, plans: dict[str, Plan], rules: Sequence[Rule], peer: str, example: str) -> str:
    draft, dictionary, fix = specimens.draft, specimens.dictionary, load_venue("fix")
    names = _credential_names(specimens)
    needs = [name for tag, name in names.items() if _is_required(tag, "A", rules)]
    distinctive = [
        one for one in _comp_ids(draft) if len(one) >= _SHORTEST_DISTINCTIVE_ID and not _COMMON_IDS.fullmatch(one)
    ]
    usual_reasons = {row.reason for row in fix.message_types.rows.values()}
    settings = {
        "title": peer,
        "peer": peer,
        "version": draft.version,
        "comp_ids": _comp_ids(draft),
        "detect": [rf"\|(49|56)={re.escape(one)}\|" for one in distinctive],
        "header": [field_name(tag, dictionary) for tag in specimens.header],
        "credentials": {name: tag for tag, name in names.items() if tag not in _STANDARD_CREDENTIALS},
        "needs": needs,
        "secret_tags": draft.secret_tags,
        "detail_tags": sorted({tag for tag, _ in coded(draft)} - usual_reasons),
        "ids": None if id_style(draft, rules) == "short" else id_style(draft, rules),
        "example": None if example == fix.settings.example else example,
    }
    fields = {tag: specimens.starting[tag] for tag in SAMPLED_TERMS}
    fields |= {tag: value for tag in specimens.header if (value := _only_value(tag, rules))}
    left = [tag for tag in _left_to_the_profile(plans, specimens, _EVERYDAY_TYPES) if _is_needed(tag, specimens, rules)]
    asked = [tag for tag in (*specimens.header, *left) if tag not in (*fields, *with_several_values(plans))]
    asks = {name: _hint(tag, specimens, rules) for tag, name in names.items() if name in needs}
    asks |= {field_name(tag, dictionary): _hint(tag, specimens, rules) for tag in asked}
    always_resets = Entry(141, "Y") in plans["logon"].entries
    return file_text(
        "Made by `fixtui import`. You may edit every file here: a later import keeps your edits.",
        pairs(settings),
        table(("asks",), asks).replace("\n", "  # what your profile must give\n", 1),
        table(("session",), {"reset_on_connect": always_resets or None}),
        table(("instrument",), {"fields": {55: "", 48: "{symbol}"} if specimens.instrument == 48 else None}),
        table(("fields",), {_usual_name(tag, dictionary): printable(value) for tag, value in fields.items()}),
    )


def _is_needed(tag: int, specimens: Specimens, rules: Sequence[Rule]) -> bool:
    """In a Logon or an everyday order, by a rule or as a log shows."""
    layouts = [one for one in specimens.draft.layouts if one.sent_by == "client" and one.msg_type in _EVERYDAY_TYPES]
    if tag in specimens.draft.asks or any(
        one.tag == tag and one.is_usual for layout in layouts for one in every_member(layout.members)
    ):
        return True
    dictionary = specimens.dictionary
    tags = {tag, *(group.tag for kind in _EVERYDAY_TYPES for group in dictionary.groups_around(kind, tag))}
    of_presence = (
        one for one in rules if one.check.kind in ("missing", "required", "has-entry") and tags & {*one.tags}
    )
    is_starred = any(tag in dictionary.body(kind) and dictionary.body(kind)[tag].required for kind in _EVERYDAY_TYPES)
    return is_starred or any(one.covers(kind) for one in of_presence for kind in _EVERYDAY_TYPES)


def _usual_name(tag: int, dictionary: Dictionary) -> str:
    """The same key as the standard's folder has, so that this value takes the place of that one."""
    return {55: "Symbol", 38: "OrderQty", 44: "Price", 99: "StopPx"}.get(tag) or field_name(tag, dictionary)


def _left_to_the_profile(plans: dict[str, Plan], specimens: Specimens, types: Sequence[str] = ()) -> list[int]:
    chosen = (plan for plan in plans.values() if not types or (plan.msg_type in types and not plan.is_a_style))
    tags = (
        entry.tag for plan in chosen for entry in plan.entries if not entry.text and entry.tag in specimens.starting
    )
    return [tag for tag in dict.fromkeys(tags) if tag not in (*SAMPLED_TERMS, 21, 59)]


def _hint(tag: int, specimens: Specimens, rules: Sequence[Rule]) -> str:
    dictionary = specimens.dictionary
    own = [one for one in rules if one.tags == (tag,) and (not one.on or one.on[0] in _EVERYDAY_TYPES)]
    if codes := next((one.check.values for one in own if one.check.kind == "one-of"), ()):
        return line(", ".join(f"{code} {line(dictionary.meaning(tag, code), 24)}".strip() for code in codes), 100)
    said = next(filter(None, (dictionary.own_help(tag, kind) for kind in _EVERYDAY_TYPES)), "")
    return line(said, 100) or "as the counterparty gave it to you"


def practice_text(specimens: Specimens, plans: dict[str, Plan]) -> str:
    draft, dictionary, usual = specimens.draft, specimens.dictionary, load_venue("fix").practice()
    sent = [one.msg_type for one in draft.layouts if one.sent_by == "client" and one.msg_type not in ADMIN_TYPES]
    more = [kind for kind in sent if kind not in usual.supported]
    echoed = [
        tag for tag in dictionary.body("D") if tag in dictionary.body("8") and tag not in (11, 58, 60, *usual.echo)
    ]
    echoed = [
        tag for tag in echoed if not dictionary.body("D")[tag].group and tag not in dictionary.data_and_length_tags
    ]
    is_described = any(one.msg_type == "8" and one.is_whole for one in draft.layouts)
    own = [*specimens.header, *_left_to_the_profile(plans, specimens)]
    names = _credential_names(specimens)
    profile = {
        "target": next(iter(_comp_ids(draft)), None),
        "heartbeat": int(specimens.starting[108]) if specimens.starting[108] != "30" else None,
        "credentials": {name: specimens.starting[tag] for tag, name in names.items() if tag in specimens.starting},
    }
    return file_text(
        "The practice venue. These values are made up, and no real counterparty gets them.",
        pairs(
            {
                "supported": [*usual.supported, *more] if more else None,
                "echo": [*usual.echo, *echoed] if echoed and is_described else None,
            }
        ),
        table(("fields",), {field_name(tag, dictionary): printable(specimens.starting[tag]) for tag in own}),
        table(("profile",), profile),
    )


def messages_text(draft: Draft, types: MessageTypes) -> str:
    """Who sends each private type, and which refuses orders."""
    parts = []
    for layout in draft.layouts:
        if layout.msg_type in types.rows or sum(one.msg_type == layout.msg_type for one in draft.layouts) > 1:
            continue
        # A private request may well be an order, so `fix` must take care before it sends one again.
        data: dict[str, object] = {"sent_by": layout.sent_by, "trades": layout.sent_by == "client" or None}
        tags = {member.tag for member in layout.members}
        if layout.sent_by == "venue" and 11 in tags and words_in(layout.name)[-1:] in (["reject"], ["rejected"]):
            requests = [
                one.msg_type for one in draft.layouts if one.sent_by == "client" and types[one.msg_type].id == 11
            ]
            reason = next((tag for tag, _ in coded(draft) if tag in tags), None)
            data |= {"id": 11, "answers": requests, "refuses": True, "reason": reason}
        parts.append(table((layout.msg_type,), data))
    return file_text(_ABOUT_MESSAGES, *parts) if parts else ""
