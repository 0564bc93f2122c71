"""Reads a lesson's file into its steps. A step shows text, asks a question, or sets a task on the wire."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from fixtui.commands.language import COMMANDS
from fixtui.commands.script import LESSON_WORDS, NOTES, Line, Part, Script, read_script
from fixtui.errors import InputError, closest, did_you_mean, quoted
from fixtui.training.questions import MOST_CHOICES, Question, shuffled

Picture = tuple[str, ...]
Block = str | Picture
"""A paragraph, or the rows of a drawing."""

TABS = ("messages", "orders", "market")
_CHECKS = ("expect", "capture")
_ANSWERS = ("right", "wrong", "answer")
_OF_THE_LESSON = ("topic", "recap", "settings")
_VARIABLE = re.compile(r"\$\{?([A-Za-z_]\w*)\}?")


@dataclass(frozen=True)
class Step:
    name: str
    lines: tuple[Line, ...]
    topic: str
    text: tuple[Block, ...]
    question: Question | None
    then: tuple[str, ...]  # explains the result, once the step is passed
    log: Path | None
    tab: str  # that is shown below the step; with none, the step has the whole screen

    def lines_of(self, *words: str) -> list[Line]:
        return [line for line in self.lines if line.word in words]

    @property
    def place(self) -> str:
        return f'{self.lines[0].place}: the step "{self.name}"'

    @property
    def hints(self) -> list[str]:
        return [line.rest for line in self.lines_of("hint")]

    @property
    def solution(self) -> list[str]:
        return [line.rest for line in self.lines_of("solution")]

    @property
    def checks(self) -> list[Line]:
        return self.lines_of(*_CHECKS)

    @property
    def staging(self) -> list[Line]:
        """The commands that run when the step begins."""
        return [line for line in self.lines if line.word not in (*NOTES, *LESSON_WORDS, *_CHECKS)]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.text if isinstance(block, tuple)]

    @property
    def is_task(self) -> bool:
        return bool(self.lines_of("expect"))

    @property
    def is_reading(self) -> bool:
        return not self.is_task and not self.question

    @property
    def variables(self) -> list[str]:
        """Those that its answers need."""
        return [name for line in self.lines_of("answer") for name in _VARIABLE.findall(line.rest)]

    def with_values(self, values: Mapping[str, str]) -> "Step":
        """A typed answer may be a value that an earlier step has captured."""

        def filled(text: str) -> str:
            return _VARIABLE.sub(lambda found: values.get(found[1], found[0]), text)

        question = self.question
        if question and not question.choices:
            reasons = {filled(wrong): reason for wrong, reason in question.reasons.items()}
            question = replace(question, answers=tuple(map(filled, question.answers)), reasons=reasons)
        return replace(self, question=question, then=tuple(map(filled, self.then)))


@dataclass(frozen=True)
class Lesson:
    script: Script  # without the lines that only a lesson has
    steps: tuple[Step, ...]
    recap: tuple[str, ...]
    settings: Path | None  # of the practice venue

    @property
    def title(self) -> str:
        return self.script.title

    @property
    def path(self) -> Path:
        return self.script.path

    @property
    def commands(self) -> list[Line]:
        """Its own, and those of its solutions."""
        lines = (line._replace(text=line.rest) if line.word == "solution" else line for line in self.script.lines)
        return [line for line in lines if line.text and line.word in COMMANDS]


def read_lesson(path: Path) -> Lesson:
    return lesson_of(read_script(path))


def lesson_of(script: Script) -> Lesson:
    for line in script.lines:
        _check_word(line)
    for line in script.opening.lines:
        if line.word in LESSON_WORDS and line.word not in _OF_THE_LESSON:
            raise line.error(f'"{line.word}" belongs in a step. Put a `step` line before it.')
    if not script.parts:
        raise InputError(f"{script.path}: a lesson needs at least one `step`.")
    topics = [*script.opening.notes("topic"), *script.covers.split(), re.sub(r"^\d+-", "", script.path.stem)]
    steps = tuple(_step(part, topics[0], script.path) for part in script.parts)
    recap = tuple(line.rest for line in script.lines if line.word == "recap")
    parts = [_commands_only(part) for part in script.parts]
    commands = replace(script, opening=_commands_only(script.opening), parts=parts)
    return Lesson(commands, steps, recap, _file(script.lines, "settings"))


def _commands_only(part: Part) -> Part:
    return replace(part, lines=[line for line in part.lines if line.word not in LESSON_WORDS])


def _check_word(line: Line) -> None:
    known = [*COMMANDS, *NOTES, *LESSON_WORDS]
    if line.word in LESSON_WORDS and line.word != "|" and not line.rest:
        raise line.error(f'"{line.word}" needs some text after it.')
    if line.word not in known and line.word.startswith("|"):
        raise line.error('put a space after the "|" that starts the row of a picture.')
    if line.word not in known and closest(line.word, known) in LESSON_WORDS:
        raise line.error(f"{quoted(line.word)} is not a command.{did_you_mean(line.word, LESSON_WORDS)}")


def _step(part: Part, topic: str, path: Path) -> Step:
    if not part.lines:
        raise InputError(f'{path}: the step "{part.name}" is empty.')
    log = _file(part.lines, "log")
    step = Step(
        name=part.name,
        lines=tuple(part.lines),
        topic=next(iter(part.notes("topic")), topic),
        text=_text(part.lines),
        question=_question(part.lines),
        then=tuple(part.notes("then")),
        log=log,
        tab=_tab(part.lines) or ("messages" if log or part.notes("expect") else ""),
    )
    if step.is_task and (step.question or step.log):
        raise InputError(f"{step.place} has an `expect` beside a `question` or a `log`. Make two steps of it.")
    if not step.is_task and (step.solution or step.checks or not (step.text or step.question)):
        raise InputError(f"{step.place} needs an `expect` line, to know when it is done.")
    if step.is_reading and (unused := step.lines_of("then")):
        raise unused[0].error('"then" explains a result, and this step has no `expect` and no `question`.')
    return step


def _text(lines: Sequence[Line]) -> tuple[Block, ...]:
    blocks: list[Block] = []
    for word, run in groupby(lines, key=lambda line: line.word):
        if word == "say":
            blocks += [line.rest for line in run]
        elif word == "|":
            blocks.append(tuple(line.text[2:].expandtabs() for line in run))
    return tuple(blocks)


def _only(lines: Sequence[Line], word: str) -> Line | None:
    found = [line for line in lines if line.word == word]
    if found[1:]:
        raise found[1].error(f'there is already a "{word}" line, and one is the most.')
    return found[0] if found else None


def _tab(lines: Sequence[Line]) -> str:
    line = _only(lines, "show")
    if line and line.rest not in TABS:
        raise line.error(f'"show" takes one of these tabs: {", ".join(TABS)}.')
    return line.rest if line else ""


def _file(lines: Sequence[Line], word: str) -> Path | None:
    """It is looked for beside the lesson."""
    if not (line := _only(lines, word)):
        return None
    path = line.path.parent / line.rest.strip("\"'")
    if not path.exists():
        raise line.error(f"there is no file {path}.")
    return path


def _question(lines: Sequence[Line]) -> Question | None:
    asking, right = _only(lines, "question"), _only(lines, "right")
    answers = [line for line in lines if line.word in _ANSWERS]
    if not asking:
        if answers:
            raise answers[0].error(f'"{answers[0].word}" needs a `question` in its step.')
        return None
    typed = tuple(line.rest for line in answers if line.word == "answer")
    reasons = dict(_wrong(line) for line in answers if line.word == "wrong")
    if bool(right) == bool(typed):
        raise asking.error("a question needs either a `right` line, for a choice, or `answer` lines, to be typed.")
    if not right:
        return Question(asking.rest, typed, reasons=reasons)
    if right.rest in reasons or not 0 < len(reasons) < MOST_CHOICES:
        raise asking.error(f"a choice needs 1 to {MOST_CHOICES - 1} `wrong` lines that differ from the `right` one.")
    return Question(asking.rest, (right.rest,), shuffled([right.rest, *reasons], asking.rest), reasons)


def _wrong(line: Line) -> tuple[str, str]:
    answer, arrow, reason = line.rest.partition(" -> ")
    if not arrow:
        raise line.error("say why it is wrong: `wrong ANSWER -> REASON`.")
    return answer.strip(), reason.strip()
