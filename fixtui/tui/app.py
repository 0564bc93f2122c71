"""Wires the screen together: the layout, the events, and the clock that keeps everything current."""

import asyncio
from functools import cached_property
from typing import TYPE_CHECKING

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult

from fixtui.client.client import Client
from fixtui.commands.workbench import Workbench
from fixtui.errors import crash_report, plural
from fixtui.tui import theme
from fixtui.tui.actions import TABS
from fixtui.tui.coach import Coach
from fixtui.tui.dialogs.dialog import Dialog
from fixtui.tui.holding import proxy_status
from fixtui.tui.keymap import Keymap, key_name
from fixtui.tui.look import Look
from fixtui.tui.pacing import Pacing
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.widgets.bars import KeyHints, StatusLine, TabBar
from fixtui.tui.widgets.base import Perform, Touched
from fixtui.tui.widgets.command_bar import CommandBar, Suggestions
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace

if TYPE_CHECKING:
    from fixtui.sources.openlog import OpenLog
    from fixtui.tui.controls import Controls

_TICK_SECONDS = 1 / 30
_FROM_THE_USER = (events.Key, events.MouseDown, events.MouseScrollDown, events.MouseScrollUp)


class FixtuiApp(App[None], inherit_bindings=False):
    CSS_PATH = "styles.tcss"
    ENABLE_COMMAND_PALETTE = False

    def __init__(
        self,
        bench: Workbench,
        client: Client | None,
        keymap: Keymap,
        theme_name: str | None = None,
        log: "OpenLog | None" = None,
        first: str = "",
    ) -> None:
        super().__init__()
        self._wear(theme.check_theme(theme_name) if theme_name else theme.remembered_theme())
        self.look = Look(self.theme, keymap, no_colour=self.no_color)
        self.workspace, self.worker = workspace, worker = Workspace(bench, client, log), Worker()
        self.farewell = ""  # an error to print once the screen has closed
        self._first, self._first_log, self._pacing, self._tick_is_due = first, log, Pacing(), False
        self._status, self._tab_bar, self._hints, self._suggestions = StatusLine(), TabBar(), KeyHints(), Suggestions()
        self.tabs, self.bar = TabStack(workspace), CommandBar(workspace, self._suggestions)
        self.coach = Coach(workspace, worker, self.tabs)

    @cached_property
    def _controls(self) -> "Controls":
        from fixtui.tui.controls import Controls

        parts = (self.look, self.workspace, self.worker, self.tabs, self.bar, self.coach)
        return Controls(self, lambda: self.dialog, *parts)

    def compose(self) -> ComposeResult:
        yield from (self._status, self._tab_bar, self.coach.lessons, self.coach, self.tabs, self.tabs.messages.held)
        yield from (self.bar, self._hints, self._suggestions)

    async def on_mount(self) -> None:
        # After `fg`, the shell has drawn over the screen.
        self.app_resume_signal.subscribe(self, lambda _: self.screen.refresh(layout=True))
        self.call_after_refresh(self.call_later, self._after_first_paint)
        self.redraw()

    async def _after_first_paint(self) -> None:
        await self._controls.catch_up()
        self._pacing.start()
        self.set_interval(_TICK_SECONDS, self._queue_tick)
        if self._first_log:
            self._first_log.read_in_background()
        if self.tabs.messages.start.display:
            self.tabs.messages.start.find_next_lesson()
        if self._first:
            await self._controls.dispatcher.perform(self._first)
        self.redraw()

    def terminate(self, status: int) -> None:
        """For a signal's handler."""
        try:
            asyncio.get_running_loop().call_soon_threadsafe(self.exit, None, status)
        except RuntimeError:  # it has not started yet, or has ended
            if self.return_code is None:
                raise SystemExit(status) from None

    def _fatal_error(self) -> None:
        """In place of Textual's traceback, which prints local variables, and so could print a secret."""
        self.panic(Text(crash_report(self._exception or RuntimeError())))

    def on_unmount(self) -> None:
        self.worker.stop()
        self._controls.dispatcher.reconciling.stop()
        self._controls.dispatcher.certifying.stop()
        for log in self.workspace.logs:
            log.cancelled.set()

    @property
    def dialog(self) -> Dialog | None:
        return screen if isinstance(screen := self.screen, Dialog) else None

    async def open_dialog(self, dialog: Dialog) -> None:
        await self.push_screen(dialog)
        dialog.redraw()

    def _wear(self, name: str) -> None:
        self.register_theme(theme.textual_theme(name))
        self.theme = name

    def switch_theme(self, name: str) -> None:
        self._wear(theme.check_theme(name) if name else "light" if theme.is_dark(self.theme) else "dark")
        self.look.use_theme(self.theme)
        theme.remember_theme(self.theme)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, _FROM_THE_USER) and not event.is_forwarded:
            self.tabs.messages.overview.leave_selection()
        if (
            isinstance(event, events.MouseEvent)
            and not (event.is_forwarded or self.dialog)
            and self.tabs.current.drag(event)
        ):
            self.redraw()
            return
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self._pacing.key_pressed()
        with self.bar.errors_shown(""):
            if isinstance(event, events.Key):
                await self._controls.keyboard.press(key_name(event), event.time)
            else:
                await self._controls.keyboard.paste(event.text, event.time)
        self.redraw()

    async def on_perform(self, asked: Perform) -> None:
        await self._controls.keyboard.click(asked.line)
        self.redraw()

    def on_touched(self, touched: Touched) -> None:
        for pane in self.tabs.current.panes:
            if pane is touched.clicked:
                self.tabs.current.activate(pane)
        self.redraw()

    def _queue_tick(self) -> None:
        """Through the app's own queue, so that a tick never runs in the middle of a key."""
        if not self._tick_is_due:
            self._tick_is_due = self.call_later(self.tick)

    async def tick(self) -> None:
        self._tick_is_due, source = False, self.workspace.source
        if not self.is_running or self._exit:
            return
        await self._controls.catch_up()
        for log in [log for log in self.workspace.logs if log.error]:
            self._report_error(log)
        self.bar.catch_up()
        if self._pacing.should_draw(len(source.transcript) if source else 0):
            self.redraw()
        if self._pacing.is_between_keys:
            self.tabs.messages.list.draw_ahead()

    def _report_error(self, log: "OpenLog") -> None:
        error, log.error = log.error, ""
        self.bar.report("", f"✖ {error}", "error")
        if not len(log.transcript):
            self.workspace.drop_log(log)
            if not self.workspace.source:
                self.farewell = error
                self.exit()

    def redraw(self) -> None:
        if not self.tabs.messages.list.is_mounted or not self.is_running or self._exit:
            return
        client, source, sources = self.workspace.client, self.workspace.source, self.workspace.sources
        place = f"{sources.index(source) + 1}/{len(sources)}" if len(sources) > 1 and source in sources else ""
        busy = [job.source for job in self.worker.running if job.source is not source and job.label]
        elsewhere = [f"◐ {one.profile.name} busy" for one in busy if isinstance(one, Client)]
        elsewhere += [
            f"▸ {one.profile.name} waits"
            for one in self.workspace.bench.sessions
            if one is not source and one.broker and one.broker.ledger.waiting
        ]
        elsewhere += [
            f"▸ proxy {one.port} has held messages"
            for one in self.workspace.bench.proxies
            if one is not source and one.status.held
        ]
        elsewhere[:0] = [f"✖ {plural(self.workspace.breaks, 'break')}"] if self.workspace.breaks else []
        shown, own = (proxy, proxy_status(proxy)) if (proxy := self.workspace.proxy) else (client, [])
        self._status.update(source, place, elsewhere, own)
        self._tab_bar.update(TABS, self.tabs.current_name, production=bool(shown and shown.profile.settings.production))
        self.coach.update()
        if self._tab_bar.display == (self.coach.lessons.is_page or self.coach.lessons.is_asking):
            self._tab_bar.display = not self._tab_bar.display
        with self.bar.errors_shown(""):
            self.tabs.update()
        self._show_hints(can_switch=len(sources) > 1)
        if (dialog := self.dialog) and dialog.is_mounted:
            dialog.redraw()

    def _show_hints(self, *, can_switch: bool) -> None:
        tab = self.tabs.current
        if self.worker.switching and (held := self._controls.keyboard.held_count):
            keys = f"{held:,} keys are waiting" if held > 1 else "A key is waiting"
            self._hints.show(self.look.paint(("warning", f" ▲ {keys} for this command to end.")))
        elif not self.bar.mode and self.coach.lessons.display:
            self._hints.update(self.coach.lessons.hints, "lesson")
        elif self.bar.mode and self.coach.lessons.is_asking and self.bar.editor.text.startswith("answer "):
            self._hints.show(self.look.paint(("prose", " Type your answer, and press `enter`. `esc` goes back.")))
        elif not self.bar.mode:
            switch = [("switch", "switch")] if can_switch else []
            self._hints.update([*tab.hints[:3], *switch, *tab.hints[3:], ("help", "help")], tab.section)
        else:
            waiting = ("warning", " ▲ A question is waiting." if self._controls.interruptions.is_waiting else "")
            self._hints.show(self.look.paint(waiting, self.bar.advice(in_messages=tab is self.tabs.messages)))
