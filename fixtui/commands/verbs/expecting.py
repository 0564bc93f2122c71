"""Expectations and variables: what turns a list of commands into a test."""

import re
import time
from dataclasses import dataclass
from decimal import Decimal

from fixtui.commands.command import Action, Arguments, command
from fixtui.commands.live import LiveSession
from fixtui.commands.matching import Pattern, parse_conditions, parse_types
from fixtui.commands.words import Word, duration, quoted
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, InputError
from fixtui.logs.conversation import is_quiet
from fixtui.logs.narration import describe_row
from fixtui.orders import amount
from fixtui.session import State
from fixtui.venues.fieldnames import tag_named

GROUP = "Scripts"
_NEAREST_AMONG = 200


class Unmet(Failure):
    """An expectation failed."""


@dataclass(frozen=True)
class Expectation:
    pattern: Pattern
    within: float
    after: float = 0  # no sooner than this after our last message
    outbound: bool = False
    absent: bool = False
    at_once: bool = False  # nothing else may come first
    or_disconnect: bool = False
    or_nothing: bool = False
    only_disconnect: bool = False


class _Search:
    """Looks at each new message once."""

    def __init__(self, live: LiveSession, wanted: Expectation, since: int) -> None:
        self._live, self._wanted, self._seen = live, wanted, since
        self.match = self.intruder = 0

    def done(self) -> bool:
        conversation, wanted = self._live.conversation, self._wanted
        needles = [f"\x0135={kind}\x01".encode("latin-1") for kind in wanted.pattern.types]
        closed, first, self._seen = self._live.state is State.DISCONNECTED, self._seen + 1, len(conversation)
        for line, raw in conversation.spool.scan(first, self._seen) if not wanted.only_disconnect else ():
            if conversation.is_outbound(line) != wanted.outbound:
                continue
            routine = is_quiet(raw) or b"\x0135=1\x01" in raw or b"\x01112=TEST\x01" in raw
            typed = any(needle in raw for needle in needles) if needles else not routine
            if typed and not wanted.pattern.differences(conversation.entry(line).message):
                self.match = line
                return True
            if wanted.at_once and not routine:
                self.intruder = line
                return True
        return closed and not self._live.reconnecting and not wanted.absent


def check(bench: Workbench, wanted: Expectation) -> str:
    live = bench.live
    conversation = live.conversation
    # Absence is about what our last message caused, not about earlier answers that nobody asked after.
    since = max(live.cursor, live.last_command_line) if wanted.absent or wanted.or_nothing else live.cursor
    search = _Search(live, wanted, live.sent_cursor if wanted.outbound else since)
    live.wait(search.done, wanted.within)
    if not (search.match or search.intruder):
        live.connection.thread.call(search.done)  # the last messages and the closing may have come together
    closed = live.state is State.DISCONNECTED
    if wanted.absent:
        if search.match:
            raise Unmet(f"Expected no {wanted.pattern}, but got: {_row(live, search.match)}")
        return f"No {wanted.pattern} came in {wanted.within:g} s."
    if search.intruder:
        raise Unmet(f"Expected {wanted.pattern} next.{_differing(live, wanted.pattern, search.intruder)}")
    if search.match:
        return _matched(bench, wanted, search.match)
    if (wanted.or_disconnect and closed) or (wanted.or_nothing and not _received_since(live, since, wanted)):
        live.cursor = live.cursor if wanted.only_disconnect else len(conversation)
        bench.unheeded = ""
        return "Disconnected." if closed else "Nothing came."
    if wanted.only_disconnect:
        raise Unmet(f"Expected a disconnect within {wanted.within:g} s, but the session is still {live.state.value}.")
    why = "but the connection is closed" if closed else f"within {wanted.within:g} s"
    raise Unmet(
        f"Expected {'to send ' * wanted.outbound}{wanted.pattern}{',' * closed} {why}.{_nearest(live, wanted, since)}"
    )


def _matched(bench: Workbench, wanted: Expectation, line: int) -> str:
    live = bench.live
    entry = live.conversation.entry(line)
    if wanted.after and live.last_command_line:
        taken = (entry.time or 0) - (live.conversation.entry(live.last_command_line).time or 0)
        if taken < wanted.after:
            raise Unmet(
                f"Expected {wanted.pattern} after {wanted.after:g} s or more, but it came after {max(taken, 0):.2f} s."
            )
    if wanted.outbound:
        live.sent_cursor = line
    else:
        live.cursor, bench.unheeded = line, ""
    bench.matched = entry.message
    return f"Matched: {_row(live, line)}"


def _received_since(live: LiveSession, since: int, wanted: Expectation) -> list[int]:
    conversation, last = live.conversation, len(live.conversation)
    lines = range(max(since, last - _NEAREST_AMONG) + 1, last + 1)
    routine = () if set(wanted.pattern.types) & {"0", "1"} else ("0", "1")
    return [
        line
        for line in lines
        if conversation.is_outbound(line) == wanted.outbound
        and conversation.entry(line).message.msg_type not in routine
    ]


