"""What is wrong, at a glance: the causes and the timeline of the source in view, and the moves between them."""

from bisect import bisect_left, bisect_right
from functools import partial

from fixtui.conversation.conversation import MOST_IN_A_PASTE
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, plural
from fixtui.render.causes import MOST_LISTED, CauseRow, Ranking, RowKey, ranking_of
from fixtui.render.timeline import Timeline, read_timeline
from fixtui.transcript.session_changes import SessionChanges
from fixtui.transcript.transcript import Transcript
from fixtui.tui.background import Background
from fixtui.tui.look import Piece
from fixtui.tui.tabs.causes_pane import CausesPane
from fixtui.tui.tabs.message_list import MessageList
from fixtui.tui.tabs.timeline_pane import TimelinePane
from fixtui.tui.workspace import Workspace

_QUICK_FINDINGS, _QUICK_ROWS = 40, 200  # up to these, the work is done between two keys
_FEWEST_COLUMNS = 10
_LEAST_ROWS, _AMPLE_ROWS = 18, 26  # of the tab, with the timeline
_NOTHING = Ranking()


class _Facts:
    """What has been worked out for one transcript. It is kept while another is in view."""

    def __init__(self, transcript: Transcript, *, is_shown: bool) -> None:
        self.is_shown = is_shown
        self.ranking = Background(_NOTHING)
        self.timeline = Background[Timeline | None](None)
        self.changes = SessionChanges(transcript)


