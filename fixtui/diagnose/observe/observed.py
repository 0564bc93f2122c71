"""Makes an observation, with the facts that every one has: whose message it is, of what kind, and for which order."""

from collections.abc import Iterable, Sequence
from typing import TypedDict, Unpack

from msgspec.structs import replace

from fixtui.conversation.conversation import Conversation
from fixtui.conversation.orders import OrderFacts
from fixtui.conversation.side import Record, Side
from fixtui.diagnose.observation import NOTHING, Candidate, Observation, Slots, Support, holding
from fixtui.diagnose.subjects import usual_values
from fixtui.diagnose.validate.examine import Fault
from fixtui.diagnose.validate.layout import TERMS
from fixtui.diagnose.validate.subject import Subject
from fixtui.engines.settings import EngineSettings
from fixtui.venues.rules import Rule
from fixtui.wire import ADMIN_TYPES, Message

_TLS_SWITCHES = ("SocketUseSSL", "SSLEnable")
_MOST_REPAIRED = 12


class Details(TypedDict, total=False):
    slots: Slots
    message: Message | None
    order: OrderFacts | None
    said: str
    next_seq: int | None
    follows: int | None
    between_messages: bool
    origin: tuple[int, int] | None


def about_message(
    conversation: Conversation,
    record: Record,
    symptom: str,
    causes: Sequence[Candidate],
    facts: Iterable[str] = (),
    *,
    line: int | None = None,
    subject: Subject | None = None,
    sender: Side | None = None,
    **details: Unpack[Details],
) -> Observation:
    """`subject` is the message as it was examined, if a cause rests on a rule. `sender` overrides its CompIDs."""
    sender, line = sender or record.side, line or record.line
    message = subject.message if subject else record.message()
    if "order" not in details:
        details["order"] = order_of(conversation, record, message, before=line + 1)
    known = frozenset(facts) | kind_of(sender, message.msg_type) | {"has-message"}
    known |= _of_the_reader(conversation, sender, message.msg_type, known)
    observation = Observation(conversation, line, symptom, tuple(causes), sender, known, record=record, **details)
    if not subject:
        return observation
    tags = wanting_the_usual(causes)
    return replace(observation, checked=subject.facts, usual=usual_values(conversation, record, sender, subject, tags))


def about_side(
    conversation: Conversation,
    side: Side,
    line: int,
    symptom: str,
    causes: Sequence[Candidate],
    facts: Iterable[str] = (),
    *,
    msg_type: str = "",
    **details: Unpack[Details],
) -> Observation:
    """For a trouble with no message at fault, or none in the log. `side` is its sender, or else the reader."""
    known = frozenset(facts) | kind_of(side, msg_type)
    known |= _of_the_reader(conversation, side, msg_type, known)
    return Observation(conversation, line, symptom, tuple(causes), side, known, **details)


def seen(fault: Fault, *support: Support, facts: frozenset[str] = NOTHING, slots: Slots | None = None) -> Candidate:
    """A fault that our own checks find."""
    flaw = fault.flaw
    return Candidate("", flaw.tags, slots or {}, facts, frozenset(support), fault.rule, is_seen=True, at=flaw.at)


def order_of(conversation: Conversation, record: Record, message: Message, before: int) -> OrderFacts | None:
    role = record.side.types[message.msg_type].order
    if not role:
        return None
    client = record.side.other if role in ("report", "cancel-reject") else record.side
    message = record.side.types.as_standard(message)
    identity = message[41] if role in ("cancel", "replace", "cancel-reject") else message[11]
    return conversation.orders.named(client, identity, message[37], before=before)


def kind_of(side: Side, msg_type: str) -> frozenset[str]:
    if not msg_type:
        return NOTHING
    role = side.types[msg_type].order
    return holding(
        logon=msg_type == "A",
        session_message=msg_type in ADMIN_TYPES,
        application_message=msg_type not in ADMIN_TYPES,
        new_order=role == "new",
        change=role in ("cancel", "replace"),
        report=role == "report",
    )


def _of_the_reader(conversation: Conversation, sender: Side, msg_type: str, given: frozenset[str]) -> frozenset[str]:
    """An observer that knows the reader's part says so itself, with "reader-sends" or "reader-receives"."""
    reader, own = conversation.reader, conversation.evidence.own_side
    is_told = not given.isdisjoint(("reader-sends", "reader-receives"))
    receives = "reader-receives" in given if is_told else reader.is_taken_for(sender.other, msg_type)
    facts = holding(
        reader_receives=receives,
        reader_known=is_told or reader.is_known_as(sender) is not None,
        from_venue=sender.is_venue,
        own_session=own,
        plays_venue=own and own.is_venue,
        resets_on_connect=sender.venue.settings.session.reset_on_connect,
    )
    settings = reader.settings_of(sender.other if receives else sender)
    return facts | _of_the_settings(settings, reader.engine) if settings else facts


def _of_the_settings(settings: EngineSettings, engine: str) -> frozenset[str]:
    uses_dictionary = settings["UseDataDictionary"] != "N"
    return holding(
        no_dictionary=not uses_dictionary,
        has_dictionary=uses_dictionary and settings.dictionary_name,
        has_tls=engine != "cpp" and any(settings[name] == "Y" for name in _TLS_SWITCHES),
    )


def wanting_the_usual(causes: Sequence[Candidate]) -> list[int]:
    """The fields that a repair may give their usual values."""
    tags = [one.tags[0] for one in causes[:_MOST_REPAIRED] if one.tags and _takes_the_usual(one.entry)]
    return [tag for tag in tags if tag not in TERMS]


def _takes_the_usual(entry: object) -> bool:
    return isinstance(entry, Rule) and entry.repair is not None and entry.repair.usual
