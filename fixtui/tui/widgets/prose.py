"""Paragraphs, wrapped to the width."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from fixtui.tui.widgets.rows import Rows
from fixtui.tui.widgets.selecting import Joint


class Prose(Rows):
    has_cursor = False

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id, classes)
        self._paragraphs: Sequence[Text] = ()
        self._wrapped: tuple[int, list[Text]] = (0, [])
        self._joints: list[Joint] = []  # worked out when something is copied

    def show(self, paragraphs: Sequence[Text]) -> None:
        if list(paragraphs) != list(self._paragraphs):
            self._paragraphs, self._wrapped, self.top = paragraphs, (0, []), 0
            self.refresh()

    def lines(self, width: int) -> list[Text]:
        if self._wrapped[0] != width:
            self._wrapped = (width, [line for paragraph in self._paragraphs for line in self._wrap(paragraph, width)])
            self._joints = []
        return self._wrapped[1]

    def _wrap(self, paragraph: Text, width: int) -> Sequence[Text]:
        if paragraph.cell_len <= width:
            return [paragraph]
        hang = _hang(paragraph, width)
        if paragraph.overflow == "fold":
            return list(paragraph.divide(_between_fields(paragraph.plain, width)))
        lines = paragraph[hang:].wrap(self.app.console, width - hang, no_wrap=False, overflow="fold")
        for line in lines:
            line.rstrip()
        return [(Text(" " * hang) if at else paragraph[:hang]) + line for at, line in enumerate(lines)]

    def scroll_to_paragraph(self, index: int) -> None:
        width = max(self.size.width - 1, 10)
        self.scroll_to_row(sum(len(self._wrap(paragraph, width)) for paragraph in self._paragraphs[:index]))

    def joint(self, index: int) -> Joint:
        """A paragraph is copied as one line, however it is wrapped."""
        width = self._wrapped[0]
        self._joints = self._joints or [joint for one in self._paragraphs for joint in self._joints_of(one, width)]
        return self._joints[index]

    def _joints_of(self, paragraph: Text, width: int) -> Iterator[Joint]:
        first, *others = self._wrap(paragraph, width)
        hang, whole, end = 0 if paragraph.overflow == "fold" else _hang(paragraph, width), paragraph.plain, len(first)
        yield Joint()
        for line in others:
            start = max(whole.find(line.plain[hang:], end), end)
            yield Joint(whole[end:start], hang)
            end = start + len(line) - hang

    @property
    def count(self) -> int:
        return len(self.lines(max(self.size.width - 1, 10)))

    def draw(self, index: int, width: int) -> Text:
        return self.lines(max(width, 10))[index]


def _hang(paragraph: Text, width: int) -> int:
    return paragraph.tab_size if paragraph.tab_size and paragraph.tab_size < width // 2 else 0


def _between_fields(text: str, width: int) -> Iterator[int]:
    """Where to break a message's bytes: after a separator, unless a field is longer than the line."""
    start = 0
    while len(text) - start > width:
        yield (start := text.rfind("|", start, start + width) + 1 or start + width)


def hanging(text: Text, indent: int) -> Text:
    """For `Prose`: lines after the first are indented."""
    text.tab_size = indent
    return text


def unbroken(text: Text) -> Text:
    """For `Prose`: this is broken between fields, not between words."""
    text.overflow = "fold"
    return text
