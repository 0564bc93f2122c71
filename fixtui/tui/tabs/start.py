"""The first screen: what fixtui is, and the few things that people come for."""

import re
from contextlib import suppress
from typing import NamedTuple

from rich.text import Text

from fixtui.client.client import Client
from fixtui.errors import InputError, plural
from fixtui.tui.widgets.base import Perform
from fixtui.tui.widgets.rows import Rows
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import saved_names
from fixtui.wire import shorten

SECTION = "start"
_NAME, _ABOUT = "fixtui", " sends and reads FIX trading messages, and explains each reject."
_WORDS_WIDTH, _DETAIL_WIDTH = 37, 33
_WIDTH = 5 + _WORDS_WIDTH + _DETAIL_WIDTH


class _Choice(NamedTuple):
    line: str
    words: str
    detail: str


def is_untouched(workspace: Workspace) -> bool:
    """Whether nothing has been done yet but to open the practice venue."""
    source = workspace.source
    is_practice = isinstance(source, Client) and source.server is not None and not source.transcript.rows
    return is_practice and len(workspace.sources) == 1 and not workspace.is_coached


def _groups(workspace: Workspace, next_lesson: str) -> list[list[_Choice]]:
    """The three common choices, then training, then the rest."""
    venue, saved = workspace.venue, " · ".join(saved_names("profiles")[:4])
    doubts = 0 if venue.is_built_in else sum(bool(one.doubt) and one.confirmed is None for one in venue.table.rule)
    if venue.parent:
        practice = _Choice("logon", f"Log on to the practice {venue.settings.peer or venue.name}", "on this computer")
    else:
        practice = _Choice("logon", "Log on to a practice broker", "plain FIX, on this computer")
    common = [
        practice,
        _Choice("command view ", "View a log and find its problems", "a file, a folder, or pasted text"),
        _Choice("profiles", "Connect to a counterparty", saved or "with a form or a QuickFIX .cfg"),
    ]
    training = [
        _Choice("learn next", "Learn FIX from the beginning", next_lesson),
        _Choice("exam", "Exam, for after the lessons", "with a report for your trainer"),
        _Choice("class-report", "Results of a class", "each learner and topic"),
    ]
    others = [
        _Choice("venues", "More practice venues", "CME, Binance, Kraken and others"),
        _Choice("import", "Import a counterparty's documents", "PDF, Word, XML or logs"),
        *([_Choice("review", "Review the imported rules", f"{plural(doubts, 'doubt')} to decide")] if doubts else []),
        _Choice("command accept ", "Be the broker for your engine", "you accept and fill its orders"),
        _Choice("command proxy ", "Proxy for your engine", "see and change its messages"),
    ]
    return [common, training, others]


def _place_of(key: str, words: str) -> int | None:
    """Where the words have the key's letter: at the start of a word, or else anywhere."""
    if len(key) != 1:
        return None
    letter = re.escape(key)
    found = re.search(rf"(?i)\b{letter}", words) or re.search(f"(?i){letter}", words)
    return found.start() if found else None


class Start(Rows):
    """It draws its own cursor, so that the list can stand in the middle of the pane."""

    has_cursor = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(id="start", classes="pane")
        self._workspace, self._next_lesson, self._chosen = workspace, "", 0
        self._groups: list[list[_Choice]] = []
        self.on_point = self._clicked

    @property
    def _choices(self) -> list[_Choice]:
        return [choice for group in self._groups for choice in group]

    @property
    def line(self) -> str:
        return self._choices[self._chosen].line

    def update(self) -> None:
        if not self._groups:
            self._groups = _groups(self._workspace, self._next_lesson)
            self.entitle("Start", "press a letter, or click")

    def find_next_lesson(self) -> None:
        """After the first paint, which this would delay."""
        from fixtui.scripts.script import find_scripts
        from fixtui.training.progress import load_progress

        with suppress(InputError):  # `learn` reports it
            finished, names = load_progress().finished, find_scripts("lessons")
            number = next((number for number, name in enumerate(names, 1) if name not in finished), 0)
            self._next_lesson = f"lesson {number} of {len(names)} is next" if number else "all lessons are done"
        self._groups = []
        self.update()
        self.refresh()

    def move(self, how: str) -> None:
        count = len(self._choices)
        step = {"up": -1, "down": 1}.get(how, -count if how in ("top", "page-up") else count)
        self._chosen = max(0, min(self._chosen + step, count - 1))
        self.refresh()

    @property
    def count(self) -> int:
        return self.page

    def _rows(self) -> list[_Choice | str]:
        """The pane from its top. A short pane has no empty rows, and scrolls to the chosen one."""
        if not self._groups:
            return []
        rows: list[_Choice | str] = [_ABOUT]
        for group in self._groups:
            rows += ["", *group]
        if len(rows) <= self.page:
            return [*[""] * ((self.page - len(rows)) // 2), *rows]
        rows = [row for row in rows if row]
        return rows[max(self._chosen + 2 - self.page, 0) :]

    def _row_at(self, index: int) -> _Choice | str:
        rows = self._rows()
        return rows[index] if 0 <= index < len(rows) else ""

    def draw(self, index: int, width: int) -> Text:
        margin, row = self.look.paint(("plain", " " * (max(width - _WIDTH, 0) // 2))), self._row_at(index)
        if isinstance(row, _Choice):
            return margin + self._draw_choice(row)
        return margin + self.look.paint(("key", f"  {_NAME}"), ("plain", row)) if row else Text()

    def _draw_choice(self, choice: _Choice) -> Text:
        look, is_chosen = self.look, choice == self._choices[self._chosen]
        key = next(iter(look.keymap.keys_for(choice.line.strip(), SECTION)), "")
        words = look.paint(("strong" if is_chosen else "plain", shorten(choice.words, _WORDS_WIDTH - 1)))
        if (at := _place_of(key, words.plain)) is not None:
            words.stylize("underline", at, at + 1)
        words.pad_right(_WORDS_WIDTH - words.cell_len)
        detail = look.paint(("quiet", shorten(choice.detail, _DETAIL_WIDTH).ljust(_DETAIL_WIDTH)))
        row = look.paint(("accent", "▌" if is_chosen else " "), ("key", f" {key:<2} ")) + words + detail
        if is_chosen:
            row.stylize(look.tones["cursor"])
        return row

    def _clicked(self, index: int, _column: int) -> None:
        if isinstance(row := self._row_at(index), _Choice):
            self._chosen = self._choices.index(row)
            self.app.post_message(Perform(self.line))
