"""Each kind of message reads in a trader's words, and is tied to its request."""

import pytest

from fixtui.dictionary import standard
from fixtui.render.narration import describe_row
from fixtui.venues.venue import load_venue
from tests.support.messages import ORDER, broker, client, logons
from tests.support.program import read_log

LATER = "20261201-09:30:00.012"
FILL = "11=A1|17=E8|37=O1|38=100|54=1|55=IBM|6=0|32=30|31=42.5"


def last_row(*messages):
    transcript = read_log([*logons(), *messages]).transcript
    return describe_row(transcript, len(transcript))


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_every_type_has_a_row_and_a_name_that_fits_the_column(version):
    rows, names = load_venue("fix").message_types, standard(version).message_names
    assert [name for kind, name in names.items() if not rows[kind].row or len(rows[kind].name or name) > 14] == []


@pytest.mark.parametrize(
    ("kind", "body", "words"),
    [
        ("8", f"{FILL}|150=H|39=0|19=E7|14=0|151=100", "Bust of E7: 30 @ 42.5 · 100 open · A1"),
        ("8", f"{FILL}|20=1|150=1|39=1|19=E7|14=30|151=70", "Bust of E7: 30 @ 42.5 · 70 open · A1"),
        ("8", f"{FILL}|20=2|150=G|39=G|19=E7|14=100|151=0", "Correction of E7: 30 @ 42.5 · A1"),
        ("8", f"{FILL}|150=F|39=6|14=30|151=70", "Fill 30 @ 42.5 · Pending cancel · 70 open · A1"),
        ("8", f"{FILL}|150=I|39=1|14=30|151=70", "Status: Partially filled · 70 open · A1"),
        ("8", "11=A1|150=D|39=0|378=3|151=100", "Restated · Repricing of order · New · 100 open · A1"),
        ("8", "11=A1|150=E|39=1|151=70", "Pending replace · 70 open · A1"),
        ("8", "97=Y|11=A1|150=0|39=0|151=100", "New · 100 open · A1 · perhaps sent before"),
        (
            "W",
            "55=EUR/USD|268=3|269=0|270=1.0840|269=0|270=1.0841|269=1|270=1.0843",
            "EUR/USD 1.0841 / 1.0843 · 2×1 deep",
        ),
        ("W", "55=IBM|268=0", "IBM empty"),
        ("X", "268=2|279=0|269=2|55=IBM|270=9|271=5|279=2|269=0|270=8", "IBM trade 5 @ 9, drop bid 8"),
        ("S", "117=Q1|55=IBM|132=151.20|133=151.26|134=500|135=500", "IBM 151.20 / 151.26 · 500 · Q1"),
        ("AE", "571=T1|55=IBM|32=100|31=9.5|552=1|54=2|37=O1", "Sell 100 IBM @ 9.5 · T1"),
        ("AP", "55=IBM|702=1|703=TQ|704=300|1=ACC", "IBM · 300 long · ACC"),
        ("y", "320=1|560=0|146=4|55=A|55=B|55=C|55=D", "4 instruments · A, B, C and 1 more"),
    ],
)
def test_a_row_says_what_happened(kind, body, words):
    assert last_row(broker(kind, 2, body)).summary.endswith(words)


@pytest.mark.parametrize(
    ("asked", "answer"),
    [
        (("R", "131=R1|146=1|55=IBM"), ("S", "117=Q1|131=R1|55=IBM|132=1")),
        (("AF", "584=M1|585=7"), ("8", "11=X|584=M1|150=I|39=0")),
        (("J", "70=AL"), ("P", "70=AL|87=0")),
        (("a", "649=S1|55=IBM"), ("AI", "649=S1|117=Q|297=0")),
        (("E", "66=L1"), ("N", "66=L1|431=3")),
    ],
)
def test_an_answer_shows_how_long_it_took(asked, answer):
    row = last_row(client(asked[0], 2, asked[1]), broker(answer[0], 2, answer[1], LATER))
    assert row.request == 3 and row.summary.endswith("12 ms")


def test_a_replay_is_not_timed():
    row = last_row(client("D", 2, ORDER), broker("8", 2, f"43=Y|122={LATER}|11=A1|150=0|39=0", LATER))
    assert row.request is None and row.summary.endswith("resent")


def test_a_mass_status_reply_is_tied_to_its_request_and_not_to_the_order():
    reply = broker("8", 2, "11=A1|584=M1|150=I|39=0")
    assert last_row(client("D", 2, ORDER), client("AF", 3, "584=M1|585=7"), reply).request == 4
