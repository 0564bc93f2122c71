"""An exam's questions: the same for one seed, with one right answer, which nothing on show gives away."""

import re
from collections import Counter
from functools import cache
from random import Random

import pytest

from fixtui.cli.exam_lines import shown_lines
from fixtui.errors import InputError
from fixtui.render.narration import describe_row
from fixtui.training.exam import faults, own_rules, stories, support, terms
from fixtui.training.exam.item import Unfit
from fixtui.training.exam.paper import make_paper
from fixtui.venues.venue import BUILT_IN, load_venue
from tests.importing.acme import edit, imported
from tests.support.program import fixtui

VENUES = sorted(path.parent.name for path in BUILT_IN.glob("*/venue.toml"))
NAMING_TAGS = (58, 102, 103, 371, 789, 1409)


@cache
def paper(venue, seed=1, count=15):
    return make_paper(load_venue(venue), seed, count)


def made(maker, venue, count):
    items = []
    for seed in range(count):
        try:
            items.append(maker(venue, Random(seed)))
        except Unfit:
            continue
    return items


def assert_hides_its_answer(item):
    question, transcript = item.question, item.transcript()
    rows = [describe_row(transcript, row) for row in transcript.rows]
    assert not transcript.findings.all() and not any(row.finding or row.blamed for row in rows)
    assert not re.search("[✖▲]|should be", "\n".join(shown_lines(item)))
    for one in item.log:
        if not one.outbound and item.venue.message_types.is_refusal(one.message):
            assert not set(NAMING_TAGS) & set(one.message.tags)
            assert item.kind != "support" or not {373, 380} & set(one.message.tags)
    outside_the_fields = " ".join([question.text, *item.picture, *(row.summary for row in rows)])
    if item.kind in ("fault", "repair"):
        name = re.match(r"\w+", question.answer)[0]
        assert name.lower() not in outside_the_fields.lower()
    elif item.kind in ("open", "gap"):
        assert set(question.answer.split("-")).isdisjoint(re.findall(r"(?<==)[0-9]+", outside_the_fields))
    elif question.choices:
        assert not re.search(rf"\b{re.escape(question.answer)}(?!\w)", outside_the_fields)


@pytest.mark.parametrize("venue", VENUES)
def test_no_question_shows_its_answer_and_each_has_just_one(venue):
    for item in paper(venue, VENUES.index(venue)):
        assert_hides_its_answer(item)
        choices = item.question.choices
        if choices:
            assert [item.judge(str(number)).is_right for number in range(1, len(choices) + 1)].count(True) == 1
        else:
            assert item.judge(item.question.answer.swapcase()).is_right


def test_neither_the_place_nor_the_length_of_a_choice_tells():
    plain, makers = load_venue("fix"), (terms.field_meaning, terms.value_meaning, terms.kind_of_reject)
    for maker, count in (*((one, 400) for one in (*makers, stories.order_state)), (support.support_case, 100)):
        questions = [item.question for item in made(maker, plain, count)]
        places = Counter(one.choices.index(one.answer) for one in questions)
        lengths = Counter(sorted(one.choices, key=len).index(one.answer) for one in questions)
        for counts in (places, lengths):
            assert len(counts) == 4 and max(counts.values()) < 0.38 * len(questions), (maker, counts)


def test_one_seed_gives_one_exam_in_another_process_on_another_day(monkeypatch):
    def taken(seed, report, zone):
        monkeypatch.setenv("TZ", zone)
        monkeypatch.setenv("PYTHONHASHSEED", str(len(zone)))
        arguments = ("--venue", "kalshi", "--seed", seed, "--name", "A", "--questions", "8", "--report", report)
        return fixtui("learn", "exam", *arguments, input=b"skip\n" * 8).out.replace(report, "")

    assert taken("7", "a.json", "UTC") == taken("7", "b.json", "Pacific/Kiritimati")
    assert [item.question for item in paper("fix", 7)] != [item.question for item in paper("fix", 8)]
    assert {one.message[52][:4] for item in paper("fix", 7) for one in item.log} == {"2026"}


def test_the_usual_exam_has_every_kind_and_asks_nothing_twice():
    items = paper("cme-ilink2", VENUES.index("cme-ilink2"))
    kinds = {"read", "field", "value", "reject", "state", "open", "gap", "rule", "fault", "repair", "support"}
    assert {item.kind for item in items} == kinds
    assert len({(item.kind, item.subject) for item in items}) == 15


def test_the_field_at_fault_is_the_only_one_that_a_reader_can_object_to():
    """By the standard's own rules for a limit order, written out here."""
    patterns = {11: r"\w+", 38: "[1-9][0-9]*", 40: "2", 44: r"[0-9.]+", 54: "[12]", 56: "BROKER", 59: "0"}
    patterns[60] = r"[0-9]{8}-[0-9:.]+"
    items = made(faults.field_at_fault, load_venue("fix"), 40)
    for item in items:
        order = item.log[item.last_request - 1].message
        (wrong,) = [tag for tag, pattern in patterns.items() if not re.fullmatch(pattern, order[tag])]
        assert item.judge(str(wrong)).is_right
        assert_hides_its_answer(item)
    assert {int(item.subject) for item in items} == set(patterns)


