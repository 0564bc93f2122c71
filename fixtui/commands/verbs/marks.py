"""Notes and steps: what a tester says about the messages, kept in the journal beside them."""

import time
from typing import Literal

from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.redaction import redact
from fixtui.errors import InputError
from fixtui.events import Marked
from fixtui.wire import visible

GROUP = "Files"
_LONGEST = 2000  # characters


@command("note TEXT", "Add a note to the selected or latest message. `export day.html` includes the notes.", GROUP)
def note(arguments: Arguments) -> Action:
    return _marking(arguments, "note", arguments.given.selected)


@command("step NAME", "Begin a step by hand. The messages that follow are its evidence.", GROUP)
def step(arguments: Arguments) -> Action:
    return _marking(arguments, "step", 0)


def _marking(arguments: Arguments, kind: Literal["note", "step"], selected: int) -> Action:
    client, text = arguments.client, arguments.text
    if len(text) > 1 and text[0] == text[-1] in "\"'":
        text = text[1:-1]
    if not text.strip():
        arguments.fail("The text is missing.")
    if len(text) > _LONGEST:
        raise InputError(f"A {kind} may have {_LONGEST:,} characters at most.")

    def keep(_now: object) -> None:
        recorder = client.connection.recorder
        back = recorder.lines - selected if selected else 0
        recorder.keep(Marked(time.time(), kind, visible(redact(text, arguments.bench)), back))

    def run() -> Result:
        client.settle()
        client.connection.do(keep)
        return Result(
            "The note is kept." if kind == "note" else f"Step {client.transcript.marks[-1].text} begins.", "echo"
        )

    return run
