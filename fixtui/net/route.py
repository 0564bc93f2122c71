"""Gets a TCP connection to an address, directly or through a SOCKS or HTTP proxy, or says why not."""

import asyncio
import errno
import socket
from collections.abc import Callable
from dataclasses import dataclass, field

from fixtui.errors import Failure
from fixtui.profiles.profile import Proxy, address_text
from fixtui.profiles.terms import TOML_TERMS, Terms

CONNECT_SECONDS = 8
# By the code of a SOCKS 5, SOCKS 4 or HTTP reply.
_LOGIN_REFUSED, _FORBIDDEN = (92, 93, 401, 407), (2, 403, 405)
_UNREACHABLE = {
    3: "cannot be reached from the proxy",
    4: "cannot be reached from the proxy",
    5: "refused the connection",
    6: "did not answer",
    504: "did not answer",
}


@dataclass(frozen=True)
class Route:
    seconds: float = CONNECT_SECONDS
    local_address: tuple[str, int] | None = None
    proxy: Proxy | None = None
    proxy_login: tuple[str, str] = field(default=("", ""), repr=False)
    terms: Terms = TOML_TERMS

    async def open(self, protocol: Callable[[], asyncio.BaseProtocol], host: str, port: int) -> asyncio.Transport:
        loop, proxy = asyncio.get_running_loop(), self.proxy
        first_host = proxy.host if proxy else host
        place = f"the proxy {address_text(proxy.host, proxy.port)}" if proxy else address_text(host, port)
        try:
            async with asyncio.timeout(self.seconds):
                if proxy:
                    return (await loop.create_connection(protocol, sock=await self._tunnel(proxy, host, port)))[0]
                return (await loop.create_connection(protocol, host, port, local_addr=self.local_address))[0]
        except TimeoutError:
            if proxy:
                problem = f"{address_text(host, port)} was not reached through {place} within {self.seconds:g} s."
                raise Failure(f"{problem} Check both addresses, and that the proxy is of type {proxy.type}.") from None
            problem = f"{place} did not answer within {self.seconds:g} s."
            raise Failure(f"{problem} Check the address, the VPN and the firewall.") from None
        except (socket.gaierror, ValueError):
            raise Failure(
                f'The host name "{first_host}" cannot be found. Check its spelling, and your DNS or VPN.'
            ) from None
        except OSError as error:
            raise Failure(self._unreachable(place, error)) from None

    def _unreachable(self, place: str, error: OSError) -> str:
        if isinstance(error, ConnectionRefusedError) or f"[Errno {errno.ECONNREFUSED}]" in str(error):
            advice = self.terms.proxy if self.proxy else "the port, or try `fixtui` for the practice venue"
            return f"Nothing is listening at {place}: the connection was refused. Check {advice}."
        if self.local_address and error.errno in (errno.EADDRINUSE, errno.EADDRNOTAVAIL):
            reason = (
                "is in use, or was a moment ago"
                if error.errno == errno.EADDRINUSE
                else "is not an address of this machine"
            )
            return f"The local address {address_text(*self.local_address)} {reason}. Check {self.terms.local_address}."
        return f"Cannot reach {place}: {error.strerror or error}."

    async def _tunnel(self, proxy: Proxy, host: str, port: int) -> socket.socket:
        from python_socks import ProxyConnectionError, ProxyError, ProxyType
        from python_socks.async_.asyncio import Proxy as Client

        kind = {"socks5": ProxyType.SOCKS5, "http": ProxyType.HTTP}.get(proxy.type, ProxyType.SOCKS4)
        name, password = self.proxy_login
        client = Client(kind, proxy.host, proxy.port, name or None, password or None, rdns=proxy.type != "socks4")
        who, place = f"The proxy {address_text(proxy.host, proxy.port)}", address_text(host, port)
        try:
            return await client.connect(host, port, timeout=self.seconds + 1, local_addr=self.local_address)
        except ProxyConnectionError as error:
            raise (error.__cause__ if isinstance(error.__cause__, OSError) else error) from None
        except socket.gaierror:
            raise Failure(
                f'The host name "{host}" cannot be found here. A socks4a or socks5 proxy looks it up itself.'
            ) from None
        except (ProxyError, ValueError, IndexError, OSError) as error:
            # The proxy's own words are left out: they may echo the login.
            code = getattr(error, "error_code", None)
            if code in _LOGIN_REFUSED or (code is None and "authentication" in str(error).lower()):
                problem = "refused the login" if name else "requires a login"
                raise Failure(f"{who} {problem}. Check {self.terms.proxy_login}.") from None
            if code is None:
                raise Failure(
                    f"{who} did not answer as a proxy of type {proxy.type}. Check {self.terms.proxy}."
                ) from None
            if code in _FORBIDDEN:
                raise Failure(
                    f"{who} does not allow connections to {place} (code {code:d}). Ask the proxy's administrator."
                ) from None
            reason = _UNREACHABLE.get(code, "could not be reached from the proxy")
            raise Failure(f"{who} answers, but {place} {reason} (code {code:d}). Check that address.") from None
