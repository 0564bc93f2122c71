"""Which request a message answers, and which answers a request got."""

import re
from collections import OrderedDict, deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from fixtui.conversation.history import REMEMBERED, History
from fixtui.conversation.side import WELL_KNOWN, Record, Side
from fixtui.dictionary import Dictionary
from fixtui.orders import NO_ID, amount
from fixtui.venues.message_types import MessageTypes
from fixtui.wire import ADMIN_TYPES, Message, decode

_NEARBY = _MOST_RECALLED = 200
_IDLE = ("0", "1", "2", "4")
_PENDING = ("6", "A", "E")  # as an ExecType
_DUPLICATE_ORDER = "6"  # as a reason code


class Exchanges:
    def __init__(self, history: History) -> None:
        self._history = history
        self._failed: OrderedDict[int, None] = OrderedDict()
        self._of_earlier_runs: dict[str, deque[Message]] = {}  # the requests that were accepted, by type
        self._recalled: dict[str, Message] = {}  # those that wait for their answer, by id

    def mark_failed(self, request: Record) -> None:
        """It was refused, or ignored. A session-level Reject does not name the order, so only this tells."""
        self._failed[request.line] = None
        if len(self._failed) > REMEMBERED:
            self._failed.popitem(last=False)

    def has_failed(self, request: Record) -> bool:
        return request.line in self._failed

    def request_of(self, answerer: Side, answer: Message) -> Record | None:
        """The request that the answer names, by its number or by its id. Failing that, the only one that waits."""
        seq = answer.number(45)
        numbered = self.by_seq(answerer, seq, answer[372]) if seq is not None else None
        if numbered and answer[379] and answer[379] not in numbered.message().values:
            numbered = self._by_id(answerer, answer) or numbered  # an id is harder to get wrong than a number
        named = numbered or self._by_id(answerer, answer) or self._listed(answer[372])
        named = named or self._refused_change(answerer, answer) or self._of_another_type(answerer, answer)
        return named or self._only_one_waiting(answerer, answer)

    def _refused_change(self, answerer: Side, answer: Message) -> Record | None:
        """Some programs give an OrderCancelReject the ClOrdID of the order, and not that of the request."""
        if answerer.types[answer.msg_type].order != "cancel-reject":
            return None
        change = self.waiting_change(answerer.other, answer[11] or answer[41])
        return change if change and answer[41] in ("", *change.message().values) else None

    def waiting_change(self, client: Side, cl_ord_id: str) -> Record | None:
        """The latest cancel or replace of this order, if it has no final answer."""
        change = next((one for one in self._history.with_field(41, cl_ord_id) if one.side is client), None)
        return change if change and self.is_waiting(change) else None

    def is_waiting(self, request: Record) -> bool:
        return not self.has_failed(request) and all(one[150] in _PENDING for one in self.answers_to(request))

    def by_seq(self, receiver: Side, seq: int, msg_type: str = "") -> Record | None:
        """The newest message with this number that can have reached the receiver since the numbers last restarted."""
        sender = receiver.other
        mistyped = None
        for entry in islice(self._history.backwards(), REMEMBERED if sender.expected else _NEARBY):
            if entry[0] < sender.epoch:
                break
            if entry[3] != seq or not _may_address(entry[2], receiver):
                continue
            record = Record(*entry)
            found = record.message().msg_type
            if not msg_type or found == msg_type:
                return record
            if not mistyped and found not in record.side.dictionary.message_names:
                mistyped = record
        return mistyped

    def _by_id(self, answerer: Side, answer: Message) -> Record | None:
        row = answerer.types[answer.msg_type]
        if not answerer.other.last:
            return None
        readings = (row.as_standard(answer), answer) if row.moved else (answer,)
        for reading in readings:
            for tag in row.ids:
                if request := self._with_id(answerer, reading, tag):
                    return request
        return None

    def _with_id(self, answerer: Side, answer: Message, tag: int) -> Record | None:
        row = answerer.types[answer.msg_type]
        wanted = row.answers or ((answer[372],) if answer[372] else ())
        # A BusinessMessageReject has the id of a request of any type in a tag of its own.
        request_tag = tag if row.answers else answerer.types[answer[372]].id or 11
        newest = None
        for record in self._history.with_field(request_tag, answer[tag]):
            if record.side is not answerer.other:
                continue
            request = record.message()
            if wanted and request.msg_type not in wanted:
                continue
            if newest and not newest.is_of_type(request.msg_type):
                continue
            # Where one id was used twice, the answer repeats the terms of the request that it means.
            if echoes(answer, request) or answer[row.reason] == _DUPLICATE_ORDER:
                return record
            newest = newest or record
        return newest

    def _of_another_type(self, answerer: Side, answer: Message) -> Record | None:
        """Some programs answer an order with an OrderCancelReject."""
        if answer[41] != answer[11] and any(self._history.with_field(11, answer[41])):
            return None  # it is about another order
        latest = next(self._history.with_field(11, answer[11]), None)
        is_unanswered = latest and latest.side is answerer.other and answerer.types[answer.msg_type].answers
        return latest if is_unanswered else None

    def _only_one_waiting(self, answerer: Side, answer: Message) -> Record | None:
        """Some programs answer without the request's id."""
        row, waiting = answerer.types[answer.msg_type], []
        if not row.answers or any(answer[tag] not in NO_ID for tag in (*row.ids, 41)):
            return None
        for record in self._history.latest(_NEARBY):
            msg_type = record.message().msg_type
            if record.side is answerer and msg_type not in _IDLE:
                break
            if record.side is answerer.other and msg_type not in ADMIN_TYPES:
                waiting.append(record)
        request = waiting[0].message() if len(waiting) == 1 else None
        return waiting[0] if request and request.msg_type in row.answers and echoes(answer, request) else None

    def _listed(self, msg_type: str) -> Record | None:
        """A few fields that someone has copied out, with no header."""
        for record in self._history.latest(_NEARBY if msg_type else 0):
            if record.seq is None and not record.side.sender and record.is_of_type(msg_type):
                return record
        return None

    def sent_to(self, receiver: Side) -> Iterator[Record]:
        """The recent messages, newest first, also those whose CompIDs were wrong: those are often the ones refused."""
        if receiver.other.logon_open:  # other sessions log on at the same time, with the same numbers
            return self._history.sent_by(receiver.other, _NEARBY)
        return (record for record in self._history.latest(_NEARBY) if _may_address(record.side, receiver))

    def answers_to(self, request: Record) -> list[Message]:
        """Those that name it by its id, oldest first. They end where the id is used again."""
        message = request.message()
        types = request.side.types
        row = types[message.msg_type]
        answers: list[Message] = []
        for record in self._history.with_field(row.id, message[row.id]) if row.id else ():
            if record.line <= request.line:
                break
            other = record.message()
            if record.side is request.side and other.msg_type == message.msg_type:
                answers.clear()
            elif record.side is request.side.other and message.msg_type in types[other.msg_type].answers:
                answers.append(other)
        return answers[::-1]

    def is_answered(self, request: Record) -> bool:
        if self.answers_to(request):
            return True
        awaits_answer = request.side.types[request.message().msg_type].id
        return not awaits_answer and request.side.other.last_line > request.line

    def may_be_answered(self, request: Record) -> bool:
        """Also by a message that `answers_to` misses: one with other CompIDs, another id of the order, or no id."""
        message, types = request.message(), request.side.types
        tag = types[message.msg_type].id
        mentions = self._history.with_field(tag, message[tag]) if tag else ()
        if any(one.side is not request.side and not one.is_of_type(message.msg_type) for one in mentions):
            return True
        ids = {message[one] for one in (tag, 41, 37)} - {*NO_ID}
        for later in map(Record.message, self.heard_after(request)[:_NEARBY]):
            row = types[later.msg_type]
            named = {later[one] for one in (*row.ids, 41)} - {""}
            is_an_answer = message.msg_type in row.answers or (later[372] == message.msg_type and not later.number(45))
            if is_an_answer and (not named or not ids.isdisjoint((*named, later[37]))):
                return bool(tag)
        return False

    def heard_after(self, request: Record) -> list[Record]:
        """What its receiver sent next, up to a new Logon. If nothing, the log cannot tell that the request arrived."""
        heard: list[Record] = []
        for record in self._history.latest(REMEMBERED):
            if record.line <= request.line:
                break
            if record.side in (request.side, request.side.other) and record.is_of_type("A"):
                heard.clear()
            elif record.side is request.side.other:
                heard.append(record)
        return heard[::-1]

    def accepted(self, side: Side, msg_type: str, most: int) -> list[tuple[int, Message]]:
        """The latest requests of this type that were answered and not refused, each with its line, or 0."""
        ids_in = re.compile(rb"\x01%d=([^\x01]+)" % side.types[msg_type].id).findall
        opening = f"\x0135={msg_type}\x01".encode("latin-1")
        answered: set[bytes] = set()
        found: list[tuple[int, Message]] = []
        for line, raw, sender, *_ in self._history.backwards():
            if sender is side.other:
                answered.update(ids_in(raw))
            elif sender is side and opening in raw and not answered.isdisjoint(ids := ids_in(raw)):
                answered.difference_update(ids)
                if line not in self._failed:
                    found.append((line, _decoded(raw, side.dictionary)))
                if len(found) == most:
                    return found
        return [*found, *((0, one) for one in self.accepted_in_earlier_runs(msg_type))][:most]

    def accepted_in_earlier_runs(self, msg_type: str) -> list[Message]:
        return list(reversed(self._of_earlier_runs.get(msg_type, ())))

    def recall(self, types: MessageTypes, message: Message, *, is_request: bool) -> None:
        """A message of an earlier run. They come oldest first."""
        standard, row = types.as_standard(message), types[message.msg_type]
        identity = standard[row.id]
        if is_request:
            self._recalled[identity] = message
            if len(self._recalled) > _MOST_RECALLED:
                del self._recalled[next(iter(self._recalled))]
            return
        request = self._recalled.get(identity)
        if request and request.msg_type in row.answers and standard[39] != "A":
            del self._recalled[identity]
            if not types.is_refusal(message):
                self._of_earlier_runs.setdefault(request.msg_type, deque(maxlen=_MOST_RECALLED)).append(request)


