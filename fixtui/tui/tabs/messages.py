"""The Messages tab: the list, with Why and Fields beside or below it."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.geometry import Region

from fixtui.client.client import Client
from fixtui.diagnose.finding import Finding
from fixtui.dictionary.help.describing import field_help, value_help
from fixtui.dictionary.help.families import first_sentence
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Entry
from fixtui.tui.holding import HeldPanel
from fixtui.tui.tabs.guidance import when_empty
from fixtui.tui.tabs.message_hints import START_HINTS, message_hints
from fixtui.tui.tabs.message_list import MessageList
from fixtui.tui.tabs.overview import Overview
from fixtui.tui.tabs.splits import Split
from fixtui.tui.tabs.start import SECTION, Start, is_untouched
from fixtui.tui.tabs.tab import Hints, Tab
from fixtui.tui.tabs.why import Why
from fixtui.tui.widgets.fields_pane import FieldsPane
from fixtui.tui.widgets.message_views import draw_bytes
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Rows
from fixtui.tui.workspace import Source, Workspace
from fixtui.wire import Field, printable

_RESTS_FOR_ROWS = 12
_RECOUNTED_UP_TO = 1000  # findings; beyond that, Why counts its repeats again only when a log has been read
_LEAST_LIST_ROWS, _LEAST_WHY_ROWS, _LEAST_CAUSES_ROWS = 6, 9, 5  # with their borders
_ROWS_FOR_THREE_PANES = 26
_LINES_OF_A_CAUSE = 8  # under its title, where Why has no room


def problem_at_end(client: Client) -> tuple[int, Finding | None]:
    """The row that a list which follows rests on: a problem stays selected until something else is sent."""
    transcript = client.transcript
    if last := transcript.finding_at(row := transcript.unfolded[-1]) if transcript.unfolded else None:
        return row, last
    current, rows = client.current_problem(), transcript.without_prices
    if current and current.number not in client.repairs and not client.broker:  # whose keys go to the latest
        if (row := transcript.row_of(current)) in rows[max(len(rows) - _RESTS_FOR_ROWS, 0) :]:
            return row, current
    return 0, None


_ABOUT_A_FIELD_ROWS = 12  # enough for nearly any, so that the Fields pane stays still while the cursor moves


class MessagesTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.list, self.start = MessageList(workspace.preferences), Start(workspace)
        self.held = HeldPanel()  # it stands below the tabs
        self.why = Why(workspace)
        self.fields = FieldsPane()
        self.bytes = Prose(id="bytes", classes="pane words")
        self._detail = Vertical(self.fields, self.bytes, id="detail")
        self.overview = Overview(workspace, self.list)
        self._side = Vertical(self.overview.causes, self.why, self._detail, id="side")
        self._why_split = Split("why", self.why, self._detail, workspace.preferences)
        self.shows_bytes = False
        self._at_start = is_untouched(workspace)
        self.finding: Finding | None = None  # the one in Why, as it was last drawn
        self._rows_of_others = 4  # the bars above and below, and any lesson
        self._shown: object = None
        self._explained: object = None

    def compose(self) -> ComposeResult:
        self.list.performs("zoom")
        self.overview.causes.performs("zoom")
        self.bytes.display = False
        self._show_start()
        yield from (self.overview.timeline, self.start, self.list, self._side)

    def _show_start(self) -> None:
        self.start.display = self._at_start
        self.list.display = self._side.display = not self._at_start

    @property
    def splits(self) -> Sequence[Split]:
        if self._at_start:
            return ()
        return (*super().splits, *([self._why_split] if self.is_wide else []))

    @property
    def active_split(self) -> Split | None:
        return self._why_split if self.is_wide and self.pane is self.why else super().active_split

    @property
    def needed_rows(self) -> int | None:
        """On a narrow screen, the list gives up the rows that a long explanation needs."""
        if self.is_wide or not (room := self.splits[0].room):
            return None
        if self.workspace.is_in_a_lesson and self.workspace.log and self.pane is self.list:
            return max(room - _LEAST_CAUSES_ROWS, _LEAST_LIST_ROWS)  # the learner must find something in the list
        if self.overview.causes.display:
            lines = self.overview.causes.lines_of_titles
            if not self.overview.selected:
                return max(room - lines - 2, _LEAST_LIST_ROWS)
            lines += _LINES_OF_A_CAUSE
        elif self.finding and self.why.display:
            lines = self.why.count
        else:
            return None
        left, usual = room - lines - 2, room * 9 // 19
        return max(left, _LEAST_LIST_ROWS + self.list.has_class("headed")) if left < usual else None

    @property
    def section(self) -> str:  # type: ignore[override]
        if self._at_start:
            return SECTION
        return "acceptor" if self.workspace.broker else "proxy" if self.workspace.proxy else "keys"

    @property
    def panes(self) -> Sequence[Rows]:
        if self._at_start:
            return (self.start,)
        panes = (self.list, self.bytes if self.shows_bytes else self.fields, self.why)
        return (*panes, self.overview.causes) if self.overview.has_causes_pane else panes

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

    @property
    def selected_field(self) -> Field | None:
        """Where Fields has the keys."""
        entry, row = self._detailed, self.fields.selected
        return entry.message.fields[row.at] if entry and row and row.at >= 0 and self.pane is self.fields else None

    @property
    def chosen_line(self) -> int:
        """The message that a command is meant for; 0 if that is whichever is the latest when it runs."""
        return self.list.line if self.display and not self.is_at_end else 0

    @property
    def is_at_end(self) -> bool:
        """Whether Why shows whatever comes next."""
        return self.list.following and not self.list.filter

    def follow(self, source: Source) -> None:
        self.workspace.show(source)
        self.update()
        self.list.follow()
        if self.pane is self.overview.causes:
            self.activate(self.list)

    @property
    def hints(self) -> Hints:
        if self._at_start:
            return START_HINTS
        return message_hints(self.workspace, offers_fix=self.finding is not None and self.why.offers_fix)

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
        if self._at_start != is_untouched(self.workspace):
            self._at_start = not self._at_start
            self._show_start()
        messages, source = self.list, self.workspace.source
        transcript = source.transcript if source else None
        if transcript is not messages.transcript:
            messages.open(transcript, following=isinstance(source, Client) or bool(source and source.follow))
        if self._at_start:
            self.start.update()
        resting, problem = problem_at_end(source) if isinstance(source, Client) and self.is_at_end else (0, None)
        if self.workspace.proxy and self.is_at_end:
            resting, problem = self.workspace.proxy.problem_at_end()
        messages.update(resting)
        self.overview.update()
        self.held.update(self.workspace.proxy if self.display else None)
        messages.entitle(messages.title, messages.subtitle)
        if not messages.count and (empty := when_empty(self.look, self.workspace, messages.filter)) != messages.empty:
            messages.empty = empty
            messages.refresh()
        if messages.row != resting:
            problem = transcript.finding_at(messages.row) if transcript and messages.row else None
        self.finding = finding = self.overview.chosen or problem
        self.workspace.entry = self.entry
        fixed = isinstance(source, Client) and finding is not None and finding.number in source.repairs
        state = source.state if isinstance(source, Client) else None
        field = self.fields.selected if self.pane is self.fields else None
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
            self.workspace.log and (self.workspace.log.notes, self.workspace.log.progress < 1),
            finding and transcript and min(len(transcript.findings), _RECOUNTED_UP_TO),
        )
        if shown != self._shown:
            self._shown = shown
            self._show_details(finding)
        if (shown, field) != self._explained:
            self._explained = shown, field
            self.why.explain(messages.row, finding, self.section, fixed=fixed, field=field)
        if not self._at_start:
            self._arrange(finding)
        super().update()

    def _arrange(self, finding: Finding | None) -> None:
        """A narrow screen has room for one side pane: the active one, or else the one with most to say."""
        overview, causes, detail = self.overview, self.overview.causes, self.panes[1]
        only = None if self.is_wide else self.pane
        if only is self.list:
            only = self._pane_with_most_to_say(finding)
        wanted_panes = [only] if only else self._panes_beside()
        side_panes: Sequence[Rows] = (causes, self.why, self.fields, self.bytes)
        shown = {pane: pane in wanted_panes for pane in side_panes}
        for widget, wanted in (*shown.items(), (self._detail, shown[detail])):
            if widget.display != wanted:
                widget.display = wanted
        rows = self.list.region.height
        overview.draw(finding, self._measure(), with_details=only is causes)
        rows_of_causes = min(causes.lines_of_titles + 2, max(rows // 3, _LEAST_CAUSES_ROWS)) if shown[causes] else 0
        causes.set_height(None if only else rows_of_causes)
        if only or not shown[detail]:
            self._why_split.suspend()
        else:
            most = max((rows - rows_of_causes) * 2 // 3, _LEAST_WHY_ROWS)
            least = _ABOUT_A_FIELD_ROWS if self.pane is self.fields and not finding else _LEAST_WHY_ROWS
            self._why_split.arrange(is_across=False, needed=min(max(self.why.count + 2, least), most))
        self._entitle_fields(shows_about=shown[self.why] and not finding)

    def _entitle_fields(self, *, shows_about: bool) -> None:
        key, row = self.look.keymap.key_for, self.fields.selected
        more = f"{key('about-field')} about · {key('copy value')} copy value · {key('bytes')} bytes" if row else ""
        meaning = ""
        if row and self._detailed and self.pane is self.fields and not shows_about:
            dictionary, msg_type = self._detailed.dictionary, self._detailed.message.msg_type
            words = first_sentence(value_help(row.tag, row.value, dictionary))
            words = dictionary.own_help(row.tag, msg_type) or words or field_help(row.tag, dictionary)
            meaning = words and f"{key('about-field')} more · {words}"
        is_held = self.held.entry is not None and self._detailed is self.held.entry
        whose = (
            f" of held #{self.held.first}"
            if is_held
            else f" of seq {printable(entry.message[34][:18])}"
            if (entry := self._detailed) and self.list.row < 0
            else ""
        )
        self.fields.entitle(f"Fields{whose}", meaning or more)

    def _measure(self) -> int:
        """Its rows. A tab is hidden behind its panes, and so has no size of its own."""
        shown = [pane.region for pane in (self.overview.timeline, *self.panes) if pane.display and pane.region]
        if shown:
            self._rows_of_others = self.app.size.height - Region.from_union(shown).height
        return self.app.size.height - self._rows_of_others

    def _panes_beside(self) -> Sequence[Rows]:
        """A low screen has room for two. Causes then takes the place of Fields, until the user moves elsewhere."""
        causes, detail = self.overview.causes, self.panes[1]
        if self._measure() >= _ROWS_FOR_THREE_PANES or causes not in self.panes:
            return self.panes
        is_in_front = self.overview.is_in_front and not self.shows_bytes and self.pane is not detail
        return (causes, self.why) if is_in_front or self.pane is causes else (self.why, detail)

    def _pane_with_most_to_say(self, finding: Finding | None) -> Rows:
        overview = self.overview
        if self.shows_bytes:
            return self.bytes
        # Why says all that a list of one cause would, and more.
        is_the_only_one = finding is not None and sum(bool(row.rank) for row in overview.ranking.rows.values()) == 1
        if overview.has_causes_pane and overview.is_in_front and not is_the_only_one:
            return overview.causes
        return self.why if self._has_much_to_say(finding) else self.fields

    def _has_much_to_say(self, finding: Finding | None) -> bool:
        source, coached = self.workspace.source, self.workspace.is_coached
        is_new_to_it = isinstance(source, Client) and source.server and not source.blotter.orders and not coached
        is_a_remark = self.list.row < 0 and self._detailed is not self.held.entry
        return bool(
            finding
            or is_a_remark
            or not self._detailed
            or (is_new_to_it and self.list.following and self.list.count < 6)
        )

    def _show_details(self, finding: Finding | None) -> None:
        entry, paint = self._detailed, self.look.paint
        self.fields.show(entry, finding)
        at_fault = finding.at if finding and entry and finding.ref_line == entry.line else None
        if self.shows_bytes:
            self.bytes.show([draw_bytes(paint, entry.message, at_fault)] if entry else [])
            self.bytes.entitle("Bytes", f"| is SOH · {self.look.keymap.key_for('bytes')} fields")
