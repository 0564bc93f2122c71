"""Reads a message that refuses another: its text, its code, and the tags that it points at."""

import re
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from fixtui.dictionary import Dictionary, latest
from fixtui.dictionary.encodings import encoding_of
from fixtui.dictionary.model import squash
from fixtui.venues.detection import detectable_venues
from fixtui.venues.message_types import MessageType
from fixtui.venues.patterns import pattern
from fixtui.venues.phrases import Phrase, phrases_in
from fixtui.venues.rules import Reason, Rule
from fixtui.venues.venue import Venue
from fixtui.venues.wording import catchword, letters_of, recognise
from fixtui.wire import Message, printable, shorten

_TAG_IN_TEXT = re.compile(r"(?i)[(<\[](-?\d{1,6})[)>\]]|\b(?:field|tag)(?: id)?(?: is)?\W{0,3}(\d{1,6})\b|\b(\d{1,5})=")
_INTRODUCES_A_TAG = ("tag", "field", "missing", "tags", "fields")
_QUOTED_MESSAGE = re.compile(r"\b8=FIXT?\.\d\.\d.{1,6}?9=\d.*?(?:\b10=\d{3}|$)")  # which names every tag, so none
_EXPECTED = re.compile(r"(?i)expect\w*\W+(\d{1,15})")
_COMMON_NAMES = {"quantity": 38, "qty": 38, "volume": 38, "ordertype": 40, "tif": 59, "stopprice": 99, "depth": 264}
_OTHER_TEXTS = frozenset({444, 496, 927, 1328})  # what some types have in place of Text
_VERSION_TAGS = (1130, 1406, 1131)
_SHORTEST_DISTINCTIVE_TEXT = 20
_LONGEST_KEPT = 2000  # bytes
_Filled = frozenset[int] | None  # the tags to which the refused message gives a value
_Gist = tuple[tuple[int, str], ...]


class Rejection(Struct, frozen=True):
    message: Message
    row: MessageType
    text: str
    code: str  # with its tag and meaning
    said: str
    rules: tuple[Rule, ...]  # that the text names, or failing that the code
    by_text: bool
    contradicted: str  # what the code says, if that is not what the text says
    slots: dict[str, str]
    reason: Reason | None
    named: tuple[int, ...]  # tags that it names outright
    hinted: tuple[int, ...]  # tags that its words suggest
    phrase: Phrase | None = None  # the family of its words, if no row has them
    ref_type: str = ""  # of the refused message, as far as that was known
    is_of_an_absence: bool = False  # so that its reading depends on which fields the refused message has


def text_of(message: Message) -> str:
    """Text (58), or EncodedText (355) in the encoding that MessageEncoding (347) names."""
    encoding = encoding_of(message)
    texts = [printable(message[58][:2000]), printable(message[355][:2000], encoding) if message.msg_type != "A" else ""]
    texts += [printable(value[:2000]) for value in message.picked(_OTHER_TEXTS).values()]
    return " / ".join(dict.fromkeys(filter(None, texts)))


def read_rejection(
    message: Message, venue: Venue, dictionary: Dictionary, ref_type: str = "", refused: Message | None = None
) -> Rejection:
    gist = tuple(message.picked(_telling_tags(message.msg_type[:_LONGEST_KEPT], venue)).items())
    read = _read_again if len(message.text()) < _LONGEST_KEPT else _read
    rejection = read(gist, venue, dictionary, ref_type or message[372], None)
    if refused and rejection.is_of_an_absence:
        rejection = read(gist, venue, dictionary, ref_type, frozenset(tag for tag in refused.tags if refused[tag]))
    return replace(rejection, message=message)


def in_a_venues_words(rejection: Rejection, dictionary: Dictionary, ref_type: str) -> Rejection:
    """In an anonymised log, a venue's own words may be all that gives it away."""
    if rejection.by_text or len(rejection.text) <= _SHORTEST_DISTINCTIVE_TEXT:
        return rejection
    speakers = _possible_speakers(rejection.text, detectable_venues())
    others = (read_rejection(rejection.message, venue, dictionary, ref_type) for venue in speakers)
    return next((other for other in others if other.by_text and other.rules[0].is_distinctive), rejection)


@lru_cache(maxsize=1024)
def _possible_speakers(text: str, venues: tuple[Venue, ...]) -> list[Venue]:
    letters = letters_of(text)
    return [venue for venue in venues if any(map(letters.__contains__, _catchwords(venue)))]


