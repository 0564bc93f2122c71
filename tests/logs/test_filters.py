"""A filter tests pages of messages at once, and picks what a look at each message would."""

import pytest

from fixtui.dictionary import standard
from fixtui.errors import InputError
from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from fixtui.transcript.filters import Filter, wire_test
from fixtui.venues.masking import Masker
from fixtui.wire import decode
from tests.support.rough_logs import rough_messages

FIX44 = standard("FIX.4.4")
RAWS = rough_messages("rejects", 4500)
OF_BYTES = {
    "35=8": lambda m: m.msg_type == "8",
    "35=D,3 54!=1": lambda m: m.msg_type in "D3" and m[54] != "1",
    "Symbol~sf": lambda m: m[55] == "MSFT",
    "55=IBM out": lambda m: m[55] == "IBM" and m[49] == "CLIENT",
    "in": lambda m: m[49] == "BROKER",
    "LIMIT": lambda m: "limit" in m[58],
    "Reject": lambda m: m.msg_type == "3",
    '"Reject"': lambda m: False,
    "8=FIX.4.4 session=CLIENT->BROKER": lambda m: True,
    "session=LIENT": lambda m: False,
    "from=08:00:03 to=20261201-08:00:09": lambda m: "03" <= m[52][15:17] <= "09",
    "to=20261130": lambda m: False,
    "\x018=FIX": lambda m: False,  # which is there only where one message meets the next
}


@pytest.fixture(scope="module")
def transcript():
    (log := OpenLog([Source("day.log", b"\n\n".join(RAWS))])).read()
    return log.transcript


def rows(text, transcript):
    wanted = Filter(text, transcript, FIX44)
    while wanted.advance():
        pass
    return list(wanted.rows)


@pytest.mark.parametrize("text", OF_BYTES)
def test_the_pane_and_the_wire_pick_the_same_messages(text, transcript):
    expected = [line for line, raw in enumerate(RAWS, 1) if OF_BYTES[text](decode(raw))]
    assert rows(text, transcript) == expected
    passes = wire_test(text, FIX44, Masker())
    assert [line for line, raw in enumerate(RAWS, 1) if passes(raw, b"\x0149=CLIENT" in raw)] == expected


def test_problems_and_lines_reach_across_pages(transcript):
    blamed = sorted(line for one in transcript.findings.all() for line in (one.ref_line, one.line))
    assert rows("problems", transcript) == blamed and blamed[-1] > 4000
    assert rows("lines=3001-8001", transcript) == list(range(1501, 4002))


@pytest.mark.parametrize("text", ["problems", "rule=fix.gap", "order=A1", "lines=1-2"])
def test_the_wire_refuses_a_term_that_needs_the_conversation(text):
    with pytest.raises(InputError, match=f"{text} cannot be told from a message alone"):
        wire_test(f"35=D {text}", FIX44, Masker())
