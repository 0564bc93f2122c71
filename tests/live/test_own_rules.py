"""`rule`: a reject of a real counterparty becomes a rule of the user's own."""

from pathlib import Path

import pytest

from fixtui.checking.checking import Options, check
from fixtui.errors import Failure
from fixtui.profiles.files import load_profile
from tests.support.sessions import bench_of, client_of, foresee, log_on_to

ORDER = "order buy 100 IBM @ 10"


def answered(trader, peer, line, refusal=None):
    trader.run(line)
    sent = peer.wire.read()
    terms = f"37=O{sent[34]}|11={sent[11]}|17=E{sent[34]}|55={sent[55]}|54={sent[54]}|38={sent[38]}|14=0|6=0"
    peer.say("8", f"{terms}|150=8|39=8|151=0|103=99|58={refusal}" if refusal else f"{terms}|150=0|39=0|151={sent[38]}")
    client_of(trader).settle()


@pytest.fixture
def trader(connect, peer):
    profile = peer.profile("# my notes\n")
    log_on_to(session := connect(profile), peer)
    return session


def answering(trader, *answers):
    """Returns the list of what was asked."""
    asked, left = [], list(answers)

    def agree(question, lines, _verb):
        asked.append("\n".join([question, *(text for _, text in lines)]))
        return left.pop(0)

    bench_of(trader).face.agree = agree
    return asked


def test_a_saved_rule_is_predicted_at_once_and_in_later_sessions(trader, peer, home):
    answered(trader, peer, f"{ORDER} 7001=EQ")
    answered(trader, peer, ORDER, "E104 no desk on order")
    asked = answering(trader, True, True)
    trader.run("rule")
    assert "NewOrderSingle: Tag 7001 is required." in asked[0] and '+ venue = "profile"' in asked[1]
    assert foresee(trader, ORDER).text == "BROKER will reject this: Tag 7001 is missing"
    assert foresee(trader, f"{ORDER} 7001=FX").severity is None
    answered(trader, peer, ORDER, "E104 no desk on order")
    assert client_of(trader).latest_problem().rule == "my.order.7001-missing"
    with pytest.raises(Failure, match=r"a rule already: my\.order\.7001-missing"):
        trader.run("rule")
    assert "# my notes" in Path("profile.toml").read_text()
    assert load_profile("profile.toml").venue.rules[0].id == "my.order.7001-missing"
    assert check(str(home / "venues" / "profile"), Options()).passed


def test_nothing_is_written_without_a_yes(trader, peer, home):
    before = Path("profile.toml").read_text()
    answered(trader, peer, f"{ORDER} 59=1", "GTC orders are not supported")
    trader.run("rule")  # there is nobody to ask
    answering(trader, False, True, False)
    trader.run("rule")
    assert not (home / "venues").exists() and foresee(trader, f"{ORDER} 59=1").severity is None
    trader.run("rule")
    assert foresee(trader, f"{ORDER} 59=1").severity == "error"
    assert Path("profile.toml").read_text() == before


def test_a_folder_of_ones_own_keeps_its_comments_and_rules(connect, peer):
    Path("acme").mkdir()
    Path("acme/venue.toml").write_text('format = 1\npeer = "Acme"\n')
    Path("acme/rules.toml").write_text(old := '# ours\nformat = 1\nomit = ["fix.xml"]  # never\n')
    log_on_to(trader := connect(peer.profile(venue="./acme")), peer)
    answered(trader, peer, "order buy 105 IBM @ 10", "Quantity must be a multiple of 10")
    trader.run("rule save")
    assert Path("acme/rules.toml").read_text().startswith(old)
    assert [foresee(trader, f"order buy 7 {name} @ 1").severity for name in ("IBM", "SAP")] == ["error", None]
    answered(trader, peer, "order buy 100 IBM @ 10.001", "Price must be a multiple of 0.01")
    trader.run("rule everywhere save")
    assert foresee(trader, "order buy 10 SAP @ 1.005").rule == "my.order.price-step"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("Insufficient funds", "from this reject. The cause is the state of the market"),
        ("Unknown symbol", "from this reject. The reject is about one name"),
        ("ERR 4417", "No rule yet.*Get a corrected message accepted"),
    ],
)
def test_a_reject_that_makes_no_rule_says_why(trader, peer, home, text, why):
    with pytest.raises(Failure, match="There is no reject"):
        trader.run("rule save")
    answered(trader, peer, ORDER, text)
    with pytest.raises(Failure, match=why):
        trader.run("rule save")
    assert not (home / "venues").exists()
