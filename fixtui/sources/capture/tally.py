"""What a capture held besides its messages, and what it lacked, as notes for the reader."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from fixtui.errors import plural

Fate = Literal["tls", "refused", "unanswered", "other"]
_MOST_SERVERS, _SERVERS_NAMED = 10_000, 3
_ELSEWHERE = "other addresses"
_WEB_PORT = ":443"


@dataclass
class Tally:
    late: int = 0  # connections
    one_way: int = 0
    missed: int = 0  # bytes
    junk: int = 0
    cut_packets: int = 0
    relayed: int = 0  # messages
    changed: int = 0
    changed_at_first: int = 0  # before it was known to be a relay
    not_relayed: int = 0
    unfinished: int = 0
    _fix_servers: set[str] = field(default_factory=set)
    _others: dict[Fate, Counter[str]] = field(default_factory=dict)

    def speaks_fix(self, server: str) -> None:
        if len(self._fix_servers) < _MOST_SERVERS:
            self._fix_servers.add(server)

    def count(self, fate: Fate, server: str) -> None:
        """A connection without FIX."""
        servers = self._others.setdefault(fate, Counter())
        servers[server if server in servers or len(servers) < _MOST_SERVERS else _ELSEWHERE] += 1

    @property
    def notes(self) -> list[str]:
        counted = (
            (self.late, "connection", "The capture starts in the middle of {}."),
            (self.one_way, "connection", "The capture has only one direction of {}."),
            (self.missed, "byte", "The capture lacks {} of FIX, from lost or cut packets. Those messages are missing."),
            (self.cut_packets, "packet", "The snapshot length cut {} short. Capture whole packets, with `-s 0`."),
            (self.unfinished, "message", "Left out: {} cut off by the end of a connection or of the capture."),
            (self.junk, "byte", "Left out: {} of something other than FIX, sent between messages."),
            (self.relayed, "message", "Counted once: {} seen on two connections, as on both sides of a proxy."),
            (self.changed, "message", "Shown as the receiver got it: {} that the proxy changed."),
            (self.changed_at_first, "message", "Shown as it was sent: {} that the proxy changed, at the start."),
            (self.not_relayed, "message", "Left out: {} that went into the proxy, and did not come out as the same."),
        )
        return [*(text.format(plural(count, noun)) for count, noun, text in counted if count), *self._of_others()]

    def _of_others(self) -> list[str]:
        others = {fate: Counter(dict(servers)) for fate, servers in list(self._others.items())}
        notes, rest = [], others.pop("other", Counter()).total()
        if tls := others.pop("tls", None):
            notes.append(
                f"TLS hides what was said on {plural(tls.total(), 'connection')}, to {_named(tls)}. If that is FIX, "
                "read your engine's message log, or turn its TLS off and point it at "
                "`fixtui proxy --listen PORT --to HOST:PORT --tls`."
            )
        for fate, servers in others.items():
            known = Counter({one: n for one, n in servers.items() if one in self._fix_servers or not self._fix_servers})
            rest += servers.total() - known.total()
            if known:
                what = "Refused, as when nothing listens" if fate == "refused" else "Unanswered, as behind a firewall"
                notes.append(f"{what}: {plural(known.total(), 'attempt')} to connect to {_named(known)}.")
        return [*notes, *([f"Ignored: {plural(rest, 'TCP connection')} without FIX."] if rest else [])]


def _named(servers: Counter[str]) -> str:
    """The web's last, as the least likely to be FIX."""
    names = sorted(servers, key=lambda server: (server.endswith(_WEB_PORT), -servers[server]))
    more = f" and {len(names) - _SERVERS_NAMED:,} more" if len(names) > _SERVERS_NAMED else ""
    return ", ".join(names[:_SERVERS_NAMED]) + more
