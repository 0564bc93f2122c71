"""The page before an exam: its rules, the learner's name, and what a trainer may have chosen."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import asdict

from rich.text import Text
from textual.widget import Widget

from fixtui.errors import InputError
from fixtui.training.exam.sitting import USUAL_QUESTIONS, Request, Sitting, usual_name
from fixtui.training.exam.wording import RULES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import Prose

_LABEL_WIDTH = 13
_ROWS = {  # the label, and what an empty row means
    "name": ("Your name", ""),
    "venue": ("Venue", "plain FIX"),
    "questions": ("Questions", str(USUAL_QUESTIONS)),
    "seed": ("Seed", "any (one seed gives a class the same questions)"),
    "report": ("Report file", "exam-NAME.json, in the current folder"),
}
_INTRODUCTION = (
    "This exam is on FIX messages, orders, rejects, gaps and logs. It uses the whole course, so do the lessons first."
)
_ADVICE = "Type your name, and press `enter` to start. Change the other rows only if your trainer tells you to."


class ExamForm(Dialog):
    def __init__(self, given: Request, begin: Callable[[Sitting], Awaitable[None]], closed: Callable[[], None]) -> None:
        super().__init__("Exam", "enter starts · ↑↓ choose a row · esc closes")
        self._begin, self._then = begin, closed
        self._editors = {row: LineEditor(value) for row, value in asdict(given).items()}
        self._usual_name = usual_name()
        self._row, self._error, self._prose = 0, "", Prose()

    def contents(self) -> Iterable[Widget]:
        return [self._prose]

    @property
    def _editor(self) -> LineEditor:
        return self._editors[list(_ROWS)[self._row]]

    async def press(self, key: str) -> None:
        self._error = ""
        if key in CLOSING_KEYS:
            await self.close()
            self._then()
        elif key == "enter":
            await self._start()
        elif key in LIST_KEYS:
            self._row = (self._row + (1 if LIST_KEYS[key].endswith("down") else -1)) % len(_ROWS)
        else:
            self._editor.press(key)

    def paste(self, text: str) -> None:
        self._editor.insert(text)

    async def _start(self) -> None:
        typed = {row: editor.text.strip() for row, editor in self._editors.items()}
        try:
            sitting = Sitting(Request(**typed))
            sitting.begin()
        except InputError as error:
            self._error = str(error)
            return
        await self.close()
        await self._begin(sitting)

    def redraw(self) -> None:
        paint, tones = self.look.paint, self.look.tones
        width = max(self._prose.size.width - _LABEL_WIDTH - 4, 20)
        lines = [Text(), paint(("plain", f"{_INTRODUCTION} {RULES}")), Text()]
        for at, (row, (label, otherwise)) in enumerate(_ROWS.items()):
            editor, is_chosen = self._editors[row], at == self._row
            start = paint(("key" if is_chosen else "quiet", f"{'›' if is_chosen else ' '} {label:<{_LABEL_WIDTH}}"))
            if is_chosen and editor.text:
                value = editor.draw(width, tones["strong"], tones["caret"])
            else:
                value = paint(
                    ("strong", editor.text) if editor.text else ("quiet", otherwise or self._usual_name + " ")
                )
                value.stylize(tones["caret"], 0, is_chosen)
            value.truncate(width, overflow="ellipsis")
            lines.append(start + value)
        last = ("error", f"✖ {self._error}") if self._error else ("prose", _ADVICE)
        self._prose.show([*lines, Text(), paint(last)])
