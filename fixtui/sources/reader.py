"""Reads the messages out of a text log, with the number of the line on which each starts.

Blocks and lines that leave no doubt are read in bulk. Any other line is offered to the recognisers, in their order.
"""

import re
from collections import deque
from collections.abc import Iterator

from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.sources.batch import Batch
from fixtui.sources.bulk import plain_line, stamped_lines, wrapped_lines
from fixtui.sources.collector import MOST_WORDS, Collector, Places
from fixtui.sources.enginelog import EngineLog
from fixtui.sources.lines import Lines, NeedsMoreLines
from fixtui.sources.pasted import MOST_PASTED_BYTES, tidied
from fixtui.sources.recognisers import Recognisers
from fixtui.sources.source import Source
from fixtui.wire import MAX_MESSAGE_BYTES

_MAY_HOLD_FIELDS = re.compile(
    rb"[0-9)\]>] ?(?:[A-Za-z]\w* )?=|[{\\]|^\s*<|\[[A-Za-z_]{4,40}\]|^\W*[A-Z][A-Za-z]+['\"]? ?:|\(['\"b0-9]"
    rb"|3[dD] ?46|MsgType|BeginString|<FIXML|8$"
).search
_HAS_A_CHECKSUM = re.compile(rb"10 ?= ?[0-9]{3}(?![0-9.])").search
_TYPE_OR_SENDER = re.compile(rb"(?<![0-9])(?:35|49)=\w+").findall
_FROM_EARLIER_BLOCKS = 4  # only the first messages of a batch can have begun before its block, and so be very long


class LogReader:
    def __init__(self, source: Source, dictionary: Dictionary | None = None, file: int = 0) -> None:
        self.source = source
        self.latest: deque[list[bytes]] = deque(maxlen=3)
        self._engine = EngineLog(source.name, file)
        self._lines = Lines()
        self._collector = Collector(self._engine)
        self._recognisers = Recognisers(self._lines, self._collector, self._engine, dictionary)
        self._is_careful = True  # at the start, and while there are events

    @property
    def notes(self) -> list[str]:
        return [*self.source.notes, *self._collector.notes]

    @property
    def skipped(self) -> int:
        return self._collector.skipped

    @property
    def unread_fix(self) -> Places:
        return self._collector.unread_fix

    @property
    def few_words(self) -> list[tuple[int, str]]:
        """The skipped lines, and the sentences beside messages, if they are few."""
        words = sorted([*self._collector.words, *self._collector.beside])
        return words if len(self._collector.words) <= MOST_WORDS else []

    def count_as_read(self, number: int, words: str) -> None:
        """They have told something after all."""
        self._collector.skipped -= (number, words) in self._collector.words

    def batches(self) -> Iterator[Batch]:
        for batch in self._batches():
            for line, raw in zip(batch.lines, batch.raws[:_FROM_EARLIER_BLOCKS], strict=False):
                if len(raw) > MAX_MESSAGE_BYTES:
                    raise self._too_long(line)
            if batch.raws:
                self.latest.append(batch.raws)
            yield batch

    def _too_long(self, line: int) -> InputError:
        return InputError(
            f"{self.source.name}, line {line}: a message is over {MAX_MESSAGE_BYTES >> 20} MB, the limit."
        )

    def _batches(self) -> Iterator[Batch]:
        number, size = 1, 0
        for block in self.source.blocks():
            if block and not size:
                self._collector.has_checksums = _may_show_checksums(block)
            size += len(block)
            block = block.replace(b"\r\n", b"\n") if b"\r" in block else block
            if block.isspace() and not self._lines.texts:
                number += block.count(b"\n")
                yield Batch()
                continue
            is_busy = self._is_careful or self._lines.texts or self._collector.held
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
            self._lines.add(taken if lines[-1] else taken[:-1], number, known)
            self._lines.source_is = "going" if block else "quiet"
            self._read_lines()
            self._is_careful = bool(self._collector.asides) or (number == 1 and not block)
            number += len(lines) - 1
            if not block and not self._lines.texts:
                self._collector.release()
            yield self._collector.drain()
        self._lines.source_is = "ended"
        self._read_lines()
        self._collector.release()
        yield self._collector.drain()

    def _read_lines(self) -> None:
        lines, collector, engine = self._lines, self._collector, self._engine
        add, is_event = collector.found.append, engine.is_event
        for at, (number, line, raw) in enumerate(zip(lines.numbers, lines.texts, lines.known, strict=True)):
            if not line:
                continue
            if not collector.held:
                if not engine.wants_hints and (raw := raw or plain_line(line, is_event)):
                    add((number, raw))
                    continue
                if len(collector.words) > MOST_WORDS and not _MAY_HOLD_FIELDS(line) and not is_event(line):
                    collector.skipped += bool(line.strip())
                    continue
            lines.at = at
            try:
                self._recognisers.read_line()
            except NeedsMoreLines:
                lines.drop_before(at)
                if sum(map(len, lines.texts[:-1])) > 2 * MAX_MESSAGE_BYTES:
                    raise self._too_long(number) from None
                return
        lines.drop_before(len(lines.texts))


def _may_show_checksums(start: bytes) -> bool:
    """A sender that leaves out the CheckSum gets no answer, and sends only Logons. Otherwise the log hides it."""
    return bool(_HAS_A_CHECKSUM(start)) or len(set(_TYPE_OR_SENDER(start))) <= 2
