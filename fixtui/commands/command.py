"""What a command is: a name, its help, what completes after it, and a parser that gives an action."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from fixtui.commands.words import Word, quoted
from fixtui.commands.workbench import Workbench
from fixtui.errors import InputError
from fixtui.wire import Message

Action = Callable[[Workbench], str]
Parser = Callable[["Arguments"], Action]


@dataclass(frozen=True)
class Command:
    name: str
    usage: str  # its capitalised words, such as TEMPLATE and EDITS, also drive completion
    help: str
    group: str
    parse: Parser


@dataclass(frozen=True)
class Sending:
    """An action that can also say what it would send, so that a verdict can be shown while it is typed."""

    draft: Callable[[Workbench], Message | None]
    run: Action

    def __call__(self, bench: Workbench) -> str:
        return self.run(bench)


COMMANDS: dict[str, Command] = {}


def command(usage: str, help: str, group: str) -> Callable[[Parser], Parser]:
    def register(parse: Parser) -> Parser:
        name = usage.split()[0]
        COMMANDS[name] = Command(name, usage, help, group, parse)
        return parse

    return register


class Arguments:
    def __init__(self, known: Command, words: Sequence[Word], text: str, bench: Workbench) -> None:
        self.words = list(words)
        self.text = text  # all that follows the name, unsplit
        self.bench = bench
        self._command = known

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{problem} Usage: {self._command.usage}")

    def take(self, what: str) -> Word:
        if not self.words:
            self.fail(f"{what} is missing.")
        return self.words.pop(0)

    def choose(self, *choices: str) -> str:
        word = self.take(" or ".join(choices).capitalize()).text
        if word.lower() not in choices:
            self.fail(f"Expected {' or '.join(choices)}, not {quoted(word)}.")
        return word.lower()

    def accept(self, keyword: str) -> bool:
        found = bool(self.words) and self.words[0] == Word(keyword)
        del self.words[: int(found)]
        return found

    def option(self, keyword: str) -> Word | None:
        """Takes `keyword VALUE` from anywhere in the line."""
        if Word(keyword) not in self.words:
            return None
        at = self.words.index(Word(keyword))
        if at + 1 == len(self.words):
            self.fail(f'"{keyword}" needs a value after it.')
        value = self.words[at + 1]
        del self.words[at : at + 2]
        return value

    def end(self) -> None:
        if self.words:
            self.fail(f"{quoted(self.words[0].text)} is one word too many.")
