"""Help: the keys in force and the commands there are, by what the user wants to do."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rich.text import Text
from textual.widget import Widget

from fixtui.commands.language import COMMANDS
from fixtui.tui.actions import SCREEN_ACTIONS
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Reading
from fixtui.tui.dialogs.guides import SECTION_TITLES, about
from fixtui.tui.keymap import Keymap, spell
from fixtui.tui.widgets.base import Bar
from fixtui.tui.widgets.line_editor import LineEditor
from fixtui.tui.widgets.prose import hanging

_KEYS_COLUMNS, _LINE_COLUMNS = 9, 20


class _Task(NamedTuple):
    title: str
    names: str = ""  # of actions, and of commands that belong here and not with their group
    groups: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()


class _Entry(NamedTuple):
    task: str
    place: str  # where its key works, if not everywhere
    keys: str
    line: str
    words: str


_SENDING, _THE_REST = "Send a message", "Move around, and arrange the screen"
_TASKS = (
    _Task("Connect and log on", "profiles import review switch start venues", ("Session",), ("start",)),
    _Task(_SENDING, "compose templates edit command orders", ("Messages",), ("orders", "composer")),
    _Task(
        "Find a problem, and fix it",
        "next-problem previous-problem zoom go summary next-cause previous-cause next-repeat previous-repeat "
        "timeline ladder states mark diff patch",
        ("Problems",),
        ("rules",),
    ),
    _Task(
        "Read messages and logs",
        "view filter filter-value search search-next chain fold about-field bytes column times stats reconcile copy",
        ("Files",),
    ),
    _Task("Watch a market, and trade on a quote", "", ("Market",), ("market",)),
    _Task("Act as the broker", "listen accept answers", ("Broker",), ("acceptor", "broker")),
    _Task("Proxy: see and change your engine's messages", "", ("Proxy",), ("proxy",)),
    _Task("Cause session problems on purpose", "", ("Controls",)),
    _Task(
        "Run scripts and certification tests",
        "check suites run-case by-hand run-all start-over verdict evidence report",
        ("Scripts",),
        ("certify",),
    ),
    _Task(
        "Learn FIX",
        "learn retry words reread continue drill exam class-report hint answer reveal next",
        sections=("lesson",),
    ),
    _Task(_THE_REST, sections=("dictionary",)),
)
_EDITS = (
    ("Price=10.5", "Set a field, by name or tag. You can give a value by its name: Side=Buy."),
    ("-Price", "Remove a field. +44=1 adds the field a second time."),
    ('Side="Buy"', "Send a value exactly as typed."),
)


def _task_of(line: str) -> str:
    name = line.removeprefix("command ").split()[0]
    named = (task for task in _TASKS if name in task.names.split())
    grouped = (task for task in _TASKS if name in COMMANDS and COMMANDS[name].group in task.groups)
    return (next(named, None) or next(grouped, _TASKS[-1])).title


def _bound(keymap: Keymap, section: str) -> Iterator[tuple[str, str, str]]:
    bindings = keymap.sections[section]
    for line in dict.fromkeys(bindings.values()):
        keys = ", ".join(spell(keys) for keys, other in bindings.items() if other == line)
        yield keys, line, about(line, section)


def entries(keymap: Keymap) -> list[_Entry]:
    """In each task: the keys, then the commands, and then the keys of one tab or pane."""
    found = [_Entry(_task_of(line), "", keys, line, words) for keys, line, words in _bound(keymap, "keys")]
    keyed = {entry.line.removeprefix("command ").strip() for entry in found}
    usage_of = {name: one.usage for name, one in COMMANDS.items() if name not in SCREEN_ACTIONS}
    found = [one._replace(line=usage_of.get(one.line.removeprefix("command ").strip(), one.line)) for one in found]
    usages = {name: (name, words) for name, words in SCREEN_ACTIONS.items() if name not in keyed | {"tab", "choose"}}
    usages |= {name: (one.usage, one.help) for name, one in COMMANDS.items() if name not in keyed & usage_of.keys()}
    found += [_Entry(_task_of(name), "", "", usage, words) for name, (usage, words) in usages.items()]
    found += [_Entry(_SENDING, "", "", *edit) for edit in _EDITS]
    for task in _TASKS:
        for section in task.sections:
            found += [_Entry(task.title, SECTION_TITLES[section], *bound) for bound in _bound(keymap, section)]
    order = [task.title for task in _TASKS]
    return sorted(found, key=lambda entry: order.index(entry.task))


class Help(Reading):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__(f"Help · {keymap.name} keymap", ())
        self.box.border_subtitle = "/ searches · ↑↓ scroll · esc closes"
        self._entries, self._input = entries(keymap), Bar()
        self._search: LineEditor | None = None
        self._shown: str | None = None
        self._input.on_point = lambda column: self._search.point(column - len("/ ")) if self._search else None

    def contents(self) -> Iterable[Widget]:
        return [self._input, *super().contents()]

    async def press(self, key: str) -> bool:
        if self._search is None and key == "/":
            self._search = LineEditor()
        elif self._search is None or key in (*LIST_KEYS, *CLOSING_KEYS):
            return await super().press(key)
        else:
            self._search.press(key)
        return False

    def paste(self, text: str) -> None:
        self._search = self._search or LineEditor()
        self._search.insert(text)

    def redraw(self) -> None:
        paint, tones, search = self.look.paint, self.look.tones, self._search
        lead = paint(("prose", "Press a key, or type `:` and a command. Press `/` to search this help."))
        self._input.show(paint(("key", "/ ")) + search.draw(60, tones["plain"], tones["caret"]) if search else lead)
        if (typed := search.text.lower() if search else "") != self._shown:
            self._shown = typed
            found = [one for one in self._entries if all(word in " ".join(one).lower() for word in typed.split())]
            self._prose.show(list(self._lines(found)) or [Text(), paint(("quiet", "Nothing matches."))])

    def _lines(self, found: list[_Entry]) -> Iterator[Text]:
        paint, before, indent = self.look.paint, _Entry("", "", "", "", ""), _KEYS_COLUMNS + _LINE_COLUMNS
        for entry in found:
            if entry.task != before.task:
                yield from (Text(), paint(("strong", entry.task)))
            if entry.place and entry[:2] != before[:2]:
                yield paint(("quiet", f"{entry.place}:"))
            before, line = entry, entry.line.removeprefix("command ").replace(" {order}", "").strip()
            label = paint(("key", f"{entry.keys:<{_KEYS_COLUMNS - 1}} "), ("accent", f"{line:<{_LINE_COLUMNS - 1}} "))
            if label.cell_len > indent:
                yield hanging(label, _KEYS_COLUMNS)
                label = Text(" " * indent)
            yield hanging(label + paint(("prose", entry.words)), indent)
