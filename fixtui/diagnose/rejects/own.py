"""The reader's own engine refuses a message. They cannot change that message, so the remedy is on their side."""

import re
from collections import Counter

from msgspec.structs import replace

from fixtui.diagnose.advice import Case, advise, retold
from fixtui.diagnose.context import Context
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.validate.clocks import describe_offset, zone_remark
from fixtui.diagnose.validate.examine import examine
from fixtui.diagnose.validate.subject import Subject, shown
from fixtui.dictionary import Dictionary, Node, latest, nest, standard, walk
from fixtui.wire import ADMIN_TYPES, NO_TAG, Message, parse_timestamp

FIRST_PRIVATE_TAG = 5000
_MOST_NAMED = 12
_CLOCKS_AGREE = 10  # seconds
_NUMBERS = re.compile(r"(?i)expect\w*\W+(?P<expected>\d{1,18})\D{1,24}(?P<value>\d{1,18})")
_FINE_TIME = re.compile(r"\d{8}-[\d:]{8}\.(\d{4,})")
_DELIMITER = re.compile(r"(?i)delimiter (?:field )?(\d{1,6})")
_GROUP = re.compile(r"(?i)\bgroup (\d{1,6})")
_ENDS_SESSION = ("engine.clock", "engine.comp-id", "engine.version", "engine.seq-too-low")
_OF_THE_CODE = ("engine.field-not-found", "engine.no-handler")


def own_refusal(
    cause_id: str, words: str, tag: int | None, context: Context | None, case: Case, line: int, apart: float = 0
) -> Finding:
    """`words` are the engine's, `tag` is the one that it names, and `apart` is how the clocks differed at logon."""
    if named := {"engine.delimiter": _DELIMITER, "engine.group-count": _GROUP}.get(cause_id):
        tag = int(found[1]) if (found := named.search(words)) else tag
    dictionary = context.subject.dictionary if context else _knowing(tag)
    if cause_id in ("engine.delimiter", "engine.group-order") and context:
        own = case.settings.dictionary if case.settings else None
        if any(_foreign(context.subject.message, own or dictionary).values()):  # what it names is only a symptom
            cause_id = "engine.group-count"
    case = case.knowing(words=shown(words), **(found.groupdict() if (found := _NUMBERS.search(words)) else {}))
    tags: tuple[int, ...] = ()
    if tag is not None:
        name, tags = _label(tag, dictionary), (tag,)
        case = case.knowing("private" if tag >= FIRST_PRIVATE_TAG else "public", field=name, fields=name)
        definition = dictionary.field(tag)
        facts = {
            "header": tag in dictionary.header,
            "resent-without-time": tag == 122,
            "time-field": definition and definition.type == "UTCTIMESTAMP",
            "undefined": not definition or "tag number" in words.lower(),
        }
        case = case.knowing(*(fact for fact, holds in facts.items() if holds))
    elif cause_id == "engine.format" and (time := _FINE_TIME.search(words)):
        case = case.knowing("fine-time", field="a time", value=time[0], digits=str(len(time[1])))
    if group := _GROUP.search(words):
        case = case.knowing(group=dictionary.label(int(group[1])))
    case = case.knowing(*["template"] * ("template is wrong" in words))
    if "same-version" in case.facts and re.search(r"BeginString \(FIX", words):  # as only QuickFIX/n words it
        case = case.knowing("no-factory")
    if "data dictionary version" in words:
        case = case.knowing("same-version", begin_string=next(iter(re.findall(r"FIXT?\.\d\.\d", words)), ""))
    if context:
        case, tags = _with_message(cause_id, tag, context, case, apart)
    elif cause_id == "engine.unknown-tag":
        case = case.knowing(more="An engine names only the first such tag, so there may be more.")
    finding = advise(cause_id, case, line)
    finding = replace(finding, tags=tags or finding.tags, fate="refused", ends_session=cause_id in _ENDS_SESSION)
    if not context:
        return replace(finding, outcome=_missed(cause_id, None, case.slots.get("message", "message")))
    message = context.subject.message
    return replace(
        finding,
        ref_line=context.line,
        original_raw=message.encode(),
        at=message.index(finding.tags[0]) if finding.tags else None,
        outcome=_missed(cause_id, context, ""),
    )


