"""Where a transcript's sessions log on, log out and lose their connections."""

import re
from array import array
from bisect import bisect_left, bisect_right

from fixtui.diagnose.observe.other_programs import OtherPrograms
from fixtui.engines.events import recognise_event
from fixtui.events import Disconnected, EngineLine, Sighting
from fixtui.transcript.kept_events import KeptEvent
from fixtui.transcript.transcript import Transcript

_LOGON_OR_LOGOUT = re.compile(rb"\x0135=([A5])\x01")
_ENDS_A_CONNECTION = ("closed", "reset", "logon-timeout", "heartbeat-timeout")


class SessionChanges:
    """Each is given as a message's number. That of a disconnect is the last message before it."""

    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self._messages_read = self._events_read = 0
        self._others = OtherPrograms(transcript.diagnosis.incidents)
        self._endings = array("q")
        self.logons, self.logouts = array("q"), array("q")

    def read_on(self) -> None:
        count = len(self._transcript)
        for page in self._transcript.spool.pages(self._messages_read + 1, count):
            for found in _LOGON_OR_LOGOUT.finditer(page.data):
                lines = self.logons if found[1] == b"A" else self.logouts
                lines.append(page.lines[bisect_right(page.starts, found.start()) - 1])
        for after, event in self._transcript.events.since(self._events_read):
            self._events_read += 1
            # An engine tells of one disconnect in several lines, and each end of a connection closes it.
            if self._ends_a_connection(event) and after > (self._endings[-1] if self._endings else 0):
                self._endings.append(after)
        self._messages_read = count

    @property
    def disconnects(self) -> list[int]:
        """Without those that belong to a Logout. An engine's event may stand just before its Logout."""
        logouts = self.logouts
        return [after for after in self._endings if bisect_left(logouts, after) == bisect_right(logouts, after + 1)]

    def _ends_a_connection(self, event: KeptEvent) -> bool:
        if isinstance(event, Sighting):
            return event.what in ("closed", "reset", "cut")
        if isinstance(event, EngineLine) and event.origin:
            found = recognise_event(event.text)
            return found is not None and found.row.means in _ENDS_A_CONNECTION and not self._others.wrote(event)
        return isinstance(event, Disconnected)
