"""The actions that take messages out of the screen: to the clipboard, or to a file."""

from collections import deque

from fixtui.client.client import Client
from fixtui.commands.command import COMMANDS, Arguments, Invocation, Result
from fixtui.commands.exporting import export_day, export_to
from fixtui.commands.verbs.files import parse_target
from fixtui.commands.words import quote_path, split, unquote_path
from fixtui.dictionary import over_fixt
from fixtui.errors import Failure, InputError
from fixtui.render.export import format_of, piped
from fixtui.render.narration import narrate
from fixtui.sources.openlog import OpenLog
from fixtui.transcript.filters import Filter
from fixtui.tui.clipboard import Clipboard, copy
from fixtui.tui.dialogs.dialog import OpenDialog, Question
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.home import home_expanded
from fixtui.venues.venue import load_venue
from fixtui.wire import printable, shorten

_APPL_VER_ID = 1128  # only FIXT's header has it


class Sharing:
    def __init__(
        self, workspace: Workspace, worker: Worker, messages: MessagesTab, clipboard: Clipboard, open_dialog: OpenDialog
    ) -> None:
        self._open_dialog = open_dialog
        self._workspace, self._worker, self._clipboard = workspace, worker, clipboard
        self._tab, self._list = messages, messages.list

    def copy(self, what: str) -> str:
        finding, (kind, _, field) = self._tab.finding, what.partition(" ")
        if kind == "value":
            return self._copy_value(field.strip())
        if what == "why" or (not what and self._tab.pane is self._tab.why):
            text, name = "\n".join(words for _, words in narrate(finding)) if finding else "", "explanation"
        elif what == "fix":
            text, name = piped(corrected) if finding and (corrected := finding.corrected) else "", "corrected message"
        else:
            text, name = piped(entry.message) if (entry := self._tab.entry) else "", "message"
        if not text:
            raise Failure(f"There is no {name} here.")
        return copy(self._clipboard, text, f"the {name}")

    def _copy_value(self, name: str) -> str:
        """Of the field that is named, or else of the one that is selected in Fields."""
        fields = self._tab.fields
        tag = tag_named(name, self._list.dictionary) if name else None
        row = next((row for row in fields.rows if row.tag == tag), None) if name else fields.selected
        if not row:
            raise Failure(f"This message has no {name}." if fields.rows else "There is no field here.")
        value = printable(fields.whole_value(row))
        return copy(self._clipboard, value, f'{row.name} ({row.tag}), "{shorten(value, 30)}"')

    def export(self, rest: str, order: str = "") -> None:
        """What the pane shows: the filtered rows, and from a mark to the cursor if there is one.

        With neither, a write-up is of the selected problem, or the selected order, or else of every problem.
        `order` is the one selected in the Orders tab.
        """
        transcript, messages, finding = self._list.shown_transcript(), self._list, self._tab.finding
        given = Invocation(f"export {rest}", None)
        path, anonymous = parse_target(Arguments(COMMANDS["export"], split(rest), rest, given, self._workspace.bench))
        first, last = sorted((messages.marked, messages.line)) if messages.marked else (1, len(transcript))
        terms, dictionary, entry = self._tab.filter_text, messages.dictionary, self._tab.entry
        is_chosen = bool(terms or messages.marked)
        if order and format_of(path) == "markdown":
            is_chosen, terms, finding, first, last = True, f"order={order}", None, 1, len(transcript)
        elif not (is_chosen or finding) and entry and entry.message[11] and format_of(path) == "markdown":
            name = printable(entry.message[11]).replace('"', "")
            is_chosen, terms = True, f'order="{name}@{entry.line}"' if transcript.files else f'order="{name}"'

        done = deque([0.0], maxlen=1)

        source = self._workspace.source

        def work() -> Result:
            if isinstance(source, Client) and format_of(path) == "html" and not (is_chosen or anonymous):
                return export_day(path, source)
            lines = list(Filter(terms, transcript, dictionary).matches(first, last)) if is_chosen else None
            return export_to(path, transcript, lines, finding, anonymous=anonymous, on_progress=done.append)

        def progress() -> str:
            return f"{done[0]:.0%}"

        self._worker.submit(given.line, work, self._workspace.source, progress)

    def save_script(self, rest: str) -> None:
        """Of a log: its filtered rows, and from a mark to the cursor if there is one."""
        from fixtui.scripts.replay import describe, replay_of

        transcript, messages = self._list.filled_transcript(), self._list
        given = Invocation(f"save script {rest}", None)
        arguments = Arguments(COMMANDS["save"], split(rest), rest, given, self._workspace.bench)
        side, flags = arguments.option("as"), {word.text for word in arguments.words[1:]}
        arguments.words[1:] = [word for word in arguments.words[1:] if word.text not in ("pauses", "steady")]
        path, _ = parse_target(arguments)
        first, last = sorted((messages.marked, messages.line)) if messages.marked else (1, len(transcript))
        terms, dictionary = self._tab.filter_text, messages.dictionary
        is_chosen = bool(terms or messages.marked)

        def work() -> Result:
            lines = list(Filter(terms, transcript, dictionary).matches(first, last)) if is_chosen else None
            name = side.text if side else "client"
            script = replay_of(transcript, name, lines, pauses="pauses" in flags, steady="steady" in flags)
            script.write(path)
            other = [] if side else ["The script acts as the client. For the other side, add `as venue`."]
            return Result("\n".join([*describe(script, quote_path(str(path))), *other]), "output")

        self._worker.submit(given.line, work, self._workspace.source)

    async def patch(self, rest: str) -> None:
        """`rest` may name the dictionary, and then the file to write."""
        from fixtui.commands.patching import beside, patch_dictionary

        log, transcript = self._workspace.source, self._list.filled_transcript()
        paths = [home_expanded(word.text) for word in split(rest)]
        source = paths[0] if paths else log.own_dictionary if isinstance(log, OpenLog) else None
        if not source:
            question = (
                "Where is your engine's dictionary? The patched copy is written to the same folder, with a new name."
            )
            await self._open_dialog(Question("Patch your dictionary", question, self._patch_named))
            return
        target = paths[1] if len(paths) > 1 else beside(source)
        if target.exists():
            raise InputError(f"{target} exists. Choose another name.")

        def work() -> Result:
            outcome = patch_dictionary(transcript, source, target)
            return Result("\n".join(text for _, text in outcome.lines), "output")

        self._worker.submit(f"patch {source.name}", work, log)

    def export_dictionary(self, rest: str) -> None:
        """`rest` may name the venue, and the file. By default they are the venue in view, and a new file here."""
        from fixtui.commands.dictionary_export import export_dictionary, files_for, unused_file

        words = [word.text for word in split(rest)]
        file = words.pop() if words and words[-1].lower().endswith(".xml") else ""
        if len(words) > 1:
            raise InputError("Write export-dictionary [VENUE] [OUT.xml]. The file's name must end in .xml.")
        venue, in_view = load_venue(words[0]) if words else self._workspace.venue, self._workspace.dictionary
        version = over_fixt(in_view.version) if _APPL_VER_ID in in_view.header else in_view.version
        version = venue.settings.version if words else version
        target = home_expanded(file) if file else unused_file(venue, version)
        if taken := next((path for path in files_for(version, target) if path.exists()), None):
            raise InputError(f"{taken} exists. Choose another name.")

        def work() -> Result:
            return Result(export_dictionary(venue, version, target), "output")

        self._worker.submit(f"export-dictionary {venue.name}", work, self._workspace.source)

    async def _patch_named(self, name: str) -> None:
        if name.strip():
            await self.patch(quote_path(unquote_path(name.strip())))