def causes_in(log):
    """What a careful reader finds in the log, by the first words of each choice."""
    *earlier, (time, _, last) = [one for one in log if one.outbound]
    earlier, reports = [one.message for one in earlier], [one.message for one in log[:-1] if not one.outbound]
    states = {report[37]: report[39] for report in reports}
    sent_at = sum(int(part) * 60**place for place, part in enumerate(reversed(last[52][9:17].split(":"))))
    found = {
        "It has a ClOrdID": last[11] in {one[11] for one in earlier},
        "It names an order that the client": 41 in last and last[41] not in {one[11] for one in earlier},
        "It names an order that is already": states.get(last[37]) in ("2", "4") and 41 in last,
        "It is addressed": last[56] != earlier[0][56],
        "Its SendingTime": abs(sent_at - time % 86400) > 120,
        "Its sequence number": last.seq <= earlier[-1].seq,
        "It lacks": last.msg_type == "D" and not all(tag in last for tag in (38, 40, 54)),
        "It has a number": "," in last[44],
    }
    return [words for words, holds in found.items() if holds]


@pytest.mark.parametrize(("venue", "count"), [("fix", 40), ("cme-ilink2", 12), ("coinbase", 12), ("deribit", 40)])
def test_a_support_case_shows_its_own_cause_and_no_other(venue, count):
    items = made(support.support_case, load_venue(venue), count)
    for item in items:
        (cause,) = causes_in(item.log)
        assert item.question.answer.startswith(cause)
    assert len({item.subject for item in items}) >= (8 if venue == "fix" else 3)


def test_an_orders_state_and_open_quantity_follow_from_the_rows():
    for maker in (stories.order_state, stories.open_quantity):
        for item in made(maker, load_venue("fix"), 60):
            quantity = wanted = filled = 0
            for row in item.picture:
                number = int(row.partition("=")[2] or 0)
                if "LastQty" in row:
                    filled += number
                elif row.startswith("→ ") and "client" not in row:
                    wanted = number  # 0 for a cancel
                elif "accepts" in row or "confirms" in row:
                    quantity = wanted
            state = "Canceled" if not quantity else {0: "New", quantity: "Filled"}.get(filled, "Partially filled")
            assert item.question.answer == (state if item.kind == "state" else str(max(quantity - filled, 0)))


def about(maker, subject):
    return next(item for item in made(maker, load_venue("fix"), 20) if item.subject == subject)


def test_a_field_is_given_by_its_tag_or_its_name():
    item = about(faults.field_at_fault, "38")
    assert all(item.judge(typed).is_right for typed in ("38", "orderqty", "Order Qty", "tag 38", " OrderQty (38) "))
    assert not item.judge("Price").is_right and not item.judge("SKIP").is_right
    for typed in ("", "OrderQuantity", "x" * 200):
        with pytest.raises(InputError):
            item.judge(typed)


def test_a_repair_must_send_what_the_trader_wanted():
    item = about(faults.repair, "54")
    side, other = ("buy", "sell") if "to buy" in item.question.text else ("sell", "buy")
    assert item.judge(f"side = {side}").is_right and not item.judge(f"Side={other}").is_right
    item = about(faults.repair, "44")
    price = re.search(r"limit of ([0-9.]+)\.", item.question.text)[1]
    assert item.judge(f"44={price}0").is_right
    assert not any(item.judge(typed).is_right for typed in (f"44={price.replace('.', ',')}", "OrdType=1", "44=1"))
    for typed in ("Price", f"44={price} 38=1"):
        with pytest.raises(InputError):
            item.judge(typed)


def test_a_gap_is_given_in_any_usual_way():
    item = stories.gap(load_venue("fix"), Random(1))
    before, after = [int(row.split("=")[1]) for row in item.picture if row.startswith("← ExecutionReport")]
    first, last = before + 1, after - 1
    for typed in (f"{first}-{last}", f"{first} to {last}", f"7={first}|16={last}"):
        assert item.judge(typed).is_right
    assert not item.judge(f"{first}-{after}").is_right
    with pytest.raises(InputError, match="last number"):
        item.judge(f"{first} 0")


def test_an_imported_venue_is_asked_about_its_rules_but_not_its_doubts():
    venue = imported().venue
    for item in make_paper(venue, 1, 8):
        assert_hides_its_answer(item)
    asked = {item.subject for item in made(own_rules.broken_rule, venue, 12)}
    doubted = sorted(asked)[0]
    assert len(asked) > 3 and doubted.startswith("acme.")
    edit("rules.toml", f'id = "{doubted}"\n', f'id = "{doubted}"\ndoubt = "The table is not clear."\n')
    assert doubted not in {item.subject for item in made(own_rules.broken_rule, load_venue("./acme"), 12)}


def test_no_inferred_rule_of_a_built_in_venue_is_asked():
    venue = load_venue("cme-ilink2")
    asked = {item.subject for item in made(own_rules.broken_rule, venue, 10)}
    assert asked and not any(venue.rule(rule).inferred for rule in asked)
