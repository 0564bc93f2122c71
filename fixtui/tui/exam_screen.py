"""The exam's screen: its questions, then the score, then a review of each answer.

It covers the rest of the program and takes every key, so no other pane or command can give an answer away.
"""

from collections.abc import Callable, Iterable

from rich.text import Text
from textual.widget import Widget

from fixtui.errors import InputError
from fixtui.training.exam import wording
from fixtui.training.exam.item import HOW_TO_ANSWER, LONGEST_ANSWER, SKIP, Item
from fixtui.training.exam.sitting import Sitting
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, Dialog
from fixtui.tui.look import Piece
from fixtui.tui.preferences import Preferences
from fixtui.tui.tabs.message_list import MessageList
from fixtui.tui.widgets.base import Bar
from fixtui.tui.widgets.field_grid import draw_grid
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import Prose, hanging, unbroken
from fixtui.tui.widgets.teaching_text import draw_picture

_MOVES = {"up": "up", "down": "down", "pageup": "page-up", "pagedown": "page-down", "ctrl+p": "up", "ctrl+n": "down"}
_FORWARD, _BACK = ("enter", "right", "space"), ("left", "backspace")
_BORDERS, _BARS = 2, 2  # rows
_LEAST_ROWS, _USUAL_ROWS = 3, 5  # of the list
_MARGINS = 5  # columns of a pane that hold no text
_SCORE = 0  # the page before the review's first


