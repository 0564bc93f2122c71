"""Puts an import's files into the folder: all of them or none, and with the user's edits kept."""

import re
import shutil
import tempfile
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from fixtui.authoring.folder.changes import changes_between
from fixtui.authoring.folder.editions import data_in, with_edition
from fixtui.authoring.folder.remarks import read_remarks
from fixtui.authoring.folder.suite import suite_text
from fixtui.authoring.folder.words import line
from fixtui.errors import InputError
from fixtui.venues.home import write_file
from fixtui.venues.textfile import read_text, unreadable
from fixtui.venues.tomlfile import FORMAT, TomlFile
from fixtui.venues.venue import SUITE_FILE, Venue

RECORD_FILE = ".import.json"


class Record(msgspec.Struct):
    """What the last import read and wrote. The user's edits are what differs from `files`."""

    format: int = FORMAT
    prefix: str = ""
    peer: str = ""
    me: str = ""
    sources: dict[str, list[str]] = {}
    files: dict[str, str] = {}


@dataclass
class Stored:
    changes: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # the user's edits that differ from the new edition


def read_record(folder: Path) -> Record | None:
    path = folder / RECORD_FILE
    try:
        record = msgspec.json.decode(path.read_bytes(), type=Record)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise unreadable(path, error) from None
    except msgspec.DecodeError:
        raise InputError(
            f"{path}: this file is damaged, so fixtui cannot find your edits. Import into a new folder."
        ) from None
    if record.format != FORMAT:
        raise InputError(f"{path}: this fixtui reads format {FORMAT}. A newer one wrote the file: upgrade fixtui.")
    return record


def earlier_import(folder: Path) -> Record | None:
    """Raises if the folder holds anything else."""
    if record := read_record(folder):
        return record
    try:
        is_in_use = any(path.name[0] != "." for path in folder.iterdir())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{folder}: this cannot be the venue's folder: {error.strerror}.") from None
    if is_in_use:
        raise InputError(f"{folder} has files that `fixtui import` did not make. Give -o a new or an empty folder.")
    return None


def keep_rules_of(record: Record, logs: Iterable[Path]) -> None:
    """For logs that cannot be read again. What they taught about a rule then counts as the user's own edit."""
    names = tuple(line(path.name) for path in logs)

    def is_theirs(text: str) -> bool:
        rule = tomllib.loads(text)["rule"][0]
        is_waived = not rule.get("enforced", True) and rule.get("evidence", "").startswith(names)
        return bool(is_waived or rule.get("source", "").startswith(names))

    start, *rules = re.split(r"(?m)^(?=\[\[rule\]\])", record.files.get("rules.toml", ""))
    record.files["rules.toml"] = "".join([start, *(rule for rule in rules if not is_theirs(rule))])


def dropped_rules(folder: Path, record: Record) -> set[str]:
    """The ids of the rules that are deleted or turned off since the last import."""
    path = folder / "rules.toml"
    if not path.exists():
        return set()
    TomlFile(path)  # for its errors
    made, own = (data_in(text).get("rule", {}) for text in (record.files.get("rules.toml", ""), read_text(path)))
    off = {name for name, rule in own.items() if rule.get("confirmed") is False}
    unenforced = {name for name, rule in own.items() if rule.get("enforced") is False}
    off |= {name for name in unenforced if made.get(name, {}).get("enforced", True)}
    return off | set(made).difference(own)


def store(folder: Path, record: Record, earlier: Record | None) -> Stored:
    """`record.files` are the new edition's. Nothing is written until the result is known to load."""
    old, stored, texts = earlier.files if earlier else {}, Stored(), {}
    for name in {**old, **record.files}.keys() - {SUITE_FILE}:
        path, new = folder / name, record.files.get(name, "")
        if not path.exists():
            # A file that the user has deleted stays deleted, but without venue.toml there is no venue.
            texts[name] = new if name not in old or name == "venue.toml" else ""
            continue
        TomlFile(path)  # for its errors
        try:
            texts[name], kept = with_edition(read_text(path), old.get(name, ""), new)
        except ValueError as error:
            raise InputError(f"{path}: {error}. Nothing was changed.") from None
        stored.kept += [f"{name}: {' '.join(place)}" for place in kept]
    venue = write_checked(folder, texts, record, old.get(SUITE_FILE))
    stored.changes = changes_between(old, record.files, venue.dictionary()) if earlier else []
    return stored


def write_checked(folder: Path, texts: dict[str, str], record: Record | None, old_suite: str | None) -> Venue:
    """An empty text removes its file. The suite follows the rules, unless the user has changed it from `old_suite`."""
    venue, new_suite = _trial(folder, texts)
    files = dict(texts)
    if record:
        suite = folder / SUITE_FILE
        is_edited = read_text(suite) != old_suite if suite.exists() else old_suite is not None
        record.files[SUITE_FILE] = (old_suite or "") if is_edited else new_suite
        files |= {} if is_edited else {SUITE_FILE: record.files[SUITE_FILE]}
        # Last, because a record that is behind the files only makes them look edited, which loses nothing.
        files[RECORD_FILE] = msgspec.json.encode(record).decode()
    _write_all(folder, files)
    return venue


def _trial(folder: Path, texts: dict[str, str]) -> tuple[Venue, str]:
    """The folder as it will be, loaded from a copy, and its suite."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch).resolve() / (folder.resolve().name or "venue")
        copy.mkdir()
        for path in folder.glob("*.toml"):
            shutil.copyfile(path, copy / path.name)
        for name, text in texts.items():
            (copy / name).unlink(missing_ok=True)
            if text:
                (copy / name).write_text(text, "utf-8")
        try:
            venue = Venue(copy, beside=folder.resolve().parent)
            venue.check()
            read_remarks(copy)
            return venue, suite_text(venue)
        except InputError as error:
            raise InputError(f"{str(error).replace(str(copy), str(folder))} Nothing was changed.") from None


def _write_all(folder: Path, texts: dict[str, str]) -> None:
    before: dict[Path, bytes | None] = {}
    is_new = not folder.exists()
    try:
        for name, text in texts.items():
            path = folder / name
            old = path.read_bytes() if path.exists() else None
            if (old or b"") != text.encode():
                before[path] = old
                _put(path, text.encode() or None)
    except BaseException:
        for path, old in before.items():
            with suppress(InputError, OSError):
                _put(path, old)
        with suppress(OSError):
            if is_new:
                folder.rmdir()
        raise


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        write_file(path, [content], make_folder=True)
