"""Planted differences are found and ranked, and chance or another day's mix gives none."""

import random
import re
import uuid

import pytest

from fixtui.compare.chance import chance_of
from fixtui.compare.logs import compare_logs
from fixtui.compare.survey import Survey
from fixtui.compare.traits import Trait
from tests.support.environments import PARTIES, day, replacing
from tests.support.messages import ACK, ORDER, broker, client, logons
from tests.support.program import read_log
from tests.support.rough_logs import rough_messages
from tests.support.trading_day import write_log

PRODUCTION = ("CLIENT_PRD", "BROKER_PRD")
WITHOUT_FIRM = (re.escape(PARTIES), "453=1|448=TRADER7|447=D|452=11", "D")


def compared(a, b):
    return compare_logs(read_log(a).transcript, read_log(b).transcript)


def found(a, b):
    return [(one.kind, one.tag, one.a, one.b) for one in compared(a, b).differences]


PLANTED = {
    "heartbeat": (("108=30", "108=60"), ("logon", 108, "30", "60")),
    "reset": ((r"141=Y\|", ""), ("logon", 141, "Y", None)),
    "password": ((r"554=[^|]*\|", ""), ("logon", 554, "present", None)),
    "sub id": ((r"(56=BROKER_PRD\|)", r"\g<1>57=DMA|"), ("header", 57, None, "DMA")),
    "private tag": ((r"\|21=1", "|21=1|7001=DESK", "D"), ("field", 7001, None, "DESK")),
    "account": ((r"\|1=ACC1", "", "D"), ("field", 1, "ACC1", None)),
    "party": (WITHOUT_FIRM, ("entry", 452, "1", None)),
    "party's source": (("HOUSE.447=D", "HOUSE|447=B", "D"), ("value", 447, "D", "B")),
    "member order": (
        (r"(448=\w+)\|447=D\|(452=\d+)", r"\1|\2|447=D", "D"),
        ("format", 453, "members in the standard's order", "members in another order"),
    ),
    "value": ((r"\|21=1", "|21=3", "D"), ("value", 21, "1", "3")),
    "empty": ((r"\|1=ACC1", "|1=", "D"), ("format", 1, "a value", "no value")),
    "precision": ((r"(\|60=[^|]*)", r"\g<1>123", "D"), ("format", 60, "milliseconds", "microseconds")),
    "decimals": ((r"(\|44=[^|]*)", r"\g<1>00", "D"), ("format", 44, "2 decimal places", "4 decimal places")),
    "field of a report": ((r"\|150=F", "|150=F|30=XLON", "8"), ("field", 30, None, "XLON")),
    "fills of FIX 4.2": ((r"\|150=F", "|150=2", "8"), ("value", 150, "F", "2")),
}
OF_ORDERS = [name for name, (change, _) in PLANTED.items() if change[2:] == ("D",)]


@pytest.mark.parametrize("orders", [1, 60], ids=["five lines", "a day"])
@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_difference_is_the_only_one(name, orders):
    change, expected = PLANTED[name]
    production = day(2, orders, replacing(*change), names=PRODUCTION, mixed=orders > 1)
    assert found(day(1, orders, mixed=orders > 1), production) == [expected]


@pytest.mark.parametrize("name", OF_ORDERS)
def test_what_goes_with_the_failures_comes_before_other_differences(name):
    (pattern, replacement, _), (_, tag, *_) = PLANTED[name]
    planted, refused = replacing(pattern, replacement, "D", every=3), set()

    def change(text):
        if (changed := planted(text)) != text:
            refused.add(changed)
        return changed.replace("108=30", "108=60").replace("|150=0", "|150=0|198=X")

    production = day(2, 60, change, lambda order: "ERR 4417" * (order in refused), mixed=False)
    cause, answer, *others = compared(day(1, mixed=False), production).differences
    assert (cause.tag, cause.failures, cause.types) == (tag, 20, ("D",))
    assert "All 20 refused messages of B" in cause.detail
    assert answer.text == 'Client\'s NewOrderSingle is refused only in B: "ERR 4417" A: 0 of 60. B: 20 of 60 refused.'
    assert [(one.tag, one.failures) for one in others] == [(108, 0), (198, 0)]


