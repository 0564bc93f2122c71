"""Repeating groups count and order themselves, unless the user takes the count in hand."""

import random
from pathlib import Path

import pytest

from fixtui.client.draft_editor import DraftEditor
from fixtui.client.editing import Edit, apply_edits
from fixtui.commands.edits import command_for
from fixtui.dictionary import nest, standard
from fixtui.venues.filling import with_counts
from fixtui.wire import AUTO, Message
from tests.support.sessions import client_of, parse

PARTIES = "PartyID=A PartyRole=1 PartyIDSource=D PartyID=B PartyRole=3 PartySubID=x PartySubIDType=1"


@pytest.fixture
def trader(connect):
    return connect(venue="fix")


def ending(trader, draft, after=60):
    """The body after that tag, as it would be sent."""
    draft = parse(trader, draft).draft() if isinstance(draft, str) else draft
    message = client_of(trader).fill(draft, 0, lambda _: "ID")
    return " ".join(map(str, message.fields[message.index(after) + 1 : -1]))


@pytest.mark.parametrize(
    ("edits", "sent"),
    [
        (PARTIES, "453=2 448=A 447=D 452=1 448=B 452=3 802=1 523=x 803=1"),
        ("452=1 448=A 452=3 448=B", "453=2 448=A 452=1 448=B 452=3"),
        ("448=A 523=x 523=y 452=1 448=B 523=z", "453=2 448=A 452=1 802=2 523=x 523=y 448=B 802=1 523=z"),
        ("448=A 58=hi 79=X 448=B", "453=2 448=A 448=B 58=hi 78=1 79=X"),
        ('448="Desk 1" 452="Buy"', "453=1 448=Desk 1 452=Buy"),
        ("448=A 453={auto} 448=B", "453=2 448=A 448=B"),
        ("448=A 523=x 448=B -523", "453=2 448=A 448=B"),
        ("448=A 452=1 448=B -448", "453=1 452=1"),
        ("448=A -448", ""),
        ("453=3 452=1 448=A 523=x", "453=3 452=1 448=A 523=x"),
        ('453="01" 448=A', "453=01 448=A"),
        ("448=A 453=1", "448=A 453=1"),
        ("-453 452=1 448=A", "452=1 448=A"),
        ("452=1 448=A -453", "452=1 448=A"),
        ("452=1 +448=A", "452=1 448=A"),
        ("448=A +802=2 523=x", "448=A 802=2 523=x"),
        ("453=9 448=A 80=1 79=X", "453=9 448=A 78=1 79=X 80=1"),
        ("448=A 802=5 803=1 523=x 448=B 523=y", "453=2 448=A 802=5 803=1 523=x 448=B 802=1 523=y"),
        ("448=A 523=x 448=B -802", "453=2 448=A 523=x 448=B"),
    ],
)
def test_edits_make_a_group(trader, edits, sent):
    assert ending(trader, f"send limit-order {edits}") == sent


@pytest.mark.parametrize(
    ("edits", "sent"),
    [
        ("", "267=2 269=0 269=1 146=1 55=IBM"),
        ("55=A 65=x 55=B", "267=2 269=0 269=1 146=2 55=A 65=x 55=B"),
        ("269=2 269=4 269=5", "267=3 269=2 269=4 269=5 146=1 55=IBM"),
        ("-269 269=2", "267=1 269=2 146=1 55=IBM"),
        ("-269", "146=1 55=IBM"),
        ("+55=B", "267=2 269=0 269=1 146=1 55=IBM 55=B"),
        ("267=7 -146", "267=7 269=0 269=1 55=IBM"),
        ("35=ZZ", "267=2 269=0 269=1 146=1 55=IBM"),
    ],
)
def test_edits_change_a_templates_groups(trader, edits, sent):
    assert ending(trader, f"send market-data-request {edits}", after=264) == sent


def test_two_legs_are_counted(trader):
    assert "555=2 600=A 624=1 600=B 624=2" in ending(trader, "send AB LegSymbol=A LegSide=1 LegSymbol=B LegSide=2", 11)


def test_a_group_of_the_header_goes_in_the_header(trader):
    Path("hop.toml").write_text('format = 1\nlike = "test-request"\nfields = ["HopCompID=A"]')
    assert ending(trader, "send hop.toml", 56) == ending(trader, "send 1 628=A", 56) == "627=1 628=A 112=ID"