def _nearest(live: LiveSession, wanted: Expectation, since: int) -> str:
    def distance(line: int) -> tuple[bool, bool, int, int]:
        message = live.conversation.entry(line).message
        other_type = message.msg_type not in wanted.pattern.types
        # Among other types, a Reject says more than the Logout after it.
        uninformative = other_type and live.conversation.finding_at(line) is None
        return other_type, uninformative, len(wanted.pattern.differences(message)), -line

    lines = _received_since(live, since, wanted)
    return _differing(live, wanted.pattern, min(lines, key=distance)) if lines else " Nothing came."


def _differing(live: LiveSession, pattern: Pattern, line: int) -> str:
    how = "; ".join(pattern.differences(live.conversation.entry(line).message))
    finding = live.conversation.finding_at(line)
    return f"\nNearest: {_row(live, line)}\nBut {how}." + (f"\n{finding.cause}" if finding else "")


def _row(live: LiveSession, line: int) -> str:
    row = describe_row(live.conversation, line)
    return f"{row.name} (seq {row.seq}) {row.summary}".strip()


@command(
    "expect [no|next|sent] MSGTYPE|nothing|disconnect|problem [CONDITIONS] [within 2s] [after 1s]",
    "Wait for the first match since the previous one; 5 s by default.",
    GROUP,
)
def expect(arguments: Arguments) -> Action:
    dictionary = arguments.bench.live.dictionary
    limit, earliest = arguments.option("within"), arguments.option("after")
    after = duration(earliest) if earliest else 0
    within = duration(limit) if limit else arguments.bench.patience + after
    if arguments.accept("problem"):
        return _expect_problem(arguments, within)
    absent, at_once, outbound = (arguments.accept(word) for word in ("no", "next", "sent"))
    what = arguments.take("What to expect").text
    choices, types = what.split("|"), parse_types(what, dictionary)
    wanted = Expectation(
        Pattern(types, parse_conditions(arguments.words, dictionary), dictionary),
        within,
        after,
        outbound,
        absent=absent or what == "nothing",
        at_once=at_once,
        or_disconnect="disconnect" in choices,
        or_nothing="nothing" in choices and what != "nothing",
        only_disconnect=what == "disconnect",
    )
    if absent and not types and what != "any":
        arguments.fail('"no" goes with a message type.')
    return lambda bench: check(bench, wanted)


def _expect_problem(arguments: Arguments, within: float) -> Action:
    rule = arguments.take("The rule").text
    arguments.end()
    if not rule.startswith(("fix.", "net.", "orders.")):
        arguments.bench.live.venue.rule(rule)

    def run(bench: Workbench) -> str:
        live = bench.live
        book, since = live.conversation.book, live.cursor

        def found() -> list[int]:
            return [finding.line for finding in book.findings if finding.rule == rule and finding.line > since]

        if not live.wait(found, within):
            other = live.latest_problem()
            instead = (
                f"The latest is {other.rule}: {other.cause}" if other and other.line > since else "There was none."
            )
            raise Unmet(f"Expected the problem {rule} within {within:g} s. {instead}")
        live.cursor, bench.unheeded = found()[0], ""
        bench.matched = live.conversation.entry(live.cursor).message
        return f"Found {rule}."

    return run


@command("wait DURATION", "Do nothing for a while: wait 2s.", GROUP)
def wait(arguments: Arguments) -> Action:
    seconds = duration(arguments.take("The duration"))
    arguments.end()

    def run(bench: Workbench) -> str:
        started = time.monotonic()
        bench.live.wait(lambda: False, seconds)
        return f"Waited {time.monotonic() - started:.1f} s."

    return run


@command("timeout DURATION", "Change how long `expect` waits by default.", GROUP)
def timeout(arguments: Arguments) -> Action:
    seconds = duration(arguments.take("The duration"))
    arguments.end()

    def run(bench: Workbench) -> str:
        bench.patience = seconds
        return f"`expect` waits {seconds:g} s."

    return run


def _variable_name(arguments: Arguments) -> str:
    name = arguments.take("The name").text
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        arguments.fail(f"{quoted(name)} cannot name a variable: use letters, digits and _, and no $.")
    arguments.bench.variables.setdefault(name, "1")  # so that a script's later lines can be checked
    return name


@command("set NAME VALUE [+|- NUMBER]", "Set a variable, for use as $NAME.", GROUP)
def set_(arguments: Arguments) -> Action:
    name = _variable_name(arguments)
    arguments.accept("=")
    value = arguments.take("The value").text
    if arguments.words[:1] in ([Word("+")], [Word("-")]):
        sign, left, right = arguments.words.pop(0).text, amount(value), amount(arguments.take("The number").text)
        if left is None or right is None:
            raise InputError("Both sides of + or - must be numbers.")
        value = f"{left + right * Decimal(sign + '1'):f}"
    arguments.end()

    def run(bench: Workbench) -> str:
        bench.variables[name] = value
        return f"${name} is set."

    return run


@command("capture NAME FIELD", "Keep a field of the message that `expect` last matched, as $NAME.", GROUP)
def capture(arguments: Arguments) -> Action:
    name = _variable_name(arguments)
    tag = tag_named(arguments.take("The field").text, arguments.bench.live.dictionary)
    arguments.end()

    def run(bench: Workbench) -> str:
        if bench.matched is None or tag not in bench.matched:
            raise Unmet(f"The message that `expect` last matched has no {bench.live.dictionary.label(tag)}.")
        bench.variables[name] = bench.matched[tag].encode("latin-1").decode("utf-8", "surrogateescape")
        return f"${name} is set."

    return run
