"""A port that takes connections, in TLS or not, and holds each until its first message says whose it is."""

import asyncio
import errno
import socket
import ssl
from collections.abc import Callable, Mapping
from typing import Literal

from fixtui.errors import Failure, InputError
from fixtui.net.link import Link, Loss
from fixtui.net.route import CONNECT_SECONDS
from fixtui.net.tls import barred_suites, restrict
from fixtui.profiles.profile import Profile, Tls
from fixtui.wire import Framer

MOST_CALLERS = 100  # that have not yet said who they are
FIRST_MESSAGE_SECONDS = 30
_LONGEST_FIRST_MESSAGE = 64 * 1024
_TLS_HELLO = b"\x16\x03"
Trouble = Literal["speaks-tls", "speaks-plain", "handshake", "not-fix", "cut-off", "silent"]


def cannot_listen(host: str, port: int, error: Exception) -> Failure:
    reasons = {
        errno.EADDRINUSE: "another program is using that port. Choose another port",
        errno.EADDRNOTAVAIL: "that is not an address of this machine",
    }
    reason = reasons.get(getattr(error, "errno", 0)) or getattr(error, "strerror", None) or error
    return Failure(f"Cannot listen on {host}:{port}: {reason}.")


def server_context(profile: Profile, credentials: Mapping[str, str]) -> ssl.SSLContext | None:
    """With `ca`, a client must show a certificate from that authority."""
    if not (tls := profile.settings.tls):
        return None
    if not isinstance(tls, Tls) or not tls.cert:
        names = (
            "ServerCertificateFile and ServerCertificateKeyFile" if profile.engine == "cpp" else profile.terms.own_keys
        )
        raise InputError(f"{profile.name}: to listen with TLS, set {names}.")
    from fixtui.net.certificates import load_authorities, load_identity

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    load_identity(context, profile, tls, credentials)
    if tls.ca and tls.verify:
        load_authorities(context, profile, tls, credentials)
        context.verify_mode = ssl.CERT_REQUIRED
    if barred := barred_suites(tls):
        raise InputError(
            f"{profile.name}: fixtui cannot listen with only some suites of TLS 1.3. "
            f"Add {', '.join(sorted(barred))} to {profile.terms.ciphers}."
        )
    restrict(context, profile, tls)
    return context


class Caller:
    """One connection. Whoever takes it sets `on_data` and `on_lost`, and is first owed what is `held`."""

    def __init__(self, address: str, *, is_secured: bool) -> None:
        self.address, self.is_secured, self.held = address, is_secured, b""
        self.on_data: Callable[[bytes], None] = lambda _: None
        self.on_lost: Callable[[Loss], None] = lambda _: None
        self.link = Link(lambda data: self.on_data(data), lambda loss: self.on_lost(loss))


class Port:
    def __init__(
        self,
        host: str,
        number: int,
        tls: ssl.SSLContext | None,
        on_message: Callable[[Caller, bytes], None],
        on_trouble: Callable[[Caller, Trouble, str], None],
    ) -> None:
        """Listens at once. The callbacks run on the loop that runs `serve`."""
        self._tls, self._on_message, self._on_trouble = tls, on_message, on_trouble
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._socket = socket.create_server((host, number), family=family, backlog=128)
        except (OSError, ValueError, TypeError) as error:
            raise cannot_listen(host, number, error) from None
        self._socket.setblocking(False)
        self.number: int = self._socket.getsockname()[1]
        self._waiting: dict[Caller, asyncio.TimerHandle] = {}

    async def serve(self) -> None:
        """Until it is cancelled."""
        loop, greetings = asyncio.get_running_loop(), set[asyncio.Task[None]]()
        try:
            while True:
                try:
                    accepted, (host, port, *_) = await loop.sock_accept(self._socket)
                except OSError:  # out of descriptors, or the caller has gone already
                    await asyncio.sleep(0.1)
                    continue
                if len(greetings) + len(self._waiting) >= MOST_CALLERS:
                    accepted.close()
                    continue
                greetings.add(task := asyncio.create_task(self._greet(accepted, f"{host}:{port}")))
                task.add_done_callback(greetings.discard)
        finally:
            for task in greetings:
                task.cancel()
            for caller in list(self._waiting):
                self._let_go(caller)
                caller.link.close(abruptly=True)
            self._socket.close()

    async def _greet(self, accepted: socket.socket, address: str) -> None:
        loop, caller = asyncio.get_running_loop(), Caller(address, is_secured=self._tls is not None)
        framer = Framer(_LONGEST_FIRST_MESSAGE)
        caller.on_data, caller.on_lost = lambda data: self._hear(caller, framer, data), lambda _: self._lose(caller)
        self._waiting[caller] = loop.call_later(FIRST_MESSAGE_SECONDS, self._give_up, caller)
        try:
            accepted.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            patience = CONNECT_SECONDS if self._tls else None
            await loop.connect_accepted_socket(
                lambda: caller.link, accepted, ssl=self._tls, ssl_handshake_timeout=patience
            )
        except OSError as error:
            accepted.close()
            reason = (getattr(error, "reason", None) or "").replace("_", " ").lower()
            self._turn_away(caller, "speaks-plain" if reason == "wrong version number" else "handshake", reason)

    def _hear(self, caller: Caller, framer: Framer, data: bytes) -> None:
        caller.held += data
        if caller.held.startswith(_TLS_HELLO):
            self._turn_away(caller, "speaks-tls")
        elif first := next((frame.raw for frame in framer.feed(data) if not frame.garbage), None):
            self._let_go(caller)
            self._on_message(caller, first)
        elif len(caller.held) > _LONGEST_FIRST_MESSAGE or _is_not_fix(caller.held):
            self._turn_away(caller, "not-fix")

    def _lose(self, caller: Caller) -> None:
        """One that only looks whether the port is open is no trouble."""
        if caller.held.strip():
            self._give_up(caller)
        else:
            self._let_go(caller)

    def _give_up(self, caller: Caller) -> None:
        is_begun = caller.held.lstrip().startswith(b"8=")
        self._turn_away(caller, "cut-off" if is_begun else "not-fix" if caller.held else "silent")

    def _turn_away(self, caller: Caller, trouble: Trouble, detail: str = "") -> None:
        if caller in self._waiting:
            self._let_go(caller)
            caller.link.close()
            self._on_trouble(caller, trouble, detail)

    def _let_go(self, caller: Caller) -> None:
        if timer := self._waiting.pop(caller, None):
            timer.cancel()


def _is_not_fix(held: bytes) -> bool:
    """A whole line, or a whole message, without one SOH will not become FIX."""
    return b"\x01" not in held and bool(held.strip()) and (held.endswith(b"\n") or b"|10=" in held)
