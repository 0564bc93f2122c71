"""Reads a `.fix` file into its parts, and checks every line before anything is sent."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fixtui.client.client import Client
from fixtui.client.scope import RowsSent, Scope
from fixtui.commands.command import COMMANDS, Invocation, parse
from fixtui.commands.redaction import redact
from fixtui.commands.words import quote, quote_path
from fixtui.commands.workbench import Workbench
from fixtui.dictionary.formats import FORMATS
from fixtui.errors import FixtuiError, InputError, closest, did_you_mean, quoted
from fixtui.orders import amount
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.textfile import read_text_to_send
from fixtui.wire import to_wire, visible

MAX_SCRIPT_LINES = 200_000
_MAX_DEPTH = 16
BUILT_IN_SUITES = Path(__file__).parents[1] / "scripts" / "suites"
_MOST_ROUNDS = 10_000
_NAME = r"[A-Za-z_]\w*"
_LOGGED = re.compile(r"8=FIXT?\.[0-9]")
_HEADINGS = ("title", "venue", "covers")
_STRUCTURE = ("case", "step", "setup", "sequence")
NOTES = ("say", "hint", "solution", "require", "repeat", "end")
LESSON_WORDS = ("|", "question", "right", "wrong", "answer", "then", "log", "show", "topic", "recap", "settings")
_DIRECTIVES = (*_HEADINGS, *_STRUCTURE, *NOTES, "include")
_CHOOSE_A_SESSION = ("open", "practice", "use", "accept")  # these send nothing, and decide whose templates are used
REQUIREMENTS = ("practice", "version", "field", "venue", "variable", "role")


class Line(NamedTuple):
    path: Path
    number: int  # 0 for a value that was given from outside
    text: str

    @property
    def word(self) -> str:
        return self.text.split(None, 1)[0].lower()

    @property
    def rest(self) -> str:
        return "".join(self.text.split(None, 1)[1:]).strip()

    @property
    def words(self) -> list[str]:
        """Of a directive, which has no quotes."""
        return re.sub(r"(^|\s)#.*", "", self.rest).split()

    @property
    def variable(self) -> str:
        """The one that it gives a value to, if any."""
        return "".join(self.words[:1]) if self.word in ("set", "capture") else ""

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.number}" if self.number else str(self.path)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")


@dataclass
class Part:
    """A case of a suite, or a step of a lesson."""

    name: str
    lines: list[Line] = field(default_factory=list)
    done: int = 0  # of a step that is taken up part-way: the commands to pass over, those of the setup counted
    rows: RowsSent | None = None  # and how far the next had got, if it is a batch
    is_by_hand: bool = False  # a row of the counterparty's sheet that no case does

    @property
    def commands(self) -> list[Line]:
        return [line for line in self.lines if line.word not in NOTES]

    def notes(self, kind: str) -> list[str]:
        return [line.rest for line in self.lines if line.word == kind]


@dataclass
class Script:
    path: Path
    title: str = ""
    venue: str = ""
    opening: Part = field(default_factory=lambda: Part(""))  # runs once, first
    setup: Part = field(default_factory=lambda: Part(""))  # runs before each case
    parts: list[Part] = field(default_factory=list)
    covers: str = ""  # of a lesson: the topics of the rows that it teaches
    is_sequence: bool = False  # its cases share one session, and run in order
    values: Mapping[str, str] = field(default_factory=dict)  # given from outside

    @property
    def lines(self) -> list[Line]:
        return [line for part in (self.opening, self.setup, *self.parts) for line in part.lines]

    @property
    def unused_values(self) -> list[str]:
        text = "\n".join(line.text for line in self.lines if line.number)
        return [name for name in self.values if not re.search(rf"(\$\{{?|(?i:require\s+variable\s+)){name}\b", text)]

    def new_scope(self) -> Scope:
        is_built_in = self.path.resolve().parent == BUILT_IN_SUITES.resolve()
        return Scope("sequence" if self.is_sequence else "built-in" if is_built_in else "script")


def refuse_unused(script: Script) -> None:
    """A misspelt name would leave the script to trade with its default."""
    for name in script.unused_values:
        text = "\n".join(line.text for line in script.lines if line.number)
        used = dict.fromkeys(re.findall(rf"\$\{{?({_NAME})", text))
        raise InputError(f"{script.path.name} does not use ${name}, so nothing was sent.{did_you_mean(name, used)}")


def parse_values(given: Iterable[str]) -> dict[str, str]:
    values = {}
    for text in given:
        if not (found := re.fullmatch(rf"({_NAME})=(.*)", text, re.S)):
            raise InputError(f"{quoted(text)} does not set a variable. Write NAME=VALUE, as in size=200.")
        values[found[1]] = found[2]
    return values


def read_script(path: Path, values: Mapping[str, str] | None = None) -> Script:
    """Each of `values` takes the place of its variable's first `set`, if that comes before the cases."""
    script = Script(path, path.stem, values=values or {})
    part = script.opening
    for count, line in enumerate(_repeated(_with_values(_lines(path, ()), path, script.values), {})):
        name = visible(re.sub(r"""^(["'])(.*)\1\s*(#.*)?$""", r"\2", line.rest))
        if count >= MAX_SCRIPT_LINES:
            raise _too_long(line)
        if line.text == "#":
            continue
        if line.word in ("case", "step", *_HEADINGS) and not name:
            raise line.error(f'"{line.word}" needs a name after it.')
        if line.word == "venue" and name == ".":
            script.venue = str(line.path.parent.resolve())
        elif line.word in _HEADINGS:
            setattr(script, line.word, name)
        elif line.word == "sequence":
            if line.words:
                raise line.error(
                    '"sequence" must be alone on its line. `title` names a script, and `seq` sets a number.'
                )
            script.is_sequence = True
        elif line.word == "setup":
            part = script.setup
        elif line.word in ("case", "step"):
            if line.word == "case" and any(other.name == name for other in script.parts[-1000:]):
                raise line.error(f'there is already a case "{name}".')
            script.parts.append(part := Part(name))
        else:
            part.lines.append(line)
    return script


