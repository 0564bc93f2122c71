"""A run's verdicts on disk, a JSON line each, so that it can be taken up after the program has ended."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path

import msgspec

from fixtui.client.checks import Check
from fixtui.client.client import Client
from fixtui.commands.script import Script
from fixtui.errors import InputError
from fixtui.scripts.bookmarks import Bookmark, Place
from fixtui.scripts.reports import Report, write_report
from fixtui.scripts.results import CaseResult, Exhibit, Status
from fixtui.venues.home import data_folder, store

FORMAT = 1
_MOVED = "The program ended during this step. It had sent more messages than are shown: see the journal."


@dataclass(frozen=True)
class _Verdict:
    name: str
    status: Status
    detail: str
    seconds: float
    started: float
    checks: tuple[Check, ...]
    by_hand: bool
    note: str
    tries: int
    earlier: tuple[str, ...]
    kept: tuple[Exhibit, ...]
    sent: int = 0


@dataclass(frozen=True)
class _Record:
    format: int = FORMAT
    facts: dict[str, str] | None = None
    variables: dict[str, str] | None = None
    verdict: _Verdict | None = None
    digest: str = ""  # of the case's lines, so that a verdict is not kept for a case that has been edited
    place: Place | None = None  # with it, the verdict is only a bookmark; without a verdict, it moves the last one
    is_cut_short: bool | None = None
    is_begun_by_hand: bool = False  # the verdict is only the evidence so far
    row: str = ""  # the verdict and the digest are of this row of a sheet, with all its cases


@dataclass
class Progress:
    facts: dict[str, str]
    variables: dict[str, str]
    results: dict[str, tuple[str, CaseResult]]  # with their digests
    bookmarks: dict[str, tuple[str, Bookmark]]
    is_cut_short: bool = False
    begun: dict[str, tuple[str, CaseResult]] = field(default_factory=dict)  # by hand
    rows: dict[str, tuple[str, CaseResult]] = field(default_factory=dict)  # of a sheet, by their ids


class SavedRun:
    """There is one for each script or sheet, and session. A run goes on even where nothing can be written."""

    def __init__(self, script: Script, client: Client, source: Path) -> None:
        settings = client.profile.settings
        key = (str(source.resolve()), settings.host, settings.port, settings.sender, settings.target)
        self.path = data_folder() / "runs" / f"{digest(repr((*key, settings.qualifier)))}.jsonl"
        self.is_current = False  # the file is of this run, not of an earlier one
        self._script, self._client, self._heading = script, client, _Record()

    def note(self, facts: dict[str, str], *, is_cut_short: bool) -> None:
        self._heading = _Record(facts=facts, is_cut_short=is_cut_short)
        if self.is_current:
            self._append(self._heading)

    def add(
        self, result: CaseResult, case_digest: str, variables: dict[str, str] | None, place: Place | None = None
    ) -> None:
        self._add(result, _Record(variables=variables, digest=case_digest, place=place))

    def add_row(self, row: str, result: CaseResult, row_digest: str) -> None:
        self._add(result, _Record(digest=row_digest, row=row))

    def add_begun(self, so_far: CaseResult, case_digest: str) -> None:
        self._add(so_far, _Record(digest=case_digest, is_begun_by_hand=True))

    def _add(self, result: CaseResult, record: _Record) -> None:
        """An earlier run is replaced only now, so that a run which cannot even start loses nothing."""
        self.replace_earlier()
        kept = result.detached()
        verdict = _Verdict(**{one.name: getattr(kept, one.name) for one in fields(_Verdict)})
        if self.is_current:
            self._append(replace(record, verdict=verdict))

    def replace_earlier(self) -> None:
        if not self.is_current:
            with suppress(InputError):
                self.keep_report()
                store(self.path, json.dumps(asdict(self._heading)))
                self.is_current = True

    def keep_report(self) -> Path | None:
        """Of the run that is about to be replaced, so that its evidence is not lost."""
        if not (progress := self.load()):
            return None
        started = re.sub(r"[^\d-]", "", progress.facts.get("Started", ""))
        content = digest(self.path.read_text("utf-8", "replace"))[:6]  # two runs may start in one second
        path = self.path.with_name(f"{self._script.path.stem[:80]}-{started}-{content}.html")
        write_report(self.report_of(progress), path)
        return path

    def report_of(self, progress: Progress) -> Report:
        results = {name: result for name, (_, result) in progress.results.items()}
        results |= {name: bookmark.so_far for name, (_, bookmark) in progress.bookmarks.items()}
        results |= {name: so_far for name, (_, so_far) in progress.begun.items()}
        numbers = {case.name: number for number, case in enumerate(self._script.parts, 1)}
        return Report(self._script.title, progress.facts, list(results.values()), not progress.is_cut_short, numbers)

    def move(self, place: Place, variables: dict[str, str]) -> None:
        """The bookmark that was saved last. Its evidence stays as it was."""
        if self.is_current:
            self._append(_Record(variables=variables, place=place))

    def _append(self, record: _Record) -> None:
        with suppress(OSError), os.fdopen(os.open(self.path, os.O_WRONLY | os.O_APPEND), "w", encoding="utf-8") as file:
            file.write("\n" + json.dumps(asdict(record)))  # a line that a crash has cut spoils no other

    def load(self) -> Progress | None:
        try:
            lines = self.path.read_bytes().split(b"\n")
        except OSError:
            return None
        progress = Progress({}, {}, {}, {})
        for line in lines:
            with suppress(ValueError, msgspec.ValidationError, RecursionError):
                self._take(json.loads(line), progress)
        return progress if progress.facts else None

    def _take(self, written: object, progress: Progress) -> None:
        if isinstance(written, dict) and written.get("format") != FORMAT:
            raise InputError(f"{self.path} is not in format {FORMAT}, which this fixtui reads. Upgrade fixtui.")
        record = msgspec.convert(written, _Record)
        progress.facts = record.facts or progress.facts
        progress.variables = progress.variables if record.variables is None else record.variables
        progress.is_cut_short = progress.is_cut_short if record.is_cut_short is None else record.is_cut_short
        if verdict := record.verdict:
            result = CaseResult(transcript=self._client.transcript, **vars(verdict))
            if record.row:
                progress.rows[record.row] = record.digest, result
                return
            if record.is_begun_by_hand:
                progress.begun[verdict.name] = record.digest, result
                return
            progress.begun.pop(verdict.name, None)
            progress.bookmarks.pop(verdict.name, None)
            if record.place:
                progress.bookmarks[verdict.name] = record.digest, Bookmark(record.place, result)
            else:
                progress.results[verdict.name] = record.digest, result
        elif record.place and progress.bookmarks:
            name, (known, bookmark) = next(reversed(progress.bookmarks.items()))
            so_far = replace(bookmark.so_far, detail=_MOVED, sent=max(bookmark.so_far.sent, 1))
            progress.bookmarks[name] = known, Bookmark(record.place, so_far)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:16]
