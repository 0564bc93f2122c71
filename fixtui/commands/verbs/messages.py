"""Commands that send messages."""

import re
import time
from collections.abc import Callable

from fixtui.client.client import Client
from fixtui.client.editing import Edit, apply_edits
from fixtui.client.masks import refuse_masks, restored_at
from fixtui.client.orders import draft_from, is_chained
from fixtui.commands.command import Action, Arguments, Result, Sending, command
from fixtui.commands.edits import AUTO_WORD, parse_edits
from fixtui.commands.verbs.sessions import log_on
from fixtui.commands.words import Lookup, Word, integer, substitute
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure
from fixtui.render.summary import summarise
from fixtui.wire import ADMIN_TYPES, AUTO, NO_TAG, Field, Message, decode, to_wire, unescape

GROUP = "Messages"
MOST_IN_A_BURST = 1_000_000
_BATCH = 200
_LOOK_BACK = 50_000


def transmit(bench: Workbench, client: Client, draft: Message) -> Result:
    if draft.msg_type == "A" and not client.broker:
        return log_on(bench, client, draft)
    bench.clear_to_send(client, draft)
    sent, dictionary = client.masker.message(client.send(draft), learn=False), client.dictionary
    text = f"Sent {dictionary.message_name(sent.msg_type)} {summarise(sent, dictionary, client.venue)}"
    if client.broker and not client.connection.link:
        return Result(
            f"Stored until {client.profile.peer} logs on again and asks for a resend: {text.removeprefix('Sent ')}"
        )
    return Result(text.strip(), "echo")


def sending(arguments: Arguments, draft: Callable[[], Message], *, settle: bool = False) -> Action:
    def run() -> Result:
        if settle:
            arguments.client.settle()
        return transmit(arguments.bench, arguments.client, draft())

    return Sending(draft, run)


@command("send TEMPLATE [EDITS]", "Send a template, or any message type by its code or name.", GROUP)
def send(arguments: Arguments) -> Action:
    client = arguments.client
    drafter, name = client.drafter, arguments.take("The template or message type").text
    template, edits = drafter.template(name), parse_edits(arguments.words, drafter.dictionary)
    given = {edit.tag: edit.value for edit in edits}
    has_no_limit = given[40] not in ("2", "4") if 40 in given else 99 in given and 44 not in given
    if template.type == "D" and has_no_limit and name not in drafter.names():
        edits.insert(0, Edit("drop", 44))  # the price came with the limit order that stands in for the type
    return sending(arguments, lambda: draft_from(client, template, edits), settle=is_chained(client, template))


@command(
    "raw [--exact] TEXT", "Send these fields, with | for SOH. Only missing header and trailer fields are added.", GROUP
)
def raw(arguments: Arguments) -> Action:
    client = arguments.client
    exact = arguments.text.startswith("--exact")
    text = arguments.text.removeprefix("--exact").strip()
    if not exact:
        text = re.sub(r"""(?<=\|)\s+#.*""", "", text)
        text = text[1:-1] if len(text) > 1 and text[0] == text[-1] in "\"'" else text
    if "=" not in text:
        arguments.fail("Give the fields, as in raw 35=1|112=hello.")
    separator = r"\|" if exact else "\x01" if "\x01" in text else r"\||\^A|\\x01|␁"
    pieces = re.split(separator, text)
    fields = [_raw_field(piece, exact, arguments.variable) for piece in (pieces if pieces[-1] else pieces[:-1])]
    return sending(arguments, lambda: Message(fields) if exact else _completed(Message(fields), client))


def _raw_field(piece: str, exact: bool, variable: Lookup) -> Field:
    name, equals, value = piece.partition("=")
    tag = decode(to_wire(name + equals).encode("latin-1") + b"\x01").fields[0].tag
    if value == AUTO_WORD and tag != NO_TAG:
        return Field(tag, AUTO)
    text = piece if tag == NO_TAG else value
    text = re.sub(r"\$\{\w+\}", lambda found: substitute(found[0], variable), text)
    return Field(tag, to_wire(unescape(text) if exact else text))


