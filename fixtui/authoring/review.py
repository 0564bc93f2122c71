"""The doubts of a venue's folder, and the user's answers to them. An answer is saved at once."""

import re
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from fixtui.authoring.folder.contents import own_overlay, refusals_in
from fixtui.authoring.folder.remarks import REMARKS_FILE, read_remarks
from fixtui.authoring.folder.storing import read_record, write_checked
from fixtui.errors import InputError
from fixtui.venues.textfile import read_text
from fixtui.venues.venue import SUITE_FILE, Venue


@dataclass(frozen=True)
class Doubt:
    id: str
    text: str
    where: str
    words: str  # the source's own
    evidence: str  # what a log or a sample shows
    is_rule: bool  # otherwise an answer only closes it
    is_enforced: bool
    answer: bool | None  # accepted, dropped, or still open
    file: Path


@dataclass(frozen=True)
class Review:
    title: str
    messages: int
    fields: int
    refusals: int
    certain_rules: int
    doubts: tuple[Doubt, ...]

    @property
    def open_doubts(self) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.answer is None]


def review_of(folder: Path) -> Review:
    return review_in(loaded(folder))


def loaded(folder: Path) -> Venue:
    """By its path alone, because a built-in venue may have the folder's name."""
    venue = Venue(folder.resolve())
    venue.check()
    return venue


def review_in(venue: Venue) -> Review:
    messages = own_overlay(venue).messages
    fields = {tag for message in messages.values() for tag in message.notes}
    certain = [rule for rule in venue.rules if not rule.doubt and not rule.id.startswith("fix.")]
    return Review(
        venue.settings.title, len(messages), len(fields), len(refusals_in(venue)), len(certain), _doubts(venue)
    )


def _doubts(venue: Venue) -> tuple[Doubt, ...]:
    rules, remarks = venue.folder / "rules.toml", venue.folder / REMARKS_FILE
    doubts = [
        Doubt(one.id, one.doubt, one.source, one.words, one.evidence, True, one.is_in_force, one.confirmed, rules)
        for one in venue.table.rule
        if one.doubt
    ]
    doubts += [
        Doubt(one.id, one.text, one.source, one.words, "", False, False, one.confirmed, remarks)
        for one in read_remarks(venue.folder)
    ]
    return tuple(doubts)


def answer(folder: Path, doubt: Doubt, confirmed: bool | None) -> Review:
    """True accepts the doubt's rule, False drops it, and None opens the doubt again."""
    text, record = read_text(doubt.file), read_record(folder)
    changed = {doubt.file.name: _with_answer(text, doubt, confirmed)}
    write_checked(folder, changed, record, record.files.get(SUITE_FILE) if record else None)
    return review_of(folder)


def line_of(doubt: Doubt) -> int:
    """In its file, for an editor."""
    text = read_text(doubt.file)
    found = re.search(rf"""(?m)^\s*id\s*=\s*["']{re.escape(doubt.id)}["']""", text)
    return text.count("\n", 0, found.end()) + 1 if found else 1


def _with_answer(text: str, doubt: Doubt, confirmed: bool | None) -> str:
    """Only the row's own text is parsed and changed, because a whole file takes seconds."""
    parts = re.split(r"(?m)^(?=[ \t]*\[\[)", text)
    for at, part in enumerate(parts):
        if doubt.id not in part:
            continue
        body = part.rstrip("\n") + "\n"
        try:
            document = tomlkit.parse(body)
        except ValueError:
            break
        for row in document.get("rule" if doubt.is_rule else "doubt", ()):
            if row.get("id") == doubt.id:
                row.pop("confirmed", None)
                row.update({} if confirmed is None else {"confirmed": confirmed})
                parts[at] = tomlkit.dumps(document) + part[len(body) :]
                return "".join(parts)
    raise InputError(f"{doubt.file}: {doubt.id} was not found. The file has changed, so open the review again.")
