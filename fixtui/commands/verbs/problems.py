"""Explaining, repairing and provoking rejects."""

from dataclasses import replace

from fixtui.client.client import Client
from fixtui.client.editing import apply_edits
from fixtui.client.masks import masks_at, refuse_masks
from fixtui.client.repairing import NeedsChoice, is_decided, prepare_to_resend, refuse_to_double, repair_draft
from fixtui.client.scope import as_an_example
from fixtui.commands.command import Action, Arguments, Invocation, Result, command, parse
from fixtui.commands.edits import parse_edits
from fixtui.commands.verbs.messages import transmit
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.repair import difference
from fixtui.errors import Failure, InputError
from fixtui.render.narration import changes, narrate
from fixtui.render.reference import examples
from fixtui.venues.rules import Rule
from fixtui.wire import Message

GROUP = "Problems"
_EXAMPLE_COMMANDS = (
    "send",
    "order",
    "raw",
    "cancel",
    "replace",
    "status",
    "burst",
    "resend",
    "logon",
    "logout",
    "connect",
    "seq",
    "wait",
)


def problem_in_view(client: Client, selected: Finding | None) -> Finding | None:
    if client.transcript.concealed:
        raise Failure(
            "This is not available in a drill. Name the field with `answer`, or correct the message. "
            "`reveal` shows the answer."
        )
    if selected:
        return client.transcript.findings.current(selected)
    client.conclude()
    return client.latest_problem()


@command("explain", "Explain the selected or latest problem.", GROUP)
def explain(arguments: Arguments) -> Action:
    client = arguments.client
    arguments.end()

    def run() -> Result:
        finding = problem_in_view(client, arguments.given.finding)
        text = "\n".join(text for _, text in narrate(finding)) if finding else "There is no problem to explain."
        return Result(text, "output")

    return run


@command("fix [EDITS]", "Correct the selected or latest problem, and send the message again.", GROUP)
def fix(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    edits = parse_edits(arguments.words, client.dictionary)

    def run() -> Result:
        if (finding := problem_in_view(client, arguments.given.finding)) is None:
            raise Failure("There is no problem to fix.")
        if finding.number in client.repairs and not edits:
            raise Failure(
                "That problem is fixed already. To send the message once more, edit it, or send a new message."
            )
        draft = repair_draft(finding, client)
        if draft is not None and finding.fate == "taken":
            refuse_to_double(finding, draft, client)
        if draft is None or not (finding.fate == "refused" or finding.draft):
            return _fix_session(bench, client, finding)
        if not edits and not is_decided(finding, draft, client):
            refuse_to_double(finding, draft, client)
            name = client.dictionary.names.get(finding.ask or 0, finding.ask)
            how = f" Run: fix {name}=VALUE" if finding.ask else " Give the change as edits: fix Field=VALUE"
            raise NeedsChoice(f"You must choose the correction. {finding.fix}{how}", draft, finding)
        repaired = apply_edits(draft, edits, client.dictionary)
        refuse_masks(client, repaired, masks_at(client, finding.ref_line or 0))
        result = resend(bench, client, finding, repaired)
        changed = "" if edits else _changes_sent(client, finding)
        return replace(result, text=f"{result.text} ({changed})") if changed else result

    return run


def _changes_sent(client: Client, finding: Finding) -> str:
    """The finding's correction is a proposal. A number, an id or a time in it is renewed when the message is sent."""
    original, proposed = finding.original, finding.corrected
    if not (original and proposed):
        return ""
    tags = {field.tag for _, field in difference(original, proposed)}
    sent = client.transcript.entry(client.last_command_line).message
    for tag in tags:
        if tag in sent and proposed.tags.count(tag) == 1:
            proposed = proposed.replaced(tag, sent[tag])
    return " ".join(text for _, text in changes(original, proposed))


def resend(bench: Workbench, client: Client, finding: Finding, draft: Message, send: Action | None = None) -> Result:
    """Sends a repaired message, if that is safe."""
    prepare_to_resend(finding, draft, client)
    result = send() if send else transmit(bench, client, draft)
    client.repairs[finding.number] = client.last_command_line
    return result


def _fix_session(bench: Workbench, client: Client, finding: Finding) -> Result:
    """For a problem that no message of ours can mend."""
    theirs = None if finding.is_copy else finding.original
    if finding.rule == "fix.seq-too-low" and theirs and theirs.seq and not client.session.logged_on:
        following = theirs.seq + 1
        client.connection.do(lambda _: client.session.inbound.restart(following))
    elif (
        client.session.logged_on
        or client.broker
        or not (finding.rule.startswith("net.") or finding.ends_session or finding.tags == (112,))
    ):
        raise Failure(f"Nothing here can be corrected and sent again. {finding.fix}".strip())
    client.logon_again()
    client.repairs[finding.number] = 0
    bench.refused_logon = ""
    return Result("Logged on again.", "echo")


@command("provoke RULE", "Send a message that breaks that rule of the venue.", GROUP)
def provoke(arguments: Arguments) -> Action:
    client, bench, venue = arguments.client, arguments.bench, arguments.client.venue
    rule = venue.rule(arguments.take("The rule").text)
    arguments.end()
    if client.broker:
        raise InputError("As the acceptor, you enforce these rules. Only a client can send their examples.")
    if client.profile.settings.production:
        raise InputError(
            f"{client.profile.name} is a production profile. `provoke` sends sample messages, so it is refused."
        )
    if not rule.provoke:
        raise InputError(f"{rule.id} has no `provoke` example in {venue.name}'s rules.")
    for line in rule.provoke:
        if line.partition(" ")[0] not in _EXAMPLE_COMMANDS:
            raise InputError(f"{rule.id}: an example may only send messages and control the session.")

    def run() -> Result:
        _prepare(client, rule)
        lines = examples(rule, venue)
        with as_an_example(client):
            for line in lines:
                parse(Invocation(line, client), bench)()
        bench.refused_logon = ""
        return Result(f"Ran: {'; '.join(lines)}")

    return run


def _prepare(client: Client, rule: Rule) -> None:
    client.settle()
    if rule.start == "logged-on":
        client.logon_again()
        return
    client.logout()
    if rule.start == "new-week" and client.server:
        start_week(client)


def start_week(client: Client) -> None:
    if server := client.server:
        client.connection.do(lambda _: server.exchange.start_week(client.session.sender))
        client.connection.do(lambda _: client.session.inbound.restart())
