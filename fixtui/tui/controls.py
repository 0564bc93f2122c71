"""All that takes keys and runs commands. None of it is needed to draw, so it is loaded after the first paint."""

from collections.abc import Callable

from fixtui.tui.coach import Coach
from fixtui.tui.dialogs.dialog import Dialog
from fixtui.tui.dispatch import Dispatcher, Terminal
from fixtui.tui.interruptions import Interruptions
from fixtui.tui.keyboard import Keyboard
from fixtui.tui.look import Look
from fixtui.tui.pausing import Pausing
from fixtui.tui.relay import Relay
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace


class Controls:
    def __init__(
        self,
        terminal: Terminal,
        top_dialog: Callable[[], Dialog | None],
        look: Look,
        workspace: Workspace,
        worker: Worker,
        tabs: TabStack,
        bar: CommandBar,
        coach: Coach,
    ) -> None:
        self.interruptions = asks = Interruptions(terminal.open_dialog)
        face = workspace.bench.face
        face.confirm, face.ask_secret, face.review = asks.confirm, asks.ask_secret, asks.review
        face.agree = asks.agree
        face.pause = Pausing(asks, worker).wait
        self.dispatcher = Dispatcher(terminal, look, workspace, worker, tabs, bar, coach)
        self.keyboard = Keyboard(look, tabs, bar, self.dispatcher, worker, asks, top_dialog, coach.lessons)
        self._relay = Relay(workspace, worker, bar, self.keyboard, asks, self.dispatcher.composing)
        self._workspace, self._lessons = workspace, coach.lessons

    async def catch_up(self) -> None:
        self._relay.catch_up()
        self._workspace.show_first_arrival()
        await self._lessons.catch_up()
        await self.keyboard.catch_up()
        self.dispatcher.navigation.search_on()
        self.dispatcher.reconciling.catch_up()
        self.dispatcher.certifying.catch_up()
