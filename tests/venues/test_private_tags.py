"""The built-in venues describe their own tags."""

import pytest

from fixtui.dictionary import standard
from fixtui.dictionary.help.describing import field_help
from fixtui.venues.venue import BUILT_IN, load_venue

# No document that we have says what these mean.
UNKNOWN = {"binance": {25045}, "kalshi": {21035}, "kalshi-margin": {21035}}
UNKNOWN["kraken"] = {5011, 5013, 5022, 5032, 5033, 5034, 5052}


@pytest.mark.parametrize("name", sorted(path.parent.name for path in BUILT_IN.glob("*/venue.toml")))
def test_each_tag_that_a_venue_adds_has_a_description(name):
    dictionary = load_venue(name).dictionary()
    usual = standard(dictionary.version).names
    added = {tag for tag, field in dictionary.names.items() if usual.get(tag) != field}
    assert {tag for tag in added if not field_help(tag, dictionary)} == UNKNOWN.get(name, set())