def test_raw_is_not_counted(trader):
    assert ending(trader, "raw 35=D|60=x|452=1|448=A") == "452=1 448=A"


@pytest.mark.parametrize(
    ("literal", "fields", "edits", "sent"),
    [
        (False, "452=1 448=A 523=x 448=B", "", "453=2 448=A 452=1 802=1 523=x 448=B"),
        (False, "453={auto} 448=A", "448=A 448=B", "453=2 448=A 448=B"),
        (False, "453=5 452=1 448=A", "", "453=5 452=1 448=A"),
        (True, "452=1 448=A", "", "452=1 448=A"),
        (True, "452=1 448=A", "448=B", "452=1 448=B"),
        (True, "453=1 448=A", "448=A 448=B", "453=1 448=A 448=B"),
        (True, "453=1 448=A", "453={auto} 448=A 448=B", "453=2 448=A 448=B"),
        (True, "453={auto} 452=1 448=A", "", "453=1 452=1 448=A"),
    ],
)
def test_a_template_of_ones_own(trader, literal, fields, edits, sent):
    text = f'format = 1\ntype = "D"\nliteral = {str(literal).lower()}\nfields = {["60={now}", *fields.split()]}'
    Path("own.toml").write_text(text)
    assert ending(trader, f"send own.toml {edits}") == sent


def test_a_template_changes_the_entries_of_the_one_it_is_like_in_turn(trader):
    fields = ["MDEntryType=2", "MDEntryType=4", "MDEntryType=5"]
    Path("own.toml").write_text(f'format = 1\nlike = "market-data-request"\nfields = {fields}')
    assert ending(trader, "send own.toml", after=264) == "267=3 269=2 269=4 269=5 146=1 55=IBM"


def test_a_saved_group_goes_on_counting(trader):
    trader.run("save template one limit-order PartyID=A")
    assert ending(trader, "send one PartyID=A PartyID=B") == "453=2 448=A 448=B"


def test_as_many_edits_as_a_command_takes_are_counted(trader):
    line = "send limit-order " + " ".join(f"448=P{n} 523=x 452=1 -447" for n in range(12_500))
    assert ending(trader, line).startswith("453=12500 448=P0 452=1 802=1 523=x 448=P1 ")


def composing(trader, line="send limit-order"):
    return DraftEditor(parse(trader, line).draft(), client_of(trader).dictionary)


def add(editor, *pairs):
    for tag, value in pairs:
        editor.add(tag)
        editor.set(value)


def drop(editor, tag):
    editor.at = editor.draft.index(tag)
    editor.drop()


def test_the_composer_counts_what_is_added_and_dropped(trader):
    editor = composing(trader)
    editor.at = editor.draft.index(60)
    add(editor, (452, "1"), (448, "A"), (523, "x"), (447, "D"), (448, "B"))
    assert ending(trader, editor.draft) == "453=2 448=A 447=D 452=1 802=1 523=x 448=B"
    editor.at = editor.draft.index(523)
    editor.add_entry()
    assert ending(trader, editor.draft) == "453=2 448=A 447=D 452=1 802=2 523=x 523=x 448=B"
    for tag in (523, 523, 447, 452, 448):
        drop(editor, tag)
    assert ending(trader, editor.draft) == "453=1 448=B"
    drop(editor, 448)
    assert ending(trader, editor.draft) == ""


def test_the_composer_keeps_a_right_count_right_until_one_is_typed(trader):
    editor = composing(trader, "raw 35=D|60=x|453=1|448=A")
    editor.at = editor.draft.index(448)
    editor.add_entry()
    assert ending(trader, editor.draft) == "453=2 448=A 448=A"
    editor.at = editor.draft.index(453)
    editor.set("2")
    editor.add_entry()
    assert ending(trader, editor.draft) == "453=2 448=A 448=A 448=A"


def test_the_composer_leaves_a_wrong_or_dropped_count_alone(trader):
    editor = composing(trader, "send limit-order 453=7 448=A")
    editor.at = editor.draft.index(448)
    editor.add_entry()
    assert ending(trader, editor.draft) == "453=7 448=A 448=A"
    drop(editor, 453)
    add(editor, (452, "1"))
    assert ending(trader, editor.draft) == "448=A 452=1 448=A"


