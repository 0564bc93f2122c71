"""The Messages tab: the list, with Why and Fields beside or below it."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical

from fixtui.commands.live import LiveSession
from fixtui.commands.openlog import OpenLog
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.phrases import name_of
from fixtui.dictionary import help_line, message_help
from fixtui.logs.conversation import Entry
from fixtui.logs.filters import Filter
from fixtui.logs.narration import describe_row
from fixtui.tui.tabs.message_list import MessageList
from fixtui.tui.tabs.tab import Hints, Tab
from fixtui.tui.widgets.message_views import FieldRow, draw_bytes, draw_field, draw_finding, field_rows, name_width
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing, Rows
from fixtui.wire import printable


class MessagesTab(Tab):
    def __init__(self) -> None:
        super().__init__()
        self.list = MessageList()
        self.why = Prose(id="why", classes="pane words")
        self.fields = Listing(lambda: len(self._fields), self._draw_field, id="fields", classes="pane")
        self.bytes = Prose(id="bytes", classes="pane words")
        self.shows_bytes = False
        self._fields: list[FieldRow] = []
        self._longest_name = 0
        self._faults: dict[int, str] = {}
        self._shown: object = None

    def compose(self) -> ComposeResult:
        self.list.on_choose = lambda: self.fixtui.perform("zoom")
        self.bytes.display = False
        yield self.list
        yield Vertical(self.why, self.fields, self.bytes, id="side")

    @property
    def panes(self) -> Sequence[Rows]:
        return (self.list, self.bytes if self.shows_bytes else self.fields, self.why)

    @property
    def entry(self) -> Entry | None:
        conversation = self.list.conversation
        return conversation.entry(self.list.line) if conversation is not None and self.list.line else None

    @property
    def finding(self) -> Finding | None:
        """The selected row's. While following, a problem stays in view until something else is sent."""
        conversation, source = self.list.conversation, self.fixtui.source
        if conversation is None or not self.list.row:
            return None
        finding = conversation.finding_at(self.list.row)
        if not finding and self.list.following and isinstance(source, LiveSession):
            latest = source.latest_problem()
            return latest if latest and latest not in source.fixed and latest.line >= source.last_command_line else None
        return finding

    @property
    def hints(self) -> Hints:
        source, finding = self.fixtui.source, self.finding
        common = [("filter", "filter"), ("next-problem", "next problem")]
        if isinstance(source, LiveSession):
            session = ("logout", "logout") if source.session.logged_on else ("logon", "logon")
            own = [
                session,
                ("compose limit-order", "order"),
                *([("fix", "fix")] if finding else []),
                ("command", "command"),
                ("templates", "templates"),
            ]
            return [
                *own,
                ("edit", "edit"),
                *common,
                ("zoom", "zoom"),
                ("bytes", "bytes"),
                ("profiles", "profiles"),
                ("palette", "palette"),
            ]
        return [
            *common,
            ("summary", "summary"),
            ("search", "search"),
            ("zoom", "zoom"),
            ("edit", "edit"),
            ("mark", "mark"),
            ("diff", "diff"),
            ("command export", "export"),
        ]

    @property
    def filter_text(self) -> str:  # type: ignore[override]
        return self.list.filter.text if self.list.filter else ""

    def set_filter(self, text: str) -> None:
        messages, line = self.list, self.list.line
        if messages.conversation is None:
            return
        messages.filter = Filter(text, messages.conversation, messages.dictionary) if text.strip() else None
        if messages.filter:
            messages.cursor = messages.top = 0
            messages.following &= messages.conversation.live
        elif line and not messages.following:
            messages.go_to(line)

    def update(self) -> None:
        super().update()
        messages, source = self.list, self.fixtui.source
        conversation = source.conversation if source else None
        if conversation is not messages.conversation:
            messages.open(conversation, following=isinstance(source, LiveSession) or bool(source and source.follow))
        messages.update()
        messages.entitle(f"Messages · {self.filter_text}" if self.filter_text else "Messages", self._list_subtitle())
        if not messages.count and (empty := self._when_empty()) != messages.empty:
            messages.empty = empty
            messages.refresh()
        finding = self.finding
        fixed = isinstance(source, LiveSession) and finding in source.fixed
        revision = conversation.book.revision if conversation is not None else 0
        state = source.state if isinstance(source, LiveSession) else None
        shown = (
            id(conversation),
            messages.row,
            finding,
            fixed,
            revision if finding else 0,
            state,
            self.fixtui.theme,
            self.fixtui.keymap,
            self.shows_bytes,
        )
        if shown != self._shown:
            self._shown = shown
            self._show_details(finding, fixed)
        self._arrange(finding)

    def _arrange(self, finding: Finding | None) -> None:
        """A narrow screen has room for one side pane: the active one, or else the one with most to say."""
        detail = self.panes[1]
        source = self.fixtui.source
        is_new = (
            isinstance(source, LiveSession)
            and source.server
            and not source.blotter.orders
            and not self.fixtui.coach.display
        )
        speaks = finding is not None or not self.entry or (is_new and self.list.following and self.list.count < 6)
        only = (
            None
            if self.is_wide
            else self.pane
            if self.pane is not self.list
            else self.why
            if speaks and not self.shows_bytes
            else detail
        )
        for pane in (self.why, self.fields, self.bytes):
            wanted = pane is only if only else pane in (self.why, detail)
            if pane.display != wanted:
                pane.display = wanted
        at = self.fields.cursor
        about = help_line(self._fields[at].tag) if self.pane is self.fields and at < len(self._fields) else ""
        more = (
            f"{self.fixtui.keymap.key_for('bytes')} bytes · {self.fixtui.keymap.key_for('zoom')} zoom"
            if self._fields
            else ""
        )
        self.fields.entitle("Fields", about or more)

    def _list_subtitle(self) -> str:
        messages = self.list
        if messages.conversation is None:
            return ""
        total = len(messages.conversation)
        if messages.filter:
            progress = f"searching {messages.filter.done / total:.0%} · " if messages.filter.done < total - 5000 else ""
            return f"{progress}{messages.count:,} of {total:,} · {self.fixtui.keymap.key_for('back')} clears"
        hidden = len(messages.conversation.rows) - messages.count
        name, line = messages.conversation.place(messages.line)
        place = (
            ""
            if messages.conversation.live or not line
            else f"{name + ' ' if len(messages.conversation.files) > 1 else ''}line {line:,}"
        )
        return " · ".join(
            filter(None, (f"{hidden:,} heartbeat{'s' * (hidden > 1)} hidden" if hidden > 0 else "", place))
        )

    def _when_empty(self) -> list[Text]:
        source, key = self.fixtui.source, self.fixtui.keymap.key_for
        if self.list.filter:
            lines = ["", f"No message matches. `{key('back')}` clears the filter."]
        elif isinstance(source, OpenLog):
            lines = ["", source.error or ("Waiting for messages…" if source.follow else "Reading…")]
        elif source:
            where = (
                "the practice venue"
                if source.server
                else f"{source.profile.peer} at {source.profile.settings.host}:{source.profile.settings.port}"
            )
            lines = [
                "",
                f"Press `{key('logon')}` to log on to {where}.",
                "",
                f"`{key('compose limit-order')}` composes an order, `{key('command')}` takes a command, "
                f"`{key('help')}` lists all keys.",
            ]
        else:
            lines = []
        return [self.fixtui.paint(("prose", line)) for line in lines]

    def _show_details(self, finding: Finding | None, fixed: bool) -> None:
        entry, paint = self.entry, self.fixtui.paint
        self.why.show(draw_finding(paint, finding, fixed=fixed) if finding else self._about(entry))
        self.why.entitle("Why" if finding else "About", self._why_keys(finding, fixed) if finding else "")
        self._fields = field_rows(entry.message, entry.dictionary) if entry else []
        self._longest_name = name_width(self._fields, 40)
        at_fault = finding.at if finding and entry and finding.ref_line == entry.line else None
        self._faults = (
            {at_fault: finding.severity} if finding and at_fault is not None and finding.severity != "note" else {}
        )
        if self.shows_bytes:
            self.bytes.show([draw_bytes(paint, entry.message, at_fault)] if entry else [])
            self.bytes.entitle("Bytes", f"| is SOH · {self.fixtui.keymap.key_for('bytes')} fields")
        body = (at for at, row in enumerate(self._fields) if entry and row.tag not in entry.dictionary.header)
        start = next((at for at, row in enumerate(self._fields) if row.at == at_fault), None) or next(body, 0)
        self.fields.scroll_to_row(start - 2 * (at_fault is not None))
        self.fields.jump(start)

    def _why_keys(self, finding: Finding, fixed: bool) -> str:
        key, live = self.fixtui.keymap.key_for, isinstance(self.fixtui.source, LiveSession)
        can_fix = finding.draft_raw is not None and not fixed
        fix = "fix and resend" if live and finding.complete else "choose a value" if live else "open the repair"
        keys = [
            (can_fix, "fix", fix),
            (
                finding.ref_line not in (None, finding.line),
                "go",
                "go to it" if self.list.row != finding.ref_line else "the answer",
            ),
            (True, "zoom", "more"),
        ]
        return " · ".join(f"{key(command)} {word}" for wanted, command, word in keys if wanted)

    def _about(self, entry: Entry | None) -> list[Text]:
        paint, source, key = self.fixtui.paint, self.fixtui.source, self.fixtui.keymap.key_for
        conversation, paragraphs = self.list.conversation, []
        if conversation is not None and self.list.row < 0:
            paragraphs = [paint(("plain", conversation.remarks[-self.list.row - 1].text))]
        elif entry and conversation is not None:
            message, row = entry.message, describe_row(conversation, entry.line)
            title = (
                f"{entry.dictionary.message_name(message.msg_type)}, "
                f"{printable(message[49][:24])} → {printable(message[56][:24])}"
            )
            paragraphs = [
                paint(("strong", title)),
                *(
                    paint((tone, text))
                    for tone, text in (("plain", row.summary), ("quiet", message_help(message.msg_type)))
                    if text
                ),
            ]
            if row.request:
                asked = name_of(conversation.entry(row.request).message, entry.dictionary)
                paragraphs.append(
                    paint(("quiet", f"It answers {asked}; "), ("key", key("go")), ("quiet", " goes there."))
                )
        if isinstance(source, OpenLog):
            return [*paragraphs, *(paint(("warning", note)) for note in source.notes)]
        if not source or self.fixtui.coach.display:
            return paragraphs
        if not source.server:
            tips = [] if entry else [f"`{key('profiles')}` switches counterparty. A pasted log is explained at once."]
        elif source.session.logged_on and not source.fixed and source.venue.settings.takes_orders:
            tips = [
                f"`{key('compose limit-order')}` composes an order. To see one rejected, "
                f"type `{key('command')}` and `send limit-order 56=GLOBEX`, "
                f"or pick a row in the Rules tab."
            ]
        else:
            tips = (
                []
                if entry
                else [
                    f"This is a practice {source.venue.settings.title} on your own machine: nothing here leaves it.",
                    f"`{key('profiles')}` connects to a real counterparty. "
                    f"`{key('command')}learn` starts the lessons. A pasted log is explained at once.",
                ]
            )
        return [*paragraphs, *([Text()] if paragraphs and tips else []), *(paint(("prose", tip)) for tip in tips)]

    def _draw_field(self, index: int, width: int) -> Text:
        row = self._fields[index]
        return draw_field(
            self.fixtui.paint, row, self._faults.get(row.at, ""), min(self._longest_name, max(width - 32, 12))
        )
