"""A file or standard input as blocks of whole lines, decompressed and in a byte encoding."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from fixtui.errors import InputError
from fixtui.sources.archives import ChunkFile, Damaged, archive_kind, unpacked
from fixtui.sources.pasted import MOST_PASTED_BYTES
from fixtui.venues.textfile import unreadable
from fixtui.wire import MAX_MESSAGE_BYTES
from fixtui.wire.charsets import wide_encoding

OPEN_FILES_CANNOT_BE_RENAMED = os.name == "nt"  # so a followed log is let go between reads, for its engine to rotate
BLOCK_BYTES = 128 * 1024
_LONGEST_LINE = MAX_MESSAGE_BYTES + 1024  # with room for a logger's prefix
MAX_EXPANSION = 150  # real logs compress 10 to 30 times
_EXPANSION_GRACE = 32 * 1024 * 1024


def _standard_input() -> BinaryIO:
    """Unbuffered, so that a pipe's lines are read as they come."""
    return os.fdopen(sys.stdin.fileno(), "rb", buffering=0, closefd=False)


class Source:
    is_followed = False

    def __init__(self, name: str, data: bytes | None = None) -> None:
        """`-` is standard input; with `data`, the name is only a label."""
        self.name = "standard input" if name == "-" else name
        self.path = None if name == "-" or data is not None else Path(name)
        self.notes: list[str] = []
        self.done = 0  # bytes read, of `size`
        self._start, self._rest = b"", self._expanded(self.chunks())
        try:
            self.size = self.path.stat().st_size if self.path else len(data or b"")
            self._file: BinaryIO = (
                self.path.open("rb") if self.path else io.BytesIO(data) if data is not None else _standard_input()
            )
        except (OSError, ValueError) as error:
            raise unreadable(name, error) from None

    def starts_with(self, mark: bytes) -> bool:
        if not (self.path and self.path.is_file()):
            return False
        found = self._file.read(len(mark)) == mark
        self._file.seek(0)
        return found

    def peek(self, size: int) -> bytes:
        """The first bytes of the content. There are fewer if it has no more, or none more for now."""
        while len(self._start) < size and (chunk := next(self._rest, b"")):
            self._start += chunk
        return self._start[:size]

    def content(self) -> Iterator[bytes]:
        """Decompressed. An empty chunk means that a followed file has nothing more for now."""
        start, self._start = self._start, b""
        return chain([start] if start else [], self._rest)

    def close(self) -> None:
        self._file.close()

    def blocks(self) -> Iterator[bytes]:
        """Each ends at a line's end, or in a file without line ends, where a message starts."""
        held: list[bytes] = []
        size = 0
        for chunk in self._narrowed(self.content()):
            if not chunk:
                yield b""  # a followed file has nothing more for now
                continue
            if b"\n" not in chunk and b"\r" in chunk[:-1]:
                chunk = chunk.replace(b"\r", b"\n")
            cut = chunk.rfind(b"\n") + 1
            if not cut and size > BLOCK_BYTES:
                cut = max(chunk.rfind(b"8=FIX"), 0)
            is_short = 0 < self.size <= self.done and size + len(chunk) <= MOST_PASTED_BYTES
            if is_short and not isinstance(self, FollowedSource):
                cut = 0  # a paste is tidied in one piece, whether or not its last line is ended
            if cut:
                yield self._checked(b"".join([*held, memoryview(chunk)[:cut]]))
                held, size = [], 0
            held.append(chunk[cut:])
            size += len(held[-1])
            if size > _LONGEST_LINE + 2 * BLOCK_BYTES:  # which may be the messages before it
                raise self._too_long()
        if size:
            yield self._checked(b"".join(held))

    def _checked(self, block: bytes) -> bytes:
        if len(block) > _LONGEST_LINE and max(map(len, re.split(rb"\n|8=FIX", block))) > _LONGEST_LINE:
            raise self._too_long()
        return block

    def _too_long(self) -> InputError:
        return InputError(f"{self.name}: a line is over {MAX_MESSAGE_BYTES >> 20} MB, the limit for one message.")

    def chunks(self) -> Iterator[bytes]:
        try:
            while chunk := self._file.read(BLOCK_BYTES):
                self.done += len(chunk)
                yield chunk
        except OSError as error:
            raise unreadable(self.name, error) from None
        finally:
            if self.path:
                self._file.close()

    def _expanded(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(chunks, b"")
        kind = archive_kind(first)
        if not kind:
            yield first
            yield from chunks
            return
        # A zip archive has its directory at the end, so it needs the file itself.
        file = self._file if kind == "zip" else io.BufferedReader(ChunkFile(chain([first], chunks)))
        total = 0
        try:
            for block in unpacked(self.name, kind, file, BLOCK_BYTES):
                if kind == "zip":
                    self.done = file.tell()
                total += len(block)
                if total > max(_EXPANSION_GRACE, MAX_EXPANSION * self.done):
                    raise InputError(f"{self.name} expands more than {MAX_EXPANSION} times, which no log does.")
                yield block
        except Damaged as damage:
            self.notes.append(str(damage))
        if kind == "zip":
            self.done = self.size
            self.close()

    @staticmethod
    def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = b""
        for first in chunks:
            if first:
                break
            yield b""
        if encoding := wide_encoding(first):
            decoder = codecs.getincrementaldecoder(encoding)("replace")
            yield decoder.decode(first).encode().removeprefix(codecs.BOM_UTF8)
            yield from (decoder.decode(chunk).encode() for chunk in chunks)
        else:
            yield first.removeprefix(codecs.BOM_UTF8)
            yield from chunks


class FollowedSource(Source):
    """A file that is still being written. It never ends, and continues in the new file after a rotation."""

    is_followed = True

    def chunks(self) -> Iterator[bytes]:
        while True:
            while chunk := self._file.read(BLOCK_BYTES):
                self.done += len(chunk)
                yield chunk
            self.size = max(self.size, self.done)
            yield from self._pause(self.path) if self.path and self._file.seekable() else [b""]

    def _pause(self, path: Path) -> Iterator[bytes]:
        """At the end of the file, for now. Afterwards the file to read on in is open, at the right place."""
        old, place, identity = self._file, self._file.tell(), os.fstat(self._file.fileno())
        if OPEN_FILES_CANNOT_BE_RENAMED:
            old.close()
        while True:
            yield b""
            try:
                new = path.open("rb")
                break
            except OSError:  # between the old file's going and the new one's coming
                if not old.closed:
                    return
        now = os.fstat(new.fileno())
        is_same = os.path.samestat(now, identity)
        rest = b"" if is_same or old.closed else old.read()
        old.close()
        self._file = new
        if is_same and now.st_size >= place:
            new.seek(place)
        else:
            self.notes.append("The log was rotated; reading continues in the new file.")
            yield rest