def _too_long(line: Line) -> InputError:
    return line.error(f"a script may have {MAX_SCRIPT_LINES:,} lines at most, counting includes and repeats.")


def _with_values(lines: Iterator[Line], path: Path, values: Mapping[str, str]) -> Iterator[Line]:
    yield from (
        Line(path, 0, f"set {name} {quote(to_wire(value), always=not value)}") for name, value in values.items()
    )
    defaults = set(values)
    for line in lines:
        if line.word in ("case", "step"):
            defaults.clear()
        is_default = line.word == "set" and line.variable in defaults
        defaults.discard(line.variable)
        if not is_default or re.search(rf"\$\{{?{line.variable}\b", line.rest):
            yield line


def _repeated(lines: Iterator[Line], numbers: dict[str, str], depth: int = 0) -> Iterator[Line]:
    """`numbers` has the variables whose values are known before the script runs."""
    for line in lines:
        if line.word == "end":
            raise line.error('this "end" has no "repeat".')
        if line.variable:
            numbers[line.variable] = line.words[-1] if line.word == "set" and len(line.words) == 2 else ""
        yield line
        if line.word == "repeat":
            if depth >= _MAX_DEPTH:
                raise line.error(f"repeats may nest {_MAX_DEPTH} deep at most.")
            (rounds, counter), (*body, end) = _rounds(line, numbers), _block(line, lines)
            for number in range(1, rounds + 1):
                start = line._replace(text=f"set {counter} {number}" if counter else "#")
                yield from _repeated(iter([start, *body]), numbers, depth + 1)
            yield end


