"""Tries a profile's address, proxy and TLS, without a byte of FIX."""

import asyncio
import socket
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from fixtui.errors import Failure
from fixtui.net import clock
from fixtui.net.certificates import describe
from fixtui.net.dialling import Dialler
from fixtui.net.link import Link, Loss
from fixtui.net.port import cannot_listen, server_context
from fixtui.profiles.credentials import fetch_connection_credentials, question_for
from fixtui.profiles.profile import Profile, address_text
from fixtui.profiles.terms import FORM_TERMS

_LINGER_SECONDS = 0.5  # for a server to turn a new connection away


async def try_out(profile: Profile, secrets: Mapping[str, str]) -> str:
    """Returns what was found, or raises. `secrets` are for the credentials that the profile says to ask for."""
    profile = replace(profile, terms=FORM_TERMS)
    answers = {question_for(name, profile.name): secret for name, secret in secrets.items()}
    credentials = fetch_connection_credentials(profile, answers.get)
    if profile.is_acceptor:
        return _try_listening(profile, credentials)
    remarks = [profile.hours_warning(clock.now().wall)]
    lost: asyncio.Queue[Loss] = asyncio.Queue()
    link, is_secured, text = await Dialler(profile, credentials).connect(
        lambda: Link(lambda _: None, lost.put_nowait), remarks.append
    )
    try:
        if certificate := link.peer_certificate:
            text += f" Certificate: {describe(certificate)}."
        # Under TLS 1.3, a server checks the client's certificate only after the client thinks the handshake done.
        with suppress(TimeoutError):
            loss = await asyncio.wait_for(lost.get(), _LINGER_SECONDS)
            wants = "a client certificate, or " if is_secured else ""
            hint = (
                ""
                if loss.is_tls_alert
                else f" The counterparty may require {wants}your IP address on its allow list. "
                "It may also be closed at this time."
            )
            raise Failure(f"The connection was made, and then lost: {loss.reason}.{hint}")
    finally:
        link.close()
    doubt = (
        ""
        if is_secured
        else "This test does not show whether the port requires TLS. To check, turn TLS on and test again."
    )
    return " ".join(filter(None, [text, "No Logon was sent.", doubt, *remarks]))


def _try_listening(profile: Profile, credentials: Mapping[str, str]) -> str:
    host, port = profile.settings.host, profile.settings.port
    context = server_context(profile, credentials)
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, ValueError, TypeError) as error:
        raise cannot_listen(host, port, error) from None
    return f"{address_text(host, port)} is free to listen on{', and the certificate can be used' if context else ''}."