@lru_cache(maxsize=64)
def _catchwords(venue: Venue) -> set[str]:
    """A text that is read as one of its distinctive rows holds one of these."""
    rules = {rule.id: rule for rule in venue.known_rules if rule.is_distinctive}
    words = {catchword(text) for rule in rules.values() for text in filter(None, (rule.text, *rule.also))}
    return {""} if any(phrase.rule in rules for phrase in venue.phrases) else words


@lru_cache(maxsize=256)
def _telling_tags(kind: str, venue: Venue) -> frozenset[int]:
    """All that `_read` gets to see. Refusals that agree in these are read once."""
    row = venue.message_types[kind]
    own = (row.reason, *row.refuses_when, *venue.settings.detail_tags)
    return _OTHER_TEXTS.union((35, 58, 347, 355, 371, 372, 789), _VERSION_TAGS, own)


def _read(gist: _Gist, venue: Venue, dictionary: Dictionary, ref_type: str, filled: _Filled) -> Rejection:
    message = Message.of_distinct(dict(gist))
    kind, text = message.msg_type, text_of(message)
    code_tag = _code_tag(message, venue)
    code, ref_type = message[code_tag], ref_type or message[372]
    own_words = _QUOTED_MESSAGE.sub("", text)
    recognised = recognise(text, venue.known_rules)
    named = _named_tags(message, own_words, venue, dictionary, is_known_text=bool(recognised))
    matches = [
        (rule, slots)
        for rule, slots in recognised
        if "{tag}" not in rule.text or _can_concern(rule, ref_type, named, dictionary)
    ]
    phrase, words, is_of_an_absence = None, dict[str, str](), False
    if not matches and own_words:
        phrase, words, named = _phrase_for(own_words, venue, dictionary, ref_type, filled, named)
        is_of_an_absence = phrase is not None and phrase.when_absent
        if phrase and (rule := venue.known_rule("fix.seq-too-low" if _is_too_low(words) else phrase.rule)):
            phrase, matches = None, [(rule, words)]
    by_code = [rule for rule in venue.known_rules if code and (rule.carrier, rule.reason) == (kind, code)]
    by_code = [rule for rule in by_code if _can_concern(rule, ref_type, named, dictionary)]
    by_code = [rule for rule in by_code if rule in venue.rules] or by_code
    worded = sorted((rule for rule, _ in matches), key=lambda rule: (not rule.covers(ref_type), rule not in by_code))
    slots = dict(matches[0][1]) if matches else words if phrase else {}
    if worded and worded[0].tags == (34,) and (expected := _EXPECTED.search(text)):
        slots.setdefault("expected", expected[1])
    if number := re.search(r"\d{1,12}", slots.get("tag", "")):  # rows that share a text differ in the tag that it names
        worded = [rule for rule in worded if not rule.tags or int(number[0]) in rule.tags]
        by_code = [rule for rule in by_code if not rule.tags or int(number[0]) in rule.tags]
    if not venue.settings.session.ref_tag_is_tag and message[371]:
        slots["ref_id"] = printable(message[371])
    meaning = (dictionary.meaning(code_tag, code) or latest().meaning(code_tag, code)) if code else ""
    disagrees = bool(worded and by_code and worded[0].reason and not set(map(id, worded)) & set(map(id, by_code)))
    disagrees = disagrees and worded[0].carrier == kind
    hinted = [
        tag
        for hint, tags in venue.table.hints.items()
        if pattern(hint, any_case=True).search(own_words)
        for tag in tags
    ]
    spelt_code = f"{code_tag}={printable(code)} {meaning}".strip() if code else ""
    return Rejection(
        message=message,
        row=venue.message_types[kind],
        text=text,
        code=spelt_code,
        said=_said(
            message,
            text,
            f"{code_tag}={printable(code)}" if meaning and meaning.lower() in text.lower() else spelt_code,
            venue,
            dictionary,
        ),
        rules=(*worded, *(by_code if disagrees or not worded else ())),
        by_text=bool(worded),
        contradicted=meaning if disagrees else "",
        slots=slots,
        reason=venue.table.reasons.get(code_tag, {}).get(code),
        named=named,
        hinted=tuple(dict.fromkeys(hinted)),
        phrase=phrase,
        ref_type=ref_type,
        is_of_an_absence=is_of_an_absence,
    )


_read_again = lru_cache(maxsize=1024)(_read)