def test_a_composed_group_has_a_short_command(trader):
    base, draft = composing(trader).draft, composing(trader, "send limit-order 448=A 523=x 448=B").draft
    line = command_for(draft, "limit-order", base, client_of(trader).dictionary)
    assert line == "send limit-order PartyID=A PartySubID=x PartyID=B"


@pytest.mark.parametrize("template", ["limit-order", "mass-quote"])
def test_whatever_is_composed_has_a_command_that_sends_exactly_it(trader, template):
    dice, base = random.Random(1), composing(trader, f"send {template}").draft
    for _ in range(100):
        editor = DraftEditor(base, client_of(trader).dictionary)
        for _ in range(8):
            editor.at = dice.randrange(min(7, len(editor.draft.fields) - 1), len(editor.draft.fields))
            tag = dice.choice([453, 448, 452, 802, 523, 58, 302, 295, 299, 132])
            action, *arguments = dice.choice(
                [("add", tag), ("add", tag), ("add_entry",), ("drop",), ("double",), ("move", -1), ("set", "1")]
            )
            getattr(editor, action)(*arguments)
        assert (
            parse(trader, command_for(editor.draft, template, base, client_of(trader).dictionary)).draft()
            == editor.draft
        )


def random_entries(dice, layout, taken):
    """What `nest` should read, and the tags and values to type for it: the first field, then the others shuffled."""
    entries, typed = [], []
    first, *others = layout
    others = [tag for tag in others if tag not in taken]
    for _ in range(dice.randint(1, 3)):
        entry = {}
        for tag in [first, *dice.sample(others, min(len(others), dice.randint(0, 4)))]:
            if inner := layout[tag].group:
                entry[tag], words = random_entries(dice, inner, taken)
            else:
                entry[tag] = str(dice.random())
                words = [(tag, entry[tag])]
            typed += words
        entries.append([(tag, entry[tag]) for tag in layout if tag in entry])
    return entries, typed


def read_entries(group):
    assert group.value == str(len(group.entries))
    return [[(one.tag, read_entries(one) if one.layout else one.value) for one in entry] for entry in group.entries]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIX.5.0"])
def test_any_group_of_any_message_reads_back_as_it_was_meant(version):
    dice, dictionary = random.Random(version), standard(version)
    for kind in dictionary.message_names:
        body = dictionary.body(kind)
        for group in [member for member in body.values() if member.group] * 3:
            entries, typed = random_entries(dice, group.group, body)
            empty = Message.of((8, AUTO), (9, AUTO), (35, kind), (10, AUTO))
            draft = apply_edits(empty, [Edit("set", *pair) for pair in typed], dictionary)
            nodes = nest(with_counts(draft, dictionary, set(draft.tags)), dictionary)
            assert [node.tag for node in nodes] == [8, 9, 35, group.tag, 10], (kind, typed)
            assert read_entries(nodes[3]) == entries, (kind, typed)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIX.5.0"])
def test_quickfix_takes_counted_groups_and_refuses_those_broken_on_purpose(quickfix, connect, version):
    trader = connect(quickfix(version).profile())
    second_set = "302=2 311=MSFT 304=1 132=3 299=c"
    good = [
        "limit-order 80=60 79=A 80=40 79=B",
        "market-data-request 269=0 269=1 269=2 55=IBM 55=MSFT",
        f"mass-quote 302=1 304=2 299=a 132=1 299=b 133=2 132=1 {second_set}",
    ]
    if version != "FIX.4.2":
        good += [f"limit-order {PARTIES}", "AB LegSymbol=A LegSide=1 524=N 545=x 545=y LegSymbol=B LegSide=2"]
    trader.run("logon", *(f"send {line}" for line in good), "send 1 112=good", "expect Heartbeat 112=good")
    assert trader.received("3") == []
    [quote] = trader.sent("i")
    assert (quote.all("NoQuoteSets"), quote.all("NoQuoteEntries")) == (["2"], ["2", "1"])

    for line in ("limit-order 78=1 79=A 79=B", "limit-order -78 79=A", "market-data-request +55=MSFT"):
        trader.run(f"send {line}", "expect Reject")