class Overview:
    def __init__(self, workspace: Workspace, messages: MessageList) -> None:
        self._workspace, self._list = workspace, messages
        self.causes, self.timeline = CausesPane(self.select), TimelinePane(self._go_to_line)
        self._known: dict[Transcript, _Facts] = {}
        self._transcript: Transcript | None = None
        self._key: RowKey | None = None  # of the selected cause
        self._chosen: Finding | None = None  # a row may show several findings, so the one that was asked for is kept
        self._chosen_row = 0
        self._may_select = False  # the first cause, until the user does something
        self.is_in_front = False  # where Causes and Why take turns

    @property
    def _facts(self) -> _Facts | None:
        return self._known.get(self._transcript) if self._transcript else None

    @property
    def is_shown(self) -> bool:
        return bool(self._facts and self._facts.is_shown)

    @property
    def has_causes_pane(self) -> bool:
        return self.is_shown and self._transcript is not None and not self._transcript.concealed

    @property
    def ranking(self) -> Ranking:
        return self._facts.ranking.value if self._facts and self.has_causes_pane else _NOTHING

    @property
    def selected(self) -> CauseRow | None:
        return self.ranking.rows.get(self._key) if self._key else None

    @property
    def chosen(self) -> Finding | None:
        """The finding that was stepped to, while its row stays selected."""
        if not (self._chosen and self._transcript and self.has_causes_pane) or self._list.row != self._chosen_row:
            return None
        return self._transcript.findings.successor(self._chosen.number)

    def show(self, is_shown: bool) -> None:
        if self._facts:
            self._facts.is_shown = self.is_in_front = is_shown
            self._chosen, self._chosen_row = self.chosen, self._list.row
            self.update()

    def leave_selection(self) -> None:
        """The user has pressed a key or clicked."""
        self._may_select = False

    def update(self) -> None:
        """After the list has been updated."""
        messages, log = self._list, self._workspace.log
        if messages.transcript is not self._transcript:
            self._open(messages.transcript)
        if not (transcript := self._transcript) or not (facts := self._facts) or not facts.is_shown:
            return
        findings = transcript.findings
        facts.ranking.update(
            transcript.revision,
            partial(ranking_of, findings),
            is_quick=len(findings) <= _QUICK_FINDINGS,
            is_urgent=bool(log and not log.reading),
        )
        has_moved = messages.row != self._chosen_row if self._chosen_row else messages.cursor and not messages.following
        if has_moved or messages.filter:
            self._may_select = False
        if has_moved:
            self.is_in_front = False
        first = next(iter(self.ranking.rows.values()), None)
        if self._may_select and first and first.rank and transcript.row_of(first.first):
            self._select_first(first)

    def _open(self, transcript: Transcript | None) -> None:
        workspace = self._workspace
        still_open = {source.transcript for source in workspace.sources}
        self._known = {one: facts for one, facts in self._known.items() if one in still_open}
        if transcript and transcript not in self._known:
            self._known[transcript] = _Facts(transcript, is_shown=bool(workspace.log and not workspace.proxy))
        self._transcript, self._key, self._chosen, self._chosen_row = transcript, None, None, 0
        self.is_in_front = self.is_shown
        self._may_select = self.is_shown and not self._list.following

    def _select_first(self, row: CauseRow) -> None:
        messages = self._list
        if row.first is not self._chosen:
            self.select(row)
        elif (top := max(min(messages.cursor - messages.page // 2, messages.count - messages.page), 0)) != messages.top:
            messages.scroll_to_row(top)  # the list had another height or fewer rows

    # Drawing

    def draw(self, finding: Finding | None, tab_rows: int, *, with_details: bool) -> None:
        """`finding` is the selected row's. `with_details` is for a screen that has no room for Why as well."""
        transcript, facts, ranking = self._transcript, self._facts, self.ranking
        has_timeline = bool(transcript and self.is_shown and self._has_room_for_timeline(transcript, tab_rows))
        if self.timeline.display != has_timeline:
            self.timeline.display = has_timeline
        if not transcript or not facts or not facts.is_shown:
            return
        self._update_timeline(transcript, facts)
        own = ranking.row_of(finding) if finding else None
        self._key = own.key if own else self._key
        selected = self.selected
        explained = (finding if own else selected.first) if selected and with_details else None
        self.causes.show(ranking, self.remarks, selected, explained)
        self.causes.entitle(self._title(facts), self._subtitle())

    def _has_room_for_timeline(self, transcript: Transcript, tab_rows: int) -> bool:
        least_rows = _LEAST_ROWS if len(transcript) > MOST_IN_A_PASTE else _AMPLE_ROWS
        return len(transcript) > 0 and tab_rows >= least_rows and self.timeline.columns >= _FEWEST_COLUMNS

    def _update_timeline(self, transcript: Transcript, facts: _Facts) -> None:
        log, ranking, columns = self._workspace.log, self.ranking, max(self.timeline.columns, _FEWEST_COLUMNS)
        if len(transcript):
            facts.timeline.update(
                (len(transcript.rows), columns, ranking),
                partial(read_timeline, transcript, facts.changes, ranking, columns),
                is_quick=len(transcript.rows) <= _QUICK_ROWS,
                is_urgent=bool(log and not log.reading),
            )
        local = self._workspace.preferences.local_times
        self.timeline.show(facts.timeline.value, self._list.line, local=local)

    def _is_complete(self, facts: _Facts) -> bool:
        log = self._workspace.log
        is_reading = bool(log and log.reading and (log.progress < 1 or not log.follow))
        return facts.ranking.is_current and not is_reading

    @property
    def remarks(self) -> list[Piece]:
        """What stands above the causes, or in their place."""
        log, transcript, facts = self._workspace.log, self._transcript, self._facts
        unread: list[Piece] = [("warning", f"? {log.unread_note}")] if log and log.unread_count else []
        if self.ranking.cause_count or not transcript or not facts:
            return unread
        counts = transcript.findings.counts
        if counts["error"] or counts["warning"] or (log and not log.follow and not self._is_complete(facts)):
            return [("quiet", "Looking for the causes…")]
        if unread or (log and log.cancelled.is_set()):
            return [("warning", "No problems in what was read, but not all was read."), *unread]
        if not len(transcript.rows):
            return [("quiet", "There are no messages yet.")]
        so_far = " so far" if not log or log.follow else ""
        return [("added", f"✔ No problems found{so_far}.")]

    def _title(self, facts: _Facts) -> str:
        ranking = self.ranking
        parts = [plural(ranking.cause_count, "cause") if ranking.cause_count else "Causes"]
        if ranking.cause_count and not self._is_complete(facts):
            parts[0] += " so far"
        if ranking.cause_count > MOST_LISTED:
            parts.append(f"the first {MOST_LISTED} are listed")
        if ranking.note_count:
            parts.append(plural(ranking.note_count, "note"))
        return " · ".join(parts)

    def _subtitle(self) -> str:
        key, selected = self.causes.look.keymap.key_for, self.selected
        parts = []
        if self.causes.has_keys and selected:
            return f"{key('zoom')} explain · {key('filter-value')} only these · {key('summary')} hide"
        if len(self.ranking.rows) > 1 or (self.ranking.rows and not selected):
            parts.append(f"{key('previous-cause')} {key('next-cause')} cause")
        if selected and len(selected.numbers) > 1:
            parts.append(f"{key('next-repeat')} next repeat")
        if selected:
            parts.append(f"{key('zoom')} explain")
        return " · ".join(parts)

    # Moving

    def select(self, row: CauseRow) -> None:
        self._key = row.key
        self._go_to_finding(row.first)
        self.is_in_front = True

    def _go_to_finding(self, finding: Finding) -> None:
        messages = self._list
        messages.go_to_finding(finding)
        messages.scroll_to_row(messages.cursor - messages.page // 2)
        self._chosen, self._chosen_row = finding, messages.row

    def step_repeat(self, step: int, finding: Finding | None) -> str:
        """`finding` is the selected row's. If it has another cause, the selected cause counts."""
        row, transcript = self.selected, self._list.shown_transcript()
        if not row or not row.numbers:
            raise Failure("Select a problem or a cause first.")
        if finding and (place := row.place_of(finding)) is not None:
            place += step
        else:
            line = self._list.line
            place = bisect_right(row.lines, line) if step > 0 else bisect_left(row.lines, line) - 1
        place %= len(row.numbers)
        if repeat := transcript.findings.successor(row.numbers[place]):
            self._go_to_finding(repeat)
        return f"{place + 1:,} of {len(row.numbers):,} with this cause."

    def step_timeline(self, step: int) -> str:
        if not (timeline := self._facts and self._facts.timeline.value):
            raise Failure("The timeline is not ready yet." if self._list.count else "There are no messages yet.")
        stops, before = timeline.stops(), self._list.line
        for line in stops if step > 0 else reversed(stops):
            if (line - before) * step > 0:
                self._go_to_line(line)
                if (self._list.line - before) * step > 0:
                    return ""
        return "This is the end of the timeline." if step > 0 else "This is the start of the timeline."

    def _go_to_line(self, line: int) -> None:
        """A problem there is shown. Otherwise the filter and the fold stay, and the nearest row is selected."""
        messages, transcript = self._list, self._list.shown_transcript()
        near = [] if transcript.concealed else transcript.findings.at(line)
        if problem := next((one for one in near if one.severity != "note"), None):
            self._go_to_finding(problem)
        else:
            messages.following = False
            messages.jump(messages.place_of(line), centre=True)
        self.is_in_front = False
