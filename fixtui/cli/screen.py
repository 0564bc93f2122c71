"""Runs the screen."""

import gc
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from fixtui.cli import process
from fixtui.cli.opening import ask_secret
from fixtui.errors import InputError

if TYPE_CHECKING:
    from fixtui.client.client import Client
    from fixtui.commands.workbench import Workbench
    from fixtui.sources.openlog import OpenLog

_OBJECTS_IN_LOADING = 1_000_000


def show(
    keymap: str | None,
    theme: str | None,
    prepare: Callable[["Workbench"], "Client | None"],
    log: "OpenLog | None" = None,
    first: str = "",
) -> int:
    os.environ.setdefault("TEXTUAL_FPS", "500")  # Textual waits up to a frame before it draws what a key changed
    gc.set_threshold(_OBJECTS_IN_LOADING)  # loading makes no garbage; the screen sets this back after its first paint
    from fixtui.commands.workbench import Face, Workbench
    from fixtui.tui.app import FixtuiApp
    from fixtui.tui.keymap import load_keymap
    from fixtui.tui.theme import check_theme

    keys, theme = load_keymap(keymap), theme and check_theme(theme)
    with Workbench(Face(interactive=True, ask_secret=ask_secret)) as bench:
        client = prepare(bench)
        if not sys.stdout.isatty():
            raise InputError("The screen needs a terminal. Without one, use `fixtui run` or `fixtui explain`.")
        app = FixtuiApp(bench, client, keys, theme, log, first)
        process.outlive_the_terminal()
        process.on_termination(app.terminate)
        app.run()
    if app.farewell:
        raise InputError(app.farewell)
    return app.return_code or 0
