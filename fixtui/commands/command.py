"""What a command is: a name, its help, and a parser that turns its line into an action."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, NoReturn

from fixtui.client.client import Client
from fixtui.commands.words import MAX_LINE_CHARACTERS, Word, split
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import Finding
from fixtui.errors import InputError, did_you_mean, quoted
from fixtui.wire import Message

if TYPE_CHECKING:
    from fixtui.proxy.proxy import Proxy


@dataclass(frozen=True)
class Invocation:
    """A line and what it acts on. It is fixed when the line is given, however late it runs."""

    line: str
    client: Client | None
    finding: Finding | None = None  # the one that the user has in view
    selected: int = 0  # the line of the message in view
    proxy: "Proxy | None" = None  # the one in view
    begun: float = 0  # when someone at the screen began to give it; 0 in a script


@dataclass(frozen=True)
class Result:
    text: str = ""
    # "echo" only repeats what the session's rows show; "output" is what the command was run for.
    tone: Literal["plain", "echo", "output", "success"] = "plain"
    switch_to: Client | None = None  # the session that later commands are meant for
    proxy: "Proxy | None" = None  # that has been started


Action = Callable[[], Result]
Parser = Callable[["Arguments"], Action]


@dataclass(frozen=True)
class Command:
    name: str
    usage: str
    help: str
    group: str
    parse: Parser
    switches: bool  # its result names another session


@dataclass(frozen=True)
class Sending:
    """An action that can also say what it would send, so that a verdict can be shown while it is typed."""

    draft: Callable[[], Message | None]
    run: Action

    def __call__(self) -> Result:
        return self.run()


GROUPS = ("Session", "Messages", "Market", "Broker", "Proxy", "Problems", "Controls", "Scripts", "Files", "Lists")
_TAKE_TEXT = ("raw", "note", "step")  # the rest of the line, as it is
COMMANDS: dict[str, Command] = {}


def command(usage: str, help: str, group: str, *, switches: bool = False) -> Callable[[Parser], Parser]:
    def register(parse: Parser) -> Parser:
        name = usage.split()[0]
        COMMANDS[name] = Command(name, usage, help, group, parse, switches)
        return parse

    return register


class Arguments:
    def __init__(self, known: Command, words: Sequence[Word], text: str, given: Invocation, bench: Workbench) -> None:
        self.words = list(words)
        self.text = text  # all that follows the name, unsplit
        self.given, self.bench = given, bench
        self._command = known

    @property
    def client(self) -> Client:
        if not self.given.client:
            raise InputError("No session is open. `open PROFILE` or `practice VENUE` opens one.")
        return self.given.client

    def variable(self, name: str) -> str | None:
        return self.bench.variable(self.given.client, name)

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{problem} Usage: {self._command.usage}")

    def take(self, what: str) -> Word:
        if not self.words:
            self.fail(f"{what} is missing.")
        return self.words.pop(0)

    def name(self) -> Word | None:
        """Takes the next word, unless it is an edit."""
        word = self.words[0] if self.words else None
        is_a_name = word and "=" not in word.text and (word.quoted or not word.text.startswith("-"))
        return self.words.pop(0) if is_a_name else None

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
            self.fail(f"{quoted(self.words[0].text)} is not expected here. Remove it.")


def parse(given: Invocation, bench: Workbench) -> Action:
    """Raises for any mistake that can be seen without sending."""
    line = given.line
    if len(line) > MAX_LINE_CHARACTERS:
        raise InputError(f"A command may be {MAX_LINE_CHARACTERS:,} characters long at most.")
    name, rest = (*line.split(None, 1), "", "")[:2]
    if not name or name.startswith("#"):
        return Result
    if not (known := COMMANDS.get(name.lower())):
        pasted = ' To send fields as they are, put "raw" before them.' if re.match(r"\d+=", name) else ""
        raise InputError(
            f"{quoted(name)} is not a command.{pasted or did_you_mean(name, COMMANDS) or ' `help` lists them.'}"
        )
    words = [] if known.name in _TAKE_TEXT else split(rest, partial(bench.variable, given.client))
    action = known.parse(Arguments(known, words, rest.strip(), given, bench))
    writes_a_file = known.group == "Files" or known.name == "rule"
    return Result if writes_a_file and not bench.writes_files else action
