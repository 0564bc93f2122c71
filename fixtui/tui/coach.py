"""The panel that runs a lesson or a drill above the tabs."""

import random
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.text import Text

from fixtui.commands.command import Result
from fixtui.errors import InputError
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.venue import load_venue

if TYPE_CHECKING:
    from fixtui.training.drill import Drill
    from fixtui.training.tutor import Tutor


class Coach(Prose):
    def __init__(self, workspace: Workspace, worker: Worker) -> None:
        super().__init__(classes="pane words")
        self._workspace, self._worker = workspace, worker
        self.display = False
        self.tutor: Tutor | None = None
        self.drill: Drill | None = None
        self._unfolded_for: Tutor | None = None
        self._hint = ""
        self._polled = 0

    def learn(self, wanted: str) -> None:
        from fixtui.training.tutor import Tutor, resolve_lesson

        name, lesson = resolve_lesson("" if wanted == "next" else wanted)

        def begin() -> Result:
            tutor = Tutor(name, lesson, self._workspace.bench)
            self._replace()
            tutor.begin()
            self.tutor = tutor
            return Result(lesson.title, switch_to=tutor.client)

        self._worker.switch(f"learn {name}", begin)

    def start_drill(self, words: list[str]) -> None:
        from fixtui.training.drill import Drill
        from fixtui.training.tutor import covered_topics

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
        earlier, self.tutor, self.drill, self._hint = self.tutor or self.drill, None, None, ""
        if earlier:
            earlier.client.close()

    def act(self, action: str, rest: str) -> None:
        drill, tutor = self.drill, self.tutor
        if drill and action != "hint":
            if action == "answer" and not rest:
                raise InputError("Name the field, or give its tag: answer Price")
            jobs = {"answer": lambda: drill.answer(rest), "reveal": drill.reveal, "next": drill.next}
            self._workspace.show(drill.client)
            self._worker.submit(action, jobs[action], drill.client)
        elif drill:
            self._hint = drill.hint()
        elif tutor and action == "hint":
            self._hint = tutor.hint()
        elif tutor and action == "next":
            from fixtui.scripts.script import find_scripts

            names = list(find_scripts("lessons"))
            following = names[names.index(tutor.name) + 1 :] if tutor.name in names else []
            if following:
                self.learn(following[0])
            else:
                self.start_drill([])
        else:
            raise InputError("That is for lessons and drills. `learn` or `drill` starts one.")

    def wants_heartbeats(self) -> bool:
        """Once, for a lesson that waits for one."""
        tutor, asked, self._unfolded_for = self.tutor, self._unfolded_for, self.tutor
        return tutor is not None and tutor is not asked and tutor.is_about_heartbeats

    def update(self) -> None:
        look, tutor, drill = self.look, self.tutor, self.drill
        current = tutor or drill
        showing = self._workspace.is_coached = current is not None and current.client is self._workspace.source
        if self.display != showing:
            self.display = showing
        if not current or not showing:
            return
        has_news = tutor.has_news if tutor else self._polled != len(current.client.transcript)
        if has_news and not self._worker.is_busy(current.client):
            self._polled = len(current.client.transcript)
            self._worker.submit("", self._poll, current.client)
        lines = self._lesson(tutor) if tutor else self._question(drill) if drill else []
        self.show([*lines, *([look.paint(("warning", "Hint: "), ("prose", self._hint))] if self._hint else [])])
        if self.size.width and self.count != self.size.height:
            self.styles.height = min(self.count, 8) + 2

    def _poll(self) -> Result:
        current = self.tutor or self.drill
        if not current or not current.poll():
            return Result()
        self._hint = ""
        return Result(
            "✔ That step is done." if self.tutor else "✔ Right: the venue accepted your correction.", "success"
        )

    def _lesson(self, tutor: "Tutor") -> list[Text]:
        paint, key, step, steps = self.look.paint, self.look.keymap.key_for, tutor.step, tutor.lesson.parts
        dots = " ".join("✔" if at < tutor.number else "●" if at == tutor.number else "○" for at in range(len(steps)))
        self.entitle(
            f"{tutor.lesson.title} · {step.name}" if step else tutor.lesson.title,
            f"{dots} · {key('hint')} hint" if step else dots,
        )
        if not step:
            return [
                paint(
                    ("added", "✔ Lesson complete. "),
                    ("prose", f"Look around as long as you like; `{key('next')}` starts the next."),
                )
            ]
        return [paint(("prose", words)) for words in step.notes("say")]

    def _question(self, drill: "Drill") -> list[Text]:
        paint, key = self.look.paint, self.look.keymap.key_for
        self.entitle(f"Drill · question {drill.asked} · seed {drill.seed}", f"{drill.right} right")
        if drill.is_open:
            ways = (
                f"Press `{key('command answer')}` to answer, `{key('hint')}` for a hint, or `{key('reveal')}` to see "
                f"the answer. Or press `{key('edit')}`, correct the message, and send it again."
            )
            ask = "The venue refused the last request. Its reason is hidden. Which field is at fault?"
            return [paint(("strong", ask)), paint(("prose", ways))]
        self._hint = ""
        scores = " · ".join(f"{topic} {right}/{asked}" for topic, (right, asked) in drill.scores.items())
        return [
            paint(("prose", f"The Why pane now explains the problem. Press `{key('next')}` for the next question.")),
            paint(("quiet", scores)),
        ]