def _completed(message: Message, client: Client) -> Message:
    for tag, value in client.session.draft("").fields:
        if tag in message or tag == 35:
            continue
        in_header = tag not in (8, 9, 10) and 35 in message
        at = (message.index(35) or 0) + 1 if in_header else client.dictionary.place_for(message.tags, tag)
        while in_header and at < len(message.fields) and message.fields[at].tag in client.dictionary.header:
            at += 1
        message = message.spliced(at, 0, Field(tag, value))
    return message


@command("resend FROM TO", "Ask the counterparty to resend messages. If TO is 0, ask for all from FROM.", GROUP)
def resend(arguments: Arguments) -> Action:
    client = arguments.client
    begin = integer(arguments.take("FROM"), "FROM", -(10**9))
    end = integer(arguments.words.pop(0), "TO", -(10**9)) if arguments.words else 0
    arguments.end()
    return sending(arguments, lambda: client.session.draft("2", Message.of((7, str(begin)), (16, str(end))).fields))


@command(
    "again [possdup|possresend] [EDITS]",
    "Send the selected or latest application message again, flagged as a possible duplicate or resend.",
    GROUP,
)
def again(arguments: Arguments) -> Action:
    client, selected = arguments.client, arguments.given.selected
    names_how = bool(arguments.words) and arguments.words[0].text.isalpha()
    is_dup = not names_how or arguments.choose("possdup", "possresend") == "possdup"
    edits = parse_edits(arguments.words, client.dictionary)

    def draft() -> Message:
        first, masks = restored_at(client, _own_message(client, selected))
        marks = {43: "Y", 122: first[122] or first[52]} if is_dup else {97: "Y", 34: AUTO}
        renewed = {tag: AUTO for tag in (9, 52, 369, 10) if tag in first}
        changes = [Edit("set", *pair) for pair in (marks | renewed).items()]
        marked = apply_edits(first if is_dup else first.without(43, 122), changes, client.dictionary)
        copy = apply_edits(marked, edits, client.dictionary)
        refuse_masks(client, copy, masks)
        return copy

    return sending(arguments, draft, settle=True)


def _own_message(client: Client, selected: int) -> int:
    """An answer stands for its request. Where a message is selected, no other takes its place."""
    transcript = client.transcript
    latest = range(len(transcript), max(len(transcript) - _LOOK_BACK, 0), -1)
    is_chosen = 0 < selected <= len(transcript)
    for line in (selected, transcript.request_line(selected)) if is_chosen else latest:
        if line and transcript.is_outbound(line) and transcript.entry(line).message.msg_type not in ADMIN_TYPES:
            return line
    if is_chosen:
        raise Failure("Select an application message of yours, or its first answer.")
    raise Failure("There is no recent application message to send again.")


@command("burst COUNT TEMPLATE [EDITS] [at RATE/s]", "Send many messages, at once or at a set rate.", GROUP)
def burst(arguments: Arguments) -> Action:
    client, pace = arguments.client, arguments.option("at")
    count = integer(arguments.take("COUNT"), "COUNT", 1, MOST_IN_A_BURST)
    rate = integer(Word(pace.text.removesuffix("/s")), "RATE", 1, MOST_IN_A_BURST) if pace else None
    template = client.drafter.template(arguments.take("The template").text)
    edits = parse_edits(arguments.words, client.dictionary)

    def run() -> Result:
        client.settle()
        draft = draft_from(client, template, edits)
        arguments.bench.clear_to_send(client, draft, count)
        started, sent = time.monotonic(), 0
        while sent < count:
            client.wait(lambda: False, started + sent / rate - time.monotonic() if rate else 0)
            due = int((time.monotonic() - started) * rate) + 1 if rate else count
            copies = max(1, min(due - sent, count - sent, _BATCH))
            client.send_many(draft, copies)
            sent += copies
        return Result(f"Sent {count:,} in {time.monotonic() - started:.2f} s.", "echo")

    return run