def as_own(base: Finding, own: Finding, peer: str, *, is_sure: bool) -> Finding:
    """`base` is the finding as the message's sender would want it."""
    mended = base.complete and base.draft_raw and not is_sure and not own.ends_session
    finding = replace(retold(base, own), tags=own.tags or base.tags, at=own.at if own.tags else base.at)
    finding = replace(finding, outcome=own.outcome, source="", ask=None, draft_raw=None, complete=False)
    return finding.advising([*own.remedies, *[Remedy(f"If you are {peer}: {_lower(base.fix)}")] * bool(mended)])


def for_either_side(base: Finding, own: Finding, lead: str) -> Finding:
    """Where the sender of the message comes first, and the refuser may be reading too."""
    theirs = [remedy for remedy in own.remedies if remedy.kind != "counterparty"][:2]
    if not theirs or (own.story == "engine.unknown-tag" and not own.tags):
        return base
    steps = " Or ".join(_lower(one.text.removeprefix("Or, ")) for one in theirs)
    return base.advising([*base.remedies, Remedy(f"{lead}: {steps}", theirs[0].kind)])


def _lower(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:] if sentence.partition(" ")[0].istitle() else sentence


def _knowing(tag: int | None) -> Dictionary:
    return next((one for one in map(standard, ("FIX.4.4", "FIX.4.2")) if tag in one.names), None) or latest()


def _label(tag: int, dictionary: Dictionary) -> str:
    is_later = tag not in dictionary.names and 0 < tag < FIRST_PRIVATE_TAG
    return (latest() if is_later else dictionary).label(tag).replace("Tag ", "tag ")


def _with_message(
    cause_id: str, tag: int | None, context: Context, case: Case, apart: float
) -> tuple[Case, tuple[int, ...]]:
    subject, own = context.subject, case.settings.dictionary if case.settings else None
    message, dictionary = subject.message, subject.dictionary
    tag = 8 if cause_id == "engine.version" else 34 if cause_id == "engine.seq-too-low" else tag
    value = message.get(tag) if tag is not None else None
    foreign = _foreign(message, own or dictionary)
    faults = [fault for fault in examine(subject, context.rules) if fault.tag == tag]
    digits = len(value.partition(".")[2]) if value and re.fullmatch(r"[\d:-]{8,17}\.\d{4,}", value) else 0
    facts = {
        "present": value is not None,
        "their-mistake": any(fault.firm for fault in faults),
        "standard-allows": value is not None and not faults and tag not in foreign,
        "dictionary-allows": own and value is not None and tag not in foreign,
        "fine-time": digits,
        "undefined": any(not dictionary.field(one) for one in foreign),
    }
    case = case.knowing(
        *(fact for fact, holds in facts.items() if holds),
        value=shown(value or ""),
        digits=str(digits),
        message=dictionary.message_name(message.msg_type),
        version=dictionary.title,
        msg_type=shown(message.msg_type),
        begin_string=shown(message[8]),
        sender=shown(message[49]),
        target=shown(message[56]),
    )
    if cause_id == "engine.clock":
        return _with_clocks(subject, case, apart), ()
    tags: tuple[int, ...] = () if tag is None or cause_id in ("engine.comp-id", "engine.unknown-type") else (tag,)
    if groups := dictionary.groups_around(message.msg_type, tag or 0):
        case, tags = case.knowing(group=dictionary.label(groups[-1].tag)), (*tags, groups[-1].tag)
    if cause_id not in ("engine.unknown-tag", "engine.repeated-tag", "engine.group-count") or not foreign:
        return case, tags
    members = {one: group for one, group in foreign.items() if group}
    named = list(foreign if cause_id == "engine.unknown-tag" and not members else members)
    if members:
        case = case.knowing("foreign-member", group=dictionary.label(next(iter(members.values()))))
        rest = [one for one in foreign if one not in members]
        case = case.knowing(more=f"The {case.slots['message']} also needs {_listed(rest, dictionary)}." if rest else "")
    elif tag not in foreign and tag is not None:
        named = [tag, *named] if cause_id == "engine.unknown-tag" else []
    kinds = {"private" if one >= FIRST_PRIVATE_TAG else "public" for one in named}
    return case.knowing(*kinds, fields=_listed(named, dictionary)), tuple(dict.fromkeys((*tags, *named)))


