"""Where the user's files live, and writing them so that they stay private and whole."""

import os
import re
from pathlib import Path

from fixtui.errors import InputError


def config_folder() -> Path:
    if home := os.environ.get("FIXTUI_HOME"):
        return Path(home)
    from platformdirs import user_config_path

    return user_config_path("fixtui", appauthor=False)


def data_folder() -> Path:
    if home := os.environ.get("FIXTUI_HOME"):
        return Path(home)
    from platformdirs import user_data_path

    return user_data_path("fixtui", appauthor=False)


def named_file(kind: str, name: str) -> Path:
    """The place of a saved profile, template or keymap."""
    if not re.fullmatch(r"\w[\w.-]{0,79}", name):
        raise InputError(f'"{name}" cannot be a name. Use letters, digits, "-", "_" and ".".')
    return config_folder() / kind / f"{name}.toml"


def saved_names(kind: str) -> list[str]:
    try:
        names = os.listdir(os.path.join(config_folder(), kind))  # noqa: PTH118, PTH208 - each `send` comes by here
    except OSError:
        return []
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def make_private_folder(folder: Path) -> None:
    for level in [*reversed(folder.parents), folder]:
        if not level.is_dir():
            level.mkdir(mode=0o700, exist_ok=True)


def write_private(path: Path, text: str) -> None:
    """Replaces the file in one step, so that a failure leaves the old one."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        make_private_folder(path.parent)
        with os.fdopen(os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(text.encode("utf-8", "replace"))
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write this file: {error.strerror}.") from None
