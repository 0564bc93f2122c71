"""Reaches a profile's counterparty: its addresses in turn, by its route, with its TLS."""

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from fixtui.errors import Failure
from fixtui.net import clock
from fixtui.net.link import Endpoint, dial
from fixtui.net.route import Route
from fixtui.net.tls import barred_suites, tls_context
from fixtui.profiles.profile import Profile, address_text

_End = TypeVar("_End", bound=Endpoint)


class Dialled(NamedTuple, Generic[_End]):
    link: _End
    is_secured: bool
    text: str  # for the pane


class Dialler:
    def __init__(self, profile: Profile, credentials: Mapping[str, str]) -> None:
        """Raises now if a TLS file cannot be used."""
        self._profile, settings = profile, profile.settings
        has_local = settings.local_host or settings.local_port
        local = (settings.local_host or "0.0.0.0", settings.local_port or 0) if has_local else None
        login = (credentials.get("proxy_username", ""), credentials.get("proxy_password", ""))
        self._route = Route(settings.connect_timeout, local, settings.proxy, login, profile.terms)
        self._hours_warning = profile.hours_warning(clock.now().wall)  # which opening the session has shown
        wanted = {profile.tls_for(host) for host, _ in profile.addresses if not profile.is_acceptor}
        self._contexts = {tls: tls_context(profile, tls, credentials) for tls in wanted if tls}

    @property
    def longest(self) -> float:
        """The seconds that `connect` can take."""
        return len(self._profile.addresses) * (self._route.seconds * 1.5 + 1)

    async def connect(self, new_link: Callable[[], _End], remark: Callable[[str], None]) -> Dialled[_End]:
        """Raises the last address's failure."""
        *earlier, last = self._profile.addresses
        was_outside, self._hours_warning = self._hours_warning, self._profile.hours_warning(clock.now().wall)
        if self._hours_warning and not was_outside:
            remark(self._hours_warning)
        for address in earlier:
            try:
                return await self._dial(new_link(), *address)
            except Failure as failure:
                remark(f"{failure} Trying the backup.")
        return await self._dial(new_link(), *last)

    async def _dial(self, link: _End, host: str, port: int) -> Dialled[_End]:
        tls, proxy = self._profile.tls_for(host), self._route.proxy
        context = self._contexts[tls] if tls else None
        name, barred = (tls.server_name, barred_suites(tls)) if tls else ("", ())
        await dial(link, host, port, context, name or host, self._route, barred)
        text = f"Connected to {address_text(host, port)}"
        text += f" through the proxy {address_text(proxy.host, proxy.port)}" if proxy else ""
        text += " over TLS." if tls else "."
        if tls and not tls.verify:
            text += " The certificate was not verified."
        elif tls and tls.verify_name is False:
            text += " The name in its certificate was not checked."
        return Dialled(link, tls is not None, text)
