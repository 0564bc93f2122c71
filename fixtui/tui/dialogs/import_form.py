"""Asks for a counterparty's documents and a name, and builds its venue."""

import asyncio
import os
import re
import threading
from collections.abc import Awaitable, Callable, Iterable
from pathlib import Path

from rich.text import Text
from textual.widget import Widget

from fixtui.authoring.importing import Imported, import_venue
from fixtui.client.cancelling import Cancelled
from fixtui.commands.paths import existing
from fixtui.commands.words import split
from fixtui.errors import InputError, crash_report
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.look import Piece
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing
from fixtui.venues.home import config_folder, home_expanded
from fixtui.venues.venue import BUILT_IN

_KEYS = "tab completes · ↑↓ move · enter imports · esc closes"
_ROWS = {
    "Files": "The counterparty's rules of engagement (PDF, Word, HTML, Markdown), lists of errors (xlsx, CSV), a "
    "dictionary (XML) or logs. Put a space between the file names. Nothing is uploaded.",
    "Name": "A name for the venue, or the path of a folder. "
    "An earlier import of that name is updated, and your edits are kept.",
    "Your CompID": "Needed only if a log does not show which side is yours.",
}
_FILES, _NAME, _ME = range(3)
_LABEL_WIDTH, _BAR, _MOST_OFFERED = 13, 30, 12
_LAST_WORD = re.compile(r'"[^"]*"?$|\S*$')


class ImportForm(Dialog):
    def __init__(self, then: Callable[[Imported], Awaitable[object]], files: str = "") -> None:
        super().__init__("Import a counterparty's documents", _KEYS)
        self._then, self._editors = then, [LineEditor() for _ in _ROWS]
        self._editors[_FILES].set(files)
        self._list, self._about = Listing(lambda: len(_ROWS), self._draw), Prose(id="about")
        self._said: Piece | None = None
        self._progress: tuple[str, float] | None = None
        self._stopped, self._work = threading.Event(), set[asyncio.Task[None]]()
        if files:
            self._list.cursor = _NAME

    def contents(self) -> Iterable[Widget]:
        return [self._list, self._about]

    def on_unmount(self) -> None:
        self._stopped.set()

    async def press(self, key: str) -> None:
        if self._progress:
            if key in CLOSING_KEYS:
                self._stopped.set()
            return
        self._said, row = None, self._list.cursor
        try:
            if key in CLOSING_KEYS:
                await self.close()
            elif key == "tab" and row == _FILES and self._complete():
                pass
            elif key in LIST_KEYS or (key == "enter" and row == _FILES and not self._editors[_NAME].text):
                self._list.move(LIST_KEYS.get(key, "down"))
            elif key == "enter":
                self._start(self._paths(), self._folder())
            else:
                self._editors[row].press(key)
        except InputError as error:
            self._said = ("error", f"✖ {error}")
        self._list.refresh()

    def paste(self, text: str) -> None:
        if not self._progress:
            self._editors[self._list.cursor].insert(text)
            self._list.refresh()

    def _complete(self) -> bool:
        editor = self._editors[_FILES]
        start = found.start() if (found := _LAST_WORD.search(editor.text)) else 0
        names = list(existing(editor.text[start:].strip('"')))
        common = os.path.commonprefix(names)  # noqa: RUF071, a part of a name is wanted
        if len(common) > len(editor.text) - start:
            editor.set(editor.text[:start] + common)
        elif len(names) < 2:
            return False
        if len(names) > 1:
            self._said = ("quiet", "  ".join(Path(name.strip('"')).name for name in names[:_MOST_OFFERED]))
        return True

    def _paths(self) -> list[Path]:
        if not (paths := [home_expanded(word.text) for word in split(self._editors[_FILES].text)]):
            self._list.jump(_FILES)
            raise InputError("Name one file or more.")
        return paths

    def _folder(self) -> Path:
        name = self._editors[_NAME].text.strip()
        if "/" in name or os.sep in name:
            return home_expanded(name)
        self._list.jump(_NAME)
        if not re.fullmatch(r"[\w-]{1,80}", name):
            raise InputError("Give the venue a name of letters, digits and dashes, such as acme.")
        if (BUILT_IN / name.lower()).exists():
            raise InputError(f'"{name}" is a built-in venue. Choose another name, such as my-{name}.')
        return config_folder() / "venues" / name

    def _start(self, paths: list[Path], folder: Path) -> None:
        self._stopped.clear()
        self._progress = "Starting", 0
        self._work = {asyncio.create_task(self._import(paths, folder))}

    async def _import(self, paths: list[Path], folder: Path) -> None:
        def progress(what: str, done: float) -> None:
            if self._stopped.is_set():
                raise Cancelled("Stopped. Nothing was written.")
            self._progress = what, done

        try:
            imported = await asyncio.to_thread(import_venue, paths, folder, self._editors[_ME].text.strip(), progress)
        except Exception as error:
            self._progress, self._said = None, ("error", f"✖ {crash_report(error)}")
        else:
            self.app.call_later(self._finish, imported)  # between two keys

    async def _finish(self, imported: Imported) -> None:
        await self.close()
        await self._then(imported)

    def _draw(self, index: int, width: int) -> Text:
        look, editor, room = self.look, self._editors[index], width - _LABEL_WIDTH - 1
        label = look.paint(("key", f"{list(_ROWS)[index]:<{_LABEL_WIDTH}}"))
        if index == self._list.cursor:
            return label + editor.draw(room, look.tones["strong"], look.tones["caret"])
        return label + look.paint(
            ("strong", editor.text if len(editor.text) <= room else f"…{editor.text[1 - room :]}")
        )

    def redraw(self) -> None:
        paint = self.look.paint
        self.box.border_subtitle = "esc stops" if self._progress else _KEYS
        if progress := self._progress:
            what, done = progress
            filled = round(done * _BAR)
            bar = paint(("accent", "█" * filled), ("quiet", "░" * (_BAR - filled)), ("plain", f" {done:.0%}"))
            self._about.show([bar, paint(("plain", what))])
        else:
            self._about.show([paint(self._said or ("prose", list(_ROWS.values())[self._list.cursor]))])
