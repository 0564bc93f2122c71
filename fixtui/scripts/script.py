"""Finds the suites and the lessons, the built-in ones and the user's own."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from fixtui.commands.script import BUILT_IN_SUITES, Script, read_script
from fixtui.errors import InputError, did_you_mean
from fixtui.profiles.profile import is_there
from fixtui.venues.home import config_folder
from fixtui.venues.venue import SUITE_FILE

BUILT_IN_LESSONS = Path(__file__).parents[1] / "training" / "lessons"
_BUILT_IN = {"suites": BUILT_IN_SUITES, "lessons": BUILT_IN_LESSONS}
_NUMBER = re.compile(r"^([0-9]+)-")


def find_scripts(kind: str) -> dict[str, Path]:
    """A leading number sets the order; with the same number, the user's own file is first. It also wins a name."""
    built_in, own = sorted(_BUILT_IN[kind].glob("*.fix")), sorted((config_folder() / kind).glob("*.fix"))
    paths, places = dict[str, Path](), dict[str, tuple[float, bool]]()
    for path in (*built_in, *own):
        name = _NUMBER.sub("", path.stem)
        paths[name] = path
        if number := _NUMBER.match(path.stem):
            places[name] = (int(number[1]), path in built_in)
    return {name: paths[name] for name in sorted(paths, key=lambda name: places.get(name, (math.inf, False)))}


def named_script(kind: str, name: str, values: Mapping[str, str] | None = None) -> Script:
    known = find_scripts(kind)
    if name in known:
        return read_script(known[name], values)
    folders = (Path(name), config_folder() / "venues" / name) if kind == "suites" else ()
    if own := next((one / SUITE_FILE for one in folders if is_there(one / SUITE_FILE)), None):
        return read_script(own, values)
    if name.endswith(".fix") or Path(name).name != name:
        return read_script(Path(name), values)
    raise InputError(f'"{name}" is not one of the {kind}.{did_you_mean(name, known)}')