@lru_cache(maxsize=256)  # a live session compares the same requests again after each answer
def _decoded(raw: bytes, dictionary: Dictionary) -> Message:
    return decode(raw, dictionary.data_tags)


def echoes(answer: Message, request: Message) -> bool:
    """Whether the terms that the answer repeats are those of the request."""
    for tag in (55, 54):
        if answer[tag] and request[tag] and answer[tag] != request[tag]:
            return False
    for tag in (38, 44):
        echoed, sent = amount(answer[tag]), amount(request[tag])
        if echoed and sent and echoed != sent:
            return False
    return True


def _may_address(sender: Side, receiver: Side) -> bool:
    if sender is receiver.other:
        return True
    if receiver.answers_nobody or not receiver.target:  # the answer to a message with no sender
        return sender.target == receiver.sender and not sender.sender.strip() and sender is not receiver
    if sender is receiver or sender.established:
        return False
    if sender.logon_open and not receiver.logon and not receiver.other.last:
        return True  # the only Logon that this can be an answer to
    # With both ids wrong, or with another session's name in one, only a sender that has sent nothing else will do.
    if sender.sender == receiver.target or sender.count < WELL_KNOWN:
        return True
    fixed = receiver.venue.settings.session.sender_prefix
    return sender.target == receiver.sender and sender.sender[:fixed] == receiver.target[:fixed]
