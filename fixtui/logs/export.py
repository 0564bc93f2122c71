"""Messages out to a file: raw FIX, piped text, JSON lines or CSV. Secrets are masked before they get here."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from fixtui.diagnose.summary import summarise
from fixtui.errors import InputError
from fixtui.logs.conversation import Conversation, Entry
from fixtui.wire import AUTO, Field, Message, checksum, format_timestamp, is_garbled, printable, seal

FORMATS = {
    ".fix": "raw",
    ".raw": "raw",
    ".log": "piped",
    ".txt": "piped",
    ".jsonl": "jsonl",
    ".csv": "csv",
    ".md": "markdown",
}
_NAME_KINDS = {
    **dict.fromkeys((49, 56, 115, 128, 109, 76, 375, 439), "FIRM"),
    **dict.fromkeys((50, 57, 116, 129, 553, 337), "USER"),
    **dict.fromkeys((1, 79, 440), "ACCOUNT"),
    **dict.fromkeys((448, 523, 524, 757), "PARTY"),
    355: "KEY",
}
_FREE_TEXT = (58, 148, 213)
_COLUMNS = (49, 56, 11, 41, 37, 1, 55, 54, 38, 44, 39, 58)


class Aliases:
    """Replaces names and accounts, each always by the same alias. A venue's public names stay."""

    def __init__(self, keep: Iterable[str] = ()) -> None:
        self._keep = {*keep, "G", "null", ""}
        self._aliases: dict[str, str] = {}
        self._pattern: re.Pattern[str] | None = None

    def learn(self, message: Message) -> None:
        for tag, value in message.fields:
            is_name = tag in _NAME_KINDS and (tag != 355 or message.msg_type == "A")
            if is_name and value not in self._keep and value not in self._aliases:
                self._aliases[value] = f"{_NAME_KINDS[tag]}{len(self._aliases) + 1}"
                self._pattern = None

    def text(self, text: str) -> str:
        names = [re.escape(name) for name in sorted(self._aliases, key=len, reverse=True) if len(name) > 2]
        if names and not self._pattern:
            self._pattern = re.compile(rf"(?<![A-Za-z0-9])(?:{'|'.join(names)})(?![A-Za-z0-9])")
        return self._pattern.sub(lambda found: self._aliases[found[0]], text) if self._pattern else text

    def message(self, message: Message) -> Message:
        self.learn(message)
        fields = [
            Field(
                tag,
                self._aliases.get(value, value)
                if tag in _NAME_KINDS
                else self.text(value)
                if tag in _FREE_TEXT
                else value,
            )
            for tag, value in message.fields
        ]
        for at, field in enumerate(fields[1:], 1):
            if field != message.fields[at] and (fields[at - 1].tag, field.tag) in ((354, 355), (212, 213)):
                fields[at - 1] = Field(fields[at - 1].tag, str(len(field.value)))
        renamed = Message(fields)
        if not is_garbled(message):
            return seal(renamed, always=True)
        return seal(renamed.replaced(10, AUTO)) if message[10] == checksum(message) else renamed


def piped(message: Message) -> str:
    return printable(message.text().replace("\x01", "|"))


def format_of(path: Path) -> str:
    if not (kind := FORMATS.get(path.suffix.lower())):
        raise InputError(f"{path}: end the name with one of {', '.join(FORMATS)}, to say which format you want.")
    return kind


def write_file(path: Path, chunks: Iterable[bytes]) -> None:
    """Private to the user, and never half written."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}")
    direct = path.exists() and not path.is_file()  # such as /dev/stdout
    try:
        with os.fdopen(
            os.open(path if direct else scratch, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb"
        ) as file:
            file.writelines(chunks)
        if not direct:
            scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write this file: {error.strerror}.") from None
    finally:
        if not direct and scratch.exists():
            scratch.unlink()


def exported(conversation: Conversation, lines: Iterable[int], kind: str, aliases: Aliases | None) -> Iterator[bytes]:
    if kind == "csv":
        names = conversation.entry(1).dictionary.names if len(conversation) else {}
        yield _csv_line(
            [
                "Line",
                "Time",
                "Direction",
                "Seq",
                "Type",
                "Summary",
                "Problem",
                *(names.get(t, str(t)) for t in _COLUMNS),
                "Message",
            ]
        )
    for line in lines:
        entry = conversation.entry(line)
        message = aliases.message(entry.message) if aliases else entry.message
        if kind == "raw":
            yield message.encode() + b"\n"
        elif kind == "piped":
            yield piped(message).encode() + b"\n"
        else:
            record = _record(conversation, entry, message, aliases.text if aliases else str)
            if kind == "csv":
                yield _csv_line(
                    [*map(str, record.values()), *(printable(message[tag]) for tag in _COLUMNS), piped(message)]
                )
            else:
                fields = [[tag, printable(value)] for tag, value in message.fields]
                yield json.dumps({**record, "message": piped(message), "fields": fields}).encode() + b"\n"


def _record(
    conversation: Conversation, entry: Entry, message: Message, rename: Callable[[str], str]
) -> dict[str, object]:
    findings = conversation.book.by_line.get(entry.line)
    return {
        "line": conversation.place(entry.line)[1],
        "time": format_timestamp(entry.time) if entry.time else "",
        "direction": "out" if entry.outbound else "in",
        "seq": printable(message[34]),
        "type": entry.dictionary.message_name(message.msg_type),
        "summary": summarise(message, entry.dictionary),
        "problem": rename(findings[0].cause) if findings else "",
    }


def _csv_line(cells: list[str]) -> bytes:
    # A leading apostrophe makes a spreadsheet show the cell as text.
    safe = ["'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell for cell in cells]
    csv.writer(line := io.StringIO(), quoting=csv.QUOTE_ALL).writerow(safe)
    return line.getvalue().encode()
