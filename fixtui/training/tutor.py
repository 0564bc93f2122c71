"""Takes a learner through a lesson: it judges each step, gives hints, and keeps the learner's place."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from fixtui.client.client import Client, Cursors
from fixtui.commands.language import COMMANDS, Interpreter, Invocation, parse
from fixtui.commands.offline import Offline
from fixtui.commands.script import check_script
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, InputError
from fixtui.scripts.runner import run_lines
from fixtui.scripts.script import BUILT_IN_LESSONS
from fixtui.training.lesson import Lesson, Step
from fixtui.training.near_miss import near_miss
from fixtui.training.progress import Progress, load_progress
from fixtui.venues.venue import load_venue

_REPLAY_SECONDS = 5


@dataclass(frozen=True)
class Feedback:
    kind: Literal["hint", "answer", "miss", "wrong"]
    text: str


@dataclass
class Turn:
    """The learner's work on one step."""

    number: int
    step: Step | None  # None at the recap
    starts: dict[Client, Cursors] = field(default_factory=dict)  # how far each session had got before it
    is_passed: bool = False
    is_shown: bool = False  # the learner has been given the answer
    hints: int = 0
    wrong: list[str] = field(default_factory=list)  # the answers that were tried
    commands: set[tuple[Client, int]] = field(default_factory=set)  # the lines of what the learner has sent
    feedback: Feedback | None = None
    waits_for: str = ""  # why the step was not done at the last look


def check_commands(lesson: Lesson) -> None:
    """Raises if one is wrong. No profile's secret or journal is touched."""
    with Offline() as bench:
        check_script(lesson.script, _open_practice(lesson, bench), bench)


def _open_practice(lesson: Lesson, bench: Workbench) -> Client:
    return bench.open_practice(load_venue(lesson.script.venue or "fix", lesson.path.parent), lesson.settings)


def step_reached(name: str, lesson: Lesson, progress: Progress) -> int:
    """The step is found by its name, because the lesson may have changed. If it is gone, the lesson starts again."""
    number, names = progress.steps.get(name, 0), [step.name for step in lesson.steps]
    if name not in progress.reached:
        # Only a number was stored. It is from a release whose built-in lessons had other steps.
        return number if lesson.path.parent != BUILT_IN_LESSONS and number < len(names) else 0
    wanted = progress.reached[name]
    if names[number : number + 1] == [wanted]:
        return number
    return names.index(wanted) if wanted in names else 0


