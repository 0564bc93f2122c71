"""Messages are kept with their secrets masked. One that is sent again needs the real values, and never the stars."""

from collections.abc import Iterable

from fixtui.client.client import Client
from fixtui.errors import Failure
from fixtui.venues.masking import DISTINCTIVE
from fixtui.wire import Field, Message, decode, to_wire

_FREE_TEXT = (58, 112, 148, 355)
_SHORTEST_IN_TEXT = 4


def restored(client: Client, masked: Message, *, is_whole_and_new: bool = True) -> tuple[Message, set[Field]]:
    """The message as it was on the wire, and the fields whose real values are no longer known.

    `is_whole_and_new` if it is just as this run has recorded it, and not from the journal or put together.
    """
    recorder = client.connection.recorder
    if "*" not in masked.text():
        return masked, set()
    if original := recorder.original_of(masked.encode()):
        return decode(original, client.dictionary.data_tags), set()
    if is_whole_and_new and recorder.has_every_original:  # so stars in an ordinary field were on the wire
        return masked, {field for field in masks_in(client, masked) if client.masker.is_secret(field.tag)}
    message = Message(_with_credentials(client, field) for field in masked.fields)
    return message, masks_in(client, message)


def restored_at(client: Client, line: int) -> tuple[Message, set[Field]]:
    return restored(client, decode(client.transcript.spool.get(line), client.dictionary.data_tags))


def masks_at(client: Client, line: int) -> set[Field]:
    """The stars that this message is shown with, and that were not on the wire."""
    on_the_wire, unknown = restored_at(client, line)
    return (masks_in(client, client.transcript.entry(line).message) - set(on_the_wire.fields)) | unknown


def masks_in(client: Client, message: Message) -> set[Field]:
    return {field for field in message.fields if _is_mask(client, field)}


def refuse_masks(client: Client, draft: Message, masks: Iterable[Field]) -> None:
    for tag, _ in sorted(set(masks).intersection(draft.fields)):
        name = client.dictionary.names.get(tag, tag)
        own = f", or {name}={{auto}} for the profile's value" if tag in client.secrets.by_tag else ""
        raise Failure(f"Not sent: {name} was stored as stars, to hide a secret. Add {name}=VALUE{own}")


def _is_mask(client: Client, field: Field) -> bool:
    if client.masker.is_secret(field.tag):
        return set(field.value) == {"*"}
    shortest = _SHORTEST_IN_TEXT if field.tag in _FREE_TEXT else DISTINCTIVE
    return "*" * shortest in field.value


def _with_credentials(client: Client, field: Field) -> Field:
    """Stars in an ordinary field hide a known secret. In a secret field they may hide any value of that length."""
    if client.masker.is_secret(field.tag):
        return field
    credentials = [to_wire(secret) for secret in client.secrets.sent.values() if len(secret) >= DISTINCTIVE]
    return Field(field.tag, client.masker.unmask(field.tag, field.value, credentials))
