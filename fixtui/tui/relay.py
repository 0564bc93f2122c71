"""Brings the results of commands to the screen."""

from fixtui.client.client import Client
from fixtui.client.repairing import NeedsChoice
from fixtui.errors import InputError, crash_report
from fixtui.tui.composing import Composing
from fixtui.tui.dialogs.dialog import Reading
from fixtui.tui.interruptions import Interruptions
from fixtui.tui.keyboard import Keyboard
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.widgets.prose import hanging
from fixtui.tui.worker import Outcome, Worker
from fixtui.tui.workspace import Workspace


class Relay:
    def __init__(
        self,
        workspace: Workspace,
        worker: Worker,
        bar: CommandBar,
        keyboard: Keyboard,
        interruptions: Interruptions,
        composing: Composing,
    ) -> None:
        self._workspace, self._worker, self._bar = workspace, worker, bar
        self._keyboard, self._interruptions, self._composing = keyboard, interruptions, composing

    def catch_up(self) -> None:
        for outcome in self._worker.take_outcomes():
            self._report(outcome)
        for job in self._worker.running:
            if job.label and (job.source is self._workspace.source or job.switches):
                cancels = "" if job.switches else f" {self._bar.look.keymap.key_for('back')} cancels"
                behind = f" {count:,} more to follow." if (count := self._worker.count_behind(job)) else ""
                self._bar.report(
                    job.label, f"{job.progress()}…{behind}{cancels}{' all' if behind and cancels else ''}", "quiet"
                )

    def _report(self, outcome: Outcome) -> None:
        (job, result, error), workspace, bar = outcome, self._workspace, self._bar
        label, client = job.label, job.source if isinstance(job.source, Client) else None
        whose = f"{client.profile.name}: " if client and client is not workspace.source else ""
        dropped = ""
        if job.switches:
            if result.proxy:
                workspace.open_log(result.proxy)
            workspace.show(result.switch_to or workspace.source)
            workspace.leave_closed_session()
            dropped = self._keyboard.drop_held() if error else ""
        if isinstance(error, NeedsChoice) and client and not whose:
            choice = error
            bar.report(label, "")
            self._interruptions.add(
                lambda: self._composing.to_choose(client, choice), lambda: workspace.source is client
            )
        elif isinstance(error, InputError) and "\n" in str(error):  # a list of mistakes is too long for the bar
            first, *mistakes = str(error).split("\n")
            bar.report(label, f"✖ {whose}{first} {dropped}".rstrip(), "error")
            listed = [
                bar.look.paint(("error", first)),
                *(hanging(bar.look.paint(("plain", one)), 4) for one in mistakes),
            ]
            self._interruptions.add(lambda: Reading(whose + label, listed))
        elif error:
            bar.report(label, f"✖ {whose}{crash_report(error)} {dropped}".rstrip(), "error")
        elif result.text.count("\n") > (0 if result.tone == "output" else 1):
            bar.report(label, "")
            lines = [bar.look.paint(("plain", line)) for line in result.text.split("\n")]
            self._interruptions.add(lambda: Reading(whose + label, lines))
        elif (label or result.text) and not (whose and bar.shows_error):
            bar.report(label, whose + result.text, "added" if result.tone == "success" else "plain")
