"""All that a transcript was told besides its messages, kept so that the traffic can be diagnosed again."""

import pickle
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fixtui.conversation.evidence import Evidence
from fixtui.dictionary import Dictionary
from fixtui.engines.settings import EngineSettings
from fixtui.events import Event, Tick
from fixtui.transcript.spool import Spool
from fixtui.venues.venue import Venue


class Given(NamedTuple):
    """What came with the logs."""

    venue: Venue | None = None
    dictionary: Dictionary | None = None
    me: Sequence[str] = ()
    settings: Sequence[EngineSettings] = ()


class Finished(NamedTuple):
    """The source had nothing more."""


KeptEvent = Evidence | Event | Finished


class KeptEvents:
    def __init__(self) -> None:
        self.given = Given()
        self._spool = Spool()  # only this process can reach it, so unpickling is safe
        self._evidence: list[Evidence] = []  # it holds a venue, which cannot be pickled
        self._tick: tuple[int, Tick] | None = None  # only the last: the next message or event tells the time too

    def add(self, after: int, event: KeptEvent) -> None:
        """`after` is the number of messages so far."""
        if isinstance(event, Tick):
            self._tick = after, event
            return
        self._tick = None
        if isinstance(event, Evidence):
            self._evidence.append(event)
            self._spool.extend([pickle.dumps((after, len(self._evidence) - 1))])
        else:
            self._spool.extend([pickle.dumps((after, event))])

    def so_far(self) -> list[tuple[int, KeptEvent]]:
        """Each with the number of messages before it."""
        tick = self._tick
        return [*self.since(0), *([tick] if tick else [])]

    def since(self, count: int) -> Iterator[tuple[int, KeptEvent]]:
        """The stored events after the first `count`."""
        for _, stored in self._spool.scan(count + 1, len(self._spool)):
            after, event = pickle.loads(stored)
            yield after, self._evidence[event] if isinstance(event, int) else event
