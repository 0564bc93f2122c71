"""A rule reads well without a message: in the Rules tab, and in `fixtui rules`."""

import pytest

from fixtui.render.reference import describe, general_title
from fixtui.venues.venue import BUILT_IN, load_venue
from tests.support.program import fixtui

VENUES = sorted(path.parent.name for path in BUILT_IN.glob("*/venue.toml"))


def problem(venue_name, rule_id):
    venue = load_venue(venue_name)
    return dict(describe(next(rule for rule in venue.rules if rule.id == rule_id), venue))["Problem"]


@pytest.mark.parametrize("name", VENUES)
def test_no_title_or_explanation_shows_an_empty_slot(name):
    venue = load_venue(name)
    texts = [text for rule in venue.rules for text in (general_title(rule, venue), problem(name, rule.id))]
    assert [text for text in texts if not text or set(text) & set("‹{")] == []


def test_a_rule_keeps_the_sentences_that_need_no_message():
    assert problem("fix", "fix.opening-order").startswith("8, 9 and 35 must come first. Every message must start with")
    assert "cTrader names an instrument by a number" in problem("ctrader", "ctrader.symbol")


def test_a_rule_without_a_reject_text_is_listed_by_its_title():
    lines = dict(line.split(None, 1) for line in fixtui("rules", "--venue", "fix").out.splitlines())
    assert lines["fix.opening-order"] == "8, 9 and 35 must come first"
