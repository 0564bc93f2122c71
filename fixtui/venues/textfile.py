"""Reads the small text files that users write, however their editor saved them."""

from collections.abc import Callable
from pathlib import Path

from fixtui.errors import InputError
from fixtui.wire.charsets import encoding_of_file
from fixtui.wire.code_pages import may_be_misread

MAX_TEXT_FILE_BYTES = 16 * 1024 * 1024


def unreadable(name: str | Path, error: OSError | ValueError) -> InputError:
    return InputError(f"{name}: cannot read this file: {getattr(error, 'strerror', error)}.")


def read_start(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def read_text(path: Path) -> str:
    return read_text_and_encoding(path)[0]


def read_text_to_send(path: Path, is_sent: Callable[[str], bool]) -> str:
    """`is_sent` says whether a line may hold text that goes into a message."""
    text, encoding = read_text_and_encoding(path)
    for number, line in enumerate(text.split("\n"), 1):
        if is_sent(line) and may_be_misread(line.partition(" #")[0], encoding):
            problem = "its characters may be misread, because the file does not name its encoding. Save it as UTF-8."
            raise InputError(f"{path}, line {number}: {problem}")
    return text


def read_text_and_encoding(path: Path, encoding: str = "") -> tuple[str, str]:
    """The encoding is detected, unless it is given."""
    data = read_start(path, MAX_TEXT_FILE_BYTES + 1)
    if len(data) > MAX_TEXT_FILE_BYTES:
        raise InputError(f"{path}: this kind of file may be {MAX_TEXT_FILE_BYTES >> 20} MB at most.")
    encoding = encoding or encoding_of_file(data)
    text = data.decode(encoding, "replace").removeprefix("\ufeff")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding
