"""Our dark and light themes and Textual's own, as Textual's colours and as a style for each tone of text."""

from contextlib import suppress
from functools import cache

from rich.style import Style
from textual.color import Color
from textual.theme import BUILTIN_THEMES, Theme

from fixtui.errors import InputError, did_you_mean, quoted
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


_LEAST_CONTRAST = 4.5  # of text, as WCAG asks


def theme_names() -> list[str]:
    """Without the ones that use the terminal's own palette, whose contrast cannot be known."""
    return [*_COLOURS, *(name for name, theme in BUILTIN_THEMES.items() if theme.primary.startswith("#"))]


def check_theme(name: str) -> str:
    if name not in theme_names():
        raise InputError(
            f"{quoted(name)} is not a theme.{did_you_mean(name, theme_names()) or ' Try dark, light or nord.'}"
        )
    return name


def is_dark(name: str) -> bool:
    return name == "dark" if name in _COLOURS else BUILTIN_THEMES[name].dark


@cache
def _colours(name: str) -> dict[str, str]:
    if name in _COLOURS:
        return _COLOURS[name]
    theme, own = BUILTIN_THEMES[name], _COLOURS["dark" if is_dark(name) else "light"]
    ground, plain = Color.parse(theme.background or own["ground"]), Color.parse(theme.foreground or own["plain"])
    inks = {"accent": theme.primary, "error": theme.error, "warning": theme.warning, "added": theme.success}
    texts = {tone: Color.parse(ink or own[tone]) for tone, ink in {**inks, "in": theme.accent}.items()}
    texts |= {"plain": plain, "quiet": ground.blend(plain, 0.6)}
    fills = {"bar": ground.blend(plain, 0.1), "idle": ground.blend(plain, 0.07), "edge": ground.blend(plain, 0.3)}
    fills |= {"ground": ground, "cursor": ground.blend(texts["accent"], 0.22)}
    readable = {tone: _readable(ink, ground) for tone, ink in texts.items()}
    return {tone: colour.hex6 for tone, colour in (fills | readable).items()}


def _readable(ink: Color, ground: Color) -> Color:
    """Textual's themes mean some colours for fills, and we write in them."""
    extreme = Color(255, 255, 255) if _luminance(ground) < 0.18 else Color(0, 0, 0)
    blends = (ink.blend(extreme, step / 10) for step in range(10))
    return next((one for one in blends if contrast(one, ground) >= _LEAST_CONTRAST), extreme)


def contrast(one: Color, other: Color) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: Color) -> float:
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in colour.normalized
    )
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def textual_theme(name: str) -> Theme:
    colours = _colours(name)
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
        dark=is_dark(name),
    )


def tones(name: str, *, no_colour: bool = False) -> dict[str, Style]:
    colours = _colours(name)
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
        "term": Style(color=colours["in"], bold=True),
        "cursor": Style(bgcolor=colours["cursor"]),
        "idle": Style(bgcolor=colours["idle"]),
        "caret": Style(reverse=True),
        "underlined": Style(color=colours["error"], underline=True, bold=True),
        "banner": Style(color="#ffffff", bgcolor="#b3202a", bold=True),
    }


def remembered_theme() -> str:
    with suppress(OSError, ValueError):
        if (name := (data_folder() / "theme").read_text("utf-8").strip()) in theme_names():
            return name
    return "dark"


def remember_theme(name: str) -> None:
    with suppress(InputError):
        store(data_folder() / "theme", f"{name}\n")
