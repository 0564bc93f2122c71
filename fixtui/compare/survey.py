"""Counts the traits of a log's messages, and reads in full only those of a new shape.

A message's outline is its bytes, with every digit as 9 and every letter as a. That fixes where its fields are, and
their formats. Its shape is its outline with the bytes that matter besides: the tags, and the values of codes. Both
take one call each, and messages of one shape have the same traits.

Where shapes hardly repeat, as with random ids or market data, only every so many messages are read.
"""

import re
import string
from collections.abc import Callable
from dataclasses import dataclass

from fixtui.compare.failures import Failures
from fixtui.compare.fields import ENTRY_KEYS, VARIETY
from fixtui.compare.tally import Cell, Class, Direction, Tally
from fixtui.compare.traits import Trait, traits_of
from fixtui.dictionary import Dictionary
from fixtui.transcript.transcript import Entry, Transcript
from fixtui.venues.message_types import MessageType
from fixtui.wire import NO_TAG, Message, decode
from fixtui.wire.damage import NO_CHECKSUM, NO_HEADER, SORTED

PARTS = 16  # of a log; they tell a habit from one burst

_OUTLINE = bytes.maketrans((string.digits + string.ascii_letters).encode(), b"9" * 10 + b"a" * 52)
_HEADER = re.compile(
    rb"\x0135=([^\x01]{0,8}+)(?:\x01(?:49=([^\x01]{0,80}+)|56=([^\x01]{0,80}+)|[0-9]++=[^\x01]*+)){0,12}"
).search
_ALWAYS_KEPT = frozenset({NO_TAG, 20, 35, 39, 49, 56, 150, *ENTRY_KEYS, *VARIETY})
_FILLS = {"1": "F", "2": "F"}  # FIX 4.2 has an ExecType for each OrdStatus
_FIRST_READ = 100  # messages of a flow, which give samples of its values
_NEW_SHAPES_AT_FIRST, _NEW_SHAPES_A_STEP, _MOST_NEW_SHAPES = 1500, 400, 20_000
_MESSAGES_A_SHAPE = 200  # reading one in full takes as long as counting about fifty
_MOST_VALUES = 60  # of a field; with more it is no code
_MOST_SHAPES, _MOST_FLOWS, _MOST_CELLS, _MOST_TAGS = 8000, 2000, 5000, 3000
_LONGEST_SHAPE, _MOST_FIELDS = 4000, 5000  # bytes, and fields


@dataclass(slots=True)
class _Flow:
    """The messages of one type in one direction."""

    read: int = 0
    new_shapes: int = 0  # since the step last grew
    step: int = 1  # every so many are counted
    passed: int = 0
    cell: Cell | None = None  # of the latest that did not fail


@dataclass(slots=True)
class _Shape:
    flow: _Flow
    cell: Cell
    traits: frozenset[Trait]
    count: int = 0
    parts: int = 0


