"""A QuickFIX settings file, and a TLS server for it to connect to."""

import ssl
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

from tests.support.counterparties import Wire


def write_cfg(port, lines="", name="client.cfg"):
    """`lines` go in its session, over the defaults."""
    Path(name).write_text(
        "[DEFAULT]\nConnectionType=initiator\nBeginString=FIX.4.4\nSenderCompID=CLIENT\nTargetCompID=BROKER\n"
        f"SocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n[SESSION]\n{lines}\n"
    )
    return Path(name).resolve()


def serve_tls(peer, certificate, client_authority=None, newest=ssl.TLSVersion.TLSv1_3):
    """Answers one Logon over TLS. The result gets the SNI names and the Logons."""
    context, served = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), SimpleNamespace(names=[], logons=[])
    certificate.configure_cert(context)
    context.maximum_version = newest
    context.sni_callback = lambda _socket, name, _context: served.names.append(name)
    if client_authority:
        client_authority.configure_trust(context)
        context.verify_mode = ssl.CERT_REQUIRED

    def run():
        with suppress(OSError), context.wrap_socket(peer.listener.accept()[0], server_side=True) as secured:
            peer.wire = Wire(secured)
            if logon := peer.wire.read():
                served.logons.append(logon)
                peer.say("A", "98=0|108=30")
                peer.wire.read()
                peer.say("5")

    served.thread = threading.Thread(target=run, daemon=True)
    served.thread.start()
    return served
