"""The prompt, its completion and its toolbar."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from prompt_toolkit import PromptSession, print_formatted_text
from prompt_toolkit.application import get_app
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import FormattedText, fragment_list_to_text
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.layout.processors import Processor, Transformation, TransformationInput
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.patch_stdout import patch_stdout

from fixtui.client.client import Client
from fixtui.client.scope import unattended
from fixtui.commands import language
from fixtui.commands.completion import Extras, complete
from fixtui.commands.history import TypedLines
from fixtui.commands.language import Interpreter
from fixtui.commands.redaction import redact
from fixtui.commands.verbs.sessions import describe
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import SIGNS
from fixtui.errors import FixtuiError, crash_report
from fixtui.render.colours import coloured, wants_colour
from fixtui.render.narration import Tone
from fixtui.render.narrator import Narrator
from fixtui.shell.asking import confirm, pause, terminal_restored, without_echo
from fixtui.wire import visible

_QUIT = {"quit": "Log out and quit.", "exit": "Log out and quit."}
_MOST_LINES_AT_ONCE = 300


class _Commands(Completer):
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        word = document.get_word_before_cursor(WORD=True)
        client, bench = self._interpreter.client, self._interpreter.bench
        for text, meaning in complete(document.text_before_cursor, client, bench, Extras(_QUIT, {})):
            yield Completion(text, -len(word), display_meta=meaning)


class _Secrets(Processor):
    """Stars out a secret while it is being typed."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench

    def apply_transformation(self, transformation_input: TransformationInput) -> Transformation:
        typed = fragment_list_to_text(transformation_input.fragments)
        shown = redact(typed, self._bench, keep_length=True)
        return Transformation(transformation_input.fragments if shown == typed else [("", shown)])


class _Recall(InMemoryHistory):
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._stored = bench, TypedLines()
        super().__init__(self._stored.lines)

    def append_string(self, string: str) -> None:
        if (redacted := redact(string, self._bench)) == string:
            super().append_string(string)
            self._stored.add(string, redacted)


def _agree(question: str, lines: Sequence[tuple[Tone, str]], _verb: str) -> bool:
    return confirm("\n".join([*(text for _, text in lines), question]), keep_typed=True)


class Shell:
    def __init__(self, bench: Workbench, client: Client, *, vi: bool) -> None:
        self._bench, self._interpreter, self._vi = bench, Interpreter(bench, client), vi
        self._narrator, self._lock, self._stopped = Narrator(), threading.Lock(), threading.Event()
        self._status = 0  # of the worst failure in a pipe
        if sys.stdin.isatty():
            bench.face.confirm = partial(confirm, keep_typed=True)
            bench.face.agree = _agree
        bench.face.pause = self._pause

    def _pause(self, text: str, _client: Client, done: Callable[[], bool]) -> bool:
        self._catch_up()
        return pause(text, done, keep_typed=True)

    @terminal_restored()
    def run(self) -> int:
        """Returns the exit status."""
        self._print(
            [("quiet", f"{describe(self._interpreter.client)}. Try `logon`; Tab completes, `help` lists the commands.")]
        )
        printer = threading.Thread(target=self._keep_printing, daemon=True)
        printer.start()
        try:
            for line in self._typed() if sys.stdin.isatty() else sys.stdin:
                if line.strip() in _QUIT or not self._carry_out(line.strip()):
                    break
            for client in self._bench.sessions:
                client.settle()
                client.logout()
        finally:
            self._stopped.set()
            printer.join()
            self._catch_up()
        return self._status

    def _typed(self) -> Iterator[str]:
        session = PromptSession[str](
            completer=_Commands(self._interpreter),
            history=_Recall(self._bench),
            input_processors=[_Secrets(self._bench)],
            vi_mode=self._vi,
            enable_suspend=True,
            bottom_toolbar=self._toolbar,
            refresh_interval=0.5,
            reserve_space_for_menu=5,
            erase_when_done=True,  # the line is printed again without its secrets
            color_depth=None if wants_colour() else ColorDepth.MONOCHROME,
        )
        while True:
            try:
                with patch_stdout(raw=True):
                    line = session.prompt("fixtui> ")
            except KeyboardInterrupt:
                continue
            except EOFError:
                return
            print_formatted_text(f"fixtui> {visible(redact(line, self._bench))}")
            yield line

    def _toolbar(self) -> FormattedText:
        client = self._interpreter.client
        banner = [("bg:#ffffff fg:ansired bold", " PRODUCTION ")] if client.profile.settings.production else []
        verdict = language.foresee(get_app().current_buffer.text, client, self._bench)
        warning = f"\n {SIGNS[verdict.severity]} {verdict.text}" if verdict and verdict.severity else ""
        return FormattedText([*banner, ("", f" {visible(describe(client))}{warning}")])

    def _carry_out(self, line: str) -> bool:
        """Returns whether to go on. In a pipe, the lines after a failed `open` would go to the wrong session."""
        is_typed = sys.stdin.isatty()
        try:
            with without_echo() if is_typed else unattended(self._bench.typed):
                result = self._interpreter.run(line)
            tone, text, status = "plain", "" if result.tone == "echo" else result.text, 0
        except KeyboardInterrupt:
            tone, text, status = "error", "Cancelled.", 1
        except Exception as error:  # even our own mistake must not take the session down
            tone, text = "error", crash_report(error)
            status = error.exit_status if isinstance(error, FixtuiError) else 1
        self._catch_up()
        if text:
            self._print([(tone, text)])
        if is_typed or not status:
            return True
        self._status = max(self._status, status)
        command = language.COMMANDS.get("".join(line.lower().split()[:1]))
        if command and command.switches:
            self._print([("error", "The remaining lines were not run.")])
            return False
        return True

    def _keep_printing(self) -> None:
        with suppress(OSError):  # the prompt's own next line meets the same error, and reports it
            while not self._stopped.wait(0.05):
                self._catch_up()

    def _catch_up(self) -> None:
        with self._lock:
            named = [(client.profile.name, client.transcript) for client in self._bench.sessions]
            named += [(proxy.transcript.title, proxy.transcript) for proxy in self._bench.proxies]
            for name, transcript in named:
                prefix = f"{name}: " if len(named) > 1 else ""
                news = self._narrator.news(transcript, most_rows=_MOST_LINES_AT_ONCE)
                self._print([(tone, f"{prefix}{'    ' if explains else ''}{text}") for tone, text, explains in news])

    def _print(self, lines: list[tuple[str, str]]) -> None:
        for tone, text in lines:
            safe = "\n".join(map(visible, text.split("\n")))
            sys.stdout.write(f"{coloured(safe, tone)}\n")
        if lines:
            sys.stdout.flush()
