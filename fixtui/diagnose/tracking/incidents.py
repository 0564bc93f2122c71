"""Findings for what befalls a session outside its messages: the connection, the clock, and fixtui itself."""

from fixtui.diagnose.finding import Finding, Remedy, Severity
from fixtui.diagnose.validate.clocks import describe_span
from fixtui.errors import crash_report
from fixtui.events import ClockStepped, ConnectFailed, Disconnected
from fixtui.venues.patterns import SlowPattern


def _incident(rule: str, severity: Severity, line: int, title: str, cause: str, outcome: str, fix: str) -> Finding:
    finding = Finding(rule, severity, line, None, title, title, cause, outcome=outcome, between_messages=True)
    return finding.advising([Remedy(fix, "setting" if rule == "net.tls" else "network")])


def cannot_connect(event: ConnectFailed, line: int) -> Finding:
    return _incident("net.connect", "error", line, "Cannot connect", event.text, "Nothing was sent.", "")


def disconnection(event: Disconnected, line: int) -> Finding | None:
    """Where no message explains it."""
    if event.how == "tls":
        outcome, fix = "The session is not logged on.", event.advice or "Add [tls] to the profile."
        return _incident("net.tls", "error", line, "This port wants TLS", event.text, outcome, fix)
    if event.how == "journal":
        outcome = "Nothing was sent that is not in the journal. The connection was closed."
        fix = "Make room, then log on again."
        return _incident("net.journal", "error", line, "The journal failed", event.text, outcome, fix)
    if event.how == "lost" and event.logged_on:
        cause = f"{event.text} No Logout came first, so the cause may be a crash, a restart or the network."
        outcome = "Open orders may still be working. The sequence numbers are kept."
        fix = "Log on again; any gap will be filled."
        return _incident("net.closed", "error", line, "The connection was lost", cause, outcome, fix)
    return None


def clock_step(event: ClockStepped, line: int) -> Finding:
    span = describe_span(event.seconds)
    moved = f"went back by {span}" if event.seconds < 0 else f"jumped ahead by {span}, or the machine slept that long"
    return _incident(
        "fixtui.clock-step",
        "warning",
        line,
        "The clock stepped",
        f"This machine's clock {moved}.",
        "Heartbeats keep their pace. SendingTime (52) follows the clock, and is refused if that is minutes off.",
        "Check that the clock is right now.",
    )


def own_fault(error: Exception, line: int) -> Finding:
    is_pattern = isinstance(error, SlowPattern)
    title = "A pattern takes too long" if is_pattern else "The diagnosis failed"
    return Finding(
        rule="fixtui.slow-pattern" if is_pattern else "fixtui.fault",
        severity="error",
        line=line,
        ref_line=None,
        title=title,
        headline=title,
        cause=crash_report(error),
        outcome="A problem at this message may have been missed, and so at later ones like it.",
        fix="Change the pattern." if is_pattern else "Read this message yourself, and send us an anonymous export.",
    )
