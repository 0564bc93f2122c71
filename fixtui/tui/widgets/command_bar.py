"""The line where commands, filters and searches are typed, and where their results show."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from rich.text import Text

from fixtui.commands.history import TypedLines
from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.predict import Verdict
from fixtui.errors import FixtuiError
from fixtui.tui.look import Piece
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Rows
from fixtui.tui.workspace import Workspace
from fixtui.wire import shorten

if TYPE_CHECKING:
    from fixtui.commands.completion import Choice
    from fixtui.tui.vocabulary import TypingAid

_PROMPTS = {"command": ":", "filter": "filter:", "search": "search:"}
_FILTER_TERMS = " `Side=Buy Price>10`  `35=3 or 39=8`  `problems`  `order=ID`  `from=9:30`  or a word"
_MOST_SUGGESTIONS = 6
_MOST_RESULT_LINES = 4
_LONGEST_RESULT = 2000


class Suggestions(Rows):
    def __init__(self) -> None:
        super().__init__()
        self.choices: list[Choice] = []
        self.has_cursor = False

    def offer(self, choices: "list[Choice]") -> None:
        self.choices, self.cursor, self.top, self.has_cursor = choices, 0, 0, False
        self.styles.height = min(len(choices), _MOST_SUGGESTIONS)
        self.refresh()

    @property
    def count(self) -> int:
        return len(self.choices)

    def draw(self, index: int, width: int) -> Text:
        text, meaning = self.choices[index]
        column = min(max(len(choice.text) for choice in self.choices), 36)
        return self.look.paint(("strong", f"{'' if self.has_cursor else ' '}  {text:<{column}}  "), ("quiet", meaning))


class CommandBar(Prose):
    def __init__(self, workspace: Workspace, suggestions: Suggestions) -> None:
        super().__init__()
        self._workspace = workspace
        self.last_key = ("", "")  # and the command that it ran
        self.opened_at = 0.0
        self.mode = ""  # empty while the bar only shows results
        self.editor = LineEditor()
        self.verdict: Verdict | None = None
        self._suggestions = suggestions
        self._history: TypedLines | None = None
        self._recalled: list[str] = []
        self._recall_at = 0
        self._result: tuple[Piece, ...] = ()
        self._stale = False
        self._enters_to_run = 0  # of a command that was typed without its colon
        self._before_word = ""  # the line, up to the word that the suggestions are for
        self.on_point = self._point

    @property
    def history(self) -> TypedLines:
        self._history = self._history or TypedLines()
        return self._history

    @cached_property
    def _aid(self) -> "TypingAid":
        from fixtui.tui.vocabulary import TypingAid

        return TypingAid(self._workspace)

    def open(self, mode: str, text: str = "") -> None:
        self.mode, self._recalled, self.opened_at = mode, [], time.time()
        self._enters_to_run = 0
        self.editor.set(text)
        self._changed()

    def open_without_colon(self, name: str, *, is_whole: bool) -> None:
        """The Enter that ends the line does not run it: the user has not yet seen where the line is."""
        self.open("command", name if is_whole else f"{name} ")
        self._enters_to_run = 1 if is_whole else 2

    def close(self) -> None:
        self.mode, self.verdict = "", None
        self._suggestions.offer([])
        self.redraw()

    def tell(self, *pieces: Piece) -> None:
        self._result = pieces
        self.redraw()

    @property
    def shows_error(self) -> bool:
        return any(tone == "error" for tone, _ in self._result)

    def report(self, label: str, result: str, tone: str = "plain") -> None:
        """A key is shown with the command that it ran, so that the keys teach the language."""
        key, command = self.last_key
        key = "right" if key == "→" else "left" if key == "←" else key  # an arrow follows it
        label = label and shorten(f"{key} → {label}" if key and label == command else f": {label}", 64) + "  "
        self.tell(("quiet", label), (tone, shorten(" ".join(result.split("\n")), _LONGEST_RESULT)))

    @contextmanager
    def errors_shown(self, label: str) -> Iterator[None]:
        try:
            yield
        except FixtuiError as error:
            self.report(label, f"✖ {error}", "error")

    def press(self, key: str) -> str | None:
        """Returns the text when Enter is pressed."""
        if key == "enter" and self._enters_to_run > 1:
            self._enters_to_run -= 1
            return None
        if key == "enter":
            text = self.editor.text
            if self.mode == "command":
                self.history.add(text.strip(), self._aid.redacted(text.strip()))
            return text
        if key in ("escape", "ctrl+g", "ctrl+c") or (key == "backspace" and not self.editor.text):
            self.close()
        elif key in ("tab", "shift+tab"):
            self._cycle(1 if key == "tab" else -1)
        elif key in ("up", "down", "ctrl+p", "ctrl+n") and self.mode == "command":
            self._recall(1 if key in ("up", "ctrl+p") else -1)
        elif self.editor.press(key):
            self._recalled = []
            self._changed()
        return None

    def paste(self, text: str) -> None:
        self.editor.insert(text)
        self._changed()

    def _point(self, row: int, column: int) -> None:
        if self.mode:
            self.editor.point(column - len(_PROMPTS[self.mode]) - 1)
            self._changed()

    def _changed(self) -> None:
        self._stale = True
        self.redraw()

    def catch_up(self) -> None:
        """Suggestions and the verdict are worked out between keys, not for each key of a fast typist."""
        if self._stale and self.mode == "command":
            line = self.editor.text
            at_end = self.editor.caret == len(line) and not self._recalled and len(line) < 2000
            choices = self._aid.choices(line) if at_end else []
            self._suggestions.offer([] if [choice.text for choice in choices] == line.split()[-1:] else choices)
            self._before_word = re.sub(r"\S*$", "", line, count=1) if choices else ""
            self.verdict = self._aid.verdict(line)
        self._stale = False

    def _cycle(self, step: int) -> None:
        self.catch_up()
        suggestions = self._suggestions
        if not suggestions.choices:
            return
        index = (suggestions.cursor + step if suggestions.has_cursor else min(step, 0)) % suggestions.count
        suggestions.has_cursor = True
        suggestions.jump(index)
        suggestions.refresh()
        text = suggestions.choices[index].text
        ending = " " if suggestions.count == 1 and not text.endswith(("=", os.sep)) else ""
        self.editor.set(self._before_word + text + ending)
        self.verdict = self._aid.verdict(self.editor.text)
        self._stale = suggestions.count == 1
        self.redraw()

    def _recall(self, step: int) -> None:
        if not self._recalled:
            typed = self.editor.text
            self._recalled, self._recall_at = (
                [typed, *(line for line in reversed(self.history.lines) if line.startswith(typed))],
                0,
            )
        self._recall_at = max(0, min(self._recall_at + step, len(self._recalled) - 1))
        self.editor.set(self._recalled[self._recall_at])
        self._changed()

    def advice(self, *, in_messages: bool) -> Piece:
        """For the line below, while something is being typed."""
        if self._enters_to_run:
            colon = self.look.keymap.key_for("command")
            enter = "Enter twice" if self._enters_to_run > 1 else "Enter"
            return "warning", f' ▲ Commands start with "{colon}". Press {enter} to run this one, or Esc.'
        if verdict := self.verdict:
            return verdict.severity or "added", f" {SIGNS.get(verdict.severity or '', '✔')} {verdict.text}"
        if self.mode != "command":
            return "prose", _FILTER_TERMS if in_messages else " Type words or a tag, then press `enter`"
        usage = self._aid.usage(self.editor.text.partition(" ")[0])
        return "prose", f" {usage}" if usage else " `tab` completes  `↑` recalls  `enter` runs  `esc` closes"

    def redraw(self) -> None:
        look, width = self.look, max(self.size.width - 1, 20)
        if self.mode:
            prompt = look.paint(("key", f"{_PROMPTS[self.mode]} "))
            shown = self._aid.redacted(self.editor.text, keep_length=True)
            room = width - prompt.cell_len
            self.show([prompt + self.editor.draw(room - 1, look.tones["plain"], look.tones["caret"], shown)[:room]])
        else:
            self.show([look.paint(*self._result)])
        height = 1 if self.mode else max(1, min(len(self.lines(width)), _MOST_RESULT_LINES))
        if height != self.size.height:
            self.styles.height = height

    def on_resize(self) -> None:
        self.redraw()
