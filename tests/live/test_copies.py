"""Live, a refused copy of an order leaves the first as it is, and `fix` sends no order."""

import pytest

from fixtui.errors import Failure
from tests.support.messages import ACK
from tests.support.sessions import client_of, errors, log_on_to

ORDER = "order buy 100 IBM @ 1 11=A1"


@pytest.fixture
def trader(connect, peer):
    log_on_to(opened := connect(peer.profile()), peer)
    opened.run(ORDER)
    peer.say("8", ACK)
    opened.run("expect 8")
    return opened


@pytest.mark.parametrize(("edits", "refusal"), [("9999=x", "45=3|371=9999|373=3"), ("34=2 43=Y", "45=2|371=122|373=1")])
def test_a_session_reject_of_the_copy(trader, peer, edits, refusal):
    trader.run(f"{ORDER} {edits}")
    peer.say("3", refusal)
    trader.run("expect 3")
    assert errors(trader)[-1].outcome.startswith(
        "This copy was rejected. The first order with this ClOrdID was working at that time."
    )
    for line in ("fix", "fix 11=NEW"):
        with pytest.raises(Failure, match="Do not send this order again"):
            trader.run(line)
    assert len(trader.sent("D")) == 2
    assert client_of(trader).blotter.orders[0].is_open


def test_after_a_logout_over_the_copy_fix_only_logs_on(connect):
    trader = connect()
    trader.run("logon", ORDER, "expect 8 39=0", f"{ORDER} 34=2", "expect 5")
    assert (
        "The first order with this ClOrdID was working at that time. The session was logged out."
        in errors(trader)[-1].outcome
    )
    trader.run("fix")
    assert client_of(trader).session.logged_on
    assert (len(trader.sent("D")), len(errors(trader))) == (2, 1)