def _rounds(line: Line, numbers: Mapping[str, str]) -> tuple[int, str]:
    """How many, and the variable that counts them."""
    if not (found := re.fullmatch(rf"(\S+)(?: times)?(?: as ({_NAME}))?", " ".join(line.words))):
        raise line.error("write `repeat COUNT [as NAME]`, then the lines to repeat, then `end`.")
    count = numbers.get(found[1].strip("${}"), "") if found[1].startswith("$") else found[1]
    if not re.fullmatch(r"[0-9]{1,9}", count) or not 1 <= int(count) <= _MOST_ROUNDS:
        raise line.error(
            f"the count must be a number from 1 to {_MOST_ROUNDS:,}, or a variable that has such a number from --set "
            "or `set`."
        )
    return int(count), found[2] or ""


def _block(start: Line, lines: Iterator[Line]) -> list[Line]:
    """With its `end`."""
    block, open_blocks = list[Line](), 1
    for line in lines:
        if len(block) >= MAX_SCRIPT_LINES:
            raise _too_long(line)
        if line.word in _STRUCTURE:
            break
        block.append(line)
        if not (open_blocks := open_blocks + (line.word == "repeat") - (line.word == "end")):
            return block
    raise start.error('this "repeat" needs an "end", within its case.')


def _may_send(line: str) -> bool:
    if "".join(line.split()[:1]) in LESSON_WORDS:
        return False
    return not re.match(r"\s*(#|(case|say|step|note|hint|title|pause|include|source)\b)", line)


def _lines(path: Path, including: tuple[Path, ...]) -> Iterator[Line]:
    for number, written in enumerate(read_text_to_send(path, _may_send).split("\n"), 1):
        line = Line(path, number, written.replace("\xa0", " ").strip())
        if not line.text or line.text.startswith("#"):
            continue
        if line.word not in (*COMMANDS, *_DIRECTIVES, *LESSON_WORDS) and _LOGGED.search(line.text[:2000]):
            raise line.error(
                "this is a log of FIX messages, not a script. To make a script of it, run: "
                f"fixtui replay {quote_path(str(path))} --as client -o replay.fix"
            )
        if line.word not in ("include", "source"):
            yield _with_its_file(line) if line.word == "batch" else line
            continue
        target, chain = path.parent / re.sub(r"\s+#.*", "", line.rest).strip("\"'"), (*including, path.resolve())
        if not line.rest or not target.is_file():
            raise line.error(f"there is no file {target} to include.")
        if target.resolve() in chain or len(chain) > _MAX_DEPTH:
            raise line.error(f"{target.name} includes itself, or includes nest more than {_MAX_DEPTH} deep.")
        yield Line(path, number, "#")  # counts towards the limit, even if the file is empty
        yield from _lines(target, chain)


def _with_its_file(line: Line) -> Line:
    """A spreadsheet is looked for beside the script first, as an include is."""
    name = re.match(r"""'[^']*'|"[^"]*"|\S*""", line.rest)
    if not name or not os.path.isfile(file := line.path.parent / name[0].strip("\"'")):  # noqa: PTH113, it never raises
        return line
    return line._replace(text=f"{line.word} {quote_path(str(file))}{line.rest[name.end() :]}")


def check_script(script: Script, client: Client, bench: Workbench) -> None:
    with bench.rehearsal() as rehearsal:
        known, given = set[str](), set[str]()  # variables whose values are plain before the run; those from outside
        for line in script.lines:
            client = _check_line(line, client, rehearsal)
            if not (used := set(re.findall(r"\$\{?(\w+)", line.text))) and not line.variable:
                continue
            if used & given:
                _check_numbers(line, {name: rehearsal.variables[name] for name in used & given}, client)
            if line.word == "set" and (used <= known or not line.number):
                parse(Invocation(line.text, client), rehearsal)()
                known.add(line.variable)
                given = given | {line.variable} if used & given or not line.number else given - {line.variable}
            elif line.variable in known:
                known, given = known - {line.variable}, given - {line.variable}
                rehearsal.variables[line.variable] = "1"


