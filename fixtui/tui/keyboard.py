"""Where a key, a paste or a clicked hint goes: to the open dialog, the command bar, or the keymap."""

import re
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial

from fixtui.commands import language
from fixtui.errors import InputError
from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from fixtui.tui.actions import SCREEN_ACTIONS
from fixtui.tui.dialogs.dialog import Dialog, Question, Reading, event_time
from fixtui.tui.dispatch import Dispatcher
from fixtui.tui.interruptions import QUIET_SECONDS, Interruptions
from fixtui.tui.keymap import spell
from fixtui.tui.lesson_pane import LessonPane
from fixtui.tui.look import Look
from fixtui.tui.missing_colon import Spelling, is_letter
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.tabs.start import SECTION as START
from fixtui.tui.tabs.start import is_untouched
from fixtui.tui.widgets.command_bar import CommandBar
from fixtui.tui.worker import Worker
from fixtui.venues.wording import can_fill, fill

_LOOKS_LIKE_A_LOG = re.compile(r"8=FIX|\b3[45] ?= ?\w[\s\S]{0,400}\b(49|52|56) ?=")
_NEEDS_A_SELECTION = re.compile(r"\{(order|rule|symbol|buy|sell|held)\}")
_WORK_EVERYWHERE = ("quit", "suspend")
_START_TYPING = ("command", "filter", "search")
_END_TYPING = ("enter", "escape", "ctrl+c")
_END_A_WORD = ("enter", "space")
_PAUSE_SECONDS = 0.7
_SAMPLE = 20_000  # characters of a paste, by which it is known


