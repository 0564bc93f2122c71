"""No venue here publishes a vector, so each signature is worked out again from the recipe in its manual."""

import base64
import hashlib
import hmac
import re
import time
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa

import fixtui
from fixtui.venues.venue import load_venue
from fixtui.wire import Message
from tests.support.sessions import errors
from tests.support.venue_peer import VenuePeer, credentials

SECRET = base64.b64encode(bytes(range(64))).decode()
TIME = "20261201-09:30:00.123"
PSS = padding.PSS(padding.MGF1(hashes.SHA256()), 32)


def b64(data):
    return base64.b64encode(data).decode()


def kraken(text, key=base64.b64decode(SECRET), digest="sha512"):  # noqa: B008
    return b64(hmac.digest(key, hashlib.sha256(text.encode()).digest(), digest))


@pytest.fixture(scope="module")
def rsa_key():
    return rsa.generate_private_key(65537, 2048)


def pem(key, form=serialization.PrivateFormat.PKCS8):
    return key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()).decode()


def test_kraken_signs_a_hash_of_five_fields_and_the_nonce(connect, peer):
    profile = peer.profile(credentials(username="KEY", secret_key=SECRET), venue="kraken", target="KRAKEN-TRD")
    logon = VenuePeer(peer, "KRAKEN-TRD").take_logon(connect(profile))
    assert logon[554] == kraken(f"35=A\x0134=1\x0149=CLIENT\x0156=KRAKEN-TRD\x01553=KEY\x01{logon[5025]}")
    assert abs(int(logon[5025]) / 1000 - time.time()) < 60


def test_krakens_market_data_needs_no_keys(connect, peer):
    logon = VenuePeer(peer, "KRAKEN-MD").take_logon(connect(peer.profile(venue="kraken", target="KRAKEN-MD")))
    assert logon.keys() == {8, 9, 35, 34, 49, 52, 56, 98, 108, 10}


def test_deribit_hashes_a_rising_nonce_and_the_secret(connect, peer):
    profile = peer.profile(credentials(username="ID", secret_key="s3-cr_et "), venue="deribit", target="DERIBITSERVER")
    session, nonces = connect(profile), []
    for _ in range(2):
        venue = VenuePeer(peer, "DERIBITSERVER")
        logon = venue.take_logon(session)
        assert logon[554] == b64(hashlib.sha256(f"{logon[96]}s3-cr_et".encode()).digest())
        assert (logon[34], logon[553], logon[95]) == ("1", "ID", str(len(logon[96])))
        nonces.append(logon[96].split("."))
        venue.say("5")
        session.expect("disconnect")
    assert int(nonces[0][0]) < int(nonces[1][0]) and nonces[0][1] != nonces[1][1]
    assert len(base64.b64decode(nonces[0][1], validate=True)) == 32


def test_prime_joins_with_nothing_and_does_not_decode_the_secret(connect, peer):
    keys = credentials(access_key="KEY", secret_key=SECRET, password="phrase")
    profile = peer.profile(f'[fields]\nAccount = "P1"\n{keys}', venue="coinbase-prime", target="COIN")
    logon = VenuePeer(peer, "COIN", "FIX.4.2").take_logon(connect(profile))
    assert logon[96] == b64(hmac.digest(SECRET.encode(), f"{logon[52]}A1KEYCOINphrase".encode(), "sha256"))
    assert [logon[tag] for tag in (8, 1, 554, 9407)] == ["FIX.4.2", "P1", "phrase", "KEY"]