def _listed(tags: list[int], dictionary: Dictionary) -> str:
    names = [_label(tag, dictionary) if len(tags) < 4 else str(tag) for tag in tags[:_MOST_NAMED]]
    names += [f"{len(tags) - _MOST_NAMED} more"] * (len(tags) > _MOST_NAMED)
    listed = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
    return f"tags {listed}" if len(tags) >= 4 else listed


def _foreign(message: Message, dictionary: Dictionary) -> dict[int, int]:
    """The tags that the dictionary does not allow in this message, each with the group that it stands in, or 0."""
    kind, nodes = message.msg_type, nest(message, dictionary)
    if kind not in dictionary.message_names:
        return {}
    layout = {**dictionary.header, **dictionary.body(kind), **dictionary.trailer}
    counts, foreign = Counter(message.tags), dict[int, int]()
    group: Node | None = None
    for at, node in enumerate(nodes):
        if node.tag in layout or node.tag == NO_TAG:
            group = node if node.layout else None
        elif not dictionary.groups_around(kind, node.tag):
            goes_on = group and any(later.tag in (group.layout or ()) for later in nodes[at + 1 : at + 20])
            is_member = group and (goes_on or (counts[node.tag] > 1 and str(counts[node.tag]) == group.value))
            foreign.setdefault(node.tag, group.tag if group and is_member else 0)
    for node, _, _ in walk(nodes):
        if node.tag != NO_TAG and not dictionary.field(node.tag):
            foreign.setdefault(node.tag, 0)
    return foreign


def _with_clocks(subject: Subject, case: Case, apart: float) -> Case:
    sent, first, now = parse_timestamp(subject.message[52]), parse_timestamp(subject.message[122]), subject.facts.now
    if sent and first and int(first) > sent:
        return case.knowing("resent-too-early")
    if not sent or not now or abs(sent - now) < _CLOCKS_AGREE:
        return case
    agreed = subject.message.msg_type != "A" and abs(apart) < _CLOCKS_AGREE
    remark = zone_remark(sent - now)
    held_up = ["held-up"] * bool(agreed and sent < now and not remark)
    return case.knowing(*held_up, offset=describe_offset(sent - now), zone_remark=remark)


def _missed(cause_id: str, context: Context | None, name: str) -> str:
    """What became of the message, for the application behind the engine."""
    message = context.subject.message if context else Message(())
    if message.msg_type == "A" or name == "Logon":
        return "The session is not logged on."
    if cause_id in _ENDS_SESSION:
        return "Your engine ends the session."
    if message.msg_type in ADMIN_TYPES:
        return "Your engine did not act on it."
    if context and context.types[message.msg_type].order == "report":
        traded = message[32].strip("0.") and message[31]
        name = f"fill of {shown(message[32])} @ {shown(message[31])}" if traded else "report"
        name += f" for order {shown(message[11])}" if message[11] else ""
    elif context:
        name = context.subject.dictionary.message_name(message.msg_type)
    verb = "did not finish with" if cause_id in _OF_THE_CODE else "never saw"
    return f"Your application {verb} this {name}, and it will not be resent."
