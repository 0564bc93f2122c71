"""Waits for what `expect` asks, and says what came nearest if it does not come."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fixtui.client.checks import Check, record
from fixtui.client.client import Client
from fixtui.client.exchanges import is_refusal, name_at, row_at
from fixtui.client.matching import Pattern
from fixtui.client.replays import replay_flag
from fixtui.client.scope import Doubt, Proviso, Scope, answered_line
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure
from fixtui.session import State
from fixtui.transcript.transcript import is_quiet
from fixtui.wire import ADMIN_TYPES, Message, printable, shorten

_NEAREST_AMONG = 200
_NAMED_AMONG = 5000
_SECONDS_BEFORE_ASKING = 1
_SECONDS_FOR_A_REFUSAL = 1  # of a request that need not be answered
_NAMING_TAGS = (11, 41, 37, 17, 19, 34, 45, 66, 379)
_HEEDED_DROPS = WeakKeyDictionary[Client, int]()  # of a connection's count, those that need fail no `expect no`

Ask = Callable[[Callable[[], bool]], object]
"""Has the tester bring about what is expected. It is handed the test of whether that has happened."""


class Unmet(Failure):
    """An expectation failed."""

    def __init__(self, text: str, came: str = "", line: int = 0, difference: str = "") -> None:
        super().__init__(text)
        self.came, self.line = came, line  # for a report: what came instead, in words or as a message
        self.difference = difference  # how that message's fields differ, if it is of the right type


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
    scope: Scope | None = None  # without one, any message since the previous match will do

    @property
    def names_a_message(self) -> bool:
        return any(tag in _NAMING_TAGS and sign in ("=", "~") for tag, sign, _ in self.pattern.conditions)

    @property
    def heading(self) -> str:
        """In words, but for the conditions."""
        if self.only_disconnect:
            return "A disconnect"
        if self.absent:
            return f"No {self.pattern.type_names} for {self.within:g} s"
        is_named = self.pattern.types or not (self.or_disconnect or self.or_nothing)
        others = {self.pattern.type_names: is_named, "a disconnect": self.or_disconnect, "nothing": self.or_nothing}
        marks = {"sent by us": self.outbound, "next": self.at_once, f"after {self.after:g} s": self.after}
        what = " or ".join(words for words, holds in others.items() if holds)
        return ", ".join([what[:1].upper() + what[1:], *(words for words, holds in marks.items() if holds)])


class Met(NamedTuple):
    text: str
    message: Message | None = None  # not masked
    heeds_answer: bool = False  # it took notice of what the counterparty did, even if that was to refuse a logon
    line: int = 0
    warning: str = ""


class _Search:
    """Looks at each new message once."""

    def __init__(self, client: Client, wanted: Expectation, since: int) -> None:
        self._client, self._wanted, self._seen = client, wanted, since
        self.match = self.intruder = 0

    def done(self) -> bool:
        transcript, wanted = self._client.transcript, self._wanted
        if self.match or self.intruder:
            return True
        needles = [f"\x0135={kind}\x01".encode("latin-1") for kind in wanted.pattern.types]
        closed, first, self._seen = self._client.state is State.DISCONNECTED, self._seen + 1, len(transcript)
        for line, raw in transcript.spool.scan(first, self._seen) if not wanted.only_disconnect else ():
            if transcript.is_outbound(line) != wanted.outbound:
                continue
            routine = is_quiet(raw) or b"\x0135=1\x01" in raw or b"\x01112=TEST\x01" in raw
            typed = any(needle in raw for needle in needles) if needles else not routine
            if typed and not _differences(self._client, wanted, line):
                self.match = line
                return True
            if wanted.at_once and not routine and not _passed_over(self._client, wanted, line):
                self.intruder = line
                return True
        return closed and not self._client.reconnecting and not wanted.absent


def _differences(client: Client, wanted: Expectation, line: int) -> list[str]:
    if found := wanted.pattern.differences(client.unmasked(line)):
        return found
    if flag := _unasked_replay(client, wanted, line):
        return [f"it is a replay, which matches only with {client.dictionary.names.get(flag, flag)}=Y"]
    return [reason] if (reason := _passed_over(client, wanted, line)) else []


def _passed_over(client: Client, wanted: Expectation, line: int) -> str:
    """Why this message cannot be the answer, whatever its fields are."""
    if wanted.absent:
        return ""
    if not wanted.outbound and _predates_the_resend(client, wanted, line):
        return "it is from before the ResendRequest, and its replay matches only with PossDupFlag=Y"
    doubt = _doubt(client, wanted, line)
    return doubt.text if doubt and doubt.is_grave else ""


def _predates_the_resend(client: Client, wanted: Expectation, line: int) -> bool:
    transcript, request = client.transcript, client.last_command_line
    if not 0 < request <= len(transcript) or transcript.entry(request).message.msg_type != "2":
        return False
    if wanted.pattern.asks_for(43) or transcript.entry(line).message.msg_type in ADMIN_TYPES:
        return False
    return (answered_line(client, line) or line) < request


def _doubt(client: Client, wanted: Expectation, line: int) -> Doubt | None:
    if not wanted.scope:
        return None
    return wanted.scope.doubt(client, wanted.pattern, line, is_named=wanted.names_a_message or wanted.outbound)


def _unasked_replay(client: Client, wanted: Expectation, line: int) -> int:
    pattern = wanted.pattern
    wants_silence = wanted.absent and not (pattern.types or pattern.conditions)
    if wanted.outbound or wants_silence or pattern.asks_for(43):
        return 0
    flag = replay_flag(client.transcript, line)
    return 0 if pattern.asks_for(flag) else flag


def expect(client: Client, wanted: Expectation, ask: Ask | None = None) -> Met:
    previous = client.cursors.received
    try:
        met = _with_provisos(client, wanted, _awaited(client, wanted, ask))
    except Unmet as error:
        unmet = error
        if wanted.scope:
            wanted.scope.trail_of(client).provisos.clear()
        record(lambda: _check(client, wanted, unmet.came, unmet.line, is_met=False))
        raise
    _note_foreseen(client, wanted, met.line, previous)
    if wanted.scope:
        wanted.scope.note_met(client, met.line, is_named=wanted.names_a_message)
    words = "" if met.line else met.text
    record(lambda: replace(_check(client, wanted, words, met.line, is_met=True), warning=met.warning))
    return met


def _note_foreseen(client: Client, wanted: Expectation, line: int, previous: int) -> None:
    """Which trouble the script has reckoned with. `previous` is the match before this one."""
    cursors, transcript, kinds = client.cursors, client.transcript, client.venue.message_types
    request, end = client.last_command_line, len(transcript) + 1
    message = transcript.entry(line).message if line else None
    if message and kinds.is_refusal(message):
        row = kinds[message.msg_type]
        if row.refuses or wanted.pattern.asks_for_refusal(row, kinds):
            cursors.foreseen.add(line)
    is_end = message.msg_type == "5" if message else wanted.or_disconnect and client.state is State.DISCONNECTED
    asked = transcript.entry(request).message.msg_type if 0 < request < end else ""
    if is_end and (asked != "5" or wanted.outbound):
        cursors.ends.append(range(min(previous, request), end))
        cursors.foreseen.update([request] if asked else [])
    elif not message and (wanted.absent or wanted.or_nothing):
        start = wanted.scope.trail_of(client).last_round.start if wanted.scope else request
        cursors.silences.append(range(start or request, end))


def _with_provisos(client: Client, wanted: Expectation, met: Met) -> Met:
    if not (scope := wanted.scope):
        return met
    provisos = scope.trail_of(client).provisos
    if met.line and not wanted.outbound:
        proviso = scope.proviso(client, wanted.pattern, met.line, wanted.within)
        known = {(one.answers.request_line, one.pattern.conditions) for one in provisos}
        if proviso and (proviso.answers.request_line, proviso.pattern.conditions) not in known:
            provisos.append(proviso)
    for proviso in () if met.line else provisos:
        proviso.answers.is_due = False  # silence or a disconnect is what the script wants
    try:
        warning = settle_provisos(client, scope)
    except Unmet:
        client.cursors.expected.discard(met.line)
        raise
    return met._replace(warning=met.warning or warning)


def settle_provisos(client: Client, scope: Scope) -> str:
    """Raises if a match does not hold, or returns a warning. It waits for the last of a row of `expect` lines."""
    if scope.expects_more:
        return ""
    trail = scope.trail_of(client)
    provisos, trail.provisos = trail.provisos, []
    warnings = [_settle(client, proviso) for proviso in provisos]
    return next(filter(None, warnings), "")


def _settle(client: Client, proviso: Proviso) -> str:
    answers, pattern = proviso.answers, proviso.pattern

    def is_accounted_for() -> bool:
        """The last request's own answer has been expected too, or would have matched as well."""
        lines = [answers.refusal] if answers.refusal else answers.lines
        own = (line for line in lines if line != proviso.matched)
        return any(line in client.cursors.expected or not pattern.differences(client.unmasked(line)) for line in own)

    def is_over() -> bool:
        return answers.is_settled() or client.state is State.DISCONNECTED

    client.wait(is_over, proviso.within if answers.is_due else min(proviso.within, _SECONDS_FOR_A_REFUSAL))
    client.connection.thread.call(answers.is_settled)
    if is_accounted_for() or answers.refusal == proviso.matched:
        return ""
    earlier, last = row_at(client, proviso.matched), f"the last request, {name_at(client, answers.request_line)},"
    advice = "To match the earlier request, add its id, such as ClOrdID=…"
    passed_over = f"Not counted: {earlier}\nIt answers an earlier request. {advice}"
    if answers.refusal:
        finding = client.transcript.finding_at(answers.refusal)
        refusal = row_at(client, answers.refusal) + (f"\n{finding.cause}" if finding else "")
        raise Unmet(f"Expected {pattern}, but {last} was refused: {refusal}\n{passed_over}", line=answers.refusal)
    if answers.is_due and not answers.lines:
        came = "No answer to the last request"
        raise Unmet(f"Expected {pattern}, but {last} has had no answer.\n{passed_over}", came)
    return f"{earlier} matched, but {last} had another answer." if answers.lines else ""