@pytest.mark.parametrize("form", [serialization.PrivateFormat.PKCS8, serialization.PrivateFormat.TraditionalOpenSSL])
def test_kalshi_signs_with_pss_and_a_salt_as_long_as_the_digest(connect, peer, rsa_key, form):
    Path("kalshi.key").write_text(pem(rsa_key, form))
    profile = peer.profile(credentials(private_key="file:kalshi.key"), venue="kalshi", target="KalshiNR")
    logon = VenuePeer(peer, "KalshiNR", "FIXT.1.1").take_logon(connect(profile))
    signed = f"{logon[52]}\x01A\x011\x01CLIENT\x01KalshiNR".encode()
    rsa_key.public_key().verify(base64.b64decode(logon[96]), signed, PSS, hashes.SHA256())
    assert [logon[tag] for tag in (8, 141, 1137)] == ["FIXT.1.1", "Y", "9"]
    assert re.fullmatch(r"\d{8}-\d\d:\d\d:\d\d\.\d{3}", logon[52])


def test_kalshi_signs_the_same_text_with_an_ed25519_key(connect, peer):
    key = ed25519.Ed25519PrivateKey.generate()
    Path("kalshi.key").write_text(pem(key))
    profile = peer.profile(credentials(private_key="file:kalshi.key"), venue="kalshi", target="KalshiNR")
    logon = VenuePeer(peer, "KalshiNR", "FIXT.1.1").take_logon(connect(profile))
    assert logon[96] == b64(key.sign(f"{logon[52]}\x01A\x011\x01CLIENT\x01KalshiNR".encode()))


def test_a_slip_with_an_ed25519_key_at_kalshi_is_named():
    key = ed25519.Ed25519PrivateKey.generate()
    signature = b64(key.sign(f"{TIME}|A|2|ME|V".encode()))
    assert slip("kalshi", pem(key), signature) == 'the values were joined with "|"'


def test_primes_market_data_has_the_key_in_553(connect, peer):
    keys = credentials(username="KEY", secret_key=SECRET, password="phrase")
    profile = peer.profile(keys, venue="coinbase-prime-md", target="COIN")
    logon = VenuePeer(peer, "COIN", "FIXT.1.1").take_logon(connect(profile), answer=("A", "98=0|108=30|1137=9"))
    assert logon[96] == b64(hmac.digest(SECRET.encode(), f"{logon[52]}A1KEYCOINphrase".encode(), "sha256"))
    assert [logon.get(tag) for tag in (8, 141, 553, 1137, 9406, 9407)] == ["FIXT.1.1", "Y", "KEY", "9", "N", None]


@pytest.mark.parametrize(
    "key", ["not a key!", SECRET, pem(ec.derive_private_key(7, ec.SECP256R1()))], ids=["text", "bytes", "ecdsa"]
)
def test_a_key_of_the_wrong_kind_is_refused_before_connecting_and_not_quoted(connect, peer, key):
    with pytest.raises(fixtui.InputError, match=r"private_key must be an unencrypted Ed25519 .* RSA") as refusal:
        connect(peer.profile(credentials(private_key=key), venue="kalshi"))
    assert key not in str(refusal.value)


def slip(venue, key, signature, more=()):
    signing = load_venue(venue).settings.signing
    logon = Message.of((35, "A"), (34, "2"), (49, "ME"), (52, TIME), (56, "V"), *more, (signing.tag, signature))
    wrong = signing.mismatch(logon, key)
    return wrong and wrong.slip


KRAKEN_TEXT = "35=A\x0134=2\x0149=ME\x0156=V\x01553=KEY\x011796117400123"


