"""Keymaps: a built-in one, with the user's `keymap.toml` on top."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from textual.events import Key
from textual.keys import Keys, key_to_character

from fixtui.errors import InputError, did_you_mean
from fixtui.tui.actions import COMPOSER_ACTIONS, SCREEN_ACTIONS
from fixtui.venues.home import config_folder
from fixtui.venues.tomlfile import Settings, TomlFile

SECTIONS = (
    "keys",
    "start",
    "orders",
    "acceptor",
    "broker",
    "rules",
    "dictionary",
    "certify",
    "market",
    "proxy",
    "lesson",
    "composer",
)
LOG_ORDERS = "log-orders"  # made from "orders"
_NAMED_KEYS = sorted({key.value for key in Keys if re.fullmatch(r"[a-z]\w+", key.value)} | {"space"})
_MODIFIERS = ("alt", "ctrl", "shift", "super")
_SHORT = {
    "escape": "esc",
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "pageup": "pgup",
    "pagedown": "pgdn",
    "shift+up": "shift+↑",
    "shift+down": "shift+↓",
}
Bindings = dict[tuple[str, ...], str]


class _KeymapFile(Settings, frozen=True):
    extends: str = ""
    keys: dict[str, str] = {}
    start: dict[str, str] = {}
    orders: dict[str, str] = {}
    acceptor: dict[str, str] = {}
    broker: dict[str, str] = {}
    rules: dict[str, str] = {}
    dictionary: dict[str, str] = {}
    certify: dict[str, str] = {}
    market: dict[str, str] = {}
    proxy: dict[str, str] = {}
    lesson: dict[str, str] = {}
    composer: dict[str, str] = {}


@dataclass(frozen=True)
class Keymap:
    name: str
    sections: dict[str, Bindings]

    def bindings(self, section: str) -> Bindings:
        """Those in force there. The composer has only its own, because the other keys type."""
        own = self.sections.get(section, {})
        if section in ("composer", "keys"):
            return own
        return {keys: line for keys, line in self.sections["keys"].items() if keys not in own} | own

    def keys_for(self, command: str, section: str = "keys") -> list[str]:
        """The most recently bound first."""
        bound = [keys for keys, line in self.bindings(section).items() if line.strip() == command]
        return [spell(keys) for keys in reversed(bound)]

    def key_for(self, command: str, section: str = "keys") -> str:
        """How to run it, for a hint: its key, or failing that the command bar."""
        return next(iter(self.keys_for(command, section)), f":{command}")


def spell(keys: tuple[str, ...]) -> str:
    return " ".join(_SHORT.get(key, key) for key in keys)


def key_name(event: Key) -> str:
    *modifiers, key = event.key.split("+")
    if event.is_printable and event.character and set(modifiers) <= {"shift"}:
        return event.character.replace(" ", "space")
    return _joined(modifiers, key)


def _joined(modifiers: list[str], key: str) -> str:
    character = "_" if key == "underscore" else key_to_character(key) if len(key) > 1 else None
    key = character if character and character.isprintable() and character != " " else key
    if "shift" in modifiers and len(key) == 1 and "ctrl" not in modifiers:
        modifiers, key = [modifier for modifier in modifiers if modifier != "shift"], key.upper()
    return "+".join([*sorted(modifiers), key])


@cache
def _built_in_folder() -> Path:
    installed = Path(__file__).parents[1] / "keymaps"
    return installed if installed.is_dir() else Path(__file__).parents[2] / "keymaps"


def keymap_files() -> dict[str, Path]:
    return {
        path.stem: path
        for folder in (config_folder() / "keymaps", _built_in_folder())
        for path in sorted(folder.glob("*.toml"))
    }


def load_keymap(name: str | None) -> Keymap:
    own = config_folder() / "keymap.toml"
    name = name or (TomlFile(own).convert(_KeymapFile).extends if own.exists() else "") or "default"
    sections: dict[str, Bindings] = {section: {} for section in SECTIONS}
    for file in [*_lineage(name, 0), *([TomlFile(own)] if own.exists() else [])]:
        _apply(file, sections)
    # In a log, the Orders tab's keys do nothing, but for `chain`: the others would act on a live session.
    sections[LOG_ORDERS] = {keys: line * (line.split()[0] == "chain") for keys, line in sections["orders"].items()}
    return Keymap(Path(name).stem, sections)


def _lineage(name: str, depth: int) -> list[TomlFile]:
    known = keymap_files()
    if name not in known and not name.endswith(".toml"):
        raise InputError(f'"{name}" is not a keymap.{did_you_mean(name, known)}')
    file = TomlFile(known.get(name) or Path(name))
    if depth > 8:
        file.fail("extends", "this keymap extends itself.")
    parent = file.convert(_KeymapFile).extends or ("default" if name != "default" else "")
    if parent and parent not in known:
        file.fail("extends", f'"{parent}" is not a keymap.{did_you_mean(parent, known)}')
    return [*(_lineage(parent, depth + 1) if parent else []), file]


def _apply(file: TomlFile, sections: dict[str, Bindings]) -> None:
    written = file.convert(_KeymapFile)
    for section, bindings in sections.items():
        for spelt, line in getattr(written, section).items():
            keys = tuple(_parse_key(key, file, spelt) for key in spelt.split() or [spelt or "?!"])
            if line.strip() and file.path.parent != _built_in_folder():  # ours are tested, and the commands load slowly
                _check_command(line.split()[0], section, file, spelt)
                if section == "keys" and re.fullmatch("[a-z]", keys[0]):
                    sections["start"].pop(keys[:1], None)  # the user's own key works on the first screen too
            # A key cannot both act and start a sequence, so the newer use wins.
            for other in [other for other in bindings if other[: len(keys)] == keys or keys[: len(other)] == other]:
                if line.strip() or other == keys:
                    del bindings[other]
            if line.strip():
                bindings[keys] = line


def _check_command(word: str, section: str, file: TomlFile, near: str) -> None:
    from fixtui.commands.language import COMMANDS

    known = COMPOSER_ACTIONS if section == "composer" else {**SCREEN_ACTIONS, **COMMANDS}
    if word not in known:
        file.fail(near, f'"{word}" is not a command.{did_you_mean(word, known)}')


def _parse_key(written: str, file: TomlFile, near: str) -> str:
    *modifiers, key = re.split(r"\+(?=.)", written) if len(written) > 1 else [written.replace(" ", "space")]
    modifiers = [modifier.lower() for modifier in modifiers]
    for modifier in modifiers:
        if modifier not in _MODIFIERS:
            file.fail(near, f'"{modifier}" is not a modifier.{did_you_mean(modifier, _MODIFIERS)}')
    key = key.lower() if len(key) > 1 or "ctrl" in modifiers else key
    if len(key) > 1 and key not in _NAMED_KEYS and not key_to_character(key):
        file.fail(near, f'"{key}" is not a key.{did_you_mean(key, _NAMED_KEYS)} Join a modifier with +, as in ctrl+x.')
    return _joined(modifiers, key)