def _check(client: Client, wanted: Expectation, words: str, line: int, *, is_met: bool) -> Check:
    message = client.unmasked(line) if line else None
    if message:
        is_asked_for = message.msg_type in wanted.pattern.types and wanted.pattern.conditions and not wanted.absent
        seq = shorten(printable(message[34]), 20)
        name = (
            f"{client.dictionary.message_name(message.msg_type)} (seq {seq})" if is_asked_for else row_at(client, line)
        )
        words = ", ".join(filter(None, [name, words]))
    return Check(wanted.heading, words, "met" if is_met else "unmet", line, wanted.pattern.compared(message))


def _awaited(client: Client, wanted: Expectation, ask: Ask | None) -> Met:
    transcript = client.transcript
    # Absence is about what our last message caused, not about earlier answers that nobody asked after.
    since = (
        max(client.cursors.received, client.last_command_line)
        if wanted.absent or wanted.or_nothing
        else client.cursors.received
    )
    drops = client.connection.drops
    if client.state is not State.DISCONNECTED:
        _HEEDED_DROPS[client] = drops
    if line := _named_earlier(client, wanted):
        return _matched(client, wanted, line)
    search = _Search(client, wanted, client.cursors.sent if wanted.outbound else since)
    if ask and not client.wait(search.done, min(wanted.within, _SECONDS_BEFORE_ASKING)):
        ask(search.done)
    client.wait(search.done, wanted.within)
    if not (search.match or search.intruder):
        client.connection.thread.call(search.done)  # the last messages and the closing may have come together
    closed = client.state is State.DISCONNECTED
    if wanted.absent:
        return _absence(client, wanted, search.match, since)
    if search.intruder:
        raise _missed(client, wanted, f"Expected {wanted.pattern} next.", search.intruder)
    if search.match:
        return _matched(client, wanted, search.match)
    if (wanted.or_disconnect and closed) or (wanted.or_nothing and not _received_since(client, since, wanted)):
        _insist_on_a_connection(client, wanted, f"{wanted.pattern} or nothing")
        client.cursors.received = client.cursors.received if wanted.only_disconnect else len(transcript)
        return Met("Disconnected." if closed else "Nothing came.", heeds_answer=True)
    if wanted.only_disconnect:
        state = f"the session is still {client.state.value}"
        raise Unmet(f"Expected a disconnect within {wanted.within:g} s, but {state}.", f"None: {state}")
    what = f"to send {wanted.pattern}" if wanted.outbound else wanted.pattern
    why = ", but the connection is closed" if closed else f" within {wanted.within:g} s"
    if nearest := _nearest(client, wanted, since):
        raise _missed(client, wanted, f"Expected {what}{why}.", nearest)
    came = "Nothing: the connection is closed" if closed else f"Nothing in {wanted.within:g} s"
    raise Unmet(f"Expected {what}{why}. Nothing came.", came)


