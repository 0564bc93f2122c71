"""The explanations of `data/causes.toml`: what an engine's trouble means, and what its owner can do."""

import re
from collections.abc import Mapping, Set
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from fixtui.engines.events import Engine
from fixtui.venues.rules import Confidence, RemedyKind
from fixtui.venues.tomlfile import Settings, TomlFile

_QUICKFIX = ("cpp", "j", "n", "go")


class Conditional(Settings, frozen=True, kw_only=True):
    when: tuple[str, ...] = ()  # facts, all of which must hold
    unless: tuple[str, ...] = ()

    def holds(self, facts: Set[str]) -> bool:
        return facts.isdisjoint(self.unless) and all(fact in facts for fact in self.when)


class RemedyRow(Conditional, frozen=True, kw_only=True):
    kind: RemedyKind
    text: str
    engines: tuple[Engine | Literal["quickfix"], ...] = ()  # on which it works; if none is named, on all

    def works_on(self, engine: str) -> bool:
        named = self.engines
        return not (named and engine) or engine in named or ("quickfix" in named and engine in _QUICKFIX)


class Cause(Conditional, frozen=True, kw_only=True):
    id: str
    title: str
    cause: str
    outcome: str = ""
    remedies: tuple[RemedyRow, ...] = ()
    tags: tuple[int, ...] = ()
    severity: Literal["error", "warning", "note"] = "error"
    confidence: Confidence = "certain"
    vague: bool = False  # a line that says more, about the same attempt, takes its place
    passing: bool = False  # a later logon shows that it is over
    inferred: str = ""


class ReasonRow(Settings, frozen=True):
    cause: str
    says: str
    codes: tuple[str, ...] = ()  # such as "373=1"


class _File(Settings, frozen=True):
    words: dict[str, dict[str, str]]
    reason: tuple[ReasonRow, ...]
    cause: tuple[Cause, ...]


@cache
def table() -> _File:
    return TomlFile(Path(__file__).parent / "data" / "causes.toml").convert(_File)


def cause_for(cause_id: str, facts: Set[str]) -> Cause:
    """Rows that share an id are tried in order, and the last has no condition."""
    return next(row for row in table().cause if row.id == cause_id and row.holds(facts))


@lru_cache(maxsize=256)
def reason_for(text: str, code: str = "") -> str | None:
    """The cause for which an engine gives this text when it refuses a message, or failing that, this code."""
    rows = table().reason
    worded = next((row for row in rows if re.search(row.says, text, re.I)), None)
    row = worded or next((row for row in rows if code in row.codes), None)
    return row.cause if row else None


@cache
def words_for(engine: str) -> Mapping[str, str]:
    """The slots that name a setting in that engine's own terms."""
    return {name: words.get(engine, words["any"]) for name, words in table().words.items()}


def cfg_words() -> dict[str, str]:
    """The slots that change when fixtui itself runs on a `.cfg`."""
    return {name: words["cfg"] for name, words in table().words.items() if "cfg" in words}
