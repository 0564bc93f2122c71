"""The requests of a log that nothing answers. The diagnosis looks for them only among the last messages.

To keep up with a large log, a request counts as answered if any of its
keys comes again, in any message.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator

from fixtui.conversation.keys import BY_NUMBER, request_keys
from fixtui.transcript.page import Page
from fixtui.transcript.transcript import Transcript
from fixtui.venues.message_types import MessageTypes
from fixtui.wire import ADMIN_TYPES, decode

_PAGE = 2000
_PAGES_AHEAD = 10
_LONGEST_TAIL, _SECONDS_TO_ANSWER = 500, 5


def unanswered_lines(transcript: Transcript, count: int, pause: Callable[[], None]) -> Iterator[int]:
    conversation = transcript.diagnosis.conversation
    sides = [conversation.sides.ours] if conversation.sides.ours else conversation.sides.all()
    tables = {side.types for side in sides if side.last and conversation.is_heard(side.other)}
    if len(tables) != 1:
        return
    types, heard = tables.pop(), {(side.sender, side.target) for side in sides if conversation.is_heard(side.other)}
    asking: dict[int, list[str]] = {}
    for kind, row in types.rows.items():
        if row.awaits_answer and row.id and kind not in ADMIN_TYPES and kind in conversation.types_seen:
            asking.setdefault(row.moved.get(row.id, row.id), []).append(kind)
    tail = _start_of_tail(transcript, count)
    for tag, kinds in asking.items():
        for line, raw in _never_named_again(transcript, count, types, tag, kinds, pause):
            request = decode(raw)
            awaits_answer = not types[request.msg_type].wants_no_answer(request)
            if line < tail and awaits_answer and (request[49], request[56]) in heard:
                yield line


def _never_named_again(
    transcript: Transcript, count: int, types: MessageTypes, tag: int, kinds: list[str], pause: Callable[[], None]
) -> Iterator[tuple[int, bytes]]:
    """From the last page to the first, so that each page knows the ids that follow it."""
    is_request = re.compile(rb"\x0135=(?:%s)\x01" % "|".join(map(re.escape, kinds)).encode())
    tags = {tag, *(row.moved[tag] for row in types.rows.values() if tag in row.moved)}
    own_id, *other_ids = (re.compile(rb"\x01%d=([^\x01]++)" % one) for one in (tag, *(tags - {tag})))
    later = deque[Counter[bytes]](maxlen=_PAGES_AHEAD)
    for first in reversed(range(1, count + 1, _PAGE)):
        pause()
        for page in transcript.spool.pages(first, min(first + _PAGE - 1, count)):
            ids = Counter(own_id.findall(page.data))
            for pattern in other_ids:
                ids.update(pattern.findall(page.data))
            alone = {one for one, times in ids.items() if times == 1 and not any(one in more for more in later)}
            if alone:
                requests = page.where(page.search(is_request))
                for line, start, end, found in zip(*requests[1:], requests.search(own_id), strict=True):
                    if found and found[1] in alone and not _is_named_otherwise(page, start, end, types, later):
                        yield line, page.data[start:end]
            later.appendleft(ids)


def _is_named_otherwise(page: Page, start: int, end: int, types: MessageTypes, later: deque[Counter[bytes]]) -> bool:
    """Some venues answer a cancel or a replace under the order's id."""
    keys = request_keys(types, decode(page.data[start:end]))[1:]
    values = [value.encode("latin-1") for way, value in keys if way != BY_NUMBER]
    return any(page.data.find(b"=%s\x01" % one, end) >= 0 or any(one in ids for ids in later) for one in values)


def _start_of_tail(transcript: Transcript, count: int) -> int:
    """The log may have ended before the answers to the requests from this line on."""
    first = max(count - _LONGEST_TAIL, 0) + 1
    end = transcript.entry(count).time if count else None
    for line in range(count, first - 1, -1):
        entry = transcript.entry(line)
        is_old = entry.time and end and end - entry.time > _SECONDS_TO_ANSWER
        if is_old or entry.message.msg_type in ("0", "1", "5"):
            return line + 1
        if answered := transcript.request_line(line):  # an earlier request has had its turn
            return answered
    return first
