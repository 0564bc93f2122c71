"""Keeps secrets off everything but the wire."""

import re
from collections.abc import Iterable

from fixtui.venues.venue import Venue
from fixtui.wire import AUTO, Field, Message, checksum, seal, to_wire

SECRET_TAGS = frozenset({91, 96, 554, 925, 1404})
_SHORTEST_SOUGHT = 4  # a shorter secret is masked in its own field, but would match too much elsewhere
_DISTINCTIVE = 8  # a secret shorter than this may equal a price or an id by chance, so is sought in free text only
_FREE_TEXT = frozenset({58, 112, 148, 355})
_MOST_SOUGHT = 256
_QUOTED_PASSWORD = re.compile(r"(?<=\b(?:554|925)=)[^\x01| ]+")  # in a message quoted inside a field
_STRUCTURAL = frozenset({8, 9, 10, 34, 35, 45, 49, 52, 56})


class Masker:
    """Stars out secret fields, and the same values wherever else they turn up, as when a peer echoes one."""

    def __init__(self, venue: Venue | None = None) -> None:
        self.tags = SECRET_TAGS | frozenset(venue.settings.secret_tags if venue else ())
        # A signature is bound to its message, and its length and alphabet help to explain a refusal.
        self._signature_tag = venue.settings.signing.tag if venue and venue.settings.signing else None
        self._values: set[str] = set()
        self._pattern: re.Pattern[str] | None = None

    def learn(self, values: Iterable[str]) -> None:
        new = {
            form for value in values if len(value.strip("*")) >= _SHORTEST_SOUGHT for form in (value, to_wire(value))
        }
        if not new <= self._values and len(self._values) < _MOST_SOUGHT:
            self._values |= new
            self._pattern = re.compile("|".join(map(re.escape, sorted(self._values, key=len, reverse=True))))

    def is_secret(self, tag: int) -> bool:
        return tag in self.tags and tag != self._signature_tag

    def text(self, text: str, shortest: int = _SHORTEST_SOUGHT) -> str:
        if not self._pattern:
            return text
        return self._pattern.sub(lambda found: _stars(found) if len(found[0]) >= shortest else found[0], text)

    def message(self, message: Message, *, learn: bool = True) -> Message:
        """Lengths stay, and a right CheckSum stays right, so that masking never looks like damage."""
        if message.picked(self.tags):
            self.learn(value for tag, value in message.fields if learn and self.is_secret(tag) and value != AUTO)
        elif "554=" not in message.text() and not (self._pattern and self._pattern.search(message.text())):
            return message
        masked = Message(map(self._field, message.fields), cut=message.cut)
        if masked != message and AUTO not in message.text() and message[10] == checksum(message):
            return seal(masked.replaced(10, AUTO))
        return masked

    def _field(self, field: Field) -> Field:
        if field.value == AUTO or field.tag in _STRUCTURAL:
            return field
        if self.is_secret(field.tag):
            return Field(field.tag, "*" * len(field.value))
        value = self.text(field.value, _SHORTEST_SOUGHT if field.tag in _FREE_TEXT else _DISTINCTIVE)
        return Field(field.tag, _QUOTED_PASSWORD.sub(_stars, value))


def _stars(found: re.Match[str]) -> str:
    return "*" * len(found[0])