def _named_earlier(client: Client, wanted: Expectation) -> int:
    """The reports of several orders may come in any order, as long as each order's own are in turn."""
    scope = wanted.scope
    if not (scope and wanted.names_a_message) or wanted.absent or wanted.at_once or wanted.outbound:
        return 0
    if not (start := scope.trail_of(client).first_request):
        return 0
    for line in _lines_with_the_name(client, wanted.pattern, max(start, client.cursors.received - _NAMED_AMONG)):
        is_unread = line not in client.cursors.expected and not client.transcript.is_outbound(line)
        if is_unread and not _differences(client, wanted, line) and not scope.is_overtaken(client, line):
            return line
    return 0


def _lines_with_the_name(client: Client, pattern: Pattern, after: int) -> list[int]:
    """Up to the previous match. The bytes are searched, because a long session has many messages to pass over."""
    tag, sign, values = next(one for one in pattern.conditions if one.tag in _NAMING_TAGS and one.sign in ("=", "~"))
    if sign == "~":
        return list(range(after + 1, client.cursors.received + 1))
    lines = set[int]()
    for value in values:
        needle = f"\x01{tag}={client.masker.value(tag, value)}\x01".encode("latin-1", "replace")
        before = client.cursors.received + 1
        while before > after + 1 and (
            line := client.transcript.spool.last_containing(needle, before, before - after - 1)
        ):
            lines.add(before := line)
    return sorted(lines)


