"""TOML into typed values, with errors that name the file, the line and the likely correction."""

import re
import tomllib
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import msgspec

from fixtui.errors import InputError, did_you_mean
from fixtui.venues.textfile import read_text

FORMAT = 1
T = TypeVar("T")

_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [brackets]",
    "object": "a table",
}


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The base of everything that is read from TOML. A misspelt key is an error."""


class TomlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path)
        try:
            self.data: dict[str, Any] = tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            raise InputError(self._syntax_error(str(error))) from None
        if not isinstance(written := self.data.pop("format", FORMAT), int) or written < FORMAT:
            self.fail("format", f"write format = {FORMAT}, with no quotes.")
        if written != FORMAT:
            self.fail("format", f"this fixtui reads format {FORMAT}. A newer one wrote the file: upgrade fixtui.")

    def convert(self, kind: type[T], data: Any = None) -> T:
        try:
            return msgspec.convert(self.data if data is None else data, kind, strict=False)
        except msgspec.ValidationError as error:
            problem, _, place = str(error).partition(" - at `")
            keys = re.findall(r"\.(\w+)", place)
            near, words = _reword(problem, keys[-1] if keys else "", kind, keys)
            is_inside = keys and place.endswith("]`") and problem.startswith("Expected")
            self.fail(near, f"each value in {words}" if is_inside else words)

    def fail(self, near: str, problem: str) -> NoReturn:
        """Reports a problem at the first line that sets, or else mentions, `near`."""
        word = re.escape(near)
        found = re.search(rf"^[ \t\[]*[\"']?{word}[\"']?\s*[=\]]", self._text, re.M) or re.search(word, self._text)
        line = f", line {self._text.count(chr(10), 0, found.start()) + 1}" if found and near else ""
        raise InputError(f"{self.path}{line}: {problem}")

    def _syntax_error(self, error: str) -> str:
        # The line is never quoted: it may hold a password.
        found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", error, re.S)
        if not found:
            return f"{self.path}: this is not valid TOML."
        hints = {
            "Invalid value": ' Put text in straight quotes, as in host = "localhost".',
            "Expected newline": ' Put text in straight quotes, as in host = "127.0.0.1".',
            "Unescaped": " Write a Windows path in 'single quotes'.",
            "Invalid hex": " Write a Windows path in 'single quotes'.",
            "Cannot overwrite": " This key is set twice.",
            "Illegal character": " Is a closing quote missing?",
        }
        hint = next((hint for start, hint in hints.items() if found[1].startswith(start)), "")
        line = found[2] or self._text.rstrip().count("\n") + 1
        return f"{self.path}, line {line}: this is not valid TOML: {found[1]}.{hint}"


def _reword(problem: str, key: str, kind: type, keys: list[str]) -> tuple[str, str]:
    quoted = re.findall(r"`([^`]*)`", problem)
    if "unknown field" in problem:
        choices = [field.encode_name for field in getattr(_type_at(kind, keys), "fields", ())]
        return quoted[0], f'"{quoted[0]}" is not a setting.{did_you_mean(quoted[0], choices)}'
    if "missing required field" in problem:
        return key, f'"{quoted[0]}" is missing{f" from {key}" if key else ""}.'
    if problem.startswith("Invalid enum value"):
        value = problem.removeprefix("Invalid enum value ").strip("'")
        choices = [str(choice) for choice in getattr(_type_at(kind, keys), "values", ()) if choice != ""]
        return value, f'"{key}" cannot be "{value}".{did_you_mean(value, choices)}'
    if problem.startswith("Expected") and quoted:
        wanted = " or ".join(_KINDS[name] for name in quoted[0].split(" | ") if name in _KINDS)
        bound = re.search(r"([<>])= (\S+)", problem)
        limit = f", {bound[2]} {'at most' if bound[1] == '<' else 'at least'}" if bound else ""
        return key, f'"{key}" must be {wanted}{limit}.'
    return key, f'"{key}": {problem}.'


def _type_at(kind: type, keys: list[str]) -> Any:
    def inside(info: Any) -> Any:
        while inner := getattr(info, "item_type", None) or getattr(info, "value_type", None):
            info = inner
        return inside(info.types[0]) if hasattr(info, "types") else info

    info = inside(msgspec.inspect.type_info(kind))
    for key in keys:
        info = next((inside(field.type) for field in getattr(info, "fields", ()) if field.encode_name == key), info)
    return info


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key; anything else in `over` replaces."""
    both = {key: merged(base[key], over[key]) for key in over if type(base.get(key)) is type(over[key]) is dict}
    return {**base, **over, **both}
