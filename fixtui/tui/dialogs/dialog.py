"""A box over the screen that takes every key until it closes, and its three simple kinds."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.events import Click, Key
from textual.geometry import Region
from textual.message import Message
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import Widget

from fixtui.tui.actions import MOVES
from fixtui.tui.look import Look, look_of
from fixtui.tui.widgets.base import Bar
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing
from fixtui.wire import visible

CLOSING_KEYS = ("escape", "ctrl+g", "ctrl+c")
LIST_KEYS = {
    "up": "up",
    "down": "down",
    "pageup": "page-up",
    "pagedown": "page-down",
    "ctrl+p": "up",
    "ctrl+n": "down",
    "tab": "down",
    "shift+tab": "up",
}
_SIZED_BY = 60  # options, around those in sight
_PROMPT = "› "
Then = Callable[[str], Awaitable[object]]


def event_time() -> float:
    """Now, on the clock that Textual stamps its events with."""
    return Message().time


class Dialog(ModalScreen[None], inherit_bindings=False):
    closes_at_a_click_outside = False  # only one that holds nothing of the user's
    sends_at_enter = False

    def __init__(self, title: str, subtitle: str) -> None:
        super().__init__()
        self.shown_at: float | None = None  # when it was first drawn
        self.box = Vertical(id="box")
        self.box.border_title, self.box.border_subtitle = Content(visible(title)), Content(subtitle)

    @property
    def look(self) -> Look:
        return look_of(self)

    def render_lines(self, crop: Region) -> list[Strip]:
        self.shown_at = self.shown_at or event_time()
        return super().render_lines(crop)

    def contents(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with self.box:
            yield from self.contents()

    async def press(self, key: str) -> bool | None:
        """True if the key is for the screen below."""
        raise NotImplementedError

    def paste(self, text: str) -> None:
        """Only a dialog with a line to type in takes a paste."""

    def paste_lines(self, text: str) -> None:
        self.paste(" ".join(text.strip().splitlines()))

    def redraw(self) -> None:
        """Called after every key, and often in between."""

    def on_click(self, event: Click) -> None:
        if self.closes_at_a_click_outside and not self.box.region.contains_point(event.screen_offset):
            self.app.post_message(Key("escape", None))

    async def close(self) -> None:
        await self.app.pop_screen()

    async def withdraw(self) -> None:
        """It was opened by mistake, so nothing that was typed into it is kept."""
        await self.close()


OpenDialog = Callable[[Dialog], Awaitable[None]]


class Reading(Dialog):
    closes_at_a_click_outside = True

    def __init__(self, title: str, paragraphs: Sequence[Text], *, start: int = 0) -> None:
        """It opens at the paragraph `start`."""
        super().__init__(title, "↑↓ scroll · esc closes")
        self._prose, self._start = Prose(), start
        self._prose.show(paragraphs)

    def redraw(self) -> None:
        if self._start and self._prose.size.width:
            self._prose.scroll_to_paragraph(self._start)
            self._start = 0

    def contents(self) -> Iterable[Widget]:
        return [self._prose]

    async def press(self, key: str) -> bool:
        bound = self.look.keymap.bindings("keys").get((key,), "")
        if move := LIST_KEYS.get(key) or {"space": "page-down"}.get(key) or (bound if bound in MOVES else ""):
            self._prose.move(move)
            return False
        await self.close()
        # A key that was read about can be tried at once.
        return key not in (*CLOSING_KEYS, "enter", "q") and bound not in ("help", "zoom", "diff")


class Option(NamedTuple):
    value: str
    label: str
    meaning: str = ""
    key: str = ""


class LookedUp(NamedTuple):
    """What a search finds for the typed words, best first."""

    named: Sequence[Option] = ()  # these go before the options that only mention the words
    others: Sequence[Option] = ()


LookUp = Callable[[str], LookedUp]


class Picker(Dialog):
    """Typing narrows the list, and `look_up` adds to it. `typed_too` lets a number that is not in it be chosen."""

    closes_at_a_click_outside = True

    def __init__(
        self,
        title: str,
        options: Sequence[Option],
        then: Then,
        *,
        typed_too: bool = False,
        look_up: LookUp | None = None,
    ) -> None:
        super().__init__(title, "type to search · enter chooses · esc closes")
        self._all, self._options, self._then, self._typed_too = options, list(options), then, typed_too
        self._look_up = look_up
        self._editor, self._input = LineEditor(), Bar()
        self._list = Listing(lambda: len(self._options), self._draw)
        self._list.on_choose = lambda: self.app.post_message(Key("enter", None))
        self._input.on_point = lambda column: self._editor.point(column - len(_PROMPT))

    def contents(self) -> Iterable[Widget]:
        self._list.empty = lambda: [self.look.paint(("quiet", "Nothing matches."))]
        return [self._input, self._list]

    def _draw(self, index: int, width: int) -> Text:
        option, near = self._options[index], self._options[: max(self._list.top + self._list.page, _SIZED_BY)]
        keyed, labels = any(one.key for one in near), min(max(len(one.label) for one in near[-_SIZED_BY:]), 34)
        return self.look.paint(
            ("key", f"{option.key:<7}" if keyed else ""),
            ("strong", f"{option.label:<{labels}}  "),
            ("quiet", option.meaning),
        )

    async def press(self, key: str) -> None:
        typed = self._editor.text.strip()
        if key in CLOSING_KEYS:
            await self.close()
        elif key in LIST_KEYS:
            self._list.move(LIST_KEYS[key])
        elif key == "enter" and (self._options or (self._typed_too and typed)):
            exact = self._typed_too and ((typed.isdigit() and not self._list.cursor) or not self._options)
            await self.close()
            await self._then(typed if exact else self._options[self._list.cursor].value)
        elif self._editor.press(key):
            self._narrow()

    def paste(self, text: str) -> None:
        self._editor.insert(text)
        self._narrow()

    def _narrow(self) -> None:
        typed = self._editor.text.lower().strip()
        found = [
            o for o in self._all if all(word in f"{o.label} {o.meaning} {o.value}".lower() for word in typed.split())
        ]
        named, others = self._look_up(typed) if self._look_up and typed and not typed.isdigit() else LookedUp()
        joined = typed.replace(" ", "")

        def rank(option: Option) -> tuple[bool, ...]:
            label, is_named = option.label.lower(), option in named
            return (
                {typed, joined}.isdisjoint((option.value.lower(), label)),
                not label.startswith(typed),
                typed not in label.replace("-", " ") and typed not in label,
                is_named or not (named and joined in label),  # the list's own options, if the search competes
                not is_named and typed not in option.meaning.lower(),
            )

        self._options = sorted([*named, *_besides(found, named)], key=rank)
        self._options += _besides(others, self._options)
        self._list.jump(0)
        self._list.refresh()

    def redraw(self) -> None:
        tones = self.look.tones
        self._input.show(self.look.paint(("key", _PROMPT)) + self._editor.draw(60, tones["plain"], tones["caret"]))


def _besides(options: Sequence[Option], listed: Sequence[Option]) -> list[Option]:
    values = {option.value for option in listed}
    return [option for option in options if option.value not in values]


class Question(Dialog):
    """Asks for a line of text, or with `yes_no` for one key. `then` gets an empty string if it is dismissed."""

    def __init__(
        self,
        title: str,
        question: str,
        then: Then,
        *,
        yes_no: bool = False,
        secret: bool = False,
        verb: str = "sends",
        default: str = "",
    ) -> None:
        super().__init__(title, f"y {verb} · any other key cancels" if yes_no else "enter confirms · esc cancels")
        self._question, self._then, self.yes_no, self._secret = question, then, yes_no, secret
        self._default = default
        self._editor, self._prose = LineEditor(), Prose()
        self._prose.on_point = self._point

    def _point(self, row: int, column: int) -> None:
        if row == self._prose.count - 1:
            self._editor.point(column - len(_PROMPT))

    def contents(self) -> Iterable[Widget]:
        return [self._prose]

    async def press(self, key: str) -> None:
        if self.yes_no or key in (*CLOSING_KEYS, "enter"):
            await self.close()
            typed = self._editor.text or self._default
            agreed, answer = (key in ("y", "Y"), "y") if self.yes_no else (key == "enter", typed)
            await self._then(answer if agreed else "")
        else:
            self._editor.press(key)

    def paste(self, text: str) -> None:
        self._editor.insert(text)

    def redraw(self) -> None:
        paint, tones = self.look.paint, self.look.tones
        shown = "*" * len(self._editor.text) if self._secret else None
        line = (
            []
            if self.yes_no
            else [paint(("key", _PROMPT)) + self._editor.draw(56, tones["plain"], tones["caret"], shown)]
        )
        self._prose.show([Text(), paint(("error" if self.yes_no else "plain", self._question)), Text(), *line])