@pytest.mark.parametrize(
    ("signature", "words"),
    [
        (kraken(KRAKEN_TEXT), None),
        (kraken(KRAKEN_TEXT, key=SECRET.encode()), "the key was used as text, not decoded first"),
        (kraken(KRAKEN_TEXT, digest="sha256"), "it was made with HMAC-SHA256"),
        (kraken(KRAKEN_TEXT[:-1] + "1"), "the signed nonce differs from the nonce that was sent"),
        (kraken(KRAKEN_TEXT.replace("34=2", "34=1")), "MsgSeqNum was signed as 1"),
        (kraken(KRAKEN_TEXT.replace("\x01", "|")), 'the values were joined with "|"'),
        (kraken(KRAKEN_TEXT.replace("KEY\x01", "KEY")), "the separator before the last value was left out"),
        (kraken(re.sub(r"\d+=", "", KRAKEN_TEXT)), "the values were signed without their tags"),
        (
            b64(hmac.digest(bytes(range(64)), KRAKEN_TEXT.encode(), "sha512")),
            "the text was not hashed with SHA-256 first",
        ),
        (f"b'{kraken(KRAKEN_TEXT)}'", "Python's b'…' was sent around it"),
        (kraken(KRAKEN_TEXT).rstrip("="), "the padding (=) was left off"),
        (kraken(KRAKEN_TEXT, key=b"another"), ""),
        ("\xff é", ""),
    ],
)
def test_a_slip_in_krakens_recipe_is_named(signature, words):
    assert slip("kraken", SECRET, signature, [(553, "KEY"), (5025, "1796117400123")]) == words


@pytest.mark.parametrize(
    ("signature", "words"),
    [
        (b64(hashlib.sha256(b"1.AAAAsecret").hexdigest().encode()), "the digest was turned into hex before base64"),
        (hashlib.sha256(b"1.AAAAsecret").hexdigest(), "it was written in hex"),
        (b64(hashlib.sha256(b"secret1.AAAA").digest()), "the parts were put in the opposite order"),
        (b64(hmac.digest(b"secret", b"1.AAAA", "sha256")), "it was made with HMAC-SHA256"),
        ("secret", "the key itself was sent in its place"),
    ],
)
def test_a_slip_in_deribits_recipe_is_named(signature, words):
    assert slip("deribit", "secret", signature, [(96, "1.AAAA")]) == words


def test_exchanges_recipe_at_prime_is_named():
    values, more = [TIME, "A", "2", "KEY", "V", "phrase"], [(9407, "KEY"), (554, "phrase")]
    joined = b64(hmac.digest(SECRET.encode(), "\x01".join(values).encode(), "sha256"))
    decoded = b64(hmac.digest(base64.b64decode(SECRET), "".join(values).encode(), "sha256"))
    assert slip("coinbase-prime", SECRET, joined, more) == "the values were joined with SOH"
    assert slip("coinbase-prime", SECRET, decoded, more) == "the key was decoded from base64, not used as text"


def test_a_slip_in_a_salted_signature_is_named(rsa_key):
    def signed(time=TIME, scheme=PSS):
        return b64(rsa_key.sign(f"{time}\x01A\x012\x01ME\x01V".encode(), scheme, hashes.SHA256()))

    assert slip("kalshi", pem(rsa_key), signed()) is None
    assert slip("kalshi", pem(rsa_key), signed(scheme=padding.PKCS1v15())) == "it was padded with PKCS#1 v1.5"
    early = slip("kalshi", pem(rsa_key), signed("20261201-09:30:00.120"))
    assert early == "a different time was signed, 3 ms before SendingTime"


def test_a_hidden_signatures_slip_is_named_live_and_fix_signs_afresh(connect):
    nonce = "1796117400123.AAAA"
    in_hex = b64(hashlib.sha256(f"{nonce}fixtui-practice-key-not-a-secret".encode()).hexdigest().encode())
    session = connect(venue="deribit")
    session.run(f"logon 96={nonce} 554={in_hex}")
    assert "the digest was turned into hex before base64" in errors(session)[0].cause
    session.run("fix", "expect Logon")
    assert session.sent("A")[-1][96] != nonce
    assert [finding.severity for finding in session.findings] == ["warning"]  # the next Logon was accepted


