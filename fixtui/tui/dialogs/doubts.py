"""The review after an import: each doubt beside the document's words, with one key to accept or drop it."""

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click
from rich.text import Text
from textual.app import SuspendNotSupported
from textual.containers import Container
from textual.content import Content
from textual.widget import Widget

from fixtui.authoring.review import Doubt, Review, answer, line_of, review_of
from fixtui.commands.words import quote_path
from fixtui.errors import FixtuiError, InputError, plural
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog, Then
from fixtui.tui.look import Piece
from fixtui.tui.widgets.prose import Prose, hanging
from fixtui.tui.widgets.rows import Listing
from fixtui.wire import visible

_ANSWERS = {"y": True, "n": False, "u": None}
_SIDE_BY_SIDE = 110  # columns
_TAKES_A_LINE = re.compile(r"(n?vim?|nano|emacs(client)?|micro|kak|joe|mg)\b").match  # editors that know +LINE


class Doubts(Dialog):
    def __init__(
        self,
        folder: Path,
        review: Review,
        perform: Then | None,
        changes: Sequence[str] = (),
        kept: Sequence[str] = (),
    ) -> None:
        """The first row is the summary. Without `perform`, the dialog only closes."""
        super().__init__(review.title, "")
        self._folder, self._review, self._perform, self._changes, self._kept = folder, review, perform, changes, kept
        self._said: Piece | None = None
        self._list, self._words = (
            Listing(lambda: 1 + len(self._review.doubts), self._draw, id="doubts"),
            Prose(id="words"),
        )
        self._panes = Container(self._list, self._words)
        if not (changes or kept):
            self._list.cursor = self._next_open(0)

    def contents(self) -> Iterable[Widget]:
        return [self._panes]

    @property
    def _doubt(self) -> Doubt | None:
        return self._review.doubts[self._list.cursor - 1] if 0 < self._list.cursor <= len(self._review.doubts) else None

    def _next_open(self, after: int) -> int:
        """Its row, or the summary's if every doubt has an answer."""
        rows = [row for row, doubt in enumerate(self._review.doubts, 1) if doubt.answer is None]
        return next((row for row in rows if row > after), rows[0] if rows else 0)

    async def press(self, key: str) -> None:
        bound, doubt, self._said = self.look.keymap.bindings("keys").get((key,), ""), self._doubt, None
        try:
            if key in CLOSING_KEYS:
                await self.close()
            elif key in _ANSWERS and doubt:
                self._review = answer(self._folder, doubt, _ANSWERS[key])
                if key != "u":
                    self._list.jump(self._next_open(self._list.cursor))
            elif key == "e":
                self._edit(doubt)
            elif key in ("t", "p") and self._perform:
                await self.close()
                folder = quote_path(str(self._folder))
                await self._perform(f"start {folder}" if key == "t" else f"profiles for {folder}")
            elif key in ("pageup", "pagedown") and self._words.count > self._words.page:
                self._words.move(LIST_KEYS[key])
            elif move := LIST_KEYS.get(key) or (bound if bound in MOVES else ""):
                self._list.move(move)
        except FixtuiError as error:
            self._said = ("error", f"✖ {error}")
        self._list.refresh()

    def _edit(self, doubt: Doubt | None) -> None:
        file, editor = (
            doubt.file if doubt else self._folder / "rules.toml",
            os.environ.get("VISUAL") or os.environ.get("EDITOR"),
        )
        line = line_of(doubt) if doubt else 1
        if editor and _TAKES_A_LINE(Path(shlex.split(editor)[0]).name):
            editor += f" +{line}"
        try:
            with self.app.suspend():
                failure = _run_editor(file, editor)
        except SuspendNotSupported:
            failure = "No editor can be opened here."
        if failure:
            raise InputError(f"{failure} The rule is in {file}, line {line}.")
        self._review = review_of(self._folder)
        self._list.jump(min(self._list.cursor, len(self._review.doubts)))

    def _draw(self, index: int, _width: int) -> Text:
        if not index:
            changes = f" · {plural(len(self._changes), 'change')}" if self._changes else ""
            return self.look.paint(("added", f"✔ Certain: {plural(self._review.certain_rules, 'rule')}{changes}"))
        doubt = self._review.doubts[index - 1]
        if doubt.answer is None:
            return self.look.paint(("error", "✖ ") if doubt.is_enforced else ("warning", "? "), ("plain", doubt.text))
        word = "read" if not doubt.is_rule else "accepted" if doubt.answer else "dropped"
        return self.look.paint(("added", "✔ ") if doubt.answer else ("quiet", "– "), ("quiet", f"{word}: {doubt.text}"))

    def redraw(self) -> None:
        review, doubt = self._review, self._doubt
        counts = {"message": review.messages, "field": review.fields, "reject code": review.refusals}
        title = " · ".join([review.title, *(plural(count, noun) for noun, count in counts.items())])
        self.box.border_title = Content(visible(title))
        further = ["t try", "p profile"] if self._perform else []
        answers = [] if not doubt else ["u undo"] if doubt.answer is not None else ["y accept", "n drop"]
        self.box.border_subtitle = " · ".join([*answers, "e edit", *further, "esc closes"])
        self._panes.set_class(self.app.size.width >= _SIDE_BY_SIDE, "wide")
        pieces = [*filter(None, [self._said]), *(self._about(doubt) if doubt else self._summary())]
        self._words.show([hanging(self.look.paint(piece), 2 * piece[1].startswith("· ")) for piece in pieces])

    def _about(self, doubt: Doubt) -> Iterator[Piece]:
        yield "strong", doubt.text
        yield "plain", ""
        yield "key", doubt.where
        if doubt.words:
            yield "plain", f'"{doubt.words}"'
        if doubt.evidence:
            yield "warning", doubt.evidence
        yield "plain", ""
        if not doubt.is_rule:
            yield "quiet", "This is only a note. Your answer marks it as read, and changes no rule."
        elif doubt.answer is None:
            yield (
                "quiet",
                "This rule is enforced unless you drop it."
                if doubt.is_enforced
                else "This rule is not enforced until you accept it.",
            )
        else:
            yield "quiet", "This rule is enforced." if doubt.answer else "This rule is not enforced."

    def _summary(self) -> Iterator[Piece]:
        count = len(self._review.open_doubts)
        yield "strong", f"To review: {plural(count, 'doubt')}. Press ↓." if count else "The venue is ready."
        if self._perform:
            yield "plain", "Press t to try it on its practice venue, or p to make a profile for the real one."
        yield "quiet", f"The venue's files are in {self._folder}. A session reads them when it is opened."
        for heading, lines in (
            ("Changes:", self._changes),
            ("Your edits are kept here, although the new edition differs:", self._kept),
        ):
            if lines:
                yield from (("plain", ""), ("key", heading))
                yield from (("plain", f"· {line}") for line in lines)


def _run_editor(file: Path, editor: str | None) -> str:
    """Returns what went wrong. An exception would leave the screen suspended."""
    try:
        click.edit(filename=str(file), editor=editor)
    except click.ClickException as error:
        return f"{error.message}."
    return ""
