"""A running proxy, as the commands and the faces hold it. To a face it is a log that goes on."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from msgspec import json

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.predict import Verdict, predict
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.dictionary import Dictionary
from fixtui.errors import Failure, InputError, crash_report
from fixtui.events import Tick
from fixtui.profiles.credentials import Ask, fetch_connection_credentials
from fixtui.profiles.profile import Profile, address_text
from fixtui.proxy.annotator import Annotator, describe_delay
from fixtui.proxy.backlog import notices_in
from fixtui.proxy.ends import Ends
from fixtui.proxy.logfile import LogFile
from fixtui.proxy.notices import Decision, Ending, Held, Status
from fixtui.proxy.process import RelayProcess
from fixtui.proxy.relay import Relay
from fixtui.sources.openlog import OpenLog
from fixtui.sources.proxylog import EVIDENCE, MICROSECONDS, RULES, STOPPED, Connections, Record
from fixtui.sources.recorded import Rules
from fixtui.transcript.transcript import Entry
from fixtui.venues.filling import fill_draft
from fixtui.wire import AUTO, Field, Message, decode, seal

_POLL_SECONDS = 0.02
_BREATH_SECONDS = 0.0002  # for a screen's thread
_CATCH_UP_SECONDS = 2  # that a stopping proxy gives the diagnosis; the log gets the rest in any case
_SETTLE_SECONDS = 1
_ROWS_OF_AN_ENDING = 4
_MAY_LACK_ITS_END = "The last messages that passed may be missing from the log."
_WAYS: dict[tuple[bool, ...], str] = {(True,): " from the engine", (False,): " from the venue"}


def _rules(ends: Ends, profile: Profile) -> Record:
    venue, settings = profile.venue, profile.settings
    files = (
        str(profile.path(one).resolve()) if one else "" for one in (settings.dictionary, settings.transport_dictionary)
    )
    name, version = venue.name if venue.is_built_in else str(venue.folder), profile.dictionary_version
    rules = Rules(name, version if ends.profile else "", *files)
    return Record(round(time.time() * MICROSECONDS), 0, RULES, json.encode(rules))


class Proxy(OpenLog):
    def __init__(self, ends: Ends, log: Path | None = None, ask: Ask = lambda _: None) -> None:
        self.profile = profile = ends.load()
        venue = profile.venue if ends.profile or ends.venue else None
        dictionary = profile.dictionary if ends.profile else None
        super().__init__([], venue, dictionary, follow=True)
        self.masker = masker = self.transcript.masker
        masker.tags = masker.tags.union(profile.settings.secret_tags)
        self.annotator, self._replay = Annotator(masker, venue, dictionary), Connections()
        self.status = Status()
        self.is_running = True
        self.trouble = ""  # with the log or the relay
        self._relay = RelayProcess(ends, fetch_connection_credentials(profile, ask))
        try:
            self._log = LogFile(log, [_rules(ends, profile)] if venue else []) if log else None
        except InputError:
            self._relay.close()
            raise
        self.port, self.pid = self._relay.port, self._relay.pid
        self.here, self.there = address_text(ends.host, self.port), address_text(*profile.addresses[0])
        self.transcript.title = f"proxy {self.port}"
        self.transcript.begin(EVIDENCE)
        self._diagnoses_until = float("inf")
        self._taking, self._asking = threading.Lock(), threading.Lock()
        watches = " This is production, so the proxy only watches." if self.only_watches else ""
        self._note("note", f"Listening on {self.here}, for {self.there}.{watches}")
        self._thread = threading.Thread(target=self._follow, name="fixtui-proxy", daemon=True)
        self._thread.start()
        self._watcher = threading.Thread(target=self._watch, name="fixtui-proxy-status", daemon=True)
        self._watcher.start()

    @property
    def progress(self) -> float:
        return 1

    def read_in_background(self) -> None:
        """It has been since it started."""

    @property
    def only_watches(self) -> bool:
        return self.profile.settings.production

    @property
    def dictionary(self) -> Dictionary:
        return self.annotator.dictionary_for()

    def problem_at_end(self) -> tuple[int, Finding | None]:
        """With its row. A reject stays in view over the close that it brings, until a message is held."""
        for row in reversed(() if self.status.held else self.transcript.unfolded[-_ROWS_OF_AN_ENDING:]):
            if (finding := self.transcript.finding_at(row)) and finding.severity != "note":
                return row, finding
        return 0, None

    # Following the relay

    def _follow(self) -> None:
        try:
            while self.is_running:
                time.sleep(_BREATH_SECONDS if self._take() else _POLL_SECONDS)
        except Exception as error:
            with self._asking:
                self.trouble, self.is_running, self.status = crash_report(error), False, Status()
            self._relay.close()
            self._end(f"{self.trouble} {_MAY_LACK_ITS_END}")

    def _watch(self) -> None:
        """A message that is held shows at once, however long the diagnosis takes over those before it."""
        with suppress(Failure):  # `_follow` tells of it
            while self.is_running:
                time.sleep(_POLL_SECONDS)
                with self._asking:
                    if self.is_running and self.status.hold and self._taking.locked():
                        self.status = self._relay.call(Relay.status)

    def _take(self) -> bool:
        """Whether there is more."""
        with self._taking:
            with self._asking:
                now, block, status = self._relay.call(Relay.take)
                self.status = status
            records: list[Record] = []
            for notice in notices_in(block):
                try:
                    records += self.annotator.records(notice)
                except Exception as error:  # a mistake of ours in showing the traffic must not stop it
                    self.transcript.diagnosis.report_own_fault(error)
            if records:
                self._enter(records)
            if not status.unread_bytes:
                self.transcript.add(Tick(now))
            return status.unread_bytes > 0

    def _enter(self, records: Sequence[Record]) -> None:
        try:
            if self._log:
                self._log.add(records)
        except InputError as error:
            self.trouble, self._log = f"{error} The log ends there.", None
            records = [*records, Record(records[-1].time, 0, "note", self.trouble.encode("utf-8", "replace"))]
        if time.monotonic() < self._diagnoses_until:
            for event in self._replay.events(records):
                try:
                    self.transcript.add(event)
                except Exception as error:
                    self.transcript.diagnosis.report_own_fault(error)

    def _note(self, kind: str, text: str) -> None:
        self._enter([Record(round(time.time() * MICROSECONDS), 0, kind, text.encode("utf-8", "replace"))])

    def settle(self) -> None:
        """Brings the pane and the log level with the wire, unless a flood keeps them from it."""
        deadline = time.monotonic() + _SETTLE_SECONDS
        while self._take() and time.monotonic() < deadline:
            pass

    def stop(self) -> None:
        """Closes every connection. What is held is lost, and the log says so."""
        if not self.is_running:
            return
        self.is_running = False
        self._thread.join()
        self._watcher.join()
        self._diagnoses_until = time.monotonic() + _CATCH_UP_SECONDS
        try:
            self._relay.call(Relay.stop)
            while self._take():
                pass
        except Failure:
            self._note("note", _MAY_LACK_ITS_END)
        finally:
            self._relay.close()
        is_behind, self._diagnoses_until = time.monotonic() >= self._diagnoses_until, float("inf")
        self.status = Status()
        self._end("The proxy has stopped." + (" Its last messages were not diagnosed live." if is_behind else ""))

    def _end(self, text: str) -> None:
        self._note(STOPPED, text)
        self.transcript.finish()
        self.reading = False
        if self._log:
            self._log.close()
            self._log = None

    # The tester's controls

    def _may_interfere(self) -> None:
        if self.only_watches:
            raise InputError(f"{self.profile.name} is a production profile, so the proxy only watches.")

    def hold(self, terms: str | None, *, once: bool = False) -> None:
        """Terms of the pane's filter. None stops holding further messages."""
        self._may_interfere()
        self._relay.call(Relay.hold, terms, once, self.annotator.venue.name, self.annotator.version)
        self.settle()

    def held(self, number: int | None = None) -> Held:
        """By default the first. Its bytes are not masked."""
        self._may_interfere()
        if number is None and not (first := self._relay.call(Relay.status).held):
            raise Failure("Nothing is held. `hold FILTER` holds messages, and `cut` breaks the connection.")
        return self._relay.call(Relay.held, first[0].number if number is None else number)

    def wait_for_held(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        self.settle()
        while not self.status.held and self.is_running and time.monotonic() < deadline:
            stop_if_cancelled()
            time.sleep(_POLL_SECONDS)
        return bool(self.status.held)

    def describe(self, held: Sequence[Held]) -> list[str]:
        return [f"#{one.number} {self.annotator.describe(self.message_of(one), one.outbound)}" for one in held]

    def entry_of(self, held: Held) -> Entry:
        """To show it. It has no line yet."""
        masked = self.annotator.shown(self.message_of(held))
        return Entry(0, masked, held.outbound, held.since, self.dictionary, self.annotator.venue)

    def decide(self, number: int | None, decision: Decision, edited: bytes = b"") -> tuple[int, int]:
        """None stands for all that are held. Returns how many, and the number that they still wait behind, or 0."""
        self._may_interfere()
        outcome = self._relay.call(Relay.decide, number, decision, edited)
        self.settle()
        return outcome

    def delay(self, seconds: float, directions: tuple[bool, ...]) -> str:
        self._may_interfere()
        how = f"is delayed by {describe_delay(seconds)}" if seconds else "is not delayed"
        self._relay.call(Relay.delay, seconds, directions, text := f"Traffic{_WAYS.get(directions, '')} {how}.")
        self.settle()
        return text

    def cut(self, connection: int | None, how: Ending, down_seconds: float) -> int:
        self._may_interfere()
        count = self._relay.call(Relay.cut, connection, how, down_seconds)
        self.settle()
        return count

    # Editing a held message

    def message_of(self, held: Held) -> Message:
        return decode(held.raw, self.dictionary.data_tags)

    def draft_of(self, held: Held) -> Message:
        """With BodyLength and CheckSum left to fill themselves."""
        message = self.message_of(held)
        ends = {message.index(9), len(message.fields) - 1}
        return Message(
            Field(one.tag, AUTO) if at in ends and one.tag in (9, 10) else one for at, one in enumerate(message.fields)
        )

    def fill(self, draft: Message, held: Held) -> Message:
        """A time that is AUTO becomes the present. The proxy has no ids or keys, so any other stays as it was."""
        original, venue = self.message_of(held), self.annotator.venue
        for tag in filter(None, venue.settings.credentials.values()):
            draft = draft.replaced(tag, original[tag]) if draft[tag] == AUTO else draft
        return seal(fill_draft(draft, time.time(), venue, self.dictionary, {}, original.__getitem__))

    def preview(self, draft: Message, held: Held) -> tuple[Message, Verdict]:
        """The bytes that would pass, masked, and what their receiver would say to them."""
        message, venue = self.fill(draft, held), self.annotator.venue
        masked = self.masker.message(message, venue, learn=False)
        peer = (venue.settings.peer or "The venue") if held.outbound else "The engine"
        rules, owner = (venue.rules, venue.settings.peer or "FIX") if held.outbound else (venue.standard_rules, "FIX")
        original, facts = self.message_of(held), Facts(now=time.time())
        if original.msg_type != "A":  # its sender is taken to have had these right
            agreed = {tag: original[tag] for tag in (8, 49, 56)}
            facts = Facts(now=facts.now, logged_on=True, expected_seq=original.seq, agreed=agreed)
        try:
            verdict = predict(Subject(masked, self.dictionary, facts), rules, peer, owner)
            tags, cause = self.annotator.spoiling(original, message)
        except Exception as error:  # a message can pass without a verdict
            return masked, Verdict("warning", "No prediction", cause=crash_report(error))
        if tags and held.outbound and verdict.severity != "error":
            names = ", ".join(map(self.dictionary.label, tags))
            text = f"{peer} will reject the Logon, because you edited {names}"
            return masked, Verdict("error", text, cause=cause, tags=tuple(tags))
        return masked, verdict
