"""What a failed test is shown: the problems, explained, and the last of the traffic. Secrets are masked by now."""

from textwrap import indent

from fixtui.client.client import Client
from fixtui.render.export import piped
from fixtui.render.narration import describe_row, narrate
from fixtui.wire import shorten

_MOST_PROBLEMS = 3
_MOST_ROWS = 10
_WIDEST_MESSAGE = 600


def postmortem(client: Client, failure: str = "", since: int = 0) -> str:
    """`failure` leads. `since` is the line from which problems belong to this test."""
    transcript, parts = client.transcript, []
    problems = [
        finding
        for finding in transcript.findings.all()
        if finding.severity != "note" and finding.line >= since and finding.number not in client.intended
    ]
    for finding in problems[-_MOST_PROBLEMS:]:
        headline, *rest = (text for _, text in narrate(finding))
        parts.append(f"{headline} [{finding.rule}]\n" + indent("\n".join(rest), "  "))
    rows, lines = transcript.unfolded[max(len(transcript.unfolded) - _MOST_ROWS, 0) :], []
    for row in rows:
        lines.append(f"  {describe_row(transcript, row)}")
        if row > 0 and row in rows[-2:]:
            lines.append(f"      {shorten(piped(transcript.entry(row).message), _WIDEST_MESSAGE)}")
    traffic = "\n".join([f"The last messages on {client.profile.name}:", *lines])
    first, *more = failure.split("\n")
    lead = "\n".join([first, *(line for line in more if not any(line in part for part in parts))])
    return "\n\n".join(filter(None, [lead, *parts, traffic if lines else "No message was sent or received."]))
