"""Sequences that only grow, kept in private temporary files so that memory stays level.

One thread appends while others read.
"""

import tempfile
import threading
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import IO, Generic, TypeVar, overload

from fixtui.transcript.page import Page

_IN_MEMORY_BYTES = 256 * 1024
_FARTHEST_SOUGHT = 4 * 1024 * 1024  # bytes
_SCAN_MESSAGES = 2000
_PAGE = 256  # numbers
_NEAR = 8  # messages; what is sought is mostly this close, and is then found with a short read
N = TypeVar("N", int, float)


class _Bytes:
    def __init__(self) -> None:
        self._tail = bytearray()
        self._file: IO[bytes] | None = None
        self._written = 0
        self._lock = threading.Lock()

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def append(self, data: bytes) -> None:
        with self._lock:
            self._tail += data
            if len(self._tail) > 2 * _IN_MEMORY_BYTES:
                self._spill(len(self._tail) - _IN_MEMORY_BYTES)

    def read(self, start: int, stop: int) -> bytes:
        with self._lock:
            stored = b""
            if self._file and start < self._written:
                self._file.seek(start)
                stored = self._file.read(min(stop, self._written) - start)
            return stored + self._tail[max(start - self._written, 0) : max(stop - self._written, 0)]

    def _spill(self, size: int) -> None:
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._file.seek(self._written)
            size = self._file.write(self._tail[:size])
        except OSError:
            return  # no room on the disk: the bytes stay in memory
        self._written += size
        del self._tail[:size]


class Column(Sequence[N], Generic[N]):
    """Numbers of one of `array`'s types."""

    def __init__(self, typecode: str) -> None:
        self._typecode, self._size = typecode, array(typecode).itemsize
        self._bytes, self._count = _Bytes(), 0
        self._page: tuple[int, Sequence[N]] = (0, ())  # the last that was read: neighbours are asked for together

    def __len__(self) -> int:
        return self._count

    def extend(self, numbers: Iterable[N]) -> None:
        added = array(self._typecode, numbers)
        self._bytes.append(added.tobytes())
        self._count += len(added)

    @overload
    def __getitem__(self, index: int) -> N: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[N]: ...
    def __getitem__(self, index: int | slice) -> N | Sequence[N]:
        if isinstance(index, slice):
            start, stop, _ = index.indices(self._count)
            return array(self._typecode, self._bytes.read(start * self._size, max(stop, start) * self._size))
        first, page = self._page
        if 0 <= index - first < len(page):
            return page[index - first]
        index += self._count if index < 0 else 0
        if not 0 <= index < self._count:
            raise IndexError(index)
        first = max(index - _PAGE // 2, 0)
        self._page = first, page = first, self[first : first + _PAGE]
        return page[index - first]


class Spool:
    """Messages, or other bytes, by their number from 1."""

    def __init__(self) -> None:
        self._bytes, self._size = _Bytes(), 0
        self._ends = Column[int]("Q")
        self._ends.extend([0])

    def __len__(self) -> int:
        return len(self._ends) - 1

    def extend(self, raws: list[bytes]) -> None:
        self._bytes.append(b"".join(raws))
        ends = list(accumulate(map(len, raws), initial=self._size))
        self._ends.extend(ends[1:])
        self._size = ends[-1]

    def get(self, number: int) -> bytes:
        return self._bytes.read(self._ends[number - 1], self._ends[number])

    def pages(self, first: int, last: int) -> Iterator[Page]:
        for start in range(first, last + 1, _SCAN_MESSAGES):
            edges = self._ends[start - 1 : min(start + _SCAN_MESSAGES, last + 1)]
            base, data = edges[0], self._bytes.read(edges[0], edges[-1])
            places = [edge - base for edge in edges]
            yield Page(data, range(start, start + len(places) - 1), places[:-1], places[1:])

    def scan(self, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        return chain.from_iterable(map(Page.messages, self.pages(first, last)))

    def some(self, numbers: Sequence[int]) -> dict[int, bytes]:
        """These, and perhaps others. Neighbours are read together."""
        first, last = min(numbers), max(numbers)
        if last - first < _NEAR * len(numbers):
            return dict(self.scan(first, last))
        return {number: self.get(number) for number in numbers}

    def last_containing(self, needle: bytes, before: int, within: int) -> int | None:
        """The newest of the `within` messages before this one that holds these bytes."""
        if within > _NEAR and (found := self.last_containing(needle, before, _NEAR)):
            return found
        first = max(before - 1 - within, 0)
        ends = self._ends[first:before]
        start = max(ends[0], ends[-1] - _FARTHEST_SOUGHT)
        at = self._bytes.read(start, ends[-1]).rfind(needle)
        return first + bisect_right(ends, start + at) if at >= 0 else None
