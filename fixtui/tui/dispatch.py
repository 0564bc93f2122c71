"""From a line, typed or bound to a key, to the screen action or the command that it names."""

import inspect
import re
import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from fixtui.client.suspending import suspension_warning
from fixtui.commands import language
from fixtui.commands.redaction import masked, redact
from fixtui.commands.words import split, unquote_path
from fixtui.errors import Failure, InputError, did_you_mean, quoted
from fixtui.sources.openlog import OpenLog
from fixtui.tui.actions import MOVES, SCREEN_ACTIONS
from fixtui.tui.adjusting import Adjusting
from fixtui.tui.cause_actions import CauseActions
from fixtui.tui.certifying import Certifying
from fixtui.tui.checking import check
from fixtui.tui.choosing import Choosing
from fixtui.tui.clipboard import Clipboard
from fixtui.tui.coach import Coach
from fixtui.tui.commanding import Commanding
from fixtui.tui.composing import Composing
from fixtui.tui.dialogs.dialog import Dialog, Question
from fixtui.tui.importing import Importing
from fixtui.tui.keymap import load_keymap, spell
from fixtui.tui.look import Look
from fixtui.tui.navigation import Navigation
from fixtui.tui.reconciling import Reconciling
from fixtui.tui.sharing import Sharing
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.worker import Worker
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import home_expanded
from fixtui.wire import shorten

if TYPE_CHECKING:
    from fixtui.tui.diagrams import Diagrams

_IN_MESSAGES = (
    "search", "search-next", "next-problem", "previous-problem", "go", "bytes", "fold", "chain", "edit",
    "column", "filter-value", "about-field", "next-repeat", "previous-repeat", "timeline", "ladder",
)  # fmt: skip
_LEAVE_THE_RESULT = (*MOVES, "choose", "command", "next-pane", "suspend")
_REACTION_SECONDS = 0.3  # what came later than this before a key has not been seen
_LONGEST_LABEL = 200
_TAKE_BACK = ("cancel", "bust")
_ALIASES = {"q": "quit", "exit": "quit"}


def _has_edits(rest: str) -> bool:
    """`edit` opens the composer, unless it is given more than the number of a held message."""
    return re.fullmatch(r"\s*[0-9]{0,18}\s*", rest) is None


class Terminal(Clipboard, Protocol):
    """What only the app can do."""

    async def open_dialog(self, dialog: Dialog) -> None: ...
    def switch_theme(self, name: str) -> None: ...
    def action_suspend_process(self) -> None: ...
    def exit(self) -> None: ...


