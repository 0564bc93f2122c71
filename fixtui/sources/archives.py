"""Compressed logs: gzip, bzip2, xz, and a zip archive of one file."""

import io
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, cast

from fixtui.errors import InputError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_MARKS = {
    b"\x1f\x8b": "gzip",
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
    b"\xfd7zXZ": "xz",
    b"PK\x03\x04": "zip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x04\x22\x4d\x18": "lz4",
}


class Damaged(Exception):
    """The rest cannot be read. The text is a note for the user."""


class ChunkFile(io.RawIOBase):
    """Chunks as a file, for a pipe that cannot go back to the bytes that showed its format."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._held = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        self._held = self._held or memoryview(next(self._chunks, b""))
        size = min(len(target), len(self._held))
        target[:size] = self._held[:size]
        self._held = self._held[size:]
        return size


def archive_kind(start: bytes) -> str | None:
    return next((kind for mark, kind in _MARKS.items() if start.startswith(mark)), None)


def unpacked(name: str, kind: str, file: IO[bytes], block_bytes: int) -> Iterator[bytes]:
    """In blocks of about that size. All that came before any damage is given before `Damaged` is raised."""
    import lzma
    import zipfile
    import zlib

    block, problem = bytearray(), ""
    try:
        with _opened(name, kind, file) as content:
            while piece := content.read1(block_bytes - len(block)):
                block += piece
                if len(block) >= block_bytes:
                    yield bytes(block)
                    block.clear()
    except EOFError:
        problem = f"The {kind} data is cut off; the part before that was read."
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        problem = f"The {kind} data is damaged; what follows the damage was not read."
    if block:
        yield bytes(block)
    if problem:
        raise Damaged(problem)


def _opened(name: str, kind: str, file: IO[bytes]) -> io.BufferedIOBase:
    import bz2
    import gzip
    import lzma

    match kind:
        case "gzip":
            return gzip.GzipFile(fileobj=file, mode="rb")
        case "bzip2":
            return bz2.BZ2File(file)
        case "xz":
            return lzma.LZMAFile(file)
        case "zip":
            return _only_member(name, file)
    raise InputError(f"{name} is a {kind} archive. Unpack it first; gzip, bzip2, xz and zip are read as they are.")


def _only_member(name: str, file: IO[bytes]) -> io.BufferedIOBase:
    import zipfile

    try:
        archive = zipfile.ZipFile(file)
        # A Mac adds a hidden file beside each real one.
        members = [one for one in archive.infolist() if not one.is_dir() and not one.filename.startswith("__MACOSX/")]
        if len(members) != 1:
            raise InputError(f"{name} is a zip archive of {len(members)} files. Unpack it, and give the folder.")
        if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError  # zipfile expands the others without a limit
        return cast(io.BufferedIOBase, archive.open(members[0]))
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError):
        reasons = "is damaged, has a password, is packed in an unusual way, or comes through a pipe"
        raise InputError(f"{name} is a zip archive that {reasons}. Unpack it first.") from None
