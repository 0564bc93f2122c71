"""Parses and runs one line."""

import re

from fixtui.commands import verbs
from fixtui.commands.command import COMMANDS, Action, Arguments, Sending
from fixtui.commands.words import MAX_LINE_CHARACTERS, quoted, split
from fixtui.commands.workbench import Step, Workbench
from fixtui.diagnose.predict import Verdict
from fixtui.errors import FixtuiError, InputError, did_you_mean

__all__ = ["COMMANDS", "foresee", "parse", "redact", "run", "verbs"]

_SECRET_NAMES = r"\w*(?:pas+w|pwd|secret|licen[cs]e)\w*|pw|RawData|SecureData"
_FORESEEN = ("send", "order", "cancel", "replace", "status", "raw", "resend", "logon")
_MOST_STEPS = 10_000


def parse(line: str, bench: Workbench) -> Action:
    """Raises for any mistake that can be seen without sending."""
    if len(line) > MAX_LINE_CHARACTERS:
        raise InputError(f"A command may be {MAX_LINE_CHARACTERS:,} characters long at most.")
    name, rest = (*line.split(None, 1), "", "")[:2]
    if not name or name.startswith("#"):
        return lambda _: ""
    if not (known := COMMANDS.get(name.lower())):
        pasted = ' To send fields as they are, put "raw" before them.' if re.match(r"\d+=", name) else ""
        raise InputError(
            f"{quoted(name)} is not a command.{pasted or did_you_mean(name, COMMANDS) or ' `help` lists them.'}"
        )
    words = [] if known.name == "raw" else split(rest, bench.variable)
    return known.parse(Arguments(known, words, rest.strip(), bench))


def run(line: str, bench: Workbench) -> str:
    live = bench.current
    first_message = len(live.conversation) + 1 if live else 0
    try:
        result = parse(line, bench)(bench)
    except FixtuiError as error:
        error.args = (_masked(str(error), bench),)
        raise
    if live and result and len(bench.steps) < _MOST_STEPS:
        bench.steps.append(Step(redact(line.strip(), bench), live, first_message))
    return _masked(result, bench)


def foresee(line: str, bench: Workbench) -> Verdict | None:
    """What the venue would say to the message that this line sends, if it is whole and sends one."""
    if line.strip().partition(" ")[0] not in _FORESEEN or re.search(r"\$\{?id\b", line) or not bench.current:
        return None
    try:
        action = parse(line, bench)
        draft = action.draft(bench) if isinstance(action, Sending) else None
        return bench.live.preview(draft)[1] if draft else None
    except FixtuiError:
        return None


def redact(line: str, bench: Workbench, *, keep_length: bool = False) -> str:
    """The line as it may be shown or stored."""

    def hide(found: re.Match[str]) -> str:
        return found[1] + "*" * (len(found[2]) if keep_length or not found[2] else 3)

    tags = {tag for live in bench.sessions for tag in live.masker.tags} or {554}
    names = "|".join(
        [_SECRET_NAMES, *map(str, tags), *(s.dictionary.names.get(tag, "554") for s in bench.sessions for tag in tags)]
    )
    value = r"[^|\x01]*" if line.lstrip().lower().startswith("raw") else r"""(?:"(?:[^"\\]|\\.)*+"?|'[^']*'?|\S*)"""
    hidden = re.sub(
        rf"(?i)((?<![\w.])(?=\w{{1,40}}[=~])(?:{names})[=~]|(?<=\^A|01)(?:554|925)=|^\s*set\s+(?:{_SECRET_NAMES})\s+)(?!\{{auto\}}|\$\w+(?:\s|$))({value})",
        hide,
        line,
    )
    return _masked(hidden, bench)


def _masked(text: str, bench: Workbench) -> str:
    for live in bench.sessions:
        text = live.masker.text(text)
    return text