@pytest.mark.parametrize(
    ("change", "tag"),
    [
        *((PLANTED[name][0], PLANTED[name][1][1]) for name in OF_ORDERS),
        ((re.escape(f"|{PARTIES}"), "", "D"), 453),
        (("59=0", "59=6", "D"), 59),
        ((r"\|11=C", "|11=C20261201DESK000000", "D"), 11),
        ((r"(\|44=\d+)\.", r"\1,", "D"), 44),
    ],
)
def test_two_pastes_show_why_one_order_was_refused(change, tag):
    production = day(2, 1, replacing(*change), lambda _: "ERR 4417", PRODUCTION, mixed=False)
    first, second = compared(day(1, 1, mixed=False), production).differences
    assert (first.tag, first.failures) == (tag, 1)
    assert (second.kind, second.a, second.b) == ("answer", "accepted", "refused")


def test_either_log_may_be_the_one_that_fails():
    production = day(2, 60, replacing(*WITHOUT_FIRM), lambda _: "ERR 4417")
    assert found(production, day(1)) == [("entry", 452, None, "1"), ("answer", None, "refused", "accepted")]


def test_where_all_fail_the_field_that_the_refusal_names_comes_first():
    def change(text):
        return replacing(*WITHOUT_FIRM)(text).replace("|21=1", "|21=2")

    production = day(2, 60, change, lambda _: "Invalid HandlInst")
    assert [one.tag for one in compared(day(1), production).differences if one.tag] == [21, 452]


def test_a_refused_fill_is_not_blamed_for_what_every_fill_has():
    uat = [*logons(), client("D", 2, ORDER), broker("8", 2, ACK)]
    fill = "6=151.25|11=A1|14=100|17=E1|37=O1|38=100|39=2|54=1|55=IBM|150=F|151=0|31=151.25|32=100|9730=A"
    production = [*uat[:3], broker("8", 2, fill), client("3", 3, "45=2|372=8|58=ERR 5")]
    assert found(uat, production) == [("field", 9730, None, "A"), ("answer", None, "accepted", "refused")]


def test_a_field_that_only_one_venue_requires_leaves_other_differences_blameless():
    uat = [*logons(), client("D", 2, ORDER), broker("8", 2, ACK)]
    refusal = broker("3", 2, "45=2|371=1|372=D|373=1|58=Required tag missing")
    production = [*logons(), client("D", 2, ORDER.replace("21=1", "21=2")), refusal]
    assert [(one.kind, one.failures) for one in compared(uat, production).differences] == [("answer", 1), ("value", 0)]


def test_the_version_is_one_difference_for_both_sides():
    assert found(day(1), day(2, version="FIX.4.3")) == [("version", 8, "FIX.4.4", "FIX.4.3")]


def test_the_shape_and_the_length_of_ids_are_formats():
    dice = random.Random(1)
    with_uuids = replacing(r"\|11=C\d+", lambda _: f"|11={uuid.UUID(int=dice.getrandbits(128))}", "D")
    differences = compared(day(1, mixed=False), day(2, 60, with_uuids, mixed=False)).differences
    assert {(one.tag, one.sender, one.b) for one in differences} == {
        (11, "client", "36 characters"),
        (11, "client", 'letters with "-"'),
    }


def test_a_field_that_only_some_orders_of_one_log_have_is_counted():
    [one] = compared(day(1, 200), day(2, 200, replacing(r"\|21=1", "|21=1|9001=Y", "D", every=5))).differences
    assert one.text == "Client's NewOrderSingle: only B sends tag 9001. A: 0 of 200. B: 40 of 200."


