"""The sell-side suite certifies a client on real QuickFIX, which does as the tester asks."""

import pytest

from fixtui.scripts.script import named_script
from tests.support.counterparties import free_port, write_profile
from tests.support.quickfix.customer import Customer
from tests.support.sessions import bench_of, certify

TERMS = "21=1|55=IBM|54=1|60={now}|38=100|40=2"
REQUESTS = [
    f"35=D|11=A|{TERMS}|44=10",
    f"35=G|11=B|41=A|{TERMS}|44=11",
    f"35=G|11=C|41=B|{TERMS}|44=12",
    "35=F|11=D|41=B|55=IBM|54=1|60={now}|38=100",
    *(f"35=D|11={name}|{TERMS}|44=10" for name in "EFG"),
]


def results(connect, tmp_path, monkeypatch, requests, version="FIX.4.4"):
    monkeypatch.setattr("fixtui.client.expecting._SECONDS_BEFORE_ASKING", 0)
    port, requests = free_port(), iter(requests)
    session = connect(write_profile(port, role="acceptor", sender="BROKER", target="CLIENT", version=version))
    suite = named_script("suites", "fix-sell-side", {"patience": "2s"})
    for part in suite.parts:
        part.lines = [line._replace(text=line.text.replace("500ms", "100ms")) for line in part.lines]
    with Customer(tmp_path / "customer", port, version) as customer:
        bench_of(session).face.pause = lambda *_: customer.send(next(requests)) or True
        yield from certify(session, suite, suite.parts)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_a_good_client_passes(real_engine, connect, tmp_path, monkeypatch, version):
    done = results(connect, tmp_path, monkeypatch, REQUESTS, version)
    assert [(result.status, result.detail) for result in done] == [("passed", "")] * 13


@pytest.mark.parametrize(
    ("at", "right", "wrong", "step"),
    [(1, "11=B", "11=A", "The client replaces the order"), (3, "41=B", "41=C", "The client's cancel names the last")],
)
def test_a_client_that_breaks_the_chain_fails_there(
    real_engine, connect, tmp_path, monkeypatch, at, right, wrong, step
):
    done = results(connect, tmp_path, monkeypatch, [*REQUESTS[:at], REQUESTS[at].replace(right, wrong)])
    assert next(result for result in done if result.status != "passed").name.startswith(step)
    done.close()
