"""A class's results, to read and to save."""

import os

from fixtui.commands.words import split, unquote_path
from fixtui.errors import InputError
from fixtui.training.classroom.files import read_class
from fixtui.training.classroom.results import Results, results_of
from fixtui.training.classroom.writing import TITLE, as_lines, check_output, write_results
from fixtui.tui.dialogs.dialog import OpenDialog, Question, Reading
from fixtui.venues.home import home_expanded

_SAVE_KEY = "x"


async def open_class_report(typed: str, open_dialog: OpenDialog) -> None:
    """`typed` is one path, even with spaces in it, or several."""
    whole = home_expanded(unquote_path(typed.strip()))
    paths = [whole] if os.path.lexists(whole) else [home_expanded(word.text) for word in split(typed)]
    await open_dialog(ClassReport(results_of(read_class(paths)), open_dialog))


class ClassReport(Reading):
    def __init__(self, results: Results, open_dialog: OpenDialog) -> None:
        super().__init__(TITLE, [])
        self.box.border_subtitle = f"↑↓ scroll · {_SAVE_KEY} saves as a file · esc closes"
        self._results, self._open_dialog = results, open_dialog
        self._news = ("plain", "")
        self._drawn: object = None

    async def press(self, key: str) -> bool:
        if key != _SAVE_KEY:
            return await super().press(key)
        question = "Type a file name that ends in .html, .csv, .md or .json."
        await self._open_dialog(Question("Save the class report", question, self._save))
        return False

    async def _save(self, typed: str) -> None:
        if not typed.strip():
            return
        path = home_expanded(unquote_path(typed.strip()))
        try:
            check_output(path, [])
            if os.path.lexists(path):
                raise InputError(f"{path} exists. Choose another name.")
            write_results(self._results, path)
            self._news = ("added", f"✔ Wrote {path}.")
        except InputError as error:
            self._news = ("error", f"✖ {error}")

    def redraw(self) -> None:
        width = max(self._prose.size.width - 1, 60)
        if self._drawn != (state := (width, self._news, self.look.theme)):
            self._drawn = state
            lines = [*([self._news] if self._news[1] else []), *as_lines(self._results, width)]
            self._prose.show([self.look.paint(("key" if tone == "note" else tone, text)) for tone, text in lines])
