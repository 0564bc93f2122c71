"""Checks a script's lines, or hands it on if it is a lesson."""

from collections.abc import Mapping
from pathlib import Path

from fixtui.checking.lessons import check_lesson
from fixtui.checking.report import Part, Progress, Report
from fixtui.client.client import Client
from fixtui.commands.offline import Offline
from fixtui.commands.script import LESSON_WORDS, Script, check_script, read_script, refuse_unused
from fixtui.errors import InputError, plural
from fixtui.profiles.acceptors import DEFAULT_PORT, open_to_any
from fixtui.profiles.files import load_profile
from fixtui.venues.venue import load_venue

_USUAL_VENUES = ("fix", "cme-ilink2")  # on which `certify` and `run` play a script that names none


def check_file(path: Path, venue: str, profile: str, values: Mapping[str, str], progress: Progress) -> Report:
    if profile and venue:
        raise InputError("--venue is for the practice venue. A profile names its own venue.")
    try:
        script = read_script(path, values)
        refuse_unused(script)
    except InputError as error:
        return Report("script", path.name, [Part("lines", "The file cannot be read as a script.", [str(error)])])
    teaches = script.covers or any(line.word in ("hint", "solution", *LESSON_WORDS) for line in script.lines)
    if teaches or path.resolve().parent.name == "lessons":
        return Report("lesson", path.name, check_lesson(script, progress))
    return Report("script", path.name, [_script(script, venue, profile)])


def _script(script: Script, venue: str, profile: str) -> Part:
    commands = [line for part in (script.opening, script.setup, *script.parts) for line in part.commands]
    if not commands:
        return Part("lines", "The script has no command.", [f"{script.path}: there is nothing to run."])
    given = load_profile(profile) if profile else None
    errors = []
    for name in [venue or script.venue] if given or venue or script.venue else _USUAL_VENUES:
        with Offline() as bench:
            try:
                client = bench.open(given) if given else _practice(script, name, bench)
                check_script(script, client, bench)
            except InputError as error:
                errors.append(str(error))
                continue
        cases = f" in {plural(len(script.parts), 'case')}" if script.parts else ""
        where = client.profile.name if given else client.venue.name
        return Part("lines", f"{plural(len(commands), 'command')}{cases} can be run on {where}. Nothing was sent.")
    aside = "" if given or venue or script.venue else " It was read as plain FIX: --venue or --profile changes that."
    return Part("lines", f"A line cannot be run.{aside}", errors[:1])


def _practice(script: Script, name: str, bench: Offline) -> Client:
    venue = load_venue(name, script.path.parent if name == script.venue else None)
    words = {line.word for line in script.lines}
    requires_it = any(line.words == ["role", "acceptor"] for line in script.opening.lines)
    is_an_acceptors = requires_it or ("listen" in words and words.isdisjoint(("open", "accept", "logon")))
    return bench.open(open_to_any(venue, DEFAULT_PORT)) if is_an_acceptors else bench.open_practice(venue)
