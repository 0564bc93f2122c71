"""A capture may have both legs of a relay. Each message then counts once, as its receiver got it."""

import re
from collections import OrderedDict
from collections.abc import Iterable
from typing import NamedTuple, Protocol

from fixtui.sources.capture.frames import receiver_of
from fixtui.sources.capture.tally import Tally

MOST_RELAYED = 2000
_HEADER_BYTES = 400
_NAMING = re.compile(rb"\x01(?:34|35|43|49|50|52|56|57)=[^\x01]*").findall


class Sender(Protocol):
    """One end of a connection."""

    flow: bytes
    onward: "Sender | None"  # which was seen to repeat what this one sent

    @property
    def other(self) -> "Sender": ...
    @property
    def is_closed(self) -> bool: ...


class _Seen(NamedTuple):
    sender: Sender
    raw: bytes
    is_told: bool


class Relay:
    """Shared by the open connections that have the same CompIDs. They may as well have nothing else in common."""

    def __init__(self, tally: Tally, told: Iterable[tuple[Sender, bytes]]) -> None:
        self._tally = tally
        self._seen = OrderedDict((_name(raw), _Seen(sender, raw, is_told=True)) for sender, raw in told)

    def fresh(self, sender: Sender, raws: list[bytes]) -> list[bytes]:
        return [raw for raw in raws if self._counts(sender, raw)]

    def _counts(self, sender: Sender, raw: bytes) -> bool:
        before, tally, was_told = self._seen.pop(name := _name(raw), None), self._tally, False
        if before and _repeats(sender, raw, before):
            before.sender.onward, was_told = sender, before.is_told
            tally.relayed += 1
            tally.not_relayed -= not was_told
            tally.changed += raw != before.raw and not was_told
            tally.changed_at_first += raw != before.raw and was_told
        waits = not was_told and _leads_into_a_relay(sender)
        tally.not_relayed += waits
        self._seen[name] = _Seen(sender, raw, is_told=not waits)
        if len(self._seen) > MOST_RELAYED:
            self._seen.popitem(last=False)
        return not (waits or was_told)


def _name(raw: bytes) -> frozenset[bytes]:
    """What an edit on the way usually leaves alone."""
    return frozenset(_NAMING(raw[:_HEADER_BYTES]))


def _repeats(sender: Sender, raw: bytes, before: _Seen) -> bool:
    first = before.sender
    if first is sender or first is sender.other or (sender.onward is first and _leads_into_a_relay(sender)):
        return False
    # Two clients that call one server are no relay.
    places = {receiver_of(one.flow) for one in (first, first.other, sender, sender.other)}
    return raw == before.raw or len(places) == 4


def _leads_into_a_relay(sender: Sender) -> bool:
    """It is one only once messages have gone through it both ways."""
    onward = sender.onward
    return onward is not None and onward.other.onward is sender.other and not onward.is_closed
