"""The pane of a lesson. A step has the whole screen, or stands above the tab that it is about."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from rich.text import Text

from fixtui.commands.command import Result
from fixtui.errors import InputError
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import Reading
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.tabs.tab import Hints
from fixtui.tui.widgets.base import Perform
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace

if TYPE_CHECKING:
    from fixtui.sources.openlog import OpenLog
    from fixtui.training.lesson import Step
    from fixtui.training.tutor import Turn, Tutor

_LONGEST_LINE = 100
_SECONDS_FOR_LAST_ANSWERS = 0.7
_ROWS_FOR_THE_REST = 15  # the bars, and the least that the tab below needs
# Any other key would act on panes that a page hides.
_ON_A_PAGE = ("command", "help", "hint", "reveal", "next", "theme", "palette", "switch", "back", "profiles", "quit")
# While a typed answer is awaited, any other letter begins it.
_FOR_LOOKING = (*MOVES, "next-problem", "previous-problem", "go", "about-field", "bytes")


class LessonPane(Prose):
    def __init__(self, workspace: Workspace, worker: Worker, tabs: TabStack) -> None:
        super().__init__(classes="pane words")
        self._workspace, self._worker, self._tabs = workspace, worker, tabs
        self.display = False
        self.tutor: Tutor | None = None
        self.on_point = self._choose_row
        self._log: OpenLog | None = None
        self._log_names: list[str] = []
        self._arranged: Turn | None = None
        self._drawn: object = None
        self._heartbeats_for: object = None
        self._height: object = None
        self._scrolled_for: object = None

    @property
    def step(self) -> "Step | None":
        """The one in view."""
        return self.tutor.step if self.tutor and self.display else None

    @property
    def is_page(self) -> bool:
        """Whether it has the whole screen."""
        if not self.tutor or not self.display:
            return False
        return not self.step.tab if self.step else bool(self.tutor.lesson.recap)

    @property
    def is_asking(self) -> bool:
        """The digits then answer, and do not choose tabs."""
        return bool(self.tutor and self.step and self.step.question and not self.tutor.turn.is_passed)

    @property
    def can_continue(self) -> bool:
        if not self.tutor or not self.display:
            return False
        return not self.step or self.step.is_reading or self.tutor.turn.is_passed

    @property
    def hints(self) -> Hints:
        """For the line of keys. The hidden keys of the screen would only distract a beginner."""
        step, turn = self.step, self.tutor.turn if self.tutor else None
        own = [("continue", "continue")]
        if step and turn and not self.can_continue:
            acting = ("command answer", "answer") if step.question else ("command", "command")
            own = [] if step.question and step.question.choices else [acting]
            own.append(("hint", "hint" if turn.hints < len(step.hints) else "show answer"))
        opening = [("zoom", "open message")] if step and step.tab == "messages" else []
        return [*own, *opening, ("words", "words"), ("reread", "read again"), ("quit", "quit")]

    def line_for(self, keys: tuple[str, ...], section: str) -> str | None:
        """What a key runs in a lesson: None if the same as elsewhere, and empty if it must do nothing."""
        if not self.display:
            return None
        keymap, step, key = self.look.keymap, self.step, keys[-1]
        is_the_tabs = section != "keys" and keys in keymap.sections[section] and not self.is_page
        line, action = keymap.sections["lesson"].get(keys), keymap.bindings("keys").get(keys, "").partition(" ")[0]
        if self.can_continue and (line == "continue" or (self.is_page and key == "enter")):
            return "continue"
        if line and not is_the_tabs:
            return "" if line == "continue" else line
        if self.is_asking and step and step.question:
            if key in tuple("0123456789"):
                return f"answer {key}" if step.question.choices else f"command answer {key}"
            is_needed = action in ("command", "hint") or (action in _FOR_LOOKING and not self.is_page)
            if not step.question.choices and len(key) == 1 and key.isalpha() and not is_needed:
                return f"command answer {key}"  # or else a word's letters would open forms and send messages
        if self.is_page and self.is_asking and key.upper() == keymap.key_for("hint"):
            return "hint"  # a beginner may not hold shift
        if self.is_page and action in MOVES:
            self.move(action)
        return "" if self.is_page and action not in _ON_A_PAGE else None

    @property
    def advice(self) -> str:
        """How to go on, for a key that did nothing."""
        step, key = self.step, self.look.keymap.key_for
        if self.can_continue or not step:
            return "Press `space` to continue."
        if not step.question:
            return f"This step is not done yet. `{key('hint')}` gives a hint, and `{key('command')}retry` begins again."
        if step.question.choices:
            return f"Press the number of your answer, from `1` to `{len(step.question.choices)}`."
        return f"Press `{key('command answer')}`, type your answer, and press `enter`."

    def _choose_row(self, row: int, _column: int) -> None:
        """A click on a choice answers with it."""
        line, question = self.lines(max(self.size.width - 1, 10))[row].plain, self.step and self.step.question
        for number, choice in enumerate(question.choices if question and self.is_asking else (), 1):
            if line.strip() and f"  {number}  {choice}".startswith(line):
                self.app.post_message(Perform(f"answer {number}"))

    @property
    def in_view(self) -> "Tutor":
        if not self.tutor or not self.display:
            raise InputError("That is for lessons. `learn` starts one.")
        return self.tutor

    def act(self, tutor: "Tutor", action: str, rest: str) -> None:
        if not self.display:
            self._workspace.show(self._log or tutor.client)
        if action == "answer":
            tutor.answer(rest)
        elif action == "hint":
            tutor.hint()
        else:
            tutor.reveal()

    def advance(self) -> None:
        tutor = self.in_view
        if not self.can_continue:
            raise InputError(self.advice.replace("`", ""))

        def advance() -> Result:
            tutor.advance()
            return Result()

        self._worker.switch("", advance)

    def words(self, wanted: str) -> Reading:
        from fixtui.training.course import words_taught
        from fixtui.tui.lesson_text import draw_meaning, draw_meanings

        dictionary = self._workspace.dictionary
        taught = words_taught(self.tutor.lesson if self.tutor else None)
        if wanted:
            return Reading("Words", draw_meaning(self.look, wanted, dictionary, taught))
        if not self.display:
            raise InputError("Name the word: words fill")
        text = "\n".join(paragraph.plain for paragraph in self._paragraphs)
        return Reading("Words in this step", draw_meanings(self.look, text, dictionary, taught))

    def reread(self) -> Reading:
        from fixtui.tui.lesson_text import draw_so_far

        paragraphs, start = draw_so_far(self.look, self.in_view, self._workspace.bench.variables)
        return Reading("The lesson so far", paragraphs, start=start)

    async def catch_up(self) -> None:
        """Gives a new step its log and its tab, so that it never opens on what the last one left."""
        tutor, workspace = self.tutor, self._workspace
        turn = tutor.turn if tutor else None
        if turn is self._arranged or self._worker.switching:
            return
        self._arranged, step = turn, turn.step if turn else None
        wanted = [str(step.log)] if step and step.log else []
        if self._log and self._log_names != wanted:
            self._log.cancelled.set()
            if self._log in workspace.logs:
                workspace.drop_log(self._log)
            self._log = None
        if wanted and not self._log:
            from fixtui.sources.openlog import OpenLog

            self._log, self._log_names = OpenLog.of_files(wanted), wanted
            workspace.open_log(self._log)
        self.update()
        if tutor and step and step.tab:
            await self._show_tab(tutor, step)

    async def _show_tab(self, tutor: "Tutor", step: "Step") -> None:
        await self._tabs.show(step.tab)
        tab, messages = self._tabs.current, self._tabs.messages
        tab.set_filter("")
        tab.activate(tab.panes[0])
        messages.shows_bytes = False
        if step.is_task:
            messages.list.follow()
        elif not step.log and tutor.matched_line and self._workspace.source is tutor.client:
            messages.list.go_to(tutor.matched_line)  # the learner may have sent more since

    def update(self) -> None:
        tutor, source = self.tutor, self._workspace.source
        showing = tutor is not None and source is not None and (tutor.includes(source) or source is self._log)
        if self.display != showing:
            self.display = self._workspace.is_in_a_lesson = showing
        if self._tabs.display == self.is_page:
            self._tabs.display = not self.is_page
        if not tutor or not showing:
            return
        if tutor.has_news and not any(map(self._worker.is_busy, tutor.clients)) and not self._worker.switching:
            self._worker.submit("", lambda: _poll(tutor), tutor.client)
        self._show_heartbeats(tutor)
        turn = tutor.turn
        state = (id(turn), turn.number, turn.is_passed, turn.feedback, self.look.theme, id(self.look.keymap))
        if state != self._drawn:
            self._drawn = state
            self._draw(tutor, turn)
            if turn.is_passed and turn.step and turn.step.is_task:
                self.set_timer(_SECONDS_FOR_LAST_ANSWERS, lambda: self._hold_still(turn))
        most = max(self.app.size.height - _ROWS_FOR_THE_REST, 5)
        height = "1fr" if self.is_page else min(self.count + 2, most)
        if self.size.width and height != self._height:
            self._height = self.styles.height = height
        if turn.feedback and (state, self.page) != self._scrolled_for:  # a long step must not hide its feedback
            self._scrolled_for = (state, self.page)
            self.move("bottom")

    def _hold_still(self, turn: "Turn") -> None:
        """Heartbeats and prices must not push the result out of sight while the learner reads about it."""
        if self.display and self.tutor and self.tutor.turn is turn:
            self._tabs.messages.list.following = False

    def _draw(self, tutor: "Tutor", turn: "Turn") -> None:
        from fixtui.training.course import lesson_after, resolve_lesson
        from fixtui.tui.lesson_text import draw_recap, draw_turn

        lesson = tutor.lesson
        if turn.step:
            self.show(draw_turn(self.look, turn, turn.step))
            todo = self.advice.replace("`", "").rstrip(".") if self.can_continue or turn.step.question else ""
            if turn.feedback and turn.step.is_task:
                todo = f"{self.look.keymap.key_for('command')}retry begins this step again"
            place = f"step {turn.number + 1} of {len(lesson.steps)}"
            self.entitle(f"{lesson.title} · {turn.step.name}", f"{todo} · {place}" if todo else place)
            return
        following = lesson_after(tutor.name)
        with suppress(InputError):
            following = following and resolve_lesson(following)[1].title
        self.show(draw_recap(self.look, tutor, following))
        self.entitle(f"{lesson.title} · Recap" if lesson.recap else lesson.title)

    def _wrap(self, paragraph: Text, width: int) -> Sequence[Text]:
        return super()._wrap(paragraph, min(width, _LONGEST_LINE))

    def _show_heartbeats(self, tutor: "Tutor") -> None:
        """Once for each reason, so that the learner can hide them again."""
        reason = (tutor, tutor.heartbeat_sent, tutor.is_about_heartbeats)
        if reason != self._heartbeats_for:
            self._heartbeats_for = reason
            self._tabs.messages.list.folded = not any(reason[1:])


def _poll(tutor: "Tutor") -> Result:
    return Result("✔ That step is done.", "success") if tutor.poll() else Result()
