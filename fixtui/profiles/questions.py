"""What the profile form asks, for a venue and for the answers so far."""

from collections.abc import Mapping
from typing import NamedTuple

from fixtui.dictionary import VERSIONS, over_fixt
from fixtui.profiles.credentials import PUBLIC_CREDENTIALS
from fixtui.venues.venue import Venue

NO_YES = ("no", "yes")
RESETS = {"on logon": "reset_on_logon", "after a logout": "reset_on_logout", "on disconnect": "reset_on_disconnect"}
FIELDS = {
    "sender_sub": "SenderSubID",
    "target_sub": "TargetSubID",
    "account": "Account",
    "symbol": "Symbol",
    "price": "Price",
}
_SECRET = (
    "A secret that you type is kept until you quit, and is not stored. Or say where to find it: "
    "env:NAME, file:PATH or keyring:NAME."
)
_HELP = {
    "name": "The profile's name, for `fixtui connect NAME`. "
    "To fill in this form, paste the counterparty's email or a .cfg here, or press `ctrl+o` to read a file.",
    "version": "The FIX version in the connection details from the counterparty. FIX 5 always uses FIXT.1.1.",
    "host": "The counterparty's address.",
    "port": "The counterparty's port. `ctrl+t` tests it, and sends no Logon.",
    "sender": "Your SenderCompID (49).",
    "target": "The counterparty's CompID, which is your TargetCompID (56).",
    "sender_sub": "Your SenderSubID (50), if they gave you one.",
    "target_sub": "Your TargetSubID (57), if they gave you one.",
    "username": "Username (553), if the logon needs one.",
    "access_key": "The API key, or the Access ID of CME's key file.",
    "resets": "When the sequence numbers go back to 1. `on logon` sends ResetSeqNumFlag (141)=Y each time.",
    "heartbeat": "Seconds between heartbeats.",
    "tls": "Whether the port requires TLS, also called SSL. `ctrl+t` tests it.",
    "ca_file": "The certificate of their certificate authority, or of the server. "
    "If empty, the system's authorities are trusted.",
    "cert_file": "Your certificate, if the counterparty requires one: PEM, .pfx or .p12.",
    "key_file": "The certificate's key in PEM, if it is in a separate file.",
    "tls_password": "The password of the .pfx, or of the key.",
    "server_name": "The name in their certificate, if it is not the host.",
    "min_version": "The oldest version of TLS to accept.",
    "verify": "`no` accepts any certificate, so anyone on the network path could read your password.",
    "logon_tags": "More fields for the Logon, by number or name. A secret value is not stored.",
    "header_tags": "A header field is sent in every message. "
    "Any other field is sent in each message type that allows it.",
    "dictionary": "The counterparty's QuickFIX XML file, if they gave you one.",
    "account": "The Account (1) for orders, if they need one.",
    "symbol": "The instrument for the order templates and the order suite.",
    "price": "The price for test orders. Choose one at which a buy order does not fill at once.",
    "production": "Shows a red banner, and asks before each application message.",
    "role": "An initiator connects to the counterparty. An acceptor listens for a client.",
    "backups": "More addresses, tried in turn when the first fails.",
    "proxy": "A proxy to go through: socks5, socks4, socks4a or http.",
    "proxy_username": "Needed only if the proxy requires a login.",
}
_ACCEPTORS_HELP = {
    "host": "The address to listen on. 0.0.0.0 lets other computers connect.",
    "port": "The port to listen on. `ctrl+t` checks whether it is free.",
    "target": "The client's SenderCompID, or * for any.",
    "ca_file": "If this is set, a client must present a certificate from that authority.",
    "cert_file": "The server's certificate: PEM, .pfx or .p12.",
}
_EXAMPLES = {
    "logon_tags": "9406=Y 141=N",
    "header_tags": "OnBehalfOfCompID=FUND1",
    "backups": "host:port host:port",
    "proxy": "socks5://host:1080",
}
_ALWAYS_NEEDED = ("name", "host", "port", "sender", "target")


class Question(NamedTuple):
    name: str
    key: str  # in the profile's file, after its table and a dot
    help: str
    choices: tuple[str, ...] = ()
    is_needed: bool = False
    is_secret: bool = False

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @property
    def example(self) -> str:
        return _EXAMPLES.get(self.name, "")


def questions(venue: Venue, venues: tuple[str, ...], answers: Mapping[str, str]) -> dict[str, list[Question]]:
    """By section."""
    settings, listens = venue.settings, answers["role"] == "acceptor"
    hints = (
        {}
        if listens
        else {name: f"{hint[0].upper()}{hint[1:].rstrip('.')}." for name, hint in settings.asks.items() if hint}
    )
    helps = {**_HELP, "venue": f"The venue whose rules, templates and logon are used: {settings.title}.", **hints}
    helps |= _ACCEPTORS_HELP if listens else {}

    def row(name: str, key: str = "", choices: tuple[str, ...] = ()) -> Question:
        return Question(name, key or name, helps[name], choices, name in _ALWAYS_NEEDED)

    def field(name: str) -> Question:
        written = FIELDS.get(name, name)
        return Question(
            name,
            f"fields.{written}",
            hints.get(written) or helps.get(name, ""),
            is_needed=written in hints and written not in settings.fields,
        )

    def credential(name: str) -> Question:
        is_secret = name not in PUBLIC_CREDENTIALS
        words = f"{helps.get(name, '')} {_SECRET if is_secret else ''}".strip()
        return Question(name, f"credentials.{name}", words, (), name in settings.needs, is_secret)

    given = (
        name
        for name in settings.credentials
        if name in hints or answers.get(name) or not (settings.needs or settings.signing)
    )
    tls = [
        row("ca_file", "tls.ca"),
        row("cert_file", "tls.cert"),
        *([row("key_file", "tls.key"), credential("tls_password")] if answers.get("cert_file") else ()),
        *([] if listens else [row("server_name", "tls.server_name")]),
        row("min_version", "tls.min_version", ("1.2", "1.3")),
        row("verify", "tls.verify", NO_YES),
    ]
    login = map(credential, ("proxy_username", "proxy_password") if answers.get("proxy") else ())
    return {
        "Session": [
            row("name"),
            row("venue", choices=venues),
            row("version", choices=tuple(dict.fromkeys([*VERSIONS, *map(over_fixt, VERSIONS)]))),
            row("host"),
            row("port"),
        ],
        "Ids": [
            row("sender"),
            row("target"),
            *map(
                field, ["sender_sub", "target_sub", *(one for one in venue.asked_fields if one not in FIELDS.values())]
            ),
        ],
        "Logon": [
            *map(credential, dict.fromkeys([*settings.needs, *given])),
            row("resets", choices=("never", *RESETS)),
            row("heartbeat"),
        ],
        "TLS": [row("tls", choices=NO_YES), *(tls if answers["tls"] == "yes" else ())],
        "Tags": [row("logon_tags"), row("header_tags"), row("dictionary")],
        "Orders": [field("account"), field("symbol"), field("price")],
        "More": [
            row("production", choices=NO_YES),
            row("role", choices=("initiator", "acceptor")),
            *(() if listens else (row("backups"), row("proxy"), *login)),
        ],
    }
