"""Help and the palette, both made from the keys in force and the commands there are."""

from rich.text import Text

from fixtui.commands.command import GROUPS
from fixtui.commands.language import COMMANDS
from fixtui.tui.actions import COMPOSER_ACTIONS, MOVES, SCREEN_ACTIONS, TABS
from fixtui.tui.dialogs.dialog import Option
from fixtui.tui.keymap import Keymap, spell
from fixtui.tui.look import Paint
from fixtui.tui.widgets.prose import hanging

SECTION_TITLES = {
    "keys": "Keys",
    "orders": "In Orders",
    "acceptor": "In Messages, as the acceptor",
    "broker": "In Orders, as the acceptor",
    "rules": "In Rules",
    "dictionary": "In Dictionary",
    "certify": "In Certify",
    "market": "In Market",
    "proxy": "At a proxy",
    "composer": "In the composer",
}
_NEED_WORDS = ("answers", "tab", "view", "report", "answer", "keymap", "verdict")
_WHOLE_LINES = {
    "compose limit-order": "Compose an order.",
    "copy": "Copy the message; `copy why` copies its explanation.",
    "copy fix": "Copy the corrected message.",
    "cancel {order}": "Cancel the selected order.",
    "cancel all": "Cancel every open order.",
    "compose replace {order}": "Change the selected order, in the composer.",
    "status {order}": "Ask the venue for the selected order's state.",
    "ack": "Accept the selected or latest order, cancel or replace.",
    "refuse": "Reject the selected or latest request; a faulty one as the venue would.",
    "fill": "Fill the selected or latest order in full.",
    "compose reply": "Draft the answer to the selected or latest request.",
    "ack {order}": "Accept what waits for the selected order: itself, a cancel or a replace.",
    "refuse {order}": "Reject what waits for the selected order.",
    "fill {order}": "Fill all that is open, at the order's price.",
    "command fill {order} ": "Fill a part, or at another price.",
    "bust {order}": "Take back the order's latest fill.",
    "command correct {order} ": "Change the order's latest fill.",
    "expire {order}": "Report that the order has expired.",
    "fold": "Show or hide heartbeats.",
    "fold market": "Show or hide snapshots and updates of market data.",
    "compose {buy}": "Compose an order to buy at the selected level or quote, or else at the best offer.",
    "compose {sell}": "Compose an order to sell at the selected level or quote, or else at the best bid.",
    "unsubscribe {symbol}": "End the selected instrument's subscriptions.",
    "command verdict skipped ": "Skip the selected case, with a note.",
    "pass {held}": "Pass the first held message.",
    "pass all": "Pass all that are held.",
    "drop {held}": "Drop the first held message.",
    "double {held}": "Pass the first held message twice.",
    "provoke {rule}": "Send what breaks the selected row.",
}
_LANGUAGE = (
    ("Price=10.5", "sets a field, by name or number. An enum's name becomes its code: Side=Buy."),
    ("-Price", "drops a field; +44=1 adds another."),
    ('Side="Buy"', "goes out as typed."),
)


def about(line: str, section: str) -> str:
    if line in _WHOLE_LINES:
        return _WHOLE_LINES[line]
    word, _, rest = line.partition(" ")
    if word == "command" and rest:
        return about(rest, section)
    if word == "tab":
        return f"Go to {rest.title()}."
    actions = COMPOSER_ACTIONS if section == "composer" else SCREEN_ACTIONS
    return actions.get(word) or COMMANDS[word].help if word in actions or word in COMMANDS else ""


def help_text(paint: Paint, keymap: Keymap) -> list[Text]:
    lines: list[Text] = []
    for section, title in SECTION_TITLES.items():
        commands = dict.fromkeys(keymap.sections[section].values())
        lines += [Text(), paint(("strong", title))] if commands else []
        for command in commands:
            keys = ", ".join(spell(keys) for keys, line in keymap.sections[section].items() if line == command)
            label = paint(
                ("key", f"{keys:<13} "), ("accent", f"{command.removeprefix('command ').strip() or 'command':<19} ")
            )
            lines.append(hanging(label + paint(("prose", about(command, section))), 34))
    for group in GROUPS:
        lines += [Text(), paint(("strong", f"Commands: {group.lower()}"))]
        for known in (known for known in COMMANDS.values() if known.group == group):
            usage = paint(("accent", f"{known.usage:<33} "))
            words = paint(("prose", known.help))
            lines += (
                [hanging(usage + words, 34)]
                if len(known.usage) < 34
                else [hanging(usage, 2), hanging(Text(" " * 34) + words, 34)]
            )
    lines += [Text(), paint(("strong", "Edits"))]
    lines += [hanging(paint(("accent", f"{example:<14}"), ("plain", words)), 14) for example, words in _LANGUAGE]
    return lines[1:]


def palette_options(keymap: Keymap, section: str, templates: dict[str, str]) -> list[Option]:
    def key(command: str) -> str:
        return next(iter(keymap.keys_for(command, section)), "")

    def opening(name: str, needs_words: bool) -> str:
        return f"command {name} " if needs_words else name

    options = [
        Option(
            opening(name, (len(words := known.usage.split()) > 1 and not words[1].startswith("[")) or name == "raw"),
            name,
            known.help,
            key(name),
        )
        for name, known in sorted(COMMANDS.items(), key=lambda pair: not key(pair[0]))
        if name not in SCREEN_ACTIONS
    ]
    actions = {
        name: words for name, words in SCREEN_ACTIONS.items() if name not in MOVES and name not in ("palette", "tab")
    }
    options += [Option(opening(name, name in _NEED_WORDS), name, words, key(name)) for name, words in actions.items()]
    options += [Option(f"tab {name}", f"tab {name}", f"Go to {name.title()}.", key(f"tab {name}")) for name in TABS]
    options += [
        Option(f"compose {name}", f"compose {name}", words, key(f"compose {name}")) for name, words in templates.items()
    ]
    return sorted(options, key=lambda option: not option.key)
