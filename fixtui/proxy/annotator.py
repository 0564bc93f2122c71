"""Turns the relay's notices into the log's records: it masks the secrets, and puts the rest in words. No I/O."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from fixtui.diagnose.repair import difference
from fixtui.diagnose.validate.clocks import describe_span
from fixtui.dictionary import Dictionary, version_of
from fixtui.proxy.logon_edits import describe_spoiling, spoiled_tags
from fixtui.proxy.notices import Ended, Handled, Joined, Noise, Notice, Passed, Said, Unreachable
from fixtui.render.summary import short_name, summarise
from fixtui.sources.proxylog import CREDENTIALS_EDITED, MICROSECONDS, Record
from fixtui.venues.detection import detect_venue
from fixtui.venues.masking import Masker
from fixtui.venues.venue import Venue, load_venue
from fixtui.wire import DATA_TAGS, Field, Message, decode, printable, shorten

_TLS_HANDSHAKE, _TLS_ALERT = b"\x16\x03", b"\x15\x03"
_NOISE_SECONDS = 1  # between two remarks on one connection's noise
_MOST_CHANGES = 12
_MOST_ENDED = 1000
_WITHOUT_SOH = re.compile(rb"\s*8=FIXT?\.\d\.\d[^\x01]{0,6}9=").match
_ADD_TLS = "use --tls, or a profile with TLS"


@dataclass
class _Connection:
    venue: Venue | None = None
    is_encrypted: bool = False
    noise_told: float = float("-inf")


class Annotator:
    def __init__(self, masker: Masker, venue: Venue | None, dictionary: Dictionary | None) -> None:
        """With no venue, each connection's is detected."""
        self._masker, self._venue, self._dictionary = masker, venue, dictionary
        self._data_tags = dictionary.data_tags if dictionary else DATA_TAGS
        self._connections: dict[int, _Connection] = {}
        self._ended = deque[int]()  # after a half-close, the other end may still speak
        self.version = ""  # of the latest connection
        self.venue = venue or load_venue("fix")

    def dictionary_for(self, message: Message | None = None) -> Dictionary:
        version = (version_of(message) if message else None) or self.version
        return self._dictionary or self.venue.dictionary(version or None)

    def shown(self, message: Message) -> Message:
        """Masked. A Logon may be held before its record has told which tags are secret."""
        venue = self.venue_of(message)
        if message.msg_type == "A":
            self._masker.cover(venue, self._dictionary or venue.dictionary(version_of(message)))
        return self._masker.message(message, venue, learn=False)

    def describe(self, message: Message, outbound: bool) -> str:
        """As its row would read, and with its id, because two orders may have the same terms."""
        dictionary, masked = self.dictionary_for(message), self.shown(message)
        name, summary = short_name(masked, dictionary, self.venue), summarise(masked, dictionary, self.venue)
        identity = shorten(printable(masked[self.venue.message_types[masked.msg_type].id or 11]), 40)
        if identity and identity not in summary.split(" · "):
            summary = f"{identity} · {summary}".removesuffix(" · ")
        return f"{'→' if outbound else '←'} {shorten(printable(masked[34]), 9)} {name} {shorten(summary, 80)}".strip()

    def records(self, notice: Notice) -> Iterator[Record]:
        time, number = round(notice.time * MICROSECONDS), notice.connection
        if isinstance(notice, Passed):
            kind = "OUT" if notice.outbound else "IN"
            yield from (Record(time, number, kind, self._masked(raw, number).encode()) for raw in notice.raws)
        elif worded := self._words(notice):
            yield Record(time, number, worded[0], self._masker.text(worded[1]).encode("utf-8", "replace"))
        if isinstance(notice, Handled) and notice.how == "edited" and notice.outbound:
            before, after = decode(notice.raw, self._data_tags), decode(notice.edited, self._data_tags)
            if text := self.spoiling(before, after)[1]:
                yield Record(time, number, CREDENTIALS_EDITED, text.encode("utf-8", "replace"))

    def venue_of(self, message: Message) -> Venue:
        return self._venue or (detect_venue(message) if message.msg_type == "A" else self.venue)

    def spoiling(self, before: Message, after: Message) -> tuple[list[int], str]:
        """The tags whose edit spoils a Logon's credentials, and that in words."""
        venue = self.venue_of(before)
        tags = spoiled_tags(before, after, venue)
        dictionary = self._dictionary or venue.dictionary(version_of(before))
        return tags, describe_spoiling(tags, before, venue, dictionary) if tags else ""

    def _masked(self, raw: bytes, number: int) -> Message:
        """The first message of a connection shows which tags are secret."""
        message, connection = decode(raw, self._data_tags), self._connections.get(number) or _Connection()
        if not connection.venue:
            self.venue = connection.venue = self._venue or detect_venue(message)
            self.version = version_of(message) or self.version
            self._masker.cover(self.venue, self.dictionary_for(message))
        return self._masker.message(message, connection.venue)

    def _words(self, notice: Notice) -> tuple[str, str] | None:
        number = notice.connection
        match notice:
            case Joined():
                self._connections[number] = _Connection()
                return "connected", notice.text
            case Unreachable():
                return (
                    "unreachable",
                    f"The proxy cannot reach the venue, so it reset the engine's connection. {notice.text}",
                )
            case Said():
                return "changed" if notice.alters_traffic else "note", notice.text
            case Handled():
                return notice.how, self._handled(notice)
            case Noise():
                return self._noise(notice)
            case Ended():
                self._ended.append(number)
                if len(self._ended) > _MOST_ENDED:
                    self._connections.pop(self._ended.popleft(), None)
                if notice.by == "proxy":
                    return "cut", f"The proxy {notice.how} connection {number}. {notice.detail}".strip()
                text = f"The {notice.by} {notice.how} connection {number}. {notice.detail}".strip()
                return f"{notice.by}-{notice.how}", text
        return None

    def _handled(self, notice: Handled) -> str:
        before = self._masked(notice.raw, notice.connection)
        row = f"({self.describe(before, notice.outbound)})"
        what = f"#{notice.number} {row}"
        match notice.how:
            case "passed":
                return f"Passed #{notice.number} after {describe_delay(notice.seconds)} {row}."
            case "edited":
                changes = self._changes(before, self._masked(notice.edited, notice.connection))
                return f"Edited #{notice.number}: {changes} {row}."
            case "lost":
                return f"Lost {what}: its connection ended first."
        return f"{notice.how.capitalize()} {what}."

    def _of(self, notice: Notice) -> _Connection:
        return self._connections.get(notice.connection) or _Connection()

    def _changes(self, before: Message, after: Message) -> str:
        label, found = self.dictionary_for(before).label, difference(before, after)
        gone, come = ([one for sign, one in found if sign == wanted] for wanted in "-+")
        parts = []
        for old in gone:
            if not (new := next((one for one in come if one.tag == old.tag), None)):
                parts.append(f"{label(old.tag)} removed")
                continue
            come.remove(new)
            parts.append(f"{label(old.tag)} {'moved' if new == old else f'from {_value(old)} to {_value(new)}'}")
        parts += [f"{label(new.tag)} added as {_value(new)}" for new in come]
        more = [f"and {len(parts) - _MOST_CHANGES} more"] if len(parts) > _MOST_CHANGES else []
        return ", ".join([*parts[:_MOST_CHANGES], *more]) or "a secret was changed"

    def _noise(self, notice: Noise) -> tuple[str, str] | None:
        connection, sender = self._of(notice), "engine" if notice.outbound else "venue"
        if notice.start.startswith(_TLS_ALERT) and not notice.outbound and not connection.is_encrypted:
            return "venue-tls", f"The venue answered in TLS. The proxy can add that: {_ADD_TLS}."
        if connection.is_encrypted or not notice.start.strip() or notice.time - connection.noise_told < _NOISE_SECONDS:
            return None
        connection.noise_told = notice.time
        if notice.start.startswith(_TLS_HANDSHAKE) and notice.outbound:
            connection.is_encrypted = True
            advice = f"Turn TLS off in the engine, and let the proxy add it: {_ADD_TLS}."
            return "note", f"The engine uses TLS, so its bytes pass but cannot be read. {advice}"
        start = printable(self._masker.fragment(notice.start.decode("latin-1"))[:40].replace("\x01", "|"))
        if notice.start.startswith(b"8=FIX") and b"\x01" in notice.start:
            return "note", f'The {sender} sent {notice.size:,} bytes of a message, and not its end: "{start}".'
        if _WITHOUT_SOH(notice.start):
            return "wrong-separator", f'The {sender} sent "{start}".'
        return "note", f'The {sender} sent {notice.size:,} bytes that are not FIX: "{start}".'


def describe_delay(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.3g} s" if seconds < 60 else describe_span(seconds)


def _value(one: Field) -> str:
    return shorten(printable(one.value), 40) or "nothing"
