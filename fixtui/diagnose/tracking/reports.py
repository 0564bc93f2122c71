"""The finding for an execution report that cannot be true."""

from msgspec.structs import replace

from fixtui.diagnose.finding import Finding
from fixtui.orders import Impossibility
from fixtui.wire import Message, copied_message, printable, shorten


def impossible_report(found: Impossibility, report: Message, line: int, peer: str) -> Finding:
    order = shorten(printable((copied_message(report) or report)[11]), 24)
    return Finding(
        rule=found.rule,
        severity="error",
        line=line,
        ref_line=line,
        title=found.title,
        headline=f"{peer} sent a report that cannot be true, for order {order}",
        cause=found.cause,
        tags=found.tags,
        outcome="The two sides may now disagree about the position.",
        fix="Ask for the order's status, and report this to the counterparty.",
        fix_kind="counterparty",
        original_raw=report.encode(),
        at=report.index(found.tags[0]),
    )


def acknowledged_too(refusal: Finding, peer: str) -> Finding:
    if refusal.is_copy:
        return refusal
    outcome = f"Yet {peer} also acknowledged the order, so it may be working."
    return replace(refusal, outcome=outcome, fix="Ask with `status` before you send it again.", fate="unknown")