@pytest.mark.parametrize(("venue", "target"), [("deribit", "DERIBITSERVER"), ("kraken", "KRAKEN-TRD")])
def test_a_signature_that_could_be_used_again_is_kept_nowhere(connect, peer, home, venue, target):
    """Deribit echoes the Logon. The right signature for a refused nonce would still log on."""
    session = connect(peer.profile(credentials(username="KEY", secret_key=SECRET), venue=venue, target=target))
    refused = VenuePeer(peer, target).take_logon(session, "logon 554=AAAAAAAA", ("5", "58=invalid_credentials"))
    right = load_venue(venue).settings.signing.sign(Message.of(*refused.items()), SECRET)
    session.expect("disconnect")
    answering = VenuePeer(peer, target)
    answering.seq = int(venue == "kraken")
    sent = answering.take_logon(session, answer=("A", "98=0|108=30|553={553}|554={554}"))[554]
    session.run("export out.log", "export out.jsonl")
    shown = str(session.traffic) + str(session.findings)
    answering.say("5")
    session.close()
    files = [path for path in (*home.rglob("*"), Path("out.log"), Path("out.jsonl")) if path.is_file()]
    kept = shown.encode() + b"".join(path.read_bytes() for path in files)
    assert b"invalid_credentials" in kept
    assert [secret for secret in (SECRET, right, sent) if secret.encode() in kept] == []


def folder(text):
    Path("acme").mkdir()
    Path("acme/venue.toml").write_text(text)
    return "./acme"


def test_a_venue_with_another_recipe_needs_only_data(connect, peer):
    venue = folder(
        'credentials = { secret_key = 0 }\nids = "time-uuid"\n[signing]\ntag = 96\nalgorithm = "hmac-sha384"\n'
        'parts = ["GET/realtime{9001}", "{49}"]\nseparator = ":"\nkey_encoding = "text"\nencoding = "hex"\n'
        'nonce = { tag = 9001, text = "{micros}" }\n'
    )
    Path("acme/dictionary.toml").write_text(
        '[fields]\n9001 = { name = "Expires" }\n[messages]\nA = { optional = [9001] }'
    )
    Path("acme/templates.toml").write_text(
        '[logon]\nlike = "logon"\nfields = ["9001={auto}", "95={auto}", "96={auto}"]'
    )
    logon = VenuePeer(peer, "BROKER").take_logon(connect(peer.profile(credentials(secret_key="k"), venue=venue)))
    assert logon[96] == hmac.digest(b"k", f"GET/realtime{logon[9001]}:CLIENT".encode(), "sha384").hex()
    assert len(logon[9001]) == 16


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[signing]\ntag = 96", "needs `tags` or `parts`"),
        ('[signing]\ntag = 96\nparts = ["{SendingTime}"]', "{SendingTime} in `parts` must be a tag's number"),
        ('[signing]\ntag = 96\ntags = [52]\nalgorithm = "sha256"', "a plain hash needs {key}"),
        ('[signing]\ntag = 96\ntags = [52]\nalgorithm = "rsa"', '"algorithm" cannot be "rsa"'),
        ('[signing]\ntag = 96\ntags = [1]\nnonce = { tag = 1, text = "{ms}" }', "{ms} is not one of its slots"),
        ('[session]\nresets_daily_at = "10pm"', "a time such as 22:00"),
        ('[[variant]]\ntargets = ["A"]\nneed = []', '"need" is not a setting'),
        ("[[variant]]\ntls = true", "needs `targets` or `ports`"),
    ],
)
def test_a_mistake_in_such_data_names_its_file_and_line(text, words):
    with pytest.raises(fixtui.InputError, match=r"venue\.toml, line \d") as refusal:
        load_venue(folder(text))
    assert words in str(refusal.value)


def test_when_our_own_signature_is_refused_the_key_is_blamed_and_not_the_recipe(connect, peer):
    session = connect(
        peer.profile(credentials(username="ID", secret_key="old"), venue="deribit", target="DERIBITSERVER")
    )
    VenuePeer(peer, "DERIBITSERVER").take_logon(session, answer=("5", "58=invalid_credentials"))
    [finding] = session.findings
    assert "The signature matches the profile's key" in finding.cause and finding.remedies[0].kind == "setting"
