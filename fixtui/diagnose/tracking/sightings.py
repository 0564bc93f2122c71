"""Findings for what an onlooker saw a connection do."""

from msgspec.structs import replace

from fixtui.diagnose.advice import Case, advise
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.history import SessionSide
from fixtui.diagnose.traffic import Traffic
from fixtui.events import Sighting
from fixtui.wire import Message, parse_timestamp

_SHORTEST_TIMEOUT_SECONDS = 1


def _between(rule: str, line: int, title: str, cause: str, outcome: str) -> Finding:
    return Finding(rule, "error", line, None, title, title, cause, outcome=outcome, between_messages=True)


def ending(event: Sighting, logon: Message, *, by_its_sender: bool) -> Case:
    """For a Logon that was still open."""
    if by_its_sender:
        waited = event.time - (parse_timestamp(logon[52]) or 0)
        return Case().knowing("hasty" if abs(waited) < _SHORTEST_TIMEOUT_SECONDS else "logon-timeout")
    return Case().knowing(event.what, *["loopback"] * event.is_loopback, port=str(event.port))


def lost_connection(traffic: Traffic, event: Sighting, closer: SessionSide, line: int) -> Finding:
    name, is_reset = traffic.name(closer), event.what == "reset"
    why = (
        f"A reset comes from a process that ends with bytes unread, or from a firewall that speaks for {name}."
        if is_reset
        else "So its process ended or hung up, or a proxy before it did."
    )
    outcome = "Open orders may still be working. The sequence numbers are kept."
    finding = _between(
        "net.closed", line, "The connection was lost", f"{event.text} No Logout came first. {why}", outcome
    )
    finding = replace(
        finding, headline=f"{name} {event.what} the connection without a Logout", story=f"net.closed {name}"
    )
    if traffic.reader.is_taken_for(closer):
        remedy = Remedy(f"See in {name}'s own log why it stopped, and have it log out before it does.", "code")
        return replace(finding, severity="error" if is_reset else "warning").advising([remedy])
    step = f"Log on again, and any gap is resent. If it recurs, ask {name} what their log shows at that time."
    return finding.advising([Remedy(step, "counterparty")])


def missed(event: Sighting, line: int) -> Finding:
    title = "The capture lost packets"
    cause = f"{event.text} So a jump in the numbers or a missing answer is not held against the session."
    finding = _between("log.incomplete", line, title, cause, "Later losses are not listed.")
    return replace(finding, severity="note", needs_action=False)


def only_one_speaks_tls(traffic: Traffic, event: Sighting, speaker: SessionSide, line: int) -> Finding:
    """`speaker` is the end that does."""
    if not speaker.other.logon_open:
        finding = advise("tls.plain-peer", traffic.case(speaker), line)
        return replace(finding, cause=event.text, between_messages=True)
    cause = f"{event.text} The Logon was answered with a TLS record."
    finding = _between("net.tls", line, "This port wants TLS", cause, "The session is not logged on.")
    return finding.advising(
        [Remedy("Turn TLS on in the engine, or put a tunnel such as stunnel before it.", "setting")]
    )


def wrong_separator(event: Sighting, line: int) -> Finding:
    cause = f'{event.text} Logs show the separator as "|" or "^A", but on the wire it must be the byte 0x01.'
    outcome = "The receiver finds no message in it, and gives no answer."
    finding = _between("fix.wrong-separator", line, "The fields are not separated by SOH", cause, outcome)
    return finding.advising([Remedy("End each field with the byte 0x01, and then work out 9 and 10.", "code")])
