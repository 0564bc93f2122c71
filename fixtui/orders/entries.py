"""The entries of a snapshot or an update of market data. It is read by a regex, because there are so many."""

import re

BID, OFFER, TRADE = "0", "1", "2"
Entry = dict[int, str]

QUALIFIERS = (200, 541, 201, 202, 207)  # maturity, put or call, strike and exchange
READ = {43, 48, 49, 55, 83, 107, 262, 264, 268, 269, 270, 271, 278, 279, 280, 290, 893, 1023, *QUALIFIERS}
_TAGS = {str(tag): tag for tag in sorted(READ)}
_FIELDS = re.compile(f"\x01({'|'.join(_TAGS)})=([^\x01]{{0,64}})").findall
_OF_THE_MESSAGE = (43, 49, 262, 264, 893)  # which an engine that sorts its fields may put after the group


def read_entries(text: str) -> tuple[Entry, list[Entry]]:
    """The message's own fields, and its entries. Whichever field is first after the count starts each entry."""
    own: Entry = {}
    entries: list[Entry] = []
    fields, tags = iter(_FIELDS(text)), _TAGS
    for name, value in fields:
        own[tags[name]] = value
        if name == "268" and value != "0":
            break
    entry, first = own, ""
    for name, value in fields:
        if name == first or not first:
            first = name
            entries.append(entry := {})
        entry[tags[name]] = value
    for tag in _OF_THE_MESSAGE if entries else ():
        if tag in entry:
            own[tag] = entry.pop(tag)
    return own, entries
