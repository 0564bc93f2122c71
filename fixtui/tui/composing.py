"""The actions that open the composer, and what happens to its draft."""

import re
import time
from collections.abc import Iterable

from fixtui.client.client import Client
from fixtui.client.draft_editor import DraftEditor
from fixtui.client.editing import Edit
from fixtui.client.folding import routine_fields
from fixtui.client.masks import masks_at, masks_in, refuse_masks
from fixtui.client.orders import is_chained, open_draft
from fixtui.client.repairing import NeedsChoice, redraft, refuse_twin, repair_draft, would_double
from fixtui.client.samples import refuse_blanks
from fixtui.commands import language
from fixtui.commands.command import Invocation, Result, Sending
from fixtui.commands.edits import command_for, parse_edits
from fixtui.commands.redaction import redact
from fixtui.commands.verbs.problems import resend
from fixtui.commands.words import split
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, FixtuiError, quoted
from fixtui.orders import Order
from fixtui.session import State
from fixtui.transcript.transcript import Entry
from fixtui.tui.dialogs.dialog import Dialog, OpenDialog, Option, Picker, Then
from fixtui.tui.holding import held_composer
from fixtui.tui.look import Look
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.wire import Field, Message, to_wire

_USUAL = "limit-order"
_EDIT = re.compile(r"\+?\w+=")
_ANSWERS = {
    "ack": "Accept the waiting request",
    "refuse": "Reject the waiting request",
    "fill": "Fill the open quantity",
    "bust": "Bust (cancel) the latest fill",
    "cancel": "Cancel it without a request",
    "expire": "Report that it has expired",
    "correct": "",
    "reply": "",
}


def _editor(client: Client, draft: Message, focus: int | None = None, chosen: Iterable[int] = ()) -> DraftEditor:
    return DraftEditor(draft, client.dictionary, focus, routine_fields(client, draft, chosen))


def _named_order(client: Client, identity: str) -> Order:
    """The latest order must not take the place of one whose id was mistyped."""
    if not (order := client.order(to_wire(identity))):
        raise Failure(f"There is no order {quoted(identity)}. To write a request for it, give OrigClOrdID=VALUE")
    return order


def _as_it_stands(client: Client, template: str) -> Message | None:
    """Its draft now, for it may have been saved over since the composer opened.

    None if it takes the latest order, which may be another by the time that the command runs.
    """
    try:
        found = client.drafter.template(template)
        return None if is_chained(client, found) else open_draft(client, found, [])
    except FixtuiError:
        return None


def _refuse_unseen_change(given: Invocation, bench: Workbench, editor: DraftEditor) -> None:
    """A command keeps fields in step, such as a product with its contract. The composer sends only what it showed."""
    action = language.parse(given, bench)
    followed = action.draft() if isinstance(action, Sending) else None
    if followed and given.client and followed != editor.draft:
        tags = dict.fromkeys(field.tag for field in set(followed.fields) ^ set(editor.draft.fields))
        editor.take(followed, tags)
        names = " and ".join(map(given.client.dictionary.label, tags)) or "the order of the fields"
        raise Failure(f"Not sent: {names} had to change too, to fit your edit. Check the message, then send it.")


