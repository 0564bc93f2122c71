"""A form that makes a profile, or edits a saved one."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping

from rich.text import Text
from textual.widget import Widget

from fixtui.errors import FixtuiError, InputError
from fixtui.net.trial import try_out
from fixtui.profiles.credentials import is_source
from fixtui.profiles.profile import Profile
from fixtui.profiles.questions import Question
from fixtui.profiles.sheet import Sheet, WrongAnswer
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.look import Piece
from fixtui.tui.widgets.line_editor import LineEditor, is_typing
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing
from fixtui.venues.venue import Venue

_KEYS = "←→ choose · ctrl+o reads a file · ctrl+t tests · ctrl+s saves · esc closes"
_FILE_HELP = (
    "Name a QuickFIX .cfg or an email saved as text, and press Enter. For the second session of a .cfg, add #2."
)
_IMPORT_HELP = "If your venue is not listed, press ctrl+r to import its documents or logs."
_TYPED_OVER = ("host", "port", "heartbeat")
_FILE_PROMPT = "File › "
_SECTION_WIDTH, _LABEL_WIDTH = 9, 16
_ABOUT_LINES = 4
_LONGEST_PASTE = 4000
Saved = Callable[[str, Mapping[str, str]], Awaitable[object]]
OfferImport = Callable[[Callable[[Venue], None]], Awaitable[None]]


class ProfileForm(Dialog):
    def __init__(self, then: Saved, offer_import: OfferImport, profile: Profile | None = None, file: str = "") -> None:
        """With a saved profile, it edits that. `then` gets the name and the typed secrets once it is saved."""
        super().__init__(f"Profile {profile.name}" if profile else "New profile", _KEYS)
        self._then, self._offer_import, self._sheet = then, offer_import, Sheet(profile)
        self._said: Piece | None = ("prose", self._sheet.read_file(file)) if file else None
        self._rows: list[tuple[str, Question]] = []  # each with its section's title, if it is the first
        self._editor = LineEditor()  # of the row under the cursor
        self._file: LineEditor | None = None  # while a file is being named
        self._is_fresh, self._sought = True, ""
        self._trial: asyncio.Task[None] | None = None
        self._list, self._about = Listing(lambda: len(self._rows), self._draw), Prose(id="about")
        self._list.on_move = self._arrived
        self._list.on_point, self._about.on_point = self._point, self._point_in_file
        self._about.styles.height, self.box.styles.max_height = _ABOUT_LINES + 1, 36
        self._lay_out()
        self._arrived()

    def contents(self) -> Iterable[Widget]:
        return [self._list, self._about]

    def on_unmount(self) -> None:
        self._stop_trial()

    @property
    def _row(self) -> Question:
        return self._rows[min(self._list.cursor, len(self._rows) - 1)][1]

    @property
    def _is_typed_over(self) -> bool:
        """Whether what is typed first replaces the row's text."""
        is_hidden = self._row.is_secret and (self._editor.text == "prompt" or not is_source(self._editor.text))
        return self._is_fresh and (self._row.name in _TYPED_OVER or is_hidden)

    def _lay_out(self) -> None:
        """The answers decide which rows there are. The cursor stays on its own."""
        name, sections = self._row.name if self._rows else "", self._sheet.sections
        self._rows = [("" if at else title, row) for title, rows in sections.items() for at, row in enumerate(rows)]
        if name and self._row.name != name:
            self._go_to(name)
        self._list.refresh()

    def _go_to(self, name: str) -> None:
        self._list.jump(next((at for at, (_, row) in enumerate(self._rows) if row.name == name), self._list.cursor))

    def _arrived(self) -> None:
        answer = self._sheet.answers.get(self._row.name, "")
        if answer != self._editor.text:  # a click on the row that is being typed in must find it as it is drawn
            self._editor.set(answer)
        self._is_fresh, self._sought = True, ""

    def _point(self, row: int, column: int) -> None:
        if (column := column - _SECTION_WIDTH - _LABEL_WIDTH) >= 0:
            self._editor.point(column)
            self._is_fresh = False

    def _point_in_file(self, row: int, column: int) -> None:
        if self._file and not row:
            self._file.point(column - len(_FILE_PROMPT))

    async def press(self, key: str) -> None:
        if not self._trial or key not in LIST_KEYS:
            self._stop_trial()
            self._said = None
        try:
            await self._press(key)
        except FixtuiError as error:
            self._refuse(error)

    async def _press(self, key: str) -> None:
        if self._file:
            self._press_in_file(self._file, key)
        elif key in CLOSING_KEYS:
            await self.close()
        elif key == "ctrl+s" or (key == "enter" and self._row is self._rows[-1][1]):
            secrets = self._sheet.save()
            await self.close()
            await self._then(self._sheet.name, secrets)
        elif key == "ctrl+t":
            self._trial = asyncio.create_task(self._try_out(*self._sheet.trial()))
            self._said = ("prose", f"Trying {self._sheet['host']}:{self._sheet['port']}…")
        elif key == "ctrl+r":
            await self._offer_import(self.choose_venue)
        elif key == "ctrl+o":
            self._file = LineEditor()
        elif key in LIST_KEYS or key == "enter":
            self._list.move(LIST_KEYS.get(key, "down"))
        elif self._row.choices:
            self._choose(key)
        else:
            if is_typing(key) and self._is_typed_over:
                self._editor.set("")
            self._is_fresh = not self._editor.press(key) and self._is_fresh
            self._answer(self._editor.text)

    def _press_in_file(self, editor: LineEditor, key: str) -> None:
        if key in CLOSING_KEYS or (key == "enter" and not editor.text.strip()):
            self._file = None
        elif key == "enter":
            self._filled(self._sheet.read_file(editor.text))
        else:
            editor.press(key)

    def paste_lines(self, text: str) -> None:
        self._stop_trial()
        self._said, line = None, text.strip()
        try:
            if self._row.is_secret and line.startswith("-----BEGIN"):
                self._editor.set(line)
                self._answer(line)
            elif len(line.splitlines()) > 1 or line.startswith("8=FIX"):
                self._filled(self._sheet.read_paste("\n".join(line.splitlines())))
            elif len(line) > _LONGEST_PASTE:
                raise InputError(f"Not pasted: the limit for a setting is {_LONGEST_PASTE:,} characters.")
            else:
                self.paste(line)
        except FixtuiError as error:
            self._refuse(error)

    def paste(self, text: str) -> None:
        if self._file:
            self._file.insert(text)
        elif not self._row.choices:
            if self._is_typed_over:
                self._editor.set("")
            self._editor.insert(text)
            self._is_fresh = False
            self._answer(self._editor.text)

    def _filled(self, report: str) -> None:
        self._file, self._said = None, ("prose", report)
        self._lay_out()
        self._arrived()

    def _refuse(self, error: FixtuiError) -> None:
        if isinstance(error, WrongAnswer):
            self._go_to(error.row)
        self._said = ("error", f"✖ {error}")

    def _answer(self, text: str) -> None:
        if self._row.name == "venue":
            self._sheet.choose_venue(text)
        self._sheet.answers[self._row.name] = text
        self._lay_out()

    def choose_venue(self, venue: Venue) -> None:
        self._sheet.offer_venue(venue)
        self._lay_out()

    def _choose(self, key: str) -> None:
        """Letters spell a choice, or go from one that starts so to the next."""
        choices = self._row.choices
        at = choices.index(self._sheet[self._row.name])
        following = [*choices[at + 1 :], *choices[: at + 1]]
        if step := {"right": following[0], "space": following[0], "left": choices[at - 1]}.get(key):
            self._sought = ""
            self._answer(step)
        elif len(key) == 1:
            for sought, order in ((self._sought + key.lower(), choices), (key.lower(), following)):
                fitting = [
                    one
                    for one in order
                    if one.lower().removeprefix("" if sought[0] == "f" else "fix.").startswith(sought)
                ]
                if fitting:
                    self._sought = sought
                    self._answer(fitting[0])
                    return

    def _stop_trial(self) -> None:
        if self._trial:
            self._trial.cancel()
        self._trial = None

    async def _try_out(self, profile: Profile, secrets: Mapping[str, str]) -> None:
        try:
            self._said = ("added", f"✔ {await try_out(profile, secrets)}")
        except FixtuiError as error:
            self._said = ("error", f"✖ {error}")
        self._trial = None
        self.redraw()

    def _draw(self, index: int, width: int) -> Text:
        look, (section, row) = self.look, self._rows[index]
        text, selected = self._sheet.shown(row), index == self._list.cursor and not self._file
        label = look.paint(("key", f"{section:<{_SECTION_WIDTH}}"), ("plain", f"{row.label:<{_LABEL_WIDTH - 1}} "))
        hint = look.paint(
            ("quiet", "" if text else "needed" if row.is_needed else row.example and f"such as {row.example}")
        )
        room = width - label.cell_len - 1
        if row.choices:
            return label + look.paint(("strong", f"◂ {text} ▸" if selected else text))
        if selected:
            return label + self._editor.draw(room, look.tones["strong"], look.tones["caret"], text) + hint
        return label + look.paint(("strong", text if len(text) <= room else f"…{text[1 - room :]}")) + hint

    def redraw(self) -> None:
        paint, tones = self.look.paint, self.look.tones
        if self._file:
            line = paint(("key", _FILE_PROMPT)) + self._file.draw(62, tones["plain"], tones["caret"])
            paragraphs = [line, paint(self._said or ("prose", _FILE_HELP))]
        else:
            paragraphs = [paint(self._said or ("prose", self._row.help))]
            paragraphs += [paint(("key", _IMPORT_HELP))] if self._row.name == "venue" and not self._said else []
        self._about.show(paragraphs)
        if (height := min(max(self._about.count, _ABOUT_LINES), 2 * _ABOUT_LINES) + 1) != self._about.outer_size.height:
            self._about.styles.height = height
