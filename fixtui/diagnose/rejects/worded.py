"""A finding for a refusal whose text is of a known family of plain wording."""

from fixtui.diagnose.context import Context
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.phrases import fix_in_words
from fixtui.diagnose.rejects.parse import Rejection
from fixtui.diagnose.repair import TERMS, Repair
from fixtui.diagnose.validate.edits import is_abridged
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import Dictionary
from fixtui.venues.phrases import Phrase
from fixtui.venues.wording import can_fill, fill, tell
from fixtui.wire import seal, shorten, to_wire

_INFERRED = "This is read from the words of the text; no document of the counterparty lists it."


def explain_worded(
    phrase: Phrase, rejection: Rejection, line: int, context: Context | None, peer: str, dictionary: Dictionary
) -> Finding:
    message = context.subject.message if context else None
    named = [tag for tag in rejection.named if phrase.needs_field or tag in phrase.tags]
    present = [tag for tag in phrase.tags if message and tag in message]
    tags = tuple(dict.fromkeys([*named, *present] or phrase.tags))
    slots = {"peer": peer, "message": dictionary.message_name(message.msg_type if message else rejection.message[372])}
    if tags:
        slots |= {"field": dictionary.label(tags[0]), "name": dictionary.names.get(tags[0], f"Tag {tags[0]}")}
        if message and tags[0] in message:
            slots["value"] = shown(message[tags[0]])
        elif message and not is_abridged(message):
            slots["absent"] = f"The {slots['message']} has no {slots['field']}."
    slots = {**rejection.slots, **slots}
    title = tell(phrase.title, slots) or shorten(rejection.text, 48)
    finding = Finding(
        rule=phrase.id,
        severity="error",
        line=line,
        ref_line=context.line if context else None,
        title=title,
        headline=title,
        cause=tell(phrase.cause, slots) or f"{title}.",
        tags=tags,
        source=phrase.source,
        inferred="" if phrase.source else _INFERRED,
        confidence="certain" if phrase.source else "likely",
        original_raw=message.encode() if message else None,
        at=message.index(tags[0]) if message and tags else None,
    )
    advice, value = tell(phrase.advice, slots), fill(phrase.set, slots) if can_fill(phrase.set, slots) else ""
    if not context or not message:
        step = f"Send {tags[0]}={value}." if value and tags else ""
        return finding.advising([Remedy(f"{step} {advice}".strip() or "Send what the text asks for.", phrase.kind)])
    mended = Repair(message, tags[0] if tags else None, complete=False)
    if value and tags and tags[0] not in TERMS and value != message[tags[0]]:
        mended = Repair(seal(dictionary.put(message, tags[0], to_wire(value)), always=True))
    elif value and tags and value != message[tags[0]]:
        advice = advice or f"Send {tags[0]}={value}, if that is what you mean."
    return finding.offering(mended).advising([Remedy(fix_in_words(context.subject, mended, advice), phrase.kind)])