def test_an_order_that_one_venue_accepts_and_the_other_refuses():
    def refuse(order):
        return "ERR 12" * ("|59=3" in order)

    a, b = (
        day(seed, 90, replacing("59=0", "59=3", "D", every=3), one) for seed, one in ((1, lambda _: ""), (2, refuse))
    )
    [one] = compared(a, b).differences
    assert one.headline.startswith("Client's NewOrderSingle with TimeInForce (59) = 3 (Immediate or cancel) is refused")
    assert "A has 30 like these that did not fail." in one.detail


def test_a_limit_that_only_one_venue_has():
    def refuse(order):
        return "ERR 7" * (int(re.search(r"\|38=(\d+)", order)[1]) > 3000)

    [one] = compared(
        day(1, 60, replacing(r"\|(38|32|14|151)=[1-9]\d*", r"|\1=500")), day(2, 60, refuse=refuse)
    ).differences
    assert one.tag == 38 and re.search(r"Each has OrderQty \(38\) of 3\d00 or more", one.detail)


def test_symbols_count_only_where_the_refusal_is_about_them():
    uat, production = (replacing(r"\|55=[^|]*", f"|55={symbol}") for symbol in ("IBM", "IBM.N"))
    assert found(day(1, 9, uat), day(2, 9, production, lambda _: "Market is closed")) == [
        ("answer", None, "accepted", "refused")
    ]
    [one] = compared(day(1, 9, uat), day(2, 9, production, lambda _: "Unknown symbol")).differences
    assert one.tag == 55 and "They have Symbol (55) IBM.N, and the accepted ones have IBM." in one.detail


def test_orders_without_an_answer_and_what_they_have():
    production = day(2, 100, replacing(r"\|21=1", "|21=2", "D", every=5), lambda order: None if "21=2" in order else "")
    cause, answer = compared(day(1, 100), production).differences
    assert (cause.tag, cause.failures) == (21, 20)
    assert answer.text == "Client's NewOrderSingle gets no answer only in B. A: 0 of 100. B: 20 of 100 unanswered."


def test_a_cancel_that_is_answered_under_the_orders_id_is_answered():
    under_the_order = replacing(r"\|11=X(\d+)\|41=C\d+", r"|11=C\1", "8")
    seed = next(seed for seed in range(99) if sum(b"35=F" in raw for raw in day(seed)) > 15)
    assert [one.kind for one in compared(day(seed), day(seed, 60, under_the_order)).differences] == ["field"]


def test_a_refused_logon_with_what_it_lacks():
    uat = [client("A", 1, "98=0|108=30|553=joe|554=opensesame"), broker("A", 1, "98=0|108=30")]
    production = [client("A", 1, "98=0|108=30|553=jo"), broker("5", 1, "58=Not allowed")]
    assert found(uat, production) == [("logon", 554, "present", None), ("answer", None, "accepted", "refused")]


def test_names_are_a_note_until_nothing_else_goes_with_the_failures():
    other_account = replacing("1=ACC1", "1=LIVE9")
    healthy = compared(day(1), day(2, 60, other_account, names=PRODUCTION))
    assert not healthy.differences
    assert "CompIDs CLIENT–BROKER / CLIENT_PRD–BROKER_PRD; Account (1) ACC1 / LIVE9" in healthy.notes[0]
    assert found(day(1), day(2, 60, other_account, lambda _: "ERR 1", PRODUCTION))[0] == ("value", 1, "ACC1", "LIVE9")


def test_one_session_of_several_is_compared_with_its_own():
    def desks(change):
        return [*day(1, 30, names=("DESK1", "BROKER")), *day(2, 30, change, names=("DESK2", "BROKER"))]

    [one] = compared(desks(str), desks(replacing("108=30", "108=45"))).differences
    assert (one.tag, one.b) == (108, "45") and "DESK2" in one.detail


def test_a_log_that_starts_with_the_venues_heartbeat_keeps_its_roles():
    assert not found(day(1), [broker("0", 1, time="20261101-07:00:00.000"), *day(2)[2:]])


