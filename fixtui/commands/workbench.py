"""What commands share: the open sessions, the variables, and the person at the keys, if any.

It has no current session. Each command is handed the client that it acts on.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fixtui.client.client import Client
from fixtui.client.fitting import fitted
from fixtui.client.preview import preview
from fixtui.client.scope import Scope
from fixtui.client.variables import profile_variables
from fixtui.dictionary import VERSIONS
from fixtui.errors import Failure, FixtuiError, InputError
from fixtui.net.loop import NetworkThread
from fixtui.net.server import VenueServer
from fixtui.practice import Exchange
from fixtui.profiles.credentials import Ask, fetch_credentials
from fixtui.profiles.profile import Profile, practice_profile
from fixtui.render.narration import Tone
from fixtui.render.summary import summarise
from fixtui.venues.venue import Venue
from fixtui.wire import ADMIN_TYPES, Message, format_timestamp, printable

if TYPE_CHECKING:
    from fixtui.client.switchboard import Switchboard
    from fixtui.proxy.ends import Ends
    from fixtui.proxy.proxy import Proxy

SECRET_VARIABLE = "secret_"  # then a credential's name


@dataclass
class Face:
    """How to reach the user."""

    interactive: bool = False
    ask_secret: Ask = lambda _prompt: None
    confirm: Callable[[str], bool] | None = None
    review: Callable[[str, Sequence[tuple[Tone, str]]], bool] | None = None  # a question, with a list to read first
    # Asks before one of the user's files is changed: the question, what to read first, and what a yes does.
    agree: Callable[[str, Sequence[tuple[Tone, str]], str], bool] | None = None
    # Shows a text until the tester goes on, or the callable holds. It says whether a tester was there.
    pause: Callable[[str, Client, Callable[[], bool]], bool] | None = None


@dataclass(frozen=True)
class Step:
    """A command that ran, for `save script`."""

    line: str  # without its secrets
    client: Client
    first_message: int
    last_message: int  # when the command ended


class Workbench:
    writes_files = True  # `fixtui check` leaves no file behind

    def __init__(self, face: Face | None = None) -> None:
        self.face = face or Face()
        self.thread = NetworkThread()
        self.opened: list[Client] = []  # closed ones too
        self.switchboards: list[Switchboard] = []
        self.proxies: list[Proxy] = []  # stopped ones too
        self.variables: dict[str, str] = {}
        self.steps: list[Step] = []
        self.patience = 5.0  # how long `expect` waits, unless told
        self.matched: Message | None = None
        self.typed = Scope()  # what `expect` knows of the commands that are no script's
        self.refused_logon = ""  # why, until a later command has taken notice of it
        self.is_rehearsal = False
        self.given_secrets: dict[str, str] = {}  # typed into the profile form; by the question that they answer
        self._credentials: dict[tuple[str, str], dict[str, str]] = {}  # so that nobody is asked twice

    def __enter__(self) -> "Workbench":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def sessions(self) -> list[Client]:
        return [client for client in self.opened if not client.is_closed]

    def fork(self) -> "Workbench":
        """For lines that run beside the user's own: the same sessions and variables, but its own `expect`."""
        other = copy(self)
        other.matched, other.refused_logon = None, ""
        return other

    @contextmanager
    def rehearsal(self) -> Iterator["Workbench"]:
        """For checking a script: no session, variable or id is changed by what is done on it."""
        other = self.fork()
        other.opened, other.variables, other.is_rehearsal = list(self.opened), dict(self.variables), True
        before = len(other.opened)
        try:
            yield other
        finally:
            for client in other.opened[before:]:
                client.close()

    def open(self, profile: Profile, server: VenueServer | None = None) -> Client:
        key = (profile.name, repr(profile.settings))
        credentials = self._credentials.get(key) or fetch_credentials(profile, self._ask_secret)
        if self.is_rehearsal:
            self._credentials[key] = credentials
        profile = fitted(profile, credentials, is_embedded=server is not None)
        client = Client(profile, credentials, self.thread, reconnects=self.face.interactive, server=server)
        if profile.is_acceptor and not self.is_rehearsal:
            self._listen(client)
        self.opened.append(client)
        return client

    def _ask_secret(self, question: str) -> str | None:
        return self.given_secrets.get(question) or self.face.ask_secret(question)

    def _listen(self, client: Client) -> None:
        """Sessions with the same address share a port."""
        from fixtui.client.switchboard import Switchboard

        self.switchboards[:] = [one for one in self.switchboards if one.is_open]
        try:
            if board := next((one for one in self.switchboards if one.address == client.address), None):
                board.check(client.profile)
            else:
                board = Switchboard(client.profile, client.secrets.credentials, self.thread, self._open_for_caller)
                self.switchboards.append(board)
        except FixtuiError:
            client.close()
            raise
        board.add(client)
        client.remark(f"Listening on {':'.join(map(str, board.address))}{', in TLS' if board.tls else ''}.")

    def _open_for_caller(self, profile: Profile, credentials: Mapping[str, str]) -> Client:
        self.opened.append(client := Client(profile, credentials, self.thread, reconnects=False))
        return client

    def start_venue(self, venue: Venue, settings_file: Path | None = None) -> VenueServer:
        server = VenueServer(Exchange(venue, venue.practice(settings_file)))
        self.thread.start(server.start("127.0.0.1", 0)).result()
        return server

    def start_proxy(self, ends: "Ends", log: Path | None) -> "Proxy":
        from fixtui.proxy.proxy import Proxy

        self.proxies.append(started := Proxy(ends, log, self.face.ask_secret))
        return started

    def open_practice(self, venue: Venue, settings_file: Path | None = None, version: str = "") -> Client:
        settings = venue.practice(settings_file)
        server = self.start_venue(venue, settings_file)
        client = {**settings.profile, **({"version": version} if version in VERSIONS else {})}
        return self.open(practice_profile(venue, client, server.port), server)

    def clear_to_send(self, client: Client, draft: Message, copies: int = 1) -> None:
        """Raises unless the user agrees, where the session is a production one."""
        profile, types = client.profile, {value for tag, value in draft.fields if tag == 35}
        if not profile.settings.production:
            return
        if types and types <= ADMIN_TYPES and "\x0135=" not in "".join(value for _, value in draft.fields):
            return
        if not self.face.confirm:
            raise InputError(
                f"{profile.name} is a production profile, and there is no terminal to ask for confirmation. "
                "Add --yes to allow sending."
            )
        message = preview(client, draft)[0]
        what = (
            f"{client.dictionary.message_name(message.msg_type)} {summarise(message, client.dictionary, client.venue)}"
        )
        times = f"{copies} times " if copies > 1 else ""
        if not self.face.confirm(f"{profile.name}: Send {times}{what} to {profile.peer}, in PRODUCTION?"):
            raise Failure("Not sent.")

    def variable(self, client: Client | None, name: str) -> str | None:
        if name in self.variables or not client:
            return self.variables.get(name)
        if name == "id":
            return client.ids.peek(11) if self.is_rehearsal else client.ids.take(11)
        if name.startswith(SECRET_VARIABLE):
            return client.secrets.sent.get(name.removeprefix(SECRET_VARIABLE))
        drafter, session = client.drafter, client.session
        terms = {"symbol": drafter.symbol, "price": drafter.default(44) or "", "quantity": drafter.default(38) or ""}
        if client.profile.settings.production:  # a sample is blank there, and the variable then has no value
            terms = {name: value for name, value in terms.items() if value}
        now = format_timestamp(time.time() + session.controls.clock_shift, millis=client.profile.version >= "FIX.4.2")
        built_in = {
            **terms,
            "now": now,
            "today": now[:8],
            "sender": session.sender,
            "target": session.target,
            "next_out": str(session.outbound.upcoming),
            "next_in": str(session.inbound.expected),
        }
        return profile_variables(client).get(name, printable(built_in[name]) if name in built_in else None)

    def close(self) -> None:
        for board in self.switchboards:  # first, so that no client logs on again
            board.close()
        for client in self.sessions:
            client.close()
        for proxy in self.proxies:
            proxy.stop()
        self.thread.stop()
