"""From a line, typed or bound to a key, to the screen action or the command that it names."""

import inspect
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fixtui.commands import language
from fixtui.commands.openlog import OpenLog
from fixtui.commands.words import split
from fixtui.errors import Failure, InputError, did_you_mean
from fixtui.journal import journal_paths
from fixtui.tui.actions import MOVES, SCREEN_ACTIONS
from fixtui.tui.browsing import Browsing
from fixtui.tui.composing import Composing
from fixtui.tui.dialogs.dialog import Option, Picker, Reading
from fixtui.tui.keymap import load_keymap
from fixtui.venues.home import saved_names
from fixtui.venues.venue import venue_names

if TYPE_CHECKING:
    from fixtui.tui.app import FixtuiApp
    from fixtui.tui.tabs.certify import CertifyTab

_IN_MESSAGES = (
    "search",
    "search-next",
    "next-problem",
    "previous-problem",
    "go",
    "bytes",
    "fold",
    "chain",
    "summary",
    "edit",
)
_STAYS_ON_THE_TAB = ("cancel", "status", "replace", "order", "send", "logon", "logout", "use")
_ALIASES = {"q": "quit", "exit": "quit"}


class Dispatcher:
    def __init__(self, app: "FixtuiApp") -> None:
        self._app = app
        self.browsing, self.composing = Browsing(app), Composing(app)

    async def carry_out(self, line: str, label: str) -> None:
        app = self._app
        word, _, rest = line.lstrip().partition(" ")
        word = _ALIASES.get(word, word)
        if word == "fix" and isinstance(app.source, OpenLog):
            await self.composing.edit(repaired=True)
        elif word == "explain" and app.messages.finding:
            await self.browsing.zoom()
        elif word in self._actions and not (word == "help" and rest):
            order = app.tab.slots.get("order", "")
            if word in _IN_MESSAGES:
                await app.show_tab("messages")
            result = self._actions[word](rest if word == "command" else rest.strip() or order * (word == "chain"))
            result = await result if inspect.isawaitable(result) else result
            if word not in (*MOVES, "command", "next-pane") and not app.bar.mode and app.worker.is_idle:
                app.tell(label, result if isinstance(result, str) else "")
        elif word in language.COMMANDS or not word or word.startswith("#"):
            await self._submit(word, line, label)
        else:
            try:
                language.parse(line, app.bench)
            except InputError as error:
                guess = did_you_mean(word, [*language.COMMANDS, *SCREEN_ACTIONS]) if word.isalpha() else ""
                raise InputError(f'"{word}" is not a command.{guess}' if guess else str(error)) from None

    async def _submit(self, word: str, line: str, label: str) -> None:
        app, bench = self._app, self._app.bench
        if not word:
            return
        picked = app.messages.finding if bench.current is app.source and not app.messages.list.following else None

        def work() -> str:
            bench.selected = picked
            return language.run(line, bench)

        if bench.current and word not in ("open", "practice", "help"):
            app.show_session(bench.current)
        if not (app.tab.section == "orders" and word in _STAYS_ON_THE_TAB):
            await app.show_tab("messages")
        app.worker.submit(label, work)

    @cached_property
    def _actions(self) -> dict[str, Callable[[str], Any]]:
        app, browsing, composing = self._app, self.browsing, self.composing
        return {
            **{move: lambda _, move=move: app.tab.pane.move(move) for move in MOVES},
            **{
                name: lambda rest, name=name: app.coach.act(name, rest) for name in ("hint", "answer", "reveal", "next")
            },
            "command": lambda rest: app.bar.open("command", rest),
            "filter": lambda rest: app.tab.set_filter(rest) if rest else app.bar.open("filter", app.tab.filter_text),
            "search": lambda rest: browsing.search(rest) if rest else app.bar.open("search"),
            "search-next": lambda _: browsing.search(""),
            "compose": composing.compose,
            "templates": lambda _: composing.pick(),
            "edit": lambda _: composing.edit(repaired=False),
            "next-problem": lambda _: browsing.problem(1),
            "previous-problem": lambda _: browsing.problem(-1),
            "go": lambda _: browsing.go(),
            "zoom": lambda _: browsing.zoom() if app.tab is app.messages else app.tab.activate(),
            "bytes": lambda _: setattr(app.messages, "shows_bytes", not app.messages.shows_bytes),
            "fold": lambda _: app.messages.list.toggle_fold(),
            "copy": browsing.copy,
            "mark": lambda _: browsing.mark(),
            "diff": lambda _: browsing.diff(),
            "chain": browsing.chain,
            "summary": lambda _: browsing.summary(),
            "export": browsing.export,
            "view": self._view,
            "profiles": self._profiles,
            "switch": lambda _: app.next_source(),
            "learn": lambda rest: app.coach.learn(rest) if rest else self._lessons(),
            "drill": lambda rest: app.coach.start_drill([word.text for word in split(rest)]),
            "suites": self._suites,
            "run-case": lambda _: self._with_suite(lambda tab: tab.run(everything=False)),
            "run-all": lambda _: self._with_suite(lambda tab: tab.run(everything=True)),
            "report": lambda rest: self._with_suite(lambda tab: tab.write(rest)),
            "evidence": lambda _: self._evidence(),
            "tab": app.show_tab,
            "next-pane": lambda _: app.tab.activate(),
            "back": lambda _: self._back(),
            "theme": app.switch_theme,
            "keymap": lambda rest: setattr(app, "keymap", load_keymap(rest or None)),
            "palette": lambda _: self._palette(),
            "help": lambda _: self._help(),
            "quit": lambda _: app.exit(),
        }

    def _back(self) -> str:
        app, source = self._app, self._app.source
        if not app.worker.is_idle or self.browsing.searching:
            app.worker.cancel()
            self.browsing.searching = None
            return "Cancelled."
        if app.tab.filter_text:
            app.tab.set_filter("")
        elif app.tab.pane is not app.tab.panes[0]:
            app.tab.activate(app.tab.panes[0])
        elif isinstance(source, OpenLog) and source.reading and source.progress < 1:
            source.cancelled.set()
            return "Stopped reading. What was read stays."
        return ""

    def _view(self, rest: str) -> None:
        if not (names := [str(Path(word.text).expanduser()) for word in split(rest) if word.text != "-"]):
            raise InputError("Name the file: view session.log")
        self._app.show_log(OpenLog.of_files(names))

    async def _help(self) -> None:
        from fixtui.tui.dialogs.guides import help_text

        app = self._app
        await app.push_screen(Reading(f"Help · {app.keymap.name} keymap", help_text(app.paint, app.keymap)))

    async def _palette(self) -> None:
        from fixtui.tui.dialogs.guides import palette_options

        app, live = self._app, self._app.bench.current
        options = palette_options(app.keymap, app.tab.section, live.drafter.names() if live else {})
        await app.push_screen(Picker("Palette", options, app.perform))

    async def _profiles(self, rest: str) -> None:
        from fixtui.tui.dialogs.profile_form import ProfileForm

        if rest == "new":
            await self._app.push_screen(ProfileForm())
            return
        options = [Option("profiles new", "New profile…", "A real counterparty")]
        options += [Option(f"open {name}", name, "Saved profile") for name in saved_names("profiles")]
        options += [Option(f"practice {name}", f"practice {name}", "On your own machine") for name in venue_names()]
        options += [Option(f"view '{path}'", path.stem, "Journal of earlier sessions") for path in journal_paths()[:20]]
        await self._app.push_screen(Picker("Counterparties", options, self._app.perform))

    async def _lessons(self) -> None:
        from fixtui.scripts.tutor import catalogue

        options = [Option(f"learn {name}", title, state) for name, title, state in catalogue()]
        await self._app.push_screen(
            Picker("Lessons", [*options, Option("drill", "Drills", "Find the field at fault")], self._app.perform)
        )

    async def _with_suite(self, work: Callable[["CertifyTab"], object]) -> object:
        from fixtui.tui.tabs.certify import CertifyTab

        await self._app.show_tab("certify")
        tab = self._app.tab
        return work(tab) if isinstance(tab, CertifyTab) else None

    async def _suites(self, name: str) -> None:
        from fixtui.scripts.script import find_scripts

        if name:
            await self._with_suite(lambda tab: tab.load(name))
        else:
            await self._app.push_screen(
                Picker("Suites", [Option(f"suites {name}", name) for name in find_scripts("suites")], self._app.perform)
            )

    async def _evidence(self) -> str:
        lines = await self._with_suite(
            lambda tab: result.lines if tab.case and (result := tab.results.get(tab.case.name)) else None
        )
        if not isinstance(lines, range) or not lines:
            raise Failure("This case has no messages: run it first.")
        self._app.show_session(self._app.bench.live)
        await self._app.show_tab("messages")
        self._app.messages.set_filter(f"lines={lines[0]}-{lines[-1]}")
        return ""
