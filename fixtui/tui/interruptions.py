"""Dialogs that open by themselves, as when a queued order needs a yes.

One that opened under the user's fingers would be answered by keys meant for something else. So it waits until
nothing else is being typed, and gives way to any key that was pressed before it was on the screen.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.render.narration import Tone
from fixtui.tui.dialogs.consent import Consent
from fixtui.tui.dialogs.dialog import Dialog, OpenDialog, Question, Then
from fixtui.tui.dialogs.review import Review

QUIET_SECONDS = 0.35


class _Interruption(NamedTuple):
    make: Callable[[], Dialog]
    is_wanted: Callable[[], bool]


class Interruptions:
    def __init__(self, open_dialog: OpenDialog) -> None:
        self._open_dialog = open_dialog
        self._waiting: deque[_Interruption] = deque()
        self._latest: tuple[_Interruption, Dialog] | None = None

    def add(self, make: Callable[[], Dialog], is_wanted: Callable[[], bool] = lambda: True) -> None:
        """From any thread."""
        self._waiting.append(_Interruption(make, is_wanted))

    def confirm(self, question: str) -> bool:
        return self._ask(partial(Question, "Production", question, yes_no=True)) == "y"

    def review(self, question: str, lines: Sequence[tuple[Tone, str]]) -> bool:
        return self._ask(partial(Review, question, lines)) == "y"

    def agree(self, question: str, lines: Sequence[tuple[Tone, str]], verb: str) -> bool:
        return self._ask(partial(Consent, question, lines, verb)) == "y"

    def ask_secret(self, what: str) -> str:
        return self._ask(partial(Question, "A password or key is needed", f"The {what}:", secret=True))

    def _ask(self, make: Callable[[Then], Dialog]) -> str:
        """Blocks a worker until the user answers."""
        answers: list[str] = []
        is_over = threading.Event()

        async def answered(text: str) -> None:
            answers.append(text)
            is_over.set()

        self.add(lambda: make(answered), lambda: not is_over.is_set())
        try:
            while not is_over.wait(0.05):
                stop_if_cancelled()
        finally:
            is_over.set()
        return answers[0]

    @property
    def is_waiting(self) -> bool:
        return any(interruption.is_wanted() for interruption in list(self._waiting))

    async def show_next(self) -> None:
        while self._waiting:
            if (interruption := self._waiting.popleft()).is_wanted():
                self._latest = interruption, interruption.make()
                await self._open_dialog(self._latest[1])
                return

    def opened(self, dialog: Dialog) -> bool:
        return self._latest is not None and self._latest[1] is dialog

    async def put_off(self) -> None:
        """Closes the one that is open, to show it again later."""
        if self._latest:
            (interruption, dialog), self._latest = self._latest, None
            self._waiting.appendleft(interruption)
            await dialog.close()