def _absence(client: Client, wanted: Expectation, match: int, since: int) -> Met:
    """`since` is where the search began. Answers to the requests just before the last count too."""
    scope, warning = wanted.scope, ""
    if scope and wanted.pattern.types and not wanted.outbound and not match:
        start, types = scope.trail_of(client).last_round.start, client.venue.message_types
        for line in scope.skipped(client, start or client.cursors.received, since):
            is_unread = line > client.cursors.received
            if (is_unread or types.is_refusal(client.unmasked(line))) and not _differences(client, wanted, line):
                if start:
                    match = line
                    break
                warning = warning or f"{row_at(client, line)} came earlier, and was skipped."
    if match:
        raise Unmet(f"Expected no {wanted.pattern}, but got: {row_at(client, match)}", line=match)
    if scope and scope.trail_of(client).is_blind:
        why = "the step was interrupted, and the messages received before that cannot be checked now"
        raise Unmet(
            f"Expected no {wanted.pattern}, but {why}. Read its messages, and mark it by hand.", f"Unknown: {why}"
        )
    _insist_on_a_connection(client, wanted, f"no {wanted.pattern}")
    return Met(f"No {wanted.pattern} came in {wanted.within:g} s.", warning=warning)


def _insist_on_a_connection(client: Client, wanted: Expectation, what: str) -> None:
    """Silence proves nothing once the session has ended, unless the script reckons with that end."""
    drops, is_closed = client.connection.drops, client.state is State.DISCONNECTED
    if wanted.or_disconnect or (wanted.scope and wanted.scope.expects_the_end):
        _HEEDED_DROPS[client] = drops
        return
    transcript, last = client.transcript, len(client.transcript)
    lines = range(last, max(last - _NEAREST_AMONG, 0), -1)
    said = next((line for line in lines if not transcript.is_outbound(line)), 0)
    asked = transcript.entry(line).message.msg_type if 0 < (line := client.last_command_line) <= last else ""
    if "A" in wanted.pattern.types or (is_closed and asked == "5"):
        return
    if is_closed and said and transcript.entry(said).message.msg_type == "5":
        if said <= client.cursors.received or not client.session.logons:
            return
        why = f"{client.profile.peer} has logged out"
    elif drops > _HEEDED_DROPS.get(client, 0):
        why = "the connection was lost"
    elif is_closed and not last and not client.broker:
        why = "there is no connection"
    else:
        return
    raise Unmet(f"Expected {what}, but {why}, so no message could have arrived.", f"Nothing: {why}")


def _matched(client: Client, wanted: Expectation, line: int) -> Met:
    entry = client.transcript.entry(line)
    if wanted.after and client.last_command_line:
        taken = (entry.time or 0) - (client.transcript.entry(client.last_command_line).time or 0)
        if taken < wanted.after:
            early = f"after {max(taken, 0):.2f} s"
            raise Unmet(
                f"Expected {wanted.pattern} after {wanted.after:g} s or more, but it came {early}.", early, line
            )
    client.cursors.expected.add(line)
    if wanted.outbound:
        client.cursors.sent = line
    else:
        client.cursors.received = max(line, client.cursors.received)
    row, doubt = row_at(client, line), _doubt(client, wanted, line)
    warning = f"{row} matched, but {doubt.text}." if doubt else ""
    return Met(f"Matched: {row}", client.unmasked(line), not wanted.outbound, line, warning)


