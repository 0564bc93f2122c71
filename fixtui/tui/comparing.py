"""The action `diff`: two messages, a failed message and an accepted one, or two logs, sessions or venues."""

import time
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os.path import lexists

from fixtui.client.client import Client
from fixtui.commands.words import Word, split
from fixtui.compare.difference import Comparison
from fixtui.compare.failures import has_failed
from fixtui.compare.logs import compare_logs
from fixtui.compare.messages import nearest_accepted
from fixtui.compare.venues import are_venues, compare_venues, is_venue
from fixtui.errors import Failure, InputError
from fixtui.sources.openlog import OpenLog
from fixtui.transcript.transcript import Transcript
from fixtui.tui.dialogs.comparison import ComparisonDialog, Progress, shown_from
from fixtui.tui.dialogs.dialog import OpenDialog, Option, Picker, Reading
from fixtui.tui.dialogs.side_by_side import SideBySide
from fixtui.tui.look import Look
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.widgets.message_views import draw_difference
from fixtui.tui.workspace import Source, Workspace
from fixtui.venues.home import home_expanded
from fixtui.venues.venue import load_venue

_Operand = Source | str  # what is open, or a name to open
_MOST_FILES = 6  # of one list, that are offered in pairs
_POLL_SECONDS = 0.05


class Comparing:
    def __init__(
        self,
        look: Look,
        workspace: Workspace,
        messages: MessagesTab,
        open_dialog: OpenDialog,
        perform: Callable[[str], Awaitable[None]],
    ) -> None:
        self._look, self._workspace, self._tab = look, workspace, messages
        self._open_dialog, self._perform = open_dialog, perform

    async def diff(self, rest: str) -> None:
        words = split(rest)
        if not words:
            await self._messages()
        elif words == [Word("accepted")]:
            await self._with_accepted()
        elif words == [Word("logs")]:
            await self._choose_logs()
        elif len(words) == 2:
            await self._compare(*self._two_named(words[0].text, words[1].text))
        elif len(words) == 1 and self._workspace.source:
            await self._compare(self._workspace.source, self._named(words[0].text))
        else:
            raise InputError("Name two logs, sessions or venues: diff uat.log prod.log")

    async def _messages(self) -> None:
        messages, finding, key = self._tab.list, self._tab.finding, self._look.keymap.key_for
        transcript = messages.filled_transcript()
        if messages.marked:
            a, b = shown_from(transcript, messages.marked, "Marked"), shown_from(transcript, messages.line, "Selected")
            tags = finding.tags[:1] if finding and finding.ref_line in (messages.marked, messages.line) else ()
            await self._open_dialog(SideBySide("The marked message, then the selected one", a, b, tags=tags))
        elif finding and (original := finding.original) and (corrected := finding.corrected):
            dictionary = transcript.entry(messages.line or 1).dictionary
            lines = draw_difference(self._look.paint, original, corrected, dictionary)
            await self._open_dialog(Reading("As sent, then as corrected", lines))
        elif has_failed(finding):
            await self._with_accepted()
        else:
            raise Failure(f"Mark a message first, with {key('mark')}. {key('diff logs')} compares two logs.")

    async def _with_accepted(self) -> None:
        """It may be in another open log: where every order fails, this one has none."""
        transcript, finding = self._tab.list.filled_transcript(), self._tab.finding
        if not (finding and finding.ref_line and has_failed(finding)):
            goes = self._look.keymap.key_for("next-problem")
            raise Failure(f"Select a message that was rejected, or its reject. Press {goes} to go to the next problem.")
        failed, is_clients = transcript.entry(finding.ref_line), transcript.is_clients(finding.ref_line)
        others = [one.transcript for one in self._workspace.sources if one.transcript is not transcript]
        for where in (transcript, *others):
            around = failed.line if where is transcript else len(where)
            if not where.concealed and (accepted := nearest_accepted(where, failed, around, is_clients)):
                a, b = shown_from(where, accepted.line, "Accepted"), shown_from(transcript, failed.line, "Failed")
                title = "The nearest accepted message, then the failed one"
                await self._open_dialog(SideBySide(title, a, b, finding.title, finding.tags[:1]))
                return
        name = failed.dictionary.message_name(failed.message.msg_type)
        raise Failure(f"There is no accepted {name} near this message. Open a log that has one, and try again.")

    async def _choose_logs(self) -> None:
        shown = self._workspace.source
        files = shown.transcript.files_with_messages[:_MOST_FILES] if isinstance(shown, OpenLog) else []
        pairs: list[tuple[_Operand, _Operand]] = [
            (one, other) for at, one in enumerate(files, 1) for other in files[at:]
        ]
        sources = [one for one in self._workspace.sources if len(one.transcript) or isinstance(one, OpenLog)]
        pairs += [(one, other) for at, one in enumerate(sources, 1) for other in sources[at:] if shown in (one, other)]

        async def chosen(number: str) -> None:
            await self._compare(*pairs[int(number)])

        if not pairs:
            await self._perform("command diff ")
        elif len(pairs) == 1:
            await chosen("0")
        else:
            options = [Option(str(at), _name_of(a), f"with {_name_of(b)}") for at, (a, b) in enumerate(pairs)]
            await self._open_dialog(Picker("Compare", options, chosen))

    def _two_named(self, a: str, b: str) -> tuple[_Operand, _Operand]:
        """A practice session has its venue's name. Beside a venue that is not open, it stands for the venue."""
        operands = self._named(a), self._named(b)
        is_open = all(not isinstance(one, str) for one in operands)
        return (a, b) if not is_open and is_venue(a) and is_venue(b) else operands

    def _named(self, name: str) -> _Operand:
        if name == "-":
            raise InputError("The screen cannot read standard input here. Name a file.")
        path = str(home_expanded(name))
        for source in reversed(self._workspace.sources):
            # A log's title lacks its folder, so a file here may have the same name.
            is_another_file = isinstance(source, OpenLog) and lexists(path) and path not in source.transcript.files
            if _name_of(source) == name and not is_another_file:
                return source
        return path

    async def _compare(self, a: _Operand, b: _Operand) -> None:
        if any(not isinstance(one, str) and one.transcript.concealed for one in (a, b)):
            raise Failure("Answer the drill's question first.")
        work = partial(_compared, a, b)
        await self._open_dialog(ComparisonDialog((_name_of(a), _name_of(b)), work, self._open_dialog))


