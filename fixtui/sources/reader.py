"""Reads the messages out of a log, with the number of the line on which each starts."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from fixtui.diagnose.validate.edits import CUT_OFF, ELISION
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.events import EngineLine, Owner, Sighting
from fixtui.sources.bulk import stamped_lines, wrapped_lines
from fixtui.sources.enginelog import EngineLog, is_outbound
from fixtui.sources.listings import (
    header_first,
    labelled_type,
    lacks_envelope,
    listed_fields,
    named_field,
    with_envelope,
    with_stand_ins,
)
from fixtui.sources.pasted import MOST_PASTED_BYTES, as_fields, tidied
from fixtui.sources.separators import Found, fits, messages_in, separator_in, unwrap_json
from fixtui.sources.source import Source
from fixtui.sources.unseparated import recover
from fixtui.wire import MAX_MESSAGE_BYTES, SOH

Aside = EngineLine | Owner | Sighting


class Batch(NamedTuple):
    lines: Sequence[int] = ()
    raws: list[bytes] = []
    asides: Sequence[tuple[int, Aside]] = ()  # each after that many of the messages

    def parts(self) -> Iterator["Batch | Aside"]:
        """In order: runs of messages, and what stands between them."""
        start = 0
        for at, aside in self.asides:
            if at > start:
                yield Batch(self.lines[start:at], self.raws[start:at])
            start = at
            yield aside
        if start < len(self.raws) or not self.asides:
            yield Batch(self.lines[start:], self.raws[start:]) if start else Batch(self.lines, self.raws)


_MOST_WRAPPED_LINES = 400
_QUOTING = re.compile(r"^(?:> ?)+")
_IDENTITY = re.compile(r"(?:^|\x01)((?:34|49)=[^\x01]*)")
_DOTTED, _DOT = re.compile(r"8=FIXT?\.\d\.\d\.9=\d+\.35="), re.compile(r"\.(?=\d{1,5}=)")  # as tcpdump -A shows SOH
_SCREEN_HEADING = re.compile(r"<\d{4}.{10,200}, (event|incoming|outgoing|error)>\s*")
_MAY_HOLD_FIELDS = re.compile(
    rb"[0-9)\]>] ?(?:[A-Za-z]\w* )?=|[{\\]|^<|\[[A-Za-z_]{4,40}\]|^\W*[A-Z][A-Za-z]+['\"]? ?:|\(['\"b0-9]"
).search
_ELIDED = re.compile(r"(\.\.\.|\xe2\x80\xa6)\W{0,4}$")
_GIVES_A_REASON = re.compile(r"\x0135=[35j]\x01.*\x01(58|371)=", re.S)
_LINES_NAMED = 5
_FEW_MESSAGES = 3
_MOST_UNREAD = 12  # lines; a text of no more may be the words of a reject
_FROM_EARLIER_BLOCKS = 4  # only the first messages of a batch can have begun before its block, and so be very long


class LogReader:
    def __init__(self, source: Source, dictionary: Dictionary | None = None, file: int = 0) -> None:
        self.source = source
        self.unread: list[tuple[int, str]] = []  # the skipped lines, if they are few
        self.latest: deque[list[bytes]] = deque(maxlen=3)  # the messages of the last batches
        self._engine, self._asides = EngineLog(source.name, file), list[tuple[int, Aside]]()
        self._is_careful = True  # at the start, and while there are events
        self._has_messages = False
        self._dictionary = dictionary
        self.skipped = 0  # lines that are not blank and hold no message
        self._cut_off: list[int] = []
        self._ambiguous: list[int] = []
        self._out: list[tuple[int, bytes]] = []
        self._wrapped: tuple[int, list[str]] | None = None
        self._listing: tuple[int, list[str]] | None = None
        self._bare: tuple[int, str, str | None] | None = None  # held, because its label may follow it
        self._is_named = False  # the listing has names in place of tags, as settings have too
        self._label: str | None = None
        self._asked_ids: set[tuple[str, str]] = set()

    @property
    def notes(self) -> list[str]:
        notes = list(self.source.notes)
        if self.skipped:
            notes.append(f"{self.skipped:,} {'line' if self.skipped == 1 else 'lines'} without a FIX message skipped.")
        if self._cut_off:
            notes.append(f"A message is cut off, and was skipped, at {_lines(self._cut_off)}.")
        if self._ambiguous:
            notes.append(
                f"The separators were lost, and the split into fields is ambiguous at {_lines(self._ambiguous)}."
            )
        return notes

    def batches(self) -> Iterator[Batch]:
        """An empty batch means that a followed file has nothing more for now."""
        for batch in self._batches():
            for line, raw in zip(batch.lines, batch.raws[:_FROM_EARLIER_BLOCKS], strict=False):
                if len(raw) > MAX_MESSAGE_BYTES:
                    raise self._too_long(line)
            if batch.raws:
                self.latest.append(batch.raws)
            yield batch

    def _too_long(self, line: int) -> InputError:
        return InputError(f"{self.source.name}, line {line}: a message is over {MAX_MESSAGE_BYTES >> 20} MB, the most.")

    def _batches(self) -> Iterator[Batch]:
        number, size = 1, 0
        for block in self.source.blocks():
            size += len(block)
            block = block.replace(b"\r\n", b"\n") if b"\r" in block else block
            is_busy = self._is_careful or self._wrapped or self._listing or self._bare
            is_pasted = max(size, self.source.size) <= MOST_PASTED_BYTES
            raws = None if is_busy else stamped_lines(block)
            is_settled = not (is_pasted or self._engine.wants_hints)
            known = wrapped_lines(block, self._engine.is_event) if is_settled and not raws else []
            if raws := raws or (known if not is_busy and all(known) else None):
                yield Batch(range(number, number + len(raws)), raws)
                number += len(raws)
                continue
            lines = block.split(b"\n")
            taken = tidied(lines) if is_pasted else lines
            self._take(taken if lines[-1] else taken[:-1], number, known)
            self._is_careful = bool(self._asides) or (number == 1 and not block)
            number += len(lines) - 1
            if not block and not self._wrapped:
                self._release_bare()
            yield self._drain()
        self._give_up_wrapped()
        self._end_listing()
        self._release_bare()
        yield self._drain()

    def _drain(self) -> Batch:
        found, asides, self._out, self._asides = self._out, self._asides, [], []
        self._has_messages |= bool(found)
        return Batch([line for line, _ in found], [raw for _, raw in found], asides)

    def _take(self, lines: list[bytes], first: int, known: list[bytes]) -> None:
        """`known` has the message of each line that leaves no doubt."""
        add, plain = self._out.append, not (self._wrapped or self._listing or self._bare)
        engine, is_event = self._engine, self._engine.is_event
        for number, (line, raw) in enumerate(zip_longest(lines, known, fillvalue=b""), first):
            if plain and raw:
                add((number, raw))
                continue
            # Most lines are one whole message, with SOH or pipes, after at most a time stamp.
            start = line.find(b"8=FIX")
            if plain and start < 0 and len(self.unread) > _MOST_UNREAD:
                if not _MAY_HOLD_FIELDS(line) and not is_event(line):
                    self.skipped += bool(line.strip())
                    continue
            is_routine = plain and start >= 0 and not engine.wants_hints and not (start and is_event(line[:start]))
            if is_routine and line[start - 1 : start] not in (b"\x01", b"|"):
                last = len(line) - 8
                if line.find(b"\x0110=", start) == last and line[-1] == 1 and line.find(b"8=FIX", start + 5) < 0:
                    add((number, line[start:]))
                    continue
                if line.find(b"|10=", start) == last and line[-1] == 124 and line.find(b"8=FIX", start + 5) < 0:
                    raw = line[start:].replace(b"|", b"\x01")
                    if raw.count(1) == raw.count(61) and raw.isascii() and b'"' not in raw and b"&" not in raw:
                        add((number, raw))
                        continue
            self._take_slowly(line.decode("latin-1").rstrip("\r"), number)
            plain = not (self._wrapped or self._listing or self._bare)

    def _take_slowly(self, line: str, number: int) -> None:
        if self._wrapped and self._continue_wrapped(line):
            return
        if not line.strip():
            return
        strings = [fields] if (fields := as_fields(line)) else unwrap_json(line)
        found = [self._find(part, number, may_wrap=strings is None) for part in strings or [line]]
        if any(found):
            return
        is_lone_text = not self._listing and line.lstrip().startswith("58=")
        if is_lone_text and self._event(line.strip(), number):
            return
        if listed := listed_fields(line):
            for field in listed:
                self._list(field, number)
            return
        if (named := named_field(line)) is not None and not self._engine.is_event(line.encode("latin-1")):
            if named:
                self._list(named, number)
                self._is_named = True
            return
        self._end_listing()
        if any(self._event(part, number) for part in strings or [line]):
            return
        if line.startswith("<"):  # QuickFIX's screen log has the time and the session on a line of their own
            self._engine.note_context(line[:200], line[:200])
            if _SCREEN_HEADING.fullmatch(line):
                return
        label = labelled_type(line) if "[" in line else None
        if label and self._bare and not self._bare[2]:
            self._bare = (*self._bare[:2], label)
        else:
            self._label = label or self._label
        if not label:
            self._skip(number, line)

    def _skip(self, number: int, line: str) -> None:
        self.skipped += 1
        if len(self.unread) <= _MOST_UNREAD:
            self.unread.append((number, line))

    @property
    def few_words(self) -> list[tuple[int, str]]:
        return self.unread if len(self.unread) <= _MOST_UNREAD else []

    def _event(self, text: str, number: int, quoted: tuple[bytes, ...] = ()) -> bool:
        if not self._engine.is_event(text.encode("latin-1")) or not (event := self._engine.event(text, number, quoted)):
            return False
        self._release_bare()
        self._asides.append((len(self._out), event))
        return True

    def _quoting_event(self, before: str, found: list[Found], number: int) -> bool:
        if not self._engine.is_event(before.encode("latin-1")):
            return False
        self._end_listing()
        texts = [one.text + f"{ELISION}{SOH}" * one.unfinished for one in found if not lacks_envelope(one.text)]
        return self._event(f"{before}\xe2\x80\xa6", number, tuple(text.encode("latin-1") for text in texts))

    def _find(self, line: str, number: int, may_wrap: bool) -> bool:
        if "=" not in line:
            return False
        line = _DOT.sub(SOH, line) if ".9=" in line and _DOTTED.search(line) else line
        mark = separator_in(line)
        found = list(messages_in(line, mark)) if mark else []
        if not found and "8=FIX" in line:
            for text, ambiguous in recover(line, self._dictionary):
                found.append(Found(text, ""))
                self._ambiguous += [number] if ambiguous else []
        before = line[: line.find("8=FIX")] if "8=FIX" in line else found[0].before if found else ""
        if found and self._quoting_event(before, found, number):
            return True
        for message in found:
            self._end_listing()
            if message.unfinished and _ELIDED.search(line):
                self._emit(number, f"{message.text}{ELISION}{SOH}", None, before)
            elif not message.unfinished:
                label = labelled_type(message.before) if lacks_envelope(message.text) else None
                self._emit(number, message.text, label, before)
            elif may_wrap and message is found[-1]:
                self._wrapped = (number, [line[line.rfind("8=FIX") :]])
            else:
                self._cut_off.append(number)
        return bool(found)

    def _continue_wrapped(self, line: str) -> bool:
        """Mail wraps long lines, and a Text may hold a line end."""
        number, parts = self._wrapped or (0, [])
        if sum(map(len, parts)) > MAX_MESSAGE_BYTES:
            raise self._too_long(number)
        if "8=FIX" in line or len(parts) > _MOST_WRAPPED_LINES:
            self._give_up_wrapped()
            return False
        parts.append(line)
        if not re.search(r"10=[0-9]{3}", _QUOTING.sub("", parts[-2])[-8:] + _QUOTING.sub("", line)):
            return True
        unquoted = [_QUOTING.sub("", part) for part in parts]
        joined = [
            "".join(unquoted),
            "\n".join(parts),
            " ".join(unquoted),
            "\r\n".join(parts),
            "".join(map(str.strip, unquoted)),
        ]
        readings = [found for text in joined for found in messages_in(text, separator_in(text) or SOH)]
        whole = [found.text for found in readings if not found.unfinished]
        if whole:
            self._wrapped = None
            self._emit(number, next((text for text in whole if fits(text)), whole[0]), None)
        return True

    def _give_up_wrapped(self) -> None:
        """A message that is cut off is read as far as it goes if it gives a reason, or is one of very few."""
        if not self._wrapped:
            return
        (number, parts), self._wrapped = self._wrapped, None
        start = next((one.text for one in messages_in(parts[0], separator_in(parts[0]) or SOH)), "")
        if (not self._has_messages and len(self._out) < _FEW_MESSAGES and "\x0135=" in start) or _GIVES_A_REASON.search(
            start
        ):
            self._emit(number, f"{start}{CUT_OFF}{SOH}", None)
        else:
            self._cut_off.append(number)
        for later, part in enumerate(parts[1:], number + 1):
            if part.strip() and not self._event(part, later):
                self._skip(later, part)

    def _list(self, field: str, number: int) -> None:
        fields = self._listing[1] if self._listing else []
        starts_another = (field.startswith("8=") and not self._is_named) or (
            field.startswith("34=") and any(f.startswith("34=") for f in fields[:30])
        )
        if starts_another or len(fields) > 100_000:
            self._end_listing()
        self._listing = self._listing or (number, [])
        self._listing[1].append(field)
        if field.startswith("10="):
            self._end_listing()

    def _end_listing(self) -> None:
        if not self._listing:
            return
        (number, fields), self._listing = self._listing, None
        text = "".join(fields)
        identity = set(_IDENTITY.findall(text))
        if self._bare and identity and identity <= set(_IDENTITY.findall(self._bare[1])):
            return  # it spells out the raw line above it, and the raw line counts
        is_named, self._is_named = self._is_named, False
        if len(fields) > 2 and ((identity and not is_named) or "\x0135=" in SOH + text):
            text = "".join(header_first(fields)) if is_named else text
            stops_short = is_named or ("\x019=" in text and "\x0110=" not in text)
            self._emit(number, text + f"{ELISION}{SOH}" * stops_short, None)
        else:
            for field in fields:
                self._skip(number, field.removesuffix(SOH))

    def _emit(self, number: int, text: str, label: str | None, before: str = "") -> None:
        self._release_bare()
        if is_bare := lacks_envelope(text):
            text = with_stand_ins(text, is_outbound(before))
        if self._engine.wants_hints and (owner := self._engine.owner(before, text.encode("latin-1"))):
            self._asides.append((len(self._out), owner))
        if is_bare:
            self._bare = (number, text, label or self._label)
        else:
            self._out.append((number, text.encode("latin-1")))
        self._label = None

    def _release_bare(self) -> None:
        if self._bare:
            (number, text, label), self._bare = self._bare, None
            self._out.append((number, with_envelope(text, label, self._asked_ids)))


def _lines(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _LINES_NAMED:,} more" if len(numbers) > _LINES_NAMED else ""
    return f"line{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:_LINES_NAMED]))}{more}"