def test_refusals_in_a_log_of_one_direction_are_a_problem():
    a, b = ([raw for raw in log if b"49=BROKER" in raw] for log in (day(1), day(2, refuse=lambda _: "Unknown account")))
    [one] = compared(a, b).differences
    assert (one.kind, one.failures, one.a) == ("problem", 60, None)


def test_a_secret_shows_only_as_present_wherever_it_is_repeated():
    uat = day(1, 1, replacing("554=", "5001=tok-one-4711|554=", "A"))
    production = day(2, 1, replacing(r"\|21=1", "|21=1|7001=s3cret-1", "D"), lambda _: "Bad key s3cret-2")
    comparison = compared(uat, production)
    assert {one.tag for one in comparison.differences} == {5001, 7001, None}
    assert not re.search("s3cret|tok-one", repr(comparison))


def test_a_message_that_the_log_cut_off_lacks_nothing():
    cut = [*logons(), client("D", 2, ORDER).partition(b"\x0138=")[0] + b"\x01..."]
    comparison = compared([*logons(), client("D", 2, ORDER)], cut)
    assert not comparison.differences and "left out" in comparison.notes[-1]


def test_in_pastes_what_chance_may_explain_is_only_a_note():
    comparison = compared(day(1, 1, mixed=False), day(2, 1, replacing(re.escape(f"|{PARTIES}"), ""), mixed=False))
    assert not comparison.differences
    assert comparison.notes == ["These may be chance, because there are too few messages: NoPartyIDs (453) only in A."]


@pytest.mark.parametrize("orders", [1, 3, 12, 80])
def test_another_day_is_no_difference(orders):
    for seed in range(8):
        assert found(day(seed, orders), day(seed + 100, orders, names=PRODUCTION)) == [], seed


@pytest.mark.parametrize(
    ("kind", "size"), [("orders", 60), ("rejects", 60), ("rejects", 600), ("market-data", 6), ("market-data", 100)]
)
def test_two_seeds_or_two_halves_are_no_difference(kind, size):
    for seed in range(3):
        one, other = (list(rough_messages(kind, size, own)) for own in (seed, seed + 100))
        assert found(one, other) == found(one[: size // 2], one[size // 2 :]) == [], seed


def test_one_reject_in_thousands_is_chance(tmp_path):
    lines = write_log(tmp_path / "day.log", 16_000).read_bytes().splitlines()
    comparison = compared(lines[:8000], lines[8000:])
    assert not comparison.differences and "B has 1 failure (Price has the wrong format)" in comparison.notes[0]


def test_counting_by_shapes_gives_the_true_counts():
    log = day(3, 1500, replacing(r"\|21=1", "|21=2", "D", every=7))
    survey = Survey(read_log(log).transcript, lambda _: None, with_silence=True)
    orders = survey.tally.where(lambda of: of.msg_type == "D")
    assert orders.count == orders.total == 1500
    for trait, needle in ((Trait("value", 21, "2"), b"\x0121=2"), (Trait("has", 99), b"\x0199=")):
        assert orders.having(trait) == sum(needle in raw for raw in log)


def test_where_shapes_never_repeat_a_sample_is_counted_with_every_failure():
    dice = random.Random(1)
    scattered = replacing(r"\|21=1", lambda _: f"|21=1|526={dice.getrandbits(160):040x}", "D")
    planted = replacing("59=0", "59=0|7001=Y", "D", every=100)
    production = day(2, 1800, lambda text: planted(scattered(text)), lambda order: "ERR 3" * ("|7001=" in order))
    comparison = compared(day(1, 500, scattered), production)
    assert any("a sample, and all that failed" in note for note in comparison.notes)
    cause, answer = comparison.differences
    assert (cause.tag, cause.failures) == (7001, 18) and "B: 18 of 1,800 refused" in answer.detail


def test_chance_is_fishers_exact_test():
    assert chance_of(4, 4, 0, 4) == pytest.approx(1 / 70)  # the lady tasting tea
    assert chance_of(3, 4, 1, 4) == pytest.approx(17 / 70)
