"""Reads the files of a class, and counts nothing twice."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from fixtui.errors import InputError
from fixtui.training import progress
from fixtui.training.exam.report import Report, check_format, is_report, is_same_name, read_json, report_in, tidy_name
from fixtui.training.progress import Progress

MOST_FILES, MOST_ENTRIES = 2000, 50_000
_PROGRESS_KEYS = {"finished", "steps", "drills"}


@dataclass
class Handed:
    """The files that count. Each has a name, without which it could not be shown."""

    exams: dict[Path, Report] = field(default_factory=dict)
    progress: dict[Path, Progress] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)  # of all the reports and progress files, even the bad ones
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # a file that may hold results is missing from them


def read_class(given: Sequence[Path]) -> Handed:
    handed, seen = Handed(), set[str]()
    for path, was_named in _files(given):
        if (real := os.path.realpath(path)) in seen:
            handed.notes.append(f"{path} was given twice. It counts once.")
            continue
        seen.add(real)
        try:
            _read(path, handed, was_named=was_named)
        except InputError as error:
            handed.paths.append(path)
            handed.errors.append(str(error))
    if not (handed.exams or handed.progress):
        nothing = f"There is no exam report or progress file in {', '.join(map(str, given))}."
        raise InputError("\n".join(handed.errors) or nothing)
    return handed


def _files(given: Sequence[Path]) -> list[tuple[Path, bool]]:
    """Each with whether it was named, and not just found in a folder."""
    found: list[tuple[Path, bool]] = []
    for path in given:
        is_folder = os.path.isdir(path)  # noqa: PTH112, because Path.is_dir raises for a name that is too long
        found += [(one, False) for one in _json_files(path)] if is_folder else [(path, True)]
        if len(found) > MOST_FILES:
            raise InputError(f"{path}: a class may have {MOST_FILES:,} files at most. Name a smaller folder.")
    return found


def _json_files(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot read this folder: {error.strerror}.")

    entries = 0
    for parent, folders, names in os.walk(folder, onerror=refuse):
        if (entries := entries + len(folders) + len(names)) > MOST_ENTRIES:
            raise InputError(f"{folder} has more than {MOST_ENTRIES:,} files. Name a smaller folder.")
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        wanted = (name for name in sorted(names) if name.lower().endswith(".json") and not name.startswith("."))
        yield from (Path(parent, name) for name in wanted)


def _read(path: Path, handed: Handed, *, was_named: bool) -> None:
    data = read_json(path)
    if is_report(data):
        report = report_in(data, path)
        report.name = _learner(report.name, path, handed)
        _add_exam(path, report, handed)
    elif _is_progress(data):
        own = _progress_in(data, path)
        own.name = _learner(own.name, path, handed)
        _add_progress(path, own, handed)
    elif was_named:
        raise InputError(f"{path} is not an exam report or a progress file.")
    else:
        handed.notes.append(f"{path} is not an exam report or a progress file, so it is left out.")
        return
    handed.paths.append(path)


def _is_progress(data: object) -> bool:
    return isinstance(data, dict) and data.keys() >= _PROGRESS_KEYS


def is_a_learners(path: Path) -> bool:
    try:
        data = read_json(path)
    except InputError:
        return False
    return is_report(data) or _is_progress(data)


def _progress_in(data: object, path: Path) -> Progress:
    check_format(data, progress.FORMAT, path)
    try:
        own = msgspec.convert(data, Progress)
    except msgspec.ValidationError as error:
        raise InputError(f"{path} is a damaged progress file: {error}.") from None
    if any(right > asked for right, asked in own.drills.values()):
        raise InputError(f"{path} is a damaged progress file: a drill has more right answers than questions.")
    return own


def _learner(name: str, path: Path, handed: Handed) -> str:
    """A progress file from an earlier version has no name, so the file or its folder must give one."""
    if tidy_name(name):
        return tidy_name(name)
    name = tidy_name(path.resolve().parent.name if path.stem.lower() == "progress" else path.stem) or path.name
    handed.notes.append(f'{path} has no name in it, so it is listed as "{name}".')
    return name


def _add_exam(path: Path, report: Report, handed: Handed) -> None:
    """Of two copies of one exam, the one with more answers counts."""
    for other_path, other in handed.exams.items():
        if (other.began, other.seed) != (report.began, report.seed):
            continue
        shared = min(len(other.answers), len(report.answers))
        if not is_same_name(other.name, report.name) or other.answers[:shared] != report.answers[:shared]:
            handed.notes.append(f"{path} and {other_path} began as one exam, but they differ. Both count.")
            continue
        kept, dropped = (path, other_path) if len(report.answers) > shared else (other_path, path)
        handed.notes.append(f"{dropped} is a copy of the exam in {kept}. It counts once.")
        if kept is other_path:
            return
        del handed.exams[other_path]
        break
    handed.exams[path] = report


def _add_progress(path: Path, own: Progress, handed: Handed) -> None:
    """A progress file only grows, so a later copy has all that an earlier one has."""
    for other_path, other in handed.progress.items():
        if not is_same_name(other.name, own.name):
            continue
        if _continues(other, own):
            handed.notes.append(f"{path} is a copy of the progress in {other_path}. It counts once.")
            return
        if _continues(own, other):
            handed.notes.append(f"{other_path} is a copy of the progress in {path}. It counts once.")
            del handed.progress[other_path]
            break
        handed.notes.append(f'{path} and {other_path} differ, but both have the name "{own.name}". They are added up.')
    handed.progress[path] = own


def _continues(later: Progress, earlier: Progress) -> bool:
    if len(later.attempts) < len(earlier.attempts) or not set(later.finished) >= set(earlier.finished):
        return False
    for new, old in zip(later.attempts, earlier.attempts, strict=False):
        is_behind = new.tries < old.tries or new.hints < old.hints or new.shown < old.shown or new.passed < old.passed
        if new.began != old.began or is_behind:
            return False
    return all(later.drills.get(topic, (0, 0))[1] >= asked for topic, (_, asked) in earlier.drills.items())
