"""What only the end of a log shows: what became of a refused request's order, and requests that nothing followed."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice

from fixtui.conversation.conversation import Conversation
from fixtui.conversation.side import Record, Side, seconds_between
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.incidents import Incidents
from fixtui.diagnose.observe import unanswered
from fixtui.diagnose.validate.subject import shown
from fixtui.wire import Message

_MOST_FOLLOWED = 50  # the first refusals, and as many of the latest
_NEARBY = 10_000  # messages
_SENT_AGAIN_WITHIN = 1800  # seconds
_OVERDUE_AFTER = 20  # seconds
_CL_ORD_ID = re.compile(rb"\x0135=([^\x01]+).*?\x0111=([^\x01]+)").search
_TERMS = (1, 38, 40, 44, 54)
_OVER = {"filled": "later-filled", "cancelled": "later-cancelled", "expired": "later-expired"}


class _Followed:
    """The numbers of the first findings, and of the latest."""

    def __init__(self) -> None:
        self._first: list[int] = []
        self._latest = deque[int]()

    def __iter__(self) -> Iterator[int]:
        return iter((*self._first, *self._latest))

    def add(self, number: int) -> int | None:
        """Returns the one that has to make room."""
        (self._first if len(self._first) < _MOST_FOLLOWED else self._latest).append(number)
        return self._latest.popleft() if len(self._latest) > _MOST_FOLLOWED else None


class Sequels:
    def __init__(self, conversation: Conversation, incidents: Incidents) -> None:
        self._conversation, self._incidents = conversation, incidents
        self._of_open_orders, self._others = _Followed(), _Followed()
        self._unanswered: list[Finding] = []
        self._last_line = 0

    def refused(self, finding: Finding) -> None:
        if self._conversation.evidence.own_side:
            return  # a journal must read as its session did, and a live session has no end
        order = finding.observation.order
        if not (order and order.state == "working" and "change" in finding.verdict.facts):
            self._others.add(finding.number)
        elif (number := self._of_open_orders.add(finding.number)) and (
            old := self._incidents.findings.numbered(number)
        ):
            self._incidents.learn(old, "not-followed")

    def finish(self) -> None:
        """A log that is followed ends many times."""
        conversation, findings = self._conversation, self._incidents.findings
        if self._last_line == findings.messages:
            return
        self._last_line = findings.messages
        for finding in filter(None, map(findings.numbered, (*self._of_open_orders, *self._others))):
            if (request := finding.observation.record) and finding.observation.order:
                self._follow_order(finding, request)
        for finding in self._unanswered:
            self._incidents.withdraw(finding)
        self._unanswered = []
        if not (conversation.evidence.has_clock or conversation.lacks_messages):  # a clock has found these already
            requests = [one for one in self._never_named() if not findings.about(one.line)]
            for record in filter(self._met_with_silence, reversed(requests[-_MOST_FOLLOWED:])):
                finding = self._incidents.add(unanswered.no_answer(conversation, record, record.line, None))
                self._unanswered.append(finding)
            if self._unanswered and len(requests) > _MOST_FOLLOWED:
                self._incidents.learn(self._unanswered[-1], "last-told")

    def _follow_order(self, finding: Finding, request: Record) -> None:
        then, message = finding.observation.order, request.message()
        role = request.side.types[message.msg_type].order
        if role == "new" and finding.fate == "refused" and (again := self._sent_again(request, message, finding.tags)):
            later_id = shown(self._conversation.masked(again)[11])
            self._incidents.learn(finding, "sent-again", slots={"later_id": later_id})
        elif then and then.state not in _OVER and (role != "new" or "acknowledged-too" in finding.verdict.facts):
            placed = request if role == "new" else then.placed
            identity = message[11] if role == "new" else then.terms[11]
            now = self._conversation.orders.named(request.side, identity, before=self._last_line + 1)
            if placed and now.placed and now.placed.line == placed.line and now.state in _OVER:
                self._incidents.learn(finding, "over-later", _OVER[now.state])
            elif placed and not now.placed and role != "new":  # the order has left the history
                self._incidents.learn(finding, "not-followed")

    def _sent_again(self, request: Record, message: Message, at_fault: tuple[int, ...]) -> Record | None:
        """The next order for the same instrument, if it was accepted, and is this one but for the fault."""
        conversation, following = self._conversation, None
        for record in conversation.history.with_field(*((11, message[11]) if 55 in at_fault else (55, message[55]))):
            if record.line == request.line:
                break
            is_an_order = record.side is request.side and record.is_of_type(message.msg_type)
            if is_an_order and not conversation.exchanges.has_failed(record):
                following = record
        else:
            return None  # too much has come since
        if not following or not conversation.exchanges.answers_to(following):
            return None
        later = following.message()
        is_soon = (seconds_between(message, later) or 0) < _SENT_AGAIN_WITHIN
        is_same = all(message[tag] == later[tag] for tag in _TERMS if tag not in at_fault)
        return following if is_soon and is_same else None

    def _met_with_silence(self, request: Record) -> bool:
        """Whether nothing answers it, though the counterparty stayed connected."""
        exchanges = self._conversation.exchanges
        if not (heard := exchanges.heard_after(request)):
            return False
        waited = (seconds_between(request.message(), heard[-1].message()) or 0) - request.side.other.clock_ahead
        return waited > _OVERDUE_AFTER and not exchanges.may_be_answered(request)

    def _never_named(self) -> list[Record]:
        """A quick first choice, the newest first."""
        named: dict[bytes, Side] = {}
        echoing: set[Side] = set()
        unnamed: list[Record] = []
        for entry in islice(self._conversation.history.backwards(), _NEARBY):
            if not (found := _CL_ORD_ID(entry[1])):
                continue
            role = entry[2].types[found[1].decode("latin-1")].order
            if role in ("report", "cancel-reject"):
                named[found[2]] = entry[2]
            elif role in ("new", "cancel", "replace") and found[2] in named:
                echoing.add(named[found[2]])
            elif role in ("new", "cancel", "replace"):
                unnamed.append(Record(*entry))
        with_own_ids = set(named.values()) - echoing  # their reports may be the answers
        return [record for record in unnamed if record.side.other not in with_own_ids]
