"""Reads the small text files that users write, however their editor saved them."""

import codecs
from pathlib import Path

from fixtui.errors import InputError

MAX_TEXT_FILE_BYTES = 16 * 1024 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if these first bytes of a file say or show so."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:256]
    for encoding, zeros, letters in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(sample) > 7 and sample[zeros::2].count(0) > len(sample) // 3 and 0 not in sample[letters::2]:
            return encoding
    return None


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TEXT_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read this file: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_TEXT_FILE_BYTES:
        raise InputError(f"{path}: this kind of file may be {MAX_TEXT_FILE_BYTES >> 20} MB at most.")
    try:
        text = data.decode(wide_encoding(data) or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
