"""The dark and light themes, as Textual's colours and as a style for each tone of text."""

from contextlib import suppress

from rich.style import Style
from textual.theme import Theme

from fixtui.errors import InputError
from fixtui.venues.home import data_folder, store

_COLOURS = {
    "dark": {
        "ground": "#14181f",
        "bar": "#232a36",
        "cursor": "#2f4566",
        "idle": "#252d3a",
        "edge": "#3d4757",
        "plain": "#dde3ec",
        "quiet": "#8d98a9",
        "accent": "#6cb6ff",
        "error": "#ff7b72",
        "warning": "#e8b750",
        "added": "#6fd184",
        "in": "#d2a8ff",
    },
    "light": {
        "ground": "#ffffff",
        "bar": "#e9edf3",
        "cursor": "#cfe2fb",
        "idle": "#eef1f6",
        "edge": "#b4bdca",
        "plain": "#1c2330",
        "quiet": "#5c6675",
        "accent": "#0b5cc4",
        "error": "#b3202a",
        "warning": "#8a5a00",
        "added": "#17703a",
        "in": "#7037b8",
    },
}


def textual_theme(name: str) -> Theme:
    colours = _COLOURS[name]
    return Theme(
        name=name,
        primary=colours["accent"],
        secondary=colours["quiet"],
        error=colours["error"],
        foreground=colours["plain"],
        background=colours["ground"],
        surface=colours["ground"],
        panel=colours["bar"],
        accent=colours["edge"],
        dark=name == "dark",
    )


def tones(name: str, *, no_colour: bool = False) -> dict[str, Style]:
    colours = _COLOURS[name]
    if no_colour:  # as greys, the colours that ask for attention would be the faintest
        colours = colours | dict.fromkeys(("accent", "error", "warning", "added", "in"), colours["plain"])
    styles = {tone: Style(color=colour) for tone, colour in colours.items()}
    styles["error"] += Style(bold=no_colour or None)
    return styles | {
        "pane": Style(color=colours["plain"], bgcolor=colours["ground"]),
        "note": styles["quiet"],
        "removed": Style(color=colours["error"]),
        "out": styles["accent"],
        "strong": Style(color=colours["plain"], bold=True),
        "key": Style(color=colours["accent"], bold=True),
        "cursor": Style(bgcolor=colours["cursor"]),
        "idle": Style(bgcolor=colours["idle"]),
        "caret": Style(reverse=True),
        "underlined": Style(color=colours["error"], underline=True, bold=True),
        "banner": Style(color="#ffffff", bgcolor="#b3202a", bold=True),
    }


def remembered_theme() -> str:
    with suppress(OSError, ValueError):
        if (data_folder() / "theme").read_text("utf-8").strip() == "light":
            return "light"
    return "dark"


def remember_theme(name: str) -> None:
    with suppress(InputError):
        store(data_folder() / "theme", f"{name}\n")
