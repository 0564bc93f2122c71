"""Tells from a message which venue its session is with, by the `detect` patterns of each venue."""

import re
from functools import cache

from fixtui.errors import InputError
from fixtui.venues.venue import Venue, load_venue, venue_names
from fixtui.wire import Message


@cache
def detectable_venues() -> tuple[Venue, ...]:
    venues = []
    for name in venue_names():
        try:
            venues.append(load_venue(name))
        except InputError:
            continue  # a broken folder is reported when it is asked for by name
    return tuple(venue for venue in venues if venue.settings.detect)


def detect_venue(message: Message) -> Venue:
    text = "|" + message.text("|")[:2000]
    matching = (venue for venue in detectable_venues() if any(re.search(p, text) for p in venue.settings.detect))
    return next(matching, None) or load_venue("fix")