class Composing:
    def __init__(
        self, look: Look, workspace: Workspace, worker: Worker, messages: MessagesTab, open_dialog: OpenDialog
    ) -> None:
        self._look, self._workspace, self._worker = look, workspace, worker
        self._messages, self._open_dialog = messages, open_dialog
        self._unsent: dict[tuple[Client, str], DraftEditor] = {}

    @property
    def _client(self) -> Client:
        """While only a log is open, drafts go to a practice venue of the same kind."""
        workspace = self._workspace
        if not workspace.client:
            version = "" if workspace.venue.parent else workspace.dictionary.version
            workspace.client = workspace.bench.open_practice(workspace.venue, version=version)
        return workspace.client

    async def pick(self) -> None:
        client = self._client
        options = [Option(name, name, about) for name, about in client.drafter.names().items()]
        options += [Option(code, name, f"35={code}") for code, name in client.dictionary.message_names.items()]
        await self._open_dialog(Picker("Templates", options, self.compose))

    async def compose(self, rest: str) -> None:
        """`rest` is a template, then perhaps an order's id, then edits."""
        client, words = self._client, split(rest := rest or _USUAL) or split(_USUAL)
        name = words.pop(0).text
        if client.broker and name in _ANSWERS:
            await self._compose_answer(client, rest)
            return
        template = client.drafter.template(name)
        names_order = words and "=" not in words[0].text and words[0].text[:1] != "-"
        order = _named_order(client, words.pop(0).text) if names_order else None
        edits = parse_edits(words, client.dictionary)
        editor = _editor(client, open_draft(client, template, edits, order), chosen=[edit.tag for edit in edits])
        if not is_chained(client, template):  # whose ids go stale, so that its draft is not kept
            editor = self._unsent.setdefault((client, rest), editor)
        await self._open_dialog(self._composer(client, name, editor, is_template=True, key=rest))

    async def pick_answer(self, order: str, perform: Then) -> None:
        if not self._client.broker:
            raise Failure("Only an acceptor can do this. Run `accept` to become one.")
        options = [Option(f"compose {name} {order}", name, about) for name, about in _ANSWERS.items() if about]
        options += [
            Option(f"command compose {name} {order} ", f"{name}…", "Type QTY @ PRICE first")
            for name in ("fill", "correct")
        ]
        await self._open_dialog(Picker(f"Open in the composer · {order}", options, perform))

    async def _compose_answer(self, client: Client, line: str) -> None:
        messages, is_shown = self._messages, client is self._workspace.source
        selected = messages.chosen_line if is_shown else 0
        action = language.parse(
            Invocation(line, client, messages.finding if is_shown else None, selected, begun=time.time()),
            self._workspace.bench,
        )
        if not (draft := action.draft() if isinstance(action, Sending) else None):
            raise Failure("That command does not send exactly one message, so there is nothing to compose.")
        edits = parse_edits([word for word in split(line) if _EDIT.match(word.text)], client.dictionary)
        routine = routine_fields(client, draft, [edit.tag for edit in edits], is_answer=True)
        editor = DraftEditor(draft, client.dictionary, routine=routine)
        await self._open_dialog(self._composer(client, line.strip(), editor, key=line))

    async def edit_held_or_selected(self, number: str) -> None:
        proxy, held = self._workspace.proxy, int(number or self._messages.held.first)
        if proxy and (held or number):
            await self._open_dialog(held_composer(proxy, held, self._worker))
        else:
            await self.edit(repaired=False)

    async def edit(self, *, repaired: bool) -> None:
        source, finding, entry = self._workspace.source, self._messages.finding, self._messages.entry
        if not entry or not source:
            raise Failure(
                "Select a message first." if source and len(source.transcript) else "There is no message to edit yet."
            )
        client = self._client
        entry = self._request_behind(entry, finding, client) if source is client else entry
        line = entry.line if source is client and entry.outbound else None
        message = (finding.draft if repaired else finding.original) if finding else None
        draft = redraft(message or entry.message, client, line, new_id=not finding or finding.fresh_id or not line)
        name, repairs = "the message again", finding if line else None
        if finding and repaired and client.venue.message_types[draft.msg_type].trades:
            refuse_twin(finding, draft, client)
        if repairs and would_double(repairs, draft, client):
            draft, name, repairs = redraft(draft, client, line, new_id=True), "a second message, with a new id", None
        at_fault = finding.tags[0] if finding and finding.tags else None
        asks = finding is not None and repaired and not finding.complete
        editor = _editor(client, draft, at_fault if at_fault is not None and (asks or at_fault in draft) else None)
        masks = masks_at(client, line) if line else masks_in(client, draft)
        await self._open_dialog(self._composer(client, name, editor, repairs, masks=masks))

    @staticmethod
    def _request_behind(entry: Entry, finding: Finding | None, client: Client) -> Entry:
        """An answer stands for the request that it answers."""
        transcript = client.transcript
        line = finding.ref_line if finding else None
        if not line and not entry.outbound:
            line = transcript.request_line(entry.line) if entry.message.msg_type != "5" else None
            line = line or (client.last_command_line if transcript.concealed else None)
        return transcript.entry(line) if line else entry

    def to_choose(self, client: Client, choice: NeedsChoice) -> Dialog:
        editor = _editor(client, choice.draft, choice.finding.ask)
        masks = masks_at(client, choice.finding.ref_line) if choice.finding.ref_line else set()
        return self._composer(client, "choose the correct value", editor, choice.finding, masks=masks)

    def _composer(
        self,
        client: Client,
        name: str,
        editor: DraftEditor,
        repairs: Finding | None = None,
        *,
        is_template: bool = False,
        key: str | None = None,
        masks: Iterable[Field] = (),
    ) -> Dialog:
        from fixtui.tui.dialogs.composer import Composer, Destination

        bench = self._workspace.bench

        def send(draft: Message) -> None:
            base = _as_it_stands(client, name) if is_template else None
            given = Invocation(command_for(draft, name, base, client.dictionary, editor.typed_tags), client)

            def work() -> Result:
                try:
                    typed = [Edit("set", *field) for field in draft.fields if field.tag in editor.typed_tags]
                    refuse_blanks(client.profile, draft, typed)
                    refuse_masks(client, draft, masks)
                    if base:
                        _refuse_unseen_change(given, bench, editor)
                    if repairs and repair_draft(repairs, client):
                        return resend(bench, client, repairs, draft, lambda: language.run(given, bench))
                    if client.state is State.DISCONNECTED and draft.msg_type != "A":
                        client.logon_again()
                    return language.run(given, bench)
                except FixtuiError as failure:
                    if repairs:
                        raise
                    self._unsent[client, key or _USUAL] = editor
                    again = self._look.keymap.key_for(f"compose {key or _USUAL}")
                    raise Failure(
                        f"{str(failure).removesuffix('.')}. Your draft is kept. Press {again} to open it."
                    ) from None

            self._unsent.pop((client, key or ""), None)
            self._messages.follow(client)
            self._worker.submit(redact(given.line, bench) if given.line.split()[0] == "send" else "raw", work, client)

        title = f"{client.dictionary.message_name(editor.draft.msg_type)} · {name} · to {client.profile.peer}"
        title += " · PRODUCTION" if client.profile.settings.production else ""
        return Composer(Destination.of(client), title, editor, send)
