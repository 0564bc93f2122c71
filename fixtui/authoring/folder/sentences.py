"""A requirement in plain words."""

from decimal import Decimal

from fixtui.authoring.draft import Condition, Requirement
from fixtui.authoring.folder.words import cited, line, listed, without_slots
from fixtui.dictionary import Dictionary
from fixtui.wire import plain_number

_MOST_CODES, _LONGEST_MEANING = 12, 30
_FOR_NUMBERS = {"<": "less than", "<=": "at most", ">": "greater than", ">=": "at least"}
_FOR_TIMES = {"<": "earlier than", "<=": "no later than", ">": "later than", ">=": "no earlier than"}


def sentence(requirement: Requirement, dictionary: Dictionary) -> str:
    """Such as "LocateReqd (114) is required when Side (54) is 5 (Sell short)"."""
    if requirement.sentence:
        return line(requirement.sentence).rstrip(".") + _circumstances(requirement, dictionary)
    fields = _fields(requirement, dictionary)
    if requirement.kind in ("required", "any-of"):
        words = f"{fields} is required"
    elif requirement.kind == "forbidden":
        words = f"{fields} is not allowed"
    elif requirement.kind == "has-entry":
        words = f"An entry with {fields} {_codes(requirement.tags[0], requirement.values, dictionary)} is required"
    else:
        words = f"{fields} must {_demand(requirement, dictionary)}"
    return words + _circumstances(requirement, dictionary)


def cause(requirement: Requirement, dictionary: Dictionary) -> str:
    """With slots. It cites the source."""
    fields, kind = _fields(requirement, dictionary), requirement.kind
    place, circumstances = cited(requirement.source.place), _circumstances(requirement, dictionary)
    was = "" if kind in ("required", "any-of", "forbidden", "has-entry") else ' {name} was "{value}".'
    if requirement.sentence:
        return f"{without_slots(requirement.sentence).rstrip('.')}{circumstances} ({place}).{was}"
    if kind in ("required", "any-of"):
        words = f"requires {fields}"
    elif kind == "forbidden":
        words = f"does not allow {fields}"
    elif kind == "has-entry":
        words = f"requires an entry with {fields} {_codes(requirement.tags[0], requirement.values, dictionary)}"
    else:
        words = f"requires {fields} to {_demand(requirement, dictionary)}".replace(" to not ", " not to ")
    if not circumstances and not was:
        names = [dictionary.message_name(kind) for kind in requirement.msg_types]
        circumstances = f" in the {without_slots(listed(names, 'and'))}" if names else " in every message"
    was = " It has {length}." if kind == "length" else was
    return f"{{peer}} {without_slots(words)}{circumstances} ({place}).{was}"


def title(requirement: Requirement, dictionary: Dictionary) -> str:
    """What is wrong with a message that breaks it."""
    names = [dictionary.names.get(tag, f"Tag {tag}") for tag in requirement.tags]
    if requirement.sentence:
        return f"{names[0]} is not accepted"
    if requirement.kind == "any-of":
        return f"{listed(names)} is missing"
    if requirement.kind == "has-entry":
        return without_slots(f"No entry has {names[0]} {listed(list(requirement.values))}")
    if requirement.kind == "compare":
        return f"{names[0]} must be {_relation(requirement, dictionary)} {names[1]}"
    faults = {
        "required": "is missing",
        "forbidden": "is not allowed",
        "length": "is too long" if requirement.min is None else "has the wrong length",
        "between": "is out of range",
        "multiple-of": f"is not a multiple of {without_slots(''.join(requirement.values))}",
        "matches": "has the wrong format",
    }
    return f"{names[0] if len(names) == 1 else '{name}'} {faults.get(requirement.kind, 'cannot be {value}')}"


def _fields(requirement: Requirement, dictionary: Dictionary) -> str:
    labels = [dictionary.label(tag) for tag in requirement.tags]
    if requirement.kind == "compare":
        return labels[0]
    return listed(labels, "or" if requirement.kind in ("any-of", "forbidden") else "and")


def _relation(requirement: Requirement, dictionary: Dictionary) -> str:
    definition = dictionary.field(requirement.tags[0])
    is_a_time = definition and ("TIME" in definition.type or "DATE" in definition.type)
    return (_FOR_TIMES if is_a_time else _FOR_NUMBERS)[requirement.values[0]]


def _demand(requirement: Requirement, dictionary: Dictionary) -> str:
    values = requirement.values
    if requirement.kind == "compare":
        return f"be {_relation(requirement, dictionary)} {dictionary.label(requirement.tags[1])}"
    if requirement.kind in ("one-of", "none-of"):
        return f"{'be' if requirement.kind == 'one-of' else 'not be'} {_codes(requirement.tags[0], values, dictionary)}"
    if requirement.kind == "multiple-of":
        return f"be a multiple of {values[0]}"
    if requirement.kind == "matches":
        return f"match the pattern {line(values[0])}"
    least, most = (
        None if one is None else plain_number(Decimal(str(one))) for one in (requirement.min, requirement.max)
    )
    if least and most:
        amount = least if least == most else f"from {least} to {most}"
    else:
        amount = f"at least {least}" if least else f"at most {most}"
    if requirement.kind == "length":
        return f"have {amount} character{'' if amount.endswith(' 1') or amount == '1' else 's'}"
    return f"be {amount}"


def _codes(tag: int, codes: tuple[str, ...], dictionary: Dictionary) -> str:
    words = []
    for code in codes[:_MOST_CODES]:
        meaning = line(dictionary.meaning(tag, code), _LONGEST_MEANING)
        words.append(f"{line(code)} ({meaning})" if meaning and meaning != code else line(code))
    if len(codes) > _MOST_CODES:
        words.append(f"one of {len(codes) - _MOST_CODES} more")
    return listed(words)


def _circumstances(requirement: Requirement, dictionary: Dictionary) -> str:
    terms = [_term(condition, dictionary) for condition in requirement.when]
    return f" when {without_slots(listed(terms, 'and'))}" if terms else ""


def _term(condition: Condition, dictionary: Dictionary) -> str:
    label, definition = dictionary.label(condition.tag), dictionary.field(condition.tag)
    if condition.test in ("present", "absent"):
        return f"{label} is {condition.test}"
    if condition.test == "is-not" and set(condition.values) == {"", "0"}:
        return f"{label} has entries"
    is_a_list = definition is not None and definition.multiple
    verbs = {"is": "has", "is-not": "does not have"} if is_a_list else {"is": "is", "is-not": "is not"}
    return f"{label} {verbs[condition.test]} {_codes(condition.tag, condition.values, dictionary)}"
