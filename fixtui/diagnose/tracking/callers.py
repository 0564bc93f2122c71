"""Findings for a connection that an acceptor turned away, before it belonged to any session."""

from msgspec.structs import replace

from fixtui.diagnose.evidence import OwnSide
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.validate.subject import shown
from fixtui.dictionary import begin_string
from fixtui.events import TurnedAway
from fixtui.profiles.profile import ANY
from fixtui.venues.rules import RemedyKind
from fixtui.wire import Message, decode, seal, to_wire

_NAMES = {8: "BeginString (8)", 49: "SenderCompID (49)", 56: "TargetCompID (56)"}
_SETTINGS = {8: "version", 49: "target", 56: "sender"}
# By the event's reason: the title, the cause, the remedy and its kind.
_TROUBLES: dict[str, tuple[str, str, str, RemedyKind]] = {
    "speaks-tls": (
        "The client speaks TLS",
        "{address} began a TLS handshake, and this port is plain.",
        "Switch TLS off in the client, or give this port a certificate: cert and key under [tls], or --cert.",
        "setting",
    ),
    "speaks-plain": (
        "The client does not speak TLS",
        "{address} sent plain bytes, and this port wants TLS.",
        "Switch TLS on in the client, or listen without a certificate.",
        "setting",
    ),
    "handshake": (
        "The TLS handshake failed",
        "The TLS handshake with {address} failed: {detail}.",
        "The client must trust this port's certificate and its name. With ca under [tls], it must show one too.",
        "setting",
    ),
    "not-fix": (
        "That is not FIX",
        '{address} sent "{detail}", which is not a FIX message.',
        "A message starts with 8=FIX, and the byte SOH (1) ends each field. A | only stands for it in logs.",
        "code",
    ),
    "cut-off": (
        "The first message is not whole",
        '{address} sent "{detail}", and no CheckSum (10) ended it.',
        "End each field with the byte SOH (1), and the message with 10=, three digits and SOH.",
        "code",
    ),
    "silent": (
        "The client said nothing",
        "{address} connected, and sent no Logon.",
        "The side that connects must speak first. See that the client is the initiator, and within its hours.",
        "setting",
    ),
    "in-use": (
        "This session is in use",
        "{address} called as {sender}, which is connected already.",
        "Stop the second copy of the client. If the first connection is dead, `drop` cuts it.",
        "network",
    ),
    "cannot-open": ("The session cannot be opened", "{address} called as {sender}. {detail}", "", "setting"),
}


def turned_away(event: TurnedAway, own: OwnSide, line: int) -> Finding:
    first = decode(event.message.encode("latin-1")) if event.message else Message(())
    if event.why in _TROUBLES:
        title, cause, step, kind = _TROUBLES[event.why]
        detail = event.detail or "the client hung up"
        cause = cause.format(address=event.address, detail=detail, sender=shown(first[49]))
        finding = Finding(f"net.caller-{event.why}", "error", line, None, title, title, cause)
        finding = finding.advising([Remedy(step, kind)])
    else:
        finding = _unknown(event.address, first, own, line)
    return replace(finding, outcome="The connection was closed, with no answer.", between_messages=True)


def _unknown(address: str, first: Message, own: OwnSide, line: int) -> Finding:
    wanted = {49: to_wire(own.target), 56: to_wire(own.sender)}
    if own.dictionary and (ANY not in wanted.values() or own.venue.parent):
        wanted[8] = "FIXT.1.1" if 1128 in own.dictionary.header else begin_string(own.dictionary.version)
    wrong = {tag: value for tag, value in wanted.items() if value not in (ANY, first[tag])}
    title = "A Logon for an unknown session" if first.msg_type == "A" else "A message for an unknown session"
    finding = Finding("net.caller-unknown", "error", line, None, title, title, "", tuple(wrong))
    finding = replace(finding, story=f"net.caller-unknown {first[49]} {first[56]}", original_raw=first.encode())
    if not wrong:
        cause = (
            f'{address} began with 35={shown(first.msg_type)} in "{shown(first[8])}", '
            f'from "{shown(first[49])}" to "{shown(first[56])}".'
        )
        step = "The first message must be a Logon, in a known version of FIX, with both CompIDs in plain text."
        return replace(finding, cause=cause, fix=step, fix_kind="code")
    if (first[49], first[56]) == (wanted[56], wanted[49]):
        cause = f'{address} has the CompIDs swapped: it called "{shown(first[56])}" as "{shown(first[49])}".'
    else:
        cause = f"{address} called: " + " ".join(_difference(tag, first, value) for tag, value in wrong.items())
    corrected = first
    for tag, value in wrong.items():
        corrected = corrected.replaced(tag, value)
    theirs = " and ".join(f"{_NAMES[tag].split()[0]}={shown(value)}" for tag, value in wrong.items())
    ours = " and ".join(f'{_SETTINGS[tag]} = "{shown(first[tag])}"' for tag in wrong if first[tag] and tag != 8)
    remedies = [Remedy(f"In the client, set {theirs}.", "setting")]
    remedies += [Remedy(f"Or, if the client is right, put {ours} in this profile.", "setting")] if ours else []
    draft = seal(corrected, always=True).encode()
    return replace(finding, cause=cause, draft_raw=draft, complete=True).advising(remedies)


def _difference(tag: int, first: Message, wanted: str) -> str:
    if not (sent := first[tag]):
        return f'{_NAMES[tag]} is missing, and must be "{shown(wanted)}".'
    only = (
        "the spaces differ" if sent.strip() == wanted else "the case differs" if sent.lower() == wanted.lower() else ""
    )
    return f'{_NAMES[tag]} is "{shown(sent)}", not "{shown(wanted)}"{f": only {only}" if only else ""}.'
