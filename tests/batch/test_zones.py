"""A time without a zone goes out only if it has one meaning."""

from zoneinfo import ZoneInfo

import pytest

from fixtui import InputError


@pytest.fixture
def expiry(batch, monkeypatch):
    monkeypatch.setattr("tzlocal.get_localzone", lambda: ZoneInfo("Europe/London"))

    def send(text, words=""):
        [order] = batch(f"Symbol,Side,OrderQty,Price,ExpireTime\nIBM,Buy,1,10,{text}\n", words)
        return order["ExpireTime"]

    return send


@pytest.mark.parametrize(
    ("text", "words", "sent"),
    [
        ("2027-02-03 16:00", "", "20270203-16:00:00"),
        ("20270705-16:00:00", "", "20270705-16:00:00"),
        ("2027-07-05 16:00 +02:00", "zone local", "20270705-14:00:00"),
        ("2027-07-05 16:00", "zone UTC", "20270705-16:00:00"),
        ("2027-07-05 16:00", "zone local", "20270705-15:00:00"),
        ("2027-07-05 21:00", "zone America/New_York", "20270706-01:00:00"),
    ],
)
def test_a_time_with_one_meaning(expiry, text, words, sent):
    assert expiry(text, words) == sent


@pytest.mark.parametrize(
    ("text", "words", "problem"),
    [
        ("2027-07-05 16:00", "", "may be in UTC or in local time"),
        ("2027-10-31 01:30", "zone local", "the clocks change"),
        ("2027-03-28 01:30", "zone local", "the clocks change"),
        ("2027-07-05 16:00", "zone Mars", "is not a time zone"),
        ("32-Feb-27 16:00", "", "not a valid date"),
    ],
)
def test_any_other_is_refused(expiry, text, words, problem):
    with pytest.raises(InputError, match=problem):
        expiry(text, words)
