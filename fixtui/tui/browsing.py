"""The actions that move around in messages, and show, copy or export them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.text import Text

from fixtui.commands.command import COMMANDS, Arguments
from fixtui.commands.verbs.files import export_to, parse_target
from fixtui.commands.words import split
from fixtui.errors import Failure
from fixtui.logs.conversation import Conversation, Entry
from fixtui.logs.export import piped
from fixtui.logs.filters import Filter
from fixtui.logs.narration import causes, narrate
from fixtui.tui.dialogs.dialog import Option, Picker, Reading
from fixtui.tui.widgets.message_views import draw_bytes, draw_difference, draw_field, draw_finding, field_rows
from fixtui.tui.widgets.prose import hanging
from fixtui.wire import printable

if TYPE_CHECKING:
    from fixtui.tui.app import FixtuiApp

_SEARCH_SLICE = 5000
_NEARBY = 200


class Browsing:
    def __init__(self, app: "FixtuiApp") -> None:
        self._app, self._tab, self._list = app, app.messages, app.messages.list
        self._search = ""
        self.searching: Iterator[None] | None = None

    @property
    def _conversation(self) -> Conversation:
        if self._list.conversation is None or not len(self._list.conversation):
            raise Failure("There are no messages yet.")
        return self._list.conversation

    @property
    def _entry(self) -> Entry:
        return self._conversation.entry(self._list.line or 1)

    def problem(self, step: int) -> str:
        conversation = self._conversation
        lines = [] if conversation.concealed else conversation.book.problem_lines
        count = bisect_right(lines, len(conversation))  # a finding is made just before its row
        if not count:
            return "There are no problems."
        at = bisect_right(lines, self._list.line) if step > 0 else bisect_left(lines, self._list.line) - 1
        self._list.go_to(lines[at % count])
        return f"Problem {at % count + 1:,} of {count:,}."

    def go(self) -> str:
        conversation, line, finding = self._conversation, self._list.line, self._tab.finding
        later = range(line + 1, min(line + _NEARBY, len(conversation)) + 1)
        target: int | None
        if finding and finding.ref_line not in (None, finding.line):
            target = finding.line if line == finding.ref_line else finding.ref_line
        else:
            target = conversation.request_line(line) or next(
                (other for other in later if conversation.request_line(other) == line), None
            )
        if not target:
            return "This message is not tied to another."
        self._list.go_to(target)
        return ""

    def search(self, text: str) -> str:
        conversation, self._search = self._conversation, text or self._search
        if not self._search:
            raise Failure("Nothing has been searched for yet.")
        self.searching = self._scan(
            Filter(self._search, conversation, self._list.dictionary), self._list.line, len(conversation)
        )
        return "Searching…"

    def _scan(self, wanted: Filter, after: int, count: int) -> Iterator[None]:
        """A slice between frames, wrapping round at the end."""
        for first, last in ((after + 1, count), (1, after)):
            for start in range(first, last + 1, _SEARCH_SLICE):
                if line := next(wanted.matches(start, min(start + _SEARCH_SLICE - 1, last)), None):
                    self._list.go_to(line)
                    self._app.tell(
                        f"search {wanted.text}", f"Found. {self._app.keymap.key_for('search-next')} finds the next."
                    )
                    return
                yield
        self._app.tell(f"search {wanted.text}", "No message matches.")

    def chain(self, identity: str) -> str:
        if not identity:
            finding = self._tab.finding
            message = (finding.original if finding else None) or self._entry.message
            identity = f'"{printable(message[11] or message[37])}"'
        if identity == '""':
            raise Failure("This message is not about an order.")
        self._tab.set_filter(f"order={identity if ' ' in identity else identity.strip(chr(34))}")
        return ""

    def mark(self) -> str:
        self._list.marked = 0 if self._list.marked == self._entry.line else self._entry.line
        return (
            f"Marked. Select another message, and press {self._app.keymap.key_for('diff')}."
            if self._list.marked
            else "Unmarked."
        )

    async def diff(self) -> None:
        entry, finding = self._entry, self._tab.finding
        if self._list.marked:
            old, new, title = (
                self._conversation.entry(self._list.marked).message,
                entry.message,
                "The marked message, then the selected one",
            )
        elif finding and (original := finding.original) and (corrected := finding.corrected):
            old, new, title = original, corrected, "As sent, then as corrected"
        else:
            raise Failure(f"Mark a message first, with {self._app.keymap.key_for('mark')}.")
        await self._app.push_screen(Reading(title, draw_difference(self._app.paint, old, new, entry.dictionary)))

    async def zoom(self) -> None:
        paint, finding, conversation = self._app.paint, self._tab.finding, self._list.conversation
        paragraphs = draw_finding(paint, finding) if finding else []
        if conversation is not None and self._list.row < 0:
            paragraphs = paragraphs or [paint(("plain", conversation.remarks[-self._list.row - 1].text))]
        lines = (
            (finding.ref_line, finding.line)
            if finding and not finding.rule.startswith("net.")
            else (max(self._list.row, 0),)
        )
        for entry in (self._conversation.entry(line) for line in dict.fromkeys(lines) if line):
            at_fault = finding.at if finding and finding.ref_line == entry.line else None
            name = f"{'→' if entry.outbound else '←'} {entry.dictionary.message_name(entry.message.msg_type)}"
            paragraphs += [
                *[Text()] * bool(paragraphs),
                paint(("strong", name)),
                draw_bytes(paint, entry.message, at_fault),
            ]
            for row in field_rows(entry.message, entry.dictionary):
                paragraphs.append(
                    hanging(draw_field(paint, row, finding.severity if finding and row.at == at_fault else "", 26), 34)
                )
        if paragraphs:
            await self._app.push_screen(Reading("Why" if finding else "Message", paragraphs))

    def copy(self, what: str) -> str:
        finding = self._tab.finding
        if what == "why" or (not what and self._tab.pane is self._tab.why):
            text, name = "\n".join(words for _, words in narrate(finding)) if finding else "", "explanation"
        elif what == "fix":
            text, name = piped(corrected) if finding and (corrected := finding.corrected) else "", "corrected message"
        else:
            text, name = piped(self._entry.message), "message"
        if not text:
            raise Failure(f"There is no {name} here.")
        self._app.copy_to_clipboard(text)
        return f"Copied the {name}, if your terminal allows it (OSC 52)."

    async def summary(self) -> None:
        conversation = self._conversation
        groups = causes([] if conversation.concealed else conversation.book.findings)
        if not groups:
            raise Failure("There are no problems.")
        options = [
            Option(str(at), f"{len(group):>5,} × {group[0].severity}", f"{group[0].title}  [{group[0].rule}]")
            for at, group in enumerate(groups)
        ]

        async def show(chosen: str) -> None:
            first = groups[int(chosen)][0]
            self._tab.set_filter(f"problems rule={first.rule}" if first.severity != "note" else "")
            self._list.update()
            self._list.go_to(max(first.line, 1))

        await self._app.push_screen(Picker("Problems by cause", options, show))

    def export(self, rest: str) -> None:
        """What the pane shows: the filtered rows, and from a mark to the cursor if there is one."""
        conversation, messages, finding = self._conversation, self._list, self._tab.finding
        path, anonymous = parse_target(Arguments(COMMANDS["export"], split(rest), rest, self._app.bench))
        first, last = sorted((messages.marked, messages.line)) if messages.marked else (1, len(conversation))
        terms, dictionary, cancelled = self._tab.filter_text, messages.dictionary, self._app.bench.cancelled

        def work() -> str:
            lines = list(Filter(terms, conversation, dictionary).matches(first, last))
            return export_to(
                path,
                conversation,
                lines,
                finding or conversation.book.latest("error"),
                anonymous=anonymous,
                cancelled=cancelled,
            )

        self._app.worker.submit(f"export {rest}", work)
