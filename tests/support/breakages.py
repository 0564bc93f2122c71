"""Seeded ways to break an order, each with the tags that are then at fault."""

PARTIES = "+453=2 +448=DESK1 +447=D +452=11 +448=FIRM1 +447=D +452=1"
ALLOCATIONS = "+78=2 +79=ACC1 +80=60 +79=ACC2 +80=40"


def valid_edits(dice, version):
    choices = [
        f"Side={dice.choice(['Buy', 'Sell', 'SellShort'])}",
        f"OrderQty={dice.randint(1, 9999)}",
        f"Price={dice.randint(1, 999)}.{dice.randint(0, 99)}",
        f"TimeInForce={dice.choice('0134')}",
        f"Account=A{dice.randint(1, 99)}",
        'Text="buy = good, café"',
        "Currency=USD",
        'ExecInst="1 G"',
        "SenderSubID=DESK",
        "MinQty=1",
        "LocateReqd=N",
        "ExpireTime=20991231-23:59:59",
        'EncodedTextLen=3 EncodedText="a\\x01b"',
        ALLOCATIONS,
        *([PARTIES, "OrderCapacity=A"] if version != "FIX.4.2" else []),
    ]
    return " ".join(dice.sample(choices, dice.randint(0, 4)))


def breakage(dice, version):
    """Its kind, the edits, and the tags that count as the right answer."""
    pick = dice.choice
    required = pick([11, 54, 60, 40, *([21, 55] if version == "FIX.4.2" else [])])
    formats = [
        (44, "151,25"), (44, "1e2"), (44, "abc"), (44, '"1 000.5"'), (44, "$5"), (38, "+100"), (38, "1,000,000"),
        (60, "2026-12-01T09:30:00Z"), (60, "20261201"), (60, "1796117400000"), (60, "20261301-09:30:00"),
        (54, '"Buy"'), (40, '"LIMIT"'), (59, '"GTC"'), (114, '"yes"'), (110, "ten"), (126, '"20991231 23:59:59"'),
    ]  # fmt: skip
    bad, enum = (
        pick(formats),
        pick([(54, "Z"), (40, "z"), (59, "X"), (21, "9"), (167, "BOO"), (18, '"1 ?"'), (77, "Q")]),
    )
    empty, foreign = pick([1, 58, 11, 44, 55, 59, 15]), pick(["150=0", "39=0", "17=E1", "151=5", "112=x", "108=30"])
    unknown = pick([4998, 5001, 9702, 25000, *([528, 1028] if version == "FIX.4.2" else [])])
    repeated, header = (
        pick([(55, "IBM"), (55, "MSFT"), (11, "X"), (54, "1"), (38, "7"), (59, "0")]),
        pick([50, 57, 115, 128]),
    )
    count, first, second, entry = (
        (78, 79, 80, "+79=A +80=5") if version == "FIX.4.2" or dice.random() < 0.4 else (453, 448, 447, "+448=A +447=D")
    )
    swapped = " ".join(reversed(entry.split()))
    return pick(
        [
            ("required field missing", f"-{required}", [required]),
            ("wrong format", f"{bad[0]}={bad[1]}", [bad[0]]),
            ("wrong format", f"{bad[0]}={bad[1]}", [bad[0]]),
            ("no such code", f"{enum[0]}={enum[1]}", [enum[0]]),
            ("empty value", f"{empty}=", [empty]),
            ("field of another message", foreign, [int(foreign.partition("=")[0])]),
            ("unknown tag", f"{unknown}=A", [unknown]),
            ("repeated tag", f"+{repeated[0]}={repeated[1]}", [repeated[0]]),
            ("header field in the body", f"+{header}=X", [header]),
            ("wrong group count", f"+{count}={pick([1, 3, 7])} {entry} {entry}", [count]),
            ("group without its count", f"{entry} {entry if dice.random() < 0.5 else ''}", [count]),
            ("entry starts with the wrong field", f"+{count}=2 {swapped} {swapped}", [first, count, second]),
            ("field inside a group", f"+{count}=2 {entry} +58=x {entry}", [58, count]),
            ("limit order without a price", "-44", [44]),
            ("wrong CompID", f"{(tag := pick([49, 56]))}=OTHER", [tag]),
            ("clock off", f"52={pick(['20200101-00:00:00', '20991231-00:00:00.000'])}", [52]),
            ("sequence number too low", "34=1", [34]),
            ("PossDup without OrigSendingTime", "43=Y 34=1", [122]),
            ("wrong CheckSum", "10=999", [10]),
            ("wrong BodyLength", "9=40", [9]),
        ]
    )
