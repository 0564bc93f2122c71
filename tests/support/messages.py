"""Messages for tests, built without fixtui's own codec."""

from datetime import UTC, datetime

TIME = "20261201-09:30:00.000"
ORDER = f"11=A1|21=1|55=IBM|54=1|60={TIME}|38=100|40=2|44=151.25|59=0"
ACK = "6=0|11=A1|14=0|17=E1|37=O1|38=100|39=0|54=1|55=IBM|150=0|151=100"


def frame(body, version="FIX.4.4"):
    """`body` starts at 35 and has | for SOH."""
    encoded = (body.rstrip("|") + "|").replace("|", "\x01").encode()
    start = b"8=%s\x019=%d\x01%s" % (version.encode(), len(encoded), encoded)
    return start + b"10=%03d\x01" % (sum(start) % 256)


def client(kind, seq, body="", time=TIME, version="FIX.4.4", sender="CLIENT", target="BROKER"):
    return frame(f"35={kind}|34={seq}|49={sender}|52={time}|56={target}|{body}", version)


def broker(kind, seq, body="", time=TIME, version="FIX.4.4", sender="BROKER", target="CLIENT"):
    return client(kind, seq, body, time, version, sender, target)


def logons(**options):
    return [client("A", 1, "98=0|108=30", **options), broker("A", 1, "98=0|108=30", **options)]


def piped(raw):
    return raw.replace(b"\x01", b"|").decode()


def fields(raw):
    text = raw if isinstance(raw, str) else piped(raw)
    return {
        int(tag): value
        for tag, _, value in (part.partition("=") for part in reversed(text.split("|")))
        if tag.isdigit()
    }


def now():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def garbled(raw):
    return raw[:-4] + b"%03d\x01" % ((int(raw[-4:-1]) + 1) % 256)
