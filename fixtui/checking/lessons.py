"""Plays a lesson as a learner who knows every answer, and who first tries doing nothing."""

import re
from contextlib import suppress
from pathlib import Path

from rich.cells import cell_len

from fixtui.checking.report import Part, Progress
from fixtui.checking.sandbox import Sandbox
from fixtui.client.cancelling import Cancelled
from fixtui.client.client import Client
from fixtui.commands.language import COMMANDS, Interpreter
from fixtui.commands.script import Line, Script
from fixtui.commands.words import Word, duration
from fixtui.errors import Failure, FixtuiError, InputError, quoted
from fixtui.sources.openlog import OpenLog
from fixtui.training.lesson import Step, lesson_of
from fixtui.training.progress import Progress as LearnersProgress
from fixtui.training.questions import Question, is_same
from fixtui.training.tutor import Tutor

PICTURE_COLUMNS, PICTURE_ROWS = 76, 18  # what a step has of an 80x24 screen
_STEP_SECONDS = 5


class _Unsaved(LearnersProgress):
    def save(self) -> None:
        """A check is no learner."""


def check_lesson(script: Script, progress: Progress) -> list[Part]:
    with Sandbox() as bench:
        try:
            tutor = Tutor(script.path.stem, lesson_of(script), bench, _Unsaved())
        except InputError as error:
            return [Part("lines", "A line cannot be run.", [str(error)])]
        lines = Part("lines", f"Every line can be run on {tutor.client.venue.name}.")
        lines.warnings = [warning for step in tutor.lesson.steps for warning in _oversized(step)]
        return [lines, _Player(tutor, bench).play(progress)]


def _oversized(step: Step) -> list[str]:
    rows = [row for picture in step.pictures for row in picture]
    if len(rows) > PICTURE_ROWS or any(cell_len(row) > PICTURE_COLUMNS for row in rows):
        return [f"{step.place} has a picture of more than {PICTURE_COLUMNS} columns or {PICTURE_ROWS} rows."]
    return []


