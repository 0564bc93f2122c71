"""Opening the session that the arguments name."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from fixtui.cli import process
from fixtui.errors import InputError

if TYPE_CHECKING:
    from fixtui.client.client import Client
    from fixtui.commands.workbench import Workbench

DEFAULT_VENUE = "fix"
UNATTENDED_VENUE = "cme-ilink2"  # for `run` and `rules`, so that a user's automated jobs test what they always did


def ask_secret(prompt: str) -> str | None:
    from fixtui.shell import asking

    return asking.ask_secret(prompt)


def open_session(
    bench: "Workbench", profile: str | None, venue: str | None, settings: Path | None = None, default: str = ""
) -> "Client":
    from fixtui.client.suspending import suspension_warning
    from fixtui.profiles.files import load_profile
    from fixtui.venues.venue import load_venue

    if profile and (venue or settings):
        raise InputError("--venue and --settings are for the practice venue. A profile names its own venue.")
    process.warn_before_suspending(lambda: suspension_warning(bench.sessions))
    if profile:
        is_attended = bench.face.interactive and sys.stdin.isatty()
        return bench.open(load_profile(profile, otherwise="initiator" if is_attended else None))
    return bench.open_practice(load_venue(venue or default or DEFAULT_VENUE), settings)
