"""The file that `--log` names."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fixtui.errors import InputError
from fixtui.sources.proxylog import HEADING, MARK, Record


class LogFile:
    """Private to the user. A log of an earlier run is added to, and no other file is touched."""

    def __init__(self, path: Path, first: Iterable[Record] = ()) -> None:
        self.path = path
        try:
            ending = self._last_byte()
            self._file = open(path, "ab", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise self._cannot_write(error) from None
        self._write(HEADING if ending in b"\n" else b"\n" + HEADING)
        self.add(first)

    def _last_byte(self) -> bytes:
        if not (self.path.is_file() and self.path.stat().st_size):
            return b""
        with self.path.open("rb") as file:
            if file.read(len(MARK)) != MARK:
                raise InputError(f"{self.path} exists, and is not a proxy's log. Choose another name.")
            file.seek(-1, os.SEEK_END)
            return file.read()

    def add(self, records: Iterable[Record]) -> None:
        self._write(b"".join([record.encode() for record in records]))

    def _write(self, data: bytes) -> None:
        try:
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            self.close()
            raise self._cannot_write(error) from None

    def _cannot_write(self, error: Exception) -> InputError:
        return InputError(f"{self.path}: cannot write this file: {getattr(error, 'strerror', error)}.")

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
