"""Counts the accepted messages that keep and that break requirements, and says so in words."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from fixtui.authoring.draft import Condition, Requirement
from fixtui.authoring.logs.compliance import Reading
from fixtui.authoring.logs.traffic import Kind, Logged, Traffic
from fixtui.diagnose.validate.examine import Fault, examine
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import Dictionary
from fixtui.errors import plural
from fixtui.orders import amount
from fixtui.venues.rules import Rule
from fixtui.wire import plain_number, printable, shorten

_MOST_KEPT = 100
_MOST_VALUES = 6


@dataclass
class Tally:
    kept: int = 0
    broken: int = 0
    breaches: list[Reading] = field(default_factory=list)  # the first few
    codes: set[str] = field(default_factory=set)  # of those that keep a list of values
    least: Decimal | None = None  # of those that keep a range or a length
    most: Decimal | None = None

    def add(self, requirement: Requirement, reading: Reading) -> None:
        if not (views := reading.bound_by(requirement)):
            return
        if not all(reading.keeps(requirement, view) for view in views):
            self.broken += 1
            if len(self.breaches) < _MOST_KEPT:
                self.breaches.append(reading)
            return
        tag = requirement.tags[0]
        self.kept += 1
        if requirement.kind == "one-of":
            self.codes.update(word for view in views for word in reading.words(tag, view))
        elif requirement.kind in ("between", "length"):
            for number in measures(requirement, (value for view in views for value in view.get(tag, ()))):
                self.least = number if self.least is None else min(self.least, number)
                self.most = number if self.most is None else max(self.most, number)


def measures(requirement: Requirement, values: Iterable[str]) -> list[Decimal]:
    numbers = (Decimal(len(value)) if requirement.kind == "length" else amount(value) for value in values)
    return [number for number in numbers if number is not None]


def tallies_of(requirements: Sequence[Requirement], traffic: Traffic, dictionary: Dictionary) -> list[Tally]:
    """In one pass over all the accepted messages."""
    tallies = [Tally() for _ in requirements]
    by_type: dict[str, list[tuple[Requirement, Tally]]] = {}
    for requirement, tally in zip(requirements, tallies, strict=True):
        for msg_type in requirement.msg_types or traffic.accepted_counts:
            by_type.setdefault(msg_type, []).append((requirement, tally))
    for line, message in traffic.messages(Kind.ACCEPTED, types=by_type) if by_type else ():
        reading = Reading(line, traffic.masked(message), dictionary)
        for requirement, tally in by_type[message.msg_type]:
            tally.add(requirement, reading)
    return tallies


def faults_of_accepted(
    traffic: Traffic, dictionary: Dictionary, rules: Sequence[Rule]
) -> Iterator[tuple[Logged, list[Fault]]]:
    """The accepted messages that these rules object to."""
    logon: dict[int, str] = {}
    for line, message in traffic.messages(Kind.ACCEPTED):
        is_logon = message.msg_type == "A"
        if is_logon:
            logon = {tag: message[tag] for tag in traffic.venue.agreed_tags if tag not in (8, 49, 56)}
        facts = Facts(logged_on=not is_logon, agreed=logon, may_be_edited=True)
        faults = examine(Subject(traffic.masked(message), dictionary, facts), rules)
        if found := [fault for fault in faults if not fault.garbles]:  # the venue has read it, so the log is edited
            yield Logged(line, message), found


def counted(count: int, msg_types: Sequence[str], traffic: Traffic) -> str:
    """Such as "12 orders"."""
    roles = {traffic.venue.message_types[msg_type].order for msg_type in msg_types}
    if roles == {"new"}:
        return plural(count, "order")
    if len(msg_types) == 1 and (name := traffic.venue.dictionary(traffic.version).message_names.get(msg_types[0])):
        return plural(count, f"{name} message")
    return plural(count, "message")


def in_favour(requirement: Requirement, tally: Tally, traffic: Traffic) -> str:
    """Such as "accepted 14 orders with 54=5, all with 114=N"."""
    messages = counted(tally.kept, requirement.msg_types, traffic) + _terms(requirement.when)
    tags = _either(requirement.tags, "or" if requirement.kind in ("any-of", "forbidden") else "and")
    match requirement.kind:
        case "required" | "any-of":
            kept = f"with {tags}"
        case "forbidden":
            kept = f"without {tags}"
        case "has-entry":
            kept = f"with {tags}={_either(requirement.values)}"
        case "one-of" if 0 < len(tally.codes) <= _MOST_VALUES:
            kept = f"with {tags}={_either(sorted(tally.codes))}"
        case "none-of":
            kept = f"with another value in {tags}"
        case "between" | "length" if tally.least is not None and tally.most is not None:
            span = " to ".join(dict.fromkeys([plain_number(tally.least), plain_number(tally.most)]))
            kept = f"with {span} in {tags}" if requirement.kind == "between" else f"with {span} characters in {tags}"
        case _:
            kept = "within this rule"
    if tally.kept > 1:
        return f"accepted {messages}, all {kept}"
    return f"accepted {messages} and {kept}" if requirement.when else f"accepted {messages} {kept}"


def breaking(requirement: Requirement, count: int, examples: Sequence[Reading], traffic: Traffic) -> str:
    """Such as "12 orders without 59"."""
    messages, tag = counted(count, requirement.msg_types, traffic) + _terms(requirement.when), requirement.tags[0]
    messages += " and" if requirement.when else ""
    views = [(reading, view) for reading in examples for view in reading.breaches(requirement)]
    values = sorted({word for reading, view in views for word in reading.words(tag, view)})
    match requirement.kind:
        case "required" | "any-of":
            return f"{messages} without {_either(requirement.tags)}"
        case "has-entry":
            return f"{messages} without {tag}={_either(requirement.values)}"
        case "one-of" | "none-of":
            wrong = [value for value in values if (value in requirement.values) == (requirement.kind == "none-of")]
            return f"{messages} with {tag}={_either(wrong)}"
        case "between" | "length" | "multiple-of" if numbers := measures(requirement, values):
            shown = _either([plain_number(number) for number in sorted(set(numbers))])
            unit = " characters" if requirement.kind == "length" else ""
            return f"{messages} with {shown}{unit} in {tag}"
        case "compare":
            return f"{messages} in which {tag} is not {requirement.values[0]} {requirement.tags[1]}"
        case "forbidden":
            return f"{messages} with {_either(requirement.tags)}"
    return f"{messages} with another form of {tag}"


def _terms(conditions: Sequence[Condition]) -> str:
    words = {"is": "with {}={}", "is-not": "without {}={}", "present": "with {}", "absent": "without {}"}
    terms = [words[one.test].format(one.tag, _either(one.values)) for one in conditions]
    return f" {' and '.join(terms)}" if terms else ""


def _either(items: Sequence[object], word: str = "or") -> str:
    shown = [shorten(printable(str(item)), 24) for item in items]
    if len(shown) > _MOST_VALUES:
        shown = [*shown[: _MOST_VALUES - 2], "…", shown[-1]]
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)
