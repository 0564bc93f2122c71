"""Starts lessons and drills, one at a time. It is also the panel of a drill."""

import random
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.text import Text

from fixtui.commands.command import Result
from fixtui.errors import InputError
from fixtui.tui.lesson_pane import LessonPane
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.venue import load_venue

if TYPE_CHECKING:
    from fixtui.training.drill import Drill
    from fixtui.training.lesson import Lesson


class Coach(Prose):
    def __init__(self, workspace: Workspace, worker: Worker, tabs: TabStack) -> None:
        super().__init__(classes="pane words")
        self._workspace, self._worker = workspace, worker
        self.display = False
        self.lessons = LessonPane(workspace, worker, tabs)
        self.drill: Drill | None = None
        self._hint = ""
        self._polled = 0

    def learn(self, wanted: str) -> None:
        from fixtui.training.course import resolve_lesson

        self._begin(*resolve_lesson("" if wanted == "next" else wanted))

    def _begin(self, name: str, lesson: "Lesson") -> None:
        from fixtui.training.tutor import Tutor

        def begin() -> Result:
            tutor = Tutor(name, lesson, self._workspace.bench)
            self._replace()
            client = tutor.begin()
            self.lessons.tutor = tutor
            return Result(switch_to=client)

        self._worker.switch("", begin)

    def start_drill(self, words: list[str]) -> None:
        from fixtui.training.course import covered_topics
        from fixtui.training.drill import Drill

        seeds, names = [word for word in words if word.isdecimal()], [word for word in words if not word.isdecimal()]
        venue = load_venue(names[0]) if names else self._workspace.venue

        def begin() -> Result:
            # With a seed, a whole class gets the same questions, whatever each has learnt.
            seed, first = (int(seeds[0][:18]), set[str]()) if seeds else (random.randrange(10_000), covered_topics())
            drill = Drill(venue, seed, self._workspace.bench, first)
            self._replace()
            self.drill = drill
            return replace(drill.next(), switch_to=drill.client)

        self._worker.switch("drill", begin)

    def _replace(self) -> None:
        earlier = self.lessons.tutor or self.drill
        self.lessons.tutor, self.drill, self._hint = None, None, ""
        if earlier:
            earlier.client.close()

    def act(self, action: str, rest: str) -> None:
        drill, tutor = self.drill, self.lessons.tutor
        if drill and action != "hint":
            if action == "answer" and not rest:
                raise InputError("Name the field, or give its tag: answer Price")
            jobs = {"answer": lambda: drill.answer(rest), "reveal": drill.reveal, "next": drill.next}
            self._workspace.show(drill.client)
            self._worker.submit(action, jobs[action], drill.client)
        elif drill:
            self._hint = drill.hint()
        elif tutor and action == "next":
            from fixtui.training.course import lesson_after

            if following := lesson_after(tutor.name):
                self.learn(following)
            else:
                self.start_drill([])
        elif tutor:
            self.lessons.act(tutor, action, rest)
        else:
            raise InputError("That is for lessons and drills. `learn` or `drill` starts one.")

    def go_on(self) -> None:
        if self.lessons.in_view.step:
            self.lessons.advance()
        else:
            self.act("next", "")

    def retry(self) -> None:
        """On a new practice venue, which is brought to the same step."""
        tutor = self.lessons.in_view
        self._begin(tutor.name, tutor.lesson)

    def update(self) -> None:
        self.lessons.update()
        look, drill = self.look, self.drill
        showing = drill is not None and drill.client is self._workspace.source
        self._workspace.is_coached = showing or self.lessons.display
        if self.display != showing:
            self.display = showing
        if not drill or not showing:
            return
        if self._polled != len(drill.client.transcript) and not self._worker.is_busy(drill.client):
            self._polled = len(drill.client.transcript)
            self._worker.submit("", self._poll, drill.client)
        lines = self._question(drill)
        self.show([*lines, *([look.paint(("warning", "Hint: "), ("prose", self._hint))] if self._hint else [])])
        if self.size.width and self.count != self.size.height:
            self.styles.height = min(self.count, 8) + 2

    def _poll(self) -> Result:
        if not self.drill or not self.drill.poll():
            return Result()
        self._hint = ""
        return Result("✔ Right: the venue accepted your correction.", "success")

    def _question(self, drill: "Drill") -> list[Text]:
        paint, key = self.look.paint, self.look.keymap.key_for
        self.entitle(f"Drill · question {drill.asked} · seed {drill.seed}", f"{drill.right} right")
        if drill.is_open:
            ways = (
                f"Press `{key('command answer')}` to answer, `{key('hint')}` for a hint, or `{key('reveal')}` to see "
                f"the answer. Or press `{key('edit')}`, correct the message, and send it again."
            )
            ask = "The venue refused the last request. Which field is at fault?"
            return [paint(("strong", ask)), paint(("prose", ways))]
        self._hint = ""
        scores = " · ".join(f"{topic} {right}/{asked}" for topic, (right, asked) in drill.scores.items())
        return [
            paint(("prose", f"The Why pane now explains the problem. Press `{key('next')}` for the next question.")),
            paint(("quiet", scores)),
        ]