class Tutor:
    """`begin`, `poll` and `advance` block, like commands."""

    def __init__(self, name: str, lesson: Lesson, bench: Workbench, progress: Progress | None = None) -> None:
        self.name, self.lesson, self._bench = name, lesson, bench.fork()
        self._progress = progress or load_progress()
        check_commands(lesson)
        self.client = _open_practice(lesson, bench)
        self.turn = Turn(0, lesson.steps[0])
        self._earlier_sessions, self._earlier_proxies = len(bench.opened), len(bench.proxies)
        self.outsiders: set[Client] = set()  # sessions that are open beside the lesson's, and pass no step
        self._seen: object = None
        self._heartbeat_sent = 0
        self.matched_line = 0  # of the message that passed the last task

    @property
    def step(self) -> Step | None:
        """None once the lesson is finished."""
        return self.turn.step

    @property
    def clients(self) -> list[Client]:
        """Its own session. In a lesson that opens others, also those that were opened since it began."""
        later = self._bench.opened[self._earlier_sessions :] if self._opens_others else []
        return [self.client, *(one for one in later if one not in self.outsiders)]

    def includes(self, source: object) -> bool:
        proxies = self._bench.proxies[self._earlier_proxies :] if self._opens_others else []
        return source in (*self.clients, *proxies)

    @cached_property
    def _opens_others(self) -> bool:
        return any(COMMANDS[line.word].switches or line.word == "source" for line in self.lesson.commands)

    @cached_property
    def is_about_heartbeats(self) -> bool:
        """Those that answer a TestRequest are shown in any case."""
        expected = (line.words for line in self.lesson.commands if line.word == "expect")
        return any("Heartbeat" in words and not re.search("TestReqID|112", str(words)) for words in expected)

    @property
    def heartbeat_sent(self) -> int:
        """The line of the last Heartbeat that a command has sent, if any."""
        transcript, line = self.client.transcript, self.client.last_command_line
        if 0 < line <= len(transcript) and transcript.entry(line).message.msg_type == "0":
            self._heartbeat_sent = line
        return self._heartbeat_sent

    @property
    def answers_shown(self) -> list[str]:
        """The steps that the learner has never passed alone."""
        names = {step.name for step in self.lesson.steps}
        return [name for name in self._progress.needed_answers(self.name) if name in names]

    def begin(self) -> Client:
        """Returns the session to show. The venue is new, so the steps that were done before are played again."""
        interpreter = Interpreter(self._bench, self.client)
        run_lines(self.lesson.script.opening.commands, interpreter)
        resume = step_reached(self.name, self.lesson, self._progress)
        self._enter(0)
        while self.turn.number < resume and self._replay(interpreter):
            self._enter(self.turn.number + 1)
        return interpreter.client

    def _replay(self, interpreter: Interpreter) -> bool:
        if not self.step or not self.step.is_task:
            return True
        for line in self.step.solution:
            try:
                interpreter.run(line)
            except Failure:
                if not self._bench.refused_logon:  # a lesson may ask for that
                    return False
        interpreter.client.conclude()
        return self.client.wait(self.is_met, _REPLAY_SECONDS if self.step.solution else 0)

    def advance(self) -> None:
        """Leaves a step that is passed, or that is only to be read."""
        turn = self.turn
        if turn.step and (turn.is_passed or turn.step.is_reading):
            self._keep_place(turn.number + 1)
            self._enter(turn.number + 1)

    def _enter(self, number: int) -> None:
        steps = self.lesson.steps
        step = steps[number].with_values(self._bench.variables) if number < len(steps) else None
        try:
            if step and step.staging:
                interpreter = Interpreter(self._bench, self.client)
                for line in step.staging:
                    interpreter.run(line.text)
                interpreter.client.conclude()
        finally:
            self.turn, self._seen = Turn(number, step, {one: one.cursors_here for one in self.clients}), None

    def _keep_place(self, number: int) -> None:
        progress, steps = self._progress, self.lesson.steps
        if number == len(steps) and self.name not in progress.finished:
            progress.finished.append(self.name)
        progress.steps[self.name] = number % len(steps)
        progress.reached[self.name] = steps[number % len(steps)].name
        progress.save()

    def _record(self, step: Step, *, tries: int = 0, hints: int = 0, shown: bool = False, passed: bool = False) -> None:
        self._progress.record_step(
            self.name, step.name, step.topic, tries=tries, hints=hints, shown=shown, passed=passed
        )

    def _pass(self, step: Step, tries: int) -> None:
        self._record(step, tries=tries, passed=True)
        self._keep_place(self.turn.number + 1)
        turn = self.turn
        turn.step = self.lesson.steps[turn.number].with_values(self._bench.variables)  # with its own captures
        turn.is_passed, turn.feedback = True, None

    def _open_step(self) -> Step:
        if not self.step or self.step.is_reading or self.turn.is_passed:
            raise InputError("There is nothing to solve here. Press space to continue.")
        return self.step

    def hint(self) -> None:
        """The next hint, and after the last one the answer."""
        step, turn = self._open_step(), self.turn
        if turn.hints >= len(step.hints):
            self.reveal()
            return
        turn.feedback = Feedback("hint", step.hints[turn.hints])
        turn.hints += 1
        self._record(step, hints=1)

    def reveal(self) -> None:
        step, turn = self._open_step(), self.turn
        if step.question:
            turn.feedback, is_news = Feedback("answer", step.question.answer), True
        elif step.solution:
            turn.feedback = Feedback("answer", "Type " + ", then ".join(f"`:{line}`" for line in step.solution))
            is_news = not all(f"{line}`" in str(step.text) for line in step.solution)
        else:
            turn.feedback, is_news = Feedback("hint", (step.hints or ["There is no hint here."])[-1]), False
        if is_news and not turn.is_shown:
            turn.is_shown = True
            self._record(step, shown=True)

    def answer(self, typed: str) -> bool:
        step, turn = self._open_step(), self.turn
        if not step.question:
            raise InputError("This step asks no question. It is done when you have sent the right message.")
        verdict = step.question.judge(typed)
        if verdict.is_right:
            self._pass(step, tries=1)
            return True
        if verdict.given not in turn.wrong:
            turn.wrong.append(verdict.given)
            self._record(step, tries=1)
        turn.feedback = Feedback("wrong", verdict.reason or f'"{verdict.given[:40]}" is not the answer. Try again.')
        return False

    @property
    def has_news(self) -> bool:
        is_open = self.step is not None and self.step.is_task and not self.turn.is_passed
        return is_open and self._seen != self._extent

    @property
    def _extent(self) -> object:
        return [(len(one.transcript.rows), one.transcript.revision) for one in self.clients]

    def poll(self) -> bool:
        """Whether a task has just been passed. One that does not explain its result is left at once."""
        step, turn = self.step, self.turn
        self._seen = self._extent
        if not step or not step.is_task or turn.is_passed or not self.is_met():
            return False
        self._pass(step, tries=1 + max(len(turn.commands) - max(len(step.solution), 1), 0))
        if not step.then:
            self.advance()
        return True

    def is_met(self) -> bool:
        """Whether the step's `expect` lines hold in one of the lesson's sessions."""
        return any(self._is_met_in(client) for client in self.clients)

    def _is_met_in(self, client: Client) -> bool:
        turn, bench = self.turn, self._bench.fork()
        start = turn.starts.get(client, Cursors())
        has_sent = client.last_command_line > start.sent
        is_new = has_sent and (client, client.last_command_line) not in turn.commands
        if is_new:
            turn.commands.add((client, client.last_command_line))
        kept, client.cursors, bench.patience = client.cursors, replace(start), 0
        try:
            for check in turn.step.checks if turn.step else ():
                try:
                    parse(Invocation(check.text, client), bench)()
                except Failure as failure:
                    turn.waits_for = str(failure)
                    # A hint that was asked for stays, until the learner sends something else.
                    if is_new or (has_sent and (not turn.feedback or turn.feedback.kind == "miss")):
                        text = near_miss(check, client, bench)
                        turn.feedback = Feedback("miss", text) if text else None
                    return False
            self.matched_line = client.cursors.received if client is self.client else 0
            return True
        finally:
            client.cursors = kept
