"""Hands a command its session and its finding, as they are when the key is pressed, and queues it."""

import time
from dataclasses import replace
from functools import partial

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.client.client import Client
from fixtui.commands import language
from fixtui.commands.command import Command, Invocation, Result
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure
from fixtui.tui.look import Look
from fixtui.tui.tabs.messages import problem_at_end
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.tabs.start import is_untouched
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.venue import load_venue

_STAYS_ON_THE_TAB = (
    "cancel",
    "status",
    "replace",
    "order",
    "send",
    "logon",
    "logout",
    "use",
    "subscribe",
    "unsubscribe",
    "rfq",
    "hit",
)
_CLOSE_WAITS_SECONDS = 3


class Commanding:
    def __init__(self, look: Look, workspace: Workspace, worker: Worker, tabs: TabStack) -> None:
        self._look, self._workspace, self._worker, self._tabs = look, workspace, worker, tabs

    async def submit(self, command: Command, line: str, label: str, begun: float) -> None:
        client, bench, tabs = self._workspace.client, self._workspace.bench, self._tabs
        if command.group == "Proxy" or (command.name == "drop" and self._workspace.proxy):
            await self._submit_to_proxy(command, line, label)
            return
        if command.name in ("note", "step") and self._workspace.log:
            raise Failure(f"A {command.name} is kept in a session's journal, and this is a log. Go to a session first.")
        shown, follows = tabs.messages.finding if client is self._workspace.source else None, tabs.messages.is_at_end
        given = Invocation(
            line, client, shown, tabs.messages.chosen_line if client is self._workspace.source else 0, begun=begun
        )
        if command.name == "fix" and tabs.current is not tabs.messages:
            await tabs.show("messages")
            raise Failure(f"Read the problem first. Then press {self._look.keymap.key_for('fix')} to correct it.")
        if command.name == "fix" and not shown and (not follows or tabs.messages.list.has_passed_a_problem):
            raise Failure(
                "This message has no problem. "
                f"Press {self._look.keymap.key_for('next-problem')} to go to the next problem."
            )

        if command.name == "rule" and not isinstance(self._workspace.source, Client):
            raise Failure("This command needs a live session. To learn rules from a log, run `import` on it.")
        if command.name == "rule" and not shown and not follows:
            raise Failure(
                "This message was not rejected. "
                f"Press {self._look.keymap.key_for('next-problem')} to go to the next problem."
            )

        def work() -> Result:
            if client and command.name == "fix" and follows:
                return language.run(replace(given, finding=_still_in_view(client, shown)), bench)
            if client and command.name == "close":
                self._let_finish(client)
            return language.run(given, bench)

        if client and not command.switches and command.name not in ("help", "rule"):
            tabs.messages.follow(client)
        stays = command.name in _STAYS_ON_THE_TAB or command.group == "Broker"
        if not (tabs.current.section in ("orders", "broker", "market") and stays):
            await tabs.show("messages")
        if command.switches:
            self._worker.switch(label, work)
        else:
            self._worker.submit(label, work, client)

    def start(self, name: str) -> None:
        """A practice venue, logged on. One that was open and never used gives way."""
        bench, venue = self._workspace.bench, load_venue(name or "fix")
        unused = self._workspace.client if is_untouched(self._workspace) else None

        def work() -> Result:
            client = bench.open_practice(venue)
            result = language.run(Invocation("logon", client), bench)
            if unused:
                unused.close()
            return replace(result, switch_to=client)

        self._worker.switch(f"start {name}".strip(), work)

    async def _submit_to_proxy(self, command: Command, line: str, label: str) -> None:
        workspace, messages = self._workspace, self._tabs.messages
        work = partial(language.run, Invocation(line, None, proxy=workspace.proxy), workspace.bench)
        await self._tabs.show("messages")
        if workspace.proxy:
            messages.follow(workspace.proxy)
        if command.switches:
            self._worker.switch(label, work)
        else:
            self._worker.submit(label, work, workspace.source)

    def _let_finish(self, client: Client) -> None:
        deadline = time.monotonic() + _CLOSE_WAITS_SECONDS
        while self._worker.is_busy(client):
            if time.monotonic() > deadline:
                raise Failure(
                    f"A command is still running here. Press {self._look.keymap.key_for('back')} to cancel it."
                )
            stop_if_cancelled()
            time.sleep(0.02)


def _still_in_view(client: Client, shown: Finding | None) -> Finding | None:
    """At the end of the list, the commands before this one decide what is in view once its turn has come."""
    if client.transcript.concealed:
        return None  # the command itself says so
    client.conclude()
    if not (now := problem_at_end(client)[1]):
        raise Failure("No problem is selected, so there is nothing to fix.")
    if shown and shown.number != now.number:
        raise Failure("Not sent: the screen now shows another problem. Read it first.")
    return now
