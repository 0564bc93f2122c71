"""No sample value goes out against what the user gave."""

import pytest

from fixtui.commands.edits import command_for
from fixtui.errors import InputError
from tests.support.sessions import client_of
from tests.support.venue_peer import VenuePeer, credentials

T4 = credentials(username="bob", password="passphrase1", license="LIC-12345678")
CME = credentials(access_key="A" * 20, secret_key="2HlZ7exg8jTKltXnURjKvm3GS5iF5n4ClzHiEm_ocv4")
CRUDE = 'Symbol = "CL"\nSecurityID = "XNYM_CLF7"\nSecurityExchange = "CME_E"\n'
APPLE = 'Symbol = "AAPL"\nSecurityID = "US0378331005"\n'
VENUES = {"t4": ("FIX.4.2", T4), "cme-ilink2": ("FIX.4.2", CME), "fix": ("FIX.4.4", "")}


@pytest.fixture
def logged_on(connect, peer):
    def log_on(name, fields=""):
        version, secrets = VENUES[name]
        session = connect(peer.profile(f'venue = "{name}"\n[fields]\n{fields}{secrets}'))
        (venue := VenuePeer(peer, "BROKER", version)).take_logon(session)
        return session, venue

    return log_on


@pytest.mark.parametrize(
    ("name", "fields", "command", "sent"),
    [
        ("t4", CRUDE, "order buy 1 CL @ 70", {55: "CL", 48: "XNYM_CLF7", 207: "CME_E"}),
        ("t4", CRUDE, "subscribe CL", {55: "CL", 48: "XNYM_CLF7", 207: "CME_E"}),
        ("t4", "", "send market-order 48=CME_20270100_CLF7 207=CME_E", {55: "CL", 48: "CME_20270100_CLF7"}),
        ("cme-ilink2", "", "send limit-order SecurityDesc=CLZ6", {55: "CL", 107: "CLZ6"}),
        ("cme-ilink2", "", "send limit-order Symbol=CLZ6", {55: "CL", 107: "CLZ6"}),
        ("cme-ilink2", "", "cancel OLD1 Symbol=CLZ6", {55: "CL", 107: "CLZ6"}),
        ("cme-ilink2", "", "send limit-order 107=CLZ6 55=NG", {55: "NG", 107: "CLZ6"}),
        ("fix", "", "send limit-order SecurityID=US0378331005", {55: "[N/A]", 48: "US0378331005"}),
        ("fix", "", "order buy 1 IBM SecurityID=US4592001014", {55: "IBM", 48: "US4592001014"}),
        ("fix", APPLE, "order buy 1 AAPL", {55: "AAPL", 48: "US0378331005"}),
        ("fix", APPLE, "order buy 1 MSFT -SecurityID", {55: "MSFT", 48: None}),
        ("fix", "", "send limit-order 347=UTF-8 355=日本語", {354: "9"}),
        ("fix", "", "send limit-order 355=abc -354", {354: None, 355: "abc"}),
    ],
)
def test_the_other_fields_follow_what_was_given(logged_on, name, fields, command, sent):
    session, venue = logged_on(name, fields)
    session.run(command)
    message = venue.read()
    assert {tag: message.get(tag) for tag in sent} == sent


@pytest.mark.parametrize(
    ("name", "fields", "command", "wanted"),
    [
        ("t4", "", "send market-order Symbol=CL", "SecurityID"),
        ("t4", CRUDE, "send market-order Symbol=NG", "SecurityID"),
        ("t4", "", "send limit-order SecurityDesc=CLZ6 SecurityExchange=CME_E", "SecurityID"),
        ("t4", "", "order buy 1 CME_20270100_CLF7", "SecurityExchange"),
        ("t4", 'Symbol = "CME_20270100_CLF7"\n', "send limit-order", "SecurityExchange"),
        ("cme-ilink2", "", "burst 2 limit-order Symbol=CL", "SecurityDesc"),
        ("cme-ilink2", "", "send limit-order SecurityID=42", "SecurityDesc"),
        ("fix", APPLE, "order buy 1 MSFT", "SecurityID"),
        ("fix", APPLE, "send limit-order SecurityID=US5949181045", "Symbol"),
    ],
)
def test_what_cannot_be_told_is_asked_for(logged_on, name, fields, command, wanted):
    session, _ = logged_on(name, fields)
    with pytest.raises(InputError, match=f"Not sent.* {wanted}=VALUE"):
        session.run(command)
    assert len(session.sent()) == 1


def test_every_order_of_a_list_is_for_the_symbol_that_was_given(logged_on):
    session, _ = logged_on("fix")
    session.run("send order-list Symbol=MSFT")
    sent = client_of(session).unmasked(3)
    assert [value for tag, value in sent.fields if tag == 55] == ["MSFT", "MSFT"]


@pytest.mark.parametrize(
    ("template", "tag", "value"), [("order-list", 55, "MSFT"), ("limit-order", 48, "X1"), ("limit-order", 355, "abc")]
)
def test_a_composed_draft_goes_out_as_it_is_shown(logged_on, template, tag, value):
    session, _ = logged_on("fix")
    client = client_of(session)
    base = client.drafter.build(client.drafter.template(template))
    draft = client.dictionary.put(base, tag, value)
    session.run(command_for(draft, template, base, client.dictionary))
    shown, sent = (
        [one for one in each.fields if one.tag in (55, 48, 354, 355)] for each in (draft, client.unmasked(3))
    )
    assert sent == shown
