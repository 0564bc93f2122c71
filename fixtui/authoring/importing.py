"""Builds a venue's folder from its documents, dictionaries and logs. The command line and the screen both call this."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from fixtui.authoring.folder.building import Naming, build_files
from fixtui.authoring.folder.contents import messages_in, refusals_in, version_in
from fixtui.authoring.folder.storing import Record, dropped_rules, earlier_import, keep_rules_of, store
from fixtui.authoring.folder.words import slug, without_slots
from fixtui.authoring.inputs import Inputs, Kind, Progress, sort_inputs
from fixtui.authoring.reading import read_inputs
from fixtui.authoring.review import Review, loaded, review_in
from fixtui.errors import InputError
from fixtui.venues.venue import Venue

_READING_DONE = 0.9
_LONGEST_ACRONYM = 3


@dataclass(frozen=True)
class Imported:
    venue: Venue
    review: Review
    is_update: bool
    changes: list[str]  # since the last import
    kept: list[str]  # the user's edits that differ from the new edition
    read_again: list[Path]  # sources of the last import that were not named this time
    lost: list[Path]  # such logs that are no longer there

    def as_json(self) -> dict[str, Any]:
        return {
            "begin_string": version_in(self.venue),
            "messages": messages_in(self.venue),
            "refusals": refusals_in(self.venue),
            "doubts": [{"id": one.id, "text": one.text, "where": one.where} for one in self.review.open_doubts],
            "changes": self.changes,
            "kept": self.kept,
        }


def import_venue(paths: Sequence[Path], folder: Path, me: str = "", progress: Progress = lambda *_: None) -> Imported:
    """It raises InputError, or whatever `progress` raises. The folder is then as it was."""
    earlier = earlier_import(folder)
    inputs = sort_inputs(paths, folder)
    read_again, lost = _add_earlier_sources(inputs, earlier) if earlier else ([], [])
    me = me or (earlier.me if earlier else "")
    draft = read_inputs(inputs, me, progress)
    progress("Writing the folder", _READING_DONE)
    naming, dropped = _naming(folder, [draft.title, *(path.stem for path in paths)]), set[str]()
    if earlier:
        keep_rules_of(earlier, lost)
        naming, dropped = Naming(earlier.prefix, earlier.peer), dropped_rules(folder, earlier)
    sources = {str(kind): [str(path.resolve()) for path in files] for kind, files in inputs.files.items()}
    record = Record(prefix=naming.prefix, peer=naming.peer, me=me, sources=sources)
    record.files = build_files(draft, naming, dropped)
    progress("Checking the folder", (1 + _READING_DONE) / 2)
    stored = store(folder, record, earlier)
    venue = loaded(folder)
    return Imported(venue, review_in(venue), earlier is not None, stored.changes, stored.kept, read_again, lost)


def _add_earlier_sources(inputs: Inputs, earlier: Record) -> tuple[list[Path], list[Path]]:
    """A new document takes the place of the old documents, and keeps what the logs taught. So too for each kind."""
    read_again, lost = [], []
    for kind, names in earlier.sources.items():
        if kind in inputs.files:
            continue
        there = [path for path in map(Path, names) if path.exists()]
        gone = [path for path in map(Path, names) if path not in there]
        if gone and kind != "logs":
            problem = "no longer exists, and the folder was made from it. Give its new path too, or use a new folder."
            raise InputError(f"{gone[0]} {problem}")
        lost += gone
        read_again += there
        inputs.files |= {cast(Kind, kind): there} if there else {}
        inputs.found.update(there)
    return read_again, lost


def _naming(folder: Path, titles: list[str]) -> Naming:
    """After the folder, with the spelling that a title has."""
    name = without_slots(re.sub(r"[-_]+", " ", folder.resolve().name)) or "Venue"
    found = re.findall(rf"(?i)(?<![a-z]){re.escape(name)}(?![a-z])", "\n".join(titles))
    spellings = [one for one in found if not one.islower()]
    plain = name.upper() if len(name) <= _LONGEST_ACRONYM else name.title()
    peer = (spellings or [plain])[0] if name.islower() else name
    prefix = slug(name.lower())
    return Naming("venue" if prefix in ("", "fix", "engine", "net", "log", "tls", "orders", "market") else prefix, peer)