class _Player:
    def __init__(self, tutor: Tutor, bench: Sandbox) -> None:
        self._tutor, self._bench, self._interpreter = tutor, bench, Interpreter(bench, tutor.client)
        self._part = Part("solutions")
        self._stand_ins: list[Client] = []
        self._logs: dict[Path, OpenLog] = {}

    def play(self, progress: Progress) -> Part:
        tutor, part, count = self._tutor, self._part, len(self._tutor.lesson.steps)
        try:
            self._interpreter.client = tutor.begin()
            while step := tutor.step:
                number = tutor.turn.number
                progress(f"Playing step {number + 1} of {count}")
                if not self._play_step(step):
                    break
                if tutor.turn.number == number:
                    tutor.advance()
        except Cancelled:
            raise
        except FixtuiError as error:
            place = f"{tutor.lesson.path}: the lesson's own commands fail at step {tutor.turn.number + 1}."
            part.errors.append(f"{place} {error}")
        part.summary = f"Steps that pass with their solutions: {tutor.turn.number} of {count}."
        return part

    def _play_step(self, step: Step) -> bool:
        """Whether the step is passed."""
        if step.log and not self._read_log(step, step.log):
            return False
        if step.question:
            return self._answer(step, step.question)
        return step.is_reading or self._do_task(step)

    def _read_log(self, step: Step, path: Path) -> bool:
        try:
            if path not in self._logs:
                self._logs[path] = OpenLog.of_files([str(path)])
                self._logs[path].read()
        except InputError as error:
            self._part.errors.append(f"{step.place} has a log that cannot be read. {error}")
            return False
        return True

    def _answer(self, step: Step, question: Question) -> bool:
        part = self._part
        if unknown := [name for name in step.variables if name not in self._bench.variables]:
            part.errors.append(f"{step.place} needs ${unknown[0]}, which no earlier step captures.")
            return False
        if question.choices:
            return self._tutor.answer(str(question.choices.index(question.answer) + 1))
        for wrong in question.reasons:
            if question.judge(wrong).is_right:
                part.errors.append(f"{step.place} has {quoted(wrong)} as a right answer and as a wrong one.")
        if step.log and not any(_is_in(answer, self._logs[step.log]) for answer in question.answers):
            part.warnings.append(f"{step.place} has the answer {quoted(question.answer)}, which is not in its log.")
        return self._tutor.answer(question.answer)

    def _do_task(self, step: Step) -> bool:
        tutor, part, solutions = self._tutor, self._part, step.lines_of("solution")
        place = f'{(solutions or step.lines)[0].place}: the step "{step.name}"'
        if tutor.poll():
            part.warnings.append(f"{place} is done before the learner does anything.")
            return True
        if all(re.fullmatch(r"(sent )?(heartbeat|0)", line.rest.lower()) for line in step.lines_of("expect")):
            part.warnings.append(f"{place} passes by itself, with the next Heartbeat. Expect something more.")
        if not solutions:
            part.warnings.append(f"{place} has no `solution`, so the lesson was played no further.")
            return False
        seconds: float = _STEP_SECONDS
        while solutions and (waited := re.fullmatch(r"wait\s+([0-9.]+[a-z]*)", solutions[-1].rest)):
            seconds += duration(Word(waited[1]))  # not slept: the wait ends when the step passes
            solutions.pop()
        for line in solutions:
            if problem := self._run(line):
                return self._fail(f"{line.place}: the solution fails. {problem}")
        self._interpreter.client.conclude()
        if tutor.poll():
            return True
        self._call_in()
        if tutor.client.wait(tutor.poll, seconds):
            return True
        return self._fail(f"{place} is not done after its solution. {tutor.turn.waits_for}")

    def _run(self, line: Line) -> str:
        """Returns why it failed, if it did."""
        interpreter, command = self._interpreter, COMMANDS.get(line.rest.partition(" ")[0].lower())
        try:
            if command and (command.name == "listen" or command.group == "Broker"):
                self._call_in(with_order=command.name in ("ack", "fill", "refuse"))
            interpreter.run(line.rest)
        except Cancelled:
            raise
        except FixtuiError as error:
            return "" if interpreter.bench.refused_logon else str(error)  # a lesson may ask for a refused logon
        if self._bench.proxies or any(one.broker for one in self._tutor.clients):
            interpreter.client.wait(lambda: False, 0.1)  # only the practice venue says when its messages have arrived
        return ""

    def _call_in(self, *, with_order: bool = False) -> None:
        """Plays the learner's own engine, as far as that can be guessed: it logs on, and may send an order."""
        for client in self._bench.open_stand_ins():
            self._stand_ins.append(client)
            self._tutor.outsiders.add(client)
            with suppress(Failure):
                Interpreter(self._bench.fork(), client).run("logon")
        interpreter = self._interpreter
        if interpreter.client.arrivals:  # the screen goes there too
            interpreter.client = interpreter.client.arrivals[0]
        broker = interpreter.client.broker
        if with_order and self._stand_ins and broker and not interpreter.client.blotter.orders:
            Interpreter(self._bench.fork(), self._stand_ins[-1]).run("send limit-order")
            interpreter.client.wait(lambda: broker.ledger.waiting, _STEP_SECONDS)

    def _fail(self, problem: str) -> bool:
        if self._stand_ins:
            self._part.warnings.append(f"{problem}\nA stand-in played the learner's engine, so this may be no fault.")
        else:
            self._part.errors.append(problem)
        return False


def _is_in(answer: str, log: OpenLog) -> bool:
    """As a value, as a tag, or as a word of a text. A small number may be a count."""
    transcript = log.transcript
    fields = (field for line in range(1, len(transcript) + 1) for field in transcript.entry(line).message.fields)
    texts = [text for tag, value in fields for text in (str(tag), value)]
    texts += [transcript.remark(row).text for row in transcript.rows if row < 0]
    words = (word for text in texts for word in (text, *re.findall(r"[\w.-]+", text)))
    return (answer.isdecimal() and len(answer) < 3) or any(is_same(answer, word) for word in words)
