"""Tells a learner why the last message did not pass a step. The comparison is that of a failed `expect`."""

from dataclasses import replace

from fixtui.client.client import Client
from fixtui.client.expecting import Unmet
from fixtui.commands.language import Invocation, parse
from fixtui.commands.script import Line
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure


def near_miss(check: Line, client: Client, bench: Workbench) -> str:
    """`check` has just failed. It is tried again on the last command alone, which is what the learner has in view."""
    if client.transcript.diagnosis.follower.awaiting_garbled:
        return ""  # it is not yet known what comes of that
    cursors, before = client.cursors, client.last_command_line - 1
    client.cursors = replace(cursors, received=max(cursors.received, before), sent=max(cursors.sent, before))
    try:
        parse(Invocation(check.text, client), bench)()
    except Unmet as unmet:
        return _of_the_nearest(unmet, client) or _still_awaited(check, client)
    except Failure as failure:
        return str(failure)
    finally:
        client.cursors = cursors
    return ""


def _of_the_nearest(unmet: Unmet, client: Client) -> str:
    if not unmet.line:
        return ""
    if unmet.difference:
        entry = client.transcript.entry(unmet.line)
        name = client.dictionary.message_name(entry.message.msg_type)
        return f"In {'your' if entry.outbound else 'their'} {name}, {unmet.difference}."
    finding = client.transcript.finding_at(unmet.line)
    return finding.cause if finding else ""


def _still_awaited(check: Line, client: Client) -> str:
    what = next((word for word in check.words if word not in ("sent", "next")), "")
    if what == "problem":
        return "Your message did not have the fault that this step asks for."
    if not (msg_type := client.dictionary.msg_type_of(what)):
        return "What this step waits for has not happened."
    name = client.dictionary.message_name(msg_type)
    return f"You have sent no {name}." if check.words[0] == "sent" else f"They have sent no new {name}."
