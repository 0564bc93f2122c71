"""What the command bar knows of the language, and of the screen's own actions."""

import re
from collections.abc import Iterable, Mapping

from fixtui.client.client import Client
from fixtui.commands.completion import Choice, Extras, complete, listing, new_files
from fixtui.commands.language import COMMANDS, foresee
from fixtui.commands.paths import existing
from fixtui.commands.redaction import redact
from fixtui.commands.words import quote_path
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.predict import Verdict
from fixtui.tui.actions import SCREEN_ACTIONS, TABS
from fixtui.tui.keymap import keymap_files
from fixtui.tui.theme import theme_names
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import saved_names
from fixtui.venues.venue import BUILT_IN, venue_names

_DIFF_WORDS = {"logs": "two open logs", "accepted": "a rejected message with the nearest accepted one"}


def _scripts(kind: str) -> Iterable[str]:
    from fixtui.scripts.script import find_scripts

    return find_scripts(kind)


def _field_names(_: Workbench, client: Client | None) -> Mapping[str, str]:
    return {name: str(tag) for tag, name in client.dictionary.names.items()} if client else {}


_VOCABULARY = Extras(
    SCREEN_ACTIONS,
    {
        "answer": _field_names,
        "check": listing(venue_names),
        "class-report": listing(tuple),
        "compose": lambda _, client: client.drafter.names() if client else {},
        "column": _field_names,
        "copy": lambda *_: {"why": "the explanation", "fix": "the corrected message"},
        "drill": listing(venue_names),
        "fold": lambda *_: {"market": "snapshots and updates"},
        "import": listing(tuple),
        "keymap": listing(keymap_files),
        "learn": listing(lambda: _scripts("lessons")),
        "profiles": lambda *_: {"new": "make a profile", "edit": "change a saved one"},
        "profiles edit": listing(lambda: saved_names("profiles")),
        "reconcile": lambda bench, _: {client.profile.name: "" for client in bench.sessions},
        "reconcile report": new_files({"fills.html": "to read or to send", "fills.csv": "for a spreadsheet"}),
        "report": new_files(
            {
                "results.html": "with sequence diagrams, to read or to send",
                "results.md": "Markdown",
                "results.xml": "JUnit, for CI",
                "results.json": "JSON",
                "results.csv": "one row for each step, for the counterparty's sheet",
            }
        ),
        "review": listing(lambda: (name for name in venue_names() if not (BUILT_IN / name).exists())),
        "suites": listing(lambda: _scripts("suites")),
        "resize": lambda *_: {"grow": "the active pane", "shrink": "the active pane", "auto": "to fit the content"},
        "start": listing(venue_names),
        "export-dictionary": listing(venue_names),
        "times": lambda *_: {"local": "this machine's time zone", "utc": "as in the messages"},
        "tab": listing(lambda: TABS),
        "theme": listing(theme_names),
        "verdict": lambda *_: dict.fromkeys(("passed", "failed", "skipped"), "then a note, for the report"),
        "view": listing(tuple),
    },
    take_paths=(
        "check",
        "class-report",
        "import",
        "review",
        "reconcile",
        "view",
        "report",
        "suites",
        "learn",
        "keymap",
    ),
)


class TypingAid:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def choices(self, line: str) -> list[Choice]:
        if line.startswith("answer ") and self._workspace.is_in_a_lesson:  # the names of fields are for drills
            return []
        if line.split()[:1] == ["diff"] and " " in line.lstrip():
            return self._to_compare(line)
        return complete(line, self._workspace.client, self._workspace.bench, _VOCABULARY)

    def _to_compare(self, line: str) -> list[Choice]:
        """Either word may be an open session or log, a file or a venue."""
        *before, word = re.split(r"\s+", line.lstrip())
        if len(before) > 2 or before[-1] in _DIFF_WORDS:
            return []
        names = [client.profile.name for client in self._workspace.bench.sessions]
        names += [log.transcript.title for log in self._workspace.logs]
        choices = {**(_DIFF_WORDS if len(before) == 1 else {}), **dict.fromkeys(map(quote_path, names), "open")}
        others = {**existing(word), **dict.fromkeys(venue_names() if word else (), "venue")}
        choices |= {text: meaning for text, meaning in others.items() if text not in choices}
        return [Choice(text, meaning) for text, meaning in choices.items() if text.lstrip("'").startswith(word)]

    def verdict(self, line: str) -> Verdict | None:
        return foresee(line, self._workspace.client, self._workspace.bench)

    def redacted(self, line: str, *, keep_length: bool = False) -> str:
        return redact(line, self._workspace.bench, keep_length=keep_length)

    @staticmethod
    def usage(word: str) -> str:
        return COMMANDS[word].usage if word in COMMANDS else SCREEN_ACTIONS.get(word, "")
