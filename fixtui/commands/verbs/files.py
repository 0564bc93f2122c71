"""Commands that write files."""

from pathlib import Path

from fixtui.client.client import Client
from fixtui.client.orders import draft_from
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.exporting import export_day, export_to
from fixtui.commands.recording import script_from_steps
from fixtui.commands.words import Word
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, InputError
from fixtui.render.export import format_of
from fixtui.venues.home import home_expanded, named_file, write_file
from fixtui.venues.masking import Masker
from fixtui.venues.templates import save_template
from fixtui.wire import AUTO, Field, Message

GROUP = "Files"


def without_secrets(draft: Message, masker: Masker) -> Message:
    return Message(Field(tag, AUTO if tag in masker.tags else value) for tag, value in draft.fields)


def parse_target(arguments: Arguments) -> tuple[Path, bool]:
    path = home_expanded(arguments.take("The file").text)
    flags = {word.text for word in arguments.words}
    arguments.words = [word for word in arguments.words if word.text not in ("anonymous", "overwrite")]
    arguments.end()
    if path.is_file() and "overwrite" not in flags:
        raise InputError(f'{path} exists. Add "overwrite" to replace it.')
    return path, "anonymous" in flags


@command(
    "export FILE [anonymous] [overwrite]",
    "Write the messages to .fix, .log, .jsonl or .csv, the problem to .md, or a session report to .html.",
    GROUP,
)
def export(arguments: Arguments) -> Action:
    client = arguments.client
    path, anonymous = parse_target(arguments)

    def run() -> Result:
        client.settle()
        if format_of(path) == "html" and not anonymous:
            return export_day(path, client)
        problem = arguments.given.finding or client.latest_problem()
        return export_to(path, client.transcript, None, problem, anonymous=anonymous)

    return run


@command(
    "save script FILE | template NAME TEMPLATE [EDITS] [overwrite]",
    "Save what you did as a script, or a message as a template.",
    GROUP,
)
def save(arguments: Arguments) -> Action:
    client = arguments.client
    if arguments.choose("script", "template") == "script":
        path, _ = parse_target(arguments)
        return lambda: _save_script(arguments.bench, client, path)
    overwrite = Word("overwrite") in arguments.words
    arguments.words = [word for word in arguments.words if word != Word("overwrite")]
    name, base = arguments.take("The new template's name").text, arguments.take("The template to start from").text
    template, edits = client.drafter.template(base), parse_edits(arguments.words, client.dictionary)

    named_file("templates", name)
    client.drafter.promised[name] = template

    def run() -> Result:
        draft = without_secrets(draft_from(client, template, edits), client.masker)
        saved = save_template(
            name, draft, client.dictionary, template.about, built_in=client.drafter.built_in, overwrite=overwrite
        )
        return Result(f"Saved {saved}. Send it with: send {name}", "output")

    return run


def _save_script(bench: Workbench, client: Client, path: Path) -> Result:
    client.conclude()
    if not (lines := script_from_steps([step for step in bench.steps if step.client is client])):
        raise Failure("Nothing has been sent yet, so there is nothing to save.")
    write_file(path, [f"{line}\n".encode("utf-8", "replace") for line in lines])
    return Result(f"Saved {path}. Replay it with: fixtui run {path}", "output")