class ExamScreen(Dialog):
    def __init__(self, sitting: Sitting, closed: Callable[[], None]) -> None:
        super().__init__("", "")
        self._sitting, self._then = sitting, closed
        self._question, self._fields = Prose(classes="pane words"), Prose(classes="pane words")
        self._messages = MessageList(Preferences())
        self._input, self._hints, self._editor = Bar(), Bar(), LineEditor()
        self._page = _SCORE  # once the exam is finished
        self._item: Item | None = None  # that is drawn
        self._is_leaving = False
        self._news: Piece = ("plain", wording.opening(sitting) if sitting.report.answers else "")
        self._drawn: object = None
        self._scrolled: object = None

    def contents(self) -> Iterable[Widget]:
        return [self._question, self._messages, self._fields, self._input, self._hints]

    # Keys

    async def press(self, key: str) -> None:
        was_leaving, self._is_leaving, self._news = self._is_leaving, False, ("plain", "")
        is_finished = self._sitting.report.finished
        if key in CLOSING_KEYS and (was_leaving or (is_finished and self._page == _SCORE)):
            await self.close()
            self._then()
        elif key in CLOSING_KEYS:
            self._page, self._is_leaving = _SCORE, not is_finished
        elif key == "tab":
            fields = self._fields
            fields.move("page-down" if fields.top + fields.page < fields.count else "top")
        elif key in _MOVES:
            self._move(_MOVES[key])
        elif is_finished:
            self._page = (self._page + (key in _FORWARD) - (key in _BACK)) % (len(self._sitting.items) + 1)
        elif key == "enter":
            self._answer()
        elif key.isdecimal() and self._sitting.item.question.choices:
            self._editor.set(key)
        else:
            self._editor.press(key)

    def paste(self, text: str) -> None:
        self._editor.insert(text[: LONGEST_ANSWER + 1])

    def _move(self, how: str) -> None:
        item = self._item
        if item and item.log:
            (self._messages if len(item.log) > 1 else self._fields).move(how)
        elif item and item.question.choices and not self._sitting.report.finished and how in ("up", "down"):
            count = len(item.question.choices)
            before = self._chosen(item) or (0 if how == "down" else 1)
            self._editor.set(str((before - 1 + (1 if how == "down" else -1)) % count + 1))
        else:
            self._question.move(how)

    def _chosen(self, item: Item) -> int:
        numbers = [str(number) for number in range(1, len(item.question.choices) + 1)]
        return int(typed) if (typed := self._editor.text.strip()) in numbers else 0

    def _answer(self) -> None:
        try:
            self._sitting.answer(self._editor.text)
        except InputError as error:
            self._news = ("error", f"✖ {error}")
        else:
            self._editor.set("")

    # Drawing

    def redraw(self) -> None:
        sitting = self._sitting
        is_finished = sitting.report.finished
        number = self._page if is_finished else sitting.number
        item = sitting.items[number - 1] if number else None
        if item is not self._item:
            self._open(item)
        if item and item.log:
            self._update_list(item)
        place = (self._messages.line, self._messages.size)
        typing = (self._editor.text, self._editor.caret, self._news, self._is_leaving)
        if self._drawn == (state := (number, is_finished, place, typing, self.size, self.look.theme)):
            return
        self._drawn = state
        if item is None:
            self._draw_score()
        else:
            stage = "Review" if is_finished else "Exam"
            title = f"{stage} · question {number} of {len(sitting.items)} · {wording.venue_title(item.venue)}"
            self._question.entitle(title)
            paragraphs = self._reviewed(item, number) if is_finished else self._asked(item)
            self._question.show(paragraphs)
        self._share_rows(item)
        self._draw_bars(item)

    def _update_list(self, item: Item) -> None:
        """Once the list knows its height, it shows the end of the log, where the refusal is."""
        messages = self._messages
        messages.update()
        if self._scrolled != (fitted := (id(item), messages.page)):
            self._scrolled = fitted
            messages.scroll_to_row(messages.count)
            messages.jump(messages.cursor)

    def _open(self, item: Item | None) -> None:
        self._item, self._scrolled = item, None
        has_log = bool(item and item.log)
        self._messages.display = self._fields.display = has_log
        self._messages.open(item.transcript() if item and has_log else None, following=False)
        if item and has_log:
            self._messages.folded = False
            self._messages.jump(item.last_request - 1)

    def _text_and_picture(self, item: Item) -> list[Text]:
        rows = zip(item.picture, draw_picture(self.look, item.picture), strict=True)
        picture = [unbroken(text) if "|" in row else text for row, text in rows]
        return [self.look.paint(("strong", item.question.text)), *([Text(), *picture] if picture else [])]

    def _choices(self, item: Item, chosen: int) -> list[Text]:
        lines = [Text()] if item.question.choices and not item.log else []
        for number, choice in enumerate(item.question.choices, 1):
            mark, tone = ("›", "key") if number == chosen else (" ", "plain")
            lines.append(hanging(self.look.paint(("key", f"{mark} {number}  "), (tone, choice)), 5))
        return lines

    def _asked(self, item: Item) -> list[Text]:
        # An error is too long for the bar, and must not be cut off.
        news = [self.look.paint(self._news)] if self._news[1] else []
        gap = [Text()] if news and not item.log else []
        return [*self._text_and_picture(item), *self._choices(item, self._chosen(item)), *gap, *news]

    def _reviewed(self, item: Item, number: int) -> list[Text]:
        paint, answer = self.look.paint, self._sitting.report.answers[number - 1]
        lines = self._text_and_picture(item)
        lines += [] if item.log else [*self._choices(item, 0), Text()]
        lines.append(hanging(paint(wording.outcome(answer)), 2))
        if not answer.right:
            lines.append(hanging(paint(("added", f"✔ The right answer: {answer.answer}")), 2))
        return [*lines, paint(("plain", answer.why))]

    def _draw_score(self) -> None:
        paint, report = self.look.paint, self._sitting.report
        lines = [paint(("strong", f"{report.name}: {report.score}")), Text()]
        for topic, right, asked in wording.topics(report.answers):
            marks = (("added", "✔" * right), ("error", "✖" * (asked - right)))
            lines.append(paint(("plain", f"  {topic:<13}{right:>2} of {asked:<3} "), *marks))
        wrong = [f"question {number}" for number, answer in enumerate(report.answers, 1) if not answer.right]
        lines += [Text(), paint(("plain", f"Not right: {', '.join(wrong)}."))] if wrong else []
        lines += [Text(), paint(("prose", "Press `enter` to see the right answers, and why."))]
        lines += [Text(), paint(("plain", wording.handed_in(self._sitting)))]
        self._question.entitle(f"Exam finished · {wording.venue_title(self._sitting.venue)} · seed {report.seed}")
        self._question.show(lines)

    def _share_rows(self, item: Item | None) -> None:
        """The question gets what it needs, then the fields of the request, and the list the rest."""
        transcript, messages = self._messages.transcript, self._messages
        if not (item and item.log and transcript):
            self._question.styles.height = "1fr"
            return
        width, paint = max(self.size.width - _MARGINS, 20), self.look.paint
        self._question.styles.height = asked = len(self._question.lines(width)) + _BORDERS
        room = self.size.height - _BARS - asked - 2 * _BORDERS
        wanted = min(len(item.log), _USUAL_ROWS)
        request = len(draw_grid(paint, transcript.entry(item.last_request), width, room - wanted))
        rows = min(len(item.log), max(room - request, _LEAST_ROWS))
        messages.styles.height = rows + _BORDERS
        place = f"↑↓ selects a message ({messages.line} of {len(item.log)}) · " if len(item.log) > 1 else ""
        messages.entitle(messages.title, f"{place}→ from the client · ← from the venue")
        entry = transcript.entry(messages.line)
        self._fields.show(draw_grid(paint, entry, width, room - rows))
        more = "▼ tab shows more fields" if len(self._fields.lines(width)) > room - rows else ""
        self._fields.entitle(f"Fields of the selected {entry.dictionary.message_name(entry.message.msg_type)}", more)

    def _draw_bars(self, item: Item | None) -> None:
        paint, tones = self.look.paint, self.look.tones
        if self._sitting.report.finished or not item:
            self._input.show(Text())
            hints = "`enter` next · `←` back · `esc` score" if item else "`enter` review · `esc` close"
        else:
            start = paint(("key", f" {HOW_TO_ANSWER[item.form]}: "))
            room = max(self.size.width - start.cell_len - 1, 10)
            self._input.show(start + self._editor.draw(room, tones["strong"], tones["caret"]))
            hints = f"`enter` answers · type `{SKIP}` if you do not know · `esc` stops"
        if self._is_leaving:
            hints = "Press `esc` again to stop. Your answers are saved, and you can continue later."
        self._hints.show(paint(("prose", f" {hints}")))
