"""The vectors are published ones: EPAM's for CME, and the one in Binance's manual."""

import base64
import hashlib
import hmac

import pytest

from fixtui.venues.venue import load_venue
from fixtui.wire import Message
from tests.support.sessions import client_of, errors, parse

CME_TAGS = (34, 49, 50, 52, 57, 108, 142, 369, 1603, 1604, 1605)
CME_VECTORS = [
    (
        "2HlZ7exg8jTKltXnURjKvm3GS5iF5n4ClzHiEm_ocv4",
        "1|B08004N|MSG|20170623-14:48:42.855|92|60|US,NY|0|BRIO|8.0|ABC",
        "oHZ2Dx1ihFAp7kHOFcJPkijm27xfApJFp-ZhsSCxr3s",
    ),
    (
        "gyJYeacu9T--a1tak4i5S-pBXxwCNK_wUqp9fh5usJ8",
        "1|U89004N|0J4L|20180420-14:21:52.697|G|30|US|0|FIXAntenna .NET Core|2.18.1|B2BITS",
        "V9Xf6SV45lT0-x2fGs7aKJXk5j4SKEkXWmrLAVFNgGA",
    ),
]


def logon_on_the_wire(connect, peer, venue, credentials, edits=""):
    table = "[credentials]\n" + "".join(f'{name} = """{value}"""\n' for name, value in credentials.items())
    trader = connect(peer.profile(table, venue=venue))
    trader.run("connect")
    wire = peer.accept()
    client_of(trader).send(parse(trader, f"logon {edits or '98=0'}").draft())
    return wire.read()


@pytest.mark.parametrize(("key", "values", "signature"), CME_VECTORS)
def test_cmes_vectors_come_out_on_the_wire_after_the_users_edits(connect, peer, key, values, signature):
    edits = " ".join(f'{tag}="{value}"' for tag, value in zip(CME_TAGS, values.split("|"), strict=True))
    logon = logon_on_the_wire(connect, peer, "cme-ilink2", {"access_key": "A" * 20, "secret_key": key}, edits)
    assert [logon[tag] for tag in (354, 355, 1400, 1401, 1402)] == ["20", "A" * 20, "CME-1-SHA-256", "43", signature]


def test_binances_vector(connect, peer):
    key = "MC4CAQAwBQYDK2VwBCIEIIJEYWtGBrhACmb9Dvy+qa8WEf0lQOl1s4CLIAB9m89u"
    credentials = {"username": "K", "private_key": f"-----BEGIN PRIVATE KEY-----\n{key}\n-----END PRIVATE KEY-----"}
    logon = logon_on_the_wire(connect, peer, "binance", credentials, "49=EXAMPLE 56=SPOT 52=20240627-11:17:25.223")
    assert logon[96] == "4MHXelVVcpkdwuLbl6n73HQUXUf1dse2PCgT1DYqW9w8AVZ1RACFGM+5UdlGPrQHrgtS3CvsRURC1oj73j8gCA=="
    assert [logon[tag] for tag in (95, 141, 553, 25035)] == ["88", "Y", "K", "2"]


def test_coinbase_signs_the_passphrase_too(connect, peer):
    logon = logon_on_the_wire(
        connect, peer, "coinbase", {"password": "phrase", "secret_key": base64.b64encode(b"k" * 64).decode()}
    )
    signed = "\x01".join([logon[52], "A", "1", "CLIENT", "BROKER", "phrase"]).encode()
    assert logon[96] == base64.b64encode(hmac.new(b"k" * 64, signed, hashlib.sha256).digest()).decode()
    assert (logon[8], logon[1137], logon[553]) == ("FIXT.1.1", "9", "CLIENT")


def test_a_signature_that_leaves_out_1604_is_named(connect):
    values = ["1", "ABC123N", "TRADER1", "20261201-09:30:00.000", "G", "30", "US,IL", "0", "fixtui", "fixtui"]
    digest = hmac.digest(b"fixtui-practice-key-not-a-secret", "\n".join(values).encode(), "sha256")
    trader = connect(venue="cme-ilink2")
    trader.run(f"logon 52={values[3]} 1402={base64.urlsafe_b64encode(digest).decode().rstrip('=')}")
    assert "tag 1604 was left out" in errors(trader)[0].cause
    trader.run("fix", "expect Logon")


def test_a_key_that_is_not_base64_is_refused_without_being_quoted():
    with pytest.raises(Exception, match="secret_key is not base64") as refusal:
        load_venue("cme-ilink2").settings.signing.sign(Message(()), "hunter2!!")
    assert "hunter2" not in str(refusal.value)
