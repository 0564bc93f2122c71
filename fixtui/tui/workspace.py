"""What is open, and which of it the screen shows. Only the screen's own thread changes this."""

from typing import TYPE_CHECKING, Union

from fixtui.client.client import Client
from fixtui.commands.workbench import Workbench
from fixtui.dictionary import Dictionary, standard
from fixtui.transcript.transcript import Entry
from fixtui.tui.preferences import load_preferences
from fixtui.venues.venue import Venue, load_venue

if TYPE_CHECKING:
    from fixtui.practice.broker import Broker
    from fixtui.proxy.proxy import Proxy
    from fixtui.sources.openlog import OpenLog

Source = Union[Client, "OpenLog"]  # the readers of logs are loaded only with a log


class Workspace:
    def __init__(self, bench: Workbench, client: Client | None, log: "OpenLog | None") -> None:
        self.bench = bench
        self.logs = [log] if log else []
        self.source: Source | None = log or client
        self.client = client  # that commands are handed: the source, or the session that was last shown
        self.entry: Entry | None = None  # the selected message
        self._left: set[Client] = set()
        self.preferences = load_preferences()
        self.breaks = 0  # between a live session and its drop copy
        self.is_in_a_lesson = False
        self.is_coached = False  # a lesson or a drill is in view

    @property
    def sources(self) -> list[Source]:
        return [*self.bench.sessions, *self.logs]

    @property
    def log(self) -> "OpenLog | None":
        """The one in view."""
        return None if isinstance(self.source, Client) else self.source

    @property
    def broker(self) -> "Broker | None":
        return self.source.broker if isinstance(self.source, Client) else None

    @property
    def proxy(self) -> "Proxy | None":
        """The one in view."""
        return next((proxy for proxy in self.bench.proxies if proxy is self.source), None)

    @property
    def venue(self) -> Venue:
        known = self.source if isinstance(self.source, Client) else self.entry
        return known.venue if known else load_venue("fix")

    @property
    def dictionary(self) -> Dictionary:
        known = self.source if isinstance(self.source, Client) else self.entry
        return known.dictionary if known else standard("FIX.4.4")

    def show(self, source: Source | None) -> None:
        self.source = source
        if isinstance(source, Client):
            self.client = source

    def show_first_arrival(self) -> None:
        """A port that takes any CompIDs has nothing to show, once a client has its own session."""
        port = self.source
        if isinstance(port, Client) and port.arrivals and port not in self._left:
            self._left.add(port)
            self.show(port.arrivals[0])

    def show_next(self) -> bool:
        sources = self.sources
        if others := [source for source in sources if source is not self.source]:
            self.show(others[sources.index(self.source) % len(others) if self.source in sources else 0])
        return bool(others)

    def open_log(self, log: "OpenLog") -> None:
        self.logs.append(log)
        self.show(log)
        log.read_in_background()

    def drop_log(self, log: "OpenLog") -> None:
        self.logs.remove(log)
        if self.source is log:
            self.show(self.client or next(iter(self.logs), None))

    def leave_closed_session(self) -> None:
        if (closed := self.client) and closed.is_closed:
            self.client = next(reversed(self.bench.sessions), None)
            if self.source is closed:
                self.show(self.client or next(iter(self.logs), None))