def _check_numbers(line: Line, values: Mapping[str, str], client: Client) -> None:
    """A script may send a bad number on purpose, but one that was given from outside is a slip."""
    variable, dictionary = r"\$\{?(\w+)\}?(?!\S)", client.dictionary
    places = re.findall(rf"(?<!\S)\+?(\w+)={variable}", line.rest)
    if line.word == "order":
        places += [("38", name) for name in re.findall(rf"^\w+\s+{variable}", line.rest)]
        places += [("44", name) for name in re.findall(rf"@\s*{variable}", line.rest)]
    for field_name, name in places if line.word not in ("pause", "raw", *NOTES) else ():
        tag = int(field_name[:9]) if field_name.isdecimal() else dictionary.tag_of(field_name)
        if name not in values or not tag or not (definition := dictionary.field(tag)) or definition.enums:
            continue
        form = FORMATS.get(definition.type)
        if form and form.fits("12") and not form.fits("x") and amount(values[name]) is None:
            raise line.error(
                f"${name} is {quoted(values[name])}, but {dictionary.label(tag)} is a number, such as 1000 or 10.5. "
                f'To send it anyway, write "${name}" in quotes.'
            )


def _check_line(line: Line, client: Client, bench: Workbench) -> Client:
    """Returns the session for the next line."""
    try:
        if line.word not in (*COMMANDS, *NOTES) and closest(line.word, [*COMMANDS, *_DIRECTIVES]) in _DIRECTIVES:
            raise InputError(f"{quoted(line.word)} is not a command.{did_you_mean(line.word, _DIRECTIVES)}")
        if line.word == "require":
            _check_requirement(line, client, bench)
        if line.word not in NOTES or line.word == "solution":
            command = line._replace(text=line.rest or "#") if line.word == "solution" else line
            action = parse(Invocation(command.text, client), bench)
            if command.word in _CHOOSE_A_SESSION:
                return action().switch_to or client
    except FixtuiError as error:
        raise line.error(redact(str(error), bench)) from None
    return client


def _check_requirement(line: Line, client: Client, bench: Workbench) -> None:
    kind, wanted = (*line.words, "", "")[:2]
    if kind not in REQUIREMENTS:
        raise InputError(f'"{kind}" cannot be required.{did_you_mean(kind, REQUIREMENTS)}')
    if kind == "role" and wanted not in ("initiator", "acceptor"):
        raise InputError("The roles are initiator and acceptor.")
    if kind == "variable" and bench.variable(client, wanted) is None:
        bench.variables[wanted] = "1"  # its case will be skipped, but is checked all the same


def unmet(script: Script, part: Part, client: Client, bench: Workbench) -> str:
    """Why a `require` line rules this part out, if one does."""
    lines = (line for line in (*script.opening.lines, *part.lines) if line.word == "require")
    return next(filter(None, (_unmet(line, script, client, bench) for line in lines)), "")


def _unmet(line: Line, script: Script, client: Client, bench: Workbench) -> str:
    kind, wanted, *why = *line.words, *[""] * (2 - len(line.words))
    if kind == "practice" and not client.server:
        return f"This test needs fixtui's own practice venue{': ' + ' '.join([wanted, *why]) if wanted else ''}."
    if kind == "version" and client.profile.version < wanted:
        return f"This test needs {wanted} or later."
    if kind == "venue" and wanted not in (venue.name for venue in client.venue.lineage):
        return f'This test needs a profile with venue = "{wanted}".'
    if kind == "role" and client.profile.settings.role != wanted:
        return f'This test needs a profile with role = "{wanted}".'
    if kind == "variable" and wanted not in script.values and bench.variable(client, wanted) is None:
        return f"This test needs {wanted} under [variables] in the profile{': ' + ' '.join(why) if why else ''}."
    is_given = client.server or wanted.lower() in script.values
    if kind == "field" and not is_given and tag_named(wanted, client.dictionary) not in client.profile.own_fields:
        return f"This test needs {wanted} {client.profile.terms.fields}."
    return ""
