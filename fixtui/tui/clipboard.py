"""Puts text on the clipboard."""

import shutil
import subprocess
from contextlib import suppress
from typing import Protocol


class Clipboard(Protocol):
    @property
    def is_headless(self) -> bool: ...
    def copy_to_clipboard(self, text: str) -> None: ...


def copy(clipboard: Clipboard, text: str, name: str) -> str:
    """Returns what to tell the user."""
    clipboard.copy_to_clipboard(text)
    is_sure = not clipboard.is_headless and _copy_on_macos(text)
    return f"Copied {name}{'' if is_sure else ', if your terminal allows it (OSC 52)'}."


def _copy_on_macos(text: str) -> bool:
    """Apple's Terminal ignores OSC 52."""
    if shutil.which("pbcopy"):
        with suppress(OSError, subprocess.SubprocessError):
            return subprocess.run(["pbcopy"], input=text.encode("utf-8", "replace"), timeout=2).returncode == 0
    return False