def expect_problem(client: Client, rule: str, within: float, scope: Scope | None, *, refused: bool = False) -> Met:
    """With `refused`, a fault that the counterparty let pass does not count."""
    transcript, cursors = client.transcript, client.cursors
    start = scope.trail_of(client).first_request if scope else 0

    def is_new(finding: Finding) -> bool:
        """It may show at the message that was last matched or before, as a lost connection or a silence does."""
        if max(finding.line, finding.made_after) < start:
            return False
        is_made_since = finding.made_after >= cursors.received and finding.number > cursors.problem
        return finding.line > cursors.received or is_made_since

    def found() -> list[Finding]:
        return [
            finding
            for finding in transcript.findings.all()
            if finding.rule == rule and is_new(finding) and finding.line <= len(transcript)
            if not refused or finding.fate == "refused"
        ]

    client.wait(found, within)
    if not (finding := next(iter(found()), None)):
        other = client.latest_problem()
        instead = f"The latest is {other.rule}: {other.cause}" if other and is_new(other) else "There was none."
        if refused and not (other and is_new(other) and other.fate == "refused"):
            instead = "The counterparty did not reject the message."
        record(lambda: Check(f"The problem {rule}", instead, "unmet"))
        raise Unmet(f"Expected the problem {rule} within {within:g} s. {instead}")
    _HEEDED_DROPS[client] = client.connection.drops
    cursors.received, cursors.problem = max(finding.line, cursors.received), max(finding.number, cursors.problem)
    cursors.expected.add(finding.line)
    cursors.expected_problems.add((rule, finding.line))
    cursors.foreseen.update(_refusal_of(client, finding))
    warning = ""
    if scope:
        scope.note_met(client, 0)
        warning = settle_provisos(client, scope)
    record(lambda: Check(f"The problem {rule}", finding.cause, "met", finding.line, warning=warning))
    message = client.unmasked(finding.line) if finding.line else None
    return Met(f"Found {rule}.", message, heeds_answer=True, warning=warning)


def _refusal_of(client: Client, finding: Finding) -> list[int]:
    """The refusal that the finding explains, and our message that it blames."""
    shown = [finding.line] if finding.line and is_refusal(client, finding.line) else []
    return [*shown, finding.ref_line] if finding.ref_line and client.transcript.is_outbound(finding.ref_line) else shown


def _received_since(client: Client, since: int, wanted: Expectation) -> list[int]:
    transcript, last = client.transcript, len(client.transcript)
    lines = range(max(since, last - _NEAREST_AMONG) + 1, last + 1)
    routine = () if set(wanted.pattern.types) & {"0", "1"} else ("0", "1")
    return [
        line
        for line in lines
        if transcript.is_outbound(line) == wanted.outbound and transcript.entry(line).message.msg_type not in routine
    ]


def _nearest(client: Client, wanted: Expectation, since: int) -> int:
    def distance(line: int) -> tuple[bool, bool, int, int]:
        message = client.unmasked(line)
        other_type = message.msg_type not in wanted.pattern.types
        # Among other types, a refusal says more than the Logout after it.
        refuses = client.venue.message_types.is_refusal(message) and message.msg_type != "5"
        uninformative = other_type and not (refuses or client.transcript.finding_at(line))
        return other_type, uninformative, len(wanted.pattern.differences(message)), -line

    return min(_received_since(client, since, wanted), key=distance, default=0)


def _missed(client: Client, wanted: Expectation, text: str, line: int) -> Unmet:
    how, finding = "; ".join(_differences(client, wanted, line)), client.transcript.finding_at(line)
    text += f"\nNearest: {row_at(client, line)}\nBut {how}." + (f"\n{finding.cause}" if finding else "")
    if _unasked_replay(client, wanted, line):
        return Unmet(text, "a replay", line)
    if reason := _passed_over(client, wanted, line):
        text = text.replace("\nNearest: ", "\nNot counted: ", 1)
        text += "" if reason in how else f"\nAlso, {reason}."
        if client.unmasked(line)[11] and not wanted.names_a_message:
            text += " To match that order, add its id, such as ClOrdID=…"
        if answer := _last_answer(client, wanted):
            text += f"\nWhat came instead: {row_at(client, answer)}"
    is_of_the_type = not wanted.pattern.types or client.unmasked(line).msg_type in wanted.pattern.types
    return Unmet(text, "not counted" if reason else "", line, how if is_of_the_type else "")


def _last_answer(client: Client, wanted: Expectation) -> int:
    """The last message that could have been the answer."""
    lines = reversed(_received_since(client, client.cursors.received, wanted))
    return next((other for other in lines if not _passed_over(client, wanted, other)), 0)