def _code_tag(message: Message, venue: Venue) -> int:
    """Without its reason code, a refusal may still say something by its status."""
    row, reasons = venue.message_types[message.msg_type], venue.table.reasons
    if own := next((tag for tag in venue.settings.detail_tags if message[tag] in reasons.get(tag, ())), None):
        return own  # the venue's own code says more than the standard's
    telling = (tag for tag, codes in row.refuses_when.items() if message[tag] in {*codes} & {*reasons.get(tag, ())})
    return row.reason if message[row.reason] else next(telling, row.reason)


def _phrase_for(
    text: str,
    venue: Venue,
    dictionary: Dictionary,
    ref_type: str,
    filled: _Filled,
    named: tuple[int, ...],
) -> tuple[Phrase | None, dict[str, str], tuple[int, ...]]:
    """With its slots, and the tags that the text names, loosely too if the family needs one."""
    for phrase, slots in phrases_in(text, venue.phrases, ref_type):
        if not phrase.needs_field:
            return phrase, slots, named
        fields = named or _spelt_out(text, dictionary, ref_type)
        if phrase.when_absent and filled:
            fields = tuple(tag for tag in fields if tag not in filled)
        if fields:
            return phrase, slots, fields
    return None, {}, named


def _is_too_low(slots: dict[str, str]) -> bool:
    numbers = [slots.get(name, "")[:18] for name in ("value", "expected")]
    return all(map(str.isdecimal, numbers)) and int(numbers[0]) < int(numbers[1])


def _spelt_out(text: str, dictionary: Dictionary, msg_type: str) -> tuple[int, ...]:
    """Fields of this message that the text names in plain words, as in "time in force" or ORDER_QTY."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", text[:300])
    runs = ("".join(words[at : at + size]) for size in (5, 4, 3, 2, 1) for at in range(len(words) - size + 1))
    tags = (dictionary.tag_of(run) or _COMMON_NAMES.get(run.lower()) for run in runs)
    body = dictionary.body(msg_type)
    fitting = (
        tag
        for tag in tags
        if tag
        and tag != 58
        and (not body or tag in body or tag in dictionary.header or dictionary.groups_around(msg_type, tag))
    )
    return tuple(fitting)[:1]


def _can_concern(rule: Rule, msg_type: str, named: tuple[int, ...], dictionary: Dictionary) -> bool:
    """One code, or one text, serves for many fields. A row about an order's says nothing of market data."""
    if rule.covers(msg_type) or not rule.tags or not (body := dictionary.body(msg_type)):
        return True
    return any(tag in named or tag in body or tag in dictionary.header for tag in rule.tags)


def _named_tags(
    message: Message, text: str, venue: Venue, dictionary: Dictionary, *, is_known_text: bool
) -> tuple[int, ...]:
    """In an unknown text, a number in brackets is a tag only after the tag's name, or after a word such as "tag"."""

    def is_a_tag(found: re.Match[str]) -> bool:
        if not found[1] or (is_known_text and found[0][0] == "("):
            return True
        name = dictionary.names.get(int(found[1])) or latest().names.get(int(found[1]), "tag")
        before, after = squash(text[: found.start()]), squash(text[found.end() :])
        return before.endswith((*_INTRODUCES_A_TAG, name.lower())) or after.startswith(name.lower())

    reference = message.number(371) if venue.settings.session.ref_tag_is_tag else None
    numbers = [int(found[found.lastindex or 0]) for found in _TAG_IN_TEXT.finditer(text) if is_a_tag(found)]
    names = [dictionary.tag_of(word) for word in re.findall(r"\b[A-Z][a-z]*(?:[A-Z][a-z]*)+\b", text)]
    return tuple(dict.fromkeys(tag for tag in (reference, *numbers, *names) if tag is not None))


def _said(message: Message, text: str, code: str, venue: Venue, dictionary: Dictionary) -> str:
    parts = [f'"{shorten(text, 300)}"' if text else "", code]
    for tag in (371, *_VERSION_TAGS, 789, *venue.settings.detail_tags):
        # A venue may repeat a field of the order in every refusal. It bears on this one only if the text is about it.
        is_an_echo = tag in dictionary.body("D") and str(tag) not in text and dictionary.names[tag] not in text
        if (value := message[tag]) and not is_an_echo and not code.startswith(f"{tag}="):
            meaning = dictionary.meaning(1128 if tag == 1130 else tag, value)
            parts.append(f"{tag}={shorten(printable(value), 24)} {meaning}".strip())
    return " · ".join(filter(None, parts))
