"""A live session for Python code. It runs the same commands as every other face."""

import atexit
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Self

from fixtui import wire
from fixtui.api.findings import AnyPath, Finding, published
from fixtui.api.message import Message
from fixtui.api.postmortem import postmortem
from fixtui.api.values import Terms, Value, conditions, edits
from fixtui.client.client import Client
from fixtui.client.expecting import Unmet
from fixtui.client.scope import unattended
from fixtui.commands.conditions import parse_types
from fixtui.commands.language import Interpreter
from fixtui.commands.redaction import masked
from fixtui.commands.words import quote_path
from fixtui.commands.workbench import Face, Workbench
from fixtui.diagnose.findings import ranks
from fixtui.dictionary import VERSIONS
from fixtui.errors import Failure, FixtuiError, InputError, did_you_mean
from fixtui.profiles.files import load_profile
from fixtui.render.narration import describe_row
from fixtui.venues.venue import load_venue

PRACTICE_VENUE = "fix"


class ExpectationFailed(Unmet, AssertionError):
    """What was expected did not come. Its text has the nearest message, the problems and the last of the traffic."""

    __module__ = "fixtui"


def connect(
    profile: AnyPath | None = None,
    *,
    venue: str | None = None,
    version: str | None = None,
    settings: AnyPath | None = None,
    yes: bool | Callable[[str], bool] = False,
) -> "Session":
    """Opens a session, not yet logged on: on a profile, or else on a new practice venue.

    `venue`, `version` and `settings` choose the practice venue, its FIX version and its settings file.
    A production profile needs `yes`: True, or a function that is asked before each application message.
    """
    __tracebackhide__ = True
    if profile is not None and (venue or version or settings):
        raise InputError(
            "venue, version and settings are for the practice venue. "
            "Do not give them with a profile, which names its own venue."
        )
    if version and version not in VERSIONS:
        raise InputError(f'"{version}" is not a FIX version.{did_you_mean(version, VERSIONS)}')
    confirm = yes if callable(yes) else (lambda _question: True) if yes is True else None
    bench = Workbench(Face(ask_secret=_ask_secret, confirm=confirm, pause=_pause))
    try:
        if profile is None:
            practised = load_venue(venue or PRACTICE_VENUE)
            return Session(bench, bench.open_practice(practised, Path(settings) if settings else None, version or ""))
        loaded = load_profile(os.fspath(profile))
        if loaded.settings.production and not confirm:
            raise InputError(f"{loaded.name} is a production profile. To use it anyway, pass yes=True.")
        return Session(bench, bench.open(loaded))
    except BaseException as error:
        bench.close()
        if isinstance(error, FixtuiError):
            raise error.with_traceback(None) from None  # pytest would print the frames' arguments: credentials
        raise


def _ask_secret(prompt: str) -> str | None:
    from fixtui.shell.asking import ask_secret

    return ask_secret(prompt)


def _pause(text: str, _client: Client, done: Callable[[], bool]) -> bool:
    from fixtui.shell.asking import pause

    return pause(text, done)


class Session:
    """Made by `connect`. Its methods block; heartbeats and resends are answered meanwhile, on a thread."""

    def __init__(self, bench: Workbench, client: Client) -> None:
        self._bench, self._interpreter = bench, Interpreter(bench, client)
        self._is_closed = False
        atexit.register(self.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Session {self._client.profile.name}, {'closed' if self._is_closed else self._client.state.value}>"

    def close(self) -> None:
        """Logs out, and ends the sockets and the thread. What was seen can still be read."""
        if not self._is_closed:
            self._is_closed = True
            atexit.unregister(self.close)
            self._bench.close()

    def logon(self, *terms: Terms, **fields: Value) -> None:
        """Connects, logs on and waits for the answer. Raises ExpectationFailed if it is refused."""
        __tracebackhide__ = True
        self._bench.refused_logon = ""
        self._run("logon", edits([*terms, fields], self._client.dictionary))
        if self._bench.refused_logon:
            raise ExpectationFailed(postmortem(self._client, "The logon was not accepted."))

    def logout(self) -> None:
        __tracebackhide__ = True
        self._run("logout")

    def send(self, template: str, /, *terms: Terms, **fields: Value) -> Message:
        """Sends a template or a message type, with these fields set, and returns what went out. None drops a field."""
        __tracebackhide__ = True
        client = self._client
        self._run(f"send {quote_path(template)}", edits([*terms, fields], client.dictionary))
        return self._message(client.last_command_line)

    def expect(self, what: str, /, *terms: Terms, within: float | None = None, **fields: Value) -> Message:
        """Waits for the first match since the previous one, 5 seconds by default, or raises ExpectationFailed.

        `what` is as in the command: "ExecutionReport", "Reject|Logout", "no ExecutionReport", "disconnect".
        Where no message is what was expected, the result is empty.
        """
        __tracebackhide__ = True
        bench, client = self._bench, self._client
        limit = [] if within is None else [f"within {within:.3f}s"]
        earlier, bench.matched = bench.matched, None
        try:
            self._run(f"expect {what}", conditions([*terms, fields, *limit], client.dictionary))
            return Message(client.masker.message(bench.matched or wire.Message(()), learn=False), client.dictionary)
        finally:
            bench.matched = bench.matched or earlier

    def run(self, *commands: str) -> str:
        """Runs any commands, a line each, and returns what the last one said."""
        __tracebackhide__ = True
        said = ""
        for line in (line for text in commands for line in text.split("\n") if line.strip()):
            said = self._run(line)
        return said

    @property
    def logged_on(self) -> bool:
        return self._client.session.logged_on

    @property
    def findings(self) -> list[Finding]:
        """The problems so far. It first waits a moment for answers that are on their way."""
        if not self._is_closed:
            self._client.conclude()
        findings = self._client.transcript.findings.all()
        rank = ranks(findings)
        return [published(one, rank[one.number], line=max(one.line, 1)) for one in findings]

    @property
    def traffic(self) -> list[str]:
        """A row for each message and connection, as on the screen."""
        transcript = self._client.transcript
        return [str(describe_row(transcript, row)) for row in transcript.rows]

    def sent(self, type: str = "any") -> list[Message]:
        """What has gone out so far, or that of one type."""
        return self._messages(type, outbound=True)

    def received(self, type: str = "any") -> list[Message]:
        """What has come so far, or that of one type. It does not wait."""
        return self._messages(type, outbound=False)

    @property
    def _client(self) -> Client:
        return self._interpreter.client

    def _message(self, line: int) -> Message:
        return Message(self._client.transcript.entry(line).message, self._client.dictionary)

    def _messages(self, type: str, outbound: bool) -> list[Message]:
        transcript, types = self._client.transcript, parse_types(type, self._client.dictionary)
        lines = (line for line in range(1, len(transcript) + 1) if transcript.is_outbound(line) == outbound)
        return [message for message in map(self._message, lines) if not types or message.type in types]

    def _run(self, start: str, words: Iterable[str] = ()) -> str:
        """Errors leave their frames behind, because pytest prints a frame's arguments, and those may be secrets."""
        __tracebackhide__ = True
        if self._is_closed:
            raise Failure("This session has been closed, so nothing was done.")
        try:
            with unattended(self._bench.typed):
                return self._interpreter.run(" ".join([start, *words])).text
        except Unmet as error:
            raise ExpectationFailed(masked(postmortem(self._client, str(error)), self._bench)) from None
        except FixtuiError as error:
            raise error.with_traceback(None) from None
