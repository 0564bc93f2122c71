"""The actions that step through the causes, and along the timeline."""

from fixtui.commands.words import quote
from fixtui.errors import Failure, InputError
from fixtui.tui.look import Look
from fixtui.tui.tabs.stack import TabStack


class CauseActions:
    def __init__(self, look: Look, tabs: TabStack) -> None:
        self._look, self._tabs, self._tab, self._overview = look, tabs, tabs.messages, tabs.messages.overview

    @property
    def has_keys(self) -> bool:
        return self._tab.pane is self._overview.causes

    def _show(self) -> None:
        if not self._overview.is_shown:
            self._overview.show(True)
            self._tab.update()

    def _show_causes(self) -> None:
        if self._tab.list.shown_transcript().concealed:
            raise Failure("The causes are hidden until you have answered the question.")
        self._show()

    async def summary(self) -> str:
        """Gives the Causes pane the keys. If it has them, the causes and the timeline are hidden."""
        tab, overview = self._tab, self._overview
        if self.has_keys and self._tabs.current is tab:
            tab.activate(tab.list)
            overview.show(False)
            return f"{self._look.keymap.key_for('summary')} shows the causes and the timeline again."
        await self._tabs.show("messages")
        self._show_causes()
        tab.activate(overview.causes)
        if not overview.selected and overview.ranking.cause_count:
            overview.causes.step(1)
        return ""

    def step_cause(self, step: int) -> str:
        if self._tabs.current is not self._tab:  # an arrow key is easily pressed by mistake
            return f"{self._look.keymap.key_for('summary')} shows the causes."
        self._show_causes()
        self._overview.causes.step(step)
        if not (row := self._overview.selected):
            return " ".join(words for _, words in self._overview.remarks)
        if not row.rank:
            return "This is a note. It needs no action."
        place = f"{row.rank} of {self._overview.ranking.cause_count:,}"
        return f"This follows from cause {place}." if row.is_consequence else f"Cause {place}."

    def step_repeat(self, step: int) -> str:
        self._show_causes()
        return self._overview.step_repeat(step, self._tab.finding)

    def filter(self) -> None:
        if not (row := self._overview.selected) or not row.rank:
            raise Failure("Select a cause first. A filter does not show notes.")
        self._tab.set_filter(f"cause={quote(row.first.group)}")
        self._tab.activate(self._tab.list)

    def step_timeline(self, way: str) -> str:
        if way not in ("", "forward", "back"):
            raise InputError("Say which way: timeline forward, or timeline back.")
        self._tab.list.filled_transcript()
        self._show()
        return self._overview.step_timeline(-1 if way == "back" else 1)
