"""What spares the full diagnosis its repeated work changes none of its answers."""

import random

import pytest

from fixtui.diagnose import history, repair
from fixtui.diagnose.rejects import parse
from fixtui.diagnose.validate import examine as examining
from fixtui.diagnose.validate.subject import Facts, Subject
from fixtui.venues.detection import detectable_venues
from fixtui.venues.venue import load_venue
from fixtui.wire import Field, Message, decode, envelope, is_garbled, seal
from tests.diagnose.test_fast_path import CME, findings, odd_venue, traffic
from tests.support.messages import ORDER, broker, client, logons
from tests.support.rough_logs import rough_messages
from tests.support.traffic import Traffic, mutated


@pytest.fixture
def go_the_long_way(monkeypatch):
    def switch():
        monkeypatch.setattr(examining, "worth_running", lambda _, rules: rules)
        monkeypatch.setattr(Subject, "doubtful", property(lambda one: range(one.message.field_count)))
        monkeypatch.setattr(parse, "_read_again", parse._read)
        monkeypatch.setattr(parse, "_possible_speakers", lambda _, venues: venues)
        monkeypatch.setattr(history, "_WHOLE_FIELD", lambda _: None)
        monkeypatch.setattr(repair, "_one_change", lambda *_: [])
        monkeypatch.setattr(envelope, "_is_framed", lambda _: False)

    return switch


@pytest.mark.parametrize("seed", range(9))
def test_a_plan_finds_the_faults_of_the_whole_table(seed, go_the_long_way):
    dice = random.Random(seed)
    venue = [load_venue("fix"), load_venue("cme-ilink2"), None][seed % 3] or odd_venue(dice)
    session = Traffic(dice, **CME) if seed % 3 == 1 else Traffic(dice)
    usual = traffic([session], dice, 6)
    raws = [mutated(raw, dice) if dice.random() < 0.8 else raw for raw in dice.choices(usual, k=250)]
    raws = dice.choices(raws, k=700)

    def faults():
        facts = [Facts(may_be_edited=True), Facts(logged_on=True, expected_seq=4, limits=venue.practice())]
        subjects = (Subject(decode(raw), venue.dictionary(), facts[at % 2]) for at, raw in enumerate(raws))
        return [list(examining.examine(subject, venue.rules)) for subject in subjects]

    quickly = faults()
    go_the_long_way()
    assert quickly == faults() and sum(map(bool, quickly)) > 200


@pytest.mark.parametrize("seed", range(4))
def test_a_bad_day_is_explained_alike_either_way(seed, go_the_long_way):
    dice = random.Random(seed)
    log = rough_messages("all-rejected" if seed % 2 else "rejects", 700, seed)
    log = [mutated(raw, dice) if at > 40 and dice.random() < 0.1 else raw for at, raw in enumerate(log)]
    quickly = findings(log)
    go_the_long_way()
    assert quickly == findings(log, fast=False) and len(quickly) > 20


def test_every_text_that_gives_a_venue_away_still_does():
    for venue in detectable_venues():
        for rule in (rule for rule in venue.rules if rule.is_distinctive):
            assert venue in parse._possible_speakers(f"Sorry: {rule.text.upper()}", detectable_venues())


def test_a_refusal_is_read_afresh_for_a_message_that_has_the_field():
    venue = load_venue("fix")
    refusal = decode(broker("8", 2, "150=8|39=8|58=Missing TimeInForce"))
    orders = [Message.of((35, "D")), Message.of((35, "D"), (59, "0")), Message.of((35, "D"))]
    read = [parse.read_rejection(refusal, venue, venue.dictionary(), "D", order) for order in orders]
    assert read[0].phrase.when_absent and read[2].phrase == read[0].phrase != read[1].phrase


@pytest.mark.parametrize("added", [Field(58, "x"), Field(58, "a\x0110=b"), Field(11, "twice"), Field(10, "1")])
@pytest.mark.parametrize("at", [3, 5, -1])
def test_a_repair_is_sealed_alike_either_way(added, at, go_the_long_way):
    order = decode(rough_messages("orders", 3)[2])
    draft = order.spliced(at % order.field_count, 0, added)
    quickly = seal(draft, always=True)
    go_the_long_way()
    assert quickly.text() == seal(draft, always=True).text() and not is_garbled(quickly)


def test_a_refusal_finds_an_order_long_before_it_and_none_that_is_not_there():
    log = [*logons(), *(client("D", n, ORDER.replace("A1", f"A{n}")) for n in range(2, 400))]
    refusal = "37=NONE|17=R|150=8|39=8|55=IBM|54=1|151=0|14=0|6=0|58=No such account|11="
    log += [broker("8", 2, refusal + "B7"), broker("8", 3, refusal + "A7"), client("D", 400, ORDER.replace("A1", "B8"))]
    log += [*(broker("0", n) for n in range(4, 200)), broker("8", 200, refusal + "B8"), broker("8", 201, refusal + "A")]
    assert [found["ref_line"] for found in findings(log)] == [None, 8, 403, None]


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_stops_early_has_found_every_message(seed, monkeypatch):
    monkeypatch.setattr(history, "_NEARBY", 30)
    dice, past, raws, line = random.Random(seed), history.History(), [], 0
    for _ in range(300):
        for _ in range(dice.choice([0, 1, 1, 3, 50])):
            fields = b"".join(b"\x01%d=%d" % (dice.choice([11, 111]), dice.randrange(20)) for _ in range(3))
            raws.append(b"8=" + b"x" * dice.choice([1, 1, 3000]) + fields + dice.choice([b"\x01", b""]))
            past.add(history.Record(line := line + dice.choice([1, 1, 2]), raws[-1], None, 1, 1, True))
        needle = b"\x0111=%d\x01" % dice.randrange(20)
        assert [one.raw for one in past.holding(needle)] == [raw for raw in raws[:-31:-1] if needle in raw]
