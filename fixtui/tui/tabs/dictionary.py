"""The Dictionary tab: any field, value, message or word of the trade."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from fixtui.dictionary import Dictionary, Layout, latest
from fixtui.dictionary.help.describing import message_help
from fixtui.dictionary.help.search import Fit, Hit, search, search_glossary
from fixtui.dictionary.help.texts import glossary
from fixtui.dictionary.model import squash
from fixtui.render.fields import origin, summary
from fixtui.tui.tabs.tab import Hints, ListAndDetail
from fixtui.tui.widgets.field_help import draw_field_in_full, draw_term
from fixtui.tui.workspace import Workspace

_MOST_MEMBERS = 600


class MessageHit(NamedTuple):
    msg_type: str
    dictionary: Dictionary
    fit: Fit


Item = Hit | MessageHit | str
"""A field, a message or a term of the glossary."""


class DictionaryTab(ListAndDetail):
    section = "dictionary"
    nothing_found = "No field, message or term matches. Try fewer words, or a tag."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, lambda: len(self._items))
        self._items: list[Item] = []
        self._listed: object = None
        self._described: object = None

    @property
    def hints(self) -> Hints:
        return [
            ("filter", "look up a field, message or word"),
            ("tab dictionary glossary", "glossary"),
            ("next-pane", "next pane"),
            ("tab messages", "messages"),
        ]

    def update(self) -> None:
        super().update()
        dictionary = self.workspace.dictionary
        if (dictionary, self.filter_text, self.look.theme) != self._listed:
            self._listed, wanted = (dictionary, self.filter_text, self.look.theme), self.filter_text.strip()
            self._items = _look_up(dictionary, wanted)
            self._list.entitle(" · ".join(filter(None, (dictionary.title, wanted))), f"{len(self._items):,} found")
            self._list.jump(self._list.cursor)
            self._list.refresh()
        item = self._items[self._list.cursor] if self._items else None
        if (item, self.look.theme) != self._described:
            self._described = (item, self.look.theme)
            self._describe(item)

    def _describe(self, item: Item | None) -> None:
        if item is None:
            self._detail.show([])
            self._detail.entitle("")
        elif isinstance(item, str):
            self._detail.show(draw_term(self.look, item))
            self._detail.entitle(item, "glossary")
        elif isinstance(item, Hit):
            self._detail.show(list(draw_field_in_full(self.look, item)))
            self._detail.entitle(item.dictionary.label(item.tag), origin(item.dictionary, self.workspace.dictionary))
        else:
            msg_type, home, _ = item
            self._detail.show(list(self._message(msg_type, home)))
            title = f"{home.message_name(msg_type)} (35={msg_type})"
            self._detail.entitle(title, origin(home, self.workspace.dictionary))

    def _draw(self, index: int, width: int) -> Text:
        item = self._items[index]
        if isinstance(item, str):
            tone, code, name, text = "quiet", "word", item, glossary()[item].text
        elif isinstance(item, Hit):
            tone, code, name, text = "accent", str(item.tag), item.dictionary.names[item.tag], summary(item)
        else:
            msg_type, home, _ = item
            tone, code, name, text = "in", f"35={msg_type}", home.message_name(msg_type), message_help(msg_type, home)
        return self.look.paint((tone, f"{code:>6} "), ("strong", f"{name:<26} "), ("quiet", text))

    def _message(self, msg_type: str, dictionary: Dictionary) -> Iterator[Text]:
        paint = self.look.paint

        def members(layout: Layout, depth: int) -> Iterator[Text]:
            for member in sorted(layout.values(), key=lambda member: not (member.required or depth)):
                name = dictionary.names.get(member.tag, "")
                yield paint(
                    ("accent", f"{member.tag:>5} "),
                    ("quiet", "│ " * depth),
                    ("strong" if member.required else "plain", name),
                    ("warning", " required" if member.required else ""),
                )
                yield from members(member.group or {}, depth + 1)

        if line := message_help(msg_type, dictionary):
            yield paint(("plain", line))
        yield from (line for line, _ in zip(members(dictionary.body(msg_type), 0), range(_MOST_MEMBERS), strict=False))


def _look_up(dictionary: Dictionary, text: str) -> list[Item]:
    """What has exactly this name comes first, and then the glossary's term."""
    if not text:
        fields = (Hit(tag, dictionary, Fit.EXACT) for tag in sorted(dictionary.names))
        messages = (MessageHit(kind, dictionary, Fit.EXACT) for kind in dictionary.message_names)
        return [*fields, *messages, *glossary()]
    if text.lower() == "glossary":
        return list(glossary())
    hits: list[Hit | MessageHit] = [*search(text, dictionary), *_messages(dictionary, text)]
    if not hits:
        hits += _messages(latest(), text)
    hits.sort(key=lambda hit: (hit.fit, isinstance(hit, Hit) and text.startswith("35=")))
    exact = [hit for hit in hits if hit.fit is Fit.EXACT]
    return [*exact, *search_glossary(text, dictionary), *hits[len(exact) :]]


def _messages(dictionary: Dictionary, text: str) -> Iterator[MessageHit]:
    code, wanted = text.removeprefix("35="), squash(text)
    for kind, name in dictionary.message_names.items():
        if kind == code or squash(name) == wanted:
            yield MessageHit(kind, dictionary, Fit.EXACT)
        elif len(wanted) > 1 and wanted in squash(name):
            yield MessageHit(kind, dictionary, Fit.PART_OF_NAME)
    newer = latest().msg_type_of(text)
    if newer and newer != text and newer not in dictionary.message_names:
        yield MessageHit(newer, latest(), Fit.EXACT)
