"""Every field and value explains itself, and no venue's own meaning gets the standard's text."""

import re
import tomllib

import pytest

from fixtui.dictionary import VERSIONS, Dictionary, standard
from fixtui.dictionary.help import texts
from fixtui.dictionary.help.describing import field_help, is_standard, message_help, our_text, value_help
from fixtui.dictionary.help.words import traders_words
from fixtui.venues.overlay import FieldChange, MessageChange, Overlay
from fixtui.venues.venue import load_venue

FIX44 = standard("FIX.4.4")
SESSION_ORDER_REPORT_AND_MARKET_DATA = "012345AjDFGHqr89VWXY"


def tags_in(layout):
    for member in layout.values():
        yield member.tag
        yield from tags_in(member.group or {})


def all_texts():
    found = texts.field_texts()
    yield from found.fields.values()
    yield from (text for values in found.values.values() for text in values.values())
    yield from texts.message_texts().values()
    yield from (term.text for term in texts.glossary().values())


def changed(**overlay):
    return Dictionary(Overlay(**overlay).apply(FIX44.spec), "Acme")


@pytest.mark.parametrize("version", VERSIONS[:5])
def test_every_field_and_message_up_to_fix_44_is_described(version):
    dictionary = standard(version)
    assert [name for tag, name in dictionary.names.items() if not our_text(tag, dictionary)] == []
    assert [name for kind, name in dictionary.message_names.items() if not message_help(kind, dictionary)] == []


@pytest.mark.parametrize("version", VERSIONS[:5])
def test_every_value_in_the_everyday_messages_is_described(version):
    dictionary = standard(version)
    layouts = [dictionary.header, *map(dictionary.body, SESSION_ORDER_REPORT_AND_MARKET_DATA)]
    values = {(tag, code) for layout in layouts for tag in tags_in(layout) for code in dictionary.field(tag).enums}
    assert len(values) > 100
    assert sorted(value for value in values if not value_help(*value, dictionary)) == []


def test_every_field_of_a_fixt_session_is_described():
    dictionary = standard("FIX.5.0SP2")
    layouts = [dictionary.header, dictionary.trailer, *map(dictionary.body, "012345A")]
    assert [tag for layout in layouts for tag in tags_in(layout) if not our_text(tag, dictionary)] == []


def test_the_data_names_only_fields_and_codes_of_the_standard():
    found = texts.field_texts()
    for name in (*found.fields, *found.counts, *found.values):
        assert texts.standard_name(texts.standard_tag(name)) == name
    meant = [(texts.standard_tag(name), code) for name, values in found.values.items() for code in values]
    meant += [one for targets in traders_words().values() for one in targets]
    for tag, code in meant:
        fields = [field for version in texts.versions() if (field := version.field(tag))]
        assert any(not code or code in field.enums for field in fields), (tag, code)


def test_no_field_is_in_two_files():
    files = [tomllib.loads(path.read_text("utf-8")) for path in (texts._DATA / "fields").glob("*.toml")]
    keys = [(table, name) for file in files for table, names in file.items() for name in names]
    assert len(keys) == len(set(keys)) > 900


def test_a_text_gives_the_right_tag_for_each_field_that_it_names():
    named = [pair for text in all_texts() for pair in re.findall(r"\b([A-Z]\w+) \((\d+)\)", text)]
    assert len(named) > 200
    assert [(name, tag) for name, tag in named if texts.standard_tag(name) != int(tag)] == []


def test_texts_are_whole_sentences():
    assert [text for text in all_texts() if not text.endswith(".") or text[0].islower()] == []


def test_no_word_has_two_entries():
    phrases = [phrase for line in texts.search_words().words for phrase in line.split(", ")]
    phrases += [phrase for name, term in texts.glossary().items() for phrase in (name, *term.also)]
    assert [phrase for phrase in phrases if phrases.count(phrase) > 1] == []


@pytest.mark.parametrize(
    ("tag", "words"),
    [
        (600, "Like Symbol (55), for one leg of a multileg instrument. The instrument's ticker."),
        (316, "Like StrikePrice (202), for the underlying instrument."),
        (759, "Like PartyRole (452), for a party inside another repeating group."),
        (618, "The number of bytes in EncodedLegIssuer (619)."),
        (619, "LegIssuer (617) in another character set"),
        (603, "Like SecurityIDSource (22), for one leg of a multileg instrument. Which kind of id LegSecurityID (602)"),
        (555, "How many legs follow."),
        (566, "The price of one leg"),
    ],
)
def test_a_family_is_described_from_its_base_field(tag, words):
    assert our_text(tag, FIX44).startswith(words)


@pytest.mark.parametrize(
    ("tag", "code", "words"),
    [
        (18, "A", "must not itself be the other side"),
        (18, "D", "sets no percentage"),
        (40, "9", "odd lot"),
        (54, "3", "if the last change was down"),
        (452, "15", "at a different clearing house"),
        (549, "2", "One side trades in full"),
    ],
)
def test_a_value_whose_name_misleads_has_the_meaning_that_fix_44_defines(tag, code, words):
    assert words in value_help(tag, code, FIX44)


def test_a_name_that_quickfix_cuts_short_is_shown_whole():
    assert FIX44.meaning(373, "17") == "Non-data value includes the field delimiter"


def test_a_renamed_field_keeps_its_text_and_a_repeat_takes_the_values_of_its_base():
    assert field_help(32, standard("FIX.4.2")) == field_help(32, FIX44) == "The quantity of this fill."
    assert value_help(624, "2", FIX44) == value_help(54, "2", FIX44) != ""


def test_a_name_that_two_fields_have_had_fits_both():
    dictionary = changed(fields={297: FieldChange(name="QuoteAckStatus"), 1865: FieldChange(name="QuoteAckStatus")})
    assert is_standard(297, dictionary)
    assert is_standard(1865, dictionary)


def test_a_code_is_described_only_in_the_versions_that_have_it():
    assert value_help(150, "2", standard("FIX.4.2"))
    assert not value_help(150, "2", FIX44)
    assert not value_help(150, "F", standard("FIX.4.2"))


@pytest.mark.parametrize(("venue", "tag", "code"), [("coinbase", 18, "A"), ("kraken", 18, "E"), ("t4", 269, "2")])
def test_a_venues_own_meaning_of_a_code_does_not_get_the_standards_text(venue, tag, code):
    assert value_help(tag, code, FIX44)
    assert not value_help(tag, code, load_venue(venue).dictionary())


@pytest.mark.parametrize("label", ["GOOD_TILL_CANCEL", "Good Till Cancelled (GTC)", "GTC"])
def test_another_spelling_of_a_value_keeps_the_text(label):
    dictionary = changed(fields={59: FieldChange(enums={"1": label})})
    assert value_help(59, "1", dictionary).startswith("GTC: the order stays")


def test_a_venues_own_use_of_a_tag_or_message_type_does_not_get_the_standards_text():
    fields = {21: FieldChange(name="DeskCode"), 1138: FieldChange(name="RiskGroup"), 44: FieldChange(help="In cents.")}
    dictionary = changed(fields=fields, messages={"x": MessageChange(name="RiskLimits")})
    assert field_help(21, dictionary) == field_help(1138, dictionary) == value_help(21, "1", dictionary) == ""
    assert message_help("x", dictionary) == ""
    assert field_help(44, dictionary) == "In cents."
