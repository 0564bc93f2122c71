"""Widgets that draw lines of `Text`. Nothing that they are given is read as markup."""

from collections.abc import Callable, Iterable

from rich.text import Text
from textual.events import Click, MouseEvent
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from fixtui.tui.look import Look, look_of
from fixtui.tui.widgets.strips import to_strip


class Perform(Message):
    """A click asks for a command."""

    def __init__(self, line: str) -> None:
        super().__init__()
        self.line = line


class Touched(Message):
    """The mouse has changed what a widget shows. `clicked` is the widget, if it was a click."""

    def __init__(self, clicked: Widget | None = None) -> None:
        super().__init__()
        self.clicked = clicked


class Drawn(Widget):
    ALLOW_SELECT = False

    @property
    def look(self) -> Look:
        return look_of(self)

    def post_message(self, message: Message) -> bool:
        """The mouse is dealt with at once: in this widget's own queue, a later key could overtake a click."""
        if isinstance(message, MouseEvent) and self.is_running:
            self.take_mouse(message)
        return super().post_message(message)

    def take_mouse(self, event: MouseEvent) -> None:
        """Its place is counted from this widget's corner."""


class Bar(Drawn):
    """One line, whose pieces may run a command when clicked."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._text = Text()
        self._made: object = None
        self._making: object = None
        self._targets: list[tuple[int, str]] = []
        self.on_point: Callable[[int], None] = lambda column: None  # at a click

    def is_current(self, *state: object) -> bool:
        """Whether what is shown was made from this state. If not, the caller goes on to `show`."""
        self._making = (*state, self.size.width, self.look.theme, id(self.look.keymap))
        if current := self._making == self._made:
            self._making = None
        return current

    def show(self, text: Text, targets: Iterable[tuple[int, str]] = ()) -> None:
        """Each target is the column at which it ends, and its command."""
        self._targets, self._made, self._making = list(targets), self._making, None
        if text != self._text:
            self._text = text
            self.refresh()

    def render_line(self, y: int) -> Strip:
        return to_strip(self._text, self.size.width, self.rich_style)

    def take_mouse(self, event: MouseEvent) -> None:
        if not isinstance(event, Click):
            return
        self.on_point(event.x)
        self.app.post_message(Touched())
        if command := next((command for end, command in self._targets if event.x < end), ""):
            self.app.post_message(Perform(command))
