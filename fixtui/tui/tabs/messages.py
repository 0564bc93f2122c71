"""The Messages tab: the list, with Why and Fields beside or below it."""

from collections.abc import Sequence
from pathlib import PurePath

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical

from fixtui.client.client import Client
from fixtui.client.repairing import offers_fix
from fixtui.diagnose.finding import Finding
from fixtui.dictionary import help_line
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Entry
from fixtui.tui.holding import PROXY_HINTS, HeldPanel
from fixtui.tui.tabs.guidance import about, when_empty
from fixtui.tui.tabs.message_list import MessageList
from fixtui.tui.tabs.tab import Hints, Tab
from fixtui.tui.widgets.message_views import FieldRow, draw_bytes, draw_field, draw_finding, field_rows, name_width
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing, Rows
from fixtui.tui.workspace import Source, Workspace


def problem_at_end(client: Client) -> Finding | None:
    """What Why shows while the list follows: a problem stays in view until something else is sent."""
    rows = client.transcript.unfolded
    if last := client.transcript.finding_at(rows[-1]) if rows else None:
        return last
    current = client.current_problem()
    return current if current and current.number not in client.repairs else None


class MessagesTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.list = MessageList()
        self.held = HeldPanel()  # it stands below the tabs
        self.why = Prose(id="why", classes="pane words")
        self.fields = Listing(lambda: len(self._fields), self._draw_field, id="fields", classes="pane")
        self.bytes = Prose(id="bytes", classes="pane words")
        self.shows_bytes = self._offers_fix = False
        self.finding: Finding | None = None  # the one in Why, as it was last drawn
        self._fields: list[FieldRow] = []
        self._longest_name = 0
        self._faults: dict[int, str] = {}
        self._shown: object = None

    def compose(self) -> ComposeResult:
        self.list.performs("zoom")
        self.bytes.display = False
        yield self.list
        yield Vertical(self.why, self.fields, self.bytes, id="side")

    @property
    def section(self) -> str:  # type: ignore[override]
        return "acceptor" if self.workspace.broker else "proxy" if self.workspace.proxy else "keys"

    @property
    def panes(self) -> Sequence[Rows]:
        return (self.list, self.bytes if self.shows_bytes else self.fields, self.why)

    @property
    def entry(self) -> Entry | None:
        transcript, line = self.list.transcript, self.list.line
        if transcript is not None and self.list.row < 0 and (remark := transcript.remark(self.list.row)).place:
            line = (remark.finding.ref_line or 0) if remark.finding else 0  # an event is about that message, or none
        return transcript.entry(line) if transcript is not None and line else None

    @property
    def _detailed(self) -> Entry | None:
        """The message in Fields. At the end of the list, one that a proxy holds comes first."""
        return (self.held.entry if self.is_at_end else None) or self.entry

    def _finding(self) -> Finding | None:
        transcript, source = self.list.transcript, self.workspace.source
        if transcript is None or not self.list.row:
            return None
        if self.is_at_end and isinstance(source, Client):
            return problem_at_end(source)
        return transcript.finding_at(self.list.row)

    @property
    def is_at_end(self) -> bool:
        """Whether Why shows whatever comes next."""
        return self.list.following and not self.list.filter

    def follow(self, source: Source) -> None:
        self.workspace.show(source)
        self.update()
        self.list.following = True
        self.list.jump(self.list.count)

    @property
    def hints(self) -> Hints:
        source, finding = self.workspace.source, self.finding
        common = [("filter", "filter"), ("next-problem", "next problem")]
        if broker := self.workspace.broker:
            own = [("ack", "ack"), ("refuse", "refuse"), ("fill", "fill"), ("compose reply", "reply")]
            own += [("fix", "fix")] if finding and self._offers_fix else []
            how = ("answering", "by hand" if broker.by_rules else "by rules")
            return [*own, how, ("command", "command"), *common, ("zoom", "zoom"), ("templates", "templates")]
        if (proxy := self.workspace.proxy) and proxy.is_running and not proxy.only_watches:
            return [*PROXY_HINTS, *common, ("command", "command"), ("zoom", "zoom"), ("bytes", "bytes")]
        if isinstance(source, Client):
            session = ("logout", "logout") if source.session.logged_on else ("logon", "logon")
            own = [
                session,
                ("compose limit-order", "order"),
                *([("fix", "fix")] if finding and self._offers_fix else []),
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
    def slots(self) -> dict[str, str]:
        return {"held": str(self.held.first)} if self.held.first else {}

    @property
    def filter_text(self) -> str:
        return self.list.filter.text if self.list.filter else ""

    def set_filter(self, text: str) -> None:
        messages, line = self.list, self.list.line
        if messages.transcript is None:
            return
        messages.filter = Filter(text, messages.transcript, messages.dictionary) if text.strip() else None
        if messages.filter:
            messages.cursor = messages.top = 0
            messages.following &= isinstance(self.workspace.source, Client) or bool(self.workspace.proxy)
        elif line and not messages.following:
            messages.go_to(line)

    def update(self) -> None:
        super().update()
        messages, source = self.list, self.workspace.source
        transcript = source.transcript if source else None
        if transcript is not messages.transcript:
            messages.open(transcript, following=isinstance(source, Client) or bool(source and source.follow))
        messages.update()
        self.held.update(self.workspace.proxy if self.display else None)
        messages.entitle(f"Messages · {self.filter_text}" if self.filter_text else "Messages", self._list_subtitle())
        if (
            not messages.count
            and (empty := when_empty(self.look, source, filtered=bool(messages.filter))) != messages.empty
        ):
            messages.empty = empty
            messages.refresh()
        finding, self.workspace.entry = self._finding(), self.entry
        self.finding = finding
        fixed = isinstance(source, Client) and finding is not None and finding.number in source.repairs
        state = source.state if isinstance(source, Client) else None
        shown = (
            id(transcript),
            messages.row,
            finding,
            fixed,
            self._detailed,
            state,
            self.look.theme,
            self.look.keymap,
            self.shows_bytes,
        )
        if shown != self._shown:
            self._shown = shown
            self._offers_fix = bool(finding and (not isinstance(source, Client) or offers_fix(finding, source)))
            self._show_details(finding, fixed)
        self._arrange(finding)

    def _arrange(self, finding: Finding | None) -> None:
        """A narrow screen has room for one side pane: the active one, or else the one with most to say."""
        detail = self.panes[1]
        only = None if self.is_wide else self.pane
        if only is self.list:
            only = self.why if self._has_much_to_say(finding) and not self.shows_bytes else detail
        for pane in (self.why, self.fields, self.bytes):
            wanted = pane is only if only else pane in (self.why, detail)
            if pane.display != wanted:
                pane.display = wanted
        at = self.fields.cursor
        meaning = help_line(self._fields[at].tag) if self.pane is self.fields and at < len(self._fields) else ""
        more = (
            f"{self.look.keymap.key_for('bytes')} bytes · {self.look.keymap.key_for('zoom')} zoom"
            if self._fields
            else ""
        )
        is_held = self.held.entry is not None and self._detailed is self.held.entry
        self.fields.entitle(f"Fields of held #{self.held.first}" if is_held else "Fields", meaning or more)

    def _has_much_to_say(self, finding: Finding | None) -> bool:
        source, coached = self.workspace.source, self.workspace.is_coached
        is_new_to_it = isinstance(source, Client) and source.server and not source.blotter.orders and not coached
        is_proxys_remark = self.workspace.proxy and self.list.row < 0 and self._detailed is not self.held.entry
        return bool(
            finding
            or is_proxys_remark
            or not self._detailed
            or (is_new_to_it and self.list.following and self.list.count < 6)
        )

    def _list_subtitle(self) -> str:
        messages = self.list
        if messages.transcript is None:
            return ""
        total = len(messages.transcript)
        if messages.filter:
            progress = f"searching {messages.filter.done / total:.0%} · " if messages.filter.done < total - 5000 else ""
            return f"{progress}{messages.count:,} of {total:,} · {self.look.keymap.key_for('back')} clears"
        transcript, parts = messages.transcript, []
        if (hidden := len(transcript.rows) - messages.count) > 0:
            what = "prices and heartbeats" if messages.hides_prices else f"heartbeat{'s' if hidden > 1 else ''}"
            parts.append(f"{hidden:,} {what} hidden")
        place = transcript.remark(messages.row).place if messages.row < 0 else None
        name, line = place or transcript.place(messages.line)
        if line and transcript.files:
            parts.append(f"{PurePath(name).name} line {line:,}" if len(transcript.files) > 1 else f"line {line:,}")
        return " · ".join(parts)

    def _show_details(self, finding: Finding | None, fixed: bool) -> None:
        entry, paint = self._detailed, self.look.paint
        self.why.show(
            draw_finding(paint, finding, fixed=fixed) if finding else about(self.look, self.workspace, self.list.row)
        )
        self.why.entitle("Why" if finding else "About", self._why_keys(finding, fixed) if finding else "")
        self._fields = field_rows(entry.message, entry.dictionary) if entry else []
        self._longest_name = name_width(self._fields, 40)
        at_fault = finding.at if finding and entry and finding.ref_line == entry.line else None
        self._faults = (
            {at_fault: finding.severity} if finding and at_fault is not None and finding.severity != "note" else {}
        )
        if self.shows_bytes:
            self.bytes.show([draw_bytes(paint, entry.message, at_fault)] if entry else [])
            self.bytes.entitle("Bytes", f"| is SOH · {self.look.keymap.key_for('bytes')} fields")
        body = (at for at, row in enumerate(self._fields) if entry and row.tag not in entry.dictionary.header)
        start = next((at for at, row in enumerate(self._fields) if row.at == at_fault), None) or next(body, 0)
        self.fields.scroll_to_row(start - 2 * (at_fault is not None))
        self.fields.jump(start)

    def _why_keys(self, finding: Finding, fixed: bool) -> str:
        key, source = self.look.keymap.key_for, self.workspace.source
        client = source if isinstance(source, Client) else None
        keys = {}
        if finding.draft_raw is not None and not fixed and self._offers_fix:
            keys["fix"] = "fix and resend" if client and finding.complete else "choose a value" if client else "edit"
        is_open = finding.fate == "unknown" and finding.ref_line == finding.line
        if client and client.broker and is_open and not client.transcript.is_outbound(finding.line):
            keys["refuse"] = "send the venue's reject"
        if not client and finding.is_of_the_dictionary and finding.ref_line:
            keys["fix"] = "patch your dictionary"
        if not client and finding.complete and finding.draft_raw is not None:
            keys["copy fix"] = "copy the fix"
        if finding.ref_line not in (None, finding.line):
            keys["go"] = "go to it" if self.list.row != finding.ref_line else "the answer"
        if finding.rule.startswith("net.") and isinstance(source, Client) and source.profile.is_saved:
            keys["profiles"] = "edit the profile"
        return " · ".join(f"{key(command, self.section)} {word}" for command, word in {**keys, "zoom": "more"}.items())

    def _draw_field(self, index: int, width: int) -> Text:
        row = self._fields[index]
        column = min(self._longest_name, max(width - 32, 12))
        room = width - len(f"{row.tag:>6}  {row.value}  {row.meaning}".rstrip())  # a long name may pass the column
        names = max(column, min(len(row.branch + row.name), room))
        return draw_field(self.look.paint, row, self._faults.get(row.at, ""), names)