class Keyboard:
    def __init__(
        self,
        look: Look,
        tabs: TabStack,
        bar: CommandBar,
        dispatcher: Dispatcher,
        worker: Worker,
        interruptions: Interruptions,
        top_dialog: Callable[[], Dialog | None],
        lessons: LessonPane,
    ) -> None:
        self._look, self._tabs, self._bar, self._dispatcher = look, tabs, bar, dispatcher
        self._interruptions, self._top_dialog, self._lessons = interruptions, top_dialog, lessons
        self._begun: tuple[str, ...] = ()  # the start of a sequence
        self._held: deque[Callable[[], Awaitable[None]]] = deque()  # until it is known which session they are for
        self._is_dropping = False  # the rest of what was being typed when those were dropped
        self._is_in_a_line = False  # one was begun in the keys that were held or dropped, and has not ended
        self._last_input = 0.0
        self._worker, self._spelling, self._last_letter = worker, Spelling(), 0.0

    async def press(self, key: str, time: float) -> None:
        bound = self._look.keymap.bindings("keys").get((key,), "")
        if len(key) > 1 and bound in _WORK_EVERYWHERE and not self._begun:
            self._spelling.end(were_keys=True)
            await self._dispatcher.perform(bound)
            return
        dialog = self._top_dialog()
        # Someone who starts a line has not seen the question, and the rest of the line must not be taken for keys.
        starts_a_line = isinstance(dialog, Question) and dialog.yes_no and bound.partition(" ")[0] in _START_TYPING
        if self._drops():
            self._follow_line(key, bound)
            return
        await self._take(partial(self._press, key), 0 if starts_a_line else time)
        if self._held:
            self._follow_line(key, bound)

    def _follow_line(self, key: str, bound: str) -> None:
        begins = bound.partition(" ")[0] in (*_START_TYPING, "compose", "edit")
        self._is_in_a_line = key not in _END_TYPING and (self._is_in_a_line or begins)

    def _drops(self) -> bool:
        """Until the line has ended and the typing has paused. The end of a line must not be taken for keys."""
        now = event_time()
        self._is_dropping = self._is_dropping and (self._is_in_a_line or now - self._last_input < _PAUSE_SECONDS)
        if self._is_dropping:
            self._last_input = now
        return self._is_dropping

    async def paste(self, text: str, time: float) -> None:
        if not self._drops():
            await self._take(partial(self._paste, text), time)

    async def click(self, line: str) -> None:
        if not self._top_dialog():
            await self._take(partial(self._dispatcher.perform, line), event_time())

    async def _take(self, act: Callable[[], Awaitable[None]], time: float) -> None:
        self._last_input = event_time()
        if (dialog := self._top_dialog()) and self._interruptions.opened(dialog):
            if dialog.shown_at is not None and time > dialog.shown_at:
                self._held.clear()  # they may have been an answer that came too early, such as a password
                await act()
                return
            await self._interruptions.put_off()
        if self._held or self._dispatcher.is_switching:
            self._is_in_a_line = self._is_in_a_line and bool(self._held)
            self._held.append(act)
        else:
            await act()

    @property
    def held_count(self) -> int:
        return len(self._held)

    def drop_held(self) -> str:
        """Returns what to tell the user."""
        held, self._held = self._held, deque()
        if not held:
            return ""
        self._is_dropping = True
        return (
            "Keys are ignored until you press Enter or Esc."
            if self._is_in_a_line
            else "The keys that you typed after that command were ignored."
        )

    async def catch_up(self) -> None:
        """Deals with the keys that were held, and then with a dialog that waits for the typing to end."""
        while self._held and not self._dispatcher.is_switching:
            with self._bar.errors_shown(""):
                await self._held.popleft()()
            self._tabs.update()
        self._spelling.note_pause(event_time() - self._last_letter)
        is_typing = self._bar.mode or self._begun or event_time() - self._last_input < QUIET_SECONDS
        if not (is_typing or self._top_dialog()):
            await self._interruptions.show_next()

    async def _press(self, key: str) -> None:
        dialog, spelling = self._top_dialog(), self._spelling
        if is_letter(key):
            is_a_key = not self._bar.mode and (dialog is None or isinstance(dialog, Reading))
            with self._worker.subject_to(spelling.add(key, is_a_key=is_a_key)):
                await self._route(key)
            self._last_letter = event_time()
        elif key in _END_A_WORD and (name := spelling.command(misspelt_too=bool(dialog and dialog.sends_at_enter))):
            spelling.end(were_keys=False)
            await self._move_to_the_bar(name, is_whole=key == "enter")
        else:
            try:
                await self._route(key)
            finally:
                spelling.end(were_keys=True)

    async def _move_to_the_bar(self, name: str, *, is_whole: bool) -> None:
        """Closes what the name's letters have opened."""
        self._begun = ()
        while dialog := self._top_dialog():
            await (self._interruptions.put_off() if self._interruptions.opened(dialog) else dialog.withdraw())
        self._bar.open_without_colon(name, is_whole=is_whole)

    async def _route(self, key: str) -> None:
        if (dialog := self._top_dialog()) and not await dialog.press(key):
            return
        if self._bar.mode:
            await self._type(key)
        else:
            await self._look_up(key)

    async def _type(self, key: str) -> None:
        mode = self._bar.mode
        if (text := self._bar.press(key)) is None:
            return
        self._bar.close()
        if mode == "filter":
            self._tabs.current.set_filter(text)
            self._bar.tell()
        elif text.strip():
            await self._dispatcher.perform(text if mode == "command" else f"search {text}", begun=self._bar.opened_at)

    def _section(self) -> str:
        """Keys typed after a logon are for the session, even while the first screen is still drawn."""
        section, workspace = self._tabs.current.section, self._tabs.messages.workspace
        has_left = self._worker.is_busy(workspace.source) or not is_untouched(workspace)
        return "keys" if section == START and has_left else section

    async def _look_up(self, key: str) -> None:
        keymap, tab, keys = self._look.keymap, self._tabs.current, (*self._begun, key)
        bindings = keymap.bindings(self._section())
        self._begun = keys if any(bound[: len(keys)] == keys != bound for bound in bindings) else ()
        if self._begun:
            self._bar.tell(("key", f"{spell(keys)} …"))
        elif of_the_lesson := self._lessons.line_for(keys, tab.section):
            await self._dispatcher.perform(of_the_lesson, spell(keys))
        elif of_the_lesson is not None and key != "ctrl+c":
            self._bar.tell(("prose", self._lessons.advice))
        elif (line := bindings.get(keys)) and _NEEDS_A_SELECTION.search(line):
            if can_fill(line, tab.slots):
                await self._dispatcher.perform_for_key(fill(line, tab.slots), keys)
            elif "{held}" in line:  # one may be held a moment later, and the key then seems to have been lost
                self._bar.tell(
                    ("prose", f"No held message was shown when you pressed `{spell(keys)}`, so nothing was done.")
                )
        elif line:
            await self._dispatcher.perform_for_key(line, keys)
        elif key in ("ctrl+c", "q"):
            self._bar.tell(("prose", f"Press `{keymap.key_for('quit')}` to quit."))

    async def _paste(self, text: str) -> None:
        bar, line = self._bar, " ".join(text.strip().splitlines())
        is_command = text.split(None, 1)[:1] in (["raw"], ["send"])
        if dialog := self._top_dialog():
            dialog.paste_lines(text)
        elif not is_command and not (bar.mode and bar.editor.text) and _is_evidence(text, in_bar=bar.mode):
            bar.close()
            await self._dispatcher.show_log(_as_log(text))
            key = self._look.keymap.key_for
            bar.report(
                "paste",
                f"Opened as a log. Press {key('next-problem')} for the next problem, or {key('switch')} to go back.",
            )
        elif bar.mode:
            bar.paste(line)
        else:
            bar.open("command", line)


def _as_log(text: str) -> OpenLog:
    return OpenLog([Source("paste", text.encode("utf-8", "replace"))])


def _is_evidence(text: str, in_bar: str) -> bool:
    """Messages, an engine's events, or the words of a reject. A command stays one, and so do words to search for."""
    if _LOOKS_LIKE_A_LOG.search(text[:100_000]):
        return True
    word = next(iter(text.split(None, 1)), "")
    if word in language.COMMANDS or word in SCREEN_ACTIONS or (in_bar and "\n" not in text.strip()):
        return False
    try:
        _as_log(text[:_SAMPLE]).read()
    except InputError:
        return False
    return True