class Survey:
    def __init__(self, transcript: Transcript, on_progress: Callable[[float], None], *, with_silence: bool) -> None:
        """`on_progress` may raise, to stop the work."""
        self.transcript, self.count = transcript, len(transcript)
        self.failures = Failures(transcript, self.count, lambda: on_progress(0), with_silence=with_silence)
        self.open_tags: set[int] = set()  # they have too many values for a code
        self.left_out = 0  # messages that are cut short, or past a limit
        self.lacks_headers = False
        self.first: dict[Direction, Entry] = {}
        self.rows: dict[str, MessageType] = {}
        self._cells: dict[Class, Cell] = {}
        self._flows: dict[object, _Flow] = {}
        self._kept: dict[bytes, int] = {}  # for an outline, a mask of the bytes that matter
        self._shapes: dict[tuple[bytes, int, int], _Shape] = {}
        self._values: dict[int, set[str]] = {}
        self._new_shapes = 0
        for part in range(PARTS):
            for page in transcript.spool.pages(self.count * part // PARTS + 1, self.count * (part + 1) // PARTS):
                on_progress(page.lines[0] / self.count)
                self._count(list(page.messages()), 1 << part)
        self._add_up()
        self.tally = Tally(self._cells.values())

    @property
    def dictionary(self) -> Dictionary:
        return self.transcript.entry(1).dictionary

    def _count(self, messages: list[tuple[int, bytes]], part: int) -> None:
        kept, shapes, failures, as_number = self._kept.get, self._shapes.get, self.failures.numbers, int.from_bytes
        for line, raw in messages:
            outline, failure = raw.translate(_OUTLINE), failures[line]
            shape = shapes((outline, as_number(raw) & kept(outline, 0), failure))
            flow = shape.flow if shape else self._flow_of(raw)
            if flow.step > 1 and flow.cell and not failure:
                flow.passed += 1
                if flow.passed % flow.step:
                    flow.cell.unread += 1
                    continue
            if not shape or flow.read < _FIRST_READ:
                shape = self._read(line, raw, outline, flow)
            if shape:
                shape.count += 1
                shape.parts |= part

    def _flow_of(self, raw: bytes) -> _Flow:
        key = header.groups() if (header := _HEADER(raw)) else None
        if key not in self._flows and len(self._flows) >= _MOST_FLOWS:
            key = None
        return self._flows.get(key) or self._flows.setdefault(key, _Flow())

    def _read(self, line: int, raw: bytes, outline: bytes, flow: _Flow) -> _Shape | None:
        entry, failure = self.transcript.entry(line), self.failures.numbers[line]
        message = entry.message
        flow.read += 1
        if not (self._is_whole(message) and (cell := self._cell_of(entry, failure))):
            self.left_out += 1
            return None
        traits = self._traits(entry)
        shape = _Shape(flow, cell, cell.learn(line, traits))
        if not failure:
            flow.cell = cell
        if len(raw) > _LONGEST_SHAPE or cell.of.direction.is_clients is not None:
            self._note_a_new_shape(flow, failure)
            cell.add(shape.traits, 1, 1 << ((line - 1) * PARTS // self.count))
            return None
        if len(self._shapes) >= _MOST_SHAPES:
            self._add_up()
        # Another message with this outline may have other tags, so the mask only grows.
        valued = {trait.tag for trait in traits if trait.aspect == "value"}
        kept = self._kept[outline] = self._kept.get(outline, 0) | _mask(message, valued, len(raw))
        key = (outline, int.from_bytes(raw) & kept, failure)
        if key not in self._shapes:
            self._note_a_new_shape(flow, failure)
        return self._shapes.setdefault(key, shape)

    def _note_a_new_shape(self, flow: _Flow, failure: int) -> None:
        self._new_shapes += not failure
        flow.new_shapes += not failure
        allowed = _NEW_SHAPES_AT_FIRST + self.count // _MESSAGES_A_SHAPE if flow.step == 1 else _NEW_SHAPES_A_STEP
        if flow.new_shapes >= (allowed if self._new_shapes < _MOST_NEW_SHAPES else _FIRST_READ):
            flow.new_shapes, flow.step = 0, 4 * flow.step + 1  # odd, so that it does not keep step with a cycle

    def _add_up(self) -> None:
        for shape in self._shapes.values():
            shape.cell.add(shape.traits, shape.count, shape.parts)
        self._shapes.clear()
        self._kept.clear()

    def _is_whole(self, message: Message) -> bool:
        """A field that a log has cut off is not a field that was left out."""
        remarks = {value for tag, value in message.fields if tag == NO_TAG} if NO_TAG in message else set()
        self.lacks_headers |= NO_HEADER in remarks
        is_cut = any(one.startswith("...") for one in remarks - {NO_HEADER, NO_CHECKSUM, SORTED})
        return bool(message.msg_type) and not is_cut and message.field_count <= _MOST_FIELDS

    def _cell_of(self, entry: Entry, failure: int) -> Cell | None:
        message = entry.message
        kind, row = message.msg_type[:8], entry.venue.message_types[message.msg_type]
        is_clients = self._is_clients(entry) if message[49] == message[56] else None
        direction = Direction(message[49][:80], message[56][:80], is_clients)
        status: tuple[str, ...] = ()
        if row.order == "report":
            status = (message[39][:2], _FILLS.get(message[150], message[150][:2]), message[20].strip("0")[:2])
        variety = tuple("" if tag == 54 and message[54] in ("1", "2") else message[tag][:8] for tag in VARIETY)
        of = Class(direction, kind, status, variety, failure)
        if of not in self._cells:
            if len(self._cells) >= _MOST_CELLS:
                return None
            self._cells[of] = Cell(of)
            self.first.setdefault(direction, entry)
            self.rows.setdefault(kind, row)
        return self._cells[of]

    def _is_clients(self, entry: Entry) -> bool:
        transcript = self.transcript
        if transcript.has_directions:
            return transcript.is_clients(entry.line)
        side = transcript.diagnosis.conversation.sides.known(decode(transcript.spool.get(entry.line)), None, entry.line)
        return not side or side.is_client

    def _traits(self, entry: Entry) -> dict[Trait, str]:
        hidden = self.transcript.masker.tags | {entry.venue.signature_tag, entry.venue.shown_tag}
        traits = traits_of(entry.message, entry.dictionary, hidden.__contains__)
        for trait in list(traits):
            if trait.tag not in self._values and len(self._values) >= _MOST_TAGS:
                del traits[trait]
                continue
            values = self._values.setdefault(trait.tag, set())
            if trait.aspect in ("value", "entry") and trait.tag not in self.open_tags:
                values.add(trait.value)
                if len(values) > _MOST_VALUES:
                    self.open_tags.add(trait.tag)
                    self._kept.clear()
            is_open = trait.aspect in ("value", "entry") and trait.tag in self.open_tags
            if is_open or (trait.entry and trait.entry.tag in self.open_tags):
                del traits[trait]
        return traits


def _mask(message: Message, valued: set[int], size: int) -> int:
    """All ones in the bytes of each tag, and of the values that are traits. Masking a secret keeps its length."""
    pieces = []
    for tag, value in message.fields:
        is_kept = tag in valued or tag in _ALWAYS_KEPT
        pieces.append(b"" if tag == NO_TAG else b"\xff" * (len(str(tag)) + 1))
        pieces.append((b"\xff" if is_kept else b"\0") * (len(value) + 1))
    return int.from_bytes(b"".join(pieces)[:size])
