"""A file or standard input as blocks of whole lines, decompressed and in a byte encoding."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from fixtui.errors import InputError
from fixtui.sources.pasted import MOST_PASTED_BYTES
from fixtui.venues.textfile import wide_encoding
from fixtui.wire import MAX_MESSAGE_BYTES

OPEN_FILES_CANNOT_BE_RENAMED = os.name == "nt"  # so a followed log is let go between reads, for its engine to rotate
BLOCK_BYTES = 128 * 1024
_LONGEST_LINE = MAX_MESSAGE_BYTES + 1024  # with room for a logger's prefix
MAX_EXPANSION = 150  # real logs compress 10 to 30 times
_EXPANSION_GRACE = 32 * 1024 * 1024
GZIP_MARK = b"\x1f\x8b"
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"BZh9": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x04\x22\x4d\x18": "lz4",
}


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
            raise InputError(f"{name}: cannot read this file: {getattr(error, 'strerror', error)}.") from None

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
        return InputError(f"{self.name}: a line is over {MAX_MESSAGE_BYTES >> 20} MB, the most for one message.")

    def chunks(self) -> Iterator[bytes]:
        try:
            while chunk := self._file.read(BLOCK_BYTES):
                self.done += len(chunk)
                yield chunk
        except OSError as error:
            raise InputError(f"{self.name}: cannot read this file: {error.strerror}.") from None
        finally:
            if self.path:
                self._file.close()

    def _expanded(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(chunks, b"")
        if kind := next((kind for mark, kind in _OTHER_ARCHIVES.items() if first.startswith(mark)), None):
            raise InputError(f"{self.name} is a {kind} archive. Unpack it first; only gzip is read as it is.")
        if not first.startswith(GZIP_MARK):
            yield first
            yield from chunks
            return
        inflater, total, data = zlib.decompressobj(31), 0, first
        try:
            while data or (data := next(chunks, b"")):
                if inflater.eof:
                    if not data.strip(b"\0"):
                        break
                    inflater = zlib.decompressobj(31)  # rotated logs are often joined
                total += len(output := inflater.decompress(data, BLOCK_BYTES))
                data = inflater.unconsumed_tail or inflater.unused_data
                if total > _EXPANSION_GRACE and total > MAX_EXPANSION * (self.done - len(data)):
                    raise InputError(f"{self.name} expands more than {MAX_EXPANSION} times, which no log does.")
                if output:
                    yield output
            yield inflater.flush()
        except zlib.error:
            self.notes.append("The gzip data is damaged; what follows the damage was not read.")
            return
        if not inflater.eof:
            self.notes.append("The gzip data is cut off; what was there has been read.")

    @staticmethod
    def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = b""
        for first in chunks:
            if first:
                break
            yield b""
        if encoding := wide_encoding(first):
            decoder = codecs.getincrementaldecoder(encoding)("replace")
            yield decoder.decode(first).encode()
            yield from (decoder.decode(chunk).encode() for chunk in chunks)
        else:
            yield first.removeprefix(codecs.BOM_UTF8)
            yield from chunks


class FollowedSource(Source):
    """A file that is still being written. It never ends, and goes on in the new file after a rotation."""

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
            self.notes.append("The log was rotated; reading goes on in the new file.")
            yield rest