def _compared(a: _Operand, b: _Operand, progress: Progress) -> tuple[Comparison, Sequence[Transcript]]:
    if isinstance(a, str) and isinstance(b, str) and are_venues(a, b):
        return compare_venues(load_venue(a), load_venue(b)), ()
    transcripts = _read(a, progress), _read(b, progress)
    return compare_logs(*transcripts, lambda done: progress(f"Comparing: {done:.0%}")), transcripts


def _read(operand: _Operand, progress: Progress) -> Transcript:
    """A log to its end, or as far as it has been written."""
    if isinstance(operand, Client):
        return operand.transcript
    if not isinstance(operand, str):
        _wait_for(operand, progress)
        return operand.transcript
    log = OpenLog.of_files([operand])
    with ThreadPoolExecutor(1, "fixtui-log") as pool:
        reading = pool.submit(log.read, politely=True)
        try:
            _wait_for(log, progress)
        finally:
            log.cancelled.set()
    reading.result()
    return log.transcript


def _wait_for(log: OpenLog, progress: Progress) -> None:
    while log.readers and log.reading and not (log.follow and log.progress >= 1):  # a proxy has no reader
        progress(f"Reading {log.transcript.title}: {log.progress:.0%}")
        time.sleep(_POLL_SECONDS)


def _name_of(operand: _Operand) -> str:
    if isinstance(operand, str):
        return operand
    return operand.profile.name if isinstance(operand, Client) else operand.transcript.title