class Dispatcher:
    def __init__(
        self,
        terminal: Terminal,
        look: Look,
        workspace: Workspace,
        worker: Worker,
        tabs: TabStack,
        bar: CommandBar,
        coach: Coach,
    ) -> None:
        self._terminal, self._look, self._workspace, self._worker = terminal, look, workspace, worker
        self._tabs, self._bar, self._coach = tabs, bar, coach
        open_dialog, messages = terminal.open_dialog, tabs.messages
        self.navigation = Navigation(look, messages, bar, open_dialog)
        self.composing = Composing(look, workspace, worker, messages, open_dialog)
        self.reconciling = Reconciling(workspace, tabs, bar, open_dialog)
        self._sharing = Sharing(workspace, worker, messages, terminal, open_dialog)
        self._importing = Importing(workspace, open_dialog, self.perform)
        self._choosing = Choosing(look, workspace, open_dialog, self.perform, self._importing)
        self.certifying = Certifying(look, workspace, worker, tabs, open_dialog)
        self._commanding = Commanding(look, workspace, worker, tabs)
        self._suspending: Question | None = None

    @property
    def is_switching(self) -> bool:
        """Whether it is still open which session the next command would be for."""
        return self._worker.switching > 0

    async def perform(self, line: str, key: str = "", begun: float = 0) -> None:
        """`begun` is when the user started to type the line."""
        label = shorten(redact(line.strip(), self._workspace.bench), _LONGEST_LABEL)
        self._bar.last_key = (key, label)
        with self._bar.errors_shown(label):
            await self._carry_out(line, label, (begun or time.time()) - _REACTION_SECONDS)

    async def perform_for_key(self, line: str, keys: tuple[str, ...]) -> None:
        """A letter that takes an order or a fill back asks first: it may be the start of a word, however slow."""
        client, key = self._workspace.client, spell(keys)
        is_a_letter = len(keys) == 1 and len(keys[0]) == 1 and keys[0].isalpha()
        needs_no_question = not client or client.profile.settings.production  # production has its own
        if needs_no_question or not is_a_letter or line.partition(" ")[0] not in _TAKE_BACK:
            await self.perform(line, key)
            return

        async def answered(yes: str) -> None:
            if yes and self._workspace.client is client:
                await self.perform(line, key)

        question = Question("Send this?", redact(line, self._workspace.bench), answered, yes_no=True)
        await self._terminal.open_dialog(question)

    async def _carry_out(self, line: str, label: str, begun: float) -> None:
        tabs, workspace = self._tabs, self._workspace
        word, rest = (*re.split(r"\s", line.lstrip(), maxsplit=1), "")[:2]
        word = _ALIASES.get(word.lower(), word.lower())
        if word == "fix" and isinstance(workspace.source, OpenLog):
            await self._fix_in_log()
        elif word == "save" and workspace.log and (script := re.fullmatch(r"(?is)\s*script\b(.*)", rest)):
            self._sharing.save_script(script[1].strip())
        elif word == "explain" and tabs.messages.finding:
            await self.navigation.zoom()
        elif word in self._actions and not (word == "help" and rest) and not (word == "edit" and _has_edits(rest)):
            order = tabs.current.slots.get("order", "") if word == "chain" else ""
            if word in _IN_MESSAGES:
                await tabs.show("messages")
            result = self._actions[word](rest if word == "command" else rest.strip() or order)
            result = await result if inspect.isawaitable(result) else result
            is_working = self._worker.is_busy(workspace.source) or self.is_switching
            if word in ("answer", "hint") and self._coach.lessons.display:
                self._bar.tell()  # the lesson's pane has the result
            elif word not in _LEAVE_THE_RESULT and not self._bar.mode and not is_working:
                self._bar.report(label, result if isinstance(result, str) else "")
        elif word == "step" and await self.certifying.step(rest.strip()):
            return
        elif word in language.COMMANDS:
            await self._commanding.submit(language.COMMANDS[word], line, label, begun)
        else:
            self._refuse(line)

    async def _fix_in_log(self) -> None:
        """Only a message of the reader's own is theirs to edit."""
        finding = self._tabs.messages.finding
        if finding and finding.is_of_the_dictionary and finding.ref_line:
            await self._sharing.patch("")
        elif finding and (finding.origin or finding.story.startswith("engine.")) and not finding.draft:
            raise Failure(f"Changing a message cannot fix this. {finding.fix}")
        else:
            await self.composing.edit(repaired=True)

    def _refuse(self, line: str) -> None:
        """A line that names no command. An empty one, or a comment, passes."""
        bench, word = self._workspace.bench, line.strip().partition(" ")[0]
        names, joined = [*language.COMMANDS, *SCREEN_ACTIONS], "".join(line.lower().split()[:2])  # as in "log out"
        guess = did_you_mean(joined if joined in names else word, names) if word.isalpha() else ""
        if guess:
            raise InputError(masked(f"{quoted(word)} is not a command.{guess}", bench))
        language.run(language.Invocation(line, None), bench)

    @cached_property
    def _actions(self) -> dict[str, Callable[[str], Any]]:
        terminal, tabs, bar, coach, messages = self._terminal, self._tabs, self._bar, self._coach, self._tabs.messages
        navigation, sharing, composing = self.navigation, self._sharing, self.composing
        choosing, certifying = self._choosing, self.certifying
        causes = CauseActions(self._look, tabs)
        adjusting = Adjusting(self._workspace.preferences, tabs, terminal.open_dialog)
        return {
            **{move: lambda _, move=move: tabs.current.pane.move(move) for move in MOVES},
            **{name: lambda rest, name=name: coach.act(name, rest) for name in ("hint", "answer", "reveal", "next")},
            "continue": lambda _: self._continue(),
            "retry": lambda _: coach.retry(),
            "reread": lambda _: terminal.open_dialog(coach.lessons.reread()),
            "words": lambda rest: terminal.open_dialog(coach.lessons.words(rest)),
            "command": lambda rest: bar.open("command", rest),
            "filter": lambda rest: (
                tabs.current.set_filter(rest) if rest else bar.open("filter", tabs.current.filter_text)
            ),
            "search": lambda rest: navigation.search(rest) if rest else bar.open("search"),
            "search-next": lambda _: navigation.search(""),
            "compose": composing.compose,
            "templates": lambda _: composing.pick(),
            "answers": lambda rest: composing.pick_answer(rest, self.perform),
            "edit": composing.edit_held_or_selected,
            "next-problem": lambda _: navigation.problem(1),
            "previous-problem": lambda _: navigation.problem(-1),
            "go": lambda _: navigation.go(),
            "zoom": lambda _: navigation.zoom() if tabs.current is messages else tabs.current.activate(),
            "bytes": lambda _: setattr(messages, "shows_bytes", not messages.shows_bytes),
            "fold": messages.list.toggle_fold,
            "copy": sharing.copy,
            "column": adjusting.column,
            "about-field": lambda _: navigation.about_field(),
            "filter-value": lambda _: causes.filter() if causes.has_keys else adjusting.filter_on_value(),
            "times": adjusting.times,
            "resize": adjusting.resize,
            "start": lambda rest: self._commanding.start(unquote_path(rest)),
            "venues": lambda _: choosing.venue(),
            "choose": lambda _: self._choose(),
            "mark": lambda _: navigation.mark(),
            "diff": self._diff,
            "chain": navigation.chain,
            "summary": lambda _: causes.summary(),
            "next-cause": lambda _: causes.step_cause(1),
            "previous-cause": lambda _: causes.step_cause(-1),
            "next-repeat": lambda _: causes.step_repeat(1),
            "previous-repeat": lambda _: causes.step_repeat(-1),
            "timeline": causes.step_timeline,
            "ladder": lambda _: self._diagrams.session_ladder(),
            "states": lambda _: self._diagrams.order_states(),
            "stats": lambda _: navigation.stats(tabs.show),
            "reconcile": self.reconciling.reconcile,
            "export": lambda rest: sharing.export(rest, tabs.current.slots.get("order", "")),
            "patch": sharing.patch,
            "export-dictionary": sharing.export_dictionary,
            "check": lambda rest: check(rest, self._workspace, self._worker),
            "view": self._view,
            "profiles": choosing.profile,
            "import": self._importing.start,
            "review": lambda rest: self._importing.review(unquote_path(rest)),
            "switch": lambda _: self._switch(),
            "learn": lambda rest: coach.learn(unquote_path(rest)) if rest else choosing.lesson(),
            "drill": lambda rest: coach.start_drill([word.text for word in split(rest)]),
            "exam": self._exam,
            "class-report": self._class_report,
            "suites": lambda rest: certifying.load(rest) if rest else choosing.suite(),
            "run-case": lambda _: certifying.run(everything=False),
            "by-hand": lambda _: certifying.by_hand(),
            "run-all": lambda _: certifying.run(everything=True),
            "start-over": lambda _: certifying.start_over(),
            "verdict": certifying.verdict,
            "report": lambda rest: certifying.report(unquote_path(rest)),
            "evidence": lambda _: certifying.evidence(),
            "tab": self._tab,
            "next-pane": lambda _: tabs.current.activate(),
            "back": lambda _: self._back(),
            "theme": terminal.switch_theme,
            "keymap": lambda rest: setattr(self._look, "keymap", load_keymap(unquote_path(rest) or None)),
            "palette": lambda _: choosing.palette(tabs.current.section),
            "help": lambda _: choosing.help(),
            "suspend": lambda _: self._suspend(),
            "quit": lambda _: terminal.exit(),
        }

    @cached_property
    def _diagrams(self) -> "Diagrams":
        from fixtui.tui.diagrams import Diagrams

        return Diagrams(self._tabs, self._terminal.open_dialog)

    def _continue(self) -> None:
        self._coach.go_on()
        self._bar.tell()

    async def _diff(self, rest: str) -> None:
        from fixtui.tui.comparing import Comparing

        open_dialog = self._terminal.open_dialog
        await Comparing(self._look, self._workspace, self._tabs.messages, open_dialog, self.perform).diff(rest)

    async def _exam(self, rest: str) -> None:
        from fixtui.tui.examining import start_exam

        await start_exam(rest, self._workspace, self._terminal.open_dialog, self._terminal.exit)

    async def _class_report(self, rest: str) -> None:
        from fixtui.tui.examining import class_report

        await class_report(rest, self._terminal.open_dialog)

    async def _tab(self, rest: str) -> None:
        name, _, wanted = rest.partition(" ")
        await self._tabs.show(name)
        if wanted:
            self._tabs.current.set_filter(wanted.strip())

    async def _choose(self) -> None:
        start = self._tabs.messages.start
        if self._tabs.current.pane is start:
            await self.perform(start.line)

    async def _suspend(self) -> None:
        async def answered(yes: str) -> None:
            if yes:
                self._terminal.action_suspend_process()

        if not (warning := suspension_warning(self._workspace.bench.sessions)):
            self._terminal.action_suspend_process()
        elif not (self._suspending and self._suspending.is_current):
            self._suspending = Question("Suspend fixtui?", warning, answered, yes_no=True, verb="suspends")
            await self._terminal.open_dialog(self._suspending)

    def _switch(self) -> str:
        if self._workspace.show_next():
            return ""
        return f"Nothing else is open. Press {self._look.keymap.key_for('profiles')} to open another session."

    def _back(self) -> str:
        source, tab = self._workspace.source, self._tabs.current
        if self._worker.is_busy(source) or self.navigation.searching:
            self._worker.cancel(source)
            self.navigation.searching = None
            return "Cancelled."
        if tab.filter_text:
            tab.set_filter("")
        elif tab.pane is not tab.panes[0]:
            tab.activate(tab.panes[0])
        elif isinstance(source, OpenLog) and source.reading and source.progress < 1:
            source.cancelled.set()
            return "Stopped reading. The messages read so far are shown."
        return ""

    def _view(self, rest: str) -> None:
        if not (names := [str(home_expanded(word.text)) for word in split(rest) if word.text != "-"]):
            raise InputError("Name the file or the folder: view session.log")
        self._workspace.open_log(OpenLog.of_files(names))

    async def show_log(self, log: OpenLog) -> None:
        self._workspace.open_log(log)
        await self._tabs.show("messages")
