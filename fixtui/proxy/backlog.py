"""The notices that wait for the diagnosis. However far behind that is, memory stays level and the bytes flow."""

import os
import struct
import tempfile
from collections import deque
from functools import cached_property
from typing import IO, TYPE_CHECKING

from msgspec import msgpack

from fixtui.proxy.notices import Notice, Said

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM

MOST_IN_MEMORY = 8 * 1024 * 1024
MOST_ON_DISK = 2 * 1024 * 1024 * 1024
_BLOCK_BYTES = 64 * 1024
_NONCE_BYTES = 12
_SIZE = struct.Struct("<I")
_encode, _decode = msgpack.Encoder().encode, msgpack.Decoder(Notice).decode


class Backlog:
    """Blocks in memory, then those in a private temporary file, then the block that is being filled.

    They are not masked, so the file is encrypted, with a key that is kept only in memory.
    """

    def __init__(self) -> None:
        self._blocks: deque[bytes] = deque()
        self._in_memory = 0
        self._file: IO[bytes] | None = None
        self._sizes_on_disk: deque[int] = deque()
        self._read = self._written = 0
        self._open = bytearray()

    @cached_property
    def _cipher(self) -> "AESGCM":
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        return AESGCM(AESGCM.generate_key(256))

    @property
    def size(self) -> int:
        return self._in_memory + self._written - self._read + len(self._open)

    def add(self, notice: Notice) -> None:
        record = _encode(notice)
        self._open += _SIZE.pack(len(record)) + record
        if len(self._open) < _BLOCK_BYTES:
            return
        block, self._open = bytes(self._open), bytearray()
        if self._in_memory < MOST_IN_MEMORY and not self._sizes_on_disk:
            self._blocks.append(block)
            self._in_memory += len(block)
        elif not self._spill(block):
            self.add(Said(notice.time, 0, _LOST, alters_traffic=True))

    def take(self) -> bytes:
        """The oldest block, for `notices_in`."""
        if self._blocks:
            self._in_memory -= len(self._blocks[0])
            return self._blocks.popleft()
        if self._file and self._sizes_on_disk:
            self._file.seek(self._read)
            block = self._file.read(self._sizes_on_disk.popleft())
            self._read += len(block)
            if not self._sizes_on_disk:
                self._file.close()
                self._file, self._read, self._written = None, 0, 0
            return self._cipher.decrypt(block[:_NONCE_BYTES], block[_NONCE_BYTES:], None)
        block, self._open = bytes(self._open), bytearray()
        return block

    def _spill(self, block: bytes) -> bool:
        nonce = os.urandom(_NONCE_BYTES)
        block = nonce + self._cipher.encrypt(nonce, block, None)
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._file.seek(self._written)
            if self._written > MOST_ON_DISK or self._file.write(block) != len(block):
                return False
        except OSError:
            return False
        self._written += len(block)
        self._sizes_on_disk.append(len(block))
        return True


_LOST = (
    "Some messages were forwarded here but are not shown. "
    "The diagnosis is too far behind, and there was no space to store them."
)


def notices_in(block: bytes) -> list[Notice]:
    notices, at, view = [], 0, memoryview(block)
    while at < len(block):
        start = at + _SIZE.size
        at = start + _SIZE.unpack_from(block, at)[0]
        notices.append(_decode(view[start:at]))
    return notices
